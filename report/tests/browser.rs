//! The HTML report in headless Chromium, driven by `browser.js`.
#![cfg(unix)]

use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::process::Command;

use bytebound_report::{ExtendedReport, Report, Sources, html};
use serde_json::{Value, from_value, json};

/// With the methods that are named below, there are 50,010.
const PLAIN_METHODS: usize = 50_000;
const PACKAGES: usize = 250;
const MARKUP: &str = "</script><img src=x><!--/*part*/";
const SOURCE: &str = "  while (i<n) {}\n  has(i);\n  list.contains(i);";

fn at(line: u32) -> Value {
    json!({ "file": "p/A.java", "line": line })
}

fn bounded(id: &str, expr: &str, class: &str) -> Value {
    json!({ "id": id, "verdict": "terminates", "bound": { "expr": expr, "class": class } })
}

fn loop_over(size: &str) -> Value {
    json!({ "kind": "loop", "source": at(1), "size": size, "role": "outermost" })
}

/// One in ten has a loop, and one in ten is generated.
fn plain(i: usize) -> Value {
    let id = format!("com.acme.part{}.A.plain{i}(Ljava/util/List;I)V", i % PACKAGES);
    let mut method = bounded(&id, "4", "O(1)");
    if i.is_multiple_of(10) {
        method = bounded(&id, &format!("{i} + 9*len(items)"), "O(n)");
        method["breakdown"] =
            json!([{ "order": "O(len(items))", "steps": [loop_over("len(items)")] }]);
    }
    method["source"] = json!({ "file": format!("com/acme/A{}.java", i / 10), "line": i });
    method["generated"] = json!(i % 10 == 1);
    method
}

/// Its two terms share their loop.
fn square() -> Value {
    let expr = "2*nat(n - 90)^2 + 6/2*cost(\"p.B.f\") - log2(8)";
    let mut method = bounded("p.A.square()V", expr, "O(n^2)");
    method["source"] = at(1);
    method["loops"] = json!([{ "line": 1, "depth": 1, "ranking": "n - i" }]);
    let call = |line, id: &str| json!({ "kind": "call", "source": at(line), "callee": id });
    let mut scan = call(3, "java.util.List.contains(Ljava/lang/Object;)Z");
    (scan["size"], scan["role"]) = (json!("len(list)"), json!("multiplies"));
    let steps = [loop_over("n"), call(2, "p.A.has(I)Z"), scan];
    method["breakdown"] = json!([{ "order": "O(n^2)", "steps": steps, "advice": "use a set" }]);
    let steps = [loop_over("n"), call(2, "p.Repository.find(I)V")];
    method["repeated_calls"] = json!([{ "order": "O(n)", "steps": steps }]);
    method
}

fn report() -> ExtendedReport {
    let mut methods: Vec<Value> = (0..PLAIN_METHODS).map(plain).collect();
    methods.extend([square(), bounded("p.A.has(I)Z", "len(list)", "O(n)")]);
    let mut lambda = bounded("p.A.lambda$f$0(I)V", "nat(n)^3", "O(n^3)");
    lambda["generated"] = json!(true);
    methods.push(lambda);

    let hang = |id: &str| json!({ "id": id, "verdict": "diverges", "witness": { "args": [], "call": MARKUP } });
    let mut server = hang("p.A.serve()V");
    server["accepted"] = json!({ "by": "annotation", "reason": "it is a server" });
    methods.extend([server, hang(&format!("A.{MARKUP}()V"))]);

    let unknown = |name: &str, holder: &str| {
        let cause = json!({ "method": holder, "source": at(9), "text": "no ranking" });
        json!({ "id": format!("p.A.{name}()V"), "verdict": "unknown", "cause": cause })
    };
    let mut alone = unknown("alone", "p.A.alone()V");
    alone["partial"] = json!({ "expr": "nat(n)*log2(n)*cost(\"p.B.f\")", "class": "O(n log n)" });
    methods.push(alone);
    methods.extend(["a", "b", "c", "d"].map(|name| unknown(name, "q.Table.probe()V")));

    let details: Vec<_> = methods.iter().map(|one| from_value(one.clone()).unwrap()).collect();
    let report =
        json!({ "schema": 1, "ints": "jvm", "metric": "instructions", "methods": methods });
    let mut extended = ExtendedReport::from(from_value::<Report>(report).unwrap());
    extended.set_details(details);
    extended
}

/// What `browser.js` writes into the page.
fn browse(mut page: Vec<u8>) -> Value {
    page.extend(format!("<script>{}</script>", include_str!("browser.js")).bytes());
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR"));
    let file = folder.join("report.html");
    fs::write(&file, page).unwrap();

    let mut chromium = Command::new("chromium");
    chromium.args(["--headless", "--host-resolver-rules=MAP * ~NOTFOUND"]);
    chromium.args(["--disable-background-networking", "--disable-component-update"]);
    // Its sandbox does not start as root, which CI often is.
    if fs::metadata(&file).unwrap().uid() == 0 {
        chromium.arg("--no-sandbox");
    }
    chromium.arg(format!("--user-data-dir={}", folder.join("chromium").display()));
    let output = chromium.arg("--dump-dom").arg(file).output().unwrap();
    let dom = String::from_utf8_lossy(&output.stdout);
    let seen = dom.split_once("<output>").and_then(|(_, rest)| rest.split_once("</output>"));
    let (seen, _) = seen.unwrap_or_else(|| panic!("{}", String::from_utf8_lossy(&output.stderr)));
    serde_json::from_str(&seen.replace("&lt;", "<").replace("&gt;", ">")).unwrap()
}

#[test]
#[ignore = "needs chromium on PATH; .ci/run runs it"]
fn a_large_page_opens_on_what_matters_and_can_be_followed() {
    let (report, mut page) = (report(), Vec::new());
    let mut sources = Sources::gather(&report.report, |_| Some(SOURCE.to_owned()));
    sources.add_steps(&report, |_| None);
    html::write(&report, MARKUP, &sources, &mut page).unwrap();
    let bytes = page.len();
    let result = browse(page);
    println!("{bytes} bytes, {} elements, ms: {}", result["elements"], result["milliseconds"]);

    // Unlike a time, these do not depend on how busy the machine is.
    assert!(bytes < 250 * PLAIN_METHODS && result["elements"].as_u64().unwrap() < 2_000);
    let expected = json!({
        "contents": ["Findings 3", "Dearest 5,003", "Unproved 2", "Packages 227"],
        "findings": ["hang", "repeated call", "hang"],
        "accepted": ["accepted"],
        "dearest": ["A.square", "A.alone", "A.plain0"],
        "marks": ["open", "open", "partial"],
        "tree": ["loop", "A.has", "List.contains", "Repository.find"],
        "sizes": ["× n", "× len(list)"],
        "deepest": ["list.contains(i);", "Instead: use a set"],
        "unproved": ["Table.probe A.java:9no ranking4 methods", "A.alone A.java:9no ranking1 method"],
        "followed": ["A.has"],
        "facts": ["line 1 is ranked by n - i", "   1  while (i<n) {}\n", "200"],
        "hang": format!("hangs on {MARKUP}"),
        "images": 0,
        "affected": ["It also affects 3 methods"],
        "packages": [100, 200],
        "focused": "search",
        "counts": [
            "45,009 of 50,010 methods",
            "50,010 of 50,010 methods",
            "2 of 50,010 methods",
            "11 of 50,010 methods",
        ],
        "found": ["Findings 0", "Dearest 1", "Unproved 0", "Packages 10"],
    });
    for (key, value) in expected.as_object().unwrap() {
        assert_eq!(&result["seen"][key], value, "{key}");
    }
}
