//! The tables of pre- and post-conditions, and the analysis that fills them.

use bytebound_clauses::{ProcId, Program, Role};
use bytebound_polyhedra::{Budget, Constraint, Domain, Exhausted, Intervals, Polyhedron};

use crate::Options;
use crate::engine::Engine;
use crate::flow::{Flow, Node, has_pre};
use crate::premises::Tables;
use crate::recheck::make_inductive;

#[derive(Clone, Debug, PartialEq)]
pub struct Invariants {
    pub(crate) pre: Vec<Polyhedron>,
    pub(crate) post: Vec<Option<Vec<Polyhedron>>>,
    precision: Precision,
}

/// The best domain that the budget allowed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Precision {
    Polyhedra,
    Intervals,
    /// Only that natural inputs are not negative.
    Nothing,
}

/// An implementation of convex polyhedra to search with. The default is our own.
#[derive(Clone, Copy)]
pub struct Backend(fn(&Program, &Options, &Budget) -> Invariants, &'static str);

/// The name of the domain, which unlike an address is the same in every run.
impl std::fmt::Debug for Backend {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.1)
    }
}

impl Backend {
    pub fn of<D: Domain + Into<Polyhedron>>() -> Backend {
        Backend(analyse_in::<D>, std::any::type_name::<D>())
    }

    /// As [`analyse`]. The recheck is the same for every back end.
    pub fn analyse(self, program: &Program, options: &Options, budget: &Budget) -> Invariants {
        self.0(program, options, budget)
    }
}

impl Default for Backend {
    fn default() -> Backend {
        Backend(analyse, "builtin")
    }
}

/// Finds invariants of a valid program, and rechecks them.
pub fn analyse(program: &Program, options: &Options, budget: &Budget) -> Invariants {
    analyse_in::<Polyhedron>(program, options, budget)
}

fn analyse_in<D: Domain + Into<Polyhedron>>(
    program: &Program,
    options: &Options,
    budget: &Budget,
) -> Invariants {
    let flow = Flow::new(program, options.entry_post);
    let mut tables = attempt::<D>(program, &flow, options, Precision::Polyhedra, budget)
        .or_else(|_| attempt::<Intervals>(program, &flow, options, Precision::Intervals, budget))
        .unwrap_or_else(|_| Invariants {
            pre: vec![Polyhedron::top(); program.procedures.len()],
            post: vec![None; program.procedures.len()],
            precision: Precision::Nothing,
        });
    for (pre, procedure) in tables.pre.iter_mut().zip(&program.procedures) {
        let is_new = |natural: &Constraint| !pre.constraints().iter().any(|c| c.subsumes(natural));
        let mut all: Vec<_> = procedure.naturals().filter(is_new).collect();
        if !all.is_empty() && !pre.is_empty() {
            all.extend_from_slice(pre.constraints());
            *pre = Polyhedron::new(&all, budget).unwrap_or_else(|_| Polyhedron::unreduced(all));
        }
    }
    tables
}

/// Leaves at least a quarter of the budget, for a coarser attempt and for the later stages.
fn attempt<D: Domain + Into<Polyhedron>>(
    program: &Program,
    flow: &Flow,
    options: &Options,
    precision: Precision,
    budget: &Budget,
) -> Result<Invariants, Exhausted> {
    let search = |share: &Budget| Engine::<D>::solve(program, flow, options, share);
    let mut values = budget.capped(budget.remaining() / 2, search)?;
    let mut cases = |node: Node| std::mem::take(&mut values[node.index()]).into_iter().map(D::into);
    let mut tables = Invariants { pre: Vec::new(), post: Vec::new(), precision };
    for id in program.ids() {
        let otherwise = if has_pre(program, id) { Polyhedron::bottom } else { Polyhedron::top };
        tables.pre.push(cases(Node::Pre(id)).next().unwrap_or_else(otherwise));
        tables.post.push(flow.has_post[id.index()].then(|| cases(Node::Post(id)).collect()));
    }
    let recheck = |share: &Budget| make_inductive(program, &mut tables, options.hints, share);
    budget.capped(budget.remaining() / 2, recheck)?;
    Ok(tables)
}

impl Invariants {
    /// Holds of the inputs at every call. It is empty if there is no call.
    pub fn pre(&self, id: ProcId) -> &Polyhedron {
        &self.pre[id.index()]
    }

    /// One of these cases holds of the inputs and outputs whenever a call returns. `None` if it
    /// was not computed.
    pub fn post(&self, id: ProcId) -> Option<&[Polyhedron]> {
        self.post[id.index()].as_deref()
    }

    pub fn precision(&self) -> Precision {
        self.precision
    }

    /// The tables as text, with a line for each PRE and for each case of a POST.
    pub fn display(&self, program: &Program) -> String {
        let mut text = String::new();
        for id in program.ids().filter(|id| program[*id].role != Role::Operation) {
            let names = program.variable_names(id, program[id].arity());
            let (inputs, outputs) = names.split_at(program[id].inputs.len());
            text += &format!(
                "{}(<{}>, <{}>)\n",
                program[id].name,
                inputs.join(", "),
                outputs.join(", ")
            );
            text += &format!("  pre  {}\n", self.pre(id).display(&names));
            let never = [Polyhedron::bottom()];
            let cases =
                self.post(id).map_or(&[][..], |post| if post.is_empty() { &never } else { post });
            for (at, case) in cases.iter().enumerate() {
                text += &format!(
                    "  {} {}\n",
                    if at == 0 { "post" } else { "  or" },
                    case.display(&names)
                );
            }
        }
        text
    }
}

impl Tables for Invariants {
    fn pre_of(&self, id: ProcId) -> &[Constraint] {
        self.pre(id).constraints()
    }

    fn post_of(&self, id: ProcId) -> Option<impl Iterator<Item = &[Constraint]>> {
        Some(self.post(id)?.iter().map(Polyhedron::constraints))
    }
}
