//! Small names for the parts of loaded classes: fields and instructions.

use bytebound_frontend::class::FieldRef;
use bytebound_frontend::rules::{Effect, Origin};
use bytebound_frontend::{Class, ClassId, Classes, Field, MethodId};
use serde::{Deserialize, Serialize};

/// An instruction of a method.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Site {
    pub method: MethodId,
    pub origin: Origin,
}

/// A field of a loaded class.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct FieldId {
    pub(crate) class: ClassId,
    pub(crate) index: u16,
}

impl FieldId {
    /// None if it is declared in an absent class.
    pub(crate) fn of(classes: &Classes, reference: &FieldRef) -> Option<FieldId> {
        let field = classes.resolve_field(reference)?;
        let class = classes.find(&field.reference.class)?;
        fields_of(classes, class).find(|id| std::ptr::eq(id.declared(classes), field))
    }

    pub(crate) fn declared(self, classes: &Classes) -> &Field {
        &classes.class(self.class).fields[usize::from(self.index)]
    }
}

fn fields_of(classes: &Classes, class: ClassId) -> impl Iterator<Item = FieldId> + use<> {
    let count = classes.class(class).fields.len();
    (0..=u16::MAX).take(count).map(move |index| FieldId { class, index })
}

/// The instance fields that loaded classes give to an object of `class`.
pub(crate) fn instance_fields(classes: &Classes, class: &str) -> impl Iterator<Item = FieldId> {
    let declared = classes.lineage(class).flat_map(|class| fields_of(classes, class));
    declared.filter(|id| !id.declared(classes).access.is_static())
}

/// The statements of a method, in no particular order.
pub(crate) fn effects_of(classes: &Classes, method: MethodId) -> impl Iterator<Item = &Effect> {
    let procedures = classes.rules(method).into_iter().flat_map(|rules| &rules.procedures);
    let rules = procedures.flat_map(|procedure| &procedure.rules);
    rules.flat_map(|rule| &rule.body).map(|statement| &statement.effect)
}

/// The annotations that only compilers and checkers read, by the starts of their names.
const FOR_CHECKERS: [&str; 10] = [
    "java/lang/Deprecated",
    "javax/annotation/Nullable",
    "javax/annotation/Nonnull",
    "javax/annotation/CheckForNull",
    "javax/annotation/concurrent/",
    "org/jetbrains/annotations/",
    "org/jspecify/",
    "org/checkerframework/",
    "com/google/errorprone/annotations/",
    "com/google/j2objc/annotations/",
];

/// Whether a field has an annotation that may tell a framework to fill it.
pub(crate) fn is_marked(field: &Field, owner: &Class) -> bool {
    let is_for_checkers = |class: &str| FOR_CHECKERS.iter().any(|start| class.starts_with(start));
    !field.annotations(owner).is_ok_and(|all| all.iter().all(|one| is_for_checkers(&one.class)))
}
