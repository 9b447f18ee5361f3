//! Costs that are now multiplied by a size, found by comparing breakdowns.
//!
//! A product is new if the method had none over the same sizes, and lost none that it could be a
//! renaming of. The proved bound has the last word: a product that it rules out is dropped.

use std::collections::{BTreeMap, BTreeSet};

use super::sides::{Method, Pair, Sides, has_fingerprints};
use super::{Entry, EntryKind, orders, wording};
use crate::{Growth, Role, Step, Term, diff, names};

/// How many calls may lie between an edit and an old nest that it answers for.
const FEW_CALLS: usize = 2;

/// What a term counts: instructions, or the calls that match a glob.
type Counted<'r> = Option<&'r str>;
/// A step, by the method that holds it and its line.
type Place<'r> = (&'r str, Option<u32>);

#[derive(Clone, Copy)]
struct Product<'r> {
    pair: Pair<'r>,
    term: &'r Term,
}

fn terms<'r>(method: Method<'r>, counted: Counted) -> impl Iterator<Item = &'r Term> {
    let all =
        if counted.is_some() { &method.details.repeated_calls } else { &method.details.breakdown };
    all.iter().filter(move |term| term.counts.as_deref() == counted)
}

fn depth(term: &Term) -> usize {
    term.steps.iter().filter(|step| step.role.is_some()).count()
}

/// By how many sizes the work is multiplied. Every loop multiplies a dear call.
fn weight(term: &Term) -> usize {
    if term.counts.is_some() { depth(term) } else { term.count(Role::Multiplies) }
}

/// The most that its weight may be.
fn possible_weight(term: &Term) -> usize {
    weight(term)
        .max((weight(term) + term.count(Role::Undecided)).min(depth(term).saturating_sub(1)))
}

fn sizes(term: &Term) -> Vec<&str> {
    let mut sizes: Vec<&str> = term.steps.iter().filter_map(|step| step.size.as_deref()).collect();
    sizes.sort_unstable();
    sizes
}

/// The place of each step of a term of the method `id`.
fn places<'r>(mut id: &'r str, term: &'r Term) -> Vec<Place<'r>> {
    let place = |step: &'r Step| {
        let own = (id, step.source.as_ref().and_then(|source| source.line));
        id = step.callee.as_deref().filter(|_| step.size.is_none()).unwrap_or(id);
        own
    };
    term.steps.iter().map(place).collect()
}

/// The position of the loop that repeats the work. Of a product of several sizes this is the
/// innermost pair, as each pair around it is a term of its own.
fn start(term: &Term) -> Option<usize> {
    let is_sized = |step: &Step| step.role.is_some_and(|role| role != Role::Undecided);
    match term.steps.iter().rposition(|step| step.role == Some(Role::Multiplies)) {
        Some(inner) if term.counts.is_none() => term.steps[..inner].iter().rposition(is_sized),
        _ => term.steps.iter().position(|step| step.role.is_some()),
    }
}

/// What is the same in every method that reaches a nest: its outer loop and its innermost step.
fn nest<'r>(id: &'r str, term: &'r Term) -> Option<[Place<'r>; 2]> {
    let places = places(id, term);
    Some([places[start(term)?], *places.last()?])
}

impl<'r> Product<'r> {
    fn id(self) -> &'r str {
        &self.pair.new.report.id
    }

    fn nest(self) -> Option<[Place<'r>; 2]> {
        nest(self.id(), self.term)
    }

    /// The methods in view that are called on the way to its outer loop.
    fn leading_calls(self) -> impl Iterator<Item = &'r str> {
        let leading = self.term.steps[..start(self.term).unwrap_or(0)].iter();
        leading.filter(|step| step.role.is_none()).filter_map(|step| step.callee.as_deref())
    }

    /// Whether the edit made the method call a nest that is near.
    fn is_newly_called(self) -> bool {
        let called = self.pair.old.into_iter().flat_map(|old| &old.report.calls);
        let known: BTreeSet<_> =
            called.map(|call| names::stable(names::split(&call.method).1)).collect();
        let mut written =
            self.leading_calls().map(|id| names::split(id).1).filter(|name| !name.contains('$'));
        let is_new = written
            .next()
            .is_some_and(|first| self.term.counts.is_some() || !known.contains(first));
        self.pair.is_edited() && is_new && written.count() < FEW_CALLS
    }

    /// Whether a callee has the whole of it.
    fn is_inherited(self, sides: &Sides<'r>) -> bool {
        let mut callees = self.leading_calls().filter_map(|id| sides.find(id));
        callees.any(|Pair { new: callee, .. }| {
            let is_same = |own| weight(own) > 0 && nest(&callee.report.id, own) == self.nest();
            terms(callee, self.term.counts.as_deref()).any(is_same)
        })
    }

    /// The position of the innermost step in edited code, or else of the last.
    fn root(self, sides: &Sides) -> usize {
        let places = places(self.id(), self.term);
        places
            .iter()
            .rposition(|place| sides.is_edited(place.0))
            .unwrap_or(places.len().saturating_sub(1))
    }

    /// Whether the method's bound is too low for it, with no `cost(..)` term that could hold the rest.
    fn is_refuted(self, sides: &Sides) -> bool {
        let (least, metric) = match &self.term.counts {
            None => (weight(self.term) + 1, "instructions".to_owned()),
            Some(glob) => (1, format!("calls:{glob}")),
        };
        let Some(bound) = self.pair.new.bound().filter(|_| sides.new.report.metric == metric)
        else {
            return false;
        };
        let mut callees = self.term.steps.iter().filter_map(|step| step.callee.as_deref());
        let is_hidden =
            callees.any(|id| bound.expr.contains(&format!(".{}\")", names::split(id).1)));
        let least = Growth::Polynomial { half_powers: 2 * least as u32, logarithms: 0 };
        let is_whole = self.pair.new.report.bound.is_some() || self.term.counts.is_none();
        !is_hidden && is_whole && bound.class.parse::<Growth>().is_ok_and(|class| class < least)
    }
}

/// The products of a method that it did not have, and those that it had.
fn split<'r>(pair: Pair<'r>, counted: Counted, is_dated: bool) -> (Vec<&'r Term>, Vec<&'r Term>) {
    let products = terms(pair.new, counted).filter(|term| weight(term) > 0);
    let Some(old) = pair.old else { return (products.collect(), Vec::new()) };
    if is_dated {
        return products.partition(|_| orders::has_risen(old, pair.new));
    }
    if counted.is_some() {
        let most = terms(old, counted).map(weight).max().unwrap_or(0);
        return products.partition(|term| weight(term) > most);
    }
    let mut known: BTreeSet<_> = terms(old, counted).map(sizes).collect();
    let mut lost = lost(old, Some(pair.new), counted);
    let is_new = |term: &&'r Term| {
        let own = sizes(term);
        let is_within = |old: &Term| {
            let mut rest = sizes(old);
            let mut take =
                |size: &&str| rest.iter().position(|old| old == size).map(|at| rest.remove(at));
            possible_weight(old) >= weight(term) && own.iter().all(|size| take(size).is_some())
        };
        if known.contains(&own) || terms(old, counted).any(is_within) {
            return false;
        }
        let renamed = lost.iter().position(|old| possible_weight(old) >= weight(term));
        renamed.map(|at| (lost.remove(at), known.insert(own))).is_none()
    };
    products.partition(is_new)
}

/// The terms that may be products, and whose sizes the method no longer has.
fn lost<'r>(old: Method<'r>, new: Option<Method<'r>>, counted: Counted) -> Vec<&'r Term> {
    let kept: BTreeSet<_> =
        new.into_iter().flat_map(|new| terms(new, counted)).map(sizes).collect();
    terms(old, counted)
        .filter(|term| possible_weight(term) > 0 && !kept.contains(&sizes(term)))
        .collect()
}

/// Whether a nest in a new method is one that other code has lost.
fn has_moved(product: Product, gone: &[(Method, &Term)]) -> bool {
    let innermost = |term: &Term| {
        term.steps.last().map(|step| step.callee.as_deref().map(|id| names::split(id).1.to_owned()))
    };
    let (class, name, _) = names::split(product.id());
    gone.iter().any(|(method, term)| {
        let (old_class, old_name, _) = names::split(&method.report.id);
        let is_namesake =
            old_name == name && old_class.rsplit('.').next() == class.rsplit('.').next();
        let is_near = old_class == class || is_namesake || sizes(term) == sizes(product.term);
        is_near
            && possible_weight(term) >= weight(product.term)
            && innermost(term) == innermost(product.term)
    })
}

fn new_products<'r>(sides: &Sides<'r>, counted: Counted) -> Vec<Product<'r>> {
    let is_dated = !has_fingerprints(sides.old);
    let (mut found, mut had, mut hosted) = (Vec::new(), BTreeSet::new(), BTreeSet::new());
    let mut gone: Vec<_> = sides.removed.iter().map(|old| (*old, None)).collect();
    for pair in sides.changed() {
        let (new, old) = split(pair, counted, is_dated);
        found.extend(new.into_iter().map(|term| Product { pair, term }));
        had.extend(old.into_iter().filter_map(|term| nest(&pair.new.report.id, term)));
        if pair.old.is_some_and(|old| {
            !old.is_numbered() && terms(old, counted).any(|term| possible_weight(term) > 0)
        }) {
            let steps = terms(pair.new, counted).flat_map(|term| &term.steps);
            hosted.extend(steps.filter_map(|step| step.callee.as_deref()));
        }
        gone.extend(pair.old.filter(|_| pair.is_edited()).map(|old| (old, Some(pair.new))));
    }
    let gone = gone
        .into_iter()
        .flat_map(|(old, new)| lost(old, new, counted).into_iter().map(move |term| (old, term)));
    let gone: Vec<_> = gone.collect();
    // Another release may read the same path differently, so then an edit must be on it.
    let is_same_release = sides.old.version == sides.new.version;
    let has_edit =
        |own: &Product| places(own.id(), own.term).iter().any(|place| sides.is_edited(place.0));
    found.retain(|own| !own.is_refuted(sides) && (is_same_release || has_edit(own)));
    let (inherited, mut own): (Vec<_>, Vec<_>) =
        found.into_iter().partition(|own| own.is_inherited(sides));
    let is_old_method = |pair: Pair| pair.old.is_some() && !pair.new.is_numbered();
    own.retain(|&product| {
        // A lambda is judged with the old method that runs it.
        let is_hosted = product.pair.new.is_numbered() && hosted.contains(product.id());
        let is_extracted = product.nest().is_some_and(|nest| had.contains(&nest));
        is_old_method(product.pair) || !(is_hosted || is_extracted || has_moved(product, &gone))
    });
    // An old method answers for an old nest that it now calls, and a new one only for its own.
    let nests: BTreeSet<_> = own.iter().filter_map(|product| product.nest()).collect();
    own.extend(inherited.into_iter().filter(|product| {
        let is_affected = product.nest().is_some_and(|nest| nests.contains(&nest));
        is_old_method(product.pair) && (is_affected || product.is_newly_called())
    }));
    own
}

/// One entry for each place that the change made dear, and at most one for each outer loop.
fn entries<'r>(sides: &Sides<'r>, mut products: Vec<Product<'r>>) -> Vec<Entry> {
    products.sort_by_cached_key(|own| {
        (
            own.is_inherited(sides),
            own.pair.new.is_numbered(),
            std::cmp::Reverse(weight(own.term)),
            own.term.steps.len(),
        )
    });
    let (mut entries, mut positions) = (Vec::<Entry>::new(), BTreeMap::new());
    for product in products {
        let (Product { pair, term }, id, root) = (product, product.id(), product.root(sides));
        let Some([outer, _]) = product.nest() else { continue };
        let places = places(id, term);
        let mut keys = vec![(true, places[root]), (false, outer)];
        // A nest of three loops has a term for each of its two products.
        let around = term
            .steps
            .iter()
            .zip(&places)
            .filter(|(step, place)| step.role.is_some() && place.0 == outer.0);
        keys.extend(around.map(|(_, place)| (false, *place)));
        let at = keys.iter().find_map(|key| positions.get(key).copied()).unwrap_or(entries.len());
        keys.into_iter().for_each(|key| _ = positions.entry(key).or_insert(at));
        match entries.get_mut(at) {
            Some(entry) if entry.methods().any(|own| own == id) => {}
            Some(entry) => entry.affects.push(id.to_owned()),
            None => {
                let states = [order_before(sides, pair, term), term.order.clone()];
                let source = term.steps[root].source.clone().or(pair.new.report.source.clone());
                entries
                    .push(Entry::of_term(Entry::new(EntryKind::Dearer, id, source, states), term));
            }
        }
    }
    entries.sort_by(|first, second| first.id.cmp(&second.id));
    entries
}

impl Entry {
    pub(super) fn of_term(self, term: &Term) -> Entry {
        let Term { steps, counts, advice, .. } = term.clone();
        Entry { because: wording::reasons(term), steps, counts, advice, ..self }
    }
}

/// The order of the old breakdown, like that of the new term, or of the bound if there was none.
fn order_before(sides: &Sides, pair: Pair, term: &Term) -> String {
    let Some(old) = pair.old else { return "absent".to_owned() };
    match terms(old, term.counts.as_deref())
        .max_by_key(|own| (weight(own), std::cmp::Reverse(depth(own))))
    {
        Some(own) => own.order.clone(),
        None if term.counts.is_some() && has_fingerprints(sides.old) => "O(1)".to_owned(),
        None => old.order(),
    }
}

/// The regressions, and as notes the dear calls that the old report did not count.
pub(super) fn dearer(sides: &Sides) -> (Vec<Entry>, Vec<Entry>) {
    let (mut regressions, mut notes) = (Vec::new(), Vec::new());
    if diff::has_bounds(&sides.old.report) && sides.new.report.metric == "instructions" {
        regressions = entries(sides, new_products(sides, None));
    }
    let counts = |glob: &String| {
        sides.old.dear.contains(glob) || sides.old.report.metric == format!("calls:{glob}")
    };
    for glob in &sides.new.dear {
        let mut products = new_products(sides, Some(glob));
        if !counts(glob) {
            let old = products.extract_if(.., |own| own.pair.old.is_some()).collect();
            notes.extend(entries(sides, old));
        }
        regressions.extend(entries(sides, products));
    }
    (regressions, notes)
}
