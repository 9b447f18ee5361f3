//! Cases that small random systems do not reach.

use bytebound_polyhedra::{
    Budget, Constraint, Exhausted, Int, IntegerPoint, Polyhedron, Rational, Solver, Var,
    integer_point,
};

const X: Var = Var(0);
const Y: Var = Var(1);

fn polyhedron(constraints: &[Constraint]) -> Polyhedron {
    Polyhedron::new(constraints, &Budget::unlimited()).unwrap()
}

#[test]
fn printing_puts_positive_terms_first() {
    let names = ["i", "n"];
    assert_eq!((Y - X).display(&names), "n - i");
    assert_eq!((-X + 10).display(&names), "10 - i");
    assert_eq!(Constraint::gt(Y, X * 2).display(&names), "n >= 2*i + 1");
    assert_eq!(Constraint::lt(X, 10).display(&|var: Var| format!("x{}", var.0)), "x0 <= 9");
    assert_eq!(Rational::new(3, -6).to_string(), "-1/2");
}

#[test]
fn a_share_is_charged_to_its_budget() {
    let budget = Budget::new(100);
    assert_eq!(budget.capped(30, |share| share.spend(31)), Err(Exhausted));
    assert_eq!(budget.capped(500, |share| share.spend(20)), Ok(()));
    assert_eq!(budget.remaining(), 50);
}

#[test]
fn a_solver_outlives_an_exhausted_budget() {
    let system =
        [Constraint::ge(X + Y, 4), Constraint::le(X - Y, -2), Constraint::le(Y + X * 2, 9)];
    for steps in 0..80 {
        let mut solver = Solver::default();
        let _ = solver.add_all(&system, &Budget::new(steps));
        assert_eq!(solver.maximize(&X.into(), &Budget::unlimited()), Ok(Some(Rational::new(7, 3))));
    }
}

#[test]
fn parity_refutes_an_unbounded_system() {
    let system = [Constraint::eq(X, Y * 2), Constraint::eq(X, Var(2) * 4 + 1)];
    assert_eq!(integer_point(&system, &Budget::new(10_000)), IntegerPoint::Impossible);
}

#[test]
fn the_hull_of_wide_boxes_keeps_bounds_and_equalities() {
    for bits in [31, 63, 70] {
        let limit = Int::power_of_two(bits);
        let side = |at: i64| {
            let mut all = vec![Constraint::eq(X, at), Constraint::eq(Y, 2 * at)];
            for var in (2..30).map(Var) {
                all.extend([Constraint::ge(var, at), Constraint::lt(var, limit.clone())]);
            }
            polyhedron(&all)
        };
        let budget = &Budget::new(2_000_000);
        let hull = side(0).hull(&side(1), budget).unwrap();
        let claims = [
            Constraint::eq(Y, X * 2),
            Constraint::ge(Var(9), X),
            Constraint::lt(Var(9), limit.clone()),
        ];
        assert!(
            hull.includes(&side(0), budget).unwrap() && hull.includes(&side(1), budget).unwrap()
        );
        assert!(polyhedron(&claims).includes(&hull, budget).unwrap());
    }
}

#[test]
fn widening_stops_at_a_threshold() {
    let up_to = |n: i64| polyhedron(&[Constraint::ge(X, 0), Constraint::le(X, n)]);
    let thresholds = [Constraint::le(X, 1), Constraint::le(X, 100)];
    assert_eq!(up_to(1).widen(&up_to(2), &thresholds, &Budget::unlimited()), Ok(up_to(100)));
}
