//! Branch-and-price trees. A node stands for the colorings below the bound that obey its
//! decisions, and for the family of stable sets that can be their classes.
//!
//! For any duals π, let m ≤ 0 be at most the reduced cost c(S) − π(S) of each set in the family. A
//! coloring has at most k classes and costs Σπ + Σ (c(S) − π(S)), so it costs at least Σπ + k·m,
//! and at least Σπ + (k − 1)·m + c(S) − π(S) if S is one of its classes. With a least size
//! there are just k classes, and so m may be positive.

mod assembly;
mod cliques;
mod dolls;
mod family;
mod groups;
mod lanes;
mod peeling;
mod table;
mod weights;

use std::sync::{Arc, Mutex, PoisonError};

use robcol_core::search::Kernel;
use robcol_core::{Cost, Decision};

use self::family::{Duals, Family};
use self::table::Table;
use self::weights::Weights;
use crate::Step;
use crate::exact::{Exact, exact, power_of_two};
use crate::limits::Run;
use crate::outline::{Effect, Outline};
use crate::verdict::{Verdict, both, ensure, located, refusal};

/// A search keeps n² numbers, and recurses once for each vertex of a set.
const MAX_VERTICES: usize = 4_000;

struct Tree<'a> {
    kernel: &'a Kernel,
    bound: Cost,
    /// Duals are multiplied by this, and costs by `scale`, so that both are whole.
    dual_scale: Exact,
    scale: Exact,
    steps: &'a [Step],
    outline: Outline,
    table: Option<Table>,
    weights: Option<Weights<'a>>,
    run: &'a Run<'a>,
    verdict: Mutex<Verdict>,
}

pub(crate) fn check(
    kernel: &Kernel,
    bound: Cost,
    exponent: i32,
    steps: &[Step],
    run: &Run,
) -> Verdict {
    let n = kernel.vertex_count();
    ensure(n <= MAX_VERTICES, || {
        format!("a tree may have at most {MAX_VERTICES} vertices")
    })?;
    for (index, step) in steps.iter().enumerate() {
        located(check_form(step, index, kernel), "step", index)?;
    }

    let effects = steps.iter().map(|step| match *step {
        Step::Branch(u, v) => Effect::Split(u, v),
        Step::Close(_) | Step::Assemble { .. } => Effect::Close,
        Step::Fix(_) | Step::List { .. } | Step::Table { .. } | Step::Weights(_) => Effect::Keep,
    });
    let outline = Outline::new(effects, "step", n)?;

    let table = match steps.first() {
        Some(Step::Table {
            exponent: own,
            order,
            rows,
        }) => Some(located(
            Table::checked(kernel, *own, exponent, order, rows, run),
            "step",
            0,
        )?),
        _ => None,
    };

    let (dual_scale, scale) = power_of_two(exponent);
    let weights = match steps.first() {
        Some(Step::Weights(own)) => Some(located(
            Weights::checked(kernel, own, exponent, run),
            "step",
            0,
        )?),
        _ => None,
    };
    let verdict = Mutex::new(Ok(()));
    let tree = Tree {
        kernel,
        bound,
        dual_scale,
        scale,
        steps,
        outline,
        table,
        weights,
        run,
        verdict,
    };
    rayon::scope(|scope| tree.start(scope, 0, Arc::new(Family::Open), None));
    tree.verdict
        .into_inner()
        .unwrap_or_else(PoisonError::into_inner)
}

fn check_form(step: &Step, index: usize, kernel: &Kernel) -> Verdict {
    let n = kernel.vertex_count();
    match step {
        Step::Branch(..) => Ok(()),
        Step::Table { .. } => ensure(index == 0, || "a table can only be the first step".into()),
        Step::Weights(_) => ensure(index == 0, || "weights can only be the first step".into()),
        Step::List { least: 1.., .. } | Step::Assemble { least: 1.., .. }
            if kernel.least_size() == 0 =>
        {
            Err(refusal("its least reduced cost is positive"))
        }
        Step::Fix(duals)
        | Step::Close(duals)
        | Step::List { duals, .. }
        | Step::Assemble { duals, .. } => {
            ensure(duals.len() == n, || "it needs one dual a vertex".into())
        }
    }
}

impl<'a> Tree<'a> {
    /// Hands the subtree from step `first` to any thread. Its family is `parent` after `decision`.
    fn start<'scope>(
        &'a self,
        scope: &rayon::Scope<'scope>,
        first: usize,
        parent: Arc<Family<'a>>,
        decision: Option<Decision>,
    ) where
        'a: 'scope,
    {
        scope.spawn(move |scope| {
            let verdict = self.run.share(self.follow(scope, first, parent, decision));
            let mut so_far = self.verdict.lock().unwrap_or_else(PoisonError::into_inner);
            *so_far = both(so_far.clone(), verdict);
        });
    }

    /// Takes the steps of one node, and starts its children.
    fn follow<'scope>(
        &'a self,
        scope: &rayon::Scope<'scope>,
        first: usize,
        mut family: Arc<Family<'a>>,
        decision: Option<Decision>,
    ) -> Verdict
    where
        'a: 'scope,
    {
        if let Some(decision) = decision {
            family = Arc::new(family.obeying(decision, self.run)?);
        }

        for (index, step) in self.steps.iter().enumerate().skip(first) {
            self.run.poll()?;
            let narrowed = match *step {
                Step::Table { .. } | Step::Weights(_) => continue,
                Step::Fix(ref duals) => self.fix(&family, index, duals, None),
                Step::List { ref duals, least } => self.fix(&family, index, duals, Some(least)),
                Step::Close(ref duals) => {
                    return located(self.close(&family, index, duals), "step", index);
                }
                Step::Assemble { ref duals, least } => {
                    return located(self.assemble(&family, index, duals, least), "step", index);
                }
                Step::Branch(u, v) => {
                    let apart = Decision {
                        u,
                        v,
                        together: false,
                    };
                    let together = Decision {
                        u,
                        v,
                        together: true,
                    };
                    let second = self.outline.second_child(index);
                    self.start(scope, second, family.clone(), Some(apart));
                    self.start(scope, index.saturating_add(1), family, Some(together));
                    return Ok(());
                }
            };
            family = Arc::new(located(narrowed, "step", index)?);
        }
        Err(refusal("the steps end with a branch still open"))
    }

    fn duals(&'a self, step: usize, duals: &[i64]) -> Verdict<Duals<'a>> {
        let values = duals.iter().map(|&dual| (self.dual_scale * dual).get());
        Ok(Duals {
            tree: self,
            step,
            values: values.collect::<Verdict<_>>()?,
        })
    }

    /// What is left of B − 1 once the duals are paid.
    fn room(&self, duals: &Duals) -> Exact {
        let paid = Exact::sum(duals.values.iter().map(|&dual| dual.into()));
        (exact(self.bound) - 1i64) * self.scale - paid
    }

    /// Σπ + k·m > B − 1 fails just if m is at most room / k. One such set is enough to refuse.
    fn close(&'a self, family: &Family, step: usize, duals: &[i64]) -> Verdict {
        let duals = self.duals(step, duals)?;
        let refuting = self
            .room(&duals)
            .floor_div(self.kernel.usable_colors())
            .get()?;
        let has_empty_set = self.kernel.least_size() == 0;
        let holds = (refuting < 0 || !has_empty_set) && !family.has_set_up_to(refuting, &duals)?;
        ensure(holds, || {
            format!("its duals do not prove {} units", self.bound)
        })
    }

    fn assemble(&'a self, family: &Family<'a>, step: usize, duals: &[i64], least: i64) -> Verdict {
        let duals = self.duals(step, duals)?;
        let least = (self.dual_scale * least).get()?;
        let gap = self.room(&duals) - exact(least) * self.kernel.usable_colors();
        assembly::check(family, &duals, least, gap.get()?)
    }

    fn fix(
        &'a self,
        family: &Family<'a>,
        step: usize,
        duals: &[i64],
        given_least: Option<i64>,
    ) -> Verdict<Family<'a>> {
        let duals = self.duals(step, duals)?;
        let least = match given_least {
            Some(least) => (self.dual_scale * least).get()?,
            None => family.least(&duals)?,
        };
        let others = (exact(self.kernel.usable_colors()) - 1i64) * least;
        family.between(least, (self.room(&duals) - others).get()?, &duals)
    }
}
