//! What happens at one node of the tree. A node prices until the sets under its gap are few enough
//! to list; from then on its descendants work on that list, and shorten it as their gaps narrow.

use std::sync::{Arc, Mutex};

use robcol_check::Step;
use robcol_core::{Coloring, Cost, Incumbent};
use robcol_model::ModelError;

use super::branching::{Brancher, Pair, Pseudocosts, fractional_pairs};
use super::groups::{Decision, Groups, Index};
use super::master::Master;
use super::pricing::{Allowance, Exact, Sweep};
use super::scale::{Priced, Scale};
use super::sets::{PADDED, SetList};
use super::simplex::{Basis, Ending, Scratch};

/// A list is shortened only if that drops one set in this many: each time adds to a certificate.
const WORTH_FIXING: usize = 16;
/// The stop signal is polled after this many pivots.
const PIVOT_BATCH: usize = 50;

#[derive(Clone)]
pub(super) enum Node {
    Pricing { decisions: Vec<Decision>, inherited: Arc<Inherited> },
    Listed { parent: Arc<(SetList, Basis)>, decision: Option<Decision> },
}

impl Node {
    /// About the memory that it holds on to.
    pub(super) fn bytes(&self) -> usize {
        match self {
            Self::Pricing { inherited, .. } => 64 * inherited.sets.len(),
            Self::Listed { parent, .. } => {
                8 * parent.0.len() + 2 * parent.0.nonzeros() + parent.1.bytes()
            }
        }
    }
}

/// What column generation starts from.
pub(super) struct Inherited {
    sets: Vec<Vec<Index>>,
    duals: Vec<i64>,
}

pub(super) enum Next {
    Closed,
    /// The children: together, and apart. The flag says whether to search `together` first.
    Branch(Pair, [Node; 2], bool),
    /// The node goes on as this one.
    Continue(Node),
}

/// What all nodes of one tree have in common.
#[derive(Clone, Copy)]
pub(super) struct Context<'a> {
    pub(super) incumbent: &'a Incumbent<'a>,
    pub(super) pseudocosts: &'a Mutex<Pseudocosts>,
    pub(super) scale: Scale,
    /// The root's exact search.
    pub(super) exact: &'a Exact,
    /// The tree looks for colorings below this, or below the incumbent's target if that is lower.
    pub(super) goal: Cost,
    pub(super) list_limit: usize,
    /// The most that one pricing search may take before the node is put back.
    pub(super) effort: u64,
    pub(super) certify: bool,
}

impl Context<'_> {
    pub(super) fn target(&self) -> Cost {
        self.goal.min(self.incumbent.target())
    }

    /// Whether the tree should be left: the search is done, or needs a finer scale.
    pub(super) fn is_over(&self) -> bool {
        self.incumbent.is_done() || self.scale.is_stale(self.incumbent.target())
    }

    fn threshold(&self) -> i128 {
        self.scale.threshold(self.target())
    }

    fn colors(&self) -> usize {
        self.incumbent.instance().usable_colors()
    }

    /// Offers the classes as a coloring, if they cover every vertex.
    fn offer<C: IntoIterator<Item = Index>>(&self, classes: impl Iterator<Item = C>) -> bool {
        let mut colors = vec![None; self.incumbent.instance().vertex_count()];
        for (color, class) in classes.enumerate() {
            class.into_iter().for_each(|v| colors[v as usize] = Some(color));
        }
        self.incumbent.offer(Coloring::new(colors.into_iter().flatten()))
    }
}

/// One thread's tools, in cache lines of their own.
#[derive(Default)]
#[repr(align(128))]
pub(super) struct Worker {
    brancher: Brancher,
    scratch: Scratch,
    /// The certificate's steps for the node in hand.
    pub(super) steps: Vec<Step>,
    pub(super) pricing_nodes: u64,
}

impl Worker {
    pub(super) fn take_work(&mut self) -> u64 {
        std::mem::take(&mut self.scratch.work)
    }

    fn record(&mut self, context: &Context, step: fn(Vec<i64>) -> Step, duals: &[i64]) {
        self.steps.extend(context.certify.then(|| step(duals.to_vec())));
    }

    /// With `thrifty`, children do not keep their parent's basis, and `together` is searched first.
    /// A path joins at most n pairs, so the stack then grows by no more than n nodes.
    pub(super) fn process(
        &mut self,
        node: Node,
        context: &Context,
        thrifty: bool,
    ) -> Result<Next, ModelError> {
        match node {
            Node::Pricing { decisions, inherited } => {
                let (instance, stop) = (context.incumbent.instance(), context.incumbent.stop());
                let groups = Groups::new(instance, context.scale, &decisions);
                let sets = inherited
                    .sets
                    .iter()
                    .map(Vec::as_slice)
                    .filter(|set| decisions.last().is_none_or(|last| last.allows(set)));
                let exact = context.exact.below(&groups);
                let mut master = Master::new(
                    groups,
                    exact,
                    context.colors(),
                    context.scale,
                    sets,
                    &inherited.duals,
                    stop,
                )?;
                let allowance = Allowance { effort: context.effort, threads: 1, stop };
                self.scratch.work += instance.vertex_count().pow(2) as u64;
                self.scratch.work += master.generate(context.threshold(), allowance)?;
                self.pricing_nodes += 1;
                let mut list = None;
                if master.converged && master.bound() <= context.threshold() {
                    let most = master.admitted(context.threshold());
                    let mut sweep = master.listing((most, most), context.list_limit);
                    self.scratch.work += master.advance(&mut sweep, allowance);
                    list = Some(sweep);
                }
                Ok(self.after_pricing(&master, list.as_ref(), decisions, context))
            }
            Node::Listed { parent, decision } => {
                let (mut sets, mut basis) = Arc::unwrap_or_clone(parent);
                if let Some(decision) = decision {
                    let keep: Vec<_> = sets.iter().map(|set| decision.allows(set)).collect();
                    sets.retain(&keep);
                    basis.retain(&keep);
                }
                Ok(self.listed(sets, basis, context, thrifty))
            }
        }
    }

    /// Closes, lists or branches, once column generation has done what it can. `list` is a sweep
    /// with the master's best duals.
    pub(super) fn after_pricing(
        &mut self,
        master: &Master,
        list: Option<&Sweep>,
        decisions: Vec<Decision>,
        context: &Context,
    ) -> Next {
        let (groups, priced) = (&master.groups, master.priced());
        context.offer(
            master
                .solution()
                .filter(|&(_, value)| value > 0.5)
                .map(|(set, _)| groups.vertices(set)),
        );
        let threshold = context.threshold();
        if master.bound() > threshold {
            self.record(context, Step::Close, &priced.duals);
            return Next::Closed;
        }
        let inherited = || Arc::new(Inherited { sets: master.sets(), duals: priced.duals.clone() });
        if !master.converged {
            return Next::Continue(Node::Pricing { decisions, inherited: inherited() });
        }
        let most = master.admitted(threshold);
        if let Some(list) = list.filter(|list| list.is_complete() && list.reach() >= most) {
            let admitted = list.sets().iter().filter(|(cost, _)| *cost <= most);
            let sets = SetList::new(groups, admitted.map(|(_, set)| &**set));
            self.scratch.work += sets.nonzeros() as u64;
            if context.certify {
                self.steps.push(Step::List { duals: priced.duals.clone(), least: priced.least });
            }
            let basis = Basis::new(&priced.duals, context.colors(), context.scale.grain());
            return Next::Continue(Node::Listed {
                parent: Arc::new((sets, basis)),
                decision: None,
            });
        }
        // A pair that the LP nearly joins moves both sides; failing that, any open pair will do.
        let fractional = fractional_pairs(master.solution()).into_iter();
        let best = fractional.min_by(|a, b| (a.1 - 0.6).abs().total_cmp(&(b.1 - 0.6).abs()));
        let pair = best
            .map(|((g, h), _)| (g as usize, h as usize))
            .or_else(|| groups.compatible_pairs().next());
        let inherited = inherited();
        let Some((u, v)) = pair.map(|(g, h)| (groups.members[g][0], groups.members[h][0])) else {
            return Next::Continue(Node::Pricing { decisions, inherited });
        };
        let child = |together| {
            let decisions =
                decisions.iter().copied().chain([Decision { u, v, together }]).collect();
            Node::Pricing { decisions, inherited: inherited.clone() }
        };
        Next::Branch((u, v), [true, false].map(child), true)
    }

    fn listed(
        &mut self,
        mut sets: SetList,
        mut basis: Basis,
        context: &Context,
        thrifty: bool,
    ) -> Next {
        let cutoff = |threshold: i128| threshold as f64 + 0.1 * context.scale.grain();
        if self.solve(&sets, &mut basis, cutoff(context.threshold()), context) == Ending::Optimal {
            let used = basis.solution(&sets).filter(|&(set, _)| !set.is_empty());
            if used.clone().all(|(_, value)| value > 0.5) {
                context.offer(used.map(|(set, _)| set.iter().copied()));
            }
        }
        let (threshold, colors) = (context.threshold(), context.colors());
        let (priced, reduced) = price(&sets, basis.vertex_duals());
        self.scratch.work += 200 + sets.nonzeros() as u64 / 2;
        if priced.safe_bound(colors) > threshold {
            self.record(context, Step::Close, &priced.duals);
            return Next::Closed;
        }
        let admitted = priced.admitted(colors, threshold);
        let keep: Vec<_> = reduced.iter().map(|&cost| cost <= admitted).collect();
        if keep.iter().filter(|&&keep| !keep).count() * WORTH_FIXING > keep.len() {
            self.record(context, Step::Fix, &priced.duals);
            sets.retain(&keep);
            basis.retain(&keep);
        }
        let chosen = self.brancher.choose(
            &sets,
            &basis,
            cutoff(threshold),
            context.pseudocosts,
            &mut self.scratch,
        );
        let Some(((u, v), together_first)) =
            chosen.or_else(|| any_split(&sets).map(|pair| (pair, true)))
        else {
            return self.close_disjoint(&sets, context);
        };
        if thrifty {
            basis.forget();
        }
        sets.shrink();
        let parent = Arc::new((sets, basis));
        let child = |together| Node::Listed {
            parent: parent.clone(),
            decision: Some(Decision { u, v, together }),
        };
        Next::Branch((u, v), [true, false].map(child), together_first || thrifty)
    }

    fn solve(
        &mut self,
        sets: &SetList,
        basis: &mut Basis,
        cutoff: f64,
        context: &Context,
    ) -> Ending {
        basis.refresh(sets, &mut self.scratch);
        let batches = 20 + basis.vertex_duals().len();
        let mut endings = (0..batches)
            .take_while(|_| !context.incumbent.stop().is_raised())
            .map(|_| basis.optimize(sets, cutoff, PIVOT_BATCH, &mut self.scratch));
        endings.find(|&ending| ending != Ending::Unfinished).unwrap_or(Ending::Unfinished)
    }

    /// Disjoint sets make at most one coloring, and exact duals can be written down for it. So the
    /// search ends even where floating point cannot close a node.
    fn close_disjoint(&mut self, sets: &SetList, context: &Context) -> Next {
        let instance = context.incumbent.instance();
        let mut duals = vec![context.scale.prohibitive(); instance.vertex_count()];
        let is_coloring = sets.nonzeros() == duals.len() && sets.len() - 1 <= context.colors();
        context.offer(sets.iter().map(|set| set.iter().copied()));
        for set in sets.iter().skip(1) {
            let class: Vec<_> = set.iter().map(|&v| v as usize).collect();
            class.iter().for_each(|&v| duals[v] = 0);
            if is_coloring {
                duals[class[0]] = context.scale.working(instance.class_cost(&class));
            } else if sets.len() - 1 > context.colors() {
                duals[class[0]] = context.scale.prohibitive();
            }
        }
        self.record(context, Step::Close, &duals);
        Next::Closed
    }
}

/// Rounds the duals, and computes every listed set's reduced cost exactly.
fn price(sets: &SetList, duals: &[f64]) -> (Priced, Vec<i64>) {
    let duals: Vec<_> = duals.iter().map(|&dual| Scale::round(dual)).collect();
    let (mut padded, mut reduced) = ([0; PADDED], vec![0; sets.len()]);
    padded[..duals.len()].copy_from_slice(&duals);
    sets.sum(&padded, 0, &mut reduced);
    reduced.iter_mut().zip(&sets.costs).for_each(|(earned, cost)| *earned = cost - *earned);
    (Priced { duals, least: reduced.iter().copied().fold(0, i64::min) }, reduced)
}

/// A pair that one listed set has whole and another has half of, unless all sets are disjoint.
fn any_split(sets: &SetList) -> Option<Pair> {
    let mut first_set: Vec<Option<&[Index]>> = vec![None; PADDED];
    sets.iter().flat_map(|set| set.iter().map(move |&v| (set, v))).find_map(|(set, v)| {
        let earlier = first_set[v as usize].replace(set)?;
        // Sets come by increasing size, so the later one has a vertex that the earlier lacks.
        set.iter().find(|u| !earlier.contains(u)).map(|&u| (u, v))
    })
}
