//! Makes random edits to a program, and holds the cached report against the uncached one after each.
//!
//! `BYTEBOUND_EDITS` and `BYTEBOUND_SEED` make it longer, or another.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use bytebound::report::Ints;
use bytebound::{Analyzer, CacheUse, Options, World};
use fastrand::Rng;
use tempfile::TempDir;

use crate::support::{Outcome, QUICK_JVM, compile_source};

const PROGRAM: &str = include_str!("program.txt");

/// Compiles the sources in each folder. One JVM for all is many times faster than a `javac` for each.
const COMPILER: &str = r#"
import java.io.File;
import java.util.*;
public class Compiler {
    public static void main(String[] folders) {
        for (String folder : folders) {
            List<String> words = new ArrayList<>(List.of("-g", "-proc:none", "-d", folder));
            for (File file : new File(folder).listFiles()) words.add(file.getPath());
            var javac = javax.tools.ToolProvider.getSystemJavaCompiler();
            if (javac.run(null, null, null, words.toArray(new String[0])) != 0) System.exit(1);
        }
    }
}"#;

/// The pieces of the program in order, each with its alternatives.
fn pieces() -> Vec<Vec<&'static str>> {
    PROGRAM.split(['«', '»']).map(|piece| piece.split('¦').collect()).collect()
}

/// A folder of classes for each list of choices.
fn compile(versions: &[Vec<usize>], root: &Path) -> Vec<PathBuf> {
    let (mut folders, mut absent) = (Vec::new(), Vec::new());
    for (number, choices) in versions.iter().enumerate() {
        let folder = root.join(number.to_string());
        fs::create_dir(&folder).unwrap();
        let text: String = pieces().iter().zip(choices).map(|(all, chosen)| all[*chosen]).collect();
        for class in text.split("\n== ").skip(1) {
            let (heading, source) = class.split_once('\n').unwrap();
            let file = folder.join(heading.split(' ').next().unwrap());
            fs::write(file.with_extension("java"), source).unwrap();
            absent.extend(heading.ends_with("absent").then(|| file.with_extension("class")));
        }
        folders.push(folder);
    }
    fs::write(root.join("Compiler.java"), COMPILER).unwrap();
    let mut java = Command::new("java");
    let outcome = Outcome::of(java.args(QUICK_JVM).arg(root.join("Compiler.java")).args(&folders));
    assert_eq!(outcome.status, 0, "{}", outcome.stderr);
    absent.into_iter().for_each(|file| fs::remove_file(file).unwrap());
    folders
}

fn report(classes: &Path, options: &Options, cache: Option<&Path>) -> (String, CacheUse) {
    let mut options = options.clone();
    options.cache = cache.map(Path::to_owned);
    let analyzer = Analyzer::open(&[classes], &options).unwrap();
    let report = analyzer.bounds_extended().unwrap();
    assert!(report.report.methods.iter().all(|method| !method.fault));
    (serde_json::to_string_pretty(&report).unwrap(), analyzer.cache_use())
}

fn setting(name: &str, default: u64) -> u64 {
    env::var(name).map_or(default, |value| value.parse().unwrap())
}

#[test]
fn the_report_is_the_same_after_each_of_some_random_edits() {
    let (seed, pieces) = (setting("BYTEBOUND_SEED", 1), pieces());
    let mut rng = Rng::with_seed(seed);
    let (mut versions, mut unedited) = (vec![vec![0; pieces.len()]], Vec::new());
    for _ in 0..setting("BYTEBOUND_EDITS", 16) {
        let mut choices = versions.last().unwrap().clone();
        // Each choice gets its turn before any gets another.
        for _ in 0..2 {
            if unedited.is_empty() {
                unedited.extend((0..pieces.len()).filter(|at| pieces[*at].len() > 1));
                rng.shuffle(&mut unedited);
            }
            let at = unedited.pop().unwrap();
            choices[at] = (choices[at] + rng.usize(1..pieces[at].len())) % pieces[at].len();
        }
        versions.push(choices);
    }
    let (root, mut options) = (TempDir::new().unwrap(), Options::default());
    options.world = if seed % 2 == 1 { World::Closed } else { World::Open };
    options.ints = if seed % 5 == 0 { Ints::Math } else { Ints::Jvm };
    let (cache, mut reports) = (root.path().join("cache"), Vec::new());
    let (mut reused, mut computed) = (0, 0);
    for (step, classes) in compile(&versions, root.path()).iter().enumerate() {
        let (plain, _) = report(classes, &options, None);
        let (cached, used) = report(classes, &options, Some(&cache));
        let difference = plain.lines().zip(cached.lines()).find(|(plain, cached)| plain != cached);
        assert!(plain == cached, "seed {seed}, edit {step}: {difference:#?}");
        (reused, computed) = (reused + used.reused, computed + used.computed);
        reports.push(plain);
    }
    assert!(reused > 2 * computed, "only {reused} tasks were reused, and {computed} computed");
    reports.dedup();
    assert!(2 * reports.len() > versions.len(), "most edits changed no report");
}

#[test]
fn a_change_spreads_only_as_far_as_summaries_change() {
    let chain = |leaf: &str| {
        let link = |n: usize| {
            format!("class C{n} {{ static int f(int n) {{ return C{}.f(n); }} }}\n", n - 1)
        };
        let links: String = (1..=20).map(link).collect();
        compile_source("C0", &format!("class C0 {{ static int f(int n) {{ {leaf} }} }}\n{links}"))
    };
    let cache = TempDir::new().unwrap();
    let computed = |classes: &TempDir| {
        let (cached, used) = report(classes.path(), &Options::default(), Some(cache.path()));
        assert_eq!(cached, report(classes.path(), &Options::default(), None).0);
        used.computed
    };
    let first = chain("return n ^ 1;");
    assert!(computed(&first) > 40);
    assert_eq!(computed(&first), 0);
    // The whole answer, and three tasks for each of the two methods of the class and for its caller.
    assert!((2..=10).contains(&computed(&chain("return n ^ 2;"))));
    assert!(computed(&chain("return n ^ 2 ^ n;")) > 40);
}
