//! The commands and their options, with the text of `--help`.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::{fs, io};

use bytebound::report::{Ints, Verdict};
use bytebound::{Metric, Options, Sizes, Stage, World};
use bytebound_fixpoint::Backend;
use bytebound_frontend::parse_classpath;
use clap::builder::{
    EnumValueParser, NonEmptyStringValueParser, RangedU64ValueParser, TypedValueParser,
};
use clap::{Args, Parser, Subcommand, ValueEnum};
use clap_complete::Shell;

/// Far more threads than cores only use up memory.
const MAX_JOBS: u64 = 1024;

const OVERVIEW: &str = "\
Examples:
  bytebound check app.jar                        Find the methods that can hang
  bytebound bounds target/classes                Bound what each method costs
  bytebound audit app.jar                        Find inputs that take it down
  bytebound explain app.jar --method Sort.quick  Show one proof
  bytebound diff old.jar new.jar                 List what became dearer or unproved

Exit status: 0 no finding, 1 findings, 2 wrong usage or unreadable input, 3 a fault of bytebound";

const CHECK_EXAMPLES: &str = "\
Verdicts:
  terminates   Proved to end on every input. Throwing is one way to end
  conditional  Proved to end where the listed conditions hold
  unknown      Not proved; the reason names the loop or call in the way
  diverges     Proved to run for ever on the input shown

Examples:
  bytebound check app.jar --classpath 'lib/*'
  bytebound check target/classes --method 'com.acme.*' --deny unknown
  bytebound check target/classes --baseline known.json --format sarif
  bytebound check program.jar --main --ints math --format termcomp";

const BOUNDS_EXAMPLES: &str = "\
A bound is a formula over the sizes at entry: nat(e) is max(e, 0), and len(a) is the length of a.
Compile with `javac -g` to see the names of parameters in it.

Examples:
  bytebound bounds target/classes --method Sort.quick
  bytebound bounds target/classes --method 'Sort.*' --worst-case
  bytebound bounds app.jar --metric heap-bytes --at 'n=10,len(a)=500'
  bytebound bounds app.jar --format json --output bounds.json
  bytebound bounds app.jar --sources src --format html --output report.html
  bytebound bounds system.koat --format termcomp";

const EXPLAIN_EXAMPLES: &str = "\
Examples:
  bytebound explain target/classes --method Sort.quick
  bytebound explain app.jar --main --stage invariants
  bytebound explain system.koat --stage equations";

const COMPLETIONS_EXAMPLES: &str = "\
Examples:
  bytebound completions bash > ~/.local/share/bash-completion/completions/bytebound
  bytebound completions fish > ~/.config/fish/completions/bytebound.fish";

/// Proves that JVM methods end, finds inputs on which they hang, and bounds what they cost
#[derive(Debug, Parser)]
#[command(name = "bytebound", version, after_help = OVERVIEW)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Debug, Subcommand)]
pub enum Command {
    /// Give each method a verdict on its termination
    #[command(after_help = CHECK_EXAMPLES)]
    Check {
        #[command(flatten)]
        common: Common,
        /// The mildest verdict that is a finding
        #[arg(long, value_name = "VERDICT", default_value = "diverges")]
        deny: Deny,
        /// A JSON report whose findings are known, so that only new ones fail
        #[arg(long, value_name = "REPORT")]
        baseline: Option<PathBuf>,
        #[command(flatten)]
        layout: Layout,
    },
    /// Give each method a verdict and an upper bound on its cost
    #[command(after_help = BOUNDS_EXAMPLES)]
    Bounds {
        #[command(flatten)]
        common: Common,
        #[command(flatten)]
        costs: Costs,
        /// Search for inputs that come close to each bound, and say whether its class is tight
        #[arg(long, conflicts_with = "main")]
        worst_case: bool,
        #[command(flatten)]
        layout: Layout,
    },
    /// Find inputs that make a public method hang, overflow the stack, exhaust the heap or crawl
    Audit(super::audit::Audit),
    /// Check annotated methods against their specifications
    Verify(super::verify::Verify),
    /// Write the Java sources of the annotations that `verify` reads
    Annotations(super::verify::Annotations),
    /// Show the proof for a method
    #[command(after_help = EXPLAIN_EXAMPLES)]
    Explain {
        #[command(flatten)]
        common: Common,
        #[command(flatten)]
        costs: Costs,
        /// Show this internal form instead
        #[arg(long)]
        stage: Option<StageName>,
        /// A folder or jar of source files, from which the loops and calls are quoted
        #[arg(long, value_name = "PATH")]
        sources: Vec<PathBuf>,
    },
    /// List what became dearer or stopped being proved between two versions
    Diff(super::diff::Diff),
    /// Run a method on a JVM and count its cost; the analysed code has all your rights
    Measure(super::measure::Measure),
    /// Print the script that completes commands in a shell
    #[command(after_help = COMPLETIONS_EXAMPLES)]
    Completions { shell: Shell },
}

/// The options of every command that reads classes.
#[derive(Debug, Args)]
pub struct Common {
    /// A jar, war, jmod, class file, folder of classes, JDK home, or .koat transition system
    /// [default: the `inputs` of bytebound.toml]
    #[arg(value_name = "INPUT")]
    pub inputs: Vec<PathBuf>,
    /// Code to analyse when it is called, but not to report; as for java, `dir/*` included
    #[arg(long, value_name = "PATH", alias = "class-path")]
    classpath: Vec<String>,
    /// A file that holds a classpath, for one that is too long for the command line
    #[arg(long, value_name = "FILE", value_parser = read_classpath)]
    classpath_file: Vec<String>,
    /// The classes of another module of the project: as --classpath, but a change in them can fail
    /// `diff` in their callers; may be repeated
    #[arg(long = "module", value_name = "PATH")]
    modules: Vec<PathBuf>,
    /// A file of contracts for code that is absent; may be repeated
    #[arg(long, value_name = "FILE")]
    contracts: Vec<PathBuf>,
    /// Calls that are dear in a loop: '*Repository.*'; may be repeated
    #[arg(long, value_name = "GLOB", value_parser = NonEmptyStringValueParser::new())]
    dear: Vec<String>,
    /// Report only these methods: Sort.quick, 'com.acme.*' or a full id; may be repeated
    #[arg(long = "method", value_name = "GLOB")]
    methods: Vec<String>,
    /// Analyse the whole program that starts in the manifest's Main-Class, or at --method
    #[arg(long)]
    main: bool,
    /// Whether integers wrap as on the JVM, or are unbounded
    #[arg(long, default_value = "jvm")]
    ints: IntsName,
    /// Which code can run besides the code that is read [default: the `world` of bytebound.toml, or
    /// open]
    #[arg(long)]
    world: Option<WorldName>,
    /// Boolean static fields or parameters whose settings to tell apart: 'Config.*'; may be repeated
    #[arg(long = "option", value_name = "GLOB", conflicts_with = "main")]
    switches: Vec<String>,
    /// The polyhedra that invariants are sought with; ppl needs a build with `--features ppl`
    #[arg(long, default_value = "builtin", value_parser = backend())]
    domain: Backend,
    /// The number of threads, which has no effect on the report [default: one for each core]
    #[arg(long, short, value_name = "N", value_parser = jobs())]
    jobs: Option<NonZeroUsize>,
    /// A folder in which to keep results for later runs, which has no effect on the report
    #[arg(long, value_name = "DIR")]
    cache: Option<PathBuf>,
    /// The most that the cache may hold; what was used longest ago goes first [default: 1024]
    #[arg(long, value_name = "MIB", requires = "cache")]
    cache_limit: Option<u32>,
    /// Write to this file, which is replaced only by a complete report
    #[arg(long, short, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// The configuration [default: bytebound.toml, if the current folder has one]
    #[arg(long, value_name = "FILE")]
    pub config: Option<PathBuf>,
    /// Read no configuration
    #[arg(long, conflicts_with = "config")]
    pub no_config: bool,
    /// Let check, audit, verify and diff pass though a class or folder among the inputs cannot be read
    #[arg(long)]
    pub allow_unreadable: bool,
    /// Exit with 2 after any warning
    #[arg(long)]
    pub deny_warnings: bool,
    /// Print the CPU time of each stage and of the dearest methods to standard error
    #[arg(long)]
    pub timings: bool,
    #[arg(skip)]
    pub progress: bytebound::Progress,
}

/// The options of the commands that bound costs.
#[derive(Debug, Args)]
pub struct Costs {
    /// What to count: instructions, allocations, heap-bytes, stack or calls:GLOB
    #[arg(long, default_value = "instructions")]
    metric: Metric,
    /// Also give each bound's value at these sizes: 'n=10,len(a)=500'
    #[arg(long, value_name = "SIZES")]
    at: Option<Sizes>,
}

/// How a report is written.
#[derive(Debug, Args)]
pub struct Layout {
    /// The form of the report; termcomp starts with the Termination Competition's answer
    #[arg(long, default_value = "text")]
    pub format: Format,
    /// In text, show every method with its ranking functions, and shorten nothing
    #[arg(long, short)]
    pub verbose: bool,
    /// A folder or jar of source code, to show loops from; may be repeated
    #[arg(long, value_name = "PATH")]
    pub sources: Vec<PathBuf>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Format {
    Text,
    Json,
    Sarif,
    Html,
    Termcomp,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
pub enum Deny {
    Diverges,
    Unknown,
    Conditional,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum IntsName {
    Jvm,
    Math,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum WorldName {
    /// A client may override or implement whatever it can see, as with a library
    Open,
    /// The inputs, the classpath and the JDK are all the code there is, as in an application
    Closed,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum DomainName {
    Builtin,
    Ppl,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
pub enum StageName {
    Rules,
    Abstract,
    Invariants,
    Transitions,
    Equations,
}

fn jobs() -> impl TypedValueParser<Value = NonZeroUsize> {
    RangedU64ValueParser::<usize>::new().range(1..=MAX_JOBS).try_map(NonZeroUsize::try_from)
}

fn read_classpath(file: &str) -> io::Result<String> {
    Ok(fs::read_to_string(file)?.trim_end_matches(['\r', '\n']).to_owned())
}

fn backend() -> impl TypedValueParser<Value = Backend> {
    EnumValueParser::new().try_map(|name| match name {
        DomainName::Builtin => Ok::<_, &str>(Backend::default()),
        #[cfg(feature = "ppl")]
        DomainName::Ppl => Ok(Backend::of::<bytebound_ppl::Ppl>()),
        #[cfg(not(feature = "ppl"))]
        DomainName::Ppl => Err("this build has no PPL; install bytebound with `--features ppl`"),
    })
}

impl Command {
    pub fn common(&self) -> Option<&Common> {
        match self {
            Command::Check { common, .. }
            | Command::Bounds { common, .. }
            | Command::Explain { common, .. } => Some(common),
            Command::Audit(audit) => Some(&audit.common),
            Command::Verify(verify) => Some(&verify.common),
            Command::Diff(diff) => Some(&diff.common),
            Command::Measure(measure) => Some(&measure.common),
            Command::Annotations(_) | Command::Completions { .. } => None,
        }
    }
}

impl Costs {
    pub fn options(&self, common: &Common) -> Options {
        let mut options = common.options();
        options.metric = self.metric.clone();
        options.at = self.at.clone();
        options
    }
}

impl Common {
    pub fn options(&self) -> Options {
        let mut options = Options::default();
        let classpaths = self.classpath.iter().chain(&self.classpath_file);
        options.classpath = classpaths.flat_map(|path| parse_classpath(path)).collect();
        // A JVM that runs the inputs needs them too.
        options.classpath.extend_from_slice(&self.modules);
        options.modules = self.modules.clone();
        options.contracts = self.contracts.clone();
        options.dear = self.dear.clone();
        options.methods = self.methods.clone();
        options.whole_program = self.main;
        options.ints = match self.ints {
            IntsName::Jvm => Ints::Jvm,
            IntsName::Math => Ints::Math,
        };
        options.switches = self.switches.clone();
        options.backend = self.domain;
        options.jobs = self.jobs;
        options.progress = self.progress.clone();
        options.cache = self.cache.clone();
        options.cache_limit = self.cache_limit.map(|mebibytes| u64::from(mebibytes) << 20);
        options
    }

    pub fn world(&self) -> Option<World> {
        self.world.map(|name| match name {
            WorldName::Open => World::Open,
            WorldName::Closed => World::Closed,
        })
    }

    /// Whether the options pick out methods, and do not leave them all.
    pub fn selects(&self) -> bool {
        self.main || !self.methods.is_empty()
    }
}

impl From<Deny> for Verdict {
    fn from(deny: Deny) -> Verdict {
        match deny {
            Deny::Diverges => Verdict::Diverges,
            Deny::Unknown => Verdict::Unknown,
            Deny::Conditional => Verdict::Conditional,
        }
    }
}

impl From<StageName> for Stage {
    fn from(name: StageName) -> Stage {
        match name {
            StageName::Rules => Stage::Rules,
            StageName::Abstract => Stage::Abstract,
            StageName::Invariants => Stage::Invariants,
            StageName::Transitions => Stage::Transitions,
            StageName::Equations => Stage::Equations,
        }
    }
}
