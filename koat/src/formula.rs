//! The terms and conditions of one transition, as linear constraints.
//!
//! A product gets a variable of its own and the linear facts that hold of it. Whatever is too large
//! to keep is left unconstrained, which only adds runs.

use bytebound_clauses::Product;
use bytebound_polyhedra::{Constraint, Int, LinExpr, Var};
use num_bigint::BigInt;
use rustc_hash::FxHashMap;

use crate::KoatError;
use crate::tokens::Tokens;

const MOST_CASES: usize = 64;
const DEEPEST_NESTING: usize = 100;
const GREATEST_EXPONENT: i64 = 64;
/// In machine words.
const LONGEST_NUMBER: u64 = 64;

/// A disjunction of conjunctions.
pub(crate) type Cases = Vec<Vec<Constraint>>;

enum Value {
    Term(LinExpr),
    Condition(Cases),
}

/// The variables of one transition.
#[derive(Default)]
pub(crate) struct Scope<'a> {
    names: FxHashMap<&'a str, Var>,
    pub vars: u32,
    pub products: Vec<Product>,
    depth: usize,
}

type Parsed<T> = Result<T, KoatError>;

impl<'a> Scope<'a> {
    /// Adds a parameter, and gives the constraint that follows if its name is that of another.
    pub fn declare(&mut self, name: &'a str) -> Option<Constraint> {
        let var = self.fresh();
        self.names.insert(name, var).map(|earlier| Constraint::eq(earlier, var))
    }

    pub fn term(&mut self, tokens: &mut Tokens<'a>) -> Parsed<LinExpr> {
        let start = *tokens;
        as_term(self.sum(tokens)?, start)
    }

    pub fn condition(&mut self, tokens: &mut Tokens<'a>) -> Parsed<Cases> {
        let start = *tokens;
        as_condition(self.disjunction(tokens)?, start)
    }

    /// Adds what is known of the products to a guard.
    pub fn with_product_facts(&self, guard: Cases) -> Cases {
        self.products.iter().map(product_facts).fold(guard, conjoin)
    }

    fn fresh(&mut self) -> Var {
        self.vars += 1;
        Var(self.vars - 1)
    }

    fn disjunction(&mut self, tokens: &mut Tokens<'a>) -> Parsed<Value> {
        self.connect(tokens, ["||", "\\/"], Self::conjunction, |mut left, right| {
            left.extend(right);
            left
        })
    }

    fn conjunction(&mut self, tokens: &mut Tokens<'a>) -> Parsed<Value> {
        self.connect(tokens, ["&&", "/\\"], Self::comparison, conjoin)
    }

    fn connect(
        &mut self,
        tokens: &mut Tokens<'a>,
        spellings: [&str; 2],
        operand: fn(&mut Self, &mut Tokens<'a>) -> Parsed<Value>,
        combine: fn(Cases, Cases) -> Cases,
    ) -> Parsed<Value> {
        let start = *tokens;
        let mut left = operand(self, tokens)?;
        while spellings.iter().any(|spelling| tokens.eat(spelling)) {
            let next = *tokens;
            let right = as_condition(operand(self, tokens)?, next)?;
            left = Value::Condition(combine(as_condition(left, start)?, right));
        }
        Ok(left)
    }

    fn comparison(&mut self, tokens: &mut Tokens<'a>) -> Parsed<Value> {
        let start = *tokens;
        let left = self.sum(tokens)?;
        let relations: &[fn(LinExpr, LinExpr) -> Constraint] = match tokens.peek() {
            "<" => &[Constraint::lt],
            "<=" => &[Constraint::le],
            ">" => &[Constraint::gt],
            ">=" => &[Constraint::ge],
            "=" | "==" => &[Constraint::eq],
            "!=" => &[Constraint::lt, Constraint::gt],
            _ => return Ok(left),
        };
        tokens.advance();
        let (left, right) = (as_term(left, start)?, self.term(tokens)?);
        let cases = relations.iter().map(|relation| vec![relation(left.clone(), right.clone())]);
        Ok(Value::Condition(cases.collect()))
    }

    fn sum(&mut self, tokens: &mut Tokens<'a>) -> Parsed<Value> {
        let start = *tokens;
        let mut sum = self.product(tokens)?;
        while matches!(tokens.peek(), "+" | "-") {
            let sign = if tokens.advance() == "+" { 1 } else { -1 };
            let next = *tokens;
            let right = as_term(self.product(tokens)?, next)?;
            sum = Value::Term(as_term(sum, start)? + right * sign);
        }
        Ok(sum)
    }

    fn product(&mut self, tokens: &mut Tokens<'a>) -> Parsed<Value> {
        let start = *tokens;
        let mut product = self.factor(tokens)?;
        while tokens.eat("*") {
            let right = self.factor_term(tokens)?;
            product = Value::Term(self.multiply(as_term(product, start)?, right));
        }
        Ok(product)
    }

    fn factor_term(&mut self, tokens: &mut Tokens<'a>) -> Parsed<LinExpr> {
        let start = *tokens;
        as_term(self.factor(tokens)?, start)
    }

    fn factor(&mut self, tokens: &mut Tokens<'a>) -> Parsed<Value> {
        if self.depth == DEEPEST_NESTING {
            return Err(tokens.error(format!("more than {DEEPEST_NESTING} levels of nesting")));
        }
        self.depth += 1;
        let start = *tokens;
        let mut value = if tokens.eat("-") {
            Value::Term(-self.factor_term(tokens)?)
        } else {
            self.primary(tokens)?
        };
        if tokens.eat("^") || tokens.eat("**") {
            let exponent = self.factor_term(tokens)?.as_constant().and_then(Int::to_i64);
            let base = as_term(value, start)?;
            value = Value::Term(match exponent {
                Some(exponent @ 0..=GREATEST_EXPONENT) => self.power(&base, exponent),
                _ => self.fresh().into(),
            });
        }
        self.depth -= 1;
        Ok(value)
    }

    fn primary(&mut self, tokens: &mut Tokens<'a>) -> Parsed<Value> {
        if tokens.eat("(") {
            let inner = self.disjunction(tokens)?;
            return tokens.expect(")").map(|()| inner);
        }
        if let Ok(number) = tokens.peek().parse::<BigInt>() {
            tokens.advance();
            return Ok(Value::Term(Int::from(number).into()));
        }
        Ok(match tokens.name("a number or a variable")? {
            "TRUE" => Value::Condition(vec![Vec::new()]),
            "FALSE" => Value::Condition(Vec::new()),
            name => {
                let var = self.names.get(name).copied().unwrap_or_else(|| self.fresh());
                self.names.insert(name, var);
                Value::Term(var.into())
            }
        })
    }

    fn power(&mut self, base: &LinExpr, exponent: i64) -> LinExpr {
        if exponent == 0 {
            return 1.into();
        }
        let half = self.power(base, exponent / 2);
        let even = self.multiply(half.clone(), half);
        if exponent % 2 == 0 { even } else { self.multiply(even, base.clone()) }
    }

    fn multiply(&mut self, left: LinExpr, right: LinExpr) -> LinExpr {
        let too_long = |expr: &LinExpr| {
            let mut numbers =
                expr.terms().iter().map(|(_, factor)| factor).chain([expr.constant()]);
            numbers.any(|number| number.extra_words() > LONGEST_NUMBER)
        };
        if too_long(&left) || too_long(&right) {
            return self.fresh().into();
        }
        match (left.as_constant(), right.as_constant()) {
            (Some(factor), _) => return &right * factor.clone(),
            (_, Some(factor)) => return &left * factor.clone(),
            _ => {}
        }
        let (left, right) = if left <= right { (left, right) } else { (right, left) };
        if let Some(known) = self.products.iter().find(|p| p.left == left && p.right == right) {
            return known.result.clone();
        }
        let result = LinExpr::from(self.fresh());
        self.products.push(Product { result: result.clone(), left, right });
        result
    }
}

fn as_term(value: Value, start: Tokens) -> Parsed<LinExpr> {
    match value {
        Value::Term(term) => Ok(term),
        Value::Condition(_) => Err(start.error("expected a term, but this is a condition".into())),
    }
}

fn as_condition(value: Value, start: Tokens) -> Parsed<Cases> {
    match value {
        Value::Condition(cases) => Ok(cases),
        Value::Term(_) => Err(start.error("expected a comparison, but this is a term".into())),
    }
}

/// Both conditions, or only the first if that would make too many cases.
pub(crate) fn conjoin(mut left: Cases, right: Cases) -> Cases {
    if let [only] = right.as_slice() {
        left.iter_mut().for_each(|case| case.extend_from_slice(only));
        return left;
    }
    if left.len() > 1 && left.len() * right.len() > MOST_CASES {
        return left;
    }
    left.iter().flat_map(|a| right.iter().map(move |b| [a.as_slice(), b].concat())).collect()
}

fn product_facts(Product { result, left, right }: &Product) -> Cases {
    if left == right {
        // No integer lies between two that are adjacent, so (x - k)(x - k - 1) >= 0 for every k.
        let secant = |k: i64| Constraint::ge(result, left * (2 * k + 1) - k * (k + 1));
        return vec![(-2..=1).map(secant).collect()];
    }
    let zero = |factor| vec![Constraint::eq(factor, 0), Constraint::eq(result, 0)];
    // Where a and b are positive, (a - 1)(b - 1) >= 0.
    let quadrant = |(s, t): (i64, i64)| {
        let (a, b) = (left * s, right * t);
        vec![
            Constraint::ge(&a, 1),
            Constraint::ge(&b, 1),
            Constraint::ge(result * (s * t), a + b - 1),
        ]
    };
    [(1, 1), (1, -1), (-1, 1), (-1, -1)]
        .map(quadrant)
        .into_iter()
        .chain([zero(left), zero(right)])
        .collect()
}
