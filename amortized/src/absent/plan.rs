//! What a call of absent code costs and assumes.
//!
//! The price is that of its contract, plus that of each callback as often as the contract makes it.
//! What neither covers is either a condition or a refusal. It is a refusal wherever the condition
//! is seen to be false: for the JDK's own work, and for code in view that costs something.

use std::collections::{BTreeMap, BTreeSet};

use bytebound_frontend::class::{MethodRef, Name, OBJECT, THROWABLE};
use bytebound_frontend::rules::Dispatch;
use bytebound_frontend::{Classes, Lookup, MethodId};
use bytebound_polyhedra::Budget;

use super::dynamic::object_method;
use super::survey::{Survey, overrides_of_absent};
use crate::execute::Findings;
use crate::prices::{Contract, Formula, Prices};
use crate::verifier::Verifier;

/// Up to so many overrides in view of a method of the JDK are paid for, wherever they are.
const FEW_OVERRIDES: usize = 12;

/// What is known of an argument.
#[derive(Clone, Default)]
pub(super) struct Known {
    /// It has this class or one below. None for a number or null.
    pub class: Option<Name>,
    pub is_exact: bool,
    /// Whether the run may own fields of it.
    pub is_owned: bool,
}

pub(super) struct Plan {
    pub contract: Contract,
    /// Over the contract's quantities.
    pub price: Formula,
    /// Whether code in view may change lengths that the contract says nothing of.
    pub resizes: bool,
}

/// Its errors are the reasons for a rejection.
pub(super) struct Planner<'a> {
    pub classes: &'a Classes,
    pub prices: &'a dyn Prices,
    pub survey: &'a Survey,
    pub findings: &'a mut Findings,
    pub budget: &'a Budget,
    /// The greatest cost of each callback, and None while it is being found.
    pub costs: BTreeMap<MethodId, Option<u64>>,
    /// Those that were met again meanwhile.
    pub recursive: BTreeSet<MethodId>,
    pub depth: usize,
    /// Whether a callback resizes anything.
    pub resizes: bool,
}

impl<'a> Planner<'a> {
    pub fn new(
        verifier: &'a Verifier,
        survey: &'a Survey,
        findings: &'a mut Findings,
        budget: &'a Budget,
    ) -> Planner<'a> {
        let (classes, prices) = (verifier.classes, verifier.prices);
        let (costs, recursive) = Default::default();
        Planner {
            classes,
            prices,
            survey,
            findings,
            budget,
            costs,
            recursive,
            depth: 0,
            resizes: false,
        }
    }

    /// Of a callee in view, of which nothing but the cost is to be known.
    pub fn callback(&mut self, callee: MethodId) -> Result<Plan, String> {
        let price = Formula::constant(self.cost(callee)?);
        Ok(Plan {
            contract: Contract { throws: true, ..Contract::default() },
            price,
            resizes: self.resizes,
        })
    }

    pub fn call(
        &mut self,
        dispatch: Dispatch,
        method: &MethodRef,
        target: &Lookup,
        known: &[Known],
    ) -> Result<Plan, String> {
        let has_receiver = dispatch != Dispatch::Static;
        let receiver = known.first().filter(|_| has_receiver).cloned().unwrap_or_default();
        let is_dispatched = matches!(dispatch, Dispatch::Virtual | Dispatch::Interface)
            && !receiver.is_exact
            && !self.classes.is_final_in_jdk(&method.class);
        let is_open = is_dispatched && (is_callback(method) || dispatch == Dispatch::Interface);
        let owner = if let Lookup::Outside(class) = target { Some(class) } else { None };
        let found = owner.and_then(|class| self.prices.contract(class, method, has_receiver));
        let mut contract = match found {
            Some(contract) => contract,
            None => {
                self.without_contract(owner.unwrap_or(&method.class), method, is_open, known)?
            }
        };
        if has_receiver {
            self.check_heirs(method, &receiver)?;
        }
        let mut overridden = 0;
        if is_dispatched {
            if is_callback(method) {
                self.findings.uncounted.insert(method.clone());
            }
            let others = self.other_overrides(method);
            let dearest = self.dearest(method, &receiver, others)?;
            if let Some(cost) = dearest {
                // Code in view need not keep the contract.
                (contract.requires, contract.ensures, contract.returned) = Default::default();
                (contract.throws, overridden) = (true, cost);
                self.resizes |= !contract.resizes.is_empty();
            }
        }
        let mut plan = self.under_contract(method, contract, known)?;
        plan.price.add(&Formula::constant(1), overridden);
        Ok(plan)
    }

    pub fn under_contract(
        &mut self,
        method: &MethodRef,
        mut contract: Contract,
        known: &[Known],
    ) -> Result<Plan, String> {
        let unpriced = || format!("the contract of {method} gives it no price in this metric");
        let mut price = contract.price.take().ok_or_else(unpriced)?;
        if price.unknown_costs.iter().any(|name| !is_supplied(name)) {
            return Err(unpriced());
        }
        if !price.unknown_costs.is_empty() && contract.calls.is_empty() {
            self.findings.uncounted.insert(method.clone());
        }
        if contract.assumes_progress {
            self.findings.progressing.insert(method.clone());
        }
        if contract.keeps_argument {
            self.hand_over(method, known)?;
        }
        let mut is_charged = false;
        for callback in &contract.calls {
            let any = Known { class: Some(callback.method.class.clone()), ..Known::default() };
            let receiver = callback.receiver.and_then(|at| known.get(at)).unwrap_or(&any);
            if receiver.class.as_ref().is_none_or(|class| self.calls_nothing(class)) {
                continue;
            }
            let called = &callback.method;
            contract.throws = true;
            let is_in_view = receiver.is_exact
                && receiver.class.as_ref().is_some_and(|own| {
                    matches!(self.classes.select(own, called), Lookup::Found(_))
                });
            if !is_in_view
                && (is_callback(called)
                    || self.prices.contract(&called.class, called, true).is_none())
            {
                self.findings.uncounted.insert(called.clone());
            }
            self.check_heirs(called, receiver)?;
            let each = self.dearest(called, receiver, Vec::new())?.unwrap_or(0);
            let each = each.saturating_add(self.prices.call(called, called));
            match &callback.times {
                _ if each == 0 => {}
                Some(times) if times.unknown_costs.is_empty() => price.add(times, each),
                _ => {
                    return Err(format!(
                        "{method} may call {called} any number of times, and that costs tokens"
                    ));
                }
            }
            is_charged |= each > 0;
        }
        if self.resizes && !contract.calls.is_empty() {
            if is_charged && price.as_constant().is_none() {
                return Err(format!(
                    "a callback of {method} changes a collection, so the number of its calls is not known"
                ));
            }
            contract.ensures.clear();
        }
        Ok(Plan { contract, price, resizes: self.resizes })
    }

    /// The contract that a condition stands for: the call costs nothing, and may throw.
    fn without_contract(
        &mut self,
        class: &str,
        method: &MethodRef,
        is_open: bool,
        known: &[Known],
    ) -> Result<Contract, String> {
        const REFLECTIVE: [&str; 5] = [
            "java/lang/reflect/",
            "java/lang/invoke/",
            "FieldUpdater",
            "/misc/Unsafe",
            "java/io/Object",
        ];
        let problem = if REFLECTIVE.iter().any(|part| class.contains(part)) {
            Some("may run any method or write any field")
        } else if !is_open && class.starts_with("java/") && self.prices.charges_jdk() {
            Some("costs something in this metric")
        } else if !is_open
            && known.iter().skip((&*method.name == "<init>").into()).any(|own| own.is_owned)
        {
            Some("is handed an object whose fields the proof reads")
        } else {
            None
        };
        if let Some(problem) = problem {
            return Err(format!(
                "it calls {method}, which has no contract, is not in view and {problem}"
            ));
        }
        // A function's arguments are its data. Any other receiver may hold what it was given before.
        let is_function = is_open && (is_callback(method) || !class.starts_with("java/"));
        let params = &known[usize::from(is_function).min(known.len())..];
        let is_data = |own: &&Known| {
            is_function
                && own.class.as_deref().is_some_and(|class| {
                    class == OBJECT
                        || self
                            .classes
                            .find(class)
                            .is_some_and(|id| !self.classes.header(id).access.is_interface())
                })
        };
        let handed: Vec<Known> = params.iter().filter(|own| !is_data(own)).cloned().collect();
        self.hand_over(method, &handed)?;
        self.findings.uncounted.insert(method.clone());
        // The JDK's code is seen to change collections, which no condition should deny.
        self.resizes |= !is_function;
        Ok(Contract { throws: true, price: Some(Formula::default()), ..Contract::default() })
    }

    /// Whether the objects of a class have no code in view, and lead to none.
    fn calls_nothing(&self, class: &str) -> bool {
        const VALUES: [&str; 10] = [
            "String",
            "StringBuilder",
            "Integer",
            "Long",
            "Short",
            "Byte",
            "Character",
            "Boolean",
            "Float",
            "Double",
        ];
        class.strip_prefix("java/lang/").is_some_and(|name| VALUES.contains(&name))
            || class.starts_with('[') && !class.ends_with(';')
    }

    /// Absent code gets these objects, and may call whatever they lead to.
    fn hand_over(&mut self, method: &MethodRef, known: &[Known]) -> Result<(), String> {
        if known.iter().all(|own| own.class.as_ref().is_none_or(|class| self.calls_nothing(class)))
        {
            return Ok(());
        }
        self.findings.hands_over = true;
        self.check_all_free(self.survey).map_err(|why| format!("{method} may call back, and {why}"))
    }

    fn check_all_free(&mut self, survey: &Survey) -> Result<(), String> {
        for lambda in &survey.lambdas {
            let cost = self.lambda_cost(lambda)?;
            free(cost, &lambda.body)?;
        }
        survey.classes.iter().try_for_each(|class| self.check_overrides_free(class))
    }

    fn check_overrides_free(&mut self, class: &str) -> Result<(), String> {
        let classes = self.classes;
        let mut overrides = overrides_of_absent(classes, class).into_iter();
        overrides.try_for_each(|id| free(self.cost(id)?, &classes.method(id).reference))
    }

    /// The classes of the survey that a receiver may have.
    fn candidates(&self, survey: &Survey, method: &MethodRef, receiver: &Known) -> Vec<Name> {
        let fits = |class: &&Name| {
            let mut above = receiver.class.iter().chain([&method.class]);
            above.all(|top| self.classes.is_subtype(class, top) != Some(false))
        };
        match &receiver.class {
            Some(class) if receiver.is_exact => {
                Vec::from_iter(self.classes.find(class).map(|_| class.clone()))
            }
            _ => survey.classes.iter().filter(fits).cloned().collect(),
        }
    }

    /// Code that a class in view inherits from an absent one may call its overrides, which the
    /// contracts list only for the classes that are skipped here.
    fn check_heirs(&mut self, method: &MethodRef, receiver: &Known) -> Result<(), String> {
        self.check_heirs_in(self.survey, method, receiver)
    }

    fn check_heirs_in(
        &mut self,
        survey: &Survey,
        method: &MethodRef,
        receiver: &Known,
    ) -> Result<(), String> {
        self.findings.callbacks.extend((!receiver.is_exact).then(|| method.clone()));
        for class in self.candidates(survey, method, receiver) {
            let parent = self.classes.absent_superclass(&class).unwrap_or(OBJECT);
            let is_listed = matches!(parent, OBJECT | "java/lang/Record" | "java/lang/Enum")
                || self.classes.is_subtype(parent, THROWABLE) == Some(true);
            let inherits_default = matches!(self.classes.select(&class, method), Lookup::Outside(owner) if &*owner != parent && self.prices.contract(&owner, method, true).is_none());
            if !is_listed || inherits_default {
                self.check_overrides_free(&class)
                    .map_err(|why| format!("{method} may call back, and {why}"))?;
            }
        }
        Ok(())
    }

    /// The overrides of an absent method, wherever they are in view, if they are few.
    fn other_overrides(&mut self, method: &MethodRef) -> Vec<Name> {
        let classes = self.classes;
        if is_callback(method) || classes.find(&method.class).is_some() {
            return Vec::new();
        }
        let below = classes.subclasses(&method.class).iter().map(|id| classes.name(*id));
        let heirs = below.filter(|class| matches!(classes.select(class, method), Lookup::Found(_)));
        let heirs: Vec<Name> = heirs.take(FEW_OVERRIDES + 1).cloned().collect();
        if heirs.len() > FEW_OVERRIDES {
            self.findings.overridable.insert(method.clone());
            return Vec::new();
        }
        heirs
    }

    /// The greatest cost of the code in view that a call may run, if there is any.
    fn dearest(
        &mut self,
        method: &MethodRef,
        receiver: &Known,
        others: Vec<Name>,
    ) -> Result<Option<u64>, String> {
        self.dearest_in(self.survey, method, receiver, others)
    }

    fn dearest_in(
        &mut self,
        survey: &Survey,
        method: &MethodRef,
        receiver: &Known,
        others: Vec<Name>,
    ) -> Result<Option<u64>, String> {
        let (classes, mut dearest) = (self.classes, None);
        let mut candidates = self.candidates(survey, method, receiver);
        let is_in_view = receiver.class.as_ref().is_some_and(|class| classes.find(class).is_some());
        // An absent `toString` or the like calls that of each element, or `hashCode`.
        let is_repeated = &*method.class == OBJECT
            && !(is_in_view
                && candidates
                    .iter()
                    .all(|class| matches!(classes.select(class, method), Lookup::Found(_))));
        if is_repeated && is_callback(method) {
            self.findings.callbacks.insert(method.clone());
            let is_plain = is_in_view
                && candidates.iter().all(|own| {
                    classes.absent_superclass(own).is_none_or(|parent| parent == OBJECT)
                });
            let reached = if is_plain {
                &candidates
            } else {
                &Vec::from_iter(survey.classes.iter().cloned())
            };
            for (class, called) in reached
                .iter()
                .flat_map(|own| [(own, method.clone()), (own, object_method("hashCode"))])
            {
                if let Lookup::Found(id) = classes.select(class, &called) {
                    let cost =
                        self.cost(id).and_then(|cost| free(cost, &classes.method(id).reference));
                    cost.map_err(|why| {
                        format!("absent code may call {called} on many objects, and {why}")
                    })?;
                }
            }
        }
        // The methods of an interface in view are called as code, so only its lambdas are left.
        if classes.find(&method.class).is_some()
            && matches!(classes.resolve_method(method), Lookup::Found(_))
        {
            candidates.clear();
        }
        for class in candidates.iter().chain(&others) {
            if let Lookup::Found(id) = classes.select(class, method)
                && classes.method(id).has_code()
            {
                let call = self.prices.call(method, &classes.method(id).reference);
                dearest = dearest.max(Some(self.cost(id)?.saturating_add(call)));
            }
        }
        for lambda in survey.lambdas.iter().filter(|_| !receiver.is_exact) {
            let own = &lambda.implemented;
            let is_related = |a, b| classes.is_subtype(a, b) != Some(false);
            if lambda.has_other_interfaces || is_related(&own.class, &method.class) {
                if own.name == method.name {
                    dearest = dearest.max(Some(self.lambda_cost(lambda)?));
                } else if &*method.class != OBJECT
                    && self.prices.contract(&method.class, method, true).is_none()
                {
                    // A default method such as `andThen` may call it, now or later.
                    free(self.lambda_cost(lambda)?, &lambda.body)?;
                }
            }
        }
        Ok(dearest)
    }

    /// Checks that what a callee left to its conditions costs nothing, as far as it is in this survey.
    /// Tells whether that resizes anything.
    pub fn check_beyond(&mut self, paid: &Survey, callee: &Findings) -> Result<bool, String> {
        let unpaid = self.survey.beyond(paid);
        let explain =
            |why| format!("the specification of its callee pays for no callback, and {why}");
        if callee.hands_over {
            self.check_all_free(&unpaid).map_err(explain)?;
        }
        for method in &callee.callbacks {
            let any = Known { class: Some(method.class.clone()), ..Known::default() };
            self.check_heirs_in(&unpaid, method, &any).map_err(explain)?;
            let cost = self.dearest_in(&unpaid, method, &any, Vec::new()).map_err(explain)?;
            free(cost.unwrap_or(0), method).map_err(explain)?;
        }
        match self.resizes && callee.reads_lengths {
            true => Err(explain("one changes a collection".to_owned())),
            false => Ok(self.resizes),
        }
    }
}

fn free(cost: u64, method: &MethodRef) -> Result<(), String> {
    if cost == 0 { Ok(()) } else { Err(format!("{method} costs tokens")) }
}

/// Whether a method is one that callers supply to generic code.
fn is_callback(method: &MethodRef) -> bool {
    let name = format!("{}.{}", method.class.replace('/', "."), method.name);
    name.starts_with("java.") && is_supplied(&name)
}

/// Whether the cost of a method with this name is that of a caller's code, and not the JDK's.
fn is_supplied(name: &str) -> bool {
    const SUPPLIED: [&str; 9] = [
        "java.lang.Object.equals",
        "java.lang.Object.hashCode",
        "java.lang.Object.toString",
        "java.lang.Comparable.compareTo",
        "java.lang.Iterable.iterator",
        "java.lang.Runnable.run",
        "java.util.Comparator.compare",
        "java.util.concurrent.Callable.call",
        "java.util.function.",
    ];
    !name.starts_with("java.") || SUPPLIED.iter().any(|start| name.starts_with(start))
}
