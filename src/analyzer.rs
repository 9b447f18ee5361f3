//! From files and options to reports.

use std::convert::Infallible;
use std::fs;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use bytebound_abstract::Contracts;
use bytebound_frontend::{Classes, LoadError, Loaded, MethodId};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::absent;
use crate::analysis::{self, Settings, Stage};
use crate::cache::{Cache, CacheUse};
use crate::report::{
    AmortizedCost, Audit, ExtendedReport, ExtendedVerification, InputError, Ints, MethodDetails,
    MethodReport, MethodVerification, Report, SCHEMA, Verification, World,
};
use crate::timings::Work;
use crate::{Error, Metric, Progress, Sizes, deliberate, encoding, misspelt, select};

/// What to analyse, and under which assumptions. Start from [`Options::default`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Jars and folders whose code is analysed when it is called, but is not reported.
    pub classpath: Vec<PathBuf>,
    /// Jars and folders of the project's other modules. They are not reported either, but count as
    /// the project's own code: a gate holds a change in them against the methods that call it.
    pub modules: Vec<PathBuf>,
    /// Files of contracts for code that is absent. They take precedence over those of the JDK.
    pub contracts: Vec<PathBuf>,
    /// Globs that select the methods to report, such as `Sort.quick`, `com.acme.*` or a full id.
    /// With none, every method that has code is reported.
    pub methods: Vec<String>,
    /// Analyse one whole program, class initialisers included. It starts at the one method that
    /// `methods` selects, else in the manifest's `Main-Class`, else at the only `main`.
    pub whole_program: bool,
    /// Whether integers wrap. Those of a transition system never do.
    pub ints: Ints,
    /// Whether code that was not read may override or implement the code that was.
    pub world: World,
    /// What bounds count. A transition system takes only the default, and counts its transitions.
    pub metric: Metric,
    /// The sizes at which each bound is also evaluated.
    pub at: Option<Sizes>,
    /// Globs for the boolean static fields and parameters that are configuration options, such as
    /// `Config.*`. A method that they affect gets a result for each group of their settings.
    pub switches: Vec<String>,
    /// Whether each bound on instructions gets a family of inputs that comes close to it. The code
    /// then runs in an interpreter, which needs an installed JDK.
    pub worst_case: bool,
    /// Globs for the calls that are dear, such as `*Repository.*`. A report lists those that are
    /// made in loops.
    pub dear: Vec<String>,
    /// The promises that [`Analyzer::verify`] checks besides those of annotations.
    pub amortized: Vec<crate::AmortizedPromise>,
    /// The number of threads; by default one for each core. It has no effect on the results.
    pub jobs: Option<NonZeroUsize>,
    /// A folder in which results are kept for later runs. It has no effect on the results, and
    /// several runs may use it at once.
    pub cache: Option<PathBuf>,
    /// The most bytes that stay in that folder; by default 1 GiB.
    pub cache_limit: Option<u64>,
    /// Counts the work as it is done. Keep a clone to watch it from another thread.
    pub progress: Progress,
    /// For `--domain` and the benchmarks. It is not part of the stable API.
    #[doc(hidden)]
    pub backend: bytebound_fixpoint::Backend,
}

/// Inputs that have been read, ready to be asked about.
#[derive(Debug)]
pub struct Analyzer {
    classes: Classes,
    contracts: Arc<Contracts>,
    selected: Vec<MethodId>,
    systems: Vec<KoatInput>,
    errors: Vec<InputError>,
    has_unreadable_input: bool,
    warnings: Vec<String>,
    options: Options,
    cache: Option<Arc<Cache>>,
}

/// An integer transition system.
#[derive(Debug)]
struct KoatInput {
    path: PathBuf,
    text: String,
}

impl Analyzer {
    /// Reads the inputs: jars, wars, jmods, class files, folders of classes, JDK homes, and transition
    /// systems in files that end in `.koat`. No code of theirs runs on a JVM.
    pub fn open(inputs: &[impl AsRef<Path>], options: &Options) -> Result<Analyzer, Error> {
        let paths = inputs.iter().map(|input| input.as_ref().to_owned());
        let (systems, bytecode): (Vec<_>, Vec<_>) =
            paths.partition(|path| KoatInput::is_named(path));
        let systems = systems.into_iter().map(KoatInput::read).collect::<Result<Vec<_>, _>>()?;
        if let Some(system) = systems.first().filter(|_| options.metric != Metric::default()) {
            return Err(Error::NoSuchMetric { input: system.path.clone() });
        }
        let project = [&bytecode[..], &options.modules].concat();
        let open_cache = |folder: &PathBuf| {
            let unusable = |error| format!("{} cannot serve as a cache: {error}", folder.display());
            Cache::open(folder, project.clone(), options).map(Arc::new).map_err(unusable)
        };
        let cache = options.cache.as_ref().map(open_cache).transpose();
        let indices = cache.as_ref().ok().and_then(Option::as_deref);
        let Loaded { mut classes, main_class, errors, mut warnings } =
            load(&project, options, indices)?;
        // The modules are loaded as inputs, so the methods to report are picked without them.
        let alone = Options { jobs: options.jobs, ..Options::default() };
        let own =
            (!options.modules.is_empty()).then(|| load(&bytecode, &alone, indices)).transpose()?;
        let own = own.as_ref().map_or(&classes, |own| &own.classes);
        let has_classes = own.class_ids().any(|class| own.is_input(class));
        if !has_classes && systems.is_empty() {
            return Err(errors.into_iter().next().map_or(Error::NoClasses, |error| {
                Error::Unreadable { input: error.input.into(), cause: error.message }
            }));
        }
        let selected = match options.whole_program && has_classes {
            true => vec![select::entry(own, &options.methods, main_class.as_deref())?],
            false => select::matching(own, &options.methods)?,
        };
        let selected = select::renumbered(selected, own, &classes);
        classes.set_whole_program(options.whole_program);
        let (contracts, unmatched) = match has_classes {
            true => absent::contracts(&options.contracts, &classes)?,
            false => Default::default(),
        };
        warnings.extend(unmatched);
        warnings.extend(absent::complete(&mut classes, &contracts));
        warnings.extend(misspelt::metric(&classes, &options.metric.0));
        warnings.extend(cache.as_ref().err().cloned());
        warnings.extend(options.dear.iter().filter_map(|glob| misspelt::dear(&classes, glob)));
        let has_unreadable_input = errors.iter().any(|error| !error.is_library);
        let errors = errors.into_iter().map(|e| InputError { input: e.input, message: e.message });
        let ints = if has_classes { options.ints } else { Ints::Math };
        Ok(Analyzer {
            classes,
            contracts: Arc::new(contracts),
            selected,
            systems,
            errors: errors.collect(),
            has_unreadable_input,
            warnings,
            options: Options { ints, ..options.clone() },
            cache: cache.unwrap_or_default(),
        })
    }

    /// What is odd about the inputs, such as a class that is defined twice.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The class files that could not be read. Each report lists them too.
    pub fn errors(&self) -> &[InputError] {
        &self.errors
    }

    /// Whether one of the [errors](Analyzer::errors) is in the inputs, and not on the classpath.
    /// Reports then lack methods, so one without findings does not show that all is well.
    pub fn has_unreadable_input(&self) -> bool {
        self.has_unreadable_input
    }

    /// What is odd about the annotations that [`Analyzer::verify`] checks.
    pub fn annotation_warnings(&self) -> Vec<String> {
        let mut warnings = misspelt::annotated_metrics(&self.classes, &self.selected);
        warnings.extend(misspelt::promises(&self.classes, &self.options.amortized));
        warnings
    }

    /// How many methods are selected. A transition system is not one.
    pub fn method_count(&self) -> usize {
        self.selected.len()
    }

    /// What [`Options::cache`] has spared it so far.
    pub fn cache_use(&self) -> CacheUse {
        self.cache.as_ref().map(|cache| cache.usage()).unwrap_or_default()
    }

    /// A verdict on the termination of each selected method. Fails on a malformed transition system.
    pub fn check(&self) -> Result<Report, Error> {
        Ok(self.check_extended()?.report)
    }

    /// As [`Analyzer::check`], with all that the JSON report holds.
    pub fn check_extended(&self) -> Result<ExtendedReport, Error> {
        self.report(&self.settings(false))
    }

    /// As [`Analyzer::check`], with a bound on what each method costs under [`Options::metric`].
    pub fn bounds(&self) -> Result<Report, Error> {
        Ok(self.bounds_extended()?.report)
    }

    /// As [`Analyzer::bounds`], with all that the JSON report holds, such as partial bounds.
    pub fn bounds_extended(&self) -> Result<ExtendedReport, Error> {
        self.report(&self.settings(true))
    }

    /// Holds each selected method that has a `@Requires`, `@Ensures`, `@Invariant`, `@Bound` or
    /// `@Amortized` to it. The annotations name the metrics.
    pub fn verify(&self) -> Verification {
        self.verify_extended().verification
    }

    /// As [`Analyzer::verify`], with all that the JSON report holds.
    pub fn verify_extended(&self) -> ExtendedVerification {
        let (verify, promises) = (|| self.verify_methods(&self.selected), &self.options.amortized);
        let Ok(results) = self.cached(("verify", promises), || Ok::<_, Infallible>(verify()));
        let methods = results.iter().map(|(method, _)| method.clone()).collect();
        let verification = Verification { schema: SCHEMA, methods, errors: self.errors.clone() };
        let mut extended = ExtendedVerification::from(verification);
        let priced = results.into_iter().filter(|(_, costs)| !costs.is_empty());
        extended.amortized = priced.map(|(method, costs)| (method.id, costs)).collect();
        extended
    }

    /// Searches for inputs that make a selected public method hang, overflow the stack, exhaust the
    /// heap or slow down faster than linearly. `effort` multiplies the default budget. The code runs
    /// in an interpreter, which needs an installed JDK and reaches no file, socket or process.
    pub fn audit(&self, effort: f64) -> Result<Audit, Error> {
        if let Some(system) = self.systems.first() {
            let input = system.path.display();
            return Err(Error::Unauditable(format!(
                "{input} is a transition system, and no bytecode"
            )));
        }
        if !(effort.is_finite() && effort > 0.0) {
            return Err(Error::Unauditable(format!("an effort of {effort} is no positive number")));
        }
        let run = || crate::audit::run(&self.classes, &self.selected, &self.options, effort);
        let mut audit = self.cached(("audit", effort), run)?;
        audit.errors = self.errors.clone();
        Ok(audit)
    }

    /// The proof for each selected method in turn, or one stage of it. The text is for people to
    /// read, and its form may change in any release.
    pub fn explain(&self, stage: Option<Stage>) -> impl Iterator<Item = Result<String, Error>> {
        let method =
            move |&id| Ok(analysis::explain(&self.classes, id, &self.settings(true), stage));
        let system = move |system: &KoatInput| {
            analysis::explain_system(&system.text, &self.settings(true), stage)
                .map_err(|cause| system.malformed(cause))
        };
        self.selected.iter().map(method).chain(self.systems.iter().map(system))
    }

    pub(crate) fn selection(&self) -> (&Classes, &[MethodId]) {
        (&self.classes, &self.selected)
    }

    pub(crate) fn verify_methods(
        &self,
        methods: &[MethodId],
    ) -> Vec<(MethodVerification, Vec<AmortizedCost>)> {
        let settings = Settings { for_promises: true, ..self.settings(true) };
        crate::verify::verify(&self.classes, methods, &settings, &self.options.amortized)
    }

    pub(crate) fn options(&self) -> &Options {
        &self.options
    }

    pub(crate) fn cache(&self) -> Option<&Cache> {
        self.cache.as_deref()
    }

    fn settings(&self, bounds: bool) -> Settings {
        Settings {
            wrapping: self.options.ints == Ints::Jvm,
            whole_program: self.classes.is_whole_program(),
            closed_world: self.options.world == World::Closed,
            bounds,
            for_promises: false,
            contracts: self.contracts.clone(),
            metric: self.options.metric.0.clone(),
            options: self.options.switches.clone(),
            at: self.options.at.clone(),
            backend: self.options.backend,
            jobs: self.options.jobs.map(NonZeroUsize::get),
            progress: self.options.progress.clone(),
            cache: self.cache.clone(),
        }
    }

    fn cached<T: Serialize + DeserializeOwned + PartialEq, E>(
        &self,
        question: impl Serialize,
        find: impl FnOnce() -> Result<T, E>,
    ) -> Result<T, E> {
        match &self.cache {
            // These show a file that could not be read just now.
            Some(cache) => cache.answer((question, &self.errors, &self.warnings), find),
            None => find(),
        }
    }

    fn report(&self, settings: &Settings) -> Result<ExtendedReport, Error> {
        let unbounded = Settings { wrapping: false, ..settings.clone() };
        // The systems go first, so that a malformed one fails before a long analysis.
        let systems = self.systems.iter().map(|system| {
            analysis::analyse_system(&system.path.to_string_lossy(), &system.text, &unbounded)
                .map_err(|cause| system.malformed(cause))
        });
        let systems = systems.collect::<Result<Vec<_>, _>>()?;
        let (mut methods, details) =
            self.cached(("report", settings.bounds), || self.methods(settings))?;
        methods.extend(systems);
        let (metric, errors) = (settings.metric.to_string(), self.errors.clone());
        let report = Report { schema: SCHEMA, ints: self.options.ints, metric, methods, errors };
        let mut extended = ExtendedReport::from(report);
        extended.world = self.options.world;
        extended.version = Some(env!("CARGO_PKG_VERSION").to_owned());
        extended.dear = crate::breakdown::dear_globs(&self.options);
        extended.set_details(details);
        Ok(extended)
    }

    fn methods(
        &self,
        settings: &Settings,
    ) -> Result<(Vec<MethodReport>, Vec<MethodDetails>), Error> {
        let (mut methods, mut details): (Vec<_>, Vec<MethodDetails>) =
            crate::verify::analyse(&self.classes, &self.selected, settings).into_iter().unzip();
        // A verified specification may have given a full bound since.
        for (method, details) in methods.iter().zip(&mut details) {
            details.partial.take_if(|_| method.bound.is_some());
        }
        for (&id, details) in self.selected.iter().zip(&mut details) {
            details.generated = crate::generated::is_generated(&self.classes, id);
        }
        deliberate::accept_annotated(&self.classes, &self.selected, &mut methods);
        crate::audit::add_suspects(self, &methods, &mut details);
        if self.options.worst_case && settings.bounds {
            crate::audit::add_worst_cases(self, &mut methods, &mut details)?;
        }
        crate::fingerprint::add(&self.classes, &self.selected, &mut details);
        crate::breakdown::add(self, settings, &mut methods, &mut details);
        Ok((methods, details))
    }
}

impl KoatInput {
    fn is_named(path: &Path) -> bool {
        path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("koat")) && !path.is_dir()
    }

    fn read(path: PathBuf) -> Result<KoatInput, Error> {
        let text = encoding::read(&path, |text| Ok(text.to_owned()))?;
        Ok(KoatInput { path, text })
    }

    fn malformed(&self, cause: String) -> Error {
        Error::Unreadable { input: self.path.clone(), cause }
    }
}

fn load(inputs: &[PathBuf], options: &Options, cache: Option<&Cache>) -> Result<Loaded, Error> {
    // Maven puts a module's own classes on its classpath.
    let own: Vec<PathBuf> = inputs.iter().flat_map(fs::canonicalize).collect();
    let mut classpath = options.classpath.clone();
    classpath.retain(|entry| !fs::canonicalize(entry).is_ok_and(|entry| own.contains(&entry)));
    let load = || bytebound_frontend::load_with(inputs, &classpath, cache.map(|own| own as _));
    // The global pool starts its threads only for a large archive, but does not heed `jobs`.
    let pool = |jobs: NonZeroUsize| rayon::ThreadPoolBuilder::new().num_threads(jobs.get()).build();
    let loaded = options.progress.timed(Work::Reading, || match options.jobs.map(pool) {
        Some(Ok(pool)) => pool.install(load),
        _ => load(),
    });
    cache.inspect(|cache| cache.trim());
    loaded.map_err(|LoadError { input, cause }| Error::Unreadable { input, cause })
}
