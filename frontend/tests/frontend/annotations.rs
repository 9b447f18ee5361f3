//! Annotations, as javac writes them.

use bytebound_frontend::class::Type;
use bytebound_frontend::{Annotation, AnnotationValue as Value};

use crate::javac::{classes_without, method};

fn of_method(name: &str) -> Vec<Annotation> {
    let classes = classes_without(&[]);
    let id = method(&classes, "Annotated", name);
    classes.method(id).annotations(classes.class(classes.owner(id))).unwrap()
}

fn annotation(class: &str, elements: &[(&str, Value)]) -> Annotation {
    let elements = elements.iter().map(|(name, value)| ((*name).into(), value.clone())).collect();
    Annotation { class: class.into(), elements }
}

#[test]
fn a_method_has_visible_and_invisible_annotations() {
    let found = of_method("both");
    assert_eq!(
        found.iter().map(|a| &*a.class).collect::<Vec<_>>(),
        ["java/lang/Deprecated", "Annotated$Note"]
    );
    assert_eq!(found[1].element("value"), Some(&Value::String("alone".into())));
    assert_eq!(found[1].element("id"), None);
}

#[test]
fn repeated_annotations_are_in_their_container() {
    let note = |elements: &[_]| Value::Annotation(annotation("Annotated$Note", elements));
    let notes = vec![
        note(&[("value", Value::String("n ≥ 0 𝔸".into())), ("id", Value::Int(-1))]),
        note(&[("value", Value::String("second".into()))]),
    ];
    assert_eq!(
        of_method("repeated"),
        [annotation("Annotated$Notes", &[("value", Value::Array(notes))])]
    );
    assert_eq!(of_method("<init>"), []);
}

#[test]
fn every_kind_of_value_is_read() {
    let class = "java/lang/annotation/ElementType".into();
    let elements = [
        ("flag", Value::Boolean(true)),
        ("big", Value::Int(1 << 40)),
        ("part", Value::Float(0.5)),
        ("where", Value::Enum { class, constant: "FIELD".into() }),
        ("types", Value::Array(vec![Value::Class(Some(Type::Int)), Value::Class(None)])),
    ];
    assert_eq!(of_method("mixed"), [annotation("Annotated$Mixed", &elements)]);
}
