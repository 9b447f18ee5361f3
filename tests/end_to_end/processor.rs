//! The annotation processor, held against the parsers of `verify` on a corpus and mutations of it.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;
use std::process::Command;
use std::sync::LazyLock;

use bytebound::report::{Objection, Verification};
use bytebound_cost::{Formula, Limit};
use fastrand::Rng;
use tempfile::TempDir;

use crate::support::{self, Outcome, QUICK_JVM};

const MUTATIONS: usize = 60;

const ASSERTIONS: [(&str, &str); 14] = [
    ("Requires", "{ | | }"),
    ("Requires", "{ @arg p != null, @arg n == -1 | lseg(a, @arg p, null) | 2*a + b/3 - 1 }"),
    ("Requires", "exists x:ref, k:int. { | [(@arg p).next:ref -> x] * [@arg p.value -> k] | 0 }"),
    ("Requires", "{ | | 0 } || exists x:ref y:ref. { x == @arg p | [x.next->?] | }"),
    ("Requires", "{ | tree[left, right](1/2, @arg t), lseg[next](0, @arg p, null) | c }"),
    ("Requires", "{ | | a * nat(@arg n) + 2 * len(@arg items) }"),
    ("Requires", "{ | | nat(-2*@arg n + 3*len(@arg items) - 1) * nat (@arg n)/2 }"),
    ("Requires", "{ | | nat(@arg n)*nat(@arg n)*len(@arg items)*len(@arg items) * len }"),
    ("Requires", "{ | lseg([a, b], @arg p, null) * tree([0, 1, 2, 3], @arg t) | c }"),
    ("Requires", "exists l:ref. { | dlseg[left](1, @arg t, null, null, l) | 9223372036854775807 }"),
    ("Ensures", "{ @ret != @arg p | lseg([0, 1/2], @ret, null) | é }"),
    ("Ensures", "{ this != null | [(@this).first -> @ret] | 0 }"),
    ("Invariant", "{ | lseg(1, @var p, null) * lseg(0, @arg p, @var p) | nat(@var n) }"),
    ("Invariant", "exists x:long. { x == 0 | | 0 }"),
];

const FORMULAS: [&str; 12] = [
    "O(1)",
    "O(n log n)",
    "O(sqrt n log^2 n)",
    "O(n^16 log^31 n)",
    "EXP",
    "20 + 12*len(a) - -n/(3 - 1)",
    "8*nat(2*this.size - len( this.items ))",
    "max(1, min(n, 4), floor(n/2)) * ceil(log2(n + 1)) + sqrt(nodes(t))",
    "2^nat(n) + (3/2)^depth(p) + maxlen(rows)^2 + count(this.bits)",
    "len(orders[*].lines)*cost(\"a.B.c(I)V\") + orders[*].count",
    "len(result(\"a.B.all\").items) + result(\"a.B.read\")",
    "1_000/10 + Config.größe",
];

/// What a mutation puts in, between spaces.
const TOKENS: &str = "( ) [ ] { } | || , * + - / ^ . : \" @ ? -> == != 0 1 7 1.5 n x O log nat len nat( \
                      len( max( null this exists ref lseg tree dlseg @arg @ret @var é ² ٣ 𝑥 \t \u{a0} \u{1c}";

/// Rejections that rest on what names mean, which the processor leaves to `verify`.
const MEANINGS: [&str; 15] = [
    "has no parameter",
    "write the parameter as",
    "no `exists` declares",
    "is in scope at the loop",
    "nothing tells the class",
    "is not loaded",
    "has no field",
    "has the type",
    "is not a self-typed field",
    "of its own type",
    "of their own type",
    "a list has one link",
    "`nat` takes integers",
    "`len` takes an array",
    "the sum is not a 64-bit integer",
];

/// What `annotations --processor` writes, compiled in place.
static PACKAGE: LazyLock<TempDir> = LazyLock::new(|| {
    let folder = TempDir::new_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    assert_eq!(support::bytebound("annotations --processor --output", folder.path()).status, 0);
    let written = |name| support::sources(folder.path().join(name).to_str().unwrap());
    let options = ["--release", "8", "-Xlint:all,-options", "-Werror"];
    let sources = [written("bytebound"), written("bytebound/processor")].concat();
    support::javac(&sources, folder.path(), &options).unwrap_or_else(|said| panic!("{said}"));
    folder
});

/// Compiles `Subject.java` in the folder. javac finds the processor as a service.
fn javac(folder: &Path, options: &str) -> Outcome {
    let mut javac = Command::new("javac");
    javac.args(QUICK_JVM.map(|option| format!("-J{option}"))).arg("-J-Dfile.encoding=UTF-8");
    javac.arg("-cp").arg(PACKAGE.path()).args(["-encoding", "UTF-8", "-g", "-Xmaxerrs", "99999"]);
    Outcome::of(javac.args(options.split(' ')).arg("Subject.java").current_dir(folder))
}

/// Each text first, and then its mutations.
fn mutated(corpus: &[(&'static str, &str)]) -> Vec<(&'static str, String)> {
    let (mut rng, tokens) = (Rng::with_seed(0), TOKENS.split(' ').chain([" "]).collect::<Vec<_>>());
    let mut all: Vec<_> = corpus.iter().map(|(name, text)| (*name, text.to_string())).collect();
    for (name, text) in corpus.repeat(MUTATIONS) {
        let mut chars: Vec<char> = text.chars().collect();
        for _ in 0..rng.choice([1, 1, 1, 2]).unwrap() {
            let start = rng.usize(..=chars.len());
            let end = chars.len().min(start + rng.choice([0, 0, 1, 1, 2, 5]).unwrap());
            let put = match rng.u8(..4) {
                0 => Vec::new(),
                1 => chars[start..chars.len().min(start + 12)].to_vec(),
                _ => rng.choice(&tokens).unwrap().chars().collect(),
            };
            chars.splice(start..end, put);
        }
        all.push((name, chars.into_iter().collect()));
    }
    all
}

/// Writes a class in which line `n + 2` has case `n`, and gives what the processor says of each.
fn process(folder: &Path, cases: &[(&str, String)]) -> Vec<Option<String>> {
    let mut source =
        "import bytebound.*; class Subject { Node first; static class Node { int value; \
                      Node next; } static class Tree { Tree left, right; }\n"
            .to_owned();
    for (at, (name, text)) in cases.iter().enumerate() {
        let text = serde_json::to_string(text).unwrap();
        let head = format!("Node m{at}(Node p, Tree t, int n, int[] items)");
        source += &match *name {
            "Potential" => format!("@Potential({text}) class C{at} {{}}\n"),
            "Invariant" => format!(
                "@Invariant(id = 1, value = {text}) {head} {{ Loop.invariant(1); \
                 while (p != null) p = p.next; return p; }}\n"
            ),
            _ => format!("@{name}({text}) {head} {{ return null; }}\n"),
        };
    }
    fs::write(folder.join("Subject.java"), source + "}\n").unwrap();
    let said = javac(folder, "-proc:only").stderr;
    let errors = said.lines().filter_map(|line| line.strip_prefix("Subject.java:"));
    let errors = errors.map(|line| line.split_once(": error: ").expect(line));
    let mut errors: BTreeMap<usize, &str> =
        errors.map(|(line, message)| (line.parse().unwrap(), message)).collect();
    (0..cases.len()).map(|at| errors.remove(&(at + 2)).map(String::from)).collect()
}

#[test]
fn formulas_are_read_as_verify_reads_them() {
    let mut corpus: Vec<_> = FORMULAS.iter().map(|text| ("Bound", *text)).collect();
    corpus
        .extend(FORMULAS[5..9].iter().flat_map(|text| [("Amortized", *text), ("Potential", text)]));
    let mut cases = mutated(&corpus);
    let deep = |depth| format!("{}1{}", "(".repeat(depth), ")".repeat(depth));
    cases.extend([("Bound", deep(63)), ("Bound", deep(64)), ("Potential", "O(1)".to_owned())]);
    let said = process(TempDir::new().unwrap().path(), &cases);
    assert!(said[..corpus.len()].iter().all(Option::is_none), "{:?}", &said[..corpus.len()]);
    for ((name, text), said) in cases.iter().zip(&said) {
        let error = if *name == "Potential" {
            Formula::parse(text).err()
        } else {
            Limit::parse(text).err()
        };
        let expected =
            error.map(|own| format!("in @{name} at column {}, {}", own.column, own.problem));
        assert_eq!(*said, expected, "{text:?}");
    }
    let refused = said.iter().flatten().count();
    assert!(refused >= 500 && cases.len() - refused >= 100, "{refused} are refused");
}

#[test]
fn assertions_are_read_as_verify_reads_them() {
    let (folder, mut cases) = (TempDir::new().unwrap(), mutated(&ASSERTIONS));
    let long = |facts| format!("{{ {} | | 0 }}", vec!["0 == 0"; facts].join(", "));
    cases.extend([("Requires", long(256)), ("Requires", long(257))]);
    let said = process(folder.path(), &cases);
    assert_eq!(javac(folder.path(), "-proc:none").status, 0);
    let outcome = support::bytebound("verify --format json", folder.path());
    let report: Verification = serde_json::from_str(&outcome.stdout).unwrap();
    let (mut accepted, mut refused) = (0, 0);
    for (at, ((_, text), said)) in cases.iter().zip(said).enumerate() {
        let id = format!("Subject.m{at}(");
        let method = report.methods.iter().find(|method| method.id.starts_with(&id)).unwrap();
        let is_syntax = matches!(method.objection, Some(Objection::Syntax { .. }));
        let expected = method.reason.clone().filter(|_| is_syntax);
        assert!(at >= ASSERTIONS.len() || expected.is_none(), "{text}: {expected:?}");
        // `verify` stops at such a mistake, so it says nothing of the rest.
        if !expected.iter().any(|reason| MEANINGS.iter().any(|own| reason.contains(own))) {
            assert_eq!(said, expected, "{text:?}");
            *if said.is_some() { &mut refused } else { &mut accepted } += 1;
        }
    }
    assert!(refused >= 400 && accepted >= 50, "{refused} are refused, and {accepted} accepted");
}

#[test]
fn good_code_compiles_in_silence_and_repeated_annotations_are_checked() {
    let folder = TempDir::new().unwrap();
    let compile = |limit: &str| {
        let source = format!(
            "import bytebound.*; class Subject {{ static final String ONE = \"{limit}\";
               @Amortized(\"O(1)\") @Amortized(value = ONE, metric = \"consume\")
               @MayDiverge(reason = \"(\") void add() {{}} }}"
        );
        fs::write(folder.path().join("Subject.java"), source).unwrap();
        javac(folder.path(), "--release 8 -Xlint:all,-options -Werror")
    };
    assert_eq!(compile("1"), Outcome { status: 0, stdout: String::new(), stderr: String::new() });
    let said = compile("1 + log(n)").stderr;
    let lines: Vec<&str> = said.lines().filter(|line| !line.contains("@Amortized(")).collect();
    assert!(lines[0].ends_with("in @Amortized at column 5, there is no function `log`"), "{said}");
    let caret = lines.iter().position(|line| line.trim() == "1 + log(n)").expect(&said) + 1;
    assert_eq!(lines[caret].find('^'), lines[caret - 1].find("log"), "{said}");
}
