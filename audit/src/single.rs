//! Short searches behind single methods, for `check` and `bounds`.
//!
//! Their calls are for a class in the method's own package. They share nothing, so the result for
//! one method does not depend on which others are searched.

use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

use bytebound_frontend::class::Type;
use bytebound_frontend::{Classes, Jdk, MethodId, Recall};
use bytebound_vm::{Hang, Library, Place};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::catalog::{Catalog, Client};
use crate::input::{Arguments, Builder, Form, Input, Java, Pool, Reach};
use crate::schedule::{Batch, batches, share};
use crate::search::{Bench, Goal, Ledger, Purpose, Search, WorstCase};

/// An input on which a method never ends.
#[derive(Serialize, Deserialize)]
pub struct Witness {
    pub hang: Hang,
    pub why: String,
    /// Java statements that make the call.
    pub call: String,
    pub arguments: Arguments,
    /// Whether a number in it is beyond a million, infinite or NaN.
    pub is_extreme: bool,
}

/// A call that did not end.
#[derive(Serialize, Deserialize)]
pub enum Unended {
    Hangs(Witness),
    /// These Java statements, whose input is small, were still at this place when the run was given up.
    RunsAway(String, Place),
}

/// How one method is searched for a hang.
#[derive(Clone, Copy, Serialize)]
pub struct Effort {
    pub steps: u64,
    /// Whether a run that only goes on and on is of interest.
    pub wants_runaway: bool,
    /// Whether a hang counts only where constructors alone make the input.
    pub wants_fresh_inputs: bool,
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
    pub recall: Option<&'w Recall<'w>>,
}

impl Workspace<'_> {
    /// Searches each method for a call that does not end. In a closed world, its input has no stub of an
    /// interface that the code implements.
    pub fn unended_calls(
        &self,
        efforts: &BTreeMap<MethodId, Effort>,
        is_closed: bool,
    ) -> Result<Results<Unended>, String> {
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
        self.each(efforts, Purpose::Witness, ("witness", is_closed), &|search, bench| {
            let (effort, names) = (efforts[&search.entry], &bench.builder.catalog.names);
            search.wants_fresh_inputs = effort.wants_fresh_inputs;
            search.advance(bench, effort.steps);
            let package = classes.class(classes.owner(search.entry)).package();
            // Internal methods trust their callers, and can be made to tie a structure into a cycle.
            let is_internal = |node: &Input| match &node.form {
                Form::Step(own) => {
                    !own.is_public
                        || !names.is_public(&Type::Reference(own.reference.class.clone()))
                }
                _ => false,
            };
            let is_fit = |input: &Input| {
                input.is_writable_in(package, names)
                    && !input.nodes().any(|node| is_foreign(node) || is_internal(node))
            };
            let Some(found) = search.findings.pop() else {
                let (input, place) = effort.wants_runaway.then(|| search.runaway(bench))??;
                let call = || Java::of(&input, names).call();
                return is_fit(&input).then(|| Unended::RunsAway(call(), place));
            };
            is_fit(&found.input).then_some(())?;
            Some(Unended::Hangs(Witness {
                arguments: Arguments::of(&found.input, 0, names),
                is_extreme: found.reach == Reach::ExtremeNumber,
                hang: found.hang?,
                why: found.why,
                call: found.call,
            }))
        })
    }

    pub fn worst_cases(&self, goals: &[Goal]) -> Result<Results<WorstCase>, String> {
        let goals: BTreeMap<_, _> = goals.iter().map(|goal| (goal.method, goal)).collect();
        self.each(&goals, Purpose::Seeds, "worst case", &|search, bench| {
            search.worst_case(bench, goals[&search.entry])
        })
    }

    /// Does `work` for each method that can be called. It may depend on the method's goal and on
    /// `key`. The error says why nothing can be run.
    fn each<T: Send + Serialize + DeserializeOwned>(
        &self,
        goals: &BTreeMap<MethodId, impl Serialize + Sync>,
        purpose: Purpose,
        key: impl Serialize + Sync + Copy,
        work: &(dyn Fn(&mut Search, &mut Bench) -> Option<T> + Sync),
    ) -> Result<Results<T>, String> {
        let library = Library::new(self.classes, self.jdk).map_err(|error| error.to_string())?;
        let catalog = Catalog::new(&library, Client::Neighbour);
        let search = |id: &MethodId| Some(Search::new(*id, catalog.member(*id)?.clone(), purpose));
        let (mut batches, found) =
            (batches(self.classes, goals.keys().filter_map(search)), Mutex::new(BTreeMap::new()));
        let run = |batch: &mut Batch, builder: &mut Builder| {
            let mut found = Vec::new();
            batch.run(builder, Ledger::default(), 0, &mut |search, bench, _| {
                *bench.pool = Pool::default();
                found.extend(work(search, bench).map(|result| (search.entry, result)));
                search.forget();
            })?;
            Ok::<_, String>((found, std::mem::take(&mut batch.faults)))
        };
        share(&mut batches, self.jobs, self.progress, &|batch, builder: &mut Option<Builder>| {
            let (own, faults) = match (self.recall, builder) {
                // An interpreter reads a class only once, so a task needs a new one to ask for all.
                (Some(recall), _) => {
                    let entries = batch.searches.iter().map(|own| own.entry);
                    let entries =
                        Vec::from_iter(entries.map(|id| (id, catalog.member(id), &goals[&id])));
                    let class = self.classes.name(self.classes.owner(entries[0].0));
                    let task = (&**class, ("searches", key, &entries));
                    let compute = || run(batch, &mut Builder::new(&catalog)?);
                    recall.task(task, &|asked| catalog.answer(asked), compute)?
                }
                (None, Some(builder)) => run(batch, builder)?,
                (None, builder) => run(batch, builder.insert(Builder::new(&catalog)?))?,
            };
            batch.faults = faults;
            found.lock().unwrap_or_else(PoisonError::into_inner).extend(own);
            Ok(())
        })?;
        let faults = batches.into_iter().flat_map(|batch| batch.faults).collect();
        Ok(Results { found: found.into_inner().unwrap_or_else(PoisonError::into_inner), faults })
    }
}
