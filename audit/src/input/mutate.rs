//! Changes an input a little.

use bytebound_frontend::class::Type;

use super::{Form, Generator, Input, Leaf, Text};

const MAX_TEXT: usize = 160;
const MAX_PARTS: usize = 12;
pub(super) const MAX_STEPS: usize = 4;
const MAX_NODES: usize = 120;

/// Large counts as they are commonly written: in decimal, hexadecimal, binary and as varints.
const LARGE_COUNTS: [&[u8]; 8] = [
    b"2000000000",
    b"999999999",
    b"7fffff00",
    b"\x7f\xff\xff\xf0",
    b"\xf0\xff\xff\x7f",
    b"\xf0\xff\xff\xff\x07",
    b"\xf0\xff\xff\xff\x0e",
    b"\xff\xff\xff\xff",
];
const REALS: [f64; 9] =
    [0.0, -1.0, 0.5, 1e-9, 1e17, -1e17, f64::INFINITY, f64::NEG_INFINITY, f64::NAN];

impl Input {
    /// The inputs that have `text` in place of one of the strings.
    pub fn with_each_string(&self, text: &str) -> impl Iterator<Item = Input> {
        let is_string = |node: &Input| matches!(node.form, Form::Text(Text { element: None, .. }));
        self.nodes().enumerate().filter(move |(_, node)| is_string(node)).filter_map(|(at, _)| {
            let mut changed = self.clone();
            changed.node_mut(at)?.form = Form::text(None, text.encode_utf16().collect());
            Some(changed)
        })
    }

    /// Gives a traced number another value, or what its type keeps of that.
    pub fn assign(&mut self, leaf: Leaf, new: i64) {
        let Some(node) = self.node_mut(leaf.node) else { return };
        match &mut node.form {
            Form::Number { value, .. } => *value = fitted(&node.shape.ty, new),
            Form::Text(Text { element, units, .. }) => {
                let mask = if *element == Some(Type::Byte) { 0xff } else { 0xffff };
                units.get_mut(leaf.offset).into_iter().for_each(|unit| *unit = new as u16 & mask);
            }
            _ => {}
        }
    }
}

fn fitted(ty: &Type, value: i64) -> i64 {
    match ty {
        Type::Boolean => value & 1,
        Type::Byte => (value as i8).into(),
        Type::Char => (value as u16).into(),
        Type::Short => (value as i16).into(),
        Type::Int => (value as i32).into(),
        _ => value,
    }
}

impl Generator<'_> {
    pub fn mutate(&mut self, call: &mut Input) {
        for _ in 0..1 << self.rng.u8(..3).min(self.rng.u8(..4)) {
            let appeal = |(at, node): (usize, &Input)| match node.form {
                _ if at == 0 => 0,
                Form::Text(_) => 12,
                Form::Number { .. } | Form::Array | Form::Collection(_) | Form::Map(_) => 4,
                Form::Entry | Form::Step(_) => 0,
                // The receiver is where a sequence of calls pays most.
                _ if at == 1 => 6,
                _ => 1,
            };
            let appeals: Vec<u32> = call.nodes().enumerate().map(appeal).collect();
            let mut ticket = self.rng.u32(..appeals.iter().sum::<u32>().max(1));
            let chosen = appeals
                .iter()
                .position(|own| ticket.checked_sub(*own).map(|rest| ticket = rest).is_none());
            let Some(chosen) = chosen else { return };
            let copy = self.one_in(12).then(|| self.twin(call, chosen)).flatten();
            if let Some(node) = call.node_mut(chosen) {
                match copy {
                    Some(copy) => *node = copy,
                    None => self.change(node, appeals.len() < MAX_NODES),
                }
            }
        }
    }

    /// Another node that could stand in this one's place. Code often looks for equal values.
    fn twin(&mut self, call: &Input, position: usize) -> Option<Input> {
        let own = call.nodes().nth(position)?;
        let is_value = |node: &Input| !matches!(node.form, Form::Entry | Form::Step(_));
        let fits = |node: &&Input| node.shape == own.shape && is_value(node) && *node != own;
        let twins: Vec<&Input> = call.nodes().skip(1).filter(fits).collect();
        self.pick(&twins).map(|twin| Input::clone(twin)).filter(|twin| twin.weight() < MAX_TEXT)
    }

    fn change(&mut self, node: &mut Input, may_grow: bool) {
        let choice = self.rng.u8(..16);
        match &mut node.form {
            Form::Number { value, .. } => *value = self.other_number(&node.shape.ty, *value),
            _ if choice == 0 && self.one_in(2) => {
                *node = Input::new(node.shape.clone(), Form::Null, Vec::new());
            }
            Form::Text(text) if choice > 0 => self.edit(text),
            form if form.is_container() && choice > 1 => {
                let (length, at) = (node.parts.len(), self.rng.usize(..=node.parts.len()));
                if at < length && (choice < 7 || length >= MAX_PARTS || !may_grow) {
                    node.parts.remove(at);
                } else if let Some(part) = node.parts.get(at).filter(|_| choice < 10) {
                    node.parts.push(part.clone());
                } else if may_grow {
                    // Code that reads a header from an array shows no progress until all of it is there.
                    let count = if node.form == Form::Array && self.one_in(3) { 4 } else { 1 };
                    for _ in 0..count {
                        let part = self.part_of(node, 2);
                        node.parts.insert(at, part);
                    }
                }
            }
            Form::Sequence if choice < 5 || node.parts.len() > MAX_STEPS => {
                node.parts.remove(self.rng.usize(1..node.parts.len()));
                if node.parts.len() == 1 {
                    *node = Input { shape: node.shape.clone(), ..node.parts.remove(0) };
                }
            }
            Form::Sequence | Form::Call(_) if choice > 3 && may_grow => match self.step(&node.ty())
            {
                Some(step) => node.add_step(step, |last| match self.one_in(3) {
                    true => self.rng.usize(1..=last),
                    false => last,
                }),
                None => *node = self.value(&node.shape, 1),
            },
            _ if may_grow => *node = self.value(&node.shape, 1),
            _ => {}
        }
    }

    fn other_number(&mut self, ty: &Type, value: i64) -> i64 {
        let Some((least, greatest)) = ty.range() else {
            let real = REALS[self.rng.usize(..REALS.len())];
            let real = if *ty == Type::Float { f64::from(real as f32) } else { real };
            return if self.one_in(2) { real.to_bits() as i64 } else { self.number(ty) };
        };
        let new = match self.rng.u8(..12) {
            _ if *ty == Type::Boolean => value + 1,
            0 | 1 => value.wrapping_add(1),
            2 => value.wrapping_sub(1),
            3 | 4 => -1,
            5 => [least, greatest, greatest - 1, greatest / 2 + 2][self.rng.usize(..4)],
            6 => self.rng.i64(-8..256),
            _ => self.number(ty),
        };
        fitted(ty, new)
    }

    fn edit(&mut self, text: &mut Text) {
        let (units, pool) = (&mut text.units, self.pool);
        let at = if self.one_in(3) { units.len() } else { self.rng.usize(..=units.len()) };
        let end = (at + 1 + self.rng.usize(..4).min(self.rng.usize(..4))).min(units.len());
        let new: Vec<u16> = match self.rng.u8(..16) {
            0 | 1 => return units.drain(at..end).for_each(drop),
            2 => return units.truncate(self.rng.usize(..=units.len())),
            3 => return units.truncate(units.len().saturating_sub(1)),
            4 | 5 => units[self.rng.usize(..=at)..end].to_vec(),
            6..9 => self.pick(&pool.tokens).map(|token| token.to_vec()).unwrap_or_default(),
            9 => self.pick(&pool.texts).map(|own| own.to_vec()).unwrap_or_default(),
            10 => LARGE_COUNTS[self.rng.usize(..LARGE_COUNTS.len())]
                .iter()
                .map(|b| (*b).into())
                .collect(),
            11 if text.element == Some(Type::Byte) => vec![0; 1 << self.rng.u8(..6)],
            _ => vec![self.unit()],
        };
        let replaced = if self.one_in(3) { (at + new.len()).min(units.len()) } else { at };
        let mask = if text.element == Some(Type::Byte) { 0xff } else { 0xffff };
        units.splice(at..replaced, new.into_iter().map(|unit| unit & mask));
        units.truncate(MAX_TEXT);
    }
}
