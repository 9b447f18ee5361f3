//! Method lookup and subtyping, with all classes and with some absent.

use bytebound_frontend::class::{FieldRef, MethodRef, Signature, Type};
use bytebound_frontend::rules::{Constant, Operand};
use bytebound_frontend::{Class, Classes, Lookup};

use crate::assembler::Assembler;
use crate::javac::classes_without;

const TOP: &str = "shapes/Shapes$Top";
const MIDDLE: &str = "shapes/Shapes$Middle";
const ROOT: &str = "shapes/Shapes$Root";
const OPENER: &str = "shapes/Shapes$Opener";
const SORTED: &str = "shapes/Shapes$Sorted";
const FAILURE: &str = "shapes/Shapes$Failure";
const STRANGER: &str = "others/Others$Stranger";
const GUEST: &str = "others/Others$Guest";

fn reference(class: &str, name: &str) -> MethodRef {
    MethodRef {
        class: class.into(),
        name: name.into(),
        signature: Signature::parse("()V").unwrap().into(),
    }
}

fn found(classes: &Classes, class: &str, name: &str) -> Lookup {
    Lookup::Found(classes.declared_method(classes.find(class).unwrap(), name, "()V").unwrap())
}

#[test]
fn selection_follows_the_rules_of_overriding() {
    let classes = classes_without(&[]);
    for (receiver, named, name, owner) in [
        (GUEST, ROOT, "named", OPENER),
        (OPENER, ROOT, "secret", ROOT),
        (STRANGER, ROOT, "hidden", ROOT),
        (GUEST, ROOT, "hidden", GUEST),
        (STRANGER, TOP, "greet", TOP),
        (GUEST, TOP, "greet", MIDDLE),
        (GUEST, ROOT, "plain", TOP),
    ] {
        let selected = classes.select(receiver, &reference(named, name));
        assert_eq!(selected, found(&classes, owner, name), "{name} on {receiver}");
    }
}

#[test]
fn a_search_names_the_absent_class_that_it_reaches() {
    let classes = classes_without(&[MIDDLE]);
    let outside = |name: &str| Lookup::Outside(name.into());
    assert_eq!(classes.select(GUEST, &reference(TOP, "greet")), outside(MIDDLE));
    assert_eq!(classes.select(SORTED, &reference(TOP, "greet")), outside("java/util/ArrayList"));
    assert_eq!(classes.resolve_method(&reference(ROOT, "notify")), outside("java/lang/Object"));
    assert_eq!(classes.resolve_method(&reference("[I", "notify")), outside("java/lang/Object"));
    assert_eq!(classes.resolve_method(&reference(ROOT, "absent")), Lookup::Missing);
}

#[test]
fn a_super_call_starts_at_the_direct_superclass() {
    let classes = classes_without(&[]);
    let special = |caller, class, name| {
        classes.special(classes.find(caller).unwrap(), &reference(class, name))
    };
    assert_eq!(special(GUEST, ROOT, "named"), found(&classes, OPENER, "named"));
    assert_eq!(special(GUEST, ROOT, "<init>"), found(&classes, ROOT, "<init>"));
    assert_eq!(special(OPENER, MIDDLE, "greet"), found(&classes, MIDDLE, "greet"));
}

#[test]
fn fields_are_inherited_from_classes_and_interfaces() {
    let classes = classes_without(&[]);
    let resolve = |name: &str| {
        classes.resolve_field(&FieldRef { class: GUEST.into(), name: name.into(), ty: Type::Int })
    };
    assert_eq!(&*resolve("field").unwrap().reference.class, ROOT);
    assert_eq!(resolve("FIELD").unwrap().initial, Some(Constant::Number(Operand::Int(7))));
    assert!(resolve("absent").is_none());
}

#[test]
fn subtyping_is_open_only_where_absent_classes_matter() {
    let classes = classes_without(&[]);
    for (sub, sup, expected) in [
        (GUEST, TOP, Some(true)),
        (STRANGER, MIDDLE, Some(false)),
        (FAILURE, "java/lang/Exception", Some(true)),
        (FAILURE, "java/io/IOException", Some(false)),
        (SORTED, "java/util/List", None),
        (SORTED, ROOT, Some(false)),
        ("absent/Class", ROOT, None),
        ("absent/Class", "java/lang/String", Some(false)),
        ("absent/Class", "[I", Some(false)),
        ("java/lang/Integer", "java/lang/Comparable", Some(true)),
        ("[[I", "[Ljava/lang/Cloneable;", Some(true)),
        ("[I", "[Ljava/lang/Object;", Some(false)),
        ("[I", "[J", Some(false)),
        ("[Ljava/lang/String;", "[Ljava/lang/CharSequence;", Some(true)),
    ] {
        assert_eq!(classes.is_subtype(sub, sup), expected, "{sub} <: {sup}");
    }
    let ids =
        |names: &[&str]| names.iter().map(|name| classes.find(name).unwrap()).collect::<Vec<_>>();
    assert_eq!(classes.subclasses(MIDDLE), ids(&[GUEST, MIDDLE, OPENER]));
    assert_eq!(classes.subclasses("java/lang/Throwable"), ids(&[FAILURE]));
    assert_eq!(classes.subclasses("java/util/List"), []);
}

#[test]
fn an_absent_class_hides_those_below_it() {
    let classes = classes_without(&[OPENER]);
    let guest = classes.find(GUEST).unwrap();
    assert_eq!(classes.lineage(GUEST).collect::<Vec<_>>(), [guest]);
    assert!(!classes.subclasses(ROOT).contains(&guest));
    assert_eq!(classes.hidden_subclasses(ROOT).collect::<Vec<_>>(), [guest]);
    assert_eq!(classes.hidden_subclasses("java/lang/String").count(), 0);
}

#[test]
fn a_cyclic_hierarchy_gets_answers() {
    let class = |name, superclass| {
        Class::parse(Assembler::new("()V").ops(&[177]).class(name, superclass)).unwrap()
    };
    let classes = Classes::new(vec![class("A", "B"), class("B", "A")], Vec::new());
    assert_eq!(classes.select("A", &reference("B", "absent")), Lookup::Missing);
    assert_eq!(classes.is_subtype("A", "C"), Some(false));
    assert_eq!(classes.subclasses("A").len(), 2);
    assert!(
        classes
            .resolve_field(&FieldRef { class: "A".into(), name: "f".into(), ty: Type::Int })
            .is_none()
    );
}
