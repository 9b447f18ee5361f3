//! Allocating, reading and writing objects, and noting what that means to the routine's callers.

use bytebound_frontend::class::{FieldRef, Kind, Name, Type};
use bytebound_polyhedra::Constraint;

use super::closed::may_lead_on;
use super::context::{Place, Resume};
use super::visits::spare_references;
use super::{Explorer, pieces};
use crate::filters::Filter;
use crate::flow::Term;
use crate::lambda::{class_of, is_function};
use crate::members::{FieldId, Site, instance_fields};
use crate::places::{Members, Places};
use crate::range::Range;
use crate::slot::{Ghost, Region, Slot};
use crate::state::{Footprint, Object, ObjectId, Trace, Value, is_of_fixed_length};
use crate::trees::is_container;
use crate::types::Types;
use crate::writes::Writes;

/// The cells of an array that are tracked when a constant indexes them.
const TRACKED_CELLS: u8 = 8;

impl Explorer<'_, '_> {
    pub(super) fn allocate(&mut self, trace: &mut Trace, class: &Name) -> Value {
        self.note_made(class);
        self.note_created(trace, Some(class));
        if self.world.classes.find(class).is_some() || is_container(self.world, class) {
            self.count_made(trace);
        }
        let mut object = Object::allocated(Types::exactly(class.clone()));
        for field in instance_fields(self.world.classes, class) {
            match Value::zero(&self.world.field(field).reference.ty) {
                Value::Ignored => {}
                zero => object.set_slot(Slot::Field(field), zero),
            }
        }
        let object = trace.state.add(object);
        self.memory.size_new(trace, object, true);
        Value::Object(object)
    }

    pub(super) fn allocate_array(
        &mut self,
        trace: &mut Trace,
        class: &Name,
        lengths: &[Value],
    ) -> Value {
        let mut array = Object::allocated(Types::exactly(class.clone()));
        for (slot, length) in [Slot::Length, Slot::Longest].into_iter().zip(lengths) {
            // The guard that the length is not negative can be sliced away, so it is said again.
            let length = match length.term() {
                Some(Term::Var(length)) => {
                    let own = trace.unknown_var(Range::LENGTH);
                    trace.fact(own, vec![Constraint::eq(own, length)]);
                    Value::Int(Term::Var(own))
                }
                _ => *length,
            };
            array.set_slot(slot, length);
        }
        if let ([_], Some(element @ Type::Reference(_))) = (lengths, Type::element_of(class))
            && !self.world.is_whole_program()
        {
            array.members = Some(Members { is_own: true, ..Members::default() });
            if is_of_fixed_length(&element) {
                array.set_slot(Slot::Longest, Value::Int(Term::Const(0)));
            }
        }
        if is_container(self.world, class) {
            self.count_made(trace);
        }
        if lengths.len() > 1 && may_lead_on(&Type::Reference(class.clone())) {
            self.meet_stranger();
        }
        self.start_cells(&mut array, class, lengths.len() > 1);
        for depth in 1..lengths.len() {
            self.memory.admit(Region::Elements(Kind::Reference), &Types::exactly(&class[depth..]));
        }
        let array = trace.state.add(array);
        self.memory.size_new(trace, array, lengths.len() == 1);
        if trace.state[array].members.is_some() {
            self.memory.start_tally(trace, array);
        }
        Value::Object(array)
    }

    pub(super) fn read_field(
        &mut self,
        trace: &mut Trace,
        place: Place,
        object: ObjectId,
        field: FieldId,
    ) -> Value {
        let value = self.read(trace, object, Slot::Field(field));
        self.memory.confine(trace, field, value);
        self.meet_through(object, field);
        self.weigh_children(trace, object, field);
        if object == ObjectId::STATICS {
            self.note_constant(trace, field, value);
        }
        if let Some(found) = value.object().filter(|_| object != ObjectId::STATICS) {
            let (loops, types) = (self.loops_around(place), &trace.state[found].types);
            if !loops.is_empty() {
                let known = self.record.walked.types.entry(field).or_insert_with(Types::none);
                *known = known.join(types, self.world.classes);
                self.record
                    .walked
                    .of_many
                    .extend(trace.state[object].origin.is_none().then_some(field));
            }
            loops.into_iter().for_each(|site| {
                self.record.walked.by_loop.entry(site).or_default().extend([field])
            });
        }
        value
    }

    pub(super) fn read_cell(
        &mut self,
        trace: &mut Trace,
        array: ObjectId,
        index: Value,
        element: &Type,
    ) -> Value {
        self.record.walked.reads_arrays |= element.kind() == Kind::Reference;
        if element.kind() == Kind::Reference && self.memory.measures.follows_elements() {
            self.memory.open_cell(trace, array, index, element);
            return self.read(trace, array, Slot::Opened);
        }
        if let Some(index) = cell(index, element) {
            return self.read(trace, array, Slot::Cell { index, kind: element.kind() });
        }
        let value = self.memory.element(trace, array, element);
        pieces::read(trace, array, index, value);
        self.note_roaming(trace, value, &[]);
        value
    }

    /// A field of an absent class.
    pub(super) fn read_inherited(
        &mut self,
        trace: &mut Trace,
        object: Option<ObjectId>,
        field: &FieldRef,
    ) -> Value {
        let filter = Filter::above(self.world, &field.class)
            .filter(|filter| *filter.field() == *field.name && filter.ty() == field.ty);
        let Some((object, filter)) = object.zip(filter) else {
            let value = self.read_untracked(trace, &field.ty);
            note_charset(trace, field, value);
            return value;
        };
        self.meet_stranger();
        let value = self.memory.load(trace, object, Slot::Wrapped(filter));
        self.note_roaming(trace, value, &[]);
        value
    }

    pub(super) fn read_untracked(&mut self, trace: &mut Trace, ty: &Type) -> Value {
        if may_lead_on(ty) {
            self.meet_stranger();
        }
        let value = trace.unknown(ty, self.world);
        self.note_roaming(trace, value, &[]);
        value
    }

    fn read(&mut self, trace: &mut Trace, object: ObjectId, slot: Slot) -> Value {
        let value = self.memory.load(trace, object, slot);
        let steps = self.memory.follow(trace, object, slot);
        self.note_roaming(trace, value, &steps);
        value
    }

    /// Notes that `value` was come across other than as a child, apart from the measures in `steps`.
    fn note_roaming(&mut self, trace: &Trace, value: Value, steps: &[bool]) {
        for k in trace.state.measures().filter(|k| steps.get(*k) != Some(&true)) {
            // A cut object counts too, as the routine may link to it.
            if value.object().is_some_and(|object| self.memory.has_links(&trace.state, k, object)) {
                self.graph.note_footprint(&Footprint { roams: 1 << k, cuts: false });
            }
        }
    }

    /// The heads of the loops that `place` is in, and the entry of its routine if that is recursive.
    pub(super) fn loops_around(&self, place: Place) -> Vec<Site> {
        let head = |resume: Resume| match resume {
            Resume::Loop(step) => {
                let procedure = self.contexts.rule(step).ok()?.end.jumps().next()?.target;
                self.contexts.site_of(Place { procedure, ..step.place })
            }
            Resume::Routine(routine @ 1..) => {
                self.contexts.site_of(self.graph.routines[routine].entry)
            }
            _ => None,
        };
        self.contexts.chain(place.context).filter_map(|context| head(context.resume)).collect()
    }

    /// The loops around a call also walk what the routine that it calls does.
    pub(super) fn note_walk_of(&mut self, call: Place, routine: usize) {
        let entry = self.contexts.site_of(self.graph.routines[routine].entry);
        let fields = entry
            .and_then(|entry| self.record.walked.by_loop.get(&entry))
            .cloned()
            .unwrap_or_default();
        for site in self.loops_around(call) {
            self.record.walked.by_loop.entry(site).or_default().extend(&fields);
        }
    }

    pub(super) fn write_field(
        &mut self,
        trace: &mut Trace,
        object: ObjectId,
        field: FieldId,
        value: Value,
    ) {
        let is_empty = value.object().map_or(value == Value::Null, |id| trace.state[id].is_empty());
        let is_emptied = is_empty && !trace.state[object].fresh && !self.world.is_whole_program();
        let region = if is_emptied { Region::Emptied(field) } else { Region::Field(field) };
        value
            .object()
            .filter(|_| is_emptied)
            .into_iter()
            .for_each(|id| trace.state.adopt_empty(id));
        self.meet_through(object, field);
        if self.request.heap.trees.as_ref().is_some_and(|own| own.fields.contains(&field)) {
            self.keep_forest(trace, object, Some(value));
            self.guard_trees(trace, Some(object), &region.into());
        }
        self.note_store(trace, object, region, value);
        self.link(trace, object, Slot::Field(field), value, |trace| {
            trace.overwrite(object, region, None)
        });
    }

    pub(super) fn write_cell(
        &mut self,
        trace: &mut Trace,
        array: ObjectId,
        index: Value,
        element: &Type,
        value: Value,
    ) {
        let (kind, tracked) = (element.kind(), cell(index, element));
        let region = Region::Elements(kind);
        let is_fit =
            kind == Kind::Reference && value.object().is_some_and(|id| trace.state.can_count(id));
        self.record.fills_own |= is_fit && trace.state[array].fresh;
        let is_counted = is_fit && trace.state.is_holder(array);
        if kind == Kind::Reference && value != Value::Null {
            self.keep_forest(trace, array, Some(value));
            self.guard_trees(trace, Some(array), &region.into());
        }
        let spared = trace.state.spared_by(array, is_counted);
        self.note_store(trace, array, region, value);
        if kind == Kind::Reference {
            let places =
                value.object().map_or(Some(Places::default()), |id| trace.state.places(id));
            trace.state.insert(
                array,
                places.map(|places| Members { places, ..Members::default() }).as_ref(),
            );
        }
        if kind == Kind::Reference && self.memory.measures.follows_elements() {
            self.memory.open_cell(trace, array, index, element);
            let others = [Slot::OpenedAt, Slot::Rest]
                .map(|slot| Some((slot, trace.state[array].slot(slot)?)));
            return self.link(trace, array, Slot::Opened, value, |trace| {
                trace.overwrite(array, region, None);
                others
                    .into_iter()
                    .flatten()
                    .for_each(|(slot, held)| trace.state[array].set_slot(slot, held));
            });
        }
        let longest = pieces::longest_with(trace, self.memory, array, value);
        trace.overwrite(array, region, tracked);
        spared.restore(&mut trace.state);
        if is_counted {
            let length = self.memory.measure(trace, value, &[Slot::Length]);
            let types = value.object().map_or(Types::none(), |id| trace.state[id].types.clone());
            self.memory.count(trace, array, value.object(), (&types, length));
        }
        longest.into_iter().for_each(|longest| trace.state[array].set_slot(Slot::Longest, longest));
        if let Some(index) = tracked {
            trace.state[array].set_slot(Slot::Cell { index, kind }, value);
        }
    }

    fn link(
        &mut self,
        trace: &mut Trace,
        object: ObjectId,
        slot: Slot,
        value: Value,
        write: impl FnOnce(&mut Trace),
    ) {
        if value == Value::Ignored {
            return write(trace);
        }
        if self.memory.relink(trace, object, slot, value, write) {
            self.graph.note_footprint(&Footprint { roams: 0, cuts: true });
        }
    }

    fn note_store(&mut self, trace: &mut Trace, object: ObjectId, region: Region, value: Value) {
        trace.state.expose(value);
        self.note_link(trace, object, region, value);
        self.note_kept(trace, value);
        let is_typed = |field| {
            class_of(&self.world.field(field).reference.ty)
                .is_some_and(|class| self.world.classes.find(class).is_some())
        };
        if !matches!(region, Region::Field(field) if is_typed(field)) {
            self.note_lost(trace, value);
        }
        self.memory.stow(trace, value);
        self.note_if_endless(trace, value);
        let is_fixed = |field| {
            let access = self.world.field(field).access;
            access.is_final() && !access.is_static()
        };
        if value.object().is_some() && !matches!(region, Region::Field(field) if is_fixed(field)) {
            self.note_stored(trace, value, &region.into());
        }
        if let Some(stored) = value.object() {
            let Object { types, fresh, slots, .. } = &trace.state[stored];
            let is_leaf = *fresh && slots.iter().all(|(_, held)| held.object().is_none());
            if stored == object || !is_leaf {
                self.record.behaviour.ties.add(&region.into());
            }
            self.memory.admit(region.base(), types);
            self.record.behaviour.stores_function |= (matches!(types, Types::OneOf(_))
                || trace.state[stored].origin.is_none())
                && types.names().iter().any(|class| is_function(self.world.classes, class));
        }
        self.note_write(trace, object, region);
    }

    fn note_write(&mut self, trace: &Trace, object: ObjectId, region: Region) {
        let target = &trace.state[object];
        let origin = target.origin.as_ref().filter(|origin| origin.slots.is_empty());
        match origin.and_then(|origin| origin.param) {
            _ if target.fresh => {}
            Some(param) if self.graph.current_routine() == 0 => {
                self.record.behaviour.param_writes.insert((param, region));
            }
            _ => self.note_writes(&region.into()),
        }
    }

    /// Applies a write of an unknown value to one object.
    pub(super) fn overwrite(&mut self, trace: &mut Trace, object: ObjectId, region: Region) {
        self.overwrite_with(trace, object, region, None);
    }

    /// The same, where only these elements are added to it.
    pub(super) fn overwrite_with(
        &mut self,
        trace: &mut Trace,
        object: ObjectId,
        region: Region,
        added: Option<&Members>,
    ) {
        if self.request.heap.follows_walks() {
            self.guard_trees(trace, Some(object), &region.into());
            self.guard_visits(trace, Some(object), &region.into());
        }
        if let Region::Field(field) = region.base()
            && may_lead_on(&self.world.field(field).reference.ty)
        {
            self.meet_stranger();
        }
        if Region::OF_LENGTHS.contains(&region.base()) {
            let types = &trace.state[object].types;
            if types.have_fixed_length() {
                return;
            }
            // The object is of a class that its types do not show, so its aliases may not either.
            if !region.base().can_resize(types) {
                trace.state.expose(Value::Object(object));
                return self.overwrite_all(trace, &region.into());
            }
            self.memory.resize(trace, Some(object), region.base());
            if region == Region::Contents {
                self.note_filled(trace.state[object].root().as_ref());
            }
        }
        if Writes::from(region).may_insert() {
            trace.state.insert(object, added);
            if added.is_some_and(|own| !own.places.sizes().is_empty()) {
                self.record.behaviour.ties.add(&region.into());
            }
        }
        trace.overwrite(object, region, None);
        self.note_write(trace, object, region);
    }

    /// Forgets the length of an object, if a class that it extends has one.
    pub(super) fn overwrite_length(&mut self, trace: &mut Trace, object: ObjectId) {
        let types = &trace.state[object].types;
        let has_length = |class: &Name| {
            let parent = self.world.absent_superclass(class).unwrap_or(class);
            parent.starts_with("java/io/") || self.world.contracts.has_lengths(parent)
        };
        if types.names().iter().any(has_length) {
            self.overwrite(trace, object, Region::Contents);
        }
    }

    /// Applies writes to unknown objects.
    pub(super) fn overwrite_all(&mut self, trace: &mut Trace, writes: &Writes) {
        self.guard_trees(trace, None, writes);
        self.guard_visits(trace, None, writes);
        if !self.record.cells.meets_strangers && !spare_references(writes) {
            self.meet_stranger();
        }
        self.repeat_writes(trace, writes);
    }

    /// The same for the writes of a routine, each of which was seen where it is made.
    pub(super) fn repeat_writes(&mut self, trace: &mut Trace, writes: &Writes) {
        self.memory.resize_all(trace, writes);
        trace.overwrite_all(writes);
        self.note_writes(writes);
    }

    /// Lets code that is not explored, and makes these writes, do what it likes with links.
    pub(super) fn run_unseen(&mut self, trace: &mut Trace, writes: &Writes) {
        if !trace.state.measures().is_empty() {
            trace.overwrite_all(writes);
            self.memory.relink_unseen(&mut trace.state, writes);
            self.graph.note_footprint(&Footprint { roams: u32::MAX, cuts: true });
        }
    }
}

/// The width of a charset is the most bytes that it gives a character.
fn note_charset(trace: &mut Trace, field: &FieldRef, value: Value) {
    let width = match (&*field.class, &*field.name) {
        ("java/nio/charset/StandardCharsets", "ISO_8859_1" | "US_ASCII") => 1,
        ("java/nio/charset/StandardCharsets", "UTF_8") => 3,
        _ => return,
    };
    if let Some(charset) = value.object() {
        trace.state[charset].set_slot(Slot::Ghost(Ghost::Width), Value::Int(Term::Const(width)));
    }
}

/// The index of a cell that is tracked. A store to a narrow type drops bits without saying so.
fn cell(index: Value, element: &Type) -> Option<u8> {
    let (Term::Const(index), Type::Int | Type::Long | Type::Reference(_)) =
        (index.term()?, element)
    else {
        return None;
    };
    u8::try_from(index).ok().filter(|index| *index < TRACKED_CELLS)
}
