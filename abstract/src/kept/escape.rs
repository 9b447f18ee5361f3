//! Whether a method lets other code get hold of an object.
//!
//! The object and its views are followed through the method and its callees. Every use that is not
//! known to be harmless counts as an escape, so a "no" can be relied on.

use bytebound_frontend::class::{MethodRef, Name, Type};
use bytebound_frontend::rules::{Dispatch, Effect};
use bytebound_frontend::{Classes, Lookup, MethodId};

use super::sources::{Source, Sources, Use, Uses, source_of};
use crate::members::FieldId;
use crate::types::{OBJECT, STRING};

/// The calls that are followed for one question.
const MOST_CALLS: usize = 400;

/// The methods of a collection that only read the collection which they are given.
const BULK: [&str; 5] = ["addAll", "putAll", "removeAll", "retainAll", "containsAll"];

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Escape {
    No,
    /// Only as the result.
    Returned,
    Yes,
}

pub(super) struct Tracker<'t> {
    classes: &'t Classes,
    /// The exact classes that the object may have.
    own_classes: &'t [Name],
    /// The calls that are under way, which a recursion need not follow again.
    active: Vec<(MethodId, usize)>,
    calls: usize,
}

impl<'t> Tracker<'t> {
    pub(super) fn new(classes: &'t Classes, own_classes: &'t [Name]) -> Tracker<'t> {
        Tracker { classes, own_classes, active: Vec::new(), calls: 0 }
    }

    /// The object comes from `held`, and may be stored in the `homes` of the method's receiver.
    pub(super) fn follow(&mut self, uses: &Uses, mut held: Sources, homes: &[FieldId]) -> Escape {
        loop {
            let mut views = Sources::new();
            for one in &uses.all {
                for at in (0..one.operands.len()).filter(|at| !one.operands[*at].is_disjoint(&held))
                {
                    match self.by_use(uses, one, at, &held, homes) {
                        Escape::No => {}
                        Escape::Returned => views.extend(source_of(one.statement)),
                        Escape::Yes => return Escape::Yes,
                    }
                }
            }
            if views.is_subset(&held) {
                let is_returned = !uses.returned.is_disjoint(&held);
                return if is_returned { Escape::Returned } else { Escape::No };
            }
            held.extend(views);
        }
    }

    fn by_use(
        &mut self,
        uses: &Uses,
        one: &Use,
        at: usize,
        held: &Sources,
        homes: &[FieldId],
    ) -> Escape {
        let is_stored = at + 1 == one.operands.len();
        match &one.statement.effect {
            Effect::PutField { field, object, .. } if is_stored => {
                let is_home = FieldId::of(self.classes, field).is_some_and(|f| homes.contains(&f));
                let is_own = object.is_some() && uses.is_this(&one.operands[0]);
                if is_home && is_own { Escape::No } else { Escape::Yes }
            }
            Effect::ArrayStore { .. } if is_stored => Escape::Yes,
            effect
                if shows(effect)
                    && self.own_classes.iter().all(|own| self.classes.find(own).is_none()) =>
            {
                Escape::No
            }
            Effect::InvokeDynamic { .. } => Escape::Yes,
            Effect::Invoke { dispatch, method, .. } => {
                let is_on_own = *dispatch != Dispatch::Static && one.operands[0].is_subset(held);
                let lookups = match dispatch {
                    Dispatch::Static => vec![self.classes.resolve_method(method)],
                    Dispatch::Special => {
                        vec![self.classes.special(self.classes.owner(uses.method), method)]
                    }
                    _ if at == 0 || is_on_own => self.selected(method),
                    _ => match self.classes.resolve_method(method) {
                        Lookup::Found(id) if self.classes.method(id).access.is_private() => {
                            vec![Lookup::Found(id)]
                        }
                        _ => return Escape::Yes,
                    },
                };
                let by_target = |lookup| match lookup {
                    Lookup::Found(id) => self.by_callee(id, at),
                    _ => by_jdk(method, *dispatch == Dispatch::Static, at, is_on_own),
                };
                lookups.into_iter().map(by_target).max().unwrap_or(Escape::Yes)
            }
            _ => Escape::No,
        }
    }

    fn selected(&self, method: &MethodRef) -> Vec<Lookup> {
        self.own_classes.iter().map(|class| self.classes.select(class, method)).collect()
    }

    fn by_callee(&mut self, callee: MethodId, param: usize) -> Escape {
        if self.active.contains(&(callee, param)) {
            return Escape::Returned;
        }
        self.calls += 1;
        let uses = (self.calls <= MOST_CALLS).then(|| Uses::of(self.classes, callee)).flatten();
        let Some(uses) = uses else { return Escape::Yes };
        self.active.push((callee, param));
        let escape = self.follow(&uses, [Source::Param(param)].into(), &[]);
        self.active.pop();
        escape
    }
}

/// Whether it only turns its arguments into text.
fn shows(effect: &Effect) -> bool {
    match effect {
        Effect::InvokeDynamic { site, .. } => {
            &*site.bootstrap.class == "java/lang/invoke/StringConcatFactory"
        }
        Effect::Invoke { method, .. } => (&*method.class, &*method.name) == (STRING, "valueOf"),
        _ => false,
    }
}

/// The JDK's collections and builders give themselves to no one. What they return is an element, a
/// copy, or else taken for a view.
fn by_jdk(method: &MethodRef, is_static: bool, at: usize, is_on_own: bool) -> Escape {
    let is_view = |class: &str| !class.starts_with('[') && class != STRING && class != OBJECT;
    let by_result = match &method.signature.result {
        Some(Type::Reference(class)) if is_view(class) => Escape::Returned,
        _ => Escape::No,
    };
    if !is_static {
        let is_jdk = method.class.starts_with("java/") || method.class.starts_with('[');
        let copies = &*method.name == "<init>"
            && method.class.starts_with("java/util/")
            && ["(Ljava/util/Collection;)V", "(Ljava/util/Map;)V"]
                .contains(&&*method.signature.descriptor);
        let is_read = at == 0 || copies || is_on_own && BULK.contains(&&*method.name);
        // A shallow copy of an object shares what it owns.
        let shares = &*method.name == "clone" && &*method.class == OBJECT;
        return if is_jdk && is_read && !shares { by_result } else { Escape::Yes };
    }
    let is_element = method.signature.params.get(at) == Some(&Type::Reference(OBJECT.into()));
    match (&*method.class, &*method.name) {
        ("java/lang/System", "arraycopy") => Escape::No,
        ("java/util/List" | "java/util/Set" | "java/util/Map", "copyOf") => Escape::No,
        // What writes to the list is not known to write to the array.
        ("java/util/Arrays", "asList") => Escape::Yes,
        ("java/util/Objects", "requireNonNull") => Escape::Returned,
        ("java/util/Arrays" | "java/util/Collections", _) if at == 0 && !is_element => by_result,
        _ => Escape::Yes,
    }
}
