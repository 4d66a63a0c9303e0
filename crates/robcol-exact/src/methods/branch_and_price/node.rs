//! What happens at one node of the tree. A node prices until the sets under its gap are few enough
//! to list; from then on its descendants work on that list, and shorten it as their gaps narrow.

use std::sync::{Arc, Mutex};

use robcol_check::Step;
use robcol_core::search::{Effort, Incumbent};
use robcol_core::{Coloring, Cost};
use robcol_model::ModelError;

use super::branching::{Brancher, Choice, Pair, Pseudocosts, fractional_pairs};
use super::groups::{Decision, Groups, Index};
use super::master::Master;
use super::pricing::{Allowance, ExactPricer, Sweep};
use super::scale::{Priced, Scale};
use super::sets::{PADDED, SetList};
use super::sifting::{self, Core};
use super::simplex::{Basis, Ending, Scratch};

/// A list is shortened only if that drops one set in this many: each time adds to a certificate.
const WORTH_FIXING: usize = 16;

/// The simplex goes this share of a grain past the threshold, so that rounded duals still close the
/// node.
const OVERSHOOT: f64 = 0.1;
/// A node that prices branches on the pair nearest to this share. One that the LP nearly joins
/// moves both sides.
const BEST_SHARE: f64 = 0.6;
/// What a listed node takes besides its pivots and sets.
const NODE_EFFORT: Effort = 200;
/// About what a set of vertices takes in a vector of its own.
const BYTES_PER_SET: usize = 64;

#[derive(Clone)]
pub(super) enum Node {
    Pricing {
        decisions: Vec<Decision>,
        inherited: Arc<Inherited>,
    },
    Listed {
        parent: Arc<Listed>,
        decision: Option<Decision>,
    },
}

/// An LP over all the sets that a node can still use.
#[derive(Clone)]
pub(super) struct Listed {
    sets: SetList,
    basis: Basis,
}

impl Node {
    /// About the memory that it holds on to.
    pub(super) fn bytes(&self) -> usize {
        match self {
            Self::Pricing { inherited, .. } => BYTES_PER_SET * inherited.sets.len(),
            Self::Listed { parent, .. } => parent.sets.bytes() + parent.basis.bytes(),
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
    Branch {
        choice: Choice,
        together: Node,
        apart: Node,
    },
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
    pub(super) exact: &'a ExactPricer,
    /// The tree looks for colorings below this, or below the incumbent's target if that is lower.
    pub(super) goal: Cost,
    pub(super) list_limit: usize,
    /// The most that one pricing search may take before the node is put back.
    pub(super) effort: Effort,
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

    pub(super) fn threshold(&self) -> i128 {
        self.scale.threshold(self.target())
    }

    pub(super) fn colors(&self) -> usize {
        self.incumbent.kernel().usable_colors()
    }

    /// Offers the classes as a coloring, if they cover every vertex.
    pub(super) fn offer<C: IntoIterator<Item = Index>>(
        &self,
        classes: impl Iterator<Item = C>,
    ) -> bool {
        let mut colors = vec![None; self.incumbent.kernel().vertex_count()];
        for (color, class) in classes.enumerate() {
            for v in class {
                colors[usize::from(v)] = Some(color);
            }
        }
        self.incumbent
            .offer(Coloring::new(colors.into_iter().flatten()))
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
    pub(super) fn take_spent(&mut self) -> Effort {
        std::mem::take(&mut self.scratch.spent)
    }

    fn record(&mut self, context: &Context, step: fn(Vec<i64>) -> Step, duals: &[i64]) {
        if context.certify {
            self.steps.push(step(duals.to_vec()));
        }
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
            Node::Pricing {
                decisions,
                inherited,
            } => self.generate(decisions, &inherited, context),
            Node::Listed { parent, decision } => {
                let Listed {
                    mut sets,
                    mut basis,
                } = Arc::unwrap_or_clone(parent);
                if let Some(decision) = decision {
                    let keep: Vec<_> = sets.iter().map(|set| decision.allows(set)).collect();
                    sets.retain(&keep);
                    basis.retain(&keep);
                }
                Ok(self.listed(sets, basis, context, thrifty))
            }
        }
    }

    /// Column generation at a node, and then a try at listing its sets.
    fn generate(
        &mut self,
        decisions: Vec<Decision>,
        inherited: &Inherited,
        context: &Context,
    ) -> Result<Next, ModelError> {
        let kernel = context.incumbent.kernel();
        let stop = context.incumbent.stop();
        let groups = Groups::new(kernel, context.scale, &decisions);
        let exact = context.exact.below(&groups);

        // The parent's sets obey all decisions but the last.
        let obeys = |set: &&[Index]| decisions.last().is_none_or(|last| last.allows(set));
        let sets = inherited.sets.iter().map(Vec::as_slice).filter(obeys);
        let colors = context.colors();
        let mut master = Master::new(
            groups,
            exact,
            colors,
            context.scale,
            sets,
            &inherited.duals,
            stop,
        )?;

        let allowance = Allowance {
            effort: context.effort,
            threads: 1,
            stop,
        };
        self.scratch.spent += kernel.vertex_count().pow(2) as u64;
        self.scratch.spent += master.generate(context.threshold(), allowance)?;
        self.pricing_nodes += 1;

        let mut list = None;
        if master.converged && master.bound() <= context.threshold() {
            let most = master.admitted(context.threshold());
            let mut sweep = master.listing(most, most, context.list_limit);
            self.scratch.spent += master.advance(&mut sweep, allowance);
            list = Some(sweep);
        }
        Ok(self.after_pricing(&master, list.as_ref(), decisions, context))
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
        let groups = &master.groups;
        let mostly_used = master.solution().filter(|&(_, value)| value > 0.5);
        context.offer(mostly_used.map(|(set, _)| groups.vertices(set)));

        let priced = master.priced();
        let threshold = context.threshold();
        if master.bound() > threshold {
            self.record(context, Step::Close, &priced.duals);
            return Next::Closed;
        }

        let inherited = || {
            Arc::new(Inherited {
                sets: master.sets(),
                duals: priced.duals.clone(),
            })
        };
        if !master.converged {
            return Next::Continue(Node::Pricing {
                decisions,
                inherited: inherited(),
            });
        }

        let most = master.admitted(threshold);
        if let Some(list) = list.filter(|list| list.is_complete() && list.reach() >= most) {
            let admitted = list.sets().filter(|&(cost, _)| cost <= most);
            let sets = SetList::new(groups, &list.duals, admitted);
            self.scratch.spent += sets.nonzeros() as u64;
            if context.certify {
                self.steps.push(Step::List {
                    duals: priced.duals.clone(),
                    least: priced.least,
                });
            }
            let basis = Basis::new(&priced.duals, context.colors(), context.scale.grain());
            let parent = Arc::new(Listed { sets, basis });
            return Next::Continue(Node::Listed {
                parent,
                decision: None,
            });
        }

        // If the solution has no fractional pair, any open one will do.
        let fractional = fractional_pairs(master.solution()).into_iter();
        let distance = |share: f64| (share - BEST_SHARE).abs();
        let best = fractional.min_by(|a, b| distance(a.1).total_cmp(&distance(b.1)));
        let pair = best
            .map(|((g, h), _)| (g as usize, h as usize))
            .or_else(|| groups.compatible_pairs().next());
        let inherited = inherited();
        let Some((u, v)) = pair.map(|(g, h)| (groups.members[g][0], groups.members[h][0])) else {
            return Next::Continue(Node::Pricing {
                decisions,
                inherited,
            });
        };

        let child = |together| {
            let decisions = decisions
                .iter()
                .copied()
                .chain([Decision { u, v, together }])
                .collect();
            Node::Pricing {
                decisions,
                inherited: inherited.clone(),
            }
        };
        let choice = Choice {
            pair: (u, v),
            together_first: true,
        };
        Next::Branch {
            choice,
            together: child(true),
            apart: child(false),
        }
    }

    /// Solves a node's LP over its list, and then closes it or branches.
    fn listed(
        &mut self,
        mut sets: SetList,
        mut basis: Basis,
        context: &Context,
        thrifty: bool,
    ) -> Next {
        let cutoff = |threshold: i128| threshold as f64 + OVERSHOOT * context.scale.grain();
        let stop = context.incumbent.stop();
        let ending = sifting::solve(
            &sets,
            &mut basis,
            cutoff(context.threshold()),
            &mut self.scratch,
            stop,
        );
        if ending == Ending::Optimal {
            let used = basis.solution(&sets).filter(|&(set, _)| !set.is_empty());
            if used.clone().all(|(_, value)| value > 0.5) {
                context.offer(used.map(|(set, _)| set.iter().copied()));
            }
        }

        let threshold = context.threshold();
        let colors = context.colors();
        let (priced, reduced) = price(&sets, basis.vertex_duals());
        self.scratch.spent += NODE_EFFORT + sets.nonzeros() as u64 / 2;
        if priced.safe_bound(colors) > threshold {
            self.record(context, Step::Close, &priced.duals);
            return Next::Closed;
        }

        // Reduced-cost fixing.
        let admitted = priced.admitted(colors, threshold);
        let keep: Vec<_> = reduced.iter().map(|&cost| cost <= admitted).collect();
        if keep.iter().filter(|&&keep| !keep).count() * WORTH_FIXING > keep.len() {
            self.record(context, Step::Fix, &priced.duals);
            sets.retain(&keep);
            basis.retain(&keep);
        }

        // Trials on a core rise too much, but they rank the pairs well enough.
        let core = Core::of(&sets, &basis, &mut self.scratch);
        let chosen = self.brancher.choose(
            core.as_ref().map_or(&sets, |core| &core.sets),
            core.as_ref().map_or(&basis, |core| &core.basis),
            cutoff(threshold),
            context.pseudocosts,
            &mut self.scratch,
        );
        let any = || {
            any_split(&sets).map(|pair| Choice {
                pair,
                together_first: true,
            })
        };
        let Some(mut choice) = chosen.or_else(any) else {
            return self.close_disjoint(&sets, context);
        };

        if thrifty {
            basis.forget();
            choice.together_first = true;
        }
        sets.shrink();
        let parent = Arc::new(Listed { sets, basis });
        let (u, v) = choice.pair;
        let child = |together| Node::Listed {
            parent: parent.clone(),
            decision: Some(Decision { u, v, together }),
        };
        Next::Branch {
            choice,
            together: child(true),
            apart: child(false),
        }
    }

    /// Disjoint sets make at most one coloring, and exact duals can be written down for it. So the
    /// search ends even where floating point cannot close a node.
    fn close_disjoint(&mut self, sets: &SetList, context: &Context) -> Next {
        let kernel = context.incumbent.kernel();
        let mut duals = vec![context.scale.prohibitive(); kernel.vertex_count()];
        let classes = sets.len() - 1;
        let are_too_few = classes < context.colors() && kernel.least_size() > 0;
        let is_coloring = sets.nonzeros() == duals.len() && classes <= context.colors();
        context.offer(sets.iter().map(|set| set.iter().copied()));

        // A vertex that no set covers keeps the prohibitive dual.
        for set in sets.iter().skip(1) {
            let class: Vec<_> = set.iter().map(|&v| v as usize).collect();
            for &v in &class {
                duals[v] = 0;
            }
            if are_too_few {
                duals[class[0]] = -context.scale.prohibitive();
            } else if is_coloring {
                duals[class[0]] = context.scale.working(kernel.class_cost(&class));
            } else if classes > context.colors() {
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
    let mut padded = [0; PADDED];
    padded[..duals.len()].copy_from_slice(&duals);

    let mut reduced = vec![0; sets.len()];
    sets.sum(&padded, 0, &mut reduced);
    for (earned, cost) in reduced.iter_mut().zip(&sets.costs) {
        *earned = cost - *earned;
    }
    let least = reduced.iter().copied().fold(i64::MAX, i64::min);
    (Priced { duals, least }, reduced)
}

/// A pair that one listed set has whole and another has half of, unless all sets are disjoint.
fn any_split(sets: &SetList) -> Option<Pair> {
    let mut first_set: Vec<Option<&[Index]>> = vec![None; PADDED];
    sets.iter()
        .flat_map(|set| set.iter().map(move |&v| (set, v)))
        .find_map(|(set, v)| {
            let earlier = first_set[v as usize].replace(set)?;
            // Sets come by increasing size, so the later one has a vertex that the earlier lacks.
            set.iter().find(|u| !earlier.contains(u)).map(|&u| (u, v))
        })
}
