//! The order of a bound: its leading terms in their own names, such as `O(len(orders) * len(blocked))`.
//!
//! It is read from the formula, so a report of any release has one. Numbers and `cost(..)` terms count
//! as 1, and a term is left out if another grows at least as fast in each size.

use std::collections::{BTreeMap, BTreeSet};

use crate::BoundReport;

/// For each size, twice its power and the power of its logarithm.
type Term = BTreeMap<String, (u32, u32)>;

/// Terms of which none is below another. The sum with none is 0.
#[derive(Clone, Default)]
struct Order(BTreeSet<Term>);

const DEEPEST: usize = 64;
const MOST_TERMS: usize = 512;
/// The terms that an abridged order shows.
const FEW_TERMS: usize = 3;

impl BoundReport {
    /// The leading terms without their constants: `O(len(orders) * len(blocked))`.
    pub fn order(&self) -> String {
        self.order_of(usize::MAX)
    }

    /// The first `most` of them. For a formula that cannot be read it is the class.
    pub(crate) fn order_of(&self, most: usize) -> String {
        let mut parser = Parser { rest: &self.expr, depth: 0 };
        let order = parser.sum().filter(|_| parser.rest.trim().is_empty());
        order.map_or_else(|| self.class.clone(), |order| order.with_magnitudes().text(most))
    }

    /// The most sizes that multiply each other in one term. A size of the elements of a collection
    /// counts only from its second power, as a walk of all their children is linear in the data.
    pub(crate) fn independent_degree(&self) -> Option<u32> {
        let mut parser = Parser { rest: &self.expr, depth: 0 };
        let order = parser.sum().filter(|_| parser.rest.trim().is_empty())?;
        let power = |(size, (halves, _)): (&String, &(u32, u32))| {
            let is_child = size.contains("[*]") || size.contains("maxlen(");
            (halves / 2).saturating_sub(is_child.into())
        };
        let degree = |term: &Term| term.iter().map(power).fold(0, u32::saturating_add);
        Some(order.0.iter().map(degree).max().unwrap_or(0))
    }

    /// What text and HTML lead with: the order, marked if the bound is open.
    pub(crate) fn headline(&self, abridged: bool) -> String {
        crate::marked_class(
            &self.order_of(if abridged { FEW_TERMS } else { usize::MAX }),
            &self.expr,
        )
    }
}

impl Order {
    fn of(terms: impl IntoIterator<Item = Term>) -> Order {
        let all: BTreeSet<Term> = terms.into_iter().collect();
        let is_below = |low: &Term, high: &Term| {
            low != high && low.iter().all(|(size, own)| high.get(size) >= Some(own))
        };
        Order(
            all.iter().filter(|low| !all.iter().any(|high| is_below(low, high))).cloned().collect(),
        )
    }

    fn constant() -> Order {
        Order::of([Term::new()])
    }

    fn size(name: impl Into<String>, power: (u32, u32)) -> Order {
        Order::of([Term::from([(name.into(), power)])])
    }

    fn plus(self, other: Order) -> Order {
        Order::of(self.0.into_iter().chain(other.0))
    }

    fn times(&self, other: &Order) -> Option<Order> {
        (self.0.len() * other.0.len() <= MOST_TERMS).then_some(())?;
        let product = |(left, right): (&Term, &Term)| {
            let mut term = left.clone();
            for (size, (halves, logarithms)) in right {
                let own = term.entry(size.clone()).or_default();
                *own = (own.0.saturating_add(*halves), own.1.saturating_add(*logarithms));
            }
            term
        };
        Some(Order::of(
            self.0
                .iter()
                .flat_map(|left| other.0.iter().map(move |right| (left, right)))
                .map(product),
        ))
    }

    fn sizes(&self) -> impl Iterator<Item = &String> {
        self.0.iter().flat_map(Term::keys)
    }

    /// Where both `n` and `nat(-n)` are read, writes `abs(n)` for each.
    fn with_magnitudes(self) -> Order {
        let negated =
            |size: &String| Some(size.strip_prefix("nat(-")?.strip_suffix(')')?.to_owned());
        let signed: BTreeSet<String> = self
            .sizes()
            .filter_map(negated)
            .filter(|name| self.sizes().any(|own| own == name))
            .collect();
        let renamed = |(size, power): (&String, &(u32, u32))| {
            let name = negated(size).unwrap_or_else(|| size.clone());
            Order::size(
                if signed.contains(&name) { format!("abs({name})") } else { size.clone() },
                *power,
            )
        };
        let term = |term: &Term| {
            term.iter().map(renamed).try_fold(Order::constant(), |all, own| all.times(&own))
        };
        self.0.iter().filter_map(term).fold(Order::default(), Order::plus)
    }

    fn text(&self, most: usize) -> String {
        let factors = |(size, &(halves, logarithms)): (&String, &(u32, u32))| {
            let raised = |base: String, power: u32| match power {
                0 => None,
                1 => Some(base),
                _ if size.contains('^') => Some(format!("({base})^{power}")),
                _ => Some(format!("{base}^{power}")),
            };
            let parts = [
                (size.clone(), halves / 2),
                (format!("sqrt({size})"), halves % 2),
                (format!("log({size})"), logarithms),
            ];
            parts.into_iter().filter_map(|(base, power)| raised(base, power)).collect::<Vec<_>>()
        };
        let mut terms: Vec<&Term> = self.0.iter().filter(|term| !term.is_empty()).collect();
        let degree = |term: &Term| {
            term.values().fold((0, 0), |sum: (u64, u64), own| {
                (sum.0 + u64::from(own.0), sum.1 + u64::from(own.1))
            })
        };
        terms.sort_by_key(|term| {
            std::cmp::Reverse((term.keys().any(|size| size.contains('^')), degree(term)))
        });
        let text = |term: &&Term| {
            // An outer size comes before those of its elements.
            let mut sizes: Vec<_> = term.iter().collect();
            sizes.sort_by_key(|(size, _)| {
                (size.contains('^'), size.matches("[*]").count() + size.matches("maxlen(").count())
            });
            sizes.into_iter().flat_map(factors).collect::<Vec<_>>().join(" * ")
        };
        let mut shown: Vec<String> = terms.iter().take(most).map(text).collect();
        shown.extend((terms.len() > most).then(|| "...".to_owned()));
        if shown.is_empty() { "O(1)".to_owned() } else { format!("O({})", shown.join(" + ")) }
    }
}

struct Parser<'t> {
    rest: &'t str,
    depth: usize,
}

impl<'t> Parser<'t> {
    fn eat(&mut self, symbol: char) -> bool {
        self.rest = self.rest.trim_start();
        self.rest.strip_prefix(symbol).map(|rest| self.rest = rest).is_some()
    }

    /// Runs `read`, and also gives the text that it took.
    fn spanned(&mut self, read: fn(&mut Self) -> Option<Order>) -> Option<(Order, &'t str)> {
        let start = self.rest;
        Some((read(self)?, start[..start.len() - self.rest.len()].trim()))
    }

    /// A difference of sizes counts as one size, without its constant.
    fn sum(&mut self) -> Option<Order> {
        let (mut order, mut text, mut subtracts) = (Order::default(), String::new(), false);
        let mut is_negative = self.eat('-');
        loop {
            let (term, written) = self.spanned(Self::product)?;
            if term.sizes().next().is_some() {
                subtracts |= is_negative;
                let sign = [["", "-"], [" + ", " - "]][usize::from(!text.is_empty())]
                    [usize::from(is_negative)];
                text.extend([sign, written]);
            }
            order = order.plus(term);
            is_negative = self.eat('-');
            if !is_negative && !self.eat('+') {
                return Some(if subtracts {
                    Order::size(format!("nat({text})"), (2, 0))
                } else {
                    order
                });
            }
        }
    }

    fn product(&mut self) -> Option<Order> {
        let mut order = self.power()?;
        while self.eat('*') || self.eat('/') {
            order = order.times(&self.power()?)?;
        }
        Some(order)
    }

    fn power(&mut self) -> Option<Order> {
        self.depth = Some(self.depth + 1).filter(|depth| *depth < DEEPEST)?;
        let (mut order, base) = self.spanned(Self::primary)?;
        if self.eat('^') {
            let (exponent, written) = self.spanned(Self::power)?;
            order = match written.parse::<u8>() {
                Ok(times) => (0..times).try_fold(Order::constant(), |all, _| all.times(&order))?,
                Err(_) if exponent.sizes().next().is_none() => order,
                Err(_) => Order::size(format!("{base}^{written}"), (2, 0)),
            };
        }
        self.depth -= 1;
        Some(order)
    }

    fn primary(&mut self) -> Option<Order> {
        self.rest = self.rest.trim_start();
        let function = ["(", "nat(", "max(", "min(", "floor(", "ceil(", "log2(", "sqrt("]
            .into_iter()
            .find(|start| self.rest.starts_with(start));
        let Some(function) = function else {
            let name = self.name()?;
            let is_constant =
                name.starts_with(|c: char| c.is_ascii_digit()) || name.starts_with("cost(");
            return Some(if is_constant { Order::constant() } else { Order::size(name, (2, 0)) });
        };
        self.rest = &self.rest[function.len()..];
        let mut order = self.sum()?;
        while self.eat(',') {
            order = order.plus(self.sum()?);
        }
        self.eat(')').then_some(())?;
        let halved = |term: &Term| {
            term.iter()
                .map(|(size, own)| (size.clone(), (own.0.div_ceil(2), own.1.div_ceil(2))))
                .collect()
        };
        // The logarithm of a power is its exponent.
        let logarithm = |size: &String| match size.split_once('^') {
            Some((_, exponent)) => Order::size(exponent, (2, 0)),
            None => Order::size(size, (0, 1)),
        };
        Some(match function {
            "log2(" => order.sizes().map(logarithm).fold(Order::constant(), Order::plus),
            "sqrt(" => Order::of(order.0.iter().map(halved)),
            _ => order,
        })
    }

    /// A number or a size, with all that it has in brackets and quotes.
    fn name(&mut self) -> Option<&'t str> {
        let (mut depth, mut is_quoted, mut is_escaped) = (0, false, false);
        let ends = |next: char| {
            match next {
                _ if is_escaped => is_escaped = false,
                '\\' => is_escaped = true,
                '"' => is_quoted = !is_quoted,
                _ if is_quoted => {}
                '(' | '[' => depth += 1,
                ')' | ']' if depth > 0 => depth -= 1,
                _ => return depth == 0 && !next.is_alphanumeric() && !"_$.'".contains(next),
            }
            false
        };
        let (name, rest) = self.rest.split_at(self.rest.find(ends).unwrap_or(self.rest.len()));
        self.rest = rest;
        Some(name).filter(|name| !name.is_empty())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn order(expr: &str) -> String {
        let (expr, class) = (expr.to_owned(), "O(n^9)".to_owned());
        BoundReport { expr, class, degree: None, value: None, missing: Vec::new() }.order()
    }

    #[test]
    fn only_the_leading_terms_are_kept() {
        for (expr, wanted) in [
            ("7 + 3*cost(\"a.B.c\")", "O(1)"),
            ("9 + 9*nat(n - 1)", "O(n)"),
            ("4 + len(a)*(3 + 2*len(b)) + len(b)", "O(len(a) * len(b))"),
            ("1/2*nat(n)^2 + 5*nat(n)*log2(n) + len(s)", "O(n^2 + len(s))"),
            ("len(a)*(2 + log2(len(a) + 1))", "O(len(a) * log(len(a)))"),
            ("8*nat(high - low + 1) + 29*sqrt(n)", "O(nat(high - low) + sqrt(n))"),
            ("10*log2(max(number, -number))", "O(log(abs(number)))"),
            ("18*len(a)*2^len(a) + 559*2^len(a)", "O(len(a) * 2^len(a))"),
            ("(1 + len(xs))*len(xs[*].lines)", "O(len(xs) * len(xs[*].lines))"),
            ("6*nat(result(\"a.B.read\")[*].count)", "O(result(\"a.B.read\")[*].count)"),
        ] {
            assert_eq!(order(expr), wanted, "{expr}");
        }
    }

    #[test]
    fn a_formula_that_cannot_be_read_gives_its_class() {
        for expr in ["", "len(a) +", "nat(n", "a ? b", &"(".repeat(10_000)] {
            assert_eq!(order(expr), "O(n^9)");
        }
    }
}
