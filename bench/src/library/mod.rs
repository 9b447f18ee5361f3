//! Holds the bounds of a library's methods against counted runs on generated arguments.

mod select;

use std::collections::BTreeMap;
use std::fs;
use std::path::PathBuf;

use bytebound_frontend::class::Type;
use bytebound_frontend::{Classes, MethodId};
use bytebound_measure::{
    Call, Claim, Comparison, Ending, Pattern, Profile, Profiler, Resource, Settings, Standing,
    generate,
};
use bytebound_report::{MethodReport, json};
use fastrand::Rng;
use serde_json::{Value, json};

use crate::table::{self, median};

/// The instructions after which a run is stopped.
const LIMIT: u64 = 2_000_000;
/// The greatest size of a generated argument.
const LARGEST: u32 = 48;

#[derive(clap::Args)]
pub struct Options {
    /// The jar of commons-lang3 or guava
    jar: PathBuf,
    /// What `bytebound bounds JAR --format json` wrote
    report: PathBuf,
    /// The calls of each method
    #[arg(long, default_value_t = 40)]
    runs: usize,
    #[arg(long, default_value_t = 0)]
    seed: u64,
}

struct Subject<'a> {
    id: MethodId,
    claim: Claim<'a>,
}

/// What the runs of one method showed.
struct Outcome {
    has_loop: bool,
    /// Whether some run is known to have met all conditions.
    is_checked: bool,
    /// The bound over the count, for each run that returned.
    ratios: Vec<f64>,
    runs: usize,
    /// Whether a count above the bound is a proven violation, if there was one.
    excess: Option<bool>,
}

/// Prints the results, and says whether no bound was refuted.
pub fn run(options: &Options) -> Result<bool, String> {
    let unreadable = |cause: String| format!("cannot read {}: {cause}", options.report.display());
    let text = fs::read_to_string(&options.report).map_err(|e| unreadable(e.to_string()))?;
    let report = json::read(&text).map_err(unreadable)?.report;
    let resource = Resource::named(&report.metric);
    let resource = resource.ok_or_else(|| format!("runs do not count {}", report.metric))?;
    let paths = vec![options.jar.clone()];
    let classes = bytebound_frontend::load(&paths, &[]).map_err(|e| e.to_string())?.classes;
    let reports: BTreeMap<&str, &MethodReport> =
        report.methods.iter().map(|m| (&*m.id, m)).collect();

    let (mut subjects, mut calls, mut open) = (Vec::new(), Vec::new(), 0);
    for id in classes.method_ids().filter(|&id| select::is_safe(&classes, id)) {
        let Some(method) = reports.get(&*classes.method(id).reference.to_string()) else {
            continue;
        };
        let Some(claim) = Claim::of(method, resource, report.ints) else { continue };
        let subject = Subject { id, claim };
        let Some(planned) = subject.plan(&classes, options) else { continue };
        if select::leaves_own_code_open(&classes, method) {
            open += 1;
        } else {
            calls.extend(planned);
            subjects.push(subject);
        }
    }
    if calls.is_empty() {
        return Err("the jar and the report share no method that is known to be safe".to_owned());
    }
    // A small heap makes a call with a huge argument fail at once.
    let jvm_options = ["-Xmx256m", "-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1"].map(String::from);
    let jvm_options = jvm_options.to_vec();
    let settings =
        Settings { paths, limit: Some(LIMIT), fold: true, jvm_options, ..Settings::default() };
    let profiles =
        Profiler::new(&classes, &calls).run(&calls, &settings).map_err(|e| e.to_string())?;
    let runs = subjects.iter().zip(profiles.chunks(options.runs));
    let mut outcomes: Vec<_> = runs.map(|(s, runs)| s.judge(runs, resource, &reports)).collect();
    outcomes.retain(|outcome| outcome.runs > 0);
    print!("{}", summary(&outcomes));
    let on_objects =
        subjects.iter().filter(|own| !classes.method(own.id).access.is_static()).count();
    println!(
        "{on_objects} of the {} methods that were called are instance methods",
        subjects.len()
    );
    println!("{open} more methods have a bound that leaves open the cost of code in the jar");
    Ok(outcomes.iter().all(|outcome| outcome.excess != Some(true)))
}

impl Subject<'_> {
    /// None if a parameter's type cannot be generated.
    fn plan(&self, classes: &Classes, options: &Options) -> Option<Vec<Call>> {
        let mut rng = Rng::with_seed(options.seed ^ (self.id.index() as u64) << 32);
        let params = &classes.method(self.id).reference.signature.params;
        let call = |round| {
            let args = params.iter().map(|ty| argument(classes, ty, round, &mut rng));
            let args = args.collect::<Option<_>>()?;
            let receiver = match classes.method(self.id).access.is_static() {
                true => None,
                false => Some(receiver(classes, self.id, round, &mut rng)?),
            };
            Some(Call { method: self.id, receiver, args, sizes: self.claim.sizes() })
        };
        (0..options.runs).map(call).collect()
    }

    /// Prints the smallest run that is above the bound, if there is one.
    fn judge(
        &self,
        profiles: &[Profile],
        resource: Resource,
        reports: &BTreeMap<&str, &MethodReport>,
    ) -> Outcome {
        let made = profiles.iter().filter(|profile| profile.ending != Ending::Refused);
        let mut runs: Vec<(&Profile, Comparison)> =
            made.map(|p| (p, self.claim.judge(p))).collect();
        runs.retain(|(_, bound)| bound.value.is_some() && bound.conditions != Standing::Failed);
        let above = runs.iter().filter(|(_, bound)| bound.exceeded);
        let above = above.map(|(profile, bound)| {
            (Value::from(profile.args.clone()).to_string(), profile, bound)
        });
        let worst = above.min_by_key(|(args, _, bound)| (bound.conditions, args.len()));
        if let Some((args, profile, bound)) = &worst {
            let (count, value) = (profile.count(resource), bound.value.as_deref().unwrap_or(""));
            println!("{} on {args}: {count} > {value} = {}", profile.method, bound.expr);
            bound.unchecked.iter().for_each(|text| println!("    not checked: {text}"));
        }
        let mut entered = runs.iter().flat_map(|(profile, _)| &profile.tree);
        let returned = runs.iter().filter(|(profile, _)| profile.ending == Ending::Returned);
        Outcome {
            has_loop: entered.any(|c| reports.get(&*c.method).is_some_and(|m| !m.loops.is_empty())),
            is_checked: runs.iter().any(|(_, bound)| bound.conditions == Standing::Held),
            ratios: returned.filter_map(|(_, bound)| bound.ratio).collect(),
            runs: runs.len(),
            excess: worst.map(|(_, _, bound)| bound.is_violation()),
        }
    }
}

/// An object of the method's class, made by one of its public constructors.
fn receiver(classes: &Classes, method: MethodId, round: usize, rng: &mut Rng) -> Option<Value> {
    let class = classes.class(classes.owner(method));
    let constructors = class
        .methods
        .iter()
        .filter(|own| &*own.reference.name == "<init>" && own.access.is_public());
    let made = constructors.filter_map(|constructor| {
        let signature = &constructor.reference.signature;
        let args = signature.params.iter().map(|ty| argument(classes, ty, round % 3, rng));
        let args: Value = args.collect::<Option<_>>()?;
        Some(json!({ "class": class.name.replace('/', "."), "constructor": &*signature.descriptor, "args": args }))
    });
    let made: Vec<Value> = made.collect();
    rng.choice(made)
}

/// Rounds take turns: small values, large ones, a mixture, and a mixture with nulls and extremes.
fn argument(classes: &Classes, ty: &Type, round: usize, rng: &mut Rng) -> Option<Value> {
    let is_large = round % 4 == 1 || round % 4 > 1 && rng.bool();
    let size = if is_large { rng.u32(LARGEST / 2..=LARGEST) } else { rng.u32(..4) };
    let value = generate(classes, ty, size, rng.choice(Pattern::ALL)?, rng)?;
    if round % 4 < 3 || rng.u8(..3) > 0 {
        return Some(value);
    }
    Some(match (ty, ty.range()) {
        (Type::Reference(_), _) => Value::Null,
        (Type::Boolean, _) | (_, None) => value,
        (_, Some((least, greatest))) => rng.choice([least, least.max(-1), greatest])?.into(),
    })
}

fn summary(outcomes: &[Outcome]) -> String {
    let header =
        ["methods", "tried", "all conditions seen", "runs", "violated", "above, unchecked"];
    let mut rows = vec![header.map(String::from).to_vec()];
    rows[0].extend(["median ratio", "median least ratio"].map(String::from));
    for (name, needs_loop) in [("all", false), ("that entered code with loops", true)] {
        let group = outcomes.iter().filter(|outcome| outcome.has_loop || !needs_loop);
        let count =
            |test: fn(&Outcome) -> bool| group.clone().filter(|o| test(o)).count().to_string();
        let typical = group.clone().filter_map(|outcome| median(outcome.ratios.clone()));
        let least = group.clone().filter_map(|o| o.ratios.iter().copied().reduce(f64::min));
        let shown = |ratios| median(ratios).map_or("-".to_owned(), |ratio| format!("{ratio:.2}"));
        rows.push(vec![
            name.to_owned(),
            count(|_| true),
            count(|outcome| outcome.is_checked),
            group.clone().map(|outcome| outcome.runs).sum::<usize>().to_string(),
            count(|outcome| outcome.excess == Some(true)),
            count(|outcome| outcome.excess == Some(false)),
            shown(typical.collect()),
            shown(least.collect()),
        ]);
    }
    table::render(&rows)
}
