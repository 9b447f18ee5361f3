//! The objects that code in view makes although their classes are not in view: lambdas, dynamic
//! proxies, and the JDK's wrappers. A call on an object of unknown class may reach any of them.

use std::collections::BTreeSet;

use bytebound_frontend::class::{MethodRef, Name};
use bytebound_frontend::rules::{Constant, Effect, Operand};
use bytebound_frontend::{ClassId, Classes, Lookup, MethodId};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::contracts::{Contracts, Holder};
use crate::lambda::{Lambda, class_of, interfaces_made};
use crate::members::{FieldId, effects_of};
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
    /// Whether some method has code that could not be read, and may assign anything.
    pub has_unread_code: bool,
    /// The calls that a range such as `subSet` makes when it is used, under each type that it has
    /// where it leaves the method that makes it.
    ranges: FxHashMap<Name, BTreeSet<MethodRef>>,
    /// For each class, the others that assign one of its fields.
    writers: FxHashMap<ClassId, BTreeSet<ClassId>>,
}

impl Made {
    pub(crate) fn by(classes: &Classes, contracts: &Contracts) -> Made {
        let (mut made, mut proxy_makers) = (Made::default(), BTreeSet::new());
        let methods = || classes.class_ids().flat_map(|class| classes.methods_of(class));
        for id in methods() {
            made.has_unread_code |= classes.method(id).has_code() && classes.rules(id).is_err();
            for effect in effects_of(classes, id) {
                let called = match effect {
                    Effect::InvokeDynamic { site, .. } => {
                        interfaces_made(site).for_each(|own| made.add_function(own, &site.name));
                        Lambda::at(classes, id, site).map(|lambda| lambda.body)
                    }
                    Effect::Invoke { method, .. } => Some(method),
                    Effect::PutField { field, value, .. } => {
                        let is_stream =
                            class_of(&field.ty).is_some_and(|ty| ty.starts_with("java/io/"));
                        let owner = FieldId::of(classes, field).map(|own| own.class);
                        if let Some(owner) = owner.filter(|owner| *owner != classes.owner(id)) {
                            made.writers.entry(owner).or_default().insert(classes.owner(id));
                        }
                        let is_wrapped = is_stream && classes.resolve_field(field).is_none();
                        made.assigns_wrapped |= is_wrapped;
                        made.rewraps |= is_wrapped && *value != Operand::Null;
                        None
                    }
                    _ => None,
                };
                let Some(called) = called.filter(|_| !classes.is_borrowed(classes.owner(id)))
                else {
                    continue;
                };
                made.redirects_logs |= redirects_logs(called);
                made.add_result(called, classes, contracts);
                made.add_range(id, called, classes, contracts);
                proxy_makers.extend(makes_proxy(called).then_some(id));
            }
        }
        if !proxy_makers.is_empty() {
            methods().for_each(|id| made.add_proxies(id, &proxy_makers, classes));
        }
        made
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
        if !["sub", "head", "tail"].iter().any(|start| called.name.starts_with(start)) {
            return;
        }
        let Lookup::Outside(owner) = classes.resolve_method(called) else { return };
        let Some(contract) = all.find(&owner, called, classes) else { return };
        let later = Vec::from_iter(contract.calls.iter().filter(|own| own.is_lazy));
        if later.is_empty() {
            return;
        }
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
        self.ranges.get(ty).into_iter().flatten()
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

    pub(crate) fn writers_of(&self, class: ClassId) -> Vec<ClassId> {
        self.writers.get(&class).into_iter().flatten().copied().collect()
    }

    /// Whether a lambda or a proxy has this very interface.
    pub(crate) fn implements(&self, interface: &Name) -> bool {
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
        made.any(|made| classes.is_subtype(made, interface) == Some(true))
    }

    /// The holders that are of this type.
    pub(crate) fn holders(&self, ty: &str) -> impl Iterator<Item = &Holder> + use<'_> {
        self.holders.get(ty).into_iter().flatten()
    }
}

fn makes_proxy(method: &MethodRef) -> bool {
    matches!(
        (&*method.class, &*method.name),
        ("java/lang/reflect/Proxy", "newProxyInstance" | "getProxyClass")
            | ("java/lang/invoke/MethodHandleProxies", "asInterfaceInstance")
    )
}

fn redirects_logs(method: &MethodRef) -> bool {
    let takes_stream = method.signature.descriptor.contains("Ljava/io/OutputStream;");
    let is_handler = method.class.ends_with("Handler") || &*method.name == "setOutputStream";
    takes_stream && is_handler
        || &*method.class == "java/lang/System"
            && method.name.starts_with("set")
            && method.signature.descriptor.contains("PrintStream")
}
