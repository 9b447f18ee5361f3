//! A verified precondition as a bound over the sizes of the arguments, and what that assumes.

use bytebound_frontend::Method;
use bytebound_polyhedra::Rational;

use crate::amount::Amount;
use crate::assertion::{Case, Measure, Size, Term, Written};
use crate::specification::Specification;

#[derive(Clone, Debug, PartialEq)]
pub struct Potential {
    pub constant: Rational,
    /// The tokens for each unit of a product of sizes, such as `depth(q.back)` or `nodes(t) - 1`.
    /// A negative size counts as 0.
    pub rates: Vec<(Vec<String>, Rational)>,
    /// Together they imply the precondition.
    pub premises: Vec<Premise>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Premise {
    /// One comparison over sizes.
    Holds(String),
    List {
        root: String,
        link: String,
    },
    Tree {
        root: String,
        links: Vec<String>,
    },
    Disjoint(Vec<String>),
}

impl Potential {
    /// None unless the precondition is one case of whole structures, each at a path of fields from
    /// an argument. Its amounts are solved.
    pub(crate) fn of(specification: &Specification, method: &Method) -> Option<Potential> {
        let ([case], scope) = (&specification.requires.cases[..], &specification.scope) else {
            return None;
        };
        let mut paths = vec![None; scope.slots.len()];
        for (path, slot) in paths.iter_mut().zip(&scope.slots[..scope.arguments]) {
            *path = Some(slot.name.clone());
        }
        let is_constructor = &*method.reference.name == "<init>";
        let mut premises = Vec::new();
        let mut is_null = |path: String, null: bool| {
            let premise =
                Premise::Holds(format!("depth({path}) {}", if null { "<= 0" } else { ">= 1" }));
            if (null || path != "this") && !premises.contains(&premise) {
                premises.push(premise);
            }
        };
        for cell in &case.cells {
            let object = path_of(&paths, cell.object)?;
            let path = format!("{object}.{}", cell.field.name);
            match cell.value {
                Term::Null | Term::Number(0) if is_constructor && object == "this" => {}
                Term::Null => is_null(path, true),
                Term::Slot(slot) if paths[slot].is_none() => paths[slot] = Some(path),
                _ => return None,
            }
            is_null(object, false);
        }
        for fact in &case.facts {
            let ((term, Term::Null) | (Term::Null, term)) = (fact.left, fact.right) else {
                return None;
            };
            is_null(path_of(&paths, term)?, fact.equal);
        }
        let (mut rates, mut parts) = (Vec::new(), rival_objects(case, &paths)?);
        for structure in &case.structures {
            let root = path_of(&paths, structure.from)
                .filter(|_| structure.to == Term::Null && structure.back.is_none())?;
            let links: Vec<String> =
                structure.layout.links.iter().map(|link| link.name.to_string()).collect();
            let measure = if links.len() == 1 { "depth" } else { "nodes" };
            let (mut nodes, mut orders) = (Vec::new(), Rational::ONE);
            for (taken, rate) in (0..).zip(&structure.rates) {
                let less = if taken == 0 { String::new() } else { format!(" - {taken}") };
                nodes.push(format!("{measure}({root}){less}"));
                orders = orders * Rational::from(taken + 1);
                for (sizes, rate) in terms(rate, &paths)? {
                    rates.push(([&nodes[..], &sizes].concat(), rate / orders.clone()));
                }
            }
            parts.push(root.clone());
            premises.push(match &links[..] {
                [link] => Premise::List { root, link: link.clone() },
                _ => Premise::Tree { root, links },
            });
        }
        premises.extend((parts.len() > 1).then_some(Premise::Disjoint(parts)));
        let mut constant = Rational::ZERO;
        for (sizes, rate) in terms(&case.tokens, &paths)? {
            match sizes.is_empty() {
                true => constant = constant + rate,
                false => rates.push((sizes, rate)),
            }
        }
        Some(Potential { constant, rates, premises })
    }
}

fn terms(written: &Written, paths: &[Option<String>]) -> Option<Vec<(Vec<String>, Rational)>> {
    let formula = |size: &Size| {
        size.parts.iter().try_fold(size.constant.to_string(), |sum, (factor, measure)| {
            let (path, sign) =
                (path_of(paths, measure.term())?, if *factor < 0 { '-' } else { '+' });
            let name = if let Measure::Length(_) = measure { format!("len({path})") } else { path };
            Some(format!("{sum} {sign} {}*{name}", factor.unsigned_abs()))
        })
    };
    let term = |(sizes, amount): &(Vec<Size>, Amount)| {
        Some((sizes.iter().map(formula).collect::<Option<_>>()?, amount.constant.clone()))
    };
    written.terms.iter().map(term).collect()
}

fn path_of(paths: &[Option<String>], term: Term) -> Option<String> {
    if let Term::Slot(slot) = term { paths[slot].clone() } else { None }
}

/// The objects with a cell that another part of the precondition could also claim.
fn rival_objects(case: &Case, paths: &[Option<String>]) -> Option<Vec<String>> {
    let mut objects = Vec::new();
    for cell in &case.cells {
        let has_rival = case.structures.iter().any(|s| s.layout.fields.contains(&cell.field))
            || case
                .cells
                .iter()
                .any(|other| other.field == cell.field && other.object != cell.object);
        let object = format!("the object {}", path_of(paths, cell.object)?);
        if has_rival && !objects.contains(&object) {
            objects.push(object);
        }
    }
    Some(objects)
}
