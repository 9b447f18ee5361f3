//! Calls that absent code makes, counted by a formula.

use bytebound_frontend::class::MethodRef;
use bytebound_frontend::{Classes, MethodId};

use crate::contracts::Formula;
use crate::flow::Term;
use crate::size::Size;
use crate::state::{Object, ObjectId, Value};

/// The calls of one method on one receiver.
#[derive(Clone)]
pub(in crate::explore) struct Calls {
    pub method: MethodRef,
    /// None for any object.
    pub receiver: Option<ObjectId>,
    /// How many there are, if that has a bound: a formula, and the sizes in it.
    pub times: Option<String>,
    pub sizes: Vec<(String, Term)>,
    pub is_lazy: bool,
    /// The method's own code that they may run behind a condition, whose `cost(..)` term pays for it.
    pub own: Option<MethodId>,
    /// The collection or stream whose elements are the last argument of the calls.
    pub given: Option<ObjectId>,
    /// The input below which the receiver is held, if it is. It is then older than that.
    pub below: Option<Size>,
}

impl Calls {
    pub(in crate::explore) fn new(method: &MethodRef, receiver: Option<ObjectId>) -> Calls {
        let (method, times) = (method.clone(), Some("1".to_owned()));
        Calls {
            method,
            receiver,
            times,
            sizes: Vec::new(),
            is_lazy: false,
            own: None,
            given: None,
            below: None,
        }
    }

    /// None if the receiver is null.
    pub(in crate::explore) fn once(method: &MethodRef, receiver: Value) -> Option<Calls> {
        Some(Calls::new(method, Some(receiver.object()?)))
    }

    /// Calls behind a condition. Those that are made later have no count.
    pub(in crate::explore) fn of_own(classes: &Classes, id: MethodId, is_lazy: bool) -> Calls {
        Calls { own: Some(id), is_lazy, ..Calls::new(&classes.method(id).reference, None) }
    }

    /// Any number of calls.
    pub(in crate::explore) fn many(method: &MethodRef, receiver: ObjectId) -> Calls {
        Calls { times: None, ..Calls::new(method, Some(receiver)) }
    }

    /// The calls that these make in turn: a fixed number each, or else no more than they cost.
    pub(in crate::explore) fn pass_on(
        &self,
        method: &MethodRef,
        receiver: Option<ObjectId>,
        each: Option<&str>,
    ) -> Calls {
        let MethodRef { class, name, .. } = &self.method;
        let times = self.times.as_ref().and_then(|times| match each {
            Some(Formula::MANY) => None,
            Some("1") => Some(times.clone()),
            Some(each) => Some(format!("({times})*({each})")),
            None => Some(format!("({times})*cost(\"{}.{name}\")", class.replace('/', "."))),
        });
        Calls {
            method: method.clone(),
            receiver,
            times,
            sizes: self.sizes.clone(),
            given: None,
            below: None,
            ..*self
        }
    }

    /// The same for calls on what the receiver holds. An unknown object may be a chain of wrappers.
    pub(super) fn pass_to_held(
        &self,
        method: &MethodRef,
        holder: Option<&Object>,
        held: Option<ObjectId>,
        each: Option<&Formula>,
    ) -> Calls {
        let each = match each {
            Some(each) if each.sizes.is_empty() && (held.is_some() || each.text == "1") => {
                &each.text
            }
            _ => Formula::MANY,
        };
        let below = self.below.clone().or_else(|| holder?.below());
        Calls { below, ..self.pass_on(method, held, Some(each)) }
    }

    pub(in crate::explore) fn are_like(&self, other: &Calls) -> bool {
        self.method == other.method && self.receiver == other.receiver
    }
}
