//! Which collections a callee or a callback makes longer, by the caller's names for them.
//!
//! A condition that two collections are apart must be one that a caller can meet. This finds where
//! they are one by the method's own doing. It only withholds conditions, so no proof rests on it.

use std::rc::Rc;

use super::Explorer;
use crate::behaviour::Behaviour;
use crate::size::{Size, Slot};
use crate::state::{ObjectId, Root, Trace, Value};

/// How many collections a summary names, and how many fields away from an input they may be.
const MOST_FILLED: usize = 16;
const FARTHEST: usize = 3;

impl Explorer<'_, '_> {
    /// Notes that the collection with this root may grow.
    pub(super) fn note_filled(&mut self, root: Option<&Root>) {
        let filled = &mut self.record.behaviour.filled;
        if let Some(Root::Input(input)) = root
            && input.slots.len() <= FARTHEST
            && filled.len() < MOST_FILLED
        {
            filled.insert(Size::clone(input));
        }
    }

    /// The collections that a call with these first arguments may fill.
    pub(super) fn filled_by(
        &mut self,
        trace: &Trace,
        callee: &Behaviour,
        args: &[Value],
    ) -> Vec<Root> {
        let root = |size: &Size| {
            let start = size.param.map_or(Some(ObjectId::STATICS), |at| args.get(at)?.object());
            root_below(trace, start?, &size.slots)
        };
        let roots = Vec::from_iter(callee.filled.iter().filter_map(root));
        roots.iter().for_each(|root| self.note_filled(Some(root)));
        roots
    }
}

/// The root of what these slots lead to. A field that is not tracked is taken to be as on entry.
fn root_below(trace: &Trace, start: ObjectId, slots: &[Slot]) -> Option<Root> {
    let object = &trace.state[start];
    let Some((first, rest)) = slots.split_first() else { return object.root() };
    if let Some(held) = object.slot(*first) {
        return root_below(trace, held.object()?, rest);
    }
    let base = match start == ObjectId::STATICS {
        true => Size::of_param(None),
        false => Size::clone(object.origin.as_ref()?),
    };
    Some(Root::Input(Rc::new(slots.iter().fold(base, |size, slot| size.then(*slot)))))
}
