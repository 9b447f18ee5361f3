//! The sections and rules of a `.koat` file.

use bytebound_clauses::{Call, ProcId, Product};
use rustc_hash::FxHashMap;

use crate::KoatError;
use crate::formula::{Cases, Scope, conjoin};
use crate::tokens::Tokens;

pub(crate) struct KoatFile<'a> {
    /// Indexed by [`ProcId`].
    pub symbols: Vec<Symbol<'a>>,
    pub start: ProcId,
}

pub(crate) struct Symbol<'a> {
    pub name: &'a str,
    pub arity: usize,
    /// As its first rule names them. Empty if it has no rule.
    pub params: Vec<&'a str>,
    pub transitions: Vec<Transition>,
}

/// Its variables are the symbol's arguments and then its own.
pub(crate) struct Transition {
    pub vars: u32,
    pub guard: Cases,
    pub products: Vec<Product>,
    pub calls: Vec<Call>,
}

struct Reader<'a> {
    tokens: Tokens<'a>,
    symbols: Vec<Symbol<'a>>,
    ids: FxHashMap<&'a str, ProcId>,
}

type Parsed<T> = Result<T, KoatError>;

pub(crate) fn read(text: &str) -> Parsed<KoatFile<'_>> {
    let mut reader =
        Reader { tokens: Tokens::new(text), symbols: Vec::new(), ids: FxHashMap::default() };
    let (mut start, mut has_rules) = (None, false);
    while !reader.tokens.peek().is_empty() {
        reader.tokens.expect("(")?;
        if reader.tokens.eat("STARTTERM") {
            reader.tokens.expect("(")?;
            reader.tokens.expect("FUNCTIONSYMBOLS")?;
            start = Some((reader.tokens, reader.tokens.name("the start symbol")?));
            reader.tokens.expect(")")?;
        } else if reader.tokens.eat("RULES") {
            has_rules = true;
            while reader.tokens.peek() != ")" {
                reader.rule()?;
            }
        } else if reader.tokens.eat("GOAL") || reader.tokens.eat("VAR") {
            // Every name in a term is a variable, declared or not.
            while reader.tokens.peek() != ")" {
                reader.tokens.name("a name or `)`")?;
            }
        } else {
            return Err(reader.tokens.expected("GOAL, STARTTERM, VAR or RULES"));
        }
        reader.tokens.expect(")")?;
    }
    if !has_rules {
        return Err(reader.tokens.expected("a section RULES"));
    }
    let (place, name) = start.ok_or_else(|| reader.tokens.expected("a section STARTTERM"))?;
    let start = reader.ids.get(name).copied();
    let start =
        start.ok_or_else(|| place.error(format!("no rule mentions the start symbol `{name}`")))?;
    Ok(KoatFile { symbols: reader.symbols, start })
}

impl<'a> Reader<'a> {
    fn rule(&mut self) -> Parsed<()> {
        let (source, params) =
            self.application("a rule or `)`", |tokens| tokens.name("a variable"))?;
        let mut scope = Scope::default();
        let mut guard = vec![params.iter().filter_map(|name| scope.declare(name)).collect()];
        self.tokens.expect("->")?;
        let calls = self.targets(&mut scope)?;
        if self.tokens.eat(":|:") {
            guard = conjoin(guard, scope.condition(&mut self.tokens)?);
        } else if self.tokens.eat("[") {
            guard = conjoin(guard, scope.condition(&mut self.tokens)?);
            self.tokens.expect("]")?;
        }
        let guard = scope.with_product_facts(guard);
        let symbol = &mut self.symbols[source.index()];
        if symbol.transitions.is_empty() {
            symbol.params = params;
        }
        symbol.transitions.push(Transition {
            vars: scope.vars,
            guard,
            products: scope.products,
            calls,
        });
        Ok(())
    }

    fn targets(&mut self, scope: &mut Scope<'a>) -> Parsed<Vec<Call>> {
        let place = self.tokens;
        let count = place.peek().strip_prefix("Com_").and_then(|n| n.parse::<usize>().ok());
        let Some(count) = count else { return Ok(vec![self.call(scope)?]) };
        self.tokens.advance();
        let calls = self.arguments(|reader| reader.call(scope))?;
        if calls.len() != count {
            return Err(place.error(format!("`Com_{count}` has {} targets", calls.len())));
        }
        Ok(calls)
    }

    fn call(&mut self, scope: &mut Scope<'a>) -> Parsed<Call> {
        let (callee, args) = self.application("a function symbol", |tokens| scope.term(tokens))?;
        Ok(Call { callee, args, results: Vec::new() })
    }

    fn application<T>(
        &mut self,
        what: &str,
        mut argument: impl FnMut(&mut Tokens<'a>) -> Parsed<T>,
    ) -> Parsed<(ProcId, Vec<T>)> {
        let place = self.tokens;
        let name = self.tokens.name(what)?;
        let args = self.arguments(|reader| argument(&mut reader.tokens))?;
        let id = *self.ids.entry(name).or_insert_with(|| {
            let (params, transitions) = (Vec::new(), Vec::new());
            self.symbols.push(Symbol { name, arity: args.len(), params, transitions });
            ProcId(self.symbols.len() as u32 - 1)
        });
        let (here, before) = (args.len(), self.symbols[id.index()].arity);
        if here != before {
            return Err(
                place.error(format!("`{name}` has {here} arguments here, but {before} before"))
            );
        }
        Ok((id, args))
    }

    /// A list in parentheses, which may be left out if it is empty.
    fn arguments<T>(&mut self, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = Vec::new();
        if !self.tokens.eat("(") || self.tokens.eat(")") {
            return Ok(items);
        }
        loop {
            items.push(item(self)?);
            if !self.tokens.eat(",") {
                return self.tokens.expect(")").map(|()| items);
            }
        }
    }
}
