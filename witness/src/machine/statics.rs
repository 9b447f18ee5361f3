//! Static fields and class initialisation.
//!
//! A whole program initialises classes as the JVM does (JVMS 5.5). Otherwise they count as
//! initialised long ago, and since then anything may have been written to a field that is not final.

use bytebound_frontend::class::FieldRef;
use bytebound_frontend::rules::Trigger;
use bytebound_frontend::{ClassId, Lookup};
use bytebound_polyhedra::Budget;

use super::{
    ABSENT, Activation, Machine, Plain, Program, Role, State, Step, Stop, Symbols, Value, natives,
};

/// The longest chain of initialisers that need one another.
const MAX_NESTED_INITIALISERS: usize = 8;

const UNKNOWN_STATIC: Stop = Stop::GaveUp("the run reads a static field whose value is not known");

impl<'a, S: Symbols> Machine<'a, S> {
    pub(super) fn get_static(&mut self, reference: &'a FieldRef) -> Step<Value> {
        let Some(id) = self.program.accessed_field(reference) else {
            return natives::static_field(self, reference);
        };
        self.require_initialiser(id.0)?;
        if let Some(value) = self.state.statics.get(&id) {
            return Ok(value.clone());
        }
        let field = self.program.field(id);
        if !self.program.whole_program && self.initialising() != Some(id.0) {
            if !field.access.is_final() {
                // Initialisers ran before the caller assigned anything.
                let is_early = self.initialising().is_some();
                let preset = self.program.presets.get(&id).filter(|_| !is_early);
                return preset
                    .map(|value| Value::Int(i64::from(*value).into()))
                    .ok_or(UNKNOWN_STATIC);
            }
            if !self.state.initialised.contains(&id.0) {
                return Err(Stop::NeedsInitialiser(id.0));
            }
        }
        match &field.initial {
            Some(constant) => self.constant(constant),
            None => Ok(Value::zero(&reference.ty)),
        }
    }

    /// The class whose initialiser this run is, if it is one.
    fn initialising(&self) -> Option<ClassId> {
        let bottom = self.state.stack.first().filter(|own| own.role == Role::Initialiser)?;
        Some(self.program.classes.owner(bottom.method))
    }

    /// A class whose code or static fields are used has been initialised, after its superclasses,
    /// and those initialisers may have changed the objects that the final fields of other classes
    /// hold. So a run that has such objects needs them too.
    pub fn require_initialiser(&mut self, class: ClassId) -> Step<()> {
        if self.program.whole_program || self.state.initialised.is_empty() {
            return Ok(());
        }
        let classes = self.program.classes;
        for id in classes.lineage(&classes.class(class).name) {
            let has_objects = self.state.has_static_objects() || self.initialising().is_some();
            if has_objects && !classes.class(id).access.is_interface() {
                self.check_supertypes(id)?;
            }
            if self.state.initialised.contains(&id) || self.program.initialiser(id).is_none() {
                continue;
            }
            if self.state.has_static_objects() {
                return Err(Stop::NeedsInitialiser(id));
            }
            if self.initialising().is_some() {
                self.state.postponed.insert(id);
            }
        }
        Ok(())
    }

    pub(super) fn initialise_for(&mut self, trigger: &'a Trigger) -> Step<()> {
        let classes = self.program.classes;
        // The JDK's initialisers touch nothing that a run can see. Other absent classes stop the run
        // at the instruction that follows.
        let class = match trigger {
            Trigger::New(class) => classes.find(class),
            Trigger::Field(field) => self.program.accessed_field(field).map(|id| id.0),
            Trigger::Method(method) => match classes.resolve_method(method) {
                Lookup::Found(id) => Some(classes.owner(id)),
                _ => None,
            },
        };
        let depth = self.state.stack.len();
        class.map_or(Ok(()), |class| self.initialise(class))?;
        if self.state.stack.len() == depth {
            self.top_mut()?.vars.push(Value::Null);
        }
        Ok(())
    }

    /// Stacks the initialisers that `class` needs, with the one that runs first on top.
    pub(super) fn initialise(&mut self, class: ClassId) -> Step<()> {
        let classes = self.program.classes;
        for id in classes.lineage(&classes.class(class).name) {
            if !self.state.initialised.insert(id) {
                break;
            }
            if !classes.class(id).access.is_interface() {
                self.check_supertypes(id)?;
            }
            let initialiser = self.program.initialiser(id);
            self.state.stack.extend(
                initialiser.map(|own| Activation::entering(Role::Initialiser, own, Vec::new())),
            );
        }
        Ok(())
    }

    /// Gives up if initialising `class` would run an initialiser that is absent, or an interface's.
    fn check_supertypes(&self, class: ClassId) -> Step<()> {
        let classes = self.program.classes;
        let mut pending = vec![class];
        while let Some(below) = pending.pop().map(|id| classes.class(id)) {
            self.budget.spend(8)?;
            for name in below.superclass.iter().chain(&below.interfaces) {
                let Some(id) = classes.find(name) else {
                    if name.starts_with("java/") { continue } else { return Err(ABSENT) }
                };
                let above = classes.class(id);
                if !above.access.is_interface() {
                    continue;
                }
                let has_default =
                    above.methods.iter().any(|own| own.has_code() && !own.access.is_static());
                if has_default
                    && self.program.initialiser(id).is_some()
                    && !self.state.initialised.contains(&id)
                {
                    return Err(Stop::GaveUp("an interface is initialised along with a class"));
                }
                pending.push(id);
            }
        }
        Ok(())
    }
}

impl State {
    fn has_static_objects(&self) -> bool {
        self.statics.values().any(|value| matches!(value, Value::Ref(_)))
    }

    /// A postponed class whose initialiser now has objects that it could change.
    fn overdue(&self) -> Option<ClassId> {
        self.postponed
            .difference(&self.initialised)
            .next()
            .copied()
            .filter(|_| self.has_static_objects())
    }

    /// This state between calls, with the final fields that the initialiser of `class` leaves.
    pub fn with_initialised(
        &self,
        class: ClassId,
        program: &Program,
        budget: &Budget,
    ) -> Step<State> {
        let (mut state, mut waiting) = (self.clone(), vec![class]);
        while let Some(&class) = waiting.last() {
            budget.spend(state.size())?;
            let mut machine = Machine::new(program, state.clone(), Plain, budget);
            machine.state.initialised.insert(class);
            let outcome = program.initialiser(class).map_or(Ok(Vec::new()), |initialiser| {
                machine.state.stack.push(Activation::entering(
                    Role::Initialiser,
                    initialiser,
                    Vec::new(),
                ));
                machine.finish()
            });
            match outcome {
                Ok(_) => {
                    state = machine.state;
                    state.statics.retain(|id, _| program.field(*id).access.is_final());
                    waiting.pop();
                    if waiting.is_empty() {
                        waiting.extend(state.overdue());
                    }
                }
                Err(Stop::NeedsInitialiser(other))
                    if !waiting.contains(&other) && waiting.len() < MAX_NESTED_INITIALISERS =>
                {
                    waiting.push(other)
                }
                Err(Stop::NeedsInitialiser(_)) => return Err(UNKNOWN_STATIC),
                Err(stop) => return Err(stop),
            }
        }
        Ok(state)
    }
}
