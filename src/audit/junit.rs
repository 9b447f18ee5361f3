//! JUnit 5 tests that fail until the faults are fixed.

use std::collections::BTreeSet;

use bytebound_report::names;

use crate::report::{Audit, Finding};

/// The name and the source of the class that runs a reproducer under limits.
pub(super) const SYMPTOM: (&str, &str) = ("Symptom.java", include_str!("Symptom.java"));

/// The name and the source of each file of tests for the findings that are not accepted. The
/// classes are in the unnamed package, from which all public classes can be seen.
pub fn junit_tests(audit: &Audit) -> Vec<(String, String)> {
    let mut taken = BTreeSet::new();
    let open = audit.findings.iter().filter(|finding| finding.accepted.is_none());
    let test = |finding: &Finding| {
        let stem = stem(finding);
        let numbered = (2..).map(|number| format!("{stem}{number}Test"));
        // Some file systems do not tell cases apart.
        let mut names = std::iter::once(format!("{stem}Test")).chain(numbered);
        let name = names.find(|name| taken.insert(name.to_lowercase())).unwrap_or_default();
        (format!("{name}.java"), source(&name, finding))
    };
    let mut files: Vec<_> = open.map(test).collect();
    if !files.is_empty() {
        files.push((SYMPTOM.0.to_owned(), SYMPTOM.1.to_owned()));
    }
    files
}

/// `JsonListDeepRecursion` for a deep recursion in `demo.Json.list()I`.
fn stem(finding: &Finding) -> String {
    let (class, name, _) = names::split(&finding.method);
    let text = format!("{} {name} {}", class.rsplit('.').next().unwrap_or(class), finding.kind);
    let words = text.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    let stem: String = words.map(|word| word[..1].to_uppercase() + &word[1..]).collect();
    stem.trim_start_matches(|c: char| c.is_ascii_digit()).to_owned()
}

fn source(name: &str, finding: &Finding) -> String {
    let nested = finding.reproducer.replacen("public class", "static class", 1);
    let indent = |line: &str| if line.is_empty() { "\n".to_owned() } else { format!("  {line}\n") };
    let (nested, kind) = (nested.lines().map(indent).collect::<String>(), finding.kind);
    format!(
        "import static org.junit.jupiter.api.Assertions.assertNull;

import org.junit.jupiter.api.Test;

class {name} {{
  @Test
  void isFixed() throws InterruptedException {{
    assertNull(Symptom.of(\"{kind}\", Reproducer::run));
  }}

{nested}}}
"
    )
}
