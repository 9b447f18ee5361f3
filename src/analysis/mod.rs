//! The driver: runs the stages on each method, callees first, and puts the results into words.

mod agreement;
pub mod amortize;
mod attempt;
mod call_graph;
mod cause;
mod ceilings;
mod configurations;
mod contents;
mod context;
mod cycle;
mod describe;
mod examine;
mod exit;
mod explain;
mod finding;
mod inlining;
mod known;
mod local;
mod narrator;
mod nests;
mod outline;
mod overflow;
mod precondition;
mod pricing;
mod prove;
mod question;
mod reach;
mod retry;
mod schedule;
mod shapes;
mod signs;
mod solved;
mod stages;
mod structures;
mod system;
mod trial;
mod witness;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use bytebound_abstract::{Contracts, Metric, World};
use bytebound_frontend::{Classes, MethodId, Recall};
use bytebound_report::{MethodDetails, MethodReport};

use crate::cache::{Cache, with_tasks};
use crate::timings::Work;
use call_graph::CallGraph;
pub use describe::{bound, condition, conditions, source};
pub use explain::explain;
pub use finding::Assumption;
use finding::Finding;
use known::Known;
use question::Task;
use schedule::in_parallel;
pub use stages::Stage;
pub use system::{analyse_system, explain_system};

/// The solvers recurse over nested loops and formulas, to depths that they limit.
const STACK_BYTES: usize = 64 << 20;

#[derive(Clone)]
pub struct Settings {
    pub wrapping: bool,
    pub whole_program: bool,
    /// Whether the code that was read, with the JDK, is all the code there is.
    pub closed_world: bool,
    /// Whether costs are bounded, or only termination is decided.
    pub bounds: bool,
    /// Whether a lower bound is worth a condition on overflow, since a promise is to be checked.
    pub for_promises: bool,
    pub metric: Metric,
    /// Globs for the boolean static fields and parameters whose settings are told apart.
    pub options: Vec<String>,
    pub at: Option<crate::Sizes>,
    pub contracts: Arc<Contracts>,
    pub backend: bytebound_fixpoint::Backend,
    pub jobs: Option<usize>,
    pub progress: crate::Progress,
    pub cache: Option<Arc<Cache>>,
}

/// One run over some methods and all that they depend on.
struct Analysis<'a> {
    world: World<'a>,
    settings: &'a Settings,
    graph: CallGraph,
    known: Known,
    recall: Option<&'a Recall<'a>>,
}

/// The results, in the order of `selected`.
pub fn analyse(
    classes: &Classes,
    selected: &[MethodId],
    settings: &Settings,
) -> Vec<(MethodReport, MethodDetails)> {
    let own = analyse_under_metric(classes, selected, settings);
    // The check of a promise shows no verdict.
    if settings.metric == Metric::Instructions || settings.for_promises {
        return own;
    }
    let default = Settings { metric: Metric::Instructions, at: None, ..settings.clone() };
    let both = analyse_under_metric(classes, selected, &default).into_iter().zip(own);
    both.map(|((default, _), own)| agreement::under_verdict_of(default, own)).collect()
}

fn analyse_under_metric(
    classes: &Classes,
    selected: &[MethodId],
    settings: &Settings,
) -> Vec<(MethodReport, MethodDetails)> {
    let work = |recall: Option<&Recall>| {
        in_pool(settings, selected.len(), || {
            let analysis = Analysis::run_with(classes, selected, settings, recall);
            let report = |method: &MethodId| {
                let timed = || analysis.timed_method(*method, || analysis.report(*method));
                let report = guarded(|| analysis.cached(*method, Task::Report, timed));
                settings.progress.advance();
                let failed = |fault| analysis.describe(*method, &Finding::fault(fault));
                report.unwrap_or_else(|fault| (failed(fault), MethodDetails::default()))
            };
            in_parallel(selected, report)
        })
    };
    with_tasks(settings.cache.as_deref(), classes, &settings.key(), work)
}

impl<'a> Analysis<'a> {
    fn run(classes: &'a Classes, selected: &[MethodId], settings: &'a Settings) -> Analysis<'a> {
        Analysis::run_with(classes, selected, settings, None)
    }

    fn run_with(
        classes: &'a Classes,
        selected: &[MethodId],
        settings: &'a Settings,
        recall: Option<&'a Recall<'a>>,
    ) -> Analysis<'a> {
        let world =
            World::new(classes, &settings.contracts, settings.wrapping, settings.metric.clone())
                .closed_if(settings.closed_world)
                .recalling(recall);
        let graph = if settings.whole_program {
            CallGraph::unconnected(selected)
        } else {
            settings.progress.timed(Work::CallGraph, || CallGraph::around(&world, selected))
        };
        settings.progress.expect(graph.method_count() + selected.len());
        let known = Known::new(classes.method_count());
        let mut analysis = Analysis { world, settings, graph, known, recall };
        analysis.graph.callees_first(|group| analysis.examine_group(group));
        analysis.run_trials(selected);
        analysis
    }

    fn finding(&self, method: MethodId) -> Option<&Finding> {
        self.known.finding(method)
    }

    fn report(&self, method: MethodId) -> (MethodReport, MethodDetails) {
        let in_context = self.in_context(method);
        let Some(finding) = in_context.as_ref().or(self.finding(method)) else {
            let skipped = Finding::fault("it was skipped".into());
            return (self.describe(method, &skipped), MethodDetails::default());
        };
        let mut report = self.describe_configured(method, finding);
        let details = self.add_local_answers(method, finding, &mut report);
        (report, details)
    }
}

/// Runs `work` with as many threads as are asked for and can be used.
fn in_pool<T: Send>(settings: &Settings, methods: usize, work: impl FnOnce() -> T + Send) -> T {
    let threads = if methods <= 1 { 1 } else { settings.jobs.unwrap_or(0) };
    match rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK_BYTES).build() {
        Ok(pool) => pool.install(work),
        Err(_) => work(),
    }
}

/// Turns a panic into its message, so that one method's fault costs no other result.
pub fn guarded<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|payload| {
        let text = payload.downcast_ref::<&str>().copied();
        text.or(payload.downcast_ref::<String>().map(String::as_str))
            .unwrap_or("a panic")
            .to_owned()
    })
}
