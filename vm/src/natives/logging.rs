//! Logging and printing, which go nowhere.

use bytebound_frontend::class::Type;

use super::{Call, FIRST, NOTHING, Native, REFUSED, Reply, gives};
use crate::{Step, Vm, malformed};

const LOGGER: &str = "java/util/logging/Logger";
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
    Some(match (class, name) {
        (LOGGER, "getLogger" | "getAnonymousLogger" | "getGlobal") => {
            |vm, _| vm.instantiate(LOGGER).map(Reply::Returns)
        }
        (LOGGER, "isLoggable") => |vm, call| {
            let level = vm.field(call.args[1], "value")?;
            gives(vm.exact(level)? >= INFO)
        },
        (LOGGER, _) if descriptor.ends_with('V') => NOTHING,
        (LOGGER, _) => REFUSED,
        ("java/util/logging/Level$KnownLevel", "add" | "<clinit>") => NOTHING,
        ("java/lang/Throwable", "printStackTrace") if descriptor == "()V" => NOTHING,
        ("java/io/PrintStream", "print" | "println" | "printf" | "format" | "write" | "flush") => {
            // `System.out` is the one stream that has no other below it.
            |vm, call| match vm.field(call.args[0], "out")?.is_null() {
                true => FIRST(vm, call),
                false => Ok(Reply::Declines),
            }
        }
        _ => return facade(class, name, descriptor),
    })
}
