//! Which member a reference means: resolution (JVMS 5.4.3) and selection (JVMS 5.4.6).
//!
//! The program is taken to link, so where the JVM would raise a linkage error any answer will do.

use rustc_hash::FxHashSet;

use super::{ClassId, Classes, MethodId, platform};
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

    /// The loaded classes from `start` upwards, and the absent class that ends them, if one does.
    pub(super) fn superclasses<'a>(&'a self, start: &'a str) -> (Vec<ClassId>, Option<&'a str>) {
        let mut chain = Vec::new();
        let mut next = Some(if start.starts_with('[') { OBJECT } else { start });
        // Only a cycle makes a chain longer than the number of classes.
        while let Some(name) = next.filter(|_| chain.len() <= self.by_name.len()) {
            let Some(id) = self.find(name) else { return (chain, Some(name)) };
            chain.push(id);
            next = self.class(id).superclass.as_deref();
        }
        (chain, None)
    }

    /// Looks in `start` and its superclasses, and then in their interfaces.
    fn search(&self, start: &str, method: &MethodRef, accept: impl Fn(MethodId) -> bool) -> Lookup {
        let (mut chain, mut absent) = self.superclasses(start);
        let is_interface = chain.first().is_some_and(|&id| self.class(id).access.is_interface());
        if is_interface && !platform::is_public_in_object(method) {
            chain.truncate(1);
            absent = None;
        }
        let mut declared = chain.iter().filter_map(|&class| self.declared(class, method));
        match (declared.find(|&id| accept(id)), absent) {
            (Some(id), _) => Lookup::Found(id),
            (None, Some(name)) if name != OBJECT || platform::is_in_object(method) => {
                Lookup::Outside(name.into())
            }
            (None, _) => self.search_interfaces(start, method),
        }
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
        let (chain, absent) = self.superclasses(receiver_class);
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
