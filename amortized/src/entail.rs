//! Proves an assertion by taking its cells out of a heap. What is left is the frame.
//!
//! A structure is matched by walking from its start, over single nodes and whole spans. Each of them
//! must be known not to contain the structure's end. Where the proof hangs on whether two values are
//! equal, the state is split and both halves are proved.

use bytebound_polyhedra::{Budget, Exhausted};

use crate::amount::Amount;
use crate::assertion::{Assertion, Case, Fact, PointsTo, Structure, Term};
use crate::heap::{Heap, Value};
use crate::state::{Bindings, State, value_of};

const MOST_SPLITS: usize = 5;

/// One part of a state, without the cells and tokens of the case that holds in it.
pub(crate) struct Remainder {
    pub state: State,
    pub case: usize,
    /// By how much the tokens on the nodes of each span exceed those that the assertion wants.
    pub surpluses: Vec<Amount>,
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
    Structure(&'a Structure),
    /// The part of a structure between two values.
    Walk(&'a Structure, Value, Value),
}

/// A proof in the making.
#[derive(Clone)]
struct Attempt<'a> {
    goals: Vec<Goal<'a>>,
    bindings: Bindings,
    /// The indices of the cells and the spans that are used up.
    cells: Vec<usize>,
    spans: Vec<usize>,
    price: Amount,
    surpluses: Vec<Amount>,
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
            .chain(case.structures.iter().map(Goal::Structure));
        self.open = vec![Attempt {
            goals: goals.collect(),
            bindings: self.state.bindings.clone(),
            cells: Vec::new(),
            spans: Vec::new(),
            price: case.tokens.amount.clone(),
            surpluses: Vec::new(),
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
                if let Some(span) = self.heap.span_over(object, &wanted.field) {
                    self.doubt.get_or_insert((span.from, span.to));
                }
                let at = attempt.take_cell(self.heap.cell(object, &wanted.field)?)?;
                self.unify(attempt, wanted.value, self.heap.cells[at].value)
            }
            Goal::Structure(structure) => {
                let (from, to) = (attempt.value(structure.from)?, attempt.value(structure.to)?);
                self.walk(attempt, structure, from, to)
            }
            Goal::Walk(structure, from, to) => self.walk(attempt, structure, from, to),
        }
    }

    fn walk(
        &mut self,
        attempt: &mut Attempt<'a>,
        structure: &'a Structure,
        from: Value,
        to: Value,
    ) -> Option<()> {
        let (heap, layout) = (self.heap, &structure.layout);
        if from == to {
            return Some(());
        }
        let mut unused = (0..heap.spans.len()).filter(|at| !attempt.spans.contains(at));
        if let Some(at) =
            unused.find(|at| heap.spans[*at].from == from && heap.spans[*at].layout == *layout)
        {
            let span = &heap.spans[at];
            if !heap.excludes(at, to) {
                self.doubt.get_or_insert((span.from, span.to));
                return None;
            }
            attempt.spans.push(at);
            attempt.surpluses.push(span.rate.minus(&structure.rate.amount));
            attempt.goals.push(Goal::Walk(structure, span.to, to));
            return Some(());
        }
        self.need(false, from, to)?;
        for field in &layout.fields {
            let cell = &heap.cells[attempt.take_cell(heap.cell(from, field)?)?];
            // An assertion's trees are whole, so every link leads to the same end.
            if layout.links.contains(field) {
                attempt.goals.push(Goal::Walk(structure, cell.value, to));
            }
        }
        attempt.price.add(&structure.rate.amount);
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
            Goal::Structure(structure) => unbound(structure.from).or(unbound(structure.to)),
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
        state.tokens.subtract(&self.price);
        Remainder { state, case, surpluses: self.surpluses }
    }
}

fn remove<T>(items: &mut Vec<T>, indices: &[usize]) {
    let mut positions = 0..;
    items.retain(|_| positions.next().is_some_and(|at| !indices.contains(&at)));
}
