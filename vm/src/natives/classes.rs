//! What `java.lang.Class` says of a class.

use bytebound_frontend::class::{Name, Type};

use super::reflection::is_public;
use super::{Call, NOTHING, Native, REFUSED, Reply, gives};
use crate::link::Class;
use crate::machine::Root;
use crate::{ClassFile, ClassId, Step, Value, Vm, malformed, unsupported};

const LOADER: &str = "java/lang/ClassLoader";

pub fn find(class: &str, name: &str, descriptor: &str) -> Option<Native> {
    Some(match (class, name) {
        ("java/lang/Object", "getClass") => {
            |vm, call| vm.class_of(call.args[0]).and_then(|own| vm.mirror(own)).map(Reply::Returns)
        }
        ("jdk/internal/reflect/Reflection", "getCallerClass") => |vm, _| {
            let caller = vm.frames.iter().rev().nth(1).map(|frame| frame.code.method);
            let Some(caller) = caller else { return unsupported("the caller is not known") };
            vm.mirror(vm.program.method(caller).class).map(Reply::Returns)
        },
        ("jdk/internal/reflect/Reflection", "<clinit>") => NOTHING,
        ("jdk/internal/access/SharedSecrets", "ensureClassInitialized")
        | ("jdk/internal/misc/Unsafe", "ensureClassInitialized")
        | ("java/lang/invoke/MethodHandles$Lookup", "ensureInitialized") => |vm, call| {
            let mirror = call.args[call.args.len() - 1];
            vm.mirrored(mirror).and_then(|class| vm.require(class)).map(|()| Reply::Returns(mirror))
        },
        ("jdk/internal/reflect/Reflection", "registerMethodsToFilter") => NOTHING,
        (LOADER, "<clinit>") => NOTHING,
        (LOADER, "getSystemClassLoader") | ("java/lang/Thread", "getContextClassLoader") => loader,
        (LOADER, "loadClass") if descriptor.starts_with("(Ljava/lang/String;)") => {
            |vm, call| match vm.read_text(call.args[1])?.starts_with('[') {
                true => Err(vm.raise("java/lang/ClassNotFoundException")),
                false => find_class(vm, call.args[1], false, false),
            }
        }
        ("java/lang/Class", _) => return of_class(name, descriptor),
        _ => return None,
    })
}

fn of_class(name: &str, descriptor: &str) -> Option<Native> {
    Some(match name {
        "desiredAssertionStatus" | "runtimeSetup" => NOTHING,
        "getClassLoader" | "getClassLoader0" => |vm, call| {
            let class = vm.mirrored(call.args[0])?;
            match vm.program.class(class).file {
                // Most of the JDK's own classes have none.
                Some(ClassFile::Jdk(_)) => {
                    vm.stand_in_for_own_code();
                    gives(0)
                }
                Some(ClassFile::Loaded(..)) => loader(vm, call),
                None => REFUSED(vm, call),
            }
        },
        "getPrimitiveClass" => |vm, call| {
            let name = vm.read_text(call.args[0])?;
            let class = vm.program.primitive(&name);
            vm.mirror(class).map(Reply::Returns)
        },
        "forName" if descriptor.starts_with("(Ljava/lang/String;") => for_name,
        "isArray" => |vm, call| ask(vm, call, |class| class.element.is_some()),
        "isPrimitive" => |vm, call| ask(vm, call, |class| class.is_primitive),
        "isInterface" => |vm, call| ask(vm, call, |class| class.is_interface()),
        "isHidden" => |vm, call| ask(vm, call, |class| class.name.contains("$$Lambda")),
        "isEnum" => |vm, call| ask(vm, call, is_enum),
        "isInstance" => |vm, call| {
            let class = vm.mirrored(call.args[0])?;
            gives(!call.args[1].is_null() && vm.fits(call.args[1], class)?)
        },
        "isAssignableFrom" => |vm, call| {
            let (sup, sub) = (vm.mirrored(call.args[0])?, vm.mirrored(call.args[1])?);
            gives(vm.program.is_subtype(sub, sup))
        },
        "getSuperclass" => |vm, call| {
            let class = vm.mirrored(call.args[0])?;
            let class = vm.program.class(class);
            let above = class.superclass.filter(|_| !class.is_interface());
            above.map_or(Ok(Value::NULL), |above| vm.mirror(above)).map(Reply::Returns)
        },
        "getName" => |vm, call| {
            let class = vm.mirrored(call.args[0])?;
            note_made_up_name(vm, class);
            vm.text(&vm.program.class(class).name.replace('/', ".")).map(Reply::Returns)
        },
        "getSimpleName" => simple_name,
        "isAnonymousClass" => {
            |vm, call| ask(vm, call, |class| is_local(class) && is_numbered(class))
        }
        "isLocalClass" => |vm, call| ask(vm, call, |class| is_local(class) && !is_numbered(class)),
        "isMemberClass" => |vm, call| ask(vm, call, |class| outer(class).is_some()),
        "getCanonicalName" => |vm, call| {
            let class = vm.mirrored(call.args[0])?;
            let name = canonical_name(vm, class, 0)?;
            name.map_or(Ok(Value::NULL), |name| vm.text(&name)).map(Reply::Returns)
        },
        "getModifiers" => |vm, call| {
            const SUPER: u16 = 0x20;
            let class = vm.mirrored(call.args[0])?;
            let Some(file) = &vm.program.class(class).file else { return REFUSED(vm, call) };
            gives(file.nesting.as_ref().map_or(file.access, |own| own.access).bits() & !SUPER)
        },
        "getInterfaces" => |vm, call| {
            let class = vm.mirrored(call.args[0])?;
            let Some(file) = vm.program.class(class).file.clone() else { return REFUSED(vm, call) };
            let mirrors = file.interfaces.iter().map(|name| vm.mirror_named(name));
            let mirrors = mirrors.collect::<Step<Vec<_>>>()?;
            vm.array(&Type::Reference("java/lang/Class".into()), &mirrors).map(Reply::Returns)
        },
        "getEnumConstantsShared" => |vm, call| {
            let class = vm.mirrored(call.args[0])?;
            let class = vm.program.class(class);
            if !is_enum(class) {
                return gives(0);
            }
            let name = class.name.clone();
            vm.call_named(&name, "values", &format!("()[L{name};"), &[]).map(Reply::Returns)
        },
        "newInstance" => new_instance,
        "<clinit>"
        | "cast"
        | "cannotCastMsg"
        | "asSubclass"
        | "toString"
        | "getTypeName"
        | "getComponentType"
        | "componentType"
        | "getEnumConstants"
        | "enumConstantDirectory" => {
            return None;
        }
        _ => REFUSED,
    })
}

fn ask(vm: &mut Vm, call: &Call, question: fn(&Class) -> bool) -> Step<Reply> {
    let class = vm.mirrored(call.args[0])?;
    gives(question(vm.program.class(class)))
}

fn is_enum(class: &Class) -> bool {
    class.file.as_ref().is_some_and(|file| file.superclass.as_deref() == Some("java/lang/Enum"))
}

fn outer<'c>(class: &'c Class) -> Option<&'c Name> {
    class.file.as_ref()?.nesting.as_ref()?.outer.as_ref()
}

/// Whether it is declared in a block, with or without a name.
fn is_local(class: &Class) -> bool {
    class.file.as_ref().is_some_and(|file| file.nesting.is_some()) && outer(class).is_none()
}

/// Whether it is named as compilers name an anonymous class.
fn is_numbered(class: &Class) -> bool {
    class.name.trim_end_matches(|c: char| c.is_ascii_digit()).ends_with('$')
}

fn canonical_name(vm: &mut Vm, id: ClassId, depth: u8) -> Step<Option<String>> {
    let (class, depth) = (vm.program.class(id), depth.checked_add(1).ok_or_else(malformed)?);
    if let Some((_, component)) = class.element {
        return Ok(canonical_name(vm, component, depth)?.map(|name| name + "[]"));
    }
    let Some(outer) = outer(class).cloned() else {
        let is_named = class.is_primitive || class.file.is_some() && !is_local(class);
        return Ok(is_named.then(|| class.name.replace('/', ".")));
    };
    let own = class.name.get(outer.len() + 1..).ok_or_else(malformed)?.to_owned();
    let outer = vm.program.load(&outer)?;
    Ok(canonical_name(vm, outer, depth)?.map(|outer| format!("{outer}.{own}")))
}

/// The one loader of the inputs and the classpath, which can do nothing but load them.
fn loader(vm: &mut Vm, _: &Call) -> Step<Reply> {
    vm.root(Root::Loader, |vm| vm.instantiate(LOADER)).map(Reply::Returns)
}

fn for_name(vm: &mut Vm, call: &Call) -> Step<Reply> {
    match *call.args {
        [name, initialises, loader] => {
            let initialises = vm.exact(initialises)? != 0;
            find_class(vm, name, initialises, loader.is_null())
        }
        _ => find_class(vm, call.args[0], true, false),
    }
}

fn find_class(vm: &mut Vm, name: Value, initialises: bool, is_in_jdk: bool) -> Step<Reply> {
    let name = vm.read_text(name)?;
    let internal = name.replace('.', "/");
    // The first loader has only some of the JDK's modules.
    if is_in_jdk {
        vm.stand_in_for_own_code();
    }
    let is_found = |file| !is_in_jdk || matches!(file, ClassFile::Jdk(_));
    if name.contains('/')
        || !name.starts_with('[') && !vm.program.library.find(&internal).is_some_and(is_found)
    {
        return Err(vm.raise("java/lang/ClassNotFoundException"));
    }
    // A name that is no array's, or that of an absent element, stops the run.
    let class = vm.program.load(&internal)?;
    if initialises {
        vm.require(class)?;
    }
    vm.mirror(class).map(Reply::Returns)
}

fn simple_name(vm: &mut Vm, call: &Call) -> Step<Reply> {
    let (mut class, mut brackets) = (vm.mirrored(call.args[0])?, String::new());
    while let Some((_, component)) = vm.program.class(class).element {
        (class, brackets) = (component, brackets + "[]");
    }
    note_made_up_name(vm, class);
    let name = vm.program.class(class).simple_name().to_owned() + &brackets;
    vm.text(&name).map(Reply::Returns)
}

/// The class of a lambda or a stub has another name on a JVM.
fn note_made_up_name(vm: &mut Vm, class: ClassId) {
    if vm.program.class(class).name.contains("$$") && vm.program.class(class).file.is_none() {
        vm.stand_in();
    }
}

fn new_instance(vm: &mut Vm, call: &Call) -> Step<Reply> {
    let class = vm.mirrored(call.args[0])?;
    let file = vm.program.class(class).file.as_ref();
    let is_concrete = file.is_some_and(|file| !file.access.is_abstract());
    let constructor = vm.program.declared(class, "<init>", "()V");
    let Some(constructor) = constructor.filter(|id| is_concrete && is_public(vm, *id)) else {
        return unsupported("it makes an object by reflection");
    };
    let object = vm.new_object(class)?;
    vm.call(constructor, &[object]).map(|_| Reply::Returns(object))
}
