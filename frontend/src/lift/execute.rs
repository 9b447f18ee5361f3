//! What each instruction does to a symbolic frame (JVMS 6.5).

use super::Fault;
use super::control::{Check, Stop, not_null};
use super::decode::{Instruction, Op};
use super::frame::Slot;
use super::graph::{Edge, Target};
use super::translate::Translator;
use crate::class::{FieldRef, Kind, Signature, Type};
use crate::rules::{BinaryOp, Dispatch, Effect, Operand, Origin, Relation, Test, Trigger};

impl Translator<'_> {
    /// Runs the instructions of `segment`, and adds all the exits of its blocks.
    pub fn execute(&mut self, segment: usize) -> Result<(), Fault> {
        let (code, runs) = (self.source.code, &self.source.segments.runs);
        let mut rest = runs[segment];
        while let [instruction, following @ ..] = rest {
            rest = following;
            self.begin(instruction);
            let outcome = match self.fused_test(&instruction.op, following)? {
                Some((test, target)) => {
                    self.begin(&following[0]);
                    self.branch(test, target, segment)
                }
                None => {
                    let next = following.first().or(runs.get(segment + 1).map(|run| &run[0]));
                    self.step(&instruction.op, segment, next.map_or(u32::MAX, |next| next.offset))
                }
            };
            match outcome {
                Err(Stop::Fault(fault)) => return Err(fault),
                _ if self.frame.stack.len() > code.max_stack.into() => {
                    return Err("the operand stack outgrows its declared size".into());
                }
                Err(Stop::Left) => return Ok(()),
                Ok(()) => {}
            }
        }
        self.jump(Vec::new(), segment + 1)
    }

    /// Counts an instruction before any of its checks, so that it counts once on every path.
    fn begin(&mut self, &Instruction { offset, .. }: &Instruction) {
        self.origin = Origin { offset, line: self.source.code.line_at(offset) };
        self.graph[self.block].instructions += 1;
    }

    /// The test and the target of an `lcmp` or `instanceof` that only feeds the next branch.
    fn fused_test(
        &mut self,
        op: &Op,
        following: &[Instruction],
    ) -> Result<Option<(Test, u32)>, Fault> {
        let Some(&Op::If { relation, kind: Kind::Int, with_default: true, target }) =
            following.first().map(|i| &i.op)
        else {
            return Ok(None);
        };
        let test = match (op, relation) {
            (Op::Compare { kind: Kind::Long, .. }, _) => {
                let (left, right) = self.pop_two(Kind::Long, Kind::Long)?;
                Test::Compare(relation, left, right)
            }
            (Op::InstanceOf(class), Relation::Eq | Relation::Ne) => {
                let value = self.frame.pop(Kind::Reference)?;
                Test::InstanceOf { value, class: class.clone(), holds: relation == Relation::Ne }
            }
            _ => return Ok(None),
        };
        Ok(Some((test, target)))
    }

    fn branch(&mut self, test: Test, target: u32, segment: usize) -> Result<(), Stop> {
        self.jump_if(&[test.negated()], segment + 1)?;
        left(self.jump_if(&[test], self.source.segments.containing(target)))
    }

    /// Runs an instruction of `segment`, after which comes the offset `next`.
    fn step(&mut self, op: &Op, segment: usize, next: u32) -> Result<(), Stop> {
        let segments = self.source.segments;
        match *op {
            Op::Nop => {}
            Op::Push(constant) => self.push(constant),
            Op::Constant(ref constant) => self.compute(Effect::Constant(constant.clone())),
            Op::Load(kind, local) => self.push(self.frame.load(kind, local)?),
            Op::Store(kind, local) => match (kind, self.frame.stack.last()) {
                (Kind::Reference, Some(&address @ Slot::Address(_))) => {
                    self.frame.locals[local] = address;
                    self.frame.stack.pop();
                }
                _ => {
                    let value = self.frame.pop(kind)?;
                    self.assign(kind, local, value, next);
                }
            },
            Op::Increment(local, amount) => {
                let old = self.frame.load(Kind::Int, local)?;
                let sum = self.perform(Effect::Binary(
                    BinaryOp::Add,
                    Kind::Int,
                    old,
                    Operand::Int(amount),
                ));
                self.assign(Kind::Int, local, Operand::Var(sum), self.origin.offset);
            }
            Op::Pop(count) => self.frame.discard(count)?,
            Op::Dup { count, under } => self.frame.duplicate(count, under)?,
            Op::Swap => self.frame.swap()?,
            Op::Binary(op, kind) => self.binary(op, kind)?,
            Op::Negate(kind) => {
                let value = self.frame.pop(kind)?;
                self.compute(Effect::Negate(kind, value));
            }
            Op::Convert(from, ref to) => {
                let value = self.frame.pop(from)?;
                self.compute(Effect::Convert { from, to: to.clone(), value });
            }
            Op::Compare { kind, unordered } => {
                let (left, right) = self.pop_two(kind, kind)?;
                self.compute(Effect::Compare { kind, left, right, unordered });
            }
            Op::If { relation, kind, with_default, target } => {
                let right =
                    if with_default { Operand::default_of(kind) } else { self.frame.pop(kind)? };
                let left = self.frame.pop(kind)?;
                return self.branch(Test::Compare(relation, left, right), target, segment);
            }
            Op::Goto(target) => return left(self.jump(Vec::new(), segments.containing(target))),
            Op::Jsr(target) => {
                self.frame.stack.push(Slot::Address(segment + 1));
                return left(self.jump(Vec::new(), segments.containing(target)));
            }
            Op::Ret(local) => {
                let Slot::Address(segment) = self.frame.locals[local] else {
                    return Err("the local variable does not hold a return address".into());
                };
                return left(self.jump(Vec::new(), segment));
            }
            Op::Switch { ref cases, default } => {
                let value = self.frame.pop(Kind::Int)?;
                return left(self.switch(value, cases, default));
            }
            Op::Return(kind) => return left(self.leave(kind)),
            Op::Throw => {
                let exception = self.dereference()?;
                return left(self.throw(Vec::new(), exception));
            }
            Op::ArrayLoad(ref element) => {
                let (array, index) = self.pop_two(Kind::Reference, Kind::Int)?;
                self.check([not_null(array), in_bounds(array, index)])?;
                self.compute(Effect::ArrayLoad { element: element.clone(), array, index });
            }
            Op::ArrayStore(ref element) => self.array_store(element)?,
            Op::ArrayLength => {
                let array = self.dereference()?;
                self.compute(Effect::ArrayLength(array));
            }
            Op::NewArray { ref class, dimensions } => {
                let lengths = self.frame.pop_all(std::iter::repeat_n(Kind::Int, dimensions))?;
                let natural = |&length| Test::Compare(Relation::Ge, length, Operand::Int(0));
                self.check(
                    lengths.iter().map(|n| (natural(n), "java/lang/NegativeArraySizeException")),
                )?;
                self.compute(Effect::NewArray { class: class.clone(), lengths });
            }
            Op::New(ref class) => {
                self.initialise(|| Trigger::New(class.clone()))?;
                self.compute(Effect::New(class.clone()));
            }
            Op::GetField { ref field, is_static } => {
                let object = self.holder(field, is_static)?;
                self.compute(Effect::GetField { field: field.clone(), object });
            }
            Op::PutField { ref field, is_static } => {
                let value = self.frame.pop(field.ty.kind())?;
                let object = self.holder(field, is_static)?;
                let value = self.narrow(value, &field.ty);
                self.perform(Effect::PutField { field: field.clone(), object, value });
            }
            Op::Invoke(dispatch, ref method) => {
                let mut args = self.pop_arguments(&method.signature)?;
                match dispatch {
                    Dispatch::Static => self.initialise(|| Trigger::Method(method.clone()))?,
                    _ => args.insert(0, self.dereference()?),
                }
                self.invoke(Effect::Invoke { dispatch, method: method.clone(), args })?;
            }
            Op::InvokeDynamic(ref site) => {
                let args = self.pop_arguments(&site.signature)?;
                self.invoke(Effect::InvokeDynamic { site: site.clone(), args })?;
            }
            Op::Cast(ref class) => {
                let value = self.frame.pop(Kind::Reference)?;
                self.cast(value, class)?;
                self.push(value);
            }
            Op::InstanceOf(ref class) => {
                let value = self.frame.pop(Kind::Reference)?;
                self.compute(Effect::InstanceOf(value, class.clone()));
            }
            Op::Monitor { enter } => {
                let object = self.dereference()?;
                self.perform(Effect::Monitor { enter, object });
            }
        }
        Ok(())
    }

    fn push(&mut self, value: Operand) {
        self.frame.push(self.graph.kind(value), value);
    }

    fn compute(&mut self, effect: Effect) {
        let result = self.perform(effect);
        self.push(Operand::Var(result));
    }

    fn pop_two(&mut self, first: Kind, second: Kind) -> Result<(Operand, Operand), Fault> {
        let second = self.frame.pop(second)?;
        Ok((self.frame.pop(first)?, second))
    }

    fn pop_arguments(&mut self, signature: &Signature) -> Result<Vec<Operand>, Fault> {
        self.frame.pop_all(signature.params.iter().map(Type::kind))
    }

    /// Pops a reference, and goes on where it is not null.
    fn dereference(&mut self) -> Result<Operand, Stop> {
        let object = self.frame.pop(Kind::Reference)?;
        self.check([not_null(object)])?;
        Ok(object)
    }

    fn binary(&mut self, op: BinaryOp, kind: Kind) -> Result<(), Stop> {
        let is_shift = matches!(op, BinaryOp::Shl | BinaryOp::Shr | BinaryOp::Ushr);
        let (left, right) = self.pop_two(kind, if is_shift { Kind::Int } else { kind })?;
        if matches!(op, BinaryOp::Div | BinaryOp::Rem) && matches!(kind, Kind::Int | Kind::Long) {
            let is_not_zero = Test::Compare(Relation::Ne, right, Operand::default_of(kind));
            self.check([(is_not_zero, "java/lang/ArithmeticException")])?;
        }
        self.compute(Effect::Binary(op, kind, left, right));
        Ok(())
    }

    fn array_store(&mut self, element: &Type) -> Result<(), Stop> {
        let value = self.frame.pop(element.kind())?;
        let (array, index) = self.pop_two(Kind::Reference, Kind::Int)?;
        let storable = (element.kind() == Kind::Reference).then_some((
            Test::Storable { array, value, holds: true },
            "java/lang/ArrayStoreException",
        ));
        self.check([not_null(array), in_bounds(array, index)].into_iter().chain(storable))?;
        let is_boolean =
            *element == Type::Byte && self.about(array).element() == Some(Type::Boolean);
        let value = self.narrow(value, if is_boolean { &Type::Boolean } else { element });
        self.perform(Effect::ArrayStore { element: element.clone(), array, index, value });
        Ok(())
    }

    /// The object whose field is used, or `None` for a static field.
    fn holder(&mut self, field: &FieldRef, is_static: bool) -> Result<Option<Operand>, Stop> {
        if !is_static {
            return self.dereference().map(Some);
        }
        self.initialise(|| Trigger::Field(field.clone()))?;
        Ok(None)
    }

    fn invoke(&mut self, effect: Effect) -> Result<(), Fault> {
        let has_result = effect.results() == 2;
        let result = self.call(effect)?;
        if has_result {
            self.push(result);
        }
        Ok(())
    }

    /// The JDK's classes count as initialised, and a static method's own class has begun to be. An
    /// object can outlive the failure of its class's initialiser, so other methods ask again.
    fn initialise(&mut self, trigger: impl FnOnce() -> Trigger) -> Result<(), Fault> {
        if !self.source.whole_program {
            return Ok(());
        }
        let (own, trigger) = (self.source.class, trigger());
        let (class, is_declared) = match &trigger {
            Trigger::New(class) => (class, true),
            Trigger::Field(field) => (&field.class, own.declared_field(field).is_some()),
            Trigger::Method(method) => (
                &method.class,
                own.method_position(&method.name, &method.signature.descriptor).is_some(),
            ),
        };
        let mut above = own.superclass.iter().chain(&own.interfaces);
        let cannot_have_failed = self.source.method.access.is_static()
            || own.method_position("<clinit>", "()V").is_none()
                && above.all(|class| class.starts_with("java/"));
        if !(class.starts_with("java/") || *class == own.name && is_declared && cannot_have_failed)
        {
            self.call(Effect::Initialise(trigger))?;
        }
        Ok(())
    }

    fn leave(&mut self, kind: Option<Kind>) -> Result<(), Fault> {
        let declared = self.source.method.reference.signature.result.as_ref();
        if declared.map(Type::kind) != kind {
            return Err("the return instruction does not match the method's result type".into());
        }
        let mut outputs = Vec::with_capacity(2);
        if let Some(ty) = declared {
            let value = self.frame.pop(ty.kind())?;
            outputs.push(self.narrow(value, ty));
        }
        outputs.push(Operand::Null);
        self.exit(Edge::new(Vec::new(), Target::Return, outputs));
        Ok(())
    }

    /// `value` as the JVM stores or returns it for the type `ty`.
    fn narrow(&mut self, value: Operand, ty: &Type) -> Operand {
        Operand::Var(self.perform(match ty {
            _ if self.about(value).fits(ty) => return value,
            Type::Boolean => Effect::Binary(BinaryOp::And, Kind::Int, value, Operand::Int(1)),
            _ => Effect::Convert { from: Kind::Int, to: ty.clone(), value },
        }))
    }
}

fn in_bounds(array: Operand, index: Operand) -> Check {
    (Test::InBounds { array, index, holds: true }, "java/lang/ArrayIndexOutOfBoundsException")
}

/// Ends the segment, after its last exits have been added.
fn left(exits: Result<(), Fault>) -> Result<(), Stop> {
    exits?;
    Err(Stop::Left)
}
