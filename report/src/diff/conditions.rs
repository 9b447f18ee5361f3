//! Compares conditions so that moving a line or renaming a variable changes none.

use super::matching::pair_off;
use crate::{Condition, ConditionKind, MethodReport, names};

/// The conditions of `new` that answer to none of `old`.
pub(super) fn gained<'m>(old: &'m MethodReport, new: &'m MethodReport) -> Vec<&'m Condition> {
    let (mut olds, mut news) = (Vec::from_iter(&old.conditions), Vec::from_iter(&new.conditions));
    pair_off(&mut olds, &mut news, |old, new| old == new);
    pair_off(&mut olds, &mut news, |old, new| old.kind == new.kind && essence(old) == essence(new));
    news
}

/// What tells a condition from others of its kind.
fn essence(condition: &Condition) -> String {
    match (condition.kind, &condition.formula) {
        (ConditionKind::Callee | ConditionKind::Finite, _) => {
            names::stable(condition.method.as_ref().unwrap_or(&condition.text))
        }
        (_, Some(formula)) => {
            let words = formula.split(' ');
            let words =
                words.map(|word| if word.contains(char::is_alphabetic) { "_" } else { word });
            words.collect()
        }
        _ => String::new(),
    }
}
