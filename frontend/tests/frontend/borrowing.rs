//! Methods that are read from the installed JDK.

use bytebound_frontend::class::{MethodRef, Signature};
use bytebound_frontend::{Class, Classes, Jdk, Lookup};

use crate::assembler::{Assembler, RETURN};
use crate::javac::COMPILED;
use crate::loading::{Disk, archive, class};

fn borrower() -> Classes {
    Classes::new(vec![Class::parse(COMPILED["Borrower"].clone()).unwrap()], Vec::new())
}

fn reference(class: &str, name: &str, descriptor: &str) -> MethodRef {
    let signature = Signature::parse(descriptor).unwrap().into();
    MethodRef { class: class.into(), name: name.into(), signature }
}

fn floor_mod() -> MethodRef {
    reference("java/lang/Math", "floorMod", "(II)I")
}

#[test]
fn only_what_cannot_be_overridden_is_borrowed() {
    let mut classes = borrower();
    assert_eq!(classes.borrow_from(&Jdk::locate().unwrap(), &|_| false), None);
    let owner = |class, name, descriptor| {
        let id = classes.borrowed_method(&reference(class, name, descriptor))?;
        assert!(classes.rules(id).is_ok());
        Some(&*classes.class(classes.owner(id)).name)
    };
    assert_eq!(owner("java/lang/Math", "floorMod", "(II)I"), Some("java/lang/Math"));
    assert_eq!(owner("Borrower", "internalGet", "(I)I"), Some("java/util/Calendar"));
    assert_eq!(owner("java/lang/StringBuilder", "length", "()I"), Some("java/lang/StringBuilder"));
    assert_eq!(owner("java/lang/Object", "<init>", "()V"), Some("java/lang/Object"));
    assert_eq!(owner("java/util/List", "size", "()I"), None);
    assert_eq!(owner("java/util/BitSet", "length", "()I"), None);
    let copy = "(Ljava/lang/Object;ILjava/lang/Object;II)V";
    assert_eq!(owner("java/lang/System", "arraycopy", copy), None);
}

#[test]
fn borrowed_classes_stay_out_of_the_hierarchy() {
    let mut classes = borrower();
    classes.borrow_from(&Jdk::locate().unwrap(), &|method| &*method.name != "floorMod");
    let id = classes.borrowed_method(&floor_mod()).unwrap();
    assert!(classes.is_borrowed(classes.owner(id)) && !classes.is_input(classes.owner(id)));
    assert!(classes.method_ids().any(|listed| listed == id));
    assert_eq!(classes.find("java/lang/Math"), None);
    assert_eq!((classes.class_ids().len(), classes.subclasses("java/lang/Object").len()), (1, 1));
    assert_eq!(classes.resolve_method(&floor_mod()), Lookup::Outside("java/lang/Math".into()));
    assert_eq!(classes.borrowed_method(&reference("Borrower", "internalGet", "(I)I")), None);
}

#[test]
fn the_jdk_is_opened_only_if_there_is_something_to_learn() {
    let disk = Disk::new();
    disk.write("jdk/lib/modules", b"junk");
    let jdk = Jdk::at(&disk.path("jdk")).unwrap();
    let caller = || {
        let mut code = Assembler::new("()V");
        let bytes =
            code.call("java/lang/System", "gc").ops(&[RETURN]).class("U", "java/lang/Object");
        Classes::new(vec![Class::parse(bytes).unwrap()], Vec::new())
    };
    assert_eq!(caller().borrow_from(&jdk, &|_| true), None);
    assert_eq!(
        disk.relative(&caller().borrow_from(&jdk, &|_| false).unwrap()),
        "cannot read jdk/lib/modules: it is not a runtime image; only contracts describe the JDK"
    );
}

#[test]
fn the_supertypes_above_a_loaded_class_are_read() {
    let mut classes = borrower();
    let is_below = |classes: &Classes| {
        ["java/util/Calendar", "java/util/List"].map(|top| classes.is_subtype("Borrower", top))
    };
    assert_eq!(is_below(&classes), [None, None]);
    assert_eq!(classes.borrow_from(&Jdk::locate().unwrap(), &|_| true), None);
    assert_eq!(is_below(&classes), [Some(true), Some(false)]);
    assert_eq!(classes.subclasses("java/util/Calendar").len(), 1);
}

#[test]
fn jmods_serve_where_there_is_no_image() {
    let disk = Disk::new();
    let jmod = archive(&[("classes/java/sql/Up.class", &class("java/sql/Up"))]);
    disk.write("jdk/jmods/java.base.jmod", &archive(&[]));
    disk.write("jdk/jmods/java.sql.jmod", &[b"JM\x01\0", &jmod[..]].concat());
    let caller = Assembler::new("()V").call("T", "m").ops(&[RETURN]).class("U", "java/lang/Object");
    let below = Assembler::new("()I").ops(&[RETURN]).class("T", "java/sql/Up");
    let mut classes =
        Classes::new([caller, below].map(|c| Class::parse(c).unwrap()).into(), Vec::new());
    assert_eq!(classes.borrow_from(&Jdk::at(&disk.path("jdk")).unwrap(), &|_| false), None);
    let id = classes.borrowed_method(&reference("T", "m", "()V")).unwrap();
    assert_eq!(classes.method(id).reference, reference("java/sql/Up", "m", "()V"));
}

#[test]
fn missing_packages_leave_out_the_jdk() {
    let mut code = Assembler::new("()V");
    for class in ["javax/servlet/A", "javax/swing/B", "[[Lorg/x/C;", "[I", "org/x/D", "E", "a/T"] {
        code.call(class, "m");
    }
    let class = Class::parse(code.class("a/T", "java/lang/Object")).unwrap();
    assert_eq!(
        Classes::new(vec![class], Vec::new()).missing_packages(),
        ["(default)", "javax.servlet", "org.x"]
    );
}
