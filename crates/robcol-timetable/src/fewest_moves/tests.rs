//! The solver proves a small term before the cores or the chains get a turn, so here they work
//! alone.

use rand::RngExt;
use robcol::Stop;

use super::{Repair, chains, cores};
use crate::read::{File, Placement, Published, Sources};
use crate::requirements::Requirements;
use crate::term::Term;

const EXAMS: u32 = 7;
const SLOTS: usize = 4;

#[test]
fn the_cores_prove_the_fewest_moves_and_the_chains_find_them() {
    let mut most_moves = 0;
    let mut chains_missed = 0;
    for seed in 0..80 {
        let mut rng = robcol_testing::rng(seed);
        let mut enrolments = String::from("student,exam\n");
        for student in 0..EXAMS + 3 {
            let other = rng.random_range(0..EXAMS);
            enrolments += &format!("S{student},E{}\nS{student},E{other}\n", student % EXAMS);
        }
        let rules = format!(
            "seats,{}\nper slot,3\ntogether,E0,E3\nnot,E1,1,2\n",
            rng.random_range(6..10)
        );
        let rows: String = (0..EXAMS + 1)
            .map(|exam| {
                format!(
                    "E{},{}\n",
                    exam % EXAMS,
                    1 + rng.random_range(0..=exam.min(4))
                )
            })
            .collect();

        let mut sources = Sources::new(File::new("term.csv", enrolments.into()));
        sources.slot_count = Some(SLOTS);
        sources.rules.push(File::new("rules.csv", rules.into()));
        let term = Term::read(&sources).unwrap();
        let old = Published::read(
            &File::new("old.csv", format!("exam,slot\n{rows}").into()),
            &term,
        )
        .unwrap();

        let is_valid = |timetable: &Vec<usize>| {
            let placements: Vec<_> = timetable
                .iter()
                .map(|&slot| Placement::Slot(slot))
                .collect();
            crate::faults::all(&term, &placements, false).is_empty()
        };
        let moves = |timetable: &Vec<usize>| {
            old.placements
                .iter()
                .zip(timetable)
                .filter(|(old, new)| old.is_moved_by(**new))
                .count()
        };
        let digits = |number: usize| {
            (0..EXAMS)
                .map(|exam| number / SLOTS.pow(exam) % SLOTS)
                .collect()
        };
        let valid: Vec<Vec<usize>> = (0..SLOTS.pow(EXAMS)).map(digits).filter(is_valid).collect();
        let Some(worst) = valid.iter().max_by_key(|timetable| moves(timetable)) else {
            continue;
        };

        let mut repair = Repair {
            timetable: worst.clone(),
            least_moves: 0,
        };
        cores::improve(
            &mut repair,
            &Requirements::of(&term, false),
            &old,
            &Stop::new(),
        )
        .unwrap();
        let fewest = valid.iter().map(moves).min().unwrap();
        assert!(is_valid(&repair.timetable), "seed {seed}");
        assert_eq!(
            (moves(&repair.timetable), repair.least_moves),
            (fewest, fewest),
            "seed {seed}"
        );
        most_moves = most_moves.max(fewest);

        let mut repair = Repair {
            timetable: worst.clone(),
            least_moves: fewest,
        };
        chains::improve(
            &mut repair,
            &Requirements::of(&term, false),
            &old,
            seed,
            &Stop::new(),
        );
        assert!(is_valid(&repair.timetable), "seed {seed}");
        chains_missed += usize::from(moves(&repair.timetable) > fewest);
    }
    assert!(most_moves >= 4, "{most_moves}");
    assert!(chains_missed <= 4, "{chains_missed}");
}
