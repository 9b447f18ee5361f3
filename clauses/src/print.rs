//! Writes the text form, which [`crate::parse`] describes.

use std::collections::BTreeSet;
use std::fmt;

use bytebound_polyhedra::{Constraint, LinExpr, Var};

use crate::parse::{name_length, role_word, variable_length};
use crate::{Call, Charge, Equation, Param, PlaceId, ProcId, Program, Relations, Step};

/// Makes names readable by the parser, and distinct.
fn distinct(wanted: impl Iterator<Item = String>, length: fn(&str) -> usize) -> Vec<String> {
    let mut taken = BTreeSet::new();
    let unique = wanted.enumerate().map(|(at, name)| {
        let mut name = name.replace('"', "'");
        while !taken.insert(name.clone()) {
            name = format!("{name}#{at}");
        }
        if !name.is_empty() && length(&name) == name.len() { name } else { format!("\"{name}\"") }
    });
    unique.collect()
}

/// Names for the first `count` variables: those of the parameters, and then `other`.
fn variable_names(params: &[Param], count: usize, other: impl Fn(usize) -> String) -> Vec<String> {
    let own = params.iter().map(|param| param.name.clone());
    distinct(own.chain((params.len()..count).map(other)), variable_length)
}

fn list(items: impl IntoIterator<Item = String>) -> String {
    items.into_iter().collect::<Vec<_>>().join(", ")
}

fn braces<'a>(constraints: impl IntoIterator<Item = &'a Constraint>, names: &[String]) -> String {
    format!("{{{}}}", list(constraints.into_iter().map(|constraint| constraint.display(names))))
}

fn application(name: &str, inputs: String, outputs: String) -> String {
    if outputs.is_empty() {
        format!("{name}({inputs})")
    } else {
        format!("{name}(<{inputs}>, <{outputs}>)")
    }
}

fn declared(params: &[Param], names: &[String]) -> String {
    let marks = params.iter().map(|param| if param.natural { "nat " } else { "" });
    list(marks.zip(names).map(|(mark, name)| format!("{mark}{name}")))
}

fn place(place: Option<PlaceId>) -> String {
    place.map_or_else(String::new, |place| format!(" @{}", place.0))
}

fn step(step: &Step, names: &[String], procedures: &[String]) -> String {
    let show = |expr: &LinExpr| expr.display(names);
    match step {
        Step::Assume(constraint) => braces([constraint], names),
        Step::Hint(constraint) => format!("hint {}", braces([constraint], names)),
        Step::Check(id, claim) => format!("check {} {}", id.0, braces([claim], names)),
        Step::CheckProduct { id, left, right, least, greatest } => {
            let [left, right, least, greatest] = [left, right, least, greatest].map(show);
            format!("check {} ({left}) * ({right}) in [{least}, {greatest}]", id.0)
        }
        Step::Product(product) => {
            let [result, left, right] = [&product.result, &product.left, &product.right].map(show);
            format!("product {result} = ({left}) * ({right})")
        }
        Step::Call(call) => application(
            procedures.get(call.callee.index()).map_or("?", String::as_str),
            list(call.args.iter().map(show)),
            list(call.results.iter().map(|var| show(&(*var).into()))),
        ),
        Step::Spend(Charge::Units(units)) => format!("spend {units}"),
        Step::Spend(Charge::Summary(id, sizes)) => {
            format!("spend summary {}({})", id.0, list(sizes.iter().map(show)))
        }
    }
}

fn body(steps: &[Step], names: &[String], procedures: &[String]) -> String {
    let alike = |a: &Step, b: &Step| {
        matches!((a, b), (Step::Assume(_), Step::Assume(_)) | (Step::Hint(_), Step::Hint(_)))
    };
    let groups = steps.chunk_by(alike).map(|group| {
        let constraints = group.iter().filter_map(|step| step.fact(true));
        match &group[0] {
            Step::Assume(_) => braces(constraints, names),
            Step::Hint(_) => format!("hint {}", braces(constraints, names)),
            other => step(other, names, procedures),
        }
    });
    if steps.is_empty() { "{}".into() } else { list(groups) }
}

impl Program {
    /// What the text form calls the first `count` variables of a procedure's rules.
    pub fn variable_names(&self, id: ProcId, count: usize) -> Vec<String> {
        let procedure = &self[id];
        variable_names(&procedure.inputs, count, |at| {
            if at < procedure.arity() {
                format!("out{}", at - procedure.inputs.len())
            } else {
                format!("v{at}")
            }
        })
    }
}

impl fmt::Display for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let procedures = distinct(self.procedures.iter().map(|p| p.name.clone()), name_length);
        for (id, name) in self.ids().zip(&procedures) {
            let procedure = &self[id];
            let vars = procedure.rules.iter().map(|rule| rule.vars as usize);
            let names = self.variable_names(id, vars.fold(procedure.arity(), usize::max));
            let (inputs, outputs) = names[..procedure.arity()].split_at(procedure.inputs.len());
            let entry = if id == self.entry { "entry " } else { "" };
            let head = application(name, declared(&procedure.inputs, &names), outputs.join(", "));
            writeln!(f, "{entry}{} {head}{}.", role_word(procedure.role), place(procedure.place))?;
            let head = application(name, inputs.join(", "), outputs.join(", "));
            for rule in &procedure.rules {
                writeln!(f, "  {head} <- {}.", body(&rule.body, &names, &procedures))?;
            }
        }
        Ok(())
    }
}

impl Relations {
    /// What the text form calls an equation's variables. One that is passed as an argument has
    /// the name of that parameter, with a prime.
    pub fn variable_names(&self, equation: &Equation) -> Vec<String> {
        variable_names(
            &self.locations[equation.source.index()].params,
            equation.vars as usize,
            |at| {
                let mut passed = (equation.calls.iter()).flat_map(|call| {
                    call.args.iter().zip(&self.locations[call.location.index()].params)
                });
                let found = passed.find(|(arg, _)| arg.as_var() == Some(Var::at(at)));
                found.map_or_else(|| format!("v{at}"), |(_, param)| format!("{}'", param.name))
            },
        )
    }
}

fn steps(equation: &Equation) -> Vec<Step> {
    let calls = equation.calls.iter().map(|target| {
        Step::Call(Call { callee: target.location, args: target.args.clone(), results: Vec::new() })
    });
    (equation.guard.iter().cloned().map(Step::Assume))
        .chain(equation.products.iter().cloned().map(Step::Product))
        .chain(equation.charges.iter().cloned().map(Step::Spend))
        .chain(calls)
        .collect()
}

impl fmt::Display for Relations {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let locations = distinct(self.locations.iter().map(|l| l.name.clone()), name_length);
        for (at, (location, name)) in self.locations.iter().zip(&locations).enumerate() {
            let params = variable_names(&location.params, 0, |_| String::new());
            let entry = if at == self.entry.index() { "entry " } else { "" };
            write!(
                f,
                "{entry}{name}({}){}",
                declared(&location.params, &params),
                place(location.place)
            )?;
            if !location.invariant.is_empty() {
                write!(f, " where {}", braces(&location.invariant, &params))?;
            }
            writeln!(f, ".")?;
            for equation in self.equations.iter().filter(|equation| equation.source.index() == at) {
                let body = body(&steps(equation), &self.variable_names(equation), &locations);
                writeln!(f, "  {name}({}) <- {body}.", params.join(", "))?;
            }
        }
        Ok(())
    }
}
