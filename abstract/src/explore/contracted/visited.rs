//! Visited sets: a collection or a map that is asked for a key, and is given it if it lacks it.
//!
//! - For objects, it is counted how many of those that exist are not in it. See `visits.rs`.
//! - For numbers, it is counted how many different ones it was given, and how far from 0 they were.

use bytebound_frontend::class::{Name, Type};
use bytebound_polyhedra::{Constraint, LinExpr};

use super::instance::Instance;
use super::worklist::ADDING;
use crate::contracts::{Returned, Yield};
use crate::explore::Explorer;
use crate::explore::cells::met_again;
use crate::explore::closed::may_lead_on;
use crate::flow::{Callee, Item, Term, Trust};
use crate::range::Range;
use crate::slot::{Ghost, Slot};
use crate::state::{ObjectId, Trace, Value};
use crate::types::{STRING, Types};
use crate::visits::{Visited, is_repeatable};

const NUMBERS: [&str; 3] = ["java/lang/Integer", "java/lang/Long", "java/lang/Character"];
const HASHED: [&str; 4] = ["HashSet", "LinkedHashSet", "HashMap", "LinkedHashMap"];
/// These too tell keys apart by their values, unless they call a comparator.
const BY_VALUE: [&str; 5] = ["TreeSet", "TreeMap", "ArrayList", "LinkedList", "ArrayDeque"];

/// Whether an object is surely of one of these classes of `java.util`.
fn is_one_of(types: &Types, names: &[&str]) -> bool {
    let is_named =
        |class: &Name| class.strip_prefix("java/util/").is_some_and(|own| names.contains(&own));
    matches!(types, Types::OneOf(all) if all.iter().all(is_named))
}

/// What was counted of each set before a call.
pub(super) type Counts = Vec<(ObjectId, Slot, Value)>;

/// 0 only if the set lacked `key` when it was last asked, which was for `asked`.
fn known_presence(trace: &mut Trace, [asked, key]: [Value; 2], found: Value) -> Option<Term> {
    let found = found.term()?;
    if asked == key {
        return Some(found);
    }
    let (asked, key, present) = (asked.term()?, key.term()?, trace.unknown_var(Range::BOOLEAN));
    let cases = vec![
        vec![Constraint::eq(asked, key), Constraint::eq(present, found)],
        vec![Constraint::lt(asked, key), Constraint::eq(present, 1)],
        vec![Constraint::gt(asked, key), Constraint::eq(present, 1)],
    ];
    trace.items.push(Item::Fact { about: vec![present], cases });
    Some(Term::Var(present))
}

impl Explorer<'_, '_> {
    pub(super) fn counts_of_visits(&self, trace: &Trace) -> Counts {
        let ids = trace.state.ids().filter(|_| self.request.heap.visits.is_some());
        let slots = ids
            .flat_map(|id| trace.state[id].slots.iter().map(move |(slot, own)| (id, *slot, *own)));
        slots.filter(|(_, slot, _)| slot.is_of_visits()).collect()
    }

    /// After a normal return.
    pub(super) fn note_visit(
        &mut self,
        trace: &mut Trace,
        instance: &Instance,
        counts: Counts,
        result: Option<Value>,
    ) -> Option<()> {
        let Instance { call, method, .. } = *instance;
        let name = &*method.name;
        if self.request.heap.visits.is_some() && self.may_create(instance) {
            self.note_created(trace, None);
        }
        let is_map = self.world.contracts.extends(&method.class, "java/util/Map");
        let (asks, adds) = match is_map {
            true => (name == "containsKey", name == "put"),
            false => (name == "contains", ADDING.contains(&name)),
        };
        if !instance.is_on_collection(self) {
            // A hash may rest on any object of the JDK that can change.
            let is_spared =
                name == "getCause" || !may_lead_on(&Type::Reference(method.class.clone()));
            if call.receiver().is_some()
                && !is_spared
                && self.visited().is_some_and(Visited::is_fragile)
            {
                trace.state.forget_everywhere(Slot::is_of_visits);
            }
            return None;
        }
        (asks || adds).then_some(())?;
        let (set, key) = (call.receiver()?.object()?, call.args.get(1)?.object()?);
        let is_set = self.world.contracts.extends(&method.class, "java/util/Set");
        // A hash table finds a key by its identity first. Any other collection relies on `equals` alone.
        let is_hashed = is_one_of(&trace.state[set].types, &HASHED);
        let mut is_stable = true;
        for (callee, _) in trace.calls.iter().filter(|(_, site)| *site == call.site) {
            // Any other code may evict, or tell a key from itself.
            let is_fit = match callee {
                Callee::Summarised(id) => match &*self.world.classes.method(*id).reference.name {
                    "equals" => is_hashed && is_repeatable(self.world, *id),
                    name => name == "hashCode" && is_repeatable(self.world, *id),
                },
                Callee::Assumed(called, _) => ["hashCode", "equals"].contains(&&*called.name),
            };
            is_fit.then_some(())?;
            is_stable = false;
        }
        let types = trace.state[key].types.clone();
        let number = types
            .names()
            .first()
            .filter(|own| types.names().len() == 1 && NUMBERS.contains(&&***own));
        let Some(visits) = self.visited() else {
            let is_test = asks || is_set && name == "add";
            (is_test && !self.loops_around(call.step.place).is_empty()).then_some(())?;
            let found = match number {
                Some(class) => Visited::Numbers(class.clone()),
                None => Visited::of_objects(self.world, types, is_stable)?,
            };
            self.suggest_visits(found);
            return Some(());
        };
        if adds {
            let is_spared = |id: ObjectId| id == set || !visits.is_fragile();
            for (id, slot, value) in counts.into_iter().filter(|(id, ..)| is_spared(*id)) {
                trace.state[id].set_slot(slot, value);
            }
        }
        let key = match visits {
            Visited::Numbers(class) if number == Some(class) && !trace.state[key].nullable => {
                self.memory.load(trace, key, Slot::Ghost(Ghost::Value))
            }
            Visited::Objects { keys, are_stable }
                if (is_stable || !are_stable) && *keys == keys.join(&types, self.world.classes) =>
            {
                Value::Object(key)
            }
            _ => return None,
        };
        if asks {
            let found = met_again(trace, result?);
            trace.state[set].set_slot(Slot::Asked, key);
            trace.state[set].set_slot(Slot::Found, found);
            return Some(());
        }
        // An offer may be refused.
        (!name.starts_with("offer")).then_some(())?;
        let asked = trace.state[set].slot(Slot::Asked).zip(trace.state[set].slot(Slot::Found));
        trace.state.forget(set, |slot| matches!(slot, Slot::Asked | Slot::Found));
        let was_there =
            match asked.and_then(|(own, found)| known_presence(trace, [own, key], found)) {
                Some(known) => LinExpr::from(known),
                None if is_set && name == "add" => LinExpr::from(1) - result?.term()?,
                None => return None,
            };
        match key.term() {
            Some(number) => self.count_number(trace, instance, set, number, was_there)?,
            None => self.count_visit(trace, set, LinExpr::from(1) - was_there),
        }
        Some(())
    }

    /// Whether the call may bring a key into being.
    fn may_create(&self, instance: &Instance) -> bool {
        let Instance { call, method, contract, .. } = *instance;
        let Some(Type::Reference(class)) = &call.signature.result else {
            return false;
        };
        let is_text = &**class == STRING || class.starts_with("java/lang/StringBu");
        let is_element = instance.is_on_collection(self)
            && (contract.yields.is_some_and(|(part, _)| part != Yield::Pieces)
                || ["put", "getOrDefault"].contains(&&*method.name));
        let is_empty = call.args.is_empty()
            && ["java/util/List", "java/util/Set", "java/util/Collections"]
                .contains(&&*method.class);
        let keeps_text = self.visited().is_some_and(|own| own.counts(self.world, STRING));
        !(is_element
            || is_empty
            || matches!(contract.returned, Returned::Same(_))
            || NUMBERS.contains(&&**class)
            || is_text && !keeps_text
            || &*method.name == "getCause")
    }

    /// `count` different numbers do not fit from `-far` to `far - 1` unless it is at most `2*far`.
    fn count_number(
        &mut self,
        trace: &mut Trace,
        instance: &Instance,
        set: ObjectId,
        number: Term,
        was_there: LinExpr,
    ) -> Option<()> {
        let object = &trace.state[set];
        if !is_one_of(&object.types, &HASHED) && !is_one_of(&object.types, &BY_VALUE) {
            // A set by identity takes an equal box for a new one, against the contract of `Set`.
            object.origin.as_ref()?;
            trace.calls.push((
                Callee::Assumed(instance.method.clone(), Trust::Faithful),
                instance.call.site,
            ));
        }
        let [count, far] = [Slot::Distinct, Slot::Farthest]
            .map(|own| self.memory.measure(trace, Value::Object(set), &[own]));
        let [more, farther] = [(); 2].map(|()| trace.unknown_var(Range::SIZE));
        trace.fact(more, vec![Constraint::eq(more, LinExpr::from(count) + 1 - was_there)]);
        let (above, below) = (LinExpr::from(number) + 1, -LinExpr::from(number));
        let cases = vec![
            vec![
                Constraint::le(&above, far),
                Constraint::le(&below, far),
                Constraint::eq(farther, far),
            ],
            vec![Constraint::gt(&above, far), Constraint::eq(farther, above)],
            vec![Constraint::gt(&below, far), Constraint::eq(farther, below)],
        ];
        trace.items.push(Item::Fact { about: vec![farther], cases });
        trace.guard(vec![Constraint::le(more, farther * 2)], false);
        if self.world.wrapping {
            let is_long = instance.call.args[1].object().is_some_and(|id| {
                trace.state[id].types.names().iter().any(|own| own.ends_with("Long"))
            });
            let range = if is_long { Range::LONG } else { Range::INT };
            trace.guard(
                vec![Constraint::le(LinExpr::from(more) - 2, LinExpr::from(range.greatest) * 2)],
                false,
            );
        }
        trace.state[set].set_slot(Slot::Distinct, Value::Int(Term::Var(more)));
        trace.state[set].set_slot(Slot::Farthest, Value::Int(Term::Var(farther)));
        Some(())
    }
}
