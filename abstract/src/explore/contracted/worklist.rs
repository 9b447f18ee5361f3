//! The *weight* of a worklist: the sum of the sizes of the structures that wait in it.
//!
//! Taking a node out and putting its children in lowers it. It is followed for a collection that the
//! method has made and given to no one, as long as only single elements are added and removed, each
//! is acyclic, and no link is written.

use bytebound_frontend::class::Type;
use bytebound_polyhedra::{Constraint, LinExpr};

use super::instance::Instance;
use crate::explore::Explorer;
use crate::flow::{Item, Term};
use crate::range::Range;
use crate::size::Slot;
use crate::state::{ObjectId, Trace, Value};
use crate::types::OBJECT;

const ADDING: [&str; 7] =
    ["add", "addFirst", "addLast", "offer", "offerFirst", "offerLast", "push"];
const TAKING: [&str; 7] =
    ["pop", "poll", "pollFirst", "pollLast", "remove", "removeFirst", "removeLast"];
const ASKING: [&str; 3] = ["isEmpty", "empty", "size"];

/// A worklist, and its weight under each measure before a call.
pub(super) type Weights = Vec<(ObjectId, u8, Term)>;

impl Explorer<'_, '_> {
    /// Takes the weights of all arguments out of the state, so that a call that is not known loses them.
    pub(super) fn take_weights(&mut self, trace: &mut Trace, instance: &Instance) -> Weights {
        let (Instance { call, method, .. }, mut weights) = (instance, Vec::new());
        let this = call.receiver().and_then(Value::object);
        let own = this.filter(|id| trace.state[*id].is_new_collection());
        self.record.cells.drains_worklist |= own.is_some() && TAKING.contains(&&*method.name);
        for k in trace.state.measures().map(|k| k as u8) {
            let is_new = instance.is_constructor()
                && call.args.iter().skip(1).all(|own| own.term().is_some());
            let weight = |id: ObjectId| match is_new {
                true => self.request.heap.weighs.then_some(Term::Const(0)),
                false => trace.state[id].slot(Slot::Weight(k))?.term(),
            };
            weights.extend(own.and_then(|id| Some((id, k, weight(id)?))));
            for arg in call.args.iter().filter_map(|arg| arg.object()) {
                for alias in
                    Vec::from_iter(trace.state.ids().filter(|id| trace.state.may_alias(arg, *id)))
                {
                    trace.state.forget(alias, |slot| slot == Slot::Weight(k));
                }
            }
        }
        weights
    }

    /// After a normal return.
    pub(super) fn put_weights(
        &mut self,
        trace: &mut Trace,
        instance: &Instance,
        weights: Weights,
        result: Option<Value>,
    ) {
        let Instance { call, method, contract, .. } = *instance;
        let is_element = |ty: &Type| matches!(ty, Type::Reference(class) if &**class == OBJECT);
        let (name, params) = (&*method.name, &call.signature.params[..]);
        for (list, k, before) in weights.into_iter().filter(|_| contract.calls.is_empty()) {
            let after = match (params, result) {
                _ if instance.is_constructor() || ASKING.contains(&name) => Some(before),
                ([ty], _) if is_element(ty) && ADDING.contains(&name) => {
                    self.with_element(trace, k, before, call.args[1])
                }
                ([] | [Type::Int], Some(Value::Object(taken))) if TAKING.contains(&name) => {
                    Some(self.without_element(trace, k, before, taken))
                }
                _ => None,
            };
            after
                .into_iter()
                .for_each(|own| trace.state[list].set_slot(Slot::Weight(k), Value::Int(own)));
        }
    }

    fn with_element(
        &mut self,
        trace: &mut Trace,
        k: u8,
        before: Term,
        added: Value,
    ) -> Option<Term> {
        let is_acyclic = added.object().is_none_or(|id| trace.state.is_acyclic(k.into(), id));
        let size = is_acyclic.then(|| self.memory.measure(trace, added, &[Slot::Size(k)]))?;
        let after = trace.unknown_var(Range::SIZE);
        trace.fact(after, vec![Constraint::eq(after, LinExpr::from(before) + size)]);
        Some(Term::Var(after))
    }

    fn without_element(&mut self, trace: &mut Trace, k: u8, before: Term, taken: ObjectId) -> Term {
        trace.state.learn_acyclic(k.into(), taken);
        let [size, after] = [(); 2].map(|()| trace.unknown_var(Range::SIZE));
        let cases = vec![vec![Constraint::eq(after + size, before)]];
        trace.items.push(Item::Fact { about: vec![size, after], cases });
        trace.state[taken].set_slot(Slot::Size(k), Value::Int(Term::Var(size)));
        Term::Var(after)
    }
}
