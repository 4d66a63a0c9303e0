//! The best coloring and the best bound so far, shared by all searches on one instance.

use std::sync::atomic::{AtomicI64, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use crate::outcome::EXACT_BELOW;
use crate::search::Kernel;
use crate::{Coloring, Cost, Instance, Stop};

/// Rigidities from [`EXACT_BELOW`] are closed to one part in this many, which is half the gap
/// that `optimal` allows them.
const CLOSING_PARTS: Cost = 200_000_000;
/// From this many units on, bounds are computed in coarser ones. They can then close a rigidity only
/// to one part in so many, however near to 0 negative penalties bring it for the user.
const COARSE_FROM: Cost = 1 << 44;
const FINEST_PARTS: Cost = 10_000_000_000;
/// The rigidity that is stored while there is no coloring. Any coloring is better.
const NO_COLORING_YET: Cost = Cost::MAX;

/// Where searches on one instance meet. Every coloring is checked and rescored on its way in.
#[derive(Debug)]
pub struct Incumbent<'a, Problem = Instance> {
    problem: &'a Problem,
    stop: Stop,
    gap: f64,
    /// The bound that takes no search.
    floor: Cost,
    best: Mutex<Option<Coloring>>,
    rigidity: AtomicI64,
    bound: AtomicI64,
    ceiling: AtomicI64,
}

/// What an incumbent can be for: an instance, as models take it, or a kernel, as searches do.
pub trait Scored {
    /// The coloring's rigidity, if it is valid.
    fn score(&self, coloring: &Coloring) -> Option<Cost>;

    /// A lower bound that takes no search.
    fn floor(&self) -> Cost {
        0
    }

    /// The cost that stands for the user's 0. Gaps are shares of the distance from it.
    fn origin(&self) -> Cost {
        0
    }
}

impl Scored for Instance {
    fn score(&self, coloring: &Coloring) -> Option<Cost> {
        self.rigidity(coloring).ok()
    }

    fn floor(&self) -> Cost {
        self.rigidity_floor()
    }
}

impl Scored for Kernel {
    fn score(&self, coloring: &Coloring) -> Option<Cost> {
        self.rigidity(coloring)
    }

    fn origin(&self) -> Cost {
        self.raised_by().unwrap_or(0)
    }
}

impl<'a> Incumbent<'a> {
    /// Starts with no coloring and a bound of 0, or less with negative penalties. Searches end at the
    /// relative `gap`, or at `stop`.
    pub fn new(instance: &'a Instance, stop: Stop, gap: f64) -> Self {
        Self::empty(instance, stop, gap)
    }

    /// The instance being solved.
    pub fn instance(&self) -> &'a Instance {
        self.problem
    }
}

#[doc(hidden)]
impl<'a> Incumbent<'a, Kernel> {
    /// [`Incumbent::new`] for a kernel.
    pub fn on(kernel: &'a Kernel, stop: Stop, gap: f64) -> Self {
        Self::empty(kernel, stop, gap)
    }

    /// One for a smaller problem within this search. It has the same signal, and no gap.
    pub fn nested<'b>(&self, kernel: &'b Kernel) -> Incumbent<'b, Kernel> {
        Incumbent::on(kernel, self.stop.clone(), 0.0)
    }

    /// The kernel being solved.
    pub fn kernel(&self) -> &'a Kernel {
        self.problem
    }
}

impl<'a, Problem: Scored> Incumbent<'a, Problem> {
    fn empty(problem: &'a Problem, stop: Stop, gap: f64) -> Self {
        let floor = problem.floor();
        Self {
            problem,
            stop,
            gap,
            floor,
            best: Mutex::new(None),
            rigidity: NO_COLORING_YET.into(),
            bound: floor.into(),
            ceiling: Cost::MAX.into(),
        }
    }

    /// The run's stop signal.
    pub fn stop(&self) -> &Stop {
        &self.stop
    }

    /// Keeps the coloring if it is valid and the best so far, and tells whether it was.
    pub fn offer(&self, coloring: Coloring) -> bool {
        let Some(rigidity) = self.problem.score(&coloring) else {
            return false;
        };

        let mut best = self.best.lock().unwrap_or_else(PoisonError::into_inner);
        let better = rigidity < self.rigidity.load(Relaxed);
        if better {
            *best = Some(coloring);
            self.rigidity.store(rigidity, Relaxed);
        }
        better
    }

    /// The best coloring so far.
    pub fn coloring(&self) -> Option<Coloring> {
        self.best
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .clone()
    }

    /// The rigidity of the best coloring so far.
    pub fn rigidity(&self) -> Option<Cost> {
        let rigidity = self.rigidity.load(Relaxed);
        (rigidity != NO_COLORING_YET).then_some(rigidity)
    }

    /// Records a proved lower bound, and tells whether it is the best so far.
    pub fn raise_bound(&self, bound: Cost) -> bool {
        self.bound.fetch_max(bound, Relaxed) < bound
    }

    /// The best lower bound so far.
    pub fn bound(&self) -> Cost {
        self.bound.load(Relaxed)
    }

    /// Says that colorings from this rigidity on are of no use, as when the instance is part of a
    /// larger one that has a coloring. The target is then no higher.
    pub fn lower_ceiling(&self, ceiling: Cost) {
        self.ceiling.fetch_min(ceiling, Relaxed);
    }

    /// The least bound that would end the search. `Cost::MAX` while there is no coloring.
    pub fn target(&self) -> Cost {
        let Some(rigidity) = self.rigidity() else {
            return Cost::MAX;
        };

        let size = (rigidity - self.problem.origin()).abs();
        let mut rounding = 0;
        if size >= EXACT_BELOW {
            rounding = size / CLOSING_PARTS;
        }
        if rigidity >= COARSE_FROM {
            rounding = rounding.max(rigidity / FINEST_PARTS);
        }

        let allowed_gap = (size as f64 * self.gap) as Cost;
        let own = rigidity - rounding.max(allowed_gap);
        own.min(self.ceiling.load(Relaxed)).max(self.floor)
    }

    /// Whether the bound has reached the target.
    pub fn is_settled(&self) -> bool {
        self.rigidity().is_some() && self.bound() >= self.target()
    }

    /// Whether searches should end: the instance is settled, or the run is stopped.
    pub fn is_done(&self) -> bool {
        self.is_settled() || self.stop.is_raised()
    }
}
