//! What the build plug-ins ask of the command line: other modules, and a classpath in a file.

use std::fs;
use std::process::Command;

use tempfile::TempDir;

use crate::support::{Outcome, compile_source};

const SOURCE: &str = "
    class Library { static int sum(int[] a) { int s = 0; for (int x : a) s += x; return s; } }
    class App { static int twice(int[] a) { return 2 * Library.sum(a); } }";

/// The class `App` is in `app`, and `Library` in `library`.
fn project() -> TempDir {
    let folder = compile_source("App", SOURCE);
    for (module, class) in [("app", "App.class"), ("library", "Library.class")] {
        fs::create_dir(folder.path().join(module)).unwrap();
        fs::rename(folder.path().join(class), folder.path().join(module).join(class)).unwrap();
    }
    folder
}

fn run(folder: &TempDir, words: &str) -> Outcome {
    let mut command = Command::new(env!("CARGO_BIN_EXE_bytebound"));
    Outcome::of(command.args(words.split(' ')).current_dir(folder))
}

#[test]
fn a_module_or_a_classpath_in_a_file_is_analysed_but_not_reported() {
    let folder = project();
    fs::write(folder.path().join("classpath.txt"), "library\r\n").unwrap();
    let expected = run(&folder, "bounds app --classpath library");
    assert!(expected.stdout.contains("O(len(a))") && !expected.stdout.contains("Library.<init>"));
    assert_eq!(run(&folder, "bounds app --module library"), expected);
    assert_eq!(run(&folder, "bounds app --classpath-file classpath.txt"), expected);

    fs::create_dir(folder.path().join("empty")).unwrap();
    for (words, cause) in [
        ("check app --classpath-file absent.txt", "absent.txt"),
        ("check app --module absent", "absent"),
        ("check app --module library --method Library.sum", "Library.sum"),
        ("check empty --module library", "class"),
    ] {
        let outcome = run(&folder, words);
        assert!(outcome.status == 2 && outcome.stderr.contains(cause), "{words}: {outcome:#?}");
    }
}
