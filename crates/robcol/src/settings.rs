//! What a caller can choose.

use std::time::Duration;

use robcol_core::{Capacity, ClassSize, Coloring, Rules, Stop};
use robcol_heuristics::{Heuristic, Parameter, Parameters};
use robcol_model::{Formulation, Variant};

use crate::{Error, machine};

/// More threads than this help nothing, and each has tables of its own.
const MAX_THREADS: usize = 256;

/// How to solve.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// Reductions, heuristics and every exact method, with most effort for those that close the
    /// gap.
    #[default]
    Auto,
    /// Reductions, heuristics and branch-and-price.
    BranchAndPrice,
    /// One formulation, solved by HiGHS.
    Model(Formulation),
    /// One heuristic.
    Heuristic(Heuristic),
    /// Reductions, annealing and semidefinite branch-and-cut.
    Semidefinite,
}

impl Method {
    /// Every method that has a name to choose it by.
    pub const ALL: &[Self] = &[
        Self::Auto,
        Self::BranchAndPrice,
        Self::Model(Formulation::Assignment),
        Self::Model(Formulation::AssignmentStrong),
        Self::Model(Formulation::Representatives),
        Self::Model(Formulation::RepresentativesStrong),
        Self::Heuristic(Heuristic::Anneal),
        Self::Heuristic(Heuristic::Tabu),
        Self::Heuristic(Heuristic::Grasp),
        Self::Heuristic(Heuristic::Scatter),
        Self::Heuristic(Heuristic::Genetic),
        Self::Heuristic(Heuristic::PartialEnumeration),
        Self::Semidefinite,
    ];

    /// Its name in options and in results.
    pub fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::BranchAndPrice => "branch-and-price",
            Self::Semidefinite => "semidefinite",
            Self::Model(formulation) => formulation.name(),
            Self::Heuristic(heuristic) => heuristic.name(),
        }
    }

    /// Whether [`crate::certify`] takes this method, and if not, why.
    pub fn can_certify(self) -> Result<(), Error> {
        let reason = match self {
            Self::Auto | Self::BranchAndPrice | Self::Semidefinite => return Ok(()),
            Self::Model(_) => "its proof is HiGHS's own",
            Self::Heuristic(_) => "it is a heuristic",
        };
        Err(Error::NoCertificate {
            method: self.name(),
            reason,
        })
    }
}

/// The settings of a solve. Start from the default, and change fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Settings {
    /// How to solve.
    pub method: Method,
    /// When to stop and return the best so far.
    pub time_limit: Option<Duration>,
    /// The relative gap, from 0 to 1, at which to stop.
    pub gap: f64,
    /// The number of threads; `None` uses every core. With one, a seed fixes the result.
    pub threads: Option<usize>,
    /// The seed of all random choices.
    pub seed: u64,
    /// A valid coloring to start from.
    pub start: Option<Coloring>,
    /// Whether exact methods may use annealing to find colorings.
    pub warm_start: bool,
    /// Those of [`Settings::skippable`] that get no turns. This is for finding out what one is worth.
    pub skip: Vec<String>,
    /// The bytes that tables, trees and models may take, by the solver's own estimates.
    pub memory_limit: usize,
    /// Stop once the whole process holds more bytes than this, where the system tells. Estimates
    /// can be wrong, and this is checked ten times a second. It suits a process that does one solve
    /// at a time.
    pub process_memory_limit: Option<usize>,
    /// Keep a clone, and cancel it to end the solve with its best so far.
    pub stop: Stop,
    /// The heuristics' parameters.
    pub parameters: Parameters,
    /// How the model is varied, where the method is a formulation.
    pub variant: Variant,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            method: Method::Auto,
            time_limit: None,
            gap: 0.0,
            threads: None,
            seed: 0,
            start: None,
            warm_start: true,
            skip: Vec::new(),
            memory_limit: (4u64 << 30).try_into().unwrap_or(usize::MAX),
            process_memory_limit: None,
            stop: Stop::new(),
            parameters: Parameters::default(),
            variant: Variant::default(),
        }
    }
}

impl Settings {
    /// The names of the methods among which [`Method::Auto`] shares its effort.
    pub fn skippable() -> Vec<&'static str> {
        robcol_exact::method_names()
    }

    /// The number of threads that a solve may use. A limit on address space can make it fewer than
    /// asked for.
    pub fn thread_count(&self) -> usize {
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        let wanted = self.threads.unwrap_or_else(cores).min(MAX_THREADS);
        if wanted <= 1 {
            return wanted;
        }
        wanted.min(machine::threads_allowed().unwrap_or(wanted))
    }

    /// The same settings, with the time limit counted from now, and for all calls together.
    pub fn with_clock_started(&self) -> Self {
        Self {
            stop: self.stop.after(self.time_limit),
            time_limit: None,
            ..self.clone()
        }
    }

    /// Whether the method reads the [parameter](Parameters) of this name, where `preset` stands for
    /// `published` and `decoder` for `first_fit`. An experiment should not be given one that it
    /// ignores.
    pub fn uses_parameter(&self, name: &str) -> bool {
        let Method::Heuristic(heuristic) = self.method else {
            return false;
        };
        Parameter::named(name).is_some_and(|own| own.is_read_by(heuristic, &self.parameters))
    }

    /// Whether the method can keep to the rules. The papers' heuristics know no limit on a class.
    pub(crate) fn can_honor(&self, rules: &Rules) -> Result<(), Error> {
        let limit = match (&rules.capacity, rules.class_size) {
            (Capacity::Unlimited, ClassSize::Any) => return Ok(()),
            (Capacity::Unlimited, _) => "a class size",
            _ => "a capacity",
        };
        let name = match self.method {
            Method::Heuristic(Heuristic::Anneal) if self.parameters.published => {
                "the published annealing"
            }
            Method::Heuristic(Heuristic::Anneal | Heuristic::PartialEnumeration) => return Ok(()),
            Method::Heuristic(heuristic) => heuristic.name(),
            _ => return Ok(()),
        };
        Err(Error::Input(format!(
            "{name} cannot keep to {limit}; every exact method can, and so can our own \
             anneal and partial-enumeration"
        )))
    }

    /// The limits and the seed alone, for a search that serves another.
    pub(crate) fn limits(&self) -> Self {
        Self {
            time_limit: self.time_limit,
            threads: self.threads,
            seed: self.seed,
            memory_limit: self.memory_limit,
            process_memory_limit: self.process_memory_limit,
            stop: self.stop.clone(),
            ..Self::default()
        }
    }

    /// Whether every setting is in its range. Each solve checks that itself.
    pub fn validate(&self) -> Result<(), Error> {
        if !(0.0..=1.0).contains(&self.gap) {
            return Err(Error::Setting("the gap must be from 0 to 1"));
        }
        if self.threads == Some(0) {
            return Err(Error::Setting("there must be at least one thread"));
        }
        if self.variant != Variant::default() && !matches!(self.method, Method::Model(_)) {
            return Err(Error::Setting(
                "an order, or rows to leave out, needs a formulation as the method",
            ));
        }

        let skippable = Self::skippable();
        if let Some(name) = self
            .skip
            .iter()
            .find(|name| !skippable.contains(&name.as_str()))
        {
            return Err(Error::Input(format!(
                "{name} cannot be skipped: the methods are {}",
                skippable.join(", ")
            )));
        }

        for parameter in Parameter::ALL {
            parameter.check(&self.parameters).map_err(Error::Setting)?;
        }
        Ok(())
    }
}
