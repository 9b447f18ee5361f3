//! Calls, returns and exceptions, and the instructions that may need a class initialised.

use bytebound_frontend::class::{MethodRef, Signature};
use smallvec::SmallVec;

use crate::link::{Code, Instruction};
use crate::machine::Frame;
use crate::natives::{Call, Reply};
use crate::{MethodId, Mishap, Origin, Step, Stop, Value, Vm, malformed};

/// What a call costs besides its instruction, so that steps stay in proportion to time.
const CALL_STEPS: i64 = 3;
const NATIVE_STEPS: i64 = 12;
const MAX_NESTING: usize = 200;

pub(crate) type Arguments = SmallVec<[Value; 6]>;

impl Vm<'_> {
    /// Calls a method as `invokevirtual` or `invokestatic` would, or runs a constructor on its object.
    /// `args` has one value for the receiver, if any, and one for each parameter. A method without a
    /// result gives null. If the steps run out in the outermost call, [`Vm::resume`] goes on.
    pub fn call(&mut self, id: MethodId, args: &[Value]) -> Step<Value> {
        let method = self.program.method(id);
        let (class, receivers) = (method.class, usize::from(!method.is_static));
        let (slots, signature) = (method.argument_slots, method.reference.signature.clone());
        if args.len() != receivers + signature.params.len() {
            return Err(malformed());
        }
        let target = if method.is_static {
            self.require(class).map(|()| id)?
        } else if &*method.reference.name == "<init>" {
            id
        } else {
            self.class_of(args[0]).and_then(|class| self.program.select(class, id))?
        };
        let (floor, start) = (self.frames.len(), self.top);
        self.reserve(start + slots + 2);
        let sizes = signature.params.iter().map(|ty| ty.kind().slots());
        for (value, size) in args.iter().zip(std::iter::repeat_n(1, receivers).chain(sizes)) {
            self.stack[self.top] = *value;
            self.top += size;
        }
        if self.nesting >= MAX_NESTING {
            return crate::unsupported("it recurses through a native method");
        }
        if floor == 0 && self.nesting == 0 {
            self.at_call = self.memory.heap.mark();
        }
        self.nesting += 1;
        let outcome = self.enter(target).and_then(|_| self.run(floor));
        self.nesting -= 1;
        match outcome {
            // What a native was doing is lost, so its call cannot be resumed.
            Err(Stop::Exhausted | Stop::Paused) if floor > 0 => {
                return crate::unsupported("it takes too many steps");
            }
            Ok(()) | Err(Stop::Threw(_)) => self.top = start,
            Err(_) => {}
        }
        outcome.map(|()| if signature.result.is_some() { self.stack[start] } else { Value::NULL })
    }

    pub(crate) fn call_named(
        &mut self,
        class: &str,
        name: &str,
        descriptor: &str,
        args: &[Value],
    ) -> Step<Value> {
        let signature = Signature::parse(descriptor).ok_or_else(malformed)?.into();
        let method =
            self.resolve(&MethodRef { class: class.into(), name: name.into(), signature })?;
        self.call(method, args)
    }

    /// Goes on with the outermost call after [`Stop::Exhausted`], for `steps` more steps.
    pub fn resume(&mut self, steps: u64) -> Step<()> {
        self.grant(steps);
        self.run(0)
    }

    fn reserve(&mut self, slots: usize) {
        if self.stack.len() < slots {
            self.stack.resize(2 * slots, Value::NULL);
        }
    }

    /// Runs until only `floor` frames are left.
    pub(crate) fn run(&mut self, floor: usize) -> Step<()> {
        while let Some(frame) = self.frames.get(floor..).and_then(<[Frame]>::last) {
            if self.fuel < 0 {
                return Err(Stop::Exhausted);
            }
            let (code, mut at, base) = (frame.code.clone(), frame.at, frame.base);
            let (depth, fuel) = (self.frames.len() - 1, self.fuel);
            let next = self.execute(&code, &mut at, base);
            self.frames[depth].at = at;
            if code.origin != Origin::Platform {
                self.probe.own_steps += (fuel - self.fuel) as u64;
            }
            if let Ok(Instruction::Return(size)) = next {
                let size = usize::from(size);
                self.stack[base] = self.stack[self.top - size];
                self.top = base + size;
                self.pop_frame();
                if depth > floor {
                    self.frames[depth - 1].at += 1;
                }
                continue;
            }
            match next.and_then(|next| self.transfer(next, &code, at)) {
                Ok(true) => self.frames[depth].at += 1,
                Ok(false) => {}
                Err(Stop::Threw(thrown)) => self.unwind(thrown, floor)?,
                Err(stop) => return Err(stop),
            }
        }
        Ok(())
    }

    /// Does an instruction that [`Vm::execute`] leaves. Tells whether it is complete.
    #[inline]
    fn transfer(&mut self, next: Instruction, code: &Code, at: usize) -> Step<bool> {
        let (value, size) = match next {
            Instruction::Static(method) => {
                self.require(self.program.method(method).class)?;
                return self.enter(method);
            }
            Instruction::Special(method) => {
                self.class_of(self.receiver(method))?;
                return self.enter(method);
            }
            Instruction::Virtual { method, class: last, mut target } => {
                let class = self.class_of(self.receiver(method))?;
                if class != last {
                    target = self.program.select(class, method)?;
                    code.instructions[at].set(Instruction::Virtual { method, class, target });
                }
                return self.enter(target);
            }
            Instruction::GetStatic { class, slot, size } => {
                let statics = self.statics(class)?;
                if self.recording.is_some() {
                    self.record_statics(statics, class, slot as usize)?;
                }
                (self.load(statics, slot as usize)?, size)
            }
            Instruction::PutStatic { class, slot, size } => {
                let statics = self.statics(class)?;
                self.pin(statics);
                self.top -= usize::from(size);
                return self.store(statics, slot as usize, self.stack[self.top]).map(|()| true);
            }
            Instruction::Literal(id) => (self.literal(id)?, 1),
            Instruction::Mirror(class) => (self.mirror(class)?, 1),
            Instruction::New(class) => (self.new_object(class)?, 1),
            Instruction::NewArray(class, dimensions) => {
                self.top -= usize::from(dimensions);
                let lengths = Arguments::from_slice(&self.stack[self.top..][..dimensions.into()]);
                (self.new_array(class, &lengths)?, 1)
            }
            _ => return Err(malformed()),
        };
        self.stack[self.top] = value;
        self.top += usize::from(size);
        Ok(true)
    }

    #[inline]
    fn receiver(&self, method: MethodId) -> Value {
        self.stack[self.top - self.program.method(method).argument_slots]
    }

    #[inline]
    fn pop_frame(&mut self) {
        self.frames.pop();
        self.probe.shallowest = self.probe.shallowest.min(self.frames.len());
    }

    /// The receiver and parameters of a call whose arguments are on the stack.
    pub(crate) fn arguments(&self, method: MethodId) -> Arguments {
        let method = self.program.method(method);
        let mut slot = self.top - method.argument_slots;
        let sizes = method.reference.signature.params.iter().map(|ty| ty.kind().slots());
        let take = |size| {
            slot += size;
            self.stack[slot - size]
        };
        (!method.is_static).then_some(1).into_iter().chain(sizes).map(take).collect()
    }

    /// Replaces a call's arguments on the stack by its result.
    pub(crate) fn complete(&mut self, method: MethodId, result: Value) {
        let method = self.program.method(method);
        self.top -= method.argument_slots;
        self.stack[self.top] = result;
        self.top += method.result_slots;
    }

    /// Starts a call whose arguments are on the stack. Tells whether it is complete, as a native's is.
    #[inline]
    fn enter(&mut self, id: MethodId) -> Step<bool> {
        self.fuel -= CALL_STEPS;
        if self.recording.is_some() && self.record_call(id)? {
            return Ok(true);
        }
        if let Some(native) = self.program.method(id).native {
            self.fuel -= NATIVE_STEPS;
            let args = self.arguments(id);
            if let Reply::Returns(result) = native(self, &Call { method: id, args: &args })? {
                self.complete(id, result);
                return Ok(true);
            }
        }
        let method = self.program.method(id);
        let base = self.top - method.argument_slots;
        let code = method.code.clone().map_or_else(|| self.program.code(id), Ok)?;
        if self.frames.len() >= self.max_frames {
            return Err(self.overflow());
        }
        if code.origin != Origin::Platform {
            self.probe.hit(code.key.wrapping_sub(1), true);
            self.probe.counted_calls += u64::from(self.probe.counted == Some(id));
            self.probe.deepest_own = self.probe.deepest_own.max(self.frames.len());
            if code.epoch.replace(self.probe.epoch) != self.probe.epoch {
                self.probe.entered.push(id);
            }
        }
        self.top = base + code.source.max_locals;
        self.reserve(self.top + code.source.max_stack + 2);
        self.frames.push(Frame { code, at: 0, base });
        self.probe.deepest = self.probe.deepest.max(self.frames.len());
        if self.watch.calls_of == Some(id) { Err(Stop::Paused) } else { Ok(false) }
    }

    #[cold]
    fn overflow(&mut self) -> Stop {
        if self.recording.is_some() || self.is_initialising {
            return Stop::Unsupported("it overflows the stack".into());
        }
        if self.probe.overflow.is_empty() {
            self.probe.overflow = self.frames.iter().filter_map(|own| self.place(own)).collect();
        }
        self.raise("java/lang/StackOverflowError")
    }

    /// Goes to the handler of an exception, or fails with it if only `floor` frames are left.
    pub(crate) fn unwind(&mut self, thrown: Value, floor: usize) -> Step<()> {
        let class = self.class_of(thrown)?;
        while let Some(frame) = self.frames.get(floor..).and_then(<[Frame]>::last) {
            let (code, at, base) = (frame.code.clone(), frame.at, frame.base);
            self.fuel -= 1;
            self.note_mishap(Mishap::Throws, &code, at);
            for handler in code.source.handlers(at as u32) {
                let caught = handler.class.as_ref().map(|name| self.program.load(name));
                if caught.transpose()?.is_none_or(|own| self.program.is_subtype(class, own)) {
                    self.top = base + code.source.max_locals + 1;
                    self.stack[self.top - 1] = thrown;
                    let depth = self.frames.len() - 1;
                    self.frames[depth].at = handler.target as usize;
                    let is_backward = handler.target as usize <= at;
                    let is_watched = is_backward && depth < self.watch.loops_within;
                    return if is_watched { Err(Stop::Paused) } else { Ok(()) };
                }
            }
            self.pop_frame();
        }
        Err(Stop::Threw(thrown))
    }
}
