//! What each variable says about a coloring. Variable 1 + v·k + c says that vertex v has color c,
//! and the declared ones follow those.

use std::collections::HashSet;

use robcol_core::search::Kernel;

use crate::exact::exact;
use crate::verdict::{Verdict, ensure, located, refusal};
use crate::{Clauses, Counter, Variable};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Meaning {
    /// A vertex and its color.
    Color(usize, usize),
    Together(usize, usize),
    AtLeast(Counter),
}

pub(super) struct Variables {
    colors: usize,
    /// The number of variables for colors.
    colored: usize,
    declared: Vec<Meaning>,
}

impl Variables {
    pub(super) fn new(kernel: &Kernel, proof: &Clauses) -> Verdict<Self> {
        let n = kernel.vertex_count();
        let colors = kernel.usable_colors();
        let count = (exact(n) * colors + proof.variables.len()).get()?;
        ensure(count <= i32::MAX.into(), || {
            "it has too many variables".into()
        })?;

        let mut seen = HashSet::new();
        let mut declared = Vec::new();
        for (index, variable) in proof.variables.iter().enumerate() {
            // A second variable with one meaning would have its weight a second time.
            let meaning = ensure(seen.insert(variable), || "it is declared twice".into())
                .and_then(|()| meaning_of(variable, n, proof));
            declared.push(located(meaning, "variable", index)?);
        }
        Ok(Self {
            colors,
            colored: n.saturating_mul(colors),
            declared,
        })
    }

    pub(super) fn count(&self) -> usize {
        self.colored.saturating_add(self.declared.len())
    }

    pub(super) fn declared(&self) -> &[Meaning] {
        &self.declared
    }

    /// Where a variable stands among the declared ones.
    pub(super) fn place(&self, variable: i32) -> Option<usize> {
        let at = usize::try_from(variable)
            .ok()?
            .checked_sub(1)?
            .checked_sub(self.colored)?;
        (at < self.declared.len()).then_some(at)
    }

    pub(super) fn meaning(&self, variable: i32) -> Option<Meaning> {
        let at = usize::try_from(variable).ok()?.checked_sub(1)?;
        match at.checked_sub(self.colored) {
            Some(at) => self.declared.get(at).copied(),
            None => Some(Meaning::Color(
                at.checked_div(self.colors)?,
                at.checked_rem(self.colors)?,
            )),
        }
    }
}

fn meaning_of(variable: &Variable, n: usize, proof: &Clauses) -> Verdict<Meaning> {
    match *variable {
        Variable::Together(u, v) if u < v && v < n => Ok(Meaning::Together(u, v)),
        Variable::Together(..) => Err(refusal("its vertices are out of order or out of range")),
        Variable::AtLeast(counter) => {
            let core = proof.cores.get(counter.core);
            let members = core.and_then(|core| core.members.get(counter.from..counter.to));
            ensure(members.is_some(), || "its core has no such members".into())?;
            Ok(Meaning::AtLeast(counter))
        }
    }
}
