//! Contracts: what is taken on trust of methods whose code is not in view.
//!
//! `docs/contracts.md` describes the format and what each clause means.

mod parse;

use std::fmt;
use std::sync::OnceLock;

use bytebound_frontend::Classes;
use bytebound_frontend::class::{MethodRef, Name};
use bytebound_polyhedra::{Budget, Constraint, Solver, Var};
use rustc_hash::FxHashMap;

const JDK: [&str; 3] = [
    include_str!("../../contracts/lang.contracts"),
    include_str!("../../contracts/util.contracts"),
    include_str!("../../contracts/io.contracts"),
];

/// No hierarchy of contracts is deeper, unless it is cyclic.
const MOST_ANCESTORS: usize = 64;

#[derive(Clone, Debug, Default)]
pub(crate) struct Contract {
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
    pub allocates: bool,
    /// Without one the call costs one step.
    pub cost: Option<Formula>,
    pub calls: Vec<Callback>,
    /// What must come to an end for its length to exist.
    pub finite: Vec<Subject>,
    pub assumes_progress: bool,
    /// Which of `resizes` are only ever used up.
    consumes: OnceLock<Vec<Subject>>,
}

#[derive(Clone, Debug)]
pub(crate) struct Formula {
    pub text: String,
    pub sizes: Vec<Quantity>,
}

#[derive(Clone, Debug)]
pub(crate) struct Callback {
    pub method: MethodRef,
    /// None for any object.
    pub receiver: Option<Subject>,
    /// Whether it is called on the elements of the receiver, which is an array.
    pub is_on_elements: bool,
    pub times: Formula,
    pub is_lazy: bool,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) enum Returned {
    #[default]
    Any,
    NonNull,
    Same(Subject),
    New(Option<Name>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Subject {
    This,
    Param(usize),
    Result,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Quantity {
    Value(Subject),
    Length(Subject),
    LengthAfter(Subject),
}

impl Quantity {
    /// Whether the call is what gives it its value.
    pub(crate) fn is_output(self) -> bool {
        use Quantity::*;
        matches!(self, LengthAfter(_) | Value(Subject::Result) | Length(Subject::Result))
    }
}

impl fmt::Display for Subject {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Subject::This => f.write_str("this"),
            Subject::Param(index) => write!(f, "arg{index}"),
            Subject::Result => f.write_str("result"),
        }
    }
}

impl fmt::Display for Quantity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Quantity::Value(subject) => subject.fmt(f),
            Quantity::Length(subject) => write!(f, "len({subject})"),
            Quantity::LengthAfter(subject) => write!(f, "len'({subject})"),
        }
    }
}

impl Contract {
    /// Whether a call takes one step and changes nothing.
    pub(crate) fn is_trivial(&self) -> bool {
        self.cost.is_none()
            && self.calls.is_empty()
            && self.writes.is_empty()
            && self.resizes.is_empty()
    }

    pub(crate) fn without_calls(&self) -> Contract {
        Contract { calls: Vec::new(), ..self.clone() }
    }

    /// Whether `subject` is an iterator, a stream or the like, and no case makes it longer.
    pub(crate) fn consumes(&self, subject: Subject) -> bool {
        let var = |quantity| self.quantities.iter().position(|q| *q == quantity).map(Var::at);
        let shrinks = |subject: &Subject| {
            let (Some(before), Some(after)) =
                (var(Quantity::Length(*subject)), var(Quantity::LengthAfter(*subject)))
            else {
                return false;
            };
            self.ensures.iter().all(|case| {
                let known = [case, &self.requires, &[Constraint::ge(before, 0)][..]].concat();
                let (budget, claim) = (Budget::unlimited(), Constraint::le(after, before));
                let solver = Solver::new(&known, &budget);
                solver.is_ok_and(|solver| {
                    solver.is_none_or(|mut s| s.entails(&claim, &budget) == Ok(true))
                })
            })
        };
        self.consumes
            .get_or_init(|| self.finite.iter().copied().filter(shrinks).collect())
            .contains(&subject)
    }
}

#[derive(Clone, Debug, Default)]
struct ClassEntry {
    extends: Vec<Name>,
    /// By name, each descriptor and the index of its contract. Later ones take precedence.
    methods: FxHashMap<Box<str>, Vec<(Box<str>, usize)>>,
}

/// The shipped contracts and the user's own.
#[derive(Clone, Debug, Default)]
pub struct Contracts {
    all: Vec<Contract>,
    classes: FxHashMap<Name, ClassEntry>,
    /// Those whose contracts cover their subclasses.
    families: Vec<(Name, ClassEntry)>,
}

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("line {line}: {problem}")]
pub struct ContractError {
    pub line: usize,
    pub problem: String,
}

impl Contracts {
    pub fn of_jdk() -> Contracts {
        let mut contracts = Contracts::default();
        for text in JDK {
            let read = contracts.add(text, &|_| Ok(()));
            debug_assert_eq!(read, Ok(()));
        }
        contracts
    }

    /// Reads more contracts, which take precedence. `check` says what is wrong with a formula.
    pub fn add(
        &mut self,
        text: &str,
        check: &dyn Fn(&str) -> Result<(), String>,
    ) -> Result<(), ContractError> {
        parse::read(self, text, check)
    }

    /// Whether the class that a call names has a contract for it.
    pub fn covers(&self, method: &MethodRef, classes: &Classes) -> bool {
        self.find(&method.class, method, classes).is_some()
    }

    /// The contract of what `class`, which is absent, has under the name of `method`.
    pub(crate) fn find(
        &self,
        class: &str,
        method: &MethodRef,
        classes: &Classes,
    ) -> Option<&Contract> {
        let class = if method.class.starts_with('[') { "[]" } else { class };
        let inherited = if &*method.name == "<init>" { 1 } else { MOST_ANCESTORS };
        let own = self
            .ancestors(class)
            .into_iter()
            .take(inherited)
            .filter_map(|name| self.classes.get(name));
        let has = |entry: &ClassEntry| entry.contract_of(method);
        let families = self.families.iter().rev();
        let of_family = |(top, entry): &(Name, ClassEntry)| {
            has(entry).filter(|_| classes.is_subtype(class, top) == Some(true))
        };
        let index =
            own.into_iter().find_map(has).or_else(|| families.into_iter().find_map(of_family));
        Some(&self.all[index?])
    }

    /// Whether some contract changes the length of an instance of `class`.
    pub(crate) fn has_lengths(&self, class: &str) -> bool {
        let entries = self.ancestors(class).into_iter().filter_map(|name| self.classes.get(name));
        let mut contracts = entries.flat_map(|entry| entry.methods.values().flatten());
        contracts.any(|(_, index)| self.all[*index].resizes.contains(&Subject::This))
    }

    /// Whether the contracts say more of `class` than how it is made, and so give its supertypes.
    pub(crate) fn describes(&self, class: &str) -> bool {
        self.classes.get(class).is_some_and(|entry| {
            !entry.extends.is_empty() || entry.methods.keys().any(|name| &**name != "<init>")
        })
    }

    /// Whether the contracts say that `class` is `ancestor` or extends it.
    pub(crate) fn extends(&self, class: &str, ancestor: &str) -> bool {
        self.ancestors(class).contains(&ancestor)
    }

    /// The classes that the contracts say extend `ancestor`, in no particular order.
    pub(crate) fn descendants<'c>(&'c self, ancestor: &'c str) -> impl Iterator<Item = &'c Name> {
        let is_named = self.classes.contains_key(ancestor);
        self.classes.keys().filter(move |class| is_named && self.extends(class, ancestor))
    }

    /// Nearest first, from the class itself.
    fn ancestors<'c>(&'c self, class: &'c str) -> Vec<&'c str> {
        let (mut found, mut next) = (vec![class], 0);
        while let Some(name) = found.get(next).filter(|_| next < MOST_ANCESTORS) {
            for parent in self.classes.get(*name).iter().flat_map(|entry| &entry.extends) {
                if !found.contains(&&**parent) {
                    found.push(parent);
                }
            }
            next += 1;
        }
        found
    }
}

impl ClassEntry {
    /// An override may narrow the type of the result, so that is not compared.
    fn contract_of(&self, method: &MethodRef) -> Option<usize> {
        let declared = self.methods.get(&*method.name)?;
        let params = |descriptor| str::split_inclusive(descriptor, ')').next();
        let with =
            |wanted| declared.iter().rev().find(|(descriptor, _)| params(descriptor) == wanted);
        with(params(&method.signature.descriptor))
            .or_else(|| with(Some("(*)")))
            .map(|(_, index)| *index)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_shipped_contracts_parse() {
        for text in JDK {
            assert_eq!(Contracts::default().add(text, &|_| Ok(())), Ok(()));
        }
    }

    #[test]
    fn a_mistake_is_named_with_its_line() {
        let problem =
            |text: &str| Contracts::default().add(text, &|_| Ok(())).unwrap_err().to_string();
        assert_eq!(problem("method f()V"), "line 1: a `class` line must come first");
        assert_eq!(
            problem("class A\nmethod f(Q)V"),
            "line 2: `f(Q)V` is not a name and a descriptor"
        );
        assert_eq!(
            problem("\u{feff}class A\r\nmethod f()I\r\n\r\nensure x"),
            "line 4: `ensure x` is not a clause"
        );
        assert_eq!(
            problem("class A\nmethod f(I)I\nensures result < arg1"),
            "line 3: `f(I)I` has no arg1"
        );
        assert_eq!(
            problem("class A\nmethod f(I)I\nensures result"),
            "line 3: `result` is not a comparison"
        );
    }
}
