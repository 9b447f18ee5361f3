//! The parts of a method's id, and the form of it that survives recompilation.

/// The class, the name and the descriptor of `demo.Sums.stride(II)I`.
pub fn split(id: &str) -> (&str, &str, &str) {
    let (qualified, descriptor) = id.split_at(id.find('(').unwrap_or(id.len()));
    let (class, name) = qualified.rsplit_once('.').unwrap_or(("", qualified));
    (class, name, descriptor)
}

/// `Sums.stride` for `demo.Sums.stride(II)I`.
pub(crate) fn short(id: &str) -> &str {
    let (class, _, descriptor) = split(id);
    &id[class.rfind('.').map_or(0, |dot| dot + 1)..id.len() - descriptor.len()]
}

/// An id without the serial numbers that compilers give to lambdas, accessors, and anonymous and
/// local classes: `lambda$run$3`, `run$lambda-3`, `access$300`, `Outer$3`.
pub fn stable(id: &str) -> String {
    let mut stable = String::with_capacity(id.len());
    for c in id.chars() {
        if !(c.is_ascii_digit() && (stable.ends_with('$') || stable.ends_with("$lambda-"))) {
            stable.push(c);
        }
    }
    stable
}
