//! Loops whose rounds all apply the same polynomial update, solved in closed form.
//!
//! After n rounds of such a loop, a polynomial of its variables is often a sum of terms like
//! `c * n^2 * 3^n`, where each `c` is a polynomial of the first values (`expansion`). That is so for
//! the triangular weakly non-linear loops of Frohn, Giesl and Hark, and for all that a change of
//! variables turns into one. Signs that alternate, and rotations, go if several rounds count as one.
//!
//! The greatest term with a coefficient other than 0 decides the sign of the sum from some round on
//! (`threshold`). If the tests of the loop cannot all end up true (`signs`), it has stopped by that
//! round (`count`), as in Lommen, Meyer and Giesl (2022). The same sums bound values (`size`).
//!
//! Closed forms and refutations are found by searches, and used only once `check` accepts them.

mod check;
mod coordinates;
mod count;
mod expansion;
mod facts;
mod refute;
mod round;
mod signs;
mod size;
#[cfg(test)]
mod tests;
mod threshold;

pub(crate) use round::Round;
