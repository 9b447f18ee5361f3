//! The instructions that stay within a frame.

use bytebound_frontend::class::{Kind, Type};
use bytebound_frontend::rules::{BinaryOp, Relation};

use crate::link::{Code, Instruction};
use crate::{Mishap, Operation, Origin, Step, Stop, Term, Test, Value, Vm, arithmetic, malformed};

impl Vm<'_> {
    /// Runs the top frame, whose code this is, up to a call or a return. Gives that instruction.
    pub(crate) fn execute(
        &mut self,
        code: &Code,
        at: &mut usize,
        base: usize,
    ) -> Step<Instruction> {
        let mut top = self.top;
        let outcome = self.run_straight(code, at, base, &mut top);
        self.top = top;
        outcome
    }

    #[inline(always)]
    fn run_straight(
        &mut self,
        code: &Code,
        at: &mut usize,
        base: usize,
        top: &mut usize,
    ) -> Step<Instruction> {
        macro_rules! pop {
            ($size:expr) => {{
                *top -= $size as usize;
                self.stack[*top]
            }};
        }
        macro_rules! push {
            ($value:expr, $size:expr) => {{
                let value = $value;
                self.stack[*top] = value;
                *top += $size as usize;
            }};
        }
        macro_rules! compute {
            ($kind:ident, $op:expr, $left:expr, $right:expr) => {{
                let (left, right) = ($left, $right);
                let result = self.$kind($op, left, right);
                if self.probe.mishaps.is_some()
                    && arithmetic::wraps($op, left.bits, right.bits, result.bits)
                {
                    self.note_mishap(Mishap::Wraps, code, *at);
                }
                result
            }};
        }
        // Every cycle has a backward jump or a call, so only those look at the steps that are left.
        macro_rules! jump {
            ($target:expr) => {{
                let is_backward = $target as usize <= *at;
                *at = $target as usize;
                if is_backward && self.fuel < 0 {
                    return Err(Stop::Exhausted);
                }
                if is_backward && self.frames.len() <= self.watch.loops_within {
                    return Err(Stop::Paused);
                }
                continue;
            }};
        }
        let is_own = code.origin != Origin::Platform;
        loop {
            self.fuel -= 1;
            match code.instructions[*at].get() {
                Instruction::Unlinked => {
                    self.fuel += 1;
                    self.program.link_instruction(code, *at)?;
                    continue;
                }
                Instruction::Nop => {}
                Instruction::Push(bits, size) => push!(Value::of(bits), size),
                Instruction::Load(local, size) => push!(self.stack[base + local as usize], size),
                Instruction::Store(local, size) => self.stack[base + local as usize] = pop!(size),
                Instruction::Increment(local, by) => {
                    let local = base + local as usize;
                    self.stack[local] =
                        compute!(int, BinaryOp::Add, self.stack[local], Value::of(by));
                }
                Instruction::Pop(count) => *top -= usize::from(count),
                Instruction::Dup { count: 1, under: 0 } => push!(self.stack[*top - 1], 1),
                Instruction::Dup { count, under } => {
                    let (count, start) = (usize::from(count), *top - usize::from(count + under));
                    self.stack.copy_within(start..*top, start + count);
                    self.stack.copy_within(*top..*top + count, start);
                    *top += count;
                }
                Instruction::Swap => self.stack.swap(*top - 1, *top - 2),
                Instruction::Int(op) => {
                    let (right, left) = (pop!(1), pop!(1));
                    self.check_divisor(op, right)?;
                    push!(compute!(int, op, left, right), 1);
                }
                Instruction::Long(op) => {
                    let is_shift = matches!(op, BinaryOp::Shl | BinaryOp::Shr | BinaryOp::Ushr);
                    let (right, left) = (pop!(if is_shift { 1 } else { 2 }), pop!(2));
                    self.check_divisor(op, right)?;
                    push!(compute!(long, op, left, right), 2);
                }
                Instruction::Real(op, kind) => {
                    let (right, left) = (pop!(kind.slots()), pop!(kind.slots()));
                    let bits = arithmetic::floating(op, kind, left.bits, right.bits);
                    push!(self.trace.result(Operation::Opaque, left, right, bits), kind.slots());
                }
                Instruction::Negate(kind) => {
                    let value = pop!(kind.slots());
                    push!(self.negate(kind, value), kind.slots());
                }
                Instruction::Widen => *top += 1,
                Instruction::Narrow { from, bits, is_signed } => {
                    let value = pop!(from);
                    push!(self.narrow(value, bits, is_signed), 1);
                }
                Instruction::Convert(from, to) => {
                    let value = pop!(from.slots());
                    let bits = arithmetic::convert(from, to, value.bits);
                    push!(self.trace.result(Operation::Opaque, value, value, bits), to.slots());
                }
                Instruction::CompareLongs => {
                    let (right, left) = (pop!(2), pop!(2));
                    let order = left.bits.cmp(&right.bits) as i64;
                    if is_own {
                        self.probe.compared(
                            code.site(*at),
                            left.bits.abs_diff(right.bits),
                            order < 0,
                        );
                    }
                    push!(self.trace.result(Operation::Compare, left, right, order), 1);
                }
                Instruction::CompareReals(kind, unordered) => {
                    let (right, left) = (pop!(kind.slots()), pop!(kind.slots()));
                    let [a, b] = [left, right].map(|value| arithmetic::real(kind, value.bits));
                    let order = a.partial_cmp(&b).map_or(unordered.into(), |order| order as i64);
                    push!(self.trace.result(Operation::Opaque, left, right, order), 1);
                }
                Instruction::If { relation, operands, target } => {
                    let right = if operands == 2 { pop!(1) } else { Value::NULL };
                    let (left, site) = (pop!(1), code.site(*at));
                    let holds = relation.holds(left.bits, right.bits);
                    if is_own {
                        // A negative number that is tested for 0 is often one that was not expected.
                        let is_negative = operands == 1 && left.bits < 0;
                        let edge = site.wrapping_add(holds.into()) ^ u32::from(is_negative) << 15;
                        self.probe.hit(edge, true);
                        self.probe.compared(site, left.bits.abs_diff(right.bits), holds);
                    }
                    if left.term.0 | right.term.0 != 0 {
                        let held = if holds { relation } else { relation.negated() };
                        self.decide(site, held, left, right)?;
                        if !is_own {
                            self.probe.hit(site.wrapping_add(holds.into()), false);
                        }
                    }
                    if holds {
                        jump!(target);
                    }
                }
                Instruction::IfSame { holds, operands, target } => {
                    let right = if operands == 2 { pop!(1) } else { Value::NULL };
                    let left = pop!(1);
                    if let Some(recording) = self.recording.as_mut().filter(|_| operands == 2) {
                        recording.inspect(left).and_then(|()| recording.inspect(right))?;
                    }
                    let is_taken = (left.bits == right.bits) == holds;
                    if is_own {
                        self.probe.hit(code.site(*at).wrapping_add(is_taken.into()), true);
                    }
                    if is_taken {
                        jump!(target);
                    }
                }
                Instruction::Goto(target) => jump!(target),
                Instruction::Jsr(target) => {
                    push!(Value::of(*at as i64 + 1), 1);
                    jump!(target);
                }
                Instruction::Ret(local) => {
                    let target = self.exact(self.stack[base + local as usize])?;
                    jump!(target);
                }
                Instruction::Switch { table, default } => {
                    let (key, cases) = (pop!(1), &code.tables[table as usize]);
                    let found = cases.binary_search_by_key(&(key.bits as i32), |case| case.0);
                    let target = found.map_or(default, |found| cases[found].1);
                    if !key.term.is_none() {
                        self.exact(key)?;
                        self.trace.decide(code.site(*at), Test::Switch(key.term, cases.clone()));
                    }
                    if is_own || !key.term.is_none() {
                        self.probe.hit(code.site(*at) ^ target.wrapping_mul(0x9e37), is_own);
                    }
                    jump!(target);
                }
                Instruction::GetField { slot, size, is_shared } => {
                    let object = pop!(1);
                    if is_shared {
                        self.share()?;
                    }
                    push!(self.load(object, slot as usize)?, size);
                }
                Instruction::PutField { slot, size } => {
                    let (value, object) = (pop!(size), pop!(1));
                    self.store(object, slot as usize, value)?;
                }
                Instruction::ArrayLoad(size) => {
                    let (index, array) = (pop!(1), pop!(1));
                    let slot = self.element(array, index)?;
                    let mut value = self.load(array, slot)?;
                    if !index.term.is_none() && value.term.is_none() {
                        value = self.looked_up(array, index, value)?;
                    }
                    push!(value, size);
                }
                Instruction::ArrayStore { size, narrows } => {
                    let (mut value, index, array) = (pop!(size), pop!(1), pop!(1));
                    let slot = self.element(array, index)?;
                    if narrows {
                        value = self.as_element(array, value)?;
                    }
                    self.store(array, slot, value)?;
                }
                Instruction::ReferenceStore => {
                    let (value, index, array) = (pop!(1), pop!(1), pop!(1));
                    let slot = self.element(array, index)?;
                    self.check_storable(array, value)?;
                    self.store(array, slot, value)?;
                }
                Instruction::ArrayLength => {
                    let array = pop!(1);
                    push!(Value::of(self.length(array)? as i64), 1);
                }
                Instruction::Cast(class) => {
                    if !self.fits(self.stack[*top - 1], class)? {
                        return Err(self.raise("java/lang/ClassCastException"));
                    }
                }
                Instruction::InstanceOf(class) => {
                    let object = pop!(1);
                    push!(Value::of(!object.is_null() && self.fits(object, class)?), 1);
                }
                Instruction::Throw => {
                    let thrown = pop!(1);
                    self.class_of(thrown)?;
                    return Err(Stop::Threw(thrown));
                }
                // With one thread no monitor is ever contended.
                Instruction::Monitor(enters) => {
                    let object = pop!(1);
                    self.class_of(object)?;
                    match self.monitors.iter().rposition(|own| *own == object.bits) {
                        Some(at) if !enters => _ = self.monitors.remove(at),
                        _ => self.monitors.extend(enters.then_some(object.bits)),
                    }
                    if self.recording.is_some() {
                        self.record_lock(code.method, object)?;
                    }
                }
                other => return Ok(other),
            }
            *at += 1;
        }
    }

    #[inline]
    pub(crate) fn int(&mut self, op: BinaryOp, left: Value, right: Value) -> Value {
        let bits = arithmetic::int(op, left.bits, right.bits);
        self.trace.result(Operation::Int(op), left, right, bits)
    }

    #[inline]
    pub(crate) fn long(&mut self, op: BinaryOp, left: Value, right: Value) -> Value {
        let bits = arithmetic::long(op, left.bits, right.bits);
        self.trace.result(Operation::Long(op), left, right, bits)
    }

    fn negate(&mut self, kind: Kind, value: Value) -> Value {
        match kind {
            Kind::Int => self.int(BinaryOp::Sub, Value::NULL, value),
            Kind::Long => self.long(BinaryOp::Sub, Value::NULL, value),
            Kind::Float => self.int(BinaryOp::Xor, value, Value::of(i32::MIN)),
            _ => self.long(BinaryOp::Xor, value, Value::of(i64::MIN)),
        }
    }

    #[inline]
    fn check_divisor(&mut self, op: BinaryOp, divisor: Value) -> Step<()> {
        if matches!(op, BinaryOp::Div | BinaryOp::Rem) && self.exact(divisor)? == 0 {
            return Err(self.raise("java/lang/ArithmeticException"));
        }
        Ok(())
    }

    fn decide(&mut self, site: u32, held: Relation, left: Value, right: Value) -> Step<()> {
        if let Some(unknown) = [left, right].into_iter().find(|own| own.term == Term::UNKNOWN) {
            self.exact(unknown)?;
        }
        self.trace.compared(site, held, left, right);
        Ok(())
    }

    /// A number from a table depends on its index, which tells a search what to change.
    fn looked_up(&mut self, array: Value, index: Value, found: Value) -> Step<Value> {
        Ok(match self.element_type(array)? {
            Type::Reference(_) => found,
            _ if self.recording.is_some() => found,
            _ => self.trace.result(Operation::Opaque, index, index, found.bits),
        })
    }

    pub(crate) fn element_type(&self, array: Value) -> Step<&Type> {
        let class = self.program.class(self.memory.heap.object(array)?.class);
        class.element.as_ref().map(|(ty, _)| ty).ok_or_else(malformed)
    }

    /// What an element of a primitive array keeps of a value.
    pub(crate) fn as_element(&mut self, array: Value, value: Value) -> Step<Value> {
        let (bits, is_signed) = match self.element_type(array)? {
            Type::Boolean => (1, false),
            ty => (8 * arithmetic::width(ty), *ty != Type::Char),
        };
        Ok(self.narrow(value, bits, is_signed))
    }

    pub(crate) fn check_storable(&mut self, array: Value, value: Value) -> Step<()> {
        match self.program.class(self.memory.heap.object(array)?.class).element {
            Some((_, component)) if self.fits(value, component)? => Ok(()),
            _ => Err(self.raise("java/lang/ArrayStoreException")),
        }
    }
}
