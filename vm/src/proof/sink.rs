//! Methods of the JDK that only append.
//!
//! Whatever its receiver holds, such a call returns normally or fills the heap, and it changes
//! nothing but the receiver's private state. A proof therefore runs it without recording, and fails
//! if anything else then looks into the receiver.

use bytebound_frontend::class::{MethodRef, Type};

use crate::{MethodId, Step, Term, Value, Vm, malformed};

const BYTES: &str = "java/io/ByteArrayOutputStream";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sink {
    /// No value of a number or string makes it throw.
    Total,
    /// Whether it throws depends on its numbers, and on the length of its array or string.
    Ranged,
    /// It makes a string of the receiver's contents.
    Text,
}

impl Sink {
    pub fn of(method: &MethodRef) -> Option<Sink> {
        let descriptor = &*method.signature.descriptor;
        let params = &descriptor[..=descriptor.find(')')?];
        match (&*method.class, &*method.name, params) {
            ("java/lang/StringBuilder" | "java/lang/StringBuffer", name, _) => match (name, params)
            {
                ("append", "(Z)" | "(C)" | "(I)" | "(J)" | "(F)" | "(D)" | "([C)") => {
                    Some(Sink::Total)
                }
                ("append", "(Ljava/lang/String;)") => Some(Sink::Total),
                ("append", "([CII)" | "(Ljava/lang/CharSequence;II)") => Some(Sink::Ranged),
                ("setLength" | "appendCodePoint", "(I)") => Some(Sink::Ranged),
                ("toString", "()") => Some(Sink::Text),
                _ => None,
            },
            ("java/util/ArrayList" | "java/util/Vector", "add" | "addElement", _)
            | ("java/util/ArrayDeque", "addLast" | "addFirst", _) => {
                (params == "(Ljava/lang/Object;)").then_some(Sink::Total)
            }
            (BYTES, "write", "(I)") => Some(Sink::Total),
            (BYTES, "write", "([BII)") => Some(Sink::Ranged),
            _ => None,
        }
    }
}

impl Vm<'_> {
    pub(super) fn has_sunk(&self) -> bool {
        self.recording.as_ref().is_some_and(|recording| !recording.opaque.is_empty())
    }

    /// Makes the call without recording it, unless it has to be followed. Tells which.
    pub(super) fn sink(&mut self, id: MethodId, sink: Sink) -> Step<bool> {
        let site = self.frames.last().map_or(0, |frame| frame.code.site(frame.at));
        let (mut args, method) = (self.arguments(id), self.program.method(id));
        let (owner, signature) = (method.class, method.reference.signature.clone());
        // A subclass could read the receiver's state, or be called back.
        let is_exact = self.class_of(args[0])? == owner;
        if !is_exact || self.recording.as_ref().is_none_or(|own| own.followed.contains(&site)) {
            return Ok(false);
        }
        if sink == Sink::Ranged {
            for (arg, ty) in args[1..].iter().zip(&signature.params) {
                match ty {
                    Type::Reference(_) if arg.is_null() => return Ok(false),
                    Type::Reference(class) if class.starts_with('[') => {
                        self.length(*arg).map(drop)?
                    }
                    Type::Reference(_) if &*self.class_name(*arg) == "java/lang/String" => {
                        let (bytes, coder) =
                            (self.field(*arg, "value")?, self.field(*arg, "coder")?);
                        self.length(bytes).and_then(|_| self.exact(coder))?;
                    }
                    Type::Reference(_) => return Ok(false),
                    _ => self.exact(*arg).map(drop)?,
                }
            }
        }
        args.iter_mut().for_each(|arg| arg.term = Term::NONE);
        let mut recording = self.recording.take().ok_or_else(malformed)?;
        self.trace.is_muted = true;
        // `writeTo` hands the buffer out.
        let has_buffer = &*self.program.class(owner).name == BYTES;
        let buffer = has_buffer.then(|| self.field(args[0], "buf")).transpose();
        let outcome = self.call(id, &args);
        self.trace.is_muted = false;
        let mut sites = recording.opaque.get(&args[0].index()).cloned().unwrap_or_default();
        if !sites.contains(&site) {
            sites.push(site);
        }
        let written: Value = if sink == Sink::Text { outcome.clone()? } else { args[0] };
        for object in buffer?.into_iter().chain([written]) {
            recording.opaque.insert(object.index(), sites.clone());
        }
        self.recording = Some(recording);
        self.complete(id, outcome?);
        Ok(true)
    }
}
