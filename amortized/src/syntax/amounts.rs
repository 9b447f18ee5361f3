//! Reads amounts: sums of products of numbers, at most one resource variable, and sizes.

use bytebound_frontend::class::{Kind, Name, OBJECT};
use bytebound_polyhedra::Rational;

use super::Parser;
use super::cursor::{Mistake, Parsed};
use crate::amount::Amount;
use crate::arithmetic::is_integer;
use crate::assertion::{Measure, Size, Term, Written};

/// Of the nodes that share tokens, and of the sizes in a product.
const MOST_FACTORS: usize = 4;

impl Parser<'_> {
    /// The tokens on each node, or a list of those on each node, on each pair, and so on.
    pub(super) fn rates(&mut self) -> Parsed<Vec<Written>> {
        if !self.cursor.eat("[") {
            return Ok(vec![self.amount()?]);
        }
        let mut rates = vec![self.amount()?];
        while self.cursor.eat(",") {
            if rates.len() == MOST_FACTORS {
                return self
                    .cursor
                    .fail(format!("tokens lie on at most {MOST_FACTORS} nodes together"));
            }
            rates.push(self.amount()?);
        }
        self.cursor.expect("]")?;
        Ok(rates)
    }

    /// One that is left out is zero. Its last term is the constant one.
    pub(super) fn amount(&mut self) -> Parsed<Written> {
        let start = self.cursor.position();
        let mut terms: Vec<(Vec<Size>, Amount)> = vec![Default::default()];
        if self.cursor.sees("}") {
            return Ok(Written { terms, at: start..start });
        }
        let mut sign = 1;
        loop {
            let (sizes, amount) = self.product()?;
            let at = terms.iter().position(|(known, _)| *known == sizes).unwrap_or_else(|| {
                terms.insert(terms.len() - 1, (sizes, Amount::default()));
                terms.len() - 2
            });
            terms[at].1.add_scaled(&amount, &Rational::from(sign));
            let end = self.cursor.end_of_last();
            match self.sign() {
                Some(next) => sign = next,
                None => return Ok(Written { terms, at: start..end }),
            }
        }
    }

    fn sign(&mut self) -> Option<i64> {
        if self.cursor.eat("+") { Some(1) } else { self.cursor.eat("-").then_some(-1) }
    }

    fn product(&mut self) -> Parsed<(Vec<Size>, Amount)> {
        let (mut factor, mut unknown, mut sizes) = (Rational::ONE, None, Vec::new());
        loop {
            let at = self.cursor.position();
            if let Some(number) = self.cursor.number()? {
                factor = factor * Rational::from(number);
            } else if let Some(size) = self.size()? {
                sizes.push(size);
                if sizes.len() > MOST_FACTORS {
                    return Err(Mistake {
                        at,
                        problem: format!("an amount multiplies at most {MOST_FACTORS} sizes"),
                    });
                }
            } else {
                let name = self.cursor.word("a number, a resource variable, `nat(` or `len(`")?;
                if unknown.replace(self.unknown(name.text)).is_some() {
                    return Err(name.mistake("an amount cannot multiply two variables"));
                }
            }
            if self.cursor.eat("/") {
                let at = self.cursor.position();
                let divisor = self.cursor.number()?.filter(|divisor| *divisor > 0);
                let problem = "a divisor must be a positive number".to_owned();
                factor = factor / Rational::from(divisor.ok_or(Mistake { at, problem })?);
            }
            if !self.cursor.eat("*") {
                let mut product = Amount::default();
                product.add_scaled(&unknown.map_or(Rational::ONE.into(), Amount::of), &factor);
                return Ok((sizes, product));
            }
        }
    }

    /// `len(..)` or `nat(..)`, if one is next.
    fn size(&mut self) -> Parsed<Option<Size>> {
        let (start, mut size) = (self.cursor.position(), Size::default());
        if self.cursor.eat_call("len") {
            size.parts.push((1, self.length()?));
        } else if self.cursor.eat_call("nat") {
            let mut sign = Some(if self.cursor.eat("-") { -1 } else { 1 });
            while let Some(own) = sign {
                self.summand(own, &mut size)?;
                sign = self.sign();
            }
            self.cursor.expect(")")?;
        } else {
            return Ok(None);
        }
        Ok(Some(Size { text: self.cursor.since(start).to_owned(), ..size }))
    }

    /// A number, or an integer or a length that a number may multiply.
    fn summand(&mut self, sign: i64, size: &mut Size) -> Parsed<()> {
        let (at, number) = (self.cursor.position(), self.cursor.number()?);
        if let Some(number) = number.filter(|_| !self.cursor.eat("*")) {
            let sum = size.constant.checked_add(sign * number);
            size.constant =
                sum.ok_or(Mistake { at, problem: "the sum is not a 64-bit integer".to_owned() })?;
            return Ok(());
        }
        let measure = match self.cursor.eat_call("len") {
            true => self.length()?,
            false => {
                Measure::Value(self.measured(is_integer, "`nat` takes integers, and this is none")?)
            }
        };
        size.parts.push((sign * number.unwrap_or(1), measure));
        Ok(())
    }

    /// What follows `len(`.
    fn length(&mut self) -> Parsed<Measure> {
        const PROBLEM: &str = "`len` takes an array, a string or a collection";
        let at = self.cursor.position();
        let term = self.measured(|kind| kind == Kind::Reference, PROBLEM)?;
        let class =
            if let Term::Slot(slot) = term { self.scope.slots[slot].class.as_ref() } else { None };
        let is_plain = |class: &&Name| {
            self.classes.find(class).is_some()
                && self.classes.absent_ancestors(class).iter().all(|own| *own == OBJECT)
        };
        if class.filter(is_plain).is_some() {
            return Err(Mistake { at, problem: PROBLEM.to_owned() });
        }
        self.cursor.expect(")")?;
        Ok(Measure::Length(term))
    }

    fn measured(&mut self, fits: fn(Kind) -> bool, problem: &str) -> Parsed<Term> {
        let at = self.cursor.position();
        match self.term()? {
            Term::Slot(slot) if self.scope.slots[slot].kind.is_some_and(fits) => {
                Ok(Term::Slot(slot))
            }
            _ => Err(Mistake { at, problem: problem.to_owned() }),
        }
    }

    fn unknown(&mut self, name: &str) -> usize {
        let unknowns = &mut self.scope.unknowns;
        unknowns.iter().position(|known| known == name).unwrap_or_else(|| {
            unknowns.push(name.to_owned());
            unknowns.len() - 1
        })
    }
}
