//! The equations that the fixpoint solves: which table entry feeds which.

use bytebound_clauses::{Charge, ProcId, Program, Role, Rule, Step};

use crate::order::components;

/// An entry of the tables.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Node {
    Pre(ProcId),
    Post(ProcId),
}

impl Node {
    pub fn index(self) -> usize {
        match self {
            Node::Pre(id) => 2 * id.index(),
            Node::Post(id) => 2 * id.index() + 1,
        }
    }
}

/// A call, which feeds the callee's PRE, or the end of a rule, which feeds its owner's POST.
pub(crate) struct Source {
    pub owner: ProcId,
    pub rule: usize,
    /// The position of the call, or the rule's length.
    pub end: usize,
    pub target: Node,
}

pub(crate) struct Flow {
    /// Those that are computed. A caller's come before those of its callees.
    pub nodes: Vec<Node>,
    pub sources: Vec<Source>,
    /// By node, the sources that feed it.
    pub feeders: Vec<Vec<usize>>,
    /// By node, the sources that read it.
    pub readers: Vec<Vec<usize>>,
    /// By procedure.
    pub has_post: Vec<bool>,
    /// The components of the call graph.
    cycles: Vec<Vec<ProcId>>,
    /// By procedure.
    cycle_of: Vec<usize>,
}

impl Flow {
    pub fn new(program: &Program, entry_post: bool) -> Flow {
        let order = program.reverse_postorder();
        let count = program.procedures.len();
        let cycles = components(&order, |id| id.index(), |id| program[id].callees());
        let mut cycle_of = vec![0; count];
        for (at, cycle) in cycles.iter().enumerate() {
            cycle.iter().for_each(|id| cycle_of[id.index()] = at);
        }
        let mut flow = Flow {
            nodes: Vec::new(),
            sources: Vec::new(),
            feeders: vec![Vec::new(); 2 * count],
            readers: vec![Vec::new(); 2 * count],
            has_post: needed_posts(program, &order, entry_post),
            cycles,
            cycle_of,
        };
        for owner in order.into_iter().filter(|id| has_pre(program, *id)) {
            flow.nodes.push(Node::Pre(owner));
            flow.nodes.extend(flow.has_post[owner.index()].then_some(Node::Post(owner)));
            for (rule, Rule { body, .. }) in program[owner].rules.iter().enumerate() {
                let mut reads = vec![Node::Pre(owner)];
                for (end, callee) in
                    body.iter().enumerate().filter_map(|(at, s)| Some((at, s.call()?.callee)))
                {
                    if has_pre(program, callee) {
                        flow.add(Source { owner, rule, end, target: Node::Pre(callee) }, &reads);
                    }
                    reads.push(Node::Post(callee));
                }
                if flow.has_post[owner.index()] {
                    flow.add(
                        Source { owner, rule, end: body.len(), target: Node::Post(owner) },
                        &reads,
                    );
                }
            }
        }
        flow
    }

    fn add(&mut self, source: Source, reads: &[Node]) {
        self.feeders[source.target.index()].push(self.sources.len());
        reads.iter().for_each(|node| self.readers[node.index()].push(self.sources.len()));
        self.sources.push(source);
    }

    pub fn successors(&self, node: Node) -> impl Iterator<Item = Node> + '_ {
        self.readers[node.index()].iter().map(|source| self.sources[*source].target)
    }

    /// The procedures that are mutually recursive with `id`, and itself.
    pub fn cycle(&self, id: ProcId) -> &[ProcId] {
        &self.cycles[self.cycle_of[id.index()]]
    }

    pub fn is_recursive(&self, owner: ProcId, rule: &Rule) -> bool {
        rule.calls().any(|call| self.cycle_of[call.callee.index()] == self.cycle_of[owner.index()])
    }
}

/// An operation is unfolded where it is called, so only a check inside it needs its PRE.
pub(crate) fn has_pre(program: &Program, id: ProcId) -> bool {
    let mut steps = program[id].rules.iter().flat_map(|rule| &rule.body);
    program[id].role != Role::Operation || steps.any(|step| step.check_id().is_some())
}

/// The position of the last step whose outcome for termination, cost or checks depends on values.
pub(crate) fn last_observer(program: &Program, rule: &Rule) -> usize {
    let observes = |step: &Step| match step {
        Step::Call(call) => has_pre(program, call.callee),
        Step::Spend(Charge::Summary(..)) | Step::Check(..) | Step::CheckProduct { .. } => true,
        _ => false,
    };
    rule.body.iter().rposition(observes).unwrap_or(0)
}

fn needed_posts(program: &Program, reachable: &[ProcId], entry_post: bool) -> Vec<bool> {
    let mut wanted = Vec::from_iter(entry_post.then_some(program.entry));
    for rule in reachable.iter().flat_map(|id| &program[*id].rules) {
        let observed = rule.body[..last_observer(program, rule)].iter().filter_map(Step::call);
        wanted.extend(observed.map(|call| call.callee));
    }
    let mut needed = vec![false; program.procedures.len()];
    while let Some(id) = wanted.pop() {
        if program[id].role != Role::Operation && !std::mem::replace(&mut needed[id.index()], true)
        {
            wanted.extend(program[id].callees());
        }
    }
    needed
}
