//! Runs the commands that the README and the manual show in `sh` blocks.
//!
//! They run in order, in a folder that holds `samples/` and its classes in `target/samples`.
//! Commands for a reader's own files belong in blocks of another language, such as `console`.
#![cfg(unix)]

use std::os::unix::fs::symlink;
use std::path::Path;
use std::process::Command;
use std::{env, fs};

use tempfile::TempDir;

use crate::support::{Outcome, SAMPLES, files};

fn commands(page: &str) -> Vec<String> {
    let blocks = page.split("```sh\n").skip(1).filter_map(|rest| rest.split("```").next());
    let script = blocks.collect::<String>().replace("\\\n", " ");
    script.lines().map(str::to_owned).collect()
}

#[test]
fn the_commands_that_are_shown_run() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let binaries = Path::new(env!("CARGO_BIN_EXE_bytebound")).parent().unwrap();
    let search_path = format!("{}:{}", binaries.display(), env::var("PATH").unwrap());
    for page in ["", "docs"].into_iter().flat_map(|folder| files(folder, "md")) {
        let folder = TempDir::new().unwrap();
        fs::create_dir(folder.path().join("target")).unwrap();
        symlink(&*SAMPLES, folder.path().join("target/samples")).unwrap();
        symlink(root.join("samples"), folder.path().join("samples")).unwrap();
        let commands = commands(&fs::read_to_string(&page).unwrap());
        assert!(!commands.is_empty() || !page.ends_with("README.md"), "the README shows none");
        for line in commands {
            let mut shell = Command::new("bash");
            shell.args(["-o", "pipefail", "-c", &line]).env("PATH", &search_path);
            let outcome = Outcome::of(shell.current_dir(&folder));
            let has_run = outcome.status <= 1 && !outcome.stderr.contains("error");
            assert!(has_run, "{}: {line}\n{outcome:#?}", page.display());
        }
    }
}
