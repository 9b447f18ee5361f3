//! The store, under damage, pressure and other writers.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::thread;
use std::time::{Duration, SystemTime};

use bytebound_cache::{Digest, Store};
use serde::{Deserialize, Serialize};
use tempfile::TempDir;

const AMPLE: u64 = 1 << 30;

fn key(number: u32) -> Digest {
    Digest::of(&number).unwrap()
}

/// The files that `work` adds.
fn added_by(folder: &Path, work: impl FnOnce()) -> Vec<PathBuf> {
    let list = || {
        let entries = fs::read_dir(folder.join("bytebound-entries")).unwrap();
        Vec::from_iter(entries.map(|entry| entry.unwrap().path()))
    };
    let before = list();
    work();
    list().into_iter().filter(|file| !before.contains(file)).collect()
}

#[test]
fn an_entry_that_is_damaged_cut_short_or_misplaced_is_absent() {
    let folder = TempDir::new().unwrap();
    let store = Store::open(folder.path(), AMPLE).unwrap();
    let file = &added_by(folder.path(), || store.save(key(1), &"one"))[0];
    let other = &added_by(folder.path(), || store.save(key(2), &"two"))[0];
    let intact = fs::read(file).unwrap();
    let mut damaged = vec![fs::read(other).unwrap(), [&intact[..], &[0]].concat()];
    for at in 0..intact.len() {
        damaged.push(intact[..at].to_vec());
        damaged.push([&intact[..at], &[intact[at] ^ 1], &intact[at + 1..]].concat());
    }
    for bytes in damaged {
        fs::write(file, bytes).unwrap();
        assert_eq!(store.load::<String>(key(1)), None);
    }
    store.save(key(1), &"one");
    assert_eq!(store.load::<String>(key(1)).unwrap(), "one");
    assert_eq!(store.within(key(7)).load::<String>(key(1)), None);
}

#[test]
fn trimming_keeps_what_was_used_last_and_what_is_not_ours() {
    let folder = TempDir::new().unwrap();
    let store = Store::open(folder.path(), 4 * 4096).unwrap();
    let foreign = folder.path().join("bytebound-entries/notes.txt");
    fs::write(&foreign, "mine").unwrap();
    for number in 0..10 {
        let file = &added_by(folder.path(), || store.save(key(number), &number))[0];
        let then = SystemTime::now() - Duration::from_secs(100 - u64::from(number));
        File::options().write(true).open(file).unwrap().set_modified(then).unwrap();
    }
    assert_eq!(store.load(key(0)), Some(0));
    store.trim();
    let kept = Vec::from_iter((0..10).filter_map(|number| store.load::<u32>(key(number))));
    // The digest of this program may take one place.
    assert!(kept == [0, 7, 8, 9] || kept == [0, 8, 9], "{kept:?}");
    assert!(foreign.exists());
}

#[test]
fn a_reader_sees_one_whole_value_among_many_writers() {
    let folder = TempDir::new().unwrap();
    let store = &Store::open(folder.path(), AMPLE).unwrap();
    thread::scope(|scope| {
        for writer in 0..4u8 {
            scope.spawn(move || {
                for _ in 0..20 {
                    store.save(key(1), &vec![writer; 20_000]);
                    let seen: Vec<u8> = store.load(key(1)).unwrap();
                    assert_eq!(seen, vec![seen[0]; 20_000]);
                }
            });
        }
    });
}

#[test]
fn a_value_that_would_lose_a_field_is_not_kept() {
    #[derive(Debug, PartialEq, Serialize, Deserialize)]
    struct Lossy(u8, #[serde(skip)] u8);
    let folder = TempDir::new().unwrap();
    let store = Store::open(folder.path(), AMPLE).unwrap();
    store.save_checked(key(1), &Lossy(1, 0));
    store.save_checked(key(2), &Lossy(1, 5));
    assert_eq!([1, 2].map(|number| store.load(key(number))), [Some(Lossy(1, 0)), None]);
}

#[test]
fn a_rewritten_file_has_a_new_digest_even_at_its_old_size_and_time() {
    let folder = TempDir::new().unwrap();
    let (store, file) = (Store::open(folder.path(), AMPLE).unwrap(), folder.path().join("a.jar"));
    let digests = [1, 2].map(|byte| {
        fs::write(&file, vec![byte; 2 << 20]).unwrap();
        let then = SystemTime::UNIX_EPOCH + Duration::from_secs(1_500_000_000);
        File::options().write(true).open(&file).unwrap().set_modified(then).unwrap();
        store.digest_of_file(&file).unwrap()
    });
    assert_eq!(digests, [1, 2].map(|byte| Digest::of_bytes(&vec![byte; 2 << 20])));
    assert!(store.digest_of_file(folder.path()).is_err());
}
