//! The last few units of a product penalty. The rigidity then depends only on the class weights,
//! and is least when they differ by at most 1. Single exchanges rarely hit that, so this takes a
//! few classes, lists the stable sets of exactly the right weight among their vertices, and
//! searches for an exact cover.

use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};
use robcol_core::search::{Effort, Incumbent};
use robcol_core::{Cost, Stop};

use crate::Random;
use crate::table::MoveTable;

/// A set of the chosen classes' vertices.
type Mask = u128;

/// Listing gives up past this many sets: fewer classes will then have a cover too.
const MAX_SETS: usize = 60_000;
/// The most effort for one choice of classes, so that many choices are tried.
const ATTEMPT_EFFORT: Effort = 6_000_000;
/// The number of classes that are taken at first.
const FIRST_WIDTH: usize = 3;
/// Classes that are within a distance in this range of the median weight count as equally even.
const EVEN_ENOUGH: std::ops::Range<u64> = 1..4;
/// A look at this many candidates or sets is one unit of effort.
const LOOKS_PER_MOVE: u64 = 4;
/// Choosing the classes takes this much for each vertex, and a node of the search this much besides
/// its sets.
const VERTEX_EFFORT: Effort = 4;
const NODE_EFFORT: Effort = 8;
/// Only a node with more sets than this takes long enough to look at the stop signal.
const SETS_TO_POLL: usize = 100;

#[derive(Debug)]
pub(crate) struct Rebalancer {
    /// The number of classes taken at once. It rises after a search that ends without a cover, and
    /// falls after one that is too large.
    width: usize,
}

impl Rebalancer {
    pub(crate) fn new() -> Self {
        Self { width: FIRST_WIDTH }
    }

    /// Evens out the table's valid coloring, and returns the effort.
    pub(crate) fn run(
        &mut self,
        table: &mut MoveTable,
        incumbent: &Incumbent,
        effort: Effort,
        rng: &mut Random,
    ) -> Effort {
        let mut spent = 0;
        while spent < effort && !incumbent.is_done() {
            let Some(colors) = choose_classes(table, self.width, rng) else {
                break;
            };
            let mut cover =
                Cover::new(table, &colors, ATTEMPT_EFFORT.min(effort), incumbent.stop());
            let is_listed = cover.list();
            let is_found = is_listed && cover.search(rng);
            spent += cover.spent + table.n as u64 * VERTEX_EFFORT;

            if is_found {
                for (&set, &color) in cover.chosen.iter().zip(&colors) {
                    for at in members(set) {
                        table.recolor(cover.vertices[at], color);
                    }
                }
                incumbent.offer(table.coloring());
            } else if cover.spent >= cover.effort || !is_listed {
                self.width = (colors.len() - 1).max(2);
            } else {
                self.width = colors.len() + 1;
            }
        }
        spent
    }
}

/// A heavy class and a light one, and then others, the most even first.
fn choose_classes(table: &MoveTable, width: usize, rng: &mut Random) -> Option<Vec<usize>> {
    let weight = |color: usize| table.class_weight(color);
    let mut colors: Vec<_> = (0..table.k).collect();
    colors.sort_by_key(|&color| weight(color));
    let median = weight(colors[table.k / 2]);
    // A lone vertex above the median cannot be made lighter.
    colors.retain(|&color| weight(color) <= median || table.class(color).len() > 1);
    colors.shuffle(rng);

    // Two classes whose weights differ by more than 1, the first off the median if possible.
    let partners = |a: usize| {
        colors
            .iter()
            .copied()
            .filter(move |&b| weight(a).abs_diff(weight(b)) > 1)
    };
    let mut uneven: Vec<_> = colors
        .iter()
        .copied()
        .filter(|&a| partners(a).next().is_some())
        .collect();
    uneven.sort_by_key(|&color| weight(color) == median);
    let first = *uneven.first()?;
    let second = *partners(first).collect::<Vec<_>>().choose(rng)?;

    let tolerance = rng.random_range(EVEN_ENOUGH);
    colors.retain(|&color| color != first && color != second);
    colors.sort_by_key(|&color| weight(color).abs_diff(median).max(tolerance));

    // As many as a mask has room for.
    let mut size = 0;
    let fits = |&color: &usize| {
        size += table.class(color).len();
        size <= Mask::BITS as usize
    };
    let chosen: Vec<_> = [first, second]
        .into_iter()
        .chain(colors)
        .take(width.max(2))
        .take_while(fits)
        .collect();
    (chosen.len() >= 2).then_some(chosen)
}

fn members(mut set: Mask) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        if set == 0 {
            return None;
        }
        let at = set.trailing_zeros() as usize;
        set &= set - 1;
        Some(at)
    })
}

struct Cover<'a> {
    /// Heaviest first.
    vertices: Vec<usize>,
    weights: Vec<Cost>,
    compatible: Vec<Mask>,
    /// Every class must weigh this or one more.
    level: Cost,
    /// How many classes of each of the two weights are still needed.
    needed: [usize; 2],
    /// Each set, and whether it has the heavier of the two weights. A node of the search appends
    /// those that are left to its child.
    sets: Vec<(Mask, bool)>,
    chosen: Vec<Mask>,
    spent: Effort,
    effort: Effort,
    stop: &'a Stop,
}

impl<'a> Cover<'a> {
    fn new(table: &MoveTable, colors: &[usize], effort: Effort, stop: &'a Stop) -> Self {
        let (_, all_weights) = table.kernel.product();
        let mut vertices: Vec<_> = colors
            .iter()
            .flat_map(|&color| table.class(color))
            .copied()
            .collect();
        vertices.sort_by_key(|&v| -all_weights[v]);
        let weights: Vec<_> = vertices.iter().map(|&v| all_weights[v]).collect();

        let compatible = |&v: &usize| {
            let open = vertices
                .iter()
                .enumerate()
                .filter(|&(_, &u)| !table.kernel.is_edge(u, v));
            open.fold(0, |mask: Mask, (at, _)| mask | 1 << at)
        };

        let total: Cost = weights.iter().sum();
        let count = colors.len() as Cost;
        let heavier = (total % count) as usize;
        Self {
            compatible: vertices.iter().map(compatible).collect(),
            spent: vertices.len().pow(2) as u64,
            vertices,
            weights,
            level: total / count,
            needed: [colors.len() - heavier, heavier],
            sets: Vec::new(),
            chosen: Vec::new(),
            effort,
            stop,
        }
    }

    fn everything(&self) -> Mask {
        Mask::MAX.unbounded_shr(Mask::BITS - self.vertices.len() as u32)
    }

    /// Lists the sets of the right weight, and tells whether it got them all.
    fn list(&mut self) -> bool {
        self.extend(0, 0, self.everything())
    }

    /// Lists the sets that add some of the candidates to `set`, which has this weight.
    fn extend(&mut self, set: Mask, weight: Cost, candidates: Mask) -> bool {
        let most = self.level + Cost::from(self.needed[1] > 0);
        let mut within_reach: Cost = members(candidates).map(|at| self.weights[at]).sum();
        self.spent += 1 + u64::from(candidates.count_ones()) / LOOKS_PER_MOVE;

        for at in members(candidates) {
            if weight + within_reach < self.level {
                break;
            }
            within_reach -= self.weights[at];

            let set = set | 1 << at;
            let weight = weight + self.weights[at];
            if (self.level..=most).contains(&weight) {
                self.sets.push((set, weight > self.level));
            }
            let later = candidates & self.compatible[at] & (Mask::MAX << at << 1);
            if weight < most && later != 0 && !self.extend(set, weight, later) {
                return false;
            }
        }
        self.spent < self.effort && self.sets.len() < MAX_SETS
    }

    fn search(&mut self, rng: &mut Random) -> bool {
        self.sets.shuffle(rng);
        self.cover(self.everything(), 0)
    }

    /// Covers `left` with the sets from `from` on, branching on the vertex that has the fewest.
    fn cover(&mut self, left: Mask, from: usize) -> bool {
        if left == 0 {
            return true;
        }

        let end = self.sets.len();
        let mut counts = [0u32; Mask::BITS as usize];
        for &(set, _) in &self.sets[from..] {
            for at in members(set) {
                counts[at] += 1;
            }
        }
        self.spent += NODE_EFFORT + (end - from) as u64;

        let scarce = members(left).min_by_key(|&at| counts[at]).unwrap_or(0);
        if counts[scarce] == 0
            || self.spent >= self.effort
            || end - from > SETS_TO_POLL && self.stop.is_raised()
        {
            return false;
        }

        // Sets of scarce vertices go first: they leave the most freedom for the rest.
        let mut options: Vec<_> = self.sets[from..]
            .iter()
            .copied()
            .filter(|set| set.0 >> scarce & 1 == 1)
            .collect();
        options.sort_by_cached_key(|&(set, _)| members(set).map(|at| counts[at]).sum::<u32>());

        for (set, heavier) in options {
            self.needed[usize::from(heavier)] -= 1;
            self.chosen.push(set);
            for at in from..end {
                let (other, is_heavier) = self.sets[at];
                if other & set == 0 && self.needed[usize::from(is_heavier)] > 0 {
                    self.sets.push((other, is_heavier));
                }
            }
            self.spent += (end - from) as u64 / LOOKS_PER_MOVE;
            if self.cover(left & !set, end) {
                return true;
            }

            self.sets.truncate(end);
            self.chosen.pop();
            self.needed[usize::from(heavier)] += 1;
            if self.spent >= self.effort {
                break;
            }
        }
        false
    }
}
