//! Lowers one path to a rule, and to one more for each overflow check on it.
//!
//! A check gets a rule of its own that stops there. It must be asked even where the rest of the
//! path is impossible over unbounded integers, since an overflow is what would make that possible.
//! An operation is placed just before its first use, so that the check knows the most.

use bytebound_clauses::{Call, Charge, CheckId, ProcId, Product, Role, Rule, Step, SummaryId};
use bytebound_frontend::rules::BinaryOp;
use bytebound_polyhedra::{Constraint, LinExpr, Var};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::operations::{self, Cases, Operands};
use super::slice::{select, vars_of};
use super::stack::Above;
use super::{Lowerer, Overflow};
use crate::flow::{Arithmetic, End, Item, Operation, Path, Term, input_index, input_var};
use crate::members::Site;
use crate::range::Range;

/// A bound up to this is worth a place in the invariants.
const SMALL_BOUND: i64 = 1 << 16;

pub(super) struct RuleBuilder<'b, 'l> {
    lowerer: &'b mut Lowerer<'l>,
    block: usize,
    /// The rule's variable for each of the path's.
    renamed: FxHashMap<Var, Var>,
    /// The operations that nothing has used yet, in order.
    postponed: Vec<Arithmetic>,
    outputs: Vec<Var>,
    rule: Rule,
    checks: Vec<Rule>,
    /// Whether anything will read the ranges of types: the invariants, or a check on this path.
    hints: bool,
}

impl<'b, 'l> RuleBuilder<'b, 'l> {
    pub(super) fn build(
        lowerer: &'b mut Lowerer<'l>,
        block: usize,
        path: &Path,
        kept: &[bool],
    ) -> Vec<Rule> {
        let own = lowerer.slice.params[block].iter().enumerate().filter(|(_, kept)| **kept);
        let inputs = lowerer.inputs[block].iter().map(|input| input_var(*input));
        let params = own.map(|(param, _)| Var::at(param)).chain(inputs);
        let renamed: FxHashMap<Var, Var> = params.zip((0..).map(Var)).collect();
        let outputs = lowerer.outputs_of(block).iter().filter(|kept| **kept).count();
        let vars = renamed.len() + outputs;
        let outputs = (renamed.len()..vars).map(Var::at).collect();
        let rule = Rule { vars: Var::at(vars).0, body: Vec::with_capacity(8) };
        let (postponed, checks) = Default::default();
        let may_check = select(&path.items, kept).any(|item| matches!(item, Item::Arithmetic(_)));
        let hints = lowerer.wrapping && (lowerer.lowering.ranges || may_check);
        let mut builder =
            RuleBuilder { lowerer, block, renamed, postponed, outputs, rule, checks, hints };
        builder.state_what_holds_on_entry();
        select(&path.items, kept).for_each(|item| builder.item(item));
        builder.end(path);
        if !builder.lowerer.lowering.ranges {
            builder.rule.body.retain(|step| !matches!(step, Step::Hint(_)));
        }
        builder.checks.into_iter().chain([builder.rule]).collect()
    }

    fn state_what_holds_on_entry(&mut self) {
        if self.block == 0 {
            let settings = &self.lowerer.slice.settings;
            let is_needed = |assumed: &&Constraint| {
                assumed.expr.vars().any(|input| !settings.contains_key(&input.index()))
            };
            let assumptions = self.lowerer.lowering.assumptions.iter().filter(is_needed);
            self.rule.body.extend(assumptions.cloned().map(Step::Assume));
        }
        if self.lowerer.flow.blocks[self.block].role != Role::Block {
            self.rule.body.extend(self.param_ranges());
        }
    }

    fn param_ranges(&self) -> Vec<Step> {
        let params = self.lowerer.params(self.block).enumerate();
        let slice = &self.lowerer.slice;
        let is_read = |input: &usize| slice.inputs[*input] && !slice.settings.contains_key(input);
        let used = params.filter(|(at, _)| self.block > 0 || is_read(at));
        used.flat_map(|(at, (_, range))| self.range_steps(Var::at(at), range)).collect()
    }

    fn range_steps(&self, var: Var, range: Range) -> impl Iterator<Item = Step> + use<> {
        let hints = self.hints;
        type Comparison = fn(Var, i64) -> Constraint;
        let limits: [(i64, Comparison); 2] =
            [(range.least, Constraint::ge), (range.greatest, Constraint::le)];
        limits.into_iter().filter_map(move |(limit, compare)| {
            if (-SMALL_BOUND..=SMALL_BOUND).contains(&limit) {
                Some(Step::Assume(compare(var, limit)))
            } else {
                (hints && range != Range::SIZE).then(|| Step::Hint(compare(var, limit)))
            }
        })
    }

    fn new_var(&mut self) -> Var {
        self.rule.vars += 1;
        Var(self.rule.vars - 1)
    }

    fn define(&mut self, var: Var) -> Var {
        let own = self.new_var();
        self.renamed.insert(var, own);
        own
    }

    fn var(&mut self, var: Var) -> Var {
        if let Some(own) = self.renamed.get(&var) {
            return *own;
        }
        // Chains of operations can be long, so what this one needs is gathered without recursion.
        let (mut wanted, mut due) = (vec![var], Vec::new());
        for at in (0..self.postponed.len()).rev() {
            if wanted.contains(&self.postponed[at].result) {
                let arithmetic = self.postponed.remove(at);
                wanted.extend(arithmetic.operands.iter().filter_map(|term| term.var()));
                due.push(arithmetic);
            }
        }
        due.iter().rev().for_each(|arithmetic| self.arithmetic(arithmetic));
        self.renamed.get(&var).copied().unwrap_or_else(|| self.define(var))
    }

    fn term(&mut self, term: Term) -> LinExpr {
        let Some(var) = term.var() else { return term.into() };
        let setting = input_index(var).and_then(|input| self.lowerer.slice.settings.get(&input));
        setting.copied().map_or_else(|| self.var(var).into(), LinExpr::from)
    }

    fn constraint(&mut self, constraint: &Constraint) -> Constraint {
        match self.lowerer.slice.settings.is_empty() {
            true => constraint.rename(|var| self.var(var)),
            false => constraint.substitute(|var| self.term(Term::Var(var))),
        }
    }

    fn assume(&mut self, all: &[Constraint]) {
        let all: SmallVec<[_; 2]> =
            all.iter().map(|one| Step::Assume(self.constraint(one))).collect();
        self.rule.body.extend(all);
    }

    fn item(&mut self, item: &Item) {
        match item {
            Item::Unknown(var, range) => {
                let var = self.define(*var);
                self.rule.body.extend(self.range_steps(var, *range));
            }
            Item::Guard { any_of, .. } if any_of.len() == 1 => self.assume(any_of),
            Item::Fact { cases, .. } if cases.len() == 1 => self.assume(&cases[0]),
            Item::Guard { any_of, .. } => {
                let cases = any_of.iter().map(|case| vec![self.constraint(case)]).collect();
                self.choose("op_either", None, cases, None, &[]);
            }
            Item::Fact { cases, .. } => {
                let mut renamed = |case: &Vec<_>| case.iter().map(|c| self.constraint(c)).collect();
                let cases = cases.iter().map(&mut renamed).collect();
                self.choose("op_cases", None, cases, None, &[]);
            }
            Item::Require(site, claims) => {
                let id = CheckId(self.lowerer.site_id(*site));
                let claims: Vec<_> = claims.iter().map(|claim| self.constraint(claim)).collect();
                let claims = claims.iter().flat_map(Constraint::inequalities);
                self.ask(claims.map(|claim| Step::Check(id, claim)).collect());
            }
            Item::Arithmetic(arithmetic) => self.postponed.push(*arithmetic),
            Item::Call { block, args, results, frames } => {
                let args = self.arguments(*block, args);
                let routine = self.lowerer.flow.blocks[*block].routine;
                let kept = self.lowerer.slice.outputs[routine].clone();
                let results: Vec<Var> =
                    select(results, &kept).map(|var| self.define(*var)).collect();
                let ranges = select(&self.lowerer.flow.outputs[routine], &kept);
                let limits: Vec<Step> = results
                    .iter()
                    .zip(ranges)
                    .flat_map(|(var, range)| self.range_steps(*var, *range))
                    .collect();
                let mut callee = ProcId(*block as u32);
                if self.lowerer.is_stack {
                    callee = self.lowerer.frames(
                        *frames,
                        Above::Routine(callee),
                        args.len(),
                        results.len(),
                    );
                }
                self.rule.body.push(Step::Call(Call { callee, args, results }));
                self.rule.body.extend(limits);
            }
            Item::Spend { cost, sizes, frames } => {
                let sizes = sizes.iter().map(|size| self.term(*size)).collect();
                self.spend(*frames, Charge::Summary(SummaryId(*cost as u32), sizes));
            }
            Item::Probe(probe, sizes) => {
                let args = sizes.iter().map(|size| self.term(*size)).collect();
                let callee = self.lowerer.probes.get(probe).copied().unwrap_or_else(|| {
                    let returns = Rule { vars: sizes.len() as u32, body: Vec::new() };
                    self.lowerer.add_procedure(
                        &probe.name(),
                        Role::Method,
                        sizes.len(),
                        0,
                        vec![returns],
                    )
                });
                self.lowerer.probes.insert(*probe, callee);
                self.rule.body.push(Step::Call(Call { callee, args, results: Vec::new() }));
            }
        }
    }

    fn arguments(&mut self, block: usize, args: &[Term]) -> Vec<LinExpr> {
        let own = select(args, &self.lowerer.slice.params[block]).copied();
        let inputs = self.lowerer.inputs[block].iter().map(|input| Term::Var(input_var(*input)));
        let terms: Vec<Term> = own.chain(inputs).collect();
        terms.into_iter().map(|term| self.term(term)).collect()
    }

    fn end(&mut self, path: &Path) {
        let last = match &path.end {
            End::Jump { block, args } => {
                let args = self.arguments(*block, args);
                Some(Call { callee: ProcId(*block as u32), args, results: self.outputs.clone() })
            }
            // A run that throws has no result, and would leave nothing known of the others'.
            End::Return(values) if values.is_empty() && !self.outputs.is_empty() => self.stop(),
            End::Return(values) => {
                let kept = self.lowerer.outputs_of(self.block).to_vec();
                for (value, output) in select(values, &kept).zip(self.outputs.clone()) {
                    let value = self.term(*value);
                    self.rule.body.push(Step::Assume(Constraint::eq(output, value)));
                }
                None
            }
            End::Stuck => self.stop(),
        };
        if path.units > 0 {
            self.spend(path.units, Charge::Units(path.units));
        }
        self.rule.body.extend(last.map(Step::Call));
    }

    fn spend(&mut self, frames: u64, charge: Charge) {
        let (above, args) = match charge {
            _ if !self.lowerer.is_stack => return self.rule.body.push(Step::Spend(charge)),
            Charge::Units(_) => (Above::Nothing, Vec::new()),
            Charge::Summary(id, sizes) => (Above::Summary(id), sizes),
        };
        let callee = self.lowerer.frames(frames, above, args.len(), 0);
        self.rule.body.push(Step::Call(Call { callee, args, results: Vec::new() }));
    }

    /// A call that never returns, which keeps a rule out of its procedure's post-condition.
    fn stop(&mut self) -> Option<Call> {
        if self.lowerer.flow.blocks[self.block].routine == 0 && self.outputs.is_empty() {
            return None;
        }
        let callee = self
            .lowerer
            .stop
            .unwrap_or_else(|| self.lowerer.add_procedure("stop", Role::Method, 0, 0, Vec::new()));
        self.lowerer.stop = Some(callee);
        Some(Call { callee, args: Vec::new(), results: Vec::new() })
    }

    fn arithmetic(&mut self, arithmetic: &Arithmetic) {
        let Arithmetic { site, operation, range, .. } = *arithmetic;
        let overflow = self.lowerer.lowering.overflow_at(site);
        if overflow == Overflow::Unknown {
            return self.item(&Item::Unknown(arithmetic.result, range));
        }
        let [x, y] = arithmetic.operands.map(|term| self.term(term));
        let (exact, can_overflow) = match operation {
            Operation::TrueSum => {
                let sum = self.define(arithmetic.result);
                return self.rule.body.push(Step::Assume(Constraint::eq(sum, x + y)));
            }
            Operation::Narrow => (x.as_var().unwrap_or_else(|| self.new_var()), true),
            Operation::Binary(op) => {
                (self.exact_result(op, arithmetic, &x, &y), operations::can_overflow(op, &y))
            }
        };
        if can_overflow && overflow == Overflow::Wraps {
            let (result, spare) = (self.define(arithmetic.result), self.new_var());
            let once = matches!(operation, Operation::Binary(BinaryOp::Add | BinaryOp::Sub));
            let cases = operations::wrap(&exact.into(), result, range, once, spare);
            return self.choose("op_wrap", Some(site), cases, Some(result), &[spare]);
        }
        self.renamed.insert(arithmetic.result, exact);
        if !self.lowerer.wrapping {
            return;
        }
        if can_overflow {
            self.check(arithmetic, exact, x, y);
        }
        self.rule.body.push(Step::Hint(Constraint::ge(exact, range.least)));
        self.rule.body.push(Step::Hint(Constraint::le(exact, range.greatest)));
    }

    fn exact_result(
        &mut self,
        op: BinaryOp,
        arithmetic: &Arithmetic,
        x: &LinExpr,
        y: &LinExpr,
    ) -> Var {
        let result = self.new_var();
        let spare = [Var(self.rule.vars), Var(self.rule.vars + 1)];
        let (range, wrapping) = (arithmetic.range, self.lowerer.wrapping);
        let cases = operations::cases(op, &Operands { x, y, result, spare, range, wrapping });
        if cases.iter().any(|case| vars_of(case).any(|var| spare.contains(&var))) {
            self.rule.vars += 2;
        }
        let name = format!("op_{op:?}").to_lowercase();
        self.choose(&name, Some(arithmetic.site), cases, Some(result), &spare);
        if is_product(arithmetic) {
            let product = Product { result: result.into(), left: x.clone(), right: y.clone() };
            self.rule.body.push(Step::Product(product));
        }
        result
    }

    fn check(&mut self, arithmetic: &Arithmetic, exact: Var, left: LinExpr, right: LinExpr) {
        let id = CheckId(self.lowerer.site_id(arithmetic.site));
        let Range { least, greatest } = arithmetic.range;
        let mut body = Vec::new();
        if is_product(arithmetic) {
            body.push(Step::CheckProduct {
                id,
                left,
                right,
                least: least.into(),
                greatest: greatest.into(),
            });
        } else {
            // Adding a constant to a value that is in range can leave the range on one side only.
            let direction = match (arithmetic.operation, right.as_constant()) {
                (Operation::Binary(BinaryOp::Add), Some(step)) => step.signum(),
                (Operation::Binary(BinaryOp::Sub), Some(step)) => -step.signum(),
                _ => 0,
            };
            body.extend((direction <= 0).then(|| Step::Check(id, Constraint::ge(exact, least))));
            body.extend((direction >= 0).then(|| Step::Check(id, Constraint::le(exact, greatest))));
        }
        self.ask(body);
    }

    /// Adds a rule that runs as this one has so far, makes these checks, and stops.
    fn ask(&mut self, checks: Vec<Step>) {
        let mut body = Vec::new();
        if self.lowerer.flow.blocks[self.block].role == Role::Block {
            body = self.param_ranges();
        }
        body.extend(self.rule.body.iter().filter(|step| !matches!(step, Step::Spend(_))).cloned());
        body.extend(checks);
        body.extend(self.stop().map(Step::Call));
        self.checks.push(Rule { vars: self.rule.vars, body });
    }

    /// Goes on where one of the cases holds. Several become a procedure, one for each call site.
    fn choose(
        &mut self,
        name: &str,
        site: Option<Site>,
        mut cases: Cases,
        result: Option<Var>,
        spare: &[Var],
    ) {
        if cases.len() == 1 {
            return self.rule.body.extend(cases.remove(0).into_iter().map(Step::Assume));
        }
        let mut order: Vec<Var> = Vec::new();
        for var in cases.iter().flat_map(|case| vars_of(case)) {
            if !order.contains(&var) && Some(var) != result && !spare.contains(&var) {
                order.push(var);
            }
        }
        let args: Vec<LinExpr> = order.iter().map(|var| (*var).into()).collect();
        order.extend(result.iter().chain(spare));
        let position = |var| Var::at(order.iter().position(|known| *known == var).unwrap_or(0));
        for constraint in cases.iter_mut().flatten() {
            *constraint = constraint.rename(position);
        }
        let key = (self.block, site, cases);
        let callee = self.lowerer.operations.get(&key).copied().unwrap_or_else(|| {
            let rule = |case: &Vec<Constraint>| Rule {
                vars: order.len() as u32,
                body: case.iter().cloned().map(Step::Assume).collect(),
            };
            let (rules, outputs) = (key.2.iter().map(rule).collect(), result.iter().len());
            self.lowerer.add_procedure(name, Role::Operation, args.len(), outputs, rules)
        });
        self.lowerer.operations.insert(key, callee);
        self.rule.body.push(Step::Call(Call {
            callee,
            args,
            results: result.into_iter().collect(),
        }));
    }
}

fn is_product(arithmetic: &Arithmetic) -> bool {
    arithmetic.operation == Operation::Binary(BinaryOp::Mul)
        && arithmetic.operands.iter().all(|term| term.var().is_some())
}
