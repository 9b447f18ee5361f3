//! The state of a symbolic run, and the ways in which it learns something.
//!
//! A state is kept *settled*: a span that is known to be empty is gone, and one that is known not to
//! be has given up its first node, with that node's tokens.

use bytebound_frontend::MethodId;
use bytebound_frontend::class::{FieldRef, Kind, Name};
use bytebound_frontend::rules::{Operand, ProcId};

use crate::amount::Amount;
use crate::assertion::{Assertion, Term};
use crate::heap::{Cell, Heap, Span, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Place {
    pub method: MethodId,
    pub procedure: ProcId,
    /// The rule and its next statement, once a rule is chosen.
    pub step: Option<(usize, usize)>,
}

/// A rule that waits for a call or for a loop.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Frame {
    pub place: Place,
    pub is_loop: bool,
    /// The rule's variables, with null for those that it no longer reads.
    pub values: Vec<Value>,
}

/// The values of the slots of a specification, as far as they have any.
pub(crate) type Bindings = Vec<Option<Value>>;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct State {
    pub place: Place,
    /// The variables of the current rule.
    pub values: Vec<Value>,
    pub frames: Vec<Frame>,
    /// What the precondition bound, and a later assertion of the method reads.
    pub entry: Bindings,
    /// Those of the assertion that is being proved or assumed.
    pub bindings: Bindings,
    pub heap: Heap,
    /// The tokens that lie on no node. They may be overdrawn until the next demand.
    pub tokens: Amount,
    /// The number of symbols in use.
    pub symbols: u32,
}

impl State {
    pub fn at_entry(method: MethodId) -> State {
        State {
            place: Place { method, procedure: ProcId::ENTRY, step: None },
            values: Vec::new(),
            frames: Vec::new(),
            entry: Vec::new(),
            bindings: Vec::new(),
            heap: Heap::default(),
            tokens: Amount::default(),
            symbols: 0,
        }
    }

    pub fn fresh(&mut self) -> Value {
        self.symbols += 1;
        Value::Symbol(self.symbols - 1)
    }

    pub fn fresh_object(&mut self) -> Value {
        let object = self.fresh();
        self.heap.set_unequal(object, Value::Null);
        object
    }

    /// A new object that owns these fields, at their default values.
    pub fn allocate(&mut self, class: &Name, fields: Vec<FieldRef>) -> Value {
        let object = self.fresh_object();
        // Cells keep it apart from what is owned, but not from these.
        let ends = self.heap.spans.iter().map(|span| span.to);
        for older in ends.chain(self.entry.iter().flatten().copied()).collect::<Vec<_>>() {
            self.heap.set_unequal(object, older);
        }
        self.heap.classes.push((object, class.clone()));
        self.heap.cells.extend(fields.into_iter().map(|field| {
            let value =
                if field.ty.kind() == Kind::Reference { Value::Null } else { Value::Number(0) };
            Cell { object, field, value }
        }));
        object
    }

    pub fn operand(&mut self, operand: Operand) -> Value {
        match operand {
            Operand::Var(var) => self.values[var.index()],
            Operand::Null => Value::Null,
            _ => operand.integer().map_or_else(|| self.fresh(), Value::Number),
        }
    }

    pub fn operands(&mut self, operands: &[Operand]) -> Vec<Value> {
        operands.iter().map(|operand| self.operand(*operand)).collect()
    }

    /// All the values that code or assertions can still name.
    pub fn roots_mut(&mut self) -> impl Iterator<Item = &mut Value> {
        let waiting = self.frames.iter_mut().flat_map(|frame| &mut frame.values);
        let bound = self.entry.iter_mut().chain(&mut self.bindings).flatten();
        self.values.iter_mut().chain(waiting).chain(bound)
    }

    pub fn rename(&mut self, renamed: impl Fn(Value) -> Value) {
        self.roots_mut().for_each(|value| *value = renamed(*value));
        self.heap.rename(renamed);
    }

    /// The settled states in which the two values are equal, or are not.
    pub fn assuming(mut self, equal: bool, a: Value, b: Value) -> Vec<State> {
        if self.learn(equal, a, b) { self.settled() } else { Vec::new() }
    }

    /// Both answers to whether the two values are equal.
    pub fn split(self, a: Value, b: Value) -> Vec<State> {
        let mut cases = self.clone().assuming(true, a, b);
        cases.extend(self.assuming(false, a, b));
        cases
    }

    /// False if that is impossible.
    fn learn(&mut self, equal: bool, a: Value, b: Value) -> bool {
        if a == b || self.heap.differ(a, b) {
            return equal == (a == b);
        }
        match equal {
            true => self.rename(|value| if value == a.max(b) { a.min(b) } else { value }),
            false => self.heap.set_unequal(a, b),
        }
        true
    }

    /// It ends because nothing is known of the new start of a span that has been unfolded.
    fn settled(self) -> Vec<State> {
        let (mut pending, mut done) = (vec![self], Vec::new());
        while let Some(mut state) = pending.pop() {
            let heap = &state.heap;
            if heap.is_contradictory() {
                continue;
            }
            let is_empty = |s: &Span| {
                s.from == s.to || s.avoids.contains(&s.from) || heap.is_outside(s.from, &s.layout)
            };
            if let Some(at) = heap.spans.iter().position(is_empty) {
                let span = state.heap.spans.remove(at);
                if state.learn(true, span.from, span.to) {
                    pending.push(state);
                }
            } else if let Some(at) = heap.spans.iter().position(|s| heap.differ(s.from, s.to)) {
                let span = state.heap.spans.remove(at);
                let paths = if span.to == Value::Null { 1 } else { span.layout.links.len() };
                let copies = std::iter::repeat_n(state, paths).zip(&span.layout.links);
                pending.extend(copies.map(|(state, path)| state.unfolded(&span, path)));
            } else {
                done.push(state);
            }
        }
        done
    }

    /// With the first node of `span`, whose path goes on through the link `path`.
    fn unfolded(mut self, span: &Span, path: &FieldRef) -> State {
        self.tokens.add(&span.rate);
        for other in span.avoids.iter().chain([&span.to]) {
            self.heap.set_unequal(span.from, *other);
        }
        for field in &span.layout.fields {
            let value = self.fresh();
            self.heap.cells.push(Cell { object: span.from, field: field.clone(), value });
            if span.layout.links.contains(field) {
                let to = if field == path { span.to } else { Value::Null };
                self.heap.spans.push(Span { from: value, to, ..span.clone() });
            }
        }
        self
    }

    /// The value of a term. A slot that has none gets a new symbol.
    fn bind(&mut self, term: Term) -> Value {
        let value = value_of(term, &self.bindings).unwrap_or_else(|| self.fresh());
        if let Term::Slot(slot) = term {
            self.bindings[slot] = Some(value);
        }
        value
    }

    /// Adds the cells and the tokens of an assertion, under `self.bindings`, in each of its cases.
    pub fn granted(self, assertion: &Assertion) -> Vec<State> {
        let mut states = Vec::new();
        for (mut state, case) in
            std::iter::repeat_n(self, assertion.cases.len()).zip(&assertion.cases)
        {
            state.tokens.add(&case.tokens.amount);
            for cell in &case.cells {
                let (object, value) = (state.bind(cell.object), state.bind(cell.value));
                state.heap.cells.push(Cell { object, field: cell.field.clone(), value });
            }
            for structure in &case.structures {
                let (from, to) = (state.bind(structure.from), state.bind(structure.to));
                let (layout, rate) = (structure.layout.clone(), structure.rate.amount.clone());
                state.heap.spans.push(Span { from, to, layout, avoids: Vec::new(), rate });
            }
            let is_possible = case.facts.iter().all(|fact| {
                let (left, right) = (state.bind(fact.left), state.bind(fact.right));
                state.learn(fact.equal, left, right)
            });
            if is_possible {
                states.extend(state.settled());
            }
        }
        states
    }
}

pub(crate) fn value_of(term: Term, bindings: &Bindings) -> Option<Value> {
    match term {
        Term::Null => Some(Value::Null),
        Term::Number(number) => Some(Value::Number(number)),
        Term::Slot(slot) => bindings[slot],
    }
}
