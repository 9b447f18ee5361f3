//! Classes and methods, linked when a run first needs them.
//!
//! Linking costs no steps and leaves no trace in a run, so what an interpreter has linked before
//! has no effect on any result. Ids do depend on it, and are never ordered or reported.

mod code;
mod lookup;
mod records;
mod synthetic;

use std::hash::BuildHasher;
use std::rc::Rc;

use bytebound_frontend::Access;
use bytebound_frontend::class::{MethodRef, Name, OBJECT, Type};
use rustc_hash::{FxBuildHasher, FxHashMap};

pub use code::{Code, Instruction};
pub use synthetic::{BOXES, answered_methods};

use crate::natives::{self, Native};
use crate::proof::Sink;
use crate::{ClassFile, Library, Origin, Step, malformed, unsupported};

/// Far more supertypes in a chain than any class has. It ends the linking of a cyclic hierarchy.
const MAX_HIERARCHY: usize = 200;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct ClassId(pub(crate) u32);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct MethodId(pub(crate) u32);

#[derive(Default)]
pub struct Class<'a> {
    pub name: Name,
    pub file: Option<ClassFile<'a>>,
    pub superclass: Option<ClassId>,
    /// Itself, its superclasses and all its interfaces.
    pub supertypes: Vec<ClassId>,
    /// Of an array class.
    pub element: Option<(Type, ClassId)>,
    /// By slot, the inherited ones first.
    pub fields: Vec<Field>,
    pub statics: Vec<Field>,
    pub methods: Vec<MethodId>,
    pub is_primitive: bool,
    /// Whether all its methods give the answers that its objects hold.
    pub is_stub: bool,
    /// Whether it, or what is initialised with it, has an initialiser or static fields.
    pub has_state: bool,
}

#[derive(Clone)]
pub struct Field {
    pub name: Name,
    pub ty: Type,
    /// Whether it is there for another thread to write.
    pub is_shared: bool,
}

pub struct Method {
    pub class: ClassId,
    pub reference: MethodRef,
    /// `None` for a public method that the interpreter made.
    pub access: Option<Access>,
    pub is_static: bool,
    pub origin: Origin,
    /// A hash of its name.
    pub key: u32,
    /// With the receiver.
    pub argument_slots: usize,
    pub result_slots: usize,
    pub native: Option<Native>,
    pub sink: Option<Sink>,
    pub code: Option<Rc<Code>>,
    /// Its position in the class file.
    position: usize,
}

pub struct Program<'a> {
    pub library: &'a Library<'a>,
    classes: Vec<Class<'a>>,
    methods: Vec<Method>,
    by_name: FxHashMap<Name, ClassId>,
    selections: FxHashMap<(ClassId, MethodId), MethodId>,
    /// The text of each string literal.
    pub literals: Vec<Rc<[u16]>>,
    literal_ids: FxHashMap<Rc<[u16]>, u32>,
    depth: usize,
}

impl Class<'_> {
    /// Its name in the source. That of a class in a block follows the last number that a compiler has put in.
    pub fn simple_name(&self) -> &str {
        let own = self.name.rsplit('/').next().unwrap_or_default();
        let Some(nesting) = self.file.as_ref().and_then(|file| file.nesting.as_ref()) else {
            return own;
        };
        let is_digit = |c: char| c.is_ascii_digit();
        let member = nesting.outer.as_ref().and_then(|outer| self.name.get(outer.len() + 1..));
        let mut tails = own.rmatch_indices('$').map(|(at, _)| &own[at + 1..]);
        let local = || {
            tails
                .find(|tail| tail.starts_with(is_digit))
                .map(|tail| tail.trim_start_matches(is_digit))
        };
        member.or_else(local).unwrap_or(own)
    }

    /// Whether it is an interface of the program that is initialised with the classes that implement it, as
    /// one with a default method is.
    pub fn starts_with_heirs(&self) -> bool {
        let Some(ClassFile::Loaded(file, _)) = &self.file else { return false };
        let mut methods = file.methods.iter().map(|own| own.access);
        self.has_state
            && self.is_interface()
            && methods.any(|own| !own.is_abstract() && !own.is_static())
    }

    pub fn is_interface(&self) -> bool {
        self.file.as_ref().is_some_and(|file| file.access.is_interface())
    }
}

impl Method {
    fn has(&self, flag: fn(Access) -> bool) -> bool {
        self.access.is_some_and(flag)
    }

    pub fn is_synchronized(&self) -> bool {
        self.has(Access::is_synchronized)
    }
}

impl<'a> Program<'a> {
    pub fn new(library: &'a Library<'a>) -> Program<'a> {
        Program {
            library,
            // The class of null.
            classes: vec![Class::default()],
            methods: Vec::new(),
            by_name: FxHashMap::default(),
            selections: FxHashMap::default(),
            literals: Vec::new(),
            literal_ids: FxHashMap::default(),
            depth: 0,
        }
    }

    #[inline]
    pub fn class(&self, id: ClassId) -> &Class<'a> {
        &self.classes[id.0 as usize]
    }

    #[inline]
    pub fn method(&self, id: MethodId) -> &Method {
        &self.methods[id.0 as usize]
    }

    pub fn literal(&mut self, text: &[u16]) -> u32 {
        if let Some(id) = self.literal_ids.get(text) {
            return *id;
        }
        let (text, id) = (Rc::<[u16]>::from(text), self.literals.len() as u32);
        self.literals.push(text.clone());
        self.literal_ids.insert(text, id);
        id
    }

    /// The class with this internal name.
    pub fn load(&mut self, name: &str) -> Step<ClassId> {
        if let Some(id) = self.by_name.get(name) {
            return Ok(*id);
        }
        if self.depth > MAX_HIERARCHY {
            return Err(malformed());
        }
        self.depth += 1;
        let id = if name.starts_with('[') { self.link_array(name) } else { self.link(name) };
        self.depth -= 1;
        self.by_name.insert(name.into(), id.clone()?);
        id
    }

    pub fn class_of_type(&mut self, ty: &Type) -> Step<ClassId> {
        match ty {
            Type::Reference(name) => self.load(name),
            _ => Ok(self.primitive(&ty.java_name())),
        }
    }

    /// The class `int`, `void` and so on.
    pub fn primitive(&mut self, name: &str) -> ClassId {
        // No class has a semicolon in its name.
        let key = Name::from(format!(";{name}"));
        self.by_name.get(&key).copied().unwrap_or_else(|| {
            let id = self.add(Class { name: name.into(), is_primitive: true, ..Class::default() });
            self.by_name.insert(key, id);
            id
        })
    }

    fn add(&mut self, mut class: Class<'a>) -> ClassId {
        let id = ClassId(self.classes.len() as u32);
        class.supertypes.insert(0, id);
        self.classes.push(class);
        id
    }

    /// A class that has nothing but what it inherits.
    fn derive(&mut self, name: &str, above: Option<&str>, faces: &[Name]) -> Step<Class<'a>> {
        let superclass = above.map(|above| self.load(above)).transpose()?;
        let mut class = Class { name: name.into(), superclass, ..Class::default() };
        if let Some(above) = superclass.map(|above| self.class(above)) {
            (class.fields, class.has_state) = (above.fields.clone(), above.has_state);
            class.supertypes = above.supertypes.clone();
        }
        for interface in faces {
            let interface = self.load(interface)?;
            for above in &self.class(interface).supertypes {
                if !class.supertypes.contains(above) {
                    class.supertypes.push(*above);
                }
            }
        }
        Ok(class)
    }

    fn link_array(&mut self, name: &str) -> Step<ClassId> {
        let element = Type::element_of(name).ok_or_else(malformed)?;
        let component = self.class_of_type(&element)?;
        let markers = ["java/lang/Cloneable".into(), "java/io/Serializable".into()];
        let class = self.derive(name, Some(OBJECT), &markers)?;
        Ok(self.add(Class { element: Some((element, component)), ..class }))
    }

    fn link(&mut self, name: &str) -> Step<ClassId> {
        let Some(file) = self.library.find(name) else {
            return unsupported(format!("the class {} is absent", name.replace('/', ".")));
        };
        let origin = match file {
            ClassFile::Loaded(_, id) if self.library.classes.is_input(id) => Origin::Input,
            ClassFile::Loaded(..) => Origin::Classpath,
            ClassFile::Jdk(_) => Origin::Platform,
        };
        let mut class = self.derive(name, file.superclass.as_deref(), &file.interfaces)?;
        // The JDK's streams and caches have volatile fields that no loop waits on.
        let is_concurrent = origin != Origin::Platform || name.starts_with("java/util/concurrent/");
        // The collector is another thread, which may clear a reference.
        let is_weak = name.starts_with("java/lang/ref/");
        for field in &file.fields {
            let (name, ty) = (field.reference.name.clone(), field.reference.ty.clone());
            let own = if field.access.is_static() { &mut class.statics } else { &mut class.fields };
            let is_shared = (is_concurrent || is_weak) && field.access.is_volatile()
                || is_weak && &*name == "referent";
            own.push(Field { name, ty, is_shared });
        }
        let early = |own: &ClassId| self.class(*own).starts_with_heirs();
        class.has_state |= !class.statics.is_empty()
            || class.supertypes.iter().any(early)
            || file.methods.iter().any(|method| &*method.reference.name == "<clinit>");
        class.file = Some(file.clone());
        let id = self.add(class);
        for (position, method) in file.methods.iter().enumerate() {
            let (reference, access) = (method.reference.clone(), method.access);
            let method = self.declare(id, reference, access.is_static());
            let method = &mut self.methods[method.0 as usize];
            (method.access, method.origin, method.position) = (Some(access), origin, position);
            method.native = natives::find(&method.reference, origin);
            method.sink = Sink::of(&method.reference);
        }
        Ok(id)
    }

    /// Adds a public method without code.
    fn declare(&mut self, class: ClassId, reference: MethodRef, is_static: bool) -> MethodId {
        let (id, signature) = (MethodId(self.methods.len() as u32), &reference.signature);
        let params: usize = signature.params.iter().map(|ty| ty.kind().slots()).sum();
        let key =
            FxBuildHasher.hash_one((&reference.class, &reference.name, &signature.descriptor));
        self.methods.push(Method {
            class,
            access: None,
            is_static,
            origin: Origin::Platform,
            key: (key >> 16) as u32,
            argument_slots: params + usize::from(!is_static),
            result_slots: signature.result.as_ref().map_or(0, |ty| ty.kind().slots()),
            native: None,
            sink: None,
            code: None,
            position: 0,
            reference,
        });
        self.classes[class.0 as usize].methods.push(id);
        id
    }

    /// The method as the front end knows it, unless it is the platform's.
    pub fn loaded_method(&self, id: MethodId) -> Option<bytebound_frontend::MethodId> {
        let method = self.method(id);
        match self.class(method.class).file {
            Some(ClassFile::Loaded(_, class)) if method.access.is_some() => {
                self.library.classes.methods_of(class).nth(method.position)
            }
            _ => None,
        }
    }
}
