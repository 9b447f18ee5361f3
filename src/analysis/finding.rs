//! What is known of one method.

use std::collections::BTreeSet;

use bytebound_abstract::{
    Behaviour, Cost, ExploreError, Gap, Heap, Input, Links, Site, Summary, Trust, Walk,
};
use bytebound_cost::{Bound, Growth};
use bytebound_frontend::MethodId;
use bytebound_frontend::class::MethodRef;
use bytebound_polyhedra::Constraint;
use bytebound_report::Witness;
use bytebound_witness::Hang;
use serde::{Deserialize, Serialize};

/// The root of an acyclicity condition on the whole heap.
pub(super) const ANY_OBJECT: &str = "any object that it finds";

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Finding {
    pub outcome: Result<Proved, Obstacle>,
    pub hang: Option<Hang>,
    pub witness: Option<Witness>,
    pub summary: Summary,
    /// About how many paths inlining it adds.
    pub weight: usize,
    /// About how many steps an exploration takes that inlines it and all that it calls.
    pub bulk: usize,
    /// Whether it, or what it inlined, has a loop or a recursion.
    pub repeats: bool,
    /// Whether it was analysed apart from a cycle that it is in.
    pub is_from_cycle: bool,
    /// How closely its proof follows objects.
    pub heap: Option<Box<Heap>>,
    /// The steps that its analysis took.
    pub effort: u64,
    /// How many calls lie between it and the code that spoils its result.
    pub distance: u32,
    /// Whether it, or a callee, reads a static field that is an option.
    pub reads_options: bool,
    /// The methods under contract whose cost here depends on sizes.
    pub priced: Vec<MethodRef>,
    /// The callees that had only a provisional summary.
    pub unfinished: Vec<MethodId>,
    /// The method at the end of the chain of calls that keeps it from a proof, if that is another.
    pub root_cause: Option<MethodId>,
    /// The longest chain of summaries below it.
    pub height: u32,
    /// One of the calls of absent code that its summary takes to be harmless, however far below.
    pub absent_call: Option<MethodRef>,
    /// Whether an exit is looked for when a caller asks for one.
    pub may_have_exit: bool,
}

/// The method ends wherever the assumptions hold.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Proved {
    pub assumptions: BTreeSet<Assumption>,
    /// The preconditions among those, over the indices of the flow graph's inputs.
    pub precondition: Vec<Constraint>,
    /// None if none was asked for.
    pub bound: Option<Result<Bounded, Unbounded>>,
    /// The ranking function of each loop and recursion.
    pub rankings: Vec<(Site, String)>,
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Bounded {
    pub bound: Bound,
    /// The variables of the bound.
    pub sizes: Vec<Input>,
    /// How many of its own calls it prices by a `cost(..)` term, since their sizes have no bound.
    pub stand_ins: usize,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Assumption {
    /// A comparison over the sizes at entry.
    Precondition(String),
    NoOverflow(Site),
    /// No exception of absent code, an iterator or an element comes from here.
    NoThrow(Site),
    /// Following these links from this input never leads back.
    Acyclic {
        root: String,
        links: String,
        along: Links,
    },
    /// Nor do two paths from it meet.
    Tree {
        root: String,
        links: String,
    },
    /// The structures of these parameters do not overlap.
    Disjoint(Vec<String>),
    /// The table with this name allows such a walk.
    Table(String, Walk),
    /// One of the four above, of the inputs of every call of this method.
    AtCallsOf(MethodId, Box<Assumption>),
    /// The collections that this method changes are not those that it walks or tests.
    Apart(MethodId),
    /// The methods that are not in view throw `InterruptedException` only finitely often.
    FewInterrupts,
    Callee(MethodRef, Trust),
    /// This method, and the other absent code that unproved callees call, write nothing that matters.
    AbsentBelow(MethodRef),
}

/// Why termination was not proved.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) enum Obstacle {
    Loop {
        site: Site,
        is_recursion: bool,
        out_of_budget: bool,
    },
    Call {
        callee: MethodId,
        site: Site,
    },
    /// The precondition of a callee was not shown to hold.
    Precondition {
        callee: MethodId,
        site: Site,
    },
    Gap {
        site: Site,
        gap: Gap,
    },
    /// The calls of a cycle of so many methods are not ranked.
    LargeCycle(usize),
    /// The cycle of calls that it is in has no proof, on account of this method.
    InCycleWith(MethodId),
    /// It has a proof under conditions on the heap, but this call, on a small input, stayed at the site.
    Runaway {
        site: Site,
        call: String,
    },
    Unexplored(ExploreError),
    /// It is in a part of the classpath that was not followed.
    TooFar,
    Fault(String),
}

/// Why a method that ends has no bound.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) enum Unbounded {
    Loop(Site),
    Callee(MethodId),
    /// The cost of this callee depends on a size that has no bound.
    Argument(Option<MethodId>),
    Context,
    OutOfBudget,
}

impl Unbounded {
    /// Whether a slice that keeps more variables may have a bound.
    pub(super) fn may_yield_to_more_sizes(&self) -> bool {
        !matches!(self, Unbounded::Callee(_))
    }
}

impl Finding {
    pub(super) fn stopped(obstacle: Obstacle) -> Finding {
        Finding {
            outcome: Err(obstacle),
            hang: None,
            witness: None,
            summary: Summary::new(Behaviour::arbitrary(), Cost::Over(Vec::new())),
            weight: usize::MAX,
            bulk: usize::MAX,
            repeats: true,
            is_from_cycle: false,
            heap: None,
            effort: 0,
            distance: 0,
            reads_options: false,
            priced: Vec::new(),
            unfinished: Vec::new(),
            root_cause: None,
            height: u32::MAX,
            absent_call: None,
            may_have_exit: false,
        }
    }

    pub(super) fn fault(message: String) -> Finding {
        Finding::stopped(Obstacle::Fault(message))
    }

    pub(super) fn proof(&self) -> Option<&Proved> {
        self.outcome.as_ref().ok()
    }

    /// Its proof, if that holds for every argument.
    pub(super) fn general_proof(&self) -> Option<&Proved> {
        let is_general = |assumption: &Assumption| {
            matches!(assumption, &Assumption::NoOverflow(_)) || assumption.spares_inputs()
        };
        self.outcome.as_ref().ok().filter(|proved| proved.assumptions.iter().all(is_general))
    }
}

impl Assumption {
    /// Whether it is about code or the heap at large, and not about the arguments.
    fn spares_inputs(&self) -> bool {
        matches!(
            self,
            Assumption::Callee(..)
                | Assumption::AbsentBelow(_)
                | Assumption::Apart(_)
                | Assumption::FewInterrupts
        )
    }

    pub(super) fn is_on_shape_of_input(&self) -> bool {
        match self {
            Assumption::Acyclic { root, .. } => root != ANY_OBJECT,
            Assumption::AtCallsOf(_, inner) => inner.is_on_shape_of_input(),
            _ => matches!(
                self,
                Assumption::Tree { .. } | Assumption::Disjoint(_) | Assumption::Table(..)
            ),
        }
    }

    pub(super) fn is_on_numbers(&self) -> bool {
        matches!(self, Assumption::Precondition(_) | Assumption::NoOverflow(_))
    }

    /// Whether it says that a structure or a source has an end, or does not grow as it is walked.
    pub(super) fn is_on_extent(&self) -> bool {
        self.acyclic_links().is_some()
            || self.is_on_shape_of_input()
            || matches!(self, Assumption::Callee(_, Trust::Finite) | Assumption::Apart(_))
    }

    pub(super) fn is_on_table(&self) -> bool {
        match self {
            Assumption::AtCallsOf(_, inner) => inner.is_on_table(),
            _ => matches!(self, Assumption::Table(..)),
        }
    }

    /// The links that it takes to have no cycle.
    pub(super) fn acyclic_links(&self) -> Option<&Links> {
        match self {
            Assumption::Acyclic { along, .. } => Some(along),
            Assumption::AtCallsOf(_, inner) => inner.acyclic_links(),
            _ => None,
        }
    }

    /// The same, as a caller of `method` must state it. None for a precondition, which is an
    /// obligation at each call.
    pub(super) fn for_callers_of(&self, method: MethodId) -> Option<Assumption> {
        Some(match self {
            Assumption::Precondition(_) => return None,
            Assumption::Acyclic { .. }
            | Assumption::Tree { .. }
            | Assumption::Disjoint(_)
            | Assumption::Table(..) => Assumption::AtCallsOf(method, Box::new(self.clone())),
            _ => self.clone(),
        })
    }
}

impl Proved {
    pub(super) fn bounded(&self) -> Option<&Bounded> {
        self.bound.as_ref()?.as_ref().ok()
    }

    /// Whether it assumes something of the inputs, and not only of absent code.
    pub(super) fn restricts_inputs(&self) -> bool {
        !self.assumptions.iter().all(Assumption::spares_inputs)
    }

    /// Whether some input that a caller can make is left out. A cyclic one is no witness.
    pub(super) fn may_hang(&self) -> bool {
        let leaves_out = |assumption| {
            matches!(
                assumption,
                &Assumption::NoOverflow(_)
                    | &Assumption::Precondition(_)
                    | &Assumption::AtCallsOf(..)
                    | &Assumption::Table(..)
                    | &Assumption::Callee(_, Trust::Finite)
            )
        };
        self.assumptions.iter().any(leaves_out)
    }

    /// Whether it takes all that it finds to be acyclic, for want of a name for the structure.
    pub(super) fn trusts_whole_heap(&self) -> bool {
        let trusts = |mut assumption: &Assumption| {
            if let Assumption::AtCallsOf(_, inner) = assumption {
                assumption = inner;
            }
            matches!(assumption, Assumption::Acyclic { root, .. } if root == ANY_OBJECT)
        };
        self.assumptions.iter().any(trusts)
    }

    /// Whether more effort has nothing to gain.
    pub(super) fn is_complete(&self) -> bool {
        !self.restricts_inputs() && !matches!(self.bound, Some(Err(_)))
    }

    pub(super) fn has_stand_ins(&self) -> bool {
        self.bounded().is_some_and(|bounded| bounded.stand_ins > 0)
    }

    /// Less is better.
    pub(super) fn rank(&self) -> (bool, bool, bool, Option<Growth>, bool, usize) {
        let growth = self.bounded().map(|bounded| bounded.bound.growth());
        (
            self.restricts_inputs(),
            growth.is_none(),
            self.has_stand_ins(),
            growth,
            self.trusts_whole_heap(),
            self.assumptions.len(),
        )
    }
}

/// A loop in the way is better than a call, as a measure or a precondition may get past it.
pub(super) fn improves(new: Result<&Proved, &Obstacle>, old: Result<&Proved, &Obstacle>) -> bool {
    match (new, old) {
        (Ok(new), Ok(old)) => new.rank() < old.rank(),
        (Err(Obstacle::Loop { .. }), Err(Obstacle::Call { .. } | Obstacle::Gap { .. })) => true,
        (new, old) => new.is_ok() && old.is_err(),
    }
}

/// The better of two outcomes, and the first if they are alike.
pub(super) fn better(
    first: Result<Proved, Obstacle>,
    second: Result<Proved, Obstacle>,
) -> Result<Proved, Obstacle> {
    if improves(second.as_ref(), first.as_ref()) { second } else { first }
}
