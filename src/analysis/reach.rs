//! The methods that the selected ones may call, as far as the classpath is followed.
//!
//! By declared types, one call into a large classpath soon leads to nearly all of it. So the inputs
//! are always followed, and the classpath nearest first, up to a number of methods that grows with the
//! inputs. A method beyond that gets no proof and may write anything, so no answer rests on it.
//!
//! A caller needs a proof of all its callees, and the more it has the less likely that is. So a call
//! counts as longer the more callees its caller has, and plain chains of helpers are followed deepest.

use std::collections::{BTreeMap, BTreeSet};
use std::hash::Hash;

use bytebound_abstract::{World, callees};
use bytebound_frontend::{Classes, MethodId};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

/// The methods of the classpath that are followed, besides one for every two methods of the inputs.
const LIBRARY_METHODS: usize = 10_000;

pub(super) struct Reach<M = MethodId> {
    /// Sorted. A method that is too far has none.
    pub callees: FxHashMap<M, Vec<M>>,
    pub too_far: FxHashSet<M>,
}

impl Reach {
    pub(super) fn from(world: &World, roots: BTreeSet<MethodId>) -> Reach {
        let classes = world.classes;
        let is_library = |method: MethodId| {
            let owner = classes.owner(method);
            !classes.is_input(owner) && !classes.is_borrowed(owner)
        };
        let find = |methods: &[MethodId]| {
            methods.par_iter().map(|id| Vec::from_iter(callees(world, *id))).collect()
        };
        Reach::within(room_for(classes), roots, is_library, find)
    }
}

impl<M: Copy + Ord + Hash> Reach<M> {
    /// Follows up to `room` library methods. `find` gives the callees of each of some methods.
    fn within(
        mut room: usize,
        roots: BTreeSet<M>,
        is_library: impl Fn(M) -> bool,
        find: impl Fn(&[M]) -> Vec<Vec<M>>,
    ) -> Reach<M> {
        let mut reach = Reach { callees: FxHashMap::default(), too_far: FxHashSet::default() };
        let mut by_distance = BTreeMap::from([(0, roots)]);
        while let Some((distance, methods)) = by_distance.pop_first() {
            let mut level = Vec::new();
            for method in methods {
                if reach.callees.contains_key(&method) {
                    continue;
                }
                reach.callees.insert(method, Vec::new());
                match room.checked_sub(is_library(method).into()) {
                    Some(left) => {
                        room = left;
                        level.push(method);
                    }
                    None => _ = reach.too_far.insert(method),
                }
            }
            for (method, callees) in level.iter().zip(find(&level)) {
                let further = distance + (1 + callees.len()).ilog2();
                for callee in callees.iter().filter(|own| !reach.callees.contains_key(own)) {
                    let distance = if is_library(*callee) { further } else { 0 };
                    by_distance.entry(distance).or_default().insert(*callee);
                }
                reach.callees.insert(*method, callees);
            }
        }
        reach
    }
}

fn room_for(classes: &Classes) -> usize {
    let inputs = classes.class_ids().filter(|class| classes.is_input(*class));
    LIBRARY_METHODS + inputs.map(|class| classes.methods_of(class).len()).sum::<usize>() / 2
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The input 0 calls a chain of three helpers, and 20, which has seven callees. 21 calls the input 1.
    fn too_far(room: usize) -> Vec<u32> {
        let callees = |method: &u32| match method {
            0 => vec![10, 20],
            10 | 11 => vec![method + 1],
            20 => (21..28).collect(),
            21 => vec![1],
            _ => Vec::new(),
        };
        let find = |methods: &[u32]| methods.iter().map(callees).collect();
        let reach = Reach::within(room, BTreeSet::from([0]), |method| method >= 10, find);
        assert!(reach.callees.values().flatten().all(|callee| reach.callees.contains_key(callee)));
        Vec::from_iter(BTreeSet::from_iter(reach.too_far))
    }

    #[test]
    fn a_chain_comes_before_many_callees_and_inputs_take_no_room() {
        assert_eq!(too_far(11), [0; 0]);
        assert_eq!(too_far(5), [22, 23, 24, 25, 26, 27]);
        assert_eq!(too_far(4), [21, 22, 23, 24, 25, 26, 27]);
        assert_eq!(too_far(0), [10, 20]);
    }
}
