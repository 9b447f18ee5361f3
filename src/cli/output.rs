//! Where a report goes: to standard output, or into a file that is never left half written.

use std::env;
use std::fs::{self, File};
use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use super::outcome::Failure;

const DESCRIPTORS: [&str; 4] = ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc/self/fd"];
/// The report on a large jar has tens of megabytes.
const BUFFER_BYTES: usize = 1 << 18;

pub type Writer<'a> = BufWriter<&'a mut dyn Write>;

/// What a file is to the run, such as "the baseline", if the run reads it.
pub type Role<'a> = dyn Fn(&Path) -> Option<&'static str> + 'a;

pub struct Output {
    /// As an error names it.
    name: String,
    sink: Sink,
}

enum Sink {
    Standard,
    /// A device or a pipe, which cannot be replaced.
    Stream(File),
    /// An ordinary file, which may not exist yet.
    Replace(PathBuf),
}

impl Output {
    pub fn standard() -> Output {
        Output { name: "to standard output".to_owned(), sink: Sink::Standard }
    }

    /// Fails now, and not after a long analysis, if the file cannot be written. `role` says what
    /// the run reads an existing file as, given its canonical path. Such a file is never replaced.
    pub fn file(path: &Path, role: &Role) -> Result<Output, Failure> {
        let name = path.display().to_string();
        match Sink::open(path, role) {
            Ok(sink) => Ok(Output { name, sink }),
            Err(cause) => Err(Failure::Output { target: name, cause }),
        }
    }

    pub fn takes_colour(&self) -> bool {
        matches!(self.sink, Sink::Standard) && takes_colour(&io::stdout())
    }

    /// A reader that goes away early, as `head` does, is no error.
    pub fn write(
        self,
        contents: impl FnOnce(&mut Writer) -> io::Result<()>,
    ) -> Result<(), Failure> {
        match self.sink.write(contents) {
            Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
                Err(Failure::Output { target: self.name, cause })
            }
            _ => Ok(()),
        }
    }
}

impl Sink {
    fn open(path: &Path, role: &Role) -> io::Result<Sink> {
        // These name an open stream even when it has been redirected to an ordinary file.
        let is_descriptor = DESCRIPTORS.iter().any(|descriptors| path.starts_with(descriptors));
        if is_descriptor || fs::metadata(path).is_ok_and(|metadata| !metadata.is_file()) {
            return File::options().append(true).open(path).map(Sink::Stream);
        }
        // A symbolic link stays, and its target is replaced.
        let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        if target.exists()
            && let Some(role) = role(&target)
        {
            return Err(io::Error::other(format!("it is {role}")));
        }
        draft_beside(&target)?;
        Ok(Sink::Replace(target))
    }

    fn write(self, contents: impl FnOnce(&mut Writer) -> io::Result<()>) -> io::Result<()> {
        let fill = |sink: &mut dyn Write| {
            let mut writer = BufWriter::with_capacity(BUFFER_BYTES, sink);
            contents(&mut writer)?;
            writer.flush()
        };
        match self {
            Sink::Standard => fill(&mut io::stdout().lock()),
            Sink::Stream(mut file) => fill(&mut file),
            Sink::Replace(target) => {
                let mut draft = draft_beside(&target)?;
                fill(draft.as_file_mut())?;
                if let Ok(old) = fs::metadata(&target) {
                    draft.as_file().set_permissions(old.permissions())?;
                }
                draft.persist(target).map(drop).map_err(|error| error.error)
            }
        }
    }
}

/// Whether `path` leads to `target`, which is canonical.
pub fn leads_to(path: &Path, target: &Path) -> bool {
    fs::canonicalize(path).is_ok_and(|path| path == target)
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
