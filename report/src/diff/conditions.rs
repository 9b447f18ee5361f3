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
        // One condition covers all the overloads of a callee, and all the methods of a source.
        (kind @ (ConditionKind::Callee | ConditionKind::Finite), _) => {
            let Some(method) = &condition.method else { return names::stable(&condition.text) };
            let name = method.split('(').next().unwrap_or(method);
            let class = name.rsplit_once('.').filter(|_| kind == ConditionKind::Finite);
            names::stable(class.map_or(name, |(class, _)| class))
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
