//! The cache, for tasks that read classes and whose results have ids in them.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use bytebound_cache::{Asked, Digest, Oracle, Results};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::Classes;
use super::naming::Naming;

pub struct Recall<'a> {
    classes: &'a Classes,
    naming: Arc<Naming>,
    results: Results,
}

impl<'a> Recall<'a> {
    /// None if the classes cannot be given lasting names.
    pub fn new(classes: &'a Classes, results: Results) -> Option<Recall<'a>> {
        Some(Recall { classes, naming: Arc::new(Naming::of(classes)?), results })
    }

    /// What `compute` gives, which may read its arguments in `task`, the classes, and whatever
    /// `oracle` answers for. The result is stored with others for the class of this name.
    pub fn task<T: Serialize + DeserializeOwned>(
        &self,
        (class, task): (&str, impl Serialize),
        oracle: Oracle,
        compute: impl FnOnce() -> T,
    ) -> T {
        let answer = |asked: &Asked| match asked.as_a() {
            Some(question) => self.classes.answer(question),
            None => oracle(asked),
        };
        // A fault is reported by the task that meets it.
        let oracle = |asked: &Asked| catch_unwind(AssertUnwindSafe(|| answer(asked))).ok()?;
        self.naming.during(|| match Digest::of(&task) {
            Some(task) => {
                self.results.recall((Digest::of_bytes(class.as_bytes()), task), &oracle, compute)
            }
            None => compute(),
        })
    }

    pub fn into_results(self) -> Results {
        self.results
    }
}
