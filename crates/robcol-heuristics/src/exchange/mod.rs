//! Annealing by exchanges, for dense penalties and classes that must stay full or even.
//!
//! There nearly every single proposal is refused. So each vertex in turn values all its exchanges
//! and moves at once, and takes one with its chance at the temperature (a *heat bath*). That is the
//! same as taking the lowest once each has had Gumbel's noise taken off.

mod prices;

use rand::{RngExt, SeedableRng};
use robcol_core::search::{Effort, Incumbent, Kernel};
use robcol_core::{Coloring, Cost};

use self::prices::{BARRED, Matrix, Prices};
use crate::Random;

/// The first run has this many sweeps through the vertices, and each further one this many times
/// as many.
const FIRST_SWEEPS: f64 = 16.0;
const GROWTH: f64 = 1.6;
/// A run starts and ends at these temperatures, in typical rises. Instances differ in what suits
/// them, so each run draws the first.
const HOT: std::ops::Range<f64> = 0.25..0.6;
const COLD: f64 = 0.05;
/// The typical rise is measured on this many vertices.
const SAMPLE: usize = 64;
/// A step takes its noise from one of this many places in a table.
const NOISE_PLACES: usize = 512;
/// No noise is further from 0, so that it cannot hide that a step is barred.
const MAX_NOISE: f64 = (BARRED / 16) as f64;
/// Valuing or updating this many vertices is one unit of effort. A color counts as this many
/// vertices, and a step as this many more.
const VERTICES_PER_EFFORT: u64 = 40;
const COLOR_VERTICES: u64 = 3;
const STEP_VERTICES: u64 = 40;
/// An edge costs this many times what the dearest vertex of the first coloring pays.
const EDGE_FACTOR: Cost = 2;

/// A seeded search that can be paused.
pub struct Exchange {
    rng: Random,
    matrix: Option<Matrix>,
    run: Option<Run>,
    sweeps: f64,
}

/// One cooling, from the incumbent's coloring.
struct Run {
    prices: Prices,
    /// One for each sweep that is left. The last is next.
    temperatures: Vec<f64>,
    /// Gumbel's noise at the temperature 1, and at that of the sweep.
    unit_noise: Vec<f64>,
    noise: Vec<i32>,
    best: Vec<u32>,
    best_rigidity: i64,
    vertices_seen: u64,
}

impl Exchange {
    /// A search whose every choice follows from `seed`.
    pub fn new(seed: u64) -> Self {
        Self {
            rng: Random::seed_from_u64(seed),
            matrix: None,
            run: None,
            sweeps: FIRST_SWEEPS,
        }
    }

    /// The bytes that it keeps.
    pub fn memory(kernel: &Kernel) -> usize {
        let n = kernel.vertex_count();
        size_of::<i32>() * n * (n + kernel.usable_colors())
    }

    /// Searches on for about this much effort, and returns what it spent.
    pub fn improve(&mut self, incumbent: &Incumbent, effort: Effort) -> Effort {
        let kernel = incumbent.kernel();
        let Some(start) = incumbent.coloring() else {
            return 0;
        };
        if self.matrix.is_none() {
            self.matrix = Matrix::new(kernel, edge_cost(kernel, &start), incumbent.stop());
        }
        let Some(matrix) = &self.matrix else {
            return 0;
        };

        let mut spent = 0;
        while spent < effort && !incumbent.is_done() {
            let run = self.run.get_or_insert_with(|| {
                let start = incumbent.coloring().unwrap_or_else(|| start.clone());
                Run::new(kernel, matrix, &start, self.sweeps as usize, &mut self.rng)
            });

            let has_ended = !run.sweep(kernel, matrix, &mut self.rng);
            spent += std::mem::take(&mut run.vertices_seen) / VERTICES_PER_EFFORT + 1;

            let meets_bound = run.best_rigidity as f64 <= incumbent.bound() as f64 * matrix.scale;
            if has_ended || meets_bound || spent >= effort || incumbent.is_done() {
                run.offer(matrix, incumbent);
            }
            if has_ended {
                self.run = None;
                self.sweeps *= GROWTH;
            }
        }
        spent
    }
}

/// So high that a good coloring has no conflict, and low enough to leave the penalties their digits.
fn edge_cost(kernel: &Kernel, coloring: &Coloring) -> Cost {
    let classes = coloring.classes();
    let paid = |v: usize| -> Cost {
        let row = kernel.penalty_row(v);
        classes[coloring.colors()[v]].iter().map(|&u| row[u]).sum()
    };
    let dearest = (0..kernel.vertex_count()).map(paid).max().unwrap_or(0);
    EDGE_FACTOR * dearest.max(1)
}

impl Run {
    fn new(
        kernel: &Kernel,
        matrix: &Matrix,
        start: &Coloring,
        sweeps: usize,
        rng: &mut Random,
    ) -> Self {
        let n = kernel.vertex_count();
        let prices = Prices::new(kernel, matrix, start.colors());
        let places = NOISE_PLACES + n + kernel.usable_colors();
        let gumbel = |_| -(-rng.random::<f64>().max(f64::EPSILON).ln()).ln();

        let mut run = Self {
            temperatures: Vec::new(),
            unit_noise: (0..places).map(gumbel).collect(),
            noise: vec![0; places],
            best: prices.colors.clone(),
            best_rigidity: prices.rigidity,
            prices,
            vertices_seen: (n * n) as u64 + VERTICES_PER_EFFORT * places as u64,
        };

        let rise = run.typical_rise(matrix);
        let hot = rng.random_range(HOT) * rise;
        let cold = COLD * rise;
        let warmer = |sweep: usize| cold * (hot / cold).powf(sweep as f64 / sweeps as f64);
        run.temperatures = (0..sweeps).map(warmer).collect();
        run
    }

    /// The median, over some vertices, of the least rise by one of their steps.
    fn typical_rise(&mut self, matrix: &Matrix) -> f64 {
        let n = self.best.len();
        let mut rises = Vec::new();
        for v in (0..n).step_by(n.div_ceil(SAMPLE)) {
            self.prices.best_step(matrix, v, &self.noise, BARRED);
            rises.extend(self.prices.least_rise(v));
        }
        rises.sort_unstable();
        rises.get(rises.len() / 2).map_or(1.0, |&rise| rise.into())
    }

    /// Gives each vertex one step at the next temperature, and after the last at none. Tells whether
    /// the run goes on, which it then does until no step saves anything.
    fn sweep(&mut self, kernel: &Kernel, matrix: &Matrix, rng: &mut Random) -> bool {
        let temperature = self.temperatures.pop();
        for (noise, unit) in self.noise.iter_mut().zip(&self.unit_noise) {
            *noise = (unit * temperature.unwrap_or(0.0)).clamp(-MAX_NOISE, MAX_NOISE) as i32;
        }

        let n = kernel.vertex_count();
        let before = self.prices.rigidity;
        let mut steps = 0;
        for v in 0..n {
            let noise = &self.noise[rng.random_range(0..NOISE_PLACES)..];
            let of_staying = -noise[v];
            if let Some(step) = self.prices.best_step(matrix, v, noise, of_staying) {
                self.prices.take(kernel, matrix, v, step);
                self.remember();
                steps += 1;
            }
        }

        let each = n as u64 + COLOR_VERTICES * kernel.usable_colors() as u64 + STEP_VERTICES;
        self.vertices_seen += each * (n as u64 + 2 * steps) + 2 * self.noise.len() as u64;
        temperature.is_some() || self.prices.rigidity < before
    }

    /// Keeps the coloring in hand, if it is the best so far.
    fn remember(&mut self) {
        if self.prices.conflicts == 0 && self.prices.rigidity < self.best_rigidity {
            self.best_rigidity = self.prices.rigidity;
            self.best.copy_from_slice(&self.prices.colors);
        }
    }

    /// Offers the best coloring, if it may beat the incumbent's. Rescoring takes as long as a sweep.
    fn offer(&mut self, matrix: &Matrix, incumbent: &Incumbent) {
        let to_beat = incumbent.rigidity().unwrap_or(Cost::MAX) as f64 * matrix.scale;
        if (self.best_rigidity as f64) < to_beat {
            incumbent.offer(Coloring::new(self.best.iter().map(|&color| color as usize)));
            self.vertices_seen += self.best.len().pow(2) as u64;
        }
    }
}
