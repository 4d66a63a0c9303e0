//! The variables and clauses, in the forms that the checker knows: one variable for each vertex and
//! color, one for each penalized pair, and counters, which are made when they are first needed.
//!
//! Colors are interchangeable, so they are numbered as they first occur along an order of some
//! vertices. The order starts with a large clique, whose colors that fixes.

use std::cmp::Reverse;
use std::collections::HashMap;

use robcol_check::{Counter, Variable};
use robcol_core::search::Kernel;
use robcol_core::{Coloring, Cost, Stop};
use robcol_heuristics::greedy_clique;

use super::solver::Solver;

/// The order has at most this many vertices after its clique.
const ORDER_LENGTH: usize = 60;

pub(super) struct Encoding {
    pub(super) solver: Solver,
    pub(super) order: Vec<usize>,
    /// Those after the variables for colors.
    pub(super) variables: Vec<Variable>,
    /// The variable of each penalized pair, with its penalty.
    pub(super) penalties: Vec<(i32, Cost)>,
    counters: HashMap<Counter, i32>,
    vertices: usize,
    colors: usize,
}

impl Encoding {
    /// Once `stop` is raised it leaves clauses out, and is then of no use.
    pub(super) fn new(kernel: &Kernel, solver: Solver, stop: &Stop) -> Self {
        let mut clique = greedy_clique(kernel, stop);
        clique.truncate(kernel.usable_colors() + 1);
        let mut encoding = Self {
            solver,
            order: tightest_order(kernel, &clique),
            variables: Vec::new(),
            penalties: Vec::new(),
            counters: HashMap::new(),
            vertices: kernel.vertex_count(),
            colors: kernel.usable_colors(),
        };
        encoding.number_colors(clique.len());
        encoding.add_graph(kernel, &clique, stop);
        encoding
    }

    fn color(&self, v: usize, color: usize) -> i32 {
        (1 + v * self.colors + color) as i32
    }

    fn declare(&mut self, variable: Variable) -> i32 {
        self.variables.push(variable);
        (self.vertices * self.colors + self.variables.len()) as i32
    }

    /// A vertex of the order has a color only if an earlier one has the color before it.
    fn number_colors(&mut self, clique: usize) {
        for (position, v) in self.order.clone().into_iter().enumerate() {
            // The clique has the lowest colors anyway.
            for color in clique.min(position + 1)..self.colors {
                let earlier = self.order[..position].iter().skip(color - 1);
                let mut clause: Vec<_> = earlier.map(|&u| self.color(u, color - 1)).collect();
                clause.push(-self.color(v, color));
                self.solver.add(clause);

                // A vertex with two colors could make one occur too early.
                if position >= color && color + 1 < self.colors {
                    for lower in 0..color {
                        self.solver
                            .add([-self.color(v, lower), -self.color(v, color)]);
                    }
                }
            }
        }
    }

    fn add_graph(&mut self, kernel: &Kernel, clique: &[usize], stop: &Stop) {
        let n = self.vertices;
        let k = self.colors;

        // A clause on a color that the clique rules out would be thrown away.
        let mut is_open = vec![true; n * k];
        for (color, &v) in clique.iter().enumerate().take(k) {
            is_open[v * k..][..k].fill(false);
            for u in kernel.neighbors(v) {
                self.solver
                    .add([-self.color(u, color), -self.color(v, color)]);
                is_open[u * k + color] = false;
            }
        }
        for (color, &v) in clique.iter().enumerate().take(k) {
            is_open[v * k + color] = true;
        }

        for v in (0..n).take_while(|_| !stop.is_raised()) {
            self.solver.add(self.color(v, 0)..=self.color(v, k - 1));
            let shared = |u: usize| {
                let is_open = &is_open;
                (0..k).filter(move |color| is_open[u * k + color] && is_open[v * k + color])
            };

            for u in kernel.neighbors(v).take_while(|&u| u < v) {
                for color in shared(u) {
                    self.solver
                        .add([-self.color(u, color), -self.color(v, color)]);
                }
            }
            for (u, penalty) in kernel.penalized(v).into_iter().take_while(|&(u, _)| u < v) {
                let together = self.declare(Variable::Together(u, v));
                self.penalties.push((together, penalty));
                for color in shared(u) {
                    self.solver
                        .add([-self.color(u, color), -self.color(v, color), together]);
                }
            }
        }
    }

    /// A variable that is true if the counter's members are: a node of a totalizer, which adds up
    /// the two halves of its range. `members` are those of its core.
    pub(super) fn at_least(&mut self, counter: Counter, members: &[i32]) -> i32 {
        let Counter {
            from, to, least, ..
        } = counter;
        if to - from == 1 {
            return members[from];
        }
        if let Some(&known) = self.counters.get(&counter) {
            return known;
        }
        let own = self.declare(Variable::AtLeast(counter));
        self.counters.insert(counter, own);

        // One clause for each way to split `least` between the halves.
        let middle = from.midpoint(to);
        for left in least.saturating_sub(to - middle)..=least.min(middle - from) {
            let halves = [
                Counter {
                    to: middle,
                    least: left,
                    ..counter
                },
                Counter {
                    from: middle,
                    least: least - left,
                    ..counter
                },
            ];
            let needed = halves.into_iter().filter(|half| half.least > 0);
            let mut clause: Vec<_> = needed.map(|half| -self.at_least(half, members)).collect();
            clause.push(own);
            self.solver.add(clause);
        }
        own
    }

    pub(super) fn meaning(&self, variable: i32) -> Variable {
        self.variables[variable as usize - self.vertices * self.colors - 1]
    }

    /// Just after the solver has satisfied the clauses. Of several true colors, any will do.
    pub(super) fn coloring(&self) -> Coloring {
        let color = |v| (0..self.colors).find(|&color| self.solver.is_true(self.color(v, color)));
        Coloring::new((0..self.vertices).map(|v| color(v).unwrap_or(0)))
    }
}

/// The clique, and then each time the vertex that is related to most of those before it.
fn tightest_order(kernel: &Kernel, clique: &[usize]) -> Vec<usize> {
    let n = kernel.vertex_count();
    let degrees: Vec<_> = (0..n).map(|v| kernel.related(v).count()).collect();
    let mut ties = vec![Some(0usize); n];
    let mut order = Vec::new();

    while order.len() < n.min(clique.len() + ORDER_LENGTH) {
        let tightest = || (0..n).max_by_key(|&v| (ties[v], degrees[v], Reverse(v)));
        let given = clique.get(order.len()).copied();
        let Some(v) = given.or_else(tightest) else {
            break;
        };
        order.push(v);
        ties[v] = None;
        for u in kernel.related(v) {
            ties[u] = ties[u].map(|count| count + 1);
        }
    }
    order
}
