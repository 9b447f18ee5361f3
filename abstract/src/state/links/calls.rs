//! What a call of a recursive routine does to the links that its caller knows of.
//!
//! Unless it *roams*, by reading a reference that is no link, a routine can only come across what
//! its arguments reach. Everything else keeps its links, and keeps its size unless it leads there.

use super::{Cut, Links};
use crate::slot::Slot;
use crate::state::{Memory, ObjectId, Shape, State, Value};
use crate::writes::Writes;

/// What a routine may do to links, beyond the regions that it writes.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Footprint {
    /// A bit for each measure.
    pub roams: u32,
    pub cuts: bool,
}

impl Footprint {
    fn roams_in(&self, k: usize) -> bool {
        self.roams >> k & 1 == 1
    }
}

/// A call, as the caller's state was before it.
pub(crate) struct Passage<'p> {
    pub before: &'p State,
    pub given: &'p [Value],
    pub writes: &'p Writes,
    pub footprint: &'p Footprint,
}

impl Passage<'_> {
    /// Whether some argument that `picked` lets through has the relation to an older object.
    fn through(
        &self,
        k: usize,
        picked: &dyn Fn(usize) -> bool,
        relation: fn(&State, usize, ObjectId, ObjectId) -> bool,
        object: ObjectId,
    ) -> bool {
        let given = self.given.iter().enumerate().filter(|(at, _)| picked(*at));
        self.footprint.roams_in(k)
            || given
                .filter_map(|(_, value)| value.object())
                .any(|arg| relation(self.before, k, arg, object))
    }

    fn is_reached(&self, k: usize, object: ObjectId) -> bool {
        self.through(k, &|_| true, State::is_or_reaches, object)
    }

    /// Whether the routine may cut an object, or link to one that is cut already.
    fn meets_cuts(&self, k: usize) -> bool {
        let has_cuts = |id: ObjectId| {
            let links = &self.before.links[(id, k)];
            links.cuts_below || links.cut != Cut::No
        };
        let anywhere = || {
            self.before.links.has_strays(k)
                || self.before.ids().skip(1).any(|id| self.before.links[(id, k)].anchor)
        };
        self.footprint.cuts
            || anywhere()
                && (self.footprint.roams_in(k)
                    || self.given.iter().filter_map(|arg| arg.object()).any(has_cuts))
    }

    fn is_touched(&self, k: usize, object: ObjectId) -> bool {
        self.through(k, &|_| true, State::shares, object)
    }
}

impl Memory<'_> {
    fn relinks(&self, k: usize, passage: &Passage) -> bool {
        self.measures.all[k].regions().any(|region| passage.writes.contains(region))
    }

    /// Forgets what the call may change. The slots that it may write are already gone from `state`.
    pub(crate) fn pass(&mut self, state: &mut State, passage: &Passage) {
        for k in state.measures() {
            state.links.add_strays(k, passage.footprint.cuts);
            if !self.relinks(k, passage) {
                continue;
            }
            for id in state.ids().skip(1) {
                let (old, is_reached) = (&passage.before[id], passage.is_reached(k, id));
                if !is_reached && passage.before.links[(id, k)].cut == Cut::No {
                    let links = old.slots.iter().filter(|(slot, _)| {
                        matches!(slot, Slot::Field(_)) && self.measures.all[k].has(*slot)
                    });
                    links.for_each(|(slot, value)| state[id].set_slot(*slot, *value));
                }
                if passage.is_touched(k, id) {
                    state.forget_links(
                        k,
                        id,
                        &|_, other| passage.is_reached(k, other),
                        &|_, other| passage.is_touched(k, other),
                    );
                    if passage.meets_cuts(k) {
                        state.may_be_cut(k, id, is_reached && passage.footprint.cuts);
                    }
                }
            }
        }
    }

    /// Learns what the shape at the exit says of links. `own` has the caller's id for its objects.
    pub(crate) fn adopt_links(
        &mut self,
        state: &mut State,
        passage: &Passage,
        exit: &Shape,
        own: &[Option<ObjectId>],
    ) {
        let exit = &exit.state;
        let known: Vec<(ObjectId, ObjectId)> =
            exit.ids().skip(1).filter_map(|theirs| Some((theirs, own[theirs.index()]?))).collect();
        let result = exit.stack.get(passage.given.len()).and_then(|value| value.object());
        let is_added = |mine: ObjectId| mine.index() >= passage.before.ids().len();
        for k in state.measures() {
            let relinks = self.relinks(k, passage);
            for &(theirs, mine) in known.iter().filter(|(_, mine)| is_added(*mine)) {
                let is_new = exit[theirs].fresh;
                let is_confined = is_new || Some(theirs) == result;
                let picked = |at: usize| {
                    relinks
                        || exit.stack[at].object().is_some_and(|arg| exit.shares(k, theirs, arg))
                };
                state.links[(mine, k)] = Links {
                    dag: true,
                    cut: Cut::Maybe,
                    cuts_below: true,
                    strays: state.links.has_strays(k),
                    ..state.links[(mine, k)]
                };
                for other in state.others(mine) {
                    let through = |relation| {
                        is_added(other)
                            || !is_confined
                            || passage.through(k, &picked, relation, other)
                    };
                    let (reaches, shares) = (through(State::is_or_reaches), through(State::shares));
                    state.set_reaches(k, mine, other, reaches);
                    state.set_reaches(
                        k,
                        other,
                        mine,
                        shares && (relinks || !is_new || is_added(other)),
                    );
                    state.set_shares(k, mine, other, shares);
                    if !reaches && exit.links[(theirs, k)].cut == Cut::No {
                        self.tell_apart(state, k, mine, other);
                    }
                }
            }
            for &(theirs, mine) in &known {
                state.links[(mine, k)].strengthen(&exit.links[(theirs, k)]);
                for &(their_other, other) in known.iter().filter(|(_, other)| *other != mine) {
                    state.set_reaches(
                        k,
                        mine,
                        other,
                        state.reaches(k, mine, other) && exit.reaches(k, theirs, their_other),
                    );
                    state.set_shares(
                        k,
                        mine,
                        other,
                        state.shares(k, mine, other) && exit.shares(k, theirs, their_other),
                    );
                }
            }
            self.narrow_parents(state, k);
        }
    }
}
