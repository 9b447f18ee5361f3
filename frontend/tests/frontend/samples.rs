//! The rules of small Java methods.

use bytebound_frontend::rules::{MethodRules, validate};

use crate::javac::{classes_without, method};

/// Checks what holds of all rules, and returns their text.
pub fn checked_text(rules: &MethodRules) -> String {
    let text = rules.to_string();
    assert_eq!(validate(rules), Ok(()), "{text}");
    assert_eq!(text.parse::<MethodRules>().as_ref(), Ok(rules), "{text}");
    text
}

#[test]
fn snapshots() {
    let classes = classes_without(&[]);
    for id in classes.methods_of(classes.find("Samples").unwrap()) {
        let name = &*classes.method(id).reference.name;
        if name.chars().all(char::is_alphabetic) {
            insta::assert_snapshot!(name, checked_text(classes.rules(id).unwrap()));
        }
    }
}

#[test]
fn only_a_whole_program_initialises_classes() {
    let mut classes = classes_without(&[]);
    let id = method(&classes, "Samples$Derived", "initialises");
    assert!(!checked_text(classes.rules(id).unwrap()).contains("initialise for"));
    classes.set_whole_program(true);
    insta::assert_snapshot!(checked_text(classes.rules(id).unwrap()));
}

#[test]
fn declarations_are_read() {
    let classes = classes_without(&[]);
    let derived = classes.class(classes.find("Samples$Derived").unwrap());
    assert_eq!(derived.source_file.as_deref(), Some("Samples.java"));
    assert_eq!(derived.nest_host.as_deref(), Some("Samples"));
    let nesting = derived.nesting.as_ref().unwrap();
    assert!(nesting.access.is_private() && nesting.outer.as_deref() == Some("Samples"));
    let compares = classes.method(method(&classes, "Samples", "compares"));
    assert_eq!(compares.param_names, [Some("a".into()), Some("d".into())]);

    let plain = method(&classes, "shapes/Shapes$Top", "plain");
    let error = classes.rules(plain).unwrap_err().to_string();
    assert_eq!(error, "shapes.Shapes$Top.plain()V cannot be analysed: it has no code");
}
