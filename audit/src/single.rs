//! Short searches behind single methods, for `check` and `bounds`.
//!
//! Their calls are for a class in the method's own package. They share nothing, so the result for
//! one method does not depend on which others are searched.

use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

use bytebound_frontend::class::Type;
use bytebound_frontend::{Classes, Jdk, MethodId};
use bytebound_vm::{Hang, Library};

use crate::catalog::{Catalog, Client};
use crate::input::{Arguments, Form, Input, Pool, Reach};
use crate::schedule::{batches, run};
use crate::search::{Bench, Goal, Purpose, Search, WorstCase};

/// An input on which a method never ends.
pub struct Witness {
    pub hang: Hang,
    pub why: String,
    /// Java statements that make the call.
    pub call: String,
    pub arguments: Arguments,
    /// Whether a number in it is beyond a million, infinite or NaN.
    pub is_extreme: bool,
}

pub struct Results<T> {
    pub found: BTreeMap<MethodId, T>,
    /// The methods whose search stopped on a fault of our own.
    pub faults: Vec<MethodId>,
}

/// What the searches run on.
pub struct Workspace<'w> {
    pub classes: &'w Classes,
    pub jdk: &'w Jdk,
    pub jobs: Option<usize>,
    /// Is told how many batches are done, and how many there are.
    pub progress: &'w (dyn Fn(usize, usize) + Sync),
}

impl Workspace<'_> {
    /// Searches each method for so many steps. In a closed world, a witness has no stub of an
    /// interface that the code implements.
    pub fn witnesses(
        &self,
        steps: &BTreeMap<MethodId, u64>,
        is_closed: bool,
    ) -> Result<Results<Witness>, String> {
        let classes = self.classes;
        let is_foreign = |node: &Input| {
            let implements = |id| {
                let (class, interface) =
                    (classes.header(id), node.shape.name().unwrap_or_default());
                !class.access.is_interface()
                    && classes.is_subtype(&class.name, interface) != Some(false)
            };
            is_closed && matches!(node.form, Form::Stub(_)) && classes.class_ids().any(implements)
        };
        self.each(steps.keys(), Purpose::Witness, &|search, bench| {
            search.advance(bench, steps[&search.entry]);
            let (found, names) = (search.findings.pop()?, &bench.builder.catalog.names);
            let package = classes.class(classes.owner(search.entry)).package();
            // Internal methods trust their callers, and can be made to tie a structure into a cycle.
            let is_internal = |node: &Input| match &node.form {
                Form::Step(own) => {
                    !own.is_public
                        || !names.is_public(&Type::Reference(own.reference.class.clone()))
                }
                _ => false,
            };
            let is_unfit = |node| is_foreign(node) || is_internal(node);
            if !found.input.is_writable_in(package, names) || found.input.nodes().any(is_unfit) {
                return None;
            }
            let (arguments, is_extreme) =
                (Arguments::of(&found.input, 0, names), found.reach == Reach::ExtremeNumber);
            Some(Witness {
                hang: found.hang?,
                why: found.why,
                call: found.call,
                arguments,
                is_extreme,
            })
        })
    }

    pub fn worst_cases(&self, goals: &[Goal]) -> Result<Results<WorstCase>, String> {
        let goals: BTreeMap<_, _> = goals.iter().map(|goal| (goal.method, goal)).collect();
        self.each(goals.keys(), Purpose::Seeds, &|search, bench| {
            search.worst_case(bench, goals[&search.entry])
        })
    }

    /// Does `work` for each method that can be called. The error says why nothing can be run.
    fn each<'m, T: Send>(
        &self,
        methods: impl Iterator<Item = &'m MethodId>,
        purpose: Purpose,
        work: &(dyn Fn(&mut Search, &mut Bench) -> Option<T> + Sync),
    ) -> Result<Results<T>, String> {
        let library = Library::new(self.classes, self.jdk).map_err(|error| error.to_string())?;
        let catalog = Catalog::new(&library, Client::Neighbour);
        let search = |id: &MethodId| Some(Search::new(*id, catalog.member(*id)?.clone(), purpose));
        let (mut batches, found) =
            (batches(self.classes, methods.filter_map(search)), Mutex::new(BTreeMap::new()));
        run(&catalog, &mut batches, self.jobs, 0, self.progress, &|search, bench, _| {
            *bench.pool = Pool::default();
            let result = work(search, bench).map(|result| (search.entry, result));
            found.lock().unwrap_or_else(PoisonError::into_inner).extend(result);
            search.forget();
        })?;
        let faults = batches.into_iter().flat_map(|batch| batch.faults).collect();
        Ok(Results { found: found.into_inner().unwrap_or_else(PoisonError::into_inner), faults })
    }
}
