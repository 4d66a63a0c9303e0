//! Replaying lemmas, as in the LRAT format without its RAT steps. With a lemma's literals false,
//! each of its hints is an earlier clause that forces one more literal, until one has none left.

use crate::exact::exact;
use crate::limits::Run;
use crate::verdict::{Verdict, ensure, located, refusal};
use crate::{Clauses, Lemma};

/// The lemmas are checked in at most this many batches, each by one thread.
const BATCHES: usize = 64;
/// A batch has at least this many lemmas, since each makes a table of all variables.
const SMALLEST_BATCH: usize = 1_000;

/// The axioms are numbered from 0, and the lemmas after them.
pub(super) fn clause(proof: &Clauses, number: usize) -> Option<&[i32]> {
    match number.checked_sub(proof.axioms.len()) {
        None => Some(&proof.axioms[number]),
        Some(at) => proof.lemmas.get(at).map(|lemma| &lemma.0[..]),
    }
}

pub(super) fn check(proof: &Clauses, variables: usize, run: &Run) -> Verdict {
    let batch_size = proof.lemmas.len().div_ceil(BATCHES).max(SMALLEST_BATCH);
    run.all(proof.lemmas.len().div_ceil(batch_size), |at| {
        let _table = run.reserve(exact(variables) * 2i64)?;
        let mut falsified = Falsified {
            table: vec![[false; 2]; variables],
            literals: Vec::new(),
        };

        let lemmas = proof
            .lemmas
            .iter()
            .enumerate()
            .skip(at.saturating_mul(batch_size));
        for (index, lemma) in lemmas.take(batch_size) {
            run.poll()?;
            let number = proof.axioms.len().saturating_add(index);
            located(replay(proof, number, lemma, &mut falsified), "lemma", index)?;
        }
        Ok(())
    })
}

fn replay(proof: &Clauses, number: usize, lemma: &Lemma, falsified: &mut Falsified) -> Verdict {
    let Lemma(literals, hints) = lemma;
    falsified.clear()?;
    for &literal in literals {
        falsified.insert(literal)?;
    }

    for &hint in hints {
        let earlier = match clause(proof, hint as usize) {
            Some(earlier) if (hint as usize) < number => earlier,
            _ => return Err(refusal("a hint is not an earlier clause")),
        };

        let mut open = None;
        for &literal in earlier {
            if !*falsified.entry(literal)? {
                ensure(open.is_none_or(|other| other == literal), || {
                    format!("clause {hint} forces nothing")
                })?;
                open = Some(literal);
            }
        }

        match open {
            Some(forced) => falsified.insert(forced.saturating_neg())?,
            None => return Ok(()),
        }
    }
    Err(refusal("its hints end without a contradiction"))
}

/// The literals that are false.
struct Falsified {
    /// For each variable: itself, and its negation.
    table: Vec<[bool; 2]>,
    literals: Vec<i32>,
}

impl Falsified {
    #[inline]
    fn entry(&mut self, literal: i32) -> Verdict<&mut bool> {
        let signs = self
            .table
            .get_mut((literal.unsigned_abs() as usize).wrapping_sub(1));
        signs
            .map(|signs| &mut signs[usize::from(literal < 0)])
            .ok_or_else(|| refusal("no such variable"))
    }

    fn insert(&mut self, literal: i32) -> Verdict {
        *self.entry(literal)? = true;
        self.literals.push(literal);
        Ok(())
    }

    fn clear(&mut self) -> Verdict {
        while let Some(literal) = self.literals.pop() {
            *self.entry(literal)? = false;
        }
        Ok(())
    }
}
