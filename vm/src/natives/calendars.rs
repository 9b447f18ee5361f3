//! The default time zone, which is UTC, and the calendar of the default locale. The JDK would read
//! both from its files.

use super::{Call, NOTHING, Native, REFUSED, Reply, gives};
use crate::{Step, Term, Value, Vm};

const ZONE: &str = "java/util/TimeZone";
const CALENDAR: &str = "java/util/Calendar";

pub fn find(class: &str, name: &str, descriptor: &str) -> Option<Native> {
    Some(match (class, name) {
        (ZONE, "setDefaultZone") => |vm, _| {
            let zone = vm.text("UTC").and_then(|id| fixed_zone(vm, id))?;
            vm.set_static(ZONE, "defaultTimeZone", zone).map(|()| Reply::Returns(zone))
        },
        (ZONE, "getTimeZone") if descriptor.starts_with("(Ljava/lang/String;)") => {
            |vm, call| match &*vm.read_text(call.args[0])? {
                "UTC" | "GMT" => fixed_zone(vm, call.args[0]).map(Reply::Returns),
                _ => REFUSED(vm, call),
            }
        }
        (CALENDAR, "setWeekCountData") => |vm, call| {
            let language = vm.call_named(
                "java/util/Locale",
                "toString",
                "()Ljava/lang/String;",
                &call.args[1..],
            )?;
            if !matches!(&*vm.read_text(language)?, "en" | "en_US") {
                return REFUSED(vm, call);
            }
            vm.set_field(call.args[0], "firstDayOfWeek", Value::of(1))?;
            vm.set_field(call.args[0], "minimalDaysInFirstWeek", Value::of(1))?;
            gives(0)
        },
        ("sun/util/calendar/ZoneInfoFile", "<clinit>" | "useOldMapping") => NOTHING,
        ("sun/util/calendar/ZoneInfoFile", _) => REFUSED,
        (CALENDAR, "createCalendar") => calendar,
        _ => return None,
    })
}

fn fixed_zone(vm: &mut Vm, id: Value) -> Step<Value> {
    const INFO: &str = "sun/util/calendar/ZoneInfo";
    let zone = vm.instantiate(INFO)?;
    vm.call_named(INFO, "<init>", "(Ljava/lang/String;I)V", &[zone, id, Value::of(0)])?;
    Ok(zone)
}

/// Its time is a reading of the clock, so it is of use only once that or its fields have been set.
fn calendar(vm: &mut Vm, call: &Call) -> Step<Reply> {
    const GREGORIAN: &str = "java/util/GregorianCalendar";
    let calendar = vm.instantiate(GREGORIAN)?;
    let args = [calendar, call.args[0], call.args[1], Value::of(true)];
    vm.call_named(GREGORIAN, "<init>", "(Ljava/util/TimeZone;Ljava/util/Locale;Z)V", &args)?;
    vm.set_field(calendar, "time", Value { bits: 0, term: Term::UNKNOWN })?;
    vm.set_field(calendar, "isTimeSet", Value::of(true)).map(|()| Reply::Returns(calendar))
}
