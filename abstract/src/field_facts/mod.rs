//! What always holds of a private or final field, inferred from all the code that writes it.
//!
//! Only a class's nest can write such a field. In a closed world the writers of a collection in a
//! protected or package field are known too. One pass runs each of the nest's writers on abstract
//! values, reads fields under an assumption, and collects all that is written. A field's default
//! value counts as written wherever it could be seen. Once a pass writes nothing outside its
//! assumption, induction over the writes of a real run shows that a field holds only what that pass
//! collected. The arguments of private constructors are collected in the same way.
//!
//! A field that has an annotation, or that nothing assigns, is left out, since frameworks fill those.
//! The rest assumes one thread, no writes or calls by reflection, no finaliser in a subclass, and that
//! a serialised object was written by the same class. Relations between values are not kept.

mod calls;
mod dataflow;
mod effects;
mod initialisers;
mod interval;
mod state;
mod survey;
#[cfg(test)]
mod tests;
mod value;

use std::collections::BTreeMap;
use std::sync::OnceLock;

use bytebound_frontend::class::{Kind, Name, Type};
use bytebound_frontend::{ClassId, Classes, MethodId};
use serde::{Deserialize, Serialize};

use crate::range::Range;
use dataflow::Pass;
use survey::Survey;
use value::Value;

/// What holds at every read of a field.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct FieldFact {
    /// Of an integer's value, or of the length of an array or string. With unbounded integers, an
    /// end that is that of the whole type stands for no limit.
    pub range: Option<Range>,
    /// The exact classes of a non-null value, sorted. There are none if it is always null.
    pub classes: Option<Vec<Name>>,
    pub non_null: bool,
}

static NOTHING: FieldFact = FieldFact { range: None, classes: None, non_null: false };

/// The facts of each class, which are inferred when one is first asked for.
pub(crate) struct FieldFacts {
    wrapping: bool,
    by_class: Vec<OnceLock<BTreeMap<u16, FieldFact>>>,
}

impl FieldFacts {
    pub(crate) fn new(classes: &Classes, wrapping: bool) -> FieldFacts {
        FieldFacts { wrapping, by_class: classes.class_ids().map(|_| OnceLock::new()).collect() }
    }

    /// About the field at `index` among those that `class` declares.
    pub(crate) fn get(
        &self,
        class: ClassId,
        index: u16,
        infer: impl FnOnce() -> BTreeMap<u16, FieldFact>,
    ) -> &FieldFact {
        self.by_class[class.index()].get_or_init(infer).get(&index).unwrap_or(&NOTHING)
    }

    /// `writers` are all the other classes that assign its fields, if the world is closed.
    pub(crate) fn infer(
        &self,
        classes: &Classes,
        class: ClassId,
        writers: Option<Vec<ClassId>>,
    ) -> BTreeMap<u16, FieldFact> {
        infer(classes, class, writers, self.wrapping).unwrap_or_default()
    }
}

/// A place whose values are collected from the whole nest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Place {
    Field(u16),
    /// A parameter of a private constructor.
    Parameter(MethodId, usize),
}

/// A place without an entry holds no value.
type Contents = BTreeMap<Place, Value>;

/// The work allowed for one class.
const STEPS: usize = 400_000;
/// The passes after which an assumption that still grows is widened.
const EXACT_PASSES: usize = 2;

fn infer(
    classes: &Classes,
    class: ClassId,
    writers: Option<Vec<ClassId>>,
    wrapping: bool,
) -> Option<BTreeMap<u16, FieldFact>> {
    let survey = Survey::new(classes, class, writers.as_deref())?;
    let (mut assumed, mut steps, mut passes) = (Contents::new(), STEPS, 0);
    let written = loop {
        let written = Pass::collect(&survey, wrapping, &assumed, &mut steps)?;
        let mut grew = false;
        for (place, value) in &written {
            grew |= match assumed.get_mut(place) {
                Some(old) => old.absorb(value, passes >= EXACT_PASSES),
                None => assumed.insert(*place, value.clone()).is_none(),
            };
        }
        if !grew {
            break written;
        }
        passes += 1;
    };
    let facts = survey.fields().filter_map(|(index, field)| {
        Some((index, fact(written.get(&Place::Field(index))?, &field.reference.ty, wrapping)))
    });
    Some(facts.collect())
}

fn fact(value: &Value, ty: &Type, wrapping: bool) -> FieldFact {
    let is_reference = ty.kind() == Kind::Reference;
    let whole = if is_reference { Some(Range::LENGTH) } else { Range::of(ty, wrapping) };
    FieldFact {
        range: whole.and_then(|whole| value.range.narrower_than(whole, wrapping)),
        classes: value.classes.clone().filter(|_| is_reference),
        non_null: is_reference && !value.nullable,
    }
}
