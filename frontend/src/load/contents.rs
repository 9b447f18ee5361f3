//! What reading one input yields.

use super::InputError;
use super::layout::ClassFile;
use super::packed::Listed;
use crate::class::Name;

/// Whose code something is. Inputs come first on the classpath.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Owner {
    Input,
    Library,
}

#[derive(Default)]
pub(super) struct Contents {
    pub groups: Vec<Group>,
    pub main_class: Option<Name>,
    pub errors: Vec<InputError>,
    pub warnings: Vec<String>,
}

/// The classes of one owner in one archive or folder, without those of archives inside it.
pub(super) struct Group {
    pub label: String,
    pub owner: Owner,
    pub classes: Vec<Listed>,
}

/// A class file, or why it cannot be read.
pub(super) struct Found {
    class: Result<Listed, InputError>,
    owner: Owner,
    /// Whether the file is not where a JVM would look for its class.
    is_misplaced: bool,
}

impl Found {
    pub fn new(
        file: &ClassFile,
        class: Result<Listed, String>,
        label: impl Fn() -> String,
    ) -> Found {
        let is_misplaced =
            class.as_ref().is_ok_and(|class| Some(class.header.name.as_bytes()) != file.name);
        let is_library = file.owner == Owner::Library;
        let class = class.map_err(|message| InputError { input: label(), message, is_library });
        Found { class, owner: file.owner, is_misplaced }
    }
}

impl Contents {
    pub fn of(label: String, classes: Vec<Listed>) -> Contents {
        Contents {
            groups: vec![Group { label, owner: Owner::Input, classes }],
            ..Contents::default()
        }
    }

    pub fn fail(&mut self, input: String, message: String) {
        self.errors.push(InputError { input, message, is_library: false });
    }

    pub fn add(&mut self, label: &str, found: Vec<Found>) {
        let mut classes = Vec::with_capacity(found.len());
        for Found { class, owner, is_misplaced } in found {
            match class {
                Ok(class) => classes.push((owner, is_misplaced, class)),
                Err(error) => self.errors.push(error),
            }
        }
        // A stray copy must not hide the class that a JVM would load.
        classes.sort_by_key(|&(owner, is_misplaced, _)| (owner, is_misplaced));
        let libraries = classes.split_off(classes.partition_point(|row| row.0 == Owner::Input));
        for (owner, rows) in [(Owner::Input, classes), (Owner::Library, libraries)] {
            let classes = rows.into_iter().map(|row| row.2).collect();
            self.groups.push(Group { label: label.to_owned(), owner, classes });
        }
    }

    /// Adds what an inner archive holds. Nothing in a library is an input.
    pub fn nest(&mut self, label: String, inner: Result<Contents, String>, owner: Owner) {
        let is_library = owner == Owner::Library;
        let inner = match inner {
            Ok(inner) => inner,
            Err(message) => {
                return self.errors.push(InputError { input: label, message, is_library });
            }
        };
        if owner == Owner::Input && self.main_class.is_none() {
            self.main_class = inner.main_class;
        }
        let owned = |group: Group| Group { owner: owner.max(group.owner), ..group };
        self.groups.extend(inner.groups.into_iter().map(owned));
        let placed =
            |error: InputError| InputError { is_library: is_library || error.is_library, ..error };
        self.errors.extend(inner.errors.into_iter().map(placed));
        self.warnings.extend(inner.warnings);
    }
}
