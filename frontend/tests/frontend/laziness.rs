//! What is answered from the index, with no class parsed.

use std::collections::BTreeSet;

use bytebound_frontend::Sort;
use bytebound_frontend::rules::Effect;

use crate::javac::classes_without;

#[test]
fn the_hierarchy_and_the_references_need_no_class_parsed() {
    let classes = classes_without(&[]);
    let all = classes.subclasses("java/lang/Object");
    assert_eq!(all.len(), classes.class_ids().len());
    let calls = classes.references(classes.class_ids(), Sort::Method);
    let wanted = BTreeSet::from_iter(calls.filter(|call| call.class == "java/lang/Object"));
    let users = classes.referrers(Sort::Method, &wanted);
    assert!(!users.is_empty() && classes.missing_packages().is_empty());
    assert_eq!(classes.parsed_count(), 0);

    assert_eq!(classes.class(users[0]).name, *classes.name(users[0]));
    assert_eq!(classes.parsed_count(), 1);
}

#[test]
fn the_index_lists_every_call_that_leaves_a_class() {
    let (classes, mut count) = (classes_without(&[]), 0);
    for id in classes.method_ids() {
        let owner = classes.owner(id);
        let listed = classes.references_of(owner, Sort::Method).filter_map(|own| own.method());
        let listed = BTreeSet::from_iter(listed);
        let rules = classes.rules(id).into_iter().flat_map(|rules| &rules.procedures);
        for statement in rules.flat_map(|own| &own.rules).flat_map(|rule| &rule.body) {
            let Effect::Invoke { method, .. } = &statement.effect else { continue };
            let is_own = classes.class(owner).methods.iter().any(|own| own.reference == *method);
            assert_ne!(listed.contains(method), is_own, "{method}");
            count += 1;
        }
    }
    assert!(count > 0);
}
