//! Changes an input so that one decision of its run goes another way.
//!
//! The wanted value is pushed down the decision's term, by inverting one operation at a time, until
//! it reaches leaves (Niemetz, Preiner and Biere, "Propagation based local search for bit-precise
//! reasoning"). Earlier decisions are ignored, so the answer is only a guess, which is then run.

use bytebound_frontend::rules::{BinaryOp, Relation};
use bytebound_vm::{Node, Operation, Term, Test, Trace};

/// How many nodes one answer may look at.
const MAX_VISITS: usize = 200;
/// Lengths that fill a heap, whatever the size of an element.
const HUGE_LENGTHS: [i64; 2] = [0x7fff_ff00, 0x1100_0000];
const MAX_CASES: usize = 64;

/// New values for leaves, by their numbers.
pub type Assignment = Vec<(u32, i64)>;

/// The terms and values that would change a decision. `visit` gets a number for each, which is the
/// same whenever that decision is taken alike.
pub fn goals(trace: &Trace, test: &Test, mut visit: impl FnMut(u32, Term, i64)) {
    match test {
        &Test::Compare(held, left, right) => {
            let step = match held.negated() {
                Relation::Eq | Relation::Le | Relation::Ge => 0,
                Relation::Ne | Relation::Gt => 1,
                Relation::Lt => -1,
            };
            let is_open = |term| trace.node(term).operation != Operation::Constant;
            for (side, own, other, step) in [(0, left, right, step), (1, right, left, -step)] {
                let value = trace.node(other).value;
                // A constant that is looked for tells the visits of one helper apart.
                let constant =
                    if held == Relation::Ne && !is_open(other) { value as u32 } else { 0 };
                if is_open(own) {
                    visit(constant << 4 | (held as u32) << 1 | side, own, value.wrapping_add(step));
                }
                // A number that is put together from bytes is a count or a length, whose extremes matter.
                let extremes: &[i64] = match trace.node(own).operation {
                    _ if matches!(held, Relation::Eq | Relation::Ne) => &[],
                    Operation::Int(BinaryOp::Or) => &[i32::MAX as i64, -1],
                    Operation::Long(BinaryOp::Or) => &[u32::MAX as i64, -1],
                    _ => &[],
                };
                (0..)
                    .zip(extremes)
                    .for_each(|(id, extreme)| visit(!(2 * id + side), own, *extreme));
            }
        }
        Test::Switch(term, cases) => {
            let others = cases.iter().filter(|case| i64::from(case.0) != trace.node(*term).value);
            let mut last = None;
            for (key, target) in others.take(MAX_CASES) {
                if last.replace(target) != Some(target) {
                    visit(*key as u32, *term, (*key).into());
                }
            }
        }
        Test::Length(term) => (0..).zip(HUGE_LENGTHS).for_each(|(id, own)| visit(id, *term, own)),
        Test::Exact(_) => {}
    }
}

/// Values for leaves that would probably give `term` the value `target`.
pub fn aim(trace: &Trace, term: Term, target: i64) -> Option<Assignment> {
    let mut solver = Solver { trace, assignment: Vec::new(), visits: 0 };
    solver.aim(term, target);
    (!solver.assignment.is_empty()).then_some(solver.assignment)
}

/// The leaves that a term was computed from, the latest first, as far as they are found soon.
pub fn leaves(trace: &Trace, term: Term, most: usize) -> Vec<u32> {
    let (mut pending, mut found) = (vec![term], Vec::new());
    for _ in 0..MAX_VISITS {
        let Some(term) = pending.pop().filter(|_| found.len() < most) else { break };
        match trace.node(term) {
            _ if term.0 <= Term::UNKNOWN.0 => {}
            Node { operation: Operation::Leaf(leaf), .. } => found.push(leaf),
            Node { left, right, .. } if left == right => pending.push(left),
            Node { left, right, .. } => pending.extend([left, right]),
        }
    }
    found
}

struct Solver<'s> {
    trace: &'s Trace,
    assignment: Assignment,
    visits: usize,
}

impl Solver<'_> {
    fn aim(&mut self, term: Term, target: i64) {
        let node = self.trace.node(term);
        self.visits += 1;
        if node.value == target || self.visits > MAX_VISITS {
            return;
        }
        match node.operation {
            Operation::Leaf(leaf) => self.assignment.push((leaf, target)),
            Operation::Narrow { bits, .. } => {
                self.aim_bits(node.left, target, low_bits(bits.into()))
            }
            Operation::Int(op) => self.invert(op, node, i64::from(target as i32), 32),
            Operation::Long(op) => self.invert(op, node, target, 64),
            Operation::Constant | Operation::Compare | Operation::Opaque => {}
        }
    }

    /// Aims at the bits of `target` under `mask`, and leaves the others as they are.
    fn aim_bits(&mut self, term: Term, target: i64, mask: i64) {
        self.aim(term, self.trace.node(term).value & !mask | target & mask);
    }

    fn invert(&mut self, op: BinaryOp, node: Node, target: i64, width: u32) {
        let (left, right) = (self.trace.node(node.left), self.trace.node(node.right));
        let is_fixed = |node: Node| node.operation == Operation::Constant;
        if matches!(op, BinaryOp::Add | BinaryOp::Or | BinaryOp::Xor)
            && !is_fixed(left)
            && !is_fixed(right)
        {
            let masks = [node.left, node.right].map(|term| self.possible_bits(term));
            if masks[0] & masks[1] == 0 {
                self.aim(node.left, target & masks[0]);
                return self.aim(node.right, target & masks[1]);
            }
        }
        // The right operand is usually the part of the input that was read last.
        let is_left = is_fixed(right)
            || !is_fixed(left) && !matches!(op, BinaryOp::Add | BinaryOp::Or | BinaryOp::Xor);
        let (open, other) =
            if is_left { (node.left, right.value) } else { (node.right, left.value) };
        let shift = other as u32 % width;
        match op {
            BinaryOp::Add => self.aim(open, target.wrapping_sub(other)),
            BinaryOp::Sub if is_left => self.aim(open, target.wrapping_add(other)),
            BinaryOp::Sub => self.aim(open, other.wrapping_sub(target)),
            BinaryOp::Xor => self.aim(open, target ^ other),
            BinaryOp::And => self.aim_bits(open, target, other),
            BinaryOp::Or => self.aim_bits(open, target, !other),
            BinaryOp::Mul if other != 0 => self.aim(open, target.wrapping_div(other)),
            _ if !is_left => {}
            BinaryOp::Div => self.aim(open, target.wrapping_mul(other)),
            BinaryOp::Rem => {
                self.aim(open, left.value.wrapping_sub(node.value).wrapping_add(target))
            }
            BinaryOp::Shl => self.aim_bits(open, target >> shift, low_bits(width - shift)),
            BinaryOp::Shr | BinaryOp::Ushr => {
                self.aim_bits(open, target << shift, !low_bits(shift))
            }
            BinaryOp::Mul => {}
        }
    }

    /// The bits that can be set in a term, whatever its leaves are.
    fn possible_bits(&mut self, term: Term) -> i64 {
        let node = self.trace.node(term);
        self.visits += 1;
        let (op, width) = match node.operation {
            _ if self.visits > MAX_VISITS => return -1,
            Operation::Constant => return node.value,
            Operation::Narrow { bits, is_signed: false } => return low_bits(bits.into()),
            Operation::Narrow { bits: 32.., .. } => return self.possible_bits(node.left),
            Operation::Int(op) => (op, 32),
            Operation::Long(op) => (op, 64),
            _ => return -1,
        };
        let right = self.trace.node(node.right);
        match (op, right.operation) {
            (BinaryOp::And, Operation::Constant) => right.value,
            (BinaryOp::Shl, Operation::Constant) => {
                self.possible_bits(node.left) << (right.value as u32 % width)
            }
            (BinaryOp::Or | BinaryOp::Xor | BinaryOp::Add, _) => {
                self.possible_bits(node.left) | self.possible_bits(node.right)
            }
            _ => -1,
        }
    }
}

fn low_bits(count: u32) -> i64 {
    u64::MAX.checked_shr(64 - count).unwrap_or(0) as i64
}
