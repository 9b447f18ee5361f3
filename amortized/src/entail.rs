//! Proves an assertion by taking its cells out of a heap. What is left is the frame.
//!
//! A structure is matched by walking from its start, over single nodes and whole spans. Each of them
//! must be known not to contain the structure's end. Where the proof hangs on whether two values are
//! equal, the state is split and both halves are proved.

use bytebound_polyhedra::{Budget, Exhausted, LinExpr};

use crate::assertion::{Assertion, Case, Fact, PointsTo, Structure, Term};
use crate::heap::{Heap, Value};
use crate::state::{Bindings, State, value_of};

const MOST_SPLITS: usize = 5;

/// One part of a state, without the cells of the case that holds in it.
pub(crate) struct Remainder {
    pub state: State,
    pub case: usize,
    /// The number of nodes in each of the case's structures.
    pub sizes: Vec<LinExpr>,
}

/// Slots without a value in `state.bindings` are existential. None if no proof is found.
pub(crate) fn subtract(
    state: &State,
    assertion: &Assertion,
    budget: &Budget,
) -> Result<Option<Vec<Remainder>>, Exhausted> {
    let (mut pending, mut remainders) = (vec![(state.clone(), 0)], Vec::new());
    'states: while let Some((state, splits)) = pending.pop() {
        let mut search = Search { state: &state, heap: &state.heap, open: Vec::new(), doubt: None };
        for (index, case) in assertion.cases.iter().enumerate() {
            if let Some(attempt) = search.prove(case, budget)? {
                remainders.push(attempt.remainder(&state, index));
                continue 'states;
            }
        }
        let Some((a, b)) = search.doubt.filter(|_| splits < MOST_SPLITS) else { return Ok(None) };
        pending.extend(state.split(a, b).into_iter().map(|half| (half, splits + 1)));
    }
    Ok(Some(remainders))
}

#[derive(Clone, Copy)]
enum Goal<'a> {
    Fact(Fact),
    Cell(&'a PointsTo),
    /// With its position in the case.
    Structure(usize, &'a Structure),
    Walk(Walk<'a>),
}

/// The part of a structure between two values.
#[derive(Clone, Copy)]
struct Walk<'a> {
    position: usize,
    structure: &'a Structure,
    from: Value,
    to: Value,
    /// In a doubly linked list, what the next node has to link back to.
    before: Option<Value>,
}

/// A proof in the making.
#[derive(Clone)]
struct Attempt<'a> {
    goals: Vec<Goal<'a>>,
    bindings: Bindings,
    /// The indices of the cells and the spans that are used up.
    cells: Vec<usize>,
    spans: Vec<usize>,
    sizes: Vec<LinExpr>,
}

struct Search<'a> {
    state: &'a State,
    heap: &'a Heap,
    open: Vec<Attempt<'a>>,
    /// The first two values whose equality was in the way.
    doubt: Option<(Value, Value)>,
}

impl<'a> Search<'a> {
    fn prove(&mut self, case: &'a Case, budget: &Budget) -> Result<Option<Attempt<'a>>, Exhausted> {
        let facts = case.facts.iter().copied().map(Goal::Fact);
        let goals = facts
            .chain(case.cells.iter().map(Goal::Cell))
            .chain(case.structures.iter().enumerate().map(|(at, own)| Goal::Structure(at, own)));
        self.open = vec![Attempt {
            goals: goals.collect(),
            bindings: self.state.bindings.clone(),
            cells: Vec::new(),
            spans: Vec::new(),
            sizes: vec![LinExpr::default(); case.structures.len()],
        }];
        while let Some(mut attempt) = self.open.pop() {
            budget.spend(1 + attempt.goals.len() as u64)?;
            if attempt.goals.is_empty() {
                return Ok(Some(attempt));
            }
            match attempt.goals.iter().position(|goal| attempt.missing(goal).is_none()) {
                Some(ready) => {
                    let goal = attempt.goals.remove(ready);
                    if self.advance(&mut attempt, goal).is_some() {
                        self.open.push(attempt);
                    }
                }
                None => self.guess(&attempt),
            }
        }
        Ok(None)
    }

    /// Tries each value in sight for a slot that nothing determines.
    fn guess(&mut self, attempt: &Attempt<'a>) {
        let Some(slot) = attempt.goals.iter().rev().find_map(|goal| attempt.missing(goal)) else {
            return;
        };
        let cells = self.heap.cells.iter().flat_map(|cell| [cell.object, cell.value]);
        let ends = self.heap.spans.iter().flat_map(|span| [span.from, span.to]);
        let mut values: Vec<Value> =
            cells.chain(ends).chain(attempt.bindings.iter().flatten().copied()).collect();
        values.push(Value::Null);
        values.sort();
        values.dedup();
        for value in values {
            let mut choice = attempt.clone();
            choice.bindings[slot] = Some(value);
            self.open.push(choice);
        }
    }

    /// Succeeds if the two are known to be equal, or known to differ.
    fn need(&mut self, equal: bool, a: Value, b: Value) -> Option<()> {
        if a == b || self.heap.differ(a, b) {
            return (equal == (a == b)).then_some(());
        }
        // Where one starts a span, the question is whether that is empty.
        let span = self.heap.spans.iter().find(|span| span.from == a || span.from == b);
        self.doubt.get_or_insert(span.map_or((a, b), |span| (span.from, span.to)));
        None
    }

    fn unify(&mut self, attempt: &mut Attempt, term: Term, value: Value) -> Option<()> {
        if let Term::Slot(slot) = term {
            attempt.bindings[slot].get_or_insert(value);
        }
        self.need(true, attempt.value(term)?, value)
    }

    fn advance(&mut self, attempt: &mut Attempt<'a>, goal: Goal<'a>) -> Option<()> {
        match goal {
            Goal::Fact(Fact { equal: true, left, right }) => match attempt.value(left) {
                Some(value) => self.unify(attempt, right, value),
                None => {
                    let value = attempt.value(right)?;
                    self.unify(attempt, left, value)
                }
            },
            Goal::Fact(fact) => {
                self.need(false, attempt.value(fact.left)?, attempt.value(fact.right)?)
            }
            Goal::Cell(wanted) => {
                let object = attempt.value(wanted.object)?;
                self.doubt = self.doubt.or(self.heap.opening(object, &wanted.field));
                let at = attempt.take_cell(self.heap.cell(object, &wanted.field)?)?;
                self.unify(attempt, wanted.value, self.heap.cells[at].value)
            }
            Goal::Structure(position, structure) => {
                let (from, to) = (attempt.value(structure.from)?, attempt.value(structure.to)?);
                let before = structure.back.as_ref().and_then(|back| attempt.value(back.before));
                self.walk(attempt, Walk { position, structure, from, to, before })
            }
            Goal::Walk(walk) => self.walk(attempt, walk),
        }
    }

    fn walk(&mut self, attempt: &mut Attempt<'a>, walk: Walk<'a>) -> Option<()> {
        let Walk { position, structure, from, to, before } = walk;
        let (heap, layout) = (self.heap, &structure.layout);
        let back = structure.back.as_ref().zip(before);
        if from == to {
            return back.map_or(Some(()), |(back, before)| self.unify(attempt, back.last, before));
        }
        let mut unused = (0..heap.spans.len()).filter(|at| !attempt.spans.contains(at));
        if let Some(at) =
            unused.find(|at| heap.spans[*at].from == from && heap.spans[*at].layout == *layout)
        {
            let span = &heap.spans[at];
            let own = span.back.as_ref().filter(|own| {
                back.is_some_and(|(back, before)| own.field == back.field && own.before == before)
            });
            if !heap.excludes(at, to) || own.is_some() != back.is_some() {
                let last = span.ends_with(to).and_then(|_| heap.opening(to, &layout.links[0]));
                self.doubt.get_or_insert(last.unwrap_or((span.from, span.to)));
                return None;
            }
            attempt.spans.push(at);
            attempt.sizes[position].add_scaled(&span.size, &1.into());
            let before = own.map(|own| own.last);
            attempt.goals.push(Goal::Walk(Walk { from: span.to, before, ..walk }));
            return Some(());
        }
        self.need(false, from, to)?;
        for field in &layout.fields {
            let cell = &heap.cells[attempt.take_cell(heap.cell(from, field)?)?];
            if let Some((_, before)) = back.filter(|(back, _)| back.field == *field) {
                self.need(true, cell.value, before)?;
            }
            // An assertion's trees are whole, so every link leads to the same end.
            if layout.links.contains(field) {
                let before = before.and(Some(from));
                attempt.goals.push(Goal::Walk(Walk { from: cell.value, before, ..walk }));
            }
        }
        attempt.sizes[position].add_scaled(&1.into(), &1.into());
        Some(())
    }
}

impl Attempt<'_> {
    fn value(&self, term: Term) -> Option<Value> {
        value_of(term, &self.bindings)
    }

    /// A slot that needs a value before the goal can be worked on.
    fn missing(&self, goal: &Goal) -> Option<usize> {
        let unbound = |term: Term| match term {
            Term::Slot(slot) if self.bindings[slot].is_none() => Some(slot),
            _ => None,
        };
        match goal {
            Goal::Fact(fact) if fact.equal => unbound(fact.left).and(unbound(fact.right)),
            Goal::Fact(fact) => unbound(fact.left).or(unbound(fact.right)),
            Goal::Cell(cell) => unbound(cell.object),
            Goal::Structure(_, structure) => {
                let before = structure.back.as_ref().and_then(|back| unbound(back.before));
                unbound(structure.from).or(unbound(structure.to)).or(before)
            }
            Goal::Walk(..) => None,
        }
    }

    fn take_cell(&mut self, at: usize) -> Option<usize> {
        let is_free = !self.cells.contains(&at);
        self.cells.push(at);
        is_free.then_some(at)
    }

    fn remainder(self, whole: &State, case: usize) -> Remainder {
        let mut state = State { bindings: self.bindings, ..whole.clone() };
        // What the cells implied about their objects stays true when they are gone.
        for cell in self.cells.iter().map(|at| &whole.heap.cells[*at]) {
            let rivals = whole
                .heap
                .cells
                .iter()
                .filter(|other| other.field == cell.field && other.object != cell.object);
            for other in rivals.map(|other| other.object).chain([Value::Null]) {
                state.heap.set_unequal(cell.object, other);
            }
        }
        remove(&mut state.heap.cells, &self.cells);
        remove(&mut state.heap.spans, &self.spans);
        Remainder { state, case, sizes: self.sizes }
    }
}

fn remove<T>(items: &mut Vec<T>, indices: &[usize]) {
    let mut positions = 0..;
    items.retain(|_| positions.next().is_some_and(|at| !indices.contains(&at)));
}
