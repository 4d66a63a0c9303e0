//! Damaged tables are read or refused, and whatever is read can be checked and written.

use robcol::Settings;
use robcol_testing::damaged;
use robcol_timetable::{File, Format, Goal, Published, Sources, Term};

const TABLES: [&str; 5] = [
    "Student,Student name,Code,Title\ns1,One,LAW,Law\ns1,One,MUS,Music\ns2,Two,LAW,Law\ns2,Two,OPT,Optics\n",
    "Slot,Day,Date,Time,Room,Seats\nA,Mon,2/6/31,9am-12,Hall,9\nA,Mon,2/6/31,9am-12,Gym,1\nB,Mon,2 June 2031,14h,Hall,9\nC,Tue,2031-06-03,09:00,Hall,9\n",
    "Rule,Exam,Slot,Value\nallowed,LAW,A; 2031-06-03\ncost,MUS,B,0.5\npreferred,OPT,Tue am\nseats,,C,5\napart,MUS,,OPT\nper slot,,,2\n",
    "Code,Duration,Speaker,Not on,Together\nLAW,1:30,A and B,B,g\nMUS,2h,B,,\nNEW,90,,,g\n",
    "Exam,Slot,Date,Start\nLAW,A,2031-06-02,09:00\nMUS,B,2031-06-02,14:00\nOPT,C,2031-06-03,09:00\n",
];

#[test]
fn no_damage_makes_a_reader_or_a_writer_panic() {
    let mut checked = 0;
    for seed in 0..4_000 {
        let file = |at: usize| {
            let table = TABLES[at].as_bytes();
            let is_damaged = seed as usize % TABLES.len() == at;
            File::new(
                "table.csv",
                if is_damaged {
                    damaged(table, seed)
                } else {
                    table.into()
                },
            )
        };
        let mut sources = Sources::new(file(0));
        sources.slots = Some(file(1));
        sources.rules = vec![file(2), file(3)];

        let Ok(term) = Term::read(&sources) else {
            continue;
        };
        let Ok(given) = Published::read(&file(4), &term) else {
            continue;
        };
        let outcome =
            robcol_timetable::check(term, &given, &Goal::default(), &Settings::default()).unwrap();
        for format in [Format::Csv, Format::Page, Format::Json] {
            outcome.write(&mut Vec::new(), format).unwrap();
        }
        checked += 1;
    }
    assert!((200..3_000).contains(&checked), "{checked}");
}
