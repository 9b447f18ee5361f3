//! What a fixpoint needs of an abstract domain.

use crate::{Budget, Constraint, Exhausted, LinExpr};

/// A convex set of integer points. Operations may enlarge their exact result, never shrink it.
pub trait Domain: Clone {
    /// The set with no point.
    fn bottom() -> Self;

    /// The values that `exprs` take where `constraints` hold: variable i is `exprs[i]`.
    fn image(
        constraints: &[Constraint],
        exprs: &[LinExpr],
        budget: &Budget,
    ) -> Result<Self, Exhausted>;

    /// An empty set has one constraint, which is false.
    fn constraints(&self) -> &[Constraint];

    /// `true` is certain. A set may lack integer points and not know it.
    fn is_empty(&self) -> bool {
        self.constraints().first().is_some_and(|only| only.truth() == Some(false))
    }

    /// Whether `other` lies within `self`. `true` is certain.
    fn includes(&self, other: &Self, budget: &Budget) -> Result<bool, Exhausted>;

    /// A set that includes both.
    fn join(&self, other: &Self, budget: &Budget) -> Result<Self, Exhausted>;

    /// Extrapolates from `self` to `larger`, which includes it. The result includes `larger`, and
    /// keeps those `thresholds` that hold of it and that the domain can express.
    fn widen(
        &self,
        larger: &Self,
        thresholds: &[Constraint],
        budget: &Budget,
    ) -> Result<Self, Exhausted>;
}
