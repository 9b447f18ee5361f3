//! Cost relations that follow a recursion in the order of time, as one loop.
//!
//! A recursion that uses up its input hands the rest from one call to the next. The plain relations
//! lose that link, so each call seems to have all the input, and the bound is exponential. Here a
//! return is a location too, with the inputs and outputs of the call, and each stretch of a rule between
//! two calls is one equation. What is left of the input then falls along the whole run.
//!
//! A return may go on at any call of its procedure whose arguments fit. Of the stack only one number is
//! kept: the calls in the rules that have begun, and that have yet to return. So every run is a path here, with no lower charges.

use bytebound_clauses::{
    Call, Charge, Equation, Location, Param, ProcId, Program, Relations, Role, Rule, Step, Target,
};
use bytebound_polyhedra::{Budget, Constraint, Int, LinExpr, Var};

use crate::equation::rename;
use crate::relations::Builder;
use crate::{Invariants, Options};

/// None if no rule goes on to a call with what an earlier call has returned.
pub fn sequential_relations(
    program: &Program,
    invariants: &Invariants,
    options: &Options,
    budget: &Budget,
) -> Option<Relations> {
    let is_procedure = |id: &ProcId| program[*id].role != Role::Operation;
    let returns_values = |id: ProcId| program[id].outputs > 0 && invariants.post(id).is_some();
    program.ids().filter(is_procedure).any(returns_values).then_some(())?;
    // A stretch is charged from its rule alone.
    let operations = program.ids().filter(|id| !is_procedure(id));
    let mut steps = operations.flat_map(|id| &program[id].rules).flat_map(|rule| &rule.body);
    (!steps.any(|step| matches!(step, Step::Spend(_)))).then_some(())?;
    let builder = Builder { program, invariants, options, budget };
    let mut relations = builder.relations(|_, _, _| {});
    let returns = program.ids().map(|id| add_returns(&builder, id, &mut relations)).collect();
    for (at, location) in relations.locations.iter_mut().enumerate() {
        if at != program.entry.index() {
            location.params.push(Param { name: "pending".into(), natural: true });
        }
    }
    let mut sequence =
        Sequence { builder, returns, equations: vec![Vec::new(); relations.locations.len()] };
    for id in program.ids().filter(|id| is_procedure(id) && !invariants.pre(*id).is_empty()) {
        program[id].rules.iter().for_each(|rule| sequence.add_rule(id, rule));
    }
    relations.equations = sequence.equations.concat();
    Some(relations)
}

/// The location of a return, and the value of the first output there.
type Return = (ProcId, Option<Int>);

/// The first output often tells a throw from a return, and the others mean nothing after a throw. So
/// each of its values has a location of its own.
fn add_returns(builder: &Builder, id: ProcId, relations: &mut Relations) -> Vec<Return> {
    let procedure = &builder.program[id];
    if procedure.role == Role::Operation || id == builder.program.entry {
        return Vec::new();
    }
    let first = Var::at(procedure.inputs.len());
    let value = |case: &[Constraint]| {
        case.iter().find_map(|known| known.solved_for(first)?.as_constant().cloned().map(Some))
    };
    let post = builder.invariants.post(id);
    let values = post.and_then(|post| post.iter().map(|case| value(case.constraints())).collect());
    let mut values: Vec<Option<Int>> = values.unwrap_or(vec![None]);
    values.sort();
    values.dedup();
    let mut location: Location = relations.locations[id.index()].clone();
    let output = |at| Param { name: format!("out{at}"), natural: false };
    location.params.extend((0..procedure.outputs).map(output));
    let add = |value| {
        relations.locations.push(location.clone());
        (ProcId::at(relations.locations.len() - 1), value)
    };
    values.into_iter().map(add).collect()
}

struct Sequence<'a> {
    builder: Builder<'a>,
    /// By procedure.
    returns: Vec<Vec<Return>>,
    /// By location.
    equations: Vec<Vec<Equation>>,
}

/// Where a stretch starts or ends, in the variables of its rule.
struct End {
    location: ProcId,
    values: Vec<LinExpr>,
    fact: Option<Constraint>,
    /// What a stretch that starts here adds to the pending calls. A tail call is never one.
    pending: i64,
}

impl Sequence<'_> {
    fn add_rule(&mut self, id: ProcId, rule: &Rule) {
        let procedure = &self.builder.program[id];
        let own = |count: usize| Vec::from_iter((0..count).map(|at| LinExpr::from(Var::at(at))));
        let outputs = Vec::from_iter((procedure.inputs.len()..procedure.arity()).map(Var::at));
        let is_pending =
            |at: usize, call: &Call| at + 1 < rule.body.len() || call.results != outputs;
        let steps = rule.body.iter().enumerate();
        let calls = Vec::from_iter(
            steps.filter_map(|(at, step)| Some((at, self.builder.kept_call(step)?))),
        );
        let pending = calls.iter().filter(|(at, call)| is_pending(*at, call)).count() as i64;
        let first = End { location: id, values: own(procedure.inputs.len()), fact: None, pending };
        let (mut starts, mut from) = (vec![first], 0);
        for (at, call) in calls {
            let end =
                End { location: call.callee, values: call.args.clone(), fact: None, pending: 0 };
            starts.iter().for_each(|start| self.add_stretch(id, rule, from..at, start, Some(&end)));
            let values = end.values.into_iter().chain(call.results.iter().map(|var| (*var).into()));
            let pending = -i64::from(is_pending(at, call));
            (starts, from) = (self.ends_at_return(call.callee, values.collect(), pending), at + 1);
        }
        let ends = self.ends_at_return(id, own(procedure.arity()), 0);
        let is_entry = id == self.builder.program.entry;
        for start in &starts {
            for end in ends.iter().map(Some).chain(is_entry.then_some(None)) {
                self.add_stretch(id, rule, from..rule.body.len(), start, end);
            }
        }
    }

    fn ends_at_return(&self, id: ProcId, values: Vec<LinExpr>, pending: i64) -> Vec<End> {
        let first = self.builder.program[id].inputs.len();
        let end = |(location, value): &Return| {
            let fact = value.clone().map(|value| Constraint::eq(&values[first], value));
            End { location: *location, values: values.clone(), fact, pending }
        };
        self.returns[id.index()].iter().map(end).collect()
    }

    fn add_stretch(
        &mut self,
        id: ProcId,
        rule: &Rule,
        steps: std::ops::Range<usize>,
        start: &End,
        end: Option<&End>,
    ) {
        let premises = || {
            let mut premises = self.builder.start(id, rule).up_to(rule, steps.end);
            let facts = [Some(start), end].into_iter().flatten().flat_map(|one| &one.fact);
            premises.certain.constraints.extend(facts.cloned());
            // The units of a rule are paid at its start, as a callee may never return.
            let is_due = |(at, charge): &(usize, &Charge)| match charge {
                Charge::Units(_) => steps.start == 0,
                Charge::Summary(..) => steps.contains(at),
            };
            let charges = rule.body.iter().enumerate().filter_map(|(at, step)| match step {
                Step::Spend(charge) => Some((at, charge)),
                _ => None,
            });
            premises.certain.charges =
                charges.filter(is_due).map(|(_, charge)| charge.clone()).collect();
            premises
        };
        let is_counted = start.location != self.builder.program.entry;
        let params = start.values.len() + usize::from(is_counted);
        let before = if is_counted { Var::at(params - 1).into() } else { LinExpr::default() };
        let pending = before.clone() + start.pending;
        // The rule's variables come after the parameters of the location.
        let moved = |var: Var| Var::at(params + var.index());
        for mut equation in self.builder.unfold(start.location, premises) {
            let target = |end: &End| Target { location: end.location, args: end.values.clone() };
            equation.calls.extend(end.map(target));
            rename(&mut equation, moved);
            let is_param =
                |(at, value): (usize, &LinExpr)| Constraint::eq(Var::at(at), value.rename(moved));
            equation.guard.extend(start.values.iter().enumerate().map(is_param));
            equation.guard.extend([&before, &pending].map(|count| Constraint::ge(count, 0)));
            equation.calls.iter_mut().for_each(|call| call.args.push(pending.clone()));
            self.builder.add(equation, params, &mut self.equations[start.location.index()]);
        }
    }
}
