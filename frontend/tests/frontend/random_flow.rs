//! Programs that jump at random, and so have irreducible loops, exits from several loops at once,
//! handlers and subroutines. Their rules have to give the result and the instruction count that
//! running the program directly gives.

use bytebound_frontend::rules::{
    BinaryOp, Effect, End, Jump, MethodRules, Operand, ProcId, Test, validate,
};

use crate::Random;
use crate::assembler::*;

const LOCALS: usize = 4;
const ADDRESS: u8 = LOCALS as u8;

#[derive(Clone, Copy, Debug)]
enum Step {
    Add(u8, i8),
    Set(u8, i8),
    Copy(u8, u8),
    /// Divides the first by the second, and goes to the handler's step, if any, when that is zero.
    Divide(u8, u8, Option<usize>),
    IfLess(u8, u8, usize),
    Goto(usize),
    /// Calls a subroutine that decrements local 0.
    Call,
    Return(u8),
}

fn generate(random: &mut Random) -> Vec<Step> {
    let length = 2 + random.below(14);
    let step = |_| {
        let (a, b) = (random.below(LOCALS) as u8, random.below(LOCALS) as u8);
        let (number, target) = (random.below(5) as i8 - 1, random.below(length + 1));
        match random.below(16) {
            0..4 => Step::Add(a, number),
            4 => Step::Set(a, number),
            5 => Step::Copy(a, b),
            6 => Step::Divide(a, b, None),
            7 => Step::Divide(a, b, Some(target)),
            8..13 => Step::IfLess(a, b, target),
            13 => Step::Goto(target),
            14 => Step::Call,
            _ => Step::Return(a),
        }
    };
    (0..length).map(step).chain([Step::Return(0)]).collect()
}

fn assemble(steps: &[Step]) -> Assembler {
    let (subroutine, handlers) = (steps.len(), steps.len() + 1);
    let mut code = Assembler::new("(IIII)I");
    for (label, &step) in steps.iter().enumerate() {
        code.label(label);
        match step {
            Step::Add(a, amount) => code.ops(&[IINC, a, amount as u8]),
            Step::Set(a, value) => code.ops(&[BIPUSH, value as u8, ISTORE, a]),
            Step::Copy(a, b) => code.ops(&[ILOAD, b, ISTORE, a]),
            Step::Divide(a, b, _) => code.ops(&[ILOAD, a, ILOAD, b, IDIV, ISTORE, a]),
            Step::IfLess(a, b, target) => code.ops(&[ILOAD, a, ILOAD, b]).jump(IF_ICMPLT, target),
            Step::Goto(target) => code.jump(GOTO, target),
            Step::Call => code.jump(JSR, subroutine),
            Step::Return(a) => code.ops(&[ILOAD, a, IRETURN]),
        };
    }
    code.label(subroutine).ops(&[ASTORE, ADDRESS, IINC, 0, 255, RET, ADDRESS]);
    for (label, &step) in steps.iter().enumerate() {
        if let Step::Divide(_, _, Some(target)) = step {
            code.handler(label, label + 1, handlers + label)
                .label(handlers + label)
                .ops(&[POP])
                .jump(GOTO, target);
        }
    }
    code
}

/// The result, or `None` for an exception, and the instructions that were executed.
type Outcome = (Option<i64>, u32);

fn run_steps(steps: &[Step], mut locals: [i64; LOCALS]) -> Option<Outcome> {
    let (mut next, mut count) = (0, 0);
    while count < 500 {
        let get = move |local: u8| locals[usize::from(local)];
        let mut set = |local: u8, value: i64| {
            locals[usize::from(local)] = value;
            next + 1
        };
        let (instructions, following) = match steps[next] {
            Step::Add(a, amount) => (1, set(a, get(a) + i64::from(amount))),
            Step::Set(a, value) => (2, set(a, value.into())),
            Step::Copy(a, b) => (2, set(a, get(b))),
            Step::Divide(a, b, _) if get(b) != 0 => (4, set(a, get(a) / get(b))),
            Step::Divide(_, _, Some(target)) => (5, target),
            Step::Divide(_, _, None) => return Some((None, count + 3)),
            Step::IfLess(a, b, target) => (3, if get(a) < get(b) { target } else { next + 1 }),
            Step::Goto(target) => (1, target),
            Step::Call => (4, set(0, get(0) - 1)),
            Step::Return(a) => return Some((Some(get(a)), count + 2)),
        };
        (count, next) = (count + instructions, following);
    }
    None
}

/// Runs a procedure to its outputs. Null is 0, and an exception is 1.
fn run_rules(
    rules: &MethodRules,
    mut id: ProcId,
    mut values: Vec<i64>,
    count: &mut u32,
) -> Vec<i64> {
    let value = |values: &[i64], operand: &Operand| {
        operand.var().map_or(operand.integer().unwrap_or(0), |var| values[var.index()])
    };
    let args =
        |values: &[i64], jump: &Jump| jump.args.iter().map(|arg| value(values, arg)).collect();
    for _ in 0..10_000 {
        let holds = |test: &Test| match test {
            Test::Compare(relation, a, b) => relation.holds(value(&values, a), value(&values, b)),
            other => panic!("{other:?}"),
        };
        let enabled: Vec<_> =
            rules.procedure(id).rules.iter().filter(|rule| rule.guard.iter().all(holds)).collect();
        let [rule] = enabled[..] else {
            panic!("{} rules apply in {id:?} of {rules}", enabled.len())
        };
        *count += rule.instructions;
        for statement in &rule.body {
            values.push(match &statement.effect {
                Effect::Binary(BinaryOp::Add, _, a, b) => value(&values, a) + value(&values, b),
                Effect::Binary(BinaryOp::Div, _, a, b) => value(&values, a) / value(&values, b),
                Effect::Raise(_) => 1,
                other => panic!("{other:?}"),
            });
        }
        let jump = match &rule.end {
            End::Return(outputs) => {
                return outputs.iter().map(|output| value(&values, output)).collect();
            }
            End::Jump(jump) => jump,
            End::Loop { head, then } => {
                values.extend(run_rules(rules, head.target, args(&values, head), count));
                then
            }
        };
        (id, values) = (jump.target, args(&values, jump));
    }
    panic!("the rules do not end: {rules}")
}

#[test]
fn rules_behave_as_their_bytecode() {
    let mut random = Random(1);
    let mut runs_with_loops = 0;
    for _ in 0..5000 {
        let steps = generate(&mut random);
        let rules = assemble(&steps).lift().unwrap_or_else(|error| panic!("{error}: {steps:?}"));
        assert_eq!(validate(&rules), Ok(()), "{steps:?}\n{rules}");
        for _ in 0..8 {
            let locals = std::array::from_fn(|_| random.below(9) as i64 - 3);
            let Some(expected) = run_steps(&steps, locals) else { continue };
            let mut count = 0;
            let outputs = run_rules(&rules, ProcId::ENTRY, locals.to_vec(), &mut count);
            assert_eq!(
                ((outputs[1] == 0).then_some(outputs[0]), count),
                expected,
                "{steps:?} on {locals:?}\n{rules}"
            );
            runs_with_loops +=
                usize::from(rules.procedures.iter().any(|procedure| procedure.is_loop));
        }
    }
    assert!(runs_with_loops > 10_000, "{runs_with_loops}");
}
