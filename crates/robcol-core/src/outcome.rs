//! What a run reports, while it runs and when it ends.

use crate::{Coloring, ColoringError, Cost, Decimal, Instance, Unit};

/// Under this many units, `optimal` means a gap of exactly 0.
pub(crate) const EXACT_BELOW: Cost = 1_000_000_000;

/// From [`EXACT_BELOW`] on, `optimal` means a gap under one part in this many.
const OPTIMAL_PARTS: i128 = 100_000_000;

/// What a run claims.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// No valid coloring has a lower rigidity (from 10⁹ units on: lower by 10⁻⁸ of it or more).
    Optimal,
    /// The coloring is valid, and no valid coloring is below the lower bound.
    Feasible,
    /// No valid coloring with k colors exists.
    Infeasible,
    /// The run ended with neither a coloring nor a proof that there is none.
    Unknown,
}

impl Status {
    /// The status of a valid coloring, given a proved lower bound.
    pub fn of(rigidity: Cost, bound: Cost) -> Self {
        let gap = i128::from(rigidity) - i128::from(bound);
        let size = i128::from(rigidity).abs();
        if gap <= 0 || size >= EXACT_BELOW.into() && gap * OPTIMAL_PARTS < size {
            Self::Optimal
        } else {
            Self::Feasible
        }
    }

    /// Its name in results.
    pub fn name(self) -> &'static str {
        match self {
            Self::Optimal => "optimal",
            Self::Feasible => "feasible",
            Self::Infeasible => "infeasible",
            Self::Unknown => "unknown",
        }
    }
}

/// Why a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum StopReason {
    /// It proved an optimum, or that there is no coloring.
    Proved,
    /// It reached the gap that was asked for.
    GapLimit,
    /// Its time was up.
    TimeLimit,
    /// Going on would have needed more memory than allowed.
    MemoryLimit,
    /// It was cancelled.
    Cancelled,
    /// A method that proves nothing came to its end.
    Finished,
    /// It has not ended: this is its state so far.
    Running,
}

impl StopReason {
    /// Its name in results.
    pub fn name(self) -> &'static str {
        match self {
            Self::Proved => "proved",
            Self::GapLimit => "gap-limit",
            Self::TimeLimit => "time-limit",
            Self::MemoryLimit => "memory-limit",
            Self::Cancelled => "cancelled",
            Self::Finished => "finished",
            Self::Running => "running",
        }
    }
}

/// The size of a linear model.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ModelSize {
    /// Its columns.
    pub variables: usize,
    /// Its constraints.
    pub rows: usize,
    /// The coefficients in its constraints.
    pub nonzeros: usize,
}

/// The two bounds on the optimum at one moment of a run.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Progress {
    /// Time since the start.
    pub seconds: f64,
    /// The rigidity of the best coloring, if there is one.
    pub rigidity: Option<Cost>,
    /// The best lower bound.
    pub lower_bound: Cost,
}

/// What the scheduler gave one method, and what that gained.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct MethodWork {
    /// The method's name.
    pub method: &'static str,
    /// The number of its turns.
    pub turns: u64,
    /// What it spent, in units of about one annealing move.
    pub effort: u64,
    /// The time of its turns, multiplied by the threads that they were given.
    pub seconds: f64,
    /// By how much it raised the lower bound.
    pub bound_gain: Cost,
    /// By how much it lowered the rigidity, from that of the first coloring.
    pub rigidity_gain: Cost,
}

impl MethodWork {
    /// A method that has had no turn.
    pub fn new(method: &'static str) -> Self {
        Self {
            method,
            ..Self::default()
        }
    }

    /// Adds the method's work on another block.
    pub fn add(&mut self, other: &Self) {
        self.turns += other.turns;
        self.effort += other.effort;
        self.seconds += other.seconds;
        self.bound_gain += other.bound_gain;
        self.rigidity_gain += other.rigidity_gain;
    }
}

/// The result of a run. Costs are in the instance's [`Unit`], and rounded down where
/// [the instance is](Instance::is_rounded). [`Outcome::exact_rigidity`] and
/// [`Outcome::exact_lower_bound`] are in the user's units, and the status is judged by them.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// What is claimed.
    pub status: Status,
    /// The best valid coloring found.
    pub coloring: Option<Coloring>,
    /// Its rigidity.
    pub rigidity: Option<Cost>,
    /// No valid coloring has a lower rigidity.
    pub lower_bound: Cost,
    /// The methods that proved the lower bound, or that there is no coloring.
    pub bound_from: Vec<&'static str>,
    /// More than k vertices that are all adjacent, if that is why there is no coloring.
    pub clique: Option<Vec<usize>>,
    /// Why the rules leave no coloring, in words, where the cause is simple.
    pub cause: Option<String>,
    /// Why the run ended.
    pub stopped: StopReason,
    /// Wall-clock time.
    pub seconds: f64,
    /// The name of the method asked for.
    pub method: &'static str,
    /// The seed of all random choices.
    pub seed: u64,
    /// The number of threads allowed.
    pub threads: usize,
    /// The rigidity of the coloring that the exact search started from.
    pub warm_start: Option<Cost>,
    /// The lower bound before any branching.
    pub root_bound: Option<Cost>,
    /// Nodes of the search trees.
    pub nodes: u64,
    /// Moves that the heuristics evaluated.
    pub moves: u64,
    /// The size of the model solved; for branch-and-price, that of the root's.
    pub model: Option<ModelSize>,
    /// How the bounds moved.
    pub history: Vec<Progress>,
    /// What the scheduler gave each method that had a turn. Empty where there was no scheduler.
    pub work: Vec<MethodWork>,
    /// The status and the bound are about a model that may lack some colorings, and need not hold for
    /// the instance.
    pub is_about_model: bool,
    unit: Unit,
    unrounded: Option<UnroundedValues>,
}

#[derive(Clone, Copy, Debug)]
struct UnroundedValues {
    rigidity: Option<Decimal>,
    lower_bound: Decimal,
}

impl Outcome {
    /// Scores the coloring, and derives the status from that and the proved `lower_bound`.
    pub fn new(
        instance: &Instance,
        coloring: Option<Coloring>,
        lower_bound: Cost,
    ) -> Result<Self, ColoringError> {
        let rigidity = coloring
            .as_ref()
            .map(|coloring| instance.rigidity(coloring))
            .transpose()?;
        let status = rigidity.map_or(Status::Unknown, |rigidity| {
            Status::of(rigidity, lower_bound)
        });

        let mut outcome = Self {
            status,
            coloring,
            rigidity,
            lower_bound,
            bound_from: Vec::new(),
            clique: None,
            cause: None,
            stopped: StopReason::Finished,
            seconds: 0.0,
            method: "",
            seed: 0,
            threads: 1,
            warm_start: None,
            root_bound: None,
            nodes: 0,
            moves: 0,
            model: None,
            history: Vec::new(),
            work: Vec::new(),
            is_about_model: false,
            unit: instance.unit(),
            unrounded: None,
        };

        if instance.is_rounded() {
            outcome.judge(instance, instance.unit().decimal(lower_bound))?;
        }
        Ok(outcome)
    }

    /// An outcome on a [rounded](Instance::rounded) or [capped](Instance::capped) form of the
    /// instance, as one on the instance itself.
    pub fn restated_for(mut self, instance: &Instance) -> Result<Self, ColoringError> {
        let bound = self.exact_lower_bound();
        let from = self.unit;
        let to = instance.unit();
        let convert = |cost: Cost| to.floor(from.decimal(cost));

        self.unit = to;
        self.rigidity = self
            .coloring
            .as_ref()
            .map(|own| instance.rigidity(own))
            .transpose()?;
        self.lower_bound = to.floor(bound).min(self.rigidity.unwrap_or(Cost::MAX));

        self.warm_start = self.warm_start.map(convert);
        self.root_bound = self.root_bound.map(convert);
        for progress in &mut self.history {
            progress.rigidity = progress.rigidity.map(convert);
            progress.lower_bound = convert(progress.lower_bound);
        }
        for work in &mut self.work {
            work.bound_gain = convert(work.bound_gain);
            work.rigidity_gain = convert(work.rigidity_gain);
        }

        self.judge(instance, bound)?;
        Ok(self)
    }

    /// Scores the coloring by the penalties as they were given, and sets the status by that.
    fn judge(&mut self, instance: &Instance, lower_bound: Decimal) -> Result<(), ColoringError> {
        let rigidity = self
            .coloring
            .as_ref()
            .map(|own| instance.exact_rigidity(own))
            .transpose()?;
        if let Some(rigidity) = rigidity {
            self.status = instance.status(rigidity, lower_bound);
        }
        self.unrounded = Some(UnroundedValues {
            rigidity,
            lower_bound,
        });
        Ok(())
    }

    /// The coloring's rigidity in the user's units, if there is a coloring.
    pub fn exact_rigidity(&self) -> Option<Decimal> {
        match self.unrounded {
            Some(values) => values.rigidity,
            None => self.rigidity.map(|cost| self.unit.decimal(cost)),
        }
    }

    /// The lower bound in the user's units.
    pub fn exact_lower_bound(&self) -> Decimal {
        match self.unrounded {
            Some(values) => values.lower_bound,
            None => self.unit.decimal(self.lower_bound),
        }
    }

    /// (rigidity − lower bound) / |rigidity|, if there is a coloring.
    pub fn gap(&self) -> Option<f64> {
        match self.unrounded {
            Some(values) => values
                .rigidity
                .map(|rigidity| rigidity.gap_to(values.lower_bound)),
            None => self
                .rigidity
                .map(|rigidity| relative_gap(rigidity, self.lower_bound)),
        }
    }
}

/// (rigidity − bound) / |rigidity|. When the rigidity is 0, it is 1 for a negative bound and
/// otherwise 0.
pub fn relative_gap(rigidity: Cost, bound: Cost) -> f64 {
    if rigidity == 0 {
        f64::from(bound < 0)
    } else {
        (rigidity - bound) as f64 / rigidity.unsigned_abs() as f64
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn optimal_tolerates_a_gap_only_from_a_billion_units() {
        assert_eq!(Status::of(999_999_999, 999_999_998), Status::Feasible);
        assert_eq!(Status::of(1_000_000_000, 999_999_991), Status::Optimal);
        assert_eq!(Status::of(1_000_000_000, 999_999_990), Status::Feasible);
    }
}
