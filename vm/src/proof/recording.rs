//! Records what a run reads of the state in which the recording began.

use bytebound_frontend::class::{Kind, MethodRef, Type};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{ClassId, MethodId, Origin, Step, Value, Vm, malformed, unsupported};

/// A value of the first state. A number has a leaf of its own as its term.
#[derive(Clone, Copy)]
pub struct Read {
    /// The object, or null for a local variable.
    pub holder: Value,
    pub slot: usize,
    pub value: Value,
    pub kind: Kind,
}

#[derive(Default)]
pub struct Recording {
    /// How many objects the first state had.
    objects: usize,
    /// In order, so that an object is read from only after the read that led to it.
    pub(super) reads: Vec<Read>,
    /// The cells of old objects that have been read or written.
    touched: FxHashSet<usize>,
    /// The old arrays whose lengths were read.
    pub(super) measured: FxHashSet<usize>,
    /// The objects that the run found by name, or whose identity it saw.
    pub(super) pinned: FxHashSet<usize>,
    /// The objects of the JDK whose locks were taken.
    pub(super) locked: FxHashSet<usize>,
    /// The objects whose contents are not followed, with the sites of the sinks that wrote them.
    pub(super) opaque: FxHashMap<usize, Vec<u32>>,
    /// The sites at which a sink is followed like any other method.
    pub(super) followed: FxHashSet<u32>,
    /// The sites whose sinks made the proof fail.
    pub(super) blamed: Vec<u32>,
    /// Whether an iterator that is not the JDK's has been advanced.
    pub(super) iterates: bool,
}

impl Recording {
    pub(crate) fn is_old(&self, object: Value) -> bool {
        object.index() < self.objects
    }

    /// Fails if the object's contents are not followed.
    pub(crate) fn inspect(&mut self, object: Value) -> Step<()> {
        let Some(sites) = self.opaque.get(&object.index()) else { return Ok(()) };
        self.blamed.extend(sites);
        unsupported("it reads what it had appended")
    }

    pub(crate) fn write(&mut self, object: Value, cell: usize) -> Step<()> {
        if self.is_old(object) {
            self.touched.insert(cell);
        }
        self.inspect(object)
    }

    pub(crate) fn measure(&mut self, array: Value) {
        if self.is_old(array) {
            self.measured.insert(array.index());
        }
    }
}

impl Vm<'_> {
    /// Begins with the live variables of the top frame.
    pub(super) fn start_recording(&mut self, nodes: usize, followed: &FxHashSet<u32>) -> Step<()> {
        let frame = self.frames.last().ok_or_else(malformed)?;
        let (code, at, base) = (frame.code.clone(), frame.at as u32, frame.base);
        if self.top != base + code.source.max_locals {
            return unsupported("the loop keeps operands on the stack");
        }
        self.trace.restart(nodes);
        let (objects, followed) = (self.memory.heap.objects.len(), followed.clone());
        let mut recording = Recording { objects, followed, ..Recording::default() };
        for slot in 0..code.source.max_locals {
            let Some(kind) = code.source.liveness(slot, at) else { continue };
            let value = self.first_read(&mut recording, Value::NULL, slot, kind, base + slot);
            self.stack[base + slot] = value;
        }
        self.recording = Some(Box::new(recording));
        Ok(())
    }

    /// `at` is the value's position on the stack, or among the cells.
    fn first_read(
        &mut self,
        recording: &mut Recording,
        holder: Value,
        slot: usize,
        kind: Kind,
        at: usize,
    ) -> Value {
        let mut value = if holder.is_null() { self.stack[at] } else { self.memory.heap.cells[at] };
        // What a JVM may compute otherwise stays unknown.
        if kind != Kind::Reference && value.term.is_none() {
            value = self.trace.leaf(recording.reads.len() as u32, value.bits);
        }
        recording.reads.push(Read { holder, slot, value, kind });
        value
    }

    pub(crate) fn record_read(&mut self, object: Value, slot: usize, cell: usize) -> Step<()> {
        let Some(mut recording) = self.recording.take() else { return Ok(()) };
        if recording.is_old(object) && recording.touched.insert(cell) {
            let kind = self.kind_of(object, slot);
            let value = self.first_read(&mut recording, object, slot, kind, cell);
            self.memory.heap.write(cell, value);
        }
        self.recording.insert(recording).inspect(object)
    }

    fn kind_of(&self, object: Value, slot: usize) -> Kind {
        let class = self.program.class(self.memory.heap.object(object).unwrap_or_default().class);
        let statics = self.memory.roots.get(crate::machine::Root::Owner(object.index()));
        let fields = match statics {
            Some(owner) => &self.program.class(ClassId(owner.bits as u32)).statics,
            None => &class.fields,
        };
        let ty = class.element.as_ref().map(|(ty, _)| ty).or(fields.get(slot).map(|own| &own.ty));
        ty.map_or(Kind::Long, Type::kind)
    }

    pub(crate) fn record_statics(
        &mut self,
        statics: Value,
        class: ClassId,
        slot: usize,
    ) -> Step<()> {
        self.pin(statics);
        if self.program.class(class).statics[slot].is_shared { self.share() } else { Ok(()) }
    }

    /// Notes that no other object can take this one's role.
    #[inline]
    pub(crate) fn pin(&mut self, object: Value) {
        if let Some(recording) = &mut self.recording {
            recording.pinned.insert(object.index());
        }
    }

    /// A loop that synchronises may be waiting for another thread, which is no fault.
    #[inline]
    pub(crate) fn share(&mut self) -> Step<()> {
        match self.recording {
            Some(_) => unsupported("it may be waiting for another thread"),
            None => Ok(()),
        }
    }

    /// Sees a method take the lock of an object, which is null for that of a class.
    pub(crate) fn record_lock(&mut self, id: MethodId, object: Value) -> Step<()> {
        let method = self.program.method(id);
        // No other thread can give a reader more to read, or an exception another cause.
        let class = &*method.reference.class;
        let is_input = class.starts_with("java/io/")
            && (class.ends_with("InputStream") || class.ends_with("Reader"));
        let is_settled = is_input && !class.contains("Piped")
            || ["java/lang/Throwable", "sun/nio/cs/StreamDecoder"].contains(&class);
        match &mut self.recording {
            Some(_) if method.origin != Origin::Platform || object.is_null() => {
                return self.share();
            }
            Some(recording) if !is_settled => drop(recording.locked.insert(object.index())),
            _ => {}
        }
        Ok(())
    }

    /// Fails if another thread could change one of the JDK's objects that the run has locked.
    pub(super) fn check_locks(&mut self) -> Step<()> {
        let Some(recording) = self.recording.as_ref().filter(|own| !own.locked.is_empty()) else {
            return Ok(());
        };
        let is_shared = self.memory.heap.reachable_from(self.at_call);
        if recording.locked.iter().any(|object| is_shared[*object]) { self.share() } else { Ok(()) }
    }

    /// Sees a call whose arguments are on the stack. Tells whether it has made the call, too.
    pub(crate) fn record_call(&mut self, id: MethodId) -> Step<bool> {
        if self.program.method(id).sink.map_or(Ok(false), |sink| self.sink(id, sink))? {
            return Ok(true);
        }
        let method = self.program.method(id);
        if let Some(recording) = &mut self.recording {
            let MethodRef { name, signature, .. } = &method.reference;
            recording.iterates |= method.origin != Origin::Platform
                && matches!(&**name, "next" | "nextElement")
                && &*signature.descriptor == "()Ljava/lang/Object;";
        }
        if method.is_synchronized() {
            let object = if method.is_static { Value::NULL } else { self.arguments(id)[0] };
            self.record_lock(id, object)?;
        }
        Ok(false)
    }
}
