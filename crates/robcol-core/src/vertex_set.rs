//! Sets of vertices as bits. The type is released, so it does not depend on another crate's.

/// A set of vertices below a fixed capacity. Sets that are combined have the same capacity.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct VertexSet(Vec<u64>);

impl VertexSet {
    /// The set of `vertices`, all below `capacity`.
    pub fn of(capacity: usize, vertices: impl IntoIterator<Item = usize>) -> Self {
        let mut set = Self(vec![0; capacity.div_ceil(64)]);
        for v in vertices {
            set.insert(v);
        }
        set
    }

    /// Adds a vertex.
    #[inline]
    pub fn insert(&mut self, v: usize) {
        self.0[v / 64] |= 1 << (v % 64);
    }

    /// Takes a vertex out.
    #[inline]
    pub fn remove(&mut self, v: usize) {
        self.0[v / 64] &= !(1 << (v % 64));
    }

    /// Whether the vertex is in the set.
    #[inline]
    pub fn contains(&self, v: usize) -> bool {
        self.0[v / 64] >> (v % 64) & 1 == 1
    }

    /// Becomes a copy of `other`, without allocating.
    #[inline]
    pub fn assign(&mut self, other: &Self) {
        for (word, other) in self.0.iter_mut().zip(&other.0) {
            *word = *other;
        }
    }

    /// Keeps only the vertices that `other` has too.
    #[inline]
    pub fn intersect(&mut self, other: &Self) {
        for (word, other) in self.0.iter_mut().zip(&other.0) {
            *word &= other;
        }
    }

    /// Takes out the vertices of `other`.
    #[inline]
    pub fn subtract(&mut self, other: &Self) {
        for (word, other) in self.0.iter_mut().zip(&other.0) {
            *word &= !other;
        }
    }

    /// The number of vertices in both sets.
    #[inline]
    pub fn common(&self, other: &Self) -> usize {
        self.0
            .iter()
            .zip(&other.0)
            .map(|(a, b)| (a & b).count_ones() as usize)
            .sum()
    }

    /// The least vertex.
    #[inline]
    pub fn first(&self) -> Option<usize> {
        self.iter().next()
    }

    /// The vertices, in order.
    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = usize> + '_ {
        self.0.iter().enumerate().flat_map(|(at, &word)| {
            let mut rest = word;
            std::iter::from_fn(move || {
                if rest == 0 {
                    return None;
                }
                let bit = rest.trailing_zeros() as usize;
                rest &= rest - 1;
                Some(at * 64 + bit)
            })
        })
    }
}
