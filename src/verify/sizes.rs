//! Numbers the sizes of formulas as they are met.

use bytebound_cost::{Bound, FormulaError};
use bytebound_polyhedra::Var;

#[derive(Default)]
pub(super) struct SizeNames(pub Vec<String>);

impl SizeNames {
    pub(super) fn parse(&mut self, formula: &str) -> Result<Bound, FormulaError> {
        Bound::parse(formula, |name| {
            if !self.0.iter().any(|known| known == name) {
                self.0.push(name.to_owned());
            }
            self.find(name)
        })
    }

    pub(super) fn find(&self, name: &str) -> Option<Var> {
        self.0.iter().position(|known| known == name).map(Var::at)
    }
}
