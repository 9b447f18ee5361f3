//! Contracts that say more where an argument is a string constant: a regular expression or a format.

use bytebound_frontend::class::MethodRef;

use super::shown::OBJECT_ARRAY;
use crate::contracts::{Contract, Formula, Subject, patterns};
use crate::explore::call::Call;
use crate::flow::Term;
use crate::resolve;
use crate::slot::Slot;
use crate::state::{Object, Trace, Value};
use crate::target::Code;
use crate::types::{OBJECT, STRING, Types};
use crate::world::World;

/// None if the general contract says all that is known.
pub(in crate::explore) fn specialised(
    world: &World,
    trace: &Trace,
    call: Call,
    method: &MethodRef,
    contract: &Contract,
) -> Option<Contract> {
    (&*method.class == STRING).then_some(())?;
    let object = |param: usize| {
        call.signature.params.get(param)?;
        Some(&trace.state[call.argument(Subject::Param(param))?.object()?])
    };
    let literal = |param| Some(String::from_utf16_lossy(object(param)?.literal.as_ref()?));
    let search = || {
        let (factor, degree) = patterns::search_cost(&literal(0)?)?;
        Some(format!("{factor}*(1 + len(this))^{degree}"))
    };
    let replaced = |each: usize| format!("ensures len(result) <= {}*len(this) + {each}", 1 + each);
    match &*method.name {
        "split" | "matches" => contract.amended(&[format!("cost {}", search()?)]),
        "replaceAll" | "replaceFirst" => {
            let each = literal(1).filter(|text| !text.contains('$'))?.encode_utf16().count();
            contract.amended(&[format!("cost {} + len(result)", search()?), replaced(each)])
        }
        "replace" => {
            let length = |param| match object(param)?.slot(Slot::Length)? {
                Value::Int(Term::Const(length)) => usize::try_from(length).ok(),
                _ => None,
            };
            let each = length(1).filter(|each| length(0).is_none_or(|found| found < *each))?;
            (each > 0 && object(1)?.literal.is_some())
                .then(|| contract.amended(&[replaced(each)]))?
        }
        "format" => {
            let last = call.signature.params.len().checked_sub(1)?;
            let format = patterns::Format::of(&literal(last.checked_sub(1)?)?)?;
            formatted(world, trace, contract, &format, call.argument(Subject::Param(last))?, last)
        }
        _ => None,
    }
}

/// Whether code in view is `Formattable`, and so is shown by something other than its `toString`.
fn has_own_format(world: &World, contract: &Contract) -> bool {
    let any = Object::unknown(Types::Below(OBJECT.into()));
    contract.calls.iter().filter(|own| &*own.method.name == "formatTo").any(|own| {
        let targets = resolve::targets(world, any.as_receiver(), &own.method, false);
        targets.iter().any(|(code, _)| !matches!(code, Code::Absent(_)))
    })
}

/// `values` is the array of arguments, which is parameter `at`.
fn formatted(
    world: &World,
    trace: &Trace,
    contract: &Contract,
    format: &patterns::Format,
    values: Value,
    at: usize,
) -> Option<Contract> {
    // Only the text of such an array is that of all its elements.
    (trace.state[values.object()?].types == Types::exactly(OBJECT_ARRAY)).then_some(())?;
    let is_plain =
        |id: &Option<_>| id.is_some_and(|id| super::shown::is_plain(&trace.state[id].types));
    let are_plain = super::known_elements(trace, values).iter().all(is_plain);
    // A `BigDecimal` with a short text of its own can have any number of digits.
    (are_plain || !format.has_numbers).then_some(())?;
    (are_plain || !has_own_format(world, contract)).then_some(())?;
    let calls = if are_plain {
        String::new()
    } else {
        format!(" + {}*cost(\"java.lang.Object.toString\")", format.values)
    };
    let mut own = contract.amended(&[
        format!("ensures len(result) <= {} + {}*shown(arg{at})", format.fixed, format.copies),
        format!("cost 1 + len(result){calls}"),
    ])?;
    for callback in &mut own.calls {
        callback.times = Formula { text: format.values.to_string(), sizes: Vec::new() };
    }
    Some(own)
}
