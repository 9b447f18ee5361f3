//! Finds the fields that can only hold an object which is older than their owner.
//!
//! An object's age counts from the call of `Object`'s constructor on it. A JVM lets no reference be
//! passed on before that call, so the arguments of a constructor are older than what it builds. A
//! final field that is given nothing but those arguments therefore leads to an older object, and no
//! chain of such fields goes on for ever. That is why a wrapper's call on what it wraps ends.

use bytebound_frontend::rules::{Dispatch, Effect, End, Operand};
use bytebound_frontend::{Lookup, MethodId};

use crate::contracts::{Returned, Subject};
use crate::measure::Measure;
use crate::members::{FieldId, is_marked};
use crate::size::Size;
use crate::slot::Slot;
use crate::world::World;

/// How deep the calls may nest that hand back their argument, such as `checkNotNull`.
const DEEPEST_IDENTITY: usize = 3;

/// What a variable holds, on every path to it.
#[derive(Clone, Copy, PartialEq)]
enum Held {
    Null,
    Param(usize),
    Other,
}

impl Held {
    fn join(self, other: Held) -> Held {
        match (self, other) {
            (Held::Null, held) | (held, Held::Null) => held,
            _ if self == other => self,
            _ => Held::Other,
        }
    }
}

impl Size {
    /// The parameter that this object is reached from, and whether it is older than that or is that
    /// very object. None if neither is known.
    pub fn age_beside_param(&self, world: &World) -> Option<(usize, bool)> {
        let leads_back = |slot: &Slot| match slot {
            Slot::Field(id) => holds_older(world, *id),
            Slot::Wrapped(_) => !world.has_clients,
            // The JDK's wrappers are given what they hold when they are made.
            _ => *slot == Slot::held(0) && !world.made().rewraps,
        };
        let param = self.param.filter(|_| self.slots.iter().all(leads_back))?;
        Some((param, !self.slots.is_empty()))
    }
}

impl Measure {
    /// Whether each of its links leads to an older object, so that no heap has a cycle of them.
    pub fn is_always_acyclic(&self, world: &World) -> bool {
        !self.elements && self.fields.iter().all(|field| holds_older(world, *field))
    }
}

fn holds_older(world: &World, id: FieldId) -> bool {
    let field = world.field(id);
    let stores_only_arguments = |method: MethodId| {
        let is_constructor = &*world.classes.method(method).reference.name == "<init>";
        let is_store = |effect: &Effect| matches!(effect, Effect::PutField { field, .. } if world.field_id(field) == Some(id));
        let mut is_older = true;
        if world.effects(method).any(is_store) {
            run(world, method, 0, &mut |effect, held| {
                if let (Effect::PutField { value, object: Some(object), .. }, true) =
                    (effect, is_store(effect))
                {
                    is_older &= is_constructor
                        && held(object) == Held::Param(0)
                        && matches!(held(value), Held::Null | Held::Param(1..));
                }
            });
        }
        let access = world.classes.method(method).access;
        is_older && (world.classes.rules(method).is_ok() || access.is_abstract())
    };
    field.access.is_final()
        && !field.access.is_static()
        && !is_marked(field, world.classes.class(id.class))
        && world.classes.methods_of(id.class).all(stores_only_arguments)
}

type Visit<'v> = &'v mut dyn FnMut(&Effect, &dyn Fn(&Operand) -> Held);

/// Shows `visit` each statement with what its operands hold, and gives what the method returns.
/// Nothing is known in a loop, so one pass in the order of the procedures sees every path.
fn run(world: &World, method: MethodId, depth: usize, visit: Visit) -> Held {
    let Ok(rules) = world.classes.rules(method) else { return Held::Other };
    let procedures = &rules.procedures;
    let mut inputs: Vec<Vec<Held>> =
        procedures.iter().map(|own| vec![Held::Null; own.inputs.len()]).collect();
    inputs[0] = (0..inputs[0].len()).map(Held::Param).collect();
    let has_loop = procedures.iter().any(|procedure| procedure.is_loop);
    let mut returned = if has_loop { Held::Other } else { Held::Null };
    for (index, procedure) in procedures.iter().enumerate() {
        if procedure.is_loop {
            inputs[index].fill(Held::Other);
        }
        for rule in &procedure.rules {
            let mut vars = inputs[index].clone();
            for statement in &rule.body {
                let effect = &statement.effect;
                visit(effect, &|operand| held_by(&vars, operand));
                let result = handed_back(world, effect, depth).map(|arg| held_by(&vars, arg));
                let others = std::iter::repeat(Held::Other);
                vars.extend(result.into_iter().chain(others).take(effect.results()));
            }
            if let End::Return(outputs) = &rule.end {
                returned =
                    returned.join(outputs.first().map_or(Held::Other, |o| held_by(&vars, o)));
            }
            for jump in rule.end.jumps() {
                for (input, arg) in inputs[jump.target.index()].iter_mut().zip(&jump.args) {
                    *input = input.join(held_by(&vars, arg));
                }
            }
        }
    }
    returned
}

fn held_by(vars: &[Held], operand: &Operand) -> Held {
    match operand {
        Operand::Null => Held::Null,
        _ => operand.var().and_then(|var| vars.get(var.index()).copied()).unwrap_or(Held::Other),
    }
}

/// The argument that a static call returns, unless it returns null.
fn handed_back<'e>(world: &World, effect: &'e Effect, depth: usize) -> Option<&'e Operand> {
    let Effect::Invoke { dispatch: Dispatch::Static, method, args } = effect else { return None };
    method.signature.result.as_ref()?;
    let param = match world.classes.resolve_method(method) {
        Lookup::Found(id) if depth < DEEPEST_IDENTITY => {
            let Held::Param(param) = run(world, id, depth + 1, &mut |_, _| ()) else { return None };
            param
        }
        Lookup::Outside(class) => {
            let contract = world.contracts.find(&class, method, world.classes)?;
            let Returned::Same(Subject::Param(param)) = contract.returned else { return None };
            param
        }
        _ => return None,
    };
    args.get(param)
}
