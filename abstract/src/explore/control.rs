//! Control flow: choosing and applying rules, and entering and leaving loops and inlined calls.

use bytebound_frontend::rules::{End, Jump, Rule};
use smallvec::SmallVec;

use super::context::{ContextId, Place, Resume, Step};
use super::graph::{Point, Target};
use super::{Explorer, Stop, Task};
use crate::members::Site;
use crate::state::{Trace, Value};

/// A path is cut once it has this many items or objects, since each fork copies them.
const LONGEST_PATH: usize = 48;

impl Explorer<'_, '_> {
    pub(super) fn enter(&mut self, trace: Trace, place: Place, merged: bool) -> Result<(), Stop> {
        let is_long = trace.items.len().max(trace.state.ids().len()) > LONGEST_PATH;
        if self.contexts.is_join(place)? || is_long {
            self.arrive(trace, Point::Procedure(place));
            return Ok(());
        }
        self.choose(trace, place, merged)
    }

    /// Ends the current path at a cut.
    pub(super) fn arrive(&mut self, mut trace: Trace, point: Point) {
        let splits = self.request.heap.splits && !matches!(point, Point::Exit { .. });
        let pattern = match self.request.kept.filter(|_| self.graph.current_routine() == 0) {
            Some(kept) => Self::null_pattern(&trace, kept),
            _ if splits => trace.state.pattern(self.world.is_whole_program()),
            _ if !matches!(point, Point::Exit { .. }) => self.steps_remembered(&trace),
            _ => 0,
        };
        let node = self.graph.cover(&mut trace, point, pattern, self.memory, &self.contexts);
        self.graph.end_path(trace, Target::Node(node));
    }

    pub(super) fn choose(&mut self, trace: Trace, place: Place, merged: bool) -> Result<(), Stop> {
        let rules = &self.contexts.procedure(place)?.rules;
        // Most of the JVM's own checks are settled already, and a copy of the trace is costly.
        let is_open = |(_, rule): &(usize, &Rule)| {
            !rule.guard.iter().any(|test| self.is_refuted(&trace, place, test))
                && !self.lets_null_escape(&trace, place, rule, rules)
                && !self.spares_cast(&trace, place, rule)
        };
        let rules: SmallVec<[_; 4]> = rules.iter().enumerate().filter(is_open).collect();
        let traces = std::iter::repeat_n(trace, rules.len());
        for ((index, rule), mut trace) in rules.into_iter().zip(traces) {
            if !rule.guard.iter().all(|test| self.assume(&mut trace, place, test)) {
                continue;
            }
            let step = Step { place, rule: index };
            let only_returns = rule.body.is_empty() && matches!(rule.end, End::Return(_));
            if merged && !only_returns {
                self.arrive(trace, Point::Rule(step));
            } else {
                self.agenda.push(trace, Task::Apply(step));
            }
        }
        Ok(())
    }

    pub(super) fn apply(&mut self, mut trace: Trace, step: Step) -> Result<(), Stop> {
        let rule = self.contexts.rule(step)?;
        self.charge(&mut trace, step.place, self.world.metric.of_instructions(rule.instructions));
        for statement in &rule.body {
            let site = Site { method: step.place.method, origin: statement.origin };
            if statement.effect.is_call() {
                return self.call(trace, step, site, &statement.effect);
            }
            let result = self.execute(&mut trace, step.place, site, &statement.effect);
            trace.state.stack.extend(result);
        }
        self.end(trace, step, false)
    }

    pub(super) fn end(&mut self, mut trace: Trace, step: Step, merged: bool) -> Result<(), Stop> {
        let place = step.place;
        match &self.contexts.rule(step)?.end {
            End::Return(operands) => {
                let outputs = self.contexts.operands(&trace, place, operands);
                self.agenda.push(trace, Task::Leave { context: place.context, outputs });
            }
            End::Jump(jump) => self.jump(trace, place, jump, merged),
            End::Loop { head, then } => {
                let args = self.contexts.operands(&trace, place, &head.args);
                let context =
                    self.contexts.suspend(&mut trace, Resume::Loop(step), place, &then.args);
                trace.state.stack.extend(args);
                let place = Place { context, procedure: head.target, ..place };
                match self.peels_loop(&trace) {
                    true => self.agenda.push(trace, Task::Choose { place, merged }),
                    false => self.agenda.push(trace, Task::Enter { place, merged }),
                }
            }
        }
        Ok(())
    }

    fn jump(&mut self, mut trace: Trace, from: Place, jump: &Jump, merged: bool) {
        let args = self.contexts.operands(&trace, from, &jump.args);
        trace.state.stack.truncate(self.contexts.base(from));
        trace.state.stack.extend(args);
        let place = Place { procedure: jump.target, ..from };
        self.agenda.push(trace, Task::Enter { place, merged });
    }

    pub(super) fn leave(
        &mut self,
        mut trace: Trace,
        id: ContextId,
        outputs: Vec<Value>,
    ) -> Result<(), Stop> {
        let context = self.contexts.get(id);
        trace.state.stack.truncate(context.base);
        let thrown = outputs.last().copied().unwrap_or(Value::Null);
        match (context.resume, context.parent) {
            (Resume::Routine(routine), _) => self.exit(trace, routine, &outputs),
            (Resume::Call(step), _) => {
                trace.state.stack.extend(outputs);
                self.agenda.push(trace, Task::Continue { step, merged: true });
            }
            (Resume::Callback(step), _) => return self.resume_contract(trace, step, thrown),
            (Resume::Loop(step), _) => {
                trace.state.stack.extend(outputs);
                if let End::Loop { then, .. } = &self.contexts.rule(step)?.end {
                    self.jump(trace, step.place, then, true);
                }
            }
            (Resume::Initialisation { class, done }, parent) => {
                return self.resume_initialisation(
                    trace,
                    parent.unwrap_or(id),
                    class,
                    done,
                    thrown,
                );
            }
            (Resume::Start(place), _) => {
                if thrown != Value::Null {
                    self.exit(trace.clone(), 0, &[thrown]);
                }
                if thrown.object().is_none_or(|thrown| trace.state[thrown].nullable) {
                    self.run_root(trace, place, true);
                }
            }
        }
        Ok(())
    }
}
