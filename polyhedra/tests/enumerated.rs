//! Every operation is held against the integer points of a small box.

use bytebound_polyhedra::{
    Budget, Constraint, Domain, Int, IntegerPoint, Intervals, LinExpr, Polyhedron, Rational,
    Solver, Var, integer_point,
};
use proptest::prelude::*;

const RADIUS: i64 = 3;
type Point = [i64; 3];

fn expr() -> impl Strategy<Value = LinExpr> {
    let coefficient = || prop_oneof![Just(0i64), -1..=1i64, -3..=3i64];
    (coefficient(), coefficient(), coefficient(), -3..=6i64)
        .prop_map(|(a, b, c, d)| Var(0) * a + Var(1) * b + Var(2) * c + d)
}

fn constraint() -> impl Strategy<Value = Constraint> {
    (expr(), 0..8).prop_map(|(expr, kind)| Constraint { expr, is_equality: kind == 0 })
}

fn system() -> impl Strategy<Value = Vec<Constraint>> {
    prop::collection::vec(constraint(), 0..7)
}

fn boxed(mut system: Vec<Constraint>) -> Vec<Constraint> {
    for var in (0..3).map(Var) {
        system.extend([Constraint::le(var, RADIUS), Constraint::ge(var, -RADIUS)]);
    }
    system
}

fn holds(system: &[Constraint], point: &[i64]) -> bool {
    system.iter().all(|c| c.holds_at(|var| point[var.index()].into()))
}

fn points(system: &[Constraint]) -> Vec<Point> {
    let range = || -RADIUS..=RADIUS;
    let all = range().flat_map(|x| range().flat_map(move |y| range().map(move |z| [x, y, z])));
    all.filter(|point| holds(system, point)).collect()
}

fn value(expr: &LinExpr, point: &Point) -> i64 {
    expr.evaluate(|var| point[var.index()].into()).to_i64().unwrap()
}

fn rational_value(expr: &LinExpr, solver: &Solver) -> Rational {
    let terms = expr.terms().iter().map(|(var, k)| solver.value(*var) * k.clone().into());
    terms.fold(expr.constant().clone().into(), |sum, term| sum + term)
}

fn check_domain<D: Domain>(
    a: &[Constraint],
    b: &[Constraint],
    exprs: &[LinExpr],
    limits: &[Constraint],
) {
    let budget = &Budget::unlimited();
    let [left, right] = [a, b].map(|system| D::image(system, exprs, budget).unwrap());
    let join = left.join(&right, budget).unwrap();
    let wide = left.widen(&join, limits, budget).unwrap();
    for (system, image) in [(a, &left), (b, &right)] {
        for point in points(system) {
            let mapped: Vec<_> = exprs.iter().map(|expr| value(expr, &point)).collect();
            assert!([image, &join, &wide].iter().all(|set| holds(set.constraints(), &mapped)));
        }
    }
    if left.includes(&right, budget).unwrap() {
        assert!(points(right.constraints()).iter().all(|point| holds(left.constraints(), point)));
    }
    assert!(left.includes(&left, budget).unwrap() && left.includes(&D::bottom(), budget).unwrap());
    assert_eq!(left.join(&D::bottom(), budget).unwrap().is_empty(), left.is_empty());
}

fn meet_of(a: &Polyhedron, b: &Polyhedron) -> Polyhedron {
    Polyhedron::new(&[a.constraints(), b.constraints()].concat(), &Budget::unlimited()).unwrap()
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 1500, failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn the_optimum_is_attained_and_cannot_be_passed(system in system(), objective in expr()) {
        let budget = &Budget::unlimited();
        let Some(mut solver) = Solver::new(&system, budget).unwrap() else {
            prop_assert!(points(&system).is_empty());
            return Ok(());
        };
        let greatest = solver.maximize(&objective, budget).unwrap();
        for c in &system {
            let sign = rational_value(&c.expr, &solver).signum();
            prop_assert!(sign == 0 || (sign > 0 && !c.is_equality));
        }
        let beyond = match &greatest {
            Some(greatest) => {
                prop_assert_eq!(greatest, &rational_value(&objective, &solver));
                prop_assert!(points(&system).iter().all(|p| *greatest >= value(&objective, p).into()));
                greatest + &Rational::new(1, 1000)
            }
            None => 1_000_000.into(),
        };
        let passed = Constraint::ge(objective * beyond.denominator().clone(), beyond.numerator().clone());
        prop_assert_eq!(solver.add(&passed, budget).unwrap(), greatest.is_none());
    }

    #[test]
    fn entailment_is_the_rounded_optimum(system in system(), expr in expr()) {
        let budget = &Budget::unlimited();
        let Some(mut solver) = Solver::new(&system, budget).unwrap() else { return Ok(()) };
        let claim = Constraint::ge(expr, 0).tightened();
        let entailed = solver.entails(&claim, budget).unwrap();
        let least = solver.minimize(&claim.expr, budget).unwrap();
        prop_assert_eq!(entailed, least.is_some_and(|least| least.ceil() >= Int::ZERO));
    }

    #[test]
    fn integer_search_decides_bounded_systems(system in system().prop_map(boxed)) {
        match integer_point(&system, &Budget::unlimited()) {
            IntegerPoint::Found(point) => prop_assert!(system.iter().all(|c| c.holds_at(|var| point[&var].clone()))),
            answer => prop_assert!(answer == IntegerPoint::Impossible && points(&system).is_empty()),
        }
    }

    #[test]
    fn the_minimal_form_has_the_same_points_and_no_redundancy(system in system()) {
        let budget = &Budget::unlimited();
        let minimal = Polyhedron::new(&system, budget).unwrap().into_constraints();
        prop_assert_eq!(points(&minimal), points(&system));
        for at in 0..minimal.len() {
            let mut others = minimal.clone();
            let claim = others.remove(at);
            let least = Solver::new(&others, budget).unwrap().unwrap().minimize(&claim.expr, budget).unwrap();
            prop_assert!(least.is_none_or(|least| least.signum() < 0));
        }
    }

    #[test]
    fn domains_keep_every_point(a in system(), b in system(), exprs in [expr(), expr(), expr()], limits in system()) {
        check_domain::<Polyhedron>(&a, &b, &exprs, &limits);
        check_domain::<Intervals>(&a, &b, &exprs, &limits);
    }

    #[test]
    fn projection_and_hull_lose_no_bound(a in system(), b in system(), objective in expr()) {
        let budget = &Budget::unlimited();
        let [a, b] = [a, b].map(|system| Polyhedron::new(&system, budget).unwrap());
        let objective = objective.substitute(|var| if var.0 == 2 { LinExpr::from(0) } else { var.into() });
        let greatest = |p: &Polyhedron| {
            let solver = Solver::new(p.constraints(), budget).unwrap();
            solver.map(|mut s| s.maximize(&objective, budget).unwrap().unwrap_or(i64::MAX.into()))
        };
        let shadow = Polyhedron::projection(a.constraints().to_vec(), |var| var.0 < 2, budget).unwrap();
        prop_assert!(greatest(&shadow) <= greatest(&a));
        prop_assert!(points(a.constraints()).iter().all(|p| holds(shadow.constraints(), &p[..2])));
        let hull = a.hull(&b, budget).unwrap();
        let is_small = |c: &Constraint| c.expr.terms().iter().all(|(_, k)| k.abs() <= Int::ONE);
        if a.constraints().iter().chain(b.constraints()).all(is_small) {
            prop_assert!(greatest(&hull) <= greatest(&a).max(greatest(&b)));
        }
    }

    #[test]
    fn lattice_laws_hold_of_the_points(a in system(), b in system()) {
        let budget = &Budget::unlimited();
        let [a, b] = [a, b].map(|system| Polyhedron::new(&system, budget).unwrap());
        let of = |p: Polyhedron| points(p.constraints());
        let (meet, hull) = (meet_of(&a, &b), a.hull(&b, budget).unwrap());
        prop_assert_eq!(of(meet.clone()), points(&[a.constraints(), b.constraints()].concat()));
        prop_assert_eq!(of(meet_of(&a, &hull)), of(a.clone()));
        prop_assert_eq!(of(meet_of(&b, &hull)), of(b.clone()));
        prop_assert_eq!(&a.hull(&a, budget).unwrap(), &a);
        prop_assert_eq!(a.hull(&Polyhedron::top(), budget).unwrap(), Polyhedron::top());
    }
}
