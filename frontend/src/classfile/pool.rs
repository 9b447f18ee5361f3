//! The constant pool (JVMS 4.4). Entries are located once and decoded when they are asked for.

use std::borrow::Cow;
use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

use super::reader::Reader;
use super::{ClassError, Interner};
use crate::class::{FieldRef, MethodRef, Name, Signature, Type};
use crate::rules::{Constant, Dispatch, DynamicSite, Handle, Operand};

const UTF8: u8 = 1;
const INTEGER: u8 = 3;
const FLOAT: u8 = 4;
const LONG: u8 = 5;
const DOUBLE: u8 = 6;
pub(super) const CLASS: u8 = 7;
const STRING: u8 = 8;
pub(super) const FIELD: u8 = 9;
pub(super) const METHOD: u8 = 10;
pub(super) const INTERFACE_METHOD: u8 = 11;
pub(super) const NAME_AND_TYPE: u8 = 12;
const METHOD_HANDLE: u8 = 15;
const METHOD_TYPE: u8 = 16;
const DYNAMIC: u8 = 17;
pub(super) const INVOKE_DYNAMIC: u8 = 18;
const MODULE: u8 = 19;
const PACKAGE: u8 = 20;

const PART: &str = "the constant pool";

/// Text of more bytes than this is decoded once, or its many uses could fill the memory.
const LONG_TEXT: usize = 128;

#[derive(Debug)]
pub struct Pool {
    /// The whole class file.
    pub bytes: Vec<u8>,
    /// Where each entry starts; 0 for an index that is not an entry.
    starts: Vec<u32>,
    /// The offset that follows the last entry.
    pub end: usize,
    pub(crate) bootstraps: Vec<Bootstrap>,
    long_texts: FxHashMap<u16, Box<Decoded>>,
    /// Only a class that is kept has one.
    pub(super) interner: Option<Arc<Interner>>,
}

/// The ways in which one text has been read.
#[derive(Debug, Default)]
struct Decoded {
    units: Once<Arc<[u16]>>,
    name: Once<Name>,
    ty: Once<Type>,
    signature: Once<Arc<Signature>>,
}

type Once<T> = OnceLock<Result<T, ClassError>>;

/// A call site's name, signature and bootstrap method, and the indices of that method's arguments.
type SiteParts<'p> = (Name, Arc<Signature>, MethodRef, &'p [u16]);

/// A row of the `BootstrapMethods` attribute, as pool indices.
#[derive(Debug)]
pub(crate) struct Bootstrap {
    pub handle: u16,
    pub arguments: Vec<u16>,
}

impl Pool {
    pub(crate) fn locate(bytes: Vec<u8>, start: usize) -> Result<Pool, ClassError> {
        let mut reader = Reader::new(&bytes, start, PART);
        let mut starts = vec![0; reader.u16()?.into()];
        let mut long_texts = FxHashMap::default();
        let mut index = 1;
        while index < starts.len() {
            starts[index] = reader.position() as u32;
            let tag = reader.u8()?;
            let length = match tag {
                UTF8 => reader.u16()?.into(),
                CLASS | STRING | METHOD_TYPE | MODULE | PACKAGE => 2,
                METHOD_HANDLE => 3,
                INTEGER | FLOAT | FIELD..=NAME_AND_TYPE | DYNAMIC | INVOKE_DYNAMIC => 4,
                LONG | DOUBLE => 8,
                _ => return Err(ClassError::Constant(index as u16, "of any known kind")),
            };
            if reader.take(length)?.len() > LONG_TEXT {
                long_texts.insert(index as u16, Box::default());
            }
            index += if matches!(tag, LONG | DOUBLE) { 2 } else { 1 };
        }
        let end = reader.position();
        Ok(Pool { bytes, starts, end, bootstraps: Vec::new(), long_texts, interner: None })
    }

    /// One more than the greatest index.
    pub(crate) fn len(&self) -> usize {
        self.starts.len()
    }

    /// The tag and the contents of an entry, which has to have one of `tags`.
    pub(super) fn entry(
        &self,
        index: u16,
        tags: &[u8],
        expected: &'static str,
    ) -> Result<(u8, Reader<'_>), ClassError> {
        match self.starts.get(usize::from(index)).map(|&start| start as usize) {
            Some(start @ 1..) if tags.contains(&self.bytes[start]) => {
                Ok((self.bytes[start], Reader::new(&self.bytes, start + 1, PART)))
            }
            _ => Err(ClassError::Constant(index, expected)),
        }
    }

    pub(crate) fn encoded(&self, index: u16) -> Result<&[u8], ClassError> {
        let (_, mut entry) = self.entry(index, &[UTF8], "text")?;
        let length = entry.u16()?;
        entry.take(length.into())
    }

    fn shared<T: Clone>(
        &self,
        index: u16,
        place: fn(&Decoded) -> &Once<T>,
        decode: impl FnOnce() -> Result<T, ClassError>,
    ) -> Result<T, ClassError> {
        match self.long_texts.get(&index) {
            Some(decoded) => place(decoded).get_or_init(decode).clone(),
            None => decode(),
        }
    }

    fn units(&self, index: u16) -> Result<Arc<[u16]>, ClassError> {
        self.shared(
            index,
            |decoded| &decoded.units,
            || {
                let units = decode_modified_utf8(self.encoded(index)?);
                units.map(Arc::from).ok_or(ClassError::Constant(index, "valid text"))
            },
        )
    }

    pub(crate) fn text(&self, index: u16) -> Result<Cow<'_, str>, ClassError> {
        if let Ok(text) = str::from_utf8(self.encoded(index)?) {
            return Ok(text.into());
        }
        // A lone surrogate is spelled with characters that no member's name may hold, so that names
        // which differ stay different.
        let spell = |unit: Result<char, std::char::DecodeUtf16Error>| match unit {
            Ok(character) => character.to_string(),
            Err(lone) => format!(".u{:04x}", lone.unpaired_surrogate()),
        };
        Ok(char::decode_utf16(self.units(index)?.iter().copied())
            .map(spell)
            .collect::<String>()
            .into())
    }

    pub(crate) fn name(&self, index: u16) -> Result<Name, ClassError> {
        self.shared(
            index,
            |decoded| &decoded.name,
            || {
                let text = self.text(index)?;
                Ok(self.interner.as_ref().map_or_else(|| Name::from(&*text), |all| all.name(&text)))
            },
        )
    }

    pub(crate) fn class(&self, index: u16) -> Result<Name, ClassError> {
        let name = self.name(self.entry(index, &[CLASS], "a class")?.1.u16()?)?;
        if name.is_empty() || (name.starts_with('[') && Type::parse(&name).is_none()) {
            return Err(ClassError::Constant(index, "a class"));
        }
        Ok(name)
    }

    /// Index 0 stands for no class.
    pub(crate) fn optional_class(&self, index: u16) -> Result<Option<Name>, ClassError> {
        (index != 0).then(|| self.class(index)).transpose()
    }

    pub(crate) fn ty(&self, index: u16) -> Result<Type, ClassError> {
        self.shared(
            index,
            |decoded| &decoded.ty,
            || {
                Type::parse(&self.text(index)?)
                    .ok_or(ClassError::Constant(index, "a field descriptor"))
            },
        )
    }

    pub(crate) fn signature(&self, index: u16) -> Result<Arc<Signature>, ClassError> {
        self.shared(
            index,
            |decoded| &decoded.signature,
            || {
                let signature = match (&self.interner, self.text(index)?) {
                    (Some(all), text) => all.signature(&text),
                    (None, text) => Signature::parse(&text).map(Arc::new),
                };
                signature.ok_or(ClassError::Constant(index, "a method descriptor"))
            },
        )
    }

    /// A name, and the index of its descriptor.
    fn name_and_type(&self, index: u16) -> Result<(Name, u16), ClassError> {
        let (_, mut entry) = self.entry(index, &[NAME_AND_TYPE], "a name and type")?;
        Ok((self.name(entry.u16()?)?, entry.u16()?))
    }

    pub(crate) fn field(&self, index: u16) -> Result<FieldRef, ClassError> {
        let (_, mut entry) = self.entry(index, &[FIELD], "a field")?;
        let class = self.class(entry.u16()?)?;
        let (name, descriptor) = self.name_and_type(entry.u16()?)?;
        Ok(FieldRef { class, name, ty: self.ty(descriptor)? })
    }

    pub fn method(&self, index: u16) -> Result<MethodRef, ClassError> {
        let (_, mut entry) = self.entry(index, &[METHOD, INTERFACE_METHOD], "a method")?;
        let class = self.class(entry.u16()?)?;
        let (name, descriptor) = self.name_and_type(entry.u16()?)?;
        Ok(MethodRef { class, name, signature: self.signature(descriptor)? })
    }

    /// The indices of the entries that have one of `tags`.
    pub(super) fn indices(&self, tags: &'static [u8]) -> impl Iterator<Item = u16> {
        let has_tag = |start: u32| start != 0 && tags.contains(&self.bytes[start as usize]);
        (0..=u16::MAX).zip(&self.starts).filter(move |(_, start)| has_tag(**start)).map(|row| row.0)
    }

    fn handle(&self, index: u16) -> Result<Handle, ClassError> {
        let (_, mut entry) = self.entry(index, &[METHOD_HANDLE], "a method handle")?;
        let (kind, member) = (entry.u8()?, entry.u16()?);
        let dispatch = match kind {
            1..=4 => return Ok(Handle::Field(self.field(member)?)),
            5 => Dispatch::Virtual,
            6 => Dispatch::Static,
            7 | 8 => Dispatch::Special,
            9 => Dispatch::Interface,
            _ => return Err(ClassError::Constant(index, "a method handle")),
        };
        Ok(Handle::Method(dispatch, self.method(member)?))
    }

    pub(crate) fn constant(&self, index: u16) -> Result<Constant, ClassError> {
        const LOADABLE: [u8; 9] =
            [INTEGER, FLOAT, LONG, DOUBLE, CLASS, STRING, METHOD_HANDLE, METHOD_TYPE, DYNAMIC];
        let (tag, mut entry) = self.entry(index, &LOADABLE, "a loadable constant")?;
        Ok(match tag {
            INTEGER => Constant::Number(Operand::Int(entry.u32()? as i32)),
            FLOAT => Constant::Number(Operand::Float(entry.u32()?)),
            LONG => Constant::Number(Operand::Long(entry.u64()? as i64)),
            DOUBLE => Constant::Number(Operand::Double(entry.u64()?)),
            CLASS => Constant::Class(self.class(index)?),
            STRING => Constant::String(self.units(entry.u16()?)?),
            METHOD_HANDLE => Constant::MethodHandle(self.handle(index)?),
            METHOD_TYPE => Constant::MethodType(self.signature(entry.u16()?)?),
            _ => {
                let _bootstrap = entry.u16()?;
                let (name, descriptor) = self.name_and_type(entry.u16()?)?;
                Constant::Dynamic { name, ty: self.ty(descriptor)? }
            }
        })
    }

    pub(super) fn site_parts(&self, index: u16) -> Result<SiteParts<'_>, ClassError> {
        let malformed = || ClassError::Constant(index, "a call site with a bootstrap method");
        let (_, mut entry) = self.entry(index, &[INVOKE_DYNAMIC], "a call site")?;
        let row = self.bootstraps.get(usize::from(entry.u16()?)).ok_or_else(malformed)?;
        let (name, descriptor) = self.name_and_type(entry.u16()?)?;
        let Handle::Method(_, bootstrap) = self.handle(row.handle)? else {
            return Err(malformed());
        };
        Ok((name, self.signature(descriptor)?, bootstrap, &row.arguments))
    }

    pub fn site(&self, index: u16) -> Result<Arc<DynamicSite>, ClassError> {
        let (name, signature, bootstrap, arguments) = self.site_parts(index)?;
        let arguments = arguments.iter().map(|&argument| self.constant(argument));
        let arguments = arguments.collect::<Result<_, _>>()?;
        Ok(Arc::new(DynamicSite { name, signature, bootstrap, arguments }))
    }
}

/// The JVM's encoding gives each UTF-16 unit one to three bytes.
fn decode_modified_utf8(bytes: &[u8]) -> Option<Vec<u16>> {
    let mut units = Vec::with_capacity(bytes.len());
    let mut bytes = bytes.iter().map(|&byte| u16::from(byte));
    while let Some(first) = bytes.next() {
        let mut next = || bytes.next().filter(|byte| byte & 0xc0 == 0x80).map(|byte| byte & 0x3f);
        units.push(match first {
            0x00..=0x7f => first,
            0xc0..=0xdf => (first & 0x1f) << 6 | next()?,
            0xe0..=0xef => (first & 0x0f) << 12 | next()? << 6 | next()?,
            _ => return None,
        });
    }
    Some(units)
}
