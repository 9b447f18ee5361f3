//! Linked structures: who may reach whom, and sizes that fall as a structure is walked.
//!
//! A [`Measure`](crate::Measure) picks the fields that count as links, so a doubly linked list is acyclic along
//! `next` alone. Each object then has a size, which is more than the sum of those of its children.
//!
//! Sizes exist even in a cyclic heap, because of *cuts*. When a write may close a cycle, one object
//! on it is declared cut: from then on it counts as null, and the rest is acyclic again. A walk makes
//! progress wherever it is known not to stand on a cut object, such as after `p != sentinel`.
//!
//! All relations here say what *may* hold, and only of objects that are not null, not cut, and of a
//! class with links. So clearing one needs a reason, and setting one is always sound.

mod calls;
mod layout;
mod table;
mod walk;
mod write;

pub(crate) use calls::{Footprint, Passage};
pub(crate) use layout::Measures;
pub(crate) use table::LinkTable;
use table::{Cut, Links};

use crate::state::{ObjectId, State};

impl State {
    pub(crate) fn measures(&self) -> std::ops::Range<usize> {
        0..self.links.measures()
    }

    fn reaches(&self, k: usize, from: ObjectId, to: ObjectId) -> bool {
        from != to && self.links[(from, k)].reaches.contains(to)
    }

    fn is_or_reaches(&self, k: usize, from: ObjectId, to: ObjectId) -> bool {
        // Two that share nothing can be the same object only if that counts as null.
        self.may_alias(from, to) && self.shares(k, from, to) || self.reaches(k, from, to)
    }

    fn shares(&self, k: usize, a: ObjectId, b: ObjectId) -> bool {
        a == b || self.links[(a, k)].shares.contains(b) && self.links[(b, k)].shares.contains(a)
    }

    fn set_reaches(&mut self, k: usize, from: ObjectId, to: ObjectId, possible: bool) {
        self.links[(from, k)].reaches.set(to, possible && from != to);
    }

    fn set_shares(&mut self, k: usize, a: ObjectId, b: ObjectId, possible: bool) {
        self.links[(a, k)].shares.set(b, possible && a != b);
        self.links[(b, k)].shares.set(a, possible && a != b);
    }

    /// The tracked objects other than `object`.
    fn others(&self, object: ObjectId) -> impl Iterator<Item = ObjectId> + Clone + use<> {
        self.ids().skip(1).filter(move |other| *other != object)
    }

    /// Gives an object that was just added its links: none if it is new, and otherwise any.
    pub(crate) fn link_added(&mut self, object: ObjectId) {
        let is_new = self[object].fresh;
        let any = Links { dag: true, cut: Cut::Maybe, cuts_below: true, ..Links::default() };
        self.links.add_object(if is_new { Links::default() } else { any });
        for k in self.measures().filter(|_| !is_new) {
            self.links[(object, k)].strays = self.links.has_strays(k);
            for other in self.others(object) {
                self.set_reaches(k, object, other, self[other].exposed);
                self.set_reaches(k, other, object, true);
                self.set_shares(k, object, other, true);
            }
        }
    }

    /// Gives `kept` what is known of `dropped`, which is the same object.
    pub(crate) fn unify_links(&mut self, kept: ObjectId, dropped: ObjectId) {
        for k in self.measures() {
            let theirs = self.links[(dropped, k)];
            self.links[(kept, k)].strengthen(&theirs);
            self.links[(kept, k)].anchor |= std::mem::take(&mut self.links[(dropped, k)].anchor);
            for other in self.others(kept).filter(|other| *other != dropped) {
                let both =
                    |state: &State, relation: fn(&State, usize, ObjectId, ObjectId) -> bool| {
                        relation(state, k, kept, other) && relation(state, k, dropped, other)
                    };
                self.set_reaches(k, kept, other, both(self, State::reaches));
                self.set_reaches(k, other, kept, both(self, |s, k, a, b| s.reaches(k, b, a)));
                self.set_shares(k, kept, other, both(self, State::shares));
            }
        }
    }

    /// Whether the object is cut, once anchors that it cannot be are ruled out.
    fn cut(&mut self, k: usize, object: ObjectId) -> Cut {
        let may_be = |anchor| self.links[(anchor, k)].anchor && self.may_alias(object, anchor);
        if self.links[(object, k)].cut == Cut::Maybe
            && !self.links[(object, k)].strays
            && !self.ids().skip(1).any(may_be)
        {
            self.links[(object, k)].cut = Cut::No;
        }
        self.links[(object, k)].cut
    }

    /// Whether no cycle can be reached from the object.
    pub(crate) fn is_acyclic(&mut self, k: usize, object: ObjectId) -> bool {
        self.settle_cuts();
        self.cut(k, object) == Cut::No && !self.links[(object, k)].cuts_below
    }

    /// Settles what can be said of cuts, before the anchors that show it go out of reach.
    pub(crate) fn settle_cuts(&mut self) {
        for k in self.measures() {
            let is_uncut = !self.links.has_strays(k)
                && !self.ids().skip(1).any(|id| self.links[(id, k)].anchor);
            for object in self.ids().skip(1) {
                self.cut(k, object);
                self.links[(object, k)].cuts_below &= !is_uncut;
            }
        }
    }

    fn lose_anchor(&mut self, k: usize) {
        self.links.add_strays(k, true);
        for id in self.ids().skip(1) {
            let links = &mut self.links[(id, k)];
            links.strays |= links.cuts_below || links.cut != Cut::No;
        }
    }

    /// Gives the objects of a merged state their links. Each side comes with the objects that are
    /// present there, by their ids here and there.
    pub(crate) fn merge_links(&mut self, sides: [(&State, &[(ObjectId, ObjectId)]); 2]) {
        for k in self.measures() {
            let described = || {
                sides.into_iter().flat_map(|(side, present)| {
                    present.iter().map(move |(id, own)| (*id, &side.links[(*own, k)]))
                })
            };
            described().for_each(|(id, links)| self.links[(id, k)] = links.own());
            described().for_each(|(id, links)| self.links[(id, k)].weaken(links));
            for (side, present) in sides {
                self.links.add_strays(k, side.links.has_strays(k));
                self.take_relations(k, side, present);
            }
            for (side, present) in sides {
                for anchor in side.ids().skip(1).filter(|id| side.links[(*id, k)].anchor) {
                    let heirs = present.iter().filter(|(_, own)| *own == anchor).map(|(id, _)| *id);
                    match heirs.min_by_key(|id| {
                        (!self.links[(*id, k)].anchor, self.links[(*id, k)].cut != Cut::Yes)
                    }) {
                        Some(heir) => self.links[(heir, k)].anchor = true,
                        None => self.lose_anchor(k),
                    }
                }
            }
        }
    }

    fn take_relations(&mut self, k: usize, side: &State, present: &[(ObjectId, ObjectId)]) {
        let is_uncut = |(_, own): &&(ObjectId, ObjectId)| side.links[(*own, k)].cut != Cut::Yes;
        let uncut: Vec<_> = present.iter().filter(is_uncut).copied().collect();
        for &(a, own_a) in &uncut {
            let Links { mut reaches, mut shares, .. } = self.links[(a, k)];
            for &(b, own_b) in uncut.iter().filter(|(b, _)| *b != a) {
                reaches.add(b, side.reaches(k, own_a, own_b));
                shares.add(b, side.shares(k, own_a, own_b));
            }
            (self.links[(a, k)].reaches, self.links[(a, k)].shares) = (reaches, shares);
        }
    }
}
