//! The command line joined with the configuration file.

use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};

use bytebound::report::ExtendedReport;
use bytebound::{Analyzer, Config, Options};

use super::arguments::Common;
use super::messages::warning;
use super::outcome::Failure;
use super::output::Output;
use super::progress;

pub struct Project<'c> {
    common: &'c Common,
    pub config: Config,
    /// Those of the command line, or else those of the file.
    pub inputs: Vec<PathBuf>,
    /// What the command line gives takes precedence.
    pub options: Options,
}

impl<'c> Project<'c> {
    pub fn load(common: &'c Common, options: &Options) -> Result<Project<'c>, Failure> {
        let found = Some(Path::new(Config::FILE_NAME)).filter(|p| !common.no_config && p.exists());
        let config = common.config.as_deref().or(found).map(Config::read).transpose()?;
        let (config, mut options) = (config.unwrap_or_default(), options.clone());
        options.classpath.extend_from_slice(&config.classpath);
        options.contracts.splice(..0, config.contracts.clone());
        options.world = common.world().or(config.world).unwrap_or_default();
        let inputs = if common.inputs.is_empty() { &config.inputs } else { &common.inputs };
        match inputs.clone() {
            inputs if inputs.is_empty() => Err(Failure::NoInput),
            inputs => Ok(Project { common, config, inputs, options }),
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
        match &self.common.output {
            Some(path) => Output::file(path, &self.inputs),
            None => Ok(Output::standard()),
        }
    }

    pub fn report(&self, analyzer: &Analyzer, bounds: bool) -> Result<ExtendedReport, Failure> {
        let analyse =
            || if bounds { analyzer.bounds_extended() } else { analyzer.check_extended() };
        Ok(progress::shown(&self.options.progress, analyse)?)
    }
}
