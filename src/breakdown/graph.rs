//! A method's rules as one graph of definitions, with its loops and the tests that leave them.

use bytebound_frontend::class::Name;
use bytebound_frontend::rules::{
    Effect, End, Jump, MethodRules, Operand, Origin, Relation, Rule, Test,
};

/// A position in [`Graph::definitions`].
pub type Node = usize;

#[derive(Debug)]
pub enum Definition<'a> {
    /// The receiver, if any, is the first.
    Param(usize),
    Literal(Operand),
    Statement {
        effect: &'a Effect,
        args: Vec<Node>,
        origin: Origin,
        /// Its position in [`Graph::edges`].
        edge: usize,
    },
    /// What a call throws, or null.
    Exception,
    /// A φ-function. At the head of a loop, the first source is the value on entry.
    Phi {
        sources: Vec<Node>,
        head: Option<usize>,
    },
}

#[derive(Clone, Copy, Debug)]
pub struct Comparison {
    pub relation: Relation,
    pub left: Node,
    pub right: Node,
}

#[derive(Debug)]
pub struct Loop {
    pub head: usize,
    pub line: Option<u32>,
    /// Each holds on a way out of the loop that is no exception.
    pub exits: Vec<Comparison>,
}

/// A rule, as far as control is concerned.
#[derive(Debug, Default)]
pub struct Edge {
    pub from: usize,
    pub guard: Vec<Comparison>,
    /// The head of the loop that it runs, and the procedure that it goes on to.
    pub targets: Vec<usize>,
    pub is_exceptional: bool,
}

#[derive(Debug, Default)]
pub struct Graph<'a> {
    /// Statements are in an order in which each follows those that it reads.
    pub definitions: Vec<Definition<'a>>,
    /// By node, the first source variable that holds it.
    pub names: Vec<Option<&'a Name>>,
    /// By node, a class that it is cast to.
    pub casts: Vec<Option<&'a Name>>,
    pub loops: Vec<Loop>,
    /// By procedure, the loops around it from the outside in.
    pub nests: Vec<Vec<usize>>,
    pub edges: Vec<Edge>,
    pub results: Vec<Node>,
}

/// What is known so far of the inputs of each procedure, and of the outputs of each loop.
struct Pending {
    arrivals: Vec<Vec<Vec<Node>>>,
    /// By loop.
    inputs: Vec<Vec<Node>>,
    outputs: Vec<Vec<Node>>,
}

impl<'a> Graph<'a> {
    pub fn of(rules: &'a MethodRules) -> Graph<'a> {
        let count = rules.procedures.len();
        let mut graph = Graph { nests: vec![Vec::new(); count], ..Graph::default() };
        let (inputs, outputs) = Default::default();
        let mut pending = Pending { arrivals: vec![Vec::new(); count], inputs, outputs };
        for (at, procedure) in rules.procedures.iter().enumerate() {
            let arrivals = std::mem::take(&mut pending.arrivals[at]);
            let head = graph.nests[at].last().copied().filter(|_| procedure.is_loop);
            let mut inputs = Vec::with_capacity(procedure.inputs.len());
            for (index, input) in procedure.inputs.iter().enumerate() {
                let mut sources: Vec<Node> =
                    arrivals.iter().filter_map(|args| args.get(index).copied()).collect();
                sources.dedup();
                let node = match sources[..] {
                    _ if at == 0 => graph.define(Definition::Param(index)),
                    [only] if head.is_none() => only,
                    _ => graph.define(Definition::Phi { sources, head }),
                };
                graph.names[node] = graph.names[node].or(input.name.as_ref());
                inputs.push(node);
            }
            if let Some(head) = head {
                pending.inputs[head] = inputs.clone();
            }
            for rule in &procedure.rules {
                graph.add_rule(rules, at, rule, inputs.clone(), &mut pending);
            }
        }
        graph.remove_trivial_phis();
        graph.find_exits();
        graph
    }

    fn define(&mut self, definition: Definition<'a>) -> Node {
        self.definitions.push(definition);
        self.names.push(None);
        self.casts.push(None);
        self.definitions.len() - 1
    }

    fn node(&mut self, operand: Operand, variables: &[Node]) -> Node {
        let known = operand.var().and_then(|var| variables.get(var.index()).copied());
        known.unwrap_or_else(|| self.define(Definition::Literal(operand)))
    }

    fn nodes(&mut self, operands: &[Operand], variables: &[Node]) -> Vec<Node> {
        operands.iter().map(|operand| self.node(*operand, variables)).collect()
    }

    fn add_rule(
        &mut self,
        rules: &'a MethodRules,
        at: usize,
        rule: &'a Rule,
        mut variables: Vec<Node>,
        pending: &mut Pending,
    ) {
        let mut edge = Edge { from: at, ..Edge::default() };
        for test in &rule.guard {
            match test {
                &Test::Compare(relation, left, right) => {
                    let (left, right) = (self.node(left, &variables), self.node(right, &variables));
                    edge.is_exceptional |= relation == Relation::Ne
                        && matches!(self.definitions[left], Definition::Exception);
                    edge.guard.push(Comparison { relation, left, right });
                }
                Test::InstanceOf { value, class, holds: false } if raises(rule) => {
                    let node = self.node(*value, &variables);
                    self.casts[node] = Some(class);
                }
                _ => {}
            }
        }
        edge.is_exceptional |= raises(rule);
        for statement in &rule.body {
            let (effect, origin) = (&statement.effect, statement.origin);
            let args = effect.operands().map(|own| self.node(own, &variables)).collect();
            let node =
                self.define(Definition::Statement { effect, args, origin, edge: self.edges.len() });
            if effect.results() > usize::from(effect.is_call()) {
                variables.push(node);
            }
            if effect.is_call() {
                variables.push(self.define(Definition::Exception));
            }
        }
        match &rule.end {
            End::Return(operands) => {
                let nodes = self.nodes(operands, &variables);
                match self.nests[at].last() {
                    Some(&within) => self.add_sources(&pending.outputs[within], &nodes),
                    None if operands.last() != Some(&Operand::Null) => edge.is_exceptional = true,
                    None => self.results.extend(nodes.iter().rev().nth(1)),
                }
            }
            End::Jump(jump) => self.add_jump(jump, &mut edge, &variables, pending),
            End::Loop { head, then } => {
                let (target, index) = (head.target.index(), self.loops.len());
                let procedure = &rules.procedures[target];
                // Several rules may enter one loop.
                let known = self.loops.iter().position(|own| own.head == target);
                if known.is_none() {
                    let line = procedure.origin.line;
                    self.loops.push(Loop { head: target, line, exits: Vec::new() });
                    self.nests[target] = [&self.nests[at][..], &[index]].concat();
                    let phi = |_| self.define(Definition::Phi { sources: Vec::new(), head: None });
                    pending.outputs.push(procedure.outputs.iter().map(phi).collect());
                    pending.inputs.push(Vec::new());
                }
                pending.arrivals[target].push(self.nodes(&head.args, &variables));
                variables.extend(&pending.outputs[known.unwrap_or(index)]);
                edge.targets.push(target);
                self.add_jump(then, &mut edge, &variables, pending);
            }
        }
        self.edges.push(edge);
    }

    fn add_jump(
        &mut self,
        jump: &Jump,
        edge: &mut Edge,
        variables: &[Node],
        pending: &mut Pending,
    ) {
        let (target, args) = (jump.target.index(), self.nodes(&jump.args, variables));
        edge.targets.push(target);
        if target > edge.from {
            self.nests[target] = self.nests[edge.from].clone();
            pending.arrivals[target].push(args);
        } else if let Some(&within) = self.nests[edge.from].last() {
            self.add_sources(&pending.inputs[within], &args);
        }
    }

    fn add_sources(&mut self, phis: &[Node], added: &[Node]) {
        for (phi, source) in phis.iter().zip(added) {
            if let Definition::Phi { sources, .. } = &mut self.definitions[*phi] {
                sources.push(*source);
            }
        }
    }

    /// Afterwards a variable that a loop does not change is the same node inside it and outside.
    fn remove_trivial_phis(&mut self) {
        let mut aliases = Vec::new();
        let mut stands_for: Vec<Node> = (0..self.definitions.len()).collect();
        let find = |stands_for: &[Node], mut node: Node| {
            while stands_for[node] != node {
                node = stands_for[node];
            }
            node
        };
        loop {
            let known = aliases.len();
            for (node, definition) in self.definitions.iter().enumerate() {
                let Definition::Phi { sources, .. } = definition else { continue };
                let others = sources.iter().map(|source| find(&stands_for, *source));
                let mut others = others.filter(|source| *source != node);
                if let Some(first) = others.next().filter(|_| stands_for[node] == node)
                    && others.all(|source| source == first)
                {
                    stands_for[node] = first;
                    aliases.push((node, first));
                }
            }
            if aliases.len() == known {
                break;
            }
        }
        let replace = |node: &mut Node| *node = find(&stands_for, *node);
        for (alias, mut node) in aliases {
            replace(&mut node);
            self.names[node] = self.names[node].or(self.names[alias]);
            self.casts[node] = self.casts[node].or(self.casts[alias]);
        }
        for definition in &mut self.definitions {
            if let Definition::Statement { args: nodes, .. }
            | Definition::Phi { sources: nodes, .. } = definition
            {
                nodes.iter_mut().for_each(replace);
            }
        }
        let tests = self.edges.iter_mut().flat_map(|edge| &mut edge.guard);
        tests.flat_map(|test| [&mut test.left, &mut test.right]).for_each(replace);
        self.results.iter_mut().for_each(replace);
    }

    fn find_exits(&mut self) {
        let continuing = self.continuing(&[]);
        let mut is_in_round = vec![false; self.nests.len()];
        self.edges.iter().zip(&continuing).for_each(|(edge, own)| is_in_round[edge.from] |= own);
        for (edge, continues) in self.edges.iter().zip(continuing) {
            if let Some(&within) = self.nests[edge.from].last()
                && is_in_round[edge.from]
                && !continues
                && !edge.is_exceptional
            {
                self.loops[within].exits.extend(&edge.guard);
            }
        }
    }

    /// The statement that defines a node, with its operands.
    pub fn statement(&self, node: Node) -> Option<(&'a Effect, &[Node])> {
        match &self.definitions[node] {
            Definition::Statement { effect, args, .. } => Some((effect, args)),
            _ => None,
        }
    }

    pub fn integer(&self, node: Node) -> Option<i64> {
        match self.definitions[node] {
            Definition::Literal(operand) => operand.integer(),
            _ => None,
        }
    }

    pub fn nest_of_edge(&self, edge: usize) -> &[usize] {
        &self.nests[self.edges[edge].from]
    }

    /// The loops around the statement that defines a node, or around the head that it is at.
    pub fn nest_of(&self, node: Node) -> &[usize] {
        match self.definitions[node] {
            Definition::Statement { edge, .. } => self.nest_of_edge(edge),
            Definition::Phi { head: Some(own), .. } => &self.nests[self.loops[own].head],
            _ => &[],
        }
    }
}

fn raises(rule: &Rule) -> bool {
    rule.body.iter().any(|statement| matches!(statement.effect, Effect::Raise(_)))
}
