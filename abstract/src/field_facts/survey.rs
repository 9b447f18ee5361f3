//! Which fields of a class have all their writers in view, and which methods those are.

use std::collections::BTreeSet;

use bytebound_frontend::class::{FieldRef, MethodRef, Name, Type};
use bytebound_frontend::rules::{Constant, Effect, Handle};
use bytebound_frontend::{Class, ClassId, Classes, Field, MethodId};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::members::is_marked;

pub(super) const CONSTRUCTOR: &str = "<init>";
pub(super) const INITIALISER: &str = "<clinit>";

pub(super) struct Survey<'a> {
    pub classes: &'a Classes,
    pub id: ClassId,
    pub class: &'a Class,
    /// The positions of the fields to which only `writers` assign.
    tracked: FxHashMap<&'a FieldRef, u16>,
    /// Those of them that some instruction assigns.
    assigned: FxHashSet<u16>,
    /// With the class's constructors and initialiser, and the callers of its private constructors.
    pub writers: BTreeSet<MethodId>,
    /// The private constructors that get their arguments from `writers` alone.
    pub enclosed: BTreeSet<MethodId>,
}

impl<'a> Survey<'a> {
    /// `None` if no field is tracked. `others` are all the classes outside that assign its fields.
    pub fn new(
        classes: &'a Classes,
        id: ClassId,
        others: Option<&[ClassId]>,
    ) -> Option<Survey<'a>> {
        let class = classes.class(id);
        let is_protected = |field: &Field| {
            let (access, is_constant) =
                (field.access, field.access.is_static() && field.access.is_final());
            // A framework fills the fields that are marked for it.
            let is_collection =
                matches!(&field.reference.ty, Type::Reference(ty) if ty.starts_with("java/util/"));
            let is_internal =
                others.is_some() && is_collection && !access.is_public() && !access.is_static();
            (access.is_private() || access.is_final() || is_internal)
                && !access.is_volatile()
                && (is_constant || !is_marked(field, class))
        };
        let fields = class.fields.iter().zip(0..=u16::MAX).filter(|(field, _)| is_protected(field));
        let tracked = fields.map(|(field, index)| (&field.reference, index)).collect();
        let (assigned, writers, enclosed) = Default::default();
        let mut survey = Survey { classes, id, class, tracked, assigned, writers, enclosed };
        if survey.tracked.is_empty() {
            return None;
        }
        survey.scan_nest(others.unwrap_or_default())?;
        Some(survey)
    }

    /// The tracked fields, in order.
    pub fn fields(&self) -> impl Iterator<Item = (u16, &'a Field)> {
        let all = (0..=u16::MAX).zip(&self.class.fields);
        all.filter(|(index, field)| self.tracked.get(&field.reference) == Some(index))
    }

    /// The position of the field that an instruction means, if it is tracked.
    pub fn position(&self, field: &FieldRef) -> Option<u16> {
        self.tracked.get(&self.classes.resolve_field(field)?.reference).copied()
    }

    /// The constructor of this class that an instruction means, if it means one.
    pub fn constructor(&self, method: &MethodRef) -> Option<MethodId> {
        let is_own = &*method.name == CONSTRUCTOR && method.class == self.class.name;
        let descriptor = &method.signature.descriptor;
        is_own.then(|| self.classes.declared_method(self.id, CONSTRUCTOR, descriptor)).flatten()
    }

    /// Whether `other` is the JDK's and this class is not, so that `other` cannot name it.
    pub fn is_unknown_to(&self, other: &str) -> bool {
        other.starts_with("java/") && !self.class.name.starts_with("java/")
    }

    /// Whether a field's default value can be seen whatever the constructors or initialiser do.
    pub fn shows_default(&self, field: &Field) -> bool {
        let declares = |name: &str| self.class.methods.iter().any(|m| &*m.reference.name == name);
        if field.access.is_static() {
            return field.initial.is_none()
                && (!declares(INITIALISER)
                    || self.classes.is_whole_program() && self.follows_an_initialiser());
        }
        let is_skipped = field.access.is_transient()
            || declares("readObject")
            || declares("readObjectNoData")
            || self.class.fields.iter().any(|f| &*f.reference.name == "serialPersistentFields");
        let is_serialisable =
            || self.classes.is_subtype(&self.class.name, "java/io/Serializable") != Some(false);
        // A finaliser also runs on an object whose constructor threw.
        is_skipped && is_serialisable() || declares("finalize")
    }

    /// Whether a supertype's initialiser may run, and read this class, before the class's own.
    fn follows_an_initialiser(&self) -> bool {
        let supertypes = |class: &'a Class| class.superclass.iter().chain(&class.interfaces);
        let mut pending: Vec<&Name> = supertypes(self.class).collect();
        let mut seen = FxHashSet::default();
        while let Some(name) = pending.pop() {
            if self.is_unknown_to(name) || !seen.insert(name) {
                continue;
            }
            match self.classes.find(name) {
                Some(id) if self.classes.declared_method(id, INITIALISER, "()V").is_none() => {
                    pending.extend(supertypes(self.classes.class(id)));
                }
                _ => return true,
            }
        }
        false
    }

    /// `None` if the class's own code cannot be read.
    fn scan_nest(&mut self, others: &[ClassId]) -> Option<()> {
        let classes = self.classes;
        let mut opened = BTreeSet::new();
        self.scan(self.id, &mut opened)?;
        others.iter().try_for_each(|other| self.scan(*other, &mut opened))?;
        let host = self.class.nest_host.as_ref().unwrap_or(&self.class.name);
        let members = classes.find(host).map_or(&[][..], |id| &classes.class(id).nest_members);
        let mut mates = members.iter().chain([host]).filter(|name| **name != self.class.name);
        if mates.any(|name| classes.find(name).and_then(|id| self.scan(id, &mut opened)).is_none())
        {
            self.keep_only_final();
            self.enclosed.clear();
        }
        // A field that no code assigns is there for a framework to fill.
        let (fields, assigned) = (&self.class.fields, &self.assigned);
        self.tracked
            .retain(|_, at| assigned.contains(at) || fields[usize::from(*at)].initial.is_some());
        self.enclosed.retain(|constructor| !opened.contains(constructor));
        (!self.tracked.is_empty()).then_some(())
    }

    /// Adds to `opened` the constructors that a handle lets anyone call.
    fn scan(&mut self, class: ClassId, opened: &mut BTreeSet<MethodId>) -> Option<()> {
        let classes = self.classes;
        for id in classes.methods_of(class) {
            let method = classes.method(id);
            if method.access.is_abstract() {
                continue;
            }
            if class == self.id && matches!(&*method.reference.name, CONSTRUCTOR | INITIALISER) {
                self.writers.insert(id);
            }
            let lifted = classes.passing_rules(id)?;
            let rules = lifted.procedures.iter().flat_map(|p| &p.rules);
            for statement in rules.flat_map(|rule| &rule.body) {
                self.note(id, &statement.effect, opened);
            }
        }
        Some(())
    }

    fn note(&mut self, within: MethodId, effect: &Effect, opened: &mut BTreeSet<MethodId>) {
        let constants = match effect {
            Effect::PutField { field, .. } if self.position(field).is_some() => {
                self.assigned.extend(self.position(field));
                self.writers.insert(within);
                return;
            }
            Effect::Invoke { method, .. } => return self.note_call(within, method),
            Effect::Constant(constant) => std::slice::from_ref(constant),
            Effect::InvokeDynamic { site, .. } => &site.arguments,
            _ => return,
        };
        for constant in constants {
            match constant {
                Constant::MethodHandle(Handle::Method(_, method)) => {
                    opened.extend(self.constructor(method));
                }
                // No handle can write a final field.
                Constant::MethodHandle(Handle::Field(field)) => {
                    let field = self.classes.resolve_field(field);
                    if let Some(field) = field.filter(|field| !field.access.is_final()) {
                        self.tracked.remove(&field.reference);
                    }
                }
                // Its bootstrap arguments are not in view, and may be handles.
                Constant::Dynamic { .. } => {
                    self.keep_only_final();
                    opened.extend(self.classes.methods_of(self.id));
                }
                _ => {}
            }
        }
    }

    fn note_call(&mut self, within: MethodId, method: &MethodRef) {
        let is_private = |id: &MethodId| self.classes.method(*id).access.is_private();
        if let Some(constructor) = self.constructor(method).filter(is_private) {
            self.writers.insert(within);
            self.enclosed.insert(constructor);
        }
        if &*method.class == "java/lang/invoke/MethodHandles$Lookup"
            && (method.name.ends_with("Setter") || method.name.ends_with("VarHandle"))
        {
            self.keep_only_final();
        }
    }

    fn keep_only_final(&mut self) {
        self.tracked.retain(|_, index| self.class.fields[usize::from(*index)].access.is_final());
    }
}
