//! Absent classes whose objects keep another object and call it later: wrappers, adapters and
//! comparators.

use bytebound_frontend::class::{MethodRef, Name, Type};
use bytebound_frontend::{Classes, Lookup, Reference};
use serde::Serialize;

use super::{Contracts, Returned, Subject};

pub(crate) const STREAMS: [&str; 4] =
    ["java/io/InputStream", "java/io/OutputStream", "java/io/Reader", "java/io/Writer"];

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub(crate) struct Holder {
    pub class: Name,
    /// The declared types of what it holds.
    pub held: Vec<Name>,
}

/// The streams that a constructor is given. One that has no contract is taken to wrap them.
pub(crate) fn wrapped_streams(method: &MethodRef) -> Vec<Subject> {
    let is_stream = |ty: &Type| matches!(ty, Type::Reference(class) if STREAMS.contains(&&**class));
    let params = method.signature.params.iter().enumerate().filter(|_| &*method.name == "<init>");
    params.filter(|(_, ty)| is_stream(ty)).map(|(at, _)| Subject::Param(at)).collect()
}

impl Contracts {
    /// False if the name and descriptor of a call show that it makes no holder and no function.
    pub(crate) fn may_make_object(&self, call: Reference) -> bool {
        self.function_makers.contains(call.name)
            || self.holder_makers.contains(call.name)
            || call.name == "<init>" && call.descriptor.contains("Ljava/io/")
    }

    /// The holder that a call makes, if it makes one.
    pub(crate) fn holder_made_by(&self, method: &MethodRef, classes: &Classes) -> Option<Holder> {
        let streams = wrapped_streams(method);
        (self.holder_makers.contains(&*method.name) || !streams.is_empty()).then_some(())?;
        let Lookup::Outside(owner) = classes.resolve_method(method) else { return None };
        let contract = self.find(&owner, method, classes);
        let class = match contract.map(|contract| (&contract.returned, &contract.result_class)) {
            Some((Returned::New(Some(class)), _) | (_, Some(class))) => class.clone(),
            _ if &*method.name == "<init>" => owner,
            _ => return None,
        };
        let declared = |subject: &Subject| match subject {
            Subject::Param(at) => match method.signature.params.get(*at)? {
                Type::Reference(class) => Some(class.clone()),
                _ => None,
            },
            _ => Some(method.class.clone()),
        };
        let holds = contract.map_or(&streams, |contract| &contract.holds);
        let held: Vec<Name> = holds.iter().map(declared).collect::<Option<_>>()?;
        (!held.is_empty()).then_some(Holder { class, held })
    }
}
