//! What the code of a class shows of the containers and the lambdas in its fields.

use std::cell::RefCell;
use std::rc::Rc;

use bytebound_frontend::class::FieldRef;
use bytebound_frontend::rules::{DynamicSite, Effect};
use bytebound_frontend::{ClassId, MethodId};
use rustc_hash::FxHashMap;

use super::graph::{Definition, Graph, Node};
use super::library::{adds, is_literal_factory};
use super::types::{Hierarchy, class_of};

#[derive(Clone, Copy, Debug, Default)]
pub struct FieldFacts<'a> {
    /// The class of all that is stored there, if it is one.
    pub class: Option<&'a str>,
    /// Whether the text of the program limits its length.
    pub is_constant: bool,
    /// The one lambda that is stored there: its creator, and its site, which captures at most `this`.
    pub lambda: Option<(MethodId, &'a DynamicSite)>,
}

type Survey<'a> = FxHashMap<&'a str, FieldFacts<'a>>;

#[derive(Default)]
pub struct Fields<'a>(RefCell<FxHashMap<ClassId, Rc<Survey<'a>>>>);

impl<'a> Fields<'a> {
    pub fn facts(
        &self,
        hierarchy: Hierarchy<'a>,
        field: &FieldRef,
        is_static: bool,
    ) -> FieldFacts<'a> {
        let classes = hierarchy.classes;
        if !is_surveyed(hierarchy, field) {
            let is_final = || classes.resolve_field(field).is_none_or(|own| own.access.is_final());
            let is_constant = is_static && class_of(&field.ty).is_none() && is_final();
            return FieldFacts { class: None, is_constant, lambda: None };
        }
        let owner = classes.resolve_field(field).and_then(|own| classes.find(&own.reference.class));
        let Some(owner) = owner else {
            return FieldFacts { class: None, is_constant: is_static, lambda: None };
        };
        let mut known = self.0.borrow_mut();
        let survey = known.entry(owner).or_insert_with(|| Rc::new(survey(hierarchy, owner)));
        survey.get(&*field.name).copied().unwrap_or_default()
    }
}

fn is_surveyed(hierarchy: Hierarchy, field: &FieldRef) -> bool {
    class_of(&field.ty)
        .is_some_and(|class| hierarchy.is_container(class) || hierarchy.is_function(class))
}

/// A static final container is a table, unless a method other than the initialiser adds to it.
fn survey<'a>(hierarchy: Hierarchy<'a>, owner: ClassId) -> Survey<'a> {
    let (classes, class) = (hierarchy.classes, hierarchy.classes.class(owner));
    let is_own = |field: &FieldRef| field.class == class.name && is_surveyed(hierarchy, field);
    let holds_elements =
        |field: &FieldRef| class_of(&field.ty).is_some_and(|own| hierarchy.is_container(own));
    let (mut survey, mut grown) = (Survey::default(), Vec::new());
    for method in classes.methods_of(owner) {
        let Ok(rules) = classes.rules(method) else { continue };
        let mut effects =
            rules.procedures.iter().flat_map(|own| &own.rules).flat_map(|own| &own.body);
        if !effects.any(|statement| match &statement.effect {
            Effect::PutField { field, .. } => is_own(field),
            Effect::GetField { field, object: None } => {
                is_own(field) && !class_of(&field.ty).is_some_and(|own| own.starts_with('['))
            }
            _ => false,
        }) {
            continue;
        }
        let graph = Graph::of(rules);
        for (effect, args) in (0..graph.definitions.len()).filter_map(|node| graph.statement(node))
        {
            match (effect, args) {
                (Effect::PutField { field, .. }, [.., value]) if is_own(field) => {
                    let Some(own) = stored(method, &graph, *value) else { continue };
                    let all = survey.entry(&*field.name).or_insert(own);
                    all.class = all.class.filter(|_| all.class == own.class);
                    all.is_constant &= own.is_constant;
                    all.lambda = all
                        .lambda
                        .filter(|_| all.lambda.map(|own| own.1) == own.lambda.map(|own| own.1));
                }
                (Effect::Invoke { method, .. }, [receiver, ..])
                    if adds(method) && &*rules.method.name != "<clinit>" =>
                {
                    if let Some((Effect::GetField { field, .. }, _)) = graph.statement(*receiver) {
                        grown.push(&field.name);
                    }
                }
                _ => {}
            }
        }
    }
    for field in &class.fields {
        let (name, access) = (&field.reference.name, field.access);
        let facts = survey.entry(name).or_default();
        facts.is_constant &= access.is_final() || access.is_private();
        facts.is_constant |= holds_elements(&field.reference)
            && access.is_static()
            && access.is_final()
            && !grown.contains(&name);
    }
    survey
}

/// None for null.
fn stored<'a>(method: MethodId, graph: &Graph<'a>, value: Node) -> Option<FieldFacts<'a>> {
    let is_literal_array = |node: &Node| match graph.statement(*node) {
        Some((Effect::NewArray { .. }, [length, ..])) => graph.integer(*length).is_some(),
        _ => false,
    };
    Some(match graph.statement(value) {
        Some((Effect::New(class), _)) => {
            FieldFacts { class: Some(class), is_constant: false, lambda: None }
        }
        Some((Effect::Invoke { method, .. }, args)) => FieldFacts {
            class: method.signature.result.as_ref().and_then(class_of),
            is_constant: is_literal_factory(method)
                || matches!(&*method.name, "asList" | "of") && args.iter().all(is_literal_array),
            lambda: None,
        },
        Some((Effect::InvokeDynamic { site, .. }, args)) => {
            let is_this = |arg: &Node| matches!(graph.definitions[*arg], Definition::Param(0));
            FieldFacts {
                lambda: args.iter().all(is_this).then_some((method, site)),
                ..FieldFacts::default()
            }
        }
        None if matches!(graph.definitions[value], Definition::Literal(_)) => return None,
        _ => FieldFacts { class: None, is_constant: is_literal_array(&value), lambda: None },
    })
}
