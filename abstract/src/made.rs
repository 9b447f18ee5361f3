//! The objects that code in view makes although their classes are not in view: lambdas, dynamic
//! proxies, and the JDK's wrappers. A call on an object of unknown class may reach any of them.
//!
//! This is a survey of all code, so it reads the index of references. Only the few classes that have a
//! telling reference are parsed. A class that refers to a method is taken to call it.

use std::collections::BTreeSet;
use std::sync::OnceLock;

use bytebound_cache::trace::{ask, note};
use bytebound_frontend::class::{MethodRef, Name};
use bytebound_frontend::rules::{Constant, Effect, Operand};
use bytebound_frontend::{ClassId, Classes, Lookup, MethodId, Reference, Sort};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::contracts::{Contract, Contracts, Holder};
use crate::lambda::{Lambda, class_of};
use crate::members::{FieldId, effects_of};
use crate::question::WorldQuestion;
use crate::types::OBJECT;

#[derive(Default)]
pub(crate) struct Made {
    /// The interfaces of lambdas and proxies.
    implemented: FxHashSet<Name>,
    /// Those of lambdas, by the name of their method.
    functions: FxHashMap<Name, FxHashSet<Name>>,
    /// Under their own class and each supertype.
    holders: FxHashMap<Name, BTreeSet<Holder>>,
    /// Whether a subclass of one of those puts another stream in the field that it inherits.
    pub rewraps: bool,
    /// Whether it does that, or clears such a field.
    pub assigns_wrapped: bool,
    /// Whether a stream in view can become one that log messages are written to.
    pub redirects_logs: bool,
    /// Whether it may make a `LinkedHashMap` that keeps its entries in the order of access.
    pub orders_by_access: bool,
    /// The calls that a range such as `subSet` makes when it is used, under each type that it has
    /// where it leaves the method that makes it.
    ranges: FxHashMap<Name, BTreeSet<MethodRef>>,
    /// By the class that a reference names, the classes that use one of its collection fields.
    field_users: OnceLock<FxHashMap<Name, Vec<ClassId>>>,
}

impl Made {
    pub(crate) fn by(classes: &Classes, contracts: &Contracts) -> Made {
        let mut made = Made::default();
        for site in classes.references(classes.class_ids(), Sort::Site) {
            made.add_function(&site.class.into(), &site.name.into());
        }
        let (mut range_makers, mut proxy_makers) = (BTreeSet::new(), BTreeSet::new());
        for call in classes.references(classes.class_ids(), Sort::Method) {
            made.redirects_logs |= redirects_logs(call);
            made.orders_by_access |=
                call.class == "java/util/LinkedHashMap" && call.descriptor == "(IFZ)V";
            proxy_makers.extend(makes_proxy(call.class, call.name).then_some(call));
            let is_telling = may_make_range(call.name) || contracts.may_make_object(call);
            if is_telling
                && may_resolve_outside(classes, contracts, call)
                && let Some(called) = call.method()
            {
                made.add_result(&called, classes, contracts);
                range_makers.extend(range_contract(&called, classes, contracts).map(|_| call));
            }
        }
        for (id, called) in calls_in(classes, &classes.referrers(Sort::Method, &range_makers)) {
            made.add_range(id, called, classes, contracts);
        }
        made.add_all_proxies(&classes.referrers(Sort::Method, &proxy_makers), classes);
        made.note_rewrapping(classes);
        made
    }

    /// Finds the code that assigns a stream to a field of an absent class.
    fn note_rewrapping(&mut self, classes: &Classes) {
        let is_wrapped = |field: &Reference| {
            field.descriptor.starts_with("Ljava/io/")
                && classes.absent_superclass(field.class) != Some(OBJECT)
                && field.field().is_some_and(|field| classes.resolve_field(&field).is_none())
        };
        let mut wrapped = BTreeSet::from_iter(
            classes.references(classes.class_ids(), Sort::Field).filter(is_wrapped),
        );
        // Many classes read `System.out`, which is final.
        wrapped.retain(|field| field.class != "java/lang/System");
        let users = classes.referrers(Sort::Field, &wrapped);
        for id in users.into_iter().flat_map(|class| classes.methods_of(class)) {
            self.rewraps |= is_unread(classes, id);
            self.assigns_wrapped |= self.rewraps;
            if self.rewraps {
                return;
            }
            for effect in effects_of(classes, id) {
                if let Effect::PutField { field, value, .. } = effect
                    && class_of(&field.ty).is_some_and(|ty| ty.starts_with("java/io/"))
                    && classes.resolve_field(field).is_none()
                {
                    self.assigns_wrapped = true;
                    self.rewraps |= *value != Operand::Null;
                }
            }
        }
    }

    fn add_function(&mut self, interface: &Name, method: &Name) {
        self.implemented.insert(interface.clone());
        self.functions.entry(method.clone()).or_default().insert(interface.clone());
    }

    fn add_result(&mut self, called: &MethodRef, classes: &Classes, contracts: &Contracts) {
        let interface = called.signature.result.as_ref().and_then(class_of);
        if let Some((interface, method)) = interface.zip(contracts.implemented_by(called, classes))
        {
            self.add_function(interface, method);
        }
        let Some(holder) = contracts.holder_made_by(called, classes) else { return };
        let mut types = contracts.ancestors(&holder.class);
        // A wrapper that no contract describes is taken to be of the type that it wraps.
        if types.len() == 1 {
            types.extend(holder.held.iter().flat_map(|held| contracts.ancestors(held)));
        }
        // A call on one of these has the overrides in view among its targets anyway.
        for ty in types.into_iter().filter(|ty| ![OBJECT, "java/lang/CharSequence"].contains(ty)) {
            self.holders.entry(ty.into()).or_default().insert(holder.clone());
        }
    }

    fn add_range(&mut self, id: MethodId, called: &MethodRef, classes: &Classes, all: &Contracts) {
        let Some(contract) = range_contract(called, classes, all) else { return };
        let later = Vec::from_iter(contract.calls.iter().filter(|own| own.is_lazy));
        let Some(range) = called.signature.result.as_ref().and_then(class_of) else { return };
        let mut leaves_as = Vec::from_iter(&classes.method(id).reference.signature.result);
        for effect in effects_of(classes, id) {
            match effect {
                Effect::PutField { field, .. } => leaves_as.push(&field.ty),
                Effect::Invoke { method, .. } if classes.find(&method.class).is_some() => {
                    leaves_as.extend(method.signature.params.iter())
                }
                _ => {}
            }
        }
        // A view of a map's range is one too.
        let fits = |ty: &&Name| {
            &***ty != OBJECT && (all.extends(range, ty) || all.extends("java/util/Set", ty))
        };
        for ty in leaves_as.into_iter().filter_map(class_of).filter(fits).chain([range]) {
            let calls = later.iter().map(|call| call.method.clone());
            self.ranges.entry(ty.clone()).or_default().extend(calls);
        }
    }

    /// The calls that an object of this declared type makes when it is used, if it is a range.
    pub(crate) fn range_calls(&self, ty: &str) -> impl Iterator<Item = &MethodRef> + use<'_> {
        note(|| WorldQuestion::RangeCalls(ty.into()));
        self.ranges.get(ty).into_iter().flatten()
    }

    /// `users` are the classes that make a proxy themselves.
    fn add_all_proxies(&mut self, users: &[ClassId], classes: &Classes) {
        let makers = calls_in(classes, users).filter(|(_, own)| makes_proxy(&own.class, &own.name));
        let makers: BTreeSet<MethodId> = makers.map(|(id, _)| id).collect();
        if makers.is_empty() {
            return;
        }
        let names: FxHashSet<&str> =
            makers.iter().map(|id| &*classes.method(*id).reference.name).collect();
        let is_of_maker = |call: &Reference| {
            let is_maker = |called| matches!(classes.resolve_method(&called), Lookup::Found(own) if makers.contains(&own));
            let is_below =
                |id: &ClassId| classes.is_subtype(call.class, classes.name(*id)) == Some(true);
            names.contains(call.name)
                && users.iter().any(is_below)
                && call.method().is_some_and(is_maker)
        };
        let calls = classes.references(classes.class_ids(), Sort::Method).filter(is_of_maker);
        let callers = classes.referrers(Sort::Method, &calls.collect());
        for id in users.iter().chain(&callers).flat_map(|class| classes.methods_of(*class)) {
            self.add_proxies(id, &makers, classes);
        }
    }

    /// The class literals of a method that makes a proxy, itself or through one helper.
    fn add_proxies(&mut self, id: MethodId, makers: &BTreeSet<MethodId>, classes: &Classes) {
        let calls_maker = |effect: &Effect| {
            matches!(effect, Effect::Invoke { method, .. }
                if matches!(classes.resolve_method(method), Lookup::Found(own) if makers.contains(&own)))
        };
        if makers.contains(&id) || effects_of(classes, id).any(calls_maker) {
            self.implemented.extend(effects_of(classes, id).filter_map(|effect| match effect {
                Effect::Constant(Constant::Class(class)) => Some(class.clone()),
                _ => None,
            }));
        }
    }

    /// The other classes that assign one of the collection fields of `class`. None if one that may
    /// do so has code that cannot be read.
    pub(crate) fn writers_of(&self, class: ClassId, classes: &Classes) -> Option<Vec<ClassId>> {
        note(|| WorldQuestion::Writers(class));
        let users = self.field_users.get_or_init(|| field_users(classes));
        let named = classes.subclasses(classes.name(class)).iter().map(|id| classes.name(*id));
        let mut users = BTreeSet::from_iter(named.filter_map(|name| users.get(name)).flatten());
        users.remove(&class);
        let assigns = |effect: &Effect| {
            matches!(effect, Effect::PutField { field, .. }
                if FieldId::of(classes, field).is_some_and(|own| own.class == class))
        };
        let mut writers = Vec::new();
        for &user in users {
            classes.methods_of(user).all(|id| !is_unread(classes, id)).then_some(())?;
            let is_writer = classes.methods_of(user).any(|id| effects_of(classes, id).any(assigns));
            writers.extend(is_writer.then_some(user));
        }
        Some(writers)
    }

    /// The public fields. Each of the others has an accessor that notes its own question.
    pub(crate) fn flags(&self) -> [bool; 4] {
        let Made {
            rewraps,
            assigns_wrapped,
            redirects_logs,
            orders_by_access,
            implemented: _,
            functions: _,
            holders: _,
            ranges: _,
            field_users: _,
        } = *self;
        [rewraps, assigns_wrapped, redirects_logs, orders_by_access]
    }

    /// Whether a lambda or a proxy has this very interface.
    pub(crate) fn implements(&self, interface: &Name) -> bool {
        note(|| WorldQuestion::Implements(interface.clone()));
        self.implemented.contains(interface)
    }

    /// Whether a lambda may implement this method of an interface.
    pub(crate) fn has_lambda_for(
        &self,
        interface: &Name,
        method: &Name,
        classes: &Classes,
    ) -> bool {
        let mut made = self.functions.get(method).into_iter().flatten();
        ask(
            || WorldQuestion::HasLambda(interface.clone(), method.clone()),
            || made.any(|made| classes.is_subtype(made, interface) == Some(true)),
        )
    }

    /// The holders that are of this type.
    pub(crate) fn holders(&self, ty: &str) -> impl Iterator<Item = &Holder> + use<'_> {
        note(|| WorldQuestion::Holders(ty.into()));
        self.holders.get(ty).into_iter().flatten()
    }
}

fn is_unread(classes: &Classes, method: MethodId) -> bool {
    classes.method(method).has_code() && classes.rules(method).is_err()
}

fn field_users(classes: &Classes) -> FxHashMap<Name, Vec<ClassId>> {
    let mut users = FxHashMap::<Name, Vec<ClassId>>::default();
    for id in classes.class_ids() {
        let fields = classes.references_of(id, Sort::Field);
        for field in fields.filter(|field| field.descriptor.starts_with("Ljava/util/")) {
            users.entry(field.class.into()).or_default().push(id);
        }
    }
    users
}

/// What the methods of these classes call or make lambdas of.
fn calls_in<'c>(
    classes: &'c Classes,
    users: &[ClassId],
) -> impl Iterator<Item = (MethodId, &'c MethodRef)> {
    users.iter().flat_map(|class| classes.methods_of(*class)).flat_map(move |id| {
        effects_of(classes, id).filter_map(move |effect| match effect {
            Effect::InvokeDynamic { site, .. } => Some((id, Lambda::at(classes, id, site)?.body)),
            Effect::Invoke { method, .. } => Some((id, method)),
            _ => None,
        })
    })
}

/// False if a call is known, without parsing a class, to mean no absent method that makes an object.
fn may_resolve_outside(classes: &Classes, contracts: &Contracts, call: Reference) -> bool {
    if classes.find(call.class).is_none() {
        return true;
    }
    let has_contract = |class| {
        call.method().is_some_and(|method| contracts.find(class, &method, classes).is_some())
    };
    // A constructor is not inherited.
    call.name != "<init>" && classes.absent_ancestors(call.class).into_iter().any(has_contract)
}

fn may_make_range(name: &str) -> bool {
    ["sub", "head", "tail"].iter().any(|start| name.starts_with(start))
}

/// The contract of a call that makes a range, which calls back when it is used.
fn range_contract<'c>(
    called: &MethodRef,
    classes: &Classes,
    contracts: &'c Contracts,
) -> Option<&'c Contract> {
    may_make_range(&called.name).then_some(())?;
    let Lookup::Outside(owner) = classes.resolve_method(called) else { return None };
    contracts.find(&owner, called, classes).filter(|own| own.calls.iter().any(|call| call.is_lazy))
}

fn makes_proxy(class: &str, name: &str) -> bool {
    matches!(
        (class, name),
        ("java/lang/reflect/Proxy", "newProxyInstance" | "getProxyClass")
            | ("java/lang/invoke/MethodHandleProxies", "asInterfaceInstance")
    )
}

fn redirects_logs(call: Reference) -> bool {
    let is_handler = call.class.ends_with("Handler") || call.name == "setOutputStream";
    is_handler && call.descriptor.contains("Ljava/io/OutputStream;")
        || call.class == "java/lang/System"
            && call.name.starts_with("set")
            && call.descriptor.contains("PrintStream")
}
