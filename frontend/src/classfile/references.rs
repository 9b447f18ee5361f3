//! What a class refers to, as its constant pool shows. All of its code keeps within that.

use rustc_hash::FxHashSet;

use super::pool::{CLASS, FIELD, INTERFACE_METHOD, INVOKE_DYNAMIC, METHOD, NAME_AND_TYPE};
use super::{Class, ClassError, Pool};
use crate::class::{Name, Type};
use crate::index::Sort;

/// Of all the lambdas of a class. Sites can share arguments, so the file's size is no limit on them.
const MOST_ARGUMENTS: usize = 1 << 19;

/// Where a pool has the texts of a reference: its class, and its name and descriptor if it has any.
type Parts = [Option<u16>; 3];

impl Class {
    /// The classes that it names, and the members that it uses and does not declare itself.
    pub(crate) fn foreign_references(&self) -> impl Iterator<Item = (Sort, Parts)> {
        let pool = &self.pool;
        let members = self.fields.iter().map(|own| own.texts);
        let declared: FxHashSet<[u16; 2]> =
            members.chain(self.methods.iter().map(|own| own.texts)).collect();
        let is_own = move |parts: &Parts| match *parts {
            [Some(class), Some(name), Some(descriptor)] => {
                declared.contains(&[name, descriptor])
                    && pool.encoded(class).is_ok_and(|class| class == self.name.as_bytes())
            }
            _ => false,
        };
        let all = pool.indices(&[CLASS, FIELD, METHOD, INTERFACE_METHOD]);
        all.filter_map(|index| pool.parts(index).ok()).filter(move |(_, parts)| !is_own(parts))
    }
}

impl Pool {
    fn parts(&self, index: u16) -> Result<(Sort, Parts), ClassError> {
        let class = |index| self.entry(index, &[CLASS], "a class")?.1.u16();
        let Ok((tag, mut entry)) = self.entry(index, &[FIELD, METHOD, INTERFACE_METHOD], "") else {
            return Ok((Sort::Class, [Some(class(index)?), None, None]));
        };
        let class = class(entry.u16()?)?;
        let (_, mut member) = self.entry(entry.u16()?, &[NAME_AND_TYPE], "a name and type")?;
        let sort = if tag == FIELD { Sort::Field } else { Sort::Method };
        Ok((sort, [class, member.u16()?, member.u16()?].map(Some)))
    }

    /// The types of the objects that its `invokedynamic` sites make, each with its site's name.
    pub(crate) fn interfaces_made(&self) -> Result<Vec<(Name, Name)>, String> {
        let (mut made, mut room) = (Vec::new(), MOST_ARGUMENTS);
        for site in self.indices(&[INVOKE_DYNAMIC]).flat_map(|index| self.site_parts(index)) {
            let (name, signature, bootstrap, arguments) = site;
            if let Some(Type::Reference(class)) = &signature.result {
                made.push((class.clone(), name.clone()));
            }
            // A lambda that is cast to an intersection has the other interfaces as arguments.
            if &*bootstrap.name == "altMetafactory" {
                let left = room.checked_sub(arguments.len());
                room = left.ok_or("its lambdas have too many interfaces")?;
                let others = arguments.iter().flat_map(|argument| self.class(*argument));
                made.extend(others.map(|class| (class, name.clone())));
            }
        }
        Ok(made)
    }
}
