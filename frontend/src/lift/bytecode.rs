//! A method's instructions as they are, for those who run them and need no rules.

use std::ops::Range;

use super::decode::{Op, decode};
use super::{Budget, Fault};
use crate::class::{Kind, Name};
use crate::classfile::{Class, Method};

/// Every target is a position in `ops`, and not an offset.
#[derive(Debug, Default)]
pub struct Bytecode {
    pub ops: Vec<Op>,
    /// The offset of each instruction.
    pub offsets: Vec<u32>,
    pub catches: Vec<Catch>,
    pub max_stack: usize,
    pub max_locals: usize,
}

/// An exception handler.
#[derive(Debug)]
pub struct Catch {
    pub covers: Range<u32>,
    pub target: u32,
    /// `None` catches everything.
    pub class: Option<Name>,
}

impl Bytecode {
    /// `None` if the method has no code or malformed code. The shape of the stack is not checked.
    pub fn of(class: &Class, method: &Method) -> Option<Bytecode> {
        let code = method.code.as_ref()?;
        let decoded: Result<_, Fault> = decode(code, &class.pool, &Budget::default());
        let (offsets, mut ops): (Vec<u32>, Vec<Op>) =
            decoded.ok()?.into_iter().map(|own| (own.offset, own.op)).unzip();
        let position = |offset: u32| offsets.binary_search(&offset).ok().map(|at| at as u32);
        for op in &mut ops {
            match op {
                Op::If { target, .. } | Op::Goto(target) | Op::Jsr(target) => {
                    *target = position(*target)?;
                }
                Op::Switch { cases, default } => {
                    for target in cases.iter_mut().map(|case| &mut case.1).chain([default]) {
                        *target = position(*target)?;
                    }
                }
                _ => {}
            }
        }
        let from = |offset: u32| offsets.partition_point(|own| *own < offset) as u32;
        let catches = code.handlers.iter().map(|handler| {
            let covers = from(handler.covers.start)..from(handler.covers.end);
            Some(Catch { covers, target: position(handler.target)?, class: handler.class.clone() })
        });
        let catches = catches.collect::<Option<_>>()?;
        let (max_stack, max_locals) = (code.max_stack.into(), code.max_locals.into());
        Some(Bytecode { ops, offsets, catches, max_stack, max_locals })
    }

    /// The instructions that can follow the one at `at`, unless it throws.
    pub fn successors(&self, at: u32) -> Vec<u32> {
        let mut next = match &self.ops[at as usize] {
            Op::If { target, .. } | Op::Jsr(target) => vec![at + 1, *target],
            Op::Goto(target) => vec![*target],
            Op::Switch { cases, default } => {
                cases.iter().map(|case| case.1).chain([*default]).collect()
            }
            Op::Return(_) | Op::Throw | Op::Ret(_) => Vec::new(),
            _ => vec![at + 1],
        };
        next.retain(|next| (*next as usize) < self.ops.len());
        next
    }

    /// The handlers that cover the instruction at `at`.
    pub fn handlers(&self, at: u32) -> impl Iterator<Item = &Catch> {
        self.catches.iter().filter(move |catch| catch.covers.contains(&at))
    }

    /// What a local variable holds at `start`, if some path from there reads it before it writes it.
    pub fn liveness(&self, local: usize, start: u32) -> Option<Kind> {
        let (mut seen, mut pending) = (vec![false; self.ops.len()], vec![start]);
        while let Some(at) = pending.pop() {
            if std::mem::replace(&mut seen[at as usize], true) {
                continue;
            }
            pending.extend(self.handlers(at).map(|catch| catch.target));
            match self.ops[at as usize] {
                Op::Load(kind, own) if own == local => return Some(kind),
                Op::Increment(own, _) | Op::Ret(own) if own == local => return Some(Kind::Int),
                Op::Store(_, own) if own == local => {}
                _ => pending.extend(self.successors(at)),
            }
        }
        None
    }
}
