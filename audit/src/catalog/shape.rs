//! Types with their type arguments, which say what a collection should hold.

use std::sync::Arc;

use bytebound_frontend::class::{OBJECT, Signature, Type};
use serde::Serialize;

/// Far deeper than type arguments nest in real code.
const MAX_NESTING: usize = 16;

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize)]
pub struct Shape {
    pub ty: Type,
    /// Of an array, those of its elements. Empty if they are not known.
    pub arguments: Arc<[Shape]>,
}

impl Shape {
    pub fn raw(ty: Type) -> Shape {
        Shape { ty, arguments: Arc::default() }
    }

    pub fn class(name: &str) -> Shape {
        Shape::raw(Type::Reference(name.into()))
    }

    /// The class's name, unless the type is primitive.
    pub fn name(&self) -> Option<&str> {
        if let Type::Reference(name) = &self.ty { Some(name) } else { None }
    }

    pub fn argument(&self, position: usize) -> Shape {
        self.arguments.get(position).cloned().unwrap_or_else(|| Shape::class(OBJECT))
    }

    /// The shape of an array's elements.
    pub fn element(&self) -> Option<Shape> {
        Some(Shape { ty: Type::element_of(self.name()?)?, arguments: self.arguments.clone() })
    }

    /// The shapes of a method's parameters, and then of its result if it has one.
    pub fn of_method(erased: &Signature, generic: Option<&str>) -> Vec<Shape> {
        let types: Vec<&Type> = erased.params.iter().chain(&erased.result).collect();
        let parsed = generic.and_then(parse_method).filter(|own| own.len() == types.len());
        let arguments = |at: usize| parsed.as_ref().map(|own| own[at].arguments.clone());
        let shape = |(at, ty): (usize, &Type)| Shape {
            ty: ty.clone(),
            arguments: arguments(at).unwrap_or_default(),
        };
        types.into_iter().enumerate().map(shape).collect()
    }
}

/// Reads a method's generic signature (JVMS 4.7.9.1).
fn parse_method(signature: &str) -> Option<Vec<Shape>> {
    let (mut rest, mut shapes) = (signature.split_once('(')?.1, Vec::new());
    while !rest.starts_with(')') {
        shapes.push(parse(&mut rest, 0)?);
    }
    rest = &rest[1..];
    if !rest.starts_with('V') {
        shapes.push(parse(&mut rest, 0)?);
    }
    Some(shapes)
}

/// A type variable or `?` is read as `Object`, and a wildcard as its bound.
fn parse(rest: &mut &str, depth: usize) -> Option<Shape> {
    let (first, after) = rest.split_at_checked(1).filter(|_| depth < MAX_NESTING)?;
    *rest = after;
    match first {
        "*" => Some(Shape::class(OBJECT)),
        "+" | "-" => parse(rest, depth + 1),
        "[" => parse(rest, depth + 1)
            .map(|element| Shape { ty: Type::Reference(element.ty.array_class()), ..element }),
        "T" => rest.split_once(';').map(|(_, after)| *rest = after).map(|()| Shape::class(OBJECT)),
        "L" => {
            let (mut name, mut arguments) = (String::new(), Vec::new());
            loop {
                let end = rest.find(['<', ';'])?;
                name += &rest[..end].replace('.', "$");
                let is_last = rest[end..].starts_with(';');
                *rest = &rest[end + 1..];
                if is_last {
                    return Some(Shape { arguments: arguments.into(), ..Shape::class(&name) });
                }
                arguments.clear();
                while !rest.starts_with('>') {
                    arguments.push(parse(rest, depth + 1)?);
                }
                *rest = &rest[1..];
            }
        }
        primitive => Type::parse(primitive).map(Shape::raw),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn type_arguments_are_read_and_a_broken_signature_is_ignored() {
        let erased = Signature::parse("(ILjava/util/Map;)V").unwrap();
        let generic = "<T:Ljava/lang/Object;>(ILjava/util/Map<TT;+Ljava/util/List<[I>;>;)V";
        let map = &Shape::of_method(&erased, Some(generic))[1];
        assert_eq!(map.argument(0).name(), Some(OBJECT));
        assert_eq!(map.argument(1).argument(0).name(), Some("[I"));
        for end in 0..generic.len() {
            assert!(Shape::of_method(&erased, Some(&generic[..end]))[1].arguments.is_empty());
        }
    }
}
