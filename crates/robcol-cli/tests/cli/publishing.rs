//! The files that `robcol timetable` writes.

use crate::Folder;

const ODD: &str = "student,exam,title\n=1+1,=SUM(A1),<script>alert(1)</script>\n=1+1,\"a;b,c\",\"two\nlines\"\n\
    s2,=SUM(A1),<script>alert(1)</script>\ns2,007,éééééééééééééééééééééééééééééééééééééééééééééééééé\n";

fn published() -> Folder {
    let folder = Folder::new();
    folder.write("odd.csv", ODD);
    folder.write(
        "slots.csv",
        "Slot,Date,Start\n@am,2031-06-02,09:00\n<b>,2031-06-02,10:30\n",
    );
    let all = "-o t.xlsx -o t.csv -o t.ics -o t.html -o t.json";
    folder.expect(
        &format!("robcol timetable odd.csv --list none --slots slots.csv {all}"),
        0,
        "2 of 2 students have two exams in a day",
    );
    folder
}

#[test]
fn every_file_is_read_back_as_the_same_timetable() {
    let folder = published();
    let written = folder.json("cat t.json");
    for file in ["t.xlsx", "t.csv", "t.json"] {
        let checked = folder.json(&format!(
            "robcol timetable odd.csv --list none --slots slots.csv --check {file} --json"
        ));
        assert_eq!(checked["timetable"], written["timetable"], "{file}");
    }
}

#[test]
fn names_stay_text() {
    let folder = published();
    let page = folder.read("t.html");
    assert!(!page.contains("<script") && !page.contains("<b>") && page.contains("&lt;script&gt;"));
    assert!(!page.contains("=1+1"), "the page names no student");
    assert!(folder.read("t.csv").contains("\n'=SUM(A1),"));

    let parts = "python3 -m zipfile -e t.xlsx parts; cat parts/xl/worksheets/*.xml parts/xl/sharedStrings.xml";
    assert!(!folder.expect(parts, 0, "<t>=SUM(A1)</t>").contains("<f>"));
}

#[test]
fn the_calendar_keeps_to_its_format() {
    let calendar = published().read("t.ics");
    assert!(
        calendar
            .split_inclusive('\n')
            .all(|line| line.ends_with("\r\n") && line.len() <= 77)
    );

    let unfolded = calendar.replace("\r\n ", "");
    assert!(
        unfolded.contains("SUMMARY:a\\;b\\,c two\\nlines\r\n")
            && unfolded.contains(&"é".repeat(50))
    );
    assert_eq!(unfolded.matches("BEGIN:VEVENT").count(), 3);
    assert!(unfolded.contains("DTSTART:20310602T090000\r\nDTEND:20310602T103000"));
}

#[test]
fn no_file_of_the_office_is_ever_replaced_by_less() {
    let folder = Folder::new();
    folder.expect(
        "robcol timetable --template term.xlsx; robcol timetable term.xlsx -o t.xlsx -o t.json",
        0,
        "optimal",
    );
    folder.expect("sha256sum term.xlsx t.xlsx t.json > sums", 0, "");

    folder.expect("robcol timetable --template term.xlsx", 2, "exists already");
    folder.expect(
        "robcol timetable term.xlsx -o term.xlsx",
        2,
        "it is an input",
    );
    folder.expect(
        "robcol timetable term.xlsx --keep t.xlsx -o t.xlsx",
        2,
        "it is an input",
    );
    folder.expect(
        "robcol timetable term.xlsx --per-slot 1 -o t.xlsx -o t.json -o why.html",
        3,
        "left as it was",
    );
    folder.expect("sha256sum -c sums", 0, "");
    assert!(
        folder
            .read("why.html")
            .contains("a slot has at most 1 exam")
    );
}

#[test]
fn a_conflict_in_a_workbook_names_its_sheet_and_row() {
    let folder = Folder::new();

    folder.expect("robcol timetable --template term.xlsx", 0, "");
    folder.write("late.csv", "together,MAT101,LAW101\n");
    let conflict = folder.expect(
        "robcol timetable term.xlsx --rules late.csv",
        3,
        "(term.xlsx, sheet Rules, row 4)",
    );
    assert!(conflict.contains("MAT101 is fixed to Mon am (term.xlsx, sheet Rules, row 2)"));
}

#[test]
#[ignore = "needs the programs that .ci/run installs"]
fn another_solver_finds_the_same_best_spacing_in_the_model() {
    let folder = Folder::new();
    folder.expect("robcol timetable --template term.xlsx", 0, "");
    folder.write(
        "more.csv",
        "fixed,PHY101,Thu am\nfixed,CSC101,Tue pm\nfixed,MAT102,Thu pm\n",
    );
    for (flags, model) in [
        ("", "m.lp"),
        ("--slack none --day-weights 2.5,1,0 --per-slot 2", "m.mps"),
        (
            "--penalty product --spacing carter --rules more.csv",
            "m.lp",
        ),
    ] {
        let result = folder.json(&format!(
            "robcol timetable term.xlsx {flags} -o {model} --json"
        ));
        let solved = folder.expect(&format!("cbc {model} solve"), 0, "Optimal solution found");
        let value = solved
            .split("Objective value:")
            .nth(1)
            .unwrap()
            .split_whitespace()
            .next()
            .unwrap();

        let total =
            result["spacing"]["cost"].as_f64().unwrap() * result["students"].as_f64().unwrap();
        assert_eq!(result["status"], "optimal");
        assert!(
            (value.parse::<f64>().unwrap() - total).abs() < 1e-6,
            "{flags}: {value} and {total}"
        );
    }
}
