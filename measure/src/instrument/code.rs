//! Puts probes into one method's `Code` attribute (JVMS 4.7.3).
//!
//! The code is cut into segments that are entered only at their first instruction, and that can
//! throw, call or jump only at their last. A probe charges a whole segment before it runs, which is
//! therefore exact. The method keeps its `Frame` in a new local variable, and a last handler that
//! catches everything reports an exit by exception.

use std::collections::{BTreeMap, BTreeSet};

use bytebound_frontend::class::{Kind, Type};
use bytebound_frontend::{Class, Method, Reader, attributes};

use super::constants::{Constants, FRAME};
use super::frames::{self, Frame, Item};
use super::instruction::*;
use super::{Obstacle, Put};

/// The most that a probe pushes.
const PROBE_STACK: u16 = 3;
/// The first version of the format that has stack maps.
const JAVA_6: u16 = 50;
const LAMBDA_FACTORY: &str = "java/lang/invoke/LambdaMetafactory";

pub(super) struct Subject<'a> {
    pub class: &'a Class,
    /// The constant that names the class.
    pub this: u16,
    pub method: &'a Method,
    pub number: usize,
    /// The methods whose results are reported, as a bound names them.
    pub watched: &'a BTreeSet<String>,
}

impl Subject<'_> {
    pub fn is_constructor(&self) -> bool {
        &*self.method.reference.name == "<init>" && self.class.superclass.is_some()
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Detail {
    Everything,
    /// Only that the method was called.
    EntryOnly,
}

/// Where an instruction has moved to.
#[derive(Clone, Copy)]
struct Place {
    /// Its probes, which is where jumps to it go.
    label: usize,
    start: usize,
    end: usize,
}

struct Emitter<'a> {
    subject: &'a Subject<'a>,
    constants: &'a mut Constants,
    /// The local variable that holds the `Frame`.
    slot: u16,
    code: Vec<u8>,
    /// By old offset, with one for the end of the code.
    places: BTreeMap<usize, Place>,
}

/// Of the attributes inside, only the stack map and the lines are kept.
pub(super) fn rewrite<'a>(
    subject: &Subject<'a>,
    mut body: Reader<'a>,
    detail: Detail,
    constants: &mut Constants,
) -> Result<Vec<u8>, Obstacle> {
    let (max_stack, slot, length) = (body.u16()?, body.u16()?, body.u32()? as usize);
    let instructions = decode(body.take(length)?)?;
    let handlers = body.list(|row| Ok([row.u16()?, row.u16()?, row.u16()?, row.u16()?]))?;
    let (mut frames, mut lines) = (Vec::new(), Vec::new());
    for (name, mut table) in attributes(&mut body, &subject.class.pool)? {
        match name {
            b"StackMapTable" => frames = frames::read(table, subject, constants)?,
            b"LineNumberTable" => lines.extend(table.list(|row| Ok((row.u16()?, row.u16()?)))?),
            _ => {}
        }
    }
    Frame::check_size(frames.len(), slot.into())?;
    let guarded_from = guarded_from(subject, &instructions, &frames);

    let mut emitter =
        Emitter { subject, constants, slot, code: Vec::new(), places: BTreeMap::new() };
    emitter.enter(detail)?;
    emitter.copy(&instructions, &handlers, detail)?;
    let end = emitter.code.len();
    emitter.places.insert(length, Place { label: end, start: end, end });
    emitter.redirect(&instructions)?;
    frames.iter_mut().try_for_each(|frame| emitter.relocate(frame))?;
    let mut rows = Vec::new();
    for [start, end, target, class] in handlers {
        let label = |offset: u16| emitter.place(offset.into()).map(|place| place.label);
        rows.push([label(start)?, label(end)?, label(target)?, class.into()]);
    }
    if detail == Detail::Everything {
        if let Some(from) = guarded_from.filter(|&from| from < length) {
            rows.push([emitter.place(from)?.label, end, end, 0]);
            let thrown = Item::Object(emitter.constants.class("java/lang/Throwable")?);
            frames.push(Frame { offset: end, locals: Vec::new(), stack: vec![thrown] });
            emitter.probe("exit", &[])?;
            emitter.code.push(ATHROW);
        }
        let own = Item::Object(emitter.constants.class(FRAME)?);
        frames.iter_mut().for_each(|frame| frame.add_local(slot, own));
    }
    emitter.assemble(max_stack, &rows, &frames, &lines)
}

/// The offset from which the last handler covers the code. The verifier lets it cover only what
/// follows a constructor's call of `super`: the last `<init>` that no `new` is waiting for.
fn guarded_from(
    subject: &Subject,
    instructions: &[Instruction],
    frames: &[Frame],
) -> Option<usize> {
    if !subject.is_constructor() {
        return Some(0);
    }
    let (mut waiting, mut from) = (0usize, None);
    for instruction in instructions {
        let callee = || subject.class.pool.method(instruction.constant());
        match instruction.opcode() {
            NEW => waiting += 1,
            INVOKESPECIAL if callee().is_ok_and(|callee| &*callee.name == "<init>") => {
                if waiting == 0 {
                    from = Some(instruction.offset + instruction.bytes.len());
                }
                waiting = waiting.saturating_sub(1);
            }
            _ => {}
        }
    }
    from.filter(|&from| !frames.iter().any(|f| f.offset >= from && f.precedes_super_call()))
}

impl Emitter<'_> {
    fn enter(&mut self, detail: Detail) -> Result<(), Obstacle> {
        let is_initialiser = &*self.subject.method.reference.name == "<clinit>";
        self.push((self.subject.number >> 16) as u16);
        self.push(self.subject.number as u16);
        if detail == Detail::EntryOnly {
            self.push(is_initialiser.into());
            return self.invoke(INVOKESTATIC, "enterUncounted", "(IIZ)V");
        }
        let name = if is_initialiser { "enterInitialiser" } else { "enter" };
        self.invoke(INVOKESTATIC, name, &format!("(II)L{FRAME};"))?;
        self.local(ASTORE);
        Ok(())
    }

    fn copy(
        &mut self,
        instructions: &[Instruction],
        handlers: &[[u16; 4]],
        detail: Detail,
    ) -> Result<(), Obstacle> {
        let catches: BTreeSet<usize> = handlers.iter().map(|row| row[2].into()).collect();
        let jumps = instructions.iter().flat_map(|instruction| &instruction.jumps);
        let targets: BTreeSet<usize> = jumps.map(|jump| jump.target).collect();
        let is_entry = |offset| catches.contains(&offset) || targets.contains(&offset);
        let has_probes = detail == Detail::Everything;
        // A segment's length must fit a positive short.
        let segments = instructions
            .chunk_by(|a, b| a.surely_continues() && !is_entry(b.offset))
            .flat_map(|segment| segment.chunks(i16::MAX as usize));
        for segment in segments {
            let mut label = self.code.len();
            if has_probes {
                self.charge(segment, catches.contains(&segment[0].offset))?;
            }
            for instruction in segment {
                if has_probes {
                    self.before(instruction)?;
                }
                let start = self.code.len();
                instruction.append_to(&mut self.code);
                self.places
                    .insert(instruction.offset, Place { label, start, end: self.code.len() });
                if has_probes {
                    self.after(instruction)?;
                }
                label = self.code.len();
            }
        }
        Ok(())
    }

    fn charge(&mut self, segment: &[Instruction], is_handler: bool) -> Result<(), Obstacle> {
        if is_handler {
            self.probe("caught", &[])?;
        }
        match segment.last().filter(|last| last.may_run_code()) {
            Some(last) => self.probe("run", &[segment.len() as u16, last.offset as u16]),
            None => self.probe("run", &[segment.len() as u16]),
        }
    }

    fn before(&mut self, instruction: &Instruction) -> Result<(), Obstacle> {
        let halts = instruction.opcode() == INVOKEVIRTUAL
            && self.subject.class.pool.method(instruction.constant()).is_ok_and(|callee| {
                (&*callee.class, &*callee.name) == ("java/lang/Runtime", "halt")
            });
        match (instruction.returns(), halts) {
            (true, _) => self.probe("exit", &[]),
            (_, true) => self.probe("halting", &[]),
            _ => Ok(()),
        }
    }

    /// An allocation counts once it has succeeded.
    fn after(&mut self, instruction: &Instruction) -> Result<(), Obstacle> {
        let site = || self.subject.class.pool.site(instruction.constant());
        match instruction.opcode() {
            NEW | NEWARRAY | ANEWARRAY => self.probe("allocated", &[]),
            INVOKEDYNAMIC if site().is_ok_and(|site| &*site.bootstrap.class == LAMBDA_FACTORY) => {
                self.probe("allocated", &[])
            }
            MULTIANEWARRAY => {
                self.code.push(DUP);
                self.local(ALOAD);
                self.code.push(SWAP);
                self.push(instruction.bytes[3].into());
                self.invoke(INVOKEVIRTUAL, "allocated", "(Ljava/lang/Object;I)V")
            }
            INVOKEVIRTUAL..=INVOKEINTERFACE => self.report_result(instruction),
            _ => Ok(()),
        }
    }

    fn report_result(&mut self, call: &Instruction) -> Result<(), Obstacle> {
        const DUP2: u8 = 0x5c;
        const I2L: u8 = 0x85;
        const LDC_W: u8 = 0x13;
        let Subject { class, watched, .. } = self.subject;
        let Some(callee) =
            (!watched.is_empty()).then(|| class.pool.method(call.constant()).ok()).flatten()
        else {
            return Ok(());
        };
        let name = format!("{}.{}", callee.class.replace('/', "."), callee.name);
        let (copy, ty): (&[u8], _) = match callee.signature.result.as_ref().map(Type::kind) {
            _ if !watched.contains(&name) => return Ok(()),
            Some(Kind::Reference) => (&[DUP], "Ljava/lang/Object;"),
            Some(Kind::Int) => (&[DUP, I2L], "J"),
            Some(Kind::Long) => (&[DUP2], "J"),
            _ => return Ok(()),
        };
        self.code.extend(copy.iter().chain(&[LDC_W]));
        self.code.put_u16(self.constants.string(&name)?);
        self.invoke(INVOKESTATIC, "result", &format!("({ty}Ljava/lang/String;)V"))
    }

    fn probe(&mut self, name: &str, arguments: &[u16]) -> Result<(), Obstacle> {
        self.local(ALOAD);
        arguments.iter().for_each(|&argument| self.push(argument));
        self.invoke(INVOKEVIRTUAL, name, &format!("({})V", "I".repeat(arguments.len())))
    }

    fn invoke(&mut self, opcode: u8, name: &str, descriptor: &str) -> Result<(), Obstacle> {
        self.code.push(opcode);
        self.code.put_u16(self.constants.probe(name, descriptor)?);
        Ok(())
    }

    /// The JVM extends the sign of a large value, which the runtime undoes.
    fn push(&mut self, value: u16) {
        const ICONST_0: u8 = 0x03;
        match value.to_be_bytes() {
            [0, small @ ..=5] => self.code.push(ICONST_0 + small),
            [0, low @ ..0x80] => self.code.extend([BIPUSH, low]),
            [high, low] => self.code.extend([SIPUSH, high, low]),
        }
    }

    fn local(&mut self, opcode: u8) {
        match self.slot.to_be_bytes() {
            [0, low] => self.code.extend([opcode, low]),
            [high, low] => self.code.extend([WIDE, opcode, high, low]),
        }
    }

    fn place(&self, offset: usize) -> Result<Place, Obstacle> {
        self.places.get(&offset).copied().ok_or(Obstacle::Malformed)
    }

    fn redirect(&mut self, instructions: &[Instruction]) -> Result<(), Obstacle> {
        for instruction in instructions {
            let Place { start, end, .. } = self.place(instruction.offset)?;
            for jump in &instruction.jumps {
                let distance = self.place(jump.target)?.label as i32 - start as i32;
                let operand = &mut self.code[end - jump.from_end..];
                if jump.is_wide {
                    operand[..4].copy_from_slice(&distance.to_be_bytes());
                } else {
                    let distance = i16::try_from(distance).map_err(|_| Obstacle::TooFar)?;
                    operand[..2].copy_from_slice(&distance.to_be_bytes());
                }
            }
        }
        Ok(())
    }

    fn relocate(&self, frame: &mut Frame) -> Result<(), Obstacle> {
        let place = self.place(frame.offset)?;
        if place.start == place.end {
            return Err(Obstacle::Malformed);
        }
        frame.offset = place.label;
        for item in frame.locals.iter_mut().chain(&mut frame.stack) {
            if let Item::Uninitialised(offset) = item {
                *offset = self.place(*offset)?.start;
            }
        }
        Ok(())
    }

    fn assemble(
        self,
        max_stack: u16,
        handlers: &[[usize; 4]],
        frames: &[Frame],
        lines: &[(u16, u16)],
    ) -> Result<Vec<u8>, Obstacle> {
        u16::try_from(self.code.len()).map_err(|_| Obstacle::TooLong)?;
        let mut body = Vec::new();
        body.put_u16(max_stack.checked_add(PROBE_STACK).ok_or(Obstacle::Full("operand"))?);
        body.put_u16(self.slot.checked_add(1).ok_or(Obstacle::Full("local variable"))?);
        body.put_section(&self.code);
        body.put_u16(handlers.len().try_into().map_err(|_| Obstacle::Full("handler"))?);
        handlers.iter().flatten().for_each(|&value| body.put_u16(value as u16));

        let moved = |&(offset, line): &(u16, u16)| {
            Some([self.place(offset.into()).ok()?.label as u16, line])
        };
        let lines: Vec<_> = lines.iter().filter_map(moved).take(u16::MAX.into()).collect();
        let mut table = Vec::new();
        table.put_u16(lines.len() as u16);
        lines.iter().flatten().for_each(|&value| table.put_u16(value));
        let mut attributes = vec![("LineNumberTable", table)];
        if self.subject.class.version >= JAVA_6 {
            attributes.push(("StackMapTable", frames::write(frames)));
        }
        body.put_u16(attributes.len() as u16);
        for (name, contents) in attributes {
            body.put_u16(self.constants.text(name)?);
            body.put_section(&contents);
        }
        Ok(body)
    }
}
