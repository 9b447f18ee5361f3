//! Where a report goes: to standard output, or into a file that is never left half written.

use std::env;
use std::fs::{self, File};
use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

const DESCRIPTORS: [&str; 4] = ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc/self/fd"];

pub type Writer<'a> = BufWriter<&'a mut dyn Write>;

pub enum Output {
    Standard,
    /// A device or a pipe, which cannot be replaced.
    Stream(File),
    /// An ordinary file, which may not exist yet.
    Replace(PathBuf),
}

impl Output {
    /// Fails now, and not after a long analysis, if the file cannot be written.
    pub fn open(path: Option<&Path>, inputs: &[PathBuf]) -> io::Result<Output> {
        let Some(path) = path else { return Ok(Output::Standard) };
        // These name an open stream even when it has been redirected to an ordinary file.
        let is_descriptor = DESCRIPTORS.iter().any(|descriptors| path.starts_with(descriptors));
        if is_descriptor || fs::metadata(path).is_ok_and(|metadata| !metadata.is_file()) {
            return File::options().append(true).open(path).map(Output::Stream);
        }
        // A symbolic link stays, and its target is replaced.
        let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        if inputs.iter().any(|input| fs::canonicalize(input).is_ok_and(|input| input == target)) {
            return Err(io::Error::other("it is one of the inputs"));
        }
        draft_beside(&target)?;
        Ok(Output::Replace(target))
    }

    pub fn takes_colour(&self) -> bool {
        matches!(self, Output::Standard) && takes_colour(&io::stdout())
    }

    /// A reader that goes away early, as `head` does, is no error.
    pub fn write(self, contents: impl FnOnce(&mut Writer) -> io::Result<()>) -> io::Result<()> {
        let fill = |sink: &mut dyn Write| {
            let mut writer = BufWriter::new(sink);
            contents(&mut writer)?;
            writer.flush()
        };
        let written = match self {
            Output::Standard => fill(&mut io::stdout().lock()),
            Output::Stream(mut file) => fill(&mut file),
            Output::Replace(target) => {
                let mut draft = draft_beside(&target)?;
                fill(draft.as_file_mut())?;
                if let Ok(old) = fs::metadata(&target) {
                    draft.as_file().set_permissions(old.permissions())?;
                }
                draft.persist(target).map(drop).map_err(|error| error.error)
            }
        };
        written.or_else(|error| match error.kind() {
            io::ErrorKind::BrokenPipe => Ok(()),
            _ => Err(error),
        })
    }
}

pub fn takes_colour(stream: &impl IsTerminal) -> bool {
    stream.is_terminal()
        && env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
        && env::var_os("TERM").is_none_or(|name| name != "dumb")
}

/// A file that can be renamed to `target` in one step, and is deleted otherwise.
fn draft_beside(target: &Path) -> io::Result<NamedTempFile> {
    let folder = target.parent().unwrap_or(target);
    // Creating it ourselves gives it the permissions of any new file, not those of a private one.
    tempfile::Builder::new().prefix(".bytebound-").make_in(folder, |path| File::create_new(path))
}
