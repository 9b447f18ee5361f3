//! Which methods a compiler or a code generator wrote. The HTML report hides them at first.

use bytebound_frontend::{Class, Classes, Method, MethodId};

const RECORD_METHODS: [&str; 3] = ["equals", "hashCode", "toString"];

pub fn is_generated(classes: &Classes, id: MethodId) -> bool {
    let (class, method) = (classes.class(classes.owner(id)), classes.method(id));
    class.access.is_synthetic()
        || method.access.is_synthetic()
        || is_implicit_in_enum(class, method)
        || is_implicit_in_record(class, method)
        || is_marked(class, method)
}

fn is_implicit_in_enum(class: &Class, method: &Method) -> bool {
    let parameters = method.reference.signature.descriptor.split(')').next();
    class.access.is_enum()
        && matches!(
            (&*method.reference.name, parameters),
            ("values", Some("(")) | ("valueOf", Some("(Ljava/lang/String;"))
        )
}

/// No flag marks these. javac makes the three methods of `Object` final, which people seldom do,
/// and puts them and the accessors on the line of the record's head.
fn is_implicit_in_record(class: &Class, method: &Method) -> bool {
    let is_of_object = |method: &Method| {
        method.access.is_final() && RECORD_METHODS.contains(&&*method.reference.name)
    };
    let is_accessor = || {
        class.fields.iter().any(|field| field.reference.name == method.reference.name)
            && method.line.is_some()
            && class.methods.iter().any(|other| is_of_object(other) && other.line == method.line)
    };
    class.superclass.as_deref() == Some("java/lang/Record")
        && (is_of_object(method) || is_accessor())
}

/// Such as `@lombok.Generated`.
fn is_marked(class: &Class, method: &Method) -> bool {
    let annotations = method.annotations(class).unwrap_or_default();
    annotations.iter().any(|annotation| annotation.class.rsplit('/').next() == Some("Generated"))
}
