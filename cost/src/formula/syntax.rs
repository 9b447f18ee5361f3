//! Reads a formula. The annotation processor's `FormulaSyntax.java` follows this file.

use num_bigint::BigInt;

use super::{Formula, FormulaError, Function, MEASURES, Node, Operator};

const DEEPEST_NESTING: usize = 64;

const FUNCTIONS: [(&str, Function); 7] = [
    ("nat", Function::Nat),
    ("floor", Function::Floor),
    ("ceil", Function::Ceil),
    ("log2", Function::Log2),
    ("sqrt", Function::Sqrt),
    ("max", Function::Max),
    ("min", Function::Min),
];

impl Formula {
    pub fn parse(text: &str) -> Result<Formula, FormulaError> {
        Parser { text, rest: text, depth: 0, takes_any_size: false }.whole()
    }

    /// For a caller that checks the sizes itself: any other `word(text)` is one.
    pub(crate) fn parse_with_any_size(text: &str) -> Result<Formula, FormulaError> {
        Parser { text, rest: text, depth: 0, takes_any_size: true }.whole()
    }
}

struct Parser<'a> {
    text: &'a str,
    rest: &'a str,
    depth: usize,
    takes_any_size: bool,
}

type Parsed<T = Formula> = Result<T, FormulaError>;

impl<'a> Parser<'a> {
    fn offset(&self) -> usize {
        self.text.len() - self.rest.len()
    }

    fn fail<T>(&self, problem: impl Into<String>) -> Parsed<T> {
        Err(FormulaError::at(self.text, self.offset(), problem))
    }

    fn ending_here(&self, node: Node) -> Parsed {
        Ok(Formula { node, offset: self.offset() })
    }

    fn eat(&mut self, symbol: char) -> bool {
        self.rest = self.rest.trim_start();
        self.rest.strip_prefix(symbol).map(|rest| self.rest = rest).is_some()
    }

    fn expect(&mut self, symbol: char) -> Parsed<()> {
        if self.eat(symbol) { Ok(()) } else { self.fail(format!("expected `{symbol}`")) }
    }

    fn take_while(&mut self, belongs: impl Fn(char) -> bool) -> &'a str {
        let (taken, rest) =
            self.rest.split_at(self.rest.find(|c| !belongs(c)).unwrap_or(self.rest.len()));
        self.rest = rest;
        taken
    }

    fn whole(mut self) -> Parsed {
        let formula = self.sum()?;
        if self.rest.is_empty() { Ok(formula) } else { self.fail("expected an operator") }
    }

    fn sum(&mut self) -> Parsed {
        self.chain([('+', Operator::Plus), ('-', Operator::Minus)], Parser::product)
    }

    fn product(&mut self) -> Parsed {
        self.chain([('*', Operator::Times), ('/', Operator::Over)], Parser::factor)
    }

    fn chain(&mut self, signs: [(char, Operator); 2], operand: fn(&mut Self) -> Parsed) -> Parsed {
        let (first, mut rest) = (operand(self)?, Vec::new());
        while let Some((_, operator)) = signs.into_iter().find(|(sign, _)| self.eat(*sign)) {
            let next = operand(self)?;
            let is_zero = matches!(&next.node, Node::Number(number) if number.is_zero());
            if operator == Operator::Over && (is_zero || !next.is_constant()) {
                return self.fail("a divisor must be a positive number");
            }
            rest.push((operator, next));
        }
        if rest.is_empty() { Ok(first) } else { self.ending_here(Node::Chain(first.into(), rest)) }
    }

    fn factor(&mut self) -> Parsed {
        if self.depth == DEEPEST_NESTING {
            return self.fail("the formula is nested too deeply");
        }
        self.depth += 1;
        let factor = if self.eat('-') {
            let negated = self.factor()?;
            self.ending_here(Node::Negated(negated.into()))
        } else {
            let base = self.primary()?;
            if self.eat('^') { self.power(base) } else { Ok(base) }
        };
        self.depth -= 1;
        factor
    }

    fn power(&mut self, base: Formula) -> Parsed {
        let exponent = self.factor()?;
        if !base.is_constant() && !exponent.is_constant() {
            return self.fail("a power needs a number as its base or as its exponent");
        }
        self.ending_here(Node::Power(base.into(), exponent.into()))
    }

    fn primary(&mut self) -> Parsed {
        if self.eat('(') {
            let inner = self.sum()?;
            return self.expect(')').map(|()| inner);
        }
        let (text, offset, word) = (self.text, self.offset(), self.path());
        let mistake = |problem: String| Err(FormulaError::at(text, offset, problem));
        if word.starts_with(|c: char| c.is_ascii_digit()) {
            return match word.parse::<BigInt>() {
                Ok(number) => self.ending_here(Node::Number(number.into())),
                Err(_) => mistake(format!("`{word}` is not an integer")),
            };
        }
        let name = if word.is_empty() {
            return self.fail("expected a number, a size or a function");
        } else if !self.eat('(') {
            word.to_owned()
        } else if let Some((_, function)) = FUNCTIONS.iter().find(|(name, _)| *name == word) {
            return self.call(*function);
        } else if word == "cost" {
            let method = self.method()?;
            return self.ending_here(Node::Cost(method.to_owned()));
        } else if word == "result" {
            self.result()?
        } else if self.takes_any_size || MEASURES.contains(&word) {
            format!("{word}({})", self.measured()?)
        } else {
            return mistake(format!("there is no function `{word}`"));
        };
        Ok(Formula { node: Node::Size(name), offset })
    }

    /// What follows the bracket after a function's name.
    fn call(&mut self, function: Function) -> Parsed {
        let (first, mut rest) = (self.sum()?, Vec::new());
        while matches!(function, Function::Max | Function::Min) && self.eat(',') {
            rest.push(self.sum()?);
        }
        self.expect(')')?;
        self.ending_here(Node::Call(function, first.into(), rest))
    }

    /// What follows the bracket after a measure such as `len`.
    fn measured(&mut self) -> Parsed<String> {
        self.rest = self.rest.trim_start();
        let object = match self.rest.strip_prefix("result(") {
            Some(rest) => {
                self.rest = rest;
                self.result()?
            }
            None if self.takes_any_size => self.take_while(|c| c != ')').trim().to_owned(),
            None => self.path().to_owned(),
        };
        if object.is_empty() {
            return self.fail("expected a parameter or a field");
        }
        self.expect(')').map(|()| object)
    }

    /// A name with its fields and elements: `orders[*].count`.
    fn path(&mut self) -> &'a str {
        let start = self.rest;
        loop {
            self.take_while(|c| c.is_alphanumeric() || "_$.[]".contains(c));
            let read = &start[..start.len() - self.rest.len()];
            match self.rest.strip_prefix("*]").filter(|_| read.ends_with('[')) {
                Some(rest) => self.rest = rest,
                None => return read,
            }
        }
    }

    /// What follows `result(`: the method, and a path from its result.
    fn result(&mut self) -> Parsed<String> {
        let method = self.method()?;
        Ok(format!("result(\"{method}\"){}", self.path()))
    }

    /// A name in quotes, and the bracket that follows it.
    fn method(&mut self) -> Parsed<&'a str> {
        self.expect('"')?;
        let method = self.take_while(|c| c != '"');
        self.expect('"')?;
        self.expect(')').map(|()| method)
    }
}
