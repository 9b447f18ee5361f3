//! Makes objects, and reads and writes them. Natives touch the heap only through these functions,
//! so that a proof sees all that a run depends on.

use bytebound_frontend::class::{Name, Type};

use crate::machine::Root;
use crate::{
    Allocation, ClassId, Operation, Step, Stop, Term, Test, Value, Vm, arithmetic, malformed,
    unsupported,
};

/// An array of this many bytes is twice what the heap of a small service holds.
const HUGE_BYTES: u64 = 256 << 20;
/// How many elements are copied or cleared in one step.
const BULK_PER_STEP: usize = 8;
const STRING: &str = "java/lang/String";

impl Vm<'_> {
    /// A field or element.
    #[inline]
    pub(crate) fn load(&mut self, object: Value, slot: usize) -> Step<Value> {
        let cell = self.memory.heap.cell(object, slot).ok_or_else(|| self.misuse(object))?;
        if self.recording.is_some() {
            self.record_read(object, slot, cell)?;
        }
        Ok(self.memory.heap.cells[cell])
    }

    #[inline]
    pub fn store(&mut self, object: Value, slot: usize, value: Value) -> Step<()> {
        let cell = self.memory.heap.cell(object, slot).ok_or_else(|| self.misuse(object))?;
        if let Some(recording) = &mut self.recording {
            recording.write(object, cell)?;
        }
        self.memory.heap.write(cell, value);
        Ok(())
    }

    #[cold]
    fn misuse(&mut self, object: Value) -> Stop {
        if object.is_null() { self.raise("java/lang/NullPointerException") } else { malformed() }
    }

    #[inline]
    pub(crate) fn class_of(&mut self, object: Value) -> Step<ClassId> {
        if object.is_null() {
            return Err(self.misuse(object));
        }
        Ok(self.memory.heap.object(object)?.class)
    }

    #[inline]
    pub(crate) fn length(&mut self, array: Value) -> Step<usize> {
        if array.is_null() {
            return Err(self.misuse(array));
        }
        if let Some(recording) = &mut self.recording {
            recording.measure(array);
        }
        Ok(self.memory.heap.object(array)?.length as usize)
    }

    /// The slot of an element, if the array has it.
    #[inline]
    pub(crate) fn element(&mut self, array: Value, index: Value) -> Step<usize> {
        let (length, index) = (self.length(array)?, self.exact(index)? as usize);
        if index >= length {
            return Err(self.raise("java/lang/ArrayIndexOutOfBoundsException"));
        }
        Ok(index)
    }

    /// The bits of a number on whose very value the run depends from here on.
    #[inline]
    pub(crate) fn exact(&mut self, number: Value) -> Step<i64> {
        if number.term == Term::UNKNOWN {
            return unsupported("it depends on the clock, or on an answer that may change");
        }
        if self.recording.is_some() && !number.term.is_none() {
            self.trace.decide(0, Test::Exact(number.term));
        }
        Ok(number.bits)
    }

    pub(crate) fn field(&mut self, object: Value, name: &str) -> Step<Value> {
        let class = self.class_of(object)?;
        self.load(object, self.program.slot(class, name)?)
    }

    pub(crate) fn set_field(&mut self, object: Value, name: &str, value: Value) -> Step<()> {
        let class = self.class_of(object)?;
        self.store(object, self.program.slot(class, name)?, value)
    }

    /// An object whose constructor has not run.
    pub fn instantiate(&mut self, class: &str) -> Step<Value> {
        let class = self.program.load(class)?;
        self.new_object(class)
    }

    pub(crate) fn new_object(&mut self, class: ClassId) -> Step<Value> {
        self.require(class)?;
        self.probe.allocations += 1;
        self.memory.heap.allocate(class, self.program.class(class).fields.len())
    }

    /// An object of an interface, whose methods answer with its fields.
    pub fn stub(&mut self, interface: &Name) -> Step<Value> {
        let class = self.program.stub_class(interface)?;
        self.new_object(class)
    }

    pub fn array(&mut self, element: &Type, items: &[Value]) -> Step<Value> {
        let class = match element {
            Type::Byte => self.program.load("[B")?,
            _ => self.program.load(&element.array_class())?,
        };
        let array = self.memory.heap.allocate(class, items.len())?;
        let cells = &mut self.memory.heap.cells;
        let start = cells.len() - items.len();
        cells[start..].copy_from_slice(items);
        self.spend_bulk(items.len());
        Ok(array)
    }

    pub(crate) fn spend_bulk(&mut self, elements: usize) {
        self.fuel -= (elements / BULK_PER_STEP) as i64;
        self.probe.bulk += elements as u64;
    }

    /// An array with these lengths in its first dimensions.
    pub(crate) fn new_array(&mut self, class: ClassId, lengths: &[Value]) -> Step<Value> {
        let (element, component) = match &self.program.class(class).element {
            Some((ty, component)) => (arithmetic::width(ty), *component),
            None => return Err(malformed()),
        };
        for length in lengths {
            if self.exact(*length)? < 0 {
                return Err(self.raise("java/lang/NegativeArraySizeException"));
            }
        }
        let (Value { bits, term }, inner) = (lengths[0], &lengths[1..]);
        if !term.is_none() {
            let site = self.frames.last().map_or(0, |frame| frame.code.site(frame.at));
            self.trace.decide(site, Test::Length(term));
        }
        let (length, bytes) = (bits as usize, bits as u64 * u64::from(element));
        if bytes >= HUGE_BYTES {
            let place = self.place_within(self.frames.len());
            self.probe.allocation = Some(Allocation { bytes, length: term, place });
            self.stand_in();
            return Err(self.raise("java/lang/OutOfMemoryError"));
        }
        if (length / BULK_PER_STEP) as i64 > self.fuel.max(0) + (1 << 12) {
            return Err(Stop::HeapFull);
        }
        self.spend_bulk(length);
        self.probe.allocations += 1;
        self.probe.array_bytes += bytes;
        self.probe.longest = self.probe.longest.max(length);
        let array = self.memory.heap.allocate(class, length)?;
        for slot in 0..if inner.is_empty() { 0 } else { length } {
            let row = self.new_array(component, inner)?;
            self.store(array, slot, row)?;
        }
        Ok(array)
    }

    /// The exception that the JVM itself raises. It has no message.
    #[cold]
    pub(crate) fn raise(&mut self, class: &str) -> Stop {
        self.instantiate(class).map_or_else(|stop| stop, Stop::Threw)
    }

    /// A string of these UTF-16 units, in the JDK's compact form.
    pub fn string(&mut self, units: &[Value]) -> Step<Value> {
        let is_wide = units.iter().any(|unit| unit.bits > 0xff);
        let mut bytes = Vec::with_capacity(units.len());
        for unit in units {
            bytes.push(self.narrow(*unit, 8, true));
            if is_wide {
                let (shift, eight) = (bytebound_frontend::rules::BinaryOp::Shr, Value::of(8));
                let high = self.trace.result(Operation::Int(shift), *unit, eight, unit.bits >> 8);
                bytes.push(self.narrow(high, 8, true));
            }
        }
        let (string, bytes) = (self.instantiate(STRING)?, self.array(&Type::Byte, &bytes)?);
        self.set_field(string, "value", bytes)?;
        self.set_field(string, "coder", Value::of(is_wide))?;
        Ok(string)
    }

    #[inline]
    pub(crate) fn narrow(&mut self, value: Value, bits: u8, is_signed: bool) -> Value {
        let narrowed = arithmetic::narrow(value.bits, bits, is_signed);
        self.trace.result(Operation::Narrow { bits, is_signed }, value, value, narrowed)
    }

    pub(crate) fn text(&mut self, text: &str) -> Step<Value> {
        self.interned(&text.encode_utf16().collect::<Vec<_>>())
    }

    pub(crate) fn interned(&mut self, units: &[u16]) -> Step<Value> {
        let id = self.program.literal(units);
        self.literal(id)
    }

    pub(crate) fn literal(&mut self, id: u32) -> Step<Value> {
        self.root(Root::Literal(id), |vm| {
            let units = vm.program.literals[id as usize].iter().map(|unit| Value::of(*unit));
            vm.string(&units.collect::<Vec<_>>())
        })
    }

    /// The object of this name, which `make` makes if there is none yet.
    pub(crate) fn root(
        &mut self,
        root: Root,
        make: impl FnOnce(&mut Self) -> Step<Value>,
    ) -> Step<Value> {
        let object = match self.memory.roots.get(root) {
            Some(object) => object,
            None => make(self).inspect(|object| self.memory.roots.add(root, *object))?,
        };
        self.pin(object);
        Ok(object)
    }

    /// The UTF-16 units of a string.
    pub fn units(&mut self, string: Value) -> Step<Vec<u16>> {
        let (array, coder) = (self.field(string, "value")?, self.field(string, "coder")?);
        let mut bytes = Vec::new();
        for slot in 0..self.length(array)? {
            let byte = self.load(array, slot)?;
            bytes.push(self.exact(byte)? as u8);
        }
        self.fuel -= bytes.len() as i64;
        Ok(match self.exact(coder)? {
            0 => bytes.into_iter().map(u16::from).collect(),
            _ => bytes.as_chunks().0.iter().copied().map(u16::from_le_bytes).collect(),
        })
    }

    pub(crate) fn read_text(&mut self, string: Value) -> Step<String> {
        Ok(String::from_utf16_lossy(&self.units(string)?))
    }

    /// The `Class` object of a class.
    pub fn mirror_named(&mut self, class: &str) -> Step<Value> {
        let class = self.program.load(class)?;
        self.mirror(class)
    }

    pub(crate) fn mirror(&mut self, class: ClassId) -> Step<Value> {
        self.root(Root::Mirror(class), |vm| {
            let mirror = vm.instantiate("java/lang/Class")?;
            vm.memory.roots.add(Root::Mirrored(mirror.index()), Value::of(class.0));
            if let Some((_, component)) = vm.program.class(class).element {
                let component = vm.mirror(component)?;
                vm.set_field(mirror, "componentType", component)?;
            }
            Ok(mirror)
        })
    }

    /// The class that a `Class` object stands for.
    pub(crate) fn mirrored(&mut self, mirror: Value) -> Step<ClassId> {
        self.pin(mirror);
        let class = self.memory.roots.get(Root::Mirrored(mirror.index()));
        class.map(|class| ClassId(class.bits as u32)).ok_or_else(|| self.misuse(mirror))
    }

    /// Whether `object` is null or an instance of `class`.
    #[inline]
    pub(crate) fn fits(&self, object: Value, class: ClassId) -> Step<bool> {
        let own = self.memory.heap.object(object)?.class;
        Ok(object.is_null() || own == class || self.program.is_subtype(own, class))
    }
}
