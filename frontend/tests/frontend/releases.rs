//! Which copy of a class counts in a multi-release jar, held against the installed JVM's own choice.

use std::process::Command;

use bytebound_frontend::{Jdk, load};

use crate::assembler::{Assembler, RETURN};
use crate::loading::{Disk, archive};

/// The two copies of the class `A` are told apart by their superclasses.
const BASE: &str = "java/lang/Object";
const OTHER: &str = "java/lang/Exception";

const PICK: &str = r#"
class Pick {
  public static void main(String[] jars) throws Exception {
    for (String jar : jars) {
      java.net.URL[] path = { new java.io.File(jar).toURI().toURL() };
      Class<?> loaded = new java.net.URLClassLoader(path, null).loadClass("A");
      System.out.println(loaded.getSuperclass().getName().replace('.', '/'));
    }
  }
}"#;

#[test]
fn the_class_that_is_read_is_the_one_that_java_loads() {
    let jdk = Jdk::locate().expect("the tests need a JDK");
    let at = |release: u32| format!("META-INF/versions/{release}/A.class");
    let (release, nine) = (jdk.release().unwrap(), at(9));
    let (own, next, on) = (at(release), at(release + 1), "Multi-Release: true\n");
    let cases = [
        (on, &*nine, OTHER),
        (on, &own, OTHER),
        (on, &next, BASE),
        (on, "META-INF/versions/8/A.class", OTHER),
        (on, "META-INF/versions/7/A.class", BASE),
        (on, "META-INF/versions/011/A.class", BASE),
        (on, "META-INF/versions/+11/A.class", BASE),
        (on, "META-INF/Versions/11/A.class", BASE),
        (on, "meta-inf/versions/11/A.class", BASE),
        (on, "META-INF/versions/11/A.CLASS", BASE),
        (on, "A.CLASS", BASE),
        ("", "A.Class", BASE),
        ("multi-release: TRUE\r", &nine, OTHER),
        ("Name-Of: x\rMulti-Release: true\r\n", &nine, OTHER),
        ("Multi-Release: true \n", &nine, BASE),
        ("Multi-Release:  true\n", &nine, BASE),
        ("Multi-Release: true", &nine, BASE),
        ("Multi-Release: tr\n ue\n", &nine, BASE),
        ("Multi-Release: true\n x\n", &nine, BASE),
        ("Multi-Release: true\nMulti-Release: false\n", &nine, BASE),
        ("Multi-Release: false\nMulti-Release: true\n", &nine, OTHER),
        ("Name-Of: x\n\nName: A.class\nMulti-Release: true\n", &nine, BASE),
    ];
    let (disk, mut jars) = (Disk::new(), Vec::new());
    let copy = |superclass| Assembler::new("()V").ops(&[RETURN]).class("A", superclass);
    for (number, (manifest, path, expected)) in cases.into_iter().enumerate() {
        let entries = [
            ("META-INF/MANIFEST.MF", manifest.as_bytes()),
            (path, &copy(OTHER)),
            ("A.class", &copy(BASE)),
        ];
        jars.push(disk.write(&format!("{number}.jar"), &archive(&entries)));
        let classes = load(&jars[number..], &[]).unwrap().classes;
        let read = classes.class(classes.find("A").unwrap()).superclass.as_deref();
        assert_eq!(read, Some(expected), "{path} under {manifest:?}");
    }
    let mut java = Command::new(jdk.home().join("bin/java"));
    let output = java.arg(disk.write("Pick.java", PICK.as_bytes())).args(&jars).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let loaded = String::from_utf8(output.stdout).unwrap();
    assert_eq!(loaded.lines().collect::<Vec<_>>(), cases.map(|(.., expected)| expected));
}

#[test]
fn a_jdk_states_its_release_or_has_none() {
    let disk = Disk::new();
    disk.write("lib/modules", b"");
    let jdk = Jdk::at(&disk.path("")).unwrap();
    assert_eq!(jdk.release(), None);
    for (version, release) in [("\"17.0.2\"", Some(17)), ("\"26-ea\"", Some(26)), ("", None)] {
        disk.write(
            "release",
            format!("JAVA_VERSION_DATE=\"1\"\nJAVA_VERSION={version}\n").as_bytes(),
        );
        assert_eq!(jdk.release(), release);
    }
}
