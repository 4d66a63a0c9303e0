//! One run of HiGHS on an integer program.
//!
//! good_lp's own `solve` gives no dual bound and drops a timed-out run, so models go through it
//! only to be loaded. Options, the start and the callbacks are set on the inner model.

use std::sync::Arc;
use std::sync::mpsc;

use good_lp::{Expression, SolverModel};
use robcol_core::Stop;

use super::{Event, Highs, Listener, Setting, Verdict, on_own_thread};
use crate::ModelError;
use crate::digits::{SmallNumbers, is_wide};
use crate::program::Program;

pub(crate) struct Job {
    pub(crate) program: Arc<Program>,
    pub(crate) costs: Vec<f64>,
    pub(crate) start: Option<Vec<f64>>,
    pub(crate) settings: Vec<(&'static str, Setting)>,
}

impl Job {
    /// Solutions and bounds go to `heard` as they come.
    pub(crate) fn run(
        self,
        stop: &Stop,
        mut heard: impl FnMut(Event),
    ) -> Result<Verdict, ModelError> {
        let (sender, events) = mpsc::channel();
        let listener = Listener {
            stop: stop.clone(),
            events: Some(sender),
        };
        let ended = on_own_thread(
            stop,
            || self.solve(listener),
            || events.try_iter().for_each(&mut heard),
        )?;
        ended.unwrap_or(Ok(Verdict::Limit))
    }

    fn solve(self, listener: Listener) -> Result<Verdict, ModelError> {
        let program = &*self.program;
        let objective: Expression = (program.columns.iter().zip(&self.costs))
            .map(|(column, &cost)| cost * column.variable)
            .sum();

        let written_out = SmallNumbers::new(program, self.start);
        let kept = program.rows.iter().filter(|row| !is_wide(program, row));
        let mut problem = written_out
            .variables
            .minimise(objective)
            .using(good_lp::highs);
        for row in kept
            .map(|row| row.constraint(&program.columns))
            .chain(written_out.rows)
        {
            if listener.stop.is_raised() {
                return Ok(Verdict::Limit);
            }
            problem.add_constraint(row);
        }
        let model = problem
            .try_into_inner()
            .map_err(|error| ModelError::Highs(error.to_string()))?;

        let mut highs = Highs::new(model, listener)?;
        for &(name, setting) in &self.settings {
            highs.set(name, setting)?;
        }
        if let Some(left) = highs.listener.stop.remaining() {
            highs.set("time_limit", Setting::Float(left.as_secs_f64()))?;
        }
        if let Some(start) = &written_out.start {
            let taken = highs.model.try_set_solution(Some(start), None, None, None);
            taken.map_err(|_| ModelError::Highs("it refused the warm start".into()))?;
        }

        let verdict = highs.run()?;
        if verdict != Verdict::Infeasible {
            highs.report_mip();
        }
        Ok(verdict)
    }
}
