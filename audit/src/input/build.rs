//! Makes an input in the interpreter, just as its Java source would on a JVM.

use std::collections::BTreeMap;
use std::sync::{Arc, LazyLock};

use bytebound_frontend::class::{Name, Type};
use bytebound_vm::{MethodId, Step, Stop, Value, Vm, answered_methods};
use rustc_hash::FxHashMap;

use super::{Form, Input, Text};
use crate::catalog::{Catalog, Member};

const EXCEPTION: &str = "java/lang/RuntimeException";

static ADD: LazyLock<Arc<Member>> =
    LazyLock::new(|| Member::of_jdk("java/util/Collection", "add", "(Ljava/lang/Object;)Z", true));
static PUT: LazyLock<Arc<Member>> = LazyLock::new(|| {
    let descriptor = "(Ljava/lang/Object;Ljava/lang/Object;)Ljava/lang/Object;";
    Member::of_jdk("java/util/Map", "put", descriptor, true)
});

/// Where in an input a traced number came from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Leaf {
    /// A position among [`Input::nodes`].
    pub node: usize,
    /// A position in that node's text.
    pub offset: usize,
}

/// An interpreter, and what it takes to make inputs in it.
pub struct Builder<'a> {
    pub vm: Vm<'a>,
    pub catalog: &'a Catalog<'a>,
    /// Those of the last traced run, by their numbers.
    pub leaves: Vec<Leaf>,
    /// The steps of the interpreter, and its bulk and own steps, when the last run reached its call.
    pub at_call: Option<[u64; 3]>,
    /// A limit on the frames of [`Builder::run`], while it makes the input too.
    pub max_frames: Option<usize>,
    /// The interpreter's steps after which [`Builder::run`] starts no more runs.
    deadline: u64,
    linked: Linked,
}

#[derive(Default)]
struct Linked {
    /// By the address of a member, which its copy here keeps in use.
    members: FxHashMap<usize, (Arc<Member>, MethodId)>,
    constructors: FxHashMap<&'static str, Arc<Member>>,
    answered: FxHashMap<Name, Vec<Name>>,
}

/// One making of an input.
struct Making<'m, 'a> {
    vm: &'m mut Vm<'a>,
    catalog: &'a Catalog<'a>,
    linked: &'m mut Linked,
    size: usize,
    index: usize,
    /// What the nest that is being made has come to.
    inner: Value,
    /// Only if the run is traced.
    leaves: Option<&'m mut Vec<Leaf>>,
    /// How many nodes have been visited.
    nodes: usize,
}

/// The steps that making an input for a proof may take.
pub const SETUP_STEPS: u64 = 2_000_000;
/// The most terms in a traced run.
const MAX_TERMS: usize = 6_000;
const MAX_NODES: usize = 400_000;
/// What making one node costs.
const NODE_STEPS: u64 = 25;

impl<'a> Builder<'a> {
    pub fn new(catalog: &'a Catalog<'a>) -> Result<Builder<'a>, String> {
        let vm = Vm::new(catalog.library)?;
        Ok(Builder {
            vm,
            catalog,
            leaves: Vec::new(),
            at_call: None,
            max_frames: None,
            deadline: u64::MAX,
            linked: Linked::default(),
        })
    }

    /// Lets [`Builder::run`] start runs until they have taken this many more steps.
    pub fn allow(&mut self, steps: u64) {
        self.deadline = self.vm.steps().saturating_add(steps);
    }

    /// Makes the arguments, with every number a leaf, and then the call. All share `steps`.
    pub fn run_traced(&mut self, call: &Input, steps: u64) -> Step<Value> {
        let Builder { vm, catalog, leaves, at_call, linked, .. } = self;
        vm.attempt(steps, |vm| {
            vm.trace.restart(MAX_TERMS);
            leaves.clear();
            let mut making = Making::new(vm, catalog, linked, 0);
            making.leaves = Some(leaves);
            // Otherwise every call that can be made on an argument would look like progress.
            making.start(call, at_call, |vm| vm.probe.clear_coverage())
        })
    }

    /// Makes the arguments at this size within `steps`, lets `prepare` set up the interpreter, and
    /// makes the call. `finish` gets its outcome, and may go on with it.
    pub fn run<T>(
        &mut self,
        (call, size): (&Input, usize),
        steps: u64,
        prepare: impl Fn(&mut Vm),
        finish: impl Fn(&mut Vm, Step<Value>) -> Step<T>,
    ) -> Step<T> {
        if self.vm.steps() > self.deadline {
            self.vm.grant(1);
            return Err(Stop::Unsupported("the steps for this input are used up".into()));
        }
        let Builder { vm, catalog, at_call, linked, max_frames, .. } = self;
        vm.attempt(steps, |vm| {
            vm.max_frames = max_frames.unwrap_or(vm.max_frames);
            match Making::new(vm, catalog, linked, size).start(call, at_call, &prepare) {
                Err(stop) if at_call.is_none() || matches!(stop, Stop::Needs(_)) => Err(stop),
                outcome => finish(vm, outcome),
            }
        })
    }

    /// Those of `sizes` that can be read from the arguments. `roots` has a name for each argument.
    pub fn measure(
        &mut self,
        (call, size): (&Input, usize),
        steps: u64,
        roots: &[String],
        sizes: &[String],
    ) -> BTreeMap<String, i64> {
        let Builder { vm, catalog, linked, .. } = self;
        let mut read = |name: &String| {
            vm.attempt(steps, |vm| {
                let args = Making::new(vm, catalog, linked, size).parts(call)?;
                vm.size(name, &roots.iter().cloned().zip(args).collect::<Vec<_>>())
            })
        };
        sizes.iter().filter_map(|name| Some((name.clone(), read(name).ok()?))).collect()
    }

    /// Proves that the call, once it has its arguments, never ends.
    pub fn prove_hang(&mut self, call: &Input, steps: u64) -> Option<bytebound_vm::Hang> {
        let Builder { vm, catalog, at_call, linked, .. } = self;
        vm.prove_hang(steps, |vm| {
            vm.grant(SETUP_STEPS);
            match Making::new(vm, catalog, linked, 0).start(call, at_call, |vm| vm.grant(steps)) {
                Err(Stop::Exhausted) if at_call.is_none() => Err(Stop::HeapFull),
                outcome => outcome,
            }
        })
    }
}

impl<'m, 'a> Making<'m, 'a> {
    fn new(
        vm: &'m mut Vm<'a>,
        catalog: &'a Catalog<'a>,
        linked: &'m mut Linked,
        size: usize,
    ) -> Self {
        Making { vm, catalog, linked, size, index: 0, inner: Value::NULL, leaves: None, nodes: 1 }
    }

    fn start(
        &mut self,
        call: &Input,
        at_call: &mut Option<[u64; 3]>,
        prepare: impl Fn(&mut Vm),
    ) -> Step<Value> {
        *at_call = None;
        let Form::Call(member) = &call.form else { return self.make(call) };
        let args = self.parts(call)?;
        if member.has_receiver && args[0].is_null() {
            return Err(Stop::Threw(self.vm.instantiate("java/lang/NullPointerException")?));
        }
        prepare(self.vm);
        *at_call = Some([self.vm.steps(), self.vm.probe.bulk, self.vm.probe.own_steps]);
        self.invoke(member, args)
    }

    fn invoke(&mut self, member: &Arc<Member>, mut args: Vec<Value>) -> Step<Value> {
        let address = Arc::as_ptr(member) as usize;
        let method = match self.linked.members.get(&address) {
            Some((_, method)) => *method,
            None => {
                let method = self.vm.resolve(&member.reference)?;
                self.linked.members.insert(address, (member.clone(), method));
                method
            }
        };
        if !member.is_constructor() {
            return self.vm.call(method, &args);
        }
        args.insert(0, self.vm.instantiate(&member.reference.class)?);
        self.vm.call(method, &args).map(|_| args[0])
    }

    /// Does `each` for a part, or n times if it repeats.
    fn each(&mut self, part: &Input, mut each: impl FnMut(&mut Self) -> Step<()>) -> Step<()> {
        if !part.repeats {
            return each(self);
        }
        let outer = self.index;
        for index in 0..self.size {
            self.index = index;
            each(self)?;
        }
        self.index = outer;
        Ok(())
    }

    fn parts(&mut self, input: &Input) -> Step<Vec<Value>> {
        let mut values = Vec::with_capacity(input.parts.len() + 1);
        for part in &input.parts {
            self.each(part, |making| making.make(part).map(|value| values.push(value)))?;
        }
        Ok(values)
    }

    /// Calls a method on `object` for each of `calls`, which are steps, entries or elements.
    fn fill(&mut self, object: Value, calls: &[Input]) -> Step<Value> {
        for call in calls {
            self.each(call, |making| {
                let (member, mut args) = match &call.form {
                    Form::Step(member) => (member, making.arguments(call)?),
                    Form::Entry => (&*PUT, making.arguments(call)?),
                    _ => (&*ADD, vec![making.make(call)?]),
                };
                args.insert(0, object);
                making.invoke(member, args).map(drop)
            })?;
        }
        Ok(object)
    }

    fn arguments(&mut self, call: &Input) -> Step<Vec<Value>> {
        self.nodes += 1;
        self.parts(call)
    }

    fn empty(&mut self, class: &'static str) -> Step<Value> {
        let new = || Member::of_jdk(class, "<init>", "()V", false);
        let constructor = self.linked.constructors.entry(class).or_insert_with(new).clone();
        self.invoke(&constructor, Vec::new())
    }

    fn leaf(&mut self, node: usize, offset: usize, bits: i64) -> Value {
        let Some(leaves) = &mut self.leaves else { return Value::of(bits) };
        leaves.push(Leaf { node, offset });
        self.vm.trace.leaf(leaves.len() as u32 - 1, bits)
    }

    fn make(&mut self, input: &Input) -> Step<Value> {
        let node = self.nodes;
        self.nodes += 1;
        self.vm.charge(NODE_STEPS);
        // Nested repetitions may make no call, which is where steps are otherwise looked at.
        if self.nodes > MAX_NODES {
            return Err(Stop::HeapFull);
        }
        match &input.form {
            Form::Null | Form::Entry | Form::Step(_) => Ok(Value::NULL),
            Form::Number { .. } => {
                let bits = input.number_at(self.size, self.index);
                Ok(match input.shape.ty {
                    Type::Float => Value::float(f64::from_bits(bits as u64) as f32),
                    Type::Double => Value::of(bits),
                    _ => self.leaf(node, 0, bits),
                })
            }
            Form::Text(text) => self.text(node, text),
            Form::Array => {
                let (element, items) = (input.shape.element(), self.parts(input)?);
                self.vm.array(&element.map_or(Type::Int, |own| own.ty), &items)
            }
            Form::Collection(class) | Form::Map(class) => {
                self.empty(class).and_then(|empty| self.fill(empty, &input.parts))
            }
            Form::Constant(field) => self.vm.constant(field),
            Form::Class(name) => self.vm.mirror_named(name),
            Form::Call(member) => self.parts(input).and_then(|args| self.invoke(member, args)),
            Form::Sequence => {
                self.make(&input.parts[0]).and_then(|first| self.fill(first, &input.parts[1..]))
            }
            Form::Stub(names) => self.stub(input, names),
            Form::Nest => {
                let core = self.make(&input.parts[0])?;
                let (outer, layer) = (std::mem::replace(&mut self.inner, core), &input.parts[1]);
                self.each(layer, |making| making.make(layer).map(|made| making.inner = made))?;
                Ok(std::mem::replace(&mut self.inner, outer))
            }
            Form::Inner => Ok(self.inner),
            Form::Causes { is_cyclic } => self.causes(*is_cyclic),
        }
    }

    fn text(&mut self, node: usize, text: &Text) -> Step<Value> {
        let offsets = text.offsets(self.size);
        let is_bytes = text.element == Some(Type::Byte);
        let bits = |unit: u16| if is_bytes { i64::from(unit as i8) } else { i64::from(unit) };
        let mut units: Vec<Value> =
            offsets.map(|offset| self.leaf(node, offset, bits(text.units[offset]))).collect();
        if text.is_numbered {
            units.extend(self.index.to_string().bytes().map(Value::of));
        }
        self.vm.charge(units.len() as u64);
        match &text.element {
            Some(element) => self.vm.array(element, &units),
            None => self.vm.string(&units),
        }
    }

    fn stub(&mut self, input: &Input, names: &[Name]) -> Step<Value> {
        let interface = Name::from(input.shape.name().unwrap_or_default());
        let (answers, stub) = (self.parts(input)?, self.vm.stub(&interface)?);
        let slots = self.linked.answered.entry(interface.clone()).or_insert_with(|| {
            let methods = answered_methods(self.catalog.library, &interface);
            methods.into_iter().map(|method| method.name).collect()
        });
        for (name, answer) in names.iter().zip(answers) {
            if let Some(slot) = slots.iter().position(|own| own == name) {
                self.vm.store(stub, slot, answer)?;
            }
        }
        Ok(stub)
    }

    fn causes(&mut self, is_cyclic: bool) -> Step<Value> {
        static LINK: LazyLock<Arc<Member>> = LazyLock::new(|| {
            let descriptor = "(Ljava/lang/Throwable;)Ljava/lang/Throwable;";
            Member::of_jdk(EXCEPTION, "initCause", descriptor, true)
        });
        let (outer, inner) = (self.empty(EXCEPTION)?, self.empty(EXCEPTION)?);
        if is_cyclic {
            self.invoke(&LINK, vec![inner, outer])?;
        }
        self.invoke(&LINK, vec![outer, inner])
    }
}
