//! Ways to look into programs and relations.

use std::borrow::Cow;
use std::ops::Index;
use std::slice;

use bytebound_polyhedra::{Constraint, Int, LinExpr, Var};

use crate::{Call, Charge, CheckId, Equation, ProcId, Procedure, Product, Program, Rule, Step};

impl ProcId {
    /// The procedure at a position in a program, which never reaches 2^32 procedures.
    pub fn at(index: usize) -> ProcId {
        ProcId(index as u32)
    }
}

impl Index<ProcId> for Program {
    type Output = Procedure;

    fn index(&self, id: ProcId) -> &Procedure {
        &self.procedures[id.index()]
    }
}

impl Program {
    pub fn ids(&self) -> impl DoubleEndedIterator<Item = ProcId> + use<> {
        (0..self.procedures.len()).map(ProcId::at)
    }

    /// The procedures that the entry reaches. Each comes before its callees, except along a cycle.
    pub fn reverse_postorder(&self) -> Vec<ProcId> {
        let mut seen = vec![false; self.procedures.len()];
        seen[self.entry.index()] = true;
        let (mut order, mut stack) = (Vec::new(), vec![(self.entry, self[self.entry].callees())]);
        while let Some((id, callees)) = stack.last_mut() {
            if let Some(callee) = callees.find(|callee| !seen[callee.index()]) {
                seen[callee.index()] = true;
                stack.push((callee, self[callee].callees()));
            } else {
                order.push(*id);
                stack.pop();
            }
        }
        order.reverse();
        order
    }
}

impl Procedure {
    /// The number of inputs and outputs.
    pub fn arity(&self) -> usize {
        self.inputs.len() + self.outputs
    }

    /// That each natural input is not negative.
    pub fn naturals(&self) -> impl Iterator<Item = Constraint> + '_ {
        let natural = self.inputs.iter().enumerate().filter(|(_, input)| input.natural);
        natural.map(|(at, _)| Constraint::ge(Var::at(at), 0))
    }

    /// Once for each call.
    pub fn callees(&self) -> impl Iterator<Item = ProcId> + '_ {
        self.rules.iter().flat_map(Rule::calls).map(|call| call.callee)
    }
}

impl Rule {
    pub fn calls(&self) -> impl Iterator<Item = &Call> {
        self.body.iter().filter_map(Step::call)
    }
}

impl Call {
    /// What a variable of the callee is to the caller, if it is an input or an output.
    pub fn actual(&self, formal: Var) -> Option<Cow<'_, LinExpr>> {
        match self.args.get(formal.index()) {
            Some(arg) => Some(Cow::Borrowed(arg)),
            None => Some(Cow::Owned((*self.results.get(formal.index() - self.args.len())?).into())),
        }
    }
}

impl Product {
    /// `(left - a) * (right - b)`, which is linear once it is multiplied out. Where `a` and `b` are
    /// ends of the factors' ranges its sign is known (McCormick 1976).
    pub fn around(&self, a: &Int, b: &Int) -> LinExpr {
        let mut expr = &self.result + a * b;
        expr.add_scaled(&self.left, &-b);
        expr.add_scaled(&self.right, &-a);
        expr
    }
}

/// One body for both kinds of reference.
macro_rules! exprs {
    ($step:expr, $one:path, $($borrow:tt)+) => {{
        let (list, factors): ($($borrow)+ [LinExpr], [Option<_>; 3]) = match $step {
            Step::Assume(c) | Step::Hint(c) | Step::Check(_, c) => {
                ($one($($borrow)+ c.expr), Default::default())
            }
            Step::CheckProduct { left, right, least, greatest, .. } => {
                ($one(left), [Some(right), Some(least), Some(greatest)])
            }
            Step::Product(Product { result, left, right }) => {
                ($one(result), [Some(left), Some(right), None])
            }
            Step::Call(Call { args: list, .. }) | Step::Spend(Charge::Summary(_, list)) => {
                (list, Default::default())
            }
            Step::Spend(Charge::Units(_)) => Default::default(),
        };
        list.into_iter().chain(factors.into_iter().map_while(|factor| factor))
    }};
}

impl Step {
    pub fn call(&self) -> Option<&Call> {
        if let Step::Call(call) = self { Some(call) } else { None }
    }

    pub fn check_id(&self) -> Option<CheckId> {
        if let Step::Check(id, _) | Step::CheckProduct { id, .. } = self { Some(*id) } else { None }
    }

    /// The constraint of an assumption, or with `hints` also of a hint.
    pub fn fact(&self, hints: bool) -> Option<&Constraint> {
        match self {
            Step::Assume(constraint) => Some(constraint),
            Step::Hint(constraint) if hints => Some(constraint),
            _ => None,
        }
    }

    /// All that it reads, which leaves out the results of a call.
    #[inline]
    pub fn exprs(&self) -> impl Iterator<Item = &LinExpr> {
        exprs!(self, slice::from_ref, &)
    }

    pub fn exprs_mut(&mut self) -> impl Iterator<Item = &mut LinExpr> {
        exprs!(self, slice::from_mut, &mut)
    }
}

impl Equation {
    /// One that always applies, costs nothing and makes no call.
    pub fn new(source: ProcId, vars: u32) -> Equation {
        let (guard, products, charges, calls) = Default::default();
        Equation { source, vars, guard, products, charges, calls }
    }
}
