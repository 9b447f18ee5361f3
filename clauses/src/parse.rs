//! Reads the text form of a [`Program`] or of [`Relations`], through `str::parse`.
//!
//! ```text
//! // A head alone declares a procedure. The first one is the entry, unless another says `entry`.
//! entry method m(<x, b>, <r>) @7.
//! m(<x, b>, <r>) <- {b > 1}, count(<x, b, 1, 0>, <r>).
//! // The first rule may serve as the declaration. The default role is `block`.
//! loop count(<x, b, nat y, z>, <r>) <- {y >= x, r = z}.
//! count(<x, b, y, z>, <r>) <- {0 < y < x}, hint {x <= 127}, check 1 {z + 1 <= 127},
//!     check 2 (y) * (b) in [-128, 127], product y' = (y) * (b), spend 9, spend summary 0(x, b),
//!     count(<x, b, y', z + 1>, <r>).
//! ```
//!
//! Without outputs the angle brackets may go: `f(i, n) <- {i < n}, spend 1, f(i + 1, n).` Relations
//! are written that way, and declare an invariant as `f(i, n) where {i >= 0}.` Odd names are quoted.

use std::collections::BTreeMap;
use std::str::FromStr;

use bytebound_polyhedra::{Constraint, Int, LinExpr, Var};

use crate::{
    Call, Charge, CheckId, Equation, Location, Malformed, Param, PlaceId, ProcId, Procedure,
    Product, Program, Relations, Role, Rule, Step, SummaryId, Target,
};

type Parsed<T> = Result<T, Malformed>;

pub(crate) fn role_word(role: Role) -> &'static str {
    match role {
        Role::Method => "method",
        Role::Loop => "loop",
        Role::Block => "block",
        Role::Operation => "operation",
    }
}

/// The length of the unquoted name at the start of `text`.
pub(crate) fn name_length(text: &str) -> usize {
    let starts = |c: char| c.is_alphabetic() || "_$".contains(c);
    if !text.starts_with(starts) {
        return 0;
    }
    let end = text.find(|c: char| !(starts(c) || c.is_ascii_digit() || ".'#".contains(c)));
    text[..end.unwrap_or(text.len())].trim_end_matches('.').len()
}

/// The same for a variable, which may be a size such as `len(a)`.
pub(crate) fn variable_length(text: &str) -> usize {
    let name = name_length(text);
    let Some(inner) = text[name..].strip_prefix('(').filter(|_| name > 0) else { return name };
    let Some(rest) = inner[name_length(inner)..].strip_prefix(')') else { return name };
    text.len() - rest.trim_start_matches('\'').len()
}

#[derive(Default)]
struct Parser<'a> {
    text: &'a str,
    rest: &'a str,
    /// Of the present clause.
    vars: Vec<&'a str>,
    /// Until all heads are known, a call names its callee by a position in this list.
    callees: Vec<&'a str>,
    ids: BTreeMap<&'a str, ProcId>,
    procedures: Vec<Procedure>,
    invariants: Vec<Vec<Constraint>>,
    entry: Option<ProcId>,
}

impl<'a> Parser<'a> {
    fn fail<T>(&self, problem: &str) -> Parsed<T> {
        let read = &self.text[..self.text.len() - self.rest.len()];
        let column = read.chars().rev().take_while(|c| *c != '\n').count() + 1;
        let line = read.matches('\n').count() + 1;
        Err(Malformed(format!("line {line}, column {column}: {problem}")))
    }

    fn peek(&mut self) -> &'a str {
        self.rest = self.rest.trim_start();
        while self.rest.starts_with("//") {
            self.rest = self.rest.split_once('\n').map_or("", |(_, next)| next).trim_start();
        }
        self.rest
    }

    fn eat(&mut self, token: &str) -> bool {
        self.peek().strip_prefix(token).map(|rest| self.rest = rest).is_some()
    }

    /// A keyword is followed by a space, which leaves `loop(x)` free to be a procedure.
    fn keyword(&mut self, word: &str) -> bool {
        let after = self.peek().strip_prefix(word);
        after.is_some_and(|after| after.starts_with(char::is_whitespace)) && self.eat(word)
    }

    fn expect(&mut self, token: &str) -> Parsed<()> {
        if self.eat(token) { Ok(()) } else { self.fail(&format!("expected `{token}`")) }
    }

    fn take(&mut self, length: usize) -> &'a str {
        let taken;
        (taken, self.rest) = self.rest.split_at(length);
        taken
    }

    fn name(&mut self, length: fn(&str) -> usize) -> Parsed<&'a str> {
        if self.eat("\"") {
            let name = self.take(self.rest.find('"').unwrap_or(self.rest.len()));
            return self.expect("\"").map(|()| name);
        }
        match length(self.rest) {
            0 => self.fail("expected a name"),
            length => Ok(self.take(length)),
        }
    }

    fn digits(&mut self) -> &'a str {
        let length = self.peek().bytes().take_while(u8::is_ascii_digit).count();
        self.take(length)
    }

    fn number<T: FromStr>(&mut self) -> Parsed<T> {
        self.digits().parse().or_else(|_| self.fail("expected a number in range"))
    }

    fn list<T>(&mut self, close: &str, item: fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = Vec::new();
        while !self.eat(close) {
            if !items.is_empty() && !self.eat(",") {
                return self.fail(&format!("expected `,` or `{close}`"));
            }
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn var(&mut self) -> Parsed<Var> {
        let name = self.name(variable_length)?;
        Ok(Var::at(self.vars.iter().position(|known| *known == name).unwrap_or_else(|| {
            self.vars.push(name);
            self.vars.len() - 1
        })))
    }

    fn term(&mut self) -> Parsed<LinExpr> {
        let digits = self.digits();
        if digits.is_empty() {
            return Ok(self.var()?.into());
        }
        let number = digits.bytes().fold(Int::ZERO, |high, digit| {
            &(&high * &Int::from(10)) + &Int::from(i64::from(digit - b'0'))
        });
        Ok(if self.eat("*") { self.var()? * number } else { number.into() })
    }

    fn expr(&mut self) -> Parsed<LinExpr> {
        let mut sum = if self.eat("-") { -self.term()? } else { self.term()? };
        loop {
            if self.eat("+") {
                sum = sum + self.term()?;
            } else if self.eat("-") {
                sum = sum - self.term()?;
            } else {
                return Ok(sum);
            }
        }
    }

    /// One comparison, or a chain such as `0 <= i < n`.
    fn comparisons(&mut self) -> Parsed<Vec<Constraint>> {
        let (mut left, mut chain) = (self.expr()?, Vec::new());
        while let Some(sign) = ["<=", ">=", "<", ">", "="].into_iter().find(|sign| self.eat(sign)) {
            let right = self.expr()?;
            chain.push(match sign {
                "<=" => Constraint::le(left, &right),
                ">=" => Constraint::ge(left, &right),
                "<" => Constraint::lt(left, &right),
                ">" => Constraint::gt(left, &right),
                _ => Constraint::eq(left, &right),
            });
            left = right;
        }
        if chain.is_empty() { self.fail("expected a comparison") } else { Ok(chain) }
    }

    fn braces(&mut self) -> Parsed<impl Iterator<Item = Constraint> + use<>> {
        self.expect("{")?;
        Ok(self.list("}", Self::comparisons)?.concat().into_iter())
    }

    fn between(&mut self, open: &str, close: &str) -> Parsed<LinExpr> {
        self.expect(open)?;
        let expr = self.expr()?;
        self.expect(close).map(|()| expr)
    }

    fn factors(&mut self) -> Parsed<(LinExpr, LinExpr)> {
        let left = self.between("(", ")")?;
        self.expect("*")?;
        Ok((left, self.between("(", ")")?))
    }

    fn application<T>(
        &mut self,
        input: fn(&mut Self) -> Parsed<T>,
    ) -> Parsed<(&'a str, Vec<T>, Vec<Var>)> {
        let name = self.name(name_length)?;
        self.expect("(")?;
        if !self.eat("<") {
            return Ok((name, self.list(")", input)?, Vec::new()));
        }
        let inputs = self.list(">", input)?;
        self.expect(",")?;
        self.expect("<")?;
        let outputs = self.list(">", Self::var)?;
        self.expect(")").map(|()| (name, inputs, outputs))
    }

    fn steps(&mut self) -> Parsed<Vec<Step>> {
        let step = if self.peek().starts_with('{') {
            return Ok(self.braces()?.map(Step::Assume).collect());
        } else if self.keyword("hint") {
            return Ok(self.braces()?.map(Step::Hint).collect());
        } else if self.keyword("check") {
            let id = CheckId(self.number()?);
            if self.peek().starts_with('{') {
                return Ok(self.braces()?.map(|claim| Step::Check(id, claim)).collect());
            }
            let (left, right) = self.factors()?;
            self.expect("in")?;
            let (least, greatest) = (self.between("[", ",")?, self.between("", "]")?);
            Step::CheckProduct { id, left, right, least, greatest }
        } else if self.keyword("product") {
            let (result, (left, right)) = (self.between("", "=")?, self.factors()?);
            Step::Product(Product { result, left, right })
        } else if self.keyword("spend") {
            Step::Spend(self.charge()?)
        } else {
            let (name, args, results) = self.application(Self::expr)?;
            self.callees.push(name);
            Step::Call(Call { callee: ProcId::at(self.callees.len() - 1), args, results })
        };
        Ok(vec![step])
    }

    fn charge(&mut self) -> Parsed<Charge> {
        if !self.keyword("summary") {
            return Ok(Charge::Units(self.number()?));
        }
        let id = SummaryId(self.number()?);
        self.expect("(")?;
        Ok(Charge::Summary(id, self.list(")", Self::expr)?))
    }

    fn param(&mut self) -> Parsed<Param> {
        let natural = self.keyword("nat");
        let var = self.var()?;
        Ok(Param { name: self.vars[var.index()].into(), natural })
    }

    fn clause(&mut self) -> Parsed<()> {
        self.vars.clear();
        let is_entry = self.keyword("entry");
        let roles = [Role::Method, Role::Loop, Role::Block, Role::Operation];
        let role = roles.into_iter().find(|role| self.keyword(role_word(*role)));
        let (name, inputs, outputs) = self.application(Self::param)?;
        let shape = (inputs.len(), outputs.len());
        if self.vars.len() != shape.0 + shape.1 {
            return self.fail("the head names a variable twice");
        }
        let place = if self.eat("@") { Some(PlaceId(self.number()?)) } else { None };
        let id = *self.ids.entry(name).or_insert(ProcId::at(self.procedures.len()));
        if id.index() == self.procedures.len() {
            let (name, role) = (name.into(), role.unwrap_or(Role::Block));
            self.procedures.push(Procedure {
                name,
                role,
                place,
                inputs,
                outputs: shape.1,
                rules: Vec::new(),
            });
            self.invariants.push(Vec::new());
        }
        let procedure = &self.procedures[id.index()];
        if (procedure.inputs.len(), procedure.outputs) != shape {
            return self.fail(&format!("an earlier head of `{name}` has other parameters"));
        }
        if is_entry {
            self.entry = Some(id);
        }
        if self.keyword("where") {
            self.invariants[id.index()] = self.braces()?.collect();
            if self.vars.len() != shape.0 {
                return self.fail("an invariant may mention parameters only");
            }
        }
        if !self.eat("<-") {
            return self.expect(".");
        }
        let body = self.list(".", Self::steps)?.concat();
        self.procedures[id.index()].rules.push(Rule { vars: self.vars.len() as u32, body });
        Ok(())
    }
}

fn parse(text: &str) -> Parsed<(Program, Vec<Vec<Constraint>>)> {
    let mut parser = Parser { text, rest: text, ..Parser::default() };
    while !parser.peek().is_empty() {
        parser.clause()?;
    }
    let rules = parser.procedures.iter_mut().flat_map(|procedure| &mut procedure.rules);
    for step in rules.flat_map(|rule| &mut rule.body) {
        if let Step::Call(call) = step {
            let name = parser.callees[call.callee.index()];
            let undefined = || Malformed(format!("`{name}` is called but has no head"));
            call.callee = *parser.ids.get(name).ok_or_else(undefined)?;
        }
    }
    let program =
        Program { procedures: parser.procedures, entry: parser.entry.unwrap_or(ProcId(0)) };
    program.validate()?;
    Ok((program, parser.invariants))
}

impl FromStr for Program {
    type Err = Malformed;

    fn from_str(text: &str) -> Parsed<Program> {
        let (program, invariants) = parse(text)?;
        if invariants.iter().any(|invariant| !invariant.is_empty()) {
            return Err(Malformed("a program declares no invariants".into()));
        }
        Ok(program)
    }
}

/// A `nat` parameter adds to the invariant, and the invariant to every guard.
impl FromStr for Relations {
    type Err = Malformed;

    fn from_str(text: &str) -> Parsed<Relations> {
        let (Program { procedures, entry }, invariants) = parse(text)?;
        let mut relations = Relations { locations: Vec::new(), entry, equations: Vec::new() };
        for (procedure, mut invariant) in procedures.into_iter().zip(invariants) {
            include(&mut invariant, procedure.naturals());
            let Procedure { name, place, inputs: params, outputs, rules, .. } = procedure;
            for rule in rules {
                let source = ProcId::at(relations.locations.len());
                let Some(mut equation) = equation(source, rule).filter(|_| outputs == 0) else {
                    return Err(Malformed(format!("`{name}` has outputs, hints or checks")));
                };
                include(&mut equation.guard, invariant.iter().cloned());
                relations.equations.push(equation);
            }
            relations.locations.push(Location { name, place, params, invariant });
        }
        Ok(relations)
    }
}

fn include(known: &mut Vec<Constraint>, more: impl Iterator<Item = Constraint>) {
    for constraint in more {
        if !known.iter().any(|fact| fact.subsumes(&constraint)) {
            known.push(constraint);
        }
    }
}

fn equation(source: ProcId, rule: Rule) -> Option<Equation> {
    let mut equation = Equation::new(source, rule.vars);
    for step in rule.body {
        match step {
            Step::Assume(constraint) => equation.guard.push(constraint),
            Step::Product(product) => equation.products.push(product),
            Step::Spend(charge) => equation.charges.push(charge),
            Step::Call(call) => {
                equation.calls.push(Target { location: call.callee, args: call.args })
            }
            Step::Hint(_) | Step::Check(..) | Step::CheckProduct { .. } => return None,
        }
    }
    Some(equation)
}
