//! CaDiCaL, with literals as signed numbers, its effort counted as effort, and its proof traced.

use robcol_core::Stop;
use robcol_core::search::Effort;
use rustsat::solvers::{
    ControlSignal, LimitConflicts, Solve, SolveIncremental, SolverResult, Terminate,
};
use rustsat::types::{Clause, Lit, TernaryVal};
use rustsat_cadical::{CaDiCaL, ProofTracerHandle, Statistic};

use super::trace::Trace;

/// The effort of adding a clause, and of simplifying with it later.
pub(super) const CLAUSE_EFFORT: Effort = 16;
/// The effort of starting CaDiCaL, and of each call.
const START_EFFORT: Effort = 20_000;
const CALL_EFFORT: Effort = 400;
/// Each call also looks at this many clauses for one unit of effort.
const CLAUSES_PER_EFFORT: u64 = 8;
/// CaDiCaL counts the cache lines that its search touches. This many are one unit of effort.
const TICKS_PER_EFFORT: u64 = 1;
/// What a conflict costs beside its ticks.
const CONFLICT_EFFORT: Effort = 150;
/// A call may always have this many conflicts,
const LEAST_CONFLICTS: u64 = 10;
/// and no more than this many above twice those so far.
const FIRST_CONFLICTS: u64 = 1_000;
/// CaDiCaL's options and limits are 32-bit numbers, and stay below this.
const MAX_OPTION: u64 = 1 << 30;

pub(super) enum Answer {
    Satisfied,
    /// These assumptions cannot all hold.
    Refuted(Vec<i32>),
    /// The effort is spent, or the run is stopped.
    Unknown,
}

pub(super) struct Solver {
    /// It calls the tracer until it is dropped, so it comes first.
    cadical: CaDiCaL<'static, 'static>,
    tracer: Option<Tracer>,
    clauses: u64,
    spent_on_calls: Effort,
    /// CaDiCaL has reported an error, or the trace is full. Nothing more is asked of it.
    has_failed: bool,
}

struct Tracer(ProofTracerHandle<Trace>);

// SAFETY: the handle owns a `Trace`, which is `Send`. The only other pointer to it is in the
// `CaDiCaL` of the same `Solver`, which moves between threads together with it.
#[expect(
    unsafe_code,
    reason = "the handle has raw pointers, and so is not Send by itself"
)]
unsafe impl Send for Tracer {}

fn literal(number: i32) -> Lit {
    Lit::new(number.unsigned_abs() - 1, number < 0)
}

impl Solver {
    /// With `trace_bytes`, it keeps a trace of about that size at most.
    pub(super) fn new(seed: u64, trace_bytes: Option<usize>, stop: &Stop) -> Self {
        let mut cadical = CaDiCaL::default();
        // Lucky phases would be tried at every call. New variables would need more than RUP lemmas.
        let options = [
            ("seed", (seed % MAX_OPTION) as i32),
            ("lucky", 0),
            ("factor", 0),
            ("profile", 0),
        ];
        for (name, value) in options {
            // A build without an option does not have what it turns off.
            let _ = cadical.set_option(name, value);
        }

        let tracer =
            trace_bytes.map(|bytes| Tracer(cadical.connect_proof_tracer(Trace::new(bytes), true)));
        let stop = stop.clone();
        cadical.attach_terminator(move || {
            if stop.is_raised() {
                ControlSignal::Terminate
            } else {
                ControlSignal::Continue
            }
        });
        Self {
            cadical,
            tracer,
            clauses: 0,
            spent_on_calls: START_EFFORT,
            has_failed: false,
        }
    }

    pub(super) fn has_failed(&self) -> bool {
        self.has_failed
    }

    pub(super) fn spent(&self) -> Effort {
        self.spent_on_calls + CLAUSE_EFFORT * self.clauses + self.spent_on_search()
    }

    fn spent_on_search(&self) -> Effort {
        self.cadical.get_statistic(Statistic::Ticks) / TICKS_PER_EFFORT
            + CONFLICT_EFFORT * self.conflicts()
    }

    pub(super) fn conflicts(&self) -> u64 {
        self.cadical.get_statistic(Statistic::Conflicts)
    }

    pub(super) fn add(&mut self, clause: impl IntoIterator<Item = i32>) {
        let clause: Clause = clause.into_iter().map(literal).collect();
        self.has_failed |= self.cadical.add_clause(clause).is_err();
        self.clauses += 1;
    }

    /// About the conflicts that take this effort. Later ones are dearer than the first, so they are
    /// never many more than there have been.
    pub(super) fn affordable_conflicts(&self, effort: Effort) -> u64 {
        let each = self.spent_on_search() / (self.conflicts() + 1) + CONFLICT_EFFORT;
        (effort / each + LEAST_CONFLICTS).min(2 * self.conflicts() + FIRST_CONFLICTS)
    }

    pub(super) fn solve(&mut self, assumptions: &[i32], conflicts: u64) -> Answer {
        self.spent_on_calls +=
            CALL_EFFORT + self.clauses / CLAUSES_PER_EFFORT + assumptions.len() as u64;
        let answer = if self.has_failed {
            None
        } else {
            self.try_solve(assumptions, conflicts)
        };
        let is_full = self.trace().is_some_and(|trace| trace.is_full());
        self.has_failed |= answer.is_none() || is_full;
        // A full trace may lack the end of the proof.
        if is_full {
            Answer::Unknown
        } else {
            answer.unwrap_or(Answer::Unknown)
        }
    }

    fn try_solve(&mut self, assumptions: &[i32], conflicts: u64) -> Option<Answer> {
        let assumptions: Vec<_> = assumptions.iter().copied().map(literal).collect();
        self.cadical
            .limit_conflicts(Some(conflicts.min(MAX_OPTION) as u32))
            .ok()?;
        Some(match self.cadical.solve_assumps(&assumptions).ok()? {
            SolverResult::Sat => Answer::Satisfied,
            SolverResult::Interrupted => Answer::Unknown,
            SolverResult::Unsat => {
                let negated = self.cadical.core().ok()?;
                Answer::Refuted(
                    negated
                        .iter()
                        .map(|negation| -negation.to_ipasir())
                        .collect(),
                )
            }
        })
    }

    /// Just after [`Answer::Satisfied`].
    pub(super) fn is_true(&self, variable: i32) -> bool {
        matches!(
            self.cadical.lit_val(literal(variable)),
            Ok(TernaryVal::True)
        )
    }

    pub(super) fn trace(&mut self) -> Option<&mut Trace> {
        self.tracer
            .as_ref()
            .map(|Tracer(handle)| self.cadical.proof_tracer_mut(handle))
    }
}
