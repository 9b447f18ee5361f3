//! Linked structures: who may reach whom, and sizes that fall as a structure is walked.
//!
//! A [`Measure`] picks the fields that count as links, so a doubly linked list is acyclic along
//! `next` alone. Each object then has a size, which is more than the sum of those of its children.
//!
//! Sizes exist even in a cyclic heap, because of *cuts*. When a write may close a cycle, one object
//! on it is declared cut: from then on it counts as null, and the rest is acyclic again. A walk makes
//! progress wherever it is known not to stand on a cut object, such as after `p != sentinel`.
//!
//! All relations here say what *may* hold, and only of objects that are not null, not cut, and of a
//! class with links. So clearing one needs a reason, and setting one is always sound.

mod calls;
mod measure;
mod walk;
mod write;

pub(crate) use calls::{Footprint, Passage};
use measure::Sizing;
pub use measure::{Measure, measures_for};
pub(crate) use measure::{Measures, Walked};

use crate::state::{ObjectId, ObjectSet, State};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Cut {
    #[default]
    No,
    Maybe,
    Yes,
}

/// What is known of one object under one measure. The default is that of a new object.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Links {
    /// By one link or more.
    reaches: ObjectSet,
    /// Those from which some object can be reached that this one reaches, or is.
    shares: ObjectSet,
    /// Whether two paths from it may meet.
    dag: bool,
    cut: Cut,
    /// Whether a path from it may end at a cut object.
    cuts_below: bool,
    /// Whether it, or a cut object below it, may be cut without being an anchor.
    strays: bool,
    /// A tracked object that stands for a cut one, so that others can be told apart from it.
    anchor: bool,
}

impl Links {
    /// What holds of both, apart from relations and anchors.
    pub(crate) fn weaken(&self, other: &Links) -> Links {
        Links {
            dag: self.dag || other.dag,
            cut: if self.cut == other.cut { self.cut } else { Cut::Maybe },
            cuts_below: self.cuts_below || other.cuts_below,
            strays: self.strays || other.strays,
            ..Links::default()
        }
    }

    /// Adds what another description of the same object says of it alone.
    fn strengthen(&mut self, other: &Links) {
        self.dag &= other.dag;
        self.cuts_below &= other.cuts_below;
        if self.cut == Cut::Maybe {
            self.cut = other.cut;
        }
    }
}

impl State {
    pub(crate) fn measures(&self) -> std::ops::Range<usize> {
        0..self.stray_cuts.len()
    }

    fn reaches(&self, k: usize, from: ObjectId, to: ObjectId) -> bool {
        from != to && self[from].links[k].reaches.contains(to)
    }

    fn is_or_reaches(&self, k: usize, from: ObjectId, to: ObjectId) -> bool {
        // Two that share nothing can be the same object only if that counts as null.
        self.may_alias(from, to) && self.shares(k, from, to) || self.reaches(k, from, to)
    }

    fn shares(&self, k: usize, a: ObjectId, b: ObjectId) -> bool {
        a == b || self[a].links[k].shares.contains(b) && self[b].links[k].shares.contains(a)
    }

    fn set_reaches(&mut self, k: usize, from: ObjectId, to: ObjectId, possible: bool) {
        self[from].links[k].reaches.set(to, possible && from != to);
    }

    fn set_shares(&mut self, k: usize, a: ObjectId, b: ObjectId, possible: bool) {
        self[a].links[k].shares.set(b, possible && a != b);
        self[b].links[k].shares.set(a, possible && a != b);
    }

    /// The tracked objects other than `object`.
    fn others(&self, object: ObjectId) -> impl Iterator<Item = ObjectId> + Clone + use<> {
        self.ids().skip(1).filter(move |other| *other != object)
    }

    /// Gives an object that was just added its links: none if it is new, and otherwise any.
    pub(crate) fn link_added(&mut self, object: ObjectId) {
        let is_new = self[object].fresh;
        let any = Links { dag: true, cut: Cut::Maybe, cuts_below: true, ..Links::default() };
        self[object].links =
            vec![if is_new { Links::default() } else { any }; self.measures().len()];
        for k in self.measures().filter(|_| !is_new) {
            self[object].links[k].strays = self.stray_cuts[k];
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
            let theirs = self[dropped].links[k];
            self[kept].links[k].strengthen(&theirs);
            self[kept].links[k].anchor |= std::mem::take(&mut self[dropped].links[k].anchor);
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
        let may_be = |anchor| self[anchor].links[k].anchor && self.may_alias(object, anchor);
        if self[object].links[k].cut == Cut::Maybe
            && !self[object].links[k].strays
            && !self.ids().skip(1).any(may_be)
        {
            self[object].links[k].cut = Cut::No;
        }
        self[object].links[k].cut
    }

    /// Settles what can be said of cuts, before the anchors that show it go out of reach.
    pub(crate) fn settle_cuts(&mut self) {
        for k in self.measures() {
            let is_uncut =
                !self.stray_cuts[k] && !self.ids().skip(1).any(|id| self[id].links[k].anchor);
            for object in self.ids().skip(1) {
                self.cut(k, object);
                self[object].links[k].cuts_below &= !is_uncut;
            }
        }
    }

    fn lose_anchor(&mut self, k: usize) {
        self.stray_cuts[k] = true;
        for id in self.ids().skip(1) {
            let links = &mut self[id].links[k];
            links.strays |= links.cuts_below || links.cut != Cut::No;
        }
    }

    /// Relates the objects of a merged state. `origins` gives each one's id on the two sides.
    pub(crate) fn merge_links(&mut self, sides: [&State; 2], origins: &[[Option<ObjectId>; 2]]) {
        for k in self.measures() {
            for a in self.ids().skip(1) {
                for b in self.others(a) {
                    let on_a_side = |relation: fn(&State, usize, ObjectId, ObjectId) -> bool| {
                        (0..2).any(|side| {
                            match (origins[a.index()][side], origins[b.index()][side]) {
                                (Some(a), Some(b)) => {
                                    [a, b]
                                        .iter()
                                        .all(|id| sides[side][*id].links[k].cut != Cut::Yes)
                                        && relation(sides[side], k, a, b)
                                }
                                _ => false,
                            }
                        })
                    };
                    self.set_reaches(k, a, b, on_a_side(State::reaches));
                    self.set_shares(k, a, b, on_a_side(State::shares));
                }
            }
            self.stray_cuts[k] = sides.iter().any(|side| side.stray_cuts[k]);
            for (side, state) in sides.iter().enumerate() {
                for anchor in state.ids().skip(1).filter(|id| state[*id].links[k].anchor) {
                    let heirs = self.ids().filter(|id| origins[id.index()][side] == Some(anchor));
                    match heirs.min_by_key(|id| {
                        (!self[*id].links[k].anchor, self[*id].links[k].cut != Cut::Yes)
                    }) {
                        Some(heir) => self[heir].links[k].anchor = true,
                        None => self.lose_anchor(k),
                    }
                }
            }
        }
    }
}
