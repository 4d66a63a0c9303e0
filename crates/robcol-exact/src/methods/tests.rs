//! Every listed method on its own, with no other to cover for it.

use robcol_check::{Certificate, Claim, check};
use robcol_core::{Cost, Incumbent, Instance, Stop};
use robcol_heuristics::first_fit;
use robcol_testing::{brute_force, small_instances};

use super::*;
use crate::block::solve_within;

const TURNS: usize = 12;
const TURN_EFFORT: u64 = 50_000;

/// The proved bound and the best rigidity after some turns, if the method applies.
fn alone(listing: &Listing, instance: &Instance, threads: usize) -> Option<(Cost, Cost)> {
    let options = Options { certify: true, threads, ..Options::default() };
    let solver = Some(solve_within as Solver);
    let setting = Setting { instance, question: Question::Least, options: &options, solver };
    let mut method = (listing.start)(&setting)?;
    let incumbent = Incumbent::new(instance, Stop::new(), 0.0);
    incumbent.offer(first_fit(instance));
    incumbent.rigidity()?;
    for _ in 0..TURNS {
        let State::Ready(request) = method.state() else { break };
        if incumbent.is_done() {
            break;
        }
        let threads = threads.min(request.threads);
        let effort = if listing.role == Role::Bounds { TURN_EFFORT } else { TURN_EFFORT / 10 };
        method.work(&Turn { incumbent: &incumbent, effort, threads }).unwrap();
    }
    let proof = method.finish(instance).proof;
    assert_eq!(proof.bound, incumbent.bound(), "{} keeps the proof of its bound", listing.name);
    let claim = Claim::LowerBound(proof.bound);
    let certificate = Certificate::new(instance, claim, proof.parts);
    let verdict = check(instance, &certificate, &Stop::new());
    assert_eq!(verdict, Ok(claim), "{} on {}", listing.name, instance.name());
    Some((proof.bound, incumbent.rigidity()?))
}

#[test]
fn every_method_alone_stays_on_its_side_of_the_optimum_and_often_comes_near_it() {
    let solved = small_instances(220, 10).filter_map(|instance| {
        brute_force(&instance).filter(|&optimum| optimum > 0).map(|optimum| (instance, optimum))
    });
    let solved: Vec<_> = solved.collect();
    // The clique search answers only whether there is a coloring.
    for listing in ALL.iter().filter(|listing| listing.name != clique::NAME) {
        for threads in [1, 2] {
            let mut reached = 0;
            for (instance, optimum) in &solved {
                let Some((bound, rigidity)) = alone(listing, instance, threads) else { continue };
                let case = format!("{} on {}", listing.name, instance.name());
                assert!(bound <= *optimum && *optimum <= rigidity, "{case}");
                reached += usize::from(match listing.role {
                    Role::Bounds => 2 * bound >= *optimum,
                    Role::Colorings => rigidity == *optimum,
                });
            }
            assert!(reached >= 10, "{} came near {reached} optima", listing.name);
        }
    }
}
