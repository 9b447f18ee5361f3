//! Paths through nested loops and calls, and the role of each size on them.

use std::cmp::Reverse;

use bytebound_frontend::MethodId;
use bytebound_frontend::class::MethodRef;
use bytebound_report::{Role, StepKind};
use rustc_hash::FxHashSet;

use super::advice::Trap;
use super::value::{Binding, Measure, Root, Value};

/// A longer path is dropped. The masks of [`super::value::Dependence`] have a bit for each step.
pub const MOST_STEPS: usize = 16;
const MOST_CALLS_BETWEEN: usize = 3;
/// How many terms of each sort a summary keeps.
const MOST_PRODUCTS: usize = 12;
const MOST_WALKS: usize = 10;
const MOST_TEXTS: usize = 2;
const MOST_CALLS: usize = 12;

#[derive(Clone, Debug)]
pub struct Step<'a> {
    pub kind: StepKind,
    pub method: MethodId,
    pub line: Option<u32>,
    pub callee: Option<&'a MethodRef>,
    pub size: Option<Value<'a>>,
    /// The step walks `size` only if that is of this class, which a caller may know.
    pub needs: Option<&'static str>,
}

/// What is at the end of a path.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Leaf<'a> {
    Work(Option<Trap>),
    /// A call that matches the glob at this position.
    Dear(usize),
    /// A call of a function that a caller supplies.
    Callback {
        function: Box<Value<'a>>,
        args: Vec<Value<'a>>,
    },
}

#[derive(Clone, Debug)]
pub struct Term<'a> {
    pub steps: Vec<Step<'a>>,
    pub leaf: Leaf<'a>,
    /// If it fills a cache, the object that has it. Loops that keep to one object do not repeat it.
    pub once_for: Option<Box<Value<'a>>>,
}

impl<'a> Term<'a> {
    pub fn new(steps: Vec<Step<'a>>, leaf: Leaf<'a>) -> Term<'a> {
        Term { steps, leaf, once_for: None }
    }

    pub fn values_mut(&mut self) -> impl Iterator<Item = &mut Value<'a>> {
        let (function, args) = match &mut self.leaf {
            Leaf::Callback { function, args } => (Some(&mut **function), &mut args[..]),
            _ => (None, &mut [][..]),
        };
        let sizes = self.steps.iter_mut().filter_map(|step| step.size.as_mut());
        sizes.chain(function).chain(args).chain(self.once_for.as_deref_mut())
    }

    /// The term of a callee, in the terms of its caller. None if it turns out to do no such work.
    pub fn bound(&self, binding: &Binding<'_, 'a>) -> Option<Term<'a>> {
        let mut term = self.clone();
        term.values_mut().for_each(|value| *value = binding.apply(value));
        for step in &mut term.steps {
            let class = step.size.as_ref().and_then(|size| size.class);
            let Some((class, needed)) = class.zip(step.needs) else { continue };
            if binding.hierarchy.is_a(class, needed) {
                step.needs = None;
            } else if !binding.hierarchy.is_a(needed, class) {
                return None;
            }
        }
        Some(term)
    }

    /// For each step, how its size stands to those around it.
    pub fn roles(&self) -> Vec<Option<Role>> {
        let mut around: Option<usize> = None;
        let role = |(at, step): (usize, &Step)| {
            let size = step.size.as_ref().filter(|size| !size.is_constant())?;
            if !size.is_sized() || step.needs.is_some() {
                return Some(Role::Undecided);
            }
            let Some(outer) = around.replace(at) else { return Some(Role::Outermost) };
            let outer_sizes = || self.steps[..at].iter().filter_map(|step| step.size.as_ref());
            let is_outer_size = outer_sizes().any(|outer| outer.has_place_of(size));
            Some(match size.size.steps >> outer != 0 {
                // Each call has less of the same data, which may or may not add up to a product.
                true if is_outer_size && self.steps[outer].kind == StepKind::Recursion => {
                    Role::Undecided
                }
                true => Role::Children,
                false if size.is_text && !size.is_accumulator && !is_outer_size => Role::Text,
                false if self.is_far(outer, at) || is_setting(size) && !is_outer_size => {
                    Role::Undecided
                }
                false => Role::Multiplies,
            })
        };
        self.steps.iter().enumerate().map(role).collect()
    }

    /// Whether the same places multiply in both.
    pub fn has_factors_of(&self, other: &Term) -> bool {
        let factors = |term: &Term| {
            let steps =
                term.steps.iter().zip(term.roles()).filter(|own| own.1 == Some(Role::Multiplies));
            steps.map(|(step, _)| (step.method, step.line)).collect::<Vec<_>>()
        };
        factors(self) == factors(other)
    }

    /// Each call between two steps has tests of its own, so the inner one is ever less likely to run.
    fn is_far(&self, outer: usize, inner: usize) -> bool {
        let is_written = |callee: &&MethodRef| !callee.name.contains('$');
        self.steps[outer + 1..inner]
            .iter()
            .filter_map(|step| step.callee)
            .filter(is_written)
            .count()
            > MOST_CALLS_BETWEEN
    }

    fn does_no_work(&self) -> bool {
        let last = self.steps.last().and_then(|step| step.size.as_ref());
        matches!(self.leaf, Leaf::Work(_)) && last.is_none_or(Value::is_constant)
    }
}

/// Whether it is a number that an object holds, and is not named as the size of one, or a
/// static structure that is walked by recursion.
fn is_setting(size: &Value) -> bool {
    let is_size = |name: &str| {
        ["size", "count", "length"].iter().any(|word| name.to_lowercase().ends_with(word))
    };
    let is_table = size.measure == Some(Measure::Nodes) && matches!(size.root, Root::Static(_));
    is_table
        || size.measure.is_none() && size.field_names().last().is_some_and(|name| !is_size(name))
}

/// The terms that matter most, without those that have the sizes of a shorter one.
pub fn most_telling(mut terms: Vec<Term>) -> Vec<Term> {
    terms.retain(|term| term.steps.len() <= MOST_STEPS && !term.does_no_work());
    let count =
        |roles: &[Option<Role>], role| roles.iter().filter(|own| **own == Some(role)).count();
    let mut ranked: Vec<_> = terms.into_iter().map(|term| (term.roles(), term)).collect();
    ranked.sort_by_cached_key(|(roles, term)| {
        // Only a size that is the same in each call can be multiplied by a caller's loop.
        let first = term.steps.iter().find_map(|step| step.size.as_ref());
        let is_spent = first.is_some_and(|size| size.size.on_state || !size.is_sized());
        let depth = roles.iter().flatten().count();
        let products = count(roles, Role::Multiplies);
        let has_tail = products > 0 && roles.last() != Some(&Some(Role::Multiplies));
        (
            has_tail,
            Reverse(products),
            is_spent || term.once_for.is_some(),
            Reverse(depth),
            term.steps.len(),
        )
    });
    let mut room = [MOST_PRODUCTS, MOST_WALKS, MOST_TEXTS, MOST_CALLS, MOST_CALLS];
    let mut seen = FxHashSet::default();
    ranked.retain(|(roles, term)| {
        let last = term.steps.last().and_then(|step| step.size.as_ref());
        let sort = match term.leaf {
            Leaf::Dear(_) => 3,
            Leaf::Callback { .. } => 4,
            Leaf::Work(_) if count(roles, Role::Multiplies) > 0 => 0,
            Leaf::Work(_) if last.is_some_and(|size| size.is_text && !size.is_accumulator) => 2,
            Leaf::Work(_) => 1,
        };
        let key = || {
            let sizes = term.steps.iter().zip(roles).filter_map(|(step, role)| {
                let size = step.size.as_ref()?;
                Some(((*role)?, size.root, size.path.clone(), size.size.params, step.needs))
            });
            let callee =
                term.steps.last().filter(|_| sort == 3).map(|step| (step.callee, step.line));
            (
                sizes.collect::<Vec<_>>(),
                (sort >= 3).then(|| term.leaf.clone()),
                callee,
                term.once_for.is_some(),
            )
        };
        let is_kept = room[sort] > 0 && seen.insert(key());
        room[sort] -= usize::from(is_kept);
        is_kept
    });
    ranked.into_iter().map(|(_, term)| term).collect()
}
