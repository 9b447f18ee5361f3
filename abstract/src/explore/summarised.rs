//! Applies summaries: of one callee, or of all that a virtual call may run.
//!
//! Several are joined. The call then writes what any of them does, ends in any way that one can, and
//! costs as much as the dearest. The caller's proof stands only if each of theirs does.

use std::borrow::Cow;

use bytebound_frontend::MethodId;

use super::Explorer;
use super::calls::Call;
use crate::flow::{Callee, CycleCall, Item, Priced, Probe, Range, Term, input_var};
use crate::size::Size;
use crate::state::{Object, ObjectId, THROWABLE, Trace, Types, Value};
use crate::summary::{Behaviour, Cost, Reference, Summary};

pub(super) type Target<'s> = (MethodId, &'s Summary);

/// Where a size that a callee names after its own parameters starts.
fn start_of(size: &Size, args: &[Value]) -> Value {
    size.param.map_or(Value::Object(ObjectId::STATICS), |at| args[at])
}

impl Explorer<'_, '_> {
    /// The values, at a call, of sizes that the callee names after its own parameters.
    pub(super) fn sizes_at(
        &mut self,
        trace: &mut Trace,
        args: &[Value],
        sizes: &[Size],
    ) -> Vec<Term> {
        let measure = |size: &Size| self.size_for_callee(trace, start_of(size, args), &size.slots);
        sizes.iter().map(measure).collect()
    }

    /// Makes a call that runs one of `targets`.
    pub(super) fn call_summarised(&mut self, mut trace: Trace, call: Call, targets: &[Target]) {
        let behaviour = self.joined(targets);
        let found = behaviour.same_as.as_ref().and_then(|size| self.find(&mut trace, call, size));
        self.charge_targets(&mut trace, call, targets);
        self.apply_summary_writes(&mut trace, call, &behaviour);
        if !behaviour.throws && !behaviour.returns {
            return self.get_stuck(trace);
        }
        if behaviour.throws && !(behaviour.returns && self.lets_escape(call)) {
            self.throw_any(trace.clone(), call, &THROWABLE.into());
        }
        if behaviour.returns {
            if let (Some(Value::Object(id)), Some(result)) = (found, &behaviour.result) {
                self.narrow(&mut trace, id, result);
            }
            let result = found.or_else(|| self.summary_result(&mut trace, call, &behaviour));
            self.return_from(trace, call, result, Value::Null);
        }
    }

    /// Accounts for all that one of `targets` may do, but leaves the end of the call to others.
    pub(super) fn apply_effects(&mut self, trace: &mut Trace, call: Call, targets: &[Target]) {
        self.charge_targets(trace, call, targets);
        self.apply_summary_writes(trace, call, &self.joined(targets));
    }

    fn joined<'s>(&self, targets: &[Target<'s>]) -> Cow<'s, Behaviour> {
        if let [(_, only)] = targets {
            return Cow::Borrowed(&only.behaviour);
        }
        let mut all = Behaviour::default();
        targets.iter().for_each(|(_, one)| all.join(&one.behaviour, self.world.classes));
        Cow::Owned(all)
    }

    /// What the callee finds at `size` on entry. Links are followed only by the code that has them.
    fn find(&mut self, trace: &mut Trace, call: Call, size: &Size) -> Option<Value> {
        let (start, zero) =
            (start_of(size, call.args), Value::zero(call.signature.result.as_ref()?));
        if zero.term().is_some() {
            return Some(zero.with_term(self.size_for_callee(trace, start, &size.slots)));
        }
        if !trace.state.measures().is_empty() {
            return None;
        }
        let step = |at: Value, slot: &_| Some(self.memory.load(trace, at.object()?, *slot));
        size.slots.iter().try_fold(start, step)
    }

    /// Learns what the callee's casts and tests showed of an object that it hands back.
    fn narrow(&self, trace: &mut Trace, id: ObjectId, result: &Reference) {
        let object = &mut trace.state[id];
        object.nullable &= result.nullable;
        if let Types::Below(class) = &result.types {
            let types = object.types.filter(class, true, self.world.classes);
            if !types.is_empty() {
                object.types = types;
            }
        }
    }

    fn summary_result(
        &mut self,
        trace: &mut Trace,
        call: Call,
        behaviour: &Behaviour,
    ) -> Option<Value> {
        let ty = call.signature.result.as_ref()?;
        Some(match (&behaviour.result, behaviour.range) {
            (Some(result), _) => {
                let object = Object::unknown(result.types.clone());
                trace.add(Object { nullable: result.nullable, ..object })
            }
            (_, Some(Range { least, greatest })) if least == greatest => {
                Value::zero(ty).with_term(Term::Const(least))
            }
            (_, Some(range)) => Value::zero(ty).with_term(trace.unknown_term(range)),
            _ => trace.unknown(ty, self.world),
        })
    }

    fn charge_targets(&mut self, trace: &mut Trace, call: Call, targets: &[Target]) {
        let (mut units, mut sizes, mut sized) = (0, Vec::<Size>::new(), Vec::new());
        for (callee, summary) in targets {
            trace.calls.push((Callee::Summarised(*callee), call.site));
            if summary.is_provisional {
                self.probe_cycle(trace, call, *callee, call.args, false);
            }
            let mut place = |size: &Size| {
                sizes.iter().position(|known| known == size).unwrap_or_else(|| {
                    sizes.push(size.clone());
                    sizes.len() - 1
                })
            };
            match &summary.cost {
                Cost::Constant(own) => units = units.max(*own),
                Cost::Over(own) => sized.push((*callee, own.iter().map(&mut place).collect())),
            }
        }
        self.charge(trace, call.step.place, units);
        let priced = match sized[..] {
            [] => return,
            [(callee, _)] => Priced::Call(Callee::Summarised(callee)),
            _ => Priced::Dearest(sized),
        };
        let sizes = self.sizes_at(trace, call.args, &sizes);
        self.spend(trace, call.step.place, priced, sizes);
    }

    fn apply_summary_writes(&mut self, trace: &mut Trace, call: Call, behaviour: &Behaviour) {
        call.args.iter().for_each(|arg| trace.state.expose(*arg));
        let passed_on = call.args.iter().enumerate();
        for (_, arg) in passed_on.filter(|(at, _)| behaviour.open_params.contains(*at)) {
            self.note_open(trace, *arg);
        }
        if !trace.state.measures().is_empty() {
            self.run_unseen(trace, &behaviour.all_writes());
        }
        for (param, region) in &behaviour.param_writes {
            if let Some(object) = call.args[*param].object() {
                self.overwrite(trace, object, *region);
            }
        }
        self.overwrite_all(trace, &behaviour.writes);
    }

    /// Records how the first arguments of a call within a cycle stand to the method's own.
    pub(super) fn probe_cycle(
        &mut self,
        trace: &mut Trace,
        call: Call,
        callee: MethodId,
        args: &[Value],
        is_callback: bool,
    ) {
        if !self.request.probes_cycle {
            return;
        }
        let origin = |arg: &Value| trace.state[arg.object()?].origin.as_deref().cloned();
        let origins = args.iter().map(origin).collect();
        let numbers = args.iter().enumerate().filter_map(|(at, arg)| Some((at, arg.term()?)));
        let (numbers, mut terms): (Vec<usize>, Vec<Term>) = numbers.unzip();
        let own = self.memory.inputs.iter().enumerate();
        let own = own.filter(|(_, input)| input.size.as_param().is_some());
        terms.extend(own.map(|(index, _)| Term::Var(input_var(index))));
        let probed = CycleCall { callee, site: call.site, origins, numbers, is_callback };
        let index = self.cycle_calls.iter().position(|known| *known == probed);
        let index = index.unwrap_or_else(|| {
            self.cycle_calls.push(probed);
            self.cycle_calls.len() - 1
        });
        trace.items.push(Item::Probe(Probe::CycleCall(index), terms));
    }
}
