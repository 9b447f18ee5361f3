//! Checks a [`Descent`].

use bytebound_polyhedra::{Constraint, LinExpr};

use super::transition::{Transition, entails};
use super::{Checked, Checker, Rejection, ensure};
use crate::proof::{Descent, Function, Pace};

impl Checker<'_> {
    pub(super) fn check_descent(&self, part: &[usize], descent: &Descent) -> Checked {
        let mut spent = Vec::new();
        for index in part {
            let transition = self.transitions[*index];
            let show = |claim, what| ensure(entails(&transition.guard, &claim, self.budget)?, what);
            let (before, after) = self.values(&descent.function, transition)?;
            let decreases = descent.decreasing.contains(index);
            show(Constraint::ge(&before - &after, i64::from(decreases)), "the function descends")?;

            if descent.bounded.contains(index) {
                show(Constraint::ge(&before, 1), "the function is positive")?;
            } else if descent.spent.is_some() {
                let mut copy = transition.clone();
                copy.guard.to_mut().push(Constraint::le(&before, 0));
                spent.push(copy);
            } else {
                ensure(!decreases, "the function is positive where it decreases")?;
            }

            match &descent.pace {
                Pace::Shrinks(k) if decreases => {
                    let k = i64::from(*k);
                    show(Constraint::le(after * (k + 1), before * k), "the function shrinks")?;
                }
                Pace::Steady | Pace::Shrinks(_) => {}
                Pace::Doubles { limit } => {
                    let (limit, next_limit) = self.values(limit, transition)?;
                    let (counter, next_counter) = (&limit - before, &next_limit - after);
                    show(Constraint::le(next_limit, limit), "the limit stays")?;
                    show(Constraint::ge(&next_counter, &counter), "the counter does not fall")?;
                    if decreases {
                        show(Constraint::ge(&counter, 1), "the counter is positive")?;
                        show(Constraint::ge(next_counter, counter * 2), "the counter doubles")?;
                    }
                }
            }
        }
        let rest: Vec<_> =
            part.iter().copied().filter(|index| !descent.decreasing.contains(index)).collect();
        self.check(&rest, &descent.rest)?;
        descent.spent.as_ref().map_or(Ok(()), |argument| self.check_added(&spent, argument))
    }

    /// The function before and after a transition.
    fn values(&self, function: &Function, transition: &Transition) -> Checked<(LinExpr, LinExpr)> {
        let at = |location| {
            (function.get(&location))
                .filter(|expr| self.is_over_params(expr, location))
                .ok_or(Rejection::Unproved("each location has a function of its parameters"))
        };
        Ok((at(transition.source)?.clone(), transition.after(at(transition.target)?)))
    }
}
