//! Hashes that tell whether a method, or any code of the inputs that it rests on, has changed.
//!
//! They are taken from the instructions alone, so neither the analysis nor the classpath has a part
//! in them. A method rests on all that its calls may run, on the writers of the fields that it reads,
//! and on the methods that other code may call back on the objects that it makes.

use std::collections::BTreeSet;

use bytebound_frontend::class::{FieldRef, MethodRef, OBJECT};
use bytebound_frontend::rules::{Constant, Dispatch, Handle, Operand};
use bytebound_frontend::{Bytecode, Classes, Lookup, MethodId, Op};
use bytebound_report::{Fingerprint, MethodDetails, names};
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashMap;

/// FNV-1a. Unlike the standard library's hash, it is the same in every release and on every machine.
#[derive(Clone, Copy)]
struct Hash(u64);

impl Hash {
    const EMPTY: Hash = Hash(0xcbf2_9ce4_8422_2325);

    fn bytes(self, bytes: impl IntoIterator<Item = u8>) -> Hash {
        let step = |hash: u64, byte| (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3);
        Hash(bytes.into_iter().fold(self.0, step))
    }

    fn number(self, number: impl Into<i128>) -> Hash {
        self.bytes((number.into() as u64).to_le_bytes())
    }

    fn name(self, name: &str) -> Hash {
        match name.contains('$') {
            true => self.bytes(names::stable(name).bytes().chain([0])),
            false => self.bytes(name.bytes().chain([0])),
        }
    }

    fn method(self, method: &MethodRef) -> Hash {
        self.name(&method.class).name(&method.name).name(&method.signature.descriptor)
    }

    fn field(self, field: &FieldRef) -> Hash {
        self.name(&field.class).name(&field.name).number(field.ty.kind() as u8)
    }

    fn operand(self, operand: Operand) -> Hash {
        match operand {
            Operand::Int(value) => self.number(value),
            Operand::Long(value) => self.number(value),
            Operand::Float(bits) => self.number(bits),
            Operand::Double(bits) => self.number(bits),
            Operand::Var(_) | Operand::Null => self,
        }
    }

    fn constant(self, constant: &Constant) -> Hash {
        match constant {
            Constant::Number(number) => self.operand(*number),
            Constant::String(units) => self.bytes(units.iter().flat_map(|unit| unit.to_le_bytes())),
            Constant::Class(name) | Constant::Dynamic { name, .. } => self.name(name),
            Constant::MethodType(signature) => self.name(&signature.descriptor),
            Constant::MethodHandle(Handle::Method(_, method)) => self.method(method),
            Constant::MethodHandle(Handle::Field(field)) => self.field(field),
        }
    }

    fn instruction(self, op: &Op) -> Hash {
        let local = |tag: u8, slot: &usize| self.bytes([tag]).number(*slot as u64);
        match op {
            Op::Load(_, slot) => local(1, slot),
            Op::Store(_, slot) => local(2, slot),
            Op::Constant(constant) => self.bytes([3]).constant(constant),
            Op::GetField { field, .. } => self.bytes([4]).field(field),
            Op::PutField { field, .. } => self.bytes([5]).field(field),
            Op::Invoke(dispatch, method) => self.bytes([6, *dispatch as u8]).method(method),
            Op::InvokeDynamic(site) => {
                let start = self.bytes([7]).name(&site.name).name(&site.signature.descriptor);
                site.arguments.iter().fold(start, Hash::constant)
            }
            Op::New(class) => self.bytes([8]).name(class),
            Op::Cast(class) => self.bytes([9]).name(class),
            Op::InstanceOf(class) => self.bytes([10]).name(class),
            Op::NewArray { class, dimensions } => local(11, dimensions).name(class),
            Op::Push(operand) => self.bytes([12]).operand(*operand),
            Op::Increment(slot, step) => local(13, slot).number(*step),
            // Targets are positions, so a wider constant pool does not move them.
            Op::If { relation, with_default, target, .. } => {
                self.bytes([14, *relation as u8, u8::from(*with_default)]).number(*target)
            }
            Op::Goto(target) | Op::Jsr(target) => self.bytes([15]).number(*target),
            Op::Switch { cases, default } => {
                cases.iter().fold(self.bytes([16]).number(*default), |hash, (key, target)| {
                    hash.number(*key).number(*target)
                })
            }
            Op::Binary(operation, kind) => self.bytes([17, *operation as u8, *kind as u8]),
            Op::Convert(from, to) => self.bytes([18, *from as u8]).name(&format!("{to:?}")),
            Op::Compare { unordered, .. } => self.bytes([19]).number(*unordered),
            Op::Dup { count, under } => local(20, count).number(*under as u64),
            Op::Pop(count) => local(21, count),
            Op::Ret(slot) => local(22, slot),
            Op::Monitor { enter } => self.bytes([23, u8::from(*enter)]),
            Op::ArrayLoad(_) => self.bytes([24]),
            Op::ArrayStore(_) => self.bytes([25]),
            Op::ArrayLength => self.bytes([26]),
            Op::Negate(_) => self.bytes([27]),
            Op::Swap => self.bytes([28]),
            Op::Return(_) => self.bytes([29]),
            Op::Throw => self.bytes([30]),
            Op::Nop => self,
        }
    }
}

/// Something that code rests on.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Part {
    Method(MethodId),
    VirtualCall(MethodRef),
    Field(FieldRef),
}

struct Dependencies<'a> {
    classes: &'a Classes,
    /// Each node holds the hash of its own code.
    graph: DiGraph<u64, ()>,
    nodes: FxHashMap<Part, NodeIndex>,
}

/// `details` are those of `selected`, in order.
pub fn add(classes: &Classes, selected: &[MethodId], details: &mut [MethodDetails]) {
    let mut all = Dependencies { classes, graph: DiGraph::new(), nodes: FxHashMap::default() };
    let inputs = classes.class_ids().filter(|class| classes.is_input(*class));
    inputs.flat_map(|class| classes.methods_of(class)).for_each(|method| all.add(method));
    let mut deep = vec![None; all.graph.node_count()];
    for component in kosaraju_scc(&all.graph) {
        let below = component.iter().flat_map(|node| all.graph.neighbors(*node));
        let mut hashes: BTreeSet<u64> = below.filter_map(|node| deep[node.index()]).collect();
        hashes.extend(component.iter().map(|node| all.graph[*node]));
        let hash = hashes.into_iter().fold(Hash::EMPTY, Hash::number).0;
        component.iter().for_each(|node| deep[node.index()] = Some(hash));
    }
    for (method, details) in selected.iter().zip(details) {
        let (node, mut found) = (all.node(Part::Method(*method)), Fingerprint::default());
        found.own = format!("{:016x}", all.graph[node]);
        found.deep = format!("{:016x}", deep.get(node.index()).copied().flatten().unwrap_or(0));
        details.fingerprint = Some(found);
    }
}

impl Dependencies<'_> {
    fn node(&mut self, part: Part) -> NodeIndex {
        if let Some(known) = self.nodes.get(&part) {
            return *known;
        }
        let (node, classes) = (self.graph.add_node(0), self.classes);
        self.nodes.insert(part.clone(), node);
        if let Part::VirtualCall(method) = &part {
            let below =
                classes.subclasses(&method.class).iter().filter(|id| classes.is_input(**id));
            below.for_each(|id| self.link(node, classes.select(&classes.class(*id).name, method)));
        }
        node
    }

    fn link(&mut self, from: NodeIndex, target: Lookup) {
        if let Lookup::Found(method) = target
            && self.classes.is_input(self.classes.owner(method))
        {
            let target = self.node(Part::Method(method));
            self.graph.add_edge(from, target, ());
        }
    }

    fn link_call(&mut self, from: NodeIndex, dispatch: Dispatch, method: &MethodRef) {
        if matches!(dispatch, Dispatch::Virtual | Dispatch::Interface) {
            let call = self.node(Part::VirtualCall(method.clone()));
            self.graph.add_edge(from, call, ());
        } else if self.classes.find(&method.class).is_some_and(|id| self.classes.is_input(id)) {
            self.link(from, self.classes.resolve_method(method));
        }
    }

    fn field(&mut self, field: &FieldRef) -> NodeIndex {
        let declared = self.classes.resolve_field(field).map_or(field, |own| &own.reference);
        self.node(Part::Field(declared.clone()))
    }

    fn link_callbacks(&mut self, from: NodeIndex, made: &str) {
        let classes = self.classes;
        for id in classes.lineage(made).take_while(|id| classes.is_input(*id)) {
            let class = classes.class(id);
            let is_plain =
                class.interfaces.is_empty() && class.superclass.as_deref() == Some(OBJECT);
            for method in classes.methods_of(id) {
                let own = classes.method(method);
                let is_of_object =
                    matches!(&*own.reference.name, "equals" | "hashCode" | "toString");
                let is_virtual = !own.access.is_static()
                    && !own.access.is_private()
                    && &*own.reference.name != "<init>";
                if is_of_object || is_virtual && !is_plain {
                    self.link(from, Lookup::Found(method));
                }
            }
        }
    }

    fn add(&mut self, id: MethodId) {
        let (method, node) = (self.classes.method(id), self.node(Part::Method(id)));
        let code =
            Bytecode::of(self.classes.class(self.classes.owner(id)), method).unwrap_or_default();
        let head = Hash::EMPTY.method(&method.reference).number(method.access.bits());
        let handlers = code.catches.iter().fold(head, |hash, catch| {
            let hash =
                hash.number(catch.covers.start).number(catch.covers.end).number(catch.target);
            hash.name(catch.class.as_deref().unwrap_or_default())
        });
        self.graph[node] = code.ops.iter().fold(handlers, Hash::instruction).0;
        for op in &code.ops {
            match op {
                Op::Invoke(dispatch, callee) => self.link_call(node, *dispatch, callee),
                Op::InvokeDynamic(site) => {
                    for argument in &site.arguments {
                        if let Constant::MethodHandle(Handle::Method(dispatch, body)) = argument {
                            self.link_call(node, *dispatch, body);
                        }
                    }
                }
                Op::GetField { field, .. } => {
                    let field = self.field(field);
                    self.graph.add_edge(node, field, ());
                }
                Op::PutField { field, .. } => {
                    let field = self.field(field);
                    self.graph.add_edge(field, node, ());
                }
                Op::New(class) => self.link_callbacks(node, class),
                _ => {}
            }
        }
    }
}
