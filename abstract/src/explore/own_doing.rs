//! Which collections a call returns, or a callee or a callback touches, by the caller's names for them.
//!
//! A condition that two collections are apart must be one that a caller can meet. This finds where
//! they are one by the method's own doing. It only withholds conditions, so no proof rests on it.

use std::collections::BTreeSet;
use std::rc::Rc;

use super::Explorer;
use super::call::Call;
use crate::behaviour::Behaviour;
use crate::lambda::class_of;
use crate::size::Size;
use crate::slot::Slot;
use crate::state::{ObjectId, Root, Trace, Value};
use crate::types::OBJECT;

/// How many collections a summary names, and how many fields away from an input they may be.
const MOST_TOUCHED: usize = 16;
const FARTHEST: usize = 3;
/// The starts of the names of the classes whose objects keep others and give them back.
const HOLDERS: [&str; 3] = ["java/util/", "java/lang/ThreadLocal", "java/lang/ref/"];

/// The roots of the collections that some calls may make longer, and of the maps in which they look up a key.
#[derive(Default)]
pub(super) struct Touched {
    pub filled: Vec<Root>,
    pub looked_up: Vec<Root>,
}

impl Touched {
    pub(super) fn add(&mut self, other: Touched) {
        self.filled.extend(other.filled);
        self.looked_up.extend(other.looked_up);
    }
}

fn name(names: &mut BTreeSet<Size>, root: &Root) {
    if let Root::Input(input) | Root::Found(input) = root
        && input.slots.len() <= FARTHEST
        && names.len() < MOST_TOUCHED
    {
        names.insert(Size::clone(input));
    }
}

impl Explorer<'_, '_> {
    /// Notes that the collection with this root may grow.
    pub(super) fn note_filled(&mut self, root: Option<&Root>) {
        root.into_iter().for_each(|root| name(&mut self.record.behaviour.filled, root));
    }

    pub(super) fn note_looked_up(&mut self, root: &Root) {
        name(&mut self.record.behaviour.looked_up, root);
    }

    /// What a call with these first arguments touches.
    pub(super) fn touched_by(
        &mut self,
        trace: &Trace,
        callee: &Behaviour,
        args: &[Value],
    ) -> Touched {
        let [filled, looked_up] = [&callee.filled, &callee.looked_up]
            .map(|all| Vec::from_iter(all.iter().flat_map(|size| roots_at(trace, args, size))));
        filled.iter().for_each(|root| self.note_filled(Some(root)));
        looked_up.iter().for_each(|root| self.note_looked_up(root));
        Touched { filled, looked_up }
    }
}

/// Gives the result of a call that is not inlined a root, if it has none. What a holder declares as any
/// object is one of its elements, and another holder that it gives may be a view of it.
pub(super) fn note_result(trace: &mut Trace, call: Call, result: Value) {
    let is_holder = |class: &str| HOLDERS.iter().any(|start| class.starts_with(start));
    let holder = call.receiver().and_then(Value::object).filter(|_| is_holder(&call.method.class));
    let root = holder.and_then(|id| trace.state[id].root()).and_then(|holder| {
        match &**call.signature.result.as_ref().and_then(class_of)? {
            // An entry is one of the elements of its map, and stands for its value.
            OBJECT if call.method.class.ends_with("Entry") && holder.is_vague() => Some(holder),
            OBJECT | "java/util/Map$Entry" => holder.below(Slot::Each),
            class => is_holder(class).then_some(holder),
        }
    });
    trace.state.set_root(result, |_| root.or(Some(Root::Returned(call.site))));
}

/// The root of what a callee finds below its arguments, and returns.
pub(super) fn root_of_result(trace: &Trace, args: &[Value], callee: &Behaviour) -> Option<Root> {
    let place = callee.among.as_ref()?.sizes().iter().find(|own| own.result.is_none())?;
    match roots_at(trace, args, place).pop()? {
        Root::Input(size) => Some(Root::Found(size)),
        root => Some(root).filter(Root::is_vague),
    }
}

/// Whether one of a callee's arguments is a collection that it also finds below another, and fills.
pub(super) fn fills_argument(trace: &Trace, args: &[Value], callee: &Behaviour) -> bool {
    let below = callee.filled.iter().filter(|size| !size.slots.is_empty());
    let filled = Vec::from_iter(below.flat_map(|size| roots_at(trace, args, size)));
    args.iter()
        .filter_map(|arg| trace.state[arg.object()?].root())
        .any(|root| root.is_among(&filled))
}

/// The roots of what a callee, whose first arguments are `args`, finds at `size`.
pub(super) fn roots_at(trace: &Trace, args: &[Value], size: &Size) -> Vec<Root> {
    let start = size.param.map_or(Some(ObjectId::STATICS), |at| args.get(at)?.object());
    start
        .filter(|_| size.result.is_none())
        .map_or_else(Vec::new, |id| roots_below(trace, id, &size.slots))
}

/// The roots of what these slots lead to. A field that is not tracked is taken to be as on entry.
fn roots_below(trace: &Trace, start: ObjectId, slots: &[Slot]) -> Vec<Root> {
    let object = &trace.state[start];
    let Some((first, rest)) = slots.split_first() else { return Vec::from_iter(object.root()) };
    let is_step =
        |slot: &Slot| slot == first || matches!((first, slot), (Slot::Each, Slot::Cell { .. }));
    let held =
        object.slots.iter().filter(|(slot, _)| is_step(slot)).filter_map(|(_, held)| held.object());
    let mut roots = Vec::from_iter(held.flat_map(|id| roots_below(trace, id, rest)));
    if object.slot(*first).is_none() {
        roots.extend(match &object.origin {
            Some(origin) => Some(Root::Input(Rc::new(
                slots.iter().fold(Size::clone(origin), |size, slot| size.then(*slot)),
            ))),
            None => object
                .root()
                .and_then(|root| slots.iter().try_fold(root, |root, slot| root.below(*slot))),
        });
    }
    roots
}
