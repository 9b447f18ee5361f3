//! Reads one method: a value for each definition, and a term for each piece of work.

use bytebound_frontend::MethodId;
use bytebound_frontend::class::{FieldRef, Type};
use bytebound_frontend::rules::{BinaryOp, DynamicSite, Effect};
use bytebound_report::StepKind;

use super::Program;
use super::advice::Trap;
use super::graph::{Definition, Graph, Node};
use super::term::{Leaf, Step, Term};
use super::types::{class_of, is_limited_by_program, is_text};
use super::value::{Access, Dependence, Function, Root, Value};
use super::writes::Writes;

const DEEPEST_PHIS: usize = 32;

/// What callers know of a method. Its values are over its parameters.
#[derive(Debug, Default)]
pub struct Summary<'a> {
    pub terms: Vec<Term<'a>>,
    pub result: Option<Value<'a>>,
    /// For a constructor, the parameters that it keeps in fields.
    pub stores: Vec<(&'a str, Value<'a>)>,
    pub writes: Writes,
    /// The parameters that it empties.
    pub clears: Vec<usize>,
    pub never_returns: bool,
    /// The parameter of which its result is, or holds, a longer copy.
    pub extends: Option<usize>,
}

/// What happens to a container that starts empty.
#[derive(Clone, Debug)]
pub enum Change<'a> {
    /// It gets an element, or with a value all of its elements, on this edge.
    Grows(usize, Option<Box<Value<'a>>>),
    /// Other code gets hold of it.
    Escapes,
    Cleared,
}

pub struct Reader<'r, 'a> {
    pub program: &'r Program<'a>,
    pub method: MethodId,
    pub graph: &'r Graph<'a>,
    values: Vec<Option<Value<'a>>>,
    /// The statement that is being read.
    pub edge: usize,
    pub line: Option<u32>,
    /// Each with its edge, and as yet without the loops around that.
    pub terms: Vec<(usize, Term<'a>)>,
    pub changes: Vec<(Node, Change<'a>)>,
    /// The arguments of each call that the method makes of itself.
    pub recursive_calls: Vec<Vec<Value<'a>>>,
    /// The edges that call a method which never returns.
    pub dead_ends: Vec<usize>,
    /// Each with its edge.
    pub writes: Vec<(usize, Writes)>,
    /// By loop.
    pub loop_writes: Vec<Writes>,
    pub summary: Summary<'a>,
}

impl<'r, 'a> Reader<'r, 'a> {
    pub fn summarise(
        program: &'r Program<'a>,
        method: MethodId,
        graph: &'r Graph<'a>,
    ) -> Summary<'a> {
        let mut reader = Reader {
            program,
            method,
            graph,
            values: vec![None; graph.definitions.len()],
            edge: 0,
            line: None,
            terms: Vec::new(),
            changes: Vec::new(),
            recursive_calls: Vec::new(),
            dead_ends: Vec::new(),
            writes: Vec::new(),
            loop_writes: vec![Writes::default(); graph.loops.len()],
            summary: Summary::default(),
        };
        for (node, definition) in graph.definitions.iter().enumerate() {
            let Definition::Statement { effect, args, origin, edge } = definition else {
                continue;
            };
            (reader.edge, reader.line) = (*edge, origin.line);
            let value = reader.statement(node, effect, args);
            reader.values[node] = Some(reader.labelled(node, value));
        }
        reader.finish()
    }

    /// What differs each time that the current statement runs.
    pub fn each_time(&self) -> Dependence {
        Dependence::on_rounds(self.graph.nest_of_edge(self.edge))
    }

    pub fn step(&self, kind: StepKind) -> Step<'a> {
        Step { kind, method: self.method, line: self.line, callee: None, size: None, needs: None }
    }

    pub fn emit(&mut self, steps: Vec<Step<'a>>, leaf: Leaf<'a>) {
        self.terms.push((self.edge, Term::new(steps, leaf)));
    }

    pub fn note_writes(&mut self, writes: Writes) {
        if writes == Writes::default() {
            return;
        }
        self.writes.push((self.edge, writes));
        self.summary.writes |= writes;
        self.graph.nest_of_edge(self.edge).iter().for_each(|own| self.loop_writes[*own] |= writes);
    }

    pub fn note_clearing(&mut self, container: &Value<'a>) {
        match (container.field_names().last(), container.root) {
            (Some(field), _) => self.note_writes(Writes::of(field)),
            (None, Root::Empty(node)) => self.changes.push((node, Change::Cleared)),
            (None, Root::Param(index)) => self.summary.clears.push(index),
            _ => {}
        }
    }

    pub fn note_escape(&mut self, value: &Value<'a>) {
        if let (Root::Empty(node), None) = (value.root, value.measure) {
            self.changes.push((node, Change::Escapes));
        }
    }

    pub fn value(&mut self, node: Node) -> Value<'a> {
        self.value_within(node, DEEPEST_PHIS)
    }

    fn value_within(&mut self, node: Node, depth: usize) -> Value<'a> {
        if let Some(known) = &self.values[node] {
            return known.clone();
        }
        let each_round = Dependence::on_rounds(self.graph.nest_of(node));
        let value = match &self.graph.definitions[node] {
            Definition::Param(index) => self.param(*index),
            Definition::Literal(_) => return Value::constant(),
            Definition::Phi { sources, head } if depth > 0 && !sources.is_empty() => {
                let read = if head.is_some() { &sources[..1] } else { &sources[..] };
                let values: Vec<_> =
                    read.iter().map(|own| self.value_within(*own, depth - 1)).collect();
                let value = values.into_iter().reduce(Value::or).unwrap_or_default();
                match *head {
                    Some(index) => self.carried(node, index, value),
                    None => value,
                }
            }
            _ => return Value::new(Root::Unknown, each_round),
        };
        let value = self.labelled(node, value);
        self.values[node].insert(value).clone()
    }

    /// With what casts and debug information add.
    fn labelled(&self, node: Node, mut value: Value<'a>) -> Value<'a> {
        if let Some(cast) = self.graph.casts[node]
            && !value.class.is_some_and(|known| self.program.hierarchy.is_a(known, cast))
        {
            value.class = Some(cast);
        }
        value.is_text |= value.class.is_some_and(is_text);
        if value.class.is_some_and(is_limited_by_program) {
            (value.root, value.path) = (Root::Constant, Vec::new());
        }
        if value.root == Root::Local(None) {
            value.root = Root::Local(self.graph.names[node].map(|name| &**name));
        }
        value
    }

    fn param(&self, index: usize) -> Value<'a> {
        let method = self.program.hierarchy.classes.method(self.method);
        let class = match index.checked_sub(usize::from(!method.access.is_static())) {
            Some(own) => method.reference.signature.params.get(own).and_then(class_of),
            None => Some(&*method.reference.class),
        };
        Value::new(Root::Param(index), Dependence::on_param(index)).of_class(class)
    }

    fn statement(&mut self, node: Node, effect: &'a Effect, nodes: &[Node]) -> Value<'a> {
        let mut args: Vec<Value> = nodes.iter().map(|node| self.value(*node)).collect();
        let unknown = Value::new(Root::Unknown, Dependence::of_all(&args));
        match (effect, &args[..]) {
            (Effect::Constant(_), _) => Value::constant(),
            (Effect::Convert { to: Type::Byte | Type::Char | Type::Short, .. }, _) => {
                Value { identity: unknown.identity, ..Value::constant() }
            }
            (Effect::Convert { .. } | Effect::Negate(..), [value]) => value.clone(),
            (Effect::Binary(op, ..), [left, right]) => arithmetic(*op, left, right),
            (Effect::ArrayLength(_), [array]) => array.length(),
            (Effect::NewArray { class, .. }, [length, ..]) => {
                let mut array = length.alike().of_class(Some(class));
                array.identity = self.each_time();
                array
            }
            (Effect::ArrayLoad { element, .. }, [array, index]) => match class_of(element) {
                Some(_) => {
                    let class = array.class.and_then(|own| own.strip_prefix('['));
                    let class = class.map(|own| {
                        own.strip_prefix('L').map_or(own, |own| own.trim_end_matches(';'))
                    });
                    self.element(array, std::slice::from_ref(index)).of_class(class)
                }
                None => unknown.varying(self.each_time()),
            },
            (Effect::New(class), _) => {
                let is_container = self.program.hierarchy.is_container(class)
                    && self.program.hierarchy.classes.find(class).is_none();
                let root = if is_container { Root::Empty(node) } else { Root::Local(None) };
                Value { is_exact: true, ..Value::new(root, self.each_time()) }.of_class(Some(class))
            }
            (Effect::GetField { field, .. }, _) => self.field(field, args.first()),
            (Effect::PutField { field, .. }, [.., value]) => {
                self.put_field(field, nodes, args.first().filter(|_| args.len() > 1), value);
                unknown
            }
            (Effect::Invoke { dispatch, method, .. }, _) => {
                if matches!(&*method.name, "format" | "formatted" | "join")
                    && is_text(&method.class)
                {
                    for part in
                        nodes.last().map_or(Vec::new(), |array| self.graph.stored_in(*array))
                    {
                        let part = self.value(part);
                        if part.is_accumulator && part.is_text {
                            self.concatenate(&part);
                        }
                    }
                }
                let result = self.call(&[], self.method, *dispatch, method, &args);
                if let Some(object) = nodes.first().filter(|_| &*method.name == "<init>")
                    && matches!(self.graph.statement(*object), Some((Effect::New(_), _)))
                {
                    self.values[*object] = Some(self.labelled(*object, result));
                    return unknown;
                }
                result
            }
            (Effect::InvokeDynamic { site, .. }, _) => {
                self.dynamic(site, std::mem::take(&mut args))
            }
            _ => unknown,
        }
    }

    /// The element that these keys select. Without any, or with one that depends on mutable state,
    /// it may be another each time.
    pub fn element(&self, container: &Value<'a>, keys: &[Value<'a>]) -> Value<'a> {
        let is_mutable = |key: &Value| {
            key.class.is_none() && (key.measure.is_some() || key.field_names().next().is_some())
        };
        let is_cursor = keys.is_empty() || keys.iter().any(is_mutable);
        let chosen_by = if is_cursor { self.each_time() } else { Dependence::default() };
        container.part(Access::Element).varying(Dependence::of_all(keys) | chosen_by)
    }

    fn field(&self, field: &'a FieldRef, object: Option<&Value<'a>>) -> Value<'a> {
        let facts = self.program.fields.facts(self.program.hierarchy, field, object.is_none());
        let mut value = match object {
            _ if facts.is_constant => Value::constant(),
            Some(object) => object.part(Access::Field(&field.name)),
            None => Value::new(Root::Static(field), Dependence::default()),
        };
        if let Some((creator, site)) = facts.lambda {
            let captured = object.filter(|_| !site.signature.params.is_empty()).cloned();
            value.functions = Vec::from_iter(Function::at(creator, site, Vec::from_iter(captured)));
        }
        let class = value.class.or(facts.class).or(class_of(&field.ty));
        value.of_class(class)
    }

    /// A field that only gets longer, or only counts up, is the same data in each round.
    fn put_field(
        &mut self,
        field: &'a FieldRef,
        nodes: &[Node],
        object: Option<&Value<'a>>,
        value: &Value<'a>,
    ) {
        let Some(&stored) = nodes.last() else { return };
        let is_old = |node| matches!(self.graph.statement(node), Some((Effect::GetField { field: own, .. }, _)) if own == field);
        self.note_escape(value);
        let is_constructor =
            &*self.program.hierarchy.classes.method(self.method).reference.name == "<init>";
        let (base, step) = self.graph.offset(stored);
        if let Some(trap) = self.graph.lengthens(stored, is_old) {
            if trap == Trap::Concatenation {
                self.concatenate(&Value { is_accumulator: true, ..self.field(field, object) });
            }
        } else if is_constructor
            && object.is_some_and(|own| own.root == Root::Param(0) && own.path.is_empty())
        {
            if matches!(value.root, Root::Param(_)) {
                self.summary.stores.push((&field.name, value.clone()));
            }
        } else if !(is_old(base) && step > 0) {
            self.note_writes(Writes::of(&field.name));
        }
    }

    fn concatenate(&mut self, copied: &Value<'a>) {
        let step = Step { size: Some(copied.length()), ..self.step(StepKind::Concatenation) };
        self.emit(vec![step], Leaf::Work(Some(Trap::Concatenation)));
    }

    fn dynamic(&mut self, site: &'a DynamicSite, args: Vec<Value<'a>>) -> Value<'a> {
        let class = site.signature.result.as_ref().and_then(class_of);
        let mut value = Value::new(Root::Local(None), Dependence::of_all(&args)).of_class(class);
        if let Some(function) = Function::at(self.method, site, args.clone()) {
            args.iter().for_each(|captured| self.note_escape(captured));
            value.functions = vec![function];
        } else if site.name.starts_with("makeConcat") {
            for shown in args.iter().filter(|arg| self.program.hierarchy.is_collection(arg)) {
                let step =
                    Step { size: Some(shown.length()), ..self.step(StepKind::Concatenation) };
                self.emit(vec![step], Leaf::Work(None));
            }
            // A parameter may turn out to be an accumulator of the caller.
            let may_grow = |arg: &&Value| {
                arg.is_accumulator || matches!(arg.root, Root::Param(_)) && arg.path.is_empty()
            };
            args.iter()
                .filter(|arg| arg.is_text && arg.class.is_some())
                .filter(may_grow)
                .for_each(|arg| self.concatenate(arg));
            return args
                .into_iter()
                .find(|arg| arg.is_accumulator && arg.class.is_some())
                .unwrap_or(value);
        }
        value
    }
}

/// A number of the order of its greater operand, if that is plain.
fn arithmetic<'a>(op: BinaryOp, left: &Value<'a>, right: &Value<'a>) -> Value<'a> {
    let identity = left.identity | right.identity;
    let is_counter = |value: &Value| matches!(value.root, Root::Rounds(_));
    let size = match op {
        _ if left.is_constant() && right.is_constant() => Value::constant(),
        BinaryOp::And | BinaryOp::Rem if right.is_constant() => Value::constant(),
        BinaryOp::Add | BinaryOp::Mul if left.is_constant() => right.alike(),
        BinaryOp::Sub if left.is_constant() => Value::constant(),
        BinaryOp::Or | BinaryOp::Xor => Value::new(Root::Unknown, identity),
        _ if right.is_constant() => left.alike(),
        BinaryOp::Sub if is_counter(right) && !is_counter(left) => left.alike(),
        BinaryOp::Add | BinaryOp::Mul if left.measure.is_some() && right.measure.is_some() => {
            left.alike().varying(right.size)
        }
        _ => Value::new(Root::Unknown, identity),
    };
    Value { identity, ..size }
}
