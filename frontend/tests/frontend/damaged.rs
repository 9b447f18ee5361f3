//! Damaged input ends in an error or in valid rules, and never in a panic.

use bytebound_frontend::rules::{MethodRules, validate};
use bytebound_frontend::{Class, Classes};

use crate::Random;
use crate::javac::{COMPILED, classes_without};
use crate::samples::checked_text;

pub fn mutate(bytes: &[u8], random: &mut Random) -> Vec<u8> {
    let mut bytes = bytes.to_vec();
    for _ in 0..=random.below(6) {
        let position = random.below(bytes.len());
        bytes[position] = match random.below(3) {
            0 => random.below(256) as u8,
            1 => bytes[position] ^ 1 << random.below(8),
            _ => bytes[random.below(bytes.len())],
        };
    }
    bytes
}

#[test]
fn every_truncation_of_a_class_is_an_error() {
    let bytes = &COMPILED["Samples"];
    assert!((0..bytes.len()).all(|length| Class::parse(bytes[..length].to_vec()).is_err()));
}

#[test]
fn mutated_classes_lift_or_are_refused() {
    let mut random = Random(2);
    let (mut lifted, mut refused) = (0, 0);
    for round in 0..3000 {
        let Ok(class) = Class::parse(mutate(&COMPILED["Samples"], &mut random)) else { continue };
        let mut classes = Classes::new(vec![class], Vec::new());
        classes.set_whole_program(round % 2 == 0);
        for id in classes.method_ids() {
            match classes.rules(id) {
                Ok(rules) => {
                    checked_text(rules);
                    lifted += 1;
                }
                Err(_) => refused += 1,
            }
        }
    }
    assert!(lifted > 5000 && refused > 500, "{lifted} lifted, {refused} refused");
}

#[test]
fn mutated_text_is_read_or_refused() {
    let classes = classes_without(&[]);
    let mut random = Random(3);
    let (mut valid, mut invalid, mut unread) = (0, 0, 0);
    for rules in classes.method_ids().filter_map(|id| classes.rules(id).ok()) {
        let text = rules.to_string();
        for _ in 0..500 {
            match String::from_utf8_lossy(&mutate(text.as_bytes(), &mut random))
                .parse::<MethodRules>()
            {
                Ok(rules) if validate(&rules).is_ok() => valid += 1,
                Ok(_) => invalid += 1,
                Err(_) => unread += 1,
            }
        }
    }
    assert!(valid > 0 && invalid > 0 && unread > 0, "{valid} {invalid} {unread}");
}

#[test]
fn mutated_annotations_are_read_or_refused() {
    let mut random = Random(4);
    let (mut read, mut refused) = (0, 0);
    for _ in 0..5000 {
        let Ok(class) = Class::parse(mutate(&COMPILED["Annotated"], &mut random)) else { continue };
        for annotations in class.methods.iter().map(|method| method.annotations(&class)) {
            *if annotations.is_ok() { &mut read } else { &mut refused } += 1;
        }
    }
    assert!(read > 1000 && refused > 100, "{read} read, {refused} refused");
}
