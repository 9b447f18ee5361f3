//! Where the terms of a bound come from.

use std::fmt;

use bytebound_clauses::{ProcId, Relations, SummaryId};
use bytebound_polyhedra::{Int, LinExpr};

use crate::bound::linear;
use crate::counter::{Counter, Pace};
use crate::cut::Cut;
use crate::region::Region;
use crate::total::Tally;
use crate::{Bound, Solution};

/// One source of cost. Its bounds are over the parameters of `location`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Note {
    pub location: ProcId,
    pub cost: Bound,
    pub source: Source,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Source {
    Loop {
        /// Where its rounds start. This differs from the note's location if it is amortized.
        head: ProcId,
        rounds: Bound,
        /// Whether `rounds` counts the levels of a tree and not its nodes.
        is_depth: bool,
        /// What shrinks or grows by a factor, if anything does.
        scaled: Option<LinExpr>,
    },
    /// The cost is over the variables of the equation that is charged.
    Summary(SummaryId),
}

impl Tally<'_, '_> {
    pub fn note_loop(
        &self,
        region: &Region,
        cut: &Cut,
        counter: &Counter,
        totals: &[Bound],
        is_depth: bool,
    ) {
        if !self.is_explained {
            return;
        }
        let location = region.head();
        let scaled = matches!(counter.pace, Pace::Geometric { .. });
        let source = Source::Loop {
            head: self.system.equation(cut.group[0]).source,
            rounds: counter.count[0].clone(),
            is_depth,
            scaled: scaled.then(|| counter.function.numerator(region, location).clone()),
        };
        self.system.notes.borrow_mut().push(Note { location, cost: totals[0].clone(), source });
    }
}

/// The notes, outermost first, with the names that they need.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Explanation {
    notes: Vec<Note>,
    /// The locations that the notes speak of, and the entry, which is first.
    locations: Vec<(ProcId, String, Vec<bytebound_clauses::Param>)>,
}

impl Explanation {
    pub fn new(relations: &Relations, mut notes: Vec<Note>) -> Explanation {
        notes.reverse();
        let heads = notes.iter().filter_map(|note| match note.source {
            Source::Loop { head, .. } => Some(head),
            Source::Summary(_) => None,
        });
        let mut locations: Vec<(ProcId, String, _)> = Vec::new();
        for id in
            [relations.entry].into_iter().chain(notes.iter().map(|note| note.location)).chain(heads)
        {
            if locations.iter().all(|(known, ..)| *known != id) {
                let location = &relations.locations[id.index()];
                locations.push((id, location.name.clone(), location.params.clone()));
            }
        }
        Explanation { notes, locations }
    }
}

/// What a line of an explanation is about.
pub enum Origin {
    /// The loop or recursion whose location has this name.
    Loop(String),
    Summary(SummaryId),
}

impl fmt::Display for Solution {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names = self.explanation.locations.first().map_or(&[][..], |entry| &entry.2);
        writeln!(f, "bound: {}, which is {}", self.bound.display(names), self.bound.growth())?;
        let lines = self.lines(&str::to_owned, &|id| format!("summary {}", id.0));
        lines.iter().try_for_each(|(_, line)| writeln!(f, "  {line}"))
    }
}

impl Solution {
    /// A line for each loop and each summary, over the names that are in scope there. `place` gives
    /// the words for the name of a location.
    pub fn lines(
        &self,
        place: &dyn Fn(&str) -> String,
        summary: &dyn Fn(SummaryId) -> String,
    ) -> Vec<(Origin, String)> {
        let Explanation { notes, locations } = &self.explanation;
        let find = |id: ProcId| locations.iter().find(|(known, ..)| *known == id);
        let line = |Note { location, cost, source }: &Note| {
            let (_, name, params) = find(*location)?;
            let (name, cost) = (place(name), cost.simplified().written(params).0);
            let (head, rounds, is_depth, scaled) = match source {
                Source::Summary(id) => {
                    return Some((
                        Origin::Summary(*id),
                        format!("in {name}, {} costs {cost}", summary(*id)),
                    ));
                }
                Source::Loop { head, rounds, is_depth, scaled } => (head, rounds, is_depth, scaled),
            };
            let (own, unit) = (&find(*head)?.1, if *is_depth { "levels" } else { "rounds" });
            let mut text = format!("{}: at most {} {unit}", place(own), rounds.display(params));
            if head != location {
                text += &format!(" in all of {name}");
            }
            if let Some(scaled) = scaled {
                let shift = -scaled.constant();
                let core = if shift.abs() > Int::ONE { scaled.clone() } else { scaled + shift };
                text += &format!(", as {} changes by a factor", linear(&core, params));
            }
            Some((Origin::Loop(own.clone()), format!("{text}, which cost {cost}")))
        };
        notes.iter().filter_map(line).collect()
    }
}
