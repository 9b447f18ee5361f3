//! The bulks of the elements of collections, as calls take them out or put them in.
//!
//! The *weight* of a worklist is one more than the sum of the bulks that wait in it. Taking a node out and
//! putting its children in lowers it. It is followed for a collection that the method has made and given
//! to no one, as long as each call on it is one of those that are known here.

use bytebound_frontend::class::{Name, Type};
use bytebound_polyhedra::{Constraint, LinExpr};

use super::instance::Instance;
use crate::contracts::{Subject, Yield};
use crate::explore::Explorer;
use crate::explore::trees::{bulk_of, set_bulk, share_out, take_at};
use crate::flow::{Item, Term};
use crate::range::Range;
use crate::slot::Slot;
use crate::state::{ObjectId, Trace, Value};
use crate::trees::{CAUSES, is_container};
use crate::types::OBJECT;

pub(super) const ADDING: [&str; 7] =
    ["add", "addFirst", "addLast", "offer", "offerFirst", "offerLast", "push"];
const TAKING: [&str; 7] =
    ["pop", "poll", "pollFirst", "pollLast", "remove", "removeFirst", "removeLast"];
const ASKING: [&str; 3] = ["isEmpty", "empty", "size"];
/// Their results show each element once at most.
const VIEWING: [&str; 4] = ["iterator", "descendingIterator", "values", "entrySet"];

/// A worklist, and its weight before a call.
pub(super) type Weight = Option<(ObjectId, Term)>;

/// Takes a child's bulk from `whole`, and gives the rest.
fn take_next(trace: &mut Trace, whole: Term, child: ObjectId) -> Term {
    let [part, left] = [(); 2].map(|()| trace.unknown_var(Range::SIZE));
    let cases = vec![vec![Constraint::eq(left + part, whole), Constraint::ge(left, 1)]];
    trace.items.push(Item::Fact { about: vec![part, left], cases });
    set_bulk(trace, child, Term::Var(part));
    Term::Var(left)
}

impl Explorer<'_, '_> {
    /// Takes the weights of all arguments out of the state, so that a call that is not known loses them.
    pub(super) fn take_weight(&mut self, trace: &mut Trace, instance: &Instance) -> Weight {
        let Instance { call, method, .. } = *instance;
        let this = call.receiver().and_then(Value::object);
        let own = this.filter(|id| trace.state[*id].is_new_collection());
        self.record.cells.drains_worklist |= own.is_some() && TAKING.contains(&&*method.name);
        match &*method.name {
            "getCause" => {
                self.record.cells.reads_cause |= !self.loops_around(call.step.place).is_empty()
            }
            "initCause" => self.record.behaviour.ties.add(&CAUSES.into()),
            _ => {}
        }
        self.request.heap.trees.as_ref()?;
        let is_new =
            instance.is_constructor() && call.args.iter().skip(1).all(|own| own.term().is_some());
        let weight = |id: ObjectId| match is_new {
            true => Some((id, Term::Const(1))),
            false => Some((id, trace.state[id].slot(Slot::Weight)?.term()?)),
        };
        let weight = own.and_then(weight);
        for arg in call.args.iter().filter_map(|arg| arg.object()) {
            for alias in trace.state.ids() {
                if trace.state.may_alias(arg, alias) {
                    trace.state.forget(alias, |slot| slot == Slot::Weight);
                }
            }
        }
        weight
    }

    /// After a normal return.
    pub(super) fn put_weight(
        &mut self,
        trace: &mut Trace,
        instance: &Instance,
        weight: Weight,
        result: Option<Value>,
    ) -> Option<()> {
        let trees = self.request.heap.trees.as_ref()?;
        let Instance { call, method, contract, .. } = *instance;
        let (name, this) = (&*method.name, call.receiver()?.object()?);
        let (params, result) = (&call.signature.params[..], result.and_then(Value::object));
        if trees.follows_causes {
            let (whole, cause) = (bulk_of(trace, this)?, result.filter(|_| name == "getCause")?);
            share_out(trace, whole, &[cause]);
            return Some(());
        }
        if let Some((list, before)) = weight {
            let is_element = |ty: &Type| matches!(ty, Type::Reference(class) if &**class == OBJECT);
            let after = match (params, result) {
                _ if instance.is_constructor() || ASKING.contains(&name) => before,
                ([ty], _) if is_element(ty) && ADDING.contains(&name) => {
                    // These throw on null.
                    let is_strict = |class: &Name| {
                        ["java/util/ArrayDeque", "java/util/PriorityQueue"].contains(&&**class)
                    };
                    if trace.state[list].types.names().iter().all(is_strict) {
                        self.weigh_present(trace, call.args[1]);
                    }
                    self.with_more(trace, before, call.args[1], 0)?
                }
                ([_], _) if name == "addAll" => self.with_more(trace, before, call.args[1], 1)?,
                ([] | [Type::Int], Some(taken)) if TAKING.contains(&name) => {
                    take_next(trace, before, taken)
                }
                ([], Some(view)) if name == "iterator" => {
                    set_bulk(trace, view, before);
                    return Some(());
                }
                _ => return None,
            };
            trace.state[list].set_slot(Slot::Weight, Value::Int(after));
            return Some(());
        }
        let (whole, result) = (bulk_of(trace, this)?, result?);
        match (contract.yields?, name, params) {
            // A bare `Iterable`, such as a path, may make its elements as it goes.
            ((Yield::Elements | Yield::Entries, Subject::This), _, [])
                if VIEWING.contains(&name)
                    && trace.state[this]
                        .types
                        .names()
                        .iter()
                        .all(|own| self.is_collection(own)) =>
            {
                set_bulk(trace, result, whole);
                trace.guard(vec![Constraint::ge(whole, 1)], false);
            }
            // An entry weighs what its value does.
            ((Yield::Element, Subject::This), "getValue", []) => set_bulk(trace, result, whole),
            ((Yield::Element, Subject::This), "next", []) => {
                let left = take_next(trace, whole, result);
                set_bulk(trace, this, left);
            }
            ((Yield::Element, Subject::This), "get", [Type::Int]) => {
                take_at(trace, this, call.args[1], Value::Object(result))?
            }
            ((Yield::Element, Subject::This), ..) => share_out(trace, whole, &[result]),
            _ => {}
        }
        Some(())
    }

    fn is_collection(&self, class: &str) -> bool {
        self.world.absent_superclass(class).is_none()
            && class != "java/lang/Iterable"
            && is_container(self.world, class)
    }

    /// The weight with the bulk of `added`, less what that has of its own.
    fn with_more(
        &mut self,
        trace: &mut Trace,
        before: Term,
        added: Value,
        own: i64,
    ) -> Option<Term> {
        let Some(added) = added.object() else { return Some(before) };
        let bulk = self.memory.load(trace, added, Slot::Bulk).term()?;
        let after = trace.unknown_var(Range::SIZE);
        trace.fact(after, vec![Constraint::eq(after, LinExpr::from(before) + bulk - own)]);
        Some(Term::Var(after))
    }
}
