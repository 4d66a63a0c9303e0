//! One run: make its instance, run its method in a process of its own, and rescore what a peer
//! says.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use robcol::{Stop, machine};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use crate::cases::{Origin, expanded, flag};
use crate::process::{self, Finished};
use crate::records::{Checked, Record, VERSION};
use crate::{Error, Run};

/// A process is killed once it has taken twice its time limit and this much more.
const EXTRA_TIME: Duration = Duration::from_secs(30);
/// The time for a step that has no limit of its own, such as checking a certificate.
const STEP_TIME: Duration = Duration::from_secs(3_600);

/// Why a run has failed, for its record.
type Attempted<T> = Result<T, Box<dyn std::error::Error>>;

fn field<T: DeserializeOwned>(value: &Value, key: &str) -> Option<T> {
    T::deserialize(value.get(key)?).ok()
}

/// What all runs of one bench share.
pub struct Runner {
    /// The words that start `robcol`.
    pub program: Vec<OsString>,
    /// The commit that it was built from.
    pub commit: &'static str,
    /// It kills the run in hand.
    pub stop: Stop,
    /// For the families that name none.
    pub threads: Option<usize>,
    /// In bytes, for each of robcol's own runs.
    pub memory_limit: Option<usize>,
}

/// A run under way, with a scratch folder that goes when it ends.
struct Attempt<'a> {
    run: &'a Run,
    runner: &'a Runner,
    scratch: tempfile::TempDir,
    /// The instance's file, and the flags to read it with.
    instance: Vec<String>,
    record: Record,
}

impl Run {
    fn instance_file(&self) -> Option<&Path> {
        match &self.case.origin {
            Origin::File(path) => Some(path),
            Origin::Generated(_) => None,
        }
    }

    /// The files that it reads, which no output may replace.
    pub fn input_files(&self) -> impl Iterator<Item = &Path> {
        let rules = self
            .case
            .flags
            .iter()
            .skip_while(|flag| *flag != "--rules")
            .nth(1);
        self.instance_file().into_iter().chain(rules.map(Path::new))
    }

    /// Whether its instance is there, which is better known before the first run than in the
    /// middle.
    pub fn check_instance(&self) -> Result<(), Error> {
        let Some(path) = self.instance_file().filter(|path| !path.is_file()) else {
            return Ok(());
        };
        let hint = if path.to_string_lossy().contains('$') {
            "; is that environment variable set?"
        } else {
            ""
        };
        Err(Error::NoInstance {
            path: path.into(),
            hint,
        })
    }

    /// The run's record, which says `failed` if anything went wrong; `None` if it was interrupted.
    pub fn perform(&self, runner: &Runner) -> Result<Option<Record>, Error> {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let mut versions = robcol_report::versions();
        versions["commit"] = runner.commit.into();

        let record = Record {
            version: VERSION,
            id: self.id.clone(),
            family: self.family.clone(),
            case: self.case.name.clone(),
            method: self.method.clone(),
            seed: self.seed,
            time_limit: self.time_limit,
            threads: self.threads.or(runner.threads).unwrap_or(cores),
            versions,
            hardware: json!({
                "processor": machine::processor(),
                "cores": cores,
                "memory_gb": machine::memory_installed().map(|bytes| bytes >> 30),
            }),
            ..Record::default()
        };

        let scratch =
            tempfile::tempdir().map_err(|error| Error::Unwritable(std::env::temp_dir(), error))?;
        let mut attempt = Attempt {
            run: self,
            runner,
            scratch,
            instance: Vec::new(),
            record,
        };
        if let Err(error) = attempt.carry_out() {
            attempt.record.status = "failed".into();
            attempt.record.error = Some(error.to_string());
        }
        Ok((!runner.stop.is_raised()).then_some(attempt.record))
    }
}

impl Attempt<'_> {
    fn carry_out(&mut self) -> Attempted<()> {
        self.prepare()?;
        if self.run.solver.bounds {
            self.bounds()
        } else if self.run.solver.command.is_empty() {
            self.solve()
        } else {
            self.peer()
        }
    }

    fn scratch(&self, name: &str) -> String {
        self.scratch.path().join(name).to_string_lossy().into()
    }

    fn robcol(&self, patience: Duration, arguments: &[&[String]]) -> Attempted<Finished> {
        let (program, own_words) = self
            .runner
            .program
            .split_first()
            .ok_or("no program to run")?;
        let mut command = Command::new(program);
        command.args(own_words).args(arguments.concat());
        Ok(process::run(&mut command, patience, &self.runner.stop)?)
    }

    /// A step around the run itself: `robcol COMMAND INSTANCE MORE...`, which must succeed.
    fn step(&self, command: &str, more: &[&str]) -> Attempted<Finished> {
        let more: Vec<_> = more.iter().map(|&word| word.into()).collect();
        let finished = self.robcol(STEP_TIME, &[&[command.into()], &self.instance, &more])?;
        if finished.code == Some(0) {
            return Ok(finished);
        }

        let findings = serde_json::from_str(&finished.output).ok();
        let problems = findings.and_then(|findings| field::<Vec<String>>(&findings, "problems"));
        let cause = problems.map_or(finished.complaint, |problems| problems.join("; "));
        Err(format!("{command}: {cause}").into())
    }

    fn patience(&self) -> Duration {
        Duration::from_secs_f64(2.0 * self.run.time_limit) + EXTRA_TIME
    }

    /// Makes the instance's file, if the case is generated or renumbered.
    fn prepare(&mut self) -> Attempted<()> {
        let case = &self.run.case;
        let file = match &case.origin {
            Origin::File(path) => path.to_string_lossy().into(),
            Origin::Generated(settings) => {
                self.instance.clone_from(settings);
                self.step("generate", &["-o", &self.scratch("generated.json")])?;
                self.scratch("generated.json")
            }
        };
        self.instance = [&[file], &case.flags[..]].concat();

        if let Some(seed) = case.renumber {
            self.step(
                "convert",
                &[
                    "--renumber",
                    &seed.to_string(),
                    "-o",
                    &self.scratch("renumbered.json"),
                ],
            )?;
            self.instance = vec![self.scratch("renumbered.json")];
        }
        Ok(())
    }

    /// Runs robcol's `command` under the run's limit, and returns its JSON and its text.
    fn timed(&mut self, command: &str, flags: Vec<String>) -> Attempted<(Value, String)> {
        let head = [command, "--json", "--quiet"].map(String::from);
        let own = &self.run.solver.arguments;
        let memory = self
            .runner
            .memory_limit
            .map(|bytes| format!("{}k", bytes.div_ceil(1024)));
        let mut limits = vec![
            flag("--time-limit", Some(self.run.time_limit)),
            flag("--threads", self.run.threads.or(self.runner.threads)),
            flag("--memory-limit", memory),
        ];
        // A method's own arguments come first, and no flag may be given twice.
        let is_own = |name: &String| own.iter().any(|word| word.split('=').next() == Some(name));
        limits.retain(|words| !words.first().is_some_and(is_own));

        let finished = self.robcol(
            self.patience(),
            &[&head, &self.instance, &limits.concat(), &flags, own],
        )?;
        self.record.seconds = finished.seconds;
        let result = serde_json::from_str(&finished.output).map_err(|_| finished.complaint)?;
        Ok((result, finished.output))
    }

    fn take(&mut self, result: &Value) {
        let record = &mut self.record;
        record.status = field(result, "status").unwrap_or_default();
        record.rigidity = field(result, "rigidity");
        record.lower_bound = field(result, "lower_bound");
        record.search_seconds = field(result, "seconds");
        record.peak_memory_mb = field(result, "peak_memory_mb");
        record.vertices = field(result, "vertices");
        record.colors = field(result, "colors");
        record.nodes = field(result, "nodes");
        record.moves = field(result, "moves");
        record.bound_from = field(result, "bound_from").unwrap_or_default();
        record.work = field(result, "work").unwrap_or_default();
    }

    fn solve(&mut self) -> Attempted<()> {
        let proof = self
            .run
            .solver
            .certificate
            .then(|| self.scratch("proof.json.gz"));
        let mut flags = vec![
            flag("--seed", Some(self.run.seed)),
            flag("--certificate", proof.as_ref()),
        ];
        let is_verbose = |word: &String| word == "--verbose" || word == "-v";
        if !self.run.solver.arguments.iter().any(is_verbose) {
            flags.push(vec!["--verbose".into()]);
        }
        let (result, text) = self.timed("solve", flags.concat())?;
        self.take(&result);

        if let Some(proof) = proof {
            std::fs::write(self.scratch("result.json"), text)?;
            let bytes = std::fs::metadata(&proof)?.len();
            self.record.certificate = Some(Checked {
                checked: false,
                bytes,
                seconds: 0.0,
            });
            let seconds = self
                .step(
                    "verify",
                    &[
                        &self.scratch("result.json"),
                        "--certificate",
                        &proof,
                        "--json",
                    ],
                )?
                .seconds;
            self.record.certificate = Some(Checked {
                checked: true,
                bytes,
                seconds,
            });
        }
        Ok(())
    }

    fn bounds(&mut self) -> Attempted<()> {
        let row = self.timed("bounds", Vec::new())?.0[0].take();
        self.take(&row);
        self.record.status = "computed".into();
        self.record.rigidity = field(&row, "best_rigidity");
        self.record.bounds = field(&row, "bounds").unwrap_or_default();
        Ok(())
    }

    /// The peer writes `{solution}`, and may end its output with a line of JSON that has its
    /// status, lower bound, memory and version. Its coloring is rescored; its bound is its claim.
    fn peer(&mut self) -> Attempted<()> {
        let solver = &self.run.solver;
        // Gurobi and others choose the format by the extension.
        let solution = self.scratch(if solver.formulation.is_some() {
            "solution.sol"
        } else {
            "solution.json"
        });
        let finished = self.run_peer(&self.input_for_peer()?, &solution)?;
        self.record.seconds = finished.seconds;
        if finished.code != Some(0) {
            return Err(finished.complaint.into());
        }

        let last_line = finished.output.lines().next_back();
        let claim = last_line.and_then(|line| serde_json::from_str(line).ok());
        let mut claim = claim.filter(Value::is_object).unwrap_or(json!({}));
        let is_written = Path::new(&solution).exists();
        if !is_written && claim["status"].is_null() {
            self.record.note = Some("it wrote neither {solution} nor a status".into());
        }

        // Its word counts only as far as its coloring bears it out.
        let rescored = if is_written {
            self.rescore(&solution)?
        } else {
            Value::Null
        };
        claim["rigidity"] = rescored["rigidity"].clone();
        let status = match (claim["rigidity"].is_null(), claim["status"].as_str()) {
            (true, Some("infeasible")) => "infeasible",
            (true, _) => "unknown",
            (false, Some("optimal")) => "optimal",
            (false, None) if rescored["claim"]["optimal"] == true => "optimal",
            (false, _) => "feasible",
        };

        claim["status"] = status.into();
        self.take(&claim);
        self.record.versions[&self.run.method] = claim["version"].take();
        Ok(())
    }

    /// Writes the model, or else the instance as JSON, and returns its path.
    fn input_for_peer(&self) -> Attempted<String> {
        let solver = &self.run.solver;
        let Some(formulation) = &solver.formulation else {
            let path = self.scratch("instance.json");
            return self.step("convert", &["-o", &path]).map(|_| path);
        };
        let path = self.scratch(&format!(
            "model.{}",
            solver.format.as_deref().unwrap_or("lp")
        ));
        self.step("export", &["--formulation", formulation, "-o", &path])
            .map(|_| path)
    }

    fn run_peer(&self, input: &str, solution: &str) -> Attempted<Finished> {
        let run = self.run;
        let values = [
            ("{model}", input.to_owned()),
            ("{instance}", input.to_owned()),
            ("{solution}", solution.to_owned()),
            ("{seed}", run.seed.to_string()),
            ("{time_limit}", run.time_limit.to_string()),
            ("{threads}", self.record.threads.to_string()),
        ];
        let filled = |word: &String| {
            values.iter().fold(expanded(word), |word, (name, value)| {
                word.replace(name, value)
            })
        };
        let words: Vec<_> = run.solver.command.iter().map(filled).collect();

        let name = &words[0];
        let program = if name.contains('/') {
            run.folder.join(name)
        } else {
            PathBuf::from(name)
        };
        let mut command = Command::new(program);
        command.args(&words[1..]).current_dir(&run.folder);
        let finished = process::run(&mut command, self.patience(), &self.runner.stop);
        Ok(finished.map_err(|error| format!("{name} cannot be run: {error}"))?)
    }

    /// What `import` or `verify` says of a peer's solution, and null if the file holds none.
    fn rescore(&self, solution: &str) -> Attempted<Value> {
        let finished = match &self.run.solver.formulation {
            Some(name) => self.step("import", &[solution, "--formulation", name, "--json"]),
            None => self.step("verify", &[solution, "--json"]),
        };
        match finished {
            Err(error) if error.to_string().contains("holds no solution") => Ok(Value::Null),
            other => Ok(serde_json::from_str(&other?.output)?),
        }
    }
}
