//! Writes a class with one static method `m`, for bytecode that javac does not produce.

use std::collections::HashMap;

use bytebound_frontend::rules::MethodRules;
use bytebound_frontend::{Class, Classes};

pub const ICONST_0: u8 = 3;
pub const LCONST_1: u8 = 10;
pub const BIPUSH: u8 = 16;
pub const ILOAD: u8 = 21;
pub const LLOAD: u8 = 22;
pub const ALOAD: u8 = 25;
pub const ISTORE: u8 = 54;
pub const LSTORE: u8 = 55;
pub const ASTORE: u8 = 58;
pub const POP: u8 = 87;
pub const DUP: u8 = 89;
pub const IDIV: u8 = 108;
pub const IINC: u8 = 132;
pub const IFEQ: u8 = 153;
pub const IF_ICMPLT: u8 = 161;
pub const GOTO: u8 = 167;
pub const JSR: u8 = 168;
pub const RET: u8 = 169;
pub const IRETURN: u8 = 172;
pub const RETURN: u8 = 177;
pub const WIDE: u8 = 196;

pub type Label = usize;

#[derive(Default)]
pub struct Assembler {
    descriptor: String,
    pool: Vec<Vec<u8>>,
    code: Vec<u8>,
    labels: HashMap<Label, usize>,
    /// The offset of each jump, and its target.
    jumps: Vec<(usize, Label)>,
    /// The start, the end and the target of each handler. All catch everything.
    handlers: Vec<[Label; 3]>,
}

fn shorts(values: &[usize]) -> Vec<u8> {
    values.iter().flat_map(|&value| (value as u16).to_be_bytes()).collect()
}

impl Assembler {
    pub fn new(descriptor: &str) -> Assembler {
        Assembler { descriptor: descriptor.to_owned(), ..Assembler::default() }
    }

    pub fn ops(&mut self, bytes: &[u8]) -> &mut Self {
        self.code.extend(bytes);
        self
    }

    /// The wide form of an instruction that names a local variable.
    pub fn wide(&mut self, opcode: u8, local: usize) -> &mut Self {
        self.ops(&[WIDE, opcode]).ops(&shorts(&[local]))
    }

    pub fn label(&mut self, label: Label) -> &mut Self {
        self.labels.insert(label, self.code.len());
        self
    }

    pub fn jump(&mut self, opcode: u8, target: Label) -> &mut Self {
        self.jumps.push((self.code.len(), target));
        self.ops(&[opcode, 0, 0])
    }

    pub fn handler(&mut self, start: Label, end: Label, target: Label) -> &mut Self {
        self.handlers.push([start, end, target]);
        self
    }

    /// An instruction on the static member `T.x`; the tag is 9 for a field and 10 for a method.
    pub fn member(&mut self, opcode: u8, tag: u8, descriptor: &str) -> &mut Self {
        self.refer(opcode, tag, ["T", "x", descriptor])
    }

    /// Calls a static method with no parameter and no result.
    pub fn call(&mut self, class: &str, name: &str) -> &mut Self {
        self.refer(184, 10, [class, name, "()V"])
    }

    fn refer(&mut self, opcode: u8, tag: u8, [class, name, descriptor]: [&str; 3]) -> &mut Self {
        let (class, name, descriptor) =
            (self.class_entry(class), self.text(name), self.text(descriptor));
        let name_and_type = self.entry(12, &shorts(&[name, descriptor]));
        let member = self.entry(tag, &shorts(&[class, name_and_type]));
        self.ops(&[opcode]).ops(&shorts(&[member]))
    }

    fn entry(&mut self, tag: u8, body: &[u8]) -> usize {
        self.pool.push([&[tag], body].concat());
        self.pool.len()
    }

    fn text(&mut self, text: &str) -> usize {
        self.entry(1, &[&shorts(&[text.len()]), text.as_bytes()].concat())
    }

    fn class_entry(&mut self, name: &str) -> usize {
        let name = self.text(name);
        self.entry(7, &shorts(&[name]))
    }

    pub fn class(&mut self, name: &str, superclass: &str) -> Vec<u8> {
        const PUBLIC_STATIC: usize = 9;
        for &(offset, target) in &self.jumps {
            let distance = self.labels[&target].wrapping_sub(offset);
            self.code[offset + 1..][..2].copy_from_slice(&shorts(&[distance]));
        }
        let mut code = shorts(&[16, 65535, self.code.len() >> 16, self.code.len()]);
        code.extend(self.code.iter().chain(&shorts(&[self.handlers.len()])));
        for [start, end, target] in &self.handlers {
            code.extend(shorts(&[self.labels[start], self.labels[end], self.labels[target], 0]));
        }
        code.extend(shorts(&[0]));
        let descriptor = self.descriptor.clone();
        let declaration = [1, self.class_entry(name), self.class_entry(superclass), 0, 0, 1];
        let method = [PUBLIC_STATIC, self.text("m"), self.text(&descriptor), 1, self.text("Code")];
        [
            shorts(&[0xcafe, 0xbabe, 0, 49, self.pool.len() + 1]),
            self.pool.concat(),
            shorts(&declaration),
            shorts(&method),
            shorts(&[code.len() >> 16, code.len()]),
            code,
            shorts(&[0]),
        ]
        .concat()
    }

    pub fn lift(&mut self) -> Result<MethodRules, String> {
        let classes = Classes::new(
            vec![Class::parse(self.class("T", "java/lang/Object")).unwrap()],
            Vec::new(),
        );
        classes.rules(classes.method_ids().next().unwrap()).cloned().map_err(ToString::to_string)
    }
}
