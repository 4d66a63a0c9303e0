//! The three things that can be asked for: a new timetable, a repair, and a check.

use robcol::Settings;

use crate::error::{Result, internal};
use crate::goal::{Goal, SettledGoal, Slack};
use crate::least_rigidity::{self, Robust};
use crate::outcome::{Answer, Assessment, Changes, Outcome, Robustness, Status, Task};
use crate::penalties::Penalties;
use crate::read::{Placement, Published};
use crate::requirements::Requirements;
use crate::search::{Found, Patience, Progress, Search};
use crate::spacing::{self, Limits, Nearness, Thoroughness};
use crate::student_load::StudentLoad;
use crate::term::Term;
use crate::{conflict, faults, fewest_moves};

/// The solver comes within a hair of the least rigidity at once, and spacing needs the time.
const FOR_A_CAP: Patience = Patience {
    in_all: 0.08,
    idle: 0.03,
};
/// The rigidity and its bound are only to be shown.
const FOR_A_BOUND: Patience = Patience {
    in_all: 0.02,
    idle: 0.01,
};
/// Clashes matter more than any spacing.
const FOR_CLASHES: Patience = Patience {
    in_all: 0.8,
    idle: 0.2,
};

/// Finds the best spaced timetable among those that are nearly as robust as any. Of the settings it
/// takes the limits and the seed. Without a time limit it has [`crate::DEFAULT_TIME_LIMIT`].
pub fn plan(
    term: Term,
    goal: &Goal,
    settings: &Settings,
    mut progress: impl FnMut(&Progress),
) -> Result<Outcome> {
    run(term, goal, settings, &mut progress, |job| job.plan())
}

/// Finds the valid timetable that moves the fewest exams of `old`, which was read for this term.
pub fn repair(
    term: Term,
    old: &Published,
    goal: &Goal,
    settings: &Settings,
    mut progress: impl FnMut(&Progress),
) -> Result<Outcome> {
    run(term, goal, settings, &mut progress, |job| job.repair(old))
}

/// Judges a timetable that was read for this term.
pub fn check(term: Term, given: &Published, goal: &Goal, settings: &Settings) -> Result<Outcome> {
    run(term, goal, settings, &mut |_| {}, |job| job.check(given))
}

fn run(
    term: Term,
    goal: &Goal,
    settings: &Settings,
    listener: &mut dyn FnMut(&Progress),
    task: impl FnOnce(&mut Job) -> Result<(Status, Answer)>,
) -> Result<Outcome> {
    let goal = goal.settled(&term)?;
    let mut job = Job {
        term: &term,
        goal,
        penalties: Penalties::new(&term, goal.penalty),
        requirements: Requirements::of(&term, goal.allows_clashes()),
        nearness: Nearness::new(&term.slots, &goal),
        search: Search::start(settings, listener)?,
    };

    let (status, answer) = task(&mut job)?;
    let seconds = job.search.seconds();
    let stopped = job.search.settings().stop.reason();
    Ok(Outcome {
        term,
        goal,
        status,
        answer,
        seconds,
        stopped,
    })
}

/// What all tasks work with.
struct Job<'a> {
    term: &'a Term,
    goal: SettledGoal,
    penalties: Penalties<'a>,
    requirements: Requirements,
    nearness: Nearness,
    search: Search<'a>,
}

impl Job<'_> {
    fn plan(&mut self) -> Result<(Status, Answer)> {
        let has_preferences = self.penalties.preference_count() > 0;
        let patience = match self.goal.slack {
            _ if self.goal.allows_clashes() => FOR_CLASHES,
            Slack::Unlimited if !has_preferences => FOR_A_BOUND,
            _ => FOR_A_CAP,
        };
        let robust = match self.least_rigidity(None, patience)? {
            Found::Timetable(robust) => robust,
            Found::Impossible => return self.conflict(),
            Found::Unknown => return Ok((Status::Unknown, Answer::Unknown)),
        };

        let limits = Limits::around(&robust.timetable, &self.penalties, self.goal.slack, None);
        // Nobody minds two talks in a row.
        let thoroughness = if self.goal.is_for_a_conference(self.term) {
            Thoroughness::Brief
        } else {
            Thoroughness::Full
        };
        let spaced = self.space(&robust.timetable, &limits, thoroughness);

        // Where nothing is capped, the least rigidity does not matter.
        let is_cap_proved =
            robust.is_proved || !has_preferences && self.goal.slack == Slack::Unlimited;
        let is_proved = is_cap_proved && spaced.lower_bound == spaced.cost;

        let task = Task::Plan {
            limits,
            trend: spaced.trend,
        };
        let mut assessment = self.assess_found(&spaced.timetable, &robust, task)?;
        assessment.spacing_bound = self.nearness.per_student(spaced.lower_bound, self.term);
        Ok(with_timetable(is_proved, assessment))
    }

    fn repair(&mut self, old: &Published) -> Result<(Status, Answer)> {
        let repair =
            match fewest_moves::find(&self.penalties, &self.requirements, old, &self.search)? {
                Found::Timetable(repair) => repair,
                Found::Impossible => return self.conflict(),
                Found::Unknown => return Ok((Status::Unknown, Answer::Unknown)),
            };

        // The repair has no regard to the rigidity, unless that counts clashes. So only they are
        // capped.
        let slack = if self.goal.allows_clashes() {
            self.goal.slack
        } else {
            Slack::Unlimited
        };
        let limits = Limits::around(
            &repair.timetable,
            &self.penalties,
            slack,
            Some(&old.placements),
        );
        let spaced = self.space(&repair.timetable, &limits, Thoroughness::Brief);

        let changes = Changes::new(
            self.term,
            &old.placements,
            &spaced.timetable,
            repair.least_moves,
        );
        let is_proved = changes.moves.len() == changes.least_moves;
        let robust = self.bound_beside(&spaced.timetable)?;
        let assessment =
            self.assess_found(&spaced.timetable, &robust, Task::Repair { limits, changes })?;
        Ok(with_timetable(is_proved, assessment))
    }

    fn check(&mut self, given: &Published) -> Result<(Status, Answer)> {
        let mut assessment = self.assess(&given.placements, Task::Check);

        // If its slots and its dates disagree, either may have been edited, and both must hold.
        if assessment.faults.is_empty()
            && let Some(by_dates) = &given.by_dates
        {
            let other = self.assess(by_dates, Task::Check);
            if !other.faults.is_empty() {
                assessment = other;
            }
        }
        if !assessment.faults.is_empty() {
            return Ok((Status::Invalid, Answer::Timetable(assessment.into())));
        }

        let timetable: Vec<_> = assessment.placed.iter().flatten().copied().collect();
        assessment.robustness = Some(self.robustness(&timetable, &self.bound_beside(&timetable)?));
        Ok((Status::Valid, Answer::Timetable(assessment.into())))
    }

    fn least_rigidity(&self, start: Option<&[usize]>, patience: Patience) -> Result<Found<Robust>> {
        least_rigidity::find(
            &self.penalties,
            &self.requirements,
            start,
            patience,
            &self.search,
        )
    }

    /// A brief search for the least rigidity, to compare a valid timetable with.
    fn bound_beside(&self, timetable: &[usize]) -> Result<Robust> {
        match self.least_rigidity(Some(timetable), FOR_A_BOUND)? {
            Found::Timetable(robust) => Ok(robust),
            Found::Impossible | Found::Unknown => Err(internal("the solver lost its start")),
        }
    }

    fn space(
        &mut self,
        start: &[usize],
        limits: &Limits,
        thoroughness: Thoroughness,
    ) -> spacing::Spaced {
        let problem =
            spacing::Problem::new(&self.penalties, &self.requirements, &self.nearness, limits);
        spacing::improve(&problem, start, thoroughness, &mut self.search)
    }

    fn conflict(&self) -> Result<(Status, Answer)> {
        let conflict = conflict::find(self.term, self.goal.allows_clashes(), &self.search)?;
        Ok((Status::Infeasible, Answer::Conflict(conflict)))
    }

    /// A timetable of our own is checked like any other.
    fn assess_found(&self, timetable: &[usize], robust: &Robust, task: Task) -> Result<Assessment> {
        let placements: Vec<_> = timetable
            .iter()
            .map(|&slot| Placement::Slot(slot))
            .collect();
        let mut assessment = self.assess(&placements, task);
        if let Some(fault) = assessment.faults.first() {
            return Err(internal(&fault.text));
        }
        assessment.robustness = Some(self.robustness(timetable, robust));
        Ok(assessment)
    }

    fn assess(&self, placements: &[Placement], made_by: Task) -> Assessment {
        let term = self.term;
        let placed: Vec<_> = placements.iter().map(Placement::slot).collect();
        let faults = faults::all(term, placements, self.goal.allows_clashes());

        let cost = self.nearness.total(term, |exam| placed[exam]);
        let mut bound = 0;
        if faults.is_empty() {
            bound = spacing::bound_by_students(term, &self.nearness, self.goal.allows_clashes());
        }

        Assessment {
            robustness: None,
            spacing_cost: self.nearness.per_student(cost, term),
            spacing_bound: self.nearness.per_student(bound, term),
            load: StudentLoad::of(term, &placed),
            placed,
            faults,
            made_by,
        }
    }

    fn robustness(&self, timetable: &[usize], robust: &Robust) -> Robustness {
        let penalties = &self.penalties;
        let rigidity = penalties.rigidity(timetable);
        Robustness {
            rigidity,
            least_found: rigidity.min(penalties.rigidity(&robust.timetable)),
            lower_bound: robust.lower_bound,
            of_pairs: penalties.of_pairs(timetable),
            preferences: penalties.preference_count(),
            preference_cost: penalties.preference_cost,
            unmet_preferences: penalties.unmet_preferences(timetable),
        }
    }
}

fn with_timetable(is_proved: bool, assessment: Assessment) -> (Status, Answer) {
    let status = if is_proved {
        Status::Optimal
    } else {
        Status::Feasible
    };
    (status, Answer::Timetable(assessment.into()))
}
