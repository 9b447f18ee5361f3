//! The greatest value that an expression takes in one visit to a region.
//!
//! The first try is a linear function that is at least the expression and never rises. Failing
//! that, each variable is followed back through the calls. Variables that feed each other hold at
//! most the greatest value that comes from elsewhere, plus all that is added on the way, times all
//! the factors on the way (as in Brockschmidt et al. 2016, with the sums of Sinn et al. 2017).
//! A thorough search goes on to the closed form of the expression, in this loop or an inner one.

use std::rc::Rc;

use bytebound_clauses::{ProcId, Target, strong_components};
use bytebound_polyhedra::{Int, LinExpr, Rational, Var};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Bound;
use crate::claims::Sharing;
use crate::form::Function;
use crate::region::Region;
use crate::system::{CostSystem, EqId};
use crate::total::{Tally, add_each, join_each};

/// A parameter of a location, or with the sign -1 its negation.
type Signed = (ProcId, Var, i64);

/// By entry of the region.
type Maximum = Option<Rc<[Bound]>>;

/// What one call in the region passes for a signed parameter.
struct Inflow {
    equation: EqId,
    value: LinExpr,
    /// Over the parameters of the equation's source, and if possible those that are not raised.
    bound: Bound,
}

/// A search that is under way is recorded as failed, which cuts circular ones short.
#[derive(Default)]
pub(crate) struct MaximumMemo {
    of_exprs: FxHashMap<(EqId, LinExpr), Maximum>,
    /// The functions that were found to be above an expression at some equation of a location.
    above: FxHashMap<(ProcId, LinExpr), Vec<Function>>,
    of_params: FxHashMap<Signed, Maximum>,
    raised: Option<FxHashSet<Signed>>,
    inflows: FxHashMap<Signed, Option<Rc<[Inflow]>>>,
}

impl<'a> CostSystem<'a> {
    /// By entry, the greatest cost of one application of an equation that starts in the region.
    pub fn greatest_cost(&self, region: &Region<'a>, id: EqId, cost: &Bound) -> Option<Vec<Bound>> {
        let at = |entry: usize| {
            self.spend(cost.work())?;
            cost.compose(&mut |expr| Some(self.maximum(region, id, expr)?[entry].clone()))
        };
        (0..region.entries.len()).map(at).collect()
    }

    /// Of `nat(expr)`, over the applications of an equation that starts in the region.
    pub fn maximum(&self, region: &Region<'a>, id: EqId, expr: &LinExpr) -> Maximum {
        let key = (id, expr.clone());
        if let Some(known) = region.maxima.borrow().of_exprs.get(&key) {
            return known.clone();
        }
        region.maxima.borrow_mut().of_exprs.insert(key.clone(), None);
        let found: Maximum = self.nested(|| self.find_maximum(region, id, expr)).map(Rc::from);
        region.maxima.borrow_mut().of_exprs.insert(key, found.clone());
        found
    }

    fn find_maximum(&self, region: &Region<'a>, id: EqId, expr: &LinExpr) -> Option<Vec<Bound>> {
        if let Some(limit) = self.small_limit(id, expr) {
            return Some(vec![Bound::number(limit.into()); region.entries.len()]);
        }
        let mut best: Option<(Vec<Bound>, f64)> = None;
        let thorough = [Self::by_closed_form, Self::by_inner_loop].into_iter();
        let usual = [Self::own_start, Self::falling_above, Self::by_params].into_iter();
        for method in usual.chain(thorough.filter(|_| self.is_thorough)) {
            let Some(bounds) = method(self, region, id, expr) else { continue };
            let estimate = self.estimate(region, &bounds);
            if self.is_modest(estimate) {
                return Some(bounds);
            }
            if best.as_ref().is_none_or(|(_, best)| estimate < *best) {
                best = Some((bounds, estimate));
            }
        }
        best.map(|(bounds, _)| bounds)
    }

    /// Whether the region has one location, and every call visibly leaves `expr` as it is.
    pub fn is_steady(&self, region: &Region<'a>, id: EqId, expr: &LinExpr) -> bool {
        self.every_change(region, id, expr, Int::is_zero)
    }

    fn every_change(
        &self,
        region: &Region<'a>,
        id: EqId,
        expr: &LinExpr,
        test: fn(&Int) -> bool,
    ) -> bool {
        let mut calls = region.equations.iter().flat_map(|id| self.calls_in(region, *id));
        region.locations.len() == 1
            && self.is_over_params(id, expr)
            && calls.all(|call| (expr.at(&call.args) - expr).as_constant().is_some_and(test))
    }

    fn own_start(&self, region: &Region<'a>, id: EqId, expr: &LinExpr) -> Option<Vec<Bound>> {
        self.every_change(region, id, expr, |change| change.signum() <= 0)
            .then(|| vec![Bound::nat(expr)])
    }

    /// The rules of a location often share an expression, and the costs of alternatives are joined.
    /// So a function that was found for one of them is tried for the next before a new one is sought.
    fn falling_above(&self, region: &Region<'a>, id: EqId, expr: &LinExpr) -> Option<Vec<Bound>> {
        let source = self.equation(id).source;
        let key = (source, expr.clone());
        let is_above = |f: &&Function| {
            self.entails(id, &(f.numerator(region, source) - expr * f.unit.clone()))
        };
        if let Some(known) = region.maxima.borrow().above.get(&key)
            && let Some(function) = known.iter().find(is_above)
        {
            return Some(function.at_entries(region));
        }
        let function = self.function_above(region, id, expr, Sharing::Copied)?;
        let bounds = function.at_entries(region);
        if self.is_modest(self.estimate(region, &bounds)) {
            region.maxima.borrow_mut().above.entry(key).or_default().push(function);
        }
        Some(bounds)
    }

    fn by_params(&self, region: &Region<'a>, id: EqId, expr: &LinExpr) -> Option<Vec<Bound>> {
        let source = self.equation(id).source;
        let local = self.over_params(id, &Bound::nat(expr), Some(region))?;
        let term_by_term = |part: &LinExpr, entry: usize| {
            let constant = Bound::number(part.constant().clone().into());
            part.terms().iter().try_fold(constant, |sum, (var, factor)| {
                let alone = *var * factor.signum();
                let most = if alone == *expr { None } else { self.maximum(region, id, &alone) };
                let most =
                    most.or_else(|| self.param_maximum(region, (source, *var, factor.signum())))?;
                Some(sum.add(&most[entry].scale(&factor.abs().into())))
            })
        };
        (0..region.entries.len())
            .map(|entry| local.compose(&mut |part| term_by_term(part, entry)))
            .collect()
    }

    /// The greatest value in one visit to the inner loop where the equation starts, at the greatest
    /// values that such a visit starts with.
    fn by_inner_loop(&self, region: &Region<'a>, id: EqId, expr: &LinExpr) -> Option<Vec<Bound>> {
        let mut loops = self.cut(region)?.rest.iter().filter_map(|part| part.region.as_deref());
        let inner = loops.find(|inner| inner.contains(self.equation(id).source))?;
        let within = self.maximum(inner, id, expr)?;
        let from = |entry: &ProcId| Some(&within[inner.entries.binary_search(entry).ok()?]);
        let direct = |entry| from(entry).cloned().unwrap_or_default();
        let mut greatest: Vec<Bound> = region.entries.iter().map(direct).collect();
        for (caller, call) in &inner.entering {
            if region.equations.binary_search(caller).is_ok() {
                let here =
                    from(&call.location)?.substitute(|param| call.args[param.index()].clone());
                join_each(&mut greatest, &self.greatest_cost(region, *caller, &here)?);
            }
        }
        Some(greatest)
    }

    /// Whether a call in the region may pass more for this parameter than some parameter had.
    pub fn is_raised(&self, region: &Region<'a>, location: ProcId, var: Var, sign: i64) -> bool {
        let mut memo = region.maxima.borrow_mut();
        memo.raised
            .get_or_insert_with(|| self.raised_params(region))
            .contains(&(location, var, sign))
    }

    fn raised_params(&self, region: &Region<'a>) -> FxHashSet<Signed> {
        let mut raised = FxHashSet::default();
        loop {
            let known = raised.len();
            for &id in &region.equations {
                let source = self.equation(id).source;
                for call in self.calls_in(region, id) {
                    for (index, arg, sign) in call
                        .args
                        .iter()
                        .enumerate()
                        .flat_map(|(i, arg)| [(i, arg, 1), (i, arg, -1)])
                    {
                        let is_kept = match arg.terms() {
                            [] => true,
                            [(var, factor)] => {
                                factor.is_one()
                                    && arg.constant().signum() != sign
                                    && var.index() < self.arity(source)
                                    && !raised.contains(&(source, *var, sign))
                            }
                            _ => false,
                        };
                        if !is_kept {
                            raised.insert((call.location, Var::at(index), sign));
                        }
                    }
                }
            }
            if raised.len() == known {
                return raised;
            }
        }
    }

    fn inflows(&self, region: &Region<'a>, param: Signed) -> Option<Rc<[Inflow]>> {
        if let Some(known) = region.maxima.borrow().inflows.get(&param) {
            return known.clone();
        }
        let (location, var, sign) = param;
        let calls = self.callers[location.index()]
            .iter()
            .filter(|(id, _)| region.equations.binary_search(id).is_ok());
        let inflow = |(id, call): &(EqId, &Target)| {
            let value = &call.args[var.index()] * sign;
            Some(Inflow {
                equation: *id,
                bound: self.over_params(*id, &Bound::nat(&value), Some(region))?,
                value,
            })
        };
        let found: Option<Rc<[_]>> = calls.map(inflow).collect();
        region.maxima.borrow_mut().inflows.insert(param, found.clone());
        found
    }

    /// The parameters that both feed `param` and are fed by it, and itself.
    fn circuit(&self, region: &Region<'a>, param: Signed) -> Option<Vec<Signed>> {
        let (mut params, mut edges) = (vec![param], Vec::new());
        let mut next = 0;
        while let Some(&fed) = params.get(next) {
            for Inflow { equation: id, bound, .. } in
                self.inflows(region, fed).iter().flat_map(|inflows| inflows.iter())
            {
                self.spend(params.len())?;
                for (var, sign) in bound.signed_sizes() {
                    let feeder = (self.equation(*id).source, var, sign);
                    let known = params.iter().position(|other| *other == feeder);
                    edges.push((next, known.unwrap_or(params.len())));
                    params.extend(known.is_none().then_some(feeder));
                }
            }
            next += 1;
        }
        let circuit =
            strong_components(params.len(), edges).into_iter().find(|part| part.contains(&0))?;
        Some(circuit.into_iter().map(|index| params[index]).collect())
    }

    fn param_maximum(&self, region: &Region<'a>, param: Signed) -> Maximum {
        if let Some(known) = region.maxima.borrow().of_params.get(&param) {
            return known.clone();
        }
        let circuit = self.circuit(region, param)?;
        let record = |maximum: &Maximum| {
            region
                .maxima
                .borrow_mut()
                .of_params
                .extend(circuit.iter().map(|param| (*param, maximum.clone())));
        };
        record(&None);
        let found = self.circuit_maximum(region, &circuit).map(Rc::from);
        record(&found);
        found
    }

    fn circuit_maximum(&self, region: &Region<'a>, circuit: &[Signed]) -> Option<Vec<Bound>> {
        let at_entry = |entry: &ProcId| {
            let here = circuit.iter().filter(|(location, ..)| location == entry);
            here.fold(Bound::default(), |most, (_, var, sign)| {
                most.max(&Bound::nat(&(*var * *sign)))
            })
        };
        let mut greatest: Vec<Bound> = region.entries.iter().map(at_entry).collect();
        let (mut additions, mut multiplications) =
            (Tally::new(self, false), Tally::new(self, false));
        let mut steepest = Rational::ONE;
        for &param in circuit {
            for Inflow { equation: id, value, bound } in self.inflows(region, param)?.iter() {
                let source = self.equation(*id).source;
                let is_member = |var, sign| circuit.contains(&(source, var, sign));
                let (factor, mut rest) = bound.split_off(&is_member)?;
                // What is added can be summed as a series if it is not replaced by its maximum.
                if !factor.is_zero()
                    && self.is_over_params(*id, value)
                    && rest.as_number().is_none()
                {
                    let exact = Bound::nat(value).split_off(&is_member);
                    rest =
                        exact.filter(|(same, _)| *same == factor).map_or(rest, |(_, exact)| exact);
                }
                if factor.is_zero() {
                    join_each(&mut greatest, &self.greatest_cost(region, *id, &rest)?);
                    continue;
                }
                let is_void = |expr: &LinExpr| self.entails(*id, &-expr);
                let rest = rest.compose(&mut |e| {
                    Some(if is_void(e) { Bound::default() } else { Bound::nat(e) })
                })?;
                additions.costs[*id] = additions.costs[*id].max(&rest);
                if factor > Rational::ONE {
                    multiplications.costs[*id] = Bound::constant(1);
                    steepest = steepest.max(factor);
                }
            }
        }
        add_each(&mut greatest, &additions.sum_region(region, None)?);
        let times = multiplications.sum_region(region, None)?;
        Some(
            greatest
                .iter()
                .zip(times)
                .map(|(most, times)| most.mul(&times.exponential(&steepest)))
                .collect(),
        )
    }
}
