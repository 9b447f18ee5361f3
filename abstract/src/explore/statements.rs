//! The effect of the statements that are not calls.

use bytebound_frontend::class::{Kind, Type};
use bytebound_frontend::rules::{BinaryOp, Effect};

use super::context::Place;
use super::trees::{bulk_of, take_at};
use super::{Explorer, arithmetic, fixed, reals, scaled};
use crate::flow::Term;
use crate::heap::Cells;
use crate::members::Site;
use crate::range::Range;
use crate::slot::Slot;
use crate::state::{ObjectId, Root, Trace, Value};
use crate::trees::CAUSES;

impl Explorer<'_, '_> {
    /// The value that the statement defines, if any.
    pub(super) fn execute(
        &mut self,
        trace: &mut Trace,
        place: Place,
        site: Site,
        effect: &Effect,
    ) -> Option<Value> {
        let value = |operand: &_| self.contexts.operand(trace, place, *operand);
        let owner = |object: &Option<_>| {
            object.as_ref().map_or(Some(ObjectId::STATICS), |o| value(o).object())
        };
        let fixes_reals = self.request.heap.cells == Some(Cells::Counters);
        Some(match effect {
            Effect::Binary(
                op @ (BinaryOp::Add | BinaryOp::Sub),
                kind @ (Kind::Float | Kind::Double),
                left,
                right,
            ) => {
                self.record.cells.counts_reals |= right.var().is_none();
                let operands = [left, right].map(value);
                fixed::sum(trace, *op, *kind, operands).unwrap_or(Value::Ignored)
            }
            Effect::Binary(BinaryOp::Mul, Kind::Double, left, right)
                if self.request.kept.is_some() && self.world.wrapping =>
            {
                let (number, factor) =
                    if left.var().is_some() { (left, right) } else { (right, left) };
                let number = value(number);
                scaled::product(trace, number, *factor).unwrap_or(Value::Ignored)
            }
            Effect::Binary(op @ (BinaryOp::Mul | BinaryOp::Div), Kind::Double, left, right) => {
                let left = value(left);
                reals::halved(trace, *op, left, *right).unwrap_or(Value::Ignored)
            }
            Effect::Binary(op, _, left, right) => {
                let (left, right) = (value(left), value(right));
                let result = arithmetic::binary(self.world, trace, site, *op, left, right);
                self.note_remainder(trace, *op, [left, right], result);
                self.note_probe(trace, *op, left, result);
                let result =
                    self.with_last_shift(trace, *op, [left, right], result).unwrap_or(result);
                self.with_lowest_bit(trace, *op, [left, right], result)
            }
            Effect::Negate(_, operand) => {
                let operand = value(operand);
                arithmetic::binary(
                    self.world,
                    trace,
                    site,
                    BinaryOp::Sub,
                    operand.with_term(Term::Const(0)),
                    operand,
                )
            }
            Effect::Convert { from, to, value: operand } => {
                let operand = value(operand);
                self.note_widened(trace, operand);
                if *to == Type::Int
                    && let Some(whole) = scaled::truncated(trace, operand)
                {
                    return Some(whole);
                }
                let convert = if fixes_reals { fixed::convert } else { reals::convert };
                self.world
                    .wrapping
                    .then(|| convert(trace, *from, to, operand))
                    .flatten()
                    .unwrap_or_else(|| {
                        arithmetic::convert(self.world, trace, site, *from, to, operand)
                    })
            }
            Effect::Compare { left, right, unordered, .. } => {
                let [left, right] = [left, right].map(|own| {
                    reals::whole(*own).filter(|_| !fixes_reals).unwrap_or_else(|| value(own))
                });
                fixed::compare(trace, left, right)
                    .or_else(|| reals::compare(trace, left, right, *unordered))
                    .or_else(|| scaled::compare(trace, left, right))
                    .unwrap_or_else(|| arithmetic::compare(trace, left, right))
            }
            Effect::Constant(constant) => trace.constant(constant, self.world),
            Effect::InstanceOf(..) => Value::Int(trace.unknown_term(Range::BOOLEAN)),
            Effect::Raise(class) => self.allocate(trace, class),
            Effect::New(class) => {
                self.charge(trace, place, self.world.metric.of_object(self.world.classes, class));
                self.record.makes_collection |=
                    class.starts_with("java/util/") && self.world.contracts.has_lengths(class);
                let made = self.allocate(trace, class);
                if let Some(made) = made
                    .object()
                    .filter(|_| class.starts_with("java/") && !class.ends_with("Exception"))
                {
                    trace.state[made].root = Some(Root::Made(site));
                }
                made
            }
            Effect::NewArray { class, lengths } => {
                let lengths: Vec<Value> = lengths.iter().map(value).collect();
                let named = lengths
                    .iter()
                    .enumerate()
                    .filter_map(|(at, n)| Some((format!("arg{at}"), n.term()?)));
                self.pay(
                    trace,
                    place,
                    self.world.metric.of_array(class, lengths.len()),
                    named.collect(),
                    None,
                );
                let made = self.allocate_array(trace, class, &lengths);
                if let Some(made) = made.object().filter(|_| class.ends_with(';')) {
                    trace.state[made].root = Some(Root::Made(site));
                }
                made
            }
            Effect::ArrayLength(array) => {
                let array = value(array);
                Value::Int(self.memory.measure(trace, array, &[Slot::Length]))
            }
            Effect::ArrayLoad { element, array, index } => {
                match (value(array).object(), value(index)) {
                    (Some(array), index) => {
                        let last = Self::last_cell(trace, array, element.kind(), index);
                        let known = last.or_else(|| self.case_of(trace, array, index));
                        let read =
                            known.unwrap_or_else(|| self.read_cell(trace, array, index, element));
                        if read.object().is_some_and(|id| bulk_of(trace, id).is_none()) {
                            take_at(trace, array, index, read);
                        }
                        if known.is_none() {
                            self.follow_entry(trace, array, [index, read]);
                        }
                        self.note_read(trace, array, element.kind(), [index, read]);
                        read
                    }
                    (None, _) => trace.unknown(element, self.world),
                }
            }
            Effect::ArrayStore { element, array, index, value: stored } => {
                let (array, index, stored) = (value(array).object()?, value(index), value(stored));
                self.visit_by_write(trace, place, None, stored);
                let followed = self.cells_after_write(trace, array, element, [index, stored]);
                self.write_cell(trace, array, index, element, stored);
                followed
                    .into_iter()
                    .for_each(|(id, slot, value)| trace.state[id].set_slot(slot, value));
                return None;
            }
            // A field of an absent class is not tracked, as code out of view may write it.
            Effect::GetField { field, object } => {
                match owner(object).zip(self.world.field_id(field)) {
                    Some((object, field)) => self.read_field(trace, place, object, field),
                    None => self.read_inherited(trace, owner(object), field),
                }
            }
            Effect::PutField { field, object, value: stored } => {
                let (object, stored) = (owner(object), value(stored));

                let (Some(object), Some(field)) = (object, self.world.field_id(field)) else {
                    trace.state.expose(stored);
                    // Some of the JDK's exceptions keep their cause in a public field.
                    if field.class.ends_with("Exception") && stored.object().is_some() {
                        self.record.behaviour.ties.add(&CAUSES.into());
                    }
                    self.visit_by_write(trace, place, None, stored);
                    // What a contract calls its length may be in a field that it inherits.
                    self.overwrite_length(trace, object.filter(|id| *id != ObjectId::STATICS)?);
                    return None;
                };
                self.visit_by_write(trace, place, Some((object, field)), stored);
                self.write_field(trace, object, field, stored);
                return None;
            }
            Effect::Monitor { .. }
            | Effect::Invoke { .. }
            | Effect::InvokeDynamic { .. }
            | Effect::Initialise(_) => return None,
        })
    }
}
