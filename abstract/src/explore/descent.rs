//! Where the arguments of a call within a cycle were found, below the method's own.

use bytebound_frontend::MethodId;
use bytebound_frontend::class::Kind;

use super::Explorer;
use crate::behaviour::Behaviour;
use crate::knots::Links;
use crate::lambda::class_of;
use crate::size::Size;
use crate::slot::{Region, Slot};
use crate::state::{Trace, Value};

/// An argument is this parameter, or else null or an object below it, and the parameter is not null.
#[derive(Clone, Debug, PartialEq)]
pub struct Descent {
    pub param: usize,
    /// The ways down to it, such as `children[*]`. There are none if it is the parameter itself.
    pub links: Vec<String>,
    regions: Vec<Region>,
}

impl Descent {
    pub fn along(&self) -> Links {
        Links(self.regions.iter().copied().collect())
    }

    /// Whether a method that does this adds no link on those ways.
    pub fn survives(&self, behaviour: &Behaviour) -> bool {
        let writes = behaviour.all_writes();
        !self.regions.iter().any(|region| writes.has(*region))
    }
}

impl Explorer<'_, '_> {
    /// Whether a value is an element of some input.
    pub(super) fn is_element(trace: &Trace, value: Value) -> bool {
        let places = value.object().and_then(|id| trace.state[id].among.as_ref());
        places.is_some_and(|all| {
            all.sizes().iter().any(|own| own.param.is_some() && own.slots.contains(&Slot::Each))
        })
    }

    /// Of the argument at `at`. The method's own are at the bottom of the stack.
    pub(super) fn descent(
        &self,
        trace: &Trace,
        callee: MethodId,
        at: usize,
        value: Value,
    ) -> Option<Descent> {
        self.request.keeps_arguments.then_some(())?;
        let object = &trace.state[value.object()?];
        if let Some(param) = object.exact_origin().and_then(Size::as_param) {
            return Some(Descent { param, links: Vec::new(), regions: Vec::new() });
        }
        // A place also stands for any empty collection, so the argument must be of another class.
        let method = self.world.classes.method(callee);
        let class = match at.checked_sub(usize::from(!method.access.is_static())) {
            Some(declared) => class_of(method.reference.signature.params.get(declared)?)?,
            None => &method.reference.class,
        };
        self.world.absent_superclass(class).filter(|top| !self.world.contracts.has_lengths(top))?;
        let places = object.places()?;
        let param = places.sizes().first()?.param?;
        let is_below =
            |own: &Size| own.param == Some(param) && own.result.is_none() && !own.slots.is_empty();
        let is_present =
            trace.state.stack.get(param)?.object().is_some_and(|id| !trace.state[id].nullable);
        (is_present && places.sizes().iter().all(is_below)).then_some(())?;
        let mut regions = Vec::new();
        for slot in places.sizes().iter().flat_map(|own| &own.slots) {
            match slot {
                Slot::Field(field) => regions.push(Region::Field(*field)),
                Slot::Each => regions.extend([Region::Contents, Region::Elements(Kind::Reference)]),
                _ => return None,
            }
        }
        let name = |own: &Size| {
            let name = own
                .slots
                .iter()
                .fold("x".to_owned(), |owner, slot| slot.name_in(&owner, self.world));
            name[1..].trim_start_matches('.').to_owned()
        };
        Some(Descent { param, links: places.sizes().iter().map(name).collect(), regions })
    }
}
