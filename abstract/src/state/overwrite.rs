//! What a write makes the state forget: the slot in every object that may be the one written to. So a
//! slot that is still listed is still true.

use std::rc::Rc;

use bytebound_frontend::class::Kind;

use super::{ObjectId, Trace};
use crate::slot::{Region, Slot};
use crate::writes::Writes;

impl Trace {
    /// Forgets what a write to `region` of `object` may change. `cell` is the index, if known.
    pub(crate) fn overwrite(&mut self, object: ObjectId, region: Region, cell: Option<u8>) {
        let survives = |slot: Slot| match (slot, cell) {
            (Slot::Cell { index, .. }, Some(written)) if index != written => true,
            _ => slot.region() != Some(region.base()),
        };
        for other in self.state.ids() {
            if self.state.may_alias(object, other) {
                self.state.forget(other, |slot| !survives(slot));
            }
        }
        if let Region::Elements(_) = region {
            self.state.forget_blanks();
        }
        if Writes::from(region).may_insert() {
            self.state.forget_tallies();
        }
        if !self.state[object].fresh && !self.state.written.has(region) {
            Rc::make_mut(&mut self.state.written).add(&region.into());
        }
        if self.state[object].fresh && self.state[object].exposed {
            self.state.doubt_results();
        }
    }

    /// Forgets what these writes may change, in any object that the heap refers to.
    pub(crate) fn overwrite_all(&mut self, writes: &Writes) {
        if writes.is_empty() {
            return;
        }
        for object in self.state.ids() {
            if self.state[object].exposed {
                self.state.forget(object, |slot| slot.region().is_some_and(|r| writes.contains(r)));
            }
        }
        if [Kind::Int, Kind::Reference].iter().any(|kind| writes.contains(Region::Elements(*kind)))
        {
            self.state.forget_blanks();
        }
        self.state.insert_anywhere(writes);
        if writes.may_insert() {
            self.state.forget_tallies();
        }
        if !self.state.written.includes(writes) {
            Rc::make_mut(&mut self.state.written).add(writes);
        }
    }
}
