//! Runs generated programs in the interpreter and on a JVM, and compares the instructions that each
//! ran outside the JDK. Almost any wrong result of the JDK's code would change that count.
//!
//! `INTERPRETED_PROGRAMS` sets how many programs there are of each shape.

use std::collections::BTreeSet;

use bytebound_frontend::{Classes, Jdk, load};
use bytebound_vm::{Library, Stop, Value, Vm};
use serde_json::json;

use super::family::Family;
use super::generate::generate;
use super::jvm::{Batch, Call, End, STRUCTURES};
use super::metered::ENTRY;
use super::program::{Program, Variable};
use super::setting;

/// The instructions after which the JVM stops a run.
const LIMIT: u64 = 20_000;
/// Enough for so many instructions, with all that they make the JDK do.
const STEPS: u64 = 50_000_000;
const ARGUMENTS: [[i32; 3]; 4] = [[0, 1, 0], [1, 0, 2], [3, 2, 1], [7, 5, 0]];

fn calls(program: &Program) -> [Call; ARGUMENTS.len()] {
    let zero = |own: Variable| (own.name.to_owned(), json!((own.ty == "int").then_some(0)));
    let count = program.parameters(ENTRY).unwrap().len();
    ARGUMENTS.map(|arguments| Call {
        class: program.name.clone(),
        method: ENTRY.to_owned(),
        arguments: arguments[..count].iter().map(|own| json!(own)).collect(),
        fields: program.fields().into_iter().map(zero).collect(),
        heap: Default::default(),
        limit: LIMIT,
    })
}

/// The instructions of a call that returns or throws, or else why it stops.
fn interpret(vm: &mut Vm, classes: &Classes, call: &Call) -> Result<u64, String> {
    let method = |class: &str, name: &str| {
        let mut methods = classes.class(classes.find(class)?).methods.iter();
        methods.find(|own| &*own.reference.name == name).map(|own| &own.reference)
    };
    let args: Vec<_> = call.arguments.iter().map(|own| Value::of(own.as_i64().unwrap())).collect();
    let outcome = vm.attempt(STEPS, |vm| {
        // The harness does the same, and does not count it.
        if let Some(fill) = method(&format!("{}$Data", call.class), "fill") {
            vm.resolve(fill).and_then(|id| vm.call(id, &[]))?;
            vm.probe.own_steps = 0;
        }
        vm.resolve(method(&call.class, ENTRY).unwrap()).and_then(|id| vm.call(id, &args))
    });
    match outcome {
        Ok(_) | Err(Stop::Threw(_)) => Ok(vm.probe.own_steps),
        Err(stop) => Err(vm.describe(&stop)),
    }
}

#[test]
fn the_interpreter_takes_the_paths_of_a_jvm() {
    let (each, mut programs) = (setting("INTERPRETED_PROGRAMS", 12), Vec::new());
    for family in [Family::Collections, Family::SelfContained, Family::Interprocedural] {
        for shape in family.shapes() {
            let first = programs.len() as u64;
            programs.extend((first..first + each).map(|seed| generate(family, *shape, seed)));
        }
    }
    // A skip list draws its levels from a seed that the clock gives.
    programs.retain(|program| !program.source().contains("SkipList"));
    let batch = Batch::compile(programs);
    let calls: Vec<Call> = batch.programs.iter().flat_map(calls).collect();
    let classes = load(&[batch.classes(), STRUCTURES.clone()], &[]).unwrap().classes;
    let library = Library::new(&classes, &Jdk::locate().unwrap()).unwrap();
    let mut vm = Vm::new(&library).unwrap();
    let (mut agreed, mut refused, mut wrong) = (0, Vec::new(), Vec::new());
    for (call, run) in
        calls.iter().zip(batch.run(calls.iter())).filter(|own| own.1.end == End::Ended)
    {
        match interpret(&mut vm, &classes, call) {
            Ok(count) if count == run.instructions => agreed += 1,
            Ok(count) => wrong.push((&call.class, &call.arguments, run.instructions, count)),
            Err(reason) => refused.push(reason),
        }
    }
    println!("{agreed} runs agree, {} differ and {} are refused", wrong.len(), refused.len());
    BTreeSet::from_iter(&refused).iter().for_each(|reason| println!("refused: {reason}"));
    if let Some((class, ..)) = wrong.first() {
        let program = batch.programs.iter().find(|own| own.name == **class).unwrap();
        panic!("{wrong:?}\n{}", program.source());
    }
    assert!(agreed > calls.len() / 2 && refused.is_empty());
}
