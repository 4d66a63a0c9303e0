//! Lower bounds for instances whose classes are too large for branch-and-price.

mod balance;
mod semidefinite;
mod subgraphs;
mod weights;

pub(crate) use balance::balance;
use robcol_core::{Cost, Instance, Stop};
pub(crate) use semidefinite::Semidefinite;
pub(crate) use subgraphs::Packing;
pub(crate) use weights::product_form;

use crate::Options;

/// The effort after which [`subgraph_bound`] stops trying harder: a few seconds.
const SUBGRAPH_EFFORT: u64 = 200_000_000;

/// One bound, computed on its own.
#[derive(Clone, Debug, PartialEq)]
pub enum Computed {
    /// The bound, in units of cost.
    Complete(f64),
    /// A valid bound, which more time might have raised.
    CutShort(f64),
    /// Why there is no value.
    Unavailable(String),
}

impl Computed {
    /// The value as complete, or as cut short if `stop` is raised.
    pub fn unless_stopped(value: f64, stop: &Stop) -> Self {
        if stop.is_raised() { Self::CutShort(value) } else { Self::Complete(value) }
    }
}

/// The balance bound, with weights found from the penalties; 0 if there are no such weights.
pub fn balance_bound(instance: &Instance, stop: &Stop) -> Cost {
    balance(instance, stop).map_or(0, |proof| proof.bound)
}

/// The semidefinite bound.
pub fn semidefinite_bound(instance: &Instance, stop: &Stop) -> Computed {
    if instance.vertex_count() > Semidefinite::MAX_VERTICES {
        return Computed::Unavailable(format!(
            "it is limited to {} vertices",
            Semidefinite::MAX_VERTICES
        ));
    }
    let proof = Semidefinite::new(instance).advance(instance, u64::MAX, stop);
    Computed::unless_stopped(proof.map_or(0, |proof| proof.bound) as f64, stop)
}

/// The sum of bounds on dense subgraphs that share no penalized pair.
pub fn subgraph_bound(instance: &Instance, stop: &Stop) -> Computed {
    let (mut packing, mut best) = (Packing::default(), 0);
    let most = SUBGRAPH_EFFORT.min(2_000 * instance.vertex_count().pow(2) as u64);
    for halvings in (0..8).rev() {
        best =
            best.max(packing.advance(instance, most >> halvings, &Options::default(), stop).bound);
    }
    Computed::unless_stopped(best as f64, stop)
}

#[cfg(test)]
mod tests {
    use robcol_check::{Certificate, Claim, check};
    use robcol_testing::{brute_force, small_instances};

    use super::*;
    use crate::proof::Proof;

    /// Also checks each proof, and returns how many bounds were positive and how many tight.
    fn never_above_brute_force(bound: impl Fn(&Instance) -> Option<Proof>) -> (usize, usize) {
        let (mut positive, mut tight) = (0, 0);
        for instance in small_instances(440, 10) {
            let (Some(proof), Some(optimum)) = (bound(&instance), brute_force(&instance)) else {
                continue;
            };
            assert!(proof.bound <= optimum, "{}", instance.name());
            positive += usize::from(proof.bound > 0);
            tight += usize::from(proof.bound > 0 && proof.bound == optimum);
            let claim = Claim::LowerBound(proof.bound);
            let certificate = Certificate::new(&instance, claim, proof.parts);
            assert_eq!(
                check(&instance, &certificate, &Stop::new()),
                Ok(claim),
                "{}",
                instance.name()
            );
        }
        (positive, tight)
    }

    #[test]
    fn the_balance_bound_is_never_above_the_optimum() {
        let (positive, tight) = never_above_brute_force(|instance| balance(instance, &Stop::new()));
        assert!(positive > 100 && tight > 30, "{positive} {tight}");
    }

    #[test]
    fn the_semidefinite_bound_is_never_above_the_optimum() {
        let bound = |instance: &Instance| {
            Semidefinite::new(instance).advance(instance, 2_000_000, &Stop::new())
        };
        assert!(never_above_brute_force(bound).0 > 100);
    }

    #[test]
    fn the_subgraph_bound_is_never_above_the_optimum() {
        let options = Options { certify: true, ..Options::default() };
        let bound = |instance: &Instance| {
            Some(Packing::default().advance(instance, 1_000_000, &options, &Stop::new()))
        };
        assert!(never_above_brute_force(bound).0 > 100);
    }
}
