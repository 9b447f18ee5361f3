//! Instructions in the form that runs fast. One that names a class or member is linked in place
//! when it first runs.

use std::cell::Cell;
use std::rc::Rc;

use bytebound_frontend::class::{Kind, Type};
use bytebound_frontend::rules::{BinaryOp, Constant, Dispatch, Operand, Relation};
use bytebound_frontend::{Bytecode, Op};

use super::{ClassId, MethodId, Program};
use crate::{Origin, Step, Value, arithmetic, malformed, unsupported};

/// As on the JVM, a `long` or `double` takes two slots. Its value is in the first. A `u8` that is
/// not named is such a number of slots.
#[derive(Clone, Copy, Debug)]
pub enum Instruction {
    Unlinked,
    Nop,
    Push(i64, u8),
    Load(u32, u8),
    Store(u32, u8),
    Increment(u32, i32),
    Pop(u8),
    Dup {
        count: u8,
        under: u8,
    },
    Swap,
    Int(BinaryOp),
    Long(BinaryOp),
    Real(BinaryOp, Kind),
    Negate(Kind),
    Widen,
    Narrow {
        from: u8,
        bits: u8,
        is_signed: bool,
    },
    Convert(Kind, Kind),
    CompareLongs,
    CompareReals(Kind, i8),
    /// Compares an `int` with another, or with 0.
    If {
        relation: Relation,
        operands: u8,
        target: u32,
    },
    /// Compares a reference with another, or with null.
    IfSame {
        holds: bool,
        operands: u8,
        target: u32,
    },
    Goto(u32),
    Jsr(u32),
    Ret(u32),
    Switch {
        table: u32,
        default: u32,
    },
    Return(u8),
    GetField {
        slot: u32,
        size: u8,
        is_shared: bool,
    },
    PutField {
        slot: u32,
        size: u8,
    },
    GetStatic {
        class: ClassId,
        slot: u32,
        size: u8,
    },
    PutStatic {
        class: ClassId,
        slot: u32,
        size: u8,
    },
    ArrayLoad(u8),
    /// `narrows` is true for the elements that are narrower than an `int`.
    ArrayStore {
        size: u8,
        narrows: bool,
    },
    ReferenceStore,
    ArrayLength,
    Literal(u32),
    Mirror(ClassId),
    Static(MethodId),
    Special(MethodId),
    /// With the receiver's class at the last call, and what ran then.
    Virtual {
        method: MethodId,
        class: ClassId,
        target: MethodId,
    },
    New(ClassId),
    NewArray(ClassId, u8),
    Throw,
    Cast(ClassId),
    InstanceOf(ClassId),
    /// Whether it is entered.
    Monitor(bool),
}

pub struct Code {
    pub method: MethodId,
    pub key: u32,
    pub origin: Origin,
    pub instructions: Box<[Cell<Instruction>]>,
    /// The keys and targets of each switch.
    pub tables: Vec<Rc<[(i32, u32)]>>,
    pub source: Bytecode,
    /// The last epoch of the probe in which it was called.
    pub epoch: Cell<u32>,
}

impl Code {
    /// A hash of an instruction's place. The next number stands for the place too.
    #[inline]
    pub fn site(&self, at: usize) -> u32 {
        self.key.wrapping_add(2 * at as u32)
    }
}

impl Program<'_> {
    pub fn code(&mut self, id: MethodId) -> Step<Rc<Code>> {
        let method = self.method(id);
        if let Some(code) = &method.code {
            return Ok(code.clone());
        }
        let file = self.class(method.class).file.as_ref().ok_or_else(malformed)?;
        let Some(source) = Bytecode::of(file, &file.methods[method.position]) else {
            return unsupported(format!("{} has no code that can run", method.reference));
        };
        // Lifting checks the shape of the stack, on which the interpreter relies.
        if self.loaded_method(id).is_some_and(|id| self.library.classes.rules(id).is_err()) {
            return Err(malformed());
        }
        Ok(self.install(id, source))
    }

    pub(super) fn install(&mut self, id: MethodId, source: Bytecode) -> Rc<Code> {
        let (method, mut tables) = (&mut self.methods[id.0 as usize], Vec::new());
        let instructions = source.ops.iter().map(|op| Cell::new(plain(op, &mut tables))).collect();
        let (key, origin, epoch) = (method.key, method.origin, Cell::new(0));
        let code = Code { method: id, key, origin, instructions, tables, source, epoch };
        method.code.insert(Rc::new(code)).clone()
    }

    /// Resolves what the instruction at `at` names.
    pub fn link_instruction(&mut self, code: &Code, at: usize) -> Step<()> {
        let caller = self.method(code.method).class;
        let size = |ty: &Type| ty.kind().slots() as u8;
        let linked = match &code.source.ops[at] {
            Op::Constant(Constant::String(text)) => Instruction::Literal(self.literal(text)),
            Op::Constant(Constant::Class(name)) => Instruction::Mirror(self.load(name)?),
            Op::GetField { field, is_static: false } => {
                let (slot, is_shared) = self.instance_field(field)?;
                Instruction::GetField { slot: slot as u32, size: size(&field.ty), is_shared }
            }
            Op::PutField { field, is_static: false } => {
                let slot = self.instance_field(field)?.0 as u32;
                Instruction::PutField { slot, size: size(&field.ty) }
            }
            Op::GetField { field, .. } => {
                let (class, slot) = self.static_field(field)?;
                Instruction::GetStatic { class, slot: slot as u32, size: size(&field.ty) }
            }
            Op::PutField { field, .. } => {
                let (class, slot) = self.static_field(field)?;
                Instruction::PutStatic { class, slot: slot as u32, size: size(&field.ty) }
            }
            Op::Invoke(dispatch, reference) => {
                let method = self.resolve(reference)?;
                if self.method(method).is_static != (*dispatch == Dispatch::Static) {
                    return Err(malformed());
                }
                match dispatch {
                    Dispatch::Static => Instruction::Static(method),
                    Dispatch::Special => Instruction::Special(self.special(caller, reference)?),
                    _ => Instruction::Virtual { method, class: ClassId::default(), target: method },
                }
            }
            Op::InvokeDynamic(site) => {
                Instruction::Static(self.call_site(caller, code.site(at), site)?)
            }
            Op::New(name) => Instruction::New(self.load(name)?),
            Op::NewArray { class, dimensions } => {
                Instruction::NewArray(self.load(class)?, *dimensions as u8)
            }
            Op::Cast(name) => Instruction::Cast(self.load(name)?),
            Op::InstanceOf(name) => Instruction::InstanceOf(self.load(name)?),
            _ => return unsupported("method handles and dynamic constants are not interpreted"),
        };
        code.instructions[at].set(linked);
        Ok(())
    }
}

impl From<Operand> for Value {
    fn from(operand: Operand) -> Value {
        match operand {
            Operand::Int(value) => Value::of(value),
            Operand::Long(value) => Value::of(value),
            Operand::Float(bits) => Value::of(bits as i32),
            Operand::Double(bits) => Value::of(bits as i64),
            Operand::Null | Operand::Var(_) => Value::NULL,
        }
    }
}

/// The instruction, if it needs no linking.
fn plain(op: &Op, tables: &mut Vec<Rc<[(i32, u32)]>>) -> Instruction {
    let size = |kind: Kind| kind.slots() as u8;
    match *op {
        Op::Nop => Instruction::Nop,
        Op::Push(operand) => {
            Instruction::Push(Value::from(operand).bits, operand.kind(&[]).map_or(1, size))
        }
        Op::Load(kind, local) => Instruction::Load(local as u32, size(kind)),
        Op::Store(kind, local) => Instruction::Store(local as u32, size(kind)),
        Op::Increment(local, by) => Instruction::Increment(local as u32, by),
        Op::ArrayLoad(ref ty) => Instruction::ArrayLoad(size(ty.kind())),
        Op::ArrayStore(Type::Reference(_)) => Instruction::ReferenceStore,
        Op::ArrayStore(ref ty) => {
            Instruction::ArrayStore { size: size(ty.kind()), narrows: arithmetic::width(ty) < 4 }
        }
        Op::Pop(count) => Instruction::Pop(count as u8),
        Op::Dup { count, under } => Instruction::Dup { count: count as u8, under: under as u8 },
        Op::Swap => Instruction::Swap,
        Op::Binary(op, Kind::Int) => Instruction::Int(op),
        Op::Binary(op, Kind::Long) => Instruction::Long(op),
        Op::Binary(op, kind) => Instruction::Real(op, kind),
        Op::Negate(kind) => Instruction::Negate(kind),
        Op::Convert(Kind::Int, Type::Long) => Instruction::Widen,
        Op::Convert(from @ (Kind::Int | Kind::Long), ref to) if to.kind() == Kind::Int => {
            let (bits, is_signed) = (8 * arithmetic::width(to), *to != Type::Char);
            Instruction::Narrow { from: size(from), bits, is_signed }
        }
        Op::Convert(from, ref to) => Instruction::Convert(from, to.kind()),
        Op::Compare { kind: Kind::Long, .. } => Instruction::CompareLongs,
        Op::Compare { kind, unordered } => Instruction::CompareReals(kind, unordered as i8),
        Op::If { relation, kind, with_default, target } => {
            let operands = if with_default { 1 } else { 2 };
            match kind {
                Kind::Int => Instruction::If { relation, operands, target },
                _ => Instruction::IfSame { holds: relation == Relation::Eq, operands, target },
            }
        }
        Op::Goto(target) => Instruction::Goto(target),
        Op::Jsr(target) => Instruction::Jsr(target),
        Op::Ret(local) => Instruction::Ret(local as u32),
        Op::Switch { ref cases, default } => {
            tables.push(cases.as_slice().into());
            Instruction::Switch { table: tables.len() as u32 - 1, default }
        }
        Op::Return(kind) => Instruction::Return(kind.map_or(0, size)),
        Op::ArrayLength => Instruction::ArrayLength,
        Op::Throw => Instruction::Throw,
        Op::Monitor { enter } => Instruction::Monitor(enter),
        _ => Instruction::Unlinked,
    }
}
