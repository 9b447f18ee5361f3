//! A rough guess at how large each variable gets, in each direction.
//!
//! Bounds are built from the inside out, before it is known what their variables will be replaced
//! by. The guesses steer that choice towards variables that have small bounds. No result rests on
//! them.

use bytebound_clauses::{Equation, ProcId, Target};
use bytebound_polyhedra::{Int, LinExpr, Var};

use crate::Bound;
use crate::bound::{ARBITRARY, VAST, approximate};
use crate::region::Region;
use crate::system::{CostSystem, EqId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Extent {
    Constant,
    /// Linear in the sizes at entry.
    Size,
    /// Raised in a loop, or multiplied.
    Grown,
    /// Arbitrary, or limited only by a huge constant.
    Wild,
}

/// By variable, how far it goes down and up.
type Ranges = Vec<[Extent; 2]>;

pub(crate) struct Extents {
    at_location: Vec<Ranges>,
    /// Where the guard holds.
    in_equation: Vec<Ranges>,
}

/// Guesses settle long before this on all but contrived systems.
const MOST_PASSES: usize = 8;

fn side(sign: i64) -> usize {
    usize::from(sign > 0)
}

impl CostSystem<'_> {
    pub fn param_extent(&self, location: ProcId, var: Var, sign: i64) -> Extent {
        if location == self.relations.entry {
            return Extent::Size;
        }
        self.extents().at_location[location.index()][var.index()][side(sign)]
    }

    pub fn local_extent(&self, id: EqId, var: Var, sign: i64) -> Extent {
        self.extents().in_equation[id][var.index()][side(sign)]
    }

    /// What a variable of this extent counts for in the objective of a linear program.
    pub fn weight(&self, extent: Extent) -> i64 {
        match extent {
            Extent::Constant => 4,
            Extent::Size => self.typical_size,
            Extent::Grown => self.typical_size * self.typical_size / 4,
            Extent::Wild => 1 << 34,
        }
    }

    /// A guess at the greatest value of `bound` at a call, for comparing it with others.
    pub fn estimate_at(&self, bound: &Bound, id: EqId, call: &Target) -> f64 {
        bound.estimate(&|expr| {
            let expr = expr.at(&call.args);
            let term = |(var, factor): &(Var, Int)| {
                let size = match self.local_extent(id, *var, factor.signum()) {
                    Extent::Wild => ARBITRARY * 1e5,
                    extent => self.weight(extent) as f64,
                };
                size * approximate(factor)
            };
            let constant =
                if expr.constant().signum() > 0 { approximate(expr.constant()) } else { 0.0 };
            expr.terms().iter().map(term).sum::<f64>() + constant
        })
    }

    /// As [`CostSystem::estimate_at`], over all ways into a region. The bounds are by entry.
    pub fn estimate(&self, region: &Region, bounds: &[Bound]) -> f64 {
        let at = |(id, call): &(EqId, &Target)| {
            let entry = region.entries.partition_point(|entry| *entry < call.location);
            self.estimate_at(&bounds[entry], *id, call)
        };
        region.entering.iter().map(at).fold(0.0, f64::max)
    }

    /// Whether an estimate is that of a linear bound, so that looking further is not worth it.
    pub fn is_modest(&self, estimate: f64) -> bool {
        estimate < self.weight(Extent::Grown) as f64
    }

    fn extents(&self) -> &Extents {
        self.extents.get_or_init(|| self.guess_extents())
    }

    fn guess_extents(&self) -> Extents {
        let locations = self.relations.locations.iter();
        let mut at_location: Vec<Ranges> =
            locations.map(|location| vec![[Extent::Constant; 2]; location.params.len()]).collect();
        at_location[self.relations.entry.index()].fill([Extent::Size; 2]);
        let mut in_equation = vec![Ranges::new(); self.relations.equations.len()];
        for part in self.outermost().iter().rev() {
            let inside = part.region.as_ref().map_or(&[][..], |region| &region.equations);
            let mut propagate = |id: EqId| {
                let equation = self.equation(id);
                let (ranges, caps) =
                    self.under_guard(equation, &at_location[equation.source.index()]);
                let mut changed = false;
                for call in &equation.calls {
                    let repeats = part.locations.binary_search(&call.location).is_ok();
                    for (arg, known) in
                        call.args.iter().zip(&mut at_location[call.location.index()])
                    {
                        for sign in [-1, 1] {
                            let mut extent = self.extent_of(arg, sign, None, &ranges);
                            if repeats && may_raise(arg, sign) {
                                let capped = self.extent_of(arg, sign, None, &caps);
                                extent = extent.max(capped.min(Extent::Grown));
                            }
                            changed |= extent > known[side(sign)];
                            known[side(sign)] = extent.max(known[side(sign)]);
                        }
                    }
                }
                in_equation[id] = ranges;
                changed
            };
            for _ in 0..MOST_PASSES {
                if inside.iter().filter(|id| propagate(**id)).count() == 0 {
                    break;
                }
            }
            part.exits.iter().for_each(|id| _ = propagate(*id));
        }
        Extents { at_location, in_equation }
    }

    /// The extents of an equation's variables, and those that its guard alone gives.
    fn under_guard(&self, equation: &Equation, params: &Ranges) -> (Ranges, Ranges) {
        let mut ranges = params.clone();
        ranges.resize(equation.vars as usize, [Extent::Wild; 2]);
        let mut caps = vec![[Extent::Wild; 2]; ranges.len()];
        for _ in 0..MOST_PASSES {
            let mut changed = false;
            let mut limit = |ranges: &mut Ranges, var: Var, sign: i64, extent: Extent| {
                let (range, cap) = (&mut ranges[var.index()], &mut caps[var.index()]);
                changed |= extent < range[side(sign)];
                range[side(sign)] = extent.min(range[side(sign)]);
                cap[side(sign)] = extent.min(cap[side(sign)]);
            };
            for constraint in &equation.guard {
                // A quotient takes its extent from the dividend, and so is no cap on that.
                let is_quotient =
                    |(var, factor): &(Var, Int)| var.index() >= params.len() && !factor.is_unit();
                let divides =
                    constraint.is_equality && constraint.expr.terms().iter().any(is_quotient);
                for sign in [1, -1].into_iter().take(1 + usize::from(constraint.is_equality)) {
                    for (var, factor) in constraint.expr.terms() {
                        if divides && var.index() < params.len() {
                            continue;
                        }
                        let extent = self.extent_of(&constraint.expr, sign, Some(*var), &ranges);
                        limit(&mut ranges, *var, -sign * factor.signum(), extent);
                    }
                }
            }
            for product in &equation.products {
                let Some(result) = product.result.as_var() else { continue };
                let of = |factor| [-1, 1].map(|sign| self.extent_of(factor, sign, None, &ranges));
                let widest = |factor| of(factor)[0].max(of(factor)[1]);
                let extent = match (widest(&product.left), widest(&product.right)) {
                    (Extent::Size, Extent::Size) => Extent::Grown,
                    (left, right) => left.max(right),
                };
                [-1, 1].into_iter().for_each(|sign| limit(&mut ranges, result, sign, extent));
            }
            if !changed {
                break;
            }
        }
        (ranges, caps)
    }

    /// How far `sign * expr` goes up, leaving out one variable.
    fn extent_of(&self, expr: &LinExpr, sign: i64, except: Option<Var>, ranges: &Ranges) -> Extent {
        let constant = match expr.constant() {
            constant if constant.signum() != sign => Extent::Constant,
            constant if constant.abs() < Int::from(self.typical_size) => Extent::Constant,
            constant if constant.abs() < Int::from(VAST) => Extent::Size,
            _ => Extent::Wild,
        };
        let terms = expr.terms().iter().filter(|(var, _)| Some(*var) != except);
        terms
            .map(|(var, factor)| ranges[var.index()][side(sign * factor.signum())])
            .fold(constant, Ord::max)
    }
}

/// Whether `sign * arg` is more than one variable, plus nothing positive.
fn may_raise(arg: &LinExpr, sign: i64) -> bool {
    match arg.terms() {
        [] => false,
        [(_, factor)] => !factor.is_unit() || arg.constant().signum() == sign,
        _ => true,
    }
}
