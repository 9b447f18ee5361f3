//! Chains rules, so that invariants are needed at loop heads and a few joins only.
//!
//! The result allows every run of the original, with the same calls of the procedures that stay and
//! at no less cost if the run returns. Every check that a run reaches is still reached, after the
//! same steps or weaker ones. Each rewrite keeps all this, so the work can stop at any point.

mod chain;
mod feasible;
mod inputs;
mod locals;
mod merge;
mod path;
mod ranges;
mod repeats;
mod site;
mod tidy;

use std::rc::Rc;

use bytebound_polyhedra::{Budget, Exhausted};

use self::path::Path;
use self::tidy::Chainer;
use crate::{ProcId, Procedure, Program, Step};

/// A program in mid-rewrite.
struct Draft {
    /// Its procedures have no rules.
    heads: Program,
    /// By procedure.
    paths: Vec<Vec<Rc<Path>>>,
}

/// Simplifies a valid program. Procedures keep their order, names and places, but not their ids.
pub fn simplify(program: &Program, budget: &Budget) -> Program {
    let mut draft = Draft::new(program);
    // Running out of steps only leaves the program less simple.
    let _: Result<(), Exhausted> = draft.rewrite(program, budget);
    without_unreachable(draft.finish())
}

impl Draft {
    fn new(program: &Program) -> Draft {
        let head = |procedure: &Procedure| Procedure {
            name: procedure.name.clone(),
            inputs: procedure.inputs.clone(),
            rules: Vec::new(),
            ..*procedure
        };
        let procedures = program.procedures.iter().map(head).collect();
        let mut paths = vec![Vec::new(); program.procedures.len()];
        for id in program.reverse_postorder() {
            paths[id.index()] = program[id].rules.iter().map(|rule| Rc::new(rule.into())).collect();
        }
        Draft { heads: Program { procedures, entry: program.entry }, paths }
    }

    fn rewrite(&mut self, original: &Program, budget: &Budget) -> Result<(), Exhausted> {
        let chainer = Chainer::new(original, budget);
        for id in self.heads.ids() {
            chainer.tidy(self, id)?;
        }
        chainer.shed_inputs(self)?;
        chainer.eliminate_blocks(self)?;
        chainer.shed_inputs(self)?;
        chainer.unfold_operations(self)
    }

    fn finish(self) -> Program {
        let Draft { mut heads, paths } = self;
        for (procedure, paths) in heads.procedures.iter_mut().zip(paths) {
            procedure.rules =
                paths.into_iter().map(Rc::unwrap_or_clone).map(Path::into_rule).collect();
        }
        heads
    }
}

fn without_unreachable(mut program: Program) -> Program {
    let mut kept = program.reverse_postorder();
    kept.sort_unstable();
    let renumbered = |id: ProcId| ProcId::at(kept.partition_point(|other| *other < id));
    let mut ids = program.ids();
    program.procedures.retain(|_| ids.next().is_some_and(|id| kept.binary_search(&id).is_ok()));
    let rules = program.procedures.iter_mut().flat_map(|procedure| &mut procedure.rules);
    for step in rules.flat_map(|rule| &mut rule.body) {
        if let Step::Call(call) = step {
            call.callee = renumbered(call.callee);
        }
    }
    program.entry = renumbered(program.entry);
    program
}
