//! One run of simulated annealing on the spacing cost.
//!
//! A *sweep* pairs one slot with half as many others as there are, so it looks at about every group
//! once. All chains between two slots are found together, and each is accepted or not on its own.

use std::ops::Range;
use std::time::{Duration, Instant};

use multiversion::multiversion;
use rand::{Rng, RngExt, SeedableRng};
use robcol::Stop;

use super::layout::{Layout, SlotPair};
use super::waiting::{Waiting, pulls};
use super::{Problem, Solution};
use crate::penalties::ONE;

type Random = rand_xoshiro::Xoshiro256PlusPlus;

/// The first temperature, as a fraction of the mean pull of the heaviest groups, one for each slot.
const FIRST_TEMPERATURE: f64 = 0.15;
/// The last, as a fraction of the most that one student can pay for two exams.
const LAST_TEMPERATURE: f64 = 0.09;
/// By this much of a run, no group waits for a lower temperature.
const ALL_JOINED: f64 = 0.7;
/// What a run meets before this much of it is forgotten, so that its result is not just its start.
const WARMED_UP: f64 = 0.05;
/// The temperature and the clock are looked at after this many sweeps.
const SWEEPS_PER_STEP: u64 = 8;

/// A longer chain is seldom accepted, so it is priced for only one pair of slots in this many.
const SHORT_CHAIN: usize = 8;
const PAIRS_PER_LONG_CHAINS: u64 = 4;
/// Two whole slots are tried for one pair in this many.
const PAIRS_PER_SLOT_SWAP: u64 = 32;
/// A move that is small beside the temperature decides nothing yet, and making it takes time. So
/// only one in this many is made.
const TRIES_PER_SMALL_MOVE: u64 = 4;
/// Tolerances are drawn from a table of this many quantiles.
const QUANTILES: usize = 1024;

/// The price of risk changes by a fraction for each sweep: this over the run's sweeps, within
/// bounds.
const PRICE_SPEED: f64 = 500.0;
const LEAST_PRICE_STEP: f64 = 0.002;
const GREATEST_PRICE_STEP: f64 = 0.05;
/// It stays within this factor of the spacing cost over the cap, from where it can come back soon.
const PRICE_RANGE: f64 = 1e3;
/// The floats of the risk's estimate are trusted to this fraction.
const RISK_PRECISION: f64 = 1e-9;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Strategy {
    /// Groups join as the temperature falls. That is far the best, unless some never find a slot.
    Staged,
    /// All groups take part from the start.
    Whole,
    /// The same, but no move may pass the cap. The others only put a price on risk, which may never
    /// bring them back under a very tight one.
    Strict,
}

#[derive(Clone, Copy)]
pub(super) struct Run {
    pub(super) strategy: Strategy,
    pub(super) sweeps: u64,
    /// If there is one, the run takes this long, and its sweeps are only an estimate.
    pub(super) time: Option<Duration>,
    pub(super) seed: u64,
}

/// How the risk is kept under its cap.
struct Cap {
    /// An estimate up to this is surely within the cap, and one up to `loose` may be.
    sure: f64,
    loose: f64,
    is_strict: bool,
    /// The spacing that one unit of risk is worth. It rises while the cap is broken.
    price: f64,
    usual_price: f64,
    price_step: f64,
}

struct Annealer<'a> {
    problem: &'a Problem<'a>,
    layout: Layout<'a>,
    waiting: Waiting<'a>,
    cap: Option<Cap>,
    risk: f64,
    temperature: f64,
    random: Random,
    /// Values of −ln(u), for u evenly in (0, 1).
    tolerances: [f32; QUANTILES],
    /// A chain that is refused alone is tried with another.
    joins_chains: bool,
    /// Each with its outer change.
    refused: Vec<(Range<usize>, f32)>,
    best_slots: Vec<usize>,
    best_spacing: f64,
}

/// The best that the run meets within the limits, if it meets any.
pub(super) fn anneal(
    problem: &Problem,
    start: &Solution,
    run: Run,
    stop: &Stop,
) -> Option<Solution> {
    let (first, last) = temperatures(problem);
    let mut annealer = Annealer::new(problem, start, run, first);
    let mut pair = SlotPair::default();

    let started = Instant::now();
    for step in 0.. {
        let progress = match run.time {
            Some(time) => {
                started.elapsed().as_secs_f64() / time.as_secs_f64().max(f64::MIN_POSITIVE)
            }
            None => (step * SWEEPS_PER_STEP) as f64 / run.sweeps as f64,
        };
        if progress >= 1.0 || stop.is_raised() {
            break;
        }

        annealer.temperature = first * (last / first).powf(progress);
        annealer.admit(progress);
        if progress < WARMED_UP {
            annealer.best_spacing = f64::INFINITY;
        }
        for _ in 0..SWEEPS_PER_STEP {
            sweep(&mut annealer, &mut pair);
        }
    }

    let slots = annealer.best_slots;
    (!slots.is_empty() && problem.is_within_cap(&slots)).then(|| problem.solution(slots))
}

fn temperatures(problem: &Problem) -> (f64, f64) {
    let mut pulls = pulls(problem);
    pulls.sort_by(|a, b| b.total_cmp(a));
    pulls.truncate(problem.slot_count());
    let heavy_pull = pulls.iter().sum::<f64>() / pulls.len() as f64;

    let greatest = problem
        .nearness
        .costs
        .iter()
        .flatten()
        .copied()
        .max()
        .unwrap_or(0)
        .max(1) as f64;
    (
        (FIRST_TEMPERATURE * heavy_pull).max(greatest),
        LAST_TEMPERATURE * greatest,
    )
}

#[multiversion(targets("x86_64+avx2+bmi1+bmi2+popcnt"))]
fn sweep(annealer: &mut Annealer, pair: &mut SlotPair) {
    let slot_count = annealer.problem.slot_count();
    let first = annealer.random.random_range(0..slot_count);
    annealer.revise_price();

    for _ in 0..slot_count / 2 {
        let second = (first + annealer.random.random_range(1..slot_count)) % slot_count;
        annealer.layout.open(pair, [first, second]);

        // With the number of words a constant, the compiler unrolls the loops over them.
        match annealer.layout.words() {
            1 => annealer.try_chains(pair, 1),
            2 => annealer.try_chains(pair, 2),
            words => annealer.try_chains(pair, words),
        }
        annealer.try_refused_chains_in_twos(pair);
        if annealer.once_in(PAIRS_PER_SLOT_SWAP) {
            annealer.try_slot_swap(pair, [first, second]);
        }
        annealer.keep_if_best();
    }
}

impl<'a> Annealer<'a> {
    fn new(problem: &'a Problem, start: &Solution, run: Run, temperature: f64) -> Self {
        let mut layout = Layout::new(problem, &start.slots);
        for (group, &slot) in start.slots.iter().enumerate() {
            layout.place(group, slot);
        }
        let cap = Cap::new(problem, &layout, run);

        let waiting = Waiting::new(
            problem,
            (run.strategy == Strategy::Staged).then_some(temperature),
        );
        for group in waiting.groups() {
            layout.lift(group);
        }

        Self {
            problem,
            layout,
            waiting,
            joins_chains: cap.is_some()
                || problem.has_room_limits()
                || problem.limits.most_charged > 0,
            cap,
            risk: 0.0,
            temperature,
            random: Random::seed_from_u64(run.seed),
            tolerances: std::array::from_fn(|at| -((at as f32 + 0.5) / QUANTILES as f32).ln()),
            refused: Vec::new(),
            best_slots: Vec::new(),
            best_spacing: f64::INFINITY,
        }
    }

    fn admit(&mut self, progress: f64) {
        let temperature = if progress < ALL_JOINED {
            self.temperature
        } else {
            0.0
        };
        let risk_price = self.cap.as_ref().map_or(0.0, |cap| cap.price);
        self.waiting
            .admit(&mut self.layout, temperature, risk_price);
    }

    #[inline(always)]
    fn revise_price(&mut self) {
        let Some(cap) = &mut self.cap else { return };
        self.risk = self.layout.risk(&self.waiting.load);
        if cap.is_strict {
            return;
        }

        let step = if self.risk > cap.loose {
            cap.price_step
        } else {
            -cap.price_step
        };
        cap.price = (cap.price * (1.0 + step))
            .clamp(cap.usual_price / PRICE_RANGE, cap.usual_price * PRICE_RANGE);
    }

    #[inline(always)]
    fn once_in(&mut self, count: u64) -> bool {
        self.random.next_u64().is_multiple_of(count)
    }

    #[inline(always)]
    fn try_chains(&mut self, pair: &mut SlotPair, words: usize) {
        let takes_long_chains = self.once_in(PAIRS_PER_LONG_CHAINS);
        self.refused.clear();
        while let Some(chain) = self.layout.next_chain(pair, words) {
            if chain.len() > SHORT_CHAIN && !takes_long_chains {
                continue;
            }

            let groups = &pair.groups[chain.clone()];
            let outer_change = self.layout.outer_change(pair, groups);
            if !self.try_exchange(pair, groups, outer_change) && self.joins_chains {
                self.refused.push((chain, outer_change));
            }
        }
    }

    /// Where seats or the cap are tight, a chain can often move only if another comes the other
    /// way.
    #[inline(always)]
    fn try_refused_chains_in_twos(&mut self, pair: &mut SlotPair) {
        while self.refused.len() >= 2 {
            let start = pair.groups.len();
            let mut outer_change = 0.0;
            for _ in 0..2 {
                let at = self.random.random_range(0..self.refused.len());
                let (chain, change) = self.refused.swap_remove(at);
                pair.groups.extend_from_within(chain);
                outer_change += change;
            }
            self.try_exchange(pair, &pair.groups[start..], outer_change);
        }
    }

    /// This changes the order of two slots, and leaves the risk of pairs as it is.
    #[inline(always)]
    fn try_slot_swap(&mut self, pair: &mut SlotPair, slots: [usize; 2]) {
        pair.groups.clear();
        for slot in slots {
            pair.groups.extend(self.layout.members(slot));
        }
        let outer_change = self.layout.outer_change(pair, &pair.groups);
        self.try_exchange(pair, &pair.groups, outer_change);
    }

    /// Makes the exchange if the rules and the temperature allow it, and tells whether they do.
    #[inline(always)]
    fn try_exchange(&mut self, pair: &SlotPair, groups: &[u32], outer_change: f32) -> bool {
        let tolerance = self.temperature
            * f64::from(self.tolerances[self.random.next_u64() as usize % QUANTILES]);

        // Most moves end here, where nothing but the outer change could speak for them.
        let risk_price = self.cap.as_ref().map_or(0.0, |cap| cap.price);
        if f64::from(outer_change) > tolerance
            && risk_price == 0.0
            && !self.problem.allows_clashes()
        {
            return false;
        }

        let Some(effect) = self.layout.effect(pair, groups, outer_change) else {
            return false;
        };
        let change = effect.spacing + risk_price * effect.risk;
        let breaks = |cap: &Cap| cap.is_strict && self.risk + effect.risk > cap.loose;
        if change > tolerance || self.cap.as_ref().is_some_and(breaks) {
            return false;
        }

        if 2.0 * change.abs() >= self.temperature || self.once_in(TRIES_PER_SMALL_MOVE) {
            self.layout.exchange(pair, groups, &effect);
            self.risk += effect.risk;
        }
        true
    }

    #[inline(always)]
    fn keep_if_best(&mut self) {
        if self.layout.spacing >= self.best_spacing || !self.waiting.is_empty() {
            return;
        }
        if self.cap.as_ref().is_some_and(|cap| self.risk > cap.loose) {
            return;
        }

        let slots: Vec<_> = self.layout.slots().collect();
        let is_sure = self.cap.as_ref().is_none_or(|cap| self.risk <= cap.sure);
        if is_sure || self.problem.is_within_cap(&slots) {
            self.best_slots = slots;
            self.best_spacing = self.layout.spacing;
        }
    }
}

impl Cap {
    /// `start` has all groups.
    fn new(problem: &Problem, start: &Layout, run: Run) -> Option<Self> {
        let most = problem.limits.most_risk? as f64 / ONE as f64;

        // A layout does not count the clashes within a group.
        let mut unseen = 0.0;
        if problem.allows_clashes() {
            let within = problem
                .groups
                .iter()
                .map(|group| problem.penalties.within(&group.exams));
            unseen = within.sum::<u128>() as f64 / ONE as f64;
        }

        // The estimate can be too high, and the start must count as within the cap.
        let estimated = start.risk(&Default::default());
        let margin = RISK_PRECISION * (most + problem.estimate.of_single_exams);
        let least_pair = 1.0 / problem.penalties.total_product as f64;
        let usual_price = (start.spacing + 1.0) / most.max(least_pair);
        let is_strict = run.strategy == Strategy::Strict;
        Some(Self {
            sure: most - unseen - margin,
            loose: estimated.max(most - unseen) + margin,
            is_strict,
            price: if is_strict { 0.0 } else { usual_price },
            usual_price,
            price_step: (PRICE_SPEED / run.sweeps as f64)
                .clamp(LEAST_PRICE_STEP, GREATEST_PRICE_STEP),
        })
    }
}
