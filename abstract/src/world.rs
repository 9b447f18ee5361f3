//! What every method's compilation shares: the classes, the contracts, and numbers for fields.

use std::collections::BTreeSet;
use std::sync::{Arc, OnceLock};

use bytebound_cache::trace::ask;
use bytebound_frontend::class::{FieldRef, MethodRef, Name, Signature, Type};
use bytebound_frontend::rules::Effect;
use bytebound_frontend::{ClassId, Classes, Field, MethodId, Recall};

use crate::backing::Backing;
use crate::contracts::Contracts;
use crate::field_facts::{FieldFact, FieldFacts};
use crate::knots::Knot;
use crate::made::Made;
use crate::members::{FieldId, effects_of};
use crate::memo::Memo;
use crate::metric::Metric;
use crate::question::WorldQuestion;
use crate::slot::Region;
use crate::target::{Code, Query};
use crate::types::{OBJECT, STRING, Types};

/// The code in view.
pub struct World<'a> {
    pub classes: &'a Classes,
    pub(crate) contracts: &'a Contracts,
    /// Whether integers wrap as on a JVM, or are unbounded.
    pub(crate) wrapping: bool,
    pub(crate) metric: Metric,
    /// Whether code that is not in view may extend the classes that are.
    pub(crate) has_clients: bool,
    facts: FieldFacts,
    /// What the resolver has found, as each answer takes a search of the hierarchy.
    pub(crate) targets: Memo<Query, Vec<(Code<'static>, Types)>>,
    pub(crate) callbacks: Memo<Name, Arc<[MethodId]>>,
    pub(crate) overridden: Memo<Name, Arc<[MethodRef]>>,
    pub(crate) possibly_below: Memo<Name, Arc<[ClassId]>>,
    pub(crate) knots: Memo<Name, Arc<[Knot]>>,
    /// `equals`, `hashCode` and `toString`.
    object_methods: [MethodRef; 3],
    /// Those by which the JDK learns the length of an object.
    pub(crate) length_methods: [MethodRef; 4],
    made: OnceLock<Made>,
    backing: OnceLock<Backing>,
    pub(crate) recall: Option<&'a Recall<'a>>,
}

impl<'a> World<'a> {
    pub fn new(
        classes: &'a Classes,
        contracts: &'a Contracts,
        wrapping: bool,
        metric: Metric,
    ) -> World<'a> {
        let object = Type::Reference(OBJECT.into());
        let method = |class: &str, name: &str, descriptor: &str, params, result| {
            let signature =
                Arc::new(Signature { descriptor: descriptor.into(), params, result: Some(result) });
            MethodRef { class: class.into(), name: name.into(), signature }
        };
        let object_methods = [
            method(OBJECT, "equals", "(Ljava/lang/Object;)Z", vec![object], Type::Boolean),
            method(OBJECT, "hashCode", "()I", Vec::new(), Type::Int),
            method(
                OBJECT,
                "toString",
                "()Ljava/lang/String;",
                Vec::new(),
                Type::Reference(STRING.into()),
            ),
        ];
        let iterator = Type::Reference("java/util/Iterator".into());
        let length_methods = [
            method("java/lang/CharSequence", "length", "()I", Vec::new(), Type::Int),
            method("java/util/Collection", "size", "()I", Vec::new(), Type::Int),
            method("java/util/Map", "size", "()I", Vec::new(), Type::Int),
            method(
                "java/lang/Iterable",
                "iterator",
                "()Ljava/util/Iterator;",
                Vec::new(),
                iterator,
            ),
        ];
        World {
            classes,
            contracts,
            targets: Memo::default(),
            callbacks: Memo::default(),
            object_methods,
            length_methods,
            wrapping,
            metric,
            has_clients: !classes.is_whole_program(),
            facts: FieldFacts::new(classes, wrapping),
            made: OnceLock::new(),
            backing: OnceLock::new(),
            recall: None,
            overridden: Memo::default(),
            possibly_below: Memo::default(),
            knots: Memo::default(),
        }
    }

    /// The same world, in which the code in view and the JDK are all there is if `is_closed`.
    pub fn closed_if(self, is_closed: bool) -> World<'a> {
        World { has_clients: self.has_clients && !is_closed, ..self }
    }

    /// The same world, whose searches the cache may spare.
    pub fn recalling(self, recall: Option<&'a Recall<'a>>) -> World<'a> {
        World { recall, ..self }
    }

    /// Whether integers wrap as on a JVM.
    pub fn wraps(&self) -> bool {
        self.wrapping
    }

    /// Whether a run starts at a main method, with no class initialised.
    pub(crate) fn is_whole_program(&self) -> bool {
        self.classes.is_whole_program()
    }

    /// The nearest absent superclass of a class in view. None for an absent class.
    pub(crate) fn absent_superclass(&self, class: &str) -> Option<&'a Name> {
        self.classes.header(self.classes.lineage(class).last()?).superclass.as_ref()
    }

    pub(crate) fn field(&self, id: FieldId) -> &'a Field {
        id.declared(self.classes)
    }

    /// The method of `Object` with this name, and for any other name `toString`.
    pub(crate) fn object_method(&self, name: &str) -> &MethodRef {
        self.object_methods
            .iter()
            .find(|method| &*method.name == name)
            .unwrap_or(&self.object_methods[2])
    }

    /// The JDK's own code for a method of an absent class, if that was read.
    pub(crate) fn borrowed(&self, class: &Name, method: &MethodRef) -> Option<MethodId> {
        self.classes.borrowed_method(&MethodRef { class: class.clone(), ..method.clone() })
    }

    pub(crate) fn fact(&self, id: FieldId) -> &FieldFact {
        let knows_writers = !self.has_clients && !self.is_whole_program();
        let writers = || knows_writers.then(|| self.made().writers_of(id.class, self.classes))?;
        let infer = || {
            let infer = || self.facts.infer(self.classes, id.class, writers());
            self.cached(self.classes.name(id.class), ("facts", id.class), infer)
        };
        ask(|| WorldQuestion::Fact(id), || self.facts.get(id.class, id.index, infer))
    }

    /// The field that an instruction means, unless it is declared in an absent class.
    pub(crate) fn field_id(&self, reference: &FieldRef) -> Option<FieldId> {
        FieldId::of(self.classes, reference)
    }

    /// The objects that the code in view makes, and that have no class in view.
    pub(crate) fn made(&self) -> &Made {
        ask(
            || WorldQuestion::Flags,
            || self.made.get_or_init(|| Made::by(self.classes, self.contracts)),
        )
    }

    /// What an object of this class of the JDK may be made over.
    pub(crate) fn backing_of(&self, class: &Name) -> BTreeSet<Region> {
        let all = || self.backing.get_or_init(|| Backing::of(self.classes, self.contracts));
        ask(|| WorldQuestion::Backing(class.clone()), || all().below(class, self.classes))
    }

    /// The statements of a method, in no particular order.
    pub fn effects(&self, method: MethodId) -> impl Iterator<Item = &'a Effect> + use<'a> {
        effects_of(self.classes, method)
    }
}
