//! What an exploration finds besides paths: the method's behaviour, what it leaves to the proof, and
//! hints for the next attempt.

use std::collections::{BTreeMap, BTreeSet};

use bytebound_frontend::MethodId;
use bytebound_frontend::class::Name;

use crate::behaviour::{Behaviour, Reference};
use crate::flow::{CycleCall, Gap, Item, Obligation, Priced, Term, input_index};
use crate::heap::Walk;
use crate::lambda::is_function;
use crate::measure::Walked;
use crate::members::Site;
use crate::places::Places;
use crate::range::Range;
use crate::state::{Memory, ObjectId, Trace, Value};
use crate::types::Types;

/// Each field becomes the field of [`Flow`](crate::Flow) that has its name.
#[derive(Default)]
pub(super) struct Record {
    pub behaviour: Behaviour,
    pub costs: Vec<Priced>,
    pub cycle_calls: Vec<CycleCall>,
    pub obligations: Vec<Obligation>,
    pub gaps: Vec<(Site, Gap)>,
    pub walked: Walked,
    pub uses_exits: bool,
    pub tests_references: bool,
    pub has_lambdas: bool,
    pub makes_collection: bool,
    pub fills_own: bool,
    /// The calls that give a stream without an end.
    pub endless: BTreeSet<Site>,
    pub cells: crate::heap::CellUse,
    /// The value of the cell that was read last, on whatever path, and whether any was.
    pub last_cell: Option<crate::flow::Term>,
    pub reads_cell: bool,
    pub tables: BTreeSet<(String, Walk)>,
    pub lost_sizes: BTreeSet<usize>,
    pub spared_throws: BTreeSet<Site>,
    /// The writes of the prepaid calls, which are kept out of `behaviour` until the end.
    pub prepaid: Behaviour,
    /// Whether it has made a stream over an array or a string.
    pub has_own_stream: bool,
    pub counts_interrupts: bool,
    /// The own code that it answers for behind a condition, each with a call that may run it. No flow graph has this.
    pub answered: BTreeMap<MethodId, Site>,
    /// Nor this: whether the method may spoil the trees or the closed heap that the request speaks of.
    pub is_void: bool,
    /// Nor these: the classes of its own objects that may lead back to themselves.
    pub on_circles: BTreeSet<Name>,
}

/// The index of `item`, which is added if it is new.
pub(super) fn intern<T: PartialEq>(all: &mut Vec<T>, item: T) -> usize {
    all.iter().position(|known| *known == item).unwrap_or_else(|| {
        all.push(item);
        all.len() - 1
    })
}

impl Record {
    /// Covers one more way in which the method returns.
    pub(super) fn note_result(&mut self, trace: &Trace, result: Option<Value>, memory: &Memory) {
        let (mut reference, mut range, mut same_as) = (None, None, None);
        match (result, result.and_then(Value::term)) {
            (Some(Value::Object(id)), _) => {
                let object = &trace.state[id];
                reference = Some(Reference {
                    types: object.types.clone(),
                    nullable: object.nullable,
                    is_new_and_empty: object.is_new_collection() && object.is_empty(),
                    finite: object.finite,
                });
                same_as = object.exact_origin();
                self.behaviour.returns_endless |= object.is_endless;
                let is_function = |id: ObjectId| {
                    trace.state[id]
                        .types
                        .names()
                        .iter()
                        .any(|class| is_function(memory.world.classes, class))
                };
                let mut held = object.slots.iter().filter_map(|(_, held)| held.object());
                self.behaviour.stores_function |= object.origin.is_none()
                    && held.any(|held| is_function(held) || is_function(id));
            }
            (Some(Value::Null), _) => {
                reference = Some(Reference {
                    types: Types::none(),
                    nullable: true,
                    is_new_and_empty: false,
                    finite: true,
                })
            }
            (_, Some(Term::Const(value))) => range = Some(Range { least: value, greatest: value }),
            (_, Some(Term::Var(var))) => {
                same_as = input_index(var).map(|input| &memory.inputs[input].size);
                range = trace.items.iter().find_map(|item| match item {
                    Item::Unknown(own, range) if *own == var => Some(*range),
                    _ => None,
                });
            }
            _ => {}
        }
        self.behaviour.join_places(match result {
            Some(Value::Object(id)) => trace.state.places(id),
            _ => (result == Some(Value::Null)).then(Places::default),
        });
        self.behaviour.join_result(reference.as_ref(), range, same_as, memory.world.classes);
    }
}
