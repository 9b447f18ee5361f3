//! A run never passes in silence on what it did not read or match, and never destroys what it reads.

use std::fs::{self, File};
use std::io::Write;
use std::path::PathBuf;
use std::process::Command;
use std::sync::LazyLock;

use tempfile::TempDir;
use zip::write::{SimpleFileOptions, ZipWriter};

use crate::support::{Outcome, compiled, sources};

static CLASSES: LazyLock<PathBuf> = LazyLock::new(|| compiled("tests/gates", &[]));

/// The class `Sound` is in `app`, and `Hangs` in `other`.
struct Folder(TempDir);

impl Folder {
    fn new() -> Folder {
        let folder = Folder(TempDir::new().unwrap());
        folder.write("app/Sound.class", class("Sound"));
        folder.write("other/Hangs.class", class("Hangs"));
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
    }

    fn jar(&self, name: &str, entries: &[(&str, &[u8])]) {
        let mut jar = ZipWriter::new(File::create(self.path(name)).unwrap());
        for (name, bytes) in entries {
            jar.start_file(*name, SimpleFileOptions::default()).unwrap();
            jar.write_all(bytes).unwrap();
        }
        jar.finish().unwrap();
    }

    fn run(&self, words: &str) -> Outcome {
        let mut command = Command::new(env!("CARGO_BIN_EXE_bytebound"));
        Outcome::of(command.args(words.split(' ')).current_dir(&self.0))
    }

    /// The warning changes neither the report nor, unless it is denied, the status.
    #[track_caller]
    fn assert_warns(&self, words: &str, warning: &str) {
        let (plain, denied) = (self.run(words), self.run(&format!("{words} --deny-warnings")));
        assert!(plain.stderr.contains(&format!("warning: {warning}")), "{plain:#?}");
        assert_eq!((plain.status, denied.status, denied.stdout), (0, 2, plain.stdout));
    }

    #[track_caller]
    fn assert_quiet(&self, words: &str) {
        let outcome = self.run(&format!("{words} --deny-warnings"));
        assert_eq!((outcome.status, &*outcome.stderr), (0, ""));
    }
}

fn class(name: &str) -> Vec<u8> {
    fs::read(CLASSES.join(format!("{name}.class"))).unwrap()
}

#[test]
fn an_unreadable_input_fails_a_gate_after_the_full_report() {
    let folder = Folder::new();
    folder.jar(
        "bad.jar",
        &[("Sound.class", &class("Sound")), ("Hangs.class", &class("Hangs")[..40])],
    );
    assert_eq!(folder.run("bounds bad.jar --format json --output bad.json").status, 0);
    for words in [
        "check bad.jar",
        "verify bad.jar",
        "diff app bad.jar",
        "diff bad.jar app",
        "diff app bad.json",
    ] {
        let failed = folder.run(words);
        let allowed = folder.run(&format!("{words} --allow-unreadable"));
        assert_eq!((failed.status, allowed.status), (2, 0), "{words}: {failed:#?}");
        assert!(!failed.stdout.is_empty() && failed.stdout == allowed.stdout, "{failed:#?}");
        assert!(failed.stderr.contains("bad.jar!/Hangs.class"), "{failed:#?}");
        assert!(failed.stderr.contains("--allow-unreadable"), "{failed:#?}");
    }
    assert_eq!(folder.run("check bad.jar other").status, 2);
    assert_eq!(folder.run("check bad.jar other --allow-unreadable").status, 1);
}

#[test]
fn an_unreadable_library_is_only_a_warning() {
    let folder = Folder::new();
    folder.write("lib/Hangs.class", &class("Hangs")[..40]);
    folder.assert_warns("check app --classpath lib", "skipping lib");
    let own = ("WEB-INF/classes/Sound.class", &class("Sound")[..]);
    folder.jar("app.war", &[own, ("WEB-INF/lib/bad.jar", b"junk")]);
    folder.assert_warns("check app.war", "skipping app.war!/WEB-INF/lib/bad.jar");
    // An archive that holds only archives has them as its inputs.
    let war = fs::read(folder.path("app.war")).unwrap();
    folder.jar("app.ear", &[("app.war", &war), ("bad.jar", b"junk")]);
    assert_eq!(folder.run("check app.ear").status, 2);
}

#[test]
fn a_glob_of_calls_that_matches_nothing_is_a_warning() {
    let folder = Folder::new();
    folder.assert_warns("bounds app --metric calls:Sound.cuont", "`calls:Sound.cuont` matches no");
    folder.assert_quiet("bounds app --metric calls:Sound.count");
    folder.assert_quiet("bounds app --metric calls:String.length");
}

#[test]
fn verify_warns_if_it_has_nothing_to_hold_the_code_to() {
    let folder = Folder::new();
    folder.assert_warns("verify app", "nothing is verified");
    let promise = |glob| {
        let source = format!(
            "class Promise {{ @bytebound.Bound(value = \"1\", metric = \"calls:{glob}\") \
             static void f() {{ g(); }} static void g() {{}} }}"
        );
        folder.write("Promise.java", source);
        let files = ["Promise.java", "bytebound/Bound.java"].map(|name| folder.path(name));
        crate::support::javac(&files, &folder.path("promised"), &[]).unwrap();
    };
    folder.run("annotations --output .");
    promise("Promise.h");
    folder.assert_warns("verify promised", "`calls:Promise.h` matches no method");
    promise("Promise.g");
    folder.assert_quiet("verify promised");
}

#[test]
fn reports_of_other_code_or_other_integers_are_a_warning() {
    let folder = Folder::new();
    folder.run("bounds other --format json --output other.json");
    folder.run("bounds app --ints math --format json --output math.json");
    folder.assert_warns("diff other.json app", "OLD and NEW have no method in common");
    folder.assert_warns("check app --baseline other.json", "the baseline and this run have no");
    folder.assert_warns("check app --baseline math.json", "the baseline is of `--ints math`");
    folder.assert_quiet("check app --baseline math.json --ints math");
    folder.assert_quiet("diff math.json app");
}

#[test]
fn a_contract_for_what_does_not_exist_is_a_warning() {
    let folder = Folder::new();
    folder.write("app/Client.class", class("Client"));
    let warnings = |contracts: &str| {
        folder.write("own.contracts", contracts);
        let said = folder.run("check app --contracts own.contracts").stderr;
        let own = said.lines().filter_map(|line| line.strip_prefix("warning: own.contracts: "));
        own.collect::<Vec<_>>().join("\n")
    };
    for (contracts, expected) in [
        ("class java.util.Lisst", "the JDK has no class java.util.Lisst"),
        ("class java.util.List\nmethod sise()I", "java.util.List has no method sise()I"),
        ("class java.util.List\nmethod get(J)I", "java.util.List has no method get(J)I"),
        ("class java.util.Stack\nmethod <init>(I)V", "java.util.Stack has no method <init>(I)V"),
        ("class Sound\nmethod cuont(*)", "Sound has no method cuont(*)"),
        ("class Abesnt\nmethod next()I", "no code that is read defines or uses a class Abesnt"),
        (
            "class Absent\nmethod nxet()I",
            "nothing calls Absent.nxet()I, and Absent.next()I has no contract",
        ),
        ("class Absent\nmethod next()I uncalled()V", ""),
        ("class Parent\nmethod next()I\nclass Absent extends Parent", ""),
        ("class java.util.List\nmethod stream(*) getClass(*) size()I", ""),
        ("class java.lang.Exception and subclasses\nmethod getErrorCode()I", ""),
        ("class []\nmethod clone(*)", ""),
    ] {
        assert_eq!(warnings(contracts), expected, "{contracts}");
    }
}

#[test]
fn the_output_never_replaces_a_file_that_the_run_reads() {
    let folder = Folder::new();
    folder.run("check app --format json --output known.json");
    folder.write("own.contracts", "# none");
    folder.write("bytebound.toml", "contracts = ['own.contracts']");
    folder.write("named.toml", "");
    folder.write("src/Gates.java", fs::read(&sources("tests/gates")[0]).unwrap());
    folder.jar("sources.jar", &[("Gates.java", b"")]);
    folder.jar("lib.jar", &[("Hangs.class", &class("Hangs"))]);
    for (words, file, role) in [
        ("check app", "app/Sound.class", "one of the inputs"),
        ("diff known.json app --format json", "known.json", "one of the inputs"),
        ("check app --classpath ./*", "lib.jar", "on the classpath"),
        ("verify app --classpath other", "app/../other/Hangs.class", "on the classpath"),
        ("explain app --method count", "own.contracts", "a file of contracts"),
        ("bounds app", "bytebound.toml", "the configuration"),
        ("bounds app --config named.toml", "named.toml", "the configuration"),
        ("bounds app --sources src", "src/Gates.java", "among the sources"),
        ("bounds app --sources sources.jar", "sources.jar", "among the sources"),
        ("check app --baseline known.json", "known.json", "the baseline"),
        ("check app --baseline known.json --format sarif", "./known.json", "the baseline"),
    ] {
        let before = fs::read(folder.path(file)).unwrap();
        let outcome = folder.run(&format!("{words} --output {file}"));
        assert!(outcome.stderr.contains(&format!("{file}: it is {role}")), "{outcome:#?}");
        assert_eq!((outcome.status, fs::read(folder.path(file)).unwrap()), (2, before));
    }
    // A report may lie among the classes or the sources, and be written again.
    for file in ["app/report.txt", "app/report.txt", "src/report.txt", "src/report.txt"] {
        folder.assert_quiet(&format!("check app --sources src --output {file}"));
    }
    let renew = "check app other --baseline known.json --format json --output known.json";
    assert_eq!([folder.run(renew).status, folder.run(renew).status], [1, 0]);
}

#[test]
#[cfg(unix)]
fn the_output_spares_a_class_that_a_link_leads_to() {
    let folder = Folder::new();
    folder.write("store/blob", class("Hangs"));
    std::os::unix::fs::symlink("../store/blob", folder.path("app/Hangs.class")).unwrap();
    assert_eq!(folder.run("check app --output store/blob").status, 2);
    assert_eq!(fs::read(folder.path("store/blob")).unwrap(), class("Hangs"));
}

#[test]
fn text_files_may_be_in_utf_16_and_end_their_lines_with_cr() {
    let folder = Folder::new();
    let system = "# counts down\n(GOAL COMPLEXITY)\n(STARTTERM (FUNCTIONSYMBOLS s))\n(VAR A)\n\
        (RULES\n s(A) -> f(A)\n f(A) -> f(A - 1) :|: A >= 1\n)\n";
    let units = || "\u{feff}".encode_utf16().chain(system.encode_utf16());
    let encodings: [Vec<u8>; 3] = [
        units().flat_map(u16::to_le_bytes).collect(),
        units().flat_map(u16::to_be_bytes).collect(),
        system.replace('\n', "\r").into(),
    ];
    for bytes in encodings {
        folder.write("down.koat", bytes);
        let outcome = folder.run("bounds down.koat --format termcomp");
        assert!(outcome.stdout.starts_with("WORST_CASE(?, O(n^1))"), "{outcome:#?}");
    }
    folder.write("bytebound.toml", "# a comment\rcontracts = ['own.contracts']\r");
    folder.write("own.contracts", "# a comment\rclass Sound\rmethod count(I)I\rensure x\r");
    assert!(folder.run("check app").stderr.contains("line 4: `ensure x` is not a clause"));

    let source = fs::read_to_string(&sources("tests/gates")[0]).unwrap();
    folder.write("src/Gates.java", source.replace('\n', "\r"));
    let shown = folder.run("check other --no-config --sources src").stdout;
    assert!(shown.contains("while (n > 0) n -= step;"), "{shown}");
}

#[test]
fn explain_escapes_control_characters_in_names() {
    let folder = Folder::new();
    let mut bytes = class("Sound");
    let at = bytes.windows(5).position(|part| part == b"count").unwrap();
    bytes[at..at + 5].copy_from_slice(b"c\x1b\r\tt");
    folder.write("app/Sound.class", bytes);
    let text = folder.run("explain app --method Sound.*").stdout;
    assert!(!text.contains(['\x1b', '\r']), "{text}");
    assert!(text.contains(r"Sound.c\u001b\u000d\u0009t(I)I: terminates"), "{text}");
}
