//! Makes up an input of a given type.

use std::sync::{Arc, LazyLock};

use bytebound_frontend::class::{Name, OBJECT, Type};
use bytebound_vm::answered_methods;
use fastrand::Rng;
use rustc_hash::{FxHashMap, FxHashSet};

use super::mutate::MAX_STEPS;
use super::{Form, Input, STRING};
use crate::catalog::{Catalog, Maker, Member, Shape, constants};

/// How deep makers nest.
const MAX_DEPTH: usize = 5;
const MAX_ANSWERS: usize = 6;
const MAX_TOKENS: usize = 400;
const MAX_TOKEN_LENGTH: usize = 14;
const MAX_KEPT: usize = 48;
const MAX_KEPT_WEIGHT: usize = 120;

/// The first class that fits a type is the usual choice.
const COLLECTIONS: [&str; 9] = [
    "java/util/ArrayList",
    "java/util/LinkedHashSet",
    "java/util/ArrayDeque",
    "java/util/LinkedList",
    "java/util/TreeSet",
    "java/util/PriorityQueue",
    "java/util/Stack",
    "java/util/concurrent/CopyOnWriteArrayList",
    "java/util/concurrent/ConcurrentLinkedQueue",
];
const MAPS: [&str; 4] = [
    "java/util/LinkedHashMap",
    "java/util/TreeMap",
    "java/util/Properties",
    "java/util/concurrent/ConcurrentHashMap",
];

/// Types that are views of a list, with the method that gives each.
static VIEWS: LazyLock<[Arc<Member>; 4]> = LazyLock::new(|| {
    let view = |name, descriptor| Member::of_jdk("java/util/List", name, descriptor, true);
    let enumeration = "(Ljava/util/Collection;)Ljava/util/Enumeration;";
    [
        view("iterator", "()Ljava/util/Iterator;"),
        view("listIterator", "()Ljava/util/ListIterator;"),
        view("stream", "()Ljava/util/stream/Stream;"),
        Member::of_jdk("java/util/Collections", "enumeration", enumeration, false),
    ]
});

/// What runs have shown to be worth putting into inputs.
#[derive(Clone, Default)]
pub struct Pool {
    /// The short strings in the code that ran.
    pub tokens: Vec<Arc<[u16]>>,
    /// Texts that reached new code.
    pub texts: Vec<Arc<[u16]>>,
    /// Receivers that could be made, by the type that was asked for.
    pub objects: FxHashMap<Name, Vec<Arc<Input>>>,
    known_tokens: FxHashSet<Arc<[u16]>>,
}

impl Pool {
    pub fn add_token(&mut self, token: &Arc<[u16]>) {
        let is_short = (1..=MAX_TOKEN_LENGTH).contains(&token.len());
        if is_short && self.tokens.len() < MAX_TOKENS && self.known_tokens.insert(token.clone()) {
            self.tokens.push(token.clone());
        }
    }

    /// Keeps the texts of a call, and its receiver if that could be made. If the call returned, the
    /// receiver is also kept as the call left it, which gives sequences that an object accepts.
    pub fn add_parts(&mut self, call: &Input, progress: Progress, rng: &mut Rng) {
        fn keep<T>(kept: &mut Vec<T>, new: T, rng: &mut Rng) {
            if kept.len() == MAX_KEPT {
                kept.swap_remove(rng.usize(..MAX_KEPT));
            }
            kept.push(new);
        }
        for node in call.nodes() {
            if let Form::Text(text) = &node.form
                && !self.texts.iter().any(|own| **own == *text.units)
            {
                keep(&mut self.texts, text.units.as_slice().into(), rng);
            }
        }
        let Form::Call(member) = &call.form else { return };
        if !member.has_receiver || progress == Progress::NotCalled {
            return;
        }
        let (mut receiver, args) = (call.parts[0].clone(), call.parts[1..].to_vec());
        let kept = self.objects.entry(member.reference.class.clone()).or_default();
        keep(kept, Arc::new(receiver.clone()), rng);
        let has_room = receiver.form != Form::Sequence || receiver.parts.len() < MAX_STEPS;
        if progress == Progress::Returned && has_room && call.weight() < MAX_KEPT_WEIGHT {
            let step = Input::new(Shape::class(OBJECT), Form::Step(member.clone()), args);
            receiver.add_step(step, |last| last);
            keep(kept, Arc::new(receiver), rng);
        }
    }
}

/// How far a run got.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Progress {
    /// Its input could not be made.
    NotCalled,
    Called,
    Returned,
}

pub struct Generator<'g> {
    pub catalog: &'g Catalog<'g>,
    pub rng: &'g mut Rng,
    pub pool: &'g Pool,
    /// Whether a structure may arrive cyclic.
    pub allows_cycles: bool,
}

impl Generator<'_> {
    pub(super) fn one_in(&mut self, chances: u32) -> bool {
        self.rng.u32(..chances) == 0
    }

    pub(super) fn pick<'i, T>(&mut self, items: &'i [T]) -> Option<&'i T> {
        (!items.is_empty()).then(|| &items[self.rng.usize(..items.len())])
    }

    /// Favours the first items.
    fn pick_early<'i, T>(&mut self, items: &'i [T]) -> Option<&'i T> {
        let share = self.rng.f64() * self.rng.f64() * self.rng.f64();
        items
            .get((share * items.len() as f64) as usize + usize::from(self.one_in(3)))
            .or(items.first())
    }

    /// A call of `member`, at this depth in the tree.
    pub fn call(&mut self, member: &Arc<Member>, depth: usize) -> Input {
        let parts = member.inputs().map(|shape| self.value(&shape, depth + 1)).collect();
        let shape = member.result.clone().unwrap_or_else(|| Shape::class(OBJECT));
        Input::new(shape, Form::Call(member.clone()), parts)
    }

    pub(super) fn value(&mut self, shape: &Shape, depth: usize) -> Input {
        let made = match shape.name() {
            None => {
                Some(Input::new(shape.clone(), Form::number(self.number(&shape.ty)), Vec::new()))
            }
            Some(class) => self.object(class, shape, depth),
        };
        let made = made.unwrap_or_else(|| Input::new(shape.clone(), Form::Null, Vec::new()));
        Input { shape: shape.clone(), ..made }
    }

    /// A small number, as most calls expect.
    pub(super) fn number(&mut self, ty: &Type) -> i64 {
        let small = [0, 0, 0, 1, 1, 1, 2, 2, 3, 4, 5, 8, 10][self.rng.usize(..13)];
        match ty {
            Type::Boolean => self.rng.i64(0..=1),
            Type::Char => self.unit().into(),
            Type::Float | Type::Double => (small as f64).to_bits() as i64,
            _ => small,
        }
    }

    pub(super) fn unit(&mut self) -> u16 {
        const COMMON: &[u8] = b"aaab01 \n\"'\\/,.:;-=*#&%$<>()[]{}|^?+@_~\0\t\r";
        match self.rng.u8(..8) {
            0 => self.rng.u16(..256),
            1 => self.rng.u16(32..127),
            _ => COMMON[self.rng.usize(..COMMON.len())].into(),
        }
    }

    fn text(&mut self, element: Option<Type>) -> Form {
        let pool = self.pool;
        let known = match self.rng.u8(..8) {
            0..3 => self.pick(&pool.texts),
            3 => self.pick(&pool.tokens),
            _ => None,
        };
        let mut units = match known {
            Some(known) => known.to_vec(),
            None if element == Some(Type::Byte) && self.one_in(2) => {
                (0..4 << self.rng.u8(..4)).map(|_| self.rng.u16(..3) / 2).collect()
            }
            None if self.one_in(2) => vec![b'a'.into(); self.rng.usize(..4)],
            None => (0..self.rng.usize(..6)).map(|_| self.unit()).collect(),
        };
        if element == Some(Type::Byte) {
            units.iter_mut().for_each(|unit| *unit &= 0xff);
        }
        Form::text(element, units)
    }

    fn object(&mut self, class: &str, shape: &Shape, depth: usize) -> Option<Input> {
        let leaf = |form| Some(Input::new(shape.clone(), form, Vec::new()));
        match class {
            STRING | "java/lang/CharSequence" => return leaf(self.text(None)),
            "[B" => return leaf(self.text(Some(Type::Byte))),
            "[C" => return leaf(self.text(Some(Type::Char))),
            OBJECT | "java/lang/Comparable" | "java/io/Serializable" if self.one_in(4) => {
                return leaf(self.text(None));
            }
            OBJECT | "java/lang/Comparable" | "java/io/Serializable" | "java/lang/Number" => {
                return Some(self.value(&Shape::class("java/lang/Integer"), 0));
            }
            "java/lang/Throwable" | "java/lang/Exception" | "java/lang/RuntimeException" => {
                return leaf(Form::Causes { is_cyclic: self.allows_cycles && self.one_in(2) });
            }
            "java/lang/Class" | "java/lang/reflect/Type" => {
                let classes = [OBJECT, STRING, "java/lang/Integer", "java/util/List"];
                return leaf(Form::Class((*self.pick(&classes)?).into()));
            }
            _ if depth > MAX_DEPTH => return None,
            _ => {}
        }
        if let Some(form) = self.container(class) {
            let mut container = leaf(form)?;
            let most = if depth > 2 { 2 } else { 5 };
            for _ in 0..self.rng.usize(..=most) {
                let part = self.part_of(&container, depth);
                container.parts.push(part);
            }
            return Some(container);
        }
        let gives =
            |view: &&Arc<Member>| view.result.as_ref().is_some_and(|own| own.ty == shape.ty);
        if let Some(view) = VIEWS.iter().find(gives) {
            let list = Shape { arguments: shape.arguments.clone(), ..view.inputs().next()? };
            let list = self.value(&list, depth);
            return Some(Input::new(shape.clone(), Form::Call(view.clone()), vec![list]));
        }
        self.made(class, shape, depth)
    }

    fn container(&mut self, class: &str) -> Option<Form> {
        if class.starts_with('[') {
            return Some(Form::Array);
        }
        let names = &self.catalog.names;
        let is_container = class.starts_with("java/util/") || class == "java/lang/Iterable";
        let fits = |own: &&str| is_container && names.is_subtype(own, class);
        let collection = COLLECTIONS.into_iter().find(fits).map(Form::Collection);
        collection.or_else(|| MAPS.into_iter().find(fits).map(Form::Map))
    }

    /// An element or an entry for a container.
    pub(super) fn part_of(&mut self, container: &Input, depth: usize) -> Input {
        let shape = &container.shape;
        let like = |sibling: Option<&Input>, declared: Shape| match sibling {
            // Elements of different classes could not be compared.
            Some(own) if declared.name() == Some(OBJECT) && own.form != Form::Null => {
                (Shape::raw(own.ty()), declared)
            }
            _ => (declared.clone(), declared),
        };
        let mut make =
            |(exact, declared)| Input { shape: declared, ..self.value(&exact, depth + 1) };
        let first = container.parts.first();
        match &container.form {
            Form::Map(class) => {
                let argument = |at| match *class {
                    "java/util/Properties" => Shape::class(STRING),
                    _ => shape.argument(at),
                };
                let parts =
                    [0, 1].map(|at| make(like(first.map(|own| &own.parts[at]), argument(at))));
                Input::new(Shape::class(OBJECT), Form::Entry, parts.into())
            }
            _ => make(like(first, shape.element().unwrap_or_else(|| shape.argument(0)))),
        }
    }

    /// An object from a constructor, a factory, a builder or a constant, or else a stub.
    fn made(&mut self, class: &str, shape: &Shape, depth: usize) -> Option<Input> {
        let (catalog, pool) = (self.catalog, self.pool);
        if let Some(known) = pool.objects.get(class).filter(|_| self.one_in(2)) {
            return self.pick(known).map(|own| Input::clone(own));
        }
        let [own, of_jdk] = catalog.makers(class);
        let is_stubbable = catalog.names.is_stubbable(class);
        let maker = match () {
            () if !of_jdk.is_empty() && (own.is_empty() || !self.one_in(12)) => {
                // The later ones wrap the first.
                of_jdk
                    .first()
                    .filter(|_| depth > 2 || !self.one_in(6))
                    .or_else(|| self.pick(of_jdk))
            }
            () if is_stubbable && (class.starts_with("java/") || self.one_in(8)) => None,
            () if depth < 3 && self.one_in(4) => self.pick(own),
            () => self.pick_early(own),
        };
        let constant = |field| Some(Input::new(shape.clone(), Form::Constant(field), Vec::new()));
        match maker {
            Some(Maker::Call(member)) => Some(self.call(member, depth)),
            Some(Maker::Constant(field)) => constant(field.clone()),
            None if is_stubbable => Some(self.stub(class, shape, depth)),
            None => {
                let file = catalog.library.find(class).filter(|file| file.access.is_enum())?;
                let values: Vec<_> = constants(&file).filter(|own| own.ty == shape.ty).collect();
                constant(
                    self.pick(&values)
                        .filter(|_| catalog.names.source_name(class).is_some())?
                        .clone(),
                )
            }
        }
    }

    fn stub(&mut self, interface: &str, shape: &Shape, depth: usize) -> Input {
        let (library, mut names, mut parts) = (self.catalog.library, Vec::new(), Vec::new());
        let mut methods = answered_methods(library, interface);
        self.rng.shuffle(&mut methods);
        for method in methods {
            let Some(file) = library.find(&method.class) else { continue };
            let declared = file.methods.iter().find(|own| own.reference == method);
            let Some(declared) = declared.filter(|own| own.access.is_abstract()) else { continue };
            let generic = declared.generic_signature(&file);
            let result = Shape::of_method(&method.signature, generic.as_deref()).pop();
            if let Some(result) = result.filter(|own| self.catalog.names.of_type(&own.ty).is_some())
                && parts.len() < MAX_ANSWERS
            {
                names.push(method.name.clone());
                parts.push(self.value(&result, depth + 2));
            }
        }
        Input::new(shape.clone(), Form::Stub(names), parts)
    }

    /// A call to make on an object of this type before it is used.
    pub(super) fn step(&mut self, ty: &Type) -> Option<Input> {
        let Type::Reference(class) = ty else { return None };
        let steps = self.catalog.steps(class);
        let declared = *self.pick_early(&steps)?;
        // Of two methods, the one with fewer parameters is likelier to get through.
        let pair = [self.pick(declared)?, self.pick(declared)?];
        let member =
            pair[usize::from(pair[1].params.len() < pair[0].params.len() && self.one_in(2))];
        let parts = member.params.iter().map(|shape| self.value(shape, 3)).collect();
        Some(Input::new(Shape::class(OBJECT), Form::Step(member.clone()), parts))
    }
}
