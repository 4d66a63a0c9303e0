//! Cuts, and the search for violated ones. For a whole vector b whose sum is tk + r, with
//! 0 ≤ r < k, every coloring has
//!
//! bᵀXb = Σ over classes of (b's sum in the class)² ≥ r·(t + 1)² + (k − r)·t².
//!
//! With entries −1, 0 and 1 these are the triangle, clique, pentagonal and heptagonal inequalities.

use foldhash::HashSet;
use multiversion::multiversion;
use rand::RngExt;
use rand_xoshiro::Xoshiro256PlusPlus;
use robcol_core::search::Effort;

use crate::proof::least_products;

/// A cut is worth having if X is this far from it, in Euclidean distance.
const LEAST_DISTANCE: f32 = 1e-3;
/// Local search starts from vectors with up to this many entries, or k + 1 if that is more.
const MAX_ENTRIES: usize = 7;
/// No cut has more entries: each step works on all their pairs.
const ENTRY_LIMIT: usize = 17;
/// Local search ends after this many passes over a vector's entries.
const PASSES: usize = 4;
/// Local search starts this many times for each cut that is asked for.
const TRIALS_PER_CUT: usize = 2;
/// Smaller cuts are the triangles, which are all looked at.
const LEAST_ENTRIES: usize = 4;
/// Looking for triangles takes n³ over this.
const TRIPLES_PER_EFFORT: u64 = 150;
/// What a trial takes, and each look in it, besides one unit for every so many vertices.
const TRIAL_EFFORT: Effort = 30;
const LOOK_EFFORT: Effort = 2;
const VERTICES_PER_EFFORT: u64 = 30;

/// The vertices where b is not 0, in increasing order, each with its entry.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Cut(pub(super) Box<[(u16, i16)]>);

impl Cut {
    /// Entries of one vertex add up. b and −b are the same cut, so the first entry is made
    /// positive.
    pub(super) fn new(mut entries: Vec<(u16, i16)>) -> Self {
        entries.sort_unstable();
        entries.dedup_by(|later, earlier| {
            let is_same = later.0 == earlier.0;
            if is_same {
                earlier.1 += later.1;
            }
            is_same
        });
        entries.retain(|&(_, entry)| entry != 0);
        let sign = entries.first().map_or(1, |&(_, entry)| entry.signum());
        Self(
            entries
                .into_iter()
                .map(|(v, entry)| (v, sign * entry))
                .collect(),
        )
    }

    /// Every pair u < v of its vertices, with b(u)·b(v).
    pub(super) fn pairs(&self) -> impl Iterator<Item = (usize, usize, i64)> {
        self.0.iter().enumerate().flat_map(|(at, &(v, b))| {
            self.0[..at]
                .iter()
                .map(move |&(u, a)| (u.into(), v.into(), i64::from(a) * i64::from(b)))
        })
    }

    /// The least that b(u)·b(v) can add up to over the same-colored pairs.
    pub(super) fn least(&self, colors: usize) -> i64 {
        let entries = self.0.iter().map(|&(_, entry)| i64::from(entry));
        least_products(entries, colors) as i64
    }
}

/// A relaxation's solution: how much each two vertices share a color.
pub(super) struct Shares {
    pub(super) n: usize,
    pub(super) colors: usize,
    /// Row by row.
    pub(super) values: Vec<f32>,
}

impl Shares {
    pub(super) fn row(&self, v: usize) -> &[f32] {
        &self.values[v * self.n..][..self.n]
    }

    /// How far these shares are on the wrong side of the cut.
    fn distance(&self, cut: &Cut) -> f32 {
        let mut total = 0.0;
        let mut norm = 0.0;
        for (u, v, product) in cut.pairs() {
            total += product as f32 * self.row(v)[u];
            norm += (product * product) as f32;
        }
        (cut.least(self.colors) as f32 - total) / f32::sqrt(norm.max(1.0))
    }

    /// Up to `count` violated cuts that are not among `present`, and the effort of finding them.
    /// It also looks at the `offered` ones.
    pub(super) fn violated_cuts(
        &self,
        present: &[&Cut],
        offered: Vec<Cut>,
        count: usize,
        rng: &mut Xoshiro256PlusPlus,
    ) -> (Vec<Cut>, Effort) {
        // With one color every cut holds with equality.
        if self.colors == 1 {
            return (Vec::new(), 1);
        }

        let mut found = self.violated_triangles(count);
        found.extend(offered);
        let mut spent = self.n.pow(3) as u64 / TRIPLES_PER_EFFORT;

        // Every other trial varies a cut that is in use.
        let look_effort = self.n as u64 / VERTICES_PER_EFFORT + LOOK_EFFORT;
        let mut sums = Sums::new(self.n);
        for trial in 0..TRIALS_PER_CUT * count {
            let mut entries = if !present.is_empty() && trial % 2 == 0 {
                self.variation(present[rng.random_range(0..present.len())], rng)
            } else {
                self.random_signs(rng)
            };
            if entries.len() < self.n.min(ENTRY_LIMIT + 1) {
                spent += TRIAL_EFFORT + improve(self, &mut entries, &mut sums) * look_effort;
                found.push(Cut::new(entries));
            }
        }

        let mut known: HashSet<_> = present.iter().copied().collect();
        let mut ranked: Vec<_> = found.iter().map(|cut| (self.distance(cut), cut)).collect();
        ranked.retain(|&(distance, cut)| distance > LEAST_DISTANCE && known.insert(cut));
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        let furthest = ranked.into_iter().take(count).map(|(_, cut)| cut.clone());
        (furthest.collect(), spent)
    }

    /// The most violated cuts with three entries: for each pair, its best third vertex.
    fn violated_triangles(&self, count: usize) -> Vec<Cut> {
        let mut found = Vec::new();
        // Three vertices of one sign give a cut only where they cannot all differ.
        let signs: &[i16] = if self.colors == 2 { &[-1, 1] } else { &[-1] };
        for &sign in signs {
            let least = Cut(Box::new([(0, 1), (1, 1), (2, sign)])).least(self.colors) as f32;
            for (u, v) in (0..self.n).flat_map(|v| (0..v).map(move |u| (u, v))) {
                let (lowest, third) = best_third(self.row(u), self.row(v), (u, v), sign.into());
                let violation = least - self.row(u)[v] - lowest;
                if violation > LEAST_DISTANCE {
                    found.push((
                        violation,
                        [(u as u16, 1), (v as u16, 1), (third as u16, sign)],
                    ));
                }
            }
        }

        found.sort_by(|a, b| b.0.total_cmp(&a.0));
        found
            .into_iter()
            .take(count)
            .map(|(_, entries)| Cut::new(entries.into()))
            .collect()
    }

    /// Random vertices, with signs whose sum k does not divide: other cuts follow from X ⪰ J/k.
    fn random_signs(&self, rng: &mut Xoshiro256PlusPlus) -> Vec<(u16, i16)> {
        let most = (self.colors + 1).clamp(MAX_ENTRIES, ENTRY_LIMIT);
        loop {
            let size = rng.random_range(LEAST_ENTRIES..=most);
            let negative = rng.random_range(0..=size / 2);
            if !(size - 2 * negative).is_multiple_of(self.colors) {
                let sign = |at| if at < negative { -1 } else { 1 };
                return (0..size)
                    .map(|at| (rng.random_range(0..self.n) as u16, sign(at)))
                    .collect();
            }
        }
    }

    /// A cut that is in use, with one entry moved or two more.
    fn variation(&self, cut: &Cut, rng: &mut Xoshiro256PlusPlus) -> Vec<(u16, i16)> {
        let mut entries = cut.0.to_vec();
        let mut random_vertex = || rng.random_range(0..self.n) as u16;
        let u = random_vertex();
        let v = random_vertex();
        if rng.random() {
            entries.splice(..0, [(u, 1), (v, if rng.random() { 1 } else { -1 })]);
        } else {
            let at = rng.random_range(0..entries.len());
            let moved = (u, entries.remove(at).1);
            entries.push(moved);
        }
        entries
    }
}

/// The least `sign`·(first + second) over the vertices other than the pair, and where it is.
#[multiversion(targets("x86_64+avx512f+avx512vl", "x86_64+avx2"))]
fn best_third(first: &[f32], second: &[f32], (u, v): (usize, usize), sign: f32) -> (f32, usize) {
    let keys = first.iter().zip(second).enumerate().map(|(w, (a, b))| {
        if w == u || w == v {
            i32::MAX
        } else {
            key(sign * (a + b), w)
        }
    });
    let lowest = keys.min().unwrap_or(i32::MAX);
    ((lowest >> INDEX_BITS) as f32 / KEY_SCALE, vertex_of(lowest))
}

/// Xb, for the vector b in hand.
struct Sums {
    values: Vec<f32>,
    /// The number of b's entries at each vertex. An entry that moved onto another's vertex would
    /// change the kind of cut.
    taken: Vec<i32>,
}

impl Sums {
    fn new(n: usize) -> Self {
        Self {
            values: vec![0.0; n],
            taken: vec![0; n],
        }
    }

    /// Adds an entry to b, or with the sign −1 takes it out.
    #[inline(always)]
    fn add(&mut self, shares: &Shares, (v, entry): (u16, i16), sign: i32) {
        let factor = sign as f32 * f32::from(entry);
        for (sum, share) in self.values.iter_mut().zip(shares.row(v.into())) {
            *sum += factor * share;
        }
        self.taken[usize::from(v)] += sign;
    }

    /// The free vertex where one more entry of this sign makes bᵀXb least.
    #[inline(always)]
    fn best_vertex(&self, sign: f32) -> u16 {
        let vertices = self.values.iter().zip(&self.taken).enumerate();
        let keys = vertices.map(|(v, (sum, &taken))| {
            if taken > 0 {
                i32::MAX
            } else {
                key(sign * sum, v)
            }
        });
        keys.min().map_or(0, vertex_of) as u16
    }
}

/// Moves each entry in turn to the vertex where bᵀXb is least. Returns the number of such looks.
#[multiversion(targets("x86_64+avx512f+avx512vl", "x86_64+avx2"))]
fn improve(shares: &Shares, entries: &mut [(u16, i16)], sums: &mut Sums) -> u64 {
    sums.values.fill(0.0);
    sums.taken.fill(0);
    for &entry in entries.iter() {
        sums.add(shares, entry, 1);
    }

    let mut unchanged = 0;
    for look in 0..PASSES * entries.len() {
        let entry = &mut entries[look % entries.len()];
        sums.add(shares, *entry, -1);
        let best = sums.best_vertex(entry.1.signum().into());

        unchanged = if best == entry.0 { unchanged + 1 } else { 0 };
        entry.0 = best;
        sums.add(shares, *entry, 1);
        if unchanged == entries.len() {
            return look as u64;
        }
    }
    (PASSES * entries.len()) as u64
}

/// A value and its vertex are packed into one integer, so that finding the least is vectorized.
const INDEX_BITS: u32 = 10;
const KEY_SCALE: f32 = 4096.0;

#[inline(always)]
fn key(value: f32, v: usize) -> i32 {
    // Adding 1.5·2²³ leaves the rounded value in the low bits, with no conversion to saturate.
    const ROUNDER: f32 = 12_582_912.0;
    ((value * KEY_SCALE + ROUNDER).to_bits() << INDEX_BITS) as i32 | v as i32
}

#[inline(always)]
fn vertex_of(key: i32) -> usize {
    (key & ((1 << INDEX_BITS) - 1)) as usize
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cut_is_met_by_every_coloring_and_tight_for_one() {
        let mut rng = robcol_testing::rng(3);
        for _ in 0..200 {
            let size = rng.random_range(2..7u16);
            let k = rng.random_range(2..5usize);
            let cut = Cut::new(
                (0..size)
                    .map(|v| (v, if rng.random() { 1 } else { -1 }))
                    .collect(),
            );
            let sum = |code: usize| -> i64 {
                let color = |v: usize| code / k.pow(v as u32) % k;
                cut.pairs()
                    .filter(|&(u, v, _)| color(u) == color(v))
                    .map(|pair| pair.2)
                    .sum()
            };
            assert_eq!(
                (0..k.pow(size.into())).map(sum).min(),
                Some(cut.least(k)),
                "{cut:?}"
            );
        }
    }

    #[test]
    fn the_pentagon_is_found_where_no_triangle_is_violated() {
        // Five of the vertices share 3/8 each: 3.75 pairs, where two colors need 4.
        let share = |at: usize| match (at / 9, at % 9) {
            (u, v) if u == v => 1.0,
            (0..5, 0..5) => 0.375,
            _ => 0.5,
        };
        let shares = Shares {
            n: 9,
            colors: 2,
            values: (0..81).map(share).collect(),
        };
        assert!(shares.violated_triangles(10).is_empty());
        let (cuts, _) = shares.violated_cuts(&[], Vec::new(), 50, &mut robcol_testing::rng(0));
        assert_eq!(cuts[0], Cut::new((0..5).map(|v| (v, 1)).collect()));
    }
}
