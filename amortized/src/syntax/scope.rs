//! The names that the assertions of one method share.

use bytebound_frontend::class::{Kind, Name, Type};
use bytebound_frontend::{Classes, MethodId};

use crate::layout::class_of;

#[derive(Clone, Debug)]
pub(crate) struct Scope {
    /// The arguments, the result, and then the variables as they are met.
    pub slots: Vec<Slot>,
    /// With the receiver.
    pub arguments: usize,
    /// The resource variables, by unknown.
    pub unknowns: Vec<String>,
    /// The precondition's existential variables, which later assertions may use.
    pub(super) inherited: Vec<usize>,
}

#[derive(Clone, Debug)]
pub(crate) struct Slot {
    pub name: String,
    pub class: Option<Name>,
    pub kind: Option<Kind>,
    /// Whether it stands for the current value of a variable of the code.
    pub is_local: bool,
}

impl Scope {
    pub fn of(classes: &Classes, id: MethodId) -> Scope {
        let method = classes.method(id);
        let signature = &method.reference.signature;
        let slot = |name: String, ty: Option<&Type>| Slot {
            name,
            class: ty.and_then(class_of).cloned(),
            kind: ty.map(Type::kind),
            is_local: false,
        };
        let receiver = (!method.access.is_static())
            .then(|| slot("this".into(), Some(&Type::Reference(method.reference.class.clone()))));
        let params = signature.params.iter().enumerate().map(|(at, ty)| {
            let name = method.param_names.get(at).and_then(Option::as_deref);
            slot(name.map_or_else(|| format!("arg{at}"), str::to_owned), Some(ty))
        });
        let mut slots: Vec<Slot> = receiver.into_iter().chain(params).collect();
        let arguments = slots.len();
        slots.push(slot("@ret".into(), signature.result.as_ref()));
        Scope { slots, arguments, unknowns: Vec::new(), inherited: Vec::new() }
    }

    pub fn result(&self) -> usize {
        self.arguments
    }

    pub fn argument(&self, name: &str) -> Option<usize> {
        self.slots[..self.arguments].iter().position(|slot| slot.name == name)
    }

    pub(super) fn add(
        &mut self,
        name: &str,
        class: Option<Name>,
        kind: Option<Kind>,
        is_local: bool,
    ) -> usize {
        self.slots.push(Slot { name: name.to_owned(), class, kind, is_local });
        self.slots.len() - 1
    }
}
