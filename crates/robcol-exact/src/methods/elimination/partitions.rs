//! The partitions of a scope into at most k classes, and their numbers. A partition is written as
//! labels, one for each vertex, in which each class has the next label when it first occurs. They
//! are numbered in the order of a dictionary.

/// No scope is larger: with two colors its table would have 2³¹ entries.
pub(super) const MAX_SCOPE: usize = 32;

/// One for each vertex of a scope, and one for the vertex that goes.
pub(super) type Labels = [u8; MAX_SCOPE + 1];

pub(super) struct Partitions {
    pub(super) colors: usize,
    /// The ways to label this many more vertices, when this many classes are in use.
    completions: [[u64; MAX_SCOPE + 2]; MAX_SCOPE + 1],
}

impl Partitions {
    pub(super) fn new(colors: usize) -> Self {
        let mut completions = [[1u64; MAX_SCOPE + 2]; MAX_SCOPE + 1];
        for more in 1..=MAX_SCOPE {
            for used in 0..=MAX_SCOPE {
                let fewer = &completions[more - 1];
                let with_new = if used < colors { fewer[used + 1] } else { 0 };
                completions[more][used] = fewer[used]
                    .saturating_mul(used as u64)
                    .saturating_add(with_new);
            }
        }
        Self {
            colors,
            completions,
        }
    }

    pub(super) fn count(&self, size: usize) -> u64 {
        self.completions.get(size).map_or(u64::MAX, |ways| ways[0])
    }

    /// How many numbers one label is worth, at a place that `more` places follow.
    #[inline]
    pub(super) fn stride(&self, more: usize, used: usize) -> usize {
        self.completions[more][used] as usize
    }

    /// The partition of this number.
    pub(super) fn labels(&self, size: usize, mut number: usize) -> Labels {
        let mut labels = [0; MAX_SCOPE + 1];
        let mut used = 0;
        for (place, label) in labels[..size].iter_mut().enumerate() {
            let stride = self.stride(size - 1 - place, used);
            let own = number.checked_div(stride).map_or(used, |own| own.min(used));
            number -= own * stride;
            used = used.max(own + 1);
            *label = own as u8;
        }
        labels
    }

    /// Goes on to the next partition.
    #[inline]
    pub(super) fn advance(&self, labels: &mut [u8]) {
        for place in (1..labels.len()).rev() {
            let own = labels[place];
            if usize::from(own) + 1 < self.colors && labels[..place].contains(&own) {
                labels[place] += 1;
                return;
            }
            labels[place] = 0;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn partitions_are_counted_as_stirling_did_and_come_in_order() {
        assert_eq!(
            [2, 3, 9].map(|colors| Partitions::new(colors).count(6)),
            [32, 122, 203]
        );
        let partitions = Partitions::new(3);
        let mut labels = [0; 6];
        for number in 0..122 {
            assert_eq!(partitions.labels(6, number)[..6], labels);
            partitions.advance(&mut labels);
        }
    }
}
