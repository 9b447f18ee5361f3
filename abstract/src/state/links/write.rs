//! Writing a link: everything that may lead to the written object changes with it.

use bytebound_polyhedra::{Constraint, LinExpr};

use super::{Cut, Links};
use crate::flow::{Item, Term};
use crate::measure::Sizing;
use crate::range::Range;
use crate::slot::Slot;
use crate::state::{Memory, ObjectId, State, Trace, Value};
use crate::writes::Writes;

/// The sizes that a write exchanges.
#[derive(Clone, Copy)]
struct Exchange {
    /// None if the written object may be cut, so that the link may not count.
    old: Option<Term>,
    new: Term,
}

impl Memory<'_> {
    /// Runs `write`, which forgets `slot` of `object` and of its aliases, and then stores `value`
    /// there. Says whether an object was cut.
    pub(crate) fn relink(
        &mut self,
        trace: &mut Trace,
        object: ObjectId,
        slot: Slot,
        value: Value,
        write: impl FnOnce(&mut Trace),
    ) -> bool {
        let mut exchanges = Vec::new();
        for k in trace.state.measures() {
            if self.measures.all[k].has(slot) && trace.state.links[(object, k)].cut != Cut::Yes {
                let counts = self.expand(trace, k, object, slot);
                let old = trace.state[object].slot(slot).filter(|_| counts);
                let old = old.map(|old| self.size(trace, k, old));
                exchanges.push((k, Exchange { old, new: self.size(trace, k, value) }));
            }
        }
        write(trace);
        // The old link goes first, so that what it led to is not taken to be shared with the new one.
        trace.state[object].set_slot(slot, Value::Null);
        let mut plans = Vec::new();
        for (k, exchange) in exchanges {
            let above = self.above(&trace.state, k, object);
            let were_trees: Vec<bool> =
                above.iter().map(|id| !trace.state.links[(*id, k)].dag).collect();
            self.narrow_parents(&mut trace.state, k);
            plans.push((k, exchange, above.into_iter().zip(were_trees).collect::<Vec<_>>()));
        }
        trace.state[object].set_slot(slot, value);
        let mut has_cut = false;
        for (k, exchange, above) in plans {
            let target = self.linked(&trace.state, k, value);
            let closing = target.filter(|target| trace.state.is_or_reaches(k, *target, object));
            if let Some(target) = closing {
                has_cut = true;
                let can_cut_target =
                    target != object && self.can_cut(&trace.state, k, target, object);
                self.can_cut_targets |= can_cut_target;
                let cut = if can_cut_target && self.measures.all[k].cuts_target {
                    target
                } else {
                    object
                };
                self.declare_cut(&mut trace.state, k, cut);
                above.iter().for_each(|(id, _)| {
                    trace.state.forget(*id, |slot| slot == Slot::Size(k as u8))
                });
            } else {
                self.exchange_sizes(trace, k, object, exchange, &above);
            }
            if trace.state.links[(object, k)].cut != Cut::Yes {
                self.connect(&mut trace.state, k, object, value);
            }
            self.narrow_parents(&mut trace.state, k);
        }
        has_cut
    }

    /// A write to a new object leaves no mark on the inputs, so it must not cut an old one.
    fn can_cut(&mut self, state: &State, k: usize, target: ObjectId, written: ObjectId) -> bool {
        (state[target].fresh || !state[written].fresh)
            && !state[target].nullable
            && self.layout(state, k, target).is_linked
    }

    /// The tracked objects that may be `object` or lead to it.
    fn above(&mut self, state: &State, k: usize, object: ObjectId) -> Vec<ObjectId> {
        let leading = state.ids().skip(1).filter(|id| state.is_or_reaches(k, *id, object));
        leading.filter_map(|id| self.linked(state, k, Value::Object(id))).collect()
    }

    fn declare_cut(&mut self, state: &mut State, k: usize, object: ObjectId) {
        for id in self.above(state, k, object) {
            state.forget(id, |slot| slot == Slot::Size(k as u8));
            state.links[(id, k)].cuts_below |= state.reaches(k, id, object);
            if state.may_alias(id, object) {
                state.links[(id, k)].cut = Cut::Maybe;
            }
        }
        state.links[(object, k)] = Links { cut: Cut::Yes, anchor: true, ..Links::default() };
        for other in state.others(object) {
            state.set_reaches(k, other, object, false);
        }
    }

    /// Adds the paths through a new link, which closes no cycle.
    fn connect(&mut self, state: &mut State, k: usize, object: ObjectId, value: Value) {
        let Some(target) = value.object() else { return };
        let is_linked = self.linked(state, k, value).is_some();
        let below = state.links[(target, k)];
        if !is_linked && below.cut != Cut::Yes {
            return;
        }
        let before = state.clone();
        for id in self.above(state, k, object) {
            state.links[(id, k)].cuts_below |= below.cuts_below || below.cut != Cut::No;
            state.links[(id, k)].strays |= below.strays;
            if !is_linked {
                continue;
            }
            state.links[(id, k)].dag |= below.dag || before.shares(k, id, target);
            for other in state.others(id) {
                if before.is_or_reaches(k, target, other) {
                    state.set_reaches(k, id, other, true);
                }
                if before.shares(k, target, other) {
                    state.set_shares(k, id, other, true);
                }
            }
        }
    }

    /// Gives new sizes to the objects `above` the written one, each with whether it was a tree.
    fn exchange_sizes(
        &mut self,
        trace: &mut Trace,
        k: usize,
        object: ObjectId,
        exchange: Exchange,
        above: &[(ObjectId, bool)],
    ) {
        let measure = &self.measures.all[k];
        let slot = Slot::Size(k as u8);
        for &(id, was_tree) in above {
            let Some(before) = trace.state[id].slot(slot).and_then(Value::term) else { continue };
            let after = trace.unknown_var(Range::SIZE);
            trace.state[id].set_slot(slot, Value::Int(Term::Var(after)));
            let (growth, new) = (after - before, LinExpr::from(exchange.new));
            // In a tree at most one path passes the link. Elsewhere only the direction is known.
            let is_single =
                measure.sizing == Sizing::Nodes && (was_tree || measure.is_chain() || id == object);
            let cases = match exchange.old {
                _ if measure.sizing == Sizing::Depth => vec![vec![Constraint::le(growth, new)]],
                Some(old) if is_single && id == object => {
                    vec![vec![Constraint::eq(growth, new - old)]]
                }
                Some(old) if is_single => {
                    vec![vec![Constraint::eq(&growth, 0)], vec![Constraint::eq(growth, new - old)]]
                }
                None if is_single => vec![vec![Constraint::le(growth, new)]],
                Some(old) => vec![
                    vec![Constraint::le(&new, old), Constraint::le(&growth, 0)],
                    vec![Constraint::gt(new, old), Constraint::ge(growth, 0)],
                ],
                None => continue,
            };
            trace.items.push(Item::Fact { about: vec![after], cases });
        }
        let existing = trace.state.existing(object);
        for &(id, _) in above {
            let is_live = existing.contains(&id) && trace.state.cut(k, id) == Cut::No;
            if is_live && !self.children(&trace.state, k, id).0.is_empty() {
                self.equate(trace, k, id);
            }
        }
    }

    /// Lets code that is not explored make these writes. It may close cycles anywhere.
    pub(crate) fn relink_unseen(&mut self, state: &mut State, writes: &Writes) {
        for (k, measure) in self.measures.all.iter().enumerate() {
            let relinks = measure.regions().any(|region| writes.contains(region));
            state.links.add_strays(k, relinks || !self.all_acyclic);
            if !relinks {
                continue;
            }
            for id in state.ids().skip(1) {
                state.forget_links(k, id, &|state, other| state[other].exposed, &|_, _| true);
                state.may_be_cut(k, id, state[id].exposed);
            }
            self.narrow_parents(state, k);
        }
    }
}

impl State {
    /// The objects that surely exist, given that this one does. What is tracked below a reference
    /// that may be null need not, and an equation about it could rule out a real run.
    fn existing(&self, object: ObjectId) -> Vec<ObjectId> {
        let (mut found, mut next) = (vec![ObjectId::STATICS, object], 0);
        let add = |found: &mut Vec<ObjectId>, value: &Value| {
            found.extend(value.object().filter(|id| !self[*id].nullable && !found.contains(id)));
        };
        self.stack.iter().for_each(|value| add(&mut found, value));
        while let Some(&owner) = found.get(next) {
            self[owner].slots.iter().for_each(|(_, value)| add(&mut found, value));
            next += 1;
        }
        found
    }

    /// Forgets the size of an object, and lets it reach and share with those that are picked.
    pub(super) fn forget_links(
        &mut self,
        k: usize,
        id: ObjectId,
        reached: &dyn Fn(&State, ObjectId) -> bool,
        shared: &dyn Fn(&State, ObjectId) -> bool,
    ) {
        self.forget(id, |slot| slot == Slot::Size(k as u8));
        self.links[(id, k)].dag = true;
        for other in self.others(id) {
            self.set_reaches(k, id, other, self.reaches(k, id, other) || reached(self, other));
            self.set_shares(k, id, other, self.shares(k, id, other) || shared(self, other));
        }
    }

    /// Lets what is below an object have been cut, and perhaps the object `itself`.
    pub(super) fn may_be_cut(&mut self, k: usize, id: ObjectId, itself: bool) {
        let links = &mut self.links[(id, k)];
        (links.cuts_below, links.strays) = (true, true);
        if itself && links.cut == Cut::No {
            links.cut = Cut::Maybe;
        }
    }
}
