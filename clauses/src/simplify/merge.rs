//! Merges rules that do the same under different guards.
//!
//! A merged rule has the constraints that both entail and the greater of their units, so it allows
//! the runs of both.

use std::hash::{Hash, Hasher};
use std::rc::Rc;

use bytebound_polyhedra::{Budget, Constraint, Exhausted, Int, LinExpr};
use rustc_hash::FxHasher;

use super::path::{Path, Segment};
use crate::{Procedure, Role};

/// Beyond this many rules that only return, those that return the same are merged even though
/// their guards are lost. The guards of an operation are what it is for, so they stay.
const MAX_ENDINGS: usize = 12;

pub(super) fn merge(
    paths: &mut Vec<Rc<Path>>,
    head: &Procedure,
    budget: &Budget,
) -> Result<(), Exhausted> {
    budget.spend((paths.len() * paths.len()) as u64 / 4)?;
    if paths.len() > 1 {
        merge_with(paths, |path| path.shape.is_none(), exact_union);
    }
    let is_ending = |path: &Path| path.segments.len() == 1;
    if head.role != Role::Operation
        && paths.iter().filter(|path| is_ending(path)).count() > MAX_ENDINGS
    {
        let outputs = head.inputs.len()..head.arity();
        let on_outputs = |c: &&Constraint| c.expr.vars().any(|var| outputs.contains(&var.index()));
        merge_with(paths, is_ending, |left, right| {
            let [ours, theirs] =
                [left, right].map(|path| path.segments[0].assumptions.iter().filter(on_outputs));
            ours.eq(theirs).then(|| common_part(left, right))
        });
        // What came of that has not been offered an exact union.
        let endings = paths.iter_mut().filter(|path| is_ending(path));
        endings.for_each(|path| Rc::make_mut(path).shape = None);
    }
    Ok(())
}

/// Offers `union` the pairs that differ in constraints and units only, and of which one `is_open`,
/// until it takes none.
fn merge_with(
    paths: &mut Vec<Rc<Path>>,
    is_open: impl Fn(&Path) -> bool,
    union: impl Fn(&Path, &Path) -> Option<Path>,
) {
    let mut kept: Vec<(u64, bool, Rc<Path>)> = Vec::with_capacity(paths.len());
    for mut path in paths.drain(..) {
        let (shape, mut open) = (path.shape.unwrap_or_else(|| shape_of(&path)), is_open(&path));
        let mut place = kept.len();
        while let Some((at, merged)) = kept.iter().enumerate().find_map(|(at, other)| {
            let (other_shape, other_open, other) = other;
            (*other_shape == shape && (open || *other_open) && act_alike(other, &path))
                .then(|| Some((at, union(other, &path)?)))?
        }) {
            kept.remove(at);
            (path, open, place) = (Rc::new(merged), true, place.min(at));
        }
        if path.shape.is_none() {
            Rc::make_mut(&mut path).shape = Some(shape);
        }
        kept.insert(place, (shape, open, path));
    }
    paths.extend(kept.into_iter().map(|(.., path)| path));
}

/// The same for rules that [`act_alike`].
fn shape_of(path: &Path) -> u64 {
    let mut hasher = FxHasher::default();
    for segment in &path.segments {
        segment.others.len().hash(&mut hasher);
        segment.end.as_ref().and_then(|end| end.check_id()).hash(&mut hasher);
    }
    for arg in path.calls().last().iter().flat_map(|call| &call.args) {
        (arg.vars().next().map_or(0, |var| var.0), arg.constant().to_i64().unwrap_or(0))
            .hash(&mut hasher);
    }
    path.calls().for_each(|call| call.callee.hash(&mut hasher));
    hasher.finish()
}

fn act_alike(left: &Path, right: &Path) -> bool {
    left.segments.len() == right.segments.len()
        && pairs(left, right)
            .all(|(a, b)| std::ptr::eq(a, b) || (a.end == b.end && a.others == b.others))
}

fn pairs<'a>(left: &'a Path, right: &'a Path) -> impl Iterator<Item = (&'a Segment, &'a Segment)> {
    left.segments.iter().zip(&right.segments).map(|(a, b)| (&**a, &**b))
}

fn common_part(left: &Path, right: &Path) -> Path {
    let common = |ours: &[Constraint], theirs: &[Constraint]| {
        let holds_in = |facts: &[Constraint], claim| facts.iter().any(|fact| fact.subsumes(claim));
        let mut both: Vec<_> = (ours.iter().filter(|claim| holds_in(theirs, claim)))
            .chain(theirs.iter().filter(|claim| holds_in(ours, claim)))
            .cloned()
            .collect();
        both.sort_unstable();
        both.dedup();
        both
    };
    let segments = left.segments.iter().zip(&right.segments).map(|(a, b)| {
        if Rc::ptr_eq(a, b) || (a.assumptions == b.assumptions && a.hints == b.hints) {
            return if a.units >= b.units { a } else { b }.clone();
        }
        Rc::new(Segment {
            assumptions: common(&a.assumptions, &b.assumptions),
            hints: common(&a.hints, &b.hints),
            others: a.others.clone(),
            units: a.units.max(b.units),
            end: a.end.clone(),
        })
    });
    Path::new(left.vars.max(right.vars), segments.collect())
}

/// One rule whose guard is the union of the two guards, if one includes the other, or they differ
/// only in adjoining ranges of one expression.
fn exact_union(left: &Path, right: &Path) -> Option<Path> {
    let (mut ours, mut theirs) = (unshared(left, right), unshared(right, left));
    let (Some((at, first)), Some(second)) = (ours.next(), theirs.next()) else {
        return Some(common_part(left, right));
    };
    if first.truth().is_some() || second.0 != at || !first.expr.vars().eq(second.1.expr.vars()) {
        return None;
    }
    let ours: Vec<_> = [(at, first)].into_iter().chain(ours).collect();
    let theirs: Vec<_> = [second].into_iter().chain(theirs).collect();
    if ours.iter().chain(&theirs).any(|(other, _)| *other != at) {
        return None;
    }
    let form = &first.expr - first.expr.constant().clone();
    let [a, b] = [Range::of(&form, &ours)?, Range::of(&form, &theirs)?];
    if a.is_apart_below(&b) || b.is_apart_below(&a) {
        return None;
    }
    let mut union = common_part(left, right);
    let assumptions = &mut Rc::make_mut(&mut union.segments[at]).assumptions;
    assumptions.extend(a.least.zip(b.least).map(|(a, b)| Constraint::ge(&form, a.min(b))));
    assumptions.extend(a.greatest.zip(b.greatest).map(|(a, b)| Constraint::le(&form, a.max(b))));
    assumptions.sort_unstable();
    assumptions.dedup_by(|later, earlier| earlier.subsumes(later));
    Some(union)
}

/// The assumptions that `other` lacks, each with the number of its segment.
fn unshared<'a>(path: &'a Path, other: &'a Path) -> impl Iterator<Item = (usize, &'a Constraint)> {
    let apart = pairs(path, other).enumerate().filter(|(_, (a, b))| !std::ptr::eq(*a, *b));
    apart.flat_map(|(at, (own, other))| {
        // Both are sorted, and mostly the same, so one is first sought where the last was found.
        let mut next = 0;
        let is_lacking = move |c: &&Constraint| {
            let (before, after) = other.assumptions.split_at(next);
            let found = after.iter().position(|known| known == *c);
            next += found.map_or(0, |skipped| skipped + 1);
            found.is_none() && !before.contains(c)
        };
        own.assumptions.iter().filter(is_lacking).map(move |c| (at, c))
    })
}

#[derive(Default)]
struct Range {
    least: Option<Int>,
    greatest: Option<Int>,
}

impl Range {
    /// What the constraints say of `form`, if they speak of nothing else and bound each end once.
    fn of(form: &LinExpr, constraints: &[(usize, &Constraint)]) -> Option<Range> {
        let (mut range, opposite) = (Range::default(), -form);
        for side in constraints.iter().flat_map(|(_, constraint)| constraint.inequalities()) {
            let earlier = if side.expr.terms() == form.terms() {
                range.least.replace(-side.expr.constant())
            } else if side.expr.terms() == opposite.terms() {
                range.greatest.replace(side.expr.constant().clone())
            } else {
                return None;
            };
            if earlier.is_some() {
                return None;
            }
        }
        Some(range)
    }

    fn is_apart_below(&self, other: &Range) -> bool {
        matches!((&self.greatest, &other.least), (Some(end), Some(start)) if &(end + &Int::ONE) < start)
    }
}
