//! The LP on a long list. A pivot takes time in proportion to the list, but only sets of low reduced
//! cost ever enter. So the simplex works on a *core* of those, and the whole list is priced
//! afterwards. If that shows sets that should have entered, it starts again with them in the core.

use robcol_core::Stop;
use robcol_core::search::Effort;

use super::sets::SetList;
use super::simplex::{Basis, Ending, Scratch};

/// A first core has this many sets for each row, and one in this many of the list.
const SETS_PER_ROW: usize = 20;
const LIST_FRACTION: usize = 50;
/// A list of no more than this many cores is solved as it is.
const WORTH_SIFTING: usize = 3;
/// A set that has no more than this share of its reduced cost left is likely to be needed next.
const FALLING_SHARE: f64 = 0.3;
/// The lowest values are told from a sample of about this many.
const SAMPLE: usize = 2_000;
/// Going through this many sets, or copying this many of their vertices, is one unit of effort.
const SETS_PER_EFFORT: usize = 10;
const NONZEROS_PER_EFFORT: usize = 20;

/// Some sets of a list, with the state of the simplex on them.
pub(super) struct Core {
    pub(super) sets: SetList,
    pub(super) basis: Basis,
}

impl Core {
    /// The sets of the lowest reduced costs, unless the list is short enough itself.
    pub(super) fn of(sets: &SetList, basis: &Basis, scratch: &mut Scratch) -> Option<Self> {
        let positions = first_positions(basis, scratch)?;
        Some(Self::at(&positions, sets, basis, scratch))
    }

    fn at(positions: &[u32], sets: &SetList, basis: &Basis, scratch: &mut Scratch) -> Self {
        let sets = sets.subset(positions);
        scratch.spent += (sets.len() + sets.nonzeros() / NONZEROS_PER_EFFORT) as Effort;
        Self {
            sets,
            basis: basis.on_subset(positions),
        }
    }
}

/// The positions of a first core, in order.
fn first_positions(basis: &Basis, scratch: &mut Scratch) -> Option<Vec<u32>> {
    let reduced = basis.reduced_costs();
    let size = SETS_PER_ROW * basis.vertex_duals().len() + reduced.len() / LIST_FRACTION;
    if reduced.len() <= WORTH_SIFTING * size {
        return None;
    }
    scratch.spent += (SAMPLE + reduced.len() / SETS_PER_EFFORT) as Effort;

    let mut sample: Vec<_> = reduced
        .iter()
        .copied()
        .step_by(reduced.len().div_ceil(SAMPLE))
        .collect();
    let rank = sample.len() * size / reduced.len();
    let (_, &mut highest, _) = sample.select_nth_unstable_by(rank, f64::total_cmp);

    let low = (0..reduced.len() as u32).filter(|&set| reduced[set as usize] < highest);
    let mut positions: Vec<_> = low.chain(basis.basic_sets()).chain([0]).collect();
    positions.sort();
    positions.dedup();
    Some(positions)
}

/// Does what [`Basis::solve`] does.
pub(super) fn solve(
    sets: &SetList,
    basis: &mut Basis,
    cutoff: f64,
    scratch: &mut Scratch,
    stop: &Stop,
) -> Ending {
    basis.refresh(sets, scratch);
    let Some(mut positions) = first_positions(basis, scratch) else {
        return basis.solve(sets, cutoff, scratch, stop);
    };

    while WORTH_SIFTING * positions.len() < 2 * sets.len() && !stop.is_raised() {
        let mut core = Core::at(&positions, sets, basis, scratch);
        let ending = core.basis.solve(&core.sets, cutoff, scratch, stop);

        let reduced = basis.reduced_costs_under(&core.basis, sets, scratch);
        scratch.spent +=
            (sets.len() / SETS_PER_EFFORT + sets.nonzeros() / NONZEROS_PER_EFFORT) as Effort;
        let missed = missed(basis, &reduced, &positions);
        if missed.is_empty() {
            basis.take_over(core.basis, &positions, reduced);
            return ending;
        }

        positions.extend(missed);
        positions.sort();
    }
    basis.solve(sets, cutoff, scratch, stop)
}

/// If a set outside the core has a negative reduced cost: those sets whose reduced costs would be
/// the first to reach 0 as the duals go on in that direction.
fn missed(basis: &Basis, reduced: &[f64], core: &[u32]) -> Vec<u32> {
    let mut falling = Vec::new();
    let mut is_feasible = true;
    for ((&before, &now), set) in basis.reduced_costs().iter().zip(reduced).zip(0..) {
        if now < FALLING_SHARE * before - basis.slack() && core.binary_search(&set).is_err() {
            is_feasible &= now >= -basis.slack();
            falling.push((before / (before - now), set));
        }
    }
    if is_feasible {
        return Vec::new();
    }

    if falling.len() > core.len() {
        falling.select_nth_unstable_by(core.len(), |a, b| a.0.total_cmp(&b.0));
        falling.truncate(core.len());
    }
    falling.into_iter().map(|(_, set)| set).collect()
}

#[cfg(test)]
mod tests {
    use robcol_core::search::Kernel;
    use robcol_testing::{Penalties, random_instance};

    use super::super::groups::{Groups, Index};
    use super::super::scale::Scale;
    use super::*;

    #[test]
    fn sifting_ends_at_the_value_of_the_whole_list() {
        const N: usize = 16;
        const COLORS: usize = 4;
        for seed in 0..10 {
            let kernel =
                Kernel::relaxation_of(&random_instance(N, COLORS, 0.0, Penalties::Uniform, seed));
            let scale = Scale::new(200_000, N);
            let groups = Groups::new(&kernel, scale, &[]);

            let members = |mask: u32| (0..N as Index).filter(|v| mask >> v & 1 == 1).collect();
            let all: Vec<Vec<Index>> = (1..1u32 << N)
                .filter(|mask| mask.count_ones() <= 6)
                .map(members)
                .collect();
            let duals = [scale.working(10_000); N];
            let priced = all
                .iter()
                .map(|set| (groups.reduced_cost(set, &duals), &set[..]));
            let sets = SetList::new(&groups, &duals, priced);

            let scratch = &mut Scratch::default();
            let cutoff = scale.prohibitive() as f64;
            let mut whole = Basis::new(&duals, COLORS, scale.grain());
            whole.refresh(&sets, scratch);
            let mut sifted = whole.clone();
            assert!(Core::of(&sets, &sifted, scratch).is_some());

            assert!(whole.solve(&sets, cutoff, scratch, &Stop::new()) == Ending::Optimal);
            assert!(solve(&sets, &mut sifted, cutoff, scratch, &Stop::new()) == Ending::Optimal);
            assert!(
                (whole.objective() - sifted.objective()).abs() < scale.grain(),
                "{seed}"
            );
        }
    }
}
