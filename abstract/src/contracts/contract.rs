//! What one contract says of a call.

use std::fmt;
use std::sync::OnceLock;

use bytebound_frontend::class::{MethodRef, Name};
use bytebound_polyhedra::{Budget, Constraint, Solver, Var};

use crate::slot::Ghost;

#[derive(Clone, Debug, Default)]
pub struct Contract {
    /// The variables of the constraints below.
    pub quantities: Vec<Quantity>,
    pub requires: Vec<Constraint>,
    /// One of these holds after a return.
    pub ensures: Vec<Vec<Constraint>>,
    /// A class that covers all that it can throw.
    pub throws: Option<Name>,
    /// The arrays whose elements it writes.
    pub writes: Vec<Subject>,
    pub resizes: Vec<Subject>,
    pub returned: Returned,
    /// A class that a result which is not new is known to extend, if its declared type says less.
    pub result_class: Option<Name>,
    pub allocates: bool,
    /// Without one the call costs one step.
    pub cost: Option<Formula>,
    /// What it allocates for its caller. Without these, `allocates` and `cost` give an estimate.
    pub bytes: Option<Formula>,
    pub objects: Option<Formula>,
    pub calls: Vec<Callback>,
    /// What its result, or the object that it constructs, keeps and calls later.
    pub holds: Vec<Subject>,
    /// Whether it may not end if the receiver overrides a method that it calls.
    pub needs_plain_receiver: bool,
    /// What must come to an end for its length to exist.
    pub finite: Vec<Subject>,
    pub assumes_progress: bool,
    pub initialises_enums: bool,
    /// The method under which the result runs code in view, as a lambda does.
    pub implements: Option<Name>,
    /// How its result, or the object that it constructs, stands to the elements of an argument.
    pub yields: Option<(Yield, Subject)>,
    /// The result is an element of the first, or else the second itself.
    pub element_or: Option<[Subject; 2]>,
    /// What it adds to its receiver, if that is known: an argument, or with `true` its elements.
    pub stores: Option<(Subject, bool)>,
    /// The argument whose elements its callbacks get as their last argument.
    pub passes: Option<Subject>,
    /// Whether a bound may name its result.
    pub gives_input: bool,
    /// The two quantities that `least` is the smaller of.
    pub least: Option<[Quantity; 2]>,
    /// Which of `resizes` are only ever used up.
    consumes: OnceLock<Vec<Subject>>,
    shrinks: OnceLock<bool>,
    evicting: OnceLock<Option<Box<Contract>>>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Yield {
    /// It is one of them.
    Element,
    /// Its own elements are among them.
    Elements,
    /// Its elements are entries, whose values are among them.
    Entries,
    /// It is a key that goes with one of them, or holds such keys.
    Keys,
    /// Its elements are pieces of that text, which do not overlap.
    Pieces,
}

#[derive(Clone, Debug)]
pub struct Formula {
    pub text: String,
    pub sizes: Vec<Quantity>,
}

impl Formula {
    /// The count of callbacks that has no bound.
    pub(crate) const MANY: &str = "many";

    pub fn is_unbounded(&self) -> bool {
        self.text == Formula::MANY
    }
}

#[derive(Clone, Debug)]
pub struct Callback {
    pub method: MethodRef,
    /// None for any object.
    pub receiver: Option<Subject>,
    /// Whether it is called on the elements of the receiver, which is an array.
    pub is_on_elements: bool,
    pub times: Formula,
    pub is_lazy: bool,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub enum Returned {
    #[default]
    Any,
    NonNull,
    Same(Subject),
    New(Option<Name>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Subject {
    This,
    Param(usize),
    Result,
    /// What the receiver was given to hold, by its position.
    Held(u8),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Quantity {
    Value(Subject),
    Length(Subject),
    LengthAfter(Subject),
    Ghost(Ghost, Subject),
    GhostAfter(Ghost, Subject),
    /// The length of the text that an object turns into.
    Shown(Subject),
    /// A number that only the cases speak of, and that a cost may name.
    Steps,
    /// What a formula writes as `min(..)`.
    Least,
}

impl Quantity {
    pub(crate) fn subject(self) -> Subject {
        use Quantity::*;
        match self {
            Value(subject) | Length(subject) | LengthAfter(subject) | Shown(subject) => subject,
            Ghost(_, subject) | GhostAfter(_, subject) => subject,
            Steps | Least => Subject::Result,
        }
    }

    /// Whether the call is what gives it its value.
    pub fn is_output(self) -> bool {
        use Quantity::*;
        matches!(self, LengthAfter(_) | GhostAfter(..))
            || self != Least && self.subject() == Subject::Result
    }
}

impl fmt::Display for Subject {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Subject::This => f.write_str("this"),
            Subject::Param(index) => write!(f, "arg{index}"),
            Subject::Result => f.write_str("result"),
            Subject::Held(index) => write!(f, "held{index}"),
        }
    }
}

impl fmt::Display for Quantity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Quantity::Value(subject) => subject.fmt(f),
            Quantity::Length(subject) => write!(f, "len({subject})"),
            Quantity::LengthAfter(subject) => write!(f, "len'({subject})"),
            Quantity::Ghost(ghost, subject) => write!(f, "{}({subject})", ghost.name()),
            Quantity::GhostAfter(ghost, subject) => write!(f, "{}'({subject})", ghost.name()),
            Quantity::Shown(subject) => write!(f, "shown({subject})"),
            Quantity::Steps => f.write_str("steps"),
            Quantity::Least => f.write_str("least"),
        }
    }
}

impl Contract {
    /// Whether a call takes one step and changes nothing.
    pub(crate) fn is_trivial(&self) -> bool {
        self.calls.is_empty() && self.is_trivial_but_for_calls()
    }

    pub(crate) fn is_trivial_but_for_calls(&self) -> bool {
        self.cost.is_none() && self.writes.is_empty() && self.resizes.is_empty()
    }

    pub(crate) fn without_calls(&self) -> Contract {
        Contract { calls: Vec::new(), evicting: OnceLock::new(), ..self.clone() }
    }

    /// All its formulas.
    pub(crate) fn formulas(&self) -> impl Iterator<Item = &Formula> {
        let prices = self.cost.iter().chain(&self.bytes).chain(&self.objects);
        prices.chain(self.calls.iter().map(|call| &call.times))
    }

    /// Whether `subject` is an iterator, a stream or the like, and no case makes it longer.
    pub fn consumes(&self, subject: Subject) -> bool {
        let find = || self.finite.iter().copied().filter(|own| self.never_grows(*own)).collect();
        self.consumes.get_or_init(find).contains(&subject)
    }

    /// Whether it takes elements out of its receiver, and puts none in.
    pub(crate) fn only_removes(&self) -> bool {
        let keeps_length = || {
            let (after, before) = (
                self.var(Quantity::LengthAfter(Subject::This))?,
                self.var(Quantity::Length(Subject::This))?,
            );
            Some(self.ensures == [[Constraint::eq(after, before)]])
        };
        *self
            .shrinks
            .get_or_init(|| self.never_grows(Subject::This) && keeps_length() != Some(true))
    }

    /// Whether every case says that this length is 0.
    pub(crate) fn empties(&self, length: Quantity) -> bool {
        let is_zero =
            |var: Var| self.ensures.iter().all(|case| case.contains(&Constraint::eq(var, 0)));
        !self.ensures.is_empty() && self.var(length).is_some_and(is_zero)
    }

    /// The same with the calls that make no progress, and without that assumption.
    pub(crate) fn allowing_standstill(&self) -> Contract {
        let mut own = Contract { assumes_progress: false, ..self.amendable() };
        let mut case = vec![Constraint::eq(own.var_of(Quantity::Value(Subject::Result)), 0)];
        for subject in self.resizes.iter().copied() {
            let [after, before] = [Quantity::LengthAfter(subject), Quantity::Length(subject)]
                .map(|length| own.var_of(length));
            case.push(Constraint::eq(after, before));
        }
        own.ensures.extend((!self.ensures.is_empty()).then_some(case));
        own
    }

    /// A copy that has derived nothing from its clauses yet.
    pub(super) fn amendable(&self) -> Contract {
        let (consumes, shrinks, evicting) = Default::default();
        Contract { consumes, shrinks, evicting, ..self.clone() }
    }

    /// The same without any promise that the receiver grows. Code in view may evict as it adds.
    pub(crate) fn allowing_eviction(&self) -> &Contract {
        let weaken = || {
            let after = self.var(Quantity::LengthAfter(Subject::This))?;
            let is_floor =
                |side: &Constraint| side.expr.coefficient(after).is_some_and(|k| k.signum() > 0);
            let case = |case: &Vec<Constraint>| {
                case.iter()
                    .flat_map(Constraint::inequalities)
                    .filter(|side| !is_floor(side))
                    .collect()
            };
            let ensures = self.ensures.iter().map(case).collect();
            let evicting = OnceLock::from(None);
            (!self.never_grows(Subject::This) && self.finite.is_empty())
                .then(|| Box::new(Contract { ensures, evicting, ..self.clone() }))
        };
        self.evicting.get_or_init(weaken).as_deref().unwrap_or(self)
    }

    fn var(&self, quantity: Quantity) -> Option<Var> {
        self.quantities.iter().position(|known| *known == quantity).map(Var::at)
    }

    fn never_grows(&self, subject: Subject) -> bool {
        let Some(after) = self.var(Quantity::LengthAfter(subject)) else { return false };
        let before = self.var(Quantity::Length(subject)).unwrap_or(Var::at(self.quantities.len()));
        self.ensures.iter().all(|case| {
            let known = [case, &self.requires, &[Constraint::ge(before, 0)][..]].concat();
            let (budget, claim) = (Budget::unlimited(), Constraint::le(after, before));
            Solver::new(&known, &budget).is_ok_and(|solver| {
                solver.is_none_or(|mut solver| solver.entails(&claim, &budget) == Ok(true))
            })
        })
    }
}
