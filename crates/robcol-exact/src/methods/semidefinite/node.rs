//! One node of branch-and-cut: an ordinary instance, made by merging some pairs and joining others
//! by edges. It is worked on in rounds of some ADMM steps and a renewal of the cuts.

use std::sync::Arc;

use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;
use robcol_check::Rule;
use robcol_core::{Coloring, Cost, Decision, Incumbent, Instance};
use robcol_heuristics::branching_order;

use super::cuts::Shares;
use super::relaxation::{Iterate, Relaxation};
use super::rounding::{colors, exact_bound};

/// The steps of one round.
pub(super) const ROUND_STEPS: usize = 10;
/// The root's first rounds have no cuts: its solution is still far from any optimum.
const PLAIN_ROUNDS: usize = 2;
/// The bound's rise is measured over this many rounds, at the root and below it.
const WINDOW: [usize; 2] = [6, 2];
/// A node branches once this many more rounds at that rise would not close it. The root is more
/// patient, since every node starts from its cuts.
const PATIENCE: [f64; 2] = [60.0, 6.0];
/// The share at which a pair is best to branch on. Joining a pair by an edge moves the bound less
/// than merging it does, so it is above a half.
const UNSURE: f32 = 0.6;
/// A node of up to this many vertices, at least this deep, first gets this effort of backtracking.
const ENUMERABLE: usize = 24;
const ENUMERATION_DEPTH: usize = 3;
const ENUMERATION_EFFORT: u64 = 40_000;

/// A node that has not been started.
pub(super) struct Waiting {
    decisions: Vec<Decision>,
    /// The parent's iterate, and the two of its vertices that the last decision is about.
    parent: Option<(Arc<Iterate>, (usize, usize))>,
}

pub(super) struct Started {
    decisions: Vec<Decision>,
    groups: Vec<Vec<usize>>,
    paid: Cost,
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
    pub(super) work: u64,
}

impl Evidence {
    fn new(instance: &Instance, paid: Cost, bound: Cost, rule: Rule) -> Self {
        let vertices = (0..instance.vertex_count()).collect();
        // A bound of 0 needs no rule, and may stand for a value below 0.
        let part = (bound > 0).then_some(robcol_check::Part { vertices, bound, rule });
        Self { bound: paid + bound.max(0), part }
    }
}

impl Node {
    pub(super) fn root() -> Self {
        Self::Waiting(Waiting { decisions: Vec::new(), parent: None })
    }

    /// About the memory that it holds on to while it waits.
    pub(super) fn bytes(&self) -> usize {
        match self {
            Self::Waiting(Waiting { parent: Some((iterate, _)), .. }) => iterate.bytes(),
            _ => 0,
        }
    }

    pub(super) fn round(self, incumbent: &Incumbent, seed: u64) -> Round {
        match self {
            Self::Waiting(waiting) => waiting.start(incumbent, seed),
            Self::Started(started) => started.round(incumbent),
        }
    }
}

impl Waiting {
    fn start(self, incumbent: &Incumbent, seed: u64) -> Round {
        let work = 3 * incumbent.instance().vertex_count().pow(2) as u64;
        let closed = |evidence| Round { evidence, next: Next::Closed, work };
        let Some(decided) = incumbent.instance().decided(&self.decisions) else {
            return closed(Evidence { bound: Cost::MAX, part: None });
        };
        let (instance, paid) = (decided.instance, decided.paid);
        let n = instance.vertex_count();
        if instance.class_limit().is_some_and(|limit| !limit.holds_each()) {
            return closed(Evidence::new(&instance, paid, incumbent.target(), Rule::Overfull));
        }
        if n <= instance.colors() {
            offer(incumbent, &decided.groups, 0..n);
            return closed(Evidence { bound: paid, part: None });
        }
        if instance.edge_count() == n * (n - 1) / 2 {
            return closed(Evidence::new(&instance, paid, incumbent.target(), Rule::Clique));
        }
        if n <= ENUMERABLE
            && self.decisions.len() >= ENUMERATION_DEPTH
            && let Some(evidence) = enumerate(incumbent, &instance, &decided.groups, paid)
        {
            return Round { evidence, next: Next::Closed, work: work + ENUMERATION_EFFORT };
        }
        let iterate = match (self.parent, self.decisions.last()) {
            (Some((parent, (u, v))), Some(last)) if last.together => parent.merged(u, v),
            (Some((parent, _)), _) => Arc::unwrap_or_clone(parent),
            (None, _) => Iterate::cold(&instance, incumbent.target()),
        };
        let started = Started {
            decisions: self.decisions,
            groups: decided.groups,
            paid,
            relaxation: Relaxation::new(instance, iterate, incumbent.target()),
            values: Vec::new(),
            rng: Xoshiro256PlusPlus::seed_from_u64(seed),
        };
        let round = Box::new(started).round(incumbent);
        Round { work: work + round.work, ..round }
    }
}

/// Closes a node by backtracking, if that is quick. The relaxation is too rough for a node that holds
/// an optimum with many digits, and would have to be split down to single colorings.
fn enumerate(
    incumbent: &Incumbent,
    instance: &Instance,
    groups: &[Vec<usize>],
    paid: Cost,
) -> Option<Evidence> {
    let own = Incumbent::new(instance, incumbent.stop().clone(), 0.0);
    loop {
        let target = incumbent.target();
        if let Some(order) = branching_order(&own, target - paid, ENUMERATION_EFFORT) {
            return Some(Evidence::new(instance, paid, target - paid, Rule::Enumeration { order }));
        }
        offer(incumbent, groups, own.coloring()?.colors().iter().copied());
        if incumbent.target() >= target {
            return None;
        }
    }
}

/// Offers the coloring that gives each group its color.
fn offer(incumbent: &Incumbent, groups: &[Vec<usize>], colors: impl IntoIterator<Item = usize>) {
    let mut coloring = vec![0; incumbent.instance().vertex_count()];
    for (group, color) in groups.iter().zip(colors) {
        for &v in group {
            coloring[v] = color;
        }
    }
    incumbent.offer(Coloring::new(coloring));
}

impl Started {
    fn round(mut self: Box<Self>, incumbent: &Incumbent) -> Round {
        let stop = incumbent.stop();
        let is_root = self.decisions.is_empty();
        let mut work = 0;
        if self.values.len() >= if is_root { PLAIN_ROUNDS } else { 1 } {
            work += self.relaxation.renew_cuts(&mut self.rng);
        }
        work += self.relaxation.advance(ROUND_STEPS, stop);
        let mut evidence = Evidence { bound: self.paid, part: None };
        // Rounding takes as long as a step, which a stopped run does not have.
        if stop.is_raised() {
            return Round { evidence, next: Next::Continue(Node::Started(self)), work };
        }
        let instance = &self.relaxation.instance;
        work += Relaxation::step_effort(instance.vertex_count());
        let mut best = self.values.last().copied().unwrap_or(f64::MIN);
        if let Some(exact) =
            exact_bound(instance, &self.relaxation.dual(), incumbent.target() - self.paid)
        {
            best = best.max(exact.value);
            evidence = Evidence::new(instance, self.paid, exact.bound, exact.rule);
        }
        self.values.push(best);
        let shares = self.relaxation.shares();
        if let Some(colors) = colors(instance, &shares, &mut self.rng) {
            offer(incumbent, &self.groups, colors);
        }
        let next = if evidence.bound >= incumbent.target() {
            Next::Closed
        } else if self.has_stalled(incumbent.target()) {
            self.branch(&shares)
        } else {
            Next::Continue(Node::Started(self))
        };
        Round { evidence, next, work }
    }

    fn has_stalled(&self, target: Cost) -> bool {
        let level = usize::from(!self.decisions.is_empty());
        let (window, patience) = (WINDOW[level], PATIENCE[level]);
        let Some(earlier) = self.values.len().checked_sub(window + 1) else { return false };
        let latest = self.values[self.values.len() - 1];
        let rise = (latest - self.values[earlier]) / window as f64;
        rise * patience <= ((target - 1 - self.paid) as f64 - latest).max(0.0)
    }

    /// Branches on a pair that the relaxation is unsure of. Large groups move the bound most, and so
    /// do vertices whose other pairs are nearly decided.
    fn branch(self, shares: &Shares) -> Next {
        let instance = &self.relaxation.instance;
        let pairs = (0..shares.n).flat_map(|v| (0..v).map(move |u| (u, v)));
        let even = 1.0 / shares.colors as f32;
        let reach = |v: usize| {
            let decided: f32 = shares.row(v).iter().map(|share| (share - even).powi(2)).sum();
            decided * self.groups[v].len() as f32
        };
        let reach: Vec<_> = (0..shares.n).map(reach).collect();
        let score = |&(u, v): &(usize, usize)| {
            let share = shares.row(v)[u];
            (share / UNSURE).min((1.0 - share) / (1.0 - UNSURE)) * reach[u] * reach[v]
        };
        let open = pairs.filter(|&(u, v)| !instance.is_edge(u, v));
        let (u, v) = open
            .max_by(|a, b| score(a).total_cmp(&score(b)))
            .expect("a node whose graph is complete is closed at its start");
        let pair = (self.groups[u][0], self.groups[v][0]);
        let iterate = Arc::new(self.relaxation.into_iterate());
        let child = |together| {
            let mut decisions = self.decisions.clone();
            decisions.push(Decision { u: pair.0, v: pair.1, together });
            Node::Waiting(Waiting { decisions, parent: Some((iterate.clone(), (u, v))) })
        };
        Next::Branch(pair, [true, false].map(child))
    }
}
