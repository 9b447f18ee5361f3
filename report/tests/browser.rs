//! The HTML report in headless Chromium, driven by `browser.js`.

use std::fs;
use std::path::Path;
use std::process::Command;

use bytebound_report::{Report, Sources, html};
use serde_json::{Value, from_value, json};

/// About as many as guava has.
const METHODS: usize = 15_000;
const MARKUP: &str = "</script><img src=x><!--";

fn report() -> Report {
    let method = |id: &str, expr: &str, class: &str| json!({ "id": id, "verdict": "terminates", "bound": { "expr": expr, "class": class } });
    let mut methods: Vec<Value> =
        (0..METHODS).map(|i| method(&format!("p.A.plain{i}()V"), "4", "O(1)")).collect();
    let mut square =
        method("p.A.square()V", "2*nat(n - 90)^2 + 6/2*cost(\"p.B.f\") - log2(8)", "O(n^2)");
    square["source"] = json!({ "file": "p/A.java", "line": 1 });
    square["loops"] = json!([{ "line": 1, "depth": 1, "ranking": "n - i" }]);
    methods.push(square);
    let witness = json!({ "args": [], "call": MARKUP });
    methods
        .push(json!({ "id": format!("A.{MARKUP}()V"), "verdict": "diverges", "witness": witness }));
    from_value(json!({ "schema": 1, "ints": "jvm", "metric": "instructions", "methods": methods }))
        .unwrap()
}

#[test]
#[ignore = "needs chromium on PATH; .ci/run runs it"]
fn the_page_sorts_filters_and_opens_methods() {
    let (report, mut page) = (report(), Vec::new());
    let sources = Sources::gather(&report, |_| Some("  while (i<n) {}".to_owned()));
    html::write(&report.into(), MARKUP, &sources, &mut page).unwrap();
    page.extend(format!("<script>{}</script>", include_str!("browser.js")).bytes());
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR"));
    fs::write(folder.join("report.html"), page).unwrap();

    let mut chromium = Command::new("chromium");
    // Its sandbox does not start as root, which CI often is, and the page is our own.
    chromium.args(["--headless", "--no-sandbox", "--host-resolver-rules=MAP * ~NOTFOUND"]);
    chromium.arg(format!("--user-data-dir={}", folder.join("chromium").display()));
    let output = chromium.arg("--dump-dom").arg(folder.join("report.html")).output().unwrap();
    let dom = String::from_utf8_lossy(&output.stdout);
    let seen = dom.split_once("<output>").and_then(|(_, rest)| rest.split_once("</output>"));
    let (seen, _) = seen.unwrap_or_else(|| panic!("{}", String::from_utf8_lossy(&output.stderr)));
    let seen: Value =
        serde_json::from_str(&seen.replace("&lt;", "<").replace("&gt;", ">")).unwrap();
    let expected = json!({
        "dearest": "A.square",
        "rows": [100, 200],
        "detail": ["line 1 is ranked by n - i", "   1  while (i<n) {}\n", "200"],
        "mostPressing": format!("A.{MARKUP}"),
        "images": 0,
        "filtered": "1 of 15002 methods",
        "focused": "search",
        "found": "11 of 15002 methods",
    });
    assert_eq!(seen, expected);
}
