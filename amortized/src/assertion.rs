//! Assertions, with their names resolved.

use std::ops::Range;
use std::rc::Rc;

use bytebound_frontend::class::FieldRef;

use crate::amount::Amount;
use crate::heap::Back;
use crate::layout::Layout;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Term {
    Null,
    Number(i64),
    /// An argument, the result, a local or an existential variable, by its index in the
    /// specification's table.
    Slot(usize),
}

/// A disjunction.
#[derive(Clone, Debug, Default)]
pub(crate) struct Assertion {
    pub text: String,
    pub cases: Vec<Case>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Case {
    pub facts: Vec<Fact>,
    pub cells: Vec<PointsTo>,
    pub structures: Vec<Structure>,
    pub tokens: Written,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Fact {
    pub equal: bool,
    pub left: Term,
    pub right: Term,
}

#[derive(Clone, Debug)]
pub(crate) struct PointsTo {
    pub object: Term,
    pub field: FieldRef,
    pub value: Term,
}

/// A list segment, or a tree, which ends in null.
#[derive(Clone, Debug)]
pub(crate) struct Structure {
    pub layout: Rc<Layout>,
    /// The tokens on each node, on each pair of nodes, and so on.
    pub rates: Vec<Written>,
    pub from: Term,
    pub to: Term,
    pub back: Option<Back<Term>>,
}

/// An amount, and the bytes of the assertion's text that state it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Written {
    /// Products of sizes, each with its coefficient.
    pub terms: Vec<(Vec<Size>, Amount)>,
    pub at: Range<usize>,
}

/// A linear expression, or 0 where that is negative.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Size {
    pub parts: Vec<(i64, Measure)>,
    pub constant: i64,
    /// As it is written.
    pub text: String,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Measure {
    Value(Term),
    Length(Term),
}

impl Measure {
    pub fn term(self) -> Term {
        let (Measure::Value(term) | Measure::Length(term)) = self;
        term
    }
}

impl Case {
    pub fn terms(&self) -> impl Iterator<Item = Term> {
        let facts = self.facts.iter().map(|fact| [fact.left, fact.right]);
        let cells = self.cells.iter().map(|cell| [cell.object, cell.value]);
        let ends = self.structures.iter().map(|s| [s.from, s.to]);
        let backs = self.structures.iter().flat_map(|s| &s.back).map(|b| [b.before, b.last]);
        let measured = self.sizes().flat_map(|size| &size.parts).map(|(_, own)| own.term());
        facts.chain(cells).chain(ends).chain(backs).flatten().chain(measured)
    }

    /// Each with the number of nodes that it lies on together.
    pub fn amounts(&self) -> impl Iterator<Item = (usize, &Written)> {
        self.structures.iter().flat_map(|s| (1..).zip(&s.rates)).chain([(0, &self.tokens)])
    }

    pub fn sizes(&self) -> impl Iterator<Item = &Size> {
        self.amounts().flat_map(|(_, written)| &written.terms).flat_map(|(sizes, _)| sizes)
    }

    /// Each coefficient, with the degree of what it multiplies.
    pub fn coefficients(&self) -> impl Iterator<Item = (usize, &Amount)> {
        self.amounts().flat_map(|(nodes, written)| {
            written.terms.iter().map(move |(sizes, amount)| (nodes + sizes.len(), amount))
        })
    }
}

impl Assertion {
    /// The assertion that owns nothing and always holds.
    pub fn empty() -> Assertion {
        Assertion {
            text: "{ | | 0 }".to_owned(),
            cases: vec![Case {
                tokens: Written { terms: vec![Default::default()], at: 6..7 },
                ..Case::default()
            }],
        }
    }

    pub fn structures(&self) -> impl Iterator<Item = &Structure> {
        self.cases.iter().flat_map(|case| &case.structures)
    }

    /// In the order of the text.
    pub fn amounts_mut(&mut self) -> impl Iterator<Item = &mut Written> {
        self.cases.iter_mut().flat_map(|case| {
            case.structures.iter_mut().flat_map(|s| &mut s.rates).chain([&mut case.tokens])
        })
    }

    pub fn mentions(&self, slot: usize) -> bool {
        self.cases.iter().flat_map(Case::terms).any(|term| term == Term::Slot(slot))
    }
}
