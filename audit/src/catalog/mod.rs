//! What a client can write: the classes that it can name, the methods that it can call, and the
//! ways in which it can make an object of each type.

mod names;
mod question;
mod shape;

use std::sync::Arc;

use bytebound_cache::trace::note;
use bytebound_frontend::class::{FieldRef, MethodRef, Name, OBJECT, Signature, Type};
use bytebound_frontend::{Class, Method, MethodId};
use bytebound_vm::{ClassFile, Library};
use rustc_hash::FxHashMap;
use serde::Serialize;

pub use names::{Client, Names};
use question::CatalogQuestion;
pub use shape::Shape;

/// The most constants of one class that are tried.
const MAX_CONSTANTS: usize = 12;
/// The effort of a type that nothing makes.
const UNMAKEABLE: u32 = 40;
const EFFORT_ROUNDS: usize = 5;

/// A method or constructor that the client can call.
#[derive(Debug, PartialEq, Eq, Hash, Serialize)]
pub struct Member {
    pub reference: MethodRef,
    pub has_receiver: bool,
    /// Without the receiver.
    pub params: Vec<Shape>,
    /// Of a constructor, its class.
    pub result: Option<Shape>,
    pub is_public: bool,
    /// Whether its signature may have type variables or type arguments.
    pub is_generic: bool,
    /// Whether its class may have another of its name, with as many parameters.
    pub is_overloaded: bool,
}

#[derive(Clone, Debug, Serialize)]
pub enum Maker {
    Call(Arc<Member>),
    Constant(FieldRef),
}

pub struct Catalog<'a> {
    pub library: &'a Library<'a>,
    pub names: Names<'a>,
    /// The members of the inputs and the classpath.
    members: FxHashMap<MethodId, Arc<Member>>,
    /// By each type that they make an object of, the simplest first.
    makers: FxHashMap<Name, Vec<Maker>>,
    /// The same for the makers in the JDK.
    jdk_makers: FxHashMap<Name, Vec<Maker>>,
    /// The instance methods that each class declares.
    steps: FxHashMap<Name, Vec<Arc<Member>>>,
}

impl Member {
    /// A method of the JDK, from its class, name and descriptor.
    pub fn of_jdk(class: &str, name: &str, descriptor: &str, has_receiver: bool) -> Arc<Member> {
        let signature = Signature::parse(descriptor).expect("the descriptors of the JDK are fixed");
        let reference =
            MethodRef { class: class.into(), name: name.into(), signature: signature.into() };
        let is_generic = class.starts_with("java/util/");
        // The readers and streams of `java.io` have one constructor for each number of parameters.
        let is_overloaded =
            !class.ends_with("Reader") && !class.ends_with("InputStream") && name != "valueOf";
        Arc::new(Member { is_generic, is_overloaded, ..Member::new(reference, has_receiver, None) })
    }

    fn new(reference: MethodRef, has_receiver: bool, generic: Option<&str>) -> Member {
        let mut params = Shape::of_method(&reference.signature, generic);
        let result = match &*reference.name {
            "<init>" => Some(Shape::class(&reference.class)),
            _ => reference.signature.result.as_ref().and_then(|_| params.pop()),
        };
        let is_generic = generic.is_some();
        Member {
            reference,
            has_receiver,
            params,
            result,
            is_public: true,
            is_generic,
            is_overloaded: true,
        }
    }

    pub fn is_constructor(&self) -> bool {
        &*self.reference.name == "<init>"
    }

    /// The receiver, if any, and the parameters.
    pub fn inputs(&self) -> impl Iterator<Item = Shape> {
        let receiver = self.has_receiver.then(|| Shape::class(&self.reference.class));
        receiver.into_iter().chain(self.params.iter().cloned())
    }
}

impl Maker {
    fn made(&self) -> Option<&Type> {
        match self {
            Maker::Call(member) => member.result.as_ref().map(|shape| &shape.ty),
            Maker::Constant(field) => Some(&field.ty),
        }
    }
}

impl<'a> Catalog<'a> {
    pub fn new(library: &'a Library<'a>, client: Client) -> Catalog<'a> {
        let mut catalog = Catalog {
            library,
            names: Names::new(library, client),
            members: FxHashMap::default(),
            makers: FxHashMap::default(),
            jdk_makers: FxHashMap::default(),
            steps: FxHashMap::default(),
        };
        let mut makers = Vec::new();
        for id in library.classes.class_ids() {
            // A neighbour's searches are too short to gain from reading a whole classpath.
            if client != Client::Outsider && !library.classes.is_input(id) {
                continue;
            }
            let class = library.classes.class(id);
            let is_own = || matches!(library.find(&class.name), Some(ClassFile::Loaded(..)));
            if !is_own() || catalog.names.source_name(&class.name).is_none() {
                continue;
            }
            makers.extend(constants(class).map(Maker::Constant));
            for (id, method) in library.classes.methods_of(id).zip(&class.methods) {
                let Some(member) = catalog.describe(class, method).map(Arc::new) else { continue };
                if member.has_receiver {
                    catalog.steps.entry(class.name.clone()).or_default().push(member.clone());
                }
                makers.push(Maker::Call(member.clone()));
                catalog.members.insert(id, member);
            }
        }
        catalog.makers = catalog.by_type(makers, |name| library.classes.find(name).is_some());
        let rows = include_str!("jdk.txt").lines().filter_map(jdk_maker).collect();
        catalog.jdk_makers = catalog.by_type(rows, |_| true);
        catalog.sort_makers();
        catalog
    }

    /// The method as a member, if the client can call it.
    fn describe(&self, class: &Class, method: &Method) -> Option<Member> {
        let (reference, access) = (&method.reference, method.access);
        let is_constructor = &*reference.name == "<init>";
        let is_inner = class.nesting.as_ref().is_some_and(|nesting| !nesting.access.is_static());
        let generic = method.generic_signature(class);
        let types = || reference.signature.params.iter().chain(&reference.signature.result);
        let mut overloads = class.methods.iter().filter(|own| own.reference.name == reference.name);
        let is_callable = self.names.client.sees(access)
            && !access.is_synthetic()
            && if is_constructor {
                !class.access.is_abstract() && !is_inner
            } else {
                names::is_identifier(&reference.name)
            }
            && types().all(|ty| self.names.of_type(ty).is_some())
            // The erasure of a type variable with several bounds does not meet them all.
            && generic.as_ref().is_none_or(|own| !own.contains(";:"))
            // The compiler looks at every overload.
            && overloads.all(|own| own.reference.signature.params.iter().all(|ty| self.names.is_present(ty)));
        let has_receiver = !access.is_static() && !is_constructor;
        is_callable.then(|| Member {
            is_public: access.is_public(),
            is_overloaded: self.is_overloaded(reference),
            ..Member::new(reference.clone(), has_receiver, generic.as_deref())
        })
    }

    fn is_overloaded(&self, method: &MethodRef) -> bool {
        let params = &method.signature.params;
        let is_rival = |own: &Method| {
            let others = &own.reference.signature.params;
            own.reference.name == method.name && others.len() == params.len() && others != params
        };
        let supertypes = self.names.supertypes(&method.class);
        let inherited = if &*method.name == "<init>" { 1 } else { supertypes.len() };
        let mut files = supertypes.iter().take(inherited).filter_map(|own| self.library.find(own));
        !params.is_empty() && files.any(|file| file.methods.iter().any(is_rival))
    }

    fn by_type(
        &self,
        makers: Vec<Maker>,
        is_wanted: impl Fn(&str) -> bool,
    ) -> FxHashMap<Name, Vec<Maker>> {
        let mut by_type = FxHashMap::<Name, Vec<Maker>>::default();
        for maker in makers {
            let Some(Type::Reference(made)) = maker.made() else { continue };
            if is_wanted(made) {
                for ty in self.names.supertypes(made).iter().filter(|ty| &***ty != OBJECT) {
                    by_type.entry(ty.clone()).or_default().push(maker.clone());
                }
            }
        }
        by_type
    }

    /// Orders the makers of each type by about how many calls it takes to make their inputs.
    fn sort_makers(&mut self) {
        let mut least = FxHashMap::<Name, u32>::default();
        let effort = |maker: &Maker, least: &FxHashMap<Name, u32>| {
            let Maker::Call(member) = maker else { return 2 };
            let input = |shape: Shape| match shape.name() {
                Some(name) if self.library.classes.find(name).is_some() => {
                    let is_open = self.names.is_stubbable(name) && !self.makers.contains_key(name);
                    least.get(name).copied().unwrap_or(if is_open { 3 } else { UNMAKEABLE })
                }
                Some(name) if !self.jdk_makers.contains_key(name) && !is_data(name) => 8,
                _ => 0,
            };
            let inputs: u32 = member.inputs().map(input).sum();
            (2 + u32::from(member.has_receiver) + member.params.len() as u32 / 2 + inputs)
                .min(UNMAKEABLE)
        };
        for _ in 0..EFFORT_ROUNDS {
            let best = |makers: &[Maker]| makers.iter().map(|own| effort(own, &least)).min();
            let next = self.makers.iter().filter_map(|(ty, own)| Some((ty.clone(), best(own)?)));
            least = next.collect();
        }
        let mut sorted = self.makers.clone();
        sorted.values_mut().for_each(|own| own.sort_by_cached_key(|own| effort(own, &least)));
        self.makers = sorted;
    }

    pub fn member(&self, method: MethodId) -> Option<&Arc<Member>> {
        note(|| CatalogQuestion::Member(method));
        self.members.get(&method)
    }

    /// The makers in the inputs and the classpath, and those in the JDK.
    pub fn makers(&self, class: &str) -> [&[Maker]; 2] {
        note(|| CatalogQuestion::Makers(class.into()));
        [&self.makers, &self.jdk_makers].map(|all| all.get(class).map_or(&[][..], Vec::as_slice))
    }

    /// The methods that can be called on an object of this class, by the class that declares them.
    pub fn steps(&self, class: &str) -> Vec<&[Arc<Member>]> {
        note(|| CatalogQuestion::Steps(class.into()));
        let supertypes = self.names.supertypes(class);
        supertypes.iter().filter_map(|own| self.steps.get(own)).map(Vec::as_slice).collect()
    }
}

/// Whether values of the class are made without a maker.
fn is_data(class: &str) -> bool {
    class.starts_with('[')
        || [OBJECT, "java/lang/String", "java/lang/Iterable"].contains(&class)
        || class.strip_prefix("java/util/").is_some_and(|own| !own.contains('/'))
}

/// The public constants of a class.
pub fn constants(class: &Class) -> impl Iterator<Item = FieldRef> {
    let fields = class.fields.iter().filter(|field| {
        let access = field.access;
        access.is_public()
            && access.is_static()
            && access.is_final()
            && !access.is_synthetic()
            && names::is_identifier(&field.reference.name)
    });
    fields.map(|field| field.reference.clone()).take(MAX_CONSTANTS)
}

fn jdk_maker(row: &str) -> Option<Maker> {
    let [class, name, descriptor] = row.split(' ').collect::<Vec<_>>()[..] else { return None };
    Some(match Type::parse(descriptor) {
        Some(ty) => Maker::Constant(FieldRef { class: class.into(), name: name.into(), ty }),
        None => Maker::Call(Member::of_jdk(class, name, descriptor, false)),
    })
}
