//! A verified precondition as a bound over the sizes of the arguments, and what that assumes.

use bytebound_frontend::Method;
use bytebound_polyhedra::Rational;

use crate::assertion::{Case, Term};
use crate::specification::Specification;

#[derive(Clone, Debug, PartialEq)]
pub struct Potential {
    pub constant: Rational,
    /// The tokens for each unit of a size, such as `depth(q.back)` or `nodes(t)`.
    pub rates: Vec<(String, Rational)>,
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
            let root = path_of(&paths, structure.from).filter(|_| structure.to == Term::Null)?;
            let links: Vec<String> =
                structure.layout.links.iter().map(|link| link.name.to_string()).collect();
            let measure = if links.len() == 1 { "depth" } else { "nodes" };
            rates.push((format!("{measure}({root})"), structure.rate.amount.constant.clone()));
            parts.push(root.clone());
            premises.push(match &links[..] {
                [link] => Premise::List { root, link: link.clone() },
                _ => Premise::Tree { root, links },
            });
        }
        premises.extend((parts.len() > 1).then_some(Premise::Disjoint(parts)));
        Some(Potential { constant: case.tokens.amount.constant.clone(), rates, premises })
    }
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
