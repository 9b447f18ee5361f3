//! The methods that are safe to call on generated arguments, and whose bounds can be evaluated.

use bytebound_frontend::{Classes, MethodId};
use bytebound_report::{ConditionKind, MethodReport};

/// Classes whose methods compute on their arguments and receiver alone. Nothing else is ever called, so
/// no run touches a file, a process, the network, a thread or a clock.
const ALLOWED: &str = include_str!("allowed.txt");
/// Methods of those classes that wait, or seed themselves from the clock.
const EXCEPTED: [&str; 2] = ["shuffle", "wait"];

pub fn is_safe(classes: &Classes, id: MethodId) -> bool {
    let (method, class) = (classes.method(id), classes.class(classes.owner(id)));
    let name = class.name.replace('/', ".");
    class.access.is_public()
        && method.access.is_public()
        && &*method.reference.name != "<init>"
        && !EXCEPTED.contains(&&*method.reference.name)
        && ALLOWED.lines().any(|allowed| allowed == name)
}

/// Whether the bound leaves open the cost of code in the library, which a run would count.
pub fn leaves_own_code_open(classes: &Classes, report: &MethodReport) -> bool {
    let costs = report.bound.iter().flat_map(|bound| {
        bound.expr.split("cost(\"").skip(1).filter_map(|rest| rest.split('"').next())
    });
    let callees = report.conditions.iter().filter(|c| c.kind == ConditionKind::Callee);
    let callees = callees.filter_map(|condition| condition.method.as_ref()?.split('(').next());
    let mut owners = costs.chain(callees).filter_map(|method| method.rsplit_once('.'));
    owners.any(|(class, _)| classes.find(&class.replace('.', "/")).is_some())
}
