//! The tagged values that `runtime/Wire.java` reads. The JDK has no JSON parser.

use serde_json::Value;

use crate::instrument::Put;

/// Values come from a parser that limits their nesting, or from types that do.
pub(crate) fn put(out: &mut Vec<u8>, value: &Value) {
    match value {
        Value::Null => out.push(b'n'),
        Value::Bool(flag) => out.extend([b'z', u8::from(*flag)]),
        Value::Number(number) => {
            let real = || (b'd', number.as_f64().unwrap_or(f64::NAN).to_be_bytes());
            let (tag, bytes) = number.as_i64().map_or_else(real, |n| (b'j', n.to_be_bytes()));
            out.push(tag);
            out.extend(bytes);
        }
        Value::String(text) => put_text(out, text),
        Value::Array(items) => {
            open(out, b'[', items.len());
            items.iter().for_each(|item| put(out, item));
        }
        Value::Object(members) => {
            open(out, b'{', members.len());
            for (name, member) in members {
                put_text(out, name);
                put(out, member);
            }
        }
    }
}

/// A map from names to arrays of bytes.
pub(crate) fn put_files(out: &mut Vec<u8>, files: &[(String, Vec<u8>)]) {
    open(out, b'{', files.len());
    for (name, bytes) in files {
        put_text(out, name);
        out.push(b'b');
        out.put_section(bytes);
    }
}

fn put_text(out: &mut Vec<u8>, text: &str) {
    out.push(b's');
    out.put_section(text.as_bytes());
}

fn open(out: &mut Vec<u8>, tag: u8, count: usize) {
    out.push(tag);
    out.extend((count as u32).to_be_bytes());
}
