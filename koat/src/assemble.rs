//! Turns the symbols of a transition system into procedures.
//!
//! A run of a transition system ends wherever no transition applies, whereas chaining rules keeps
//! only the paths that get through. So either every procedure may return at once, or the entry pays
//! in advance for the one path that is cut short.

use bytebound_clauses::{Call, Charge, Param, ProcId, Procedure, Program, Role, Rule, Step};
use bytebound_polyhedra::Var;

use crate::syntax::{KoatFile, Symbol, Transition};

pub(crate) fn program(KoatFile { symbols, start }: KoatFile) -> Program {
    let (roles, order) = find_loops(&symbols, start);
    // With several targets, the later ones run even if an earlier one gets stuck.
    let forks = symbols.iter().flat_map(|s| &s.transitions).any(|t| t.calls.len() > 1);
    let advance = if forks { 0 } else { longest_dead_end(&symbols, &roles, &order) };
    let mut procedures: Vec<Procedure> =
        symbols.iter().zip(roles).map(|(symbol, role)| procedure(symbol, role, forks)).collect();

    let inputs = procedures[start.index()].inputs.clone();
    let args = (0..inputs.len()).map(|index| Var::at(index).into()).collect();
    let call = Step::Call(Call { callee: start, args, results: Vec::new() });
    let body = vec![Step::Spend(Charge::Units(advance)), call];
    let rules = vec![Rule { vars: inputs.len() as u32, body }];
    let mut name = "entry".to_string();
    while symbols.iter().any(|symbol| symbol.name == name) {
        name.push('_');
    }
    let entry = ProcId(procedures.len() as u32);
    procedures.push(Procedure { name, role: Role::Method, place: None, inputs, outputs: 0, rules });
    Program { procedures, entry }
}

fn procedure(symbol: &Symbol, role: Role, may_return: bool) -> Procedure {
    let param = |index: usize| {
        let name = symbol.params.get(index).map_or(format!("arg{index}"), |name| name.to_string());
        Param { name, natural: false }
    };
    let mut rules: Vec<Rule> = symbol.transitions.iter().flat_map(rules).collect();
    if may_return || rules.is_empty() {
        rules.push(Rule { vars: symbol.arity as u32, body: Vec::new() });
    }
    let inputs = (0..symbol.arity).map(param).collect();
    Procedure { name: symbol.name.to_string(), role, place: None, inputs, outputs: 0, rules }
}

fn rules(transition: &Transition) -> impl Iterator<Item = Rule> {
    transition.guard.iter().map(|case| {
        let mut body: Vec<Step> = transition.products.iter().cloned().map(Step::Product).collect();
        body.extend(case.iter().cloned().map(Step::Assume));
        body.push(Step::Spend(Charge::Units(1)));
        body.extend(transition.calls.iter().cloned().map(Step::Call));
        Rule { vars: transition.vars, body }
    })
}

fn successors<'a>(symbol: &'a Symbol) -> impl Iterator<Item = usize> + 'a {
    symbol.transitions.iter().flat_map(|t| &t.calls).map(|call| call.callee.index())
}

/// Marks the targets of the back edges of a depth-first search, which cut every cycle. Also gives
/// the order in which the search leaves the symbols.
fn find_loops(symbols: &[Symbol], start: ProcId) -> (Vec<Role>, Vec<usize>) {
    let mut roles = vec![Role::Block; symbols.len()];
    let (mut seen, mut open) = (vec![false; symbols.len()], vec![false; symbols.len()]);
    let mut order = Vec::with_capacity(symbols.len());
    let mut stack = Vec::new();
    let mut roots = std::iter::once(start.index()).chain(0..symbols.len());
    loop {
        let next = match stack.last_mut() {
            Some((_, remaining)) => Iterator::next(remaining),
            None => roots.next(),
        };
        match next {
            Some(symbol) if open[symbol] => roles[symbol] = Role::Loop,
            Some(symbol) if seen[symbol] => {}
            Some(symbol) => {
                (seen[symbol], open[symbol]) = (true, true);
                stack.push((symbol, successors(&symbols[symbol])));
            }
            None => {
                let Some((symbol, _)) = stack.pop() else { return (roles, order) };
                open[symbol] = false;
                order.push(symbol);
            }
        }
    }
}

/// The most transitions that lead from a loop head or the start to a block where a run may stop.
fn longest_dead_end(symbols: &[Symbol], roles: &[Role], order: &[usize]) -> u64 {
    let mut distance = vec![0; symbols.len()];
    let mut longest = 0;
    for &index in order.iter().rev() {
        let symbol = &symbols[index];
        let always_applies = |transition: &Transition| transition.guard.iter().any(Vec::is_empty);
        if !symbol.transitions.is_empty() && !symbol.transitions.iter().any(always_applies) {
            longest = longest.max(distance[index]);
        }
        for next in successors(symbol).filter(|next| roles[*next] == Role::Block) {
            distance[next] = distance[next].max(distance[index] + 1);
        }
    }
    longest
}
