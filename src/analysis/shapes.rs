//! The conditions on the shape of the heap under which a proof with measures holds.

use bytebound_abstract::{Heap, Input, World};

use super::finding::{ANY_OBJECT, Assumption};

/// What an exploration with these measures assumes of the heap, and of these of its inputs.
pub(super) fn shape_conditions<'f>(
    world: &World,
    heap: &Heap,
    inputs: impl Iterator<Item = &'f Input>,
) -> Vec<Assumption> {
    let (mut conditions, mut roots) = (Vec::new(), Vec::new());
    for measure in
        heap.measures.iter().filter(|own| heap.all_acyclic && !own.is_always_acyclic(world))
    {
        let links = measure.link_names(world);
        conditions.push(Assumption::Acyclic { root: ANY_OBJECT.to_owned(), links });
    }
    for input in inputs.filter(|input| input.size.is_structure()) {
        let Some((sizing, root)) = input.name.trim_end_matches(')').split_once('(') else {
            continue;
        };
        let is_tree = sizing == "nodes";
        for measure in heap.measures.iter().filter(|measure| measure.needs_trees() == is_tree) {
            let (root, links) = (root.to_owned(), measure.link_names(world));
            conditions.extend(
                is_tree.then(|| Assumption::Tree { root: root.clone(), links: links.clone() }),
            );
            if !measure.is_always_acyclic(world) {
                conditions.push(Assumption::Acyclic { root, links });
            }
        }
        roots.extend(
            (!root.contains('.') && !roots.contains(&root.to_owned())).then(|| root.to_owned()),
        );
    }
    conditions.extend((heap.disjoint && roots.len() > 1).then_some(Assumption::Disjoint(roots)));
    conditions
}
