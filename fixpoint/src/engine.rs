//! The top-down PRE/POST fixpoint of Alonso, Arenas and Genaim (2011), in a weak topological order.
//!
//! A node takes in what its sources give until they give nothing new. The head of a cycle is
//! widened, but each visit to the cycle starts with plain joins, so what an outer loop brings in is
//! not extrapolated by an inner one. Recomputing a node from a stable state is sound too, and wins
//! back some of what widening lost.

use std::cell::LazyCell;

use bytebound_clauses::{ProcId, Program, Rule, Step};
use bytebound_polyhedra::{Budget, Constraint, Domain, Exhausted, Int, LinExpr, Solver, Var};

use crate::Options;
use crate::flow::{Flow, Node, Source};
use crate::order::{Element, weak_topological_order};
use crate::paths::paths;
use crate::premises::{Premises, Tables};
use crate::thresholds::thresholds;

/// After this many widenings in one visit, thresholds are no longer tried.
const PATIENT_WIDENINGS: usize = 10;

/// After this many, beyond one for each variable, the node is given up. Rounding and the limit on
/// constraints can keep a sequence from settling.
const MAX_WIDENINGS: usize = 24;

/// A procedure without recursion and with at most this many rules keeps a case for each.
const FEW_RULES: usize = 3;

/// What keeps the cases of a POST apart. A PRE has one case.
#[derive(Clone, Default, PartialEq)]
struct Key {
    is_recursive: bool,
    rule: Option<usize>,
    /// Outputs that the program sets to a constant, such as a flag for an exception.
    flags: Vec<(Var, Int)>,
}

/// A disjunction, with no empty case.
type Value<D> = Vec<(Key, D)>;

pub(crate) struct Engine<'a, D> {
    program: &'a Program,
    flow: &'a Flow,
    options: &'a Options,
    budget: &'a Budget,
    /// By node.
    values: Vec<Value<D>>,
    /// By source, whether something that it reads has changed.
    stale: Vec<bool>,
    bottom: D,
}

/// The history of a head during one visit to its cycle.
#[derive(Default)]
struct Ascent {
    changes: usize,
    first: Vec<Constraint>,
    thresholds: Option<Vec<Constraint>>,
}

impl<D: Domain> Tables for Engine<'_, D> {
    fn pre_of(&self, id: ProcId) -> &[Constraint] {
        self.values[Node::Pre(id).index()]
            .first()
            .map_or(&self.bottom, |(_, pre)| pre)
            .constraints()
    }

    fn post_of(&self, id: ProcId) -> Option<impl Iterator<Item = &[Constraint]>> {
        let cases = self.values[Node::Post(id).index()].iter().map(|(_, case)| case.constraints());
        self.flow.has_post[id.index()].then_some(cases)
    }
}

impl<'a, D: Domain> Engine<'a, D> {
    /// The cases of every node, by its index.
    pub fn solve(
        program: &'a Program,
        flow: &'a Flow,
        options: &'a Options,
        budget: &'a Budget,
    ) -> Result<Vec<Vec<D>>, Exhausted> {
        let values = vec![Vec::new(); flow.feeders.len()];
        let stale = vec![false; flow.sources.len()];
        let mut engine =
            Engine { program, flow, options, budget, values, stale, bottom: D::bottom() };
        engine.set(Node::Pre(program.entry), engine.top()?);
        engine.visit(&weak_topological_order(flow, &flow.nodes, 0))?;
        let cases = |value: Value<D>| value.into_iter().map(|(_, case)| case).collect();
        Ok(engine.values.into_iter().map(cases).collect())
    }

    fn top(&self) -> Result<Value<D>, Exhausted> {
        Ok(vec![(Key::default(), D::image(&[], &[], self.budget)?)])
    }

    fn set(&mut self, node: Node, value: Value<D>) {
        self.values[node.index()] = value;
        self.flow.readers[node.index()].iter().for_each(|source| self.stale[*source] = true);
    }

    fn visit(&mut self, elements: &[Element]) -> Result<(), Exhausted> {
        for element in elements {
            match element {
                Element::Single(node) => {
                    if let Some(value) = self.grown(*node)? {
                        self.set(*node, value);
                    }
                }
                Element::Cycle { heads, body } => {
                    if self.ascend(heads, body)? {
                        self.descend(heads, body)?;
                    }
                }
            }
        }
        Ok(())
    }

    /// Makes a cycle stable, and tells whether that took widening.
    fn ascend(&mut self, heads: &[Node], body: &[Element]) -> Result<bool, Exhausted> {
        let mut ascents: Vec<_> = heads.iter().map(|_| Ascent::default()).collect();
        for round in 0.. {
            let mut changed = false;
            for (head, ascent) in heads.iter().zip(&mut ascents) {
                if let Some(value) = self.grown(*head)? {
                    let value = self.extrapolate(*head, value, ascent)?;
                    self.set(*head, value);
                    changed = true;
                }
            }
            if round > 0 && !changed {
                break;
            }
            self.visit(body)?;
        }
        Ok(ascents.iter().any(|ascent| ascent.thresholds.is_some()))
    }

    fn extrapolate(
        &self,
        node: Node,
        mut value: Value<D>,
        ascent: &mut Ascent,
    ) -> Result<Value<D>, Exhausted> {
        ascent.changes += 1;
        if ascent.changes == 1 {
            ascent.first = value.iter().flat_map(|(_, case)| case.constraints()).cloned().collect();
        }
        let widenings = ascent.changes.saturating_sub(self.options.widening_delay);
        if widenings == 0 {
            return Ok(value);
        }
        if widenings > MAX_WIDENINGS + self.dimension(node) {
            return self.top();
        }
        let guesses = ascent.thresholds.get_or_insert_with(|| {
            thresholds(self.program, self.flow, node, ascent.first.drain(..), self.options)
        });
        if widenings > PATIENT_WIDENINGS {
            guesses.clear();
        }
        // Cases keep their places as a value grows.
        for ((_, old), (_, new)) in self.values[node.index()].iter().zip(&mut value) {
            if old.constraints() != new.constraints() {
                *new = old.widen(new, guesses, self.budget)?;
            }
        }
        Ok(value)
    }

    fn descend(&mut self, heads: &[Node], body: &[Element]) -> Result<(), Exhausted> {
        let mut inner = Vec::new();
        body.iter().for_each(|element| element.collect_nodes(&mut inner));
        for _ in 0..self.options.narrowing_passes {
            if !self.narrow(heads)? {
                break;
            }
            self.narrow(&inner)?;
        }
        Ok(())
    }

    /// Recomputes each PRE from nothing, and tells whether any became smaller.
    ///
    /// Only plain constraints and those parallel to a guard are taken over. A quantity that grows
    /// along a curve would otherwise gain one more tangent with every pass.
    fn narrow(&mut self, nodes: &[Node]) -> Result<bool, Exhausted> {
        let mut narrowed = false;
        for &node in nodes {
            let Node::Pre(id) = node else { continue };
            let mut value = Vec::new();
            for source in &self.flow.feeders[node.index()] {
                self.absorb(&self.flow.sources[*source], &mut value)?;
            }
            let Some((_, fresh)) = value.pop() else { continue };
            let guards = LazyCell::new(|| {
                thresholds(self.program, self.flow, node, [].into_iter(), self.options)
            });
            let is_plain = |c: &&Constraint| {
                c.is_equality
                    || c.expr.terms().iter().all(|(_, coefficient)| coefficient.is_unit())
                    || guards.iter().any(|guard| guard.expr.terms() == c.expr.terms())
            };
            let old = self.pre_of(id);
            let gained = fresh.constraints().iter().filter(|c| !old.contains(c)).filter(is_plain);
            let both: Vec<_> = old.iter().chain(gained).cloned().collect();
            if both.len() > old.len() {
                let meet = D::image(&both, &self.identity(node), self.budget)?;
                if meet.constraints() != old && !meet.is_empty() {
                    self.set(node, vec![(Key::default(), meet)]);
                    narrowed = true;
                }
            }
        }
        Ok(narrowed)
    }

    fn covers(&self, outer: &Value<D>, inner: &D) -> Result<bool, Exhausted> {
        for (_, case) in outer {
            if case.includes(inner, self.budget)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The node's value with what its stale sources add, if they add anything.
    fn grown(&mut self, node: Node) -> Result<Option<Value<D>>, Exhausted> {
        let feeders = &self.flow.feeders[node.index()];
        self.budget.spend(1 + feeders.len() as u64 / 4)?;
        let (mut value, mut changed) = (None, false);
        for source in feeders {
            if std::mem::take(&mut self.stale[*source]) {
                let value = value.get_or_insert_with(|| self.values[node.index()].clone());
                changed |= self.absorb(&self.flow.sources[*source], value)?;
            }
        }
        Ok(value.filter(|_| changed))
    }

    /// Joins what a source gives into `value`, and tells whether that grew.
    fn absorb(&self, source: &Source, value: &mut Value<D>) -> Result<bool, Exhausted> {
        let is_top = value.iter().any(|(_, case)| case.constraints().is_empty());
        if is_top || self.values[Node::Pre(source.owner).index()].is_empty() {
            return Ok(false);
        }
        let rule = &self.program[source.owner].rules[source.rule];
        let premises = Premises::new(self.program, self, source.owner, rule, self.options.hints)
            .up_to(rule, source.end);
        premises.charge(self.budget)?;
        let exprs = match rule.body.get(source.end) {
            Some(Step::Call(call)) => &call.args,
            _ => &self.identity(source.target),
        };
        let mut changed = false;
        for mut path in paths(premises, self.options.max_paths, self.budget)? {
            if self.lands_within(&mut path.solver, exprs, value)? {
                continue;
            }
            let image = D::image(&path.into_case().constraints, exprs, self.budget)?;
            if image.is_empty() || self.covers(value, &image)? {
                continue;
            }
            changed = true;
            let mut key = self.key(source, rule, &image);
            if value.len() >= self.options.max_cases && value.iter().all(|(other, _)| *other != key)
            {
                key = Key { is_recursive: key.is_recursive, ..Key::default() };
            }
            match value.iter_mut().find(|(other, _)| *other == key) {
                Some((_, case)) if image.includes(case, self.budget)? => *case = image,
                Some((_, case)) => {
                    *case = self.trim(case.join(&image, self.budget)?, source.target)?
                }
                None => value.push((key, image)),
            }
        }
        Ok(changed)
    }

    /// Whether the image of a path is known to add nothing, without computing it.
    fn lands_within(
        &self,
        path: &mut Solver,
        exprs: &[LinExpr],
        value: &Value<D>,
    ) -> Result<bool, Exhausted> {
        'cases: for (_, case) in value {
            for claim in case.constraints() {
                if !path.entails(&claim.at(exprs), self.budget)? {
                    continue 'cases;
                }
            }
            return Ok(true);
        }
        Ok(false)
    }

    /// Drops the most complicated constraints of a set that has too many.
    fn trim(&self, set: D, node: Node) -> Result<D, Exhausted> {
        let limit = 2 * self.dimension(node) + self.options.spare_constraints;
        if set.constraints().len() <= limit {
            return Ok(set);
        }
        let mut constraints = set.constraints().to_vec();
        constraints.sort_by_cached_key(|constraint| {
            let sizes = constraint.expr.terms().iter().map(|(_, coefficient)| coefficient.abs());
            (!constraint.is_equality, sizes.fold(Int::ZERO, |sum, size| &sum + &size))
        });
        D::image(&constraints[..limit], &self.identity(node), self.budget)
    }

    fn dimension(&self, node: Node) -> usize {
        match node {
            Node::Pre(id) => self.program[id].inputs.len(),
            Node::Post(id) => self.program[id].arity(),
        }
    }

    fn identity(&self, node: Node) -> Vec<LinExpr> {
        (0..self.dimension(node)).map(|at| Var::at(at).into()).collect()
    }

    fn key(&self, source: &Source, rule: &Rule, image: &D) -> Key {
        let Node::Post(id) = source.target else { return Key::default() };
        let procedure = &self.program[id];
        let flags = image.constraints().iter().filter_map(fixed_value).filter(|(output, value)| {
            output.index() >= procedure.inputs.len() && self.is_flag(rule, *output, value)
        });
        let is_small = procedure.rules.len() <= FEW_RULES
            && !procedure.rules.iter().any(|rule| self.flow.is_recursive(id, rule));
        Key {
            is_recursive: self.flow.is_recursive(id, rule),
            rule: is_small.then_some(source.rule),
            flags: flags.collect(),
        }
    }

    /// Whether the rule itself gives `output` this value, or takes it from a callee's flag. An
    /// output that is constant only because PRE is still small must not take up a case.
    fn is_flag(&self, rule: &Rule, output: Var, value: &Int) -> bool {
        let assumptions = || rule.body.iter().filter_map(|step| step.fact(false));
        let definitions: Vec<_> = assumptions().filter_map(|c| c.solved_for(output)).collect();
        let is_alias =
            |var: Var| var == output || definitions.iter().any(|d| d.as_var() == Some(var));
        definitions.iter().any(|definition| definition.as_constant().is_some())
            || rule.calls().any(|call| {
                let cases = self.values[Node::Post(call.callee).index()].iter();
                cases.flat_map(|(key, _)| &key.flags).any(|(flag, flagged)| {
                    flagged == value && is_alias(call.results[flag.index() - call.args.len()])
                })
            })
    }
}

fn fixed_value(constraint: &Constraint) -> Option<(Var, Int)> {
    let [(var, _)] = constraint.expr.terms() else { return None };
    Some((*var, constraint.solved_for(*var)?.constant().clone()))
}
