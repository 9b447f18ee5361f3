//! The JVM's local variables and operand stack, holding symbolic values.

use super::Fault;
use crate::class::Kind;
use crate::rules::Operand;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Slot {
    /// Never set, or set to different kinds on different paths.
    Unusable,
    Value(Kind, Operand),
    /// The second half of a `long` or `double`.
    Second,
    /// What `jsr` pushes: the segment to return to.
    Address(usize),
}

impl Slot {
    pub fn operand(self) -> Option<Operand> {
        if let Slot::Value(_, operand) = self { Some(operand) } else { None }
    }
}

pub(super) struct Frame {
    pub locals: Vec<Slot>,
    pub stack: Vec<Slot>,
}

/// The value of `kind` that `slots` start with.
fn read(slots: &[Slot], kind: Kind, place: &str) -> Result<Operand, Fault> {
    match (slots, kind.slots()) {
        (&[Slot::Value(own, value), ..], 1) | (&[Slot::Value(own, value), Slot::Second, ..], 2)
            if own == kind =>
        {
            Ok(value)
        }
        _ => Err(Fault(format!("{place} does not hold the {kind} that is needed"))),
    }
}

impl Frame {
    pub fn load(&self, kind: Kind, slot: usize) -> Result<Operand, Fault> {
        read(&self.locals[slot..], kind, "the local variable")
    }

    pub fn store(&mut self, kind: Kind, slot: usize, value: Operand) {
        let halves = [Slot::Value(kind, value), Slot::Second];
        self.locals[slot..slot + kind.slots()].copy_from_slice(&halves[..kind.slots()]);
    }

    pub fn push(&mut self, kind: Kind, value: Operand) {
        self.stack.extend(&[Slot::Value(kind, value), Slot::Second][..kind.slots()]);
    }

    pub fn pop(&mut self, kind: Kind) -> Result<Operand, Fault> {
        let start = self.stack.len().saturating_sub(kind.slots());
        let value = read(&self.stack[start..], kind, "the operand stack")?;
        self.stack.truncate(start);
        Ok(value)
    }

    /// Pops values that were pushed in the order of `kinds`, and returns them in that order.
    pub fn pop_all(
        &mut self,
        kinds: impl DoubleEndedIterator<Item = Kind>,
    ) -> Result<Vec<Operand>, Fault> {
        let mut values = kinds.rev().map(|kind| self.pop(kind)).collect::<Result<Vec<_>, _>>()?;
        values.reverse();
        Ok(values)
    }

    /// Where the top `count` slots start, which has to be between two values.
    fn boundary(&self, count: usize) -> Result<usize, Fault> {
        let start =
            self.stack.len().checked_sub(count).ok_or("the operand stack holds too few values")?;
        match self.stack[start] {
            Slot::Second => Err("a long or double on the operand stack is split".into()),
            _ => Ok(start),
        }
    }

    pub fn discard(&mut self, count: usize) -> Result<(), Fault> {
        let start = self.boundary(count)?;
        self.stack.truncate(start);
        Ok(())
    }

    /// Copies the top `count` slots to below the `under` slots beneath them.
    pub fn duplicate(&mut self, count: usize, under: usize) -> Result<(), Fault> {
        let (top, destination) = (self.boundary(count)?, self.boundary(count + under)?);
        self.stack.extend_from_within(top..);
        self.stack[destination..].rotate_right(count);
        Ok(())
    }

    pub fn swap(&mut self) -> Result<(), Fault> {
        let (top, below) = (self.boundary(1)?, self.boundary(2)?);
        self.stack.swap(top, below);
        Ok(())
    }
}
