//! Assertions, with their names resolved.

use std::ops::Range;
use std::rc::Rc;

use bytebound_frontend::class::FieldRef;

use crate::amount::Amount;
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
    /// The tokens on each node.
    pub rate: Written,
    pub from: Term,
    pub to: Term,
}

/// An amount, and the bytes of the assertion's text that state it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Written {
    pub amount: Amount,
    pub at: Range<usize>,
}

impl Case {
    pub fn terms(&self) -> impl Iterator<Item = Term> {
        let facts = self.facts.iter().map(|fact| [fact.left, fact.right]);
        let cells = self.cells.iter().map(|cell| [cell.object, cell.value]);
        facts.chain(cells).chain(self.structures.iter().map(|s| [s.from, s.to])).flatten()
    }
}

impl Assertion {
    /// The assertion that owns nothing and always holds.
    pub fn empty() -> Assertion {
        Assertion {
            text: "{ | | 0 }".to_owned(),
            cases: vec![Case {
                tokens: Written { amount: Amount::default(), at: 6..7 },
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
            case.structures.iter_mut().map(|s| &mut s.rate).chain([&mut case.tokens])
        })
    }

    pub fn mentions(&self, slot: usize) -> bool {
        self.cases.iter().flat_map(Case::terms).any(|term| term == Term::Slot(slot))
    }
}
