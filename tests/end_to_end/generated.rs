//! Which methods the report marks as generated.

use serde_json::Value;

use crate::support::{bytebound, compile_source};

#[test]
fn generated_methods_are_marked() {
    let source = "
        enum Colour { RED; Colour next() { return this; } }
        record Pair(int left, int right) {
            public int right() { return right; }
            public String toString() { return ((Runnable) () -> {}).toString(); }
        }
        @interface Generated {}
        class Bean { @Generated int made() { return 0; } }";
    let classes = compile_source("Bean", source);
    let report = bytebound("check --format json", classes.path()).stdout;
    let report: Value = serde_json::from_str(&report).unwrap();
    let marked = report["methods"].as_array().unwrap().iter().filter(|m| m["generated"] == true);
    let mut names: Vec<_> = marked.flat_map(|m| m["id"].as_str()?.split('(').next()).collect();
    names.sort();
    let expected = "Bean.made Colour.$values Colour.valueOf Colour.values Pair.equals \
        Pair.hashCode Pair.lambda$toString$0 Pair.left";
    assert_eq!(names.join(" "), expected);
}
