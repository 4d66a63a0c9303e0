//! The move table: for each vertex and color, what the vertex would pay there and who blocks it.
//! Evaluating a move or a swap takes constant time; making one touches only related vertices.

use robcol_core::search::{Kernel, Load};
use robcol_core::{Coloring, Cost, Stop};

/// The color of a vertex that has none.
pub(crate) const UNCOLORED: usize = usize::MAX;

/// Up to this many vertices, listed penalties are also kept in a matrix (8 MB at most).
const DENSE_VERTICES: usize = 1024;
/// Where the related pairs are more than this fraction of n², a move touches much of a class's
/// slots.
const MANY_RELATED_FRACTION: usize = 8;
/// Where they are less than this fraction, a kernel counts as sparse.
const SPARSE_FRACTION: usize = 16;

#[derive(Clone, Copy)]
pub(crate) struct Slot {
    /// By how much the listed penalties with the class exceed what they would be unlisted.
    listed: Cost,
    /// The number of neighbors in the class.
    pub(crate) blockers: u32,
    /// Those neighbors XORed together: the neighbor itself, when there is one.
    pub(crate) blocker: u32,
}

/// What a move adds.
#[derive(Clone, Copy)]
pub(crate) struct Change {
    pub(crate) rigidity: Cost,
    pub(crate) conflicts: i64,
}

/// A coloring that may have conflicts and uncolored vertices.
pub(crate) struct MoveTable<'a> {
    pub(crate) kernel: &'a Kernel,
    pub(crate) n: usize,
    pub(crate) k: usize,
    factor: Cost,
    weights: &'a [Cost],
    /// What each vertex takes of a class, or nothing if the kernel has no limits.
    loads: Vec<Load>,
    /// What each class has left. An overfull class has less than 0.
    rooms: Vec<Load>,
    /// A class that leaves more of the class size than this is *short* of the least size.
    spare_places: i64,
    /// Every pair's penalty, or nothing if the kernel is large or lists none.
    dense: Vec<Cost>,
    /// The fields of each [`Slot`]. Zeros in a tuple come from the system only as they are used,
    /// where a struct would have to be written at once, for seconds if the table is large.
    slots: Vec<(Cost, u32, u32)>,
    /// How far apart the slots of successive vertices, and of successive colors, are.
    vertex_stride: usize,
    color_stride: usize,
    /// The vertices recolored since [`MoveTable::copy_changes`], or `n` of them if there were more.
    recolored: Vec<usize>,
    colors: Vec<usize>,
    classes: Vec<Vec<usize>>,
    /// Where each vertex stands in its class.
    positions: Vec<usize>,
    class_weights: Vec<Cost>,
    rigidity: Cost,
    conflicts: i64,
}

impl<'a> MoveTable<'a> {
    /// A table with every vertex uncolored.
    pub(crate) fn new(kernel: &'a Kernel) -> Self {
        let n = kernel.vertex_count();
        let k = kernel.usable_colors();
        let (factor, weights) = kernel.product();

        let mut dense = Vec::new();
        if n <= DENSE_VERTICES && kernel.has_listed_penalties() {
            for v in 0..n {
                dense.extend((0..n).map(|u| kernel.unlisted_penalty(u, v)));
                for (u, penalty) in kernel.listed(v) {
                    dense[v * n + u] = penalty;
                }
            }
        }

        // Making a move walks along a class, and choosing one along a vertex: the longer walk
        // should be the one through adjacent memory.
        let related = kernel.edge_count() + kernel.listed_count();
        let is_by_class = MANY_RELATED_FRACTION * related > n * n;

        let limited = if kernel.is_limited() { n } else { 0 };
        Self {
            loads: (0..limited).map(|v| kernel.load(v)).collect(),
            rooms: vec![kernel.room(); k],
            spare_places: kernel.spare_places(),
            vertex_stride: if is_by_class { 1 } else { k },
            color_stride: if is_by_class { n } else { 1 },
            recolored: Vec::new(),
            kernel,
            n,
            k,
            factor,
            weights,
            dense,
            slots: vec![(0, 0, 0); n * k],
            colors: vec![UNCOLORED; n],
            classes: vec![Vec::new(); k],
            positions: vec![0; n],
            class_weights: vec![0; k],
            rigidity: 0,
            conflicts: 0,
        }
    }

    /// Takes on these colors, which are below k or [`UNCOLORED`].
    pub(crate) fn load(&mut self, colors: &[usize]) {
        for (v, &color) in colors.iter().enumerate() {
            self.recolor(v, color);
        }
    }

    /// A table with these colors, unless `stop` rises first.
    pub(crate) fn loaded(kernel: &'a Kernel, colors: &[usize], stop: &Stop) -> Option<Self> {
        let mut table = Self::new(kernel);
        for (v, &color) in stop.during(colors).enumerate() {
            table.recolor(v, color);
        }
        (!stop.is_raised()).then_some(table)
    }

    /// Whether there are many vertices, and each has to do with few others.
    pub(crate) fn is_large_and_sparse(&self) -> bool {
        let is_sparse = SPARSE_FRACTION * self.kernel.related_count() < self.n * self.n;
        self.n > DENSE_VERTICES && is_sparse && self.factor == 0 && self.loads.is_empty()
    }

    pub(crate) fn colors(&self) -> &[usize] {
        &self.colors
    }

    /// Brings the one copy of the colors up to date, in time that depends on what has changed.
    pub(crate) fn copy_changes(&mut self, copy: &mut [usize]) {
        if self.recolored.len() == self.n {
            copy.copy_from_slice(&self.colors);
        } else {
            for &v in &self.recolored {
                copy[v] = self.colors[v];
            }
        }
        self.recolored.clear();
    }

    pub(crate) fn coloring(&self) -> Coloring {
        Coloring::new(self.colors.iter().copied())
    }

    pub(crate) fn class(&self, color: usize) -> &[usize] {
        &self.classes[color]
    }

    pub(crate) fn class_weight(&self, color: usize) -> Cost {
        self.class_weights[color]
    }

    /// The total penalty within classes. An edge inside a class counts as an unlisted pair.
    pub(crate) fn rigidity(&self) -> Cost {
        self.rigidity
    }

    /// The number of edges inside classes.
    pub(crate) fn conflicts(&self) -> i64 {
        self.conflicts
    }

    #[inline]
    pub(crate) fn slot(&self, v: usize, color: usize) -> Slot {
        let (listed, blockers, blocker) =
            self.slots[v * self.vertex_stride + color * self.color_stride];
        Slot {
            listed,
            blockers,
            blocker,
        }
    }

    /// What `v` would pay in a class that it is not in.
    #[inline]
    pub(crate) fn price(&self, v: usize, color: usize) -> Cost {
        self.slot(v, color).listed + self.factor * self.weights[v] * self.class_weights[color]
    }

    /// What `v` pays in its own class.
    #[inline]
    pub(crate) fn paid(&self, v: usize) -> Cost {
        self.price(v, self.colors[v]) - self.factor * self.weights[v] * self.weights[v]
    }

    /// What the pair adds to a price.
    #[inline(always)]
    pub(crate) fn pair(&self, u: usize, v: usize) -> Cost {
        if self.dense.is_empty() {
            self.kernel
                .listed_penalty(u, v)
                .unwrap_or(self.factor * self.weights[u] * self.weights[v])
        } else {
            self.dense[u * self.n + v]
        }
    }

    /// An upper limit on [`MoveTable::pair`] for vertices of different colors. In a large sparse
    /// kernel this is at hand, and mostly spares a slow search of the lists.
    #[inline]
    pub(crate) fn pair_at_most(&self, u: usize, v: usize) -> Cost {
        if self.dense.is_empty() && self.factor == 0 {
            self.slot(u, self.colors[v])
                .listed
                .min(self.slot(v, self.colors[u]).listed)
        } else {
            self.pair(u, v)
        }
    }

    /// Whether a class that `v` is not in has room for it.
    #[inline]
    pub(crate) fn fits(&self, v: usize, color: usize) -> bool {
        self.loads.is_empty() || self.loads[v].fits(self.rooms[color])
    }

    /// Whether the class has fewer vertices than the least size.
    #[inline]
    pub(crate) fn is_short(&self, color: usize) -> bool {
        self.rooms[color].count > self.spare_places
    }

    /// Whether the class of `v` keeps the least size without it.
    #[inline]
    pub(crate) fn can_leave(&self, v: usize) -> bool {
        self.loads.is_empty() || self.can_gain(self.colors[v], -self.loads[v])
    }

    /// Whether the class of `leaving` keeps to its limits with `v` instead.
    #[inline]
    pub(crate) fn fits_instead(&self, v: usize, leaving: usize) -> bool {
        self.loads.is_empty()
            || self.can_gain(self.colors[leaving], self.loads[v] - self.loads[leaving])
    }

    #[inline]
    fn can_gain(&self, color: usize, gained: Load) -> bool {
        gained.settles_in(self.rooms[color], self.spare_places)
    }

    /// Whether the uncolored vertices are enough to give all k classes the least size.
    pub(crate) fn can_be_filled(&self) -> bool {
        if self.kernel.least_size() == 0 {
            return true;
        }

        let uncolored = (0..self.n).filter(|&v| self.colors[v] == UNCOLORED);
        let at_hand: i64 = uncolored.clone().map(|v| self.loads[v].count).sum();
        let short = (0..self.k).filter(|&color| self.is_short(color));
        let shortfall = |color: usize| self.rooms[color].count - self.spare_places;
        let missing: i64 = short.clone().map(shortfall).sum();

        self.k == self.kernel.colors() && missing <= at_hand && short.count() <= uncolored.count()
    }

    /// Whether two classes keep to their limits if each of these, their vertices, goes to the other.
    pub(crate) fn can_trade(&self, vertices: &[usize], (first, second): (usize, usize)) -> bool {
        if self.loads.is_empty() {
            return true;
        }
        let gain = |&v: &usize| {
            if self.colors[v] == first {
                -self.loads[v]
            } else {
                self.loads[v]
            }
        };
        let gained: Load = vertices.iter().map(gain).sum();
        self.can_gain(first, gained) && self.can_gain(second, -gained)
    }

    /// The colors that have room for `v` and no neighbor of it, with what `v` would pay there if it
    /// came from outside.
    #[inline]
    pub(crate) fn open_colors(&self, v: usize) -> impl Iterator<Item = (Cost, usize)> + '_ {
        let open = (0..self.k)
            .filter(move |&color| self.slot(v, color).blockers == 0 && self.fits(v, color));
        open.map(move |color| (self.price(v, color), color))
    }

    /// What changes if `v` took another color.
    #[inline]
    pub(crate) fn move_change(&self, v: usize, color: usize) -> Change {
        let blockers = |color| i64::from(self.slot(v, color).blockers);
        Change {
            rigidity: self.price(v, color) - self.paid(v),
            conflicts: blockers(color) - blockers(self.colors[v]),
        }
    }

    /// The change in rigidity if two vertices of different colors traded them.
    #[inline]
    pub(crate) fn swap_change(&self, u: usize, v: usize) -> Cost {
        self.moved_alone(u, v) - 2 * self.pair(u, v)
    }

    /// What a swap would change if the two had no penalty with each other.
    #[inline]
    pub(crate) fn moved_alone(&self, u: usize, v: usize) -> Cost {
        let moved = |u, v: usize| self.price(u, self.colors[v]) - self.paid(u);
        moved(u, v) + moved(v, u)
    }

    /// Whether `v` has room and no neighbor in the class of `leaving`, once that has left.
    #[inline]
    pub(crate) fn can_replace(&self, v: usize, leaving: usize) -> bool {
        let slot = self.slot(v, self.colors[leaving]);
        let is_free = slot.blockers == 0 || slot.blockers == 1 && slot.blocker as usize == leaving;
        is_free && self.fits_instead(v, leaving)
    }

    pub(crate) fn swap(&mut self, u: usize, v: usize) {
        let color = self.colors[u];
        self.recolor(u, self.colors[v]);
        self.recolor(v, color);
    }

    /// The number of table entries that recoloring `v` touches.
    pub(crate) fn reach(&self, v: usize) -> u64 {
        (self.kernel.neighbors(v).len() + self.kernel.listed(v).len()) as u64
    }

    /// Gives `v` a color, or [`UNCOLORED`].
    pub(crate) fn recolor(&mut self, v: usize, color: usize) {
        let old = self.colors[v];
        if old == color {
            return;
        }

        if old != UNCOLORED {
            self.rigidity -= self.paid(v);
            self.classes[old].swap_remove(self.positions[v]);
            if let Some(&shifted) = self.classes[old].get(self.positions[v]) {
                self.positions[shifted] = self.positions[v];
            }
            self.account(v, old, -1);
        }

        if color != UNCOLORED {
            self.rigidity += self.price(v, color);
            self.positions[v] = self.classes[color].len();
            self.classes[color].push(v);
            self.account(v, color, 1);
        }

        self.colors[v] = color;
        if self.recolored.len() < self.n {
            self.recolored.push(v);
        }
    }

    /// Adds `v` to the class's totals and to the slots of related vertices (sign 1), or takes it
    /// out (sign −1).
    #[inline]
    fn account(&mut self, v: usize, color: usize, sign: i32) {
        self.conflicts += i64::from(sign) * i64::from(self.slot(v, color).blockers);
        self.class_weights[color] += Cost::from(sign) * self.weights[v];
        if let Some(&load) = self.loads.get(v) {
            self.rooms[color] -= if sign > 0 { load } else { -load };
        }

        for u in self.kernel.neighbors(v) {
            let (_, blockers, blocker) =
                &mut self.slots[u * self.vertex_stride + color * self.color_stride];
            *blockers = blockers.wrapping_add_signed(sign);
            *blocker ^= v as u32;
        }

        let scale = self.factor * self.weights[v];
        for (u, penalty) in self.kernel.listed(v) {
            let unlisted = if scale == 0 {
                0
            } else {
                scale * self.weights[u]
            };
            let (listed, ..) = &mut self.slots[u * self.vertex_stride + color * self.color_stride];
            *listed += Cost::from(sign) * (penalty - unlisted);
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;

    #[test]
    fn predicted_changes_match_a_count_from_scratch() {
        let mut rng = robcol_testing::rng(1);
        for instance in robcol_testing::small_instances(200, 12) {
            let kernel = Kernel::relaxation_of(&instance);
            let mut table = MoveTable::new(&kernel);
            table.load(&Vec::from_iter((0..table.n).map(|v| v % table.k)));

            for _ in 0..50 {
                let [u, v] = [(); 2].map(|()| rng.random_range(0..table.n));
                let color = table.colors[u];
                if color == table.colors[v] {
                    continue;
                }

                let before = table.rigidity();
                if rng.random() {
                    let change = table.swap_change(u, v);
                    table.swap(u, v);
                    assert_eq!(table.rigidity(), before + change);
                } else {
                    let change = table.move_change(v, color);
                    let conflicts = table.conflicts();
                    table.recolor(v, color);
                    assert_eq!(table.rigidity(), before + change.rigidity);
                    assert_eq!(table.conflicts(), conflicts + change.conflicts);
                }

                let inside = kernel
                    .edges()
                    .filter(|&(a, b)| table.colors[a] == table.colors[b]);
                assert_eq!(table.conflicts(), inside.clone().count() as i64);
                let on_edges: Cost = inside.map(|(a, b)| kernel.unlisted_penalty(a, b)).sum();
                let paid: Cost = table
                    .classes
                    .iter()
                    .map(|class| kernel.class_cost(class))
                    .sum();
                assert_eq!(table.rigidity(), paid + on_edges);
            }
        }
    }
}
