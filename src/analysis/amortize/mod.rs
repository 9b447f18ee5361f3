//! The amortized costs of a class's operations: which sizes to follow, and what to assume.
//!
//! The plainest sizes are tried first, since each one more makes every polyhedron dearer. As a last
//! resort it is a condition that no callback, iterator or element throws in a promised method.
//! `bytebound_cost::potential` says why the costs are sound.

mod callers;
mod costs;
mod operation;
mod search;
mod short_loops;

use std::collections::BTreeSet;

use bytebound_abstract::{Kept, KeptSize, Site, SizeSort, World};
use bytebound_cost::FormulaError;
use bytebound_frontend::{ClassId, MethodId};
use bytebound_polyhedra::Budget;

use super::finding::Obstacle;
use super::narrator::Narrator;
pub use costs::{Amortization, AmortizedOperation};
use operation::{Operation, flow_of, lowered};
use search::Class;

/// The most sizes that are followed at once.
const MOST_SIZES: usize = 10;
const MOST_RINGS: usize = 4;

/// What is asked of one class.
pub struct Question<'q> {
    /// The operations that matter, each with the class or the formula that is promised, if any.
    pub asked: &'q [(MethodId, Option<&'q str>)],
    pub potential: Option<&'q str>,
    /// Whether classes outside the nest are searched for their uses of a field.
    pub surveys: bool,
    /// Whether the costs must hold in any state, and so only the operations that matter do.
    pub from_any_state: bool,
}

/// Why no potential was found.
pub enum Refusal {
    Unsupported(String),
    /// The stated potential is malformed.
    Potential(FormulaError),
    Exhausted(MethodId),
    /// This private method adds to the potential, and can be called from outside the object.
    Refilled(MethodId),
    /// No potential pays for this operation. With each field that it reads but that others can change.
    RunsOut {
        site: Site,
        operation: MethodId,
        doubts: Vec<String>,
    },
}

pub fn amortize(
    world: &World,
    class: ClassId,
    question: &Question,
    budget: &Budget,
) -> Result<Amortization, Refusal> {
    let unread = "a class that can see its private members is absent, or has unreadable code";
    let all = Kept::of(world, class, question.surveys);
    let mut all = all.ok_or_else(|| Refusal::Unsupported(unread.to_owned()))?;
    if question.from_any_state {
        all.sizes = Vec::from_iter(all.sizes.iter().filter(|own| !all.needs_upkeep(own)).cloned());
        all.operations.retain(|own| question.asked.iter().any(|(method, _)| method == own));
    }
    let read = names_read(world, question, budget);
    let is_stated =
        |own: &KeptSize| question.potential.is_some_and(|text| text.contains(&own.name));
    let is_plain = |own: &KeptSize| own.sort <= SizeSort::Length;
    let filters: [&dyn Fn(&KeptSize) -> bool; 3] = [
        &|own| is_plain(own) && read.contains(&own.name),
        &|own| own.sort <= SizeSort::Nodes,
        &|own| own.sort == SizeSort::Count || is_plain(own) && read.contains(&own.name),
    ];
    let picked = |filter: &dyn Fn(&KeptSize) -> bool| {
        let mut sizes = all.sizes.clone();
        sizes.retain(|own| is_stated(own) || filter(own));
        sizes.sort_by_key(|own| !is_stated(own) && is_plain(own) && !read.contains(&own.name));
        sizes.truncate(MOST_SIZES);
        sizes
    };
    let plain = picked(filters[0]);
    let with_ring = rings(&plain).take(MOST_RINGS).map(|ring| [&plain[..], &[ring]].concat());
    let (mut choices, mut tried) = (Vec::new(), Vec::new());
    for sizes in filters.map(picked).into_iter().chain(with_ring) {
        let names: BTreeSet<String> = sizes.iter().map(|own| own.name.clone()).collect();
        choices.extend((!tried.contains(&names)).then_some(sizes));
        tried.push(names);
    }
    let (mut first, has_promise) = (None, question.asked.iter().any(|own| own.1.is_some()));
    for spares_throws in [false, true].into_iter().take(1 + usize::from(has_promise)) {
        for sizes in &choices {
            let mut kept = all.clone();
            (kept.sizes, kept.spares_throws) = (sizes.clone(), spares_throws);
            let class = Class::explored(world, kept, question, budget);
            if spares_throws && !class.operations.iter().any(Operation::is_spared) {
                break;
            }
            match class.solve() {
                Ok(found) => return Ok(found),
                Err(refusal) => _ = first.get_or_insert(refusal),
            }
        }
    }
    let mut refusal = first.unwrap_or_else(|| Refusal::Unsupported(unread.to_owned()));
    if let Refusal::RunsOut { doubts, .. } = &mut refusal {
        let is_read = |field: &str| read.iter().any(|name| mentions(name, field));
        let relevant = all.doubts.iter().filter(|(field, _)| is_read(field));
        doubts.extend(relevant.map(|(field, doubt)| format!("{field} {doubt}")));
    }
    Err(refusal)
}

/// For each array and each two numbers that could be indices into it.
fn rings(sizes: &[KeptSize]) -> impl Iterator<Item = KeptSize> {
    let numbers = sizes.iter().filter(|own| own.sort == SizeSort::Number);
    let pairs = numbers.clone().flat_map(move |start| numbers.clone().map(move |end| (end, start)));
    pairs.filter(|(end, start)| end.name != start.name).flat_map(|(end, start)| {
        let lengths = sizes.iter().filter(|own| own.is_fixed_length());
        lengths.map(|length| KeptSize::ring(end, start, length))
    })
}

/// Whether a size is that of a field, or is reached through it.
fn mentions(size: &str, field: &str) -> bool {
    size.split_once(field).is_some_and(|(_, rest)| !rest.starts_with(char::is_alphanumeric))
}

/// The sizes on which the costs of the operations that matter depend.
fn names_read(world: &World, question: &Question, budget: &Budget) -> BTreeSet<String> {
    let mut names = BTreeSet::new();
    for (method, _) in question.asked {
        let Ok(flow) = flow_of(world, *method, None, budget) else { continue };
        let reads = lowered(world, &flow, &BTreeSet::new()).reads;
        let read = flow.inputs.iter().zip(reads).filter(|(_, is_read)| *is_read);
        names.extend(read.map(|(input, _)| input.name.clone()));
    }
    names
}

impl<'c> Class<'c> {
    /// Drops the sizes that some operation does not leave as the next one needs them.
    fn explored(
        world: &'c World<'c>,
        mut kept: Kept,
        question: &'c Question<'c>,
        budget: &'c Budget,
    ) -> Class<'c> {
        loop {
            let mut exact = kept.clone();
            exact.spares_throws = false;
            let explore = |method: &MethodId| {
                let promise =
                    question.asked.iter().find(|own| own.0 == *method).and_then(|own| own.1);
                let kept = if promise.is_some() { &kept } else { &exact };
                Operation::new(world, kept, *method, promise, budget)
            };
            let operations: Vec<Operation> = kept.operations.iter().map(explore).collect();
            let is_lost = |at: usize| {
                operations.iter().any(|own| match &own.flow {
                    Ok(flow) => flow.lost_sizes.contains(&at),
                    Err(_) => kept.needs_upkeep(&kept.sizes[at]),
                })
            };
            let Some(lost) = (0..kept.sizes.len()).find(|at| is_lost(*at)) else {
                return Class { world, kept, operations, question, budget };
            };
            kept.sizes.remove(lost);
        }
    }

    fn in_words(&self, method: MethodId, obstacle: &Obstacle) -> Refusal {
        let narrator = Narrator { classes: self.world.classes, method };
        let (name, why) = (narrator.name(method), narrator.obstacle(obstacle));
        Refusal::Unsupported(format!("{name} cannot be followed: {why}"))
    }
}
