//! The JVM as the JDK sees it: one thread, no collector, no archive of classes, and a clock that
//! may be read but decides nothing.

use super::{Call, FIRST, INEXACT, NOTHING, Native, REFUSED, Reply, TRUE, gives};
use crate::machine::{Frame, Root};
use crate::{Step, Term, Value, Vm, unsupported};

const UNKNOWN: Native = |_, _| Ok(Reply::Returns(Value { bits: 0, term: Term::UNKNOWN }));

pub fn find(class: &str, name: &str, descriptor: &str) -> Option<Native> {
    Some(match (class, name) {
        ("java/lang/Object", "hashCode") | ("java/lang/System", "identityHashCode") => hash,
        ("java/lang/Object", "notify" | "notifyAll") => notify,
        ("java/lang/String", "intern") => |vm, call| {
            // A proof does not follow the table of strings.
            vm.share()?;
            let units = vm.units(call.args[0])?;
            let id = vm.program.literal(&units);
            vm.root(Root::Literal(id), |_| Ok(call.args[0])).map(Reply::Returns)
        },
        (THROWABLE, "fillInStackTrace") if descriptor.starts_with("(I") => FIRST,
        (THROWABLE, "getStackTrace") => REFUSED,
        (THROWABLE, "getMessage" | "getSuppressed" | "initCause") => if_constructed,
        ("java/lang/NullPointerException", "getExtendedNPEMessage") => NOTHING,
        ("java/lang/System", "currentTimeMillis" | "nanoTime") => UNKNOWN,
        ("java/lang/Runtime", "availableProcessors") => |vm, _| {
            vm.stand_in_for_own_code();
            gives(2)
        },
        ("java/lang/Runtime", "maxMemory" | "totalMemory" | "freeMemory") => UNKNOWN,
        ("java/lang/System", "getenv") if descriptor.starts_with("(L") => |vm, call| {
            vm.stand_in_for_own_code();
            vm.share().and_then(|()| UNKNOWN(vm, call))
        },
        ("java/lang/System", "getProperty") => property,
        ("java/lang/System", "getProperties") => INEXACT,
        ("java/io/FileInputStream", "<clinit>") => NOTHING,
        ("java/io/FileInputStream", _) => REFUSED,
        ("java/lang/System", "getSecurityManager") => NOTHING,
        ("java/lang/Thread", "currentThread" | "currentCarrierThread") => {
            |vm, _| vm.root(Root::Thread, |vm| vm.instantiate(THREAD)).map(Reply::Returns)
        }
        (THREAD, "<clinit>") => NOTHING,
        (THREAD, "isInterrupted" | "interrupted") => |vm, _| vm.share().and_then(|()| gives(0)),
        (THREAD, "threadLocals" | "setThreadLocals" | "isVirtual") => return None,
        (THREAD | "java/lang/ClassLoader" | "java/lang/StackTraceElement", _) => REFUSED,
        ("java/lang/ref/Reference", "<clinit>") => NOTHING,
        ("java/lang/ref/Reference" | "java/lang/ref/PhantomReference", "refersTo0") => {
            |vm, call| {
                vm.share()?;
                let slot = referent(vm)?;
                gives(vm.load(call.args[0], slot)?.bits == call.args[1].bits)
            }
        }
        ("java/lang/ref/Reference", "clear0") => |vm, call| {
            let slot = referent(vm)?;
            vm.store(call.args[0], slot, Value::NULL).and_then(|()| gives(0))
        },
        ("java/security/AccessController", "doPrivileged") => |vm, call| {
            let signature = &vm.program.method(call.method).reference.signature;
            match signature.descriptor.contains("PrivilegedAction;") {
                true => {
                    let action = "java/security/PrivilegedAction";
                    vm.call_named(action, "run", "()Ljava/lang/Object;", &call.args[..1])
                        .map(Reply::Returns)
                }
                false => Ok(Reply::Declines),
            }
        },
        ("java/security/AccessController", "ensureMaterializedForStackWalk") => NOTHING,
        // A JVM seeds the order of `Set.of` at random, and may as well choose this seed.
        ("jdk/internal/misc/CDS", "getRandomSeedForDumping") => TRUE,
        ("jdk/internal/misc/CDS", _) if name != "<clinit>" => NOTHING,
        ("jdk/internal/misc/VM", "initialize" | "getSavedProperty") => NOTHING,
        ("jdk/internal/misc/VM", "isBooted" | "isModuleSystemInited") => TRUE,
        // Large numbers ask how many threads they could be multiplied on.
        ("java/util/concurrent/ForkJoinPool", "<clinit>") => NOTHING,
        ("java/util/concurrent/ForkJoinPool", "getCommonPoolParallelism") => |vm, _| {
            vm.stand_in_for_own_code();
            gives(1)
        },
        ("java/util/concurrent/ForkJoinPool", _) => REFUSED,
        ("java/util/concurrent/atomic/AtomicLong", "VMSupportsCS8") => TRUE,
        ("jdk/internal/util/StaticProperty", "<clinit>") => static_properties,
        // These would read the data of the default locale from the JDK's files.
        ("java/util/Formatter" | "java/util/Formatter$FormatSpecifier", "getZero") => zero_digit,
        _ => return None,
    })
}

const THREAD: &str = "java/lang/Thread";
const THROWABLE: &str = "java/lang/Throwable";

/// A JVM sets many properties, with values that depend on where it runs. Other keys are absent there too.
fn property(vm: &mut Vm, call: &Call) -> Step<Reply> {
    const STANDARD: [&str; 10] = [
        "java.", "jdk.", "sun.", "os.", "user.", "file.", "native.", "stdin.", "stdout.", "stderr.",
    ];
    let key = vm.read_text(call.args[0])?;
    let varies = key != "file.separator" && STANDARD.iter().any(|own| key.starts_with(own));
    if varies { INEXACT(vm, call) } else { Ok(Reply::Declines) }
}

/// Other languages than English may have other digits.
fn zero_digit(vm: &mut Vm, call: &Call) -> Step<Reply> {
    if let Some(locale) = call.args.last().filter(|own| !own.is_null()) {
        let language =
            vm.call_named("java/util/Locale", "getLanguage", "()Ljava/lang/String;", &[*locale])?;
        if !matches!(&*vm.read_text(language)?, "en" | "") {
            vm.stand_in();
        }
    }
    gives(b'0')
}

/// No thread waits, but a JVM throws unless the run holds the monitor.
fn notify(vm: &mut Vm, call: &Call) -> Step<Reply> {
    let object = call.args[0].bits;
    let holds = |frame: &Frame| {
        let method = vm.program.method(frame.code.method);
        method.is_synchronized() && !method.is_static && vm.stack[frame.base].bits == object
    };
    if vm.monitors.contains(&object) || vm.frames.iter().any(holds) {
        gives(0)
    } else {
        unsupported("it notifies a monitor that it may not hold")
    }
}

/// An exception that the interpreter has raised lacks the message and the state that a JVM gives it. It is
/// known by having none of these three fields set.
fn if_constructed(vm: &mut Vm, call: &Call) -> Step<Reply> {
    let class = vm.program.load(THROWABLE)?;
    let mut is_null = |name| Ok(vm.load(call.args[0], vm.program.slot(class, name)?)?.is_null());
    if is_null("stackTrace")? && is_null("cause")? && is_null("detailMessage")? {
        unsupported("it reads an exception that the JVM itself raises")
    } else {
        Ok(Reply::Declines)
    }
}

fn referent(vm: &mut Vm) -> Step<usize> {
    let class = vm.program.load("java/lang/ref/Reference")?;
    vm.program.slot(class, "referent")
}

/// Objects are numbered as they are asked about, which is repeatable.
fn hash(vm: &mut Vm, call: &Call) -> Step<Reply> {
    let object = call.args[0];
    if object.is_null() {
        return gives(0);
    }
    if vm.recording.as_ref().is_some_and(|recording| !recording.is_old(object)) {
        return UNKNOWN(vm, call);
    }
    vm.stand_in_for_own_code();
    vm.pin(object);
    let (roots, root) = (&mut vm.memory.roots, Root::Hash(object.index()));
    let hash = roots.get(root).unwrap_or_else(|| {
        let hash = Value::of((roots.count() as u32).wrapping_mul(0x9e37_79b9) >> 1);
        roots.add(root, hash);
        hash
    });
    Ok(Reply::Returns(hash))
}

/// Later releases take the default charset and locale from fields of this class.
fn static_properties(vm: &mut Vm, call: &Call) -> Step<Reply> {
    let class = vm.program.method(call.method).class;
    let (statics, fields) = (vm.statics(class)?, vm.program.class(class).statics.clone());
    for (slot, field) in fields.iter().enumerate() {
        let text = match &*field.name {
            name if name.ends_with("ENCODING") => "UTF-8",
            name if name.starts_with("USER_LANGUAGE") => "en",
            name if name.starts_with("USER_COUNTRY") => "US",
            "JAVA_LOCALE_USE_OLD_ISO_CODES" => "",
            name if ["USER_SCRIPT", "USER_VARIANT", "USER_EXTENSIONS", "USER_REGION"]
                .iter()
                .any(|own| name.starts_with(own)) =>
            {
                ""
            }
            _ => continue,
        };
        let text = vm.text(text)?;
        vm.store(statics, slot, text)?;
    }
    gives(0)
}
