//! How fast a bound grows when every size is n and every unknown cost is constant.

use std::fmt;
use std::sync::LazyLock;

use super::{Atom, Bound};

/// The most half powers, and logarithms, of a class that can be read from its name.
const HIGHEST_NAMED: u32 = 32;

/// A complexity class. Faster growth is greater.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Growth {
    /// The height of the tower of powers; the other fields then describe its top exponent.
    towers: u32,
    /// Twice the power of n.
    half_powers: u32,
    logarithms: u32,
}

impl Growth {
    pub const CONSTANT: Growth = Growth { towers: 0, half_powers: 0, logarithms: 0 };
    pub const LINEAR: Growth = Growth { towers: 0, half_powers: 2, logarithms: 0 };
    const LOGARITHMIC: Growth = Growth { towers: 0, half_powers: 0, logarithms: 1 };
    const EXPONENTIAL: Growth = Growth { towers: 1, ..Growth::LINEAR };

    /// The least power of n that is at least this class, unless it is exponential.
    pub fn degree(self) -> Option<u32> {
        (self.towers == 0).then(|| (self.half_powers + self.logarithms.min(1)).div_ceil(2))
    }

    /// The class that a report writes so, with any spacing: `O(n log n)`.
    pub fn named(text: &str) -> Option<Growth> {
        static CLASSES: LazyLock<Vec<(String, Growth)>> = LazyLock::new(|| {
            let powers = (0..=HIGHEST_NAMED).filter(|halves| *halves == 1 || halves % 2 == 0);
            let polynomial = powers.flat_map(|half_powers| {
                (0..HIGHEST_NAMED).map(move |logarithms| Growth {
                    towers: 0,
                    half_powers,
                    logarithms,
                })
            });
            let all = polynomial.chain([Growth::EXPONENTIAL]);
            all.map(|class| (squeezed(&class.to_string()), class)).collect()
        });
        let wanted = squeezed(text);
        CLASSES.iter().find(|(name, _)| *name == wanted).map(|(_, class)| *class)
    }

    fn times(self, other: Growth) -> Growth {
        if self.towers > 0 || other.towers > 0 {
            return self.max(other);
        }
        let half_powers = self.half_powers + other.half_powers;
        Growth { towers: 0, half_powers, logarithms: self.logarithms + other.logarithms }
    }
}

impl Bound {
    pub fn growth(&self) -> Growth {
        let exact = self.exact_growth();
        if exact.towers > 0 {
            Growth::EXPONENTIAL
        } else if exact.half_powers > 1 && exact.half_powers % 2 == 1 {
            // Reports have no name for n^(3/2).
            Growth { towers: 0, half_powers: exact.half_powers + 1, logarithms: 0 }
        } else {
            exact
        }
    }

    fn exact_growth(&self) -> Growth {
        let product =
            |atoms: &[Atom]| atoms.iter().map(of_atom).fold(Growth::CONSTANT, Growth::times);
        self.terms.iter().map(|(monomial, _)| product(monomial)).max().unwrap_or_default()
    }
}

fn squeezed(text: &str) -> String {
    text.split_whitespace().collect()
}

fn of_atom(atom: &Atom) -> Growth {
    let inner = match atom {
        Atom::Nat(_) => return Growth::LINEAR,
        Atom::Cost(_) => return Growth::CONSTANT,
        Atom::Sqrt(inner) | Atom::Log(inner) | Atom::Power(_, inner) => inner.exact_growth(),
    };
    match atom {
        _ if inner == Growth::CONSTANT => inner,
        Atom::Power(..) => Growth { towers: inner.towers + 1, ..inner },
        // The logarithm of a product of powers is the sum of their exponents, and of a logarithm.
        Atom::Log(_) if inner.towers > 0 => {
            Growth { towers: inner.towers - 1, ..inner }.max(Growth::LOGARITHMIC)
        }
        Atom::Log(_) => Growth::LOGARITHMIC,
        _ if inner.towers > 0 => inner,
        _ => Growth {
            towers: 0,
            half_powers: inner.half_powers.div_ceil(2),
            logarithms: inner.logarithms.div_ceil(2),
        },
    }
}

impl fmt::Display for Growth {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.towers > 0 {
            return f.write_str("EXP");
        }
        let power = match self.half_powers {
            0 => None,
            1 => Some("sqrt n".to_string()),
            2 => Some("n".to_string()),
            halves => Some(format!("n^{}", halves.div_ceil(2))),
        };
        let logarithm = match self.logarithms {
            0 => None,
            1 => Some("log n".to_string()),
            count => Some(format!("log^{count} n")),
        };
        let factors: Vec<String> = power.into_iter().chain(logarithm).collect();
        if factors.is_empty() { f.write_str("O(1)") } else { write!(f, "O({})", factors.join(" ")) }
    }
}
