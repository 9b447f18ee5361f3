//! The result of a method for each group of settings of its boolean options.
//!
//! The method is explored once. A *cube* fixes some options, and is proved with them as assumptions,
//! so its result holds whatever the others are. Cubes are only ever split in two on one option, so
//! the leaves cover every setting once. Where to split is a guess, on which no result rests.

use std::collections::{BTreeMap, VecDeque};

use bytebound_abstract::{Callee, Flow, Input, Range};
use bytebound_cost::Growth;
use bytebound_frontend::MethodId;
use bytebound_frontend::class::Type;
use bytebound_polyhedra::{Budget, Constraint, LinExpr, Var};
use bytebound_report::{Configuration, MethodReport, Verdict};
use bytebound_witness::{LIBRARY_BUDGET, Preset, Query, find_hang_with};

use super::attempt::{Grant, Subject};
use super::finding::{Assumption, Finding, Obstacle, Proved, better};
use super::inlining::Depth;
use super::solved::Memo;
use super::{Analysis, witness};
use crate::select::matches_ending;

/// Up to this many options, every setting is analysed, and any difference is reported.
const FEW_OPTIONS: usize = 4;
/// No more splits are sought after this many analyses, nor after the square of the options.
const MOST_ANALYSES: usize = 1024;

/// The values of some options, each an index into the inputs of the flow graph.
type Cube = BTreeMap<usize, bool>;
type Outcome = Result<Proved, Obstacle>;

struct Tree<'t> {
    analysis: &'t Analysis<'t>,
    method: MethodId,
    flow: &'t Flow,
    /// What holds for every setting.
    general: &'t Finding,
    options: Vec<usize>,
    outcomes: BTreeMap<Cube, Outcome>,
}

impl Analysis<'_> {
    fn is_option(&self, input: &Input) -> bool {
        let matches =
            |name: &str| self.settings.options.iter().any(|glob| matches_ending(glob, name));
        input.range == Range::BOOLEAN
            && match input.size.as_static(&self.world) {
                Some(field) => {
                    let (class, name) = (&field.reference.class, &field.reference.name);
                    matches(&input.name)
                        || matches(&format!("{}.{name}", class.replace(['/', '$'], ".")))
                }
                None => input.size.as_param().is_some() && matches(&input.name),
            }
    }

    /// Whether it, or a callee, reads a static field that is an option.
    pub(super) fn reads_options(&self, flow: &Flow) -> bool {
        let passes_on = |(callee, _): &(Callee, _)| match callee {
            Callee::Summarised(callee) => self.finding(*callee).is_some_and(|f| f.reads_options),
            Callee::Assumed(..) => false,
        };
        flow.inputs.iter().any(|input| input.size.as_param().is_none() && self.is_option(input))
            || flow.calls.iter().any(passes_on)
    }

    pub(super) fn takes_boolean(&self, method: MethodId) -> bool {
        self.world.classes.method(method).reference.signature.params.contains(&Type::Boolean)
    }

    /// The report of a finding, with its configurations if the options affect it.
    pub(super) fn describe_configured(&self, method: MethodId, general: &Finding) -> MethodReport {
        let mut report = self.describe(method, general);
        report.configurations = self.configurations(method, general).unwrap_or_default();
        let hang = report.configurations.iter().find_map(|group| group.witness.clone());
        if report.witness.is_none() && hang.is_some() {
            report.reason = report.reason.filter(|_| report.verdict != Verdict::Unknown);
            (report.verdict, report.witness) = (Verdict::Diverges, hang);
        }
        if report.configurations.len() == 1 {
            report.configurations.clear();
        }
        report
    }

    fn configurations(&self, method: MethodId, general: &Finding) -> Option<Vec<Configuration>> {
        if self.settings.options.is_empty()
            || !general.reads_options && !self.takes_boolean(method)
            || matches!(general.outcome, Err(Obstacle::Runaway { .. }))
        {
            return None;
        }
        let explore = |depth| self.explore(method, depth, None).ok();
        let flow = &explore(Depth::Options).or_else(|| explore(Depth::Shallow))?;
        let mut options: Vec<usize> =
            (0..flow.inputs.len()).filter(|at| self.is_option(&flow.inputs[*at])).collect();
        options.sort_by_key(|at| &flow.inputs[*at].name);
        let mut tree =
            Tree { analysis: self, method, flow, general, options, outcomes: BTreeMap::new() };
        let leaves = match tree.options.len() {
            0 => return None,
            1..=FEW_OPTIONS => tree.merged(&Cube::new()),
            _ => tree.grown(),
        };
        Some(leaves.into_iter().map(|(cube, outcome)| tree.leaf(&cube, outcome)).collect())
    }
}

/// The verdict and the class. Less is better.
fn grade(outcome: &Outcome) -> (bool, bool, bool, Option<Growth>) {
    let proved = outcome.as_ref().ok();
    let growth = proved.and_then(Proved::bounded).map(|bounded| bounded.bound.growth());
    let is_conditional = proved.is_some_and(|proved| !proved.assumptions.is_empty());
    (proved.is_none(), is_conditional, growth.is_none(), growth)
}

fn with(cube: &Cube, settings: impl IntoIterator<Item = (usize, bool)>) -> Cube {
    cube.clone().into_iter().chain(settings).collect()
}

impl Tree<'_> {
    fn free(&self, cube: &Cube) -> Vec<usize> {
        self.options.iter().copied().filter(|option| !cube.contains_key(option)).collect()
    }

    /// The cube with all its free options set to one value.
    fn filled(&self, cube: &Cube, value: bool) -> Cube {
        with(cube, self.free(cube).into_iter().map(|option| (option, value)))
    }

    fn outcome(&mut self, cube: &Cube) -> Outcome {
        if !self.outcomes.contains_key(cube) {
            let outcome = self.specialised(cube, self.prove(cube));
            self.outcomes.insert(cube.clone(), outcome);
        }
        self.outcomes[cube].clone()
    }

    fn prove(&self, cube: &Cube) -> Outcome {
        let fixed = |(at, value): (&usize, &bool)| Constraint::eq(Var::at(*at), i64::from(*value));
        let assumptions: Vec<Constraint> = cube.iter().map(fixed).collect();
        let subject = Subject {
            analysis: self.analysis,
            flow: self.flow,
            budget: &self.analysis.budget(),
            memo: &Memo::default(),
            grant: Grant::Nothing,
        };
        let mut own = subject.prove(&assumptions);
        if let Err(Obstacle::Loop { site, .. }) = own {
            own = subject.get_past(site, &assumptions, true).unwrap_or(own);
        }
        let own = own.map(|settled| settled.proved);
        // The general proof may know of linked structures, but is void if it rules the cube out.
        let sets_option = |assumption: &Assumption| {
            let Assumption::Precondition(formula) = assumption else { return false };
            let is_option = |word| self.options.iter().any(|at| self.flow.inputs[*at].name == word);
            formula.split(' ').any(is_option)
        };
        match &self.general.outcome {
            Ok(general) if !general.assumptions.iter().any(sets_option) => {
                better(own, Ok(general.clone()))
            }
            _ => own,
        }
    }

    /// Puts the values of the fixed options into the bound.
    fn specialised(&self, cube: &Cube, mut outcome: Outcome) -> Outcome {
        if let Ok(Proved { bound: Some(Ok(bounded)), .. }) = &mut outcome {
            bounded.bound = bounded.bound.substitute(|var| {
                let size = &bounded.sizes[var.index()].size;
                let fixed = cube.iter().find(|(at, _)| self.flow.inputs[**at].size == *size);
                fixed.map_or(LinExpr::from(var), |(_, value)| i64::from(*value).into())
            });
        }
        outcome
    }

    /// Tries every setting, and leaves out each option under whose two values all reads the same.
    fn merged(&mut self, cube: &Cube) -> Vec<(Cube, Outcome)> {
        let Some(&option) = self.free(cube).first() else {
            return vec![(Cube::new(), self.outcome(cube))];
        };
        let [off, on] = [false, true].map(|value| self.merged(&with(cube, [(option, value)])));
        let shown = |leaves: &[(Cube, Outcome)]| -> Vec<_> {
            let show = |outcome: &Outcome| MethodReport {
                loops: Vec::new(),
                ..self.analysis.describe(self.method, &self.finding(outcome.clone()))
            };
            leaves.iter().map(|(cube, outcome)| (cube.clone(), show(outcome))).collect()
        };
        if shown(&off) == shown(&on) {
            return off;
        }
        let under = |(value, leaves): (bool, Vec<(Cube, Outcome)>)| {
            leaves.into_iter().map(move |(cube, outcome)| (with(&cube, [(option, value)]), outcome))
        };
        [(false, off), (true, on)].into_iter().flat_map(under).collect()
    }

    /// Splits a cube, one option after another, wherever a part of it has a better grade.
    fn grown(&mut self) -> Vec<(Cube, Outcome)> {
        let mut open = VecDeque::from([(Cube::new(), self.outcome(&Cube::new()))]);
        let mut leaves = Vec::new();
        while let Some((mut cube, outcome)) = open.pop_front() {
            let Some(part) = self.better_part(&cube, &outcome) else {
                leaves.push((cube, outcome));
                continue;
            };
            // What holds of the whole cube holds of each piece, should that fare worse alone.
            let piece = |tree: &mut Self, cube: Cube| {
                let (own, whole) = (tree.outcome(&cube), tree.specialised(&cube, outcome.clone()));
                (cube, if grade(&whole) < grade(&own) { whole } else { own })
            };
            for option in self.free(&cube) {
                let Some(&value) = part.get(&option) else { continue };
                open.push_back(piece(self, with(&cube, [(option, !value)])));
                cube.insert(option, value);
            }
            open.push_front(piece(self, cube));
        }
        leaves.sort_by_key(|(cube, _)| {
            self.options.iter().map(|option| cube.get(option).copied()).collect::<Vec<_>>()
        });
        leaves
    }

    fn may_search(&self) -> bool {
        self.outcomes.len() < self.options.len().pow(2).clamp(64, MOST_ANALYSES)
    }

    /// A large part of the cube whose grade is better than that of the whole.
    ///
    /// A setting is no worse than a cube around it. So all-false and all-true reveal any option that
    /// helps alone, and any that help together if they agree. Their neighbours reveal one that must differ.
    fn better_part(&mut self, cube: &Cube, outcome: &Outcome) -> Option<Cube> {
        let (whole, free) = (grade(outcome), self.free(cube));
        let constant = self.analysis.settings.bounds.then_some(Growth::CONSTANT);
        if whole == (false, false, constant.is_none(), constant) {
            return None;
        }
        let uniform = [false, true].map(|value| self.filled(cube, value));
        let flipped = |all: &Cube, option: usize| with(all, [(option, !all[&option])]);
        let near = free.iter().flat_map(|at| uniform.iter().map(|all| flipped(all, *at)));
        let mut probes = uniform.iter().cloned().chain(near);
        let mut part =
            probes.find(|probe| self.may_search() && grade(&self.outcome(probe)) < whole)?;
        for option in free {
            let mut wider = part.clone();
            wider.remove(&option);
            if wider.len() > cube.len() && grade(&self.outcome(&wider)) < whole {
                part = wider;
            }
        }
        (part.len() > cube.len()).then_some(part)
    }

    fn finding(&self, outcome: Outcome) -> Finding {
        Finding { outcome, hang: None, witness: None, ..self.general.clone() }
    }

    fn leaf(&self, cube: &Cube, outcome: Outcome) -> Configuration {
        let mut finding = self.finding(outcome);
        if finding.outcome.as_ref().map_or(true, Proved::may_hang) {
            finding.witness = [false, true].into_iter().find_map(|value| self.hang(cube, value));
        }
        let literal = |option: &usize| {
            let sign = if *cube.get(option)? { "" } else { "!" };
            Some(format!("{sign}{}", self.flow.inputs[*option].name))
        };
        let when = self.options.iter().filter_map(literal).collect::<Vec<_>>().join(" && ");
        let MethodReport { verdict, witness, conditions, bound, reason, .. } =
            self.analysis.describe(self.method, &finding);
        Configuration { when, verdict, witness, conditions, bound, reason }
    }

    /// A hang in the cube, with `rest` for each free static option that a caller can assign.
    fn hang(&self, cube: &Cube, rest: bool) -> Option<bytebound_report::Witness> {
        let (world, settings) = (&self.analysis.world, self.analysis.settings);
        let receivers = usize::from(!world.classes.method(self.method).access.is_static());
        let (mut presets, mut assignments) = (Vec::new(), String::new());
        for option in &self.options {
            let (input, fixed) = (&self.flow.inputs[*option], cube.get(option).copied());
            match input.size.as_static(world) {
                Some(field) if !field.access.is_final() && !field.access.is_private() => {
                    let (value, reference) = (fixed.unwrap_or(rest), &field.reference);
                    let class = reference.class.replace(['/', '$'], ".");
                    assignments += &format!("{class}.{} = {value}; ", reference.name);
                    presets.push(Preset::Static(reference.clone(), value));
                }
                Some(_) if fixed.is_some() => return None,
                Some(_) => {}
                None => {
                    let position = input.size.as_param()? - receivers;
                    presets.extend(fixed.map(|value| Preset::Argument(position, value)));
                }
            }
        }
        let query = Query {
            method: self.method,
            whole_program: settings.whole_program,
            wrapping: settings.wrapping,
        };
        let hang = find_hang_with(world.classes, &query, &presets, &Budget::new(LIBRARY_BUDGET))?;
        let mut witness = witness::of(world.classes, &hang);
        witness.call.insert_str(0, &assignments);
        Some(witness)
    }
}
