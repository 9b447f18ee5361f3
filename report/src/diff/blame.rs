//! Names the loops and calls that made a method dearer.

use std::cmp::Reverse;

use super::matching::pair_off;
use crate::open::Callees;
use crate::{CallReport, Growth, LoopReport, MethodReport, names, notes};

/// What is new or dearer in the method's own code, or else the loops that now end differently.
pub(crate) fn dearer(old: &MethodReport, new: &MethodReport, callees: &Callees) -> Vec<String> {
    let (mut olds, mut news) = (Vec::from_iter(&old.loops), Vec::from_iter(&new.loops));
    let same_depth =
        |old: &&LoopReport, new: &&LoopReport| old.depth.is_none_or(|_| old.depth == new.depth);
    pair_off(&mut olds, &mut news, |old, new| old.ranking == new.ranking && same_depth(old, new));
    let moved = pair_off(&mut olds, &mut news, |old, new| old.ranking == new.ranking);
    let changed = pair_off(&mut olds, &mut news, same_depth);
    news.sort_by_key(|one| Reverse(one.depth));
    let calls = new.calls.iter().filter(|call| is_dearer(old, call));
    let calls = calls.map(|call| format!("the call of {}", notes::call(new, call, callees)));
    let blamed: Vec<String> = news.into_iter().map(|one| named("new", one)).chain(calls).collect();
    if !blamed.is_empty() {
        return blamed;
    }
    let moved = moved.into_iter().map(|(_, one)| named("moved", one));
    moved.chain(changed.into_iter().map(|(_, one)| named("changed", one))).collect()
}

fn named(adjective: &str, one: &LoopReport) -> String {
    let what = if one.depth == Some(0) { "recursion" } else { "loop" };
    let place = notes::place(one.line, one.depth.unwrap_or(0).saturating_sub(1));
    format!("the {adjective} {what}{place}")
}

fn is_dearer(old: &MethodReport, call: &CallReport) -> bool {
    let growth = |call: &CallReport| {
        let growth = call.class.as_ref().and_then(|class| class.parse::<Growth>().ok());
        (growth.is_none(), growth)
    };
    let callee = names::stable(&call.method);
    let mut earlier = old.calls.iter().filter(|old| names::stable(&old.method) == callee);
    !earlier.any(|old| old.depth >= call.depth && growth(old) >= growth(call))
}
