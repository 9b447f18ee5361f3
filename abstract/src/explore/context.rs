//! Where a run is: a procedure, inside a chain of inlined calls and loops that are under way.

use bytebound_frontend::rules::{End, MethodRules, Operand, Origin, ProcId, Procedure, Rule};
use bytebound_frontend::{ClassId, Classes, MethodId};
use rustc_hash::FxHashMap;

use super::request::{ExploreError, Stop};
use crate::members::Site;
use crate::state::{Trace, Value};

/// The deepest nest of inlined calls and loops.
const DEEPEST_CONTEXT: usize = 200;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct ContextId(usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Place {
    pub context: ContextId,
    pub method: MethodId,
    pub procedure: ProcId,
}

/// A rule of a procedure.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Step {
    pub place: Place,
    pub rule: usize,
}

/// What happens when the innermost call or loop gives its outputs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Resume {
    /// The routine ends.
    Routine(usize),
    /// The call that ends this rule's body has returned.
    Call(Step),
    /// The lambda that the absent code of that call runs has returned.
    Callback(Step),
    /// The loop that ends this rule has been left.
    Loop(Step),
    /// This many of the steps that initialise the class are done.
    Initialisation { class: ClassId, done: usize },
    /// The class of a program's first method has been initialised.
    Start(Place),
}

pub(super) struct Context {
    pub parent: Option<ContextId>,
    pub resume: Resume,
    /// Where the variables of the current procedure start on the stack.
    pub base: usize,
    pub routine: usize,
    /// How many contexts of its routine are around it.
    pub depth: usize,
    /// Sorts as the code runs, so that a loop is stable before what follows it is explored.
    pub order: Vec<u32>,
}

/// The contexts so far, and the code that runs in them.
pub(super) struct Contexts<'a> {
    classes: &'a Classes,
    /// Whether a floating-point constant is a [`Value::Fixed`].
    fixes_reals: bool,
    all: Vec<Context>,
    ids: FxHashMap<(Option<ContextId>, Resume), ContextId>,
    /// Which procedures of a method are the target of several jumps.
    joins: FxHashMap<MethodId, Vec<bool>>,
}

impl<'a> Contexts<'a> {
    pub(super) fn new(classes: &'a Classes, fixes_reals: bool) -> Contexts<'a> {
        Contexts {
            classes,
            fixes_reals,
            all: Vec::new(),
            ids: Default::default(),
            joins: Default::default(),
        }
    }

    pub(super) fn get(&self, id: ContextId) -> &Context {
        &self.all[id.0]
    }

    /// The context of a routine's own code, which is explored just after `caller`.
    pub(super) fn routine(
        &mut self,
        routine: usize,
        base: usize,
        caller: Option<Place>,
    ) -> ContextId {
        let order = caller.map_or_else(Vec::new, |place| self.order_of(place, None));
        let resume = Resume::Routine(routine);
        self.intern(Context { parent: None, resume, base, routine, depth: 0, order })
    }

    pub(super) fn nested(&mut self, parent: ContextId, resume: Resume, base: usize) -> ContextId {
        if let Some(id) = self.ids.get(&(Some(parent), resume)) {
            return *id;
        }
        let order = match resume {
            Resume::Call(step) | Resume::Callback(step) | Resume::Loop(step) => {
                self.order_of(step.place, Some(step.rule))
            }
            Resume::Initialisation { done, .. } => {
                [&self.get(parent).order[..], &[done as u32]].concat()
            }
            Resume::Routine(_) | Resume::Start(_) => Vec::new(),
        };
        let (routine, depth) = (self.get(parent).routine, self.get(parent).depth + 1);
        self.intern(Context { parent: Some(parent), resume, base, routine, depth, order })
    }

    fn intern(&mut self, context: Context) -> ContextId {
        *self.ids.entry((context.parent, context.resume)).or_insert_with(|| {
            self.all.push(context);
            ContextId(self.all.len() - 1)
        })
    }

    pub(super) fn order_of(&self, place: Place, rule: Option<usize>) -> Vec<u32> {
        let own = [place.procedure.0].into_iter().chain(rule.map(|rule| rule as u32));
        self.get(place.context).order.iter().copied().chain(own).collect()
    }

    /// The context of the innermost loop around `id`, or else of its routine.
    pub(super) fn region(&self, mut id: ContextId) -> ContextId {
        while let (Some(parent), false) =
            (self.get(id).parent, matches!(self.get(id).resume, Resume::Loop(_)))
        {
            id = parent;
        }
        id
    }

    /// From `id` out to that of its routine.
    pub(super) fn chain(&self, id: ContextId) -> impl Iterator<Item = &Context> {
        std::iter::successors(Some(self.get(id)), |context| Some(self.get(context.parent?)))
    }

    /// The methods that are active in the current routine, innermost first, with repeats.
    pub(super) fn methods(&self, place: Place) -> impl Iterator<Item = MethodId> {
        let callers = self.chain(place.context).filter_map(|context| match context.resume {
            Resume::Call(step) | Resume::Callback(step) => Some(step.place.method),
            _ => None,
        });
        [place.method].into_iter().chain(callers)
    }

    pub(super) fn rules(&self, method: MethodId) -> Result<&'a MethodRules, Stop> {
        let failed = |error: &_| Stop::Failed(ExploreError::Unliftable(format!("{error}")));
        self.classes.rules(method).map_err(failed)
    }

    pub(super) fn procedure(&self, place: Place) -> Result<&'a Procedure, Stop> {
        Ok(self.rules(place.method)?.procedure(place.procedure))
    }

    pub(super) fn rule(&self, step: Step) -> Result<&'a Rule, Stop> {
        Ok(&self.procedure(step.place)?.rules[step.rule])
    }

    pub(super) fn base(&self, place: Place) -> usize {
        self.get(place.context).base
    }

    pub(super) fn operand(&self, trace: &Trace, place: Place, operand: Operand) -> Value {
        match operand {
            Operand::Var(var) => trace.state.stack[self.base(place) + var.index()],
            constant => {
                let fixed = self.fixes_reals.then(|| super::fixed::constant(constant));
                fixed.flatten().unwrap_or(Value::of_constant(constant))
            }
        }
    }

    pub(super) fn operands(&self, trace: &Trace, place: Place, operands: &[Operand]) -> Vec<Value> {
        operands.iter().map(|operand| self.operand(trace, place, *operand)).collect()
    }

    /// Leaves on the stack only what the rule at `place` still needs, and opens a context above it.
    pub(super) fn suspend(
        &mut self,
        trace: &mut Trace,
        resume: Resume,
        place: Place,
        live: &[Operand],
    ) -> ContextId {
        let frame = &mut trace.state.stack[self.base(place)..];
        let mut kept = vec![Value::Ignored; frame.len()];
        for var in live.iter().filter_map(|operand| operand.var()) {
            if let Some(value) = frame.get(var.index()) {
                kept[var.index()] = *value;
            }
        }
        frame.copy_from_slice(&kept);
        self.nested(place.context, resume, trace.state.stack.len())
    }

    pub(super) fn check_depth(&self, context: ContextId) -> Result<(), Stop> {
        if self.get(context).depth >= DEEPEST_CONTEXT {
            return Err(Stop::Failed(ExploreError::TooLarge));
        }
        Ok(())
    }

    /// Opens the context in which the call that ends a rule's body runs.
    pub(super) fn suspend_call(
        &mut self,
        trace: &mut Trace,
        step: Step,
    ) -> Result<ContextId, Stop> {
        self.check_depth(step.place.context)?;
        let live = self.live_after(step)?;
        Ok(self.suspend(trace, Resume::Call(step), step.place, &live))
    }

    pub(super) fn live_after(&self, step: Step) -> Result<Vec<Operand>, Stop> {
        Ok(match &self.rule(step)?.end {
            End::Return(operands) => operands.clone(),
            end => end.jumps().flat_map(|jump| &jump.args).copied().collect(),
        })
    }

    /// Whether several jumps lead to `place`, or it is a loop's head.
    pub(super) fn is_join(&mut self, place: Place) -> Result<bool, Stop> {
        let rules = self.rules(place.method)?;
        Ok(self.joins.entry(place.method).or_insert_with(|| joins_of(rules))
            [place.procedure.index()])
    }

    pub(super) fn site_of(&self, place: Place) -> Option<Site> {
        Some(Site { method: place.method, origin: self.procedure(place).ok()?.origin })
    }

    /// Whether an exception that is raised here leaves the explored method without meeting a handler.
    pub(super) fn is_uncaught(&self, place: Place, origin: Origin) -> bool {
        let is_handled = |place: Place, origin: Origin| {
            self.classes.method(place.method).has_handler_at(origin.offset)
        };
        let passes = |resume: Resume| match resume {
            Resume::Call(step) => {
                let call = self.rule(step).ok().and_then(|rule| rule.body.last());
                call.is_some_and(|call| !is_handled(step.place, call.origin))
            }
            Resume::Loop(_) | Resume::Routine(0) => true,
            _ => false,
        };
        !is_handled(place, origin) && self.chain(place.context).all(|one| passes(one.resume))
    }

    /// The source names of the places on the stack, where there are any.
    pub(super) fn stack_names(&self, place: Place, height: usize) -> Vec<Option<&'a str>> {
        let mut names = vec![None; height];
        let mut offer = |at: usize, name: Option<&'a str>| {
            if let (Some(held), Some(name)) = (names.get_mut(at), name) {
                *held = Some(name);
            }
        };
        let inputs = |place: Place| self.procedure(place).map_or(&[][..], |p| &p.inputs);
        for (at, input) in inputs(place).iter().enumerate() {
            offer(self.base(place) + at, input.name.as_deref());
        }
        for context in self.chain(place.context) {
            let (Resume::Call(step) | Resume::Loop(step)) = context.resume else { continue };
            let Ok(End::Jump(next) | End::Loop { then: next, .. }) =
                self.rule(step).map(|rule| &rule.end)
            else {
                continue;
            };
            // A waiting variable has the name that it takes when its rule goes on.
            for (arg, input) in
                next.args.iter().zip(inputs(Place { procedure: next.target, ..step.place }))
            {
                let at = arg.var().map(|var| self.base(step.place) + var.index());
                if let Some(at) = at.filter(|at| *at < context.base) {
                    offer(at, input.name.as_deref());
                }
            }
        }
        names
    }
}

fn joins_of(rules: &MethodRules) -> Vec<bool> {
    let mut reached = vec![false; rules.procedures.len()];
    let mut joins: Vec<bool> = rules.procedures.iter().map(|p| p.is_loop).collect();
    for jump in rules.procedures.iter().flat_map(|p| &p.rules).flat_map(|rule| rule.end.jumps()) {
        joins[jump.target.index()] |= std::mem::replace(&mut reached[jump.target.index()], true);
    }
    joins
}
