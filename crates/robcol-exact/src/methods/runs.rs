//! A heuristic with an independent run on each thread.

use robcol_core::search::{Effort, Incumbent, Kernel};
use robcol_model::ModelError;

use super::{Method, MethodReport, Request, Setup, State, Turn};
use crate::Budget;
use crate::budget::Loan;
use crate::workers::{Padded, in_parallel};

/// Works on one run for about an effort, and returns what it spent.
pub(super) type Advance<Run> = fn(&mut Run, &Incumbent, Effort) -> Effort;

/// The bytes of one run's tables, and how long they last.
#[derive(Clone, Copy)]
pub(super) enum Tables {
    /// They are made for each turn. The search cannot do without such a heuristic, and ends if none
    /// fits.
    ForTurn(usize),
    /// They are kept between turns. If none fits, the search goes on without the heuristic.
    Kept(usize),
}

pub(super) struct Runs<Run> {
    /// One for each thread whose tables can fit.
    runs: Vec<Padded<Run>>,
    advance: Advance<Run>,
    tables: Tables,
    budget: Budget,
    /// For the kept tables, from the first turn on.
    loan: Option<Loan>,
    pub(super) prior: f64,
    /// The prior fades once the runs have had this much.
    pub(super) patience: Effort,
    pub(super) least_effort: Effort,
    pub(super) moves: u64,
}

impl<Run: Send> Runs<Run> {
    /// `new` makes a run from its seed. The prior is 1 and any turn will do, until those are set.
    pub(super) fn new(
        setup: &Setup,
        tables: Tables,
        new: fn(u64) -> Run,
        advance: Advance<Run>,
    ) -> Self {
        let budget = setup.options.budget.clone();
        let (Tables::ForTurn(bytes) | Tables::Kept(bytes)) = tables;
        let seeds = setup.options.seeds().take(budget.tables_that_fit(bytes));
        let runs = seeds.map(|seed| Padded(new(seed))).collect();
        Self {
            runs,
            advance,
            tables,
            budget,
            loan: None,
            prior: 1.0,
            patience: Effort::MAX,
            least_effort: 0,
            moves: 0,
        }
    }

    pub(super) fn first(&mut self) -> Option<&mut Run> {
        self.runs.first_mut().map(|Padded(run)| run)
    }

    /// Drops the runs whose kept tables would take more than half of what is free. Proofs need the
    /// rest.
    fn borrow_for_keeping(&mut self, bytes: usize) -> Loan {
        let mut loan = self.budget.lend_for_keeping();
        let wanted = self.runs.len().min(loan.room() / 2 / bytes.max(1));
        self.runs.truncate(loan.resize_for_tables(wanted, bytes));
        loan
    }
}

impl<Run: Send> Method for Runs<Run> {
    fn state(&self) -> State {
        match (self.runs.len(), self.tables) {
            (0, Tables::ForTurn(_)) => State::OutOfMemory,
            (0, Tables::Kept(_)) => State::Finished,
            (threads, _) => State::Ready(Request {
                prior: self.prior * (self.patience as f64 / self.moves.max(1) as f64).min(1.0),
                least_effort: self.least_effort,
                threads,
            }),
        }
    }

    fn work(&mut self, turn: &Turn) -> Result<Effort, ModelError> {
        let mut for_turn = self.budget.lend_for_turn();
        let threads = match self.tables {
            Tables::ForTurn(bytes) => for_turn.resize_for_tables(turn.threads, bytes),
            Tables::Kept(bytes) => {
                if self.loan.is_none() {
                    self.loan = Some(self.borrow_for_keeping(bytes));
                }
                turn.threads
            }
        };

        let advance = self.advance;
        let spent = in_parallel(
            self.runs.iter_mut().take(threads),
            threads,
            |Padded(run)| advance(run, turn.incumbent, turn.effort_per_thread()),
        );
        let spent = spent.into_iter().sum();
        self.moves += spent;
        Ok(spent)
    }

    fn finish(self: Box<Self>, _: &Kernel) -> MethodReport {
        MethodReport {
            moves: self.moves,
            ..MethodReport::default()
        }
    }
}
