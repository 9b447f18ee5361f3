//! A `LinkedHashMap` in access order, which moves an entry to its end when that is looked up.
//!
//! Its `forEach` and `replaceAll` check for changes only once they are through. So a function that looks
//! up keys in the map that feeds it may be called for ever, though no length changes.

use bytebound_frontend::class::Name;

use super::instance::Instance;
use crate::contracts::Subject;
use crate::explore::Explorer;
use crate::explore::own_doing::Touched;
use crate::flow::Gap;
use crate::state::{Object, Root, Trace, Value};
use crate::types::Types;

const LINKED_MAP: &str = "java/util/LinkedHashMap";

impl Explorer<'_, '_> {
    /// `touched` is what the callbacks of the call touch.
    pub(super) fn check_access_order(
        &mut self,
        trace: &Trace,
        instance: &Instance,
        touched: &Touched,
    ) {
        let this = instance.argument(Subject::This).and_then(Value::object);
        let Some(this) = this.map(|id| &trace.state[id]) else { return };
        match (&*instance.method.name, this.root()) {
            ("get" | "getOrDefault", Some(root)) if self.may_be_linked(this) => {
                self.note_looked_up(&root)
            }
            ("forEach" | "replaceAll", Some(root)) if root.is_among(&touched.looked_up) => {
                // Unless the code in view makes such a map, only a caller can supply one.
                if self.world.made().orders_by_access {
                    self.record.gaps.push((instance.call.site, Gap::Refilled));
                }
                self.memory.has_spared |= !matches!(root, Root::Made(_));
            }
            _ => {}
        }
    }

    fn may_be_linked(&self, object: &Object) -> bool {
        let (world, is_open) = (self.world, matches!(object.types, Types::Below(_)));
        object.types.names().iter().any(|own: &Name| {
            let top = world.absent_superclass(own).unwrap_or(own);
            world.contracts.extends(top, LINKED_MAP)
                || is_open && world.contracts.extends(LINKED_MAP, own)
        })
    }
}
