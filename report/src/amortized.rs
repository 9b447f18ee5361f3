//! The amortized costs that `verify` finds for the methods of a class.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize, Serializer};

use crate::InputError;
use crate::verification::{MethodVerification, Verification};

/// The results of `verify`. Serialised, it is the JSON report.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ExtendedVerification {
    /// Each method that has a promise or an amortized cost, and whether it keeps its promises.
    pub verification: Verification,
    /// By the id of a method, with one for each metric.
    pub amortized: BTreeMap<String, Vec<AmortizedCost>>,
}

/// Any sequence of calls on one object, from its constructor on, costs at most the sum of these.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct AmortizedCost {
    /// What is counted.
    pub metric: String,
    /// The limit that was promised for this method, if any.
    pub promise: Option<String>,
    /// A formula over the sizes on entry. None if none was found.
    pub cost: Option<String>,
    /// What an object has saved up for later calls, as a formula over its sizes.
    pub potential: String,
    /// What holds of those sizes between any two calls.
    pub invariant: Vec<String>,
}

impl ExtendedVerification {
    /// The amortized costs of one of the methods.
    pub fn costs(&self, method: &MethodVerification) -> &[AmortizedCost] {
        self.amortized.get(&method.id).map_or(&[], Vec::as_slice)
    }
}

/// With no amortized costs.
impl From<Verification> for ExtendedVerification {
    fn from(verification: Verification) -> ExtendedVerification {
        ExtendedVerification { verification, amortized: BTreeMap::new() }
    }
}

impl Serialize for ExtendedVerification {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        struct Document<'r> {
            schema: u32,
            methods: Vec<Method<'r>>,
            errors: &'r [InputError],
        }
        #[derive(Serialize)]
        struct Method<'r> {
            #[serde(flatten)]
            result: &'r MethodVerification,
            #[serde(skip_serializing_if = "<[_]>::is_empty")]
            amortized: &'r [AmortizedCost],
        }
        let Verification { schema, ref methods, ref errors } = self.verification;
        let methods = methods.iter().map(|result| Method { result, amortized: self.costs(result) });
        Document { schema, methods: methods.collect(), errors }.serialize(serializer)
    }
}
