//! The depth of the stack, as a cost that adds up.
//!
//! The deepest point of a run is at the end of one chain of calls. So every charge is moved into a
//! procedure of its own, and [`deepest_chain`] lets each equation follow just one of its calls. The
//! dearest run of what is left is that chain.

use bytebound_clauses::{Call, Charge, Equation, ProcId, Relations, Role, Rule, Step, SummaryId};
use bytebound_polyhedra::{LinExpr, Var};

use super::Lowerer;

/// What runs on top of some frames.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Above {
    Nothing,
    Summary(SummaryId),
    Routine(ProcId),
}

impl Lowerer<'_> {
    /// A procedure that pays for the frames, and then does what is above them.
    pub(super) fn frames(
        &mut self,
        frames: u64,
        above: Above,
        inputs: usize,
        outputs: usize,
    ) -> ProcId {
        if let Some(known) = self.frames.get(&(frames, above)) {
            return *known;
        }
        let args: Vec<LinExpr> = (0..inputs).map(|at| Var::at(at).into()).collect();
        let results = (inputs..inputs + outputs).map(Var::at).collect();
        let last = match above {
            Above::Nothing => None,
            Above::Summary(id) => Some(Step::Spend(Charge::Summary(id, args))),
            Above::Routine(callee) => Some(Step::Call(Call { callee, args, results })),
        };
        let body = [Step::Spend(Charge::Units(frames))].into_iter().chain(last).collect();
        let rule = Rule { vars: (inputs + outputs) as u32, body };
        let name = format!("frames_{}", self.frames.len());
        let id = self.add_procedure(&name, Role::Method, inputs, outputs, vec![rule]);
        self.frames.insert((frames, above), id);
        id
    }
}

/// Turns the cost relations of a program that was lowered for the stack into those of its depth.
pub fn deepest_chain(mut relations: Relations) -> Relations {
    let alternatives = |equation: Equation| -> Vec<Equation> {
        if equation.calls.len() < 2 {
            return vec![equation];
        }
        equation
            .calls
            .iter()
            .map(|call| Equation { calls: vec![call.clone()], ..equation.clone() })
            .collect()
    };
    relations.equations = relations.equations.into_iter().flat_map(alternatives).collect();
    relations
}
