//! The static initialisers that an instruction may set off.
//!
//! A method is analysed as if all classes were initialised. But a fact covers all that has run before, so
//! any first use of a class may have run code that writes a field, or reads one that is still unassigned.

use std::collections::BTreeSet;

use bytebound_frontend::MethodId;
use bytebound_frontend::class::Name;
use bytebound_frontend::rules::{Dispatch, Effect};
use bytebound_frontend::{Classes, Lookup};

use super::calls::FOR_A_DEFAULT;
use super::dataflow::Pass;
use super::state::State;
use super::survey::INITIALISER;

/// The class that the instruction initialises.
fn used_class<'c>(classes: &'c Classes, effect: &'c Effect) -> Option<&'c Name> {
    match effect {
        Effect::New(class) => Some(class),
        Effect::GetField { field, object: None } | Effect::PutField { field, object: None, .. } => {
            Some(&classes.resolve_field(field).map_or(field, |own| &own.reference).class)
        }
        Effect::Invoke { dispatch: Dispatch::Static, method, .. } => {
            match classes.resolve_method(method) {
                Lookup::Found(id) => Some(&classes.method(id).reference.class),
                _ => None,
            }
        }
        _ => None,
    }
}

impl Pass<'_> {
    /// Those of `class` and all above it that may not have begun. The surveyed class's own has, before
    /// any of its fields is read or written.
    fn initialisers_of(&self, class: &Name) -> Vec<MethodId> {
        let classes = self.survey.classes;
        let (mut pending, mut seen, mut all) = (vec![class], BTreeSet::new(), Vec::new());
        while let Some(name) = pending.pop() {
            let id = classes.find(name).filter(|_| !self.survey.is_unknown_to(name));
            let Some(id) = id.filter(|id| *id != self.survey.id && seen.insert(*id)) else {
                continue;
            };
            let class = classes.class(id);
            pending.extend(class.superclass.iter().chain(&class.interfaces));
            all.extend(classes.declared_method(id, INITIALISER, "()V"));
        }
        all.retain(|id| !self.initialising.contains(id));
        all
    }

    /// Comes before the instruction itself. `None` if the steps run out.
    pub fn set_off_initialisers(&mut self, effect: &Effect, state: &mut State) -> Option<()> {
        let (classes, (depth, size)) = (self.survey.classes, FOR_A_DEFAULT);
        let Some(class) = used_class(classes, effect) else { return Some(()) };
        for id in self.initialisers_of(class) {
            state.forget(|_| true);
            let is_small = |procedures: usize| self.depth < depth && procedures <= size;
            let rules = self.can_see_defaults(state, &[]).then(|| classes.rules(id).ok()).flatten();
            let Some(rules) = rules.filter(|own| is_small(own.procedures.len())) else {
                self.run_unseen(state, &[]);
                continue;
            };
            // It may have run before, so only what it reads counts, and not what it leaves.
            self.initialising.push(id);
            self.depth += 1;
            let outcomes = self.run(rules, State::new(Vec::new(), state.unassigned.clone()));
            self.depth -= 1;
            self.initialising.pop();
            outcomes?;
        }
        Some(())
    }
}
