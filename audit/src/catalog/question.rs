//! What a search learns from the catalog, as questions that the cache asks again in a later run.

use bytebound_cache::{Asked, Digest, Question};
use bytebound_frontend::MethodId;
use bytebound_frontend::class::Name;
use serde::{Deserialize, Serialize};

use super::Catalog;

#[derive(Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(super) enum CatalogQuestion {
    Member(MethodId),
    Makers(Name),
    Steps(Name),
    Facts(Name),
}

impl Question for CatalogQuestion {
    const TAG: u8 = b'k';
}

impl Catalog<'_> {
    /// The pattern names every field, so that a new one cannot be added without its question.
    pub fn answer(&self, asked: &Asked) -> Option<Digest> {
        let Catalog { library: _, names, members: _, makers: _, jdk_makers: _, steps: _ } = self;
        match asked.as_a()? {
            CatalogQuestion::Member(method) => Digest::of(&self.member(method)),
            CatalogQuestion::Makers(class) => Digest::of(&self.makers(&class)),
            CatalogQuestion::Steps(class) => Digest::of(&self.steps(&class)),
            CatalogQuestion::Facts(class) => Digest::of(&names.facts(&class)),
        }
    }
}
