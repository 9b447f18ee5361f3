//! Subtyping, and the resolution and selection of members (JVMS 5.4.3 and 5.4.6).

use bytebound_frontend::Access;
use bytebound_frontend::class::{FieldRef, MethodRef};

use super::{ClassId, MethodId, Program};
use crate::{Step, natives, unsupported};

impl Program<'_> {
    pub fn is_subtype(&self, sub: ClassId, sup: ClassId) -> bool {
        let class = self.class(sub);
        class.supertypes.contains(&sup)
            || matches!((&class.element, &self.class(sup).element),
                (Some((_, sub)), Some((_, sup))) if self.is_subtype(*sub, *sup))
    }

    fn lineage(&self, class: ClassId) -> impl Iterator<Item = ClassId> {
        std::iter::successors(Some(class), |class| self.class(*class).superclass)
    }

    pub fn declared(&self, class: ClassId, name: &str, descriptor: &str) -> Option<MethodId> {
        self.class(class).methods.iter().copied().find(|id| {
            let own = &self.method(*id).reference;
            &*own.name == name && &*own.signature.descriptor == descriptor
        })
    }

    pub fn resolve(&mut self, method: &MethodRef) -> Step<MethodId> {
        let class = self.load(&method.class)?;
        let (name, descriptor) = (&*method.name, &*method.signature.descriptor);
        let found = self.lineage(class).find_map(|own| self.declared(own, name, descriptor));
        if let Some(found) = found.or_else(|| self.in_interfaces(class, name, descriptor)) {
            return Ok(found);
        }
        // A `VarHandle` takes arguments of any types.
        let Some(native) = natives::polymorphic(method) else {
            return unsupported(format!("the method {method} is absent"));
        };
        let id = self.declare(class, method.clone(), false);
        self.methods[id.0 as usize].native = Some(native);
        Ok(id)
    }

    /// The most specific method of an interface, with code if one has it.
    fn in_interfaces(&self, class: ClassId, name: &str, descriptor: &str) -> Option<MethodId> {
        let interfaces = self.class(class).supertypes.iter();
        let found: Vec<MethodId> = interfaces
            .filter(|own| self.class(**own).is_interface())
            .filter_map(|own| self.declared(*own, name, descriptor))
            .filter(|id| !self.method(*id).is_static && !self.method(*id).has(Access::is_private))
            .collect();
        let owner = |id: &MethodId| self.method(*id).class;
        let is_hidden =
            |id| found.iter().any(|other| other != id && self.is_subtype(owner(other), owner(id)));
        let specific = found.iter().filter(|id| !is_hidden(id));
        specific.min_by_key(|id| self.method(**id).has(Access::is_abstract)).copied()
    }

    /// What a virtual call of `resolved` runs on an object of `class`.
    pub fn select(&mut self, class: ClassId, resolved: MethodId) -> Step<MethodId> {
        if let Some(target) = self.selections.get(&(class, resolved)) {
            return Ok(*target);
        }
        let method = self.method(resolved);
        let target = if method.has(Access::is_private) || method.has(Access::is_final) {
            Some(resolved)
        } else if self.class(class).is_stub {
            Some(self.stub_method(class, resolved))
        } else {
            self.overrider(class, resolved)
        };
        let Some(target) = target.filter(|_| self.is_subtype(class, self.method(resolved).class))
        else {
            return unsupported(format!("nothing implements {}", self.method(resolved).reference));
        };
        self.selections.insert((class, resolved), target);
        Ok(target)
    }

    fn overrider(&self, class: ClassId, resolved: MethodId) -> Option<MethodId> {
        let method = self.method(resolved);
        let (name, descriptor) = (&*method.reference.name, &*method.reference.signature.descriptor);
        let is_open = |id: MethodId| {
            self.method(id).access.is_none_or(|access| access.is_public() || access.is_protected())
        };
        let package = |id: MethodId| {
            self.method(id).reference.class.rsplit_once('/').map(|(package, _)| package)
        };
        let candidates: Vec<MethodId> = (self.lineage(class))
            .filter_map(|own| self.declared(own, name, descriptor))
            .filter(|id| !self.method(*id).is_static && !self.method(*id).has(Access::is_private))
            .collect();
        // A method of a package is overridden from outside it only by way of a wider one inside.
        let is_widened = is_open(resolved)
            || candidates.iter().any(|id| is_open(*id) && package(*id) == package(resolved));
        let found = candidates.iter().find(|id| is_widened || package(**id) == package(resolved));
        found.copied().or_else(|| self.in_interfaces(class, name, descriptor))
    }

    /// What `invokespecial` runs in a method of `caller`.
    pub fn special(&mut self, caller: ClassId, method: &MethodRef) -> Step<MethodId> {
        let (resolved, named) = (self.resolve(method)?, self.load(&method.class)?);
        match self.class(caller).superclass {
            Some(above)
                if &*method.name != "<init>"
                    && named != caller
                    && !self.class(named).is_interface()
                    && self.is_subtype(above, named) =>
            {
                self.select(above, resolved)
            }
            _ => Ok(resolved),
        }
    }

    /// The slot of an instance field, and whether it is shared between threads.
    pub fn instance_field(&mut self, field: &FieldRef) -> Step<(usize, bool)> {
        let class = self.load(&field.class)?;
        let fields = &self.class(class).fields;
        match fields.iter().rposition(|own| own.name == field.name && own.ty == field.ty) {
            Some(slot) => Ok((slot, fields[slot].is_shared)),
            None => absent(field),
        }
    }

    /// The class that declares a static field, and its slot there.
    pub fn static_field(&mut self, field: &FieldRef) -> Step<(ClassId, usize)> {
        let class = self.load(&field.class)?;
        let slot_in = |class: &ClassId| {
            let mut statics = self.class(*class).statics.iter();
            Some((*class, statics.position(|own| own.name == field.name && own.ty == field.ty)?))
        };
        self.class(class).supertypes.iter().find_map(slot_in).map_or_else(|| absent(field), Ok)
    }

    /// The slot of the instance field with this name, for natives that know the JDK's layout.
    pub fn slot(&self, class: ClassId, name: &str) -> Step<usize> {
        let class = self.class(class);
        let slot = class.fields.iter().rposition(|field| &*field.name == name);
        slot.map_or_else(|| unsupported(format!("{} has no field {name}", class.name)), Ok)
    }
}

fn absent<T>(field: &FieldRef) -> Step<T> {
    unsupported(format!("the field {}.{} is absent", field.class, field.name))
}
