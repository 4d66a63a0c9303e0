//! The cutting-plane loop: solve the LP, add rows that its solution breaks, and solve again from the
//! same basis.
//!
//! Most of a model's own rows never bind, and each makes every pivot slower. So the loop begins with
//! only those that do, and treats the others as cuts.

use std::sync::Arc;

use robcol_core::{Cost, Stop};

use crate::cuts::Separator;
use crate::highs::{Basis, RowLp, Verdict};
use crate::program::name;
use crate::rows::WholeRow;
use crate::{Cuts, LpBound, Model, ModelError, Relaxation, Row};

/// A row is broken from this violation on, and tight up to this slack. HiGHS's tolerance is a tenth.
const TOLERANCE: f64 = 1e-6;
/// A cut leaves the LP once it has had slack in so many rounds running.
const IDLE_ROUNDS: usize = 3;
/// No more cuts are looked for once the bound has risen by less than this share in so many rounds.
const LEAST_RISE: f64 = 1.5e-3;
const PATIENCE: usize = 3;
/// The loop ends here even if a user's separator never does.
const MOST_ROUNDS: usize = 1_000;

/// A model's solved LP, from which any number of loops can start.
#[doc(hidden)]
pub struct CuttingPlanes<'m, 'a> {
    model: &'m Model<'a>,
    costs: Vec<f64>,
    /// One unit, in those costs.
    scale: f64,
    stop: Stop,
    first: Solved,
    /// That of the first solution, if it is optimal.
    basis: Option<Basis>,
}

/// Rounds of cuts on one LP.
#[doc(hidden)]
pub struct Loop<'p, 'a> {
    planes: &'p CuttingPlanes<'p, 'a>,
    /// It is made in the first round.
    lp: Option<RowLp>,
    last: Solved,
    rounds: usize,
    cuts: usize,
}

/// A row of the LP.
#[derive(Clone)]
enum Entry {
    /// The model's row at this position. Once in the LP it stays, so that the loop cannot cycle.
    OfModel(usize),
    /// So does a cut of the user's.
    Own(Arc<WholeRow>),
    Known {
        row: Arc<WholeRow>,
        family: Cuts,
        idle_rounds: usize,
    },
}

/// What one solve gave.
#[derive(Clone)]
struct Solved {
    bound: LpBound,
    entries: Vec<Entry>,
    /// At the optimum: the values, and each entry's dual in units, for its whole numbers.
    solution: Option<(Vec<f64>, Vec<f64>)>,
}

impl<'m, 'a> CuttingPlanes<'m, 'a> {
    /// Solves the model's own LP. `stop` also ends any later solve.
    pub fn new(model: &'m Model<'a>, stop: &Stop) -> Result<Self, ModelError> {
        let (costs, scale) = model.scaled_costs(Cost::MAX);
        let mut lp = RowLp::new(&costs, stop)?;
        lp.add_rows(&model.program.rows)?;

        let mut planes = Self {
            model,
            costs,
            scale,
            stop: stop.clone(),
            first: Solved::stopped(model),
            basis: None,
        };
        let entries = (0..model.program.rows.len()).map(Entry::OfModel).collect();
        planes.first = planes.solve(&mut lp, entries)?;
        if planes.first.solution.is_some() {
            planes.basis = Some(lp.basis()?);
        }
        Ok(planes)
    }

    /// The bound without cuts.
    pub fn first_bound(&self) -> LpBound {
        self.first.bound
    }

    /// A loop that has had no round yet.
    pub fn start(&self) -> Loop<'_, 'a> {
        Loop {
            planes: self,
            lp: None,
            last: self.first.clone(),
            rounds: 0,
            cuts: 0,
        }
    }

    /// The first LP at its optimum, with just the rows that its basis needs.
    fn binding_lp(&self) -> Result<(RowLp, Vec<Entry>), ModelError> {
        let rows = &self.model.program.rows;
        let basis = self.basis.as_ref().ok_or(ModelError::Stopped)?;
        let is_needed = |&at: &usize| rows[at].is_equality || basis.binds(at);
        let needed: Vec<_> = (0..rows.len()).filter(is_needed).collect();

        let mut lp = RowLp::new(&self.costs, &self.stop)?;
        lp.add_rows(needed.iter().map(|&at| &rows[at]))?;
        lp.start_from(basis, &needed)?;
        Ok((lp, needed.into_iter().map(Entry::OfModel).collect()))
    }

    fn solve(&self, lp: &mut RowLp, entries: Vec<Entry>) -> Result<Solved, ModelError> {
        let (verdict, solution) = match lp.solve() {
            Err(ModelError::Stopped) => return Ok(Solved::stopped(self.model)),
            other => other?,
        };

        let rows = entries.iter().map(|entry| entry.row(self.model));
        let in_units = |(row, dual): (&WholeRow, &f64)| dual * row.factor.abs() / self.scale;
        let duals: Vec<_> = rows
            .clone()
            .zip(&solution.row_duals)
            .map(in_units)
            .collect();
        let safe = self.model.safe_bound(rows.zip(duals.iter().copied()));

        Ok(Solved {
            bound: match verdict {
                Verdict::Optimal => LpBound::Optimal(safe),
                Verdict::Limit | Verdict::OutOfMemory => LpBound::CutShort(safe),
                Verdict::Infeasible => LpBound::Infeasible,
            },
            entries,
            solution: (verdict == Verdict::Optimal).then_some((solution.values, duals)),
        })
    }
}

impl<'a> Loop<'_, 'a> {
    /// Goes on with these families and the user's separator. It starts no round after `stop`.
    pub fn run(
        &mut self,
        families: &[Cuts],
        own_separator: &mut dyn FnMut(&[f64]) -> Vec<Row>,
        stop: &Stop,
    ) -> Result<Relaxation<'a>, ModelError> {
        let model = self.planes.model;
        let mut separator = Separator::new(model, families);
        let mut bounds = Vec::new();
        let mut is_cut_short = false;

        while let LpBound::Optimal(bound) = self.last.bound
            && let Some((values, _)) = &self.last.solution
        {
            // A user's separator sees only solutions of the whole model.
            let broken = self.broken_rows(values);
            let mut found = Vec::new();
            if broken.is_empty() {
                found = own_cuts(&own_separator(values), values)?;
            }
            if !has_stalled(&bounds, bound) || !found.is_empty() {
                found.extend(separator.cuts(values, stop).into_iter().map(Entry::known));
            }

            // A stop can keep the families from finding their cuts.
            let has_cuts = !found.is_empty();
            let is_finished = !has_cuts && broken.is_empty();
            let is_stopped = stop.is_raised() && !(is_finished && families.is_empty());
            is_cut_short = is_stopped || has_cuts && bounds.len() == MOST_ROUNDS;
            if is_finished || is_cut_short {
                break;
            }

            if has_cuts {
                bounds.push(bound);
                self.rounds += 1;
                self.cuts += found.len();
            }
            found.extend(broken);
            self.add(found)?;
        }

        let mut relaxation = self.last.clone().relaxation(model);
        relaxation.cut_short |= is_cut_short;
        relaxation.rounds = self.rounds;
        relaxation.cuts = self.cuts;
        Ok(relaxation)
    }

    /// The model's rows that the LP lacks, and that the values break.
    fn broken_rows(&self, values: &[f64]) -> Vec<Entry> {
        let rows = &self.planes.model.program.rows;
        let mut is_entry = vec![false; rows.len()];
        for entry in &self.last.entries {
            if let Entry::OfModel(at) = entry {
                is_entry[*at] = true;
            }
        }

        let is_broken = |&at: &usize| !is_entry[at] && rows[at].violation(values) > TOLERANCE;
        (0..rows.len())
            .filter(is_broken)
            .map(Entry::OfModel)
            .collect()
    }

    /// Solves the LP with these further rows. If that is cut short, the last solution stays.
    fn add(&mut self, new: Vec<Entry>) -> Result<(), ModelError> {
        let planes = self.planes;
        let (mut lp, mut entries) = match self.lp.take() {
            Some(lp) => self.last.without_idle_cuts(lp)?,
            None => planes.binding_lp()?,
        };
        lp.add_rows(new.iter().map(|entry| entry.row(planes.model)))?;
        entries.extend(new);

        let solved = planes.solve(self.lp.insert(lp), entries)?;
        match (solved.bound, self.last.bound) {
            (LpBound::CutShort(_), LpBound::Optimal(bound)) => {
                self.last.bound = LpBound::CutShort(bound)
            }
            _ => self.last = solved,
        }
        Ok(())
    }
}

/// `earlier` has the bound before each round.
fn has_stalled(earlier: &[f64], bound: f64) -> bool {
    let before = earlier.iter().nth_back(PATIENCE - 1);
    before.is_some_and(|before| bound - before <= LEAST_RISE * bound.abs())
}

fn is_tight(row: &WholeRow, values: &[f64]) -> bool {
    row.violation(values) >= -TOLERANCE
}

/// Those of a user's rows that the values break.
fn own_cuts(rows: &[Row], values: &[f64]) -> Result<Vec<Entry>, ModelError> {
    let mut cuts = Vec::new();
    for row in rows {
        let row = WholeRow::of(row, values.len())?;
        if row.violation(values) > TOLERANCE {
            cuts.push(Entry::Own(row.into()));
        }
    }
    Ok(cuts)
}

impl Entry {
    fn known((family, row): (Cuts, WholeRow)) -> Self {
        Self::Known {
            row: row.into(),
            family,
            idle_rounds: 0,
        }
    }

    fn row<'r>(&'r self, model: &'r Model) -> &'r WholeRow {
        match self {
            Self::OfModel(at) => &model.program.rows[*at],
            Self::Own(row) | Self::Known { row, .. } => row,
        }
    }

    /// Makes it a row of the model, if it is none yet, and returns its position there.
    fn join(self, model: &mut Model) -> usize {
        let next = model.program.rows.len();
        match self {
            Self::OfModel(at) => return at,
            Self::Own(row) => drop(model.add_own_row(Arc::unwrap_or_clone(row))),
            Self::Known { row, family, .. } => {
                Arc::make_mut(&mut model.program).rows.push(WholeRow {
                    name: name(&family.row_prefix(), &[next]),
                    ..Arc::unwrap_or_clone(row)
                })
            }
        }
        next
    }
}

impl Solved {
    fn stopped(model: &Model) -> Self {
        Self {
            bound: LpBound::CutShort(model.instance.rigidity_floor() as f64),
            entries: Vec::new(),
            solution: None,
        }
    }

    /// Takes those out of its LP, and returns that with the entries that it then has.
    fn without_idle_cuts(&self, mut lp: RowLp) -> Result<(RowLp, Vec<Entry>), ModelError> {
        let mut entries = self.entries.clone();
        for entry in &mut entries {
            if let Entry::Known {
                row, idle_rounds, ..
            } = entry
                && let Some((values, _)) = &self.solution
            {
                *idle_rounds = if is_tight(row, values) {
                    0
                } else {
                    *idle_rounds + 1
                };
            }
        }

        let stays = |entry: &Entry| {
            !matches!(
                entry,
                Entry::Known {
                    idle_rounds: IDLE_ROUNDS..,
                    ..
                }
            )
        };
        lp.retain_rows(|at| stays(&entries[at]))?;
        entries.retain(stays);
        Ok((lp, entries))
    }

    /// Its model gets the cuts that are tight, or all of them where they leave no solution.
    fn relaxation<'a>(self, model: &Model<'a>) -> Relaxation<'a> {
        let mut model = model.clone();
        let Some((values, of_entries)) = self.solution else {
            for entry in self.entries {
                entry.join(&mut model);
            }
            return Relaxation::new(model, self.bound, None);
        };

        let mut duals = vec![0.0; model.program.rows.len() + self.entries.len()];
        for (entry, dual) in self.entries.into_iter().zip(of_entries) {
            if dual != 0.0 || is_tight(entry.row(&model), &values) {
                duals[entry.join(&mut model)] += dual;
            }
        }
        Relaxation::new(model, self.bound, Some((values, duals)))
    }
}
