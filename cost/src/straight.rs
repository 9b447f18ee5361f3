//! A bound for a program without loops, in one pass and with no polyhedra.
//!
//! Each variable gets a closed form that it does not exceed and a constant that it does not fall
//! below, from the constraints that its rule assumes. Where paths meet, each takes the weaker. A
//! constraint that is not used only lets more runs through, so the result bounds every run.

use bytebound_clauses::{Call, Charge, ProcId, Program, Role, Rule, Step, SummaryId};
use bytebound_polyhedra::{Constraint, Int, LinExpr, Var};

use crate::Bound;

/// What is known of an integer.
#[derive(Clone, Default)]
struct Limits {
    least: Option<Int>,
    /// On `nat(x)`, and on `nat(-x)`.
    above: Option<Bound>,
    below: Option<Bound>,
}

impl Limits {
    fn join(&self, other: &Limits) -> Limits {
        let max = |a: &Option<Bound>, b: &Option<Bound>| {
            let (a, b) = (a.as_ref()?, b.as_ref()?);
            Some(if a == b { a.clone() } else { a.max(b) })
        };
        Limits {
            least: self.least.clone().zip(other.least.clone()).map(|(a, b)| a.min(b)),
            above: max(&self.above, &other.above),
            below: max(&self.below, &other.below),
        }
    }
}

/// Some variables, and the most that has been spent.
#[derive(Clone)]
struct Point {
    vars: Vec<Limits>,
    spent: Bound,
}

impl Point {
    fn join_into(self, known: &mut Option<Point>) {
        *known = Some(match known.take() {
            None => self,
            Some(other) => Point {
                vars: self.vars.iter().zip(&other.vars).map(|(a, b)| a.join(b)).collect(),
                spent: self.spent.max(&other.spent),
            },
        });
    }

    /// A bound on `nat(expr)`.
    fn above(&self, expr: &LinExpr) -> Option<Bound> {
        let (mut parts, mut constant) = (Vec::new(), expr.constant().clone());
        for (var, factor) in expr.terms() {
            let own = &self.vars[var.index()];
            match &own.least {
                Some(least) if factor.signum() < 0 => constant = &constant + &(factor * least),
                _ => {
                    let limit = if factor.signum() < 0 { &own.below } else { &own.above };
                    parts.push(limit.as_ref()?.scale(&factor.abs().into()));
                }
            }
        }
        Some(Bound::sum(parts.into_iter().chain([Bound::number(constant.into())])))
    }

    fn least(&self, expr: &LinExpr) -> Option<Int> {
        expr.terms().iter().try_fold(expr.constant().clone(), |sum, (var, factor)| {
            let least = self.vars[var.index()].least.as_ref().filter(|_| factor.signum() > 0)?;
            Some(&sum + &(factor * least))
        })
    }

    fn limits(&self, expr: &LinExpr) -> Limits {
        match expr.as_var() {
            Some(var) => self.vars[var.index()].clone(),
            None => Limits {
                least: self.least(expr),
                above: self.above(expr),
                below: self.above(&-expr),
            },
        }
    }

    /// Gives limits to the variables that lack them.
    fn assume(&mut self, constraint: &Constraint) {
        for Constraint { expr, .. } in constraint.inequalities() {
            for (var, factor) in expr.terms().iter().filter(|(_, factor)| factor.abs().is_one()) {
                // `expr >= 0`, so the variable is at most `rest`, or at least `-rest`.
                let mut rest = expr.clone();
                rest.add_term(*var, -factor);
                let own = &self.vars[var.index()];
                if factor.signum() < 0 {
                    if own.above.is_none() {
                        self.vars[var.index()].above = self.above(&rest);
                    }
                } else {
                    let least = own.least.clone().max(self.least(&-&rest));
                    let below = own.below.clone().or_else(|| self.above(&rest));
                    (self.vars[var.index()].least, self.vars[var.index()].below) = (least, below);
                }
            }
        }
    }
}

/// Operations, and the frames of the stack, call nothing that is deeper than this.
const DEEPEST_CALL: usize = 4;

/// A cost that depends on no size, for a summary whose sizes have no limit.
type StandIn<'s> = &'s dyn Fn(SummaryId) -> Option<Bound>;

struct Pass<'p> {
    program: &'p Program,
    summaries: &'p [Bound],
    stand_in: StandIn<'p>,
}

/// Over the inputs of the entry. None if the program has a cycle, or a cost depends on a size that
/// has no limit. `summaries` are indexed by `SummaryId`.
pub fn straight_bound(program: &Program, summaries: &[Bound], stand_in: StandIn) -> Option<Bound> {
    let pass = Pass { program, summaries, stand_in };
    let input = |(at, param): (usize, &bytebound_clauses::Param)| {
        let own = LinExpr::from(Var::at(at));
        let below = if param.natural { Bound::default() } else { Bound::nat(&-&own) };
        Limits {
            least: param.natural.then_some(Int::ZERO),
            above: Some(Bound::nat(&own)),
            below: Some(below),
        }
    };
    let vars = program[program.entry].inputs.iter().enumerate().map(input).collect();
    let mut points = vec![None; program.procedures.len()];
    points[program.entry.index()] = Some(Point { vars, spent: Bound::default() });
    let mut total = Bound::default();
    for id in pass.in_order()? {
        let Some(start) = points[id.index()].take() else { continue };
        for rule in &program[id].rules {
            let jump = pass.jump_of(rule);
            let body = &rule.body[..rule.body.len() - usize::from(jump.is_some())];
            let end = pass.run(rule, body, start.clone(), 0)?;
            match jump {
                Some(jump) => {
                    let vars = jump.args.iter().map(|arg| end.limits(arg)).collect();
                    Point { vars, spent: end.spent }.join_into(&mut points[jump.callee.index()]);
                }
                None => total = total.max(&end.spent),
            }
        }
    }
    Some(total.simplified())
}

impl Pass<'_> {
    fn jump_of<'r>(&self, rule: &'r Rule) -> Option<&'r Call> {
        let Step::Call(call) = rule.body.last()? else { return None };
        let callee = &self.program[call.callee];
        (callee.role != Role::Operation && callee.place.is_some()).then_some(call)
    }

    /// Each procedure comes after those that jump to it.
    fn in_order(&self) -> Option<Vec<ProcId>> {
        let jumps =
            |id: ProcId| self.program[id].rules.iter().filter_map(|rule| self.jump_of(rule));
        let mut waiting = vec![0; self.program.procedures.len()];
        self.program.ids().flat_map(jumps).for_each(|jump| waiting[jump.callee.index()] += 1);
        let mut order: Vec<ProcId> =
            self.program.ids().filter(|id| waiting[id.index()] == 0).collect();
        let mut next = 0;
        while let Some(id) = order.get(next).copied() {
            for jump in jumps(id) {
                waiting[jump.callee.index()] -= 1;
                order.extend((waiting[jump.callee.index()] == 0).then_some(jump.callee));
            }
            next += 1;
        }
        (order.len() == waiting.len()).then_some(order)
    }

    fn run(&self, rule: &Rule, body: &[Step], mut point: Point, depth: usize) -> Option<Point> {
        point.vars.resize(rule.vars as usize, Limits::default());
        for step in body {
            match step {
                Step::Assume(constraint) => point.assume(constraint),
                Step::Spend(Charge::Units(units)) => {
                    point.spent = point.spent.add(&Bound::constant(*units))
                }
                Step::Spend(Charge::Summary(id, sizes)) => {
                    let cost = self.summaries[id.0 as usize].compose(&mut |expr| {
                        point.above(&expr.substitute(|var| &sizes[var.index()]))
                    });
                    point.spent = point.spent.add(&cost.or_else(|| (self.stand_in)(*id))?);
                }
                Step::Call(call) => self.call(call, &mut point, depth)?,
                _ => {}
            }
        }
        Some(point)
    }

    fn call(&self, call: &Call, point: &mut Point, depth: usize) -> Option<()> {
        (depth < DEEPEST_CALL).then_some(())?;
        let vars = call.args.iter().map(|arg| point.limits(arg)).collect();
        let (start, mut ends) = (Point { vars, spent: Bound::default() }, None);
        for rule in &self.program[call.callee].rules {
            let mut end = self.run(rule, &rule.body, start.clone(), depth + 1)?;
            end.vars.truncate(call.args.len() + call.results.len());
            end.join_into(&mut ends);
        }
        if let Some(end) = ends {
            // The cases of a fact also tell of their arguments.
            let vars =
                call.args.iter().map(LinExpr::as_var).chain(call.results.iter().copied().map(Some));
            for (var, own) in vars.zip(end.vars).filter_map(|(var, own)| Some((var?, own))) {
                point.vars[var.index()] = own;
            }
            point.spent = point.spent.add(&end.spent);
        }
        Some(())
    }
}
