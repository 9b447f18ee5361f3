//! The integer solutions of a set of equalities, and the remainders that they leave.

use bytebound_polyhedra::{Budget, Constraint, Exhausted, Int, LinExpr, Var, euclid_step};

/// The values `offset + k * modulus`. A modulus of 0 leaves one value, and 1 leaves all.
#[derive(Clone, Debug, PartialEq)]
pub struct Residue {
    /// Below the modulus and not negative, unless the modulus is 0.
    pub offset: Int,
    pub modulus: Int,
}

impl Residue {
    fn new(value: &Int, modulus: Int) -> Residue {
        let whole = if modulus.is_zero() { Int::ZERO } else { value.div_floor(&modulus) };
        Residue { offset: value - &(&whole * &modulus), modulus }
    }

    pub fn join(&self, other: &Residue) -> Residue {
        let apart = &self.offset - &other.offset;
        Residue::new(&self.offset, self.modulus.gcd(&other.modulus).gcd(&apart))
    }
}

/// Changes of variables, after which every integer point is a solution.
#[derive(Clone, Default)]
pub struct Lattice {
    changes: Vec<(Var, LinExpr)>,
}

impl Lattice {
    /// `None` if the equalities of the guard have no integer solution.
    pub fn of(guard: &[Constraint], budget: &Budget) -> Result<Option<Lattice>, Exhausted> {
        let mut lattice = Lattice::default();
        for equality in guard.iter().filter(|constraint| constraint.is_equality) {
            budget.spend(8 + 4 * lattice.changes.len() as u64)?;
            if !lattice.restrict(&equality.expr) {
                return Ok(None);
            }
        }
        Ok(Some(lattice))
    }

    /// Keeps the points where `expr` is zero, and tells whether there is one. This is Euclid's
    /// algorithm on its coefficients.
    pub fn restrict(&mut self, expr: &LinExpr) -> bool {
        let mut rest = self.changed(expr);
        while let Some((pivot, change)) = euclid_step(&rest) {
            rest.replace(pivot, &change);
            self.changes.push((pivot, change));
        }
        rest.constant().is_zero()
    }

    /// The values that `expr` takes.
    pub fn residue(&self, expr: &LinExpr) -> Residue {
        let free = self.changed(expr);
        Residue::new(free.constant(), free.terms().iter().fold(Int::ZERO, |g, (_, k)| g.gcd(k)))
    }

    fn changed(&self, expr: &LinExpr) -> LinExpr {
        let mut expr = expr.clone();
        for (var, change) in &self.changes {
            expr.replace(*var, change);
        }
        expr
    }
}
