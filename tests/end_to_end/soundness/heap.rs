//! The objects that a call is given, and what reports say of them: sizes, and conditions on shape.

use std::collections::BTreeSet;

use fastrand::Rng;
use serde_json::{Map, Value, json};

/// A reference to an object is the string `#` and its index.
#[derive(Clone, Debug, Default)]
pub struct Heap(Vec<Object>);

/// An instance of a class in `structures/`, or an array of nodes, whose slots are its indices.
#[derive(Clone, Debug)]
struct Object {
    class: String,
    slots: Map<String, Value>,
}

const TABLE: &str = "Node[]";
/// How reports name the links of an array.
const ELEMENTS: &str = "array elements";

fn index(reference: &Value) -> Option<usize> {
    reference.as_str()?.strip_prefix('#')?.parse().ok()
}

impl Heap {
    /// The objects in the harness's words.
    pub fn words(&self) -> String {
        self.0.iter().map(|object| format!(" +{}{}", object.class, json!(object.slots))).collect()
    }

    fn add(&mut self, class: &str, slots: impl IntoIterator<Item = (String, Value)>) -> Value {
        self.0.push(Object { class: class.to_owned(), slots: slots.into_iter().collect() });
        json!(format!("#{}", self.0.len() - 1))
    }

    fn add_fields(&mut self, class: &str, fields: &[(&str, Value)]) -> Value {
        self.add(class, fields.iter().map(|(name, value)| (name.to_string(), value.clone())))
    }

    fn add_table(&mut self, cells: Vec<Value>) -> Value {
        self.add(TABLE, (0..).map(|at: usize| at.to_string()).zip(cells))
    }

    fn set(&mut self, object: &Value, slot: &str, value: &Value) {
        if let Some(object) = index(object) {
            self.0[object].slots.insert(slot.to_owned(), value.clone());
        }
    }

    /// Builds an argument of a witness.
    pub fn build(&mut self, ty: &str, value: &Value) -> Value {
        match value {
            Value::Array(cells) if ty == TABLE => {
                let cells = cells.iter().map(|cell| self.build("Node", cell)).collect();
                self.add_table(cells)
            }
            Value::Object(made) => {
                let class = made["class"].as_str().unwrap();
                let assigned: &[_] = if class == "Tree" { &["left", "right"] } else { &["next"] };
                let given = assigned.iter().copied().zip(made["args"].as_array().unwrap());
                let fields = made["fields"].as_object().unwrap().iter().map(|(f, v)| (&**f, v));
                let fields = given.chain(fields).map(|(name, held)| (name, self.build("", held)));
                let fields: Vec<_> = fields.collect();
                self.add_fields(class, &fields)
            }
            _ => value.clone(),
        }
    }

    /// A small structure of this type, if it is one. If `aliased`, it may overlap the earlier ones
    /// and have cycles.
    pub fn draw(&mut self, ty: &str, aliased: bool, rng: &mut Rng) -> Option<Value> {
        if aliased
            && rng.u32(..3) == 0
            && let Some(known) = self.any(ty, rng)
        {
            return Some(known);
        }
        let size = rng.choice([0, 1, 1, 2, 3, 4, 6]).unwrap();
        let root = match ty {
            "Node" => self.list(size, rng).0,
            "Tree" => self.tree(size, rng),
            "Box" => {
                let (head, tail) = self.list(size, rng);
                self.add_fields(ty, &[("head", head), ("tail", tail), ("size", json!(size))])
            }
            TABLE => {
                let chains = (0..rng.u32(2..4)).map(|_| self.list(rng.u32(..3), rng).0).collect();
                self.add_table(chains)
            }
            _ => return None,
        };
        for _ in 0..if aliased { rng.u32(..3) } else { 0 } {
            self.add_alias(ty, rng);
        }
        Some(root)
    }

    fn any(&self, class: &str, rng: &mut Rng) -> Option<Value> {
        let alike: Vec<_> = (0..self.0.len()).filter(|at| self.0[*at].class == class).collect();
        rng.choice(alike).map(|at| json!(format!("#{at}")))
    }

    /// Points one link at any object.
    fn add_alias(&mut self, class: &str, rng: &mut Rng) -> Option<()> {
        let (class, slots, target) = match class {
            "Tree" => (class, ["left", "right"], class),
            "Box" if rng.bool() => (class, ["head", "tail"], "Node"),
            TABLE if rng.bool() => (class, ["0", "1"], "Node"),
            _ if rng.u32(..4) == 0 => ("Node", ["prev"; 2], "Node"),
            _ => ("Node", ["next"; 2], "Node"),
        };
        let (mut from, mut to) = (self.any(class, rng)?, self.any(target, rng)?);
        // Children are made first, so a link to an older object shares it and closes no cycle.
        if class == target && index(&from) < index(&to) && rng.bool() {
            (from, to) = (to, from);
        }
        self.set(&from, rng.choice(slots)?, &to);
        Some(())
    }

    /// The first node and the last.
    fn list(&mut self, length: u32, rng: &mut Rng) -> (Value, Value) {
        let (mut head, mut tail, is_double) = (Value::Null, Value::Null, rng.u32(..3) == 0);
        for _ in 0..length {
            let class = ["Skip", "Stay"].get(rng.usize(..30)).unwrap_or(&"Node");
            let fields = [("value", json!(rng.i32(-2..4))), ("next", head.clone())];
            let node = self.add_fields(class, &fields);
            if head.is_null() {
                tail = node.clone();
            } else if is_double {
                self.set(&head, "prev", &node);
            }
            head = node;
        }
        (head, tail)
    }

    fn tree(&mut self, size: u32, rng: &mut Rng) -> Value {
        let Some(below) = size.checked_sub(1) else { return Value::Null };
        let on_left = rng.u32(..=below);
        let (left, right) = (self.tree(on_left, rng), self.tree(below - on_left, rng));
        self.add_fields("Tree", &[("left", left), ("right", right), ("value", json!(size))])
    }

    /// What a field or a cell holds. Null stands for zero too, and for what null is in the way of.
    pub fn slot(&self, object: &Value, slot: &str) -> Value {
        index(object).and_then(|at| self.0[at].slots.get(slot)).cloned().unwrap_or_default()
    }

    pub fn length(&self, value: &Value) -> usize {
        match (index(value), value) {
            (Some(array), _) => self.0[array].slots.len(),
            (_, Value::String(text)) => text.len(),
            _ => value.as_array().map_or(0, Vec::len),
        }
    }

    /// `links` is a list as conditions give it, or else every reference counts.
    fn children(&self, at: usize, links: Option<&str>) -> Vec<usize> {
        let Object { class, slots } = &self.0[at];
        let counts = |slot: &str| {
            let name = if class == TABLE { ELEMENTS } else { slot };
            links.is_none_or(|links| links.split(", ").any(|link| link == name))
        };
        slots.iter().filter(|(slot, _)| counts(slot)).filter_map(|(_, held)| index(held)).collect()
    }

    /// Shows `visit` every path from `root` that repeats no object before its last.
    fn paths(&self, root: &Value, links: Option<&str>, mut visit: impl FnMut(&[usize], usize)) {
        let (mut path, mut pending) = (Vec::new(), Vec::from_iter(index(root).map(|at| (0, at))));
        while let Some((depth, last)) = pending.pop() {
            path.truncate(depth);
            visit(&path, last);
            if !path.contains(&last) {
                path.push(last);
                pending.extend(self.children(last, links).into_iter().map(|at| (depth + 1, at)));
            }
        }
    }

    pub fn reached(&self, root: &Value) -> BTreeSet<usize> {
        let mut reached = BTreeSet::new();
        self.paths(root, None, |_, last| reached.extend([last]));
        reached
    }

    pub fn depth(&self, root: &Value) -> usize {
        let mut depth = 0;
        self.paths(root, None, |before, last| {
            depth = depth.max(before.len() + usize::from(!before.contains(&last)));
        });
        depth
    }

    pub fn is_acyclic(&self, root: &Value, links: &str) -> bool {
        let mut is_acyclic = true;
        self.paths(root, Some(links), |before, last| is_acyclic &= !before.contains(&last));
        is_acyclic
    }

    pub fn is_tree(&self, root: &Value, links: &str) -> bool {
        let (mut seen, mut is_tree) = (BTreeSet::new(), true);
        self.paths(root, Some(links), |_, last| is_tree &= seen.insert(last));
        is_tree
    }
}
