//! The front end on the installed JDK's own classes.

use std::path::PathBuf;
use std::process::Command;
use std::sync::LazyLock;

use bytebound_frontend::rules::{MethodRules, validate};
use bytebound_frontend::{Classes, load};
use rayon::prelude::*;

/// Names another input to run these tests on, such as the extracted image of a newer JDK.
const OVERRIDE: &str = "BYTEBOUND_JDK_CLASSES";

fn java_base() -> PathBuf {
    let output =
        Command::new("java").args(["-XshowSettings:properties", "-version"]).output().unwrap();
    let settings = String::from_utf8(output.stderr).unwrap();
    let home = settings.lines().find_map(|line| line.trim().strip_prefix("java.home = ")).unwrap();
    PathBuf::from(home).join("jmods/java.base.jmod")
}

static JDK: LazyLock<Classes> = LazyLock::new(|| {
    let loaded =
        load(&[std::env::var_os(OVERRIDE).map_or_else(java_base, PathBuf::from)], &[]).unwrap();
    assert_eq!(loaded.errors, []);
    assert!(loaded.classes.method_count() > 50_000);
    loaded.classes
});

#[test]
fn every_method_lifts_to_valid_rules() {
    let methods: Vec<_> = JDK.method_ids().filter(|&id| JDK.method(id).has_code()).collect();
    methods.par_iter().for_each(|&id| {
        let rules = JDK.rules(id).unwrap();
        validate(rules).unwrap();
        if id.index() % 8 == 0 {
            let text = rules.to_string();
            assert_eq!(text.parse::<MethodRules>().as_ref(), Ok(rules), "{text}");
        }
    });
}

#[test]
fn what_is_known_without_the_jdk_is_true_of_it() {
    let rows =
        include_str!("../../src/classes/platform.txt").lines().filter(|row| !row.starts_with('#'));
    let names: Vec<String> = rows
        .map(|row| row.split(' ').nth(1).unwrap())
        .map(|name| if name.contains('/') { name.to_owned() } else { format!("java/lang/{name}") })
        .collect();
    let empty = Classes::default();
    for sub in &names {
        assert!(JDK.find(sub).is_some(), "{sub}");
        let class = JDK.class(JDK.find(sub).unwrap());
        for sup in names
            .iter()
            .map(String::as_str)
            .chain(class.interfaces.iter().chain(&class.superclass).map(|n| &**n))
        {
            assert_eq!(empty.is_subtype(sub, sup), JDK.is_subtype(sub, sup), "{sub} <: {sup}");
        }
    }
}
