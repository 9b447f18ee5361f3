//! The general state at a point where paths are cut, with a variable for each integer that differs
//! among the states that reach it.

use std::collections::VecDeque;

use super::merge::merge;
use super::{Memory, ObjectId, Root, State, Trace, Value};
use crate::flow::Term;
use crate::range::Range;
use crate::slot::identifier;

/// A state whose variables are numbered from zero, in an order that depends only on its structure.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Shape {
    pub state: State,
    pub ranges: Vec<Range>,
}

impl Shape {
    /// The shape of one state. It drops the objects that are out of reach.
    pub(crate) fn of(trace: &Trace, memory: &mut Memory) -> Shape {
        merge(memory, [(&trace.state, trace.vars as usize); 2], false)
    }

    /// A shape that covers this one and another state. Without `completes`, repeated joins only
    /// ever lose information, and so come to an end.
    pub(crate) fn join(&self, trace: &Trace, memory: &mut Memory, completes: bool) -> Shape {
        let sides = [(&self.state, self.ranges.len()), (&trace.state, trace.vars as usize)];
        merge(memory, sides, completes)
    }

    pub(crate) fn start(&self) -> Trace {
        Trace::new(self.state.clone(), self.ranges.len())
    }

    /// A name for each variable, given names for the places on the stack.
    pub(crate) fn names(&self, stack: &[Option<&str>], memory: &Memory) -> Vec<Option<String>> {
        let mut vars = vec![None; self.ranges.len()];
        if vars.is_empty() {
            return vars;
        }
        let mut objects = vec![None; self.state.objects.len()];
        objects[ObjectId::STATICS.index()] = Some(String::new());
        let mut offer = |objects: &mut [Option<String>],
                         value: Value,
                         name: &dyn Fn() -> Option<String>| {
            let held = match (value.object(), value.number().and_then(Term::var)) {
                (Some(id), _) if !self.state[id].slots.is_empty() => objects.get_mut(id.index()),
                (_, Some(var)) => vars.get_mut(var.index()),
                _ => None,
            };
            if let Some(held @ None) = held {
                *held = name();
            }
        };
        // The innermost frame has the names that a reader sees at this point.
        for (value, name) in self.state.stack.iter().zip(stack).rev() {
            offer(&mut objects, *value, &|| name.map(identifier));
        }
        for id in self.state.ids() {
            let unnamed = || self.name_of_unnamed(id, memory);
            let owner = objects[id.index()]
                .clone()
                .or_else(|| Some(unnamed()).filter(|_| !self.state[id].slots.is_empty()));
            let Some(owner) = owner else { continue };
            for (slot, value) in &self.state[id].slots {
                offer(&mut objects, *value, &|| Some(slot.name_in(&owner, memory.world)));
            }
        }
        vars
    }

    /// For an object that is in no variable of the source, such as the iterator of a `for` loop.
    fn name_of_unnamed(&self, id: ObjectId, memory: &Memory) -> String {
        let object = &self.state[id];
        let simple = |class: &'_ str| class.rsplit(['/', '$']).next().unwrap_or(class).to_owned();
        let own = object.types.names().first().map_or("", |own| own);
        // An anonymous class goes by what it implements or extends.
        let classes = memory.world.classes;
        let parent = classes
            .find(own)
            .map(|id| classes.class(id))
            .and_then(|class| class.interfaces.first().or(class.superclass.as_ref()));
        let class = match (simple(own), parent) {
            (name, Some(parent)) if name.starts_with(|c: char| c.is_ascii_digit()) => {
                simple(parent)
            }
            (name, _) => name,
        };
        match (&object.origin, &object.root) {
            (Some(origin), _) => memory.name_of(origin),
            (_, Some(Root::Input(root))) if class.ends_with("Iterator") => {
                format!("{}.iterator", memory.name_of(root))
            }
            _ if class.ends_with("Iterator") => {
                let walked = object.members.as_ref().and_then(|own| own.places.sizes().first());
                let name = walked.map(|own| memory.name_of(own)).unwrap_or_default();
                name.strip_suffix("[*]")
                    .map_or("iterator".to_owned(), |own| format!("{own}.iterator"))
            }
            _ if object.types.names().iter().all(|own| own.starts_with('[')) => "array".to_owned(),
            _ => identifier(&class.to_lowercase()),
        }
    }
}

/// The values of a shape's variables in a state that it covers.
pub(crate) fn arguments(shape: &Shape, trace: &mut Trace, memory: &mut Memory) -> Vec<Term> {
    let mut terms = vec![None; shape.ranges.len()];
    let mut seen = vec![false; shape.state.objects.len()];
    let statics = Value::Object(ObjectId::STATICS);
    let roots = shape.state.stack.iter().copied().zip(trace.state.stack.iter().copied());
    let mut pending: VecDeque<(Value, Value)> = roots.chain([(statics, statics)]).collect();
    while let Some((general, actual)) = pending.pop_front() {
        if let Some(var) = general.number().and_then(Term::var)
            && let Some(term @ None) = terms.get_mut(var.index())
        {
            *term = actual.number();
        }
        if let (Some(general), Some(actual)) = (general.object(), actual.object())
            && !std::mem::replace(&mut seen[general.index()], true)
        {
            for (slot, value) in &shape.state[general].slots {
                pending.push_back((*value, memory.load(trace, actual, *slot)));
            }
        }
    }
    // What is left belongs to objects that are null here.
    terms.into_iter().map(|term| term.unwrap_or(Term::Const(0))).collect()
}
