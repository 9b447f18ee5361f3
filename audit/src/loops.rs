//! The loops of a method, as its backward jumps give them.

use std::ops::RangeInclusive;

use bytebound_frontend::{Bytecode, Op};

/// The instructions from each head to the last jump back to it, which is how compilers lay out loops.
pub fn of(code: &Bytecode) -> Vec<RangeInclusive<u32>> {
    let mut loops: Vec<RangeInclusive<u32>> = Vec::new();
    for at in (0..code.ops.len() as u32).rev() {
        if !matches!(code.ops[at as usize], Op::If { .. } | Op::Goto(_) | Op::Switch { .. }) {
            continue;
        }
        for head in code.successors(at).into_iter().filter(|head| *head <= at) {
            if !loops.iter().any(|own| *own.start() == head) {
                loops.push(head..=at);
            }
        }
    }
    loops.sort_by_key(|own| *own.start());
    loops
}

/// Whether the loop looks like a `for` over a range or an iterator, which seldom hangs.
pub fn looks_counted(code: &Bytecode, body: &RangeInclusive<u32>) -> bool {
    let ops = &code.ops[*body.start() as usize..=*body.end() as usize];
    let is_iterating = |op: &Op| matches!(op, Op::Invoke(_, own) if &*own.name == "hasNext");
    let is_stepped = match ops {
        [.., Op::Increment(counter, _), Op::Goto(_)] => {
            !ops.iter().any(|op| matches!(op, Op::Store(_, own) if own == counter))
        }
        _ => false,
    };
    is_stepped || ops.iter().take(3).any(is_iterating)
}
