//! The text form of a flow graph, for tests and for debugging. Nothing parses it.
//!
//! ```text
//! input n: int
//! method count() @0 line 3
//!   path, cost 2
//!     goto count_loop_1(0)
//! loop count_loop_1(i: int) @2 line 4
//!   path, cost 5
//!     when n >= i + 1
//!     t1: int = i + 1 @7 line 4
//!     goto count_loop_1(t1)
//! ```
//!
//! `@7` is a bytecode offset, and `t1` a variable of one path. `when` is a test in the source,
//! `checked` is one that the JVM makes, and `fact` is known without a test.

use std::fmt::{self, Display, Formatter};

use bytebound_clauses::Role;
use bytebound_polyhedra::{Constraint, Var};

use crate::flow::{Arithmetic, Block, End, Flow, Item, Operation, Term, input_index};
use crate::range::Range;

impl Display for Flow {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        for input in &self.inputs {
            writeln!(f, "input {}: {}", input.name, input.range)?;
        }
        self.blocks.iter().try_for_each(|block| BlockText { flow: self, block }.fmt(f))
    }
}

impl Display for Range {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match *self {
            Range::INT => f.write_str("int"),
            Range::LONG => f.write_str("long"),
            Range::LENGTH => f.write_str("length"),
            Range::SIZE => f.write_str("size"),
            Range { least, greatest } => write!(f, "[{least}, {greatest}]"),
        }
    }
}

/// A block, with the graph that names its inputs and its successors.
struct BlockText<'f> {
    flow: &'f Flow,
    block: &'f Block,
}

impl Display for BlockText<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Block { name, role, site, params, paths, .. } = self.block;
        let role = match role {
            Role::Method => "method",
            Role::Loop => "loop",
            _ => "block",
        };
        let params = params.iter().enumerate();
        let params = params.map(|(at, (_, range))| format!("{}: {range}", self.var(Var::at(at))));
        writeln!(f, "{role} {name}({}) {}", joined(params, ", "), site.origin)?;
        for path in paths {
            writeln!(f, "  path, cost {}", path.units)?;
            for item in &path.items {
                writeln!(f, "    {}", self.item(item))?;
            }
            writeln!(f, "    {}", self.end(&path.end))?;
        }
        Ok(())
    }
}

impl BlockText<'_> {
    fn item(&self, item: &Item) -> String {
        let show = |constraint: &Constraint| constraint.display(&|var| self.var(var));
        let under = |frames: u64| match frames {
            0 => String::new(),
            _ => format!(", frames {frames}"),
        };
        match item {
            Item::Unknown(var, range) => format!("{}: {range} = any", self.var(*var)),
            Item::Guard { any_of, implicit, .. } => {
                let word = if *implicit { "checked" } else { "when" };
                format!("{word} {}", joined(any_of.iter().map(show), " or "))
            }
            Item::Fact { cases, .. } => {
                let case =
                    |case: &Vec<Constraint>| format!("{{{}}}", joined(case.iter().map(show), ", "));
                format!("fact {}", joined(cases.iter().map(case), " or "))
            }
            Item::Arithmetic(arithmetic) => self.arithmetic(arithmetic),
            Item::Call { block, args, results, frames, .. } => {
                let results = joined(results.iter().map(|var| self.var(*var)), ", ");
                format!("call {} -> ({results}){}", self.applied(*block, args), under(*frames))
            }
            Item::Spend { cost, sizes, frames, .. } => {
                format!("spend summary {cost}({}){}", self.terms(sizes), under(*frames))
            }
            Item::Require(site, claims) => {
                format!("require {{{}}} {}", joined(claims.iter().map(show), ", "), site.origin)
            }
            Item::Probe(probe, sizes) => format!("probe {}({})", probe.name(), self.terms(sizes)),
        }
    }

    fn arithmetic(&self, arithmetic: &Arithmetic) -> String {
        let Arithmetic { site, operation, range, operands, result, .. } = arithmetic;
        let [left, right] = operands.map(|term| self.term(term));
        let value = match operation {
            Operation::Binary(operator) => format!("{left} {operator} {right}"),
            Operation::TrueSum => format!("exact {left} + {right}"),
            Operation::Narrow => format!("narrow {left}"),
        };
        format!("{}: {range} = {value} {}", self.var(*result), site.origin)
    }

    fn end(&self, end: &End) -> String {
        match end {
            End::Jump { block, args, .. } => format!("goto {}", self.applied(*block, args)),
            End::Return(outputs) => format!("return ({})", self.terms(outputs)),
            End::Stuck => "stuck".to_owned(),
        }
    }

    fn applied(&self, block: usize, args: &[Term]) -> String {
        format!("{}({})", self.flow.blocks[block].name, self.terms(args))
    }

    fn terms(&self, terms: &[Term]) -> String {
        joined(terms.iter().map(|term| self.term(*term)), ", ")
    }

    fn term(&self, term: Term) -> String {
        match term {
            Term::Const(value) => value.to_string(),
            Term::Var(var) => self.var(var),
        }
    }

    /// An input's name means its value at entry, so a variable that shares a name with an input or
    /// with another parameter gets its number too: `n#0`.
    fn var(&self, var: Var) -> String {
        let (inputs, params) = (&self.flow.inputs, &self.block.params);
        if let Some(index) = input_index(var) {
            return inputs[index].name.clone();
        }
        let at = var.index();
        let name = params.get(at).map_or_else(|| format!("t{at}"), |(name, _)| name.clone());
        let is_taken = inputs.iter().any(|input| input.name == name)
            || params.iter().take(at).any(|(earlier, _)| *earlier == name);
        if is_taken { format!("{name}#{at}") } else { name }
    }
}

fn joined(parts: impl Iterator<Item = String>, separator: &str) -> String {
    parts.collect::<Vec<_>>().join(separator)
}
