//! Checksums. An inflater or deflater can be made, as readers of archives do at once, but not used.

use super::{Call, NOTHING, Native, REFUSED, Reply, SKIPPED, gives};
use crate::{Step, Value, Vm};

const CRC: &str = "java/util/zip/CRC32";

pub fn find(class: &str, name: &str, descriptor: &str) -> Option<Native> {
    Some(match (class, name) {
        (CRC, "<clinit>") => NOTHING,
        (CRC, "update") if descriptor == "(II)I" => |vm, call| crc(vm, call, &call.args[1..]),
        (CRC, "updateBytes0") => |vm, call| {
            let (from, length) = (vm.exact(call.args[2])?, vm.exact(call.args[3])?);
            let bytes = (from..from + length).map(|slot| vm.load(call.args[1], slot as usize));
            let bytes = bytes.collect::<Step<Vec<_>>>()?;
            crc(vm, call, &bytes)
        },
        ("java/util/zip/Inflater" | "java/util/zip/Deflater", _) => match name {
            // A level may be refused.
            "<init>" if descriptor.starts_with("(I") => SKIPPED,
            "<clinit>" | "<init>" | "end" => NOTHING,
            _ => REFUSED,
        },
        _ => return None,
    })
}

/// The checksum that is the call's first argument, continued over `bytes`.
fn crc(vm: &mut Vm, call: &Call, bytes: &[Value]) -> Step<Reply> {
    let mut hasher = crc32fast::Hasher::new_with_initial(vm.exact(call.args[0])? as u32);
    let bytes = bytes.iter().map(|byte| Ok(vm.exact(*byte)? as u8));
    let bytes = bytes.collect::<Step<Vec<_>>>()?;
    hasher.update(&bytes);
    vm.fuel -= bytes.len() as i64;
    gives(hasher.finalize() as i32)
}
