//! Calls of code that is not in view, and `invokedynamic`.
//!
//! `plan` finds the contract of a call and its whole price, with that of the code in view that it
//! may run in turn (`callbacks`, `survey`). Here the plan is applied to a state. No cell changes:
//! contracts write no fields, callbacks in view are checked not to, and the rest is a condition.

mod callbacks;
mod dynamic;
mod plan;
mod survey;

use bytebound_frontend::class::{Kind, MethodRef, Name, OBJECT, Type};
use bytebound_frontend::rules::{Dispatch, DynamicSite};
use bytebound_frontend::{Lookup, MethodId};
use bytebound_polyhedra::{Constraint, LinExpr, Var};

use crate::arithmetic::is_integer;
use crate::execute::{Findings, Run, Stop};
use crate::heap::Value;
use crate::layout::class_of;
use crate::lengths::Length;
use crate::prices::{Container, Formula, Quantity, Returned};
use crate::rejection::Cause;
use crate::state::State;
use plan::{Known, Plan, Planner};
pub(crate) use survey::Survey;

/// The values of a call, with their declared types.
struct Call<'c> {
    args: &'c [Value],
    types: Vec<Type>,
    result: Option<&'c Type>,
}

impl Run<'_> {
    fn planning<T>(
        &mut self,
        state: &State,
        work: impl FnOnce(&mut Planner) -> Result<T, String>,
    ) -> Result<T, Stop> {
        let survey = self.verifier.survey(self.own.method)?;
        let outcome = work(&mut Planner::new(self.verifier, &survey, self.findings, self.budget));
        self.budget.spend(1)?;
        outcome.map_err(|message| self.reject(state, Cause::Callee, message))
    }

    /// A call for which `target` has no code.
    pub fn call_absent(
        &mut self,
        mut state: State,
        dispatch: Dispatch,
        method: &MethodRef,
        target: &Lookup,
        args: &[Value],
    ) -> Result<(), Stop> {
        let receiver =
            (dispatch != Dispatch::Static).then(|| Type::Reference(method.class.clone()));
        let types = receiver.into_iter().chain(method.signature.params.iter().cloned()).collect();
        let call = Call { args, types, result: method.signature.result.as_ref() };
        let known = call.known(&state);
        let plan =
            self.planning(&state, |planner| planner.call(dispatch, method, target, &known))?;
        self.pay(&mut state, self.verifier.prices.call(method, method))?;
        self.follow(state, &call, &plan)
    }

    pub fn call_dynamic(
        &mut self,
        state: State,
        site: &DynamicSite,
        args: &[Value],
    ) -> Result<(), Stop> {
        let (types, result) = (site.signature.params.clone(), site.signature.result.as_ref());
        let call = Call { args, types, result };
        let known = call.known(&state);
        let plan = self.planning(&state, |planner| planner.dynamic(site, &known))?;
        self.follow(state, &call, &plan)
    }

    /// Pays for a callee in view as for a callback, which may read what the run does not own. It
    /// gives the state back if the callee is not that simple.
    pub fn call_as_callback(
        &mut self,
        state: State,
        callee: MethodId,
        args: &[Value],
    ) -> Result<Option<State>, Stop> {
        let Ok(plan) = self.planning(&state, |planner| planner.callback(callee)) else {
            return Ok(Some(state));
        };
        let result = self.verifier.classes.method(callee).reference.signature.result.as_ref();
        self.follow(state, &Call { args, types: Vec::new(), result }, &plan)?;
        Ok(None)
    }

    /// A callee's proof has paid for the callbacks that it knew of. The others must cost nothing.
    /// Tells whether they resize anything.
    pub fn answer_for(
        &mut self,
        state: &State,
        callee: MethodId,
        findings: &Findings,
    ) -> Result<bool, Stop> {
        if findings.callbacks.is_empty() && !findings.hands_over {
            return Ok(false);
        }
        let paid = self.verifier.survey(callee)?;
        self.planning(state, |planner| planner.check_beyond(&paid, findings))
    }

    fn follow(&mut self, state: State, call: &Call, plan: &Plan) -> Result<(), Stop> {
        // The contract reads whether these are null. Splitting renames values, so they are bound.
        let mut states =
            vec![State { bindings: call.args.iter().copied().map(Some).collect(), ..state }];
        for quantity in &plan.contract.quantities {
            if let Quantity::Argument(at) = *quantity
                && call.class(at).is_some()
                && (self.precision.follows_numbers || !plan.contract.requires.is_empty())
            {
                let split = |state: State| {
                    let argument = state.bindings[at].unwrap_or(Value::Null);
                    state.split(argument, Value::Null)
                };
                states = states.into_iter().flat_map(split).collect();
            }
        }
        for mut state in states {
            let args: Vec<Value> =
                std::mem::take(&mut state.bindings).into_iter().flatten().collect();
            let call = Call { args: &args, types: call.types.clone(), result: call.result };
            match self.precision.follows_numbers {
                true => self.follow_with_numbers(state, &call, plan)?,
                false => self.follow_without_numbers(state, &call, plan)?,
            }
        }
        Ok(())
    }

    fn follow_without_numbers(
        &mut self,
        mut state: State,
        call: &Call,
        plan: &Plan,
    ) -> Result<(), Stop> {
        self.pay(&mut state, plan.price.as_constant().ok_or(Stop::Numbers)?)?;
        self.apply_resizes(&mut state, call, plan);
        let result = call.result_in(&mut state, plan);
        let values: Vec<LinExpr> = plan
            .contract
            .quantities
            .iter()
            .map(|quantity| match *quantity {
                Quantity::Argument(at) if call.class(at).is_some() => presence(call.args[at]),
                _ => state.fresh().expr(),
            })
            .collect();
        let returns =
            plan.contract.requires.iter().all(|own| own.at(&values).truth() != Some(false));
        if plan.contract.throws {
            self.throw(state.clone(), result);
        }
        if returns {
            self.proceed(state, result.into_iter().chain([Value::Null]));
        }
        Ok(())
    }

    fn follow_with_numbers(
        &mut self,
        mut state: State,
        call: &Call,
        plan: &Plan,
    ) -> Result<(), Stop> {
        let (contract, prices) = (&plan.contract, self.verifier.prices);
        self.findings.reads_lengths |=
            state.lengths.iter().any(|own| own.container != Container::Fixed);
        let result = call.result_in(&mut state, plan);
        let container =
            |class: Option<&Name>| class.map_or(Container::Other, |c| Container::of(c, prices));
        let values: Vec<LinExpr> = contract
            .quantities
            .iter()
            .map(|quantity| match (*quantity, result) {
                (Quantity::Argument(at), _) => match call.types[at].kind() {
                    Kind::Reference => presence(call.args[at]),
                    kind if is_integer(kind) => state.integer(call.args[at], kind),
                    _ => state.fresh().expr(),
                },
                (Quantity::Length(at), _) if call.args[at].is_symbol() => {
                    state.length_of(call.args[at], container(call.class(at)), false)
                }
                (Quantity::Length(_), _) => 0.into(),
                (Quantity::LengthAfter(_) | Quantity::ResultLength, _) => state.fresh_size(),
                (Quantity::Result, Some(result)) => match call.result.map(Type::kind) {
                    Some(kind) if is_integer(kind) => state.integer(result, kind),
                    _ => state.fresh().expr(),
                },
                _ => state.fresh().expr(),
            })
            .collect();
        contract.axioms.iter().for_each(|axiom| state.numbers.assume(axiom.at(&values)));
        let is_given = |at: usize| state.length(call.args[at]).is_some_and(|own| own.is_given);
        let mut objects = (0..call.types.len()).filter(|at| call.class(*at).is_some());
        // The iterator of a collection that existed at entry shows nothing that the run has made.
        let gives_view = objects.clone().eq([0])
            && objects.all(is_given)
            && container(call.class(0)) == Container::Collection
            && container(call.result.and_then(class_of)) == Container::Iterator;
        let were_given: Vec<bool> = (0..call.args.len()).map(is_given).collect();
        self.apply_resizes(&mut state, call, plan);

        let cases = || {
            contract
                .ensures
                .iter()
                .map(Vec::as_slice)
                .chain(contract.ensures.is_empty().then_some(&[][..]))
        };
        if contract.throws {
            // A call that throws has done no more work than one that returns.
            let outputs = contract.quantities.iter().zip(0..).filter(|(own, _)| is_output(**own));
            let nothing: Vec<_> = outputs.map(|(_, at)| Constraint::eq(Var(at), 0)).collect();
            let reads_output = plan
                .price
                .terms
                .iter()
                .flat_map(|(_, sizes)| sizes)
                .any(|size| size.vars().any(|var| is_output(contract.quantities[var.index()])));
            let ways: Vec<&[Constraint]> =
                if reads_output { cases().chain([&nothing[..]]).collect() } else { vec![&[]] };
            for facts in ways {
                for state in self.priced(state.clone(), facts, &plan.price, &values)? {
                    self.throw(state, result);
                }
            }
        }
        contract.requires.iter().for_each(|fact| state.numbers.assume(fact.at(&values)));
        for (quantity, size) in contract.quantities.iter().zip(&values) {
            let (object, container, is_given) = match (*quantity, result) {
                (Quantity::LengthAfter(at), _) => {
                    (call.args[at], container(call.class(at)), were_given[at])
                }
                (Quantity::ResultLength, Some(result)) => {
                    (result, container(call.result.and_then(class_of)), gives_view)
                }
                _ => continue,
            };
            if object.is_symbol() && state.length(object).is_none() && !plan.resizes {
                state.lengths.push(Length { object, container, is_given, size: size.clone() });
            }
        }
        for facts in cases() {
            for state in self.priced(state.clone(), facts, &plan.price, &values)? {
                self.proceed(state, result.into_iter().chain([Value::Null]));
            }
        }
        Ok(())
    }

    /// The parts of the state in which a case of the contract holds, with the price paid.
    fn priced(
        &self,
        mut state: State,
        facts: &[Constraint],
        price: &Formula,
        values: &[LinExpr],
    ) -> Result<Vec<State>, Stop> {
        facts.iter().for_each(|fact| state.numbers.assume(fact.at(values)));
        match state.numbers.is_possible(self.simplex)? {
            true => self.pay_formula(state, price, values),
            false => Ok(Vec::new()),
        }
    }

    fn apply_resizes(&mut self, state: &mut State, call: &Call, plan: &Plan) {
        for &(at, is_consumed) in &plan.contract.resizes {
            let class = call.class(at).map_or(OBJECT, |class| class);
            let container = Container::of(class, self.verifier.prices);
            let is_harmless = state.is_standalone(call.args[at], container)
                || is_consumed && container == Container::Iterator;
            self.findings.resizes |= !is_harmless;
            state.resize(call.args[at], container, is_consumed);
        }
        if plan.resizes {
            self.findings.resizes = true;
            state.forget_lengths(true);
        }
    }

    fn throw(&mut self, mut state: State, result: Option<Value>) {
        let thrown = state.fresh_object();
        self.proceed(state, result.into_iter().chain([thrown]));
    }
}

impl Call<'_> {
    fn class(&self, at: usize) -> Option<&Name> {
        class_of(self.types.get(at)?)
    }

    fn known(&self, state: &State) -> Vec<Known> {
        let known = |(value, ty): (&Value, &Type)| {
            let span =
                state.heap.spans.iter().find(|s| s.from == *value || s.ends_with(*value).is_some());
            let owned = state.heap.cells_of(*value).next().map(|cell| &cell.field.class);
            let exact = state.heap.class_of(*value);
            Known {
                class: class_of(ty)
                    .filter(|_| *value != Value::Null)
                    .map(|declared| exact.or(owned).unwrap_or(declared).clone()),
                is_exact: exact.is_some(),
                is_owned: owned.is_some() || span.is_some(),
            }
        };
        self.args.iter().zip(&self.types).map(known).collect()
    }

    fn result_in(&self, state: &mut State, plan: &Plan) -> Option<Value> {
        self.result.map(|_| match plan.contract.returned {
            Returned::Any => state.fresh(),
            Returned::NonNull => state.fresh_object(),
            Returned::Argument(at) => self.args[at],
        })
    }
}

/// Of a reference on whose nullness the state has been split.
fn presence(reference: Value) -> LinExpr {
    i64::from(reference != Value::Null).into()
}

fn is_output(quantity: Quantity) -> bool {
    use Quantity::*;
    matches!(quantity, LengthAfter(_) | Result | ResultLength | Other { is_output: true })
}
