//! The greatest cost of code in view that absent code calls, with arguments that are not known.
//!
//! It is the dearest path through the rules, whatever the guards. So a loop or a recursion must cost
//! nothing. Such code may read any field, but writes none but final ones, which keeps every cell of
//! the run and of its callers as it is.

use bytebound_frontend::class::{MethodRef, Type};
use bytebound_frontend::rules::{Constant, Dispatch, Effect, End, Jump};
use bytebound_frontend::{Lookup, MethodId};

use super::dynamic::Lambda;
use super::plan::{Known, Plan, Planner};
use super::survey::overrides_of_absent;
use crate::calls::{is_trivial, targets};
use crate::layout::class_of;

const DEEPEST_CALLBACK: usize = 48;

impl Planner<'_> {
    pub fn cost(&mut self, id: MethodId) -> Result<u64, String> {
        if let Some(known) = self.costs.get(&id) {
            self.recursive.extend(known.is_none().then_some(id));
            return Ok(known.unwrap_or(0));
        }
        let name = &self.classes.method(id).reference;
        let rules = self.classes.rules(id).map_err(|error| error.to_string())?;
        let repeats = || format!("the callback {name} repeats something that costs tokens");
        self.costs.insert(id, None);
        let mut costs = vec![0u64; rules.procedures.len()];
        for (at, procedure) in rules.procedures.iter().enumerate().rev() {
            for rule in &procedure.rules {
                // A jump back to the head of a loop finds 0 there.
                let after = |jump: &Jump| {
                    if jump.target.index() > at { costs[jump.target.index()] } else { 0 }
                };
                let mut sum = match &rule.end {
                    End::Loop { head, .. } if after(head) > 0 => return Err(repeats()),
                    End::Loop { then: jump, .. } | End::Jump(jump) => after(jump),
                    End::Return(_) => 0,
                };
                sum = sum.saturating_add(self.prices.instructions(rule.instructions));
                for statement in &rule.body {
                    sum = sum.saturating_add(self.effect_cost(id, &statement.effect)?);
                }
                costs[at] = costs[at].max(sum);
            }
        }
        let cost = costs.first().copied().unwrap_or(0);
        if cost > 0 && self.recursive.contains(&id) {
            return Err(repeats());
        }
        self.costs.insert(id, Some(cost));
        Ok(cost)
    }

    pub fn lambda_cost(&mut self, lambda: &Lambda) -> Result<u64, String> {
        let made =
            if &*lambda.body.name == "<init>" { self.prices.object(&lambda.body.class) } else { 0 };
        let own = made + lambda.boxes() * self.prices.boxing() + self.prices.absent_step();
        Ok(self.call_cost(lambda.creator, lambda.dispatch, &lambda.body)?.saturating_add(own))
    }

    fn effect_cost(&mut self, id: MethodId, effect: &Effect) -> Result<u64, String> {
        let name = &self.classes.method(id).reference;
        let varies = || format!("the cost of the callback {name} is not a constant");
        self.budget.spend(1).map_err(|exhausted| exhausted.to_string())?;
        match effect {
            Effect::PutField { field, object: Some(_), .. } => {
                let is_final =
                    self.classes.resolve_field(field).is_some_and(|own| own.access.is_final());
                match is_final && &*name.name == "<init>" {
                    true => Ok(0),
                    false => Err(format!("the callback {name} writes a field `{}`", field.name)),
                }
            }
            _ if self.makes_unsurveyed(id, effect) => {
                Err(format!("the callback {name} makes an object that may be called back in turn"))
            }
            Effect::New(class) => Ok(self.prices.object(class)),
            Effect::NewArray { class, lengths } => self
                .prices
                .array(class, lengths.len())
                .and_then(|price| price.as_constant())
                .ok_or_else(varies),
            Effect::Invoke { dispatch, method, .. } => self.call_cost(id, *dispatch, method),
            Effect::InvokeDynamic { site, .. } => {
                let plan = self
                    .nested(|planner| planner.dynamic(site, &declared(&site.signature.params)))?;
                self.constant(&plan).ok_or_else(varies)
            }
            Effect::Initialise(_) | Effect::Constant(Constant::Dynamic { .. }) => Err(varies()),
            _ => Ok(0),
        }
    }

    /// An override is paid for wherever it is in view, so the survey may not have read its code.
    fn makes_unsurveyed(&self, id: MethodId, effect: &Effect) -> bool {
        match effect {
            Effect::New(class) => {
                !self.survey.classes.contains(class)
                    && !overrides_of_absent(self.classes, class).is_empty()
            }
            Effect::InvokeDynamic { site, .. } => {
                Lambda::at(id, site).is_some_and(|lambda| !self.survey.lambdas.contains(&lambda))
            }
            _ => false,
        }
    }

    fn call_cost(
        &mut self,
        caller: MethodId,
        dispatch: Dispatch,
        method: &MethodRef,
    ) -> Result<u64, String> {
        let classes = self.classes;
        let (targets, is_overridable) = targets(classes, caller, dispatch, method, None);
        self.findings.overridable.extend(is_overridable.then(|| method.clone()));
        let has_hooks =
            || self.survey.classes.iter().any(|own| classes.overrides_throwable_hook(own));
        let is_trivial =
            is_trivial(classes, dispatch, method) && !(&*method.name == "<init>" && has_hooks());
        let mut dearest = 0;
        for target in targets {
            let (runs, cost) = match target {
                Lookup::Found(id) if classes.method(id).has_code() => {
                    (&classes.method(id).reference, self.nested(|planner| planner.cost(id))?)
                }
                _ if is_trivial => (method, self.prices.absent_step()),
                _ => {
                    let receiver = (dispatch != Dispatch::Static)
                        .then(|| Type::Reference(method.class.clone()));
                    let known = declared(&[receiver.as_slice(), &method.signature.params].concat());
                    let plan =
                        self.nested(|planner| planner.call(dispatch, method, &target, &known))?;
                    let varies =
                        || format!("a callback calls {method}, whose cost is not a constant");
                    (method, self.constant(&plan).ok_or_else(varies)?)
                }
            };
            dearest = dearest.max(cost.saturating_add(self.prices.call(method, runs)));
        }
        Ok(dearest)
    }

    fn constant(&mut self, plan: &Plan) -> Option<u64> {
        self.resizes |= !plan.contract.resizes.is_empty();
        plan.price.as_constant()
    }

    fn nested<T>(
        &mut self,
        work: impl FnOnce(&mut Self) -> Result<T, String>,
    ) -> Result<T, String> {
        if self.depth >= DEEPEST_CALLBACK {
            return Err("the calls of a callback are nested too deeply".to_owned());
        }
        self.depth += 1;
        let outcome = work(self);
        self.depth -= 1;
        outcome
    }
}

fn declared(types: &[Type]) -> Vec<Known> {
    types.iter().map(|ty| Known { class: class_of(ty).cloned(), ..Known::default() }).collect()
}
