//! The cache is right only if a task learns nothing except by a recorded question. Two things can
//! get round that: state that outlives a task, and work on another thread. This lists every file that
//! has either, so that a new one is looked at. `docs/cache.md` says what to do about it.

use std::fs;
use std::path::Path;

use walkdir::WalkDir;

/// The code that tasks run, apart from the solvers, which are given no classes.
const FOLDERS: [&str; 6] =
    ["abstract/src", "audit/src", "frontend/src/classes", "src/analysis", "vm/src", "witness/src"];

const SIGNS: [&str; 8] = [
    "OnceLock<",
    "RwLock<",
    "Mutex<",
    "Mutex::",
    "sync::atomic",
    "thread_local!",
    "rayon::",
    "thread::",
];

/// Each with the reason why it hides nothing.
const REVIEWED: [(&str, &str); 18] = [
    ("abstract/src/contracts/contract.rs", "it follows from the contract alone"),
    ("abstract/src/contracts/shipped.rs", "it follows from the shipped text alone"),
    ("abstract/src/field_facts/mod.rs", "WorldQuestion::Fact"),
    ("abstract/src/made.rs", "WorldQuestion::Writers"),
    ("abstract/src/memo.rs", "each lookup names its question"),
    ("abstract/src/world.rs", "WorldQuestion::Flags"),
    ("audit/src/catalog/names.rs", "CatalogQuestion::Facts"),
    ("audit/src/schedule.rs", "the threads are around tasks"),
    ("audit/src/single.rs", "it collects the results of tasks"),
    ("frontend/src/classes/mod.rs", "ClassQuestion"),
    ("frontend/src/classes/naming.rs", "it only names ids"),
    ("frontend/src/classes/question.rs", "it only makes questions coarser"),
    ("src/analysis/known.rs", "StateQuestion and ExitQuestion"),
    ("src/analysis/mod.rs", "the pool is around tasks"),
    ("src/analysis/nests.rs", "it is built before any task"),
    ("src/analysis/reach.rs", "it is found before any task"),
    ("src/analysis/schedule.rs", "it records for the other threads"),
    ("vm/src/library.rs", "it holds only the JDK, which is in every key"),
];

#[test]
fn shared_state_and_threads_are_only_where_the_cache_accounts_for_them() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let files = FOLDERS.iter().flat_map(|folder| WalkDir::new(root.join(folder)));
    let has_sign = |file: &Path| {
        let text = fs::read_to_string(file).unwrap_or_default();
        file.extension().is_some_and(|own| own == "rs")
            && SIGNS.iter().any(|own| text.contains(own))
    };
    let mut found = Vec::from_iter(files.map(|file| file.unwrap().into_path()));
    found.retain(|file| has_sign(file) && !REVIEWED.iter().any(|(own, _)| root.join(own) == *file));
    assert!(found.is_empty(), "see \"Adding to the analysis\" in docs/cache.md: {found:#?}");
    assert!(REVIEWED.iter().all(|(file, _)| has_sign(&root.join(file))), "the list is out of date");
}
