//! `robcol timetable` on slots, rules and timetables as offices lay them out.

use serde_json::{Value, json};

use crate::Folder;

/// Law clashes with Music and with Optics. Poetry clashes with nothing.
const ENROLMENTS: &str = "Course Title,Year,Student ID,Student Name,Course Code\n\
    Contract Law,1,s1,One,LAW\nEarly Music,1,s1,One,MUS\nContract Law,2,s2,Two,LAW\nOptics,2,s2,Two,OPT\n\
    Poetry,1,s3,Three,POE\nOptics,3,s4,Four,OPT\nEarly Music,3,s5,Five,MUS\n";
const SLOTS: &str = "Slot,Date,Start\nA,2031-06-02,09:00\nB,2031-06-02,14:00\nC,2031-06-03,09:00\nD,2031-06-13,09:00\n";
const TERM: &str = "robcol timetable term.csv --slots slots.csv";

fn office() -> Folder {
    let folder = Folder::new();
    folder.write("term.csv", ENROLMENTS);
    folder.write("slots.csv", SLOTS);
    folder
}

/// The JSON that is printed, whatever the exit code.
#[track_caller]
fn result(folder: &Folder, flags: &str) -> Value {
    let ran = folder.run(&format!("{TERM} {flags} --json"));
    serde_json::from_str(&ran.out).unwrap_or_else(|_| panic!("{flags}: {}", ran.err))
}

/// The table, and the same as a German spreadsheet on Windows saves it.
fn both_dialects(table: &str) -> [String; 2] {
    let saved = table
        .replace(';', "|")
        .replace(',', ";")
        .replace('\n', "\r\n");
    [table.into(), format!("\u{feff}{saved}")]
}

#[test]
fn slots_in_many_layouts_are_the_same_four() {
    let folder = office();
    for table in [
        "Seats,Start time,Notes,Exam date,Slot ID\n9,09:00,,2031-06-13,D\n9,14:00,hot,2031-06-02,B\n9,09:00,,2031-06-03,C\n9,09:00,,2031-06-02,A\n",
        "Summer exams\n\nSession,Day,Date,Time\nA,Mon,02/06/2031,9:00 AM\nB,Mon,02/06/2031,2:00 PM\nC,Tue,03/06/2031,9am\nD,Fri,13/06/2031,9.00\n",
        "Period,Date,From,To\nA,6/2/31,9:00,12:00\nB,,2:00,5:00\nC,6/3/31,9:00,12:00\nD,6/13/31,9:00,12:00\nTotal,4\n",
        "Name,When\nA,Mon 2 June 2031 09:00-11:00\nB,2 Jun 2031 14h\nC,03.06.2031 09:00\nD,2031-06-13T09:00:00\n",
        "Slot,Date,Beginn\nB,48001,14:00\nA,48001,09:00\nC,48002,09:00\nD,48012,09:00\n",
        "Slot,Date,Start,Room,Capacity\nA,2031-06-02,9,Hall,1\nA,2031-06-02,9,Gym,8\nB,2031-06-02,14,Hall,9\nC,2031-06-03,9,Hall,9\nD,2031-06-13,9,Hall,9\n",
        "A,2031-06-02,09:00\nB,2031-06-02,14:00\nC,2031-06-03,09:00\nD,2031-06-13,09:00\n",
    ] {
        for text in both_dialects(table) {
            folder.write("slots.csv", &text);
            folder.write(
                "rules.csv",
                "fixed,LAW,A\nfixed,MUS,B\nfixed,OPT,C\nfixed,POE,D\n",
            );
            let result = result(&folder, "--rules rules.csv -o t.csv");
            assert_eq!(result["slots"], json!(["A", "B", "C", "D"]), "{text}");

            // One student pays 8 for back to back, and one 1 for the next day.
            assert_eq!(result["spacing"]["cost"], 9.0 / 5.0, "{text}");
            let written = folder.read("t.csv");
            assert!(
                written.contains("MUS,Early Music,B,2031-06-02,14:00")
                    && written.contains("D,2031-06-13,09:00"),
                "{written}"
            );
        }
    }
}

#[test]
fn slots_without_names_or_dates_get_an_order() {
    let folder = office();
    for (table, expected) in [
        (
            "Date,Start\n2031-06-03,09:00\n2031-06-02,14:00\n",
            ["2031-06-02 14:00", "2031-06-03 09:00"].as_slice(),
        ),
        (
            "Date,Session\n2031-06-02,PM\n2031-06-02,AM\n2031-06-03,AM\n",
            &["2031-06-02 AM", "2031-06-02 PM", "2031-06-03 AM"],
        ),
        ("Slot\nSlot 10\nSlot 9\n", &["Slot 9", "Slot 10"]),
        ("Thu pm\nFri am\nMon am\n", &["Thu pm", "Fri am", "Mon am"]),
        (
            "Day,Time\nWed,09:00\nMon,09:00\nTue,09:00\n",
            &["Mon 09:00", "Tue 09:00", "Wed 09:00"],
        ),
        ("slots,late,early\n", &["late", "early"]),
    ] {
        folder.write("slots.csv", table);
        assert_eq!(result(&folder, "")["slots"], json!(expected), "{table}");
    }
}

#[test]
fn a_limit_under_another_heading_is_kept_or_warned_of() {
    let folder = office();
    folder.write("slots.csv", "Slot,Max students\nA,3\nB,3\n");
    folder.expect(TERM, 3, "the slots have 6");
    folder.write("slots.csv", "Slot,Max exams\nA,1\nB,2\n");
    folder.expect(TERM, 0, "the numbers under \"Max exams\" are not read");
}

#[test]
fn rules_in_many_layouts_leave_one_timetable() {
    let folder = office();
    for (name, table) in [
        (
            "r.csv",
            "fixed,LAW,D\nallowed,MUS,A\nallowed,MUS,D\ntogether,MUS,OPT\nnot,POE,B,C,D\n",
        ),
        (
            "r.csv",
            "Exam,Asked by,Rule,Slot,Other exam\nLAW,Dean,Fixed,D,\nMUS,,Only,A; D,\nMUS,,Same time,,OPT\nPOE,,Not allowed,B; C; D,\n",
        ),
        (
            "r.csv",
            "Code,Fixed slot,Allowed slots,Together with\nLAW,D,,\nMUS,,A; D,OPT\nPOE,A,-,\n",
        ),
        (
            "r.csv",
            "Course,Together,Not on\nLAW,,2031-06-02; 2031-06-03\nMUS,g1,B; Tue; Fri\nOPT,g1,\nPOE,g1,\n",
        ),
        (
            "fixed.csv",
            "Start,Date,Course\n09:00,13/06/2031,Contract Law\n09:00,2031-06-02,MUS\n9am,2 June,OPT\n09:00,2031-06-02,poe\n",
        ),
        (
            "r.csv",
            "not,LAW,A;B;C\nallowed, MUS, A; D\ntogether,MUS;OPT;POE\nnot,POE,B;D\n",
        ),
        (
            "r.csv",
            "not,LAW,A;B,C\nnot,MUS,B;C,D\ntogether,MUS;OPT;POE,,\n",
        ),
        ("not.csv", "LAW,A;B;C\nMUS,B;C;D\nOPT,B;C;D\nPOE,B;C;D\n"),
        ("preferred.csv", "Exam,Slot\nLAW,D\nMUS,A\nOPT,A\nPOE,A\n"),
    ] {
        for text in both_dialects(table) {
            folder.write(name, &text);
            let expected = json!({"LAW": "D", "MUS": "A", "OPT": "A", "POE": "A"});
            assert_eq!(
                result(&folder, &format!("--rules {name}"))["timetable"],
                expected,
                "{text}"
            );
        }
    }

    folder.write("r.json", r#"{"allowed": {"LAW": ["D"], "POE": ["A"]}, "together": [["MUS", "OPT", "POE"]], "class_size": [0, 3]}"#);
    assert_eq!(result(&folder, "--rules r.json")["timetable"]["OPT"], "A");
    assert_eq!(
        result(&folder, "--rules r.json --per-slot 2")["status"],
        "infeasible"
    );
}

#[test]
fn what_cannot_be_read_is_refused_with_its_place() {
    let folder = office();
    for (file, text, expected) in [
        (
            "rules.csv",
            "fixed,LWA,A\n",
            "rules.csv, line 1: \"LWA\" is not among the exams; did you mean \"LAW\"",
        ),
        (
            "rules.csv",
            "rule,exam,slot\nfixed,LAW,A\nfixed,MUS,Z\n",
            "line 3: \"Z\" is not among the slots",
        ),
        (
            "rules.csv",
            "rule,exam,slot\nfixed,LAW,A\nbefore,MUS,B\n",
            "line 3: a rule is fixed",
        ),
        ("rules.csv", "apart,LAW\n", "at least two exams"),
        ("rules.csv", "LAW,A\nMUS,B\n", "does not say which rule"),
        (
            "rules.csv",
            "Exam,Slot\nLAW,A\nMUS,B\n",
            "does not say which rule",
        ),
        (
            "slots.csv",
            "Slot,Date\nA,soon\n",
            "slots.csv, line 2: expected a date",
        ),
        (
            "slots.csv",
            "Slot,Date\nA,13/6/31\nB,6/14/31\n",
            "some dates have the day first",
        ),
        (
            "slots.csv",
            "Slot,Seats\nA,many\n",
            "expected a whole number",
        ),
        (
            "slots.csv",
            "Slot,Date,Start,End\nA,2031-06-02,9,12\nB,2031-06-02,11,13\n",
            "cannot overlap",
        ),
        ("slots.csv", "Slot\nA\nA\n", "two slots are called"),
        ("slots.csv", "Slot,Date\n", "from 1 to 1000 slots"),
    ] {
        folder.write("slots.csv", SLOTS);
        folder.write("rules.csv", "apart,MUS,OPT\n");
        folder.write(file, text);
        folder.expect(&format!("{TERM} --rules rules.csv"), 2, expected);
    }

    folder.expect("robcol timetable term.csv", 2, "there are no slots");
    folder.expect(
        "robcol timetable term.csv -k 3 -o t.ics",
        2,
        "a calendar needs slots with dates",
    );
    folder.expect(
        "robcol timetable instances/exams.json -k 3",
        2,
        "enrolments are needed",
    );
}

#[test]
fn timetables_in_many_layouts_show_the_same_clash() {
    let folder = office();
    for table in [
        "Exam,Slot\nLAW,A\nMUS,A\nOPT,C\nPOE,D\n",
        "Room,Start,Date,Course\nHall,9:00,2/6/2031,LAW\nGym,9:00,2/6/2031,MUS\nHall,9:00,3 June,OPT\nHall,9:00,13/6/2031,POE\n",
        "Slot,Exams\nA,LAW; MUS\nB,\nC,OPT\nD,POE\n",
        "C,OPT;POE\nA,LAW;MUS\n",
        "name,color\nLAW,1\nMUS,1\nOPT,3\nPOE,4\n",
        "A,B,C,D\nLAW,,OPT,POE\nMUS,,,\n",
        // Only the time was edited.
        "Exam,Slot,Date,Start\nLAW,A,2031-06-02,09:00\nMUS,B,2031-06-02,09:00\nOPT,C,2031-06-03,09:00\nPOE,D,2031-06-13,09:00\n",
    ] {
        for text in both_dialects(table) {
            folder.write("given.csv", &text);
            let expected = "LAW and MUS share 1 student, and are both in A: s1 (One)";
            folder.expect(&format!("{TERM} --check given.csv"), 1, expected);
        }
    }

    folder.write(
        "given.csv",
        "Exam,Slot\nLAW,A\nMUS,B\nMUS,C\nOPT,Z\nOLD,D\n",
    );
    let faults = folder.expect(&format!("{TERM} --check given.csv"), 1, "such as \"OLD\"");
    assert!(
        [
            "MUS is listed in B and C",
            "OPT is in Z, which",
            "POE has no slot"
        ]
        .iter()
        .all(|fault| faults.contains(fault)),
        "{faults}"
    );

    let repaired = result(&folder, "--keep given.csv");
    assert_eq!(
        (
            &repaired["moved"][0]["exam"],
            &repaired["moved_lower_bound"]
        ),
        (&json!("OPT"), &json!(1))
    );
    assert_eq!(repaired["added"], json!(["POE"]));
}

#[test]
fn an_exam_gets_no_slot_that_is_too_short() {
    let folder = office();
    folder.write(
        "exams.csv",
        "Code,Title,Duration\nLAW,Contract Law,6h\nNEW,Nobody's,90\n",
    );
    folder.write("fixed.csv", "LAW,A\n");
    let conflict = folder.expect(
        &format!("{TERM} --rules exams.csv --rules fixed.csv"),
        3,
        "LAW is too long for A",
    );
    assert!(conflict.contains("LAW is fixed to A (fixed.csv, line 1)"));
    assert!(result(&folder, "--rules exams.csv")["timetable"]["NEW"].is_string());
}

#[test]
fn too_few_seats_or_slots_are_explained() {
    let folder = office();
    folder.write("slots.csv", "Slot,Seats\nA,3\nB,3\n");
    let conflict = folder.expect(
        TERM,
        3,
        "the exams need 7 seats in all, and the slots have 6",
    );
    assert!(conflict.contains("B has 3 seats (slots.csv, line 3)"));
    folder.write(
        "slots.csv",
        "Slot,Seats\nA,1\nB,1\nC,1\nD,1\nE,1\nF,1\nG,1\n",
    );
    folder.expect(TERM, 3, "needs 2 seats");
    folder.expect("robcol timetable term.csv -k 1", 3, "share 1 student: s");
}

/// Three talks in two slots: the two that the fewest want both of share one, unless one person
/// gives both.
#[test]
fn a_conference_keeps_a_speakers_talks_apart_and_counts_what_is_missed() {
    let folder = Folder::new();
    folder.write(
        "ticks.csv",
        "Attendee,Graphs,Cuts,Trees\np1,x,x,\np2,x,,x\np3,x,,x\np4,,x,x\np5,,x,x\np6,,x,x\n",
    );
    folder.write(
        "talks.csv",
        "Talk,Speaker\nGraphs,Speaker A\nCuts,Speaker B; Speaker A\nTrees,TBA\n",
    );
    let plan = "robcol timetable ticks.csv -k 2 --per-slot 2 --allow-clashes";

    folder.expect(plan, 0, "1 of the 12 chosen talks cannot be attended");
    let result = folder.json(&format!("{plan} --rules talks.csv --json"));
    assert_eq!(
        (&result["missed"], &result["lower_bound"]),
        (&json!(2), &json!(2))
    );
    assert_eq!(result["timetable"]["Graphs"], result["timetable"]["Trees"]);
}

#[test]
fn a_conference_can_list_its_sessions_in_rows_or_in_a_forms_cells() {
    let folder = Folder::new();
    folder.write("talks.csv", "Session,Speaker\nGraphs,A\nCuts,A\n");
    for table in [
        "Attendee,Session\np1,Graphs\np1,Cuts\np2,Cuts\np2,Trees\np3,Graphs\np3,Trees\n",
        "Name,Email,Which sessions?\np1,1@x,\"Graphs, Cuts\"\np2,2@x,\"Cuts, Trees\"\np3,3@x,\"Graphs, Trees\"\n",
    ] {
        folder.write("chosen.csv", table);
        let plan = "robcol timetable chosen.csv -k 2 --allow-clashes --rules talks.csv";
        folder.expect(&format!("{plan} -o plan.csv"), 0, "1 of the 6 chosen talks");
        folder.expect(&format!("{plan} --check plan.csv"), 0, "valid");
    }
}
