//! How a variable changes from one round of a loop to the next, read from the graph alone.

use bytebound_frontend::rules::{BinaryOp, Effect};

use super::advice::Trap;
use super::graph::{Definition, Graph, Node};
use super::library::adds;

/// The most definitions that one question looks at.
const MOST_VISITS: usize = 64;
/// The methods that give a text which contains their arguments.
const JOINERS: [&str; 9] = [
    "format",
    "formatted",
    "join",
    "append",
    "toString",
    "concat",
    "valueOf",
    "trim",
    "stringPlus",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Induction {
    /// It goes up, or else down, by constants.
    Counter {
        is_rising: bool,
    },
    /// It is multiplied or divided, so a loop that tests it is logarithmic.
    Geometric,
    /// It becomes a longer copy of itself.
    Accumulator,
    /// It becomes a copy of all but its start.
    Suffix,
    /// It follows a link.
    Link,
    Other,
}

impl Graph<'_> {
    /// Of a φ-function at the head of a loop.
    pub fn induction(&self, phi: Node) -> Induction {
        let kind = |update: Node| match (self.offset(update), self.statement(update)) {
            ((base, step), _) if base == phi && step != 0 => {
                Induction::Counter { is_rising: step > 0 }
            }
            (_, Some((Effect::Binary(op, ..), &[left, _]))) if left == phi && is_scaling(*op) => {
                Induction::Geometric
            }
            (_, Some((Effect::Invoke { method, .. }, &[text, _])))
                if text == phi && &*method.name == "substring" =>
            {
                Induction::Suffix
            }
            _ if self.lengthens(update, |node| node == phi).is_some() => Induction::Accumulator,
            (_, Some((Effect::GetField { .. } | Effect::Invoke { .. }, &[object])))
                if object == phi =>
            {
                Induction::Link
            }
            _ => Induction::Other,
        };
        let mut kinds = self.updates(phi).into_iter().map(kind);
        let first = kinds.next().unwrap_or(Induction::Other);
        if kinds.all(|other| other == first) { first } else { Induction::Other }
    }

    /// The other values that a φ-function at the head of a loop can have in the next round.
    pub fn updates(&self, phi: Node) -> Vec<Node> {
        let Definition::Phi { sources, .. } = &self.definitions[phi] else { return Vec::new() };
        let mut updates = Vec::new();
        self.search(sources.get(1..).unwrap_or(&[]), |node| match &self.definitions[node] {
            Definition::Phi { sources, head: None } => sources.clone(),
            _ => {
                updates.extend((node != phi).then_some(node));
                Vec::new()
            }
        });
        updates
    }

    /// A node as another one plus a constant.
    pub fn offset(&self, mut node: Node) -> (Node, i64) {
        let mut sum = 0i64;
        loop {
            let (base, step) = match self.statement(node) {
                Some((Effect::Convert { .. }, &[base])) => (base, Some(0)),
                Some((Effect::Binary(BinaryOp::Add, ..), &[left, right])) => {
                    match self.integer(left) {
                        Some(step) => (right, Some(step)),
                        None => (left, self.integer(right)),
                    }
                }
                Some((Effect::Binary(BinaryOp::Sub, ..), &[left, right])) => {
                    (left, self.integer(right).map(i64::wrapping_neg))
                }
                _ => (node, None),
            };
            let Some(step) = step.filter(|_| base < node) else { return (node, sum) };
            (node, sum) = (base, sum.wrapping_add(step));
        }
    }

    /// How `node` is a longer copy of an original, if it is one.
    pub fn lengthens(&self, node: Node, is_original: impl Fn(Node) -> bool) -> Option<Trap> {
        if let Some((Effect::Invoke { method, .. }, &[array, length])) = self.statement(node)
            && &*method.name == "copyOf"
        {
            let (base, step) = self.offset(length);
            let is_length = matches!(self.statement(base), Some((Effect::ArrayLength(_), _)));
            return (is_original(array) && is_length && step > 0).then_some(Trap::ArrayGrowth);
        }
        if let Some((Effect::New(_), _)) = self.statement(node) {
            let calls = || {
                (node..self.definitions.len()).filter_map(|own| match self.statement(own)? {
                    (Effect::Invoke { method, .. }, [receiver, args @ ..]) if *receiver == node => {
                        Some((method, args))
                    }
                    _ => None,
                })
            };
            let copies = calls().any(|(method, args)| {
                matches!(&*method.name, "<init>" | "addAll" | "putAll")
                    && args.iter().any(|own| is_original(*own))
            });
            let adds_more = calls()
                .any(|(method, args)| adds(method) && !args.iter().any(|own| is_original(*own)));
            return (copies && adds_more).then_some(Trap::Copy);
        }
        let (mut is_found, mut is_joined) = (false, false);
        let is_builder = |node| matches!(self.statement(node), Some((Effect::Invoke { method, .. }, _)) if &*method.name == "append");
        self.search(&[node], |node| {
            is_found |= is_original(node);
            match &self.definitions[node] {
                _ if is_original(node) => Vec::new(),
                Definition::Phi { sources, .. } => sources.clone(),
                Definition::Statement { effect: Effect::NewArray { .. }, .. } => {
                    self.stored_in(node)
                }
                Definition::Statement {
                    effect: Effect::InvokeDynamic { site, .. }, args, ..
                } if site.name.starts_with("makeConcat") => {
                    is_joined = true;
                    args.clone()
                }
                Definition::Statement { effect: Effect::Invoke { method, .. }, args, .. }
                    if JOINERS.contains(&&*method.name) =>
                {
                    is_joined |= !matches!(&*method.name, "toString" | "valueOf" | "trim");
                    args.clone()
                }
                _ => Vec::new(),
            }
        });
        (is_found && is_joined && !is_builder(node)).then_some(Trap::Concatenation)
    }

    /// What is put into a new array, such as that of a call with variable arguments.
    pub fn stored_in(&self, array: Node) -> Vec<Node> {
        let stored = |node| match self.statement(node)? {
            (Effect::ArrayStore { .. }, &[own, _, value]) if own == array => Some(value),
            _ => None,
        };
        (array..self.definitions.len()).take(MOST_VISITS).filter_map(stored).collect()
    }

    /// Visits each node once, from `start` on to those that `next` gives.
    fn search(&self, start: &[Node], mut next: impl FnMut(Node) -> Vec<Node>) {
        let (mut pending, mut seen) = (start.to_vec(), Vec::new());
        while let Some(node) = pending.pop().filter(|_| seen.len() < MOST_VISITS) {
            if !seen.contains(&node) {
                seen.push(node);
                pending.extend(next(node));
            }
        }
    }
}

fn is_scaling(op: BinaryOp) -> bool {
    matches!(op, BinaryOp::Mul | BinaryOp::Div | BinaryOp::Shl | BinaryOp::Shr | BinaryOp::Ushr)
}
