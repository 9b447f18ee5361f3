//! The tests of the crate, in one binary so that they link once.

mod cases;
mod formulas;
mod limits;
mod random_loops;
mod random_systems;
mod runs;
