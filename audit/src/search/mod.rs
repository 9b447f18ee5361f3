//! The search for faults behind one entry point.
//!
//! It keeps the inputs that reached something new, and takes turns between three ways to get more:
//! solving for the decisions that runs took ([`solve`]), mutating, and making up a fresh input. A
//! share of its steps goes to growing inputs into families ([`growth`]), and another to proving that
//! runs which did not end never do ([`hang`]).

mod allocation;
mod growth;
mod hang;
mod recursion;
mod runaway;
mod scale;
mod solve;
mod worst;

pub use growth::is_capped;
pub use runaway::RUNAWAY_STEPS;
pub use worst::{Goal, WorstCase};

use std::collections::{BTreeMap, BTreeSet};
use std::hash::{BuildHasher, Hash};
use std::ops::Range;
use std::sync::Arc;

use bytebound_frontend::rules::Constant;
use bytebound_frontend::{Bytecode, MethodId, Op};
use bytebound_vm::{Place, Stop, Test};
use fastrand::Rng;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::catalog::Member;
use crate::finding::{Finding, Kind};
use crate::input::{Builder, Generator, Input, Leaf, Pool, Progress, Reach};

/// The steps of a run: at first, and at most.
const LEAST_STEPS: u64 = 3_000;
const MOST_STEPS: u64 = 1_500_000;
/// The steps for one family: to see whether it is of interest, to confirm it, and to shrink it.
const SCREENING_STEPS: u64 = 4_000_000;
const CONFIRMING_STEPS: u64 = 40_000_000;
const SHRINKING_STEPS: u64 = 6_000_000;
/// What a run costs besides its steps.
const RUN_STEPS: u64 = 300;
/// How often one decision is steered the same way.
const MAX_FLIPS: u8 = 6;
/// How many of the last decisions of a run are steered again after another call on the receiver.
const RECENT_DECISIONS: usize = 24;
const MAX_AGENDA: usize = 1500;
const MAX_CORPUS: usize = 300;
const MAX_PIECES: usize = 16;
const CHARSET: &str = "UTF-8";
const MAX_DEPTH: usize = 60;
/// The percentages of the steps that go to families and to proofs.
const GROWTH_SHARE: u64 = 30;
const PROOF_SHARE: u64 = 20;
/// How often one root cause is confirmed, each time for another entry point.
const MAX_SIGHTINGS: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// Faults of every kind.
    Audit,
    /// One hang, on an input that counts as a witness for a verdict.
    Witness,
    /// Seeds alone, to grow a worst case from.
    Seeds,
}

pub struct Search {
    pub entry: MethodId,
    member: Arc<Member>,
    purpose: Purpose,
    rng: Rng,
    corpus: Vec<Seed>,
    features: FxHashSet<u32>,
    /// Solved inputs, by how often their goal was tried before and then in order.
    agenda: BTreeMap<(u8, u32), (Arc<Input>, Changes)>,
    added: u32,
    /// Inputs in which a string, that may have been taken for the name of a charset, is one.
    charsets: Vec<Input>,
    flips: FxHashMap<(u32, u32), u8>,
    /// Hashes of the inputs and families that have been run.
    tried: FxHashSet<u64>,
    /// The most steps that an input in the corpus took.
    longest: u64,
    /// The greatest depth of a seed.
    deepest: usize,
    pub spent: Spent,
    pub ledger: Ledger,
    /// The root cause that the current step of the search tries to confirm.
    confirming: Option<(Kind, MethodId)>,
    /// The methods outside the JDK that its runs have called.
    pub entered: BTreeSet<MethodId>,
    /// Whether some run got as far as the call.
    pub has_called: bool,
    /// Why runs could not go on.
    pub obstacles: BTreeSet<String>,
    pub findings: Vec<Finding>,
    /// Whether a hang counts only where constructors alone make the input.
    pub wants_fresh_inputs: bool,
    /// Small inputs whose runs did not end.
    unended: Vec<Arc<Input>>,
}

type Changes = Vec<(Leaf, i64)>;

#[derive(Clone, Copy, Default)]
pub struct Spent {
    pub all: u64,
    /// `all` when code outside the JDK last did something new.
    pub at_progress: u64,
    granted: u64,
    growth: u64,
    proofs: u64,
}

struct Seed {
    input: Arc<Input>,
    /// The pieces of text between two visits of one place in the code, each with its node.
    pieces: Vec<(usize, Range<usize>)>,
    steps: u64,
    progress: Progress,
    /// The most frames below a method outside the JDK.
    depth: usize,
}

impl Seed {
    fn has_called(&self) -> bool {
        self.progress != Progress::NotCalled
    }
}

/// What the searches that run one after another in one interpreter share.
pub struct Bench<'b, 'a> {
    pub builder: &'b mut Builder<'a>,
    pub pool: &'b mut Pool,
    /// That of all searches before this round, and of these in it.
    pub ledger: Ledger,
    /// The steps that all searches together may spend on confirming one root cause.
    pub allowance: u64,
}

/// What has been done about each root cause.
#[derive(Clone, Default)]
pub struct Ledger {
    sightings: FxHashMap<(Kind, MethodId), usize>,
    /// The steps that went into attempts to confirm it.
    steps: FxHashMap<(Kind, MethodId), u64>,
}

impl Ledger {
    pub fn add(&mut self, other: &Ledger) {
        other
            .sightings
            .iter()
            .for_each(|(key, own)| *self.sightings.entry(*key).or_default() += own);
        other.steps.iter().for_each(|(key, own)| *self.steps.entry(*key).or_default() += own);
    }
}

impl Search {
    pub fn new(entry: MethodId, member: Arc<Member>, purpose: Purpose) -> Search {
        Search {
            entry,
            rng: Rng::with_seed(FxBuildHasher.hash_one(member.reference.to_string())),
            member,
            purpose,
            corpus: Vec::new(),
            features: FxHashSet::default(),
            agenda: BTreeMap::new(),
            added: 0,
            charsets: Vec::new(),
            flips: FxHashMap::default(),
            tried: FxHashSet::default(),
            longest: 0,
            deepest: 0,
            spent: Spent::default(),
            ledger: Ledger::default(),
            confirming: None,
            entered: BTreeSet::new(),
            has_called: false,
            obstacles: BTreeSet::new(),
            findings: Vec::new(),
            wants_fresh_inputs: false,
            unended: Vec::new(),
        }
    }

    /// Frees all that it has learnt.
    pub fn forget(&mut self) {
        *self = Search::new(self.entry, self.member.clone(), self.purpose);
    }

    /// The kind of data in its latest inputs that most people can bring about.
    pub fn reach(&self) -> Reach {
        let latest = self.corpus.iter().rev().take(4);
        latest.map(|seed| seed.input.data()).min().unwrap_or(Reach::Plain)
    }

    /// Searches on for about `steps` steps.
    pub fn advance(&mut self, bench: &mut Bench, steps: u64) {
        bench.builder.vm.probe.next_epoch();
        // What it overspent before is paid back.
        self.spent.granted += steps;
        // Text has more ways through the code to explore than a collection has.
        let share = if self.reach() == Reach::Text { GROWTH_SHARE } else { 3 * GROWTH_SHARE / 2 };
        while self.spent.all < self.spent.granted
            && (self.purpose == Purpose::Audit || self.findings.is_empty())
        {
            let before = bench.builder.vm.steps();
            let is_growing = self.purpose == Purpose::Audit
                && self.has_called
                && 100 * self.spent.growth < share * self.spent.all;
            if is_growing {
                bench.builder.allow(SCREENING_STEPS);
                self.grow(bench);
                bench.builder.allow(u64::MAX);
            } else {
                self.explore(bench);
            }
            let mut spent = bench.builder.vm.steps() - before + RUN_STEPS;
            // A confirmation may take far more than the search has, so it has its own allowance.
            if let Some(cause) = self.confirming.take() {
                for ledger in [&mut self.ledger, &mut bench.ledger] {
                    *ledger.steps.entry(cause).or_default() += spent;
                }
                spent = spent.min(steps / 4);
            }
            self.spent.all += spent;
            self.spent.growth += if is_growing { spent } else { 0 };
        }
    }

    fn generator<'g>(&'g mut self, bench: &'g Bench) -> Generator<'g> {
        let (catalog, pool) = (bench.builder.catalog, &*bench.pool);
        Generator {
            catalog,
            rng: &mut self.rng,
            pool,
            allows_cycles: self.purpose == Purpose::Audit,
        }
    }

    /// The position of a seed. Later and quicker ones are likelier.
    fn choose_seed(&mut self) -> Option<usize> {
        let count = Some(self.corpus.len()).filter(|count| *count > 0)?;
        let mut draw =
            || self.rng.usize(..count).max(self.rng.usize(..count) * self.rng.usize(..2));
        [draw(), draw()].into_iter().min_by_key(|at| {
            let seed = &self.corpus[*at];
            (!seed.has_called(), seed.steps.ilog2() / 2)
        })
    }

    fn is_new(&mut self, input: impl Hash) -> bool {
        self.tried.insert(FxBuildHasher.hash_one(input))
    }

    fn explore(&mut self, bench: &mut Bench) {
        let is_solving = self
            .agenda
            .first_key_value()
            .is_some_and(|((rank, _), _)| self.rng.u8(..8) < if *rank == 0 { 6 } else { 3 });
        let freshness = if self.has_called && self.corpus.len() > 3 { 12 } else { 2 };
        let input = if let Some(input) = self.charsets.pop() {
            input
        } else if let Some((_, (base, changes))) =
            is_solving.then(|| self.agenda.pop_first()).flatten()
        {
            let mut input = Input::clone(&base);
            changes.into_iter().for_each(|(leaf, value)| input.assign(leaf, value));
            input
        } else if let Some(at) = self.choose_seed().filter(|_| self.rng.u8(..freshness) > 0) {
            let mut input = Input::clone(&self.corpus[at].input);
            self.generator(bench).mutate(&mut input);
            input
        } else {
            let member = self.member.clone();
            self.generator(bench).call(&member, 0)
        };
        if self.is_new(&input) {
            self.run(bench, Arc::new(input));
        }
    }

    fn run(&mut self, bench: &mut Bench, input: Arc<Input>) {
        let mut limit = (LEAST_STEPS + 2 * self.longest).min(MOST_STEPS);
        loop {
            let outcome = bench.builder.run_traced(&input, limit);
            let (vm, has_called) = (&bench.builder.vm, bench.builder.at_call.is_some());
            let steps = limit.saturating_sub(vm.steps_left()).max(1);
            self.has_called |= has_called;
            let (is_novel, is_progress) = self.note_coverage(bench);
            let input = input.clone();
            let progress = match outcome {
                _ if !has_called => Progress::NotCalled,
                Ok(_) => Progress::Returned,
                Err(_) => Progress::Called,
            };
            match outcome {
                // A run that is still getting to new code deserves more time.
                Err(Stop::Exhausted) if (is_progress || !self.has_called) && limit < MOST_STEPS => {
                    limit *= 4;
                    continue;
                }
                Err(Stop::Exhausted) if has_called => {
                    return self.follow_unended(bench, &input, limit);
                }
                Err(Stop::Unsupported(reason)) => {
                    if reason.contains("java.nio.charset.Charset") && self.rng.u8(..4) == 0 {
                        self.charsets.extend(input.with_each_string(CHARSET).take(4));
                    }
                    if !self.obstacles.contains(&*reason) {
                        self.obstacles.insert(reason.to_string());
                    }
                }
                Err(Stop::Exhausted) => return,
                Err(Stop::Threw(thrown)) if has_called && vm_error(bench, thrown) => {
                    return match bench.builder.vm.probe.allocation {
                        Some(_) => self.try_allocation(bench, &input),
                        None => self.follow_unended(bench, &input, LEAST_STEPS),
                    };
                }
                _ => {}
            }
            self.plan_flips(bench, &input, is_novel);
            // A seed that fails early is only a way to one that does not.
            let is_useful = has_called || !self.has_called || self.rng.u8(..4) == 0;
            if is_useful && (is_novel || limit > LEAST_STEPS + 2 * self.longest) {
                let (pieces, depth) = (pieces(bench.builder), bench.builder.vm.probe.deepest_own);
                self.keep(bench, Seed { input, pieces, steps, progress, depth });
            }
            return;
        }
    }

    fn keep(&mut self, bench: &mut Bench, seed: Seed) {
        self.longest = self.longest.max(seed.steps.min(self.longest + MOST_STEPS / 8));
        bench.pool.add_parts(&seed.input, seed.progress, &mut self.rng);
        if self.corpus.len() == MAX_CORPUS {
            self.corpus.remove(self.rng.usize(..MAX_CORPUS / 2));
        }
        self.corpus.push(seed);
    }

    /// Whether the last run did anything new, and whether it took a new branch outside the JDK.
    fn note_coverage(&mut self, bench: &mut Bench) -> (bool, bool) {
        let (classes, vm) = (bench.builder.catalog.library.classes, &mut bench.builder.vm);
        let has_called = bench.builder.at_call.is_some();
        let (mut is_novel, mut is_progress, mut edges) = (false, false, 0);
        for (edge, hits, is_own) in vm.probe.edges() {
            edges += 1;
            // Up to three rounds of a loop are told apart. More would only favour long inputs.
            let rounds = if is_own { hits.min(3) + u8::from(hits > 7) } else { 1 };
            let feature = u32::from(edge) << 4 | u32::from(has_called) << 3;
            if self.features.insert(feature | u32::from(rounds)) {
                is_novel = true;
                is_progress |= is_own && self.features.insert(feature);
            }
        }
        // An input that nests deeper than any before may show a recursion.
        if has_called && vm.probe.deepest_own > self.deepest && self.deepest < MAX_DEPTH {
            (self.deepest, is_novel) = (vm.probe.deepest_own, true);
        }
        vm.charge(2 * edges + 2 * (vm.trace.nodes.len() + vm.trace.decisions.len()) as u64);
        if is_progress {
            self.spent.at_progress = self.spent.all;
        }
        for method in std::mem::take(&mut vm.probe.entered) {
            let Some(id) = vm.loaded_method(method).filter(|id| self.entered.insert(*id)) else {
                continue;
            };
            let code = Bytecode::of(classes.class(classes.owner(id)), classes.method(id));
            for op in code.iter().flat_map(|code| &code.ops) {
                if let Op::Constant(Constant::String(token)) = op {
                    bench.pool.add_token(token);
                }
            }
        }
        (is_novel, is_progress)
    }

    /// Solves for the decisions of the last run that have seldom been steered.
    fn plan_flips(&mut self, bench: &mut Bench, input: &Arc<Input>, is_novel: bool) {
        let Builder { vm, leaves, at_call, .. } = &mut *bench.builder;
        let (mut in_run, mut work) = (FxHashMap::<(u32, u32), u8>::default(), 0);
        // What a call does with its input depends on the call before, so each of those gets a turn.
        let context = input.last_step().map(|step| FxBuildHasher.hash_one(&step.reference) as u32);
        // The last decisions are nearest to where the input was rejected.
        for (age, decision) in vm.trace.decisions.iter().rev().enumerate() {
            solve::goals(&vm.trace, &decision.test, |goal, term, target| {
                work += 2;
                let seen = in_run.entry((decision.site, goal)).or_default();
                let mut take = |site, most| {
                    let flips = self.flips.entry((site, goal)).or_default();
                    (*seen < 2 && *flips < most).then(|| std::mem::replace(flips, *flips + 1))
                };
                let context = context.filter(|_| at_call.is_some() && age < RECENT_DECISIONS);
                let rank = take(decision.site, if is_novel { MAX_FLIPS } else { 1 });
                let Some(rank) = rank.or_else(|| take(decision.site ^ context?, 1).and(Some(1)))
                else {
                    return;
                };
                (*seen, work) = (*seen + 1, work + 30);
                if let Some(assignment) = solve::aim(&vm.trace, term, target) {
                    let change = |(leaf, value): (u32, i64)| (leaves[leaf as usize], value);
                    self.added += 1;
                    let task = (input.clone(), assignment.into_iter().map(change).collect());
                    self.agenda.insert((rank, self.added), task);
                }
            });
        }
        vm.charge(work);
        while self.agenda.len() > MAX_AGENDA {
            self.agenda.pop_last();
        }
    }

    /// Whether a fault at this place would add anything.
    fn wants(&self, bench: &Bench, kind: Kind, place: Place) -> bool {
        let key = (kind, place.method);
        match self.purpose {
            Purpose::Audit => {
                self.findings.iter().all(|own| own.root_cause() != key)
                    && bench.ledger.sightings.get(&key).is_none_or(|count| *count < MAX_SIGHTINGS)
            }
            Purpose::Witness => kind == Kind::Hang,
            Purpose::Seeds => false,
        }
    }

    fn report(
        &mut self,
        bench: &mut Bench,
        what: (Kind, Place),
        input: Input,
        why: String,
    ) -> &mut Finding {
        let finding = Finding::new(what, self.entry, input, why, &bench.builder.catalog.names);
        for ledger in [&mut self.ledger, &mut bench.ledger] {
            *ledger.sightings.entry(finding.root_cause()).or_default() += 1;
        }
        self.findings.push(finding);
        self.findings.last_mut().expect("it was just added")
    }
}

/// Whether this is an error that the machine raises when it runs out of memory or stack.
fn vm_error(bench: &Bench, thrown: bytebound_vm::Value) -> bool {
    let name = bench.builder.vm.class_name(thrown);
    matches!(&*name, "java/lang/OutOfMemoryError" | "java/lang/StackOverflowError")
}

/// The pieces of text that the last run read between two visits of one place.
fn pieces(builder: &Builder) -> Vec<(usize, Range<usize>)> {
    let (trace, mut pieces) = (&builder.vm.trace, Vec::new());
    let mut last = FxHashMap::<(u32, i64), Leaf>::default();
    for decision in trace.decisions.iter().rev().take(400) {
        let (term, outcome) = match &decision.test {
            Test::Compare(held, term, _) => (*term, *held as i64),
            Test::Switch(term, _) => (*term, trace.node(*term).value),
            _ => continue,
        };
        let Some(&leaf) = solve::leaves(trace, term, 1).first() else { continue };
        let leaf = builder.leaves[leaf as usize];
        if let Some(later) = last.insert((decision.site, outcome), leaf)
            && later.node == leaf.node
            && later.offset > leaf.offset
            && !pieces.contains(&(leaf.node, leaf.offset..later.offset))
        {
            pieces.push((leaf.node, leaf.offset..later.offset));
        }
    }
    // Single units are tried anyway.
    pieces.sort_by_key(|(_, piece)| piece.len() == 1);
    pieces.truncate(MAX_PIECES);
    pieces
}
