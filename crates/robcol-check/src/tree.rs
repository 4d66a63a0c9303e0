//! Branch-and-price trees. A node stands for the colorings below the bound that obey its
//! decisions, and knows which stable sets can be their classes.
//!
//! For any duals π, let m = min(0, least c(S) − π(S) over those sets). A coloring has at most k
//! classes and costs Σπ + Σ (c(S) − π(S)), so it costs at least Σπ + k·m, and at least
//! Σπ + (k − 1)·m + c(S) − π(S) if S is one of its classes.

use std::rc::Rc;

use robcol_core::{Cost, Instance, Stop};

use crate::Step;
use crate::exact::{Exact, Verdict, ensure, exact, poll, power_of_two, reaches};
use crate::stable_sets::{Decision, Search, StableSet};

#[derive(Clone)]
enum Node {
    /// Any stable set that obeys the decisions can be a class.
    Open(Vec<Decision>),
    /// Only these can.
    Listed(Vec<Rc<StableSet>>),
}

/// The duals of one step, and all costs, are held multiplied by `scale`.
struct Duals<'a> {
    instance: &'a Instance,
    values: Vec<i128>,
    scale: Exact,
    stop: &'a Stop,
}

pub(crate) fn check(
    instance: &Instance,
    bound: Cost,
    exponent: i32,
    steps: &[Step],
    stop: &Stop,
) -> Verdict {
    let n = instance.vertex_count();
    let (numerator, scale) = power_of_two(exponent);
    let read = |duals: &[i64]| {
        ensure(duals.len() == n, || "it needs one dual a vertex".into())?;
        let values = duals.iter().map(|&dual| (numerator * dual).get()).collect::<Verdict<_>>()?;
        Verdict::Ok(Duals { instance, values, scale, stop })
    };
    let mut open = vec![Node::Open(Vec::new())];
    let mut apply = |step: &Step| {
        poll(stop)?;
        let node = open.pop().ok_or("every branch is already closed")?;
        match *step {
            Step::Branch(u, v) => {
                ensure(u < n && v < n && u != v, || "it needs two vertices of the part".into())?;
                open.extend([false, true].map(|together| node.child(Decision { u, v, together })));
            }
            Step::Fix(ref duals) => open.push(read(duals)?.fix(node, bound)?),
            Step::Close(ref duals) => read(duals)?.close(&node, bound)?,
        }
        Verdict::Ok(())
    };
    for (step, number) in steps.iter().zip(1usize..) {
        apply(step).map_err(|reason| format!("step {number}: {reason}"))?;
    }
    ensure(open.is_empty(), || format!("the steps end with {} branches still open", open.len()))
}

impl Node {
    fn child(&self, decision: Decision) -> Self {
        match self {
            Self::Open(decisions) => {
                Self::Open(decisions.iter().copied().chain([decision]).collect())
            }
            Self::Listed(sets) => {
                Self::Listed(sets.iter().filter(|set| decision.allows(set)).cloned().collect())
            }
        }
    }
}

impl Duals<'_> {
    fn total(&self) -> Exact {
        Exact::sum(self.values.iter().map(|&dual| dual.into()))
    }

    fn reduced_cost(&self, set: &StableSet) -> Verdict<i128> {
        (self.scale * set.cost - Exact::sum(set.vertices.iter().map(|&v| self.values[v].into())))
            .get()
    }

    fn search(&self, decisions: &[Decision]) -> Verdict<Search<'_>> {
        Search::new(self.instance, decisions, &self.values, self.scale, self.stop)
    }

    /// m: the least reduced cost, or 0 if that is less.
    fn least(&self, node: &Node) -> Verdict<i128> {
        match node {
            Node::Open(decisions) => self.search(decisions)?.least(),
            Node::Listed(sets) => {
                sets.iter().try_fold(0, |least, set| Ok(self.reduced_cost(set)?.min(least)))
            }
        }
    }

    fn close(&self, node: &Node, bound: Cost) -> Verdict {
        let k = self.instance.usable_colors();
        reaches(self.total() + exact(self.least(node)?) * k, self.scale, bound)
    }

    fn fix(&self, node: Node, bound: Cost) -> Verdict<Node> {
        let others = (exact(self.instance.usable_colors()) - 1i64) * self.least(&node)?;
        let most = ((exact(bound) - 1i64) * self.scale - self.total() - others).get()?;
        let mut kept = Vec::new();
        match node {
            Node::Open(decisions) => {
                kept.extend(self.search(&decisions)?.list(most)?.into_iter().map(Rc::new));
            }
            Node::Listed(sets) => {
                for set in sets {
                    if self.reduced_cost(&set)? <= most {
                        kept.push(set);
                    }
                }
            }
        }
        Ok(Node::Listed(kept))
    }
}
