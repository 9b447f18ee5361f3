//! A path that is being explored: the state that it has reached, and what it did on the way.

use bytebound_frontend::class::Type;
use bytebound_polyhedra::{Constraint, Var};

use super::history::History;
use super::{Object, State, Value};
use crate::flow::{Callee, Ceiling, Item, Term};
use crate::members::Site;
use crate::range::Range;
use crate::types::Types;
use crate::world::World;

#[derive(Clone)]
pub(crate) struct Trace {
    pub state: State,
    pub vars: u32,
    pub items: History<Item>,
    /// They are kept apart from the items, since only some bounds need them.
    pub ceilings: History<(Var, Ceiling)>,
    pub units: u64,
    /// The calls on it that were not inlined.
    pub calls: History<(Callee, Site)>,
}

impl Trace {
    /// Starts in a state that uses the first `vars` variables.
    pub(crate) fn new(state: State, vars: usize) -> Trace {
        let (items, ceilings, calls) = Default::default();
        Trace { state, vars: Var::at(vars).0, items, ceilings, units: 0, calls }
    }

    pub(crate) fn new_var(&mut self) -> Var {
        self.vars += 1;
        Var(self.vars - 1)
    }

    pub(crate) fn unknown_var(&mut self, range: Range) -> Var {
        let var = self.new_var();
        self.items.push(Item::Unknown(var, range));
        var
    }

    pub(crate) fn unknown_term(&mut self, range: Range) -> Term {
        Term::Var(self.unknown_var(range))
    }

    /// Any value of this type.
    pub(crate) fn unknown(&mut self, ty: &Type, world: &World) -> Value {
        match (ty, Range::of(ty, world.wrapping)) {
            (Type::Reference(class), _) => self.add(Object::unknown(Types::Below(class.clone()))),
            (Type::Long, Some(range)) => Value::Long(self.unknown_term(range)),
            (_, Some(range)) => Value::Int(self.unknown_term(range)),
            (_, None) => Value::Ignored,
        }
    }

    /// A reference to this object, or null if no object can have its types.
    pub(crate) fn add(&mut self, object: Object) -> Value {
        if object.types.is_empty() { Value::Null } else { Value::Object(self.state.add(object)) }
    }

    /// Goes on only where one of the constraints holds. Says whether that is still possible.
    pub(crate) fn guard(&mut self, mut any_of: Vec<Constraint>, implicit: bool) -> bool {
        any_of.retain(|constraint| constraint.truth() != Some(false));
        let possible = !any_of.is_empty();
        if possible && any_of.iter().all(|constraint| constraint.truth().is_none()) {
            self.items.push(Item::Guard { any_of, implicit });
        }
        possible
    }

    /// Records something that is true of a new variable.
    pub(crate) fn fact(&mut self, about: Var, constraints: Vec<Constraint>) {
        self.items.push(Item::Fact { about: vec![about], cases: vec![constraints] });
    }
}
