//! Every clause that CaDiCaL is given or derives, with the clauses that it derives it from. A
//! certificate has only those that its conclusions need.

use robcol_check::Lemma;
use rustsat_cadical::{CaDiCaLClause, ClauseId, TraceProof};

/// Stands for a clause that is not known, or not needed.
const ABSENT: u32 = u32::MAX;

#[derive(Default)]
pub(super) struct Trace {
    /// In the order of their making.
    clauses: Vec<Span>,
    literals: Vec<i32>,
    /// Positions in `clauses`.
    hints: Vec<u32>,
    /// The position in `clauses` for each of CaDiCaL's numbers, which it hands out in order.
    positions: Vec<u32>,
    /// The last clause that was empty, or that refuted assumptions.
    conclusion: Option<u32>,
    is_refuted: bool,
    max_bytes: usize,
}

/// Where a clause's literals and hints end. They start where those of the one before end.
#[derive(Clone, Copy, Default)]
struct Span {
    literals: usize,
    hints: usize,
    is_axiom: bool,
}

/// What some conclusions need of a trace.
#[derive(Default)]
pub(super) struct Trimmed {
    pub(super) axioms: Vec<Vec<i32>>,
    pub(super) lemmas: Vec<Lemma>,
    /// The conclusions' numbers among those.
    pub(super) conclusions: Vec<usize>,
}

impl Trace {
    pub(super) fn new(max_bytes: usize) -> Self {
        Self {
            max_bytes,
            ..Self::default()
        }
    }

    /// Once it is full, it takes no more clauses.
    pub(super) fn is_full(&self) -> bool {
        self.bytes() > self.max_bytes
    }

    pub(super) fn bytes(&self) -> usize {
        let numbers = self.literals.len() + self.hints.len() + self.positions.len();
        size_of::<u32>() * numbers + size_of::<Span>() * self.clauses.len()
    }

    /// The position of the clause behind the last refutation.
    pub(super) fn conclusion(&self) -> Option<u32> {
        self.conclusion
    }

    fn record(&mut self, id: ClauseId, clause: &CaDiCaLClause, hints: Option<&[ClauseId]>) {
        if self.is_full() || self.is_refuted {
            return;
        }

        let position = self.clauses.len() as u32;
        let positions = &mut self.positions;
        let known = |hint: &ClauseId| positions.get(hint.0 as usize).copied().unwrap_or(ABSENT);
        self.hints
            .extend(hints.unwrap_or_default().iter().map(known));
        self.literals
            .extend(clause.iter().map(|literal| literal.to_ipasir()));
        self.clauses.push(Span {
            literals: self.literals.len(),
            hints: self.hints.len(),
            is_axiom: hints.is_none(),
        });

        positions.resize(positions.len().max(id.0 as usize + 1), ABSENT);
        positions[id.0 as usize] = position;
        if clause.is_empty() {
            self.conclusion = Some(position);
            self.is_refuted = true;
        }
    }

    fn clause(&self, position: usize) -> (&[i32], &[u32]) {
        let start = position
            .checked_sub(1)
            .map_or(Span::default(), |before| self.clauses[before]);
        let end = self.clauses[position];
        (
            &self.literals[start.literals..end.literals],
            &self.hints[start.hints..end.hints],
        )
    }

    pub(super) fn trimmed(&self, conclusions: &[u32]) -> Trimmed {
        // Hints point backward, so one pass from the end marks all that is needed.
        let mut is_needed = vec![false; self.clauses.len()];
        for &conclusion in conclusions {
            is_needed[conclusion as usize] = true;
        }
        for position in (0..self.clauses.len()).rev() {
            if is_needed[position] {
                for &hint in self
                    .clause(position)
                    .1
                    .iter()
                    .filter(|&&hint| hint != ABSENT)
                {
                    is_needed[hint as usize] = true;
                }
            }
        }

        // Axioms are numbered first, and then lemmas.
        let needed = || (0..self.clauses.len()).filter(|&position| is_needed[position]);
        let mut numbers = vec![ABSENT; self.clauses.len()];
        let mut trimmed = Trimmed::default();
        for position in needed().filter(|&position| self.clauses[position].is_axiom) {
            numbers[position] = trimmed.axioms.len() as u32;
            trimmed.axioms.push(self.clause(position).0.to_vec());
        }
        for position in needed().filter(|&position| !self.clauses[position].is_axiom) {
            numbers[position] = (trimmed.axioms.len() + trimmed.lemmas.len()) as u32;
            let (literals, hints) = self.clause(position);
            let number = |&hint: &u32| numbers.get(hint as usize).copied().unwrap_or(ABSENT);
            trimmed
                .lemmas
                .push(Lemma(literals.to_vec(), hints.iter().map(number).collect()));
        }
        trimmed.conclusions = conclusions
            .iter()
            .map(|&at| numbers[at as usize] as usize)
            .collect();
        trimmed
    }
}

impl TraceProof for Trace {
    fn add_original_clause(
        &mut self,
        id: ClauseId,
        _: bool,
        clause: &CaDiCaLClause,
        restored: bool,
    ) {
        // A restored clause was set aside by simplification, and keeps its number.
        if !restored {
            self.record(id, clause, None);
        }
    }

    fn add_derived_clause(
        &mut self,
        id: ClauseId,
        _: bool,
        clause: &CaDiCaLClause,
        hints: &[ClauseId],
    ) {
        self.record(id, clause, Some(hints));
    }

    fn add_assumption_clause(&mut self, id: ClauseId, clause: &CaDiCaLClause, hints: &[ClauseId]) {
        self.record(id, clause, Some(hints));
        self.conclusion = self.clauses.len().checked_sub(1).map(|last| last as u32);
    }
}
