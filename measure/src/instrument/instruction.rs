//! Splits code into instructions, and knows of each only what moving and counting it needs.

use bytebound_frontend::Reader;

use super::Obstacle;

pub(super) const BIPUSH: u8 = 0x10;
pub(super) const SIPUSH: u8 = 0x11;
pub(super) const ALOAD: u8 = 0x19;
pub(super) const ASTORE: u8 = 0x3a;
pub(super) const DUP: u8 = 0x59;
pub(super) const SWAP: u8 = 0x5f;
const IINC: u8 = 0x84;
const RET: u8 = 0xa9;
const TABLESWITCH: u8 = 0xaa;
const LOOKUPSWITCH: u8 = 0xab;
pub(super) const INVOKEVIRTUAL: u8 = 0xb6;
pub(super) const INVOKESPECIAL: u8 = 0xb7;
pub(super) const INVOKESTATIC: u8 = 0xb8;
pub(super) const INVOKEINTERFACE: u8 = 0xb9;
pub(super) const INVOKEDYNAMIC: u8 = 0xba;
pub(super) const NEW: u8 = 0xbb;
pub(super) const NEWARRAY: u8 = 0xbc;
pub(super) const ANEWARRAY: u8 = 0xbd;
pub(super) const ATHROW: u8 = 0xbf;
pub(super) const WIDE: u8 = 0xc4;
pub(super) const MULTIANEWARRAY: u8 = 0xc5;

pub(super) struct Instruction<'a> {
    pub offset: usize,
    pub bytes: &'a [u8],
    pub jumps: Vec<Jump>,
}

/// An operand that is the distance to another instruction.
pub(super) struct Jump {
    /// Where the operand starts, counted back from the instruction's end, since padding varies.
    pub from_end: usize,
    pub is_wide: bool,
    pub target: usize,
}

pub(super) fn decode(code: &[u8]) -> Result<Vec<Instruction<'_>>, Obstacle> {
    let mut reader = Reader::new(code, 0, "the code");
    let mut instructions = Vec::new();
    while !reader.is_at_end() {
        let offset = reader.position();
        let mut operands = Vec::new();
        let mut jump = |reader: &mut Reader<'_>, is_wide: bool| {
            let at = reader.position();
            let distance =
                if is_wide { reader.u32()? as i32 } else { (reader.u16()? as i16).into() };
            let target = offset.checked_add_signed(distance as isize).ok_or(Obstacle::Malformed)?;
            operands.push((at, is_wide, target));
            Ok::<(), Obstacle>(())
        };
        match reader.u8()? {
            0x99..=0xa8 | 0xc6 | 0xc7 => jump(&mut reader, false)?,
            0xc8 | 0xc9 => jump(&mut reader, true)?,
            opcode @ (TABLESWITCH | LOOKUPSWITCH) => {
                reader.take(padding(offset))?;
                jump(&mut reader, true)?;
                let first = i64::from(reader.u32()? as i32);
                let (cases, key_bytes) = match opcode {
                    TABLESWITCH => (i64::from(reader.u32()? as i32) - first + 1, 0),
                    _ => (first, 4),
                };
                for _ in 0..cases {
                    reader.take(key_bytes)?;
                    jump(&mut reader, true)?;
                }
            }
            WIDE => {
                let length = if reader.u8()? == IINC { 4 } else { 2 };
                reader.take(length)?;
            }
            opcode => drop(reader.take(operand_bytes(opcode)?)?),
        }
        let end = reader.position();
        let jump = |(at, is_wide, target)| Jump { from_end: end - at, is_wide, target };
        let jumps = operands.into_iter().map(jump).collect();
        instructions.push(Instruction { offset, bytes: &code[offset..end], jumps });
    }
    Ok(instructions)
}

fn operand_bytes(opcode: u8) -> Result<usize, Obstacle> {
    Ok(match opcode {
        BIPUSH | 0x12 | 0x15..=ALOAD | 0x36..=ASTORE | RET | NEWARRAY => 1,
        SIPUSH | 0x13 | 0x14 | IINC | 0xb2..=INVOKESTATIC | NEW | ANEWARRAY | 0xc0 | 0xc1 => 2,
        MULTIANEWARRAY => 3,
        0xb9 | INVOKEDYNAMIC => 4,
        0xca.. => return Err(Obstacle::Malformed),
        _ => 0,
    })
}

/// The bytes that align the table of a switch at this offset.
fn padding(offset: usize) -> usize {
    3 - offset % 4
}

impl Instruction<'_> {
    pub fn opcode(&self) -> u8 {
        self.bytes[0]
    }

    /// Of an instruction whose first operand is an index into the constant pool.
    pub fn constant(&self) -> u16 {
        u16::from_be_bytes([self.bytes[1], self.bytes[2]])
    }

    pub fn returns(&self) -> bool {
        matches!(self.opcode(), 0xac..=0xb1)
    }

    /// A call, or what may initialise a class or compute a constant.
    pub fn may_run_code(&self) -> bool {
        matches!(self.opcode(), 0x12..=0x14 | 0xb2 | 0xb3 | INVOKEVIRTUAL..=NEW)
    }

    /// Whether the next instruction surely runs, and nothing else before it.
    pub fn surely_continues(&self) -> bool {
        let is_constant = matches!(self.opcode(), 0..=SIPUSH);
        let moves_local = matches!(self.opcode(), 0x15..=0x2d | 0x36..=0x4e);
        let divides = matches!(self.opcode(), 0x6c | 0x6d | 0x70 | 0x71);
        let computes = matches!(self.opcode(), 0x57..=0x98) && !divides;
        is_constant || moves_local || computes || self.opcode() == WIDE && self.bytes[1] != RET
    }

    /// Copies it to the end of `code`, with its jumps as they were.
    pub fn append_to(&self, code: &mut Vec<u8>) {
        let (old, new) = match self.opcode() {
            TABLESWITCH | LOOKUPSWITCH => (padding(self.offset), padding(code.len())),
            _ => (0, 0),
        };
        code.push(self.opcode());
        code.extend(&[0; 3][..new]);
        code.extend(&self.bytes[1 + old..]);
    }
}
