//! What goes to another machine, and what comes back. `docs/parts.md` describes their JSON.

use std::io::{self, BufWriter, Write};

use robcol_check::{Claim, Part};
use robcol_core::search::Incumbent;
use robcol_core::{Coloring, Decision};
use serde::{Deserialize, Serialize};

/// The newest format version of jobs and answers.
pub(super) const VERSION: u64 = 1;

/// Two vertices of the plain form, and whether they are together.
pub(super) type Choice = (usize, usize, bool);

pub(super) fn decisions(case: &[Choice]) -> Vec<Decision> {
    case.iter()
        .map(|&(u, v, together)| Decision { u, v, together })
        .collect()
}

/// What a job or an answer is about.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Subject {
    /// It tells instances apart. No proof relies on it.
    pub(super) fingerprint: String,
    /// As in a certificate.
    pub(super) cap_exponent: Option<i32>,
}

/// Some cases of a proof, and the coloring that they have to beat.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Job {
    pub(super) version: u64,
    pub(super) subject: Subject,
    /// The name of the method that did best on the whole.
    pub(super) method: String,
    pub(super) cases: Vec<Vec<Choice>>,
    pub(super) coloring: Option<Vec<usize>>,
}

/// What is known of some cases, and the best coloring that was known then.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Answer {
    pub(super) version: u64,
    pub(super) subject: Subject,
    pub(super) coloring: Option<Vec<usize>>,
    /// The time that it took.
    pub seconds: f64,
    /// The nodes of its search trees.
    pub nodes: u64,
    pub(super) proofs: Vec<Proof>,
    /// Known only to the process that has worked on it.
    #[serde(skip)]
    pub(super) is_finished: bool,
}

/// A claim about the colorings of one case. A bound includes what its merged vertices pay.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Proof {
    pub(super) case: Vec<Choice>,
    pub(super) claim: Claim,
    pub(super) parts: Vec<Part>,
}

impl Job {
    /// Whether both have the same cases of the same instance.
    pub fn has_cases_of(&self, other: &Self) -> bool {
        (&self.subject, &self.cases) == (&other.subject, &other.cases)
    }

    /// An answer that has only this coloring, to pass it on to other jobs.
    pub fn news(&self, coloring: Option<&Coloring>) -> Answer {
        Answer {
            version: VERSION,
            subject: self.subject.clone(),
            coloring: coloring.map(|coloring| coloring.colors().to_vec()),
            seconds: 0.0,
            nodes: 0,
            proofs: Vec::new(),
            is_finished: false,
        }
    }
}

impl Answer {
    /// Reads its JSON.
    pub fn from_json(text: &[u8]) -> io::Result<Self> {
        Ok(serde_json::from_slice(text)?)
    }

    /// Writes it as JSON.
    pub fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut buffered = BufWriter::new(out);
        serde_json::to_writer(&mut buffered, self)?;
        buffered.flush()
    }

    /// Whether the call that has just returned it closed every case of its job.
    pub fn is_finished(&self) -> bool {
        self.is_finished
    }

    /// Whether it shows that the case has nothing better than `best`.
    pub(super) fn closes(&self, case: &[Choice], best: &Incumbent) -> bool {
        self.proofs
            .iter()
            .any(|proof| proof.case == case && proof.claim >= Claim::LowerBound(best.target()))
    }

    /// Whether it is about the job's instance, as that was split.
    pub fn is_for(&self, job: &Job) -> bool {
        self.subject == job.subject
    }

    /// Its coloring, which is not yet checked.
    pub fn coloring(&self) -> Option<Coloring> {
        self.coloring.clone().map(Coloring::numbered)
    }
}
