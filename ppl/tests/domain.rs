//! PPL behind the domain trait, on examples whose answers are known.

use bytebound_polyhedra::{Budget, Constraint, Domain, Int, LinExpr, Var};
use bytebound_ppl::Ppl;

const X: Var = Var(0);
const Y: Var = Var(1);

fn set(constraints: &[Constraint]) -> Ppl {
    Ppl::image(constraints, &[X.into(), Y.into()], &Budget::unlimited()).unwrap()
}

fn point(x: i64, y: i64) -> Ppl {
    set(&[Constraint::eq(X, x), Constraint::eq(Y, y)])
}

fn assert_same(found: &Ppl, expected: &[Constraint]) {
    let (read_back, expected) = (set(found.constraints()), set(expected));
    let includes = |a: &Ppl, b| a.includes(b, &Budget::unlimited()).unwrap();
    assert!(
        includes(&read_back, &expected) && includes(&expected, &read_back),
        "{:?}",
        found.constraints()
    );
}

#[test]
fn an_image_keeps_numbers_of_any_size() {
    let (far, huge) = (Var(1000), Int::power_of_two(90));
    let range = [Constraint::ge(far, -&huge), Constraint::le(far, 1 << 40)];
    let image = Ppl::image(&range, &[far + 1], &Budget::unlimited()).unwrap();
    assert_eq!(
        image.constraints(),
        [Constraint::le(X, (1 << 40) + 1), Constraint::ge(X - 1, -&huge)]
    );
}

#[test]
fn empty_sets_have_one_false_constraint() {
    assert!(set(&[Constraint::gt(X, Y), Constraint::gt(Y, X)]).is_empty());
    assert!(set(&[Constraint::eq(X * 2, Y * 2 + 1)]).is_empty());
    assert!(!set(&[]).is_empty() && set(&[]).constraints().is_empty());
}

#[test]
fn sets_of_any_dimension_are_joined_and_compared() {
    let budget = Budget::unlimited();
    let top = Ppl::image(&[], &[], &budget).unwrap();
    let segment =
        Ppl::bottom().join(&point(0, 0), &budget).unwrap().join(&point(1, 2), &budget).unwrap();
    assert_same(&segment, &[Constraint::eq(Y, X * 2), Constraint::ge(X, 0), Constraint::le(X, 1)]);
    assert_eq!(
        (top.includes(&segment, &budget), segment.includes(&top, &budget)),
        (Ok(true), Ok(false))
    );
}

#[test]
fn widening_keeps_the_thresholds_that_hold() {
    let up_to = |end| set(&[Constraint::eq(X, Y), Constraint::ge(X, 0), Constraint::le(X, end)]);
    let thresholds = [Constraint::le(X, 1), Constraint::le(Y, 9)];
    let widened = up_to(1).widen(&up_to(2), &thresholds, &Budget::unlimited()).unwrap();
    assert_same(&widened, up_to(9).constraints());
}

#[test]
fn a_cube_with_too_many_vertices_runs_out_of_steps_and_harms_nothing() {
    let sides: Vec<_> =
        (0..40).flat_map(|at| [Constraint::ge(Var(at), 0), Constraint::le(Var(at), 1)]).collect();
    let budget = Budget::new(1_000_000);
    assert!(Ppl::image(&sides, &[LinExpr::from(X)], &budget).is_err());
    assert_eq!(budget.remaining(), 0);
    assert_eq!(point(1, 2).constraints().len(), 2);
}

#[test]
fn threads_may_use_it_at_once_and_floats_round_as_before() {
    std::thread::scope(|scope| {
        for y in 0..4 {
            scope.spawn(move || {
                for x in 1..200 {
                    let hull = point(0, y).join(&point(x, y), &Budget::unlimited()).unwrap();
                    assert_same(
                        &hull,
                        &[Constraint::eq(Y, y), Constraint::ge(X, 0), Constraint::le(X, x)],
                    );
                    assert_eq!(std::hint::black_box(1.0) + 1e-20, 1.0_f64);
                }
            });
        }
    });
}
