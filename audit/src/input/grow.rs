//! Turns an input into a family, by choosing parts of it to repeat.

use std::ops::Range;

use bytebound_frontend::class::Type;

use super::{Form, Generator, Input, Text};

/// An offset that keeps two series of numbers apart at every size that is run.
const APART: i64 = 100_000_000;

/// How one family grows.
struct Plan<'p> {
    /// Of the parts that can grow, in order, which do.
    chosen: Vec<bool>,
    /// The pieces between two visits of one place in the code, each with its node.
    pieces: &'p [(usize, Range<usize>)],
    /// Whether the parts of a repeated part grow too, so that every size is n.
    is_nested: bool,
    node: usize,
}

fn can_grow(node: &Input) -> bool {
    match node.form {
        Form::Number { .. } => matches!(node.shape.ty, Type::Int | Type::Long),
        Form::Text(_) | Form::Sequence => true,
        ref form => form.is_container(),
    }
}

/// The positions of the parts of a call that are of the type which it makes, as the tail of a list is.
fn links(node: &Input) -> Vec<usize> {
    let is_link = |at: &usize| node.parts[*at].shape.ty == node.shape.ty;
    (0..node.parts.len()).filter(|at| matches!(node.form, Form::Call(_)) && is_link(at)).collect()
}

impl Input {
    /// The family with one more unit at the end of each piece of text that repeats.
    pub fn with_piece_ending(&self, unit: u16) -> Input {
        let mut family = self.clone();
        let mut pending = vec![&mut family];
        while let Some(node) = pending.pop() {
            if let Form::Text(Text { units, piece: Some(piece), .. }) = &mut node.form {
                units.insert(piece.end, unit);
                piece.end += 1;
            }
            pending.extend(&mut node.parts);
        }
        family
    }
}

impl Generator<'_> {
    /// A family around `call`, unless nothing in it can grow. Its inputs have about n elements, or
    /// with `is_nested` n in each of their collections.
    pub fn family(
        &mut self,
        call: &Input,
        pieces: &[(usize, Range<usize>)],
        is_nested: bool,
    ) -> Option<Input> {
        let is_linked =
            |node: &Input| is_nested && !std::ptr::eq(node, call) && !links(node).is_empty();
        let is_data = |node: &Input| {
            can_grow(node) && !matches!(node.form, Form::Number { .. }) || is_linked(node)
        };
        let has_data = call.nodes().any(is_data);
        let grows_numbers = !has_data || self.one_in(if is_nested { 2 } else { 6 });
        // Most calls on an object leave it as large as it was.
        let has_other = call.nodes().any(|node| is_data(node) && node.form != Form::Sequence);
        let grows_steps = !has_other || self.one_in(4);
        let is_candidate = |node: &Input| match node.form {
            Form::Sequence => grows_steps,
            _ => is_data(node) || grows_numbers && can_grow(node),
        };
        let mut chosen: Vec<bool> = call.nodes().map(is_candidate).collect();
        let candidates: Vec<usize> = (0..chosen.len()).filter(|at| chosen[*at]).collect();
        let lead = *self.pick(&candidates)?;
        let others = self.rng.u8(..3) + u8::from(is_nested);
        for at in candidates.into_iter().filter(|at| *at != lead) {
            chosen[at] = others >= 2 || others == 1 && self.one_in(2);
        }
        let mut family = call.clone();
        self.grow(&mut family, &mut Plan { chosen, pieces, is_nested, node: 0 });
        (family != *call).then_some(family)
    }

    fn grow(&mut self, node: &mut Input, plan: &mut Plan) {
        let position = plan.node;
        plan.node += 1;
        let is_chosen = plan.chosen[position];
        // The numbers of a container are varied by their index, and not one by one.
        let is_series =
            is_chosen && (node.form.is_container() || matches!(node.form, Form::Call(_)));
        for part in &mut node.parts {
            match is_series {
                true => plan.node += part.nodes().count(),
                false => self.grow(part, plan),
            }
        }
        match &mut node.form {
            _ if !is_chosen => {}
            Form::Number { value, per_size, .. } => {
                (*value, *per_size) = (-i64::from(self.one_in(3)), 1)
            }
            Form::Text(text) => {
                let own = plan.pieces.iter().filter(|piece| piece.0 == position);
                let seen: Vec<_> = own.map(|piece| piece.1.clone()).collect();
                text.piece = Some(self.piece(&mut text.units, &seen));
            }
            Form::Sequence => {
                let at = self.rng.usize(1..node.parts.len());
                // Each call may add its arguments to the object, whose size has to stay linear.
                if node.parts[at].growing_parts() == 0 {
                    self.repeat(&mut node.parts[at], false);
                }
            }
            Form::Call(_) => {
                let (links, mut layer) = (links(node), node.clone());
                let at = links[self.rng.usize(..links.len())];
                let inner = Input::new(node.shape.clone(), Form::Inner, Vec::new());
                let core = std::mem::replace(&mut layer.parts[at], inner);
                self.repeat(&mut layer, false);
                *node = Input::new(node.shape.clone(), Form::Nest, vec![core, layer]);
            }
            _ => {
                if node.parts.is_empty() || self.one_in(8) {
                    let part = self.part_of(node, 2);
                    node.parts.push(part);
                }
                let at = self.rng.usize(..node.parts.len());
                self.repeat(&mut node.parts[at], plan.is_nested);
                if plan.is_nested || !self.one_in(3) {
                    node.parts.retain(|part| part.repeats);
                }
            }
        }
    }

    fn piece(&mut self, units: &mut Vec<u16>, seen: &[Range<usize>]) -> Range<usize> {
        if units.is_empty() {
            units.push(self.unit());
        }
        let start = self.rng.usize(..units.len());
        match self.rng.u8(..10) {
            // The start of a text is the part that is surest to be understood.
            8.. => {
                units.truncate(1 + self.rng.usize(..3).min(self.rng.usize(..3)));
                0..units.len()
            }
            0..3 if !seen.is_empty() => seen[self.rng.usize(..seen.len())].clone(),
            3 => 0..units.len(),
            4 => 0..start + 1,
            5 => start..units.len().min(start + self.rng.usize(2..6)),
            _ => start..start + 1,
        }
    }

    /// Makes n of a part: all alike, or rising or falling with the index.
    fn repeat(&mut self, part: &mut Input, is_nested: bool) {
        let (slope, offset) = match self.rng.u8(..8) {
            0 | 1 => (0, 0),
            2 | 3 => (1, 0),
            4 => (-1, 0),
            5 => (-1, -APART),
            _ => (1, APART),
        };
        part.repeats = true;
        let mut pending = vec![part];
        while let Some(node) = pending.pop() {
            let is_wide = matches!(node.shape.ty, Type::Int | Type::Long);
            let is_real = node.is_real();
            match &mut node.form {
                // Counting down from n keeps the numbers usable as indices.
                Form::Number { value, per_index, per_size } if is_wide && slope != 0 => {
                    let is_index = is_nested && slope < 0 && offset == 0;
                    *per_index = slope;
                    (*value, *per_size) = match is_index {
                        true => (-1, 1),
                        false => (offset + (*value).clamp(-9, 9), 0),
                    };
                }
                Form::Number { per_index, .. } if is_real => *per_index = slope,
                Form::Text(text) if is_nested && self.one_in(2) => {
                    text.piece = Some(self.piece(&mut text.units, &[]));
                }
                Form::Text(text) => text.is_numbered = slope != 0,
                form if is_nested && form.is_container() => {
                    node.parts.truncate(1);
                    node.parts.iter_mut().for_each(|inner| inner.repeats = true);
                }
                _ => {}
            }
            pending.extend(&mut node.parts);
        }
    }
}
