//! Moves the charges that depend on no size to the head of the loop around them.
//!
//! Real code calls many methods whose cost is a symbol. Left in place, these keep paths from being
//! merged, and the paths multiply. A block runs at most once for each time that the head of its
//! innermost loop, or else the entry of its routine, is reached. So paying there for the dearest
//! path of each block is sound, and costs only a constant factor in those symbols.

use std::collections::BTreeMap;

use bytebound_clauses::Role;

use super::context::ContextId;
use crate::flow::{Block, Item, Priced};

/// `regions` has the innermost loop or routine of each block.
pub(super) fn pool(blocks: &mut [Block], regions: &[ContextId], costs: &mut Vec<Priced>) {
    let mut pools: BTreeMap<ContextId, BTreeMap<usize, u64>> = BTreeMap::new();
    for (block, region) in blocks.iter_mut().zip(regions) {
        let mut dearest: BTreeMap<usize, u64> = BTreeMap::new();
        for path in &mut block.paths {
            let mut counts: BTreeMap<usize, u64> = BTreeMap::new();
            path.items.retain(|item| match item {
                Item::Spend { cost, sizes, .. } if sizes.is_empty() => {
                    *counts.entry(*cost).or_default() += 1;
                    false
                }
                _ => true,
            });
            for (cost, count) in counts {
                let most = dearest.entry(cost).or_default();
                *most = count.max(*most);
            }
        }
        for (cost, count) in dearest {
            *pools.entry(*region).or_default().entry(cost).or_default() += count;
        }
    }
    for (region, pool) in pools {
        let spend = Item::Spend { cost: costs.len(), sizes: Vec::new(), frames: 0 };
        costs.push(Priced::Sum(pool.into_iter().collect()));
        let own = blocks.iter_mut().zip(regions).filter(|(_, own)| **own == region);
        for (head, _) in own.filter(|(block, _)| block.role != Role::Block) {
            head.paths.iter_mut().for_each(|path| path.items.insert(0, spend.clone()));
        }
    }
}
