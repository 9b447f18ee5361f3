//! Makes an input that shows a fault simpler, for as long as it still shows it.

use super::{Form, Input};

/// The simplest variant of `call` that was found within `attempts` runs of `still_fails`.
pub fn shrink(call: &Input, attempts: usize, mut still_fails: impl FnMut(&Input) -> bool) -> Input {
    let (mut best, mut position, mut left) = (call.clone(), 1, attempts);
    loop {
        let Some(variants) = best.nodes().nth(position).map(simpler) else { return best };
        let replaced = |simpler| {
            let mut candidate = best.clone();
            *candidate.node_mut(position)? = simpler;
            Some(candidate)
        };
        let found = variants.into_iter().take(left).filter_map(replaced).find(|candidate| {
            left -= 1;
            still_fails(candidate)
        });
        match found {
            Some(candidate) => best = candidate,
            None => position += 1,
        }
    }
}

/// What could take a node's place, the boldest first. Each is smaller in some way, so shrinking ends.
fn simpler(node: &Input) -> Vec<Input> {
    let with_form = |form| Input { form, ..node.clone() };
    let without = |at: usize| {
        let mut rest = node.clone();
        rest.parts.remove(at);
        match &mut rest.form {
            Form::Stub(names) => drop(names.remove(at)),
            Form::Sequence if rest.parts.len() == 1 => {
                rest = Input { shape: rest.shape, repeats: rest.repeats, ..rest.parts.remove(0) };
            }
            _ => {}
        }
        rest
    };
    match &node.form {
        &Form::Number { value, per_index, per_size } => {
            let small = [0, 1, 2, 255].map(|own| match node.is_real() {
                true => (own as f64).to_bits() as i64,
                false => own,
            });
            let is_growing = per_index != 0 || per_size != 0;
            let fixed = small[..2].iter().filter(|_| is_growing).map(|own| Form::number(*own));
            let lower = small.iter().filter(|own| (**own as u64) < value as u64);
            let fits = |own: &&i64| node.shape.ty.range().is_none_or(|range| **own <= range.1);
            let lower =
                lower.filter(fits).map(|&value| Form::Number { value, per_index, per_size });
            fixed.chain(lower).map(with_form).collect()
        }
        Form::Text(text) => {
            let length = text.units.len();
            let widths =
                std::iter::successors(Some(length), |own| Some(own / 2)).take_while(|own| *own > 0);
            let cuts = widths
                .flat_map(|own| (0..length / own).rev().map(move |at| at * own..(at + 1) * own));
            let cut = |range: std::ops::Range<usize>| {
                let mut text = text.clone();
                let moved = |at: usize| at - (at.clamp(range.start, range.end) - range.start);
                text.piece = text.piece.map(|piece| moved(piece.start)..moved(piece.end));
                text.piece.take_if(|piece| piece.start == piece.end);
                text.units.drain(range);
                with_form(Form::Text(text))
            };
            cuts.map(cut).collect()
        }
        Form::Call(_) => {
            // An object is often made from another that would do as well.
            let alike = node
                .nodes()
                .skip(1)
                .filter(|own| own.shape.ty == node.shape.ty || own.ty() == node.ty());
            let is_value = |own: &&Input| {
                !matches!(
                    own.form,
                    Form::Step(_) | Form::Entry | Form::Stub(_) | Form::Causes { .. } | Form::Array
                ) && !own.repeats
            };
            let null = Input::new(node.shape.clone(), Form::Null, Vec::new());
            // Null is shorter than a call of the library, but no plainer than a box or a stream.
            let is_own =
                matches!(&node.form, Form::Call(own) if !own.reference.class.starts_with("java/"));
            let mut all: Vec<Input> =
                alike.filter(is_value).cloned().chain(is_own.then_some(null)).collect();
            all.sort_by_cached_key(Input::weight);
            all.into_iter()
                .map(|own| Input { shape: node.shape.clone(), repeats: node.repeats, ..own })
                .collect()
        }
        Form::Sequence => (1..node.parts.len()).rev().map(without).collect(),
        form if form.is_container() || matches!(form, Form::Stub(_)) => {
            (0..node.parts.len()).rev().map(without).collect()
        }
        _ => Vec::new(),
    }
}
