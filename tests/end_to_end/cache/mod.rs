//! `--cache`: whatever is in the folder, a command says what it would say without it.

mod edits;
mod state;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Stdio;

use tempfile::TempDir;

use crate::support::{Outcome, bytebound, command, compile_source};

const SOURCE: &str = "
public class Walk {
    public static int sum(int[] a) { int s = 0; for (int x : a) s += twice(x); return s; }
    public static int stride(int n, int step) { int i = 0; while (i < n) i += step; return i; }
    public static void outside(int n) { for (int i = 0; i < n; i++) Thread.onSpinWait(); }
    private static int twice(int x) { return 2 * x; }
}";

fn cached(words: &str, cache: &Path, input: &Path) -> Outcome {
    Outcome::of(command(words, input).arg("--cache").arg(cache))
}

fn entries(cache: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(cache.join("bytebound-entries")).unwrap();
    entries.map(|entry| entry.unwrap().path()).collect()
}

#[test]
fn each_command_and_option_has_its_own_answer() {
    let (classes, cache) = (compile_source("Walk", SOURCE), TempDir::new().unwrap());
    let contracts = cache.path().join("own.contracts");
    let with_contracts = format!("bounds --contracts {}", contracts.display());
    let hold = |words: &str| {
        let plain = bytebound(words, classes.path());
        assert!(plain.status <= 1, "{plain:#?}");
        for _ in ["cold", "warm"] {
            assert_eq!(cached(words, cache.path(), classes.path()), plain, "{words}");
        }
        plain.stdout
    };
    for words in [
        "check --format json",
        "bounds --format json",
        "bounds --format json --ints math",
        "bounds --format json --metric stack",
        "bounds --format json --at n=3,len(a)=5",
        "bounds --format json --method Walk.twice",
        "verify --format json",
        "audit --format json --effort 0.05",
        &format!("diff --format json {}", classes.path().display()),
    ] {
        hold(words);
    }
    let [cheap, dear] = [1, 900].map(|cost| {
        let text = format!("class java.lang.Thread\nmethod onSpinWait()V\ncost {cost}\n");
        fs::write(&contracts, text).unwrap();
        hold(&with_contracts)
    });
    assert_ne!(cheap, dear);
}

#[test]
fn a_cache_that_is_damaged_shared_or_small_changes_no_report() {
    let (classes, cache) = (compile_source("Walk", SOURCE), TempDir::new().unwrap());
    let (words, classes, cache) = ("bounds --format json", classes.path(), cache.path());
    let plain = bytebound(words, classes);
    let start =
        |_| command(words, classes).arg("--cache").arg(cache).stdout(Stdio::piped()).spawn();
    for run in [0, 1, 2].map(start) {
        assert_eq!(run.unwrap().wait_with_output().unwrap().stdout, plain.stdout.as_bytes());
    }
    let damages: [fn(&mut Vec<u8>); 3] =
        [Vec::clear, |bytes| bytes.truncate(bytes.len() / 2), |bytes| bytes[40] ^= 4];
    for damage in damages {
        for file in entries(cache) {
            let mut bytes = fs::read(&file).unwrap();
            bytes.resize(bytes.len().max(41), 0);
            damage(&mut bytes);
            fs::write(file, bytes).unwrap();
        }
        assert_eq!(cached(words, cache, classes), plain);
    }
    assert!(!entries(cache).is_empty());
    assert_eq!(cached(&format!("{words} --cache-limit 0"), cache, classes), plain);
    assert_eq!(entries(cache), Vec::<PathBuf>::new());

    let unusable = cached(words, &classes.join("Walk.class"), classes);
    assert_eq!((unusable.status, &unusable.stdout), (plain.status, &plain.stdout));
    assert!(unusable.stderr.contains("Walk.class cannot serve as a cache"), "{unusable:#?}");
}
