//! The classes and lambdas in view that a run of one method is seen to have to do with.
//!
//! These are what it and its callees make, the types of their parameters and of the fields that
//! they read, and what the initialisers of those fields make. A callback may land on any of them.
//! Any other receiver comes from a caller, and is left to a condition.

use std::collections::BTreeSet;

use bytebound_frontend::class::{MethodRef, Name, OBJECT, Type};
use bytebound_frontend::rules::{Dispatch, Effect};
use bytebound_frontend::{Classes, Lookup, MethodId};
use bytebound_polyhedra::Exhausted;

use super::dynamic::Lambda;
use crate::calls::targets;
use crate::layout::class_of;

const MOST_METHODS: usize = 20_000;

#[derive(Default)]
pub(crate) struct Survey {
    pub classes: BTreeSet<Name>,
    pub(super) lambdas: BTreeSet<Lambda>,
}

struct Surveyor<'a> {
    classes: &'a Classes,
    found: Survey,
    seen: BTreeSet<MethodId>,
    pending: Vec<MethodId>,
}

impl Survey {
    pub fn of(classes: &Classes, method: MethodId) -> Result<Survey, Exhausted> {
        let mut surveyor = Surveyor {
            classes,
            found: Survey::default(),
            seen: BTreeSet::new(),
            pending: vec![method],
        };
        while let Some(method) = surveyor.pending.pop() {
            if surveyor.seen.insert(method) {
                surveyor.read(method);
            }
            if surveyor.seen.len() > MOST_METHODS {
                return Err(Exhausted);
            }
        }
        Ok(surveyor.found)
    }

    /// What this has and `other` has not.
    pub(super) fn beyond(&self, other: &Survey) -> Survey {
        Survey { classes: &self.classes - &other.classes, lambdas: &self.lambdas - &other.lambdas }
    }
}

impl Surveyor<'_> {
    fn read(&mut self, id: MethodId) {
        let (classes, method) = (self.classes, self.classes.method(id));
        method.reference.signature.params.iter().for_each(|ty| self.add_type(ty));
        if !method.access.is_static() && &*method.reference.name != "<init>" {
            self.add_type(&Type::Reference(method.reference.class.clone()));
        }
        let Some(rules) = method.has_code().then(|| classes.rules(id).ok()).flatten() else {
            return;
        };
        let rules = rules.procedures.iter().flat_map(|procedure| &procedure.rules);
        for statement in rules.flat_map(|rule| &rule.body) {
            match &statement.effect {
                Effect::New(class) => self.add_class(class),
                Effect::Invoke { dispatch, method, .. } => self.add_call(id, *dispatch, method),
                Effect::InvokeDynamic { site, .. } => {
                    if let Some(lambda) = Lambda::at(id, site) {
                        self.add_call(id, lambda.dispatch, &lambda.body);
                        if &*lambda.body.name == "<init>" {
                            self.add_class(&lambda.body.class);
                        }
                        self.found.lambdas.insert(lambda);
                    }
                }
                Effect::GetField { field, object } if class_of(&field.ty).is_some() => {
                    self.add_type(&field.ty);
                    let name = if object.is_some() { "<init>" } else { "<clinit>" };
                    let owner =
                        classes.resolve_field(field).and_then(|f| classes.find(&f.reference.class));
                    let methods = owner.into_iter().flat_map(|owner| classes.methods_of(owner));
                    self.pending
                        .extend(methods.filter(|id| &*classes.method(*id).reference.name == name));
                }
                _ => {}
            }
        }
    }

    fn add_call(&mut self, caller: MethodId, dispatch: Dispatch, method: &MethodRef) {
        for target in targets(self.classes, caller, dispatch, method, None).0 {
            if let Lookup::Found(callee) = target {
                self.pending.push(callee);
            }
        }
    }

    fn add_type(&mut self, ty: &Type) {
        let Some(class) = class_of(ty) else { return };
        let (classes, element) = (self.classes, class.trim_start_matches('['));
        let is_array = element.len() < class.len();
        let class =
            if is_array { element.get(1..).unwrap_or("").trim_end_matches(';') } else { class };
        if classes.find(class).is_some() {
            classes.subclasses(class).iter().for_each(|id| self.add_class(classes.name(*id)));
        }
    }

    fn add_class(&mut self, class: &Name) {
        if self.classes.find(class).is_some() && self.found.classes.insert(class.clone()) {
            self.pending.extend(overrides_of_absent(self.classes, class));
        }
    }
}

/// The methods of a class in view that absent code may call, as they may override its own.
pub(super) fn overrides_of_absent(classes: &Classes, class: &str) -> Vec<MethodId> {
    const PLAIN: [&str; 5] = [
        OBJECT,
        "java/lang/Record",
        "java/lang/Enum",
        "java/io/Serializable",
        "java/lang/Cloneable",
    ];
    let is_plain = classes.absent_ancestors(class).iter().all(|own| PLAIN.contains(own));
    let may_override = |id: &MethodId| {
        let method = classes.method(*id);
        let (access, name) = (method.access, &*method.reference.name);
        method.has_code()
            && (access.is_public() || access.is_protected())
            && !access.is_static()
            && name != "<init>"
            && (!is_plain || matches!(name, "equals" | "hashCode" | "toString"))
    };
    classes.lineage(class).flat_map(|id| classes.methods_of(id)).filter(may_override).collect()
}
