//! From calls to profiles.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use bytebound_frontend::{Classes, MethodId};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::instrument::{Omission, instrument};
use crate::jvm::{Jvm, JvmError};
use crate::profile::{Context, Counts, Ending, Profile, Uncounted, arrange};
use crate::sequence::{Additive, Step};
use crate::wire;

/// One run to make. Values are in the JSON of a witness.
#[derive(Clone, Debug)]
pub struct Call {
    pub method: MethodId,
    /// If an instance method has none, its class's simplest constructor makes one.
    pub receiver: Option<Value>,
    pub args: Vec<Value>,
    /// The sizes to read from the arguments, named as in bounds.
    pub sizes: Vec<String>,
}

#[derive(Clone, Debug, Default)]
pub struct Settings {
    /// Where the program finds its resources.
    pub paths: Vec<PathBuf>,
    /// Each run stops after this many instructions.
    pub limit: Option<u64>,
    /// Count class initialisers, and wait for the other threads.
    pub whole_program: bool,
    /// Charge a recursive call to the context of the first call.
    pub fold: bool,
    /// Load the classes anew for each run, so that no run sees the static fields of another.
    pub isolate: bool,
    pub jvm_options: Vec<String>,
    /// Set from outside to stop the runs, with the counts so far.
    pub interrupt: Arc<AtomicBool>,
}

/// Classes with probes in them.
pub struct Profiler<'a> {
    classes: &'a Classes,
    /// By number.
    methods: Vec<MethodId>,
    files: Vec<(String, Vec<u8>)>,
    omissions: Vec<Omission>,
}

/// A line that `runtime/Run.java` writes.
#[derive(Deserialize)]
struct Answer {
    ending: Ending,
    detail: Option<String>,
    /// Parent, method, site, invocations, instructions and allocations; -1 stands for none.
    contexts: Vec<(i64, usize, i64, u64, u64, u64)>,
    stack: u64,
    threaded: bool,
    abridged: bool,
    forged: bool,
    uncounted: Vec<usize>,
    sizes: BTreeMap<String, i64>,
    steps: Vec<Step>,
}

impl<'a> Profiler<'a> {
    /// It can read the sizes of these calls.
    pub fn new(classes: &'a Classes, calls: &[Call]) -> Profiler<'a> {
        let sizes = calls.iter().flat_map(|call| &call.sizes);
        let watched = sizes
            .filter_map(|size| Some(size.split_once("result(\"")?.1.split_once('"')?.0.to_owned()))
            .collect();
        let (mut files, mut omissions) = (Vec::new(), Vec::new());
        for id in classes.class_ids() {
            let class = classes.class(id);
            // The JVM takes these from its own library, whatever the classpath has.
            if !class.name.starts_with("java/") {
                let first = classes.methods_of(id).next().map_or(0, MethodId::index);
                let (bytes, omitted) = instrument(class, first, &watched);
                files.push((class.name.replace('/', "."), bytes));
                omissions.extend(omitted);
            }
        }
        Profiler { classes, methods: classes.method_ids().collect(), files, omissions }
    }

    /// A profile for each call, or for the first few after an interrupt. The calls share a JVM
    /// until one of them ends it. What they print goes to standard error.
    pub fn run(&self, calls: &[Call], settings: &Settings) -> Result<Vec<Profile>, JvmError> {
        let jobs = calls.iter().map(|call| self.job(call, settings)).collect();
        let answers = self.answers(jobs, settings)?.into_iter().zip(calls);
        Ok(answers.map(|(answer, call)| self.profile(call, answer)).collect())
    }

    /// Calls the constructor, and then `calls` in this order on its object. Gives a profile of them all,
    /// and a step for each that came to its end.
    pub fn run_sequence(
        &self,
        constructor: &Call,
        calls: &[Call],
        order: &[usize],
        metric: Additive,
        settings: &Settings,
    ) -> Result<(Profile, Vec<Step>), JvmError> {
        let mut job = self.job(constructor, settings);
        job["calls"] = calls.iter().map(|call| self.job(call, settings)).collect();
        (job["order"], job["metric"]) = (order.into(), metric.name().into());
        let mut answer = self.answers(vec![job], settings)?.pop().ok_or(JvmError::Interrupted)?;
        let steps = std::mem::take(&mut answer.steps);
        Ok((self.profile(constructor, answer), steps))
    }

    fn answers(&self, jobs: Vec<Value>, settings: &Settings) -> Result<Vec<Answer>, JvmError> {
        let count = jobs.len();
        let mut request = Vec::new();
        wire::put(
            &mut request,
            &settings.paths.iter().map(|path| path.to_string_lossy()).collect(),
        );
        wire::put(&mut request, &jobs.into());
        wire::put_files(&mut request, &self.files);
        let jvm = Jvm::prepare(&request, &settings.interrupt)?;
        let mut all = Vec::new();
        while all.len() < count && !jvm.is_interrupted() {
            let first = all.len();
            let (lines, status) = jvm.run(first, &settings.jvm_options)?;
            let answers = lines.lines().map_while(|line| serde_json::from_str::<Answer>(line).ok());
            for mut answer in answers.take(count - first) {
                if answer.ending == Ending::Exited {
                    match status.code() {
                        Some(code) if !jvm.is_interrupted() => {
                            answer.detail = Some(format!("with status {code}"));
                        }
                        _ => answer.ending = Ending::Interrupted,
                    }
                }
                all.push(answer);
            }
            if all.len() == first && !jvm.is_interrupted() {
                return Err(JvmError::Died(status));
            }
        }
        if all.is_empty() && count > 0 { Err(JvmError::Interrupted) } else { Ok(all) }
    }

    fn job(&self, call: &Call, settings: &Settings) -> Value {
        let method = self.classes.method(call.method);
        let names = method.param_names.iter().enumerate();
        let params =
            names.map(|(at, name)| name.as_deref().map_or(format!("arg{at}"), String::from));
        json!({
            "class": method.reference.class.replace('/', "."),
            "name": &*method.reference.name,
            "descriptor": &*method.reference.signature.descriptor,
            "params": params.collect::<Value>(),
            "receiver": call.receiver,
            "args": call.args,
            "sizes": call.sizes,
            "limit": settings.limit.and_then(|limit| limit.try_into().ok()).unwrap_or(i64::MAX),
            "program": settings.whole_program,
            "fold": settings.fold,
            "isolated": settings.isolate,
        })
    }

    fn profile(&self, call: &Call, answer: Answer) -> Profile {
        let method = |number: usize| self.methods.get(number).map(|&id| self.classes.method(id));
        let name = |number| method(number).map(|m| m.reference.to_string()).unwrap_or_default();
        let mut total = Counts::default();
        let mut contexts = Vec::new();
        for &(parent, number, site, invocations, instructions, allocations) in &answer.contexts {
            let (parent, site) = (usize::try_from(parent).ok(), u32::try_from(site).ok());
            let caller = parent.and_then(|parent| method(answer.contexts.get(parent)?.1));
            let line = caller.zip(site).and_then(|(caller, site)| caller.line_at(site));
            let own = Counts { instructions, invocations, allocations };
            total += own;
            let (method, total) = (name(number), Counts::default());
            contexts.push(Context { method, parent, depth: 0, site, line, own, total });
        }
        let omitted = self.omissions.iter();
        let omitted = omitted.filter(|o| !o.announces || answer.uncounted.contains(&o.number));
        let uncounted =
            omitted.map(|o| Uncounted { method: name(o.number), reason: o.obstacle.to_string() });
        let has_run = answer.contexts.iter().any(|row| row.0 < 0 && row.1 == call.method.index());
        let is_private = self.classes.method(call.method).access.is_private();
        let irregularities = [
            (answer.threaded, "only one thread runs"),
            (answer.ending == Ending::Exhausted, "stack and heap do not run out"),
            (
                answer.forged,
                "a caller could build these arguments, which set private or final parts",
            ),
            (is_private, "the private method's own callers make such a call"),
            (!has_run, "the method itself was counted"),
        ];
        Profile {
            method: name(call.method.index()),
            args: call.args.clone(),
            ending: answer.ending,
            total,
            stack: answer.stack,
            tree: arrange(contexts),
            is_abridged: answer.abridged,
            uncounted: uncounted.collect(),
            irregularities: irregularities.iter().filter(|(is, _)| *is).map(|row| row.1).collect(),
            detail: answer.detail,
            sizes: answer.sizes,
        }
    }
}
