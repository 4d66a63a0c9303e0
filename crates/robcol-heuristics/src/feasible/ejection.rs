//! Weighted ejections, after the conflict optimizer of Crombez, da Fonseca, Gerard and others. It
//! suits graphs with structure, such as geometric ones, where a few vertices are the hard part.
//!
//! The coloring is partial and has no conflict. An uncolored vertex takes the color in which its
//! neighbors weigh least, and those lose their color. A vertex gets heavier each time that it does.

use std::collections::VecDeque;

use rand::{Rng, SeedableRng};
use robcol_core::search::{Effort, Kernel};
use robcol_core::{Coloring, Stop};

use super::FirstColoring;
use super::greedy::thrifty_colors;
use crate::{Random, greedy_clique};

/// A vertex weighs 1, plus its ejections to this power.
const EXPONENT: f32 = 1.2;
/// Each color's weight is multiplied by a random factor within this much of 1.
const NOISE: f32 = 0.25;
/// What is added to each color's weight, so that the noise draws among the free colors too.
const LEAST_WEIGHT: f32 = 0.01;
/// The weight of the vertices of one large clique, which have to differ anyway, and so stay put.
const PINNED: f32 = 1e20;
/// Weights are forgotten once a vertex has been ejected this often, and then twice as often.
const FIRST_PATIENCE: u32 = 2_000;
/// A look at this many neighbors or colors is one move's effort.
const LOOKS_PER_MOVE: usize = 12;
/// The rest of a step takes this much.
const STEP_EFFORT: Effort = 4;
/// The stop signal is polled after this many steps.
const POLL_STEPS: u32 = 64;

/// The search.
#[derive(Debug)]
pub struct Ejection {
    rng: Random,
    /// Empty before the first turn. Color k is none.
    vertices: Vec<Vertex>,
    uncolored: VecDeque<usize>,
    ejections: Vec<u32>,
    patience: u32,
    /// For each color and for none, the weight of the neighbors of the vertex in hand.
    totals: Vec<f32>,
}

#[derive(Clone, Copy, Debug)]
struct Vertex {
    color: u32,
    weight: f32,
}

impl Ejection {
    /// A search whose every choice follows from `seed`.
    pub fn new(seed: u64) -> Self {
        Self {
            rng: Random::seed_from_u64(seed),
            vertices: Vec::new(),
            uncolored: VecDeque::new(),
            ejections: Vec::new(),
            patience: FIRST_PATIENCE,
            totals: Vec::new(),
        }
    }

    /// Starts from a greedy coloring, less one end of each conflict.
    fn start(&mut self, kernel: &Kernel, stop: &Stop) {
        let k = kernel.usable_colors();
        let colors = thrifty_colors(kernel, &mut self.rng, stop);
        self.vertices = colors
            .iter()
            .map(|&color| Vertex {
                color: color as u32,
                weight: 1.0,
            })
            .collect();

        for (u, v) in kernel.edges() {
            if colors[u] == colors[v] && self.vertices[u].color == self.vertices[v].color {
                self.vertices[v].color = k as u32;
            }
        }
        self.uncolored = (0..colors.len())
            .filter(|&v| self.vertices[v].color == k as u32)
            .collect();

        for v in greedy_clique(kernel, stop) {
            self.vertices[v].weight = PINNED;
        }
        self.ejections = vec![0; colors.len()];
        self.totals = vec![0.0; k + 1];
    }

    /// Colors the vertex, and ejects its neighbors of that color. Returns the effort.
    fn place(&mut self, kernel: &Kernel, v: usize) -> Effort {
        let k = self.totals.len() - 1;
        self.totals.fill(0.0);
        for u in kernel.neighbors(v) {
            let Vertex { color, weight } = self.vertices[u];
            self.totals[color as usize] += weight;
        }

        let color = self.lightest_color(k);
        self.vertices[v].color = color as u32;
        if self.totals[color] > 0.0 {
            for u in kernel.neighbors(v) {
                if self.vertices[u].color == color as u32 {
                    self.eject(u, k);
                }
            }
        }
        STEP_EFFORT + ((2 * kernel.neighbors(v).len() + k) / LOOKS_PER_MOVE) as Effort
    }

    /// The color of the least total, after noise. Those that cannot win get no draw.
    fn lightest_color(&mut self, k: usize) -> usize {
        let mut lightest = 0;
        let mut least = f32::INFINITY;
        for (color, &total) in self.totals[..k].iter().enumerate() {
            if total * (1.0 - NOISE) <= least {
                let draw = self.rng.next_u32() as i32 as f32 / i32::MAX as f32;
                let noisy = (total + LEAST_WEIGHT) * (1.0 + NOISE * draw);
                if noisy < least {
                    lightest = color;
                    least = noisy;
                }
            }
        }
        lightest
    }

    fn eject(&mut self, v: usize, k: usize) {
        self.vertices[v].color = k as u32;
        self.uncolored.push_back(v);
        if self.vertices[v].weight == PINNED {
            return;
        }

        self.ejections[v] += 1;
        self.vertices[v].weight = 1.0 + (self.ejections[v] as f32).powf(EXPONENT);
        if self.ejections[v] > self.patience {
            self.patience = self.patience.saturating_mul(2);
            self.ejections.fill(0);
            for vertex in self
                .vertices
                .iter_mut()
                .filter(|vertex| vertex.weight != PINNED)
            {
                vertex.weight = 1.0;
            }
        }
    }
}

impl FirstColoring for Ejection {
    fn search(
        &mut self,
        kernel: &Kernel,
        effort: Effort,
        stop: &Stop,
    ) -> (Effort, Option<Coloring>) {
        let mut spent = 0;
        if self.vertices.is_empty() {
            self.start(kernel, stop);
            spent += (kernel.vertex_count() * kernel.usable_colors() + kernel.edge_count()) as u64;
        }

        while spent < effort && !stop.is_raised() {
            for _ in 0..POLL_STEPS {
                let Some(v) = self.uncolored.pop_front() else {
                    let colors = self.vertices.iter().map(|vertex| vertex.color as usize);
                    return (spent, Some(Coloring::new(colors)));
                };
                spent += self.place(kernel, v);
            }
        }
        (spent, None)
    }
}
