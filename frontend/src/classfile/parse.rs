//! The structure of a class file (JVMS 4.1).

use std::ops::Range;
use std::sync::Arc;

use super::code::Code;
use super::pool::{Bootstrap, Pool};
use super::reader::Reader;
use super::{Access, Class, ClassError, Field, Interner, Method, Nesting};
use crate::class::{FieldRef, MethodRef, Name};

pub(crate) const MAGIC: [u8; 4] = [0xca, 0xfe, 0xba, 0xbe];

impl Class {
    /// Reads a class file. The instructions are checked only when a method is lifted.
    pub fn parse(bytes: Vec<u8>) -> Result<Class, ClassError> {
        Class::parse_with(bytes, None)
    }

    pub(crate) fn parse_with(
        bytes: Vec<u8>,
        interner: Option<Arc<Interner>>,
    ) -> Result<Class, ClassError> {
        if !bytes.starts_with(&MAGIC) {
            return Err(ClassError::NotAClass);
        }
        let mut header = Reader::new(&bytes, MAGIC.len(), "the header");
        let (_minor, version) = (header.u16()?, header.u16()?);
        if version < Class::OLDEST_VERSION {
            return Err(ClassError::Version(version));
        }
        let start = header.position();
        let mut pool = Pool::locate(bytes, start)?;
        pool.interner = interner;

        let mut reader = Reader::new(&pool.bytes, pool.end, "the class's declaration");
        let access = Access(reader.u16()?);
        let name = pool.class(reader.u16()?)?;
        let superclass = pool.optional_class(reader.u16()?)?;
        let interfaces = reader.list(|reader| pool.class(reader.u16()?))?;
        reader.part = "a field";
        let fields = reader.list(|reader| field(reader, &pool, &name))?;
        reader.part = "a method";
        let methods = reader.list(|reader| method(reader, &pool, &name))?;
        reader.part = "the class's attributes";
        let (mut source_file, mut nest_host, mut bootstraps) = (None, None, Vec::new());
        let (mut nesting, mut nest_members, mut permitted) = (None, Vec::new(), Vec::new());
        let attributes = attributes(&mut reader, &pool)?;
        let annotation_tables = annotation_tables(&attributes);
        for (attribute, mut body) in attributes {
            match attribute {
                b"InnerClasses" => nesting = own_nesting(body, &pool, &name)?,
                b"SourceFile" => source_file = Some(pool.name(body.u16()?)?),
                b"NestHost" => nest_host = Some(pool.class(body.u16()?)?),
                b"NestMembers" => nest_members = body.list(|row| pool.class(row.u16()?))?,
                // Before Java 17 the attribute means nothing.
                b"PermittedSubclasses" if version >= 61 => {
                    permitted = body.list(|row| pool.class(row.u16()?))?
                }
                b"BootstrapMethods" => {
                    bootstraps = body.list(|row| {
                        Ok(Bootstrap { handle: row.u16()?, arguments: row.list(Reader::u16)? })
                    })?
                }
                _ => {}
            }
        }
        pool.bootstraps = bootstraps;
        Ok(Class {
            name,
            superclass,
            interfaces,
            access,
            version,
            source_file,
            nest_host,
            nest_members,
            permitted,
            nesting,
            fields,
            methods,
            pool,
            annotation_tables,
        })
    }
}

/// The name and the body of each attribute.
pub fn attributes<'a>(
    reader: &mut Reader<'a>,
    pool: &'a Pool,
) -> Result<Vec<(&'a [u8], Reader<'a>)>, ClassError> {
    reader.list(|reader| {
        let (name, length) = (pool.encoded(reader.u16()?)?, reader.u32()?);
        Ok((name, reader.section(length as usize)?))
    })
}

fn annotation_tables(attributes: &[(&[u8], Reader<'_>)]) -> Box<[Range<usize>]> {
    let names: [&[u8]; 2] = [b"RuntimeVisibleAnnotations", b"RuntimeInvisibleAnnotations"];
    attributes
        .iter()
        .filter(|(name, _)| names.contains(name))
        .map(|(_, body)| body.rest())
        .collect()
}

/// The row of an `InnerClasses` attribute that is about `class` itself.
fn own_nesting(
    mut table: Reader<'_>,
    pool: &Pool,
    class: &Name,
) -> Result<Option<Nesting>, ClassError> {
    for [inner, outer, _name, flags] in
        table.list(|row| Ok([row.u16()?, row.u16()?, row.u16()?, row.u16()?]))?
    {
        if pool.class(inner)? == *class {
            return Ok(Some(Nesting { outer: pool.optional_class(outer)?, access: Access(flags) }));
        }
    }
    Ok(None)
}

fn field<'a>(reader: &mut Reader<'a>, pool: &'a Pool, class: &Name) -> Result<Field, ClassError> {
    let access = Access(reader.u16()?);
    let texts = [reader.u16()?, reader.u16()?];
    let (name, ty) = (pool.name(texts[0])?, pool.ty(texts[1])?);
    let mut initial = None;
    let attributes = attributes(reader, pool)?;
    let annotation_tables = annotation_tables(&attributes);
    for (name, mut body) in attributes {
        // The JVM ignores this attribute on an instance field.
        if name == b"ConstantValue" && access.is_static() {
            initial = Some(pool.constant(body.u16()?)?);
        }
    }
    Ok(Field {
        reference: FieldRef { class: class.clone(), name, ty },
        access,
        initial,
        texts,
        annotation_tables,
    })
}

fn method<'a>(reader: &mut Reader<'a>, pool: &'a Pool, class: &Name) -> Result<Method, ClassError> {
    let mut access = Access(reader.u16()?);
    let texts = [reader.u16()?, reader.u16()?];
    let (name, signature) = (pool.name(texts[0])?, pool.signature(texts[1])?);
    if &*name == "<clinit>" {
        // Before version 51 an initialiser need not say that it is static.
        access.0 |= Access::STATIC;
    }
    let (mut code, mut generic) = (None, None);
    let mut param_names = vec![None; signature.params.len()];
    let attributes = attributes(reader, pool)?;
    let annotation_tables = annotation_tables(&attributes);
    for (name, mut body) in attributes {
        match name {
            b"Code" => code = Some(Code::parse(body, pool)?),
            b"Signature" => generic = body.u16().ok(),
            b"MethodParameters" if usize::from(body.u8()?) == param_names.len() => {
                for name in &mut param_names {
                    *name = pool.name(body.u16()?).ok();
                    let _flags = body.u16()?;
                }
            }
            _ => {}
        }
    }
    if let Some(code) = &code {
        let mut slot = usize::from(!access.is_static());
        for (name, ty) in param_names.iter_mut().zip(&signature.params) {
            *name = code.variable_name(pool, slot, 0).or(name.take());
            slot += ty.kind().slots();
        }
    }
    let line = code.as_ref().and_then(Code::first_line);
    let reference = MethodRef { class: class.clone(), name, signature };
    Ok(Method { reference, access, line, param_names, code, generic, texts, annotation_tables })
}
