//! Taking bounds apart, for the solver.

use bytebound_polyhedra::{Int, LinExpr, Rational, Var};

use super::{Atom, Bound};

/// A number from this on is most likely the limit of a type, and says nothing of a real run.
pub(crate) const VAST: i64 = i16::MAX as i64;

/// An estimate above this rests on a value that seems to have no bound.
pub(crate) const ARBITRARY: f64 = 1e35;

/// The size of a number in an estimate. A vast one outweighs any polynomial of low degree.
pub(crate) fn approximate(number: &Int) -> f64 {
    match number.abs().to_i64() {
        Some(small) if small < VAST => small as f64,
        Some(vast) => vast as f64 * 1e10,
        None => 1e30,
    }
}

impl Bound {
    /// The budget steps that one pass over it takes.
    pub(crate) fn work(&self) -> usize {
        let of_atom = |atom: &Atom| match atom {
            Atom::Sqrt(inner) | Atom::Log(inner) | Atom::Power(_, inner) => {
                inner.work().saturating_add(10)
            }
            Atom::Nat(_) | Atom::Cost(_) => 10,
        };
        let each = self.terms.iter().flat_map(|(monomial, _)| monomial).map(of_atom);
        let atoms = each.fold(0, usize::saturating_add);
        atoms.saturating_mul(1 + atoms / 100)
    }

    /// Whether it has a number that is most likely the limit of a type.
    pub fn is_vast(&self) -> bool {
        let mut is_vast = self.terms.iter().any(|(_, factor)| *factor >= Rational::from(VAST));
        self.visit_linear(&mut |expr| is_vast |= *expr.constant() >= Int::from(VAST));
        is_vast
    }

    /// A rough value, for choosing between bounds, given one for each `nat(e)`.
    pub(crate) fn estimate(&self, linear: &dyn Fn(&LinExpr) -> f64) -> f64 {
        let of_atom = |atom: &Atom| match atom {
            Atom::Nat(expr) => linear(expr),
            Atom::Sqrt(inner) => inner.estimate(linear).sqrt(),
            Atom::Log(inner) => match inner.estimate(linear) {
                // The logarithm of an arbitrary value is arbitrary.
                arbitrary if arbitrary > ARBITRARY => arbitrary / 1e3,
                value => f64::from((value as u128).max(1).ilog2()),
            },
            Atom::Power(_, exponent) => 1e32 * exponent.estimate(linear).max(1.0),
            Atom::Cost(_) => 1.0,
        };
        let term = |(monomial, factor): &(Vec<Atom>, Rational)| {
            let factor = if factor.abs() < Rational::from(VAST) {
                (factor * &Rational::from(1024))
                    .ceil()
                    .to_i64()
                    .map_or(0.0, |scaled| scaled as f64 / 1024.0)
            } else {
                approximate(&factor.ceil())
            };
            monomial.iter().fold(factor, |product, atom| (product * of_atom(atom)).min(1e150))
        };
        self.terms.iter().map(term).sum()
    }

    /// The terms that read a size, for comparing.
    pub(crate) fn sized_terms(&self) -> Vec<&(impl PartialEq + use<>)> {
        let reads_size = |atom: &Atom| !matches!(atom, Atom::Cost(_));
        self.terms.iter().filter(|(monomial, _)| monomial.iter().any(reads_size)).collect()
    }

    /// An upper bound as coefficients, each times `nat(e)` for some expressions `e`, where the unknown
    /// costs are 0. There is none if it has a root or a power.
    pub fn as_polynomial(&self) -> Option<Vec<(Rational, Vec<LinExpr>)>> {
        let mut sum = Vec::new();
        for (monomial, factor) in &self.terms {
            let mut products = vec![(factor.clone(), Vec::new())];
            for atom in monomial {
                let terms = match atom {
                    Atom::Nat(expr) => vec![(Rational::ONE, vec![expr.clone()])],
                    // No number is below its logarithm.
                    Atom::Log(inner) => inner.as_polynomial()?,
                    Atom::Cost(_) => Vec::new(),
                    Atom::Sqrt(_) | Atom::Power(..) => return None,
                };
                let pairs = products.iter().flat_map(|a| terms.iter().map(move |b| (a, b)));
                products = pairs.map(|((p, a), (q, b))| (p * q, [&a[..], b].concat())).collect();
            }
            sum.extend(products);
        }
        Some(sum)
    }

    pub(crate) fn terms(&self) -> impl Iterator<Item = Bound> {
        self.terms.iter().map(|term| Bound { terms: vec![term.clone()] })
    }

    /// The ways to write its first term as `nat(e)` times something.
    pub(crate) fn linear_factors(&self) -> impl Iterator<Item = (LinExpr, Bound)> {
        self.terms.iter().take(1).flat_map(|(monomial, factor)| {
            monomial.iter().enumerate().filter_map(|(at, atom)| {
                let Atom::Nat(expr) = atom else { return None };
                let others = [&monomial[..at], &monomial[at + 1..]].concat();
                Some((expr.clone(), Bound { terms: vec![(others, factor.clone())] }))
            })
        })
    }

    /// Each size that it reads, with the sign of the direction in which that raises it.
    pub(crate) fn signed_sizes(&self) -> Vec<(Var, i64)> {
        let mut sizes = Vec::new();
        self.visit_linear(&mut |expr| {
            sizes.extend(expr.terms().iter().map(|(var, k)| (*var, k.signum())))
        });
        sizes.sort();
        sizes.dedup();
        sizes
    }

    /// Its terms, each as the powers of `nat(v)` for two sizes, and its other factors.
    pub(crate) fn by_powers_of(&self, sizes: [Var; 2]) -> impl Iterator<Item = ([u32; 2], Bound)> {
        let atoms = sizes.map(|size| Atom::Nat(size.into()));
        self.terms.iter().map(move |(monomial, factor)| {
            let powers =
                [0, 1].map(|at| monomial.iter().filter(|atom| **atom == atoms[at]).count() as u32);
            let others = monomial.iter().filter(|atom| !atoms.contains(atom)).cloned().collect();
            (powers, Bound { terms: vec![(others, factor.clone())] })
        })
    }

    /// A factor and a rest that does not read the chosen signed sizes, such that this bound is at
    /// most the rest plus the factor times the greatest `nat` among them. There is none if it is not
    /// linear in them.
    pub(crate) fn split_off(&self, chosen: &dyn Fn(Var, i64) -> bool) -> Option<(Rational, Bound)> {
        let (mut total, mut rest) = (Rational::ZERO, Bound::default());
        for term in self.terms() {
            if !term.signed_sizes().into_iter().any(|(var, sign)| chosen(var, sign)) {
                rest = rest.add(&term);
                continue;
            }
            let (monomial, factor) = &term.terms[0];
            let [Atom::Nat(expr)] = &monomial[..] else { return None };
            let mut others = expr.clone();
            for (var, multiple) in expr.terms().iter().filter(|(var, k)| chosen(*var, k.signum())) {
                others.add_term(*var, -multiple);
                total = &total + &(factor * &multiple.abs().into());
            }
            rest = rest.add(&Bound::nat(&others).scale(factor));
        }
        Some((total, rest))
    }
}
