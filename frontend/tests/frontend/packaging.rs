//! The ways in which build tools pack classes, and the limits on them.

use std::io::{Cursor, Write};

use bytebound_frontend::{Loaded, load};
use zip::write::SimpleFileOptions;

use crate::Random;
use crate::assembler::{Assembler, RETURN};
use crate::damaged::mutate;
use crate::loading::{Disk, archive, class, names};

const MANIFEST: &str = "META-INF/MANIFEST.MF";

fn jar(name: &str) -> Vec<u8> {
    archive(&[(&format!("{name}.class"), &class(name))])
}

fn extending(name: &str, superclass: &str) -> Vec<u8> {
    Assembler::new("()V").ops(&[RETURN]).class(name, superclass)
}

/// What `bytes` load to, and the complaints.
fn open(bytes: &[u8]) -> Result<(Loaded, Vec<String>), String> {
    let disk = Disk::new();
    let loaded = load(&[disk.write("app", bytes)], &[]).map_err(|error| error.cause)?;
    let complaints = disk.complaints(&loaded);
    Ok((loaded, complaints))
}

fn open_cleanly(bytes: &[u8]) -> Loaded {
    let (loaded, complaints) = open(bytes).unwrap();
    assert_eq!(complaints, [""; 0]);
    loaded
}

/// The inputs, and then the classpath.
fn owners(loaded: &Loaded) -> String {
    let is_input = |name: &&str| loaded.classes.is_input(loaded.classes.find(name).unwrap());
    let (inputs, others): (Vec<_>, Vec<_>) = names(loaded).into_iter().partition(is_input);
    format!("{} | {}", inputs.join(" "), others.join(" "))
}

fn superclass<'a>(Loaded { classes, .. }: &'a Loaded, name: &str) -> &'a str {
    classes.class(classes.find(name).unwrap()).superclass.as_ref().unwrap()
}

fn positions(bytes: &[u8], part: &[u8]) -> Vec<usize> {
    (0..bytes.len()).filter(|&at| bytes[at..].starts_with(part)).collect()
}

/// Its libraries are stored, so that their own directories show in its bytes.
fn boot_jar() -> Vec<u8> {
    archive(&[
        (MANIFEST, b"Main-Class: Launcher\nStart-Class: demo.App\n"),
        ("Launcher.class", &class("Launcher")),
        ("BOOT-INF/classes/demo/App.class", &class("demo/App")),
        ("BOOT-INF/lib/one.jar", &jar("One")),
        ("BOOT-INF/lib/two.jar", &jar("Two")),
    ])
}

fn with_script(length: usize, jar: &[u8]) -> Vec<u8> {
    [b"#!/bin/sh\n", &b"#".repeat(length)[..], jar].concat()
}

#[test]
fn spring_boot_is_read_behind_a_script_of_any_length() {
    let jar = boot_jar();
    for length in (0..1000).step_by(37) {
        let loaded = open_cleanly(&with_script(length, &jar));
        assert_eq!(owners(&loaded), "demo/App | Launcher One Two");
        assert_eq!(loaded.main_class.as_deref(), Some("demo/App"));
    }
}

#[test]
fn a_cut_archive_is_not_taken_for_a_jar_inside_it() {
    let jar = boot_jar();
    for length in (4..jar.len()).step_by(3) {
        let cause = open(&jar[..length]).unwrap_err();
        assert!(cause.starts_with("the archive is damaged"), "{length}: {cause}");
    }
}

#[test]
fn a_war_is_the_same_packed_and_unpacked() {
    let entries: [(&str, &[u8]); 3] = [
        (
            "WEB-INF/lib/a.JAR",
            &archive(&[("A.class", &extending("A", "Old")), ("L.class", &class("L"))]),
        ),
        ("WEB-INF/classes/A.class", &extending("A", "Own")),
        ("index.html", b"text"),
    ];
    let disk = Disk::new();
    entries.iter().for_each(|(name, bytes)| _ = disk.write(&format!("site/{name}"), bytes));
    for input in [disk.write("site.war", &archive(&entries)), disk.path("site")] {
        let loaded = load(&[input], &[]).unwrap();
        assert_eq!((owners(&loaded).as_str(), superclass(&loaded, "A")), ("A | L", "Own"));
        assert!(matches!(&loaded.warnings[..], [only] if only.contains("lib/a.JAR is ignored")));
    }
}

#[test]
fn archives_with_no_classes_beside_them_are_inputs() {
    let war =
        archive(&[("WEB-INF/classes/W.class", &class("W")), ("WEB-INF/lib/l.jar", &jar("L"))]);
    let ear = archive(&[("web.war", &war), ("beans.jar", &jar("E"))]);
    assert_eq!(owners(&open_cleanly(&ear)), "E W | L");

    let disk = Disk::new();
    disk.write("out/a.jar", &jar("A"));
    assert_eq!(owners(&load(&[disk.path("out")], &[]).unwrap()), "A | ");
    disk.write("out/C.class", &class("C"));
    let loaded = load(&[disk.path("out")], &[]).unwrap();
    assert_eq!(owners(&loaded), "C | ");
    assert!(disk.complaints(&loaded)[0].starts_with("out/a.jar is skipped"));
}

#[test]
fn a_multi_release_jar_gives_each_class_once() {
    let with = |manifest: &[u8]| {
        open_cleanly(&archive(&[
            ("META-INF/versions/11/A.class", &extending("A", "Eleven")),
            ("META-INF/versions/9/A.class", &extending("A", "Nine")),
            ("META-INF/versions/9/New.class", &class("New")),
            ("META-INF/versions/9/module-info.class", b"junk"),
            ("META-INF/versions/x/A.class", b"junk"),
            ("A.class", &extending("A", "Base")),
            ("meta-inf/manifest.mf", manifest),
        ]))
    };
    let (multi, plain) = (with(b"multi-release: TRUE\r\n"), with(b"Multi-Release: false\r\n"));
    assert_eq!((names(&multi), superclass(&multi, "A")), (vec!["A", "New"], "Eleven"));
    assert_eq!((names(&plain), superclass(&plain, "A")), (vec!["A"], "Base"));
}

#[test]
fn any_name_will_do_but_those_that_macos_adds() {
    let mut jar = archive(&[
        (MANIFEST, b"Multi-Release: true\n"),
        ("A.CLASS", &class("A")),
        ("пакет/類.class", &class("пакет/類")),
        ("latin1.class", &class("C")),
        ("latin2.class", &class("D")),
        ("dos\\._E.class", b"junk"),
        ("__MACOSX/A.class", b"junk"),
        ("lib/._a.jar", b"junk"),
    ]);
    positions(&jar, b"latin").into_iter().for_each(|at| jar[at + 5] |= 0xc0);
    assert_eq!(names(&open_cleanly(&jar)), ["A", "C", "D", "пакет/類"]);
}

#[test]
fn the_copy_that_a_jvm_would_load_counts() {
    let stray =
        archive(&[("old/A.class", &extending("A", "Old")), ("A.class", &extending("A", "New"))]);
    let (loaded, complaints) = open(&stray).unwrap();
    assert_eq!(superclass(&loaded, "A"), "New");
    assert_eq!(complaints, ["A is in app twice, and one copy is ignored"]);

    let mut twice =
        archive(&[("Z.class", &extending("A", "Old")), ("A.class", &extending("A", "New"))]);
    positions(&twice, b"Z.class").into_iter().for_each(|at| twice[at] = b'A');
    assert_eq!(superclass(&open(&twice).unwrap().0, "A"), "New");
}

#[test]
fn zip64_is_read_also_behind_a_script() {
    let mut writer = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let options = SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
    (0..1 << 16).for_each(|number| writer.start_file(number.to_string(), options).unwrap());
    writer.start_file("A.class", options.large_file(true)).unwrap();
    writer.write_all(&class("A")).unwrap();
    let jar = writer.finish().unwrap().into_inner();
    for bytes in [with_script(99, &jar), jar] {
        assert_eq!(names(&open_cleanly(&bytes)), ["A"]);
    }
}

#[test]
fn a_broken_or_deep_inner_archive_costs_no_other() {
    let deep = (0..4).fold(jar("Deep"), |inner, _| archive(&[("n.jar", &inner)]));
    let outer = archive(&[("bad.jar", b"junk"), ("n.jar", &deep), ("a.jar", &jar("A"))]);
    let (loaded, complaints) = open(&outer).unwrap();
    assert_eq!(names(&loaded), ["A"]);
    assert_eq!(
        complaints,
        [
            "app!/bad.jar: it is not a jar, a jmod or a class file",
            "app!/n.jar!/n.jar!/n.jar!/n.jar!/n.jar: it is inside more than 4 archives",
        ]
    );
    assert_eq!(names(&open_cleanly(&deep)), ["Deep"]);
}

/// Three classes, for each of which the directory states `value` at `field`.
fn stating(field: usize, value: u32) -> Vec<u8> {
    let mut jar = archive(&["A.class", "C.class", "D.class"].map(|name| (name, &b"junk"[..])));
    for at in positions(&jar, b"PK\x01\x02") {
        jar[at + field..][..4].copy_from_slice(&value.to_le_bytes());
    }
    jar
}

#[test]
fn bombs_are_refused_before_they_are_unpacked() {
    let (compressed_size, size) = (20, 24);
    let too_large = "it expands beyond 64 MiB, the limit for a file of this size";
    assert_eq!(open(&stating(size, 30 << 20)).unwrap_err(), too_large);
    assert_eq!(
        open(&stating(compressed_size, 200)).unwrap_err(),
        "the entries of the archive overlap"
    );
    assert!(open(&stating(size, 2)).unwrap().1[0].ends_with("longer than its stated size"));

    let large = stating(size, 15 << 20);
    let (_, complaints) = open(&archive(&[("a.jar", &large), ("b.jar", &large)])).unwrap();
    assert_eq!(complaints.last().unwrap(), &format!("app!/b.jar: {too_large}"));
}

#[test]
fn mutated_archives_yield_no_other_classes() {
    let (jar, mut random, mut read) = (with_script(5, &boot_jar()), Random(6), 0);
    let known = ["Launcher", "One", "Two", "demo/App"];
    for _ in 0..1500 {
        let Ok((loaded, _)) = open(&mutate(&jar, &mut random)) else { continue };
        assert!(names(&loaded).iter().all(|name| known.contains(name)));
        read += 1;
    }
    assert!((100..1490).contains(&read), "{read}");
}

#[test]
fn a_manifest_may_break_its_lines_anywhere() {
    let (mut random, disk) = (Random(7), Disk::new());
    for _ in 0..200 {
        let end = ["\n", "\r\n", "\r"][random.below(3)].as_bytes();
        let mut manifest = [b"Manifest-Version: 1.0", end].concat();
        for &byte in "Main-Class: démo.類".as_bytes() {
            manifest.push(byte);
            if random.below(4) == 0 {
                manifest.extend([end, b" "].concat());
            }
        }
        manifest.extend([end, end, b"Start-Class: Other"].concat());
        let main_class = |manifest: &[u8]| {
            disk.write(&format!("app/{MANIFEST}"), manifest);
            load(&[disk.path("app")], &[]).unwrap().main_class
        };
        assert_eq!(main_class(&manifest).as_deref(), Some("démo/類"));
        assert_ne!(main_class(&mutate(&manifest, &mut random)).as_deref(), Some(""));
    }
}
