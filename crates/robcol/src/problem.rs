//! An instance with what its source adds to its meaning.

use robcol_core::{Coloring, ColoringError, Decimal, Instance, Outcome};
use robcol_formats::Distances;

use crate::prepared::Prepared;
use crate::ties;
use crate::{Clustering, Error, LeastColors, Origin, Settings, Snapshot, Solution, solve};

/// An instance that is ready to solve, and how it came about.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Problem {
    /// The instance.
    pub instance: Instance,
    /// Where it came from.
    pub origin: Origin,
    /// How distances became this instance.
    pub threshold: Option<Threshold>,
    /// What the search for the least k found. The instance's k is its `upper`.
    pub least_colors: Option<LeastColors>,
    pub(crate) search_seconds: f64,
    /// Those that it was made from.
    pub(crate) distances: Option<Distances>,
}

/// The distance above which pairs are edges.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Threshold {
    /// The distance.
    pub value: Decimal,
    /// It is proved to be the least that k colors allow.
    pub critical: bool,
    /// Clusters within it, if it was searched for.
    pub clusters: Option<Coloring>,
}

impl Threshold {
    pub(crate) fn given(value: Decimal) -> Self {
        Self {
            value,
            critical: false,
            clusters: None,
        }
    }

    /// Whether it was searched for, and a limit came before the proof.
    pub fn is_unsettled(&self) -> bool {
        self.clusters.is_some() && !self.critical
    }
}

impl From<Clustering> for Threshold {
    fn from(found: Clustering) -> Self {
        Self {
            value: found.threshold,
            critical: found.proved,
            clusters: Some(found.coloring),
        }
    }
}

impl From<Instance> for Problem {
    fn from(instance: Instance) -> Self {
        Self::new(instance, Origin::default())
    }
}

impl Problem {
    pub(crate) fn new(instance: Instance, origin: Origin) -> Self {
        Self {
            instance,
            origin,
            threshold: None,
            least_colors: None,
            search_seconds: 0.0,
            distances: None,
        }
    }

    /// What a limit left unproved about k or the threshold, in words.
    pub fn unsettled(&self) -> Option<String> {
        if let Some(least) = self
            .least_colors
            .as_ref()
            .filter(|least| !least.is_proved())
        {
            return Some(format!(
                "the least k is from {} to {}",
                least.lower, least.upper
            ));
        }
        let threshold = self
            .threshold
            .as_ref()
            .filter(|threshold| threshold.is_unsettled())?;
        Some(format!(
            "the threshold {} is not proved to be the least",
            threshold.value
        ))
    }

    /// The problem, unless it is [unsettled](Problem::unsettled). A file that is made from it could
    /// not say so.
    pub fn settled(self) -> Result<Self, Error> {
        match self.unsettled() {
            Some(what) => Err(Error::Stopped(format!("stopped while {what}"))),
            None => Ok(self),
        }
    }

    /// Why its rules leave no coloring, in words, if that takes no search to see.
    pub fn cause_of_no_coloring(&self) -> Result<Option<String>, Error> {
        Ok(Prepared::new(&self.instance)?
            .simple_cause()
            .map(|cause| cause.text))
    }

    /// Solves it, from any coloring that the search for k or the threshold found. If `certify` is
    /// set, the certificate includes that search's proof that fewer colors are too few. For
    /// distances, what the penalties leave open is then settled so that the distances within
    /// clusters add up to little.
    pub fn solve(
        &self,
        settings: &Settings,
        certify: bool,
        mut progress: impl FnMut(&Snapshot),
    ) -> Result<Solution, Error> {
        let start = self.start(settings.start.as_ref());
        let settings = Settings {
            start,
            ..settings.with_clock_started()
        };
        let mut solution = solve::run(&self.instance, &settings, certify, &mut progress)?;
        if let Some(distances) = &self.distances {
            solution.outcome =
                ties::settle(solution.outcome, &self.instance, distances, &settings)?;
        }

        solution.outcome.seconds += self.search_seconds;
        if let (Some(certificate), Some(least)) = (&mut solution.certificate, &self.least_colors) {
            certificate.too_few.clone_from(&least.too_few);
            certificate.unsuitable.clone_from(&least.unsuitable);
        }
        Ok(solution)
    }

    /// The coloring to start from: the one that is given, unless the search for k or the threshold,
    /// which began there, has left it behind.
    pub fn start(&self, given: Option<&Coloring>) -> Option<Coloring> {
        if let Some(least) = &self.least_colors {
            return Some(least.coloring.clone());
        }
        let clusters = self
            .threshold
            .as_ref()
            .and_then(|threshold| threshold.clusters.as_ref());
        let is_too_wide = |start: &&Coloring| {
            matches!(
                self.instance.rigidity(start),
                Err(ColoringError::Conflict { .. })
            )
        };
        given
            .filter(|start| clusters.is_none() || !is_too_wide(start))
            .or(clusters)
            .cloned()
    }

    /// The probability behind a penalty, if the penalties came from probabilities.
    pub fn probability(&self, penalty: Decimal) -> Option<f64> {
        self.origin
            .from_probabilities
            .then(|| -(-penalty.to_f64()).exp_m1())
    }

    /// The chance that no same-colored pair becomes an edge, if the penalties came from
    /// probabilities. Those of enrolments add up to 1, so it is then the chance of surviving one
    /// new conflict.
    pub fn survival(&self, outcome: &Outcome) -> Option<f64> {
        if !self.origin.from_probabilities {
            return None;
        }
        let for_colors = self
            .instance
            .rules()
            .color_cost_of(outcome.coloring.as_ref()?);
        let for_pairs = outcome.exact_rigidity()?.to_f64() - for_colors.to_f64();
        Some((-for_pairs.max(0.0)).exp())
    }
}
