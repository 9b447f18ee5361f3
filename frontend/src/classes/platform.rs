//! What is known of the JDK's classes without loading them.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;
use serde::Serialize;

use crate::class::{MethodRef, Name, OBJECT, THROWABLE};
use crate::classfile::{Access, Class};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub(crate) enum Sort {
    Class,
    Final,
    Interface,
}

impl Sort {
    pub(crate) fn of(access: Access) -> Sort {
        match () {
            () if access.is_interface() => Sort::Interface,
            () if access.is_final() => Sort::Final,
            () => Sort::Class,
        }
    }
}

#[derive(Debug, Serialize)]
pub(crate) struct KnownType {
    pub sort: Sort,
    /// The direct ones other than `Object`, the superclass first.
    pub supertypes: Vec<Name>,
}

impl KnownType {
    pub(crate) fn of(class: &Class) -> KnownType {
        let sort = Sort::of(class.access);
        let superclass = class.superclass.iter().filter(|above| &***above != OBJECT);
        KnownType { sort, supertypes: superclass.chain(&class.interfaces).cloned().collect() }
    }
}

static TYPES: LazyLock<FxHashMap<Name, KnownType>> = LazyLock::new(|| {
    let qualified = |name: &str| match name.contains('/') {
        true => Name::from(name),
        false => format!("java/lang/{name}").into(),
    };
    let row = |line: &str| {
        let mut words = line.split(' ');
        let sort = match words.next()? {
            "class" => Sort::Class,
            "final" => Sort::Final,
            "interface" => Sort::Interface,
            _ => return None,
        };
        let name = qualified(words.next()?);
        Some((name, KnownType { sort, supertypes: words.map(qualified).collect() }))
    };
    include_str!("platform.txt").lines().filter_map(row).collect()
});

pub(crate) fn known_type(name: &str) -> Option<&'static KnownType> {
    TYPES.get(name)
}

/// Whether `exception` is a subtype of `class`; `None` unless the table has it as a `Throwable`.
pub(crate) fn is_exception_subclass(exception: &str, class: &str) -> Option<bool> {
    let above = |name: &&str| known_type(name)?.supertypes.first().map(|name| &**name);
    let chain = || std::iter::successors(Some(exception), above);
    chain().any(|name| name == THROWABLE).then(|| chain().any(|name| name == class))
}

/// False if `sub` is the JDK's and `sup` is not, as the JDK extends no class of an application.
pub(crate) fn may_extend(sub: &str, sup: &str) -> bool {
    const PACKAGES: [&str; 8] =
        ["java/", "javax/", "jdk/", "sun/", "com/sun/", "org/w3c/", "org/xml/", "org/ietf/"];
    !sub.starts_with("java/") || PACKAGES.iter().any(|package| sup.starts_with(package))
}

/// Whether the class is in one of the JDK's packages. Libraries have others in `javax` and `com.sun`.
pub fn owns(class: &str) -> bool {
    const ROOTS: [(&str, &str); 5] = [
        ("", "java jdk sun netscape/javascript org/w3c/dom org/xml/sax org/ietf/jgss"),
        (
            "javax/",
            "accessibility annotation/processing crypto imageio lang/model management \
            naming net print rmi/ssl script smartcardio sound sql swing tools transaction/xa",
        ),
        ("javax/security/", "auth cert sasl"),
        (
            "javax/xml/",
            "XMLConstants catalog crypto datatype namespace parsers stream transform \
            validation xpath",
        ),
        (
            "com/sun/",
            "beans crypto imageio jarsigner java jdi jmx jndi management media \
            net/httpserver nio org/apache rowset security source tools",
        ),
    ];
    let is_under = |rest: &str, part: &str| {
        rest.strip_prefix(part).is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
    };
    ROOTS.iter().any(|(root, parts)| {
        class
            .strip_prefix(root)
            .is_some_and(|rest| parts.split(' ').any(|part| is_under(rest, part)))
    })
}

/// Whether this is an interface that declares no method.
pub(crate) fn is_marker(interface: &str) -> bool {
    matches!(interface, "java/io/Serializable" | "java/lang/Cloneable" | "java/util/RandomAccess")
}

pub(crate) fn is_public_in_object(method: &MethodRef) -> bool {
    matches!(
        (&*method.name, &*method.signature.descriptor),
        ("getClass", "()Ljava/lang/Class;")
            | ("hashCode", "()I")
            | ("equals", "(Ljava/lang/Object;)Z")
            | ("toString", "()Ljava/lang/String;")
            | ("notify" | "notifyAll", "()V")
            | ("wait", "()V" | "(J)V" | "(JI)V")
    )
}

/// Whether `Object` has a method of this name that cannot be overridden.
pub(crate) fn is_final_in_object(name: &str) -> bool {
    matches!(name, "getClass" | "notify" | "notifyAll" | "wait")
}

pub(crate) fn is_in_object(method: &MethodRef) -> bool {
    is_public_in_object(method)
        || matches!(
            (&*method.name, &*method.signature.descriptor),
            ("<init>" | "finalize", "()V") | ("clone", "()Ljava/lang/Object;")
        )
}
