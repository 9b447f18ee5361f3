//! Loops that look endless, whether or not any input leads into them.
//!
//! A loop is suspect if nothing in it changes what its exits test, or if one way round it changes
//! nothing at all. Neither says that the state can be reached, so a suspect is a hint and no proof.

use std::ops::RangeInclusive;

use bytebound_frontend::class::{FieldRef, MethodRef};
use bytebound_frontend::{Bytecode, Class, Classes, Lookup, Method, MethodId, Op};
use bytebound_vm::Place;

use crate::loops;

/// Methods of strings and collections that change nothing.
const QUERIES: [&str; 14] = [
    "length",
    "size",
    "isEmpty",
    "get",
    "charAt",
    "contains",
    "containsKey",
    "startsWith",
    "endsWith",
    "equals",
    "indexOf",
    "trim",
    "hasNext",
    "peek",
];
const IMMUTABLE: [&str; 5] =
    ["java/lang/String", "java/lang/Character", "java/lang/Integer", "java/math/", "java/time/"];
const CONTAINERS: [&str; 7] =
    ["List", "ArrayList", "Set", "Map", "Collection", "Deque", "Iterator"];

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Suspect {
    /// The head of the loop.
    pub place: Place,
    pub why: String,
}

struct Loop<'l> {
    classes: &'l Classes,
    class: &'l Class,
    method: &'l Method,
    code: &'l Bytecode,
    body: RangeInclusive<u32>,
}

pub fn suspects_in(classes: &Classes, id: MethodId) -> Vec<Suspect> {
    let (class, method) = (classes.class(classes.owner(id)), classes.method(id));
    let Some(code) = &Bytecode::of(class, method) else { return Vec::new() };
    let suspect = |body: RangeInclusive<u32>| {
        let place = Place { method: id, offset: code.offsets[*body.start() as usize] };
        let own = Loop { classes, class, method, code, body };
        Some(Suspect { place, why: own.constant_guard().or_else(|| own.idle_round())? })
    };
    loops::of(code).into_iter().filter_map(suspect).collect()
}

/// Whether it gives equal results on the same receiver and arguments, and changes nothing.
fn is_function(method: &MethodRef) -> bool {
    IMMUTABLE.iter().any(|own| match own.ends_with('/') {
        true => method.class.starts_with(own) && &*method.name != "now",
        false => &*method.class == *own,
    }) && method.signature.result.is_some()
}

/// Whether it changes nothing.
fn is_query(method: &MethodRef) -> bool {
    let is_container =
        method.class.strip_prefix("java/util/").is_some_and(|own| CONTAINERS.contains(&own));
    is_function(method) || is_container && QUERIES.contains(&&*method.name)
}

impl Loop<'_> {
    fn ops(&self) -> impl Iterator<Item = &Op> {
        self.body.clone().map(|at| &self.code.ops[at as usize])
    }

    fn field(&self, field: &FieldRef) -> Option<bytebound_frontend::Access> {
        self.classes.resolve_field(field).map(|own| own.access).filter(|own| !own.is_volatile())
    }

    /// Whether it only returns a final field, and cannot be overridden: the accessor of a record.
    fn is_accessor(&self, callee: &MethodRef) -> bool {
        let Lookup::Found(id) = self.classes.resolve_method(callee) else { return false };
        let (class, method) = (self.classes.class(self.classes.owner(id)), self.classes.method(id));
        let code = class.access.is_final().then(|| Bytecode::of(class, method)).flatten();
        code.is_some_and(|code| match &code.ops[..] {
            [Op::Load(_, 0), Op::GetField { field, is_static: false }, Op::Return(_)] => {
                self.field(field).is_some_and(|own| own.is_final())
            }
            _ => false,
        })
    }

    /// Whether the instruction leaves the heap as it is, and waits for no other thread.
    fn is_harmless(&self, op: &Op) -> bool {
        match op {
            Op::Invoke(_, callee) => is_query(callee),
            Op::GetField { field, .. } => self.field(field).is_some(),
            Op::PutField { .. } | Op::ArrayStore(_) | Op::InvokeDynamic(_) | Op::Monitor { .. } => {
                false
            }
            _ => true,
        }
    }

    /// Whether the instruction gives the same in every round, if its operands do.
    fn is_invariant(&self, op: &Op) -> bool {
        let is_heap_still = || self.ops().all(|op| self.is_harmless(op));
        match op {
            Op::Load(_, local) => !self.ops().any(|op| written(op) == Some(*local)),
            Op::GetField { field, .. } => {
                self.field(field).is_some_and(|own| own.is_final() || is_heap_still())
            }
            Op::Invoke(_, callee) => {
                is_function(callee)
                    || self.is_accessor(callee)
                    || is_query(callee) && is_heap_still()
            }
            Op::ArrayLoad(_) => is_heap_still(),
            Op::Push(_)
            | Op::Constant(_)
            | Op::Binary(..)
            | Op::Convert(..)
            | Op::Compare { .. } => true,
            Op::ArrayLength | Op::Cast(_) | Op::InstanceOf(_) | Op::Negate(_) => true,
            _ => false,
        }
    }

    /// The loop has one exit, at its head, whose test nothing in the loop changes.
    fn constant_guard(&self) -> Option<String> {
        let leaves = |at: &u32| {
            let is_caught = self.code.handlers(*at).any(|own| !self.body.contains(&own.target));
            let next = self.code.successors(*at);
            is_caught || next.is_empty() || next.iter().any(|next| !self.body.contains(next))
        };
        let [exit] = self.body.clone().filter(leaves).collect::<Vec<_>>()[..] else { return None };
        let (last, guard) =
            self.code.ops[*self.body.start() as usize..=exit as usize].split_last()?;
        if !matches!(last, Op::If { .. }) || !guard.iter().all(|op| self.is_invariant(op)) {
            return None;
        }
        let offset = self.code.offsets[exit as usize];
        let name = |op: &Op| match op {
            Op::Load(_, local) => self.method.local_name(self.class, *local, offset),
            Op::GetField { field, .. } => Some(field.name.clone()),
            _ => None,
        };
        let mut names: Vec<String> = guard
            .iter()
            .filter_map(name)
            .filter(|own| &**own != "this")
            .map(|own| format!("`{own}`"))
            .collect();
        names.dedup();
        let tested =
            if names.is_empty() { "what its guard tests".to_owned() } else { names.join(" or ") };
        Some(format!("nothing in the loop changes {tested}"))
    }

    /// Some path leads from the head back to it, and changes nothing that is read afterwards.
    fn idle_round(&self) -> Option<String> {
        let head = *self.body.start();
        let mut seen = vec![false; self.code.ops.len()];
        let mut pending = vec![head];
        while let Some(at) = pending.pop() {
            let op = &self.code.ops[at as usize];
            let is_idle = || {
                self.is_harmless(op)
                    && written(op).is_none_or(|local| self.code.liveness(local, head).is_none())
            };
            if std::mem::replace(&mut seen[at as usize], true) || !is_idle() {
                continue;
            }
            let next = self.feasible_successors(at);
            if next.contains(&head) {
                let line = self.method.line_at(self.code.offsets[at as usize]);
                let way = line.map_or(String::new(), |line| format!(" that ends at line {line}"));
                return Some(format!("a round{way} changes nothing, so it would repeat for ever"));
            }
            pending.extend(next.into_iter().filter(|next| self.body.contains(next)));
        }
        None
    }

    /// A path that skips an inner loop, or all cases of a switch, is seldom one that can be taken.
    fn feasible_successors(&self, at: u32) -> Vec<u32> {
        let is_inner_exit = |target: u32| {
            let before = target.checked_sub(1).map(|own| &self.code.ops[own as usize]);
            matches!(before, Some(Op::Goto(back)) if *back <= at && *back > *self.body.start())
        };
        match self.code.ops[at as usize] {
            Op::Switch { ref cases, default } => {
                cases.iter().map(|case| case.1).filter(|own| *own != default).collect()
            }
            Op::If { target, .. } if is_inner_exit(target) => Vec::new(),
            _ => self.code.successors(at),
        }
    }
}

fn written(op: &Op) -> Option<usize> {
    match op {
        Op::Store(_, local) | Op::Increment(local, _) => Some(*local),
        _ => None,
    }
}
