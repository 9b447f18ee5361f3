//! Class initialisation in a whole program, as chapter 5.5 of the JVM specification orders it.
//!
//! Each class has a flag among the static fields, so a class that is first used in a loop is
//! initialised by the first iteration only. An initialiser that the JDK may set off is not followed,
//! and the call that does so becomes a condition.

use bytebound_frontend::class::MethodRef;
use bytebound_frontend::rules::{DynamicSite, Trigger};
use bytebound_frontend::{Class, ClassId, Lookup, MethodId};
use bytebound_polyhedra::Constraint;

use super::call::Call;
use super::context::{ContextId, Place, Resume, Step};
use super::{Explorer, Stop, Task};
use crate::flow::{Callee, Term, Trust};
use crate::lambda::interfaces_made;
use crate::slot::{Region, Slot};
use crate::state::{Object, ObjectId, Trace, Value};
use crate::types::Types;

const UNTOUCHED: i64 = 0;
const BEGUN: i64 = 1;
const FAILED: i64 = 2;

const ENUM: &str = "java/lang/Enum";

#[derive(Clone, Copy)]
enum Stage {
    Parent(ClassId),
    Initialiser(MethodId),
}

impl Explorer<'_, '_> {
    /// Runs the method that was asked for. In a whole program its class is initialised first.
    pub(super) fn start(&mut self, trace: Trace, place: Place) -> Result<(), Stop> {
        let class = self.world.classes.owner(place.method);
        if !self.world.is_whole_program() {
            self.run_root(trace, place, false);
            return Ok(());
        }
        let context =
            self.contexts.nested(place.context, Resume::Start(place), trace.state.stack.len());
        self.initialise(trace, context, class)
    }

    pub(super) fn trigger_initialisation(
        &mut self,
        mut trace: Trace,
        step: Step,
        trigger: &Trigger,
    ) -> Result<(), Stop> {
        let classes = self.world.classes;
        let class = match trigger {
            Trigger::New(class) => classes.find(class),
            Trigger::Field(field) => self.world.field_id(field).map(|field| field.class),
            Trigger::Method(method) => match classes.resolve_method(method) {
                Lookup::Found(method) => Some(classes.owner(method)),
                Lookup::Outside(_) | Lookup::Missing => None,
            },
        };
        let Some(class) = class.filter(|class| self.is_pending(&trace, *class)) else {
            trace.state.stack.push(Value::Null);
            self.agenda.push(trace, Task::Continue { step, merged: false });
            return Ok(());
        };
        let context = self.contexts.suspend_call(&mut trace, step)?;
        self.initialise(trace, context, class)
    }

    /// Accounts for a call of `method`, which may initialise any enum.
    pub(super) fn initialise_enums(&mut self, trace: &mut Trace, call: Call, method: &MethodRef) {
        let classes = self.world.classes;
        // The class of a constant with a body is initialised by its enum.
        let is_enum = |id: &ClassId| classes.class(*id).superclass.as_deref() == Some(ENUM);
        let mut enums = classes.subclasses(ENUM).iter().copied().filter(is_enum);
        if self.world.is_whole_program() && enums.any(|id| self.is_pending(trace, id)) {
            self.rely_on(trace, call, Callee::Assumed(method.clone(), Trust::Harmless));
        }
    }

    /// Accounts for the class of a new lambda, which initialises interfaces as any class does.
    pub(super) fn initialise_interfaces(
        &mut self,
        trace: &mut Trace,
        call: Call,
        site: &DynamicSite,
    ) {
        if !self.world.is_whole_program() {
            return;
        }
        let made = interfaces_made(site).filter_map(|name| self.world.classes.find(name));
        if made.flat_map(|id| self.with_default_methods(id)).any(|id| self.is_pending(trace, id)) {
            self.rely_on(trace, call, Callee::Assumed(site.bootstrap.clone(), Trust::Harmless));
        }
    }

    /// Whether the first use of a class may still be to come, and runs code.
    pub(super) fn is_pending(&self, trace: &Trace, class: ClassId) -> bool {
        let flag = trace.state[ObjectId::STATICS].slot(Slot::Initialisation(class));
        flag != Some(Value::Int(Term::Const(BEGUN))) && self.runs_code(class)
    }

    /// Initialises a class if need be, and leaves `context` with the error or null.
    fn initialise(
        &mut self,
        mut trace: Trace,
        context: ContextId,
        class: ClassId,
    ) -> Result<(), Stop> {
        let flag = self.memory.measure(
            &mut trace,
            Value::Object(ObjectId::STATICS),
            &[Slot::Initialisation(class)],
        );
        for known in [UNTOUCHED, BEGUN, FAILED] {
            let mut trace = trace.clone();
            if !trace.guard(vec![Constraint::eq(flag, known)], false) {
                continue;
            }
            match known {
                UNTOUCHED => {
                    self.set_flag(&mut trace, class, BEGUN);
                    self.resume_initialisation(trace, context, class, 0, Value::Null)?;
                }
                BEGUN => {
                    let begun = Value::Int(Term::Const(BEGUN));
                    trace.state[ObjectId::STATICS].set_slot(Slot::Initialisation(class), begun);
                    self.agenda.push(trace, Task::Leave { context, outputs: vec![Value::Null] });
                }
                _ => self.fail_initialisation(trace, context),
            }
        }
        Ok(())
    }

    /// Goes on after `done` stages, of which the last raised `error` or null.
    pub(super) fn resume_initialisation(
        &mut self,
        trace: Trace,
        context: ContextId,
        class: ClassId,
        done: usize,
        error: Value,
    ) -> Result<(), Stop> {
        if let Some(error) = error.object() {
            let mut failed = trace.clone();
            self.set_flag(&mut failed, class, FAILED);
            self.fail_initialisation(failed, context);
            if !trace.state[error].nullable {
                return Ok(());
            }
        }
        let Some(stage) = self.stages(class).get(done).copied() else {
            self.agenda.push(trace, Task::Leave { context, outputs: vec![Value::Null] });
            return Ok(());
        };
        self.contexts.check_depth(context)?;
        let resume = Resume::Initialisation { class, done: done + 1 };
        let inner = self.contexts.nested(context, resume, trace.state.stack.len());
        match stage {
            Stage::Parent(parent) => return self.initialise(trace, inner, parent),
            Stage::Initialiser(method) => self.enter_method(trace, inner, method, &[]),
        }
        Ok(())
    }

    fn fail_initialisation(&mut self, mut trace: Trace, context: ContextId) {
        let error = Object::non_null(Types::Below("java/lang/Error".into()));
        let outputs = vec![trace.add(error)];
        self.agenda.push(trace, Task::Leave { context, outputs });
    }

    fn set_flag(&mut self, trace: &mut Trace, class: ClassId, flag: i64) {
        self.overwrite(trace, ObjectId::STATICS, Region::Initialisation(class));
        let flag = Value::Int(Term::Const(flag));
        trace.state[ObjectId::STATICS].set_slot(Slot::Initialisation(class), flag);
    }

    fn initialiser(&self, class: ClassId) -> Option<MethodId> {
        let classes = self.world.classes;
        classes.methods_of(class).find(|id| &*classes.method(*id).reference.name == "<clinit>")
    }

    fn runs_code(&self, class: ClassId) -> bool {
        let name = &self.world.classes.class(class).name;
        let mut involved = self
            .world
            .classes
            .lineage(name)
            .flat_map(|id| self.interfaces(id).into_iter().chain([id]));
        involved.any(|id| self.initialiser(id).is_some())
    }

    /// The superinterfaces that are initialised with a class. An interface initialises no other.
    fn interfaces(&self, class: ClassId) -> Vec<ClassId> {
        match self.world.classes.class(class).access.is_interface() {
            true => Vec::new(),
            false => self.with_default_methods(class),
        }
    }

    /// The interfaces with default methods that `class` is or lists, each after its own.
    fn with_default_methods(&self, class: ClassId) -> Vec<ClassId> {
        let classes = self.world.classes;
        let (mut seen, mut order, mut stack) = (vec![class], Vec::new(), vec![(class, 0)]);
        while let Some((current, next)) = stack.pop() {
            let Some(parent) = classes.class(current).interfaces.get(next) else {
                order.push(current);
                continue;
            };
            stack.push((current, next + 1));
            if let Some(parent) = classes.find(parent).filter(|parent| !seen.contains(parent)) {
                seen.push(parent);
                stack.push((parent, 0));
            }
        }
        order.retain(|id| {
            let Class { access, methods, .. } = classes.class(*id);
            access.is_interface()
                && methods.iter().any(|m| !m.access.is_abstract() && !m.access.is_static())
        });
        order
    }

    fn stages(&self, class: ClassId) -> Vec<Stage> {
        let declared = self.world.classes.class(class);
        let superclass = self.world.classes.lineage(&declared.name).nth(1);
        let parents = superclass.into_iter().chain(self.interfaces(class));
        let parents = parents.filter(|parent| self.runs_code(*parent)).map(Stage::Parent);
        parents.chain(self.initialiser(class).map(Stage::Initialiser)).collect()
    }
}
