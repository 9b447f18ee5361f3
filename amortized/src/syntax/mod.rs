//! Reads an assertion, in the grammar of `docs/amortized.md`.

mod amounts;
mod cursor;
mod scope;
mod typing;

use bytebound_frontend::class::{Kind, Type};
use bytebound_frontend::{Classes, MethodId};

use crate::assertion::{Assertion, Case, Fact, Term};
use crate::layout::class_of;
use crate::rejection::Rejection;
use cursor::{Cursor, Mistake, Parsed, Word};
pub(crate) use scope::Scope;
use scope::Slot;
use typing::Atom;

/// More terms than this in one assertion would only exhaust the search.
const MOST_TERMS: usize = 512;

const NO_NAMES: &str = " (names need `javac -g`)";

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Role {
    Requires,
    Ensures,
    /// Of the loop whose head is at this offset.
    Invariant(u32),
}

pub(crate) fn parse(
    classes: &Classes,
    method: MethodId,
    scope: &mut Scope,
    role: Role,
    text: &str,
) -> Result<Assertion, Rejection> {
    let visible = scope.inherited.clone();
    let mut parser =
        Parser { classes, method, scope, role, cursor: Cursor::new(text), visible, terms: 0 };
    let annotation = match role {
        Role::Requires => "@Requires",
        Role::Ensures => "@Ensures",
        Role::Invariant(_) => "@Invariant",
    };
    let cases = parser.cases().map_err(|mistake| mistake.rejection(annotation, text))?;
    if role == Role::Requires {
        parser.scope.inherited = parser.visible;
    }
    Ok(Assertion { text: text.to_owned(), cases })
}

struct Parser<'a> {
    classes: &'a Classes,
    method: MethodId,
    scope: &'a mut Scope,
    role: Role,
    cursor: Cursor<'a>,
    /// The slots of the existential and local variables, the innermost last.
    visible: Vec<usize>,
    terms: usize,
}

impl<'a> Parser<'a> {
    fn cases(&mut self) -> Parsed<Vec<Case>> {
        let mut cases = Vec::new();
        loop {
            if self.cursor.eat_word("exists") {
                self.existentials()?;
            }
            cases.push(self.case()?);
            if self.cursor.is_at_end() {
                return Ok(cases);
            }
            self.cursor.expect("||")?;
        }
    }

    fn existentials(&mut self) -> Parsed<()> {
        loop {
            let name = self.cursor.word("the name of a variable")?;
            self.cursor.expect(":")?;
            let kind = self.kind()?;
            self.visible.push(self.scope.add(name.text, None, Some(kind), false));
            if self.cursor.eat(".") {
                return Ok(());
            }
            if self.cursor.sees("{") {
                return self.cursor.expect(".");
            }
            self.cursor.eat(",");
        }
    }

    fn kind(&mut self) -> Parsed<Kind> {
        const KINDS: &str = "`int`, `long`, `float`, `double` or `ref`";
        let word = self.cursor.word(KINDS)?;
        let kinds = [Kind::Int, Kind::Long, Kind::Float, Kind::Double, Kind::Reference];
        let named = kinds.into_iter().find(|kind| kind.to_string() == word.text);
        named.ok_or_else(|| word.mistake(format!("expected {KINDS}")))
    }

    fn case(&mut self) -> Parsed<Case> {
        self.cursor.expect("{")?;
        let facts = self.part(Parser::fact)?;
        let atoms = self.part(Parser::atom)?;
        let tokens = self.amount()?;
        self.cursor.expect("}")?;
        typing::resolve(self.classes, self.scope, &atoms, Case { facts, tokens, ..Case::default() })
    }

    /// A list, which may be empty, and the bar that ends it.
    fn part<T>(&mut self, item: fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = Vec::new();
        while !self.cursor.eat("|") {
            if !items.is_empty() && !self.cursor.eat(",") && !self.cursor.eat("*") {
                return self.cursor.fail("expected `,`, `*` or `|`");
            }
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn fact(&mut self) -> Parsed<Fact> {
        if ["lseg(", "dlseg(", "tree(", "["].iter().any(|start| self.cursor.sees(start)) {
            return self.cursor.fail("expected `|` before the cells");
        }
        let left = self.term()?;
        let equal = self.cursor.eat("==");
        if !equal && !self.cursor.eat("!=") {
            return self.cursor.fail("expected `==` or `!=`");
        }
        Ok(Fact { equal, left, right: self.term()? })
    }

    fn atom(&mut self) -> Parsed<Atom<'a>> {
        const ATOMS: &str = "`lseg`, `dlseg`, `tree` or `[`";
        if self.cursor.eat("[") {
            return self.cell();
        }
        let name = self.cursor.word(ATOMS)?;
        if !matches!(name.text, "lseg" | "dlseg" | "tree") {
            return Err(name.mistake(format!("expected {ATOMS}")));
        }
        let mut links = Vec::new();
        if self.cursor.eat("[") {
            while links.is_empty() || self.cursor.eat(",") {
                links.push(self.cursor.word("the name of a field")?);
            }
            self.cursor.expect("]")?;
        }
        self.cursor.expect("(")?;
        let rates = self.rates()?;
        self.cursor.expect(",")?;
        let (from, mut to) = (self.term()?, Term::Null);
        let mut next = || self.cursor.expect(",").and_then(|()| self.term());
        if name.text != "tree" {
            to = next()?;
        }
        let back = if name.text == "dlseg" { Some([next()?, next()?]) } else { None };
        self.cursor.expect(")")?;
        Ok(Atom::Structure { name, links, rates, from, to, back })
    }

    fn cell(&mut self) -> Parsed<Atom<'a>> {
        let is_bracketed = self.cursor.eat("(");
        let object = self.term()?;
        if is_bracketed {
            self.cursor.expect(")")?;
        }
        self.cursor.expect(".")?;
        let field = self.cursor.word("the name of a field")?;
        let kind = if self.cursor.eat(":") { Some(self.kind()?) } else { None };
        self.cursor.expect("->")?;
        let value = match self.cursor.eat("?") {
            true => Term::Slot(self.scope.add("?", None, None, false)),
            false => self.term()?,
        };
        self.cursor.expect("]")?;
        Ok(Atom::Cell { object, field, kind, value })
    }

    fn term(&mut self) -> Parsed<Term> {
        self.terms += 1;
        if self.terms > MOST_TERMS {
            return self.cursor.fail("the assertion is too long");
        }
        if self.cursor.eat("-") {
            let number = self.cursor.number()?;
            return number.map_or(self.cursor.fail("expected a number"), |n| Ok(Term::Number(-n)));
        }
        if let Some(number) = self.cursor.number()? {
            return Ok(Term::Number(number));
        }
        let at = self.cursor.position();
        let is_marked = self.cursor.eat("@");
        let word = self.cursor.word("`@arg`, `@var`, `@ret`, `null` or a variable")?;
        let has_result = self.classes.method(self.method).reference.signature.result.is_some();
        let mistake = |problem: &str| Err(Mistake { at, problem: problem.to_owned() });
        let slot = match (is_marked, word.text, self.role) {
            (false, "null", _) => return Ok(Term::Null),
            (_, "this", _) => self.argument(word)?,
            (false, ..) => self.existential(word)?,
            (true, "arg", _) => {
                let name = self.cursor.word("the name of a parameter")?;
                self.argument(name)?
            }
            (true, "ret", Role::Ensures) if has_result => self.scope.result(),
            (true, "ret", Role::Ensures) => return mistake("the method returns nothing"),
            (true, "ret", _) => return mistake("only a postcondition can speak of `@ret`"),
            (true, "var", Role::Invariant(offset)) => self.local(offset)?,
            (true, "var", _) => return mistake("only an invariant can speak of `@var`"),
            (true, ..) => return mistake("expected `@arg`, `@var` or `@ret`"),
        };
        Ok(Term::Slot(slot))
    }

    fn argument(&self, name: Word) -> Parsed<usize> {
        let method = self.classes.method(self.method);
        let count = method.reference.signature.params.len();
        let numbered = name.text.strip_prefix("arg").and_then(|digits| digits.parse().ok());
        let numbered =
            numbered.filter(|at: &usize| *at < count).map(|at| self.scope.arguments - count + at);
        self.scope.argument(name.text).or(numbered).ok_or_else(|| {
            let hint = if method.param_names.contains(&None) { NO_NAMES } else { "" };
            name.mistake(format!("the method has no parameter `{}`{hint}", name.text))
        })
    }

    fn find(&self, name: &str, is_local: bool) -> Option<usize> {
        let fits = |slot: &Slot| slot.name == name && slot.is_local == is_local;
        self.visible.iter().copied().rfind(|at| fits(&self.scope.slots[*at]))
    }

    fn existential(&self, name: Word) -> Parsed<usize> {
        self.find(name.text, false).ok_or_else(|| {
            name.mistake(match self.scope.argument(name.text) {
                Some(_) => format!("write the parameter as `@arg {}`", name.text),
                None => format!("no `exists` declares `{}`", name.text),
            })
        })
    }

    fn local(&mut self, offset: u32) -> Parsed<usize> {
        let name = self.cursor.word("the name of a local variable")?;
        if let Some(slot) = self.find(name.text, true) {
            return Ok(slot);
        }
        let owner = self.classes.class(self.classes.owner(self.method));
        let ty: Option<Type> =
            self.classes.method(self.method).local_type(owner, name.text, offset);
        let ty = ty.ok_or_else(|| {
            name.mistake(format!("no variable `{}` is in scope at the loop{NO_NAMES}", name.text))
        })?;
        let slot = self.scope.add(name.text, class_of(&ty).cloned(), Some(ty.kind()), true);
        self.visible.push(slot);
        Ok(slot)
    }
}
