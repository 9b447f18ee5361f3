//! The JVM's opcodes (JVMS 6.5), reduced to one operation for each meaning.

use std::sync::Arc;

use super::{Budget, Fault};
use crate::class::{FieldRef, Kind, MethodRef, Name, OBJECT, Type};
use crate::classfile::{Code, Pool, Reader};
use crate::rules::{BinaryOp, Constant, Dispatch, DynamicSite, Operand, Relation};

pub(super) const PART: &str = "an instruction";

#[derive(Clone, Debug)]
pub struct Instruction {
    pub offset: u32,
    pub op: Op,
}

/// Targets are offsets. The stack operations count slots, of which a `long` or `double` has two.
#[derive(Clone, Debug)]
pub enum Op {
    Nop,
    Push(Operand),
    Constant(Constant),
    Load(Kind, usize),
    Store(Kind, usize),
    Increment(usize, i32),
    ArrayLoad(Type),
    ArrayStore(Type),
    Pop(usize),
    Dup {
        count: usize,
        under: usize,
    },
    Swap,
    Binary(BinaryOp, Kind),
    Negate(Kind),
    Convert(Kind, Type),
    Compare {
        kind: Kind,
        unordered: i32,
    },
    /// Compares two values, or one with zero or null.
    If {
        relation: Relation,
        kind: Kind,
        with_default: bool,
        target: u32,
    },
    Goto(u32),
    Jsr(u32),
    Ret(usize),
    /// The keys increase.
    Switch {
        cases: Vec<(i32, u32)>,
        default: u32,
    },
    Return(Option<Kind>),
    GetField {
        field: FieldRef,
        is_static: bool,
    },
    PutField {
        field: FieldRef,
        is_static: bool,
    },
    Invoke(Dispatch, MethodRef),
    InvokeDynamic(Arc<DynamicSite>),
    New(Name),
    NewArray {
        class: Name,
        dimensions: usize,
    },
    ArrayLength,
    Throw,
    Cast(Name),
    InstanceOf(Name),
    Monitor {
        enter: bool,
    },
}

/// The order in which each family of opcodes lists its members.
const KINDS: [Kind; 5] = [Kind::Int, Kind::Long, Kind::Float, Kind::Double, Kind::Reference];
const RELATIONS: [Relation; 6] =
    [Relation::Eq, Relation::Ne, Relation::Lt, Relation::Ge, Relation::Gt, Relation::Le];
const ARITHMETIC: [BinaryOp; 5] =
    [BinaryOp::Add, BinaryOp::Sub, BinaryOp::Mul, BinaryOp::Div, BinaryOp::Rem];
const BITWISE: [BinaryOp; 6] =
    [BinaryOp::Shl, BinaryOp::Shr, BinaryOp::Ushr, BinaryOp::And, BinaryOp::Or, BinaryOp::Xor];
const NUMBERS: [Type; 4] = [Type::Int, Type::Long, Type::Float, Type::Double];
const NARROW: [Type; 3] = [Type::Byte, Type::Char, Type::Short];
const CALLS: [Dispatch; 4] =
    [Dispatch::Virtual, Dispatch::Special, Dispatch::Static, Dispatch::Interface];
const NEW_ARRAYS: [&str; 8] = ["[Z", "[C", "[F", "[D", "[B", "[S", "[I", "[J"];

pub(super) fn decode(code: &Code, pool: &Pool, budget: &Budget) -> Result<Vec<Instruction>, Fault> {
    if !(1..=usize::from(u16::MAX)).contains(&code.bytes.len()) {
        return Err("its code is empty, or longer than the 65535 bytes that the JVM allows".into());
    }
    let reader = Reader::new(&pool.bytes[code.bytes.clone()], 0, PART);
    let mut decoder = Decoder { reader, pool, budget, offset: 0 };
    let mut instructions = Vec::with_capacity(code.bytes.len() / 2);
    while !decoder.reader.is_at_end() {
        let offset = decoder.reader.position() as u32;
        decoder.offset = offset;
        instructions
            .push(Instruction { offset, op: decoder.op().map_err(|fault| fault.at(offset))? });
    }
    Ok(instructions)
}

struct Decoder<'a> {
    reader: Reader<'a>,
    pool: &'a Pool,
    budget: &'a Budget,
    offset: u32,
}

impl Decoder<'_> {
    fn op(&mut self) -> Result<Op, Fault> {
        let (reader, pool) = (&mut self.reader, self.pool);
        let opcode = reader.u8()?;
        let from = |first: u8| usize::from(opcode - first);
        Ok(match opcode {
            0 => Op::Nop,
            1 => Op::Push(Operand::Null),
            2..=8 => Op::Push(Operand::Int(i32::from(opcode) - 3)),
            9..=10 => Op::Push(Operand::Long(from(9) as i64)),
            11..=13 => Op::Push(Operand::Float((from(11) as f32).to_bits())),
            14..=15 => Op::Push(Operand::Double((from(14) as f64).to_bits())),
            16 => Op::Push(Operand::Int((reader.u8()? as i8).into())),
            17 => Op::Push(Operand::Int((reader.u16()? as i16).into())),
            18..=20 => {
                let constant = pool.constant(if opcode == 18 {
                    reader.u8()?.into()
                } else {
                    reader.u16()?
                })?;
                match constant {
                    _ if (constant.kind().slots() == 2) != (opcode == 20) => {
                        return Err("the constant has the wrong size for its instruction".into());
                    }
                    Constant::Number(number) => Op::Push(number),
                    constant => Op::Constant(constant),
                }
            }
            21..=25 | 54..=58 | 132 | 169 => self.local(opcode, false)?,
            26..=45 => Op::Load(KINDS[from(26) / 4], from(26) % 4),
            46..=53 => Op::ArrayLoad(element(from(46))),
            59..=78 => Op::Store(KINDS[from(59) / 4], from(59) % 4),
            79..=86 => Op::ArrayStore(element(from(79))),
            87..=88 => Op::Pop(from(87) + 1),
            89..=94 => Op::Dup { count: from(89) / 3 + 1, under: from(89) % 3 },
            95 => Op::Swap,
            96..=115 => Op::Binary(ARITHMETIC[from(96) / 4], KINDS[from(96) % 4]),
            116..=119 => Op::Negate(KINDS[from(116)]),
            120..=131 => Op::Binary(BITWISE[from(120) / 2], KINDS[from(120) % 2]),
            133..=144 => {
                // Each kind converts to the three others, in order.
                let (source, other) = (from(133) / 3, from(133) % 3);
                Op::Convert(KINDS[source], NUMBERS[other + usize::from(other >= source)].clone())
            }
            145..=147 => Op::Convert(Kind::Int, NARROW[from(145)].clone()),
            148 => Op::Compare { kind: Kind::Long, unordered: 0 },
            149..=152 => {
                Op::Compare { kind: KINDS[2 + from(149) / 2], unordered: [-1, 1][from(149) % 2] }
            }
            153..=158 => self.branch(RELATIONS[from(153)], Kind::Int, true)?,
            159..=164 => self.branch(RELATIONS[from(159)], Kind::Int, false)?,
            165..=166 => self.branch(RELATIONS[from(165)], Kind::Reference, false)?,
            167 => Op::Goto(self.near_target()?),
            168 => Op::Jsr(self.near_target()?),
            170..=171 => self.switch(opcode == 170)?,
            172..=177 => Op::Return(KINDS.get(from(172)).copied()),
            178 | 180 => {
                Op::GetField { field: pool.field(reader.u16()?)?, is_static: opcode == 178 }
            }
            179 | 181 => {
                Op::PutField { field: pool.field(reader.u16()?)?, is_static: opcode == 179 }
            }
            182..=185 => {
                let method = pool.method(reader.u16()?)?;
                reader.take(if opcode == 185 { 2 } else { 0 })?;
                Op::Invoke(CALLS[from(182)], method)
            }
            186 => {
                let site = pool.site(reader.u16()?)?;
                reader.take(2)?;
                self.budget.spend(Budget::KEPT * site.arguments.len())?;
                Op::InvokeDynamic(site)
            }
            187 => match pool.class(reader.u16()?)? {
                class if class.starts_with('[') => return Err("`new` names an array class".into()),
                class => Op::New(class),
            },
            188 => {
                let class = NEW_ARRAYS.get(usize::from(reader.u8()?).wrapping_sub(4));
                Op::NewArray {
                    class: (*class.ok_or("the array's type is unknown")?).into(),
                    dimensions: 1,
                }
            }
            189 => new_array(Type::Reference(pool.class(reader.u16()?)?).array_class(), 1)?,
            190 => Op::ArrayLength,
            191 => Op::Throw,
            192 => Op::Cast(pool.class(reader.u16()?)?),
            193 => Op::InstanceOf(pool.class(reader.u16()?)?),
            194..=195 => Op::Monitor { enter: opcode == 194 },
            196 => {
                let widened = reader.u8()?;
                self.local(widened, true)?
            }
            197 => new_array(pool.class(reader.u16()?)?, reader.u8()?.into())?,
            198..=199 => self.branch(RELATIONS[from(198)], Kind::Reference, true)?,
            200 => Op::Goto(self.far_target()?),
            201 => Op::Jsr(self.far_target()?),
            _ => return Err(Fault(format!("{opcode} is not an opcode"))),
        })
    }

    /// An instruction that names a local variable.
    fn local(&mut self, opcode: u8, wide: bool) -> Result<Op, Fault> {
        let reader = &mut self.reader;
        let slot = if wide { reader.u16()?.into() } else { reader.u8()?.into() };
        Ok(match opcode {
            21..=25 => Op::Load(KINDS[usize::from(opcode - 21)], slot),
            54..=58 => Op::Store(KINDS[usize::from(opcode - 54)], slot),
            132 if wide => Op::Increment(slot, (reader.u16()? as i16).into()),
            132 => Op::Increment(slot, (reader.u8()? as i8).into()),
            169 => Op::Ret(slot),
            _ => return Err(Fault(format!("opcode {opcode} has no wide form"))),
        })
    }

    fn branch(&mut self, relation: Relation, kind: Kind, with_default: bool) -> Result<Op, Fault> {
        Ok(Op::If { relation, kind, with_default, target: self.near_target()? })
    }

    /// A target before the start wraps round to one past the end, and is refused with those.
    fn near_target(&mut self) -> Result<u32, Fault> {
        Ok(self.offset.wrapping_add_signed((self.reader.u16()? as i16).into()))
    }

    fn far_target(&mut self) -> Result<u32, Fault> {
        Ok(self.offset.wrapping_add(self.reader.u32()?))
    }

    fn int(&mut self) -> Result<i32, Fault> {
        Ok(self.reader.u32()? as i32)
    }

    fn switch(&mut self, is_table: bool) -> Result<Op, Fault> {
        self.reader.take(3 - self.offset as usize % 4)?;
        let default = self.far_target()?;
        let cases: Result<Vec<_>, Fault> = if is_table {
            (self.int()?..=self.int()?).map(|key| Ok((key, self.far_target()?))).collect()
        } else {
            (0..self.reader.u32()?).map(|_| Ok((self.int()?, self.far_target()?))).collect()
        };
        let cases = cases?;
        if (is_table && cases.is_empty()) || !cases.is_sorted_by(|a, b| a.0 < b.0) {
            return Err("the keys of a switch do not increase".into());
        }
        Ok(Op::Switch { cases, default })
    }
}

fn element(position: usize) -> Type {
    match position {
        0..4 => NUMBERS[position].clone(),
        4 => Type::Reference(OBJECT.into()),
        _ => NARROW[position - 5].clone(),
    }
}

fn new_array(class: Name, dimensions: usize) -> Result<Op, Fault> {
    let depth = class.bytes().take_while(|&byte| byte == b'[').count();
    if !(1..=depth).contains(&dimensions) || Type::parse(&class).is_none() {
        return Err("the new array's class does not have that many dimensions".into());
    }
    Ok(Op::NewArray { class, dimensions })
}
