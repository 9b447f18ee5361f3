//! Completes a summary: puts each term inside the loops around it, now that their sizes are known.

use bytebound_report::StepKind;

use super::graph::Node;
use super::reader::{Change, Reader, Summary};
use super::term::{Leaf, Step, Term, most_telling};
use super::value::{Dependence, Measure, Root, Value};

/// How many containers and counters may lie between a value and the data that it is as large as.
const LONGEST_CHAIN: usize = 6;

impl<'a> Reader<'_, 'a> {
    pub fn finish(mut self) -> Summary<'a> {
        let graph = self.graph;
        let rounds: Vec<Value> = (0..graph.loops.len()).map(|index| self.rounds(index)).collect();
        let continuing = graph.continuing(&self.dead_ends);
        let round = |head| {
            (0..graph.edges.len()).find(|at| graph.edges[*at].from == head && continuing[*at])
        };
        let recursion = self.recursion();
        let heads = graph.loops.iter().map(|own| own.head).chain(recursion.as_ref().map(|_| 0));
        let mut pending = std::mem::take(&mut self.terms);
        pending.extend(
            heads.filter_map(round).map(|edge| (edge, Term::new(Vec::new(), Leaf::Work(None)))),
        );
        let (misses, handlers) = match pending.is_empty() {
            true => Default::default(),
            false => (self.cache_misses(), graph.behind(|_, edge| edge.is_exceptional)),
        };
        let mut terms = Vec::new();
        for (edge, mut term) in pending {
            let (nest, is_on_way_out) = (graph.nest_of_edge(edge), !continuing[edge]);
            // What leads to an exception, or handles one, is no part of the normal cost.
            if is_on_way_out && nest.is_empty()
                || handlers[edge] && matches!(term.leaf, Leaf::Work(_))
            {
                continue;
            }
            let nest = &nest[..nest.len() - usize::from(is_on_way_out)];
            let (outer, inner) =
                nest.split_at(misses[edge].as_ref().map_or(0, |once| once.depth.min(nest.len())));
            term.values_mut().for_each(|value| value.update(&|own| self.resolve(own, &rounds)));
            inner.iter().rev().for_each(|index| self.enclose_in_loop(&mut term, *index, &rounds));
            term.once_for =
                term.once_for.or(misses[edge].as_ref().map(|once| Box::new(once.owner.clone())));
            term.once_for
                .iter_mut()
                .for_each(|owner| owner.update(&|own| self.resolve(own, &rounds)));
            outer.iter().rev().for_each(|index| self.enclose_in_loop(&mut term, *index, &rounds));
            if let Some((size, changed)) = &recursion {
                let line = self.program.hierarchy.classes.method(self.method).line;
                let step =
                    Step { line, size: Some(size.clone()), ..self.step(StepKind::Recursion) };
                let writes = &self.summary.writes;
                enclose(&mut term, step, |value, own| {
                    own.on_state || own.params & changed.params != 0 || writes.may_change(value)
                });
            }
            terms.push(term);
        }
        self.summary.never_returns = round(0).is_none();
        self.summary.extends = self.extended_param();
        let results: Vec<Value> = graph.results.iter().map(|node| self.value(*node)).collect();
        let mut result = results.into_iter().reduce(Value::or);
        if let Some(value) = &mut result {
            // A new container holds what the arguments selected.
            let selected = Dependence { params: u32::MAX, ..Dependence::default() };
            let is_new = matches!(value.root, Root::Empty(_));
            *value = value.clone().held();
            value.update(&|own| self.resolve(own, &rounds));
            value.size = if is_new { value.size | selected } else { value.size };
        }
        Summary { terms: most_telling(terms), result, ..self.summary }
    }

    fn enclose_in_loop(&self, term: &mut Term<'a>, index: usize, rounds: &[Value<'a>]) {
        let mut size = rounds[index].clone();
        // What absent code gives may be the record that the loop has just read.
        let is_reading = size.size.on_state && size.field_names().next().is_none();
        let source = if is_reading { size.identity.params } else { 0 };
        let is_read = |value: &Value| {
            matches!(value.root, Root::Result(_)) && value.identity.params & source != 0
        };
        self.resolve(&mut size, rounds);
        let step = Step {
            line: self.graph.loops[index].line,
            size: Some(size),
            ..self.step(StepKind::Loop)
        };
        let writes = &self.loop_writes[index];
        enclose(term, step, |value, own| {
            own.has_loop(index) || writes.may_change(value) || is_read(value)
        });
    }

    /// Replaces the roots that mean something only while the method is being read.
    fn resolve(&self, value: &mut Value<'a>, rounds: &[Value<'a>]) {
        for _ in 0..LONGEST_CHAIN {
            let size = match value.root {
                Root::Rounds(index) => rounds[index].clone(),
                Root::Empty(node) => {
                    // Each call makes its own, but that says nothing of its size.
                    value.size.on_state = false;
                    self.size_of_container(node, rounds)
                }
                _ => return,
            };
            let measure = if size.is_sized() {
                size.measure.or(value.measure.filter(|_| size.class.is_some()))
            } else {
                None
            };
            (value.root, value.path, value.measure) = (size.root, size.path, measure);
            value.size = value.size | size.size;
            value.is_text |= size.is_text && value.class.is_none();
        }
        if matches!(value.root, Root::Rounds(_) | Root::Empty(_)) {
            value.root = Root::Local(None);
        }
    }

    fn size_of_container(&self, node: Node, rounds: &[Value<'a>]) -> Value<'a> {
        let (graph, born_in) = (self.graph, self.graph.nest_of(node));
        let name = graph.names[node].map(|name| &**name);
        let mut own = Value::new(Root::Local(name), Dependence::on_rounds(born_in));
        own.measure = Some(Measure::Length);
        let mut size = Value::constant();
        for (_, change) in self.changes.iter().filter(|change| change.0 == node) {
            let added = match change {
                Change::Cleared => {
                    return own.varying(Dependence::ON_ALL);
                }
                Change::Escapes => continue,
                Change::Grows(edge, all) => {
                    let around =
                        graph.nest_of_edge(*edge).iter().filter(|own| !born_in.contains(own));
                    let sizes = around.map(|index| &rounds[*index]).chain(all.as_deref());
                    let Some(size) = sizes.into_iter().find(|size| !size.is_constant()) else {
                        continue;
                    };
                    size
                }
            };
            let is_named = added.is_sized() && added.root != Root::Empty(node);
            if size.is_constant() {
                size = if is_named { added.clone() } else { own.clone() };
            }
        }
        let escapes =
            |change: &(Node, Change)| change.0 == node && matches!(change.1, Change::Escapes);
        if size.is_constant() && self.changes.iter().any(escapes) { own } else { size }
    }
}

/// Puts a term inside `step`. `differs` says whether a dependence of a value covers its rounds.
fn enclose<'a>(term: &mut Term<'a>, step: Step<'a>, differs: impl Fn(&Value, Dependence) -> bool) {
    if term.once_for.as_ref().is_some_and(|owner| !differs(owner, owner.identity)) {
        return;
    }
    term.once_for = None;
    let shift = |value: &mut Value<'a>| {
        let bits =
            [value.identity, value.size].map(|own| own.steps << 1 | u32::from(differs(value, own)));
        [value.identity.steps, value.size.steps] = bits;
    };
    term.values_mut().for_each(|value| value.update(&shift));
    term.steps.insert(0, step);
}
