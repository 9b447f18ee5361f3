//! Reads contracts. The head of `contracts/jdk.contracts` describes the format.

use bytebound_polyhedra::{Constraint, LinExpr, Var};

use super::{Contract, Entry, Quantity, Returned, Subject};

pub(super) fn entries(text: &str) -> Result<Vec<Entry>, String> {
    let mut entries: Vec<Entry> = Vec::new();
    let mut class = None;
    for (number, line) in text.lines().enumerate() {
        let line = line.split('#').next().unwrap_or(line).trim();
        let (keyword, rest) = line.split_once(' ').unwrap_or((line, ""));
        let read = match (keyword, class, entries.last_mut()) {
            ("", ..) => Ok(()),
            ("class", ..) => {
                class = Some(rest);
                Ok(())
            }
            ("method", Some(class), _) => {
                let name = class.trim_end_matches(" and subclasses");
                entries.push(Entry {
                    class: name.replace('.', "/").into(),
                    inherited: name != class,
                    methods: rest.split_whitespace().map(str::to_owned).collect(),
                    contract: Contract::default(),
                });
                Ok(())
            }
            (_, _, Some(entry)) => clause(&mut entry.contract, keyword, rest),
            _ => Err("a class and a method must come first".to_owned()),
        };
        read.map_err(|problem| format!("line {}: {problem}", number + 1))?;
    }
    Ok(entries)
}

fn clause(contract: &mut Contract, keyword: &str, rest: &str) -> Result<(), String> {
    let mut conjunction = || -> Result<Vec<Constraint>, String> {
        rest.split(',').map(|c| comparison(c, &mut contract.quantities)).collect()
    };
    match (keyword, rest) {
        ("requires", _) => contract.requires = conjunction()?,
        ("ensures", _) => contract.ensures.push(conjunction()?),
        ("throws", class) => contract.throws = Some(class.replace('.', "/").into()),
        ("writes", array) => contract.writes.push(subject(array)?),
        ("returns", "this") => contract.returned = Returned::This,
        ("returns", "non-null") => contract.returned = Returned::NonNull,
        ("cost", formula) => contract.cost = Some((formula.to_owned(), sizes_in(formula))),
        _ => return Err(format!("`{keyword} {rest}` is not a clause")),
    }
    Ok(())
}

fn subject(text: &str) -> Result<Subject, String> {
    match (text, text.strip_prefix("arg").and_then(|index| index.parse().ok())) {
        ("this", _) => Ok(Subject::This),
        ("result", _) => Ok(Subject::Result),
        (_, Some(index)) => Ok(Subject::Param(index)),
        _ => Err(format!("`{text}` is not `this`, `result` or an argument")),
    }
}

fn quantity(text: &str) -> Result<Quantity, String> {
    let measured = text.strip_prefix("len(").and_then(|rest| rest.strip_suffix(')'));
    Ok(Quantity { subject: subject(measured.unwrap_or(text))?, is_length: measured.is_some() })
}

fn sizes_in(formula: &str) -> Vec<Quantity> {
    let words: Vec<&str> = formula.split(|c: char| !c.is_alphanumeric()).collect();
    let measured = |at: usize| at > 0 && words[at - 1] == "len";
    let sized = |(at, word): (usize, &&str)| {
        Some(Quantity { subject: subject(word).ok()?, is_length: measured(at) })
    };
    words.iter().enumerate().filter_map(sized).collect()
}

fn comparison(text: &str, quantities: &mut Vec<Quantity>) -> Result<Constraint, String> {
    type Make = fn(LinExpr, LinExpr) -> Constraint;
    let relations: [(&str, Make); 5] = [
        ("==", Constraint::eq),
        ("<=", Constraint::le),
        (">=", Constraint::ge),
        ("<", Constraint::lt),
        (">", Constraint::gt),
    ];
    let split = relations.iter().find_map(|(sign, make)| Some((text.split_once(sign)?, make)));
    let ((left, right), make) = split.ok_or_else(|| format!("`{text}` is not a comparison"))?;
    Ok(make(sum(left, quantities)?, sum(right, quantities)?))
}

fn sum(text: &str, quantities: &mut Vec<Quantity>) -> Result<LinExpr, String> {
    let mut sum = LinExpr::default();
    for term in text.replace(' ', "").replace('-', "+-").split('+').filter(|term| !term.is_empty())
    {
        let (sign, term) = term.strip_prefix('-').map_or((1, term), |term| (-1, term));
        let value = match term.parse::<i64>() {
            Ok(number) => LinExpr::from(number),
            Err(_) => {
                let quantity = quantity(term)?;
                if !quantities.contains(&quantity) {
                    quantities.push(quantity);
                }
                Var::at(quantities.iter().position(|known| *known == quantity).unwrap_or(0)).into()
            }
        };
        sum = sum + value * sign;
    }
    Ok(sum)
}
