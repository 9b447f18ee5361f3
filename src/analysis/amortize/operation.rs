//! One operation of an object, from its code to its cases.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use bytebound_abstract::{
    Breadth, Callee, Flow, Heap, Input, Kept, KeptSize, Lowered, NoSummaries, Overflow, Priced,
    Probe, Range, Request, Site, SizeSort, World, explore, lower,
};
use bytebound_cost::potential::{self, Case, Layout, cases_of};
use bytebound_cost::{Bound, Growth, Piecewise};
use bytebound_frontend::MethodId;
use bytebound_polyhedra::{Budget, Constraint, Var};

use super::short_loops::take_short_loops;
use crate::analysis::attempt::Model;
use crate::analysis::finding::{Assumption, Obstacle};
use crate::analysis::narrator::short_name;

/// The most steps of one exploration, and what each takes of a budget.
const MOST_RULES: usize = 40_000;
const STEPS_PER_RULE: u64 = 200;
/// The most inputs that a cost may read besides the object's sizes.
const MOST_INPUTS: usize = 8;
/// The limit on lengths under which no capacity comes near the end of an `int`.
pub(super) const LONGEST: i64 = 1 << 29;
/// A range up to this is worth a place in the cases.
const SMALL: i64 = 1 << 16;

/// A summary forgets the sizes that its method writes, so all code in view is inlined.
pub(super) fn flow_of(
    world: &World,
    method: MethodId,
    kept: Option<&Kept>,
    budget: &Budget,
) -> Result<Flow, Obstacle> {
    let steps = MOST_RULES.min((budget.remaining() / STEPS_PER_RULE) as usize);
    let request = Request {
        method,
        summaries: &NoSummaries,
        steps,
        heap: &kept.map_or_else(Heap::default, Kept::heap),
        recursive: &[],
        watch: None,
        probes_cycle: false,
        keeps_arguments: false,
        measures_result: false,
        kept,
        prepayment: None,
    };
    let flow = explore(world, request);
    let _ = budget.spend(flow.as_ref().map_or(steps, |flow| flow.steps) as u64 * STEPS_PER_RULE);
    let flow = flow.map_err(Obstacle::Unexplored)?;
    match flow.gaps.first() {
        Some(&(site, gap)) => Err(Obstacle::Gap { site, gap }),
        None => Ok(flow),
    }
}

/// With every guard, and with wrapping cases for this arithmetic.
pub(super) fn lowered(world: &World, flow: &Flow, wraps: &BTreeSet<Site>) -> Lowered {
    let overflows = wraps.iter().map(|site| (*site, Overflow::Wraps)).collect();
    lower(world, flow, &Model { overflows, ..Model::new(Breadth::Wide, &[]) }.lowering())
}

/// What the cases of an operation take for granted.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Premises {
    pub invariant: Vec<Constraint>,
    /// The arithmetic that may wrap. The rest is checked.
    pub wraps: BTreeSet<Site>,
    /// Whether no length is above [`LONGEST`].
    pub limits_lengths: bool,
}

pub(super) struct Runs {
    pub cases: Vec<Case>,
    pub ranges: Vec<Constraint>,
    /// The arithmetic that is taken not to overflow, without a proof.
    pub unproved: BTreeSet<Site>,
    /// The cost of the loops that the cases leave out.
    pub apart: Bound,
    /// Indexed by the places of the cases.
    pub lowered: Option<Lowered>,
}

pub(super) struct Operation {
    pub method: MethodId,
    pub is_constructor: bool,
    pub flow: Result<Flow, Obstacle>,
    pub layout: Layout,
    /// The layout's inputs, each with its index among the flow graph's.
    pub inputs: Vec<(usize, Input)>,
    /// The unknown costs that its cases count as 1.
    pub unknown_costs: BTreeSet<String>,
    prices: Vec<Option<Piecewise>>,
    /// The same as bounds, with the class of the loops that are bounded apart, if its promise allows for any.
    short_loops: Option<(Vec<Bound>, Growth)>,
    checked: BTreeSet<Site>,
    known: RefCell<BTreeMap<Premises, Rc<Runs>>>,
}

impl Operation {
    pub(super) fn new(
        world: &World,
        kept: &Kept,
        method: MethodId,
        promise: Option<&str>,
        budget: &Budget,
    ) -> Operation {
        let flow = flow_of(world, method, Some(kept), budget);
        let (mut inputs, mut bounds, mut checked) = (Vec::new(), Vec::new(), BTreeSet::new());
        if let Ok(flow) = &flow {
            let lowered = lowered(world, flow, &BTreeSet::new());
            let is_given = |(at, input): &(usize, Input)| {
                lowered.reads[*at] && kept.sizes.iter().all(|own| own.size != input.size)
            };
            let all = flow.inputs.iter().cloned().enumerate();
            inputs = all.filter(is_given).take(MOST_INPUTS).collect();
            checked = lowered.checked();
            flow.costs.iter().for_each(|priced| bounds.push(bound_of(priced, &bounds)));
        }
        let is_short = |own: &Growth| *own > Growth::CONSTANT && *own < Growth::LINEAR;
        let class = promise.and_then(Growth::named).filter(is_short);
        let unknown = bounds.iter().flatten().flat_map(Bound::unknown_costs).map(str::to_owned);
        Operation {
            method,
            is_constructor: &*world.classes.method(method).reference.name == "<init>",
            flow,
            layout: Layout { sizes: kept.sizes.len(), inputs: inputs.len() },
            inputs,
            unknown_costs: unknown.collect(),
            prices: bounds.iter().map(|bound| bound.as_ref()?.piecewise()).collect(),
            short_loops: bounds.iter().cloned().collect::<Option<_>>().zip(class),
            checked,
            known: RefCell::default(),
        }
    }

    /// Whether it may change any object that is older than the call.
    pub(super) fn writes(&self) -> bool {
        self.flow.as_ref().map_or(true, |flow| flow.behaviour.writes_anything())
    }

    pub(super) fn is_spared(&self) -> bool {
        self.flow.as_ref().is_ok_and(|flow| !flow.spared_throws.is_empty())
    }

    /// What its exploration assumes of code that is not in view.
    pub(super) fn assumptions(&self) -> BTreeSet<Assumption> {
        let Ok(flow) = &self.flow else { return BTreeSet::new() };
        let assumed = flow.calls.iter().filter_map(|(callee, _)| match callee {
            Callee::Assumed(method, trust) => Some(Assumption::Callee(method.clone(), *trust)),
            Callee::Summarised(_) => None,
        });
        let spared = flow.spared_throws.iter().copied().map(Assumption::NoThrow);
        assumed
            .chain(spared)
            .chain(flow.assumes_apart.then_some(Assumption::Apart(self.method)))
            .collect()
    }

    /// The names of the lengths among its sizes and inputs.
    pub(super) fn lengths<'o>(&'o self, kept: &'o Kept) -> impl Iterator<Item = (Var, &'o str)> {
        let own = kept.sizes.iter().map(|own| (own.sort == SizeSort::Length, &*own.name));
        let given = self.inputs.iter().map(|(_, input)| (input.size.is_length(), &*input.name));
        let all = own.chain(given).enumerate();
        all.filter_map(|(at, (is_length, name))| is_length.then_some((Var::at(at), name)))
    }

    /// One that runs out of steps has a single case, which allows anything.
    pub(super) fn runs(
        &self,
        world: &World,
        kept: &Kept,
        premises: &Premises,
        budget: &Budget,
    ) -> Rc<Runs> {
        let invariant = if self.is_constructor { Vec::new() } else { premises.invariant.clone() };
        let premises = Premises { invariant, wraps: &premises.wraps & &self.checked, ..*premises };
        let mut known = self.known.borrow_mut();
        let find = |premises: &Premises| Rc::new(self.find_runs(world, kept, premises, budget));
        known.entry(premises).or_insert_with_key(find).clone()
    }

    fn find_runs(&self, world: &World, kept: &Kept, premises: &Premises, budget: &Budget) -> Runs {
        let given = self.inputs.iter().map(|(_, input)| input.range);
        let (mut assumed, mut ranges) = (premises.invariant.clone(), Vec::new());
        for (at, range) in kept.sizes.iter().map(|own| own.range).chain(given).enumerate() {
            let Range { least, greatest } = range;
            let limits =
                [Constraint::ge(Var::at(at), least), Constraint::le(Var::at(at), greatest)];
            for (limit, value) in limits.into_iter().zip([least, greatest]) {
                if (-SMALL..=SMALL).contains(&value) {
                    assumed.push(limit);
                } else if world.wraps() && range != Range::SIZE {
                    ranges.push(limit);
                }
            }
        }
        let lengths = self.lengths(kept).filter(|_| premises.limits_lengths);
        ranges.extend(lengths.map(|(length, _)| Constraint::le(length, LONGEST)));
        let mut lowered = self.flow.as_ref().ok().map(|flow| lowered(world, flow, &premises.wraps));
        let apart =
            lowered.as_mut().and_then(|own| self.take_short_loops(kept, own)).unwrap_or_default();
        let outcome = lowered.as_ref().and_then(|lowered| {
            let operation = potential::Operation {
                program: &lowered.program,
                layout: self.layout,
                inputs: &Vec::from_iter(self.inputs.iter().map(|(at, _)| *at)),
                entry: &Probe::Entry.name(),
                exit: &Probe::Exit.name(),
                prices: &self.prices,
                ranges: &ranges,
            };
            let find = |budget: &Budget| cases_of(&operation, &assumed, budget);
            let outcome = budget.capped(budget.remaining() / 8, find).ok()?;
            Some((outcome.cases, outcome.unproved.iter().map(|id| lowered.check(*id)).collect()))
        });
        let lowered = lowered.filter(|_| outcome.is_some());
        let (cases, unproved) =
            outcome.unwrap_or_else(|| (vec![Case::arbitrary()], BTreeSet::new()));
        Runs { cases, ranges, unproved, apart, lowered }
    }

    /// Their bound, over the sizes and inputs of the layout.
    fn take_short_loops(&self, kept: &Kept, lowered: &mut Lowered) -> Option<Bound> {
        let ((summaries, most), flow) = (self.short_loops.as_ref()?, self.flow.as_ref().ok()?);
        let mut program = lowered.program.clone();
        let bound = take_short_loops(&mut program, summaries, *most);
        let position = |input: Var| {
            let is_it = |own: &KeptSize| {
                own.sort <= SizeSort::Length && own.size == flow.inputs[input.index()].size
            };
            let given = || self.inputs.iter().position(|(at, _)| *at == input.index());
            kept.sizes.iter().position(is_it).or_else(|| Some(kept.sizes.len() + given()?))
        };
        bound.sizes().into_iter().all(|input| position(input).is_some()).then_some(())?;
        lowered.program = program;
        Some(bound.rename(|input| Var::at(position(input).unwrap_or(0))))
    }
}

/// None for a cost that needs a summary.
fn bound_of(priced: &Priced, earlier: &[Option<Bound>]) -> Option<Bound> {
    let of_callee = |callee: &Callee| match callee {
        Callee::Assumed(method, _) => Some(Bound::unknown_cost(&short_name(method))),
        Callee::Summarised(_) => None,
    };
    match priced {
        Priced::Call(callee) => of_callee(callee),
        Priced::Max(_) => None,
        Priced::Sum(parts) => parts.iter().try_fold(Bound::default(), |sum, (at, times)| {
            Some(sum.add(&earlier[*at].as_ref()?.mul(&Bound::constant(*times))))
        }),
        Priced::Formula { text, sizes, times, .. } => {
            let var = |name: &str| sizes.iter().position(|size| size == name).map(Var::at);
            let formula = Bound::parse(text, var).ok()?;
            times.as_ref().map_or(Some(formula.clone()), |own| Some(formula.mul(&of_callee(own)?)))
        }
    }
}
