//! Registrars' exports of some size. An ignored column gets a warning just if it could change the
//! answer, and following the warning gives the true instance.

use rand::RngExt;
use rand::seq::index::sample;

use crate::Folder;

const STUDENTS: usize = 150;
const COURSES: usize = 30;

/// One enrolment, with a random number for what has nothing to do with it.
#[derive(Clone, Copy)]
struct Enrolment {
    student: usize,
    course: usize,
    chance: usize,
}

impl Enrolment {
    fn department(self) -> &'static str {
        ["ART", "GEO", "LAW", "MUS", "PHY"][self.course % 5]
    }

    /// Most numbers are in two departments.
    fn number(self) -> usize {
        101 + self.course * 7 % 16
    }

    fn title(self) -> String {
        let letter = |at: usize| char::from(b'a' + (at % 26) as u8);
        format!("Topic {}{}", letter(self.course), letter(self.course / 26))
    }
}

fn enrolments(seed: u64) -> Vec<Enrolment> {
    let mut rng = robcol_testing::rng(seed);
    let mut all = Vec::new();
    for student in 0..STUDENTS {
        for course in sample(&mut rng, COURSES, 3) {
            all.push(Enrolment {
                student,
                course,
                chance: rng.random_range(0..100),
            });
        }
    }
    all
}

/// Expects the advice in a warning, if there is any, and the true counts once it is followed.
#[track_caller]
fn check(header: &str, row: impl Fn(Enrolment) -> String, advice: Option<&str>) {
    let folder = Folder::new();
    for seed in 0..3 {
        let rows: Vec<_> = enrolments(seed).into_iter().map(&row).collect();
        folder.write("e.csv", format!("{header}\n{}\n", rows.join("\n")));
        let mut command = "robcol solve e.csv -k 30 --penalty product".to_owned();
        if let Some(advice) = advice {
            folder.expect(&command, 0, advice);
            command += &format!(" {advice}");
        }

        let ran = folder.run(&command);
        let counts = format!(
            "students: {STUDENTS}, exams: {COURSES}, enrolments: {}",
            3 * STUDENTS
        );
        assert!(
            ran.out.contains(&counts) && ran.err.is_empty(),
            "{header}: {}{}",
            ran.out,
            ran.err
        );
    }
}

#[test]
fn columns_that_describe_students_exams_or_marks_raise_no_question() {
    let row = |own: Enrolment| {
        let Enrolment {
            student,
            course,
            chance,
        } = own;
        let year = student % 4;
        let sex = ["F", "M"][student % 2];
        let grade = ["A", "B", "C", "D", "E"][chance % 5];
        let day = 1 + chance % 28;
        format!(
            "S{student},{year},{sex},C{course},{},{},{chance},{grade},2031-03-{day:02}",
            own.title(),
            own.department()
        )
    };
    check(
        "Student ID,Year,Sex,Course Code,Title,Dept,Mark,Grade,Enrolled on",
        row,
        None,
    );
}

#[test]
fn half_a_name_is_noticed_under_any_heading() {
    let row = |own: Enrolment| {
        format!(
            "S{},{},{},{}",
            own.student,
            own.department(),
            own.number(),
            own.chance
        )
    };
    check(
        "Student,Fach,Course,Mark",
        row,
        Some("--column exam=Fach+Course"),
    );
    check(
        "Student,Subject,Catalog,Mark",
        row,
        Some("--column exam=Subject+Catalog"),
    );
    check(
        "Student,Subject,Course Number,Mark",
        row,
        Some("--column 'exam=Subject+Course Number'"),
    );
}

#[test]
fn a_code_beats_a_title() {
    let title = |own: Enrolment| {
        if own.course < 3 {
            "Seminar".into()
        } else {
            own.title()
        }
    };
    let row = |own: Enrolment| format!("S{},{},K{}", own.student, title(own), own.course);
    check("Student,Course,Kennung", row, Some("--column exam=Kennung"));
}

#[test]
fn students_who_share_a_name_or_a_number_are_noticed() {
    let by_class = |own: Enrolment| {
        format!(
            "7{},{},C{}",
            ["a", "b", "c", "d", "e"][own.student / 30],
            own.student % 30,
            own.course
        )
    };
    check(
        "Form,Roll No,Exam",
        by_class,
        Some("--column 'student=Form+Roll No'"),
    );
    let namesakes = |own: Enrolment| {
        format!(
            "Pupil{},T{},C{}",
            own.student % 148,
            own.student % 7,
            own.course
        )
    };
    check(
        "Student,Tutor,Exam",
        namesakes,
        Some("--column student=Student+Tutor"),
    );
}

#[test]
fn a_status_is_noticed_in_any_language_and_as_a_mark() {
    for (usual, other, advice) in [
        ("angemeldet", "abgemeldet", "--where Stand=angemeldet"),
        ("", "x", "--where Stand="),
        ("1", "0", "--where Stand=1"),
        ("", "2031-03-09", "--where Stand="),
    ] {
        let rows = |own: Enrolment| {
            let row = format!("S{},C{},{usual}", own.student, own.course);
            if own.chance < 9 {
                format!("{row}\nS{},C{},{other}", own.student, own.chance)
            } else {
                row
            }
        };
        check("Student,Exam,Stand", rows, Some(advice));
    }
}

#[test]
fn a_placeholder_among_the_students_is_noticed() {
    let folder = Folder::new();
    let name = |own: Enrolment| {
        if own.student.is_multiple_of(9) {
            "n.a.".into()
        } else {
            format!("S{}", own.student)
        }
    };
    let rows: String = enrolments(0)
        .into_iter()
        .map(|own| format!("{},C{}\n", name(own), own.course))
        .collect();
    folder.write("e.csv", format!("Student,Exam\n{rows}"));
    folder.expect(
        "robcol convert e.csv -k 30 -o e.json",
        0,
        "the student \"n.a.\" takes",
    );
}

#[test]
fn a_filter_that_would_do_nothing_or_leave_nothing_is_not_passed_over() {
    let folder = Folder::with("inputs");
    let solve = "robcol solve e-dropped.csv -k 3 --where";
    folder.expect(
        &format!("{solve} Stauts=Enrolled"),
        2,
        "names the column \"Stauts\", and there is none",
    );
    folder.expect(
        &format!("{solve} Status=Enroled"),
        2,
        "values such as \"Enrolled\"",
    );
    folder.expect(
        &format!("{solve} 'Status!=Droped'"),
        0,
        "no row has \"Droped\"",
    );
    folder.expect(
        &format!("{solve} Status=Enrolled --where Status=Dropped"),
        0,
        "rows left out: 1,",
    );
    folder.expect(
        "robcol solve instances/exams.json --where a=b",
        2,
        "there is none",
    );
}

#[test]
fn neighbors_are_read_as_map_tools_write_them() {
    let folder = Folder::new();
    for (name, text) in [
        (
            "m.gal",
            "0 4 map ID\r\nA 2\r\nB C\r\nB 2\r\nA C\r\nD 0\r\n\r\nC 2\r\nA B\r\n",
        ),
        ("m.txt", "4\n0 2\n1 2\n1 2\n0 2\n2 2\n0 1\n3 0\n"),
        ("m.csv", "id;pop;nb\n0;70;1,2\n1;85;2,0\n2;12;1,0\n3;9;\n"),
        (
            "m.csv",
            "name,near\nA,\"['B, North', 'C']\"\n\"B, North\",\"['A', 'C']\"\nC,\"['A', 'B, North']\"\nD,[]\n",
        ),
        (
            "m.csv",
            "Region,Borders\nAsh,Elm,Fir\nElm,Ash,Fir\nFir,Ash,Elm\nOak\n",
        ),
    ] {
        folder.write(name, text);
        let ran = folder.run(&format!("robcol solve {name} -k 3"));
        assert!(
            ran.out.contains("(4 vertices, 3 edges") && ran.err.is_empty(),
            "{text}{}{}",
            ran.out,
            ran.err
        );
    }
    folder.write("cut.gal", "3\n1 2\n2 3\n2 2\n1\n");
    folder.expect(
        "robcol solve cut.gal -k 3",
        2,
        "line 4: the region \"2\" should have 2 neighbors",
    );
}
