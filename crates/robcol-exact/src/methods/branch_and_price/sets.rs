//! A list of stable sets, packed by size so that summing over each set's vertices is a tight loop.

use std::ops::Add;

use super::groups::{Groups, Index};

/// Vectors indexed by vertex have this length, so that masking an index replaces a bounds check.
pub(super) const PADDED: usize = 2048;

/// The first set is always the empty one, which stands for an unused color.
#[derive(Clone)]
pub(super) struct SetList {
    vertices: Vec<Index>,
    /// (size, number of sets), by increasing size, without the empty set.
    runs: Vec<(usize, usize)>,
    pub(super) costs: Vec<i64>,
}

impl SetList {
    /// The vertices of these sets of groups, which each have their reduced cost under the duals.
    pub(super) fn new<'a>(
        groups: &Groups,
        duals: &[i64],
        sets: impl Iterator<Item = (i64, &'a [Index])>,
    ) -> Self {
        // The vertices and the costs of the sets of each size.
        let mut by_size = vec![(Vec::new(), Vec::new()); groups.group_of.len() + 1];
        for (reduced_cost, set) in sets {
            let size: usize = set
                .iter()
                .map(|&g| groups.members[usize::from(g)].len())
                .sum();
            let earned: i64 = set.iter().map(|&g| duals[usize::from(g)]).sum();
            let (vertices, costs) = &mut by_size[size];
            groups.vertices(set).for_each(|v| vertices.push(v));
            costs.push(reduced_cost + earned);
        }

        let mut list = Self {
            vertices: Vec::new(),
            runs: Vec::new(),
            costs: vec![groups.empty_cost],
        };
        for (size, (vertices, costs)) in by_size.into_iter().enumerate() {
            if !costs.is_empty() {
                list.runs.push((size, costs.len()));
                list.vertices.extend(vertices);
                list.costs.extend(costs);
            }
        }
        list
    }

    pub(super) fn len(&self) -> usize {
        self.costs.len()
    }

    pub(super) fn nonzeros(&self) -> usize {
        self.vertices.len()
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.costs[..]) + size_of_val(&self.vertices[..])
    }

    pub(super) fn get(&self, at: usize) -> &[Index] {
        let mut first = 1;
        let mut offset = 0;
        for &(size, count) in &self.runs {
            if (first..first + count).contains(&at) {
                return &self.vertices[offset + (at - first) * size..][..size];
            }
            first += count;
            offset += size * count;
        }
        &[]
    }

    /// Each run's size, and its sets one after another.
    fn packed(&self) -> impl Iterator<Item = (usize, &[Index])> {
        self.runs.iter().scan(0, |offset, &(size, count)| {
            *offset += size * count;
            Some((size, &self.vertices[*offset - size * count..*offset]))
        })
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = &[Index]> {
        [&[][..]]
            .into_iter()
            .chain(self.packed().flat_map(|(size, run)| run.chunks_exact(size)))
    }

    /// Sets `sums[j]` to `base` plus the `values` of the vertices of set j.
    #[inline(always)]
    pub(super) fn sum<T: Copy + Add<Output = T>>(
        &self,
        values: &[T; PADDED],
        base: T,
        sums: &mut [T],
    ) {
        #[inline(always)]
        fn run<T: Copy + Add<Output = T>>(
            size: usize,
            sets: &[Index],
            values: &[T; PADDED],
            base: T,
            sums: &mut [T],
        ) {
            for (set, sum) in sets.chunks_exact(size).zip(sums) {
                *sum = set
                    .iter()
                    .fold(base, |sum, &v| sum + values[v as usize % PADDED]);
            }
        }

        sums[0] = base;
        let mut first = 1;
        for (size, sets) in self.packed() {
            let sums = &mut sums[first..];
            // With the size a constant, the compiler unrolls the inner loop.
            match size {
                2 => run(2, sets, values, base, sums),
                3 => run(3, sets, values, base, sums),
                4 => run(4, sets, values, base, sums),
                5 => run(5, sets, values, base, sums),
                6 => run(6, sets, values, base, sums),
                _ => run(size, sets, values, base, sums),
            }
            first += sets.len() / size;
        }
    }

    /// The sets at these positions, which are in increasing order and start with the empty set's.
    pub(super) fn subset(&self, positions: &[u32]) -> Self {
        let mut subset = Self {
            vertices: Vec::new(),
            runs: Vec::new(),
            costs: positions
                .iter()
                .map(|&at| self.costs[at as usize])
                .collect(),
        };

        let mut first = 1;
        let mut later = &positions[1..];
        for (size, sets) in self.packed() {
            let end = first + sets.len() / size;
            let (own, rest) = later.split_at(later.partition_point(|&at| (at as usize) < end));
            for &at in own {
                subset
                    .vertices
                    .extend(&sets[(at as usize - first) * size..][..size]);
            }
            subset.runs.push((size, own.len()));
            first = end;
            later = rest;
        }
        subset
    }

    /// Gives back the memory of the sets that have gone.
    pub(super) fn shrink(&mut self) {
        self.vertices.shrink_to_fit();
        self.costs.shrink_to_fit();
    }

    /// Keeps the sets for which `keep` is true, and the empty one.
    pub(super) fn retain(&mut self, keep: &[bool]) {
        // Positions among the vertices, and among the sets.
        let mut read = 0;
        let mut written = 0;
        let mut at = 1;
        let mut kept = 1;

        for (size, count) in &mut self.runs {
            for _ in 0..std::mem::take(count) {
                if keep[at] {
                    self.vertices.copy_within(read..read + *size, written);
                    self.costs[kept] = self.costs[at];
                    written += *size;
                    kept += 1;
                    *count += 1;
                }
                read += *size;
                at += 1;
            }
        }

        self.vertices.truncate(written);
        self.costs.truncate(kept);
    }
}
