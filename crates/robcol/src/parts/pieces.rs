//! Cutting cases into pieces, and dealing those out to jobs so that all get about the same work.

use std::cmp::{Ordering, Reverse};
use std::collections::BinaryHeap;
use std::time::Duration;

use robcol_core::Stop;

use super::messages::Choice;
use super::pilot::{PilotTree, disjoint_pairs, plain_pair};
use super::shared::{MAX_DECISIONS, SharedInstance};

/// Pieces are divided until none is heavier than this many mean jobs,
const HEAVIEST: f64 = 1.2;
/// or there are this many for each job. Each begins with a root of its own, which takes time.
const PIECES_PER_JOB: usize = 4;
/// Cuts are chosen with care for this long even where no time is left. A few parts take far less.
const GRACE: Duration = Duration::from_millis(200);

/// A case, as far as it has been divided.
pub(super) struct Piece<'a> {
    case: Vec<Choice>,
    /// Its share of the work, by an estimate.
    weight: f64,
    pilot: PilotTree<'a>,
}

/// Where a piece is cut in two.
struct Cut<'a> {
    pair: (usize, usize),
    /// The share of the weight that goes to the side which has the pair together.
    share: f64,
    /// Those of that side, and of the other.
    pilots: [PilotTree<'a>; 2],
}

pub(super) struct Cutter<'a> {
    shared: &'a SharedInstance,
    /// Once both have risen, there is no time to look at each piece's own instance.
    stop: &'a Stop,
    grace: Stop,
    /// What is branched on in a hurry.
    quick_pairs: Vec<(usize, usize)>,
}

impl<'a> Piece<'a> {
    pub(super) fn new(case: Vec<Choice>, pilot: PilotTree<'a>) -> Self {
        Self {
            case,
            weight: pilot.weight(),
            pilot,
        }
    }

    fn sides(&self, cut: Cut<'a>) -> [Self; 2] {
        let (u, v) = cut.pair;
        let side = |together, pilot, share: f64| Self {
            case: [&self.case[..], &[(u, v, together)]].concat(),
            weight: self.weight * share,
            pilot,
        };
        [
            side(true, cut.pilots[0], cut.share),
            side(false, cut.pilots[1], 1.0 - cut.share),
        ]
    }
}

impl<'a> Cutter<'a> {
    pub(super) fn new(shared: &'a SharedInstance, stop: &'a Stop) -> Self {
        let quick_pairs = disjoint_pairs(shared.prepared.kernel(), MAX_DECISIONS);
        Self {
            shared,
            stop,
            grace: Stop::new().after(Some(GRACE)),
            quick_pairs,
        }
    }

    /// The cases of at most `count` jobs.
    pub(super) fn jobs(&self, pieces: Vec<Piece>, count: usize) -> Vec<Vec<Vec<Choice>>> {
        deal(self.refine(pieces, count), count)
    }

    /// Cuts the heaviest piece, until they are enough and can be dealt out evenly.
    fn refine<'b>(&self, mut pieces: Vec<Piece<'b>>, count: usize) -> Vec<Piece<'b>> {
        let total: f64 = pieces.iter().map(|piece| piece.weight).sum();
        let light_enough = HEAVIEST * total / count as f64;
        let mut heaviest_first: BinaryHeap<_> = pieces
            .iter()
            .enumerate()
            .map(|(at, piece)| (Weight(piece.weight), at))
            .collect();

        while let Some((Weight(weight), at)) = heaviest_first.pop() {
            let is_even = pieces.len() >= count && weight <= light_enough;
            if is_even || pieces.len() >= PIECES_PER_JOB * count {
                break;
            }
            let Some(cut) = self.cut(&pieces[at]) else {
                continue;
            };

            let [together, apart] = pieces[at].sides(cut);
            heaviest_first.push((Weight(together.weight), at));
            heaviest_first.push((Weight(apart.weight), pieces.len()));
            pieces[at] = together;
            pieces.push(apart);
        }
        pieces
    }

    /// `None` if there is no pair left to branch on.
    fn cut<'b>(&self, piece: &Piece<'b>) -> Option<Cut<'b>> {
        if piece.case.len() >= MAX_DECISIONS {
            return None;
        }

        if let Some((pair, pilots)) = piece.pilot.branch() {
            let [together, apart] = pilots.map(PilotTree::weight);
            return Some(Cut {
                pair,
                share: together / (together + apart),
                pilots,
            });
        }

        let pilots = [PilotTree(&[]); 2];
        if self.stop.is_raised() && self.grace.is_raised() {
            return Some(Cut {
                pair: self.undecided_pair(&piece.case)?,
                share: 0.5,
                pilots,
            });
        }

        let mapping = self.shared.mapping_to(&piece.case)?;
        let ((u, v), share) = plain_pair(mapping.kernel())?;
        let groups = mapping.groups();
        Some(Cut {
            pair: (groups[u][0], groups[v][0]),
            share,
            pilots,
        })
    }

    /// A quick pair that the case says nothing about, or at least has not branched on.
    fn undecided_pair(&self, case: &[Choice]) -> Option<(usize, usize)> {
        let is_named = |vertex: usize| case.iter().any(|&(u, v, _)| u == vertex || v == vertex);
        let is_decided = |pair: (usize, usize)| {
            case.iter()
                .any(|&(u, v, _)| (u, v) == pair || (v, u) == pair)
        };
        let pairs = || self.quick_pairs.iter().copied();
        let untouched = pairs().find(|&(u, v)| !is_named(u) && !is_named(v));
        untouched.or_else(|| pairs().find(|&pair| !is_decided(pair)))
    }
}

/// Gives each piece, the heaviest first, to the job that has the least so far.
fn deal(mut pieces: Vec<Piece>, count: usize) -> Vec<Vec<Vec<Choice>>> {
    pieces.sort_by(|a, b| b.weight.total_cmp(&a.weight));
    let mut jobs = vec![Vec::new(); count.min(pieces.len())];
    let mut lightest_first: BinaryHeap<_> = (0..jobs.len())
        .map(|job| Reverse((Weight(0.0), job)))
        .collect();

    for piece in pieces {
        if let Some(Reverse((Weight(load), job))) = lightest_first.pop() {
            // A piece whose weight has underflowed still counts, so that no job stays empty.
            let load = load + piece.weight.max(f64::MIN_POSITIVE);
            lightest_first.push(Reverse((Weight(load), job)));
            jobs[job].push(piece.case);
        }
    }
    jobs
}

/// A float that a heap can order.
#[derive(PartialEq)]
struct Weight(f64);

impl Eq for Weight {}

impl Ord for Weight {
    fn cmp(&self, other: &Self) -> Ordering {
        self.0.total_cmp(&other.0)
    }
}

impl PartialOrd for Weight {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
