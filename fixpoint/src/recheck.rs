//! Checks that the tables are inductive, and weakens them until they are.
//!
//! At every call the premises must entail the callee's PRE, and at the end of every rule some case
//! of its POST. By induction on a run, the tables then hold. This uses the simplex alone, and no
//! projection, hull or widening.

use bytebound_clauses::{Call, ProcId, Program, Rule, Step};
use bytebound_polyhedra::{Budget, Constraint, Exhausted, Polyhedron, Solver};

use crate::Invariants;
use crate::premises::{Case, Premises};
use crate::refute::{failures, refutes};

/// For one proof. A claim that needs more is given up.
const PROOF_STEPS: u64 = 1_000_000;

pub(crate) fn make_inductive(
    program: &Program,
    tables: &mut Invariants,
    hints: bool,
    budget: &Budget,
) -> Result<(), Exhausted> {
    tables.pre[program.entry.index()] = Polyhedron::top();
    let mut weakened = true;
    while std::mem::take(&mut weakened) {
        for id in program.ids() {
            for rule in &program[id].rules {
                for end in 0..=rule.body.len() {
                    let site = Site { program, id, rule, end, hints };
                    weakened |= match rule.body.get(end) {
                        Some(Step::Call(call)) => site.weaken_pre(call, tables, budget)?,
                        Some(_) => false,
                        None => site.weaken_post(tables, budget)?,
                    };
                }
            }
        }
    }
    Ok(())
}

/// A call in a rule, or its end.
struct Site<'a> {
    program: &'a Program,
    id: ProcId,
    rule: &'a Rule,
    end: usize,
    hints: bool,
}

impl Site<'_> {
    fn weaken_pre(
        &self,
        call: &Call,
        tables: &mut Invariants,
        budget: &Budget,
    ) -> Result<bool, Exhausted> {
        let actual = |claim: &Constraint| claim.at(&call.args);
        let claims = tables.pre(call.callee).constraints();
        if self.proves_one(&[failures(claims.iter().map(actual))], tables, budget)? {
            return Ok(false);
        }
        let proved = self.proved(claims.iter(), actual, tables, budget)?;
        let weakened = proved.len() < claims.len();
        tables.pre[call.callee.index()] = Polyhedron::unreduced(proved);
        Ok(weakened)
    }

    fn weaken_post(&self, tables: &mut Invariants, budget: &Budget) -> Result<bool, Exhausted> {
        let Some(cases) = tables.post(self.id) else { return Ok(false) };
        let goals: Vec<_> =
            cases.iter().map(|case| failures(case.constraints().iter().cloned())).collect();
        if self.proves_one(&goals, tables, budget)? {
            return Ok(false);
        }
        // One case takes their place, of those constraints that hold here.
        let claims = cases.iter().flat_map(Polyhedron::constraints);
        let proved = self.proved(claims, Constraint::clone, tables, budget)?;
        let weakened = !matches!(cases, [only] if only.constraints().len() == proved.len());
        tables.post[self.id.index()] = Some(vec![Polyhedron::unreduced(proved)]);
        Ok(weakened)
    }

    fn proved<'c>(
        &self,
        claims: impl Iterator<Item = &'c Constraint>,
        actual: impl Fn(&Constraint) -> Constraint,
        tables: &Invariants,
        budget: &Budget,
    ) -> Result<Vec<Constraint>, Exhausted> {
        let mut proved = Vec::new();
        for claim in claims {
            if self.proves_one(&[failures([actual(claim)].into_iter())], tables, budget)? {
                proved.push(claim.clone());
            }
        }
        Ok(proved)
    }

    /// Whether the premises keep the goals, each given by its failures, from all failing at once.
    fn proves_one(
        &self,
        goals: &[Vec<Case>],
        tables: &Invariants,
        budget: &Budget,
    ) -> Result<bool, Exhausted> {
        if goals.iter().any(Vec::is_empty) {
            return Ok(true);
        }
        let premises = Premises::new(self.program, tables, self.id, self.rule, self.hints)
            .up_to(self.rule, self.end);
        premises.charge(budget)?;
        let facts = &premises.certain.constraints;
        let Some(solver) = Solver::new(facts, budget)? else { return Ok(true) };
        let choices: Vec<_> = premises.choices.iter().chain(goals).map(Vec::as_slice).collect();
        Ok(budget.capped(PROOF_STEPS, |share| refutes(solver, facts, &choices, share)) == Ok(true))
    }
}

#[cfg(test)]
mod tests {
    use bytebound_polyhedra::Var;

    use super::*;
    use crate::{Options, analyse};

    #[test]
    fn false_claims_go_and_true_ones_stay() {
        let text = "m(<>, <r>) <- w(<0>, <r>). loop w(<i>, <r>) <- w(<i + 1>, <r>). w(<i>, <r>) <- {r = i}.";
        let (program, budget): (Program, _) = (text.parse().unwrap(), Budget::unlimited());
        let mut tables = analyse(&program, &Options::default(), &budget);
        let (i, r) = (Var(0), Var(1));
        tables.pre[1] = Polyhedron::unreduced(vec![Constraint::ge(i, 0), Constraint::le(i, 9)]);
        let post = Polyhedron::unreduced(vec![Constraint::ge(r, i), Constraint::le(r, 9)]);
        tables.post[1] = Some(vec![post]);
        make_inductive(&program, &mut tables, false, &budget).unwrap();
        assert_eq!(tables.pre[1].constraints(), [Constraint::ge(i, 0)]);
        assert_eq!(tables.post[1], Some(vec![Polyhedron::unreduced(vec![Constraint::ge(r, i)])]));
    }
}
