//! A method's `StackMapTable` (JVMS 4.7.4). Each frame is written back in full, so that it can
//! hold one more local variable.

use bytebound_frontend::Reader;
use bytebound_frontend::class::{Kind, Type};

use super::code::Subject;
use super::constants::Constants;
use super::{Obstacle, Put};

const TOP: u8 = 0;
const INTEGER: u8 = 1;
const FLOAT: u8 = 2;
const DOUBLE: u8 = 3;
const LONG: u8 = 4;
const UNINITIALISED_THIS: u8 = 6;
const OBJECT: u8 = 7;
const UNINITIALISED: u8 = 8;
const FULL_FRAME: u8 = 255;

/// Frames in full can be far larger than the differences that a class file stores.
const MOST_ITEMS: usize = 1 << 22;

/// The verifier's type for a value.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Item {
    Plain(u8),
    /// With the constant of its class.
    Object(u16),
    /// With the offset of its `new`.
    Uninitialised(usize),
}

pub(super) struct Frame {
    pub offset: usize,
    pub locals: Vec<Item>,
    pub stack: Vec<Item>,
}

impl Frame {
    pub fn precedes_super_call(&self) -> bool {
        self.locals.contains(&Item::Plain(UNINITIALISED_THIS))
    }

    pub fn add_local(&mut self, slot: u16, item: Item) {
        let width = |item: &Item| if matches!(item, Item::Plain(DOUBLE | LONG)) { 2 } else { 1 };
        let gap = usize::from(slot).saturating_sub(self.locals.iter().map(width).sum());
        self.locals.extend(std::iter::repeat_n(Item::Plain(TOP), gap).chain([item]));
    }

    /// Fails if `count` frames of so many slots would be too much to hold.
    pub fn check_size(count: usize, slots: usize) -> Result<(), Obstacle> {
        if count * slots > MOST_ITEMS { Err(Obstacle::Full("stack map frame")) } else { Ok(()) }
    }
}

fn initial_locals(subject: &Subject, constants: &mut Constants) -> Result<Vec<Item>, Obstacle> {
    let receiver = match subject.is_constructor() {
        true => Item::Plain(UNINITIALISED_THIS),
        false => Item::Object(subject.this),
    };
    let mut locals = Vec::from_iter((!subject.method.access.is_static()).then_some(receiver));
    for param in &subject.method.reference.signature.params {
        locals.push(match (param, param.kind()) {
            (Type::Reference(class), _) => Item::Object(constants.class(class)?),
            (_, Kind::Long) => Item::Plain(LONG),
            (_, Kind::Float) => Item::Plain(FLOAT),
            (_, Kind::Double) => Item::Plain(DOUBLE),
            _ => Item::Plain(INTEGER),
        });
    }
    Ok(locals)
}

pub(super) fn read(
    mut table: Reader<'_>,
    subject: &Subject,
    constants: &mut Constants,
) -> Result<Vec<Frame>, Obstacle> {
    let mut locals = initial_locals(subject, constants)?;
    let (mut frames, mut next) = (Vec::new(), 0);
    for _ in 0..table.u16()? {
        let kind = table.u8()?;
        let delta = match kind {
            ..128 => (kind % 64).into(),
            128..247 => return Err(Obstacle::Malformed),
            _ => table.u16()?,
        };
        let mut stack = Vec::new();
        match kind {
            64..128 | 247 => stack.push(item(&mut table)?),
            248..=250 => locals.truncate(locals.len().saturating_sub((251 - kind).into())),
            252..=254 => {
                for _ in 251..kind {
                    locals.push(item(&mut table)?);
                }
            }
            FULL_FRAME => (locals, stack) = (table.list(item)?, table.list(item)?),
            _ => {}
        }
        Frame::check_size(frames.len(), locals.len())?;
        let offset = next + usize::from(delta);
        frames.push(Frame { offset, locals: locals.clone(), stack });
        next = offset + 1;
    }
    Ok(frames)
}

fn item(table: &mut Reader<'_>) -> Result<Item, bytebound_frontend::ClassError> {
    Ok(match table.u8()? {
        OBJECT => Item::Object(table.u16()?),
        UNINITIALISED => Item::Uninitialised(table.u16()?.into()),
        tag => Item::Plain(tag),
    })
}

/// The frames rise in offset, and all offsets fit 16 bits.
pub(super) fn write(frames: &[Frame]) -> Vec<u8> {
    let (mut table, mut next) = (Vec::new(), 0);
    table.put_u16(frames.len() as u16);
    for frame in frames {
        table.push(FULL_FRAME);
        table.put_u16((frame.offset - next) as u16);
        next = frame.offset + 1;
        for items in [&frame.locals, &frame.stack] {
            table.put_u16(items.len() as u16);
            for item in items {
                let (tag, operand) = match *item {
                    Item::Plain(tag) => (tag, None),
                    Item::Object(class) => (OBJECT, Some(class)),
                    Item::Uninitialised(offset) => (UNINITIALISED, Some(offset as u16)),
                };
                table.push(tag);
                table.extend(operand.into_iter().flat_map(u16::to_be_bytes));
            }
        }
    }
    table
}
