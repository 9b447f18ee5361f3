//! The ordinals of enum constants, and the tables through which javac switches on them.
//!
//! Both are read from static initialisers. Only the compiler can name such a table, and it writes it nowhere else.

use bytebound_frontend::rules::{Effect, Operand};

use crate::members::{FieldId, effects_of};
use crate::world::World;

fn initialiser_effects<'a>(
    world: &World<'a>,
    field: FieldId,
) -> impl Iterator<Item = &'a Effect> + use<'a> {
    let classes = world.classes;
    let methods = classes.methods_of(field.class);
    let initialiser =
        methods.filter(|id| &*classes.method(*id).reference.name == "<clinit>").last();
    initialiser.into_iter().flat_map(move |id| effects_of(classes, id))
}

pub(crate) fn is_constant(world: &World, field: FieldId) -> bool {
    let own = world.field(field);
    own.access.is_enum() && own.access.is_static() && own.access.is_final()
}

/// None unless the order of the fields and the call of the constructor agree on it.
pub(crate) fn ordinal(world: &World, constant: FieldId) -> Option<i64> {
    is_constant(world, constant).then_some(())?;
    let place = (0..constant.index)
        .filter(|index| is_constant(world, FieldId { index: *index, ..constant }))
        .count();
    let mut given = None;
    for effect in initialiser_effects(world, constant) {
        match effect {
            Effect::Invoke { method, args, .. } if &*method.name == "<init>" => {
                given = args.get(2).copied()
            }
            Effect::PutField { field, .. } if world.field_id(field) == Some(constant) => {
                return (given == Some(Operand::Int(place.try_into().ok()?)))
                    .then_some(place as i64);
            }
            _ => {}
        }
    }
    None
}

/// The ordinals that a switch has a case for, each with its cell. All other cells are 0.
pub(crate) fn switch_table(world: &World, table: FieldId) -> Option<Vec<(i64, i64)>> {
    let own = world.field(table);
    (own.access.is_synthetic()
        && own.access.is_final()
        && own.reference.name.starts_with("$SwitchMap$"))
    .then_some(())?;
    let (mut read, mut cells) = (Vec::new(), Vec::new());
    for effect in initialiser_effects(world, table) {
        match effect {
            Effect::GetField { field, .. } => read.push(world.field_id(field)),
            Effect::ArrayStore { value, .. } => {
                let (&[Some(written), constant], Operand::Int(cell)) =
                    (&std::mem::take(&mut read)[..], value)
                else {
                    return None;
                };
                if written == table {
                    cells.push((ordinal(world, constant?)?, i64::from(*cell)));
                }
            }
            _ => {}
        }
    }
    Some(cells)
}
