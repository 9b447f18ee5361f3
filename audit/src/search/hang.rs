//! Hands a run that did not end to the provers.

use bytebound_frontend::class::Type;
use bytebound_frontend::is_jdk_class;
use bytebound_polyhedra::Budget;
use bytebound_vm::{Hang, Place, Stop};
use bytebound_witness::{Certificate, LIBRARY_BUDGET, Query, find_hang};

use super::{Bench, LEAST_STEPS, PROOF_SHARE, Search};
use crate::catalog::{Catalog, Shape};
use crate::finding::Kind;
use crate::input::{Builder, Form, Input, Reach, SETUP_STEPS, shrink};

const SHRINK_ATTEMPTS: usize = 60;
/// The steps for proofs that a search has from its start.
const FIRST_PROOFS: u64 = 100_000;
/// The steps after which a proof is first tried.
const EARLY_STEPS: u64 = 2 * LEAST_STEPS;

/// Where the run stays after `steps` steps, unless it ends.
pub(super) fn spinning_place(builder: &mut Builder, input: &Input, steps: u64) -> Option<Place> {
    let place = builder.run(
        (input, 0),
        SETUP_STEPS,
        |vm| vm.grant(steps),
        |vm, outcome| match outcome {
            Err(Stop::Exhausted) => vm.spinning_place(steps / 2),
            _ => Ok(None),
        },
    );
    place.ok().flatten()
}

/// Whether an iteration that never ends may be what the caller asked for, as with a `cycle()` of a
/// list. One that text sets off never is.
fn is_built_endless(input: &Input) -> bool {
    let is_built =
        |node: &Input| matches!(&node.form, Form::Call(own) if !is_jdk_class(&own.reference.class));
    input.data() != Reach::Text && input.nodes().skip(1).any(is_built)
}

impl Search {
    /// `input` is that of the last run, which did not end within `steps`.
    pub(super) fn try_hang(&mut self, bench: &mut Bench, input: &Input, steps: u64) {
        let before = bench.builder.vm.steps();
        let has_time = 100 * self.spent.proofs <= PROOF_SHARE * self.spent.all + 100 * FIRST_PROOFS;
        if bench.builder.vm.depth() > 0 {
            let place =
                bench.builder.vm.spinning_place(if has_time { steps / 2 } else { LEAST_STEPS });
            if !place.ok().flatten().is_some_and(|place| self.wants(bench, Kind::Hang, place)) {
                self.spent.proofs += bench.builder.vm.steps() - before;
                return;
            }
        }
        // Most hangs begin early, and a proof that starts early is cheap enough to try on every input.
        let starts = [Some(EARLY_STEPS), Some(steps).filter(|own| has_time && *own > EARLY_STEPS)];
        let prove = |steps| Some((bench.builder.prove_hang(input, steps)?, steps));
        let (hang, steps) = starts.into_iter().flatten().find_map(prove).unzip();
        let steps = steps.unwrap_or_default();
        self.spent.proofs += bench.builder.vm.steps() - before;
        let Some(mut hang) = hang.filter(|hang| self.wants(bench, Kind::Hang, hang.place)) else {
            return;
        };
        if hang.iterates && is_built_endless(input) {
            return;
        }
        let input = shrink(input, SHRINK_ATTEMPTS, |simpler| {
            let is_alike = |own: &Hang| own.place.method == hang.place.method;
            bench
                .builder
                .prove_hang(simpler, steps)
                .filter(is_alike)
                .map(|own| hang = own)
                .is_some()
        });
        let why = match hang.is_recursion {
            true => "it calls itself again with all that it tests unchanged".to_owned(),
            false => Certificate::Repeats { period: hang.period }.to_string(),
        };
        self.report(bench, (Kind::Hang, hang.place), input, why).hang = Some(hang);
    }

    /// Asks the prover of `check`, which also finds sets of numbers that a loop cannot leave.
    pub fn try_closed_set(&mut self, bench: &mut Bench) {
        let catalog = bench.builder.catalog;
        let classes = catalog.library.classes;
        let query = Query { method: self.entry, whole_program: false, wrapping: true };
        let Some(hang) = find_hang(classes, &query, &Budget::new(LIBRARY_BUDGET)) else { return };
        let given = hang.receiver.iter().chain(&hang.args).zip(self.member.inputs());
        let Some(parts) = given.map(|(own, shape)| converted(own, shape, catalog)).collect() else {
            return;
        };
        let input = Input::new(Shape::raw(Type::Int), Form::Call(self.member.clone()), parts);
        let place = Place { method: hang.method, offset: hang.origin.offset };
        // That prover takes classes to be initialised, which here they have to show they can be.
        let runs =
            hang.is_recursion || spinning_place(bench.builder, &input, 4 * LEAST_STEPS).is_some();
        if runs
            && classes.is_input(classes.owner(hang.method))
            && self.wants(bench, Kind::Hang, place)
        {
            self.report(bench, (Kind::Hang, place), input, hang.certificate.to_string());
        }
    }
}

/// A witness's value, if a client in another package can make it.
fn converted(value: &bytebound_witness::Input, shape: Shape, catalog: &Catalog) -> Option<Input> {
    use bytebound_witness::Input as Given;
    let all = |items: &[Given], shapes: &mut dyn Iterator<Item = Shape>| {
        items
            .iter()
            .zip(shapes)
            .map(|(own, shape)| converted(own, shape, catalog))
            .collect::<Option<Vec<_>>>()
    };
    let (form, parts) = match value {
        Given::Boolean(value) => (Form::number((*value).into()), Vec::new()),
        Given::Char(value) => (Form::number((*value).into()), Vec::new()),
        Given::Integer(_, value) => (Form::number(*value), Vec::new()),
        Given::Float(value) => (Form::number(f64::from(*value).to_bits() as i64), Vec::new()),
        Given::Double(value) => (Form::number(value.to_bits() as i64), Vec::new()),
        Given::Null => (Form::Null, Vec::new()),
        Given::String(units) => (Form::text(None, units.clone()), Vec::new()),
        Given::Array { items, .. } if value.ty()? == shape.ty => {
            (Form::Array, all(items, &mut std::iter::repeat(shape.element()?))?)
        }
        Given::List(items) => {
            let elements = &mut std::iter::repeat(shape.argument(0));
            (Form::Collection("java/util/ArrayList"), all(items, elements)?)
        }
        Given::Object { constructor, args, fields } if fields.is_empty() => {
            let (classes, descriptor) =
                (catalog.library.classes, &constructor.signature.descriptor);
            let id =
                classes.declared_method(classes.find(&constructor.class)?, "<init>", descriptor)?;
            let member = catalog.member(id)?;
            (Form::Call(member.clone()), all(args, &mut member.inputs())?)
        }
        _ => return None,
    };
    Some(Input::new(shape, form, parts))
}
