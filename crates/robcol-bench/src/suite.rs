//! The suite file, and the runs that it stands for.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::{Path, PathBuf};

use robcol::Method;
use serde::Deserialize;

use crate::Error;
use crate::cases::{Case, Instances, flag};

/// Keeps a slip in a suite from exhausting memory.
const MAX_RUNS: usize = 1_000_000;
/// A time limit is below this many seconds, so that twice it is still a duration.
const MAX_SECONDS: f64 = 1e9;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Suite {
    #[serde(default)]
    methods: BTreeMap<String, Solver>,
    families: Vec<Family>,
}

/// How one method is run: robcol with `arguments`, or another program's `command`.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub struct Solver {
    pub arguments: Vec<String>,
    /// Write a certificate, and check it.
    pub certificate: bool,
    /// Run `robcol bounds` in place of `robcol solve`.
    pub bounds: bool,
    pub command: Vec<String>,
    /// The model that `{model}` stands for, and whose solution the command writes.
    pub formulation: Option<String>,
    /// The model's extension, if not `lp`.
    pub format: Option<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Family {
    name: String,
    instances: Vec<Instances>,
    methods: Vec<String>,
    time_limit: f64,
    threads: Option<usize>,
    #[serde(default)]
    seeds: Vec<u64>,
    /// The folder of the files.
    #[serde(default)]
    pub folder: String,
    /// The format of the files.
    pub from: Option<String>,
    pub penalty: Option<String>,
    pub renumber: Option<u64>,
}

/// One method on one case, with one seed.
pub struct Run {
    /// Changes whenever the run's definition does, and is the same on every machine.
    pub id: String,
    pub(crate) family: String,
    pub(crate) case: Case,
    pub(crate) method: String,
    pub(crate) solver: Solver,
    pub(crate) seed: u64,
    pub(crate) time_limit: f64,
    pub(crate) threads: Option<usize>,
    /// The suite's folder, in which commands run.
    pub(crate) folder: PathBuf,
}

/// The runs of the suite that was read from `path`, in order.
pub fn runs_of_suite(text: &str, path: &Path) -> Result<Vec<Run>, Error> {
    let suite: Suite = toml::from_str(text).map_err(|error| {
        let before = text
            .get(..error.span().map_or(0, |span| span.start))
            .unwrap_or_default();
        let line = before.matches('\n').count() + 1;
        Error::AtLine {
            path: path.into(),
            line,
            cause: error.message().into(),
        }
    })?;
    let mut folder =
        std::path::absolute(path).map_err(|error| Error::Unreadable(path.into(), error))?;
    folder.pop();

    let mut runs = Vec::new();
    for family in &suite.families {
        let in_family = |cause| Error::InFamily {
            path: path.into(),
            family: family.name.clone(),
            cause,
        };
        suite
            .add_runs(family, &folder, &mut runs)
            .map_err(in_family)?;
    }

    let mut ids = HashSet::new();
    runs.retain(|run| ids.insert(run.id.clone()));
    make_names_distinct(&mut runs);
    Ok(runs)
}

pub fn or_zero(seeds: &[u64]) -> &[u64] {
    if seeds.is_empty() { &[0] } else { seeds }
}

/// Gives different cases of one family different names. Ids stay as they are, so records still
/// count.
fn make_names_distinct(runs: &mut [Run]) {
    let with_share: fn(&Case, usize) -> Option<String> =
        |case, _| Some(format!("{}-penalized{}", case.name, case.penalized?));
    let with_number: fn(&Case, usize) -> Option<String> =
        |case, earlier| (earlier > 0).then(|| format!("{} ({})", case.name, earlier + 1));

    for rename in [with_share, with_number] {
        let mut namesakes = HashMap::<(String, String), Vec<String>>::new();
        for run in &*runs {
            let keys = namesakes
                .entry((run.family.clone(), run.case.name.clone()))
                .or_default();
            if !keys.contains(&run.case.key) {
                keys.push(run.case.key.clone());
            }
        }

        for run in &mut *runs {
            let keys = &namesakes[&(run.family.clone(), run.case.name.clone())];
            let earlier = keys.iter().take_while(|key| **key != run.case.key).count();
            if keys.len() > 1
                && let Some(name) = rename(&run.case, earlier)
            {
                run.case.name = name;
            }
        }
    }
}

/// FNV-1a, which unlike the standard hasher will never change.
fn fingerprint(text: &str) -> u32 {
    text.bytes().fold(0x811c_9dc5, |hash, byte| {
        (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193)
    })
}

impl Suite {
    fn solver(&self, method: &str) -> Result<Solver, String> {
        let solver = match self.methods.get(method) {
            Some(solver) => solver.clone(),
            None if method == "bounds" => Solver {
                bounds: true,
                ..Solver::default()
            },
            None if Method::ALL.iter().any(|known| known.name() == method) => Solver {
                arguments: flag("--method", Some(method)),
                ..Solver::default()
            },
            None => {
                return Err(format!(
                    "{method:?} is not one of robcol's methods, and there is no [methods.{method}]"
                ));
            }
        };

        let for_robcol = solver.certificate || solver.bounds || !solver.arguments.is_empty();
        if for_robcol && !solver.command.is_empty() {
            return Err(format!(
                "method {method:?} has a command, so arguments, bounds and certificate do not apply"
            ));
        }
        let takes_model = solver.command.iter().any(|word| word.contains("{model}"));
        if solver.formulation.is_some() != takes_model {
            return Err(format!(
                "method {method:?} needs a formulation just if its command has {{model}}"
            ));
        }
        Ok(solver)
    }

    fn add_runs(&self, family: &Family, folder: &Path, runs: &mut Vec<Run>) -> Result<(), String> {
        if !(0.0..MAX_SECONDS).contains(&family.time_limit) || family.threads == Some(0) {
            return Err("time_limit must be a number of seconds, and threads at least 1".into());
        }

        for instances in &family.instances {
            for case in instances.cases(family, folder)? {
                for method in &family.methods {
                    let solver = self.solver(method)?;
                    if runs.len() + or_zero(&family.seeds).len() > MAX_RUNS {
                        return Err(format!("a suite may have at most {MAX_RUNS} runs"));
                    }
                    runs.extend(family.runs(&case, method, &solver, folder));
                }
            }
        }
        Ok(())
    }
}

impl Family {
    /// One for each seed.
    fn runs(&self, case: &Case, method: &str, solver: &Solver, folder: &Path) -> Vec<Run> {
        // Stored records have ids that were made from just this text.
        let &Self {
            time_limit,
            threads,
            ..
        } = self;
        let Solver {
            arguments,
            certificate,
            bounds,
            command,
            formulation,
            format,
        } = solver;
        let definition = (
            case.renumber,
            time_limit,
            threads,
            arguments,
            certificate,
            bounds,
            command,
            formulation,
            format,
        );
        let fingerprint = fingerprint(&format!("{} {definition:?}", case.key));

        let run = |&seed: &u64| Run {
            id: format!(
                "{}/{}/{method}/{seed}/{fingerprint:08x}",
                self.name, case.name
            ),
            family: self.name.clone(),
            case: case.clone(),
            method: method.into(),
            solver: solver.clone(),
            seed,
            time_limit,
            threads,
            folder: folder.into(),
        };
        or_zero(&self.seeds).iter().map(run).collect()
    }
}
