//! The suite file, and the runs that it stands for.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::{Path, PathBuf};

use anyhow::{Context, bail, ensure};
use robcol::Method;
use serde::Deserialize;

use crate::input::read_text;

/// Keeps a slip in a suite from exhausting memory.
const MAX_RUNS: usize = 1_000_000;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Suite {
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
struct Family {
    name: String,
    instances: Vec<Instances>,
    methods: Vec<String>,
    time_limit: f64,
    threads: Option<usize>,
    #[serde(default)]
    seeds: Vec<u64>,
    /// The folder of the files.
    #[serde(default)]
    folder: String,
    /// The format of the files.
    from: Option<String>,
    penalty: Option<String>,
    renumber: Option<u64>,
}

/// A file, or the settings of the generator, with the values of k to try.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Instances {
    file: Option<String>,
    vertices: Option<usize>,
    density: Option<f64>,
    penalized: Option<f64>,
    #[serde(default)]
    seeds: Vec<u64>,
    #[serde(default)]
    colors: Vec<usize>,
    /// For a file: `--rules`, from the suite's folder, and `--capacity`.
    rules: Option<String>,
    capacity: Option<u64>,
}

#[derive(Clone)]
pub enum Origin {
    File(PathBuf),
    /// The arguments of `robcol generate gnp`.
    Generated(Vec<String>),
}

#[derive(Clone)]
pub struct Case {
    pub name: String,
    pub origin: Origin,
    /// The flags with which the file is read.
    pub flags: Vec<String>,
    pub renumber: Option<u64>,
    /// All that defines the case, as the suite spells it.
    pub key: String,
    /// The generator's `penalized`, which is in the name only where that tells two cases apart.
    penalized: Option<f64>,
}

pub struct Run {
    /// Changes whenever the run's definition does, and is the same on every machine.
    pub id: String,
    pub family: String,
    pub case: Case,
    pub method: String,
    pub solver: Solver,
    pub seed: u64,
    pub time_limit: f64,
    pub threads: Option<usize>,
    /// The suite's folder, in which commands run.
    pub folder: PathBuf,
}

/// Replaces a leading `$NAME` by that environment variable. One that is not set stays as it is.
pub fn expanded(text: &str) -> String {
    let (first, rest) = text.split_at(text.find('/').unwrap_or(text.len()));
    first
        .strip_prefix('$')
        .and_then(|name| std::env::var(name).ok())
        .map_or_else(|| text.into(), |value| value + rest)
}

pub fn flag(name: &str, value: Option<impl ToString>) -> Vec<String> {
    value.map(|value| vec![name.into(), value.to_string()]).unwrap_or_default()
}

fn or_zero(seeds: &[u64]) -> &[u64] {
    if seeds.is_empty() { &[0] } else { seeds }
}

impl Instances {
    fn cases(&self, family: &Family, folder: &Path) -> anyhow::Result<Vec<Case>> {
        let colors: Vec<_> = if self.colors.is_empty() {
            vec![None]
        } else {
            self.colors.iter().map(Some).collect()
        };
        let mut cases = Vec::new();
        for (k, &seed) in
            colors.into_iter().flat_map(|k| or_zero(&self.seeds).iter().map(move |seed| (k, seed)))
        {
            let flags = [flag("-k", k), flag("--penalty", family.penalty.as_ref())].concat();
            let (name, key, origin, flags) = match (&self.file, self.vertices.zip(k)) {
                (Some(file), None)
                    if self.seeds.is_empty()
                        && self.density.is_none()
                        && self.vertices.is_none() =>
                {
                    let stem = Path::new(file.trim_end_matches(".gz"))
                        .file_stem()
                        .unwrap_or_default()
                        .to_string_lossy();
                    let name = k.map_or_else(|| stem.to_string(), |k| format!("{stem}-k{k}"));
                    let flags = [
                        flags,
                        flag("--from", family.from.as_ref()),
                        flag("--capacity", self.capacity),
                    ]
                    .concat();
                    let path = folder.join(expanded(&family.folder)).join(expanded(file));
                    let spelled = [flags.clone(), flag("--rules", self.rules.as_ref())].concat();
                    let key = format!("{} {file} {spelled:?}", family.folder);
                    let rules = self.rules.as_ref().map(|rules| folder.join(expanded(rules)));
                    let flags =
                        [flags, flag("--rules", rules.as_deref().map(Path::display))].concat();
                    (name, key, Origin::File(path), flags)
                }
                (None, Some((n, k))) if self.rules.is_none() && self.capacity.is_none() => {
                    let settings = [
                        flag("-n", Some(n)),
                        flags,
                        flag("--density", self.density),
                        flag("--penalized", self.penalized),
                        flag("--seed", Some(seed)),
                    ]
                    .concat();
                    let density =
                        self.density.map(|density| format!("-p{density}")).unwrap_or_default();
                    (
                        format!("gnp-{n}{density}-k{k}-s{seed}"),
                        format!("{settings:?}"),
                        Origin::Generated(settings),
                        Vec::new(),
                    )
                }
                _ => bail!(
                    "an instance needs either a file, or vertices and colors for the generator, which takes no rules"
                ),
            };
            cases.push(Case {
                name,
                origin,
                flags,
                renumber: family.renumber,
                key,
                penalized: self.penalized,
            });
        }
        Ok(cases)
    }
}

/// Gives different cases of one family different names. Ids stay as they are, so records still count.
fn make_names_distinct(runs: &mut [Run]) {
    let with_share: fn(&Case, usize) -> Option<String> =
        |case, _| Some(format!("{}-penalized{}", case.name, case.penalized?));
    let with_number: fn(&Case, usize) -> Option<String> =
        |case, earlier| (earlier > 0).then(|| format!("{} ({})", case.name, earlier + 1));
    for rename in [with_share, with_number] {
        let mut namesakes = HashMap::<(String, String), Vec<String>>::new();
        for run in &*runs {
            let keys = namesakes.entry((run.family.clone(), run.case.name.clone())).or_default();
            if !keys.contains(&run.case.key) {
                keys.push(run.case.key.clone());
            }
        }
        for run in &mut *runs {
            let keys = &namesakes[&(run.family.clone(), run.case.name.clone())];
            let earlier = keys.iter().take_while(|key| **key != run.case.key).count();
            if let Some(name) = rename(&run.case, earlier).filter(|_| keys.len() > 1) {
                run.case.name = name;
            }
        }
    }
}

/// FNV-1a, which unlike the standard hasher will never change.
fn fingerprint(text: &str) -> u32 {
    text.bytes().fold(0x811c_9dc5, |hash, byte| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193))
}

impl Suite {
    /// The suite's runs, in order.
    pub fn read(path: &Path) -> anyhow::Result<Vec<Run>> {
        let in_suite = || path.display().to_string();
        let text = read_text(path)?;
        let suite: Self = toml::from_str(&text).map_err(|error| {
            let line = text
                .get(..error.span().map_or(0, |span| span.start))
                .unwrap_or_default()
                .matches('\n')
                .count()
                + 1;
            anyhow::anyhow!("{}, line {line}: {}", in_suite(), error.message())
        })?;
        let folder = std::path::absolute(path)?.parent().with_context(in_suite)?.to_owned();
        let mut runs = Vec::new();
        for family in &suite.families {
            suite
                .add_runs(family, &folder, &mut runs)
                .with_context(|| format!("{}, family {:?}", in_suite(), family.name))?;
        }
        let mut ids = HashSet::new();
        runs.retain(|run| ids.insert(run.id.clone()));
        make_names_distinct(&mut runs);
        Ok(runs)
    }

    fn solver(&self, method: &str) -> anyhow::Result<Solver> {
        let solver = match self.methods.get(method) {
            Some(solver) => solver.clone(),
            None if method == "bounds" => Solver { bounds: true, ..Solver::default() },
            None if Method::ALL.iter().any(|known| known.name() == method) => {
                Solver { arguments: flag("--method", Some(method)), ..Solver::default() }
            }
            None => bail!(
                "{method:?} is not one of robcol's methods, and there is no [methods.{method}]"
            ),
        };
        let for_robcol = solver.certificate || solver.bounds || !solver.arguments.is_empty();
        ensure!(
            solver.command.is_empty() || !for_robcol,
            "method {method:?} has a command, so arguments, bounds and certificate do not apply"
        );
        ensure!(
            solver.formulation.is_some()
                == solver.command.iter().any(|word| word.contains("{model}")),
            "method {method:?} needs a formulation just if its command has {{model}}"
        );
        Ok(solver)
    }

    fn add_runs(&self, family: &Family, folder: &Path, runs: &mut Vec<Run>) -> anyhow::Result<()> {
        let &Family { time_limit, threads, .. } = family;
        ensure!(
            (0.0..1e9).contains(&time_limit) && threads != Some(0),
            "time_limit must be a number of seconds, and threads at least 1"
        );
        for instances in &family.instances {
            for (case, method) in instances
                .cases(family, folder)?
                .iter()
                .flat_map(|case| family.methods.iter().map(move |method| (case, method)))
            {
                let solver = self.solver(method)?;
                let Solver { arguments, certificate, bounds, command, formulation, format } =
                    &solver;
                let definition = format!(
                    "{} {:?}",
                    case.key,
                    (
                        case.renumber,
                        time_limit,
                        threads,
                        arguments,
                        certificate,
                        bounds,
                        command,
                        formulation,
                        format
                    )
                );
                for &seed in or_zero(&family.seeds) {
                    ensure!(runs.len() < MAX_RUNS, "a suite may have at most {MAX_RUNS} runs");
                    let id = format!(
                        "{}/{}/{method}/{seed}/{:08x}",
                        family.name,
                        case.name,
                        fingerprint(&definition)
                    );
                    let (family, method) = (family.name.clone(), method.clone());
                    runs.push(Run {
                        id,
                        family,
                        case: case.clone(),
                        method,
                        solver: solver.clone(),
                        seed,
                        time_limit,
                        threads,
                        folder: folder.into(),
                    });
                }
            }
        }
        Ok(())
    }
}
