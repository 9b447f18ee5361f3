//! Streams that are run as soon as they are built.
//!
//! A stream's function is charged where it is added to the stream, though it runs later. Its cost may
//! depend on a size that can change only if nothing changes that size in between. That is so if the
//! code does nothing but build the stream up to the call that runs it, and no function of any stream
//! in the method writes anything.

use bytebound_frontend::class::Type;
use bytebound_frontend::rules::{Dispatch, Effect, End, MethodRules, Operand, Rule};

use super::Explorer;
use super::calls::Call;
use super::lambda::LAMBDA_FACTORY;

const STREAMS: &str = "java/util/stream/";
/// The most rules between the call that adds a function and the call that runs it.
const LONGEST_PIPELINE: usize = 200;

#[derive(Default)]
pub(super) struct Pipelines {
    /// Whether a function was charged on a size that can change.
    pub reads: bool,
    /// Whether some function of a stream writes.
    pub writes: bool,
}

pub(super) fn is_of_stream(call: Call) -> bool {
    call.method.class.starts_with(STREAMS)
}

impl Explorer<'_, '_> {
    /// Whether the sizes are the same when the stream that this call returns is run.
    pub(super) fn runs_on_present_sizes(&mut self, call: Call) -> bool {
        let (Ok(rules), Ok(procedure)) =
            (self.rules(call.step.place.method), self.procedure(call.step.place))
        else {
            return false;
        };
        let rule = &procedure.rules[call.step.rule];
        let is_own = matches!(rule.body.last().map(|last| &last.effect),
            Some(Effect::Invoke { method, .. }) if std::ptr::eq(method, call.method));
        let vars =
            procedure.inputs.len() + rule.body.iter().map(|s| s.effect.results()).sum::<usize>();
        // The stream comes before the exception.
        let is_run = is_own
            && is_of_stream(call)
            && gives_stream(&call.method.signature.result)
            && !self.memory.distrusts_pipelines
            && is_run_after(rules, rule, &[vars - 2], &mut { LONGEST_PIPELINE });
        self.pipelines.reads |= is_run;
        is_run
    }

    /// Asks for another round if a function may change what another was charged on.
    pub(super) fn check_pipelines(&mut self) {
        if self.pipelines.reads && self.pipelines.writes {
            (self.memory.distrusts_pipelines, self.memory.stale) = (true, true);
        }
    }
}

fn gives_stream(result: &Option<Type>) -> bool {
    matches!(result, Some(Type::Reference(class)) if class.starts_with(STREAMS))
}

fn is_among(held: &[usize], operand: &Operand) -> bool {
    operand.var().is_some_and(|var| held.contains(&var.index()))
}

/// Whether every path from the end of `rule` runs or drops the stream that the variables `held`
/// have, before it does anything else.
fn is_run_after(rules: &MethodRules, rule: &Rule, held: &[usize], steps: &mut usize) -> bool {
    let End::Jump(jump) = &rule.end else { return !is_live_after(rule, held) };
    let passed = (0..jump.args.len()).filter(|at| is_among(held, &jump.args[*at]));
    let (passed, next) = (Vec::from_iter(passed), rules.procedure(jump.target));
    passed.is_empty()
        || next
            .rules
            .iter()
            .all(|rule| is_run_by(rules, rule, next.inputs.len(), passed.clone(), steps))
}

fn is_live_after(rule: &Rule, held: &[usize]) -> bool {
    match &rule.end {
        End::Return(outputs) => outputs.iter().any(|output| is_among(held, output)),
        end => end.jumps().flat_map(|jump| &jump.args).any(|arg| is_among(held, arg)),
    }
}

/// The same from the start of `rule`, which has `vars` inputs.
fn is_run_by(
    rules: &MethodRules,
    rule: &Rule,
    mut vars: usize,
    mut held: Vec<usize>,
    steps: &mut usize,
) -> bool {
    let Some(left) = steps.checked_sub(1) else { return false };
    *steps = left;
    for effect in rule.body.iter().map(|statement| &statement.effect) {
        let has_stream = |args: &[Operand]| args.iter().any(|arg| is_among(&held, arg));
        match effect {
            Effect::Invoke { dispatch, method, args } if method.class.starts_with(STREAMS) => {
                let (receiver, others) = args.split_at(usize::from(*dispatch != Dispatch::Static));
                match (has_stream(others), has_stream(receiver)) {
                    (true, _) => return false,
                    (_, true) if gives_stream(&method.signature.result) => held.push(vars),
                    (_, true) => {
                        return !["iterator", "spliterator"].contains(&&*method.name)
                            && !is_live_after(rule, &held);
                    }
                    _ => {}
                }
            }
            Effect::InvokeDynamic { site, args }
                if &*site.bootstrap.class == LAMBDA_FACTORY && !has_stream(args) => {}
            Effect::Constant(_) | Effect::GetField { .. } | Effect::Raise(_) => {}
            _ => return false,
        }
        vars += effect.results();
    }
    is_run_after(rules, rule, &held, steps)
}
