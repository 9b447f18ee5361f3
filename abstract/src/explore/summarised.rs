//! Applies summaries: of one callee, or of all that a virtual call may run.
//!
//! Several are joined. The call then writes what any of them does, ends in any way that one can, and
//! costs as much as the dearest. The caller's proof stands only if each of theirs does.

use std::borrow::Cow;
use std::collections::BTreeSet;

use bytebound_frontend::MethodId;
use bytebound_frontend::class::{MethodRef, Type};
use bytebound_polyhedra::{Constraint, LinExpr, Var};

use super::Explorer;
use super::call::{Call, Target, near};
use super::contracted::Calls;
use super::own_doing::{fills_argument, note_result, root_of_result};
use super::record::{Record, intern};
use crate::behaviour::{Behaviour, Params, Reference};
use crate::flow::{
    Arithmetic, Callee, CycleCall, Gap, Item, Obligation, Operation, Priced, Probe, Term,
    input_index, input_var,
};
use crate::lambda::Lambda;
use crate::members::Site;
use crate::places::Places;
use crate::range::Range;
use crate::size::Size;
use crate::slot::Slot;
use crate::state::{Object, ObjectId, Trace, Value};
use crate::summary::{Cost, Exit, Relation, Summary};
use crate::types::{THROWABLE, Types};

/// Where a size that a callee names after its own parameters starts.
fn start_of(size: &Size, args: &[Value]) -> Value {
    size.param.map_or(Value::Object(ObjectId::STATICS), |at| args[at])
}

/// The greatest size of a result in the run of a callee, which is part of this run.
pub(super) fn greatest_result(trace: &mut Trace, size: &Size) -> Term {
    let term = trace.unknown_term(Range::SIZE);
    trace.place(Value::Int(term), Some(Places::of(size.clone())));
    term
}

fn at_terms(relation: &Relation, terms: &[Term]) -> Vec<Constraint> {
    let value = |var: Var| LinExpr::from(terms[var.index()]);
    relation.constraints.iter().map(|one| one.substitute(value)).collect()
}

/// Whether a callee's condition on its collections is up to this method, and not to whoever calls it. Such
/// a condition cannot be taken over: the method passes one collection twice, or streams that it has made,
/// which may wrap each other and of which no `skip` gets past the end.
fn is_own_doing(trace: &Trace, call: Call, summary: &Summary, record: &Record) -> bool {
    let objects = || call.args.iter().filter_map(|arg| arg.object());
    let is_passed_twice = || {
        objects().enumerate().any(|(at, one)| {
            let root = trace.state[one].root();
            let is_alike = |other: ObjectId| {
                trace.state[other]
                    .root()
                    .zip(root.as_ref())
                    .is_some_and(|(own, root)| own.is_like(root))
            };
            objects().take(at).any(|other| other == one || is_alike(other))
        })
    };
    let is_no_input = |id: ObjectId| trace.state[id].places().is_none();
    (summary.behaviour.assumes_progress || summary.needs_apart)
        && record.has_own_stream
        && objects().all(is_no_input)
        || summary.needs_apart
            && (is_passed_twice() || fills_argument(trace, call.args, &summary.behaviour))
}

impl Explorer<'_, '_> {
    /// The values, at a call, of sizes that the callee names after its own parameters.
    pub(super) fn sizes_at(
        &mut self,
        trace: &mut Trace,
        args: &[Value],
        sizes: &[Size],
    ) -> Vec<Term> {
        let measure = |size: &Size| match size.result {
            Some(_) => greatest_result(trace, size),
            None => self.size_for_callee(trace, start_of(size, args), &size.slots),
        };
        sizes.iter().map(measure).collect()
    }

    /// Makes a call that runs one of `targets`.
    pub(super) fn call_summarised(&mut self, mut trace: Trace, call: Call, targets: &[Target]) {
        self.record.cells.makes_table |= call.signature.descriptor.ends_with(")[I");
        let behaviour = self.joined(targets);
        let found = behaviour.same_as.as_ref().and_then(|size| self.find(&mut trace, call, size));
        let exit = match targets {
            [(callee, _)] if found.is_none() => self.request.summaries.exit(*callee),
            _ => None,
        };
        let exit =
            exit.map(|exit| (exit, self.sizes_at(&mut trace, call.args, &exit.relation.sizes)));
        let places = behaviour.among.as_ref().filter(|_| found.is_none());
        let places = places.and_then(|places| self.places_for_caller(&mut trace, call, places));
        if !self.account_for(&mut trace, call, targets, &behaviour) {
            return self.return_anything(trace, call);
        }
        if !behaviour.throws && !behaviour.returns {
            return self.graph.get_stuck(trace);
        }
        // What a return tells of the arguments rules out runs, so those that throw need a path.
        let tells = exit.is_some() || found.is_some_and(|found| found.object().is_some());
        if behaviour.throws && (tells || !behaviour.returns || !self.lets_escape(call)) {
            self.throw_any(trace.clone(), call, &THROWABLE.into());
        }
        if behaviour.returns {
            if let (Some(Value::Object(id)), Some(result)) = (found, &behaviour.result) {
                self.narrow(&mut trace, id, result);
            }
            let related =
                exit.and_then(|(exit, sizes)| self.related(&mut trace, call, exit, sizes));
            let (number, length) = match &call.signature.result {
                Some(Type::Reference(_)) => (None, related),
                _ => (related, None),
            };
            let result =
                found.or(number).or_else(|| self.summary_result(&mut trace, call, &behaviour));
            if let Some((id, length)) = result.and_then(Value::object).zip(length) {
                trace.state[id].set_slot(Slot::Length, length);
            }
            result.into_iter().for_each(|result| trace.place(result, places.clone()));
            if let Some(result) = result.filter(|_| found.is_none()) {
                let root = root_of_result(&trace, call.args, &behaviour);
                trace.state.set_root(result, |_| root);
                note_result(&mut trace, call, result);
            }
            self.return_from(trace, call, result, Value::Null);
        }
    }

    /// The caller's names for the places that a callee names after its own parameters.
    fn places_for_caller(
        &mut self,
        trace: &mut Trace,
        call: Call,
        places: &Places,
    ) -> Option<Places> {
        trace.state.measures().is_empty().then_some(())?;
        places.sizes().iter().try_fold(Places::default(), |all, size| {
            // What the callee got as a result may be an object of the caller's, which it has filled since.
            if size.result.is_some() {
                let is_lent = trace.state.ids().any(|id| {
                    trace.state[id].fresh
                        && (trace.state[id].exposed || call.args.contains(&Value::Object(id)))
                });
                return all.union(&Places::of(size.clone())).filter(|_| !is_lent);
            }
            let step = |at: Value, slot: &_| match at {
                Value::Object(id) => Some(self.memory.load(trace, id, *slot)),
                _ => Some(at).filter(|at| *at == Value::Null),
            };
            match size.slots.iter().try_fold(start_of(size, call.args), step)? {
                Value::Null => Some(all),
                found => all.union(&trace.state.places(found.object()?)?),
            }
        })
    }

    /// Accounts for all that one of `targets` may do, but leaves the end of the call to others.
    pub(super) fn apply_effects(&mut self, trace: &mut Trace, call: Call, targets: &[Target]) {
        self.account_for(trace, call, targets, &self.joined(targets));
    }

    /// Says whether the summaries hold at this call.
    fn account_for(
        &mut self,
        trace: &mut Trace,
        call: Call,
        targets: &[Target],
        all: &Behaviour,
    ) -> bool {
        let mut handed = self.lambdas_handed_on(trace, call, all);
        for calls in self.escaped_calls_of(trace, call.args, all) {
            handed.extend(
                Some(calls).filter(|calls| !handed.iter().any(|known| known.are_like(calls))),
            );
        }
        self.meet_in(trace, call, all.writes_anything());
        self.note_links_by(trace, call.args, all);
        if matches!(call.signature.result, Some(Type::Reference(_))) && all.same_as.is_none() {
            self.note_created(trace, None);
        }
        self.charge_targets(trace, call, targets);
        self.apply_summary_writes(trace, call, all);
        // The callee's proof takes these to be harmless, and its cost has only a term for them.
        self.memory.reads.add(&all.reads);
        self.record.behaviour.join_ties(all);
        self.record.behaviour.assumes_progress |= all.assumes_progress;
        self.record.behaviour.reads_source |= all.reads_source;
        let written = self.call_back(trace, call, handed).writes;
        let is_disturbed = written.overlaps(&all.reads);
        if is_disturbed {
            self.apply_summary_writes(trace, call, &Behaviour::arbitrary());
            self.record
                .gaps
                .extend(targets.iter().map(|(callee, _)| (call.site, Gap::Disturbed(*callee))));
        }
        !is_disturbed
    }

    /// The calls that a callee which is not inlined may make of the lambdas that it is given.
    fn lambdas_handed_on(&self, trace: &Trace, call: Call, all: &Behaviour) -> Vec<Calls> {
        let statics = [(Params::STATICS, Value::Object(ObjectId::STATICS))];
        let given = call.args.iter().copied().enumerate().chain(statics);
        let open = given.filter(|(at, _)| all.open_params.contains(*at));
        let objects: BTreeSet<ObjectId> = open.flat_map(|(_, arg)| near(trace, arg)).collect();
        let calls = |object| {
            self.functions_of(trace, object).into_iter().map(move |own| Calls::many(&own, object))
        };
        objects.into_iter().flat_map(calls).collect()
    }

    /// The methods that an object implements, as far as it is known to be a lambda.
    pub(super) fn functions_of(&self, trace: &Trace, object: ObjectId) -> Vec<MethodRef> {
        let classes = trace.state[object].types.names().iter();
        classes
            .filter_map(|class| Lambda::named(self.world.classes, class)?.implemented())
            .collect()
    }

    /// A result, or the length of one, of which the callee's exit holds. `sizes` are those that it speaks of.
    fn related(
        &mut self,
        trace: &mut Trace,
        call: Call,
        exit: &Exit,
        mut sizes: Vec<Term>,
    ) -> Option<Value> {
        let ty = call.signature.result.as_ref()?;
        let range = match ty {
            Type::Reference(class) => Types::Below(class.clone()).length_range(),
            _ => Range::of(ty, self.world.wrapping)?,
        };
        let mut result = trace.unknown_var(exit.last_operation.map_or(range, |_| Range::LONG));
        sizes.push(Term::Var(result));
        trace.fact(result, at_terms(&exit.relation, &sizes));
        if let Some(site) = exit.last_operation {
            let (operation, operands) = (Operation::Narrow, [Term::Var(result), Term::Const(0)]);
            result = trace.new_var();
            trace.items.push(Item::Arithmetic(Arithmetic {
                site,
                operation,
                range,
                operands,
                result,
            }));
        }
        self.record.uses_exits = true;
        Some(Value::zero(ty).with_term(Term::Var(result)))
    }

    /// Leaves it to the proof to show a callee's precondition, whose sizes have these values.
    pub(super) fn require(
        &mut self,
        trace: &mut Trace,
        site: Site,
        (callee, summary): Target,
        sizes: &[Term],
    ) {
        // A summary cannot pass on the size of a structure.
        let mut claims = match summary.precondition.sizes.iter().any(Size::is_structure) {
            true => vec![Constraint::contradiction()],
            false => at_terms(&summary.precondition, sizes),
        };
        claims.retain(|claim| claim.truth() != Some(true));
        if claims.is_empty() {
            return;
        }
        let index = |var| Var::at(input_index(var).unwrap_or(0));
        let restated = sizes.iter().all(|size| size.is_fixed());
        let restated = restated.then(|| claims.iter().map(|claim| claim.rename(index)).collect());
        self.oblige(trace, Obligation { callee, site, restated }, claims);
    }

    /// Leaves the call without a proof, as this method may break a condition of the callee.
    pub(super) fn refuse(&mut self, trace: &mut Trace, site: Site, callee: MethodId) {
        self.oblige(
            trace,
            Obligation { callee, site, restated: None },
            vec![Constraint::contradiction()],
        );
    }

    fn oblige(&mut self, trace: &mut Trace, obligation: Obligation, claims: Vec<Constraint>) {
        trace.items.push(Item::Require(obligation.site, claims));
        intern(&mut self.record.obligations, obligation);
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
                trace.add(Object {
                    nullable: result.nullable,
                    finite: result.finite,
                    is_endless: behaviour.returns_endless,
                    ..object
                })
            }
            (_, Some(Range { least, greatest })) if least == greatest => {
                Value::zero(ty).with_term(Term::Const(least))
            }
            (_, Some(range)) => Value::zero(ty).with_term(trace.unknown_term(range)),
            _ => trace.unknown(ty, self.world),
        })
    }

    fn charge_targets(&mut self, trace: &mut Trace, call: Call, targets: &[Target]) {
        let (mut units, mut sized) = (0, Vec::new());
        for (callee, summary) in targets {
            trace.calls.push((Callee::Summarised(*callee), call.site));
            let required = self.sizes_at(trace, call.args, &summary.precondition.sizes);
            self.require(trace, call.site, (*callee, summary), &required);
            // The callee may take back what this method has stored.
            let is_stowed = |(at, arg): (usize, &Value)| {
                !summary.behaviour.stowed_params.contains(at)
                    && arg.object().is_some_and(|id| self.memory.is_stowed(&trace.state[id]))
            };
            if is_own_doing(trace, call, summary, &self.record)
                || self.may_break_shapes(trace, call.args, summary)
                || summary.needs_apart && call.args.iter().enumerate().any(is_stowed)
            {
                self.refuse(trace, call.site, *callee);
            }
            let mut given = call.args.iter().flat_map(|arg| near(trace, *arg));
            if summary.behaviour.reads_source && given.any(|id| trace.state[id].is_endless) {
                self.record.gaps.push((call.site, Gap::Endless));
            }
            if summary.is_provisional {
                self.probe_cycle(trace, call, *callee, call.args, None);
            }
            match &summary.cost {
                Cost::Constant(own) => units = units.max(*own),
                Cost::Over(own) => sized.push((*callee, &own[..])),
            }
        }
        self.charge(trace, call.step.place, units);
        let (priced, sizes) = match sized[..] {
            [] => return,
            // Its bound takes its sizes by position, and may name one twice.
            [(callee, own)] => (Priced::Call(Callee::Summarised(callee)), own.to_vec()),
            _ => {
                let mut all = Vec::new();
                let places = sized.iter().map(|(callee, own)| {
                    (*callee, own.iter().map(|size| intern(&mut all, size.clone())).collect())
                });
                (Priced::Max(places.collect()), all)
            }
        };
        let terms = self.sizes_at(trace, call.args, &sizes);
        for (size, term) in sizes.iter().zip(&terms).filter(|(size, _)| size.is_structure()) {
            let links = &self.joined(targets).links;
            self.record.behaviour.links.add(links);
            self.limit_structure(trace, (start_of(size, call.args), &size.slots), links, *term);
        }
        self.spend(trace, call.step.place, priced, terms);
    }

    fn apply_summary_writes(&mut self, trace: &mut Trace, call: Call, behaviour: &Behaviour) {
        call.args.iter().for_each(|arg| trace.state.expose(*arg));
        let passed_on = call.args.iter().enumerate();
        for (_, arg) in passed_on.clone().filter(|(at, _)| behaviour.stowed_params.contains(*at)) {
            self.memory.stow(trace, *arg);
            self.note_if_endless(trace, *arg);
            self.note_stored(trace, *arg, &behaviour.all_writes());
        }
        for (_, arg) in passed_on.filter(|(at, _)| behaviour.open_params.contains(*at)) {
            self.note_open(trace, *arg);
        }
        if behaviour.open_params.contains(Params::STATICS) {
            self.record.behaviour.open_params.insert(Params::STATICS);
        }
        if !trace.state.measures().is_empty() {
            self.run_unseen(trace, &behaviour.all_writes());
        }
        for (param, region) in &behaviour.param_writes {
            if let Some(object) = call.args[*param].object() {
                self.overwrite(trace, object, *region);
            }
        }
        let filled = self.touched_by(trace, behaviour, call.args).filled;
        trace.state.forget_lengths_of(&filled);
        self.overwrite_all(trace, &behaviour.writes);
    }

    /// Records how the first arguments of a call within a cycle stand to the method's own. A `callback`
    /// may come with the place of its receiver.
    pub(super) fn probe_cycle(
        &mut self,
        trace: &mut Trace,
        call: Call,
        callee: MethodId,
        args: &[Value],
        callback: Option<Option<&Size>>,
    ) {
        if !self.request.probes_cycle {
            return;
        }
        let origin = |arg: &Value| trace.state[arg.object()?].exact_origin().cloned();
        let mut origins: Vec<_> = args.iter().map(origin).collect();
        if let Some(Some(below)) = callback {
            origins.splice(..origins.len().min(1), [Some(below.clone())]);
        }
        let is_callback = callback.is_some();
        let numbers = args.iter().enumerate().filter_map(|(at, arg)| Some((at, arg.term()?)));
        let (numbers, mut terms): (Vec<usize>, Vec<Term>) = numbers.unzip();
        let own = self.memory.inputs.iter().enumerate();
        let own = own.filter(|(_, input)| input.size.as_param().is_some());
        terms.extend(own.map(|(index, _)| Term::Var(input_var(index))));
        let passes_element = args.iter().any(|arg| Self::is_element(trace, *arg));
        let descent = |(at, arg): (usize, &Value)| self.descent(trace, callee, at, *arg);
        let descents = args.iter().enumerate().filter(|_| !is_callback).map(descent).collect();
        let probed = CycleCall {
            callee,
            site: call.site,
            origins,
            numbers,
            is_callback,
            passes_element,
            descents,
        };
        let index = intern(&mut self.record.cycle_calls, probed);
        trace.items.push(Item::Probe(Probe::CycleCall(index), terms));
    }
}
