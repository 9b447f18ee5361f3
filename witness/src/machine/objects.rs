//! Objects, arrays and constants on the heap.

use bytebound_frontend::class::{Name, Type};
use bytebound_frontend::rules::Constant;

use super::value::{Body, Identity, Place, STRING, Sequence, Value};
use super::{ABSENT, FieldId, MALFORMED, Machine, Step, Stop, Symbols, natives};

/// The longest array or string that the machine holds.
const MAX_LENGTH: usize = 1 << 22;

impl<S: Symbols> Machine<'_, S> {
    /// An object whose constructor has not run.
    pub(super) fn instantiate(&mut self, class: &Name) -> Step<Value> {
        if natives::is_sequence(class) {
            return self.new_sequence(class.clone(), Identity::Unique, Sequence::of(Vec::new()));
        }
        let layout = self.program.layout(class);
        self.budget.spend(8 + layout.len() as u64)?;
        let zeroed = |&id| (id, Value::zero(&self.program.field(id).reference.ty));
        let body = Body::Fields(layout.iter().map(zeroed).collect());
        Ok(self.state.allocate(class.clone(), Identity::Unique, body))
    }

    /// An exception that the JVM or the JDK makes. It has no fields, as their values are not known.
    pub(super) fn raise(&mut self, class: Name) -> Step<Value> {
        self.budget.spend(8)?;
        Ok(self.state.allocate(class, Identity::Unique, Body::Fields(Vec::new())))
    }

    pub(super) fn new_sequence(
        &mut self,
        class: Name,
        identity: Identity,
        contents: Sequence,
    ) -> Step<Value> {
        self.charge_elements(contents.elements.as_ref().map_or(0, Vec::len))?;
        Ok(self.state.allocate(class, identity, Body::Sequence(contents)))
    }

    pub(super) fn charge_elements(&self, count: usize) -> Step<()> {
        if count > MAX_LENGTH {
            return Err(Stop::Exhausted);
        }
        Ok(self.budget.spend(8 + count as u64)?)
    }

    /// The recursion is as deep as the array has dimensions, which are at most 255.
    pub(super) fn new_array(&mut self, class: &Name, lengths: &[Value]) -> Step<Value> {
        let (length, inner) = lengths.split_first().ok_or(MALFORMED)?;
        let element = Type::element_of(class).ok_or(MALFORMED)?;
        let elements = match self.known(length) {
            None => Err(length.place().unwrap_or(Place::NOWHERE)),
            Some(count) => {
                let count = count.to_i64().and_then(|count| usize::try_from(count).ok());
                let count = count.ok_or(Stop::Exhausted)?;
                self.charge_elements(count)?;
                Ok(match &element {
                    Type::Reference(row) if !inner.is_empty() => {
                        (0..count).map(|_| self.new_array(row, inner)).collect::<Step<_>>()?
                    }
                    _ => vec![Value::zero(&element); count],
                })
            }
        };
        self.new_sequence(
            class.clone(),
            Identity::Unique,
            Sequence { length: length.clone(), elements },
        )
    }

    pub(super) fn constant(&mut self, constant: &Constant) -> Step<Value> {
        let (class, contents) = match constant {
            Constant::Number(number) => return self.value(number),
            Constant::String(units) => (STRING, Sequence::text(units.iter().copied())),
            Constant::Class(name) => ("java/lang/Class", Sequence::text(name.encode_utf16())),
            _ => return Err(ABSENT),
        };
        self.new_sequence(class.into(), Identity::Interned, contents)
    }

    pub(super) fn field(&mut self, object: &Value, id: FieldId) -> Step<&mut Value> {
        let Body::Fields(fields) = &mut self.state.object_mut(object)?.body else {
            return Err(ABSENT);
        };
        fields.iter_mut().find(|(own, _)| *own == id).map(|(_, value)| value).ok_or(MALFORMED)
    }

    pub(super) fn set_field(&mut self, object: &Value, id: FieldId, value: Value) -> Step<()> {
        if self.state.object(object)?.identity == Identity::Summary {
            self.budget.spend(self.state.size())?;
            let value = self.state.absorb(value);
            self.field(object, id)?.admit(&value);
        } else {
            *self.field(object, id)? = value;
        }
        Ok(())
    }

    pub(super) fn in_bounds(&mut self, sequence: &Value, index: &Value) -> Step<bool> {
        let length = self.state.sequence(sequence)?.length.clone();
        self.within(&Value::int(0), index, &length)
    }

    pub(super) fn element(&mut self, sequence: &Value, index: &Value) -> Step<Value> {
        if let Err(place) = self.state.sequence(sequence)?.elements {
            return Ok(Value::Forgotten(place));
        }
        let index = self.pin_index(index)?;
        self.state.sequence(sequence)?.remembered()?.get(index).cloned().ok_or(MALFORMED)
    }

    pub(super) fn set_element(&mut self, array: &Value, index: &Value, value: Value) -> Step<()> {
        if self.state.sequence(array)?.elements.is_ok() {
            let index = self.pin_index(index)?;
            let elements = self.state.sequence_mut(array)?.elements.as_mut();
            *elements.ok().and_then(|elements| elements.get_mut(index)).ok_or(MALFORMED)? = value;
        }
        Ok(())
    }

    pub(super) fn is_instance(&self, value: &Value, class: &Name) -> Step<bool> {
        Ok(*value != Value::Null
            && self.program.is_subtype(&self.state.object(value)?.class, class)?)
    }

    pub(super) fn is_storable(&self, array: &Value, value: &Value) -> Step<bool> {
        match Type::element_of(&self.state.object(array)?.class) {
            Some(Type::Reference(class)) => {
                Ok(*value == Value::Null || self.is_instance(value, &class)?)
            }
            _ => Err(MALFORMED),
        }
    }

    /// `left == right` for references.
    pub(super) fn identical(&self, left: &Value, right: &Value) -> Step<bool> {
        if *left.remembered()? == Value::Null || *right.remembered()? == Value::Null {
            return Ok(left == right);
        }
        let open = Stop::GaveUp("the run depends on whether equal objects are shared");
        let (first, second) = (self.state.object(left)?, self.state.object(right)?);
        if left == right {
            return if first.identity == Identity::Summary { Err(open) } else { Ok(true) };
        }
        let has = |identity| [first, second].iter().any(|own| own.identity == identity);
        // `trim` and its like may return the very string that they are called on.
        let may_be_its_result = &*first.class == STRING && has(Identity::Unspecified);
        if first.class != second.class || has(Identity::Unique) && !may_be_its_result {
            return Ok(false);
        }
        let contents = |reference| -> Step<Vec<_>> {
            let elements = self.state.sequence(reference)?.remembered()?;
            self.charge_elements(elements.len())?;
            elements.iter().map(|element| self.known(element.remembered()?).ok_or(open)).collect()
        };
        if contents(left)? != contents(right)? {
            return Ok(false);
        }
        if [first, second].iter().all(|own| own.identity == Identity::Interned) {
            Ok(true)
        } else {
            Err(open)
        }
    }
}
