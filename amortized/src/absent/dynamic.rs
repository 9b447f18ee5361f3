//! `invokedynamic`: lambdas, joined strings, and the methods of records, each as a contract.

use std::sync::Arc;

use bytebound_frontend::MethodId;
use bytebound_frontend::class::{MethodRef, Name, OBJECT, Signature, Type};
use bytebound_frontend::rules::{Constant, Dispatch, DynamicSite, Handle};
use bytebound_polyhedra::{Constraint, LinExpr, Var};

use super::plan::{Known, Plan, Planner};
use crate::layout::class_of;
use crate::prices::{Callback, Contract, Formula, Quantity, Returned};

const LAMBDA_FACTORY: &str = "java/lang/invoke/LambdaMetafactory";
const CONCAT_FACTORY: &str = "java/lang/invoke/StringConcatFactory";
const RECORD_METHODS: &str = "java/lang/runtime/ObjectMethods";
const STRING: &str = "java/lang/String";
/// No number is written with more characters.
const LONGEST_NUMBER: i64 = 26;

/// A site that makes a lambda or a method reference.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Lambda {
    pub creator: MethodId,
    /// The method that it implements. A cast may give it more interfaces than this one's.
    pub implemented: MethodRef,
    pub has_other_interfaces: bool,
    pub body: MethodRef,
    pub dispatch: Dispatch,
}

impl Lambda {
    pub fn at(creator: MethodId, site: &DynamicSite) -> Option<Lambda> {
        let [
            Constant::MethodType(signature),
            Constant::MethodHandle(Handle::Method(dispatch, body)),
            rest @ ..,
        ] = &site.arguments[..]
        else {
            return None;
        };
        let class = class_of(site.signature.result.as_ref()?)?.clone();
        (&*site.bootstrap.class == LAMBDA_FACTORY).then(|| Lambda {
            creator,
            implemented: MethodRef { class, name: site.name.clone(), signature: signature.clone() },
            has_other_interfaces: rest.iter().any(|own| matches!(own, Constant::Class(_))),
            body: body.clone(),
            dispatch: *dispatch,
        })
    }

    /// How many numbers one call boxes, on the way to its body and back.
    pub fn boxes(&self) -> u64 {
        let (own, body) = (&self.implemented.signature, &self.body.signature);
        let params = own.params.iter().rev().zip(body.params.iter().rev());
        let passed = params.chain(body.result.iter().zip(&own.result));
        passed.filter(|(from, to)| class_of(from).is_none() && class_of(to).is_some()).count()
            as u64
    }
}

/// `equals`, `hashCode` or `toString`.
pub(super) fn object_method(name: &str) -> MethodRef {
    let reference = |class: &str| Type::Reference(Name::from(class));
    let (descriptor, params, result) = match name {
        "equals" => ("(Ljava/lang/Object;)Z", vec![reference(OBJECT)], Type::Boolean),
        "hashCode" => ("()I", Vec::new(), Type::Int),
        _ => ("()Ljava/lang/String;", Vec::new(), reference(STRING)),
    };
    let signature =
        Arc::new(Signature { descriptor: descriptor.into(), params, result: Some(result) });
    MethodRef { class: OBJECT.into(), name: name.into(), signature }
}

impl Planner<'_> {
    pub fn dynamic(&mut self, site: &DynamicSite, known: &[Known]) -> Result<Plan, String> {
        let prices = self.prices;
        let contract = match &*site.bootstrap.class {
            LAMBDA_FACTORY => Contract {
                returned: Returned::NonNull,
                price: Some(Formula::constant(prices.lambda(&site.signature.params))),
                ..Contract::default()
            },
            CONCAT_FACTORY => Contract {
                price: prices.concatenation(&site.signature.params),
                ..concatenation(site)
            },
            RECORD_METHODS => Contract {
                price: (!prices.charges_jdk()).then(Formula::default),
                calls: vec![Callback {
                    method: object_method(&site.name),
                    receiver: None,
                    times: None,
                }],
                ..Contract::default()
            },
            _ => {
                return Err(format!(
                    "it runs code that {} links, whose cost is not known",
                    site.bootstrap
                ));
            }
        };
        self.under_contract(&site.bootstrap, contract, known)
    }
}

fn concatenation(site: &DynamicSite) -> Contract {
    let mut contract = Contract {
        quantities: vec![Quantity::ResultLength],
        returned: Returned::NonNull,
        ..Contract::default()
    };
    let literal = |constant: &Constant| match constant {
        Constant::String(text) => text.len() as i64,
        _ => LONGEST_NUMBER,
    };
    let mut most = LinExpr::from(site.arguments.iter().map(literal).sum::<i64>());
    for (at, ty) in site.signature.params.iter().enumerate() {
        let Some(class) = class_of(ty) else {
            most = most
                + if matches!(ty, Type::Long | Type::Float | Type::Double) {
                    LONGEST_NUMBER
                } else {
                    11
                };
            continue;
        };
        most = most + Var::at(contract.quantities.len()) + "null".len() as i64;
        if &**class == STRING {
            contract.quantities.push(Quantity::Length(at));
        } else {
            contract.quantities.push(Quantity::Other { is_output: false });
            let (method, times) = (object_method("toString"), Some(Formula::constant(1)));
            contract.calls.push(Callback { method, receiver: Some(at), times });
        }
    }
    contract.ensures.push(vec![Constraint::le(Var(0), most)]);
    contract
}
