//! Cuts the instructions into segments, which are entered only at their start, and finds the local
//! variables that may be read after each start.
//!
//! The liveness is a superset: any covered instruction is taken to throw, and any `ret` to return
//! after any `jsr`. It only keeps the states small; `params` later finds what is really used.

use std::ops::Range;

use super::decode::{Instruction, Op};
use super::{Budget, Fault};
use crate::classfile::Code;

pub(super) struct Segments<'a> {
    /// In the order of their offsets.
    pub runs: Vec<&'a [Instruction]>,
    /// The live local variables at the start of each run, in order.
    pub live: Vec<Vec<u16>>,
    /// The highest local variable that an instruction names, plus one.
    pub locals: usize,
}

impl<'a> Segments<'a> {
    pub fn new(
        instructions: &'a [Instruction],
        code: &Code,
        budget: &Budget,
    ) -> Result<Self, Fault> {
        let position = |offset| instructions.binary_search_by_key(&offset, |i| i.offset).ok();
        let mut is_start = vec![false; instructions.len() + 1];
        let mut locals = 0;
        for (index, Instruction { offset, op }) in instructions.iter().enumerate() {
            for target in targets(op) {
                let stray = || Fault::from("a jump does not lead to an instruction").at(*offset);
                is_start[position(target).ok_or_else(stray)?] = true;
                is_start[index + 1] = true;
            }
            is_start[index + 1] |= !falls_through(op);
            let (read, written) = slots(op);
            locals = locals.max(read.end).max(written.end);
            if locals > code.max_locals.into() {
                return Err(
                    Fault::from("a local variable is beyond the declared number").at(*offset)
                );
            }
        }
        for handler in &code.handlers {
            let Range { start, end } = handler.covers;
            let is_aligned = start < end
                && position(start).is_some()
                && (position(end).is_some() || end as usize == code.bytes.len());
            let target = position(handler.target).filter(|_| is_aligned);
            is_start
                [target.ok_or("an exception handler does not line up with the instructions")?] =
                true;
        }
        let mut index = 0;
        let runs = instructions.chunk_by(|_, _| {
            index += 1;
            !is_start[index]
        });
        let mut segments = Segments { runs: runs.collect(), live: Vec::new(), locals };
        segments.live = segments.liveness(code, budget)?;
        Ok(segments)
    }

    /// The run that holds the instruction at `offset`.
    pub fn containing(&self, offset: u32) -> usize {
        self.runs.partition_point(|run| run[0].offset <= offset) - 1
    }

    fn liveness(&self, code: &Code, budget: &Budget) -> Result<Vec<Vec<u16>>, Fault> {
        let count = self.runs.len();
        let last = |run: usize| &self.runs[run][self.runs[run].len() - 1].op;
        let returns: Vec<usize> =
            (1..count).filter(|&run| matches!(last(run - 1), Op::Jsr(_))).collect();
        let mut handlers = vec![Vec::new(); count];
        for handler in &code.handlers {
            let covered =
                self.containing(handler.covers.start)..self.containing(handler.covers.end - 1) + 1;
            budget.spend(covered.len())?;
            let target = self.containing(handler.target);
            handlers[covered].iter_mut().for_each(|targets| targets.push(target));
        }

        let words = self.locals.div_ceil(64);
        budget.spend(count * words)?;
        let mut live = vec![0u64; count * words];
        let mut set = vec![0u64; words];
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for run in (0..count).rev() {
                let add = |set: &mut [u64], next: usize| {
                    set.iter_mut()
                        .zip(&live[next * words..])
                        .for_each(|(word, more)| *word |= more);
                    budget.spend(words + 1)
                };
                set.fill(0);
                targets(last(run)).try_for_each(|target| add(&mut set, self.containing(target)))?;
                match last(run) {
                    Op::Ret(_) => returns.iter().try_for_each(|&next| add(&mut set, next))?,
                    op if falls_through(op) && run + 1 < count => add(&mut set, run + 1)?,
                    _ => {}
                }
                budget.spend(self.runs[run].len() + words)?;
                for (read, written) in self.runs[run].iter().rev().map(|i| slots(&i.op)) {
                    written.for_each(|slot| set[slot / 64] &= !(1 << (slot % 64)));
                    read.for_each(|slot| set[slot / 64] |= 1 << (slot % 64));
                }
                handlers[run].iter().try_for_each(|&next| add(&mut set, next))?;
                changed |= live[run * words..][..words] != set;
                live[run * words..][..words].copy_from_slice(&set);
            }
        }
        budget.spend(live.iter().map(|word| word.count_ones() as usize).sum())?;
        Ok((0..count).map(|run| members(&live[run * words..][..words])).collect())
    }
}

fn members(set: &[u64]) -> Vec<u16> {
    let mut members = Vec::new();
    for (position, mut word) in set.iter().copied().enumerate() {
        while word != 0 {
            members.push(position as u16 * 64 + word.trailing_zeros() as u16);
            word &= word - 1;
        }
    }
    members
}

fn targets(op: &Op) -> impl Iterator<Item = u32> {
    let (cases, other) = match op {
        Op::If { target, .. } | Op::Goto(target) | Op::Jsr(target) => (&[][..], Some(*target)),
        Op::Switch { cases, default } => (&cases[..], Some(*default)),
        _ => (&[][..], None),
    };
    cases.iter().map(|&(_, target)| target).chain(other)
}

fn falls_through(op: &Op) -> bool {
    !matches!(
        op,
        Op::Goto(_) | Op::Jsr(_) | Op::Ret(_) | Op::Switch { .. } | Op::Return(_) | Op::Throw
    )
}

/// The local variables that an instruction reads, and those that it only writes.
fn slots(op: &Op) -> (Range<usize>, Range<usize>) {
    match *op {
        Op::Load(kind, slot) => (slot..slot + kind.slots(), 0..0),
        Op::Store(kind, slot) => (0..0, slot..slot + kind.slots()),
        Op::Increment(slot, _) | Op::Ret(slot) => (slot..slot + 1, 0..0),
        _ => (0..0, 0..0),
    }
}
