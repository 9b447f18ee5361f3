//! What an exploration learns from a search of the whole program, as questions that the cache asks
//! again in a later run.
//!
//! Such an answer is found once and shared, so whoever gets it has read none of the classes behind it.
//! It also seldom changes when one of them does. Each search is a cached task in its turn, so that a
//! later run need not parse the classes that have not changed.

use bytebound_cache::{Asked, Digest, Question};
use bytebound_frontend::ClassId;
use bytebound_frontend::class::Name;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::knots::knots_of;
use crate::members::FieldId;
use crate::resolve::{callbacks_of, overridden, possibly_below, targets_below};
use crate::target::Query;
use crate::world::World;

#[derive(Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) enum WorldQuestion {
    Targets(Query),
    Callbacks(Name),
    Overridden(Name),
    PossiblyBelow(Name),
    Knots(Name),
    Backing(Name),
    Fact(FieldId),
    /// This and the rest are about [`Made`](crate::made::Made).
    Flags,
    RangeCalls(Name),
    Writers(ClassId),
    Implements(Name),
    HasLambda(Name, Name),
    Holders(Name),
}

impl Question for WorldQuestion {
    const TAG: u8 = b'w';
}

impl WorldQuestion {
    /// The class beside whose results its answer is stored.
    pub(crate) fn class(&self) -> &str {
        match self {
            WorldQuestion::Targets(Query { class, .. })
            | WorldQuestion::Callbacks(class)
            | WorldQuestion::Overridden(class)
            | WorldQuestion::Knots(class)
            | WorldQuestion::PossiblyBelow(class) => class,
            _ => "",
        }
    }
}

impl World<'_> {
    /// What `find` gives. It may capture nothing but the world and what is in `task`.
    pub(crate) fn cached<T: Serialize + DeserializeOwned>(
        &self,
        class: &str,
        task: impl Serialize,
        find: impl FnOnce() -> T,
    ) -> T {
        match self.recall {
            Some(recall) => recall.task((class, task), &|asked| self.answer(asked), find),
            None => find(),
        }
    }

    /// None for a question that is not about the world.
    pub fn answer(&self, asked: &Asked) -> Option<Digest> {
        let classes = self.classes;
        match asked.as_a()? {
            WorldQuestion::Targets(query) => Digest::of(&targets_below(self, query)),
            WorldQuestion::Callbacks(class) => Digest::of(&callbacks_of(self, &class)),
            WorldQuestion::Overridden(ty) => Digest::of(&overridden(self, &ty)),
            WorldQuestion::PossiblyBelow(top) => Digest::of(&possibly_below(self, top)),
            WorldQuestion::Knots(class) => Digest::of(&knots_of(self, &class)),
            WorldQuestion::Backing(class) => Digest::of(&self.backing_of(&class)),
            WorldQuestion::Fact(field) => Digest::of(self.fact(field)),
            WorldQuestion::Flags => Digest::of(&self.made().flags()),
            WorldQuestion::RangeCalls(ty) => {
                Digest::of(&Vec::from_iter(self.made().range_calls(&ty)))
            }
            WorldQuestion::Writers(class) => Digest::of(&self.made().writers_of(class, classes)),
            WorldQuestion::Implements(interface) => Digest::of(&self.made().implements(&interface)),
            WorldQuestion::HasLambda(interface, method) => {
                Digest::of(&self.made().has_lambda_for(&interface, &method, classes))
            }
            WorldQuestion::Holders(ty) => Digest::of(&Vec::from_iter(self.made().holders(&ty))),
        }
    }
}
