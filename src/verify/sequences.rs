//! Holds a class to its `@Amortized` promises, for its own objects and those of each subclass in view.

use std::collections::{BTreeMap, BTreeSet};

use bytebound_abstract::{Metric, World};
use bytebound_amortized::{CONSUME, stated_potential};
use bytebound_clauses::Param;
use bytebound_cost::{FormulaError, Growth};
use bytebound_frontend::class::Type;
use bytebound_frontend::{ClassId, Classes, Lookup, MethodId};
use bytebound_polyhedra::Budget;
use bytebound_report::amortized::AmortizedCost;
use bytebound_report::verification::{MethodVerification, Objection};
use bytebound_report::{BoundReport, Condition, ConditionKind, MethodReport};

use super::mishaps::self_broken;
use super::promise::is_within;
use super::refute::{Scope, breaking_sequence};
use super::sizes::SizeNames;
use super::{AmortizedPromise, Results, analyse, blank, hidden_cost, reject};
use crate::analysis::amortize::{Amortization, AmortizedOperation, Question, Refusal, amortize};
use crate::analysis::{self, Assumption, Settings};

const CLASS_STEPS: u64 = 10_000 * Budget::STEPS_PER_MILLISECOND;
/// The most methods that a condition names.
const MOST_NAMED: usize = 4;

/// The promises of one class in one metric.
pub(super) struct Promises<'p> {
    pub classes: &'p Classes,
    pub settings: &'p Settings,
    pub class: ClassId,
    pub metric: &'p str,
    pub all: &'p [(MethodId, AmortizedPromise)],
}

/// Why the promises fall, and where.
struct Failure {
    objection: Objection,
    reason: String,
    /// The method that is to blame, and the line, if the promise itself is not.
    place: Option<(MethodId, Option<u32>)>,
}

fn failure(objection: Objection, reason: String) -> Failure {
    Failure { objection, reason, place: None }
}

/// What was found for one method.
struct Priced {
    method: MethodId,
    cost: AmortizedCost,
    conditions: Vec<Condition>,
    /// What the potential's proof takes for granted.
    assumed: BTreeSet<Assumption>,
}

impl Promises<'_> {
    pub(super) fn check(
        &self,
        results: &mut Results,
        costs: &mut BTreeMap<MethodId, Vec<AmortizedCost>>,
    ) {
        let outcome = analysis::guarded(|| self.of_all_classes()).unwrap_or_else(|fault| {
            Err(failure(Objection::Fault, format!("bytebound failed on this class: {fault}")))
        });
        let mut result = |method: MethodId, change: &dyn Fn(&mut MethodVerification)| {
            change(results.entry(method).or_insert_with(|| blank(self.classes, method)));
        };
        match outcome {
            Ok(all) => {
                for Priced { method, cost, conditions, .. } in all {
                    result(method, &|own| add_new(&mut own.conditions, &conditions));
                    costs.entry(method).or_default().push(cost);
                }
            }
            Err(Failure { objection, reason, place }) => {
                for (method, _) in self.all {
                    result(*method, &|own| {
                        if let Some((method, line)) = place.filter(|_| own.objection.is_none()) {
                            own.source = analysis::source(self.classes, method, line);
                        }
                        reject(own, objection.clone(), reason.clone());
                    });
                }
            }
        }
    }

    fn of_all_classes(&self) -> Result<Vec<Priced>, Failure> {
        let classes = self.classes;
        for (method, promise) in self.all {
            is_within(None, &promise.cost)
                .map_err(|error| syntax("@Amortized", &promise.cost, error))?;
            if self.all.iter().any(|(other, own)| other == method && own.cost != promise.cost) {
                let reason = format!("{} has two promises for {}", self.name(*method), self.metric);
                return Err(failure(Objection::Unsupported, reason));
            }
            if classes.method(*method).access.is_static() {
                let reason = "@Amortized is for instance methods and constructors".to_owned();
                return Err(failure(Objection::Unsupported, reason));
            }
        }
        let settings =
            Settings { metric: self.counted()?, options: Vec::new(), ..self.settings.clone() };
        let mut concrete = classes.subclasses(classes.name(self.class)).to_vec();
        concrete.retain(|id| !classes.class(*id).access.is_abstract());
        concrete.sort_by_key(|id| *id != self.class);
        let mut all = concrete.iter().map(|class| self.of_class(*class, &settings));
        let none = "its class is abstract, and has no subclass in view that is not".to_owned();
        let mut own = all.next().ok_or(failure(Objection::Unsupported, none))??;
        for theirs in all {
            self.take_in(&mut own, theirs?);
        }
        Ok(own)
    }

    /// A subclass has a potential of its own. Each method is given the greater of the two costs.
    fn take_in(&self, all: &mut Vec<Priced>, theirs: Vec<Priced>) {
        for theirs in theirs {
            let key = |id: MethodId| {
                let method = &self.classes.method(id).reference;
                (
                    &method.name,
                    &method.signature,
                    (&*method.name == "<init>").then_some(&method.class),
                )
            };
            let Some(own) = all.iter_mut().find(|own| key(own.method) == key(theirs.method)) else {
                all.push(theirs);
                continue;
            };
            add_new(&mut own.conditions, &theirs.conditions);
            own.cost.cost = match (own.cost.cost.take(), theirs.cost.cost) {
                (Some(first), Some(second))
                    if self.names_alike(own.method, theirs.method)
                        || relaxed(&second) == "O(1)" =>
                {
                    Some(if first == second { first } else { format!("max({first}, {second})") })
                }
                _ => None,
            };
        }
    }

    fn names_alike(&self, one: MethodId, other: MethodId) -> bool {
        self.classes.method(one).param_names == self.classes.method(other).param_names
    }

    fn counted(&self) -> Result<Metric, Failure> {
        let metric = match self.metric {
            CONSUME => Ok(Metric::Calls("bytebound.Resource.consume()V".to_owned())),
            name => name.parse(),
        };
        let adds_up = |metric: Metric| match metric {
            Metric::Stack => Err("`stack` does not add up along a sequence of calls".to_owned()),
            metric => Ok(metric),
        };
        metric.and_then(adds_up).map_err(|problem| failure(Objection::Unsupported, problem))
    }

    /// The method that runs in place of a promised one, on an object of this class.
    fn runs(&self, class: ClassId, method: MethodId) -> Option<MethodId> {
        let declared = self.classes.method(method);
        match self.classes.select(self.classes.name(class), &declared.reference) {
            _ if &*declared.reference.name == "<init>" => (class == self.class).then_some(method),
            Lookup::Found(id) if !declared.access.is_private() => Some(id),
            _ => Some(method),
        }
    }

    fn of_class(&self, class: ClassId, settings: &Settings) -> Result<Vec<Priced>, Failure> {
        let world = World::new(
            self.classes,
            &settings.contracts,
            settings.wrapping,
            settings.metric.clone(),
        )
        .closed_if(settings.closed_world);
        let runs = |(method, promise): &'_ (MethodId, AmortizedPromise)| {
            Some((self.runs(class, *method)?, promise.cost.clone()))
        };
        let is_renamed = |(method, promise): &&(MethodId, AmortizedPromise)| {
            relaxed(&promise.cost) != "O(1)"
                && Growth::named(&promise.cost).is_none()
                && self.runs(class, *method).is_some_and(|own| !self.names_alike(own, *method))
        };
        if let Some((method, _)) = self.all.iter().find(is_renamed) {
            let reason =
                format!("an override of {} gives its parameters other names", self.name(*method));
            return Err(failure(Objection::Unsupported, reason));
        }
        let limits: Vec<(MethodId, String)> = self.all.iter().filter_map(runs).collect();
        if limits.is_empty() {
            return Ok(Vec::new());
        }
        let constant = |(method, limit): &(MethodId, String)| {
            (relaxed(limit) == "O(1)").then(|| (*method, limit.trim().parse().ok()))
        };
        let promised: Vec<_> = limits.iter().filter_map(constant).collect();
        let can_count = self.metric == CONSUME || !matches!(settings.metric, Metric::Calls(_));
        let refutation = |called: &[_], scope| {
            (can_count && !promised.is_empty()).then_some(())?;
            breaking_sequence(self.classes, class, called, (&settings.metric, self.metric), scope)
        };
        let all = self.proved(&world, class, &limits, settings).map_err(|mut failure| {
            if matches!(failure.objection, Objection::Tokens { .. } | Objection::Bound)
                && let Some(run) = refutation(&promised, Scope::Any)
            {
                failure.reason = format!("{}; the promise is false: {run}", failure.reason);
            }
            failure
        })?;
        // A sequence that is dearer than the proof allows has broken a condition, by the class's own doing.
        let of_promises = all.iter().filter(|own| own.cost.promise.is_some());
        let conditions = Vec::from_iter(of_promises.flat_map(|own| &own.conditions));
        // It may also call the methods that were found to cost a constant without a promise.
        let is_constant = |own: &&Priced| {
            own.cost.promise.is_none()
                && !self.classes.method(own.method).access.is_private()
                && own.cost.cost.as_deref().is_some_and(|cost| relaxed(cost) == "O(1)")
        };
        let others = all.iter().filter(is_constant).map(|own| (own.method, None));
        let called = Vec::from_iter(promised.iter().copied().chain(others));
        let passes_objects = conditions.iter().all(|own| own.kind != ConditionKind::Callee);
        let dearer = |_| refutation(&called, Scope::Blameless { passes_objects });
        let dearer = conditions.first().and_then(dearer);
        let shown = dearer.map(|run| format!("the promise is false: {run}"));
        match shown.or_else(|| self.broken_in_every_run(class, &all)) {
            Some(shown) => Err(failure(
                Objection::Tokens { enough: None },
                format!("its proof needs a condition that the class breaks by itself; {shown}"),
            )),
            None => Ok(all),
        }
    }

    fn broken_in_every_run(&self, class: ClassId, all: &[Priced]) -> Option<String> {
        let promised = all.iter().filter(|own| own.cost.promise.is_some());
        let promised = Vec::from_iter(promised.map(|own| (own.method, &own.assumed)));
        let (method, broken) = self_broken(self.classes, class, &promised)?;
        let text = analysis::condition(self.classes, method, broken).text;
        Some(format!(
            "in no sequence with {} that was tried is it true that {text}",
            self.name(method)
        ))
    }

    /// `limits` are the promises, for the methods that run on an object of this class.
    fn proved(
        &self,
        world: &World,
        class: ClassId,
        limits: &[(MethodId, String)],
        settings: &Settings,
    ) -> Result<Vec<Priced>, Failure> {
        let asked: Vec<_> =
            limits.iter().map(|(method, limit)| (*method, Some(&**limit))).collect();
        let given = self.all.iter().find_map(|(_, promise)| promise.potential.clone());
        let stated = stated_potential(self.classes, self.class, self.metric)
            .map_err(|error| failure(Objection::Unsupported, error.to_string()))?;
        let stated = given.or(stated);
        let question = Question {
            asked: &asked,
            potential: stated.as_deref(),
            surveys: true,
            from_any_state: false,
        };
        let solve = |question: &Question| {
            let found = amortize(world, class, question, &Budget::new(CLASS_STEPS));
            let found = found.map_err(|refusal| self.explained(refusal, stated.as_deref()))?;
            self.held(&found, limits, settings)
        };
        let mut failure = match solve(&question) {
            Ok(all) => return Ok(all),
            Err(failure) => failure,
        };
        // What each call keeps to by itself needs no potential, and need not be linear.
        let plain = stated.is_none().then(|| Amortization::without_potential(world, class, &asked));
        if let Some(all) = plain.and_then(|plain| self.held(&plain, limits, settings).ok()) {
            return Ok(all);
        }
        if !matches!(failure.objection, Objection::Tokens { .. } | Objection::Bound) {
            return Err(failure);
        }
        // With classes in place of the formulas, the search tells what would do.
        if stated.is_none() && limits.iter().any(|(_, limit)| Growth::named(limit).is_none()) {
            let asked =
                Vec::from_iter(limits.iter().map(|(id, limit)| (*id, Some(relaxed(limit)))));
            match solve(&Question { asked: &asked, ..question }) {
                Ok(all) => return Ok(all),
                Err(own) if own.objection == Objection::Bound => failure = own,
                Err(_) => {}
            }
        }
        Err(failure)
    }

    /// Holds what was found against the promises.
    fn held(
        &self,
        found: &Amortization,
        limits: &[(MethodId, String)],
        settings: &Settings,
    ) -> Result<Vec<Priced>, Failure> {
        let promise =
            |method: MethodId| limits.iter().find(|own| own.0 == method).map(|own| &*own.1);
        let keeps = |cost: Option<&BoundReport>, limit: &str| is_within(cost, limit) == Ok(true);
        let linear = |own: &AmortizedOperation| {
            own.cost.as_ref().map(|cost| analysis::bound(cost, &own.names, None))
        };
        let needs_bound = |own: &&AmortizedOperation| {
            let cost = linear(own);
            own.saving.is_some()
                && promise(own.method).map_or(cost.is_none(), |limit| !keeps(cost.as_ref(), limit))
        };
        let open: Vec<MethodId> =
            found.operations.iter().filter(needs_bound).map(|own| own.method).collect();
        let reports =
            if open.is_empty() { Vec::new() } else { analyse(self.classes, &open, settings) };
        let unpriced: Vec<MethodId> = found
            .operations
            .iter()
            .filter(|own| own.saving.is_none())
            .map(|own| own.method)
            .collect();
        let mut all = Vec::new();
        for own in &found.operations {
            let (limit, mut cost) = (promise(own.method), linear(own));
            let assumed = &found.assumptions | &own.assumptions;
            let mut conditions = analysis::conditions(self.classes, own.method, &assumed);
            let report = open.iter().position(|id| *id == own.method).map(|at| &reports[at].0);
            let report = report.filter(|report| hidden_cost(report, settings).is_none());
            if let Some((report, sum)) =
                report.and_then(|report| Some((report, plus_saving(report, own)?)))
                && (cost.is_none() || limit.is_some_and(|limit| keeps(Some(&sum), limit)))
            {
                add_new(&mut conditions, &report.conditions);
                cost = Some(sum);
            }
            if let Some(limit) = limit {
                if !keeps(cost.as_ref(), limit) {
                    return Err(self.too_dear(own.method, cost.as_ref(), limit));
                }
                conditions.extend(self.leaves_out(&unpriced));
            }
            let mut priced = AmortizedCost::default();
            (priced.metric, priced.promise) = (self.metric.to_owned(), limit.map(str::to_owned));
            (priced.potential, priced.invariant) =
                (found.potential.clone(), found.invariant.clone());
            priced.cost = cost.map(|own| own.expr);
            all.push(Priced { method: own.method, cost: priced, conditions, assumed });
        }
        match limits.iter().find(|(method, _)| all.iter().all(|own| own.method != *method)) {
            Some((method, _)) => {
                let why = "has no code, or is private and never called from outside its object";
                Err(failure(Objection::Unsupported, format!("{} {why}", self.name(*method))))
            }
            None => Ok(all),
        }
    }

    fn name(&self, method: MethodId) -> String {
        let method = &self.classes.method(method).reference;
        format!("{}.{}", method.class.replace('/', "."), method.name)
    }

    fn leaves_out(&self, unpriced: &[MethodId]) -> Option<Condition> {
        let own = |method: &MethodId| {
            let method = &self.classes.method(*method).reference;
            let params = Vec::from_iter(method.signature.params.iter().map(Type::java_name));
            format!("{}({})", method.name, params.join(", "))
        };
        let mut names: Vec<String> = unpriced.iter().map(own).collect();
        let more = names.len().saturating_sub(MOST_NAMED);
        names.truncate(MOST_NAMED);
        names.extend((more > 0).then(|| format!("{more} more")));
        let text = format!(
            "the sequence leaves out the calls that may add any amount to the potential: {}",
            names.join(", ")
        );
        let method = Some(self.classes.method(*unpriced.first()?).reference.to_string());
        Some(Condition { kind: ConditionKind::Callee, formula: None, line: None, method, text })
    }

    fn too_dear(&self, method: MethodId, cost: Option<&BoundReport>, limit: &str) -> Failure {
        let name = self.name(method);
        let reason = match cost {
            Some(cost) => format!(
                "the least amortized cost that was found for {name} is {}, which is not within {limit}",
                cost.expr
            ),
            None => format!("no amortized cost was found for {name}"),
        };
        failure(Objection::Bound, reason)
    }

    fn explained(&self, refusal: Refusal, stated: Option<&str>) -> Failure {
        match refusal {
            Refusal::Unsupported(reason) => failure(Objection::Unsupported, reason),
            Refusal::Potential(error) => syntax("@Potential", stated.unwrap_or_default(), error),
            Refusal::Refilled(method) => Failure {
                objection: Objection::Tokens { enough: None },
                reason: format!(
                    "{} adds to the potential, and others can call it through a lambda or an inner class",
                    self.name(method)
                ),
                place: Some((method, self.classes.method(method).line)),
            },
            Refusal::Exhausted(method) => {
                let reason =
                    format!("the search for a potential ran out of steps in {}", self.name(method));
                failure(Objection::Exhausted, reason)
            }
            Refusal::RunsOut { site, operation, doubts } => {
                let line =
                    site.origin.line.map_or(String::new(), |line| format!("line {line} of "));
                let mut place = format!("{line}{}", self.name(site.method));
                if site.method != operation {
                    place = format!("{place}, in a call of {}", self.name(operation));
                }
                let what = match stated {
                    Some(_) => "the potential runs out at",
                    None => "no potential was found that pays for",
                };
                let reason = [format!("{what} {place}")].into_iter().chain(doubts);
                Failure {
                    objection: Objection::Tokens { enough: None },
                    reason: Vec::from_iter(reason).join("; "),
                    place: Some((site.method, site.origin.line)),
                }
            }
        }
    }
}

/// The class of a formula that is a constant, a linear class for any other, and a class as it is.
fn relaxed(limit: &str) -> &str {
    let is_constant = || SizeNames::default().parse(limit).is_ok_and(|own| own.sizes().is_empty());
    match Growth::named(limit) {
        Some(class) if class != Growth::CONSTANT => limit,
        None if !is_constant() => "O(n)",
        _ => "O(1)",
    }
}

/// The bound of a single call, and what that adds to the potential.
fn plus_saving(report: &MethodReport, operation: &AmortizedOperation) -> Option<BoundReport> {
    let saving = operation.saving.as_ref()?.display(&operation.names);
    let mut names = SizeNames::default();
    let sum = names.parse(&format!("{} + {saving}", report.bound.as_ref()?.expr)).ok()?;
    let param = |name: String| Param { natural: name.ends_with(')'), name };
    Some(analysis::bound(&sum, &Vec::from_iter(names.0.into_iter().map(param)), None))
}

fn syntax(annotation: &str, text: &str, FormulaError { column, problem }: FormulaError) -> Failure {
    let reason = format!("in {annotation} at column {column}, {problem}");
    failure(Objection::Syntax { text: text.to_owned(), column }, reason)
}

fn add_new(known: &mut Vec<Condition>, more: &[Condition]) {
    more.iter().for_each(|one| known.extend((!known.contains(one)).then(|| one.clone())));
}
