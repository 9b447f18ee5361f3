//! Reads the text of contracts.

use std::sync::Arc;

use bytebound_frontend::class::{MethodRef, Name, Signature};
use bytebound_polyhedra::{Constraint, LinExpr, Var};

use super::shipped::Section;
use super::{
    Callback, ClassEntry, Contract, ContractError, Contracts, Formula, Quantity, Returned, Subject,
    Yield,
};
use crate::slot::Ghost;

type Parsed<T> = Result<T, String>;

const YIELDS: [(&str, Yield); 5] = [
    ("element", Yield::Element),
    ("elements", Yield::Elements),
    ("entries", Yield::Entries),
    ("keys", Yield::Keys),
    ("pieces", Yield::Pieces),
];

struct Reader<'r> {
    contracts: &'r mut Contracts,
    check: &'r dyn Fn(&str) -> Parsed<()>,
    /// The current class, and whether it stands for its subclasses too.
    class: Option<(Name, bool)>,
    /// Of the current methods, the one with the fewest parameters.
    shortest: Option<(&'r str, usize)>,
    /// The names of the current methods.
    names: Vec<&'r str>,
}

pub(super) fn read(
    contracts: &mut Contracts,
    text: &str,
    check: &dyn Fn(&str) -> Parsed<()>,
) -> Result<(), ContractError> {
    let mut reader = Reader { contracts, check, class: None, shortest: None, names: Vec::new() };
    for (index, line) in text.trim_start_matches('\u{feff}').lines().enumerate() {
        reader
            .line(without_comment(line))
            .map_err(|problem| ContractError { line: index + 1, problem })?;
    }
    Ok(())
}

/// Reads the `class` line of a section, and leaves the rest for when it is needed.
pub(super) fn add_section(
    contracts: &mut Contracts,
    heading: &str,
    section: Section,
) -> Parsed<()> {
    let check = &|_: &str| Ok(());
    let mut reader = Reader { contracts, check, class: None, shortest: None, names: Vec::new() };
    reader.line(without_comment(heading))?;
    reader.entry()?.sections.push(section);
    Ok(())
}

pub(super) fn without_comment(line: &str) -> &str {
    line.split('#').next().unwrap_or(line).trim()
}

fn class_name(text: &str) -> Parsed<Name> {
    let name = text.trim();
    if name.is_empty() || name.contains(char::is_whitespace) {
        return Err(format!("`{name}` is not the name of a class"));
    }
    Ok(name.replace('.', "/").into())
}

impl<'r> Reader<'r> {
    fn line(&mut self, line: &'r str) -> Parsed<()> {
        let (keyword, rest) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        match keyword {
            "" => Ok(()),
            "class" => self.class(rest.trim()),
            "method" => self.methods(rest),
            _ => {
                self.shortest.ok_or("a `method` line must come first")?;
                let mut contract = self.contracts.all.pop().unwrap_or_default();
                let read = self.clause(&mut contract, keyword, rest.trim());
                if keyword == "implements" {
                    self.contracts
                        .function_makers
                        .extend(self.names.iter().copied().map(Box::from));
                }
                if keyword == "holds" {
                    self.contracts.holder_makers.extend(self.names.iter().copied().map(Box::from));
                }
                self.contracts.all.push(contract);
                read
            }
        }
    }

    fn class(&mut self, text: &str) -> Parsed<()> {
        let family = text.strip_suffix(" and subclasses");
        let (name, parents) = text.split_once(" extends ").unwrap_or((family.unwrap_or(text), ""));
        let name = class_name(name)?;
        if family.is_some() {
            self.contracts.families.push((name.clone(), ClassEntry::default()));
        }
        (self.class, self.shortest) = (Some((name, family.is_some())), None);
        let parents = parents.split(',').filter(|parent| !parent.is_empty()).map(class_name);
        let parents = parents.collect::<Parsed<Vec<Name>>>()?;
        self.entry()?.extends.extend(parents);
        Ok(())
    }

    fn entry(&mut self) -> Parsed<&mut ClassEntry> {
        match (&self.class, self.contracts.families.last_mut()) {
            (Some((_, true)), Some((_, family))) => Ok(family),
            (Some((name, _)), _) => Ok(self.contracts.classes.entry(name.clone()).or_default()),
            (None, _) => Err("a `class` line must come first".to_owned()),
        }
    }

    fn methods(&mut self, text: &'r str) -> Parsed<()> {
        let index = self.contracts.all.len();
        let mut shortest = ("", usize::MAX);
        self.names.clear();
        for method in text.split_whitespace() {
            let (name, descriptor) = method.split_at(method.find('(').unwrap_or(0));
            let params = match descriptor {
                "(*)" => Some(usize::MAX),
                _ => Signature::parse(descriptor).map(|signature| signature.params.len()),
            };
            let params = params.filter(|_| !name.is_empty());
            let params =
                params.ok_or_else(|| format!("`{method}` is not a name and a descriptor"))?;
            shortest = std::cmp::min_by_key(shortest, (method, params), |(_, params)| *params);
            self.names.push(name);
            self.entry()?.methods.entry(name.into()).or_default().push((descriptor.into(), index));
        }
        self.shortest = Some(shortest);
        self.contracts.all.push(Contract::default());
        Ok(())
    }

    fn clause(&self, contract: &mut Contract, keyword: &str, rest: &str) -> Parsed<()> {
        let (word, more) =
            rest.split_once(' ').map_or((rest, ""), |(word, more)| (word, more.trim()));
        let unknown = || format!("`{keyword} {rest}` is not a clause");
        match (keyword, word, more) {
            ("requires" | "ensures", ..) => {
                let comparisons =
                    rest.split(',').map(|text| self.comparison(text.trim(), contract));
                let comparisons = comparisons.collect::<Parsed<Vec<Constraint>>>()?;
                match keyword {
                    "requires" => contract.requires.extend(comparisons),
                    _ => contract.ensures.push(comparisons),
                }
            }
            ("throws", ..) => {
                let class = class_name(rest)?;
                let is_second = contract.throws.as_ref().is_some_and(|first| *first != class);
                contract.throws =
                    Some(if is_second { crate::types::THROWABLE.into() } else { class });
            }
            ("writes", ..) => contract.writes.push(self.subject(rest)?),
            ("resizes", ..) => contract.resize(self.subject(rest)?),
            ("returns", "non-null", class) => {
                contract.result_class =
                    (!class.is_empty()).then(|| class_name(class)).transpose()?;
                contract.returned = Returned::NonNull;
            }
            ("returns", "new", class) => {
                let class = (!class.is_empty()).then(|| class_name(class)).transpose()?;
                (contract.returned, contract.allocates) = (Returned::New(class), true);
            }
            ("returns", ..) => contract.returned = Returned::Same(self.subject(rest)?),
            ("allocates", "", _) => contract.allocates = true,
            ("cost", ..) => contract.cost = Some(self.cost(rest, contract)?),
            ("gives", "input", "") => contract.gives_input = true,
            ("gives", "element", more) if more.contains(" or ") => {
                let both = more.strip_prefix("of ").and_then(|own| own.split_once(" or "));
                let (of, other) = both.ok_or_else(unknown)?;
                contract.element_or = Some([self.subject(of)?, self.subject(other)?]);
            }
            ("gives", part, more) => {
                let part = YIELDS.iter().find(|(name, _)| *name == part).map(|(_, part)| *part);
                let (part, of) = part.zip(more.strip_prefix("of ")).ok_or_else(unknown)?;
                contract.yields = Some((part, self.subject(of)?));
            }
            ("stores" | "passes", "elements", more) => {
                let of = self.subject(more.strip_prefix("of ").ok_or_else(unknown)?)?;
                match keyword {
                    "stores" => contract.stores = Some((of, true)),
                    _ => contract.passes = Some(of),
                }
            }
            ("stores", ..) => contract.stores = Some((self.subject(rest)?, false)),
            ("bytes", ..) => contract.bytes = Some(self.formula(rest)?),
            ("objects", ..) => contract.objects = Some(self.formula(rest)?),
            ("holds", ..) => contract.holds.push(self.subject(rest)?),
            ("assumes", "plain", "this") => contract.needs_plain_receiver = true,
            ("calls", method, more) => contract.calls.push(self.callback(method, more)?),
            ("assumes", "finite", subject) => contract.finite.push(self.subject(subject)?),
            ("assumes", "progress", "") => contract.assumes_progress = true,
            ("initialises", "enums", "") => contract.initialises_enums = true,
            ("implements", method, "") if !method.is_empty() => {
                contract.implements = Some(method.into());
            }
            _ => return Err(unknown()),
        }
        Ok(())
    }

    fn callback(&self, method: &str, rest: &str) -> Parsed<Callback> {
        let form = "a callback reads `calls CLASS.NAME(DESCRIPTOR) on X times FORMULA`";
        let (path, descriptor) = method.split_at(method.find('(').ok_or(form)?);
        let (class, name) = path.rsplit_once('.').ok_or(form)?;
        let signature = Arc::new(Signature::parse(descriptor).ok_or(form)?);
        let (receiver, times) =
            rest.strip_prefix("on ").and_then(|r| r.split_once(" times ")).ok_or(form)?;
        let array = receiver.trim().strip_prefix("each of ");
        let receiver = array.unwrap_or(receiver);
        let eager = times.trim_end_matches(" lazily");
        Ok(Callback {
            method: MethodRef { class: class_name(class)?, name: name.into(), signature },
            receiver: (receiver.trim() != "any")
                .then(|| self.subject(receiver.trim()))
                .transpose()?,
            times: match eager {
                Formula::MANY => Formula { text: eager.to_owned(), sizes: Vec::new() },
                _ => self.formula(eager)?,
            },
            is_on_elements: array.is_some(),
            is_lazy: eager != times,
        })
    }

    fn subject(&self, text: &str) -> Parsed<Subject> {
        if let Some(index) = text.strip_prefix("held").and_then(|index| index.parse().ok()) {
            return Ok(Subject::Held(index));
        }
        match (text, text.strip_prefix("arg").and_then(|index| index.parse().ok()), self.shortest) {
            ("this", ..) => Ok(Subject::This),
            ("result", ..) => Ok(Subject::Result),
            (_, Some(index), Some((method, params))) if index >= params => {
                Err(format!("`{method}` has no {text}"))
            }
            (_, Some(index), _) => Ok(Subject::Param(index)),
            _ => Err(format!("`{text}` is not `this`, `result` or an argument")),
        }
    }

    fn quantity(&self, text: &str) -> Parsed<Quantity> {
        match text.strip_suffix(')').and_then(|call| call.split_once('(')) {
            Some(("len", subject)) => Ok(Quantity::Length(self.subject(subject)?)),
            Some(("len'", subject)) => Ok(Quantity::LengthAfter(self.subject(subject)?)),
            Some(("shown", subject)) => Ok(Quantity::Shown(self.subject(subject)?)),
            Some((name, subject)) => {
                let ghost =
                    Ghost::ALL.into_iter().find(|own| own.name() == name.trim_end_matches('\''));
                let ghost =
                    ghost.ok_or_else(|| format!("`{name}` is not a size that contracts know"))?;
                let make =
                    if name.ends_with('\'') { Quantity::GhostAfter } else { Quantity::Ghost };
                Ok(make(ghost, self.subject(subject)?))
            }
            None if text == "steps" => Ok(Quantity::Steps),
            None => Ok(Quantity::Value(self.subject(text)?)),
        }
    }

    /// A bound has no `min`, so the smaller of two quantities becomes one of its own.
    fn cost(&self, text: &str, contract: &mut Contract) -> Parsed<Formula> {
        let operand = |text: &str| {
            let inner = text.trim().strip_prefix("nat(").and_then(|rest| rest.strip_suffix(')'));
            self.quantity(inner.unwrap_or(text.trim())).ok().filter(|own| !own.is_output())
        };
        let least = || {
            let (before, rest) = text.split_once("min(")?;
            let (left, right) = rest.strip_suffix(')')?.split_once(',')?;
            Some((before, [operand(left)?, operand(right)?]))
        };
        let whole = self.formula(text)?;
        let Some((before, operands)) = least() else { return Ok(whole) };
        contract.least = Some(operands);
        let mut formula = self.formula(&format!("{before}1"))?;
        formula.text = format!("{before}nat(least)");
        formula.sizes.push(Quantity::Least);
        Ok(formula)
    }

    fn formula(&self, text: &str) -> Parsed<Formula> {
        (self.check)(text)?;
        let unquoted = text.split('"').step_by(2);
        let words: Vec<&str> =
            unquoted.flat_map(|part| part.split(|c: char| !c.is_alphanumeric())).collect();
        let mut sizes = Vec::new();
        for (at, word) in words.iter().enumerate() {
            if matches!(*word, "this" | "result" | "steps") || word.starts_with("arg") {
                let measured =
                    at.checked_sub(1).map(|at| self.quantity(&format!("{}({word})", words[at])));
                sizes.push(measured.and_then(Result::ok).map_or_else(|| self.quantity(word), Ok)?);
            }
        }
        Ok(Formula { text: text.to_owned(), sizes })
    }

    fn comparison(&self, text: &str, contract: &mut Contract) -> Parsed<Constraint> {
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
        Ok(make(self.sum(left, contract)?, self.sum(right, contract)?))
    }

    fn sum(&self, text: &str, contract: &mut Contract) -> Parsed<LinExpr> {
        let mut sum = LinExpr::default();
        for term in
            text.replace(' ', "").replace('-', "+-").split('+').filter(|term| !term.is_empty())
        {
            if let Ok(number) = term.parse::<i64>() {
                sum = sum + number;
                continue;
            }
            let (factor, size) = match term.split_once('*') {
                Some((factor, size)) => {
                    (factor.parse::<i64>().map_err(|_| format!("`{term}` is not linear"))?, size)
                }
                None => term.strip_prefix('-').map_or((1, term), |size| (-1, size)),
            };
            sum = sum + contract.var_of(self.quantity(size)?) * factor;
        }
        Ok(sum)
    }
}

impl Contract {
    /// The same with more clauses, for a call whose constant arguments say more. Its `ensures` are
    /// replaced if these have any.
    pub(crate) fn amended(&self, clauses: &[String]) -> Option<Contract> {
        let (contracts, check) = (&mut Contracts::default(), &|_: &str| Ok(()));
        let reader = Reader { contracts, check, class: None, shortest: None, names: Vec::new() };
        let mut own = self.amendable();
        if clauses.iter().any(|clause| clause.starts_with("ensures")) {
            own.ensures.clear();
        }
        for (keyword, rest) in clauses.iter().filter_map(|clause| clause.split_once(' ')) {
            reader.clause(&mut own, keyword, rest).ok()?;
        }
        Some(own)
    }

    fn resize(&mut self, subject: Subject) {
        if !self.resizes.contains(&subject) {
            self.resizes.push(subject);
        }
    }

    pub(super) fn var_of(&mut self, quantity: Quantity) -> Var {
        if let Quantity::LengthAfter(subject) = quantity {
            self.resize(subject);
        }
        Var::at(self.quantities.iter().position(|known| *known == quantity).unwrap_or_else(|| {
            self.quantities.push(quantity);
            self.quantities.len() - 1
        }))
    }
}
