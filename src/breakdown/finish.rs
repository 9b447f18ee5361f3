//! Completes a summary: puts each term inside the loops around it, now that their sizes are known.

use bytebound_frontend::class::Type;
use bytebound_frontend::rules::{Effect, Relation};
use bytebound_report::StepKind;

use super::graph::{Comparison, Definition, Edge, Node};
use super::reader::{Change, Reader, Summary};
use super::term::{Leaf, Step, Term, most_telling};
use super::value::{Dependence, Measure, Root, Value};

/// How many containers and counters may lie between a value and the data that it is as large as.
const LONGEST_CHAIN: usize = 6;

impl<'a> Reader<'_, 'a> {
    pub fn finish(mut self) -> Summary<'a> {
        let graph = self.graph;
        let rounds: Vec<Value> = (0..graph.loops.len()).map(|index| self.rounds(index)).collect();
        let resolved = |reader: &Self, mut value: Value<'a>| {
            value.update(&|own| reader.resolve(own, &rounds));
            value
        };
        let mut pending = std::mem::take(&mut self.terms);
        let bare = || Term { steps: Vec::new(), leaf: Leaf::Work(None) };
        let round = |head| graph.edges.iter().position(|edge| edge.from == head && edge.continues);
        pending.extend(graph.loops.iter().filter_map(|own| Some((round(own.head)?, bare()))));
        let (is_memoised, recursion) = (self.memoised(), self.recursion());
        pending.extend(recursion.as_ref().and_then(|_| Some((round(0)?, bare()))));
        let mut terms = Vec::new();
        for (edge, mut term) in pending {
            let nest = graph.nest_of_edge(edge);
            let is_on_way_out = !graph.edges[edge].continues;
            // What only leads to an exception is no part of the normal cost.
            if is_on_way_out && nest.is_empty() || is_memoised[edge] {
                continue;
            }
            for &index in nest.iter().rev().skip(usize::from(is_on_way_out)) {
                let step = Step {
                    line: graph.loops[index].line,
                    size: Some(rounds[index].clone()),
                    ..self.step(StepKind::Loop)
                };
                term.values_mut().for_each(|value| value.update(&|own| self.resolve(own, &rounds)));
                let is_reading =
                    rounds[index].size.on_state && rounds[index].field_names().next().is_none();
                let writes = &self.loop_writes[index];
                // What absent code gives may be the record that the loop has just read.
                let is_read = |value: &Value| {
                    is_reading
                        && matches!(value.root, Root::Result(_))
                        && value.identity.params & rounds[index].identity.params != 0
                };
                enclose(&mut term, step, |value, own| {
                    own.has_loop(index) || writes.may_change(value) || is_read(value)
                });
            }
            term.values_mut().for_each(|value| value.update(&|own| self.resolve(own, &rounds)));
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
        let results: Vec<Value> = graph.results.iter().map(|node| self.value(*node)).collect();
        let mut result = results.into_iter().reduce(Value::or);
        if let Some(value) = &mut result {
            // A new container holds what the arguments selected.
            let selected = Dependence { params: u32::MAX, ..Dependence::default() };
            let is_new = matches!(value.root, Root::Empty(_));
            *value = resolved(&self, value.clone().held());
            value.size = if is_new { value.size | selected } else { value.size };
        }
        Summary { terms: most_telling(terms), result, ..self.summary }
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
                    return own.varying(Dependence { loops: u64::MAX, ..Dependence::default() });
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

    /// By edge, whether it is taken only while a cache is empty: the method tests a field or a
    /// variable for null or false, and then sets it.
    fn memoised(&self) -> Vec<bool> {
        let graph = self.graph;
        let written: Vec<_> = (0..graph.definitions.len())
            .filter_map(|node| match graph.statement(node)? {
                (Effect::PutField { field, .. }, _) => Some(field),
                _ => None,
            })
            .collect();
        let is_unset = |test: &Comparison| {
            let is_default = matches!(graph.definitions[test.right], Definition::Literal(own) if own.integer().is_none_or(|own| own == 0));
            let is_null =
                is_default && graph.integer(test.right).is_none() && test.relation == Relation::Eq;
            match &graph.definitions[test.left] {
                Definition::Statement { effect: Effect::GetField { field, .. }, .. } => {
                    (is_null || is_default && field.ty == Type::Boolean) && written.contains(&field)
                }
                Definition::Phi { sources, head: Some(_) } => {
                    is_null
                        && sources.first().is_some_and(|own| {
                            matches!(graph.definitions[*own], Definition::Literal(_))
                        })
                }
                _ => false,
            }
        };
        let mut memoised = vec![true; graph.nests.len()];
        memoised.iter_mut().take(1).for_each(|entry| *entry = false);
        let is_guarded = |edge: &Edge| {
            let is_guarded = memoised[edge.from] || edge.guard.iter().any(is_unset);
            edge.targets
                .iter()
                .filter(|own| **own > edge.from)
                .for_each(|own| memoised[*own] &= is_guarded);
            is_guarded
        };
        graph.edges.iter().map(is_guarded).collect()
    }
}

/// Puts a term inside `step`. `differs` says whether a dependence of a value covers its rounds.
fn enclose<'a>(term: &mut Term<'a>, step: Step<'a>, differs: impl Fn(&Value, Dependence) -> bool) {
    let shift = |value: &mut Value<'a>| {
        let bits =
            [value.identity, value.size].map(|own| own.steps << 1 | u32::from(differs(value, own)));
        [value.identity.steps, value.size.steps] = bits;
    };
    term.values_mut().for_each(|value| value.update(&shift));
    term.steps.insert(0, step);
}
