//! One node of branch-and-cut: an ordinary kernel, made by merging some pairs and joining others
//! by edges. It is worked on in rounds of some ADMM steps and a renewal of the cuts.

use std::sync::Arc;

use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;
use robcol_check::Rule;
use robcol_core::search::{Effort, Incumbent, Mapping};
use robcol_core::{Coloring, Cost, Decision};
use robcol_heuristics::branching_order;

use super::cuts::{Cut, Shares};
use super::relaxation::{Iterate, Relaxation};
use super::rounding::{colors, exact_bound};
use crate::methods::terms::Term;

/// The steps of one round.
pub(super) const ROUND_STEPS: usize = 10;
/// The root's first rounds have no cuts: its solution is still far from any optimum.
const PLAIN_ROUNDS: usize = 2;
/// The root is patient, since every node starts from its cuts.
const ROOT_PATIENCE: Patience = Patience {
    window: 6,
    rounds: 60.0,
};
const PATIENCE: Patience = Patience {
    window: 2,
    rounds: 4.0,
};
/// The terms that are tried as cuts cover the matrix at most this many times over. Every step goes
/// through all their pairs.
const TERM_SQUARES: usize = 8;
/// The dual's value in floating point is within this share of the exact one.
const VALUE_ERROR: f64 = 1e-9;
/// Making a node's kernel takes this much for each pair of vertices.
const PAIR_EFFORT: Effort = 3;
/// The share at which a pair is best to branch on. Joining a pair by an edge moves the bound less
/// than merging it does, so it is above a half.
const UNSURE: f32 = 0.7;
/// A node of up to this many vertices, at least this deep, first gets this effort of backtracking.
const ENUMERABLE: usize = 24;
const ENUMERATION_DEPTH: usize = 3;
const ENUMERATION_EFFORT: Effort = 40_000;

/// When a node branches.
struct Patience {
    /// The bound's rise is measured over this many rounds.
    window: usize,
    /// It branches once this many more at that rise would not close it.
    rounds: f64,
}

/// A node that has not been started.
pub(super) struct Waiting {
    decisions: Vec<Decision>,
    /// The parent's iterate, and the two of its vertices that the last decision is about.
    parent: Option<(Arc<Iterate>, (usize, usize))>,
}

pub(super) struct Started {
    decisions: Vec<Decision>,
    /// From the tree's kernel to the node's.
    mapping: Mapping,
    relaxation: Relaxation,
    /// The best value after each round.
    values: Vec<f64>,
    rng: Xoshiro256PlusPlus,
}

pub(super) enum Node {
    Waiting(Waiting),
    Started(Box<Started>),
}

/// A bound on a node, and the rule that proves the part of it that is not within groups.
#[derive(Default)]
pub(super) struct Evidence {
    pub(super) bound: Cost,
    pub(super) part: Option<robcol_check::Part>,
}

pub(super) enum Next {
    Closed,
    Continue(Node),
    /// The pair, and the children: together, and apart.
    Branch((usize, usize), [Node; 2]),
}

pub(super) struct Round {
    pub(super) evidence: Evidence,
    pub(super) next: Next,
    pub(super) spent: Effort,
}

impl Evidence {
    /// A bound on the node's own kernel.
    fn new(mapping: &Mapping, bound: Cost, rule: Rule) -> Self {
        let vertices = (0..mapping.kernel().vertex_count()).collect();
        // A bound of 0 needs no rule, and may stand for a value below 0.
        let part = (bound > 0).then_some(robcol_check::Part {
            vertices,
            bound,
            rule,
        });
        Self {
            bound: mapping.cost_up(bound.max(0)),
            part,
        }
    }

    /// What the node's groups pay, which takes no rule.
    fn of_groups(mapping: &Mapping) -> Self {
        Self {
            bound: mapping.paid(),
            part: None,
        }
    }
}

impl Node {
    pub(super) fn root() -> Self {
        Self::Waiting(Waiting {
            decisions: Vec::new(),
            parent: None,
        })
    }

    /// About the memory that it holds on to while it waits.
    pub(super) fn bytes(&self) -> usize {
        match self {
            Self::Waiting(Waiting {
                parent: Some((iterate, _)),
                ..
            }) => iterate.bytes(),
            _ => 0,
        }
    }

    /// The kernel's `terms` are tried as cuts.
    pub(super) fn round(self, incumbent: &Incumbent, terms: &[Term], seed: u64) -> Round {
        match self {
            Self::Waiting(waiting) => waiting.start(incumbent, terms, seed),
            Self::Started(started) => started.round(incumbent, terms),
        }
    }
}

impl Waiting {
    fn start(self, incumbent: &Incumbent, terms: &[Term], seed: u64) -> Round {
        let spent = PAIR_EFFORT * incumbent.kernel().vertex_count().pow(2) as u64;
        let closed = |evidence| Round {
            evidence,
            next: Next::Closed,
            spent,
        };
        let Some(mapping) = Mapping::of_decisions(incumbent.kernel(), &self.decisions) else {
            return closed(Evidence {
                bound: Cost::MAX,
                part: None,
            });
        };

        // Some nodes need no relaxation.
        let kernel = mapping.kernel();
        let n = kernel.vertex_count();
        if !kernel.holds_each() || kernel.is_underfull() {
            return closed(Evidence::new(&mapping, incumbent.target(), Rule::Overfull));
        }
        if n <= kernel.colors() {
            incumbent.offer(mapping.up(&Coloring::new(0..n)));
            return closed(Evidence::of_groups(&mapping));
        }
        if kernel.edge_count() == n * (n - 1) / 2 {
            return closed(Evidence::new(&mapping, incumbent.target(), Rule::Clique));
        }
        if n <= ENUMERABLE
            && self.decisions.len() >= ENUMERATION_DEPTH
            && let Some(evidence) = enumerate(incumbent, &mapping)
        {
            return Round {
                evidence,
                next: Next::Closed,
                spent: spent + ENUMERATION_EFFORT,
            };
        }

        let iterate = match (self.parent, self.decisions.last()) {
            (Some((parent, (u, v))), Some(last)) if last.together => parent.merged(u, v),
            (Some((parent, _)), _) => Arc::unwrap_or_clone(parent),
            (None, _) => Iterate::cold(kernel, incumbent.target()),
        };
        let started = Started {
            decisions: self.decisions,
            relaxation: Relaxation::new(kernel.clone(), iterate, incumbent.target()),
            mapping,
            values: Vec::new(),
            rng: Xoshiro256PlusPlus::seed_from_u64(seed),
        };
        let round = Box::new(started).round(incumbent, terms);
        Round {
            spent: spent + round.spent,
            ..round
        }
    }
}

/// Closes a node by backtracking, if that is quick. The relaxation is too rough for a node that
/// holds an optimum with many digits, and would have to be split down to single colorings.
fn enumerate(incumbent: &Incumbent, mapping: &Mapping) -> Option<Evidence> {
    let own = incumbent.nested(mapping.kernel());
    loop {
        let target = incumbent.target();
        let bound = target - mapping.paid();
        if let Some(order) = branching_order(&own, bound, ENUMERATION_EFFORT) {
            return Some(Evidence::new(mapping, bound, Rule::Enumeration { order }));
        }

        // It ran out of effort, or found a better coloring, which is worth another try.
        incumbent.offer(mapping.up(&own.coloring()?));
        if incumbent.target() >= target {
            return None;
        }
    }
}

impl Started {
    fn round(mut self: Box<Self>, incumbent: &Incumbent, terms: &[Term]) -> Round {
        let stop = incumbent.stop();
        let is_root = self.decisions.is_empty();
        let mut spent = 0;
        if self.values.len() >= if is_root { PLAIN_ROUNDS } else { 1 } {
            spent += self
                .relaxation
                .renew_cuts(self.cuts_of(terms), &mut self.rng);
        }
        spent += self.relaxation.advance(ROUND_STEPS, stop);

        let mut evidence = Evidence::of_groups(&self.mapping);
        // Rounding takes as long as a step, which a stopped run does not have.
        if stop.is_raised() {
            return Round {
                evidence,
                next: Next::Continue(Node::Started(self)),
                spent,
            };
        }

        let value = self.relaxation.dual_value();
        let best = self.values.last().unwrap_or(&f64::MIN).max(value);
        self.values.push(best);

        // Below the root, an exact bound is only of use in a node's last round.
        let target = incumbent.target() - self.mapping.paid();
        let may_close = value.max(0.0) * (1.0 + VALUE_ERROR) > (target - 1) as f64;
        if !is_root && !may_close && !self.has_stalled(incumbent.target()) {
            return Round {
                evidence,
                next: Next::Continue(Node::Started(self)),
                spent,
            };
        }

        let kernel = &self.relaxation.kernel;
        spent += Relaxation::step_effort(kernel.vertex_count());
        if let Some(exact) = exact_bound(&self.relaxation, target) {
            evidence = Evidence::new(&self.mapping, exact.bound, exact.rule);
        }

        let shares = self.relaxation.shares();
        if let Some(colors) = colors(kernel, &shares, &mut self.rng) {
            incumbent.offer(self.mapping.up(&Coloring::new(colors)));
        }

        let next = if evidence.bound >= incumbent.target() {
            Next::Closed
        } else if self.has_stalled(incumbent.target()) {
            self.branch(&shares)
        } else {
            Next::Continue(Node::Started(self))
        };
        Round {
            evidence,
            next,
            spent,
        }
    }

    /// The first of the terms, on this node's groups.
    fn cuts_of(&self, terms: &[Term]) -> Vec<Cut> {
        let mut group_of = vec![0; self.mapping.groups().iter().map(Vec::len).sum()];
        for (group, members) in (0..).zip(self.mapping.groups()) {
            for &v in members {
                group_of[v] = group;
            }
        }

        let mut cuts = Vec::new();
        let mut entries_left = TERM_SQUARES * group_of.len().pow(2);
        for term in terms {
            let Some(left) = entries_left.checked_sub(term.entries.len().pow(2)) else {
                break;
            };
            entries_left = left;
            cuts.push(Cut::new(
                term.entries
                    .iter()
                    .map(|&(v, _)| (group_of[v], 1))
                    .collect(),
            ));
        }
        cuts
    }

    fn has_stalled(&self, target: Cost) -> bool {
        let Patience { window, rounds } = if self.decisions.is_empty() {
            ROOT_PATIENCE
        } else {
            PATIENCE
        };
        let Some(earlier) = self.values.len().checked_sub(window + 1) else {
            return false;
        };
        let latest = self.values[self.values.len() - 1];
        let rise = (latest - self.values[earlier]) / window as f64;
        rise * rounds <= ((target - 1 - self.mapping.paid()) as f64 - latest).max(0.0)
    }

    /// Branches on a pair that the relaxation is unsure of. Large groups move the bound most, and
    /// so do vertices whose other pairs are nearly decided.
    fn branch(self, shares: &Shares) -> Next {
        let kernel = &self.relaxation.kernel;
        let groups = self.mapping.groups();
        let even = 1.0 / shares.colors as f32;
        let reach = |v: usize| {
            let decided: f32 = shares
                .row(v)
                .iter()
                .map(|share| (share - even).powi(2))
                .sum();
            decided.powi(2) * groups[v].len() as f32
        };
        let reach: Vec<_> = (0..shares.n).map(reach).collect();
        let score = |&(u, v): &(usize, usize)| {
            let share = shares.row(v)[u];
            let doubt = share.powf(UNSURE) * (1.0 - share).powf(1.0 - UNSURE);
            doubt * reach[u] * reach[v]
        };

        let pairs = (0..shares.n).flat_map(|v| (0..v).map(move |u| (u, v)));
        let open = pairs.filter(|&(u, v)| !kernel.is_edge(u, v));
        let (u, v) = open
            .max_by(|a, b| score(a).total_cmp(&score(b)))
            .expect("a node whose graph is complete is closed at its start");

        let pair = (groups[u][0], groups[v][0]);
        let iterate = Arc::new(self.relaxation.into_iterate());
        let child = |together| {
            let mut decisions = self.decisions.clone();
            decisions.push(Decision {
                u: pair.0,
                v: pair.1,
                together,
            });
            Node::Waiting(Waiting {
                decisions,
                parent: Some((iterate.clone(), (u, v))),
            })
        };
        Next::Branch(pair, [true, false].map(child))
    }
}
