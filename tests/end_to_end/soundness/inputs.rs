//! The values that a method is run on: small ones, and ones at the edges of the types.

use fastrand::Rng;
use serde_json::{Value, json};

use super::family::Family;
use super::heap::Heap;
use super::program::{Program, Variable};

/// Values for these variables. They depend only on the seed and on each variable's name, so a
/// reduced program meets the inputs that the original met.
pub fn draw(program: &Program, round: u64, variables: &[Variable], heap: &mut Heap) -> Vec<Value> {
    let seed = Rng::with_seed(program.seed).u64(..) ^ round;
    let style = match program.family {
        Family::Integers => Style::draw(&mut Rng::with_seed(seed)),
        Family::Heap | Family::WholePrograms => Style::Between(0, 6),
        Family::Collections | Family::SelfContained => Style::Between(0, 10),
        Family::Interprocedural => Style::Between(-2, 8),
    };
    let value = |variable: &Variable| {
        let mix = |seed, byte| Rng::with_seed(seed ^ u64::from(byte)).u64(..);
        let rng = &mut Rng::with_seed(variable.name.bytes().fold(seed, mix));
        if variable.ty == "String[]" {
            return json!(vec!["word"; round as usize]);
        }
        // A program stores its own functions.
        if variable.ty == "IntUnaryOperator" {
            return Value::Null;
        }
        let structure = heap.draw(variable.ty, !round.is_multiple_of(3), &mut rng.clone());
        structure.unwrap_or_else(|| style.value(variable.ty, rng))
    };
    variables.iter().map(value).collect()
}

#[derive(Clone, Copy)]
enum Style {
    Between(i64, i64),
    /// Each number is small, or near an edge of its own.
    Mixed,
    /// All numbers are near one edge, so that a loop from one to another is short.
    Around(i64),
}

impl Style {
    fn draw(rng: &mut Rng) -> Style {
        match rng.u32(..10) {
            0..2 => Style::Between(-3, 5),
            2..4 => Style::Between(0, 12),
            4 => Style::Between(-40, 40),
            5 => Style::Between(1, 150),
            6..9 => Style::Mixed,
            _ => Style::Around(edge(rng)),
        }
    }

    fn value(self, ty: &str, rng: &mut Rng) -> Value {
        if let Some(element) = ty.strip_suffix("[]") {
            let Some(length) = rng.choice([0, 1, 2, 3, 5, 8, 13, 30, -1]).filter(|&n| n >= 0)
            else {
                return Value::Null;
            };
            return (0..length).map(|_| self.value(element, rng)).collect();
        }
        let (least, greatest) = match ty {
            "boolean" => return json!(rng.bool()),
            "byte" => (i8::MIN.into(), i8::MAX.into()),
            "short" => (i16::MIN.into(), i16::MAX.into()),
            "char" => (0, u16::MAX.into()),
            "int" => (i32::MIN.into(), i32::MAX.into()),
            "long" => (i64::MIN, i64::MAX),
            _ => panic!("no inputs of type {ty}"),
        };
        let number = match self {
            Style::Between(low, high) => rng.i64(low..=high),
            Style::Mixed if rng.bool() => rng.i64(-2..=4),
            Style::Mixed => edge(rng).clamp(least, greatest).saturating_add(rng.i64(-2..=2)),
            Style::Around(edge) => edge.clamp(least, greatest).saturating_add(rng.i64(-6..=6)),
        };
        json!(number.clamp(least, greatest))
    }
}

fn edge(rng: &mut Rng) -> i64 {
    let bits = rng.choice([5, 6, 7, 8, 15, 16, 30, 31, 31, 32, 62, 63, 63, 63]).unwrap();
    if rng.u32(..3) == 0 { -1 << bits } else { i64::MAX >> (63 - bits) }
}
