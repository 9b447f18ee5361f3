//! The methods that the interpreter runs itself: the JVM's natives, and the few methods of the JDK
//! behind which there is nothing to compute, or only the outside world.
//!
//! A native reads the heap through [`Vm::load`], and takes a number through [`Vm::exact`] unless it
//! only passes it on.

mod arrays;
mod calendars;
mod classes;
mod logging;
mod memory;
mod numbers;
mod reflection;
mod system;
mod zip;

use bytebound_frontend::class::{Kind, MethodRef};

pub use memory::polymorphic;

use crate::{MethodId, Origin, Step, Term, Value, Vm, unsupported};

pub type Native = fn(&mut Vm<'_>, &Call<'_>) -> Step<Reply>;

pub struct Call<'c> {
    pub method: MethodId,
    /// The receiver, if any, and the parameters.
    pub args: &'c [Value],
}

pub enum Reply {
    Returns(Value),
    /// The method's own code runs after all.
    Declines,
}

fn gives(value: impl Into<i64>) -> Step<Reply> {
    Ok(Reply::Returns(Value::of(value)))
}

/// Does nothing, and gives 0, false or null.
const NOTHING: Native = |_, _| gives(0);
const TRUE: Native = |_, _| gives(1);
/// Gives the receiver, or else the first parameter.
const FIRST: Native = |_, call| Ok(Reply::Returns(call.args[0]));

/// Does nothing where a JVM may throw, or call the program back.
const SKIPPED: Native = |vm, _| {
    vm.stand_in();
    gives(0)
};
/// Runs the method's own code, whose result a JVM need not give.
const INEXACT: Native = |vm, _| {
    vm.stand_in_for_own_code();
    Ok(Reply::Declines)
};

/// For a method that would read state which only a JVM sets up.
const REFUSED: Native = |vm, call| {
    unsupported(format!("{} is not interpreted", vm.program.method(call.method).reference))
};

pub fn find(method: &MethodRef, origin: Origin) -> Option<Native> {
    let (class, name, descriptor) = (&*method.class, &*method.name, &*method.signature.descriptor);
    if origin != Origin::Platform {
        return logging::facade(class, name, descriptor);
    }
    if matches!(name, "registerNatives" | "initIDs") {
        return Some(NOTHING);
    }
    let tables = [
        reflection::find,
        arrays::find,
        calendars::find,
        classes::find,
        logging::find,
        memory::find,
        numbers::find,
        system::find,
        zip::find,
    ];
    tables.into_iter().find_map(|find| find(class, name, descriptor))
}

/// The site of a lambda that captures nothing, which gives the same object each time.
pub fn only_lambda(vm: &mut Vm, call: &Call) -> Step<Reply> {
    let class = vm.program.method(call.method).class;
    vm.root(crate::machine::Root::Lambda(class), |vm| vm.new_object(class)).map(Reply::Returns)
}

/// Any method of a stub.
pub fn answer(vm: &mut Vm, call: &Call) -> Step<Reply> {
    let method = vm.program.method(call.method);
    let (class, reference) = (method.class, method.reference.clone());
    if logging::is_enabled_by_default(&reference) {
        vm.stand_in();
    }
    let Some(result) = &reference.signature.result else { return gives(0) };
    match (&*reference.name, &*reference.signature.descriptor) {
        ("equals", "(Ljava/lang/Object;)Z") => return gives(call.args[0] == call.args[1]),
        ("hashCode", "()I") => return gives(0),
        ("toString", "()Ljava/lang/String;") => return vm.text("stub").map(Reply::Returns),
        _ => {}
    }
    // A real object may answer otherwise the next time, so no proof may rest on the answer.
    if vm.recording.is_some() && !logging::is_logger(&reference.class) {
        let caller = vm.frames.last().and_then(|own| own.code.source.ops.get(own.at + 1));
        let is_dropped = matches!(caller, Some(bytebound_frontend::Op::Pop(_)));
        return match result.kind() {
            Kind::Reference if !is_dropped => unsupported("it rests on the answer of a stub"),
            _ => Ok(Reply::Returns(Value { bits: 0, term: Term::UNKNOWN })),
        };
    }
    match vm.program.slot(class, &reference.name) {
        Ok(slot) => vm.load(call.args[0], slot).map(Reply::Returns),
        Err(_) => gives(0),
    }
}
