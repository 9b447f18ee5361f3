//! Branches, the JVM's checks, and the search for a handler, all as guarded edges.

use super::frame::Slot;
use super::graph::{Edge, Target};
use super::translate::Translator;
use super::{Budget, Fault};
use crate::class::{Kind, Name, OBJECT, THROWABLE, Type};
use crate::classes::platform;
use crate::rules::{Effect, Operand, Relation, Test, Var};

/// Why a segment does not go on to its next instruction.
pub(super) enum Stop {
    /// Every exit of the current block has been added.
    Left,
    Fault(Fault),
}

impl<T: Into<Fault>> From<T> for Stop {
    fn from(fault: T) -> Stop {
        Stop::Fault(fault.into())
    }
}

/// A test that has to hold, and the exception that the JVM raises otherwise.
pub(super) type Check = (Test, &'static str);

pub(super) fn not_null(value: Operand) -> Check {
    (Test::Compare(Relation::Ne, value, Operand::Null), "java/lang/NullPointerException")
}

fn and(guard: &[Test], test: Test) -> Vec<Test> {
    guard.iter().cloned().chain([test]).collect()
}

impl Translator<'_> {
    /// The outcome of `test`, if that is evident.
    fn decide(&self, test: &Test) -> Option<bool> {
        match *test {
            Test::Compare(relation, left, right) => match (left, right) {
                _ if left == right => Some(relation.holds(0, 0)),
                (value, Operand::Null) | (Operand::Null, value) => {
                    self.about(value).non_null.then_some(relation == Relation::Ne)
                }
                (Operand::Var(_), Operand::Int(0))
                    if matches!(relation, Relation::Ge | Relation::Lt) =>
                {
                    self.about(left).is_natural().then_some(relation == Relation::Ge)
                }
                _ => Some(relation.holds(left.integer()?, right.integer()?)),
            },
            Test::InstanceOf { value: Operand::Null, holds, .. } => Some(!holds),
            Test::InstanceOf { value, ref class, holds } => {
                let is_instance = self.conforms(value, class)?;
                (!is_instance || self.about(value).non_null).then_some(is_instance == holds)
            }
            Test::Storable { value: Operand::Null, holds, .. } => Some(holds),
            Test::Storable { array, value, holds } => {
                let array = self.about(array);
                let Type::Reference(class) = array.element().filter(|_| array.is_exact)? else {
                    return None;
                };
                self.conforms(value, &class)?.then_some(holds)
            }
            Test::InBounds { array, index, holds } if self.in_bounds.contains(&(array, index)) => {
                Some(holds)
            }
            Test::InBounds { array, index, holds } => {
                Some((0..self.about(array).length?.into()).contains(&index.integer()?) == holds)
            }
        }
    }

    /// Whether `value`, unless it is null, is an instance of `class`.
    fn conforms(&self, value: Operand, class: &str) -> Option<bool> {
        let facts = self.about(value);
        if class == OBJECT || facts.class.as_deref() == Some(class) {
            return Some(true);
        }
        platform::is_exception_subclass(facts.class.as_ref().filter(|_| facts.is_exact)?, class)
    }

    /// Learns what follows from `test` being true.
    fn assume(&mut self, test: &Test) {
        match *test {
            Test::Compare(Relation::Ne, value, Operand::Null)
            | Test::Compare(Relation::Ne, Operand::Null, value) => {
                self.learn(value, |facts| facts.non_null = true)
            }
            Test::InstanceOf { value, ref class, holds: true } => self.learn(value, |facts| {
                facts.non_null = true;
                facts.cast(class);
            }),
            Test::InBounds { array, index, holds: true } => {
                _ = self.in_bounds.insert((array, index))
            }
            _ => {}
        }
    }

    /// Adds an exit to `segment` under `tests`, unless one of them is evidently false. What the exit
    /// learns from them does not reach the other exits.
    pub fn jump_if(&mut self, tests: &[Test], segment: usize) -> Result<(), Fault> {
        if tests.iter().any(|test| self.decide(test) == Some(false)) {
            return Ok(());
        }
        let guard: Vec<Test> =
            tests.iter().filter(|test| self.decide(test).is_none()).cloned().collect();
        let before: Vec<_> =
            guard.iter().flat_map(Test::operands).map(|o| (o, self.about(o))).collect();
        guard.iter().for_each(|test| self.assume(test));
        self.jump(guard, segment)?;
        before.into_iter().for_each(|(operand, old)| self.learn(operand, |facts| *facts = old));
        Ok(())
    }

    /// One exit for each run of consecutive keys with one target, and one for each gap between runs.
    pub fn switch(
        &mut self,
        value: Operand,
        cases: &[(i32, u32)],
        default: u32,
    ) -> Result<(), Fault> {
        let segments = self.source.segments;
        let compare = |relation, key| Test::Compare(relation, value, Operand::Int(key));
        let between = |low, high| match low == high {
            true => vec![compare(Relation::Eq, low)],
            false => vec![compare(Relation::Ge, low), compare(Relation::Le, high)],
        };
        let cases: Vec<_> = cases.iter().filter(|&&(_, target)| target != default).collect();
        let mut gaps = Vec::new();
        let mut previous: Option<i32> = None;
        for run in cases.chunk_by(|a, b| a.0 + 1 == b.0 && a.1 == b.1) {
            let (&(low, target), &(high, _)) = (run[0], run[run.len() - 1]);
            self.jump_if(&between(low, high), segments.containing(target))?;
            match previous.replace(high) {
                None => gaps.push(vec![compare(Relation::Lt, low)]),
                Some(previous) if previous + 1 < low => gaps.push(between(previous + 1, low - 1)),
                Some(_) => {}
            }
        }
        gaps.push(previous.map(|high| compare(Relation::Gt, high)).into_iter().collect());
        gaps.iter().try_for_each(|gap| self.jump_if(gap, segments.containing(default)))
    }

    /// Makes the checks of one instruction in order, and goes on where all have passed.
    pub fn check(&mut self, checks: impl IntoIterator<Item = Check>) -> Result<(), Stop> {
        let mut passed = Vec::new();
        for (test, exception) in checks {
            match self.decide(&test) {
                Some(true) => {}
                Some(false) => {
                    self.raise(passed, exception)?;
                    return Err(Stop::Left);
                }
                None => {
                    self.raise(and(&passed, test.negated()), exception)?;
                    self.assume(&test);
                    passed.push(test);
                }
            }
        }
        if !passed.is_empty() {
            self.continue_under([passed]);
        }
        Ok(())
    }

    /// A cast passes in two ways, as null is an instance of nothing.
    pub fn cast(&mut self, value: Operand, class: &Name) -> Result<(), Stop> {
        const FAILURE: &str = "java/lang/ClassCastException";
        if value == Operand::Null || self.conforms(value, class) == Some(true) {
            return Ok(());
        }
        let is_instance = Test::InstanceOf { value, class: class.clone(), holds: true };
        if self.about(value).non_null {
            return self.check([(is_instance, FAILURE)]);
        }
        let (is_object, _) = not_null(value);
        self.raise(vec![is_object.clone(), is_instance.negated()], FAILURE)?;
        self.continue_under([vec![is_object.negated()], vec![is_object, is_instance]]);
        self.learn(value, |facts| facts.cast(class));
        Ok(())
    }

    /// Performs a call and goes on where it has returned normally. Returns its first result.
    pub fn call(&mut self, effect: Effect) -> Result<Operand, Fault> {
        let results = effect.results() as u32;
        let first = self.perform(effect);
        let exception = Operand::Var(Var(first.0 + results - 1));
        let (has_thrown, _) = not_null(exception);
        self.assume(&has_thrown);
        self.throw(vec![has_thrown.clone()], exception)?;
        self.continue_under([vec![has_thrown.negated()]]);
        Ok(Operand::Var(first))
    }

    fn raise(&mut self, guard: Vec<Test>, class: &str) -> Result<(), Fault> {
        let definition = self.define(Effect::Raise(class.into()));
        // The platform's table has the class and all above it, so this adds exactly one exit.
        self.throw(guard, Operand::Var(definition.first))?;
        if let Some(edge) = self.graph[self.block].exits.last_mut() {
            edge.raise = Some(Box::new(definition));
        }
        Ok(())
    }

    /// Adds the exits that take a non-null `exception` to its handler, or out of the method.
    pub fn throw(&mut self, mut guard: Vec<Test>, exception: Operand) -> Result<(), Fault> {
        let (handlers, offset) = (&self.source.code.handlers, self.origin.offset);
        self.source.budget.spend(Budget::KEPT + handlers.len())?;
        let stack = [Slot::Value(Kind::Reference, exception)];
        for handler in handlers.iter().filter(|handler| handler.covers.contains(&offset)) {
            let segment = self.source.segments.containing(handler.target);
            let class = handler.class.clone().filter(|class| &**class != THROWABLE);
            let catches =
                class.map(|class| Test::InstanceOf { value: exception, class, holds: true });
            match catches.filter(|test| self.decide(test) != Some(true)) {
                None => {
                    let edge = self.edge(guard, segment, &stack)?;
                    self.exit(edge);
                    return Ok(());
                }
                Some(test) if self.decide(&test).is_some() || guard.contains(&test.negated()) => {}
                Some(test) => {
                    let edge = self.edge(and(&guard, test.clone()), segment, &stack)?;
                    self.exit(edge);
                    guard.push(test.negated());
                }
            }
        }
        self.exit(Edge::new(guard, Target::Block(self.unwind), vec![exception]));
        Ok(())
    }
}
