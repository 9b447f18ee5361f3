//! A method's `Code` attribute (JVMS 4.7.3), with its debug information.

use std::ops::Range;

use super::ClassError;
use super::parse::attributes;
use super::pool::Pool;
use super::reader::Reader;
use crate::class::{Name, Type};

#[derive(Debug)]
pub(crate) struct Code {
    pub max_stack: u16,
    pub max_locals: u16,
    /// Where the instructions are in the class file.
    pub bytes: Range<usize>,
    pub handlers: Vec<Handler>,
    /// The offset at which each line starts, in the order of the offsets.
    lines: Vec<(u16, u16)>,
    /// In the order of the slots.
    variables: Vec<Variable>,
}

#[derive(Debug)]
pub(crate) struct Handler {
    pub covers: Range<u32>,
    pub target: u32,
    /// `None` catches everything.
    pub class: Option<Name>,
}

#[derive(Debug)]
struct Variable {
    scope: Range<u32>,
    name: u16,
    descriptor: u16,
    slot: u16,
}

impl Code {
    pub fn parse<'a>(mut reader: Reader<'a>, pool: &'a Pool) -> Result<Code, ClassError> {
        let (max_stack, max_locals) = (reader.u16()?, reader.u16()?);
        let length = reader.u32()? as usize;
        let start = reader.position();
        reader.take(length)?;
        let handlers = reader.list(|row| {
            let (covers, target) = (row.u16()?.into()..row.u16()?.into(), row.u16()?.into());
            Ok(Handler { covers, target, class: pool.optional_class(row.u16()?)? })
        })?;
        let (mut lines, mut variables) = (Vec::new(), Vec::new());
        // Debug information only adds names, so a broken table is ignored.
        for (name, mut table) in attributes(&mut reader, pool)? {
            match name {
                b"LineNumberTable" => {
                    lines.extend(table.list(|row| Ok((row.u16()?, row.u16()?))).unwrap_or_default())
                }
                b"LocalVariableTable" => variables.extend(table.list(variable).unwrap_or_default()),
                _ => {}
            }
        }
        lines.sort_by_key(|&(offset, _)| offset);
        variables.sort_by_key(|variable| (variable.slot, variable.scope.start));
        Ok(Code { max_stack, max_locals, bytes: start..start + length, handlers, lines, variables })
    }

    pub fn line_at(&self, offset: u32) -> Option<u32> {
        let after = self.lines.partition_point(|&(start, _)| u32::from(start) <= offset);
        Some(self.lines[after.checked_sub(1)?].1.into())
    }

    pub fn first_line(&self) -> Option<u32> {
        self.lines.first().map(|&(_, line)| line.into())
    }

    /// The name of the source variable that `slot` holds at `offset`.
    pub fn variable_name(&self, pool: &Pool, slot: usize, offset: u32) -> Option<Name> {
        let started = |v: &Variable| (usize::from(v.slot), v.scope.start) <= (slot, offset);
        let variable = &self.variables[self.variables.partition_point(started).checked_sub(1)?];
        let holds = usize::from(variable.slot) == slot && variable.scope.contains(&offset);
        holds.then(|| pool.name(variable.name).ok())?
    }

    pub fn variable_type(&self, pool: &Pool, name: &str, offset: u32) -> Option<Type> {
        let mut in_scope = self.variables.iter().filter(|v| v.scope.contains(&offset));
        let variable = in_scope.find(|v| pool.name(v.name).is_ok_and(|own| &*own == name))?;
        Type::parse(&pool.name(variable.descriptor).ok()?)
    }
}

fn variable(row: &mut Reader<'_>) -> Result<Variable, ClassError> {
    let (start, length) = (u32::from(row.u16()?), u32::from(row.u16()?));
    let (name, descriptor, slot) = (row.u16()?, row.u16()?, row.u16()?);
    Ok(Variable { scope: start..start + length, name, descriptor, slot })
}
