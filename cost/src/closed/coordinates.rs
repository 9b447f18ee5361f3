//! Chooses linear forms that may serve better as unknowns than the variables do.
//!
//! The sign of `(x + 2*y)^3` is plain only if `x + 2*y` is one unknown. Any choice is sound, as an
//! unknown that is defined to equal a form allows the same points as before.

use bytebound_polyhedra::Rational;

use super::facts::Fact;
use crate::polynomial::Polynomial;

/// The forms that some fact is a power of, and then those that a known fact limits.
pub(super) fn coordinates(known: &[Fact], others: &[Fact]) -> Vec<Polynomial> {
    let powers = known.iter().chain(others).filter_map(|fact| root(fact.polynomial()));
    let limited = known.iter().map(Fact::polynomial).filter(|form| form.degree() == 1);
    let mut forms: Vec<Polynomial> = powers.chain(limited.cloned()).collect();
    forms.dedup();
    forms
}

/// The linear form whose square or higher power the polynomial is a multiple of.
fn root(power: &Polynomial) -> Option<Polynomial> {
    let degree = Some(power.degree()).filter(|degree| *degree > 1)?;
    let first = power.unknowns().min()?;
    let lead = power.coefficient(&vec![first; degree])?;
    // In c*(x + r)^k, the terms with x^(k - 1) and no more are c*k*r*x^(k - 1).
    let share = &Rational::ONE / &(lead * &Rational::from(degree as i64));
    let mut form = Polynomial::unknown(first);
    for (monomial, factor) in power.terms() {
        let part = match monomial.strip_prefix(&vec![first; degree - 1][..]) {
            Some([]) => Polynomial::number(1),
            Some([other]) if *other != first => Polynomial::unknown(*other),
            _ => continue,
        };
        form.add_scaled(&part, &(factor * &share));
    }
    let whole =
        (0..degree).try_fold(Polynomial::number(lead.clone()), |all, _| all.times(&form))?;
    (whole == *power).then_some(form)
}
