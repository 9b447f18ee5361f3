//! The state of a symbolic run, and the ways in which it learns something.
//!
//! A state is kept *settled*: a span that is known to be empty is gone, and one that is known not to
//! be has given up a node. Its size is then replaced, in the tokens too, by 0 or by 1 plus the rest.

use bytebound_frontend::MethodId;
use bytebound_frontend::class::{FieldRef, Kind, Name};
use bytebound_frontend::rules::{Operand, ProcId};
use bytebound_polyhedra::{Constraint, LinExpr, Var};

use crate::assertion::{Case, Term};
use crate::heap::{Back, Cell, Heap, Span, Value};
use crate::lengths::Length;
use crate::numbers::Numbers;
use crate::tokens::Tokens;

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
    pub lengths: Vec<Length>,
    pub numbers: Numbers,
    /// With those on nodes. They may be overdrawn until the next demand.
    pub tokens: Tokens,
    /// Where numbers are followed: the case of the precondition that held, and which of its sizes
    /// were not negative. The tokens are a polynomial only as long as these are kept apart.
    pub origin: (usize, Vec<bool>),
    /// The sizes at entry, in a run that relates them to those at the exit.
    pub inputs: Vec<LinExpr>,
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
            lengths: Vec::new(),
            numbers: Numbers::default(),
            tokens: Tokens::default(),
            origin: (0, Vec::new()),
            inputs: Vec::new(),
            symbols: 0,
        }
    }

    pub fn fresh(&mut self) -> Value {
        self.symbols += 1;
        Value::Symbol(self.symbols - 1)
    }

    /// A new variable that is not negative.
    pub fn fresh_size(&mut self) -> LinExpr {
        let size = self.fresh().expr();
        self.numbers.assume(Constraint::ge(&size, 0));
        size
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

    /// It leaves the numbers alone.
    pub fn rename(&mut self, renamed: impl Fn(Value) -> Value) {
        self.roots_mut().for_each(|value| *value = renamed(*value));
        self.lengths.iter_mut().for_each(|length| length.object = renamed(length.object));
        self.heap.rename(renamed);
    }

    /// Puts `value` for a variable in all that is numeric.
    fn replace(&mut self, var: &LinExpr, value: &LinExpr) {
        let Some(var): Option<Var> = var.as_var() else { return };
        self.numbers.replace(var, value);
        self.tokens.replace(var, value);
        let lengths = self.lengths.iter_mut().map(|length| &mut length.size);
        lengths.chain(&mut self.inputs).for_each(|size| _ = size.replace(var, value));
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
    pub fn learn(&mut self, equal: bool, a: Value, b: Value) -> bool {
        if a == b || self.heap.differ(a, b) {
            return equal == (a == b);
        }
        match equal {
            true => {
                self.rename(|value| if value == a.max(b) { a.min(b) } else { value });
                self.replace(&a.max(b).expr(), &a.min(b).expr());
                self.unite_lengths();
            }
            false => self.heap.set_unequal(a, b),
        }
        true
    }

    /// It ends because nothing is known of the new end of a span that has been unfolded.
    pub fn settled(self) -> Vec<State> {
        let (mut pending, mut done) = (vec![self], Vec::new());
        while let Some(mut state) = pending.pop() {
            let heap = &state.heap;
            if heap.is_contradictory() {
                continue;
            }
            let is_empty = |s: &Span| {
                let mut nodes = s.back.iter().map(|back| back.last).chain([s.from]);
                nodes.any(|n| n == s.to || s.avoids.contains(&n) || heap.is_outside(n, &s.layout))
            };
            let has_last =
                |s: &Span| s.back.as_ref().is_some_and(|b| heap.differ(b.last, b.before));
            if let Some(at) = heap.spans.iter().position(is_empty) {
                pending.extend(state.without_empty(at));
            } else if let Some(at) = heap.spans.iter().position(|s| heap.differ(s.from, s.to)) {
                let span = state.heap.spans.remove(at);
                let paths = if span.to == Value::Null { 1 } else { span.layout.links.len() };
                let copies = std::iter::repeat_n(state, paths).zip(&span.layout.links);
                pending.extend(copies.map(|(state, path)| state.unfolded(&span, path)));
            } else if let Some(at) = heap.spans.iter().position(has_last) {
                let span = state.heap.spans.remove(at);
                pending.push(state.unfolded_from_behind(span));
            } else {
                done.push(state);
            }
        }
        done
    }

    /// None if the span cannot be empty.
    fn without_empty(mut self, at: usize) -> Option<State> {
        let span = self.heap.spans.remove(at);
        self.replace(&span.size, &0.into());
        let (kept, gone) = (span.from.min(span.to), span.from.max(span.to));
        let renamed = |value: Value| if value == gone { kept } else { value };
        let is_possible = self.learn(true, kept, gone)
            && span
                .back
                .is_none_or(|back| self.learn(true, renamed(back.before), renamed(back.last)));
        is_possible.then_some(self)
    }

    /// With the first node of `span`, whose path goes on through the link `path`.
    fn unfolded(mut self, span: &Span, path: &FieldRef) -> State {
        for other in span.avoids.iter().chain([&span.to]) {
            self.heap.set_unequal(span.from, *other);
        }
        let mut whole = LinExpr::from(1);
        for field in &span.layout.fields {
            let back = span.back.as_ref().filter(|back| back.field == *field);
            let value = back.map_or_else(|| self.fresh(), |back| back.before);
            self.heap.cells.push(Cell { object: span.from, field: field.clone(), value });
            if span.layout.links.contains(field) {
                let to = if field == path { span.to } else { Value::Null };
                let back = span.back.clone().map(|back| Back { before: span.from, ..back });
                let size = self.fresh_size();
                whole = whole + &size;
                self.heap.spans.push(Span { from: value, to, back, size, ..span.clone() });
            }
        }
        self.divide(&span.size, &whole);
        self
    }

    /// With the last node of a doubly linked list.
    fn unfolded_from_behind(mut self, mut span: Span) -> State {
        let Some(back) = span.back.take() else { return self };
        let (node, previous) = (back.last, self.fresh());
        for field in &span.layout.fields {
            let value = match () {
                () if *field == back.field => previous,
                () if span.layout.links.contains(field) => span.to,
                () => self.fresh(),
            };
            self.heap.cells.push(Cell { object: node, field: field.clone(), value });
        }
        span.avoids.push(span.to);
        span.avoids.iter().for_each(|other| self.heap.set_unequal(node, *other));
        let size = self.fresh_size();
        self.divide(&span.size, &(size.clone() + 1));
        self.heap.spans.push(Span {
            to: node,
            back: Some(Back { last: previous, ..back }),
            size,
            ..span
        });
        self
    }

    /// Replaces the size of a span by the sum of those of its parts.
    fn divide(&mut self, size: &LinExpr, parts: &LinExpr) {
        self.numbers.facts.retain(|fact| fact.is_equality || fact.expr != *size);
        self.replace(size, parts);
    }

    /// The value of a term. A slot that has none gets a new symbol.
    pub fn bind(&mut self, term: Term) -> Value {
        let value = value_of(term, &self.bindings).unwrap_or_else(|| self.fresh());
        if let Term::Slot(slot) = term {
            self.bindings[slot] = Some(value);
        }
        value
    }

    /// Adds the cells of a case, under `self.bindings`, and returns the size of each structure. The
    /// state is not settled.
    pub fn receive(&mut self, case: &Case) -> Vec<LinExpr> {
        for cell in &case.cells {
            let (object, value) = (self.bind(cell.object), self.bind(cell.value));
            self.heap.cells.push(Cell { object, field: cell.field.clone(), value });
        }
        let mut sizes = Vec::new();
        for structure in &case.structures {
            let (from, to) = (self.bind(structure.from), self.bind(structure.to));
            let back = structure.back.as_ref().map(|back| Back {
                field: back.field.clone(),
                before: self.bind(back.before),
                last: self.bind(back.last),
            });
            let (layout, size) = (structure.layout.clone(), self.fresh_size());
            sizes.push(size.clone());
            self.heap.spans.push(Span { from, to, layout, avoids: Vec::new(), back, size });
        }
        sizes
    }

    /// The settled states in which the facts of a case hold.
    pub fn meeting(mut self, case: &Case) -> Vec<State> {
        let is_possible = case.facts.iter().all(|fact| {
            let (left, right) = (self.bind(fact.left), self.bind(fact.right));
            self.learn(fact.equal, left, right)
        });
        if is_possible { self.settled() } else { Vec::new() }
    }
}

pub(crate) fn value_of(term: Term, bindings: &Bindings) -> Option<Value> {
    match term {
        Term::Null => Some(Value::Null),
        Term::Number(number) => Some(Value::Number(number)),
        Term::Slot(slot) => bindings[slot],
    }
}
