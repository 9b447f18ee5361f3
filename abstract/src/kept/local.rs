//! The calls that a method makes on objects whose class it knows exactly.

use std::collections::BTreeMap;

use bytebound_frontend::class::Name;
use bytebound_frontend::rules::{Dispatch, Effect};
use bytebound_frontend::{ClassId, Lookup, MethodId};

use super::access::CONSTRUCTOR;
use super::escape::{Escape, Tracker};
use super::sources::{Source, Sources, Uses, source_of};
use crate::lambda::class_of;
use crate::size::Size;
use crate::slot::Slot;
use crate::world::World;

/// All the calls that a method makes on some objects of one class. No call has another receiver.
///
/// No other code gets hold of those that the method makes, until it ends.
#[derive(Default)]
pub struct Receivers {
    /// The callee at each offset.
    pub calls: BTreeMap<u32, MethodId>,
    /// Where it finds the others on entry.
    pub given: Vec<Size>,
}

/// For the classes in view that pass `is_wanted` with one of their methods.
pub fn receivers_in(
    world: &World,
    method: MethodId,
    is_wanted: impl Fn(MethodId) -> bool,
) -> BTreeMap<ClassId, Receivers> {
    let classes = world.classes;
    let wanted = |effect: &Effect| match effect {
        Effect::Invoke { dispatch: Dispatch::Virtual, method, .. } => {
            let Lookup::Found(callee) = classes.resolve_method(method) else { return None };
            classes.find(&method.class).filter(|_| is_wanted(callee))
        }
        _ => None,
    };
    let mut all: Vec<ClassId> = world.effects(method).filter_map(wanted).collect();
    all.sort();
    all.dedup();
    let uses = (!all.is_empty()).then(|| Uses::of(classes, method)).flatten();
    let of_class = |class| Some((class, receivers_of(world, uses.as_ref()?, class)?));
    all.into_iter().filter_map(of_class).collect()
}

fn receivers_of(world: &World, uses: &Uses, class: ClassId) -> Option<Receivers> {
    let (classes, own) = (world.classes, [world.classes.name(class).clone()]);
    let makes = |effect: &Effect| matches!(effect, Effect::New(made) if *made == own[0]);
    let statements = uses.all.iter().map(|one| one.statement);
    let mut made: Sources = statements.filter(|s| makes(&s.effect)).filter_map(source_of).collect();
    if Tracker::new(classes, &own).follow(uses, made.clone(), &[]) == Escape::Yes {
        made.clear();
    }
    let given = given_in(world, uses, &own[0]);
    let mut held: Sources = made.iter().chain(given.keys()).copied().collect();
    loop {
        let (mut found, known) = (Receivers::default(), held.len());
        for one in &uses.all {
            let Effect::Invoke { dispatch, method, .. } = &one.statement.effect else { continue };
            let Some(at) = one.operands.iter().rposition(|own| !own.is_disjoint(&held)) else {
                continue;
            };
            (at == 0 && one.operands[0].is_subset(&held)).then_some(())?;
            let Lookup::Found(callee) = (match dispatch {
                Dispatch::Static => return None,
                Dispatch::Special => classes.resolve_method(method),
                _ => classes.select(&own[0], method),
            }) else {
                return None;
            };
            found.calls.insert(one.statement.origin.offset, callee);
            let used = given.iter().filter(|(source, _)| one.operands[0].contains(source));
            found.given.extend(used.map(|(_, size)| size.clone()));
            // A method that returns `this` leads to more calls on the same object.
            let inside = Uses::of(classes, callee)?;
            if inside.results == [Source::Param(0)].into() {
                held.extend(source_of(one.statement));
            } else if !made.is_empty() {
                let mut tracker = Tracker::new(classes, &own);
                (tracker.follow(&inside, [Source::Param(0)].into(), &[]) == Escape::No)
                    .then_some(())?;
            }
        }
        if held.len() == known {
            found.given.sort();
            found.given.dedup();
            return Some(found);
        }
    }
}

/// The parameters, and the final fields of `this`, that can hold only objects of exactly this class.
fn given_in(world: &World, uses: &Uses, class: &Name) -> BTreeMap<Source, Size> {
    let (classes, method) = (world.classes, world.classes.method(uses.method));
    let access = classes.find(class).map(|id| classes.class(id).access);
    let is_closed =
        access.is_some_and(|own| own.is_final() || !world.has_clients || !own.is_public());
    if !is_closed
        || classes.subclasses(class).len() != 1
        || classes.hidden_subclasses(class).next().is_some()
    {
        return BTreeMap::new();
    }
    let first = usize::from(!method.access.is_static());
    let params = method.reference.signature.params.iter().zip(first..);
    let params = params.filter(|(ty, _)| class_of(ty) == Some(class));
    let mut given: BTreeMap<_, _> =
        params.map(|(_, at)| (Source::Param(at), Size::of_param(Some(at)))).collect();
    let mut foreign = Vec::new();
    for one in uses.all.iter().filter(|_| &*method.reference.name != CONSTRUCTOR) {
        if let Effect::GetField { field, object: Some(_) } = &one.statement.effect
            && class_of(&field.ty) == Some(class)
            && let Some(id) = world.field_id(field).filter(|id| world.field(*id).access.is_final())
        {
            given.insert(Source::Field(id), Size::of_param(Some(0)).then(Slot::Field(id)));
            foreign.extend((!uses.is_this(&one.operands[0])).then_some(Source::Field(id)));
        }
    }
    given.retain(|source, _| !foreign.contains(source));
    given
}
