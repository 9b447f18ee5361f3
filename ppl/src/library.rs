//! Safe wrappers of PPL's C interface. All unsafe code of bytebound is here.
//!
//! The library keeps global temporaries, so every call holds one lock. Each of its objects is owned
//! by one [`Owned`], which is neither `Send` nor `Sync`, and no pointer into an object outlives the
//! function that took it. The interface catches all C++ exceptions and returns them as codes.

use std::ffi::{CStr, CString, c_int, c_uint, c_ulong};
use std::mem::MaybeUninit;
use std::ptr;
use std::sync::{Mutex, PoisonError};

use bytebound_polyhedra::{Budget, Constraint, Exhausted, Int, LinExpr, Var};
use gmp_mpfr_sys::gmp;
use num_bigint::BigInt;
use ppl_sys::*;

type Polyhedron = ppl_Polyhedron_tag;
type Constraints = ppl_Constraint_System_tag;

// The functions that `ppl-sys` links but does not declare, as in `ppl_c.h`.
unsafe extern "C" {
    fn ppl_restore_pre_PPL_rounding() -> c_int;
    fn ppl_set_deterministic_timeout(weight: c_ulong, scale: c_uint) -> c_int;
    fn ppl_reset_deterministic_timeout() -> c_int;
    fn ppl_new_Constraint(
        new: *mut *mut ppl_Constraint_tag,
        expr: ppl_const_Linear_Expression_t,
        relation: ppl_enum_Constraint_Type,
    ) -> c_int;
    fn ppl_delete_Constraint(old: ppl_const_Constraint_t) -> c_int;
    fn ppl_Constraint_space_dimension(of: ppl_const_Constraint_t, answer: *mut usize) -> c_int;
    fn ppl_new_Constraint_System(new: *mut *mut Constraints) -> c_int;
    fn ppl_delete_Constraint_System(old: *const Constraints) -> c_int;
    fn ppl_Constraint_System_insert_Constraint(
        into: *mut Constraints,
        one: ppl_const_Constraint_t,
    ) -> c_int;
    fn ppl_new_C_Polyhedron_from_space_dimension(
        new: *mut *mut Polyhedron,
        dimension: usize,
        is_empty: c_int,
    ) -> c_int;
    fn ppl_new_C_Polyhedron_from_C_Polyhedron(
        new: *mut *mut Polyhedron,
        from: *const Polyhedron,
    ) -> c_int;
    fn ppl_Polyhedron_add_constraints(to: *mut Polyhedron, more: *const Constraints) -> c_int;
    fn ppl_Polyhedron_add_space_dimensions_and_embed(to: *mut Polyhedron, more: usize) -> c_int;
    fn ppl_Polyhedron_remove_higher_space_dimensions(from: *mut Polyhedron, kept: usize) -> c_int;
    fn ppl_Polyhedron_is_empty(set: *const Polyhedron) -> c_int;
    fn ppl_Polyhedron_contains_integer_point(set: *const Polyhedron) -> c_int;
    fn ppl_Polyhedron_contains_Polyhedron(
        outer: *const Polyhedron,
        inner: *const Polyhedron,
    ) -> c_int;
    fn ppl_Polyhedron_poly_hull_assign(to: *mut Polyhedron, other: *const Polyhedron) -> c_int;
    fn ppl_Polyhedron_limited_H79_extrapolation_assign(
        larger: *mut Polyhedron,
        smaller: *const Polyhedron,
        thresholds: *const Constraints,
    ) -> c_int;
}

const EQUAL: ppl_enum_Constraint_Type = ppl_enum_Constraint_Type_PPL_CONSTRAINT_TYPE_EQUAL;
const AT_LEAST: ppl_enum_Constraint_Type =
    ppl_enum_Constraint_Type_PPL_CONSTRAINT_TYPE_GREATER_OR_EQUAL;

/// PPL counts its own work, as a weight. A step is taken for two to the power of this.
const WEIGHT_SCALE: c_uint = 6;

/// Makes calls under the lock. A failure other than a timeout is a misuse or a lack of memory.
fn locked(calls: impl FnOnce() -> c_int) -> c_int {
    static IS_INITIALISED: Mutex<bool> = Mutex::new(false);
    let mut is_initialised = IS_INITIALISED.lock().unwrap_or_else(PoisonError::into_inner);
    if !std::mem::replace(&mut *is_initialised, true) {
        // SAFETY: this runs once, before any other call. PPL sets the rounding of floats for
        // domains that we do not use, and Rust needs the default.
        let code = unsafe { ppl_initialize().min(ppl_restore_pre_PPL_rounding()) };
        assert!(code >= 0, "PPL did not start, with code {code}");
    }
    let code = calls();
    assert!(
        code >= 0 || code == ppl_enum_error_code_PPL_TIMEOUT_EXCEPTION,
        "PPL failed with code {code}"
    );
    code
}

/// One call of the library. Its pointers must be to live objects, or to places for its answers.
macro_rules! call {
    ($function:ident($($argument:expr),*)) => {
        // SAFETY: the lock is held, and each user passes pointers that it owns or borrows.
        locked(|| unsafe { $function($($argument),*) })
    };
    // It is abandoned if it needs more than is left of the budget, which is then emptied.
    ($function:ident($($argument:expr),*) within $budget:expr) => {{
        let steps = u32::try_from($budget.remaining()).unwrap_or(u32::MAX).max(1);
        // SAFETY: as above.
        let code = locked(|| unsafe {
            ppl_set_deterministic_timeout(steps.into(), WEIGHT_SCALE);
            let code = $function($($argument),*);
            ppl_reset_deterministic_timeout();
            code
        });
        if code < 0 { $budget.spend(u64::MAX).and(Err(Exhausted)) } else { Ok(code > 0) }
    }};
}

/// An object of the library, and the function that deletes it.
struct Owned<T>(*mut T, unsafe extern "C" fn(*const T) -> c_int);

/// Calls a constructor, whose first parameter is the place for the new object.
macro_rules! new {
    ($constructor:ident($($argument:expr),*), $delete:ident) => {{
        let mut object = ptr::null_mut();
        call!($constructor(&mut object $(, $argument)*));
        Owned(object, $delete)
    }};
}

impl<T> Drop for Owned<T> {
    fn drop(&mut self) {
        let Owned(object, delete) = *self;
        call!(delete(object));
    }
}

/// A coefficient, and the integer of GMP through which it is read and written.
struct Coefficient(Owned<ppl_Coefficient_tag>, gmp::mpz_t);

impl Coefficient {
    fn new() -> Coefficient {
        let (coefficient, mut integer) =
            (new!(ppl_new_Coefficient(), ppl_delete_Coefficient), MaybeUninit::uninit());
        // SAFETY: `mpz_init` fills the integer, which may then be moved.
        unsafe {
            gmp::mpz_init(integer.as_mut_ptr());
            Coefficient(coefficient, integer.assume_init())
        }
    }

    fn set(&mut self, value: &Int) {
        let integer = &raw mut self.1;
        // SAFETY: the integer is initialised, and the digits end in a zero.
        unsafe {
            match value.to_i64().and_then(|small| i32::try_from(small).ok()) {
                Some(small) => gmp::mpz_set_si(integer, small.into()),
                None => {
                    let digits = CString::new(value.to_string()).unwrap_or_default();
                    gmp::mpz_set_str(integer, digits.as_ptr(), 10);
                }
            }
        }
        call!(ppl_assign_Coefficient_from_mpz_t(self.0.0, integer.cast()));
    }

    fn get(&mut self) -> Int {
        let integer = &raw mut self.1;
        call!(ppl_Coefficient_to_mpz_t(self.0.0, integer.cast()));
        // SAFETY: the integer is initialised, and the buffer has room for a sign and the final zero.
        unsafe {
            if gmp::mpz_fits_sint_p(integer) != 0 {
                return i64::from(gmp::mpz_get_si(integer) as i32).into();
            }
            let mut buffer = vec![0; gmp::mpz_sizeinbase(integer, 10) + 2];
            let digits = CStr::from_ptr(gmp::mpz_get_str(buffer.as_mut_ptr(), 10, integer));
            BigInt::parse_bytes(digits.to_bytes(), 10).expect("GMP writes digits").into()
        }
    }
}

impl Drop for Coefficient {
    fn drop(&mut self) {
        // SAFETY: it was initialised, and is cleared once.
        unsafe { gmp::mpz_clear(&mut self.1) }
    }
}

/// Constraints in PPL's form.
pub struct ConstraintSystem {
    constraints: Owned<Constraints>,
    /// All variables are below this.
    dimension: usize,
}

impl ConstraintSystem {
    pub fn new(constraints: &[Constraint]) -> ConstraintSystem {
        let (system, mut number) =
            (new!(ppl_new_Constraint_System(), ppl_delete_Constraint_System), Coefficient::new());
        for Constraint { expr, is_equality } in constraints {
            let sum =
                new!(ppl_new_Linear_Expression_with_dimension(0), ppl_delete_Linear_Expression);
            for (var, coefficient) in expr.terms() {
                number.set(coefficient);
                call!(ppl_Linear_Expression_add_to_coefficient(sum.0, var.index(), number.0.0));
            }
            number.set(expr.constant());
            call!(ppl_Linear_Expression_add_to_inhomogeneous(sum.0, number.0.0));
            let relation = if *is_equality { EQUAL } else { AT_LEAST };
            let constraint = new!(ppl_new_Constraint(sum.0, relation), ppl_delete_Constraint);
            call!(ppl_Constraint_System_insert_Constraint(system.0, constraint.0));
        }
        let last = constraints.iter().filter_map(|c| c.expr.vars().last()).max();
        ConstraintSystem { constraints: system, dimension: last.map_or(0, |var| var.index() + 1) }
    }

    pub fn dimension(&self) -> usize {
        self.dimension
    }
}

/// A closed convex polyhedron over the rationals.
///
/// PPL works lazily, so a query may change how a shape is stored. A shape on which an operation ran
/// out of steps must only be dropped. Two operands must have the same dimension.
pub struct Shape {
    set: Owned<Polyhedron>,
    dimension: usize,
}

impl Shape {
    /// It has at least `dimension` variables.
    pub fn new(system: &ConstraintSystem, dimension: usize) -> Shape {
        let dimension = dimension.max(system.dimension);
        let set =
            new!(ppl_new_C_Polyhedron_from_space_dimension(dimension, 0), ppl_delete_Polyhedron);
        call!(ppl_Polyhedron_add_constraints(set.0, system.constraints.0));
        Shape { set, dimension }
    }

    pub fn dimension(&self) -> usize {
        self.dimension
    }

    /// A copy with free variables added, if it has fewer than `dimension`.
    pub fn embedded(&self, dimension: usize) -> Shape {
        let set = new!(ppl_new_C_Polyhedron_from_C_Polyhedron(self.set.0), ppl_delete_Polyhedron);
        if dimension > self.dimension {
            call!(ppl_Polyhedron_add_space_dimensions_and_embed(set.0, dimension - self.dimension));
        }
        Shape { set, dimension: dimension.max(self.dimension) }
    }

    /// Projects onto the first variables.
    pub fn projected(self, dimension: usize, budget: &Budget) -> Result<Shape, Exhausted> {
        call!(ppl_Polyhedron_remove_higher_space_dimensions(self.set.0, dimension) within budget)?;
        Shape { dimension, ..self }.minimized(budget)
    }

    pub fn hull(self, other: &Shape, budget: &Budget) -> Result<Shape, Exhausted> {
        call!(ppl_Polyhedron_poly_hull_assign(self.set.0, other.set.0) within budget)?;
        self.minimized(budget)
    }

    /// The standard widening from `smaller`, which it includes, with the thresholds that hold.
    pub fn widened(
        self,
        smaller: &Shape,
        thresholds: &ConstraintSystem,
        budget: &Budget,
    ) -> Result<Shape, Exhausted> {
        let (larger, thresholds) = (self.set.0, thresholds.constraints.0);
        call!(ppl_Polyhedron_limited_H79_extrapolation_assign(larger, smaller.set.0, thresholds) within budget)?;
        self.minimized(budget)
    }

    /// With both its constraints and its generators at hand, and none redundant.
    pub fn minimized(self, budget: &Budget) -> Result<Shape, Exhausted> {
        call!(ppl_Polyhedron_get_minimized_constraints(self.set.0, &mut ptr::null()) within budget)?;
        Ok(self)
    }

    pub fn includes(&self, other: &Shape, budget: &Budget) -> Result<bool, Exhausted> {
        call!(ppl_Polyhedron_contains_Polyhedron(self.set.0, other.set.0) within budget)
    }

    pub fn is_empty(&self, budget: &Budget) -> Result<bool, Exhausted> {
        call!(ppl_Polyhedron_is_empty(self.set.0) within budget)
    }

    /// By branch and bound, whose recursion only the budget limits.
    pub fn has_integer_point(&self, budget: &Budget) -> Result<bool, Exhausted> {
        call!(ppl_Polyhedron_contains_integer_point(self.set.0) within budget)
    }

    /// None is redundant. No budget applies, so it should be minimized.
    pub fn constraints(&self) -> Vec<Constraint> {
        let [next, end] = [(); 2].map(|()| {
            new!(
                ppl_new_Constraint_System_const_iterator(),
                ppl_delete_Constraint_System_const_iterator
            )
        });
        let (mut system, mut number, mut all) = (ptr::null(), Coefficient::new(), Vec::new());
        call!(ppl_Polyhedron_get_minimized_constraints(self.set.0, &mut system));
        call!(ppl_Constraint_System_begin(system, next.0));
        call!(ppl_Constraint_System_end(system, end.0));
        while call!(ppl_Constraint_System_const_iterator_equal_test(next.0, end.0)) == 0 {
            let (mut one, mut dimension) = (ptr::null(), 0);
            call!(ppl_Constraint_System_const_iterator_dereference(next.0, &mut one));
            call!(ppl_Constraint_space_dimension(one, &mut dimension));
            call!(ppl_Constraint_inhomogeneous_term(one, number.0.0));
            let mut expr = LinExpr::from(number.get());
            for at in 0..dimension {
                call!(ppl_Constraint_coefficient(one, at, number.0.0));
                expr.add_term(Var::at(at), number.get());
            }
            all.push(Constraint {
                expr,
                is_equality: call!(ppl_Constraint_type(one)) == EQUAL as c_int,
            });
            call!(ppl_Constraint_System_const_iterator_increment(next.0));
        }
        all
    }
}
