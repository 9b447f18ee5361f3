//! Finds the fields that an assertion means, from the classes of its terms.
//!
//! An existential variable takes its class from a field that holds it, from the other end of a
//! segment, or from an equality.

use std::rc::Rc;

use bytebound_frontend::Classes;
use bytebound_frontend::class::{FieldRef, Kind, Name};

use super::Scope;
use super::cursor::{Parsed, Word};
use crate::assertion::{Case, PointsTo, Structure, Term, Written};
use crate::heap::Back;
use crate::layout::{Layout, class_of, instance_fields, self_typed_fields};

/// A part of the heap, as it is written.
pub(super) enum Atom<'a> {
    Cell {
        object: Term,
        field: Word<'a>,
        kind: Option<Kind>,
        value: Term,
    },
    Structure {
        name: Word<'a>,
        links: Vec<Word<'a>>,
        rates: Vec<Written>,
        from: Term,
        to: Term,
        back: Option<[Term; 2]>,
    },
}

/// Adds the atoms to `case`.
pub(super) fn resolve(
    classes: &Classes,
    scope: &mut Scope,
    atoms: &[Atom],
    mut case: Case,
) -> Parsed<Case> {
    let mut typing = Typing { classes, scope };
    while typing.spread(atoms, &case) {}
    for atom in atoms {
        match *atom {
            Atom::Cell { object, field: name, kind, value } => {
                let field = typing.field(typing.class(object), name)?;
                if kind.is_some_and(|kind| kind != field.ty.kind()) {
                    let problem = format!("`{}` has the type `{}`", name.text, field.ty.kind());
                    return Err(name.mistake(problem));
                }
                case.cells.push(PointsTo { object, field, value });
            }
            Atom::Structure { name, ref links, ref rates, from, to, back } => {
                let layout = typing.layout(typing.class(from), name, links)?;
                let back = back.map(|[before, last]| {
                    let problem =
                        "the nodes of a doubly linked list have two fields of their own type";
                    let field = layout.back_link().ok_or_else(|| name.mistake(problem))?.clone();
                    Ok(Back { field, before, last })
                });
                let back = back.transpose()?;
                case.structures.push(Structure { layout, rates: rates.clone(), from, to, back });
            }
        }
    }
    Ok(case)
}

struct Typing<'a> {
    classes: &'a Classes,
    scope: &'a mut Scope,
}

impl Typing<'_> {
    fn class(&self, term: Term) -> Option<Name> {
        let Term::Slot(slot) = term else { return None };
        self.scope.slots[slot].class.clone()
    }

    /// Gives a class to a term that has none, and tells whether it did.
    fn learn(&mut self, term: Term, class: Option<Name>) -> bool {
        let (Term::Slot(slot), Some(_), None) = (term, &class, self.class(term)) else {
            return false;
        };
        self.scope.slots[slot].class = class;
        true
    }

    fn spread(&mut self, atoms: &[Atom], case: &Case) -> bool {
        let mut alike: Vec<_> =
            case.facts.iter().filter(|f| f.equal).map(|f| (f.left, f.right)).collect();
        let mut learnt = false;
        for atom in atoms {
            match *atom {
                Atom::Structure { from, to, back, .. } => {
                    alike.extend(back.into_iter().flatten().chain([to]).map(|end| (from, end)));
                }
                Atom::Cell { object, field, value, .. } => {
                    let field = self.field(self.class(object), field).ok();
                    learnt |= self.learn(value, field.and_then(|f| class_of(&f.ty).cloned()));
                }
            }
        }
        for (a, b) in alike {
            learnt |= self.learn(a, self.class(b)) | self.learn(b, self.class(a));
        }
        learnt
    }

    /// `class`, or else the only class of nodes that the specification speaks of.
    fn or_evident(&self, class: Option<Name>, word: Word) -> Parsed<Name> {
        let only = || {
            let known = self.scope.slots.iter().filter_map(|slot| slot.class.as_ref());
            let mut nodes =
                known.filter(|class| !self_typed_fields(self.classes, class).is_empty());
            nodes.next().filter(|first| nodes.all(|other| other == *first)).cloned()
        };
        let class = class
            .or_else(only)
            .ok_or_else(|| word.mistake("nothing tells the class of this object"))?;
        match self.classes.find(&class) {
            Some(_) => Ok(class),
            None => Err(word.mistake(format!("the class {} is not loaded", java_name(&class)))),
        }
    }

    fn field(&self, class: Option<Name>, name: Word) -> Parsed<FieldRef> {
        let class = self.or_evident(class, name)?;
        let found =
            instance_fields(self.classes, &class).into_iter().find(|f| &*f.name == name.text);
        found.ok_or_else(|| {
            name.mistake(format!("{} has no field `{}`", java_name(&class), name.text))
        })
    }

    fn layout(&self, class: Option<Name>, name: Word, named: &[Word]) -> Parsed<Rc<Layout>> {
        let class = self.or_evident(class, name)?;
        let own = self_typed_fields(self.classes, &class);
        let link = |word: &Word| {
            let link = own.iter().find(|field| &*field.name == word.text).cloned();
            link.ok_or_else(|| {
                word.mistake(format!(
                    "`{}` is not a self-typed field of {}",
                    word.text,
                    java_name(&class)
                ))
            })
        };
        let usual = if name.text == "tree" { 2 } else { 1 };
        let links = match named {
            [_, second, ..] if usual == 1 => return Err(second.mistake("a list has one link")),
            [_, ..] => named.iter().map(link).collect::<Parsed<_>>()?,
            [] if own.is_empty() => {
                return Err(
                    name.mistake(format!("{} has no field of its own type", java_name(&class)))
                );
            }
            [] if own.len() > usual => {
                let example: Vec<&str> = own.iter().take(usual).map(|field| &*field.name).collect();
                return Err(name.mistake(format!(
                    "{} has {} fields of its own type: name the links, as in `{}[{}]`",
                    java_name(&class),
                    own.len(),
                    name.text,
                    example.join(", ")
                )));
            }
            [] => own.clone(),
        };
        Ok(Layout::along(self.classes, links))
    }
}

fn java_name(class: &str) -> String {
    class.replace('/', ".")
}
