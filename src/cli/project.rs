//! The command line joined with the configuration file.

use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};

use bytebound::report::ExtendedReport;
use bytebound::{Analyzer, Config, Options};
use bytebound_frontend::{Jdk, files_of};

use super::arguments::Common;
use super::messages::{error, help, warning};
use super::outcome::{Failure, Status};
use super::output::{Output, Role, leads_to};
use super::progress;

pub struct Project<'c> {
    common: &'c Common,
    pub config: Config,
    config_file: Option<&'c Path>,
    /// Those of the command line, or else those of the file.
    pub inputs: Vec<PathBuf>,
    /// What the command line gives takes precedence.
    pub options: Options,
}

impl<'c> Project<'c> {
    pub fn load(common: &'c Common, options: &Options) -> Result<Project<'c>, Failure> {
        let found = Some(Path::new(Config::FILE_NAME)).filter(|p| !common.no_config && p.exists());
        let config_file = common.config.as_deref().or(found);
        let config = config_file.map(Config::read).transpose()?;
        let (config, mut options) = (config.unwrap_or_default(), options.clone());
        options.classpath.extend_from_slice(&config.classpath);
        options.contracts.splice(..0, config.contracts.clone());
        options.dear.extend_from_slice(&config.dear);
        options.amortized.extend_from_slice(&config.amortized);
        options.world = common.world().or(config.world).unwrap_or_default();
        let inputs = if common.inputs.is_empty() { &config.inputs } else { &common.inputs };
        match inputs.clone() {
            inputs if inputs.is_empty() => Err(Failure::NoInput),
            inputs => Ok(Project { common, config, config_file, inputs, options }),
        }
    }

    /// Reads the inputs, and makes sure that the report can be written.
    pub fn open(&self) -> Result<(ManuallyDrop<Analyzer>, Output), Failure> {
        Ok((self.analyzer(&self.inputs)?, self.output()?))
    }

    /// The analyzer is never dropped: the end of the process frees a large jar much faster.
    pub fn analyzer(&self, inputs: &[PathBuf]) -> Result<ManuallyDrop<Analyzer>, Failure> {
        let analyzer = Analyzer::open(inputs, &self.options)?;
        for error in analyzer.errors() {
            warning(&format!("skipping {}: {}", error.input, error.message));
        }
        analyzer.warnings().iter().for_each(|text| warning(text));
        Ok(ManuallyDrop::new(analyzer))
    }

    pub fn output(&self) -> Result<Output, Failure> {
        self.output_sparing(&|_| None)
    }

    /// `other` knows the files that the command reads besides those of the project.
    pub fn output_sparing(&self, other: &Role) -> Result<Output, Failure> {
        match &self.common.output {
            Some(path) => Output::file(path, &|file| self.role(file).or_else(|| other(file))),
            None => Ok(Output::standard()),
        }
    }

    fn role(&self, file: &Path) -> Option<&'static str> {
        let code = |paths: &[PathBuf]| paths.iter().flat_map(|path| files_of(path)).collect();
        let roles: [(_, Vec<PathBuf>); 5] = [
            ("one of the inputs", code(&self.inputs)),
            ("on the classpath", code(&self.options.classpath)),
            ("a file of contracts", self.options.contracts.clone()),
            ("the configuration", self.config_file.into_iter().map(Path::to_owned).collect()),
            ("part of the JDK", Jdk::locate().map(|jdk| jdk.files()).unwrap_or_default()),
        ];
        let mut roles = roles.into_iter();
        roles.find(|(_, paths)| paths.iter().any(|path| leads_to(path, file))).map(|(role, _)| role)
    }

    /// A gate must not pass code that it could not read. Says so if it has to fail.
    pub fn status_of_reading(&self, has_unreadable_input: bool) -> Status {
        if !has_unreadable_input || self.common.allow_unreadable {
            return Status::Clean;
        }
        error("some of the inputs could not be read, so the report is incomplete");
        help("--allow-unreadable judges the rest alone");
        Status::Mistake
    }

    pub fn report(&self, analyzer: &Analyzer, bounds: bool) -> Result<ExtendedReport, Failure> {
        let analyse =
            || if bounds { analyzer.bounds_extended() } else { analyzer.check_extended() };
        Ok(progress::shown(&self.options.progress, analyse)?)
    }
}
