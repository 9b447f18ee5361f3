//! The classes of a jar, and copies of them under other names.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use zip::ZipArchive;

pub struct Archive {
    path: PathBuf,
    zip: ZipArchive<File>,
    /// Not empty, and without `.class`.
    classes: Vec<String>,
}

impl Archive {
    pub fn open(path: &Path) -> Result<Archive, String> {
        let zip = File::open(path).and_then(|file| Ok(ZipArchive::new(file)?));
        let zip = zip.map_err(|cause| format!("cannot read {}: {cause}", path.display()))?;
        let class = |name: &str| {
            let is_plain = !name.starts_with("META-INF/") && name != "module-info.class";
            Some(name.strip_suffix(".class").filter(|_| is_plain)?.to_owned())
        };
        let classes: Vec<_> = zip.file_names().filter_map(|name| class(&name.ok()?)).collect();
        if classes.is_empty() {
            return Err(format!("{} has no classes", path.display()));
        }
        Ok(Archive { path: path.to_owned(), zip, classes })
    }

    pub fn classes(&self) -> &[String] {
        &self.classes
    }

    /// Writes up to ten copies into a folder. In each, the package that holds all classes ends in
    /// another digit. Names keep their lengths, so the class files need not be parsed.
    pub fn unpack_copies(&mut self, copies: usize, folder: &Path) -> Result<(), String> {
        let package = common_package(&self.classes).map(str::to_owned);
        let package = package
            .ok_or_else(|| format!("no one package holds all of {}", self.path.display()))?;
        let written = self.write(&package, copies, folder);
        written.map_err(|cause| format!("cannot copy {}: {cause}", self.path.display()))
    }

    fn write(&mut self, package: &str, copies: usize, folder: &Path) -> io::Result<()> {
        fs::create_dir_all(folder)?;
        for (at, class) in self.classes.iter().enumerate() {
            let mut bytes = Vec::new();
            self.zip.by_name(&format!("{class}.class"))?.read_to_end(&mut bytes)?;
            let mentions = bytes
                .windows(package.len())
                .enumerate()
                .filter(|(_, name)| *name == package.as_bytes());
            let last_letters: Vec<_> =
                mentions.map(|(start, _)| start + package.len() - 2).collect();
            for digit in (b'0'..=b'9').take(copies) {
                last_letters.iter().for_each(|letter| bytes[*letter] = digit);
                fs::write(folder.join(format!("{}-{at}.class", char::from(digit))), &bytes)?;
            }
        }
        Ok(())
    }
}

/// With its final `/`, which follows an ASCII character.
fn common_package(classes: &[String]) -> Option<&str> {
    let first = classes.first()?;
    let mut packages = first.rmatch_indices('/').map(|(at, _)| &first[..=at]);
    packages.find(|package| {
        package.len() > 1
            && package.is_ascii()
            && classes.iter().all(|class| class.starts_with(package))
    })
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    #[test]
    fn copies_differ_in_the_package_that_holds_all_classes() {
        let folder = tempfile::tempdir().unwrap();
        let (jar, copies) = (folder.path().join("a.jar"), folder.path().join("copies"));
        let mut zip = zip::ZipWriter::new(File::create(&jar).unwrap());
        for name in ["org/ab/x/A.class", "org/ab/B.class", "module-info.class", "META-INF/C.class"]
        {
            zip.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
            zip.write_all(b"(Lorg/ab/B;Lorg/abc/C;)Lorg/ab/x/A;").unwrap();
        }
        zip.finish().unwrap();
        let mut archive = Archive::open(&jar).unwrap();
        assert_eq!(archive.classes(), ["org/ab/x/A", "org/ab/B"]);
        archive.unpack_copies(3, &copies).unwrap();
        assert_eq!(fs::read_dir(&copies).unwrap().count(), 6);
        assert_eq!(
            fs::read(copies.join("2-0.class")).unwrap(),
            b"(Lorg/a2/B;Lorg/abc/C;)Lorg/a2/x/A;"
        );
        assert_eq!(common_package(&["a/A".to_owned(), "b/B".to_owned()]), None);
    }
}
