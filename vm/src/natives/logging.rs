//! Logging and printing, which go nowhere.

use bytebound_frontend::class::{MethodRef, Type};

use super::{Call, FIRST, NOTHING, Native, REFUSED, Reply, SKIPPED, gives};
use crate::machine::Root;
use crate::{ClassFile, Step, Vm, malformed};

const LOGGER: &str = "java/util/logging/Logger";
const PRINTER: &str = "java/io/PrintStream";
/// `Level.INFO`, the least that a logger passes on by default.
const INFO: i64 = 800;

/// The factory, the method and the interface of each well-known logging facade.
const FACADES: [(&str, &str, &str); 4] = [
    ("org/slf4j/LoggerFactory", "getLogger", "org/slf4j/Logger"),
    ("org/apache/commons/logging/LogFactory", "getLog", "org/apache/commons/logging/Log"),
    ("org/apache/logging/log4j/LogManager", "getLogger", "org/apache/logging/log4j/Logger"),
    ("java/lang/System", "getLogger", "java/lang/System$Logger"),
];

/// Whether this class of stubs is that of a logger.
pub fn is_logger(stub: &str) -> bool {
    FACADES.iter().any(|facade| stub.strip_suffix("$$Stub") == Some(facade.2))
}

/// Whether this is a method of the stub of a logger that, unlike the stub, has some levels enabled.
pub fn is_enabled_by_default(method: &MethodRef) -> bool {
    &*method.class == "java/lang/System$Logger$$Stub"
}

/// A factory gives a stub, which has no level enabled.
pub fn facade(class: &str, name: &str, descriptor: &str) -> Option<Native> {
    let (_, method, interface) = FACADES.iter().find(|facade| facade.0 == class)?;
    match name {
        "<clinit>" if class != "java/lang/System" => Some(NOTHING),
        _ if name == *method && descriptor.ends_with(&format!(")L{interface};")) => Some(stub),
        _ => None,
    }
}

fn stub(vm: &mut Vm, call: &Call) -> Step<Reply> {
    match vm.program.method(call.method).reference.signature.result.clone() {
        Some(Type::Reference(interface)) => vm.stub(&interface).map(Reply::Returns),
        _ => Err(malformed()),
    }
}

pub fn find(class: &str, name: &str, descriptor: &str) -> Option<Native> {
    let takes_function = descriptor.contains("/function/");
    let takes_object = descriptor.contains("Ljava/lang/Object;");
    Some(match (class, name) {
        (LOGGER, "getLogger") => |vm, call| {
            let name = vm.units(call.args[0])?;
            let id = vm.program.literal(&name);
            vm.root(Root::Logger(id), |vm| vm.instantiate(LOGGER)).map(Reply::Returns)
        },
        (LOGGER, "getGlobal") => {
            |vm, _| vm.root(Root::Logger(u32::MAX), |vm| vm.instantiate(LOGGER)).map(Reply::Returns)
        }
        (LOGGER, "getAnonymousLogger") => |vm, _| vm.instantiate(LOGGER).map(Reply::Returns),
        (LOGGER, "isLoggable") => |vm, call| {
            let level = vm.field(call.args[1], "value")?;
            gives(vm.exact(level)? >= INFO)
        },
        (LOGGER, _) if !descriptor.ends_with('V') => REFUSED,
        (LOGGER, _) if takes_function || takes_object || !is_message(name) => SKIPPED,
        (LOGGER, "log" | "logp") => |vm, call| vm.class_of(call.args[1]).and_then(|_| gives(0)),
        (LOGGER, _) => NOTHING,
        ("java/util/logging/Level$KnownLevel", "add" | "<clinit>") => NOTHING,
        ("java/lang/Throwable", "printStackTrace") if descriptor == "()V" => print_trace,
        (PRINTER, "printf" | "format") => print_formatted,
        // These turn the object into a string first.
        (PRINTER, "print" | "println") if takes_object => return None,
        (PRINTER, "print" | "println" | "write") if descriptor.starts_with("([") => {
            |vm, call| if is_silent(vm, call)? { SKIPPED(vm, call) } else { Ok(Reply::Declines) }
        }
        (PRINTER, "print" | "println" | "write" | "writeln" | "newLine" | "flush") => {
            |vm, call| if is_silent(vm, call)? { FIRST(vm, call) } else { Ok(Reply::Declines) }
        }
        _ => return facade(class, name, descriptor),
    })
}

/// Whether this method of a logger leaves it as it is.
fn is_message(name: &str) -> bool {
    !["set", "add", "remove"].iter().any(|verb| name.starts_with(verb))
}

/// `System.out` and `System.err` are the only streams that have no other below them.
fn is_silent(vm: &mut Vm, call: &Call) -> Step<bool> {
    Ok(vm.field(call.args[0], "out")?.is_null())
}

/// The text is still made, since that may throw or call the program.
fn print_formatted(vm: &mut Vm, call: &Call) -> Step<Reply> {
    if !is_silent(vm, call)? {
        return Ok(Reply::Declines);
    }
    let locale = if call.args.len() > 3 { "Ljava/util/Locale;" } else { "" };
    let descriptor = format!("({locale}Ljava/lang/String;[Ljava/lang/Object;)Ljava/lang/String;");
    vm.call_named("java/lang/String", "format", &descriptor, &call.args[1..])?;
    FIRST(vm, call)
}

/// A JVM asks the exception and its causes for their texts, which the program may override.
fn print_trace(vm: &mut Vm, call: &Call) -> Step<Reply> {
    let (class, cause) = (vm.class_of(call.args[0])?, vm.field(call.args[0], "cause")?);
    let is_of_jdk = matches!(vm.program.class(class).file, Some(ClassFile::Jdk(_)));
    let has_cause = !cause.is_null() && cause.bits != call.args[0].bits;
    if is_of_jdk && !has_cause { gives(0) } else { SKIPPED(vm, call) }
}
