//! The conditions on the shape of the heap under which a proof with measures holds.

use bytebound_abstract::{Flow, Heap, Input, Measure, World};

use super::finding::{ANY_OBJECT, Assumption};

/// Whether a caller can meet them, as far as the initialisers in view show.
pub(super) fn can_be_met(world: &World, flow: &Flow, conditions: &[Assumption]) -> bool {
    conditions
        .iter()
        .filter_map(Assumption::acyclic_links)
        .all(|links| !flow.meets_knot(world, links))
}

/// What an exploration with these measures assumes of the heap, and of these of its inputs.
pub(super) fn shape_conditions<'f>(
    world: &World,
    heap: &Heap,
    flow: &Flow,
    inputs: impl Iterator<Item = &'f Input>,
) -> Vec<Assumption> {
    // Age settles a chain of wrappers that call each other. A structure that a loop walks is data, which
    // a deserialiser may have linked through final fields too.
    let is_acyclic = |measure: &Measure| flow.is_recursive() && measure.is_always_acyclic(world);
    let (mut conditions, mut roots) = (Vec::new(), Vec::new());
    for measure in
        heap.measures.iter().filter(|own| heap.all_acyclic && !heap.is_closed && !is_acyclic(own))
    {
        let links = measure.link_names(world);
        conditions.push(Assumption::Acyclic {
            root: ANY_OBJECT.to_owned(),
            links,
            along: measure.links(),
        });
    }
    for input in inputs.filter(|input| input.size.is_structure()) {
        let Some((sizing, root)) = input.name.trim_end_matches(')').split_once('(') else {
            continue;
        };
        let is_tree = sizing == "nodes";
        if let Some(trees) = &heap.trees {
            let (root, links) = (root.to_owned(), trees.link_names(world));
            conditions.extend(
                is_tree.then(|| Assumption::Tree { root: root.clone(), links: links.clone() }),
            );
            conditions.push(Assumption::Acyclic { root, links, along: trees.links() });
        }
        for measure in heap.measures.iter().filter(|measure| measure.needs_trees() == is_tree) {
            let (root, links) = (root.to_owned(), measure.link_names(world));
            conditions.extend(
                is_tree.then(|| Assumption::Tree { root: root.clone(), links: links.clone() }),
            );
            if !is_acyclic(measure) {
                conditions.push(Assumption::Acyclic { root, links, along: measure.links() });
            }
        }
        roots.extend(
            (!root.contains('.') && !roots.contains(&root.to_owned())).then(|| root.to_owned()),
        );
    }
    conditions.extend((heap.disjoint && roots.len() > 1).then_some(Assumption::Disjoint(roots)));
    conditions
}
