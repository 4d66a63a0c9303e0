//! The requirements as clauses for a SAT solver, with a variable for each group and slot.
//!
//! Nearly all exams stay where they were, so most clauses would never matter. Only those that touch
//! an old slot are there from the start. The others are added when an answer breaks them.

use std::collections::BTreeSet;
use std::fmt::Display;

use robcol::Stop;
use rustsat::instances::{BasicVarManager, ManageVars};
use rustsat::solvers::{
    ControlSignal, LimitConflicts, Solve, SolveIncremental, SolverResult, Terminate,
};
use rustsat::types::{Clause, Lit, TernaryVal, Var};
use rustsat_cadical::CaDiCaL;

use crate::Timetable;
use crate::error::{Error, Result, internal};
use crate::groups::Groups;
use crate::read::Placement;
use crate::requirements::Requirements;

/// One answer adds clauses for no more clashes, so that the stop is looked at often.
const CLASHES_PER_ANSWER: usize = 200;
/// With this many clauses, which take about 400 MB, the search gives up.
const MAX_CLAUSES: usize = 3_000_000;

pub(super) enum Answer {
    Valid(Timetable),
    /// These assumptions cannot all hold.
    Core(Vec<Lit>),
    Unknown,
}

pub(super) struct Clauses<'a> {
    pub(super) solver: CaDiCaL<'static, 'static>,
    pub(super) variables: BasicVarManager,
    requirements: &'a Requirements,
    groups: Groups,
    /// The groups that cannot share a slot.
    opposed: BTreeSet<(usize, usize)>,
    /// For each group, the old slots of its exams.
    homes: Vec<BTreeSet<usize>>,
    clause_count: usize,
    stop: &'a Stop,
}

pub(super) fn failed(error: impl Display) -> Error {
    internal(&format!("the SAT solver failed: {error}"))
}

impl<'a> Clauses<'a> {
    pub(super) fn new(
        requirements: &'a Requirements,
        old: &[Placement],
        stop: &'a Stop,
    ) -> Result<Self> {
        let groups = Groups::of(requirements);
        let homes_of = |exams: &Vec<usize>| {
            exams
                .iter()
                .flat_map(|&exam| old[exam].slots())
                .copied()
                .collect()
        };

        let first_free = groups.members.len() * requirements.seats.len();

        let mut solver = CaDiCaL::default();
        // Lucky phases would be tried at every call, and new variables of its own would take our
        // numbers. A build without such an option does not have what it turns off.
        for option in ["lucky", "factor", "phase"] {
            let _ = solver.set_option(option, 0);
        }
        let own_stop = stop.clone();
        solver.attach_terminator(move || {
            if own_stop.is_raised() {
                ControlSignal::Terminate
            } else {
                ControlSignal::Continue
            }
        });

        let mut clauses = Self {
            solver,
            variables: BasicVarManager::from_next_free(Var::new(first_free as u32)),
            requirements,
            opposed: groups.opposed(requirements),
            homes: groups.members.iter().map(homes_of).collect(),
            groups,
            clause_count: 0,
            stop,
        };
        for clause in clauses.first_clauses() {
            clauses.add(clause)?;
        }
        Ok(clauses)
    }

    fn slot_count(&self) -> usize {
        self.requirements.seats.len()
    }

    /// That the group is in the slot.
    fn is_in(&self, group: usize, slot: usize) -> Lit {
        Lit::positive((group * self.slot_count() + slot) as u32)
    }

    fn not_both(&self, (a, b): (usize, usize), slot: usize) -> Vec<Lit> {
        vec![!self.is_in(a, slot), !self.is_in(b, slot)]
    }

    fn add(&mut self, literals: Vec<Lit>) -> Result<()> {
        self.clause_count += 1;
        self.solver
            .add_clause(Clause::from_iter(literals))
            .map_err(failed)
    }

    /// A group may be in several slots, since any one of them will do. But only one is an old one.
    fn first_clauses(&self) -> Vec<Vec<Lit>> {
        let mut all = Vec::new();
        for (group, exams) in self.groups.members.iter().enumerate() {
            let slots = 0..self.slot_count();
            all.push(slots.clone().map(|slot| self.is_in(group, slot)).collect());

            let is_barred = |&slot: &usize| !self.requirements.allows(exams, slot);
            all.extend(
                slots
                    .filter(is_barred)
                    .map(|slot| vec![!self.is_in(group, slot)]),
            );

            for &home in &self.homes[group] {
                let earlier = self.homes[group].range(..home);
                all.extend(
                    earlier.map(|&other| vec![!self.is_in(group, home), !self.is_in(group, other)]),
                );
            }
        }

        for &(a, b) in &self.opposed {
            all.extend(
                self.homes[a]
                    .union(&self.homes[b])
                    .map(|&slot| self.not_both((a, b), slot)),
            );
        }
        all
    }

    /// A literal that keeps the exam in one of these old slots.
    pub(super) fn stays(&mut self, exam: usize, slots: &[usize]) -> Result<Lit> {
        let stays = self.variables.new_lit();
        let there = slots
            .iter()
            .map(|&slot| self.is_in(self.groups.group_of[exam], slot));
        self.add(there.chain([!stays]).collect())?;
        Ok(stays)
    }

    /// Looks for a valid timetable under the assumptions.
    pub(super) fn solve(&mut self, assumptions: &[Lit]) -> Result<Answer> {
        while !self.stop.is_raised() && self.clause_count < MAX_CLAUSES {
            match self.solver.solve_assumps(assumptions).map_err(failed)? {
                SolverResult::Interrupted => break,
                SolverResult::Unsat => return Ok(Answer::Core(self.core()?)),
                SolverResult::Sat => {}
            }

            let slots = self.chosen_slots()?;
            let broken = [self.against_clashes(&slots), self.against_overloads(&slots)].concat();
            if broken.is_empty() {
                return Ok(Answer::Valid(self.groups.timetable(&slots)));
            }
            for clause in broken {
                self.add(clause)?;
            }
        }
        Ok(Answer::Unknown)
    }

    /// A core among the assumptions, if the clauses so far show one within so many conflicts.
    pub(super) fn quick_core(
        &mut self,
        assumptions: &[Lit],
        conflicts: u32,
    ) -> Result<Option<Vec<Lit>>> {
        if self.stop.is_raised() {
            return Ok(None);
        }

        // The limit holds for the next call alone.
        self.solver
            .limit_conflicts(Some(conflicts))
            .map_err(failed)?;
        let result = self.solver.solve_assumps(assumptions).map_err(failed)?;
        (result == SolverResult::Unsat)
            .then(|| self.core())
            .transpose()
    }

    fn core(&mut self) -> Result<Vec<Lit>> {
        let negated = self.solver.core().map_err(failed)?;
        Ok(negated.into_iter().map(|literal| !literal).collect())
    }

    /// Each group's slot in the solver's answer.
    fn chosen_slots(&self) -> Result<Vec<usize>> {
        let slot_of = |group: usize| {
            let is_true = |&slot: &usize| {
                matches!(
                    self.solver.lit_val(self.is_in(group, slot)),
                    Ok(TernaryVal::True)
                )
            };
            let mut slots = self.homes[group]
                .iter()
                .copied()
                .chain(0..self.slot_count());
            slots
                .find(is_true)
                .ok_or_else(|| failed("a group has no slot"))
        };
        (0..self.homes.len()).map(slot_of).collect()
    }

    /// Two groups that have met in one slot would go on to meet in the next.
    fn against_clashes(&self, slots: &[usize]) -> Vec<Vec<Lit>> {
        let clashing = self.opposed.iter().filter(|&&(a, b)| slots[a] == slots[b]);
        clashing
            .take(CLASHES_PER_ANSWER)
            .flat_map(|&pair| (0..self.slot_count()).map(move |slot| self.not_both(pair, slot)))
            .collect()
    }

    /// For each limit that a slot is over: one of the fewest groups that are too much must leave.
    fn against_overloads(&self, slots: &[usize]) -> Vec<Vec<Lit>> {
        let requirements = self.requirements;
        let members = &self.groups.members;
        let seats = |group: usize| {
            members[group]
                .iter()
                .map(|&exam| requirements.sizes[exam])
                .sum()
        };
        let exams = |group: usize| members[group].len() as u64;

        let mut all = Vec::new();
        for slot in 0..self.slot_count() {
            let groups: Vec<_> = (0..slots.len())
                .filter(|&group| slots[group] == slot)
                .collect();
            let for_seats =
                requirements.seats[slot].and_then(|most| too_much(&groups, most, seats));
            let for_exams = requirements
                .per_slot
                .and_then(|most| too_much(&groups, most as u64, exams));
            for overload in for_seats.into_iter().chain(for_exams) {
                all.push(
                    overload
                        .into_iter()
                        .map(|group| !self.is_in(group, slot))
                        .collect(),
                );
            }
        }
        all
    }
}

/// The fewest of the groups whose amounts add up to more than `most`, if all together do.
fn too_much(groups: &[usize], most: u64, amount: impl Fn(usize) -> u64) -> Option<Vec<usize>> {
    let mut groups = groups.to_vec();
    groups.sort_by_key(|&group| std::cmp::Reverse(amount(group)));

    let mut total = 0;
    let last = groups.iter().position(|&group| {
        total += amount(group);
        total > most
    })?;
    groups.truncate(last + 1);
    Some(groups)
}
