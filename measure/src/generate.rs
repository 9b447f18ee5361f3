//! Arguments of a chosen size, in the JSON of a witness.

use bytebound_frontend::Classes;
use bytebound_frontend::class::Type;
use fastrand::Rng;
use serde::Serialize;
use serde_json::Value;

/// Letters of both cases, digits, separators and a character outside ASCII.
const ALPHABET: [char; 12] = ['a', 'b', 'A', ' ', ',', '0', '1', '.', '-', 'Z', '\n', 'é'];
/// The most elements in one nested array.
const MOST_ELEMENTS: u64 = 1 << 20;

const TEXTS: [&str; 2] = ["java/lang/String", "java/lang/CharSequence"];
const SEQUENCES: [&str; 7] = [
    "java/lang/Iterable",
    "java/util/ArrayList",
    "java/util/Collection",
    "java/util/Deque",
    "java/util/Iterator",
    "java/util/List",
    "java/util/Set",
];
/// The classes that a small number can stand for.
const NUMBERS: [&str; 10] = [
    "java/lang/Byte",
    "java/lang/Character",
    "java/lang/Comparable",
    "java/lang/Double",
    "java/lang/Float",
    "java/lang/Integer",
    "java/lang/Long",
    "java/lang/Number",
    "java/lang/Object",
    "java/lang/Short",
];

/// The order of the elements in a generated sequence.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Pattern {
    Rising,
    Falling,
    Equal,
    Random,
    /// The family that comes closest to the bound. It is searched for, and not generated here.
    Worst,
}

impl Pattern {
    /// Those that can be generated.
    pub const ALL: [Pattern; 4] =
        [Pattern::Rising, Pattern::Falling, Pattern::Equal, Pattern::Random];

    pub fn name(self) -> &'static str {
        match self {
            Pattern::Rising => "rising",
            Pattern::Falling => "falling",
            Pattern::Equal => "equal",
            Pattern::Random => "random",
            Pattern::Worst => "worst",
        }
    }

    fn items(self, length: u32, rng: &mut Rng) -> Vec<u32> {
        let item = |at| match self {
            Pattern::Rising => at,
            Pattern::Falling => length - 1 - at,
            Pattern::Equal => 1,
            Pattern::Random | Pattern::Worst => rng.u32(..=length),
        };
        (0..length).map(item).collect()
    }
}

/// A number that is `size`, or a string, array, collection or linked structure with so many
/// elements. None for any other type, and for a nested array that would be too large.
pub fn generate(
    classes: &Classes,
    ty: &Type,
    size: u32,
    pattern: Pattern,
    rng: &mut Rng,
) -> Option<Value> {
    let class = match ty {
        Type::Reference(class) => &**class,
        Type::Boolean => return Some((size % 2 == 1).into()),
        Type::Char => return Some(u32::from(letter(size)).into()),
        _ => return Some(i64::from(size).min(ty.range().map_or(i64::MAX, |range| range.1)).into()),
    };
    match class {
        "java/lang/Boolean" => return generate(classes, &Type::Boolean, size, pattern, rng),
        "java/lang/Byte" => return generate(classes, &Type::Byte, size, pattern, rng),
        _ if NUMBERS.contains(&class) => return Some(size.into()),
        _ => {}
    }
    let items = pattern.items(size, rng).into_iter();
    if TEXTS.contains(&class) {
        return Some(items.map(letter).collect::<String>().into());
    }
    let is_linked = classes.find(class).is_some_and(|id| {
        classes.class(id).fields.iter().any(|f| !f.access.is_static() && f.reference.ty == *ty)
    });
    if is_linked || SEQUENCES.contains(&class) {
        return Some(items.collect());
    }
    let element = Type::element_of(class)?;
    let levels = class.matches(['[', ';']).count() as u32;
    u64::from(size.max(2)).checked_pow(levels).filter(|&count| count <= MOST_ELEMENTS)?;
    // Checked apart, as an empty array would hide it.
    generate(classes, &element, 0, pattern, rng)?;
    let is_square = class.starts_with("[[") && pattern != Pattern::Random;
    items
        .map(|item| generate(classes, &element, if is_square { size } else { item }, pattern, rng))
        .collect()
}

fn letter(number: u32) -> char {
    ALPHABET[number as usize % ALPHABET.len()]
}
