//! Timetables as offices lay them out. In `base.csv` the exams Optics, Poetry, Logic, Botany and
//! Ethics clash in a ring, and Rhetoric clashes with Poetry.

use crate::{Folder, Ran};

/// Verifies the timetable as it is, and as a German spreadsheet on Windows saves it.
#[track_caller]
fn verified(timetable: &str, flags: &str) -> Ran {
    let folder = Folder::with("inputs");
    let saved = timetable
        .replace(", ", "\0")
        .replace(',', ";")
        .replace('\0', ", ")
        .replace('\n', "\r\n");
    let [plain, saved] = [timetable.into(), format!("\u{feff}{saved}")].map(|text| {
        folder.write("t.csv", text);
        folder.run(&format!(
            "robcol verify base.csv t.csv --penalty product {flags}"
        ))
    });
    assert_eq!(
        (plain.code, plain.out.lines().next()),
        (saved.code, saved.out.lines().next()),
        "{timetable}"
    );
    plain
}

#[test]
fn one_timetable_is_valid_in_every_layout() {
    for timetable in [
        ",Mon,Tue\nam,Optics,\"Poetry, Ethics\"\npm,\"Logic, Rhetoric\",Botany\n",
        "June exams\n\nTime,Mon,Tue\n09:00,Optics,Poetry\n,,Ethics\n,Lunch,Lunch\n14:00,Logic,Botany\n,Rhetoric,-\n",
        "Mon,,Tue,\nam,pm,am,pm\nOptics,Logic,Poetry,Botany\n,Rhetoric,Ethics,\n",
        "Slot,Exam 1,Exam 2\n1,Optics\n2,Logic,Rhetoric\n3,Poetry,Ethics\n4,Botany\n",
        "Slot,Hall,Gym,Lab\nA,Optics,,\nB,,Logic,Rhetoric\nC,Poetry,,Ethics\nD,,Botany,\n",
        "Room,A,B,C,D\nHall,Optics,Logic,Poetry,\nGym,,Rhetoric,Ethics,Botany\n",
        "Optics,\nLogic,Rhetoric\nPoetry,Ethics\nBotany,\n",
        "Date,Start,Exams,Seats\n2031-06-01,9:00,Optics (Hall),4\n,14:00,\"Logic, Rhetoric\",5\n\
         2031-06-02,9:00,\"Poetry, Ethics\",6\n,14:00,Botany,2\n",
        "Slot,Exam\nA,Optics\nB,Logic\n,Rhetoric\nC,Poetry\n,Ethics\nD,Botany\n",
        "Monday am\nOptics\nMonday pm\nLogic\nRhetoric\nTuesday am\nPoetry\nEthics\nTuesday pm\nBotany\n",
        "Exam,Date,Start,End,Room\nOptics,1/6/2031,9:00,11:00,R1\nLogic,1/6/2031,14:00,16:00,R1\n\
         Rhetoric,1/6/2031,14:00,17:00,R2\nPoetry,2/6/2031,9:00,11:00,R1\nEthics,2/6/2031,9:00,10:00,R2\n\
         Botany,2/6/2031,14:00,16:00,R1\n",
    ] {
        let ran = verified(timetable, "-k 4");
        assert!(
            ran.code == 0 && ran.out.contains("rigidity 14\n"),
            "{timetable}{}{}",
            ran.out,
            ran.err
        );

        // Logic and Poetry share a student.
        let clashing = timetable
            .replace("Rhetoric", "\0")
            .replace("Poetry", "Rhetoric")
            .replace('\0', "Poetry");
        let ran = verified(&clashing, "-k 4");
        assert!(
            ran.code == 1 && ran.out.contains("Poetry and Logic"),
            "{clashing}{}{}",
            ran.out,
            ran.err
        );
    }
}

#[test]
fn rooms_neither_raise_a_question_nor_hide_a_clash() {
    let timetable =
        "Exam,Slot,Room\nOptics,1,A\nLogic,2,A\nRhetoric,2,B\nPoetry,3,A\nEthics,3,B\nBotany,4,A\n";
    let ran = verified(timetable, "-k 4");
    assert_eq!((ran.code, ran.err.as_str()), (0, ""));

    let clashing = timetable.replace("Rhetoric,2,B", "Rhetoric,3,C");
    assert_eq!(verified(&clashing, "-k 4").code, 1);
    let with_spare_colors = verified(&clashing, "-k 6");
    assert!(with_spare_colors.code == 2 && with_spare_colors.err.contains("color=Slot+Room"));
    assert_eq!(verified(&clashing, "-k 6 --column color=Slot").code, 1);
}

#[test]
fn a_column_of_school_classes_does_not_pass_for_the_timetable() {
    let folder = Folder::with("inputs");
    let verify = "robcol verify base.csv v-clash-class-column.csv -k 4";
    folder.expect(verify, 2, "--column color=3 (\"Date\"");
    folder.expect(
        &format!("{verify} --column color=Date"),
        1,
        "Optics and Poetry",
    );
}

#[test]
fn a_filter_may_be_for_the_coloring_but_not_for_neither_file() {
    let autumn = "Optics,1,Autumn\nLogic,2,Autumn\nRhetoric,2,Autumn\nPoetry,3,Autumn\nEthics,3,Autumn\nBotany,4,Autumn\n";
    let timetable = format!("Exam,Slot,Term\n{autumn}Optics,3,Spring\n");
    assert!(
        verified(&timetable, "-k 4 --where Term=Autumn")
            .out
            .contains("where Term=Autumn")
    );
    assert!(verified(&timetable, "-k 4 --where Trem=Autumn").code != 0);
}

#[test]
fn every_broken_edge_and_rule_is_listed_up_to_a_stated_number() {
    let folder = Folder::with("inputs");
    folder.write("one.json", "[1, 1, 1, 1, 1, 1]");
    folder.write("rules.csv", "fixed,Logic,2\nfixed,Ethics,3\ncapacity,9\n");
    let out = folder.expect(
        "robcol verify base.csv one.json -k 3 --rules rules.csv",
        1,
        "",
    );
    let count = |text| out.matches(text).count();
    assert_eq!(
        [
            count("an edge joins them"),
            count("is allowed only"),
            count("its capacity is 9")
        ],
        [6, 2, 1]
    );

    folder.write("all.json", format!("{:?}", [1; 20]));
    let script =
        "robcol generate gnp -n 20 -k 3 -p 1 -o full.json; robcol verify full.json all.json";
    let out = folder.expect(
        script,
        1,
        "190 edges are broken, and only the first 100 are listed",
    );
    assert_eq!(out.lines().count(), 101);
}
