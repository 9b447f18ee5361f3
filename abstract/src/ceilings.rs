//! A flow graph with its ceilings: limits on values by sizes that the method cannot read itself.
//!
//! Each ceiling becomes a fact over a new input. An input for elements is a size on entry. One for
//! results, or for a product, a power or a root, is the greatest such value in the whole run. So it
//! exists only once the run is known to end, and may serve a bound but no proof of termination.

use std::collections::BTreeMap;

use bytebound_frontend::rules::BinaryOp;
use bytebound_polyhedra::{Constraint, LinExpr, Var};

use crate::flow::{
    Arithmetic, Ceiling, Flow, Input, Item, Operation, Path, Probe, Term, input_var,
};
use crate::lower::{Lowering, Slice, select};
use crate::range::Range;
use crate::size::Size;
use crate::slot::Slot;
use crate::world::World;

/// Which ceilings to state, besides those on elements.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Ceilings {
    pub non_linear: bool,
    pub results: bool,
}

/// An operation whose greatest magnitude is an input.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum NonLinear {
    Product,
    /// The first operand, shifted left by the second.
    Shift,
    /// Of the first operand.
    Root,
}

pub struct Capped {
    pub flow: Flow,
    /// The inputs that stand for an operation. The [`Probe::Operands`] of each has its two operands,
    /// and then the inputs in `probed`.
    pub operations: BTreeMap<usize, NonLinear>,
    pub probed: Vec<usize>,
}

/// More than this many products in one graph are left as they are.
const MOST_OPERATIONS: usize = 6;
/// The limit of a type up to this says as much as a ceiling would.
const SMALL_RANGE: i64 = 255;
/// A ceiling can bring another value into the slice, which has its own.
const ROUNDS: usize = 3;

/// None if no value in the slice has a ceiling of these sorts.
pub fn capped(world: &World, flow: &Flow, lowering: &Lowering, sorts: Ceilings) -> Option<Capped> {
    let may_have = |path: &Path| {
        !path.ceilings.is_empty()
            || sorts.non_linear && path.items.iter().any(|item| non_linear(item).is_some())
    };
    let mut paths = flow.blocks.iter().flat_map(|block| &block.paths);
    (!world.is_whole_program() && paths.any(may_have)).then_some(())?;
    let (_, mut kept) = Slice::of(flow, lowering);
    let is_capped = |(path, kept): (&Path, &Vec<bool>)| {
        select(&path.items, kept).any(|item| match item {
            Item::Unknown(var, _) => path.ceilings.iter().any(|own| own.0 == *var),
            _ => sorts.non_linear && non_linear(item).is_some(),
        })
    };
    flow.blocks
        .iter()
        .zip(&kept)
        .flat_map(|(block, kept)| block.paths.iter().zip(kept))
        .any(is_capped)
        .then_some(())?;
    let all = Capped { flow: flow.clone(), operations: BTreeMap::new(), probed: Vec::new() };
    let mut capper = Capper { world, all, sorts, stated: 0 };
    for _ in 0..ROUNDS {
        let before = capper.stated;
        let mut blocks = std::mem::take(&mut capper.all.flow.blocks);
        for (block, kept) in blocks.iter_mut().zip(kept) {
            block.paths.iter_mut().zip(kept).for_each(|(path, kept)| capper.cap(path, &kept));
        }
        capper.all.flow.blocks = blocks;
        if capper.stated == before {
            break;
        }
        (_, kept) = Slice::of(&capper.all.flow, lowering);
    }
    (capper.stated > 0).then(|| capper.all.with_probed_inputs(lowering))
}

struct Capper<'c> {
    world: &'c World<'c>,
    all: Capped,
    sorts: Ceilings,
    stated: usize,
}

fn non_linear(item: &Item) -> Option<(NonLinear, &Arithmetic)> {
    let Item::Arithmetic(own) = item else { return None };
    match (own.operation, own.operands.map(Term::var)) {
        (Operation::Binary(BinaryOp::Mul), [Some(_), Some(_)]) => Some((NonLinear::Product, own)),
        (Operation::Binary(BinaryOp::Shl), [_, Some(_)]) => Some((NonLinear::Shift, own)),
        _ => None,
    }
}

impl Capper<'_> {
    /// States the ceilings of the values that are kept, each once.
    fn cap(&mut self, path: &mut Path, kept: &[bool]) {
        let items = std::mem::take(&mut path.items);
        for (at, item) in items.iter().enumerate() {
            let is_probed = matches!(path.items.last(), Some(Item::Probe(Probe::Operands(_), _)));
            match (item, non_linear(item).filter(|_| kept[at] && !is_probed)) {
                (_, Some((operation, own))) => {
                    let most = self.operation(operation, own.operands, &mut path.items);
                    path.items.push(item.clone());
                    let limits = |most| {
                        vec![Constraint::le(own.result, most), Constraint::ge(own.result + most, 0)]
                    };
                    self.state(path, own.result, most.map(|most| vec![limits(most)]));
                }
                (Item::Unknown(var, range), _) if kept[at] && range.greatest > SMALL_RANGE => {
                    path.items.push(item.clone());
                    let (own, others) = std::mem::take(&mut path.ceilings)
                        .into_iter()
                        .partition(|own| own.0 == *var);
                    path.ceilings = others;
                    for (_, ceiling) in Vec::into_iter(own) {
                        let cases = self.cases(*var, &ceiling, &mut path.items);
                        self.state(path, *var, cases);
                    }
                }
                _ => path.items.push(item.clone()),
            }
        }
    }

    fn state(&mut self, path: &mut Path, var: Var, cases: Option<Vec<Vec<Constraint>>>) {
        self.stated += usize::from(cases.is_some());
        path.items.extend(cases.map(|cases| Item::Fact { about: vec![var], cases }));
    }

    fn cases(
        &mut self,
        var: Var,
        ceiling: &Ceiling,
        items: &mut Vec<Item>,
    ) -> Option<Vec<Vec<Constraint>>> {
        let most = match ceiling {
            Ceiling::Among(places) => {
                (self.sorts.results || !places.has_result()).then_some(())?;
                places.sizes().iter().fold(LinExpr::default(), |sum, size| sum + self.input(size))
            }
            Ceiling::Root(square) => {
                self.operation(NonLinear::Root, [*square, Term::Const(0)], items)?.into()
            }
            Ceiling::Product(sides) => self.operation(NonLinear::Product, *sides, items)?.into(),
            Ceiling::Greater([x, y]) => {
                let case = |high: &Term, low: &Term| {
                    vec![Constraint::ge(*high, *low), Constraint::eq(var, *high)]
                };
                return Some(vec![case(x, y), case(y, x)]);
            }
        };
        Some(vec![vec![Constraint::le(var, most)]])
    }

    /// A new input for the operation, whose probe is added to the items.
    fn operation(
        &mut self,
        operation: NonLinear,
        operands: [Term; 2],
        items: &mut Vec<Item>,
    ) -> Option<Var> {
        (self.sorts.non_linear && self.all.operations.len() < MOST_OPERATIONS).then_some(())?;
        let (inputs, size) = (&mut self.all.flow.inputs, Size::of_param(None));
        let index = inputs.len();
        inputs.push(Input {
            size,
            name: format!(
                "{}{}",
                ["product", "power", "root"][operation as usize],
                self.all.operations.len() + 1
            ),
            range: Range::SIZE,
        });
        self.all.operations.insert(index, operation);
        items.push(Item::Probe(Probe::Operands(index), operands.into()));
        Some(input_var(index))
    }

    /// It is never negative: one that is no length or structure is named with `nat`.
    fn input(&mut self, size: &Size) -> Var {
        let flow = &mut self.all.flow;
        let mut name = size.name(self.world.classes.method(flow.method), self.world);
        if !matches!(
            size.slots.last(),
            Some(Slot::Length | Slot::Longest | Slot::Depth | Slot::Nodes)
        ) {
            name = format!("nat({name})");
        }
        let is_same = |own: &Input| {
            own.name == name
                && (own.size == *size
                    || own.size.slots.ends_with(&[Slot::Longest]) && own.size.param == size.param)
        };
        input_var(flow.inputs.iter().position(is_same).unwrap_or_else(|| {
            let name = Input::unused_name(name.clone(), &flow.inputs);
            flow.inputs.push(Input { size: size.clone(), name, range: Range::SIZE });
            flow.inputs.len() - 1
        }))
    }
}

impl Capped {
    /// Adds the inputs of the slice to each probe, so that the invariants relate the operands to them.
    fn with_probed_inputs(mut self, lowering: &Lowering) -> Capped {
        if self.operations.is_empty() {
            return self;
        }
        let (slice, _) = Slice::of(&self.flow, lowering);
        self.probed = (0..slice.inputs.len()).filter(|at| slice.inputs[*at]).collect();
        let paths = self.flow.blocks.iter_mut().flat_map(|block| &mut block.paths);
        for item in paths.flat_map(|path| &mut path.items) {
            if let Item::Probe(Probe::Operands(_), terms) = item {
                terms.extend(self.probed.iter().map(|at| Term::Var(input_var(*at))));
            }
        }
        self
    }
}
