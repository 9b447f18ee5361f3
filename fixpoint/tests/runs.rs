//! Random programs are run, and all that simplification and the analysis claim must hold of the runs.

use std::collections::BTreeSet;

use bytebound_clauses::{Charge, CheckId, ProcId, Program, Relations, Role, Rule, Step, simplify};
use bytebound_fixpoint::{Options, analyse, cost_relations, transitions, unproved_checks};
use bytebound_polyhedra::{Budget, Constraint, Int, IntegerPoint, LinExpr, Var, integer_point};
use proptest::prelude::*;
use proptest::test_runner::TestRng;

const PROCEDURES: [&str; 7] =
    ["entry method", "method", "method", "block", "block", "block", "operation"];

fn pick(rng: &mut TestRng, count: usize) -> usize {
    rng.next_u32() as usize % count
}

fn expr(rng: &mut TestRng, known: &[String]) -> String {
    let [a, b] = [(); 2].map(|()| &known[pick(rng, known.len())]);
    let k = pick(rng, 4);
    let forms = [
        a.clone(),
        a.clone(),
        format!("{k}"),
        format!("{a} + {k}"),
        format!("{a} - 1"),
        format!("{a} - {b}"),
        format!("2*{a}"),
    ];
    forms[pick(rng, forms.len())].clone()
}

fn rule(rng: &mut TestRng, owner: usize, checks: &mut u32) -> String {
    let mut known = vec!["x".to_string(), "y".to_string()];
    let mut steps = vec![format!("spend {}", pick(rng, 5))];
    let may_call = PROCEDURES[owner] != "operation";
    let callee = |rng: &mut TestRng| 1 + pick(rng, PROCEDURES.len() - 1);
    for at in 0..pick(rng, 5) {
        let (a, b, fresh) = (expr(rng, &known), expr(rng, &known), format!("t{at}"));
        let (step, defines) = match pick(rng, 9) {
            0 => (format!("{{{fresh} = {a}}}"), true),
            1 => (format!("{{{fresh} >= {a}}}"), true),
            2 | 3 if may_call => (format!("p{}(<{a}, {b}>, <{fresh}>)", callee(rng)), true),
            4 => {
                *checks += 1;
                (format!("check {checks} {{{a} <= {b} + 3}}"), false)
            }
            5 => (format!("hint {{{a} <= {b} + 2}}"), false),
            _ => (format!("{{{a} {} {b}}}", ["<", "<=", ">", "="][pick(rng, 4)]), false),
        };
        steps.push(step);
        known.extend(defines.then_some(fresh));
    }
    let (a, b) = (expr(rng, &known), expr(rng, &known));
    let is_tail = may_call && pick(rng, 2) == 0;
    steps.push(if is_tail {
        format!("p{}(<{a}, {b}>, <r>)", callee(rng))
    } else {
        format!("{{r = {a}}}")
    });
    format!("{} p{owner}(<x, y>, <r>) <- {}.\n", PROCEDURES[owner], steps.join(", "))
}

/// A call of a method: its name and arguments.
type Visit = (String, Vec<Int>);

/// What a method did, apart from the methods that it called.
#[derive(Default)]
struct Work {
    units: u64,
    calls: Vec<Visit>,
}

struct Run<'a> {
    program: &'a Program,
    rng: TestRng,
    fuel: u32,
    /// Each call of a method, after that of its caller.
    entered: Vec<(Visit, Visit)>,
    returned: Vec<(Visit, Int, Work)>,
    failed: BTreeSet<CheckId>,
}

impl Run<'_> {
    /// Tries the rules from a random one on. One that gets stuck was a run too, up to there.
    fn call(&mut self, id: ProcId, args: Vec<Int>, caller: &Visit) -> Option<(Int, Work)> {
        self.fuel = self.fuel.checked_sub(1)?;
        let procedure = &self.program[id];
        let (visit, is_method) =
            ((procedure.name.clone(), args.clone()), procedure.role == Role::Method);
        if is_method && id != self.program.entry {
            self.entered.push((caller.clone(), visit.clone()));
        }
        let first = pick(&mut self.rng, procedure.rules.len());
        let mut rules = procedure.rules[first..].iter().chain(&procedure.rules[..first]);
        let (result, work) = rules
            .find_map(|rule| self.rule(rule, &args, if is_method { &visit } else { caller }))?;
        if !is_method {
            return Some((result, work));
        }
        self.returned.push((visit.clone(), result.clone(), work));
        Some((result, Work { units: 0, calls: vec![visit] }))
    }

    fn rule(&mut self, rule: &Rule, args: &[Int], method: &Visit) -> Option<(Int, Work)> {
        let mut values: Vec<_> = (0..rule.vars as usize).map(|at| args.get(at).cloned()).collect();
        let mut work = Work::default();
        for step in &rule.body {
            let known = values.clone();
            let value = |var: Var| known[var.index()].clone().unwrap_or_default();
            match step {
                Step::Assume(fact) | Step::Hint(fact) => {
                    match fact.expr.vars().find(|var| known[var.index()].is_none()) {
                        Some(fresh) => {
                            let slack =
                                if fact.is_equality { 0 } else { pick(&mut self.rng, 3) as i64 };
                            values[fresh.index()] =
                                Some(&Int::from(slack) - &fact.expr.evaluate(value));
                        }
                        None => fact.holds_at(value).then_some(())?,
                    }
                }
                Step::Check(id, claim) => {
                    self.failed.extend((!claim.holds_at(value)).then_some(*id))
                }
                Step::Spend(Charge::Units(units)) => work.units += units,
                Step::Call(call) => {
                    let args = call.args.iter().map(|arg| arg.evaluate(value)).collect();
                    let (result, inner) = self.call(call.callee, args, method)?;
                    values[call.results[0].index()] = Some(result);
                    work.units += inner.units;
                    work.calls.extend(inner.calls);
                }
                _ => unreachable!("the generator makes no other step"),
            }
        }
        Some((values[2].clone()?, work))
    }
}

fn holds(constraints: &[Constraint], values: &[Int]) -> bool {
    constraints.iter().all(|c| c.holds_at(|var| values[var.index()].clone()))
}

/// Whether some equation allows exactly these calls, and charges at least `units`.
fn allows(relations: &Relations, from: &Visit, calls: &[Visit], units: u64) -> bool {
    let name = |id: ProcId| &relations.locations[id.index()].name;
    relations.equations.iter().any(|equation| {
        let charged = equation
            .charges
            .iter()
            .map(|charge| if let Charge::Units(units) = charge { *units } else { 0 });
        let same_callees = equation
            .calls
            .iter()
            .map(|call| name(call.location))
            .eq(calls.iter().map(|call| &call.0));
        let exprs = [Var(0), Var(1)]
            .map(LinExpr::from)
            .into_iter()
            .chain(equation.calls.iter().flat_map(|call| call.args.clone()));
        let values = from.1.iter().chain(calls.iter().flat_map(|call| &call.1));
        let system = exprs
            .zip(values)
            .map(|(expr, value)| Constraint::eq(expr, value.clone()))
            .chain(equation.guard.clone());
        *name(equation.source) == from.0
            && same_callees
            && charged.sum::<u64>() >= units
            && integer_point(&system.collect::<Vec<_>>(), &Budget::unlimited())
                != IntegerPoint::Impossible
    })
}

fn check_claims(program: &Program, run: &Run, options: &Options, steps: u64) {
    program.validate().unwrap();
    let tables = analyse(program, options, &Budget::new(steps));
    let context = || format!("{}\n{program}\n{}", run.program, tables.display(program));
    let id = |visit: &Visit| program.ids().find(|id| program[*id].name == visit.0).unwrap();
    assert!(
        run.failed.is_subset(&unproved_checks(program, &tables, &Budget::new(steps))),
        "{}",
        context()
    );
    let steps_of = transitions(program, &tables, options, &Budget::new(steps));
    let costs = cost_relations(program, &tables, options, &Budget::new(steps));
    let has_block = program.procedures.iter().any(|procedure| procedure.role == Role::Block);
    for (caller, visit) in &run.entered {
        assert!(holds(tables.pre(id(visit)).constraints(), &visit.1), "{visit:?}\n{}", context());
        assert!(
            has_block || allows(&steps_of, caller, std::slice::from_ref(visit), 0),
            "{visit:?}\n{}",
            context()
        );
    }
    for (visit, result, work) in &run.returned {
        let values = [visit.1.as_slice(), std::slice::from_ref(result)].concat();
        let is_met = |cases: &[bytebound_polyhedra::Polyhedron]| {
            cases.iter().any(|case| holds(case.constraints(), &values))
        };
        assert!(tables.post(id(visit)).is_none_or(is_met), "{visit:?}\n{}", context());
        assert!(
            has_block || allows(&costs, visit, &work.calls, work.units),
            "{visit:?}\n{}",
            context()
        );
    }
}

proptest! {
    #![proptest_config(ProptestConfig { failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn claims_hold_of_runs(mut rng in Just(()).prop_perturb(|(), rng| rng)) {
        let (mut text, mut checks) = (String::new(), 0);
        for owner in 0..PROCEDURES.len() {
            for _ in 0..=pick(&mut rng, 3) {
                text += &rule(&mut rng, owner, &mut checks);
            }
        }
        let program: Program = text.parse().unwrap();
        let options = Options {
            entry_post: pick(&mut rng, 2) == 0,
            hints: pick(&mut rng, 2) == 0,
            max_paths: [1, 24][pick(&mut rng, 2)],
            ..Options::default()
        };
        let [first, second] = [(); 2].map(|()| [500, 8_000, 400_000, 400_000][pick(&mut rng, 4)]);
        let (entered, returned, failed) = Default::default();
        let mut run = Run { program: &program, rng, fuel: 0, entered, returned, failed };
        for start in 0..25 {
            run.fuel = 16;
            run.call(program.entry, vec![(start / 5 - 2).into(), (start % 5 * 2 - 3).into()], &Visit::default());
        }
        check_claims(&program, &run, &options, second);
        check_claims(&simplify(&program, &Budget::new(first)), &run, &options, second);
    }
}
