//! Streams that are run as soon as they are built.
//!
//! A stream's function is accounted for where it is added to the stream, though it runs later. That
//! is sound for what it reads and writes only if the code does nothing but build the stream up to the
//! call that runs it. Its writes are then applied again at each call on a stream, and its cost may
//! depend on a size that no function of a stream in the method writes.

use bytebound_frontend::class::Type;
use bytebound_frontend::rules::{Dispatch, Effect, End, MethodRules, Operand, Rule};

use super::Explorer;
use super::call::Call;
use crate::lambda::LAMBDA_FACTORY;
use crate::size::Size;
use crate::slot::{Region, Slot};
use crate::state::Trace;
use crate::writes::Writes;

pub(super) const STREAMS: &str = "java/util/stream/";
/// The most rules between the call that adds a function and the call that runs it.
const LONGEST_PIPELINE: usize = 200;

/// What the functions of all the streams in an exploration write. It is kept from round to round.
#[derive(Default)]
pub(super) struct Pipelines {
    all: Writes,
    /// By those that run later than they are accounted for.
    lazy: Writes,
    /// Whether this round has relied on those, and whether one has grown.
    is_consulted: bool,
    has_grown: bool,
}

impl Pipelines {
    pub(super) fn note(&mut self, writes: &Writes, is_lazy: bool) {
        self.has_grown |= !self.all.includes(writes) || is_lazy && !self.lazy.includes(writes);
        self.all.add(writes);
        if is_lazy {
            self.lazy.add(writes);
            self.is_consulted |= !writes.is_empty();
        }
    }

    /// Whether no function of a stream can change this size.
    pub(super) fn spare(&mut self, size: &Size) -> bool {
        self.is_consulted = true;
        // An override of `size` may read any field. What is left of an iterator only gets less.
        let is_spared = |slot: &Slot| match slot {
            Slot::Length => Writes::from(Region::Consumed).includes(&self.all),
            Slot::Each => !self.all.may_insert(),
            _ => slot.region().is_none_or(|region| !self.all.contains(region)),
        };
        size.slots.iter().all(is_spared)
    }

    /// Whether none can break a ceiling.
    pub(super) fn spare_ceilings(&mut self) -> bool {
        self.is_consulted = true;
        self.all.is_mild()
    }

    /// Whether none can add to a collection.
    pub(super) fn spare_elements(&mut self) -> bool {
        self.is_consulted = true;
        !self.all.may_insert()
    }

    /// Ends a round, and says whether it has to be made again.
    pub(super) fn is_stale(&mut self) -> bool {
        std::mem::take(&mut self.is_consulted) & std::mem::take(&mut self.has_grown)
    }
}

pub(super) fn is_of_stream(call: Call) -> bool {
    call.method.class.starts_with(STREAMS)
}

impl Explorer<'_, '_> {
    /// Whether the stream that this call returns is run, or dropped, before anything else is done.
    pub(super) fn is_run_at_once(&self, call: Call) -> bool {
        let (Ok(rules), Ok(procedure)) =
            (self.contexts.rules(call.step.place.method), self.contexts.procedure(call.step.place))
        else {
            return false;
        };
        let rule = &procedure.rules[call.step.rule];
        let is_own = matches!(rule.body.last().map(|last| &last.effect),
            Some(Effect::Invoke { method, .. }) if std::ptr::eq(method, call.method));
        let vars =
            procedure.inputs.len() + rule.body.iter().map(|s| s.effect.results()).sum::<usize>();
        // The stream comes before the exception.
        is_own
            && is_of_stream(call)
            && gives_stream(&call.method.signature.result)
            && is_run_after(rules, rule, &[vars - 2], &mut { LONGEST_PIPELINE })
    }

    /// Any call on a stream may be the one that runs its functions.
    pub(super) fn run_pipeline(&mut self, trace: &mut Trace, call: Call) {
        if is_of_stream(call) && !self.pipelines.lazy.is_empty() {
            let writes = self.pipelines.lazy.clone();
            self.run_unseen(trace, &writes);
            self.overwrite_all(trace, &writes);
        }
    }
}

pub(super) fn gives_stream(result: &Option<Type>) -> bool {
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
