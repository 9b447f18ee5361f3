//! Where each operand of a method may come from.
//!
//! The rules are in SSA form, so it is enough to pass sets along the jumps until none grows. Guards
//! are ignored, which only adds sources.

use std::collections::{BTreeMap, BTreeSet};

use bytebound_frontend::rules::{Effect, End, Jump, Operand, ProcId, Statement};
use bytebound_frontend::{Classes, MethodId};

use crate::members::FieldId;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Source {
    /// The receiver counts as the first.
    Param(usize),
    /// That field of any object.
    Field(FieldId),
    /// The object or array that the instruction at this offset makes.
    Made(u32),
    /// The result of the call at this offset.
    Result(u32),
    Other,
}

/// Null has none.
pub(super) type Sources = BTreeSet<Source>;

pub(super) struct Use<'a> {
    pub statement: &'a Statement,
    /// As [`Effect::operands`] lists them.
    pub operands: Vec<Sources>,
}

pub(super) struct Uses<'a> {
    pub method: MethodId,
    is_static: bool,
    pub all: Vec<Use<'a>>,
    /// What it returns or throws.
    pub returned: Sources,
    /// What it returns.
    pub results: Sources,
}

impl<'a> Uses<'a> {
    /// None if the method has no code that can be read.
    pub(super) fn of(classes: &'a Classes, method: MethodId) -> Option<Uses<'a>> {
        let procedures = &classes.rules(method).ok()?.procedures;
        let params = (0..procedures.first()?.inputs.len()).map(|at| [Source::Param(at)].into());
        let mut known = Known::default();
        known.inputs.insert(ProcId::ENTRY, (None, params.collect()));
        loop {
            let mut all = Vec::new();
            for (at, procedure) in procedures.iter().enumerate() {
                let Some((around, inputs)) = known.inputs.get(&ProcId(at as u32)).cloned() else {
                    continue;
                };
                for rule in &procedure.rules {
                    let mut vars = inputs.clone();
                    for statement in &rule.body {
                        let operands = statement.effect.operands().map(|own| of(&vars, own));
                        all.push(Use { statement, operands: operands.collect() });
                        vars.extend(results(classes, statement));
                    }
                    match &rule.end {
                        End::Return(outputs) => {
                            let held = known.outputs.entry(around).or_default();
                            known.has_grown |= join(held, outputs, &vars);
                        }
                        End::Jump(jump) => known.jump(jump, around, &vars),
                        End::Loop { head, then } => {
                            known.jump(head, Some(head.target), &vars);
                            let outputs = known.outputs.get(&Some(head.target));
                            vars.extend(outputs.into_iter().flatten().cloned());
                            known.jump(then, around, &vars);
                        }
                    }
                }
            }
            if !std::mem::take(&mut known.has_grown) {
                let outputs = known.outputs.remove(&None).unwrap_or_default();
                let results =
                    if let [result, _] = &outputs[..] { result.clone() } else { [].into() };
                let returned = outputs.into_iter().flatten().collect();
                let is_static = classes.method(method).access.is_static();
                return Some(Uses { method, is_static, all, returned, results });
            }
        }
    }

    /// Whether a value from these sources is surely the method's receiver, or null.
    pub(super) fn is_this(&self, sources: &Sources) -> bool {
        !self.is_static && sources.iter().all(|source| *source == Source::Param(0))
    }

    /// The effect that a `Made` or a `Result` stands for.
    pub(super) fn maker(&self, source: Source) -> Option<&'a Effect> {
        let makes = |statement: &&Statement| source_of(statement) == Some(source);
        self.all.iter().map(|one| one.statement).find(makes).map(|statement| &statement.effect)
    }
}

/// A loop is named by its head, and None is the method itself.
#[derive(Default)]
struct Known {
    /// With the innermost loop around each procedure.
    inputs: BTreeMap<ProcId, (Option<ProcId>, Vec<Sources>)>,
    outputs: BTreeMap<Option<ProcId>, Vec<Sources>>,
    has_grown: bool,
}

impl Known {
    fn jump(&mut self, jump: &Jump, around: Option<ProcId>, vars: &[Sources]) {
        self.has_grown |= !self.inputs.contains_key(&jump.target);
        let (_, inputs) = self.inputs.entry(jump.target).or_insert((around, Vec::new()));
        self.has_grown |= join(inputs, &jump.args, vars);
    }
}

/// Says whether anything was added.
fn join(held: &mut Vec<Sources>, operands: &[Operand], vars: &[Sources]) -> bool {
    let before: usize = held.iter().map(Sources::len).sum();
    held.resize(operands.len(), Sources::new());
    held.iter_mut().zip(operands).for_each(|(own, operand)| own.extend(of(vars, *operand)));
    before != held.iter().map(Sources::len).sum::<usize>()
}

fn of(vars: &[Sources], operand: Operand) -> Sources {
    operand.var().and_then(|var| vars.get(var.index())).cloned().unwrap_or_default()
}

/// Of a statement that makes or returns a value.
pub(super) fn source_of(statement: &Statement) -> Option<Source> {
    let offset = statement.origin.offset;
    match &statement.effect {
        Effect::New(_) | Effect::NewArray { .. } => Some(Source::Made(offset)),
        Effect::Invoke { method, .. } if method.signature.result.is_some() => {
            Some(Source::Result(offset))
        }
        _ => None,
    }
}

fn results(classes: &Classes, statement: &Statement) -> impl Iterator<Item = Sources> + use<> {
    let first = match &statement.effect {
        Effect::GetField { field, .. } => FieldId::of(classes, field).map(Source::Field),
        _ => source_of(statement),
    };
    let all = first.into_iter().chain(std::iter::repeat(Source::Other));
    all.take(statement.effect.results()).map(|source| [source].into())
}
