//! What the analysis must find, and must not, in small programs.

use bytebound_clauses::{Program, Relations};
use bytebound_fixpoint::{
    Invariants, Options, Precision, analyse, cost_relations, transitions, unproved_checks,
};
use bytebound_polyhedra::{Budget, Constraint, Polyhedron};

const TIMES: &str = "
    operation times(<x, y>, <z>) <- {x = 0, z = 0}.
    times(<x, y>, <z>) <- {y = 0, z = 0}.
    times(<x, y>, <z>) <- {x = 1, z = y}.
    times(<x, y>, <z>) <- {y = 1, z = x}.
    times(<x, y>, <z>) <- {x = -1, z = -y}.
    times(<x, y>, <z>) <- {y = -1, z = -x}.
    times(<x, y>, <z>) <- {x >= 2, y >= 2, z >= 2*x, z >= 2*y}.
    times(<x, y>, <z>) <- {x <= -2, y >= 2, z <= 2*x, z <= -2*y}.
    times(<x, y>, <z>) <- {x >= 2, y <= -2, z <= -2*x, z <= 2*y}.
    times(<x, y>, <z>) <- {x <= -2, y <= -2, z >= -2*x, z >= -2*y}.";

const LOGARITHM: &str = "
    m(<x, b>, <r>) <- {b <= 1, r = 0}.
    m(<x, b>, <r>) <- {b > 1}, w(<x, b, 1, 0>, <y, z>), {r = z}.
    loop w(<x, b, y, z>, <y2, z2>) <- {y >= x, y2 = y, z2 = z}.
    w(<x, b, y, z>, <y2, z2>) <- {y < x}, times(<y, b>, <y1>), w(<x, b, y1, z + 1>, <y2, z2>).";

const NEST: &str = "
    m(<nat n>, <r>) <- outer(<0, n, 0>, <r>).
    loop outer(<i, n, s>, <r>) <- {i >= n, r = s}.
    outer(<i, n, s>, <r>) <- {i < n}, inner(<0, i, s>, <t>), outer(<i + 1, n, t>, <r>).
    loop inner(<j, i, s>, <r>) <- {j >= i, r = s}.
    inner(<j, i, s>, <r>) <- {j < i}, inner(<j + 1, i, s + 1>, <r>).";

struct Analysis {
    program: Program,
    options: Options,
    tables: Invariants,
}

fn analysis(text: &str) -> Analysis {
    let program: Program = format!("{text}{TIMES}").parse().unwrap();
    let options = Options { entry_post: true, ..Options::default() };
    let tables = analyse(&program, &options, &Budget::new(2_000_000));
    assert_eq!(tables.precision(), Precision::Polyhedra);
    Analysis { program, options, tables }
}

/// Reads `claims` over the variables `names`.
fn claims(names: &str, claims: &str) -> Vec<Constraint> {
    let relations: Relations = format!("p({names}) where {{{claims}}}.").parse().unwrap();
    relations.locations[0].invariant.clone()
}

fn entails(facts: &[Constraint], claims: &[Constraint]) -> bool {
    let facts = Polyhedron::unreduced(facts.to_vec());
    claims.iter().all(|claim| facts.entails(claim, &Budget::unlimited()).unwrap())
}

impl Analysis {
    /// Requires `pre` of the procedure's PRE, and `post` of every case of its POST.
    fn expect(&self, name: &str, pre: &str, post: &str) -> &Analysis {
        let id = self.program.ids().find(|id| self.program[*id].name == name).unwrap();
        let names = self.program.variable_names(id, self.program[id].arity()).join(", ");
        let tables = self.tables.display(&self.program);
        assert!(entails(self.tables.pre(id).constraints(), &claims(&names, pre)), "{tables}");
        let cases = self.tables.post(id).unwrap();
        assert!(!cases.is_empty() && !self.tables.pre(id).is_empty(), "{tables}");
        assert!(
            cases.iter().all(|case| entails(case.constraints(), &claims(&names, post))),
            "{tables}"
        );
        self
    }

    fn transitions(&self) -> Relations {
        transitions(&self.program, &self.tables, &self.options, &Budget::unlimited())
    }

    fn unproved(&self) -> Vec<u32> {
        let unproved = unproved_checks(&self.program, &self.tables, &Budget::unlimited());
        unproved.iter().map(|id| id.0).collect()
    }
}

#[test]
fn the_logarithm_of_the_paper_doubles() {
    let analysis = analysis(LOGARITHM);
    analysis.expect("w", "z >= 0, y >= 1, b >= 2", "out0 >= x, out1 >= z");
    let equations = analysis.transitions().equations;
    let turns: Vec<_> = equations.iter().filter(|e| e.source == e.calls[0].location).collect();
    assert_eq!(turns.len(), 2);
    for turn in turns {
        let doubled = Constraint::ge(&turn.calls[0].args[2], bytebound_polyhedra::Var(2) * 2);
        assert!(entails(&turn.guard, &[doubled]));
    }
}

#[test]
fn nested_loops_keep_their_bounds() {
    analysis(NEST).expect("outer", "0 <= i <= n, s >= 0", "out0 >= s").expect(
        "inner",
        "0 <= j <= i",
        "out0 = s + i - j",
    );
    analysis(
        "m(n) <- {n > 0}, a(0, n).
         loop a(i, n) <- {i < n}, b(i, i, n).  a(i, n) <- {i >= n}.
         loop b(i, j, n) <- {j < n}, b(i, j + 1, n).  b(i, j, n) <- {j >= n}, a(i + 1, n).",
    )
    .expect("a", "0 <= i <= n", "")
    .expect("b", "0 <= i <= j <= n, i < n", "");
}

#[test]
fn narrowing_finds_the_bound_of_a_stride() {
    analysis("m() <- w(0). loop w(i) <- {i < 100}, w(i + 7). w(i) <- {i >= 100}.").expect(
        "w",
        "0 <= i <= 106",
        "",
    );
}

#[test]
fn nested_recursion_gets_its_results() {
    analysis(
        "m(<x>, <r>) <- {x <= 101}, f(<x>, <r>).
         method f(<x>, <r>) <- {x > 100, r = x - 10}.
         f(<x>, <r>) <- {x <= 100}, f(<x + 11>, <t>), f(<t>, <r>).",
    )
    .expect("m", "", "out0 = 91");
    analysis(
        "main(<nat m, nat n>, <r>) <- a(<m, n>, <r>).
         method a(<m, n>, <r>) <- {m = 0, r = n + 1}.
         a(<m, n>, <r>) <- {m > 0, n = 0}, a(<m - 1, 1>, <r>).
         a(<m, n>, <r>) <- {m > 0, n > 0}, a(<m, n - 1>, <t>), a(<m - 1, t>, <r>).",
    )
    .expect("a", "m >= 0, n >= 0", "out0 > n");
}

#[test]
fn a_flag_keeps_the_exits_of_a_loop_apart() {
    analysis(
        "m(<nat n>, <r>) <- w(<0, n>, <thrown, r>), {thrown = 0}.
         loop w(<i, n>, <e, r>) <- {i >= n, e = 0, r = i}.
         w(<i, n>, <e, r>) <- {i < n, e = 1}.
         w(<i, n>, <e, r>) <- {i < n}, w(<i + 1, n>, <e, r>).",
    )
    .expect("m", "", "out0 = n");
}

#[test]
fn checks_use_earlier_steps_only() {
    let analysis = analysis(
        "m(n, k) <- hint {n <= 127}, check 1 {n <= 127}, check 2 {k <= 5}, {k <= 5}, w(0, n).
         m(n, k) <- {-9 <= k <= 9}, check 3 (k) * (k) in [-128, 127], check 4 (k) * (k + 9) in [-128, 127].
         m(n, k) <- {k > 0, n > 0}, times(<k, n>, <p>), check 5 {p >= n}, check 6 {p > n}.
         m(n, k) <- product s = (k) * (k), {s <= 127}, check 7 {k <= 11}, check 8 {k <= 10}.
         loop w(i, n) <- hint {n <= 127}, {i < n}, check 9 {0 <= i + 1 <= 127}, check 10 {i + 2 <= 127}, w(i + 1, n).",
    );
    assert_eq!(analysis.unproved(), [2, 4, 6, 8, 10]);
}

#[test]
fn a_call_that_never_returns_is_still_a_transition() {
    let analysis =
        analysis("m(x) <- spin(x), {x > 0}, done(). loop spin(x) <- spin(x + 1). done() <- {}.");
    let text = analysis.transitions().to_string();
    assert!(
        text.contains("m(x) <- spin(x).") && text.contains("spin(x) <- spin(x + 1)."),
        "{text}"
    );
    assert!(text.contains("done() where {0 >= 1}."), "{text}");
}

#[test]
fn cost_relations_pass_results_on() {
    let Analysis { program, options, tables } = analysis(
        "m(<n>, <r>) <- spend 1, next(<n>, <t>), spend 2, spend summary 0(t), next(<t>, <r>).
         method next(<x>, <r>) <- {r = x + 1}, spend 4.",
    );
    let text = cost_relations(&program, &tables, &options, &Budget::unlimited()).to_string();
    assert!(
        text.contains("m(n) <- spend summary 0(n + 1), spend 3, next(n), next(n + 1)."),
        "{text}"
    );
    assert!(text.contains("next(x) <- spend 4."), "{text}");
}

#[test]
fn a_small_budget_gives_a_coarser_domain() {
    let program: Program = NEST.parse().unwrap();
    let budgets = (0..80).map(|step| Budget::new(step * step * 30));
    let mut seen: Vec<_> =
        budgets.map(|b| analyse(&program, &Options::default(), &b).precision()).collect();
    seen.dedup();
    assert_eq!(seen, [Precision::Nothing, Precision::Intervals, Precision::Polyhedra]);
}
