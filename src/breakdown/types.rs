//! The sorts of classes that matter to a breakdown, and the code that a call can run.

use bytebound_abstract::Contracts;
use bytebound_frontend::class::{MethodRef, Type};
use bytebound_frontend::rules::Dispatch;
use bytebound_frontend::{Classes, Lookup, MethodId, is_jdk_class};

use super::value::Value;

/// A call with more implementations says little about what any one caller pays.
const MOST_TARGETS: usize = 3;
const MOST_SUBCLASSES: usize = 64;

pub const LIST: &str = "java/util/List";
pub const LINKED_LIST: &str = "java/util/LinkedList";
pub const COLLECTION: &str = "java/util/Collection";
pub const MAP: &str = "java/util/Map";
const TEXT: [&str; 6] = [
    "java/lang/String",
    "java/lang/CharSequence",
    "java/lang/StringBuilder",
    "java/lang/StringBuffer",
    "[B",
    "[C",
];
const CURSORS: [&str; 3] =
    ["java/util/Iterator", "java/util/ListIterator", "java/util/Enumeration"];
const FUNCTIONS: [&str; 7] = [
    "java/util/function/",
    "java/util/Comparator",
    "java/util/stream/Collector",
    "java/lang/Runnable",
    "java/util/concurrent/Callable",
    "kotlin/jvm/functions/",
    "scala/Function",
];

pub fn class_of(ty: &Type) -> Option<&str> {
    if let Type::Reference(class) = ty { Some(class) } else { None }
}

pub fn is_text(class: &str) -> bool {
    TEXT.contains(&class)
}

/// Whether it holds declarations, of which a program has a fixed number.
pub fn is_limited_by_program(class: &str) -> bool {
    ["java/util/EnumSet", "java/util/EnumMap", "[Ljava/lang/Class;"].contains(&class)
        || class.starts_with("[Ljava/lang/reflect/")
        || class.starts_with("[Ljava/lang/annotation/")
}

pub fn is_array_of_numbers(class: &str) -> bool {
    class.starts_with('[') && class.len() == 2
}

pub fn is_stream(class: &str) -> bool {
    class.starts_with("java/util/stream/") && class.ends_with("Stream")
}

pub fn is_cursor(class: &str) -> bool {
    CURSORS.contains(&class)
}

#[derive(Clone, Copy)]
pub struct Hierarchy<'a> {
    pub classes: &'a Classes,
    /// They give the supertypes of the JDK's classes.
    pub contracts: &'a Contracts,
}

impl<'a> Hierarchy<'a> {
    pub fn is_a(self, class: &str, ancestor: &str) -> bool {
        class == ancestor
            || self.classes.is_subtype(class, ancestor) == Some(true)
            || is_jdk_class(class) && self.contracts.inherits(class, ancestor)
    }

    pub fn is_collection(self, value: &Value) -> bool {
        value.class.is_some_and(|class| {
            !is_text(class) && (self.is_a(class, COLLECTION) || self.is_a(class, MAP))
        })
    }

    /// Whether its instances have a length.
    pub fn is_container(self, class: &str) -> bool {
        class.starts_with('[')
            || is_text(class)
            || is_stream(class)
            || is_cursor(class)
            || class == "java/lang/Iterable"
            || self.is_a(class, COLLECTION)
            || self.is_a(class, MAP)
    }

    /// Whether a lambda may be passed for it.
    pub fn is_function(self, class: &str) -> bool {
        let has_one_method = |id| {
            let is_abstract = |own: &MethodId| self.classes.method(*own).access.is_abstract();
            self.classes.class(id).access.is_interface()
                && self.classes.methods_of(id).filter(is_abstract).count() == 1
        };
        FUNCTIONS.iter().any(|start| class.starts_with(start))
            || self.classes.find(class).is_some_and(has_one_method)
    }

    /// The methods of an anonymous class, which does the job of a lambda.
    pub fn anonymous_methods(self, class: &str) -> impl Iterator<Item = MethodId> + use<'a> {
        let is_anonymous = |id: &_| {
            self.classes.class(*id).nesting.as_ref().is_some_and(|own| own.outer.is_none())
        };
        let methods =
            self.classes.find(class).filter(is_anonymous).map(|id| self.classes.methods_of(id));
        methods.into_iter().flatten().filter(move |id| {
            let method = self.classes.method(*id);
            method.access.is_public() && method.has_code() && &*method.reference.name != "<init>"
        })
    }

    /// The code in view that a call is followed into. The JDK's types are known by their contracts,
    /// whoever implements them.
    pub fn targets(
        self,
        caller: MethodId,
        dispatch: Dispatch,
        method: &MethodRef,
    ) -> Vec<MethodId> {
        let classes = self.classes;
        let code = |lookup| match lookup {
            Lookup::Found(id) if classes.method(id).has_code() => {
                Some(id).filter(|id| !classes.is_borrowed(classes.owner(*id)))
            }
            _ => None,
        };
        let mut targets: Vec<MethodId> = match dispatch {
            _ if is_jdk_class(&method.class) && classes.find(&method.class).is_none() => Vec::new(),
            Dispatch::Static => Vec::from_iter(code(classes.resolve_method(method))),
            Dispatch::Special => {
                Vec::from_iter(code(classes.special(classes.owner(caller), method)))
            }
            Dispatch::Virtual | Dispatch::Interface => {
                let below = classes.subclasses(&method.class);
                let below = if below.len() > MOST_SUBCLASSES { &[] } else { below };
                let run = |id: &_| code(classes.select(&classes.class(*id).name, method));
                below.iter().filter_map(run).chain(code(classes.resolve_method(method))).collect()
            }
        };
        targets.sort_unstable();
        targets.dedup();
        if targets.len() > MOST_TARGETS {
            targets = Vec::from_iter(code(classes.resolve_method(method)));
        }
        targets
    }
}
