//! Damaged tables are read or refused, and whatever is read can be grouped and written.

use robcol::Settings;
use robcol_group::{File, Format, Input, Problem, Sources};
use robcol_testing::damaged;

const TABLES: [&str; 2] = [
    "First name,Surname,ID,Born,Mark,Town,Friend\nA,Ash,01,2014-03-02,55%,east,B\nB,Oak,02,2014-07-11,,west,\n\
     C,Elm,03,2013-12-30,71%,east,A; D\nD,Yew,04,2014-01-19,64%,,\n",
    ",A,B,C,D\nA,0,1.5,2,3\nB,1.5,0,4,5\nC,2,4,0,6\nD,3,5,6,0\n",
];
const RULES: &str = "groups,Red,Blue\napart,A,B\nwish,C,D\nfixed,D,Blue\nnot,A,2\n";
const EARLIER: [&str; 2] = [
    "Name,Week,Team\nA,1,x\nB,1,x\nA,2,y\nC,2,y\n",
    "Team 1,Team 2\nA,B\nD,C\n",
];

#[test]
fn no_damage_makes_a_reader_or_a_writer_panic() {
    let mut grouped = 0;
    for seed in 0..3_000 {
        let choice = seed as usize % 2;
        let file = |at: u64, text: &str| {
            if seed % 3 == at {
                return File::new("table.csv", damaged(text.as_bytes(), seed));
            }
            File::new("table.csv", text.into())
        };
        let mut sources = Sources::new(Input::File(file(0, TABLES[choice])));
        sources.groups = Some(2);
        sources.rules = vec![file(1, RULES)];
        sources.avoid = vec![file(2, EARLIER[choice])];

        let Ok(problem) = Problem::read(sources) else {
            continue;
        };
        let outcome = robcol_group::form(problem, &Settings::default(), |_| {}).unwrap();
        for format in [Format::Csv, Format::Page, Format::Json] {
            if outcome.labels().is_some() || !format.needs_grouping() {
                outcome.write(&mut Vec::new(), format).unwrap();
            }
        }
        grouped += 1;
    }
    assert!((300..2_900).contains(&grouped), "{grouped}");
}
