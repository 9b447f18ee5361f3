//! The value that a contract returns, and what it says of an object that it constructs.

use bytebound_frontend::class::{Name, Type};

use super::instance::Instance;
use crate::contracts::{Quantity, Returned, STREAMS, Subject};
use crate::explore::Explorer;
use crate::explore::own_doing::note_result;
use crate::state::{Footprint, Object, Root, Trace, Value};
use crate::types::{OBJECT, STRING, Types};

impl Explorer<'_, '_> {
    pub(super) fn result_of(
        &mut self,
        trace: &mut Trace,
        instance: &Instance,
        is_finite: bool,
    ) -> Option<Value> {
        let Instance { call, contract, .. } = *instance;
        // The JDK neither hands back nor wraps what it takes as a mere element, an array or a string.
        let is_plain = |class: &Name| {
            call.method.class.starts_with("java/")
                && (class.starts_with('[') || [OBJECT, STRING].contains(&&**class))
        };
        let takes_objects = call
            .signature
            .params
            .iter()
            .any(|ty| matches!(ty, Type::Reference(class) if !is_plain(class)));
        if instance.is_constructor()
            && let Some(this) = call.args.first().and_then(|this| this.object())
        {
            trace.state[this].finite = is_finite && !contract.resizes.is_empty();
            self.record.has_own_stream |= trace.state[this].finite
                && STREAMS.iter().any(|top| {
                    !top.contains("Out")
                        && !top.ends_with("Writer")
                        && self.world.contracts.extends(&instance.method.class, top)
                });
            // A wrapper changes with what it wraps, which its caller may hold.
            if !contract.finite.is_empty() || contract.returned == Returned::NonNull {
                (trace.state[this].exposed, trace.state[this].fresh) = (true, false);
            }
        }
        let class = match call.signature.result.as_ref()? {
            Type::Reference(class) => class,
            Type::Long => {
                return Some(Value::Long(instance.term(trace, Quantity::Value(Subject::Result))));
            }
            Type::Float | Type::Double => return Some(Value::Ignored),
            _ => return Some(Value::Int(instance.term(trace, Quantity::Value(Subject::Result)))),
        };
        let declared = Types::Below(contract.result_class.as_ref().unwrap_or(class).clone());
        let object = match &contract.returned {
            Returned::Same(subject) => match instance.argument(*subject) {
                Some(same) => return Some(same),
                None => Object::unknown(declared),
            },
            Returned::Any => Object::unknown(declared),
            Returned::NonNull => {
                // What is only known to be an object is an element, which anyone may have made.
                let is_element = &**class == OBJECT;
                // It may be the receiver itself, as that of `BigInteger.abs` is.
                let may_be_this = call.receiver().and_then(Value::object).is_some_and(|this| {
                    let this = &trace.state[this];
                    let is_of_jdk = this.trusted
                        || matches!(this.types, Types::OneOf(_)) && !self.is_heir(trace, call);
                    !is_of_jdk && class.starts_with("java/math/")
                });
                let (finite, trusted) =
                    (is_finite && !is_element, !takes_objects && !is_element && !may_be_this);
                let root =
                    call.args.first().and_then(|viewed| trace.state[viewed.object()?].root());
                // A buffer around an array or a string is no view of anything that can change its length.
                let is_own = class.starts_with("java/nio/")
                    && call
                        .args
                        .first()
                        .and_then(|viewed| viewed.object())
                        .is_some_and(|id| trace.state[id].types.have_fixed_length());
                let root =
                    if is_own { Some(Root::Made(call.site)) } else { root.filter(|_| !is_element) };
                Object { finite, trusted, root, ..Object::non_null(declared) }
            }
            // A new array may hold old objects, so it is not one whose contents are all known.
            Returned::New(_) if class.starts_with('[') || &**class == OBJECT => {
                Object::non_null(declared)
            }
            Returned::New(exact) => {
                let types = exact.clone().map_or(declared, Types::exactly);
                let root = Some(Root::Made(call.site));
                Object { finite: is_finite, trusted: true, root, ..Object::allocated(types) }
            }
        };
        if !object.fresh {
            self.graph.note_footprint(&Footprint { roams: u32::MAX, cuts: false });
        }
        let result = trace.add(object);
        note_result(trace, call, result);
        Some(result)
    }
}
