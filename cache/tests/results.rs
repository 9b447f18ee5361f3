//! Tasks over a world of numbered cells.

use std::cell::RefCell;
use std::panic::{AssertUnwindSafe, catch_unwind};

use bytebound_cache::{Asked, Digest, Question, Results, Store, Timing, trace};
use serde::{Deserialize, Serialize};
use tempfile::TempDir;

#[derive(Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
struct Cell(usize);

impl Question for Cell {
    const TAG: u8 = 0;
}

#[derive(Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
struct Costly(usize);

impl Question for Costly {
    const TAG: u8 = 1;
    const TIMING: Timing = Timing::InTurn;
}

/// The result, whether it was computed, and the costly questions that the oracle got.
fn run(
    folder: &TempDir,
    cells: [usize; 4],
    task: fn([usize; 4]) -> usize,
) -> (usize, bool, Vec<usize>) {
    let results = Results::new(Store::open(folder.path(), 1 << 20).unwrap(), Default::default());
    let (costly, mut is_computed) = (RefCell::new(Vec::new()), false);
    let oracle = |asked: &Asked| {
        let own = asked.as_a().map(|Costly(at)| at).inspect(|at| costly.borrow_mut().push(*at));
        Digest::of(cells.get(own.or(asked.as_a().map(|Cell(at)| at))?)?)
    };
    let key = Digest::of_bytes(b"task");
    let result = results.recall((key, key), &oracle, || {
        is_computed = true;
        task(cells)
    });
    results.save();
    (result, is_computed, costly.into_inner())
}

fn read(cells: [usize; 4], at: usize) -> usize {
    trace::ask(|| Cell(at), || cells.get(at).copied().unwrap_or(0))
}

#[test]
fn a_task_runs_again_only_if_a_cell_that_it_read_has_changed() {
    let folder = &TempDir::new().unwrap();
    let follow = |cells| run(folder, cells, |cells| read(cells, read(cells, 0)));
    assert_eq!(follow([1, 10, 20, 30]), (10, true, vec![]));
    assert_eq!(follow([1, 10, 21, 31]), (10, false, vec![]));
    assert_eq!(follow([2, 10, 21, 31]), (21, true, vec![]));
    assert_eq!(follow([1, 11, 21, 31]), (11, true, vec![]));
    // An earlier version is still there.
    assert_eq!(follow([2, 99, 21, 99]), (21, false, vec![]));
    // A question without an answer keeps the result out.
    for _ in 0..2 {
        assert_eq!(follow([7, 0, 0, 0]), (0, true, vec![]));
    }
}

#[test]
fn a_costly_question_is_asked_only_where_the_task_would_ask_it() {
    let folder = &TempDir::new().unwrap();
    let task = |cells: [usize; 4]| {
        let costly = |at| trace::ask(|| Costly(at), || cells[at]);
        costly(costly(0))
    };
    assert_eq!(run(folder, [1, 10, 20, 30], task), (10, true, vec![0, 1]));
    assert_eq!(run(folder, [2, 10, 20, 30], task), (20, true, vec![0, 0, 2]));
}

#[test]
fn recording_goes_on_after_a_panic_and_takes_in_other_threads() {
    let folder = &TempDir::new().unwrap();
    let task = |cells| {
        let failing = || trace::ask(|| Cell(0), || trace::record(|| panic!("on purpose")));
        assert!(catch_unwind(AssertUnwindSafe(failing)).is_err());
        let (other, log) =
            std::thread::spawn(move || trace::record(|| read(cells, 2))).join().unwrap();
        log.replay();
        read(cells, 1) + other
    };
    assert_eq!(run(folder, [0, 1, 2, 0], task), (3, true, vec![]));
    assert_eq!(run(folder, [0, 1, 2, 9], task), (3, false, vec![]));
    assert_eq!(run(folder, [0, 5, 2, 9], task), (7, true, vec![]));
    assert_eq!(run(folder, [0, 5, 6, 9], task), (11, true, vec![]));
}
