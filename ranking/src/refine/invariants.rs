use bytebound_clauses::ProcId;
use bytebound_polyhedra::{Budget, Exhausted};

use super::Table;
use crate::system::System;

pub fn invariants(_: &System, _: &[ProcId], _: &Budget) -> Result<Table, Exhausted> {
    Ok(Table::new())
}
