//! Looks for a sequence of calls that breaks a promise of constant amortized cost.
//!
//! An object is filled until a call is dear, and a short pattern of calls is then repeated at that
//! boundary. It runs in the interpreter, at ever greater sizes. What is reported was counted there.

use bytebound_abstract::Metric;
use bytebound_frontend::class::{MethodRef, Signature, Type};
use bytebound_frontend::{ClassId, Classes, Jdk, MethodId};
use bytebound_vm::{Library, Step, Stop, Value, Vm};

const SIZES: [usize; 5] = [32, 128, 512, 2048, 8192];
/// For a promise that has a proof: a first look, and the sizes that must bear it out unless they take too long.
const SMALL_SIZES: [usize; 3] = [16, 64, 256];
const LARGE_SIZES: [usize; 3] = [512, 2048, 8192];
/// The steps of one run, and of all.
pub(super) const RUN_STEPS: u64 = 20_000_000;
const ALL_STEPS: u64 = 100_000_000;
const MOST_METHODS: usize = 4;
/// The least that an object takes.
const OBJECT_BYTES: u64 = 16;

/// A method whose amortized cost is promised to be constant, and that constant if it is given.
pub(super) type Promised = (MethodId, Option<f64>);

/// Which sequences are tried.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Scope {
    /// Any, since the promise has no proof.
    Any,
    /// Those that no caller could be blamed for, since the promise has a proof under conditions: their
    /// numbers are small and not negative. With `passes_objects` they may also pass null or any object.
    Blameless { passes_objects: bool },
}

impl Scope {
    fn has_arguments_for(self, method: &MethodRef) -> bool {
        let takes_object =
            method.signature.params.iter().any(|ty| matches!(ty, Type::Reference(_)));
        !takes_object || self != Scope::Blameless { passes_objects: false }
    }

    /// The one with the fewest parameters that its sequences can start with.
    pub(super) fn constructor(self, classes: &Classes, class: ClassId) -> Option<MethodId> {
        let method = |id: &MethodId| &classes.method(*id).reference;
        let is_fit =
            |id: &MethodId| &*method(id).name == "<init>" && self.has_arguments_for(method(id));
        classes.methods_of(class).filter(is_fit).min_by_key(|id| method(id).signature.params.len())
    }

    /// Whether its sequences may go on with this method.
    pub(super) fn has_call_of(self, method: &MethodRef) -> bool {
        &*method.name != "<init>" && self.has_arguments_for(method)
    }
}

/// `first`, again and again, and then `pattern` as often.
struct Sequence {
    constructor: MethodId,
    first: Promised,
    pattern: Vec<Promised>,
    /// What the first calls and the later ones pass for a number. None is the call's index.
    numbers: [Option<i64>; 2],
}

#[derive(Clone, Copy)]
struct Run {
    size: usize,
    calls: usize,
    cost: u64,
    /// Of the last quarter of the patterns.
    late_cost: u64,
    /// The sum of the promises, if all are numbers.
    promised: Option<f64>,
}

impl Run {
    fn mean(self) -> f64 {
        self.cost as f64 / self.calls as f64
    }
}

struct Runner<'r, 'a> {
    vm: Vm<'a>,
    classes: &'r Classes,
    metric: &'r Metric,
}

/// A clause that describes such a sequence. `Metric::Calls` stands for `consume`.
pub(super) fn breaking_sequence(
    classes: &Classes,
    class: ClassId,
    promised: &[Promised],
    (metric, unit): (&Metric, &str),
    scope: Scope,
) -> Option<String> {
    let library = Library::new(classes, &Jdk::locate()?).ok()?;
    let mut runner = Runner { vm: Vm::new(&library).ok()?, classes, metric };
    let method = |id: &MethodId| &classes.method(*id).reference;
    let constructor = scope.constructor(classes, class)?;
    let promised = promised.iter().filter(|(id, _)| scope.has_call_of(method(id)));
    let promised: Vec<Promised> = promised.copied().take(MOST_METHODS).collect();
    let start = runner.vm.steps();
    for numbers in
        [[None; 2], [None, Some(-1)]].into_iter().take(1 + usize::from(scope == Scope::Any))
    {
        for (pattern, first) in patterns(&promised)
            .flat_map(|own| promised.iter().map(move |first| (own.clone(), *first)))
        {
            (runner.vm.steps() - start < ALL_STEPS).then_some(())?;
            let sequence = Sequence { constructor, first, pattern, numbers };
            let sizes: &[usize] = if scope == Scope::Any { &SIZES } else { &SMALL_SIZES };
            let runs = runner.refuting_runs(&sequence, sizes).ok().flatten().filter(|_| {
                scope == Scope::Any
                    || !matches!(runner.refuting_runs(&sequence, &LARGE_SIZES), Ok(None))
            });
            if let Some([small, large]) = runs {
                return Some(sequence.in_words(classes, [small, large], unit));
            }
        }
    }
    None
}

/// Each method alone, each two in turn, and each two in turns of two calls.
fn patterns(all: &[Promised]) -> impl Iterator<Item = Vec<Promised>> {
    let pairs = all.iter().flat_map(|a| all.iter().filter(|b| a.0 != b.0).map(|b| (*a, *b)));
    let longer = pairs.clone().map(|(a, b)| vec![a, a, b, b]);
    all.iter().map(|one| vec![*one]).chain(pairs.map(|(a, b)| vec![a, b])).chain(longer)
}

impl Runner<'_, '_> {
    /// Two runs between which the cost of a call grows with the size, or what the promises fall short by.
    fn refuting_runs(&mut self, sequence: &Sequence, sizes: &[usize]) -> Step<Option<[Run; 2]>> {
        let mut runs = Vec::new();
        for &size in sizes {
            runs.push(self.run(sequence, size)?);
            let [.., small, middle, large] = runs[..] else { continue };
            let (first, second) = (middle.mean() - small.mean(), large.mean() - middle.mean());
            let grows = first > 0.0 && second >= 3.0 * first && large.mean() >= 2.0 * small.mean();
            // Only the calls of the marker are counted exactly.
            let excess = |run: Run| run.promised.map_or(0.0, |own| run.cost as f64 - own);
            let is_short = matches!(self.metric, Metric::Calls(_))
                && excess(small) > 0.0
                && excess(large) >= 8.0 * excess(small);
            // A constructor that is given n may have paid for work that is done once.
            let takes_size =
                !self.classes.method(sequence.constructor).reference.signature.params.is_empty();
            if (grows || is_short) && (!takes_size || 16 * large.late_cost >= large.cost) {
                return Ok(Some([small, large]));
            }
        }
        Ok(None)
    }

    fn run(&mut self, sequence: &Sequence, size: usize) -> Step<Run> {
        let (classes, metric) = (self.classes, self.metric);
        let reference = |id: MethodId| &classes.method(id).reference;
        self.vm.attempt(RUN_STEPS, |vm| {
            vm.probe.counted = marker().and_then(|marker| vm.resolve(&marker).ok());
            let this = vm.instantiate(&reference(sequence.constructor).class)?;
            call(vm, this, reference(sequence.constructor), size as i64)?;
            let start = spent(vm, metric);
            let mut run = Run { size: 0, calls: 0, cost: 0, late_cost: 0, promised: Some(0.0) };
            let mut next = |(method, limit): Promised, number: Option<i64>, run: &mut Run| {
                match call(vm, this, reference(method), number.unwrap_or(run.calls as i64)) {
                    Ok(()) | Err(Stop::Threw(_)) => {}
                    Err(stop) => return Err(stop),
                }
                let before = std::mem::replace(&mut run.cost, spent(vm, metric) - start);
                run.calls += 1;
                run.promised = run.promised.zip(limit).map(|(sum, own)| sum + own);
                Ok(run.cost - before)
            };
            // With a bad argument to come, it stops where the object is full, and else just after.
            while run.size < size + size * usize::from(sequence.numbers[1].is_none()) {
                let (mean, cost) =
                    (run.mean(), next(sequence.first, sequence.numbers[0], &mut run)?);
                run.size += 1;
                if run.size > size && cost as f64 > 2.0 * mean {
                    break;
                }
            }
            for (turn, one) in
                (0..run.size).flat_map(|turn| sequence.pattern.iter().map(move |one| (turn, one)))
            {
                let cost = next(*one, sequence.numbers[1], &mut run)?;
                run.late_cost += if 4 * turn >= 3 * run.size { cost } else { 0 };
            }
            Ok(run)
        })
    }
}

fn marker() -> Option<MethodRef> {
    let signature = Signature::parse("()V")?.into();
    Some(MethodRef { class: "bytebound/Resource".into(), name: "consume".into(), signature })
}

/// It is never above what the metric counts, but for a constant at each call of the JDK.
fn spent(vm: &Vm, metric: &Metric) -> u64 {
    let probe = &vm.probe;
    match metric {
        Metric::HeapBytes => probe.array_bytes + OBJECT_BYTES * probe.allocations,
        Metric::Allocations => probe.allocations,
        Metric::Calls(_) => probe.counted_calls,
        Metric::Instructions | Metric::Stack => probe.own_steps + probe.copied,
    }
}

/// A parameter that is no number gets the receiver if it takes any object, and else null. So the
/// arguments cost nothing.
pub(super) fn call(vm: &mut Vm, this: Value, method: &MethodRef, number: i64) -> Step<()> {
    let argument = |ty: &Type| match ty {
        Type::Int | Type::Long => Value::of(number),
        Type::Reference(class) if &**class == "java/lang/Object" => this,
        Type::Reference(_) => Value::NULL,
        _ => Value::of(0),
    };
    let args: Vec<Value> =
        [this].into_iter().chain(method.signature.params.iter().map(argument)).collect();
    let id = vm.resolve(method)?;
    vm.call(id, &args).map(drop)
}

impl Sequence {
    fn in_words(&self, classes: &Classes, [small, large]: [Run; 2], unit: &str) -> String {
        let written = |id: MethodId, name: &str, number: &str| {
            let argument = |ty: &Type| match ty {
                Type::Int | Type::Long => number,
                Type::Reference(class) if &**class == "java/lang/Object" => "x",
                Type::Reference(_) => "null",
                Type::Boolean => "false",
                _ => "0",
            };
            let params = classes.method(id).reference.signature.params.iter();
            format!("{name}({})", Vec::from_iter(params.map(argument)).join(", "))
        };
        let call = |(id, _): &Promised, number: Option<i64>| {
            let number = number.map_or("i".to_owned(), |own| own.to_string());
            written(*id, &classes.method(*id).reference.name, &number)
        };
        let class = &classes.method(self.constructor).reference.class;
        let new =
            written(self.constructor, class.rsplit(['/', '$']).next().unwrap_or(class), "about n");
        let (first, later) = (call(&self.first, self.numbers[0]), self.pattern.iter());
        let later = Vec::from_iter(later.map(|own| call(own, self.numbers[1]))).join("; ");
        let calls = match first == later {
            true => format!("2n times {first}"),
            false => format!("n times {first}, then n times {{ {later} }}"),
        };
        format!(
            "after new {new}, {calls} costs {:.1} {unit} a call at n = {}, and {:.1} at n = {}",
            small.mean(),
            small.size,
            large.mean(),
            large.size
        )
    }
}
