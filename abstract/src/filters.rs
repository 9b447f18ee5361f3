//! The protected field in which a subclass of one of the JDK's filters finds the stream that it wraps.
//!
//! Only the filter's constructor sets it, so it is a constant of the object unless code in view assigns it.
//! The JDK's own subclasses, such as `BufferedInputStream`, clear it when they are closed, and are left out.

use bytebound_frontend::class::Type;
use serde::{Deserialize, Serialize};

use crate::world::World;

/// The class, the name of the field, and its type.
const FILTERS: [(&str, &str, &str); 4] = [
    ("java/io/FilterInputStream", "in", "java/io/InputStream"),
    ("java/io/FilterOutputStream", "out", "java/io/OutputStream"),
    ("java/io/FilterReader", "in", "java/io/Reader"),
    ("java/io/FilterWriter", "out", "java/io/Writer"),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Filter(u8);

impl Filter {
    /// The filter that a class in view extends, if its field is a constant.
    pub(crate) fn above(world: &World, class: &str) -> Option<Filter> {
        let parent = world.absent_superclass(class)?;
        let at = FILTERS.iter().position(|(filter, ..)| &**parent == *filter)?;
        (!world.made().assigns_wrapped).then_some(Filter(at as u8))
    }

    pub(crate) fn field(self) -> &'static str {
        FILTERS[usize::from(self.0)].1
    }

    pub(crate) fn ty(self) -> Type {
        Type::Reference(FILTERS[usize::from(self.0)].2.into())
    }
}
