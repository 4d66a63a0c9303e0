//! The search for cores (OLL, with stratification and delayed counters).
//!
//! Each costly variable has a weight, at first its pair's penalty. The solver assumes that those of
//! the highest weights are false. A refutation is a core: its least weight w goes from each member
//! to the bound, and a counter that costs w says that more than one member is true. Once all
//! costly variables can be false, the coloring costs just the bound.

use std::collections::BTreeMap;

use robcol_check::{Clauses, Core, Counter, Variable};
use robcol_core::search::Effort;
use robcol_core::{Coloring, Cost};

use super::encoding::Encoding;
use super::solver::Answer;

/// A member stays in its core unless the others are refuted within this many conflicts.
const SHRINKING_CONFLICTS: u64 = 300;
/// Each level of weights reaches down to this fraction of the highest one that is not yet assumed.
const LEVEL_FRACTION: Cost = 2;

pub(super) enum Progress {
    Unanswered,
    Coloring(Coloring),
    Bound(Cost),
    NoColoring,
    /// There is nothing more that it can do.
    Ended,
}

pub(super) struct Cores {
    encoding: Encoding,
    /// What is left of the weight of each costly variable.
    weights: BTreeMap<i32, Cost>,
    /// Variables of at least this weight are assumed false.
    level: Cost,
    /// Each with the position of its clause in the trace, if there is one.
    cores: Vec<Core>,
    /// Counters wait until there is no core without them, since disjoint cores are the easiest.
    waiting: Vec<Counter>,
    shrinking: Option<Shrinking>,
    /// The position in the trace of the empty clause.
    refutation: Option<u32>,
    bound: Cost,
    is_optimal: bool,
}

/// A core, whose members are each left out once to see whether they are needed.
struct Shrinking {
    members: Vec<i32>,
    untried: Vec<i32>,
    clause: Option<u32>,
}

impl Cores {
    pub(super) fn new(mut encoding: Encoding) -> Self {
        let weights = std::mem::take(&mut encoding.penalties)
            .into_iter()
            .collect();
        let mut cores = Self {
            encoding,
            weights,
            level: Cost::MAX,
            cores: Vec::new(),
            waiting: Vec::new(),
            shrinking: None,
            refutation: None,
            bound: 0,
            is_optimal: false,
        };
        cores.lower_level();
        cores
    }

    pub(super) fn spent(&self) -> Effort {
        self.encoding.solver.spent()
    }

    pub(super) fn trace_bytes(&mut self) -> usize {
        self.encoding
            .solver
            .trace()
            .map_or(0, |trace| trace.bytes())
    }

    /// Asks the solver one question, with about this effort at most.
    pub(super) fn advance(&mut self, effort: Effort) -> Progress {
        if self.is_optimal || self.encoding.solver.has_failed() {
            return Progress::Ended;
        }

        // Either a core is being shrunk, or a new one is looked for.
        let (assumed, conflicts): (Vec<_>, _) = match &mut self.shrinking {
            Some(Shrinking {
                members, untried, ..
            }) => {
                let Some(left_out) = untried.pop() else {
                    return self.pay();
                };
                let others = members.iter().filter(|&&member| member != left_out);
                (others.map(|member| -member).collect(), SHRINKING_CONFLICTS)
            }
            None => {
                let costly = self
                    .weights
                    .iter()
                    .filter(|&(_, &weight)| weight >= self.level);
                let conflicts = self.encoding.solver.affordable_conflicts(effort);
                (costly.map(|(variable, _)| -variable).collect(), conflicts)
            }
        };

        match self.encoding.solver.solve(&assumed, conflicts) {
            Answer::Refuted(assumed) => self.take_core(assumed.iter().map(|l| -l).collect()),
            Answer::Satisfied if self.shrinking.is_none() => {
                let coloring = self.encoding.coloring();
                self.is_optimal = !self.add_counters() && !self.lower_level();
                Progress::Coloring(coloring)
            }
            _ => Progress::Unanswered,
        }
    }

    fn take_core(&mut self, mut members: Vec<i32>) -> Progress {
        let clause = self
            .encoding
            .solver
            .trace()
            .and_then(|trace| trace.conclusion());
        if members.is_empty() {
            self.refutation = clause;
            return Progress::NoColoring;
        }

        members.sort_unstable();
        let mut untried = self
            .shrinking
            .take()
            .map_or_else(|| members.clone(), |core| core.untried);
        untried.retain(|member| members.binary_search(member).is_ok());
        // The lightest are tried first, since the least weight is all that the core brings.
        untried.sort_by_key(|member| std::cmp::Reverse(self.weights[member]));
        self.shrinking = Some(Shrinking {
            members,
            untried,
            clause,
        });
        Progress::Unanswered
    }

    /// Adds the core that has been shrunk to the bound.
    fn pay(&mut self) -> Progress {
        let Some(Shrinking {
            members, clause, ..
        }) = self.shrinking.take()
        else {
            return Progress::Unanswered;
        };
        let weight = members
            .iter()
            .map(|member| self.weights[member])
            .min()
            .unwrap_or(0);
        for &member in &members {
            self.weights
                .entry(member)
                .and_modify(|left| *left -= weight);
            if let Variable::AtLeast(counter) = self.encoding.meaning(member) {
                self.waiting.push(Counter {
                    least: counter.least + 1,
                    ..counter
                });
            }
        }

        self.waiting.push(Counter {
            core: self.cores.len(),
            from: 0,
            to: members.len(),
            least: 2,
        });
        self.cores.push(Core {
            members,
            clause: clause.unwrap_or(0) as usize,
            weight,
        });
        self.bound += weight;
        Progress::Bound(self.bound)
    }

    /// Tells whether any were waiting.
    fn add_counters(&mut self) -> bool {
        let any = !self.waiting.is_empty();
        for counter in self
            .waiting
            .drain(..)
            .filter(|counter| counter.least <= counter.to)
        {
            let core = &self.cores[counter.core];
            let variable = self.encoding.at_least(counter, &core.members);
            self.weights.entry(variable).or_insert(core.weight);
        }
        any
    }

    /// Tells whether any costly variable was not yet assumed.
    fn lower_level(&mut self) -> bool {
        let lower = self
            .weights
            .values()
            .filter(|&&weight| 0 < weight && weight < self.level)
            .max();
        if let Some(&highest) = lower {
            self.level = highest / LEVEL_FRACTION + 1;
        }
        lower.is_some()
    }

    /// Complete only if the solver kept a trace.
    pub(super) fn into_proof(mut self) -> Clauses {
        let clauses = self.cores.iter().map(|core| core.clause as u32);
        let conclusions: Vec<_> = clauses.chain(self.refutation).collect();
        let Some(trace) = self.encoding.solver.trace() else {
            return Clauses::default();
        };
        let trimmed = trace.trimmed(&conclusions);
        for (core, &clause) in self.cores.iter_mut().zip(&trimmed.conclusions) {
            core.clause = clause;
        }

        Clauses {
            order: self.encoding.order,
            variables: self.encoding.variables,
            axioms: trimmed.axioms,
            lemmas: trimmed.lemmas,
            cores: self.cores,
        }
    }
}
