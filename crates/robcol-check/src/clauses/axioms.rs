//! The forms of clause that hold for any coloring, once its colors are numbered in
//! the order in which they first occur along the proof's `order`.

use robcol_core::search::Kernel;

use super::variables::Meaning::{self, AtLeast, Color, Together};
use super::variables::Variables;
use crate::verdict::{Verdict, ensure, refusal};
use crate::{Clauses, Counter};

pub(super) struct Axioms<'a> {
    kernel: &'a Kernel,
    proof: &'a Clauses,
    variables: &'a Variables,
    /// Each vertex's position in the order.
    positions: Vec<Option<usize>>,
}

impl<'a> Axioms<'a> {
    pub(super) fn new(
        kernel: &'a Kernel,
        proof: &'a Clauses,
        variables: &'a Variables,
    ) -> Verdict<Self> {
        let mut positions = vec![None; kernel.vertex_count()];
        for (position, &v) in proof.order.iter().enumerate() {
            let is_new = positions
                .get_mut(v)
                .is_some_and(|own| own.replace(position).is_none());
            ensure(is_new, || {
                "its order has a vertex twice, or out of range".into()
            })?;
        }
        Ok(Self {
            kernel,
            proof,
            variables,
            positions,
        })
    }

    /// A clause says: if all its negated variables are true, so is one of the others.
    pub(super) fn check(&self, clause: &[i32]) -> Verdict {
        let premises: Vec<_> = clause
            .iter()
            .filter(|&&literal| literal < 0)
            .map(|l| l.saturating_neg())
            .collect();
        let conclusions: Vec<_> = clause
            .iter()
            .copied()
            .filter(|&literal| literal >= 0)
            .collect();

        let holds = match (
            &self.meanings(&premises)?[..],
            &self.meanings(&conclusions)?[..],
        ) {
            // A vertex has one of the colors.
            (&[], colors @ &[Color(v, _), ..]) => colors
                .iter()
                .copied()
                .eq((0..self.kernel.usable_colors()).map(|c| Color(v, c))),
            // It has no two, and the ends of an edge share none.
            (&[Color(u, c), Color(v, d)], &[]) => {
                if u == v {
                    c != d
                } else {
                    c == d && self.kernel.is_edge(u, v)
                }
            }
            // Two vertices of one color are together.
            (&[Color(u, c), Color(v, d)], &[Together(a, b)]) => {
                c == d && (u.min(v), u.max(v)) == (a, b)
            }
            (_, &[AtLeast(counter)]) => self.adds_up(&premises, counter),
            (&[Color(v, c)], earlier) => self.comes_after(v, c, earlier),
            _ => false,
        };
        ensure(holds, || "it has none of the forms that always hold".into())
    }

    fn meanings(&self, variables: &[i32]) -> Verdict<Vec<Meaning>> {
        let meaning = |&variable| self.variables.meaning(variable);
        variables
            .iter()
            .map(meaning)
            .collect::<Option<_>>()
            .ok_or_else(|| refusal("no such variable"))
    }

    /// If `v` has a color, the color before it has occurred earlier, at a position no lower than
    /// its number.
    fn comes_after(&self, v: usize, color: usize, earlier: &[Meaning]) -> bool {
        let (Some(position), Some(before)) = (self.positions[v], color.checked_sub(1)) else {
            return false;
        };
        let candidates = self.proof.order[..position].iter().skip(before);
        earlier
            .iter()
            .copied()
            .eq(candidates.map(|&u| Color(u, before)))
    }

    /// Whether the premises are about separate members of the counter's, and count enough of them.
    fn adds_up(&self, premises: &[i32], counter: Counter) -> bool {
        let members = &self.proof.cores[counter.core].members;

        // Each premise stands for a range of the members, and says how many in it are true.
        let share = |&premise: &i32| match self.variables.meaning(premise)? {
            AtLeast(own) if own.core == counter.core => Some((own.from, own.to, own.least)),
            _ => {
                let at = (counter.from..counter.to).find(|&at| members[at] == premise)?;
                Some((at, at.saturating_add(1), 1))
            }
        };
        let Some(mut shares) = premises.iter().map(share).collect::<Option<Vec<_>>>() else {
            return false;
        };

        shares.sort_unstable();
        let mut end = counter.from;
        let mut total = 0usize;
        for (from, to, least) in shares {
            if from < end {
                return false;
            }
            end = to;
            total = total.saturating_add(least);
        }
        end <= counter.to && total >= counter.least
    }
}
