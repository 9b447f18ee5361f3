//! Where a run is: a procedure, inside a chain of inlined calls and loops that are under way.

use bytebound_frontend::rules::ProcId;
use bytebound_frontend::{ClassId, MethodId};
use rustc_hash::FxHashMap;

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

#[derive(Default)]
pub(super) struct Contexts {
    all: Vec<Context>,
    ids: FxHashMap<(Option<ContextId>, Resume), ContextId>,
}

impl Contexts {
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
}
