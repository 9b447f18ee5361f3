//! Shares the budget among the searches, and runs them.
//!
//! Every search gets a little at first. In each later round a method that could hold a root cause
//! gives its weight to the searches that have got to it, so a loop that only one entry point reaches
//! gets as much as one that hundreds do. A search that has stopped making progress gets less.
//!
//! The searches of one class form a batch, which runs in one interpreter from a fresh start. Batches
//! learn of each other only between rounds, so the order in which they run does not matter.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Mutex, PoisonError};
use std::thread;

use bytebound_frontend::{Classes, Jdk, MethodId};
use bytebound_vm::Library;

use crate::catalog::{Catalog, Client};
use crate::finding::{Finding, Kind, merged};
use crate::input::{Builder, Pool, Reach};
use crate::search::{Bench, Ledger, Purpose, Search, is_capped};
use crate::targets::Targets;

const ROUNDS: u64 = 6;
/// The steps of a search in the first round.
const FIRST_STEPS: u64 = 60_000;
/// The steps of a later round, for each unit of weight in the methods that were reached.
const STEPS_PER_WEIGHT: f64 = 70_000.0;
/// On average, so that code which is all loops takes no longer to audit than a few runs of `bounds`.
const MOST_STEPS_PER_METHOD: f64 = 1_600_000.0;
/// How many times more they are where text or bytes lead, and where collections do.
const TEXT_FACTOR: f64 = 4.0;
const COLLECTION_FACTOR: f64 = 2.5;
/// The steps for confirming one root cause, from all entry points together.
const STEPS_PER_CAUSE: f64 = 30e6;
/// A share below this is not worth initialising classes for.
const LEAST_STEPS: u64 = 40_000;
const BATCH: usize = 64;
/// Each thread's heap can grow to about 200 MiB.
const MAX_THREADS: usize = 6;
const STACK_BYTES: usize = 64 << 20;

pub struct Settings<'s> {
    /// What the default budget is multiplied by.
    pub effort: f64,
    pub jobs: Option<usize>,
    /// Is told how much of the work is done, and how much there is.
    pub progress: &'s (dyn Fn(usize, usize) + Sync),
}

#[derive(Default)]
pub struct Outcome {
    pub findings: Vec<Finding>,
    /// The entry points that were searched, and those for which an input could be made.
    pub entries: [usize; 2],
    /// The methods that could hold a root cause, and those of them that ran.
    pub targets: [usize; 2],
    /// Why runs could not go on, and for how many entry points. The commonest reason is first.
    pub obstacles: Vec<(String, usize)>,
    /// The entry points whose search stopped on a fault of our own.
    pub faults: Vec<MethodId>,
}

pub(crate) struct Batch {
    pub searches: Vec<Search>,
    /// The steps of each search in this round.
    pub grants: Vec<u64>,
    pub pool: Pool,
    pub faults: Vec<MethodId>,
}

/// Searches behind the public methods among `selected`. The error says why nothing can be run.
pub fn audit(
    classes: &Classes,
    jdk: &Jdk,
    selected: &[MethodId],
    settings: &Settings,
) -> Result<Outcome, String> {
    let library = Library::new(classes, jdk).map_err(|error| error.to_string())?;
    let (catalog, targets) = (Catalog::new(&library, Client::Outsider), Targets::of(classes));
    let search = |id: &MethodId| {
        let member = catalog.member(*id).filter(|_| targets.leads_to_target(*id))?;
        Some(Search::new(*id, member.clone(), Purpose::Audit))
    };
    let mut batches = batches(classes, selected.iter().filter_map(search));
    for round in 0..ROUNDS {
        match round {
            0 => batches
                .iter_mut()
                .for_each(|own| own.grants.fill(scaled(FIRST_STEPS as f64, settings))),
            _ => share_out(&mut batches, &targets, settings),
        }
        let progress = |done: usize, all: usize| {
            (settings.progress)(
                1000 * round as usize + 1000 * done / all.max(1),
                1000 * ROUNDS as usize,
            );
        };
        let allowance = scaled(STEPS_PER_CAUSE, settings);
        run(
            &catalog,
            &mut batches,
            settings.jobs,
            allowance,
            &progress,
            &|search, bench, steps| {
                search.advance(bench, steps);
                if round == 0
                    && search.has_called
                    && search.entered.iter().any(|id| targets.weight(*id) > 0)
                {
                    search.try_closed_set(bench);
                }
            },
        )?;
    }
    let (mut outcome, mut builder) = (outcome(classes, batches, &targets), Builder::new(&catalog)?);
    outcome
        .findings
        .retain(|own| own.kind != Kind::Superlinear || !is_capped(&mut builder, &own.input));
    Ok(outcome)
}

fn scaled(steps: f64, settings: &Settings) -> u64 {
    (steps * settings.effort) as u64
}

pub(crate) fn batches(classes: &Classes, searches: impl Iterator<Item = Search>) -> Vec<Batch> {
    let mut batches: Vec<Batch> = Vec::new();
    for search in searches {
        let has_room = |batch: &Batch| {
            batch.searches.len() < BATCH
                && classes.owner(batch.searches[0].entry) == classes.owner(search.entry)
        };
        if !batches.last().is_some_and(has_room) {
            batches.push(Batch {
                searches: Vec::new(),
                grants: Vec::new(),
                pool: Pool::default(),
                faults: Vec::new(),
            });
        }
        if let Some(batch) = batches.last_mut() {
            batch.searches.push(search);
            batch.grants.push(0);
        }
    }
    batches
}

fn searches(batches: &[Batch]) -> impl Iterator<Item = &Search> {
    batches.iter().flat_map(|batch| &batch.searches)
}

/// Sets the grants of a round after the first.
fn share_out(batches: &mut [Batch], targets: &Targets, settings: &Settings) {
    // How much a method that a search has got to is worth searching, given how that search is going.
    let promise = |search: &Search| {
        let idle = (search.spent.all - search.spent.at_progress) as f64;
        let freshness =
            1.0 / (1.0 + idle / (2 * search.spent.at_progress + 30 * FIRST_STEPS) as f64);
        freshness
            * match search.reach() {
                Reach::Text => TEXT_FACTOR,
                Reach::Collection => COLLECTION_FACTOR,
                _ => 1.0,
            }
            * if search.has_called { 1.0 } else { 0.3 }
    };
    // An entry point is a goal even if no input for it has been made yet.
    let reached = |search: &Search| {
        let own = Some(search.entry).filter(|own| !search.entered.contains(own));
        let (all, promise) = (search.entered.iter().copied().chain(own), promise(search));
        // An entry point has the strongest claim on itself.
        let claim = |id| promise * promise * if id == search.entry { 16.0 } else { 1.0 };
        all.filter(|id| targets.weight(*id) > 0 || *id == search.entry)
            .map(|id| (id, claim(id), promise))
            .collect::<Vec<_>>()
    };
    let claims: Vec<_> = searches(batches).map(reached).collect();
    // For each method, the sum of the claims on it and the greatest promise.
    let mut totals = BTreeMap::<MethodId, (f64, f64)>::new();
    for (method, claim, promise) in claims.iter().flatten() {
        let (sum, greatest) = totals.entry(*method).or_default();
        (*sum, *greatest) = (*sum + claim, greatest.max(*promise));
    }
    let share = |(method, claim, _): &(MethodId, f64, f64)| {
        let (sum, promise) = totals[method];
        f64::from(targets.weight(*method)).max(0.5) * promise * claim / sum
    };
    let shares: Vec<f64> = claims.iter().map(|own| own.iter().map(share).sum()).collect();
    let most = MOST_STEPS_PER_METHOD * totals.len() as f64 / shares.iter().sum::<f64>();
    let grants = batches.iter_mut().flat_map(|batch| &mut batch.grants);
    for (grant, share) in grants.zip(shares) {
        // What was too little to use is saved up.
        let saved = if *grant < LEAST_STEPS { *grant } else { 0 };
        *grant = saved + scaled(STEPS_PER_WEIGHT.min(most) * share, settings);
    }
}

/// Does `work` for each search that has a grant, on several threads.
fn run<'a>(
    catalog: &'a Catalog<'a>,
    batches: &mut [Batch],
    jobs: Option<usize>,
    allowance: u64,
    progress: &(dyn Fn(usize, usize) + Sync),
    work: &(dyn Fn(&mut Search, &mut Bench, u64) + Sync),
) -> Result<(), String> {
    let mut ledger = Ledger::default();
    searches(batches).for_each(|search| ledger.add(&search.ledger));
    share(batches, jobs, progress, &|batch, builder: &mut Option<Builder>| {
        let builder = match builder {
            Some(builder) => builder,
            None => builder.insert(Builder::new(catalog)?),
        };
        batch.run(builder, ledger.clone(), allowance, &mut |search, bench, steps| {
            work(search, bench, steps)
        })
    })
}

fn is_due(search: &Search, grant: u64) -> bool {
    grant >= LEAST_STEPS || search.spent.all == 0
}

impl Batch {
    pub fn run(
        &mut self,
        builder: &mut Builder,
        ledger: Ledger,
        allowance: u64,
        work: &mut dyn FnMut(&mut Search, &mut Bench, u64),
    ) -> Result<(), String> {
        let (Batch { searches, grants, pool, faults }, catalog) = (self, builder.catalog);
        builder.vm.reset();
        let mut bench = Bench { builder, pool, ledger, allowance };
        for (search, grant) in searches.iter_mut().zip(grants) {
            if is_due(search, *grant)
                && !faults.contains(&search.entry)
                && catch_unwind(AssertUnwindSafe(|| work(search, &mut bench, *grant))).is_err()
            {
                faults.push(search.entry);
                *bench.builder = Builder::new(catalog)?;
            }
        }
        Ok(())
    }
}

/// Gives each batch that has a grant to one of several threads, each with a state of its own.
pub(crate) fn share<S: Default>(
    batches: &mut [Batch],
    jobs: Option<usize>,
    progress: &(dyn Fn(usize, usize) + Sync),
    work: &(impl Fn(&mut Batch, &mut S) -> Result<(), String> + Sync),
) -> Result<(), String> {
    let mut due: Vec<&mut Batch> = batches.iter_mut().collect();
    due.retain(|batch| {
        batch.searches.iter().zip(&batch.grants).any(|(own, grant)| is_due(own, *grant))
    });
    // The longest go first, so that no thread is left alone with one at the end.
    due.sort_by_key(|batch| batch.grants.iter().sum::<u64>());
    let (count, queue) = (due.len(), Mutex::new(due));
    let next = || {
        let mut queue = queue.lock().unwrap_or_else(PoisonError::into_inner);
        progress(count - queue.len(), count);
        queue.pop()
    };
    let worker = || {
        let mut state = S::default();
        std::iter::from_fn(next).try_for_each(|batch| work(batch, &mut state))
    };
    let cores = || thread::available_parallelism().map_or(1, usize::from);
    let threads = jobs.unwrap_or_else(cores).min(MAX_THREADS).min(count);
    thread::scope(|scope| {
        let spawn = |_| thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, worker);
        let workers = (0..threads).map(spawn).collect::<Result<Vec<_>, _>>();
        let workers = workers.map_err(|error| format!("no thread can be started: {error}"))?;
        workers
            .into_iter()
            .try_for_each(|own| own.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    })
}

fn outcome(classes: &Classes, batches: Vec<Batch>, targets: &Targets) -> Outcome {
    let is_target = |id: &MethodId| targets.weight(*id) > 0;
    let mut ran: Vec<MethodId> =
        searches(&batches).flat_map(|own| &own.entered).copied().filter(is_target).collect();
    ran.sort();
    ran.dedup();
    let mut obstacles = BTreeMap::<&String, usize>::new();
    for reason in searches(&batches).flat_map(|search| &search.obstacles) {
        *obstacles.entry(reason).or_default() += 1;
    }
    let mut obstacles: Vec<_> =
        obstacles.into_iter().map(|(reason, count)| (reason.clone(), count)).collect();
    obstacles.sort_by_key(|(_, count)| std::cmp::Reverse(*count));
    Outcome {
        entries: [
            searches(&batches).count(),
            searches(&batches).filter(|own| own.has_called).count(),
        ],
        targets: [classes.method_ids().filter(is_target).count(), ran.len()],
        obstacles,
        faults: batches.iter().flat_map(|batch| &batch.faults).copied().collect(),
        findings: merged(
            batches.into_iter().flat_map(|own| own.searches).flat_map(|own| own.findings).collect(),
        ),
    }
}
