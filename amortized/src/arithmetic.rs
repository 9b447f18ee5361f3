//! The facts that comparisons and integer operations give, where numbers are followed.
//!
//! Arithmetic wraps as on the JVM. A result is the exact one only where the facts and the widths of
//! the types rule out overflow; a sum that may overflow also goes on as some number of the other sign.

use bytebound_frontend::class::{Kind, Type};
use bytebound_frontend::rules::{BinaryOp, Effect, Input, Operand, Relation, Test};
use bytebound_polyhedra::{Constraint, LinExpr};

use crate::execute::{Run, Stop};
use crate::heap::Value;
use crate::numbers::limits;
use crate::prices::Container;
use crate::state::State;

pub(crate) fn is_integer(kind: Kind) -> bool {
    matches!(kind, Kind::Int | Kind::Long)
}

impl State {
    /// A value that the code uses as an `int` or a `long`.
    pub fn integer(&mut self, value: Value, kind: Kind) -> LinExpr {
        let expr = value.expr();
        expr.as_var().into_iter().for_each(|var| self.numbers.fit(var, kind));
        expr
    }

    /// A new integer, of which these facts hold.
    fn such_that(&mut self, kind: Kind, facts: impl FnOnce(&LinExpr) -> Vec<Constraint>) -> Value {
        let value = self.fresh();
        let expr = self.integer(value, kind);
        facts(&expr).into_iter().for_each(|fact| self.numbers.assume(fact));
        value
    }

    fn array_length(&mut self, array: Operand) -> LinExpr {
        let array = self.operand(array);
        let length = self.length_of(array, Container::Fixed, false);
        length.as_var().into_iter().for_each(|var| self.numbers.fit(var, Kind::Int));
        length
    }
}

impl Run<'_> {
    /// Adds what a test says of numbers. False if it is seen to fail.
    pub fn compare(&self, state: &mut State, test: &Test, inputs: &[Input]) -> Result<bool, Stop> {
        match *test {
            Test::Compare(relation, left, right) => {
                let kind = left.var().or(right.var()).map(|var| inputs[var.index()].kind);
                let Some(kind) = kind.filter(|kind| is_integer(*kind)) else { return Ok(true) };
                let [a, b] = [left, right].map(|operand| {
                    let value = state.operand(operand);
                    state.integer(value, kind)
                });
                let holds = |claim| state.numbers.entails(&claim, self.simplex);
                let fact = match relation {
                    Relation::Eq => Constraint::eq(a, b),
                    Relation::Le => Constraint::le(a, b),
                    Relation::Ge => Constraint::ge(a, b),
                    Relation::Lt => Constraint::lt(a, b),
                    Relation::Gt => Constraint::gt(a, b),
                    Relation::Ne if holds(Constraint::le(&a, &b))? => Constraint::lt(a, b),
                    Relation::Ne if holds(Constraint::ge(&a, &b))? => Constraint::gt(a, b),
                    Relation::Ne => return Ok(true),
                };
                state.numbers.assume(fact);
            }
            Test::InBounds { array, index, holds } => {
                let (length, index) = (state.array_length(array), state.operand(index));
                let index = state.integer(index, Kind::Int);
                let [low, high] = [Constraint::ge(&index, 0), Constraint::lt(&index, length)];
                if !holds {
                    let known = |claim| state.numbers.entails(claim, self.simplex);
                    return Ok(!(known(&low)? && known(&high)?));
                }
                state.numbers.assume(low);
                state.numbers.assume(high);
            }
            Test::InstanceOf { .. } | Test::Storable { .. } => {}
        }
        Ok(true)
    }

    /// The parts of the state after a statement that defines one value, each with that value.
    pub fn compute(&self, mut state: State, effect: &Effect) -> Result<Vec<(State, Value)>, Stop> {
        let value = match *effect {
            Effect::ArrayLength(array) => {
                let length = state.array_length(array);
                state.such_that(Kind::Int, |result| vec![Constraint::eq(result, length)])
            }
            Effect::Convert { from, to: ref to @ (Type::Int | Type::Long), value }
                if is_integer(from) =>
            {
                let value = state.operand(value);
                let exact = state.integer(value, from);
                self.if_it_fits(&mut state, to.kind(), exact)?
            }
            Effect::Negate(kind, value) if is_integer(kind) => {
                let value = state.operand(value);
                let exact = -state.integer(value, kind);
                return self.sum(state, kind, exact);
            }
            Effect::Binary(op, kind, left, right) if is_integer(kind) => {
                let (left, right) = (state.operand(left), state.operand(right));
                let (a, b) = (state.integer(left, kind), state.integer(right, kind));
                match op {
                    BinaryOp::Add => return self.sum(state, kind, a + b),
                    BinaryOp::Sub => return self.sum(state, kind, a - b),
                    _ => self.scaled(&mut state, op, kind, a, b)?,
                }
            }
            _ => state.fresh(),
        };
        Ok(vec![(state, value)])
    }

    /// Whether `exact` may be below the least value of the type, and whether above the greatest.
    fn overflows(&self, state: &State, kind: Kind, exact: &LinExpr) -> Result<[bool; 2], Stop> {
        let (least, most) = limits(kind);
        let holds = |claim| state.numbers.entails(&claim, self.simplex);
        Ok([!holds(Constraint::ge(exact, least))?, !holds(Constraint::le(exact, most))?])
    }

    fn if_it_fits(&self, state: &mut State, kind: Kind, exact: LinExpr) -> Result<Value, Stop> {
        Ok(match self.overflows(state, kind, &exact)? {
            [false, false] => state.such_that(kind, |result| vec![Constraint::eq(result, exact)]),
            // What wraps at the top comes out lower.
            [false, true] => state.such_that(kind, |result| vec![Constraint::le(result, exact)]),
            _ => state.fresh(),
        })
    }

    /// A sum or difference of two values of the type.
    fn sum(
        &self,
        mut state: State,
        kind: Kind,
        exact: LinExpr,
    ) -> Result<Vec<(State, Value)>, Stop> {
        let [below, above] = self.overflows(&state, kind, &exact)?;
        // Nothing is known of data, so its cases would only multiply the states.
        if (below || above) && !exact.vars().all(|var| state.numbers.mentions(var)) {
            let value = state.fresh();
            return Ok(vec![(state, value)]);
        }
        let part = |facts: &dyn Fn(&LinExpr) -> Vec<Constraint>| {
            let mut state = state.clone();
            let value = state.such_that(kind, facts);
            (state, value)
        };
        let mut parts = Vec::new();
        if below {
            parts.push(part(&|result| vec![Constraint::ge(result, 0), Constraint::lt(&exact, 0)]));
        }
        if above {
            parts.push(part(&|result| vec![Constraint::lt(result, 0), Constraint::gt(&exact, 0)]));
        }
        // A counter that has wrapped counts up to 0 again, and only from there on carries tokens.
        let is = |result: &LinExpr| Constraint::eq(result, &exact);
        let mut has_wrapped = false;
        if let [(var, _)] = exact.terms() {
            has_wrapped = state.numbers.sign(&(*var).into(), self.simplex)? == Some(false);
        }
        if has_wrapped && state.numbers.sign(&exact, self.simplex)?.is_none() {
            parts.push(part(&|result| vec![is(result), Constraint::lt(result, 0)]));
            parts.push(part(&|result| vec![is(result), Constraint::ge(result, 0)]));
        } else {
            parts.push(part(&|result| vec![is(result)]));
        }
        Ok(parts)
    }

    /// Products, quotients, remainders and masks, as far as they are linear.
    fn scaled(
        &self,
        state: &mut State,
        op: BinaryOp,
        kind: Kind,
        a: LinExpr,
        b: LinExpr,
    ) -> Result<Value, Stop> {
        let constant = |expr: &LinExpr| expr.as_constant()?.to_i64();
        let power = constant(&b).filter(|shift| (0..31).contains(shift)).map(|shift| 1i64 << shift);
        let is_natural = state.numbers.entails(&Constraint::ge(&a, 0), self.simplex)?;
        let is_positive = state.numbers.entails(&Constraint::gt(&a, 0), self.simplex)?;
        // It is rounded down, or else towards zero.
        let mut quotient = |divisor: i64, is_floor: bool| {
            state.such_that(kind, |result| {
                let rest = &a - result * divisor;
                let least = if is_floor { 0 } else { 1 - divisor };
                let mut facts = vec![Constraint::ge(&rest, least), Constraint::lt(&rest, divisor)];
                facts.extend((is_positive && divisor > 1).then(|| Constraint::lt(result, &a)));
                facts
            })
        };
        let up_to = |most: LinExpr| {
            |result: &LinExpr| vec![Constraint::ge(result, 0), Constraint::le(result, most)]
        };
        Ok(match (op, constant(&a), constant(&b), power) {
            (BinaryOp::Mul, Some(factor), ..) => self.if_it_fits(state, kind, b * factor)?,
            (BinaryOp::Mul, _, Some(factor), _) | (BinaryOp::Shl, _, _, Some(factor)) => {
                self.if_it_fits(state, kind, a * factor)?
            }
            (BinaryOp::Div, _, Some(divisor @ 1..), _) => quotient(divisor, is_natural),
            (BinaryOp::Shr, _, _, Some(divisor)) => quotient(divisor, true),
            (BinaryOp::Ushr, _, _, Some(divisor)) if is_natural => quotient(divisor, true),
            (BinaryOp::And, _, Some(0..), _) => state.such_that(kind, up_to(b)),
            (BinaryOp::Rem, _, Some(divisor @ 1..), _) => state.such_that(kind, |result| {
                let least = if is_natural { 0 } else { 1 - divisor };
                vec![Constraint::ge(result, least), Constraint::lt(result, divisor)]
            }),
            (BinaryOp::And | BinaryOp::Rem, ..) if is_natural => state.such_that(kind, up_to(a)),
            _ => state.fresh(),
        })
    }
}
