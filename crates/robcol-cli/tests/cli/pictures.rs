//! Names stay text in every picture and page.

use crate::Folder;

const ODD: &str = r#"{"name": "</title><script>document.title='run'</script>", "colors": 2,
"vertices": ["=1+1", "<script>document.title='run'</script>", "a\"b\\", "x: y", "&lt;é\u001b[2J"],
"edges": [["=1+1", "x: y"]], "default_penalty": 0.5}"#;

fn solved() -> Folder {
    let folder = Folder::new();
    folder.write("odd.json", ODD);
    let summary = folder.expect("robcol solve odd.json -o r.html -o r.svg -o r.dot -o r.csv; robcol sweep odd.json -k 1..3 -o sweep.svg", 0, "optimal");
    assert!(!summary.contains('\x1b'));
    folder
}

#[test]
fn markup_in_names_is_escaped() {
    let folder = solved();
    for file in ["r.html", "r.svg", "sweep.svg"] {
        let text = folder.read(file);
        assert!(
            !text.contains("<script") && text.contains("&lt;script&gt;"),
            "{file}"
        );
    }
    folder.expect("robcol verify odd.json r.csv", 0, "rigidity 2");
}

#[test]
#[ignore = "needs the programs that .ci/run installs"]
fn graphviz_draws_the_names_as_they_are() {
    let drawn = solved().expect("dot -Tsvg r.dot", 0, ">a&quot;b\\</text>");
    assert!(drawn.contains(">x: y</text>") && drawn.contains("&amp;lt;é"));
}

#[test]
#[ignore = "needs the programs that .ci/run installs"]
fn the_page_shows_every_section_in_a_browser_and_runs_no_script() {
    let browser = "sandbox=; [ \"$(id -u)\" != 0 ] || sandbox=--no-sandbox
        chromium --headless $sandbox --disable-gpu --disable-quic --no-first-run --disable-background-networking \
        --disable-component-update --disable-sync --user-data-dir=profile --dump-dom \"file://$PWD/r.html\"";
    let page = solved().expect(browser, 0, ": robust coloring</title>");
    assert!(
        ["Classes", "Riskiest pairs", "Bounds over time"]
            .iter()
            .all(|title| page.contains(&format!("<h2>{title}</h2>")))
    );
    assert_eq!(
        (
            page.matches("<svg").count(),
            page.matches("<script").count()
        ),
        (2, 0)
    );
}

#[test]
fn characters_that_xml_cannot_hold_are_in_no_picture() {
    let folder = Folder::new();
    folder.write(
        "i.json",
        r#"{"name": "a\uffffb", "vertices": ["x\ufffe", "y"], "colors": 2}"#,
    );
    folder.expect(
        "robcol sweep i.json -k 1..2 -o s.svg; robcol solve i.json -o r.svg",
        0,
        "",
    );
    for file in ["s.svg", "r.svg"] {
        assert!(
            !folder.read(file).contains(['\u{fffe}', '\u{ffff}']),
            "{file}"
        );
    }
}

#[test]
fn pictures_show_six_digits_and_the_json_all() {
    let folder = Folder::new();
    let instance = r#"{"vertices": 2, "colors": 1, "penalties": [[1, 2, 0.123456789012]]}"#;
    folder.write("i.json", instance);
    folder.expect(
        "robcol solve i.json -o r.svg -o r.html -o r.dot --json",
        0,
        "0.123456789012",
    );
    for file in ["r.svg", "r.html", "r.dot"] {
        let text = folder.read(file);
        assert!(
            text.contains("0.123457") && !text.contains("0.1234567"),
            "{file}"
        );
    }
}
