//! The fewest moves, by the core-guided search for MaxSAT that is known as OLL.
//!
//! All exams are assumed to stay. A *core* is a set of assumptions that cannot all hold, and so
//! proves one move. It is replaced by the assumption that only one of them fails. If that is in a
//! later core, two may, and so on. The first valid timetable then has just as many moves as are
//! proved.

use std::collections::BTreeMap;

use robcol::Stop;
use rustsat::encodings::card::{BoundUpper, BoundUpperIncremental, Totalizer};
use rustsat::types::Lit;

use super::Repair;
use super::clauses::{Answer, Clauses, failed};
use crate::error::{Result, internal};
use crate::read::{Placement, Published};
use crate::requirements::Requirements;

/// A small core makes later ones easier to find. Each of its assumptions is tried without, for this
/// many conflicts.
const SHRINKING_CONFLICTS: u32 = 300;

/// What an assumption says.
#[derive(Clone, Copy)]
enum Assumption {
    Stays,
    /// Of the assumptions that this counter has, at most so many fail.
    FewFail {
        counter: usize,
        most: usize,
    },
}

struct Cores<'a> {
    clauses: Clauses<'a>,
    assumptions: BTreeMap<Lit, Assumption>,
    counters: Vec<Totalizer>,
}

/// Raises the repair's bound until that is proved, or replaces its timetable by one that is.
pub(super) fn improve(
    repair: &mut Repair,
    requirements: &Requirements,
    old: &Published,
    stop: &Stop,
) -> Result<()> {
    let mut cores = Cores {
        clauses: Clauses::new(requirements, &old.placements, stop)?,
        assumptions: BTreeMap::new(),
        counters: Vec::new(),
    };
    for (exam, placement) in old.placements.iter().enumerate() {
        if *placement != Placement::Missing {
            let stays = cores.clauses.stays(exam, placement.slots())?;
            cores.assumptions.insert(stays, Assumption::Stays);
        }
    }

    let mut proved = 0;
    while !repair.is_proved(old) {
        let assumed: Vec<_> = cores.assumptions.keys().copied().collect();
        match cores.clauses.solve(&assumed)? {
            Answer::Core(core) => {
                let core = cores.shrunk(core)?;
                cores.relax(&core)?;
                proved += 1;
                repair.least_moves = repair.least_moves.max(proved);
            }
            Answer::Valid(timetable) => {
                repair.timetable = timetable;
                break;
            }
            Answer::Unknown => break,
        }
    }
    Ok(())
}

impl Cores<'_> {
    fn shrunk(&mut self, mut core: Vec<Lit>) -> Result<Vec<Lit>> {
        for literal in core.clone() {
            let without: Vec<_> = core
                .iter()
                .copied()
                .filter(|&other| other != literal)
                .collect();
            if (1..core.len()).contains(&without.len())
                && let Some(smaller) = self.clauses.quick_core(&without, SHRINKING_CONFLICTS)?
            {
                core = smaller;
            }
        }
        Ok(core)
    }

    /// Lets one more of the core's assumptions fail.
    fn relax(&mut self, core: &[Lit]) -> Result<()> {
        if core.is_empty() {
            return Err(internal("the clauses rule out a timetable that is valid"));
        }

        for literal in core {
            if let Some(Assumption::FewFail { counter, most }) = self.assumptions.remove(literal) {
                self.assume_few_fail(counter, most + 1)?;
            }
        }
        self.counters
            .push(core.iter().map(|&literal| !literal).collect());
        self.assume_few_fail(self.counters.len() - 1, 1)
    }

    /// Where the counter has no more than `most`, there is nothing to assume.
    fn assume_few_fail(&mut self, counter: usize, most: usize) -> Result<()> {
        let Clauses {
            solver, variables, ..
        } = &mut self.clauses;
        let totalizer = &mut self.counters[counter];
        totalizer
            .encode_ub_change(most..=most, solver, variables)
            .map_err(failed)?;
        for literal in totalizer.enforce_ub(most).map_err(failed)? {
            self.assumptions
                .insert(literal, Assumption::FewFail { counter, most });
        }
        Ok(())
    }
}
