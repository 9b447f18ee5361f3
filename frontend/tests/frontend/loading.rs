//! Each sort of input, whole and broken.

use std::fs;
use std::io::{Cursor, Write};
use std::path::PathBuf;

use bytebound_frontend::{Loaded, load, parse_classpath};
use tempfile::TempDir;
use zip::CompressionMethod;
use zip::write::SimpleFileOptions;

use crate::assembler::{Assembler, RETURN};

pub struct Disk(TempDir);

impl Disk {
    pub fn new() -> Disk {
        Disk(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: &[u8]) -> PathBuf {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), bytes).unwrap();
        self.path(name)
    }

    /// Each error, and then each warning.
    pub fn complaints(&self, loaded: &Loaded) -> Vec<String> {
        let errors = loaded.errors.iter().map(|e| format!("{}: {}", e.input, e.message));
        errors.chain(loaded.warnings.clone()).map(|text| self.relative(&text)).collect()
    }

    pub fn relative(&self, message: &str) -> String {
        message.replace(self.path("").to_str().unwrap(), "")
    }
}

pub fn class(name: &str) -> Vec<u8> {
    Assembler::new("()V").ops(&[RETURN]).class(name, "java/lang/Object")
}

/// Entries whose names start with `B` are stored without compression.
pub fn archive(entries: &[(&str, &[u8])]) -> Vec<u8> {
    let mut writer = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in entries {
        let method = if name.starts_with('B') {
            CompressionMethod::Stored
        } else {
            CompressionMethod::Deflated
        };
        writer.start_file(*name, SimpleFileOptions::default().compression_method(method)).unwrap();
        writer.write_all(bytes).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

pub fn names(Loaded { classes, .. }: &Loaded) -> Vec<&str> {
    classes.class_ids().map(|id| &*classes.class(id).name).collect()
}

#[test]
fn inputs_are_told_by_their_content() {
    let disk = Disk::new();
    let manifest = b"Manifest-Version: 1.0\r\nMain-Class: demo.Ma\r\n in\r\n\r\nName: x\r\n";
    let jar = archive(&[
        ("META-INF/MANIFEST.MF", manifest),
        ("demo/Main.class", &class("demo/Main")),
        ("demo/._Main.class", b"junk"),
        ("module-info.class", b"junk"),
        ("META-INF/versions/9/demo/Main.class", b"junk"),
    ]);
    disk.write("folder/deep/C.class", &class("deep/C"));
    let module = archive(&[("classes/D.class", &class("D")), ("lib/tool.jar", &jar)]);
    disk.write("jdk/jmods/one.jmod", &[b"JM\x01\0", &module[..]].concat());
    let inputs = [
        disk.write("app.run", &[b"#!/bin/sh\n", &jar[..]].concat()),
        disk.write("B.bin", &class("B")),
        disk.path("folder"),
        disk.path("jdk"),
    ];
    let loaded = load(&inputs, &[]).unwrap();
    assert_eq!(names(&loaded), ["B", "D", "deep/C", "demo/Main"]);
    assert_eq!(loaded.main_class.as_deref(), Some("demo/Main"));
    assert_eq!((loaded.errors, loaded.warnings), (vec![], vec![]));
}

#[test]
fn a_broken_class_costs_no_other() {
    let disk = Disk::new();
    let jar = archive(&[
        ("demo/Broken.class", &class("demo/Broken")[..20]),
        ("Huge.class", &vec![0; (32 << 20) + 1]),
        ("A.class", &class("A")),
    ]);
    disk.write("folder/Text.class", b"text");
    let loaded = load(&[disk.write("app.jar", &jar), disk.path("folder")], &[]).unwrap();
    assert_eq!(names(&loaded), ["A"]);
    assert_eq!(
        disk.complaints(&loaded),
        [
            "app.jar!/demo/Broken.class: the file ends inside the constant pool",
            "app.jar!/Huge.class: the class file is larger than 32 MiB",
            "folder/Text.class: the file does not start as a class file does",
        ]
    );
}

#[test]
fn an_unreadable_input_is_named_with_the_cause() {
    let disk = Disk::new();
    disk.write("jre/lib/modules", b"image");
    let jar = archive(&[("A.class", &class("A"))]);
    for (input, expected) in [
        (disk.path("absent.jar"), "absent.jar: there is no such file or folder"),
        (disk.write("empty.jar", b""), "empty.jar: it is empty"),
        (disk.write("A.java", b"class A {}"), "A.java: it is not a jar, a jmod or a class file"),
        (disk.write("cut.jar", &jar[..jar.len() / 2]), "cut.jar: the archive is damaged"),
        (
            disk.write("Cut.class", &class("A")[..9]),
            "Cut.class: the file ends inside the constant pool",
        ),
        (disk.path("jre"), "jre/lib/modules: it is not a runtime image"),
    ] {
        let error = disk.relative(&load(&[input], &[]).unwrap_err().to_string());
        assert!(error.starts_with(&format!("cannot read {expected}")), "{error}");
    }
}

#[test]
fn damage_anywhere_in_an_archive_never_changes_a_class() {
    let disk = Disk::new();
    let jar = archive(&[("B.class", &class("A"))]);
    for position in 0..jar.len() {
        let mut damaged = jar.clone();
        damaged[position] ^= 0x55;
        if let Ok(loaded) = load(&[disk.write("app.jar", &damaged)], &[]) {
            let is_reported = !loaded.errors.is_empty() || !loaded.warnings.is_empty();
            assert_eq!(
                names(&loaded),
                if is_reported { vec![] } else { vec!["A"] },
                "byte {position}"
            );
        }
    }
}

#[test]
fn the_classpath_comes_after_the_inputs() {
    let disk = Disk::new();
    let mut newer = class("C");
    newer[7] = 70;
    disk.write("lib/a.jar", &archive(&[("A.class", &class("A")), ("B.class", &class("B"))]));
    disk.write("lib/b.JAR", &archive(&[("C.class", &newer)]));
    disk.write("lib/notes.txt", b"not a jar");
    let text = std::env::join_paths([disk.path("lib/*"), disk.path("gone")]).unwrap();
    let loaded =
        load(&[disk.write("A.class", &class("A"))], &parse_classpath(text.to_str().unwrap()))
            .unwrap();
    let is_input: Vec<bool> =
        loaded.classes.class_ids().map(|id| loaded.classes.is_input(id)).collect();
    assert_eq!(is_input, [true, false, false]);
    assert_eq!(
        disk.complaints(&loaded),
        [
            "gone is on the classpath but does not exist",
            "A in lib/a.jar is ignored, as A.class defines it first",
            "lib/b.JAR has classes of version 70, which are read as if they had the newest known version, 69",
        ]
    );
}

#[cfg(unix)]
#[test]
fn links_in_a_circle_are_followed_once() {
    let disk = Disk::new();
    disk.write("folder/A.class", &class("A"));
    std::os::unix::fs::symlink(disk.path("folder"), disk.path("folder/again")).unwrap();
    let loaded = load(&[disk.path("folder")], &[]).unwrap();
    assert_eq!((names(&loaded), loaded.warnings.len()), (vec!["A"], 0));
}
