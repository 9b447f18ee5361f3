//! Calls of absent code: what they walk, whom they call back, and how large their results are.
//!
//! The contracts say most of that. They give the worst case over every class of receiver, so the
//! operations whose cost depends on the class, or on a position, are told apart here.

use bytebound_abstract::Outline;
use bytebound_frontend::class::MethodRef;
use bytebound_frontend::rules::Dispatch;
use bytebound_frontend::{Lookup, is_jdk_class};

use super::advice::Trap;
use super::reader::{Change, Reader};
use super::term::{Leaf, Step};
use super::types::{
    COLLECTION, LINKED_LIST, LIST, class_of, is_array_of_numbers, is_stream, is_text,
};
use super::value::{Dependence, Root, Value};

const ADDERS: [&str; 8] = ["add", "put", "offer", "push", "append", "insert", "merge", "compute"];
const DRAINERS: [&str; 6] = ["poll", "pollFirst", "pop", "take", "removeFirst", "drainTo"];
/// Their contracts name a length, but they stop early, or earlier calls have paid for them.
const CHEAP: [&str; 8] =
    ["clear", "findFirst", "findAny", "iterator", "limit", "equals", "ensureCapacity", "setLength"];

pub fn adds(method: &MethodRef) -> bool {
    ADDERS.iter().any(|start| method.name.starts_with(start))
}

/// Whether it makes a collection of the arguments that are written out, as `List.of(a, b)` does.
pub fn is_literal_factory(method: &MethodRef) -> bool {
    let takes_array = method.signature.descriptor.starts_with("([");
    let is_named = matches!(&*method.name, "of" | "ofNullable") && !takes_array
        || method.name.starts_with("empty")
        || method.name.starts_with("singleton");
    is_named && method.class.starts_with("java/util/") && &*method.class != "java/util/Optional"
}

/// A call of absent code.
pub struct Call<'c, 'a> {
    pub prefix: &'c [Step<'a>],
    pub method: &'a MethodRef,
    /// The closest class of the receiver that is absent, or else the class that the call names.
    pub class: &'c str,
    pub has_receiver: bool,
    pub args: &'c [Value<'a>],
    pub outline: Outline,
}

impl<'a> Call<'_, 'a> {
    pub fn declared_class(&self, at: usize) -> Option<&str> {
        match at.checked_sub(usize::from(self.has_receiver)) {
            Some(index) => self.method.signature.params.get(index).and_then(class_of),
            None => Some(self.class),
        }
    }

    fn takes_index(&self) -> bool {
        self.method.signature.descriptor.starts_with("(I")
    }
}

impl<'a> Reader<'_, 'a> {
    pub fn absent_call(
        &mut self,
        prefix: &[Step<'a>],
        dispatch: Dispatch,
        method: &'a MethodRef,
        args: &[Value<'a>],
    ) -> Value<'a> {
        let (hierarchy, has_receiver) = (self.program.hierarchy, dispatch != Dispatch::Static);
        let known =
            args.first().filter(|_| matches!(dispatch, Dispatch::Virtual | Dispatch::Interface));
        let known = known
            .and_then(|own| own.class)
            .filter(|own| is_jdk_class(own) && hierarchy.is_a(own, &method.class));
        let inherited = match hierarchy.classes.resolve_method(method) {
            Lookup::Outside(class) => class,
            _ => method.class.clone(),
        };
        let inherited =
            if method.class.starts_with('[') { method.class.clone() } else { inherited };
        let outline = |class| {
            Some((
                class,
                hierarchy.contracts.outline(class, method, has_receiver, hierarchy.classes)?,
            ))
        };
        let (class, outline) = known
            .and_then(outline)
            .or_else(|| outline(&inherited))
            .unwrap_or((&inherited, Outline::default()));
        let call = Call { prefix, method, class, has_receiver, args, outline };
        let result = self.result(&call);
        self.note_changes(&call);
        if !result.functions.is_empty() {
            return result;
        }
        self.walks(&call, &result);
        self.callbacks(&call);
        result
    }

    fn note_changes(&mut self, call: &Call<'_, 'a>) {
        let Some(receiver) = call.args.first().filter(|_| is_jdk_class(call.class)) else {
            return call.args.iter().for_each(|arg| self.note_escape(arg));
        };
        match receiver.root {
            _ if matches!(&*call.method.name, "clear" | "setLength") => {
                self.note_clearing(receiver)
            }
            _ if receiver.field_names().next().is_some()
                && DRAINERS.contains(&&*call.method.name) =>
            {
                self.note_clearing(receiver)
            }
            Root::Empty(node) if adds(call.method) => {
                let all = call.args.last().filter(|_| call.method.name.ends_with("All"));
                self.changes
                    .push((node, Change::Grows(self.edge, all.map(|own| Box::new(own.length())))));
            }
            _ => {}
        }
    }

    fn walking(&self, call: &Call<'_, 'a>, walked: &Value<'a>) -> Step<'a> {
        let size = Some(walked.length().of_class(walked.class));
        Step { size, ..self.step_of_call(call.prefix, call.method) }
    }

    /// Emits a term in which each of `outer` meets all of `walked`, if that is of the class `needs`.
    fn walk(
        &mut self,
        call: &Call<'_, 'a>,
        outer: Option<&Value<'a>>,
        walked: &Value<'a>,
        needs: Option<&'static str>,
        trap: Option<Trap>,
    ) {
        let hierarchy = self.program.hierarchy;
        let class = walked.class.unwrap_or(COLLECTION);
        let needs = needs.filter(|needed| !hierarchy.is_a(class, needed));
        let may_be = |needed| {
            matches!(walked.root, Root::Param(_))
                && walked.path.is_empty()
                && hierarchy.is_a(needed, class)
        };
        if walked.is_constant() || needs.is_some_and(|needed| !may_be(needed)) {
            return;
        }
        let outer = outer.map(|outer| self.walking(call, outer));
        let own = outer.into_iter().chain([Step { needs, ..self.walking(call, walked) }]);
        self.emit(call.prefix.iter().cloned().chain(own).collect(), Leaf::Work(trap));
    }

    fn walks(&mut self, call: &Call<'_, 'a>, result: &Value<'a>) {
        let (name, hierarchy) = (&*call.method.name, self.program.hierarchy);
        let is_collection = call.has_receiver && hierarchy.is_a(call.class, COLLECTION);
        let is_list = is_collection && hierarchy.is_a(call.class, LIST);
        let is_linked = call.class == LINKED_LIST;
        let typed = |own: &Value<'a>| match own
            .class
            .is_some_and(|own| hierarchy.is_a(own, &call.method.class))
        {
            true => own.clone(),
            false => own.clone().of_class(Some(&call.method.class)),
        };
        match (name, call.args) {
            _ if CHEAP.contains(&name) => {}
            ("removeAll" | "retainAll" | "disjoint", [first, second]) => {
                self.walk(call, None, first, None, None);
                self.walk(call, Some(first), second, Some(LIST), Some(Trap::BulkSearch));
            }
            ("containsAll", [searched, wanted]) => {
                self.walk(call, None, wanted, None, None);
                self.walk(call, Some(wanted), &typed(searched), Some(LIST), Some(Trap::BulkSearch));
            }
            ("contains" | "remove", [searched, _]) if call.class == COLLECTION => {
                self.walk(call, None, &typed(searched), Some(LIST), Some(Trap::Search));
            }
            ("get" | "set", [list, index, ..]) if is_list => {
                if !index.is_constant() && (is_linked || matches!(index.root, Root::Rounds(_))) {
                    self.walk(call, None, &typed(list), Some(LINKED_LIST), Some(Trap::LinkedIndex));
                }
            }
            // At the end of a list nothing moves, and a linked list has two ends.
            ("add" | "remove" | "addAll", [list, index, ..]) if is_list && call.takes_index() => {
                let is_counted = matches!(index.root, Root::Rounds(_)) && name == "remove";
                if index.is_constant() && !is_linked || is_counted {
                    self.walk(call, None, list, None, Some(Trap::Shift));
                }
            }
            ("insert" | "delete" | "deleteCharAt", [text, index, ..]) if is_text(call.class) => {
                if index.is_constant() {
                    self.walk(
                        call,
                        None,
                        &Value { is_accumulator: true, ..text.clone() },
                        None,
                        Some(Trap::Shift),
                    );
                }
            }
            ("substring" | "copyOfRange", _) => {
                self.walk(call, None, result, None, Some(Trap::Slice))
            }
            // Any other length makes room, which happens seldom.
            ("copyOf", [array, _]) if !array.has_place_of(result) => {}
            ("copyOf", [array, _]) => self.walk(call, None, array, None, trap_of(call, array)),
            ("join" | "valueOf" | "append" | "toString", [.., shown])
                if hierarchy.is_collection(shown) =>
            {
                self.walk(call, None, shown, None, None)
            }
            _ => {
                let walked = call.outline.walks.iter().filter_map(|at| call.args.get(*at));
                let is_copy = call.outline.walks.is_empty() && call.outline.walks_result;
                for walked in walked.chain(is_copy.then_some(result)) {
                    // An array of numbers is a buffer, and so is much that is no container at all.
                    if !walked.class.is_none_or(|class| hierarchy.is_container(class)) {
                        continue;
                    }
                    let is_text = walked.is_text
                        || walked.class.is_some_and(is_array_of_numbers) && name != "sort";
                    let walked = &Value { is_text, ..walked.clone() };
                    self.walk(call, None, walked, None, trap_of(call, walked));
                }
            }
        }
    }

    fn callbacks(&mut self, call: &Call<'_, 'a>) {
        let hierarchy = self.program.hierarchy;
        let is_function =
            |at: &usize| call.declared_class(*at).is_some_and(|own| hierarchy.is_function(own));
        let functions: Vec<usize> =
            (usize::from(call.has_receiver)..call.args.len()).filter(is_function).collect();
        if functions.is_empty() {
            return;
        }
        let source = call.outline.repeats.or(call.outline.walks.first().copied());
        let source = source.or((is_stream(call.class) && call.has_receiver).then_some(0));
        let source = source.and_then(|at| call.args.get(at));
        let step = source
            .map_or(self.step_of_call(call.prefix, call.method), |own| self.walking(call, own));
        let prefix = [call.prefix, &[step]].concat();
        let element = source.map_or(Value::new(Root::Local(None), Dependence::default()), |own| {
            self.element(own, &[])
        });
        let element = [element.varying(self.around(&prefix))];
        for at in functions {
            // These run once, or once for each thread.
            let is_factory = matches!(
                call.declared_class(at),
                Some("java/util/function/Supplier" | "java/util/function/IntFunction")
            ) && matches!(&*call.method.name, "collect" | "toArray");
            if let Some(source) = source
                .filter(|_| &*call.method.name == "reduce" && self.concatenates(&call.args[at]))
            {
                let joined = Value { is_accumulator: true, is_text: true, ..source.length() };
                self.run(&prefix, &call.args[at], &[joined, element[0].clone()]);
            } else if !is_factory {
                self.run(&prefix, &call.args[at], &element);
            }
        }
    }

    /// Whether a function joins the texts that it is given.
    fn concatenates(&self, function: &Value<'a>) -> bool {
        function.functions.iter().any(|own| {
            let targets = self.program.targets(own.creator, own.dispatch, own.body);
            let mut terms = targets
                .into_iter()
                .filter_map(|id| self.program.summary(id))
                .flat_map(|own| &own.terms);
            &*own.body.name == "concat"
                || terms.any(|term| term.leaf == Leaf::Work(Some(Trap::Concatenation)))
        })
    }
}

fn trap_of(call: &Call, walked: &Value) -> Option<Trap> {
    Some(match &*call.method.name {
        "copyOf" if walked.is_accumulator => Trap::ArrayGrowth,
        _ if walked.is_accumulator && walked.is_text => Trap::Concatenation,
        _ if walked.is_text => return None,
        _ if call.class.contains("CopyOnWrite") && adds(call.method) => Trap::CopyOnWrite,
        "contains" | "indexOf" | "lastIndexOf" | "remove" | "frequency" => Trap::Search,
        "containsValue" => Trap::SearchOfValues,
        "<init>" | "copyOf" | "clone" | "toArray" => Trap::Copy,
        "sort" | "sorted" => Trap::Sort,
        _ => return None,
    })
}
