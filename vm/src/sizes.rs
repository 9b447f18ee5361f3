//! The sizes that bounds name, such as `len(this.items)`, read from the heap.

use rustc_hash::FxHashSet;

use crate::{Step, Value, Vm, unsupported};

impl Vm<'_> {
    /// `roots` are the receiver and the parameters, by name.
    pub fn size(&mut self, size: &str, roots: &[(String, Value)]) -> Step<i64> {
        let call = size.strip_suffix(')').and_then(|rest| rest.split_once('('));
        let (function, path) = call.unwrap_or(("", size));
        let mut steps = path.split('.');
        let first = steps.next();
        let Some(&(_, root)) = roots.iter().find(|(name, _)| Some(&**name) == first) else {
            return unsupported(format!("{path} starts at no argument"));
        };
        let follow = |value: Value, field| match value.is_null() {
            true => Ok(value),
            false => self.field(value, field),
        };
        let value = steps.try_fold(root, follow)?;
        match function {
            "" => Ok(value.bits),
            "len" => self.len(value),
            "maxlen" if value.is_null() => Ok(0),
            "maxlen" => {
                self.element_type(value)?;
                let rows = self.links(value)?;
                rows.into_iter().try_fold(0, |most, row| Ok(self.len(row)?.max(most)))
            }
            "depth" => Ok(self.levels(value)?.len() as i64),
            "nodes" => Ok(self.levels(value)?.iter().sum()),
            _ => unsupported(format!("{size} is not measured")),
        }
    }

    fn len(&mut self, value: Value) -> Step<i64> {
        if value.is_null() {
            return Ok(0);
        }
        if self.element_type(value).is_ok() {
            return Ok(self.length(value)? as i64);
        }
        let text = ("java/lang/CharSequence", "length");
        for (class, method) in [text, ("java/util/Collection", "size"), ("java/util/Map", "size")] {
            let id = self.program.load(class)?;
            if self.fits(value, id)? {
                return Ok(self.call_named(class, method, "()I", &[value])?.bits);
            }
        }
        unsupported("it has no length")
    }

    /// The objects that one refers to.
    fn links(&self, object: Value) -> Step<Vec<Value>> {
        let (heap, object) = (&self.memory.heap, self.memory.heap.object(object)?);
        let cells = &heap.cells[object.start as usize..][..object.length as usize];
        Ok(cells.iter().copied().filter(|cell| cell.looks_like_reference()).collect())
    }

    /// How many objects lie at each distance from `root`. In a tree, that gives its depth too.
    fn levels(&self, root: Value) -> Step<Vec<i64>> {
        let (mut seen, mut counts) = (FxHashSet::from_iter([root.index()]), Vec::new());
        let mut level = Vec::from_iter((!root.is_null()).then_some(root));
        while !level.is_empty() {
            counts.push(level.len() as i64);
            for object in std::mem::take(&mut level) {
                level
                    .extend(self.links(object)?.into_iter().filter(|own| seen.insert(own.index())));
            }
        }
        Ok(counts)
    }
}
