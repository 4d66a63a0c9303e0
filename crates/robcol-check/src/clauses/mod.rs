//! Proofs by clauses. A coloring gives every variable a value, under which each axiom holds because
//! of its form, and each lemma because unit propagation refutes its negation. A clause on variables
//! that cost something is a *core*: one of them is paid for.

mod axioms;
mod lemmas;
mod variables;

use robcol_core::Cost;
use robcol_core::search::Kernel;

use self::axioms::Axioms;
use self::variables::{Meaning, Variables};
use crate::limits::Run;
use crate::verdict::{Verdict, ensure, located, refusal};
use crate::{Clauses, Core};

pub(crate) fn check(kernel: &Kernel, bound: Cost, proof: &Clauses, run: &Run) -> Verdict {
    let variables = Variables::new(kernel, proof)?;

    // The cores must add up to the bound.
    let mut account = Account::new(kernel, &variables, proof);
    for (index, core) in proof.cores.iter().enumerate() {
        run.poll()?;
        located(account.pay(index, core, proof, &variables), "core", index)?;
    }
    let is_refuted = proof.lemmas.last().is_some_and(|lemma| lemma.0.is_empty());
    ensure(is_refuted || account.paid >= bound, || {
        format!("it proves {} units, not {bound}", account.paid)
    })?;

    // And their clauses must hold.
    let axioms = Axioms::new(kernel, proof, &variables)?;
    for (index, axiom) in proof.axioms.iter().enumerate() {
        run.poll()?;
        located(axioms.check(axiom), "axiom", index)?;
    }
    lemmas::check(proof, variables.count(), run)
}

/// The coloring costs at least `paid`, plus the weights of the variables that are true.
struct Account {
    paid: Cost,
    /// One for each variable that is not a color.
    weights: Vec<Cost>,
    /// For each core, its counters of two or more among all its members.
    surpluses: Vec<Vec<usize>>,
}

impl Account {
    fn new(kernel: &Kernel, variables: &Variables, proof: &Clauses) -> Self {
        let mut surpluses = vec![Vec::new(); proof.cores.len()];
        let mut weights = Vec::new();
        for (at, meaning) in variables.declared().iter().enumerate() {
            weights.push(match *meaning {
                Meaning::Together(u, v) => kernel.penalty(u, v),
                _ => 0,
            });
            if let Meaning::AtLeast(counter) = meaning
                && counter.least > 1
                && (counter.from, counter.to) == (0, proof.cores[counter.core].members.len())
            {
                surpluses[counter.core].push(at);
            }
        }
        Self {
            paid: 0,
            weights,
            surpluses,
        }
    }

    /// If t ≥ 1 members are true, w·t is w, plus w for each of "at least 2", "at least 3", … that
    /// holds.
    fn pay(&mut self, index: usize, core: &Core, proof: &Clauses, all: &Variables) -> Verdict {
        let clause = lemmas::clause(proof, core.clause).ok_or_else(|| refusal("no such clause"))?;
        let mut members = core.members.clone();
        members.sort_unstable();
        ensure(
            clause
                .iter()
                .all(|literal| members.binary_search(literal).is_ok()),
            || "its clause has a literal that is not a member".into(),
        )?;
        ensure(core.weight > 0, || "its weight is not positive".into())?;

        for &member in &core.members {
            let weight = all.place(member).map(|at| &mut self.weights[at]);
            let weight = weight.filter(|weight| **weight >= core.weight);
            let weight = weight.ok_or_else(|| refusal("a member has less weight left"))?;
            *weight = weight.saturating_sub(core.weight);
        }
        for &at in &self.surpluses[index] {
            self.weights[at] = core.weight;
        }
        self.paid = self.paid.saturating_add(core.weight);
        Ok(())
    }
}
