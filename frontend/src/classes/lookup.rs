//! Which member a reference means: resolution (JVMS 5.4.3) and selection (JVMS 5.4.6).
//!
//! The program is taken to link, so where the JVM would raise a linkage error any answer will do.

use rustc_hash::FxHashSet;

use super::{ClassId, Classes, Entry, MethodId, platform};
use crate::class::{FieldRef, MethodRef, Name, OBJECT};
use crate::classfile::Field;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Lookup {
    /// The method may be abstract or native.
    Found(MethodId),
    /// The search reached this class, which is not loaded and may hold the method.
    Outside(Name),
    Missing,
}

impl Classes {
    /// The declaration that an instruction refers to.
    pub fn resolve_method(&self, method: &MethodRef) -> Lookup {
        match self.signature_polymorphic(method) {
            Some(id) => Lookup::Found(id),
            None => self.search(&method.class, method, |_| true),
        }
    }

    /// What `invokevirtual` or `invokeinterface` runs on an object of exactly `receiver_class`.
    pub fn select(&self, receiver_class: &str, method: &MethodRef) -> Lookup {
        if let Lookup::Found(resolved) = self.resolve_method(method) {
            let access = self.method(resolved).access;
            if access.is_private() || access.is_final() {
                return Lookup::Found(resolved);
            }
            if !access.is_public() && !access.is_protected() {
                return self.select_package_private(receiver_class, resolved);
            }
        }
        self.search(receiver_class, method, |id| self.is_virtual(id))
    }

    /// What `invokespecial` runs when it is in a method of `caller`.
    pub fn special(&self, caller: ClassId, method: &MethodRef) -> Lookup {
        let caller = self.class(caller);
        let is_super_call = &*method.name != "<init>"
            && method.class != caller.name
            && !caller.interfaces.contains(&method.class);
        let start = caller.superclass.as_ref().filter(|_| is_super_call).unwrap_or(&method.class);
        self.search(start, method, |id| !self.method(id).access.is_static())
    }

    /// The declaration that an instruction refers to, if a loaded class has it.
    pub fn resolve_field(&self, field: &FieldRef) -> Option<&Field> {
        // Most references name the class that declares the field.
        let named = self.class(self.find(&field.class)?);
        named.declared_field(field).or_else(|| self.inherited_field(field))
    }

    /// Whether `class` or a loaded superclass has its own version of a method that the constructors
    /// of the JDK's exceptions call.
    pub fn overrides_throwable_hook(&self, class: &str) -> bool {
        const HOOKS: [(&str, &str); 2] = [
            ("fillInStackTrace", "()Ljava/lang/Throwable;"),
            ("initCause", "(Ljava/lang/Throwable;)Ljava/lang/Throwable;"),
        ];
        self.lineage(class).any(|id| {
            HOOKS
                .iter()
                .any(|(name, descriptor)| self.declared_method(id, name, descriptor).is_some())
        })
    }

    fn inherited_field(&self, field: &FieldRef) -> Option<&Field> {
        let mut pending = vec![&field.class];
        let mut seen = FxHashSet::default();
        while let Some(name) = pending.pop() {
            let Some(id) = self.find(name) else { continue };
            let class = self.class(id);
            if let Some(found) = class.declared_field(field) {
                return Some(found);
            }
            if seen.insert(id) {
                pending.extend(class.superclass.iter().chain(class.interfaces.iter().rev()));
            }
        }
        None
    }

    /// A method such as `MethodHandle.invoke`, which is called with any descriptor.
    fn signature_polymorphic(&self, method: &MethodRef) -> Option<MethodId> {
        let name = method.class.strip_prefix("java/lang/invoke/")?;
        let class =
            self.find(&method.class).filter(|_| matches!(name, "MethodHandle" | "VarHandle"))?;
        self.methods_of(class).find(|&id| {
            let own = self.method(id);
            own.access.is_native() && own.reference.name == method.name
        })
    }

    fn declared(&self, class: ClassId, method: &MethodRef) -> Option<MethodId> {
        self.declared_method(class, &method.name, &method.signature.descriptor)
    }

    fn is_virtual(&self, id: MethodId) -> bool {
        let access = self.method(id).access;
        !access.is_static() && !access.is_private()
    }

    /// The absent class that ends the lineage of `start`, whose last loaded class is `top`.
    pub(super) fn absent_above<'a>(
        &'a self,
        start: &'a str,
        top: Option<ClassId>,
    ) -> Option<&'a str> {
        let Some(top) = top else { return Some(start) };
        let Entry { header, superclass, .. } = self.entry(top);
        header.superclass.as_deref().filter(|_| superclass.is_none())
    }

    /// Looks in `start` and its superclasses, and then in their interfaces.
    fn search(&self, start: &str, method: &MethodRef, accept: impl Fn(MethodId) -> bool) -> Lookup {
        self.search_classes(start, method, accept)
            .unwrap_or_else(|| self.search_interfaces(start, method))
    }

    /// `None` if neither `start` nor a superclass has the method.
    pub(super) fn search_classes(
        &self,
        start: &str,
        method: &MethodRef,
        accept: impl Fn(MethodId) -> bool,
    ) -> Option<Lookup> {
        let start = if start.starts_with('[') { OBJECT } else { start };
        let mut top = None;
        for class in self.lineage(start) {
            if let Some(id) = self.declared(class, method).filter(|&id| accept(id)) {
                return Some(Lookup::Found(id));
            }
            if self.header(class).access.is_interface() && !platform::is_public_in_object(method) {
                return None;
            }
            top = Some(class);
        }
        let absent = self.absent_above(start, top)?;
        (absent != OBJECT || platform::is_in_object(method)).then(|| Lookup::Outside(absent.into()))
    }

    /// Finds the maximally specific method of the superinterfaces, a default one if there is one.
    fn search_interfaces(&self, start: &str, method: &MethodRef) -> Lookup {
        let (mut candidates, mut absent) = (Vec::new(), Vec::new());
        for (name, _) in self.ancestors(start).into_iter().filter(|&(_, listed)| listed) {
            match self.find(name) {
                Some(id) => {
                    candidates.extend(self.declared(id, method).filter(|&m| self.is_virtual(m)))
                }
                None if platform::is_marker(name) => {}
                None => absent.push(name),
            }
        }
        let owner = |id: MethodId| &*self.method(id).reference.class;
        let is_overridden = |id: MethodId| {
            let is_below = |other| self.is_subtype(owner(other), owner(id)) == Some(true);
            candidates.iter().any(|&other| other != id && is_below(other))
        };
        let specific = candidates.iter().copied().filter(|&id| !is_overridden(id));
        let best = specific.min_by_key(|&id| self.method(id).access.is_abstract());
        // An absent interface may supply a default, or override the one that was found.
        let matters = |name: &str| match best {
            None => true,
            Some(id) if self.method(id).access.is_abstract() => {
                self.ancestors(owner(id)).iter().all(|&(above, _)| above != name)
            }
            Some(id) => self.is_subtype(name, owner(id)) != Some(false),
        };
        match (absent.into_iter().find(|name| matters(name)), best) {
            (Some(name), _) => Lookup::Outside(name.into()),
            (None, Some(id)) => Lookup::Found(id),
            (None, None) => Lookup::Missing,
        }
    }

    /// A package-private method is overridden from its own package, or by way of a method that
    /// overrides it and is more visible (JVMS 5.4.5).
    fn select_package_private(&self, receiver_class: &str, resolved: MethodId) -> Lookup {
        let start = if receiver_class.starts_with('[') { OBJECT } else { receiver_class };
        let chain: Vec<ClassId> = self.lineage(start).collect();
        let absent = self.absent_above(start, chain.last().copied());
        let owner = self.owner(resolved);
        let depth = chain.iter().position(|&class| class == owner);
        let (mut selected, mut is_visible) = (resolved, false);
        for &class in chain[..depth.unwrap_or(chain.len())].iter().rev() {
            if let Some(id) = self.declared(class, &self.method(resolved).reference)
                && self.is_virtual(id)
                && (is_visible || self.class(class).package() == self.class(owner).package())
            {
                let access = self.method(id).access;
                is_visible |= access.is_public() || access.is_protected();
                selected = id;
            }
        }
        match depth {
            None if selected == resolved => {
                absent.map_or(Lookup::Missing, |name| Lookup::Outside(name.into()))
            }
            _ => Lookup::Found(selected),
        }
    }
}
