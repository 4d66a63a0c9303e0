//! One run: make its instance, run its method in a process of its own, and rescore what a peer says.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use anyhow::{Context, anyhow, ensure};
use robcol::Stop;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use super::process::{self, Finished};
use super::records::{Checked, Record, VERSION};
use super::suite::{Origin, Run, expanded, flag};
use crate::machine;

/// A process is killed once it has taken twice its time limit and this much more.
const EXTRA_TIME: Duration = Duration::from_secs(30);
/// The time for a step that has no limit of its own, such as checking a certificate.
const STEP_TIME: Duration = Duration::from_secs(3_600);

fn field<T: DeserializeOwned>(value: &Value, key: &str) -> Option<T> {
    T::deserialize(value.get(key)?).ok()
}

/// A run under way, with a scratch folder that goes when it ends.
struct Attempt<'a> {
    run: &'a Run,
    stop: &'a Stop,
    scratch: tempfile::TempDir,
    /// The instance's file, and the flags to read it with.
    instance: Vec<String>,
    record: Record,
}

impl Run {
    pub fn check_instance(&self) -> anyhow::Result<()> {
        let Origin::File(path) = &self.case.origin else { return Ok(()) };
        let hint = if path.to_string_lossy().contains('$') {
            "; is that environment variable set?"
        } else {
            ""
        };
        ensure!(path.is_file(), "{}: there is no such instance{hint}", path.display());
        Ok(())
    }

    /// The run's record, which says `failed` if anything went wrong; `None` if it was interrupted.
    pub fn perform(&self, stop: &Stop) -> anyhow::Result<Option<Record>> {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let record = Record {
            version: VERSION,
            id: self.id.clone(),
            family: self.family.clone(),
            case: self.case.name.clone(),
            method: self.method.clone(),
            seed: self.seed,
            time_limit: self.time_limit,
            threads: self.threads.unwrap_or(cores),
            versions: crate::report::versions(),
            hardware: json!({"processor": machine::processor(), "cores": cores, "memory_gb": machine::memory_installed().map(|bytes| bytes >> 30)}),
            ..Record::default()
        };
        let mut attempt = Attempt {
            run: self,
            stop,
            scratch: tempfile::tempdir()?,
            instance: Vec::new(),
            record,
        };
        let ended = attempt.prepare().and_then(|()| match &self.solver {
            solver if solver.bounds => attempt.bounds(),
            solver if solver.command.is_empty() => attempt.solve(),
            _ => attempt.peer(),
        });
        if let Err(error) = ended {
            (attempt.record.status, attempt.record.error) =
                ("failed".into(), Some(format!("{error:#}")));
        }
        Ok((!stop.is_raised()).then_some(attempt.record))
    }
}

impl Attempt<'_> {
    fn scratch(&self, name: &str) -> String {
        self.scratch.path().join(name).to_string_lossy().into()
    }

    fn robcol(&self, patience: Duration, arguments: &[&[String]]) -> anyhow::Result<Finished> {
        Ok(process::run(
            Command::new(std::env::current_exe()?).args(arguments.concat()),
            patience,
            self.stop,
        )?)
    }

    /// A step around the run itself: `robcol COMMAND INSTANCE MORE...`, which must succeed.
    fn step(&self, command: &str, more: &[&str]) -> anyhow::Result<Finished> {
        let more: Vec<_> = more.iter().map(|&word| word.into()).collect();
        let finished = self.robcol(STEP_TIME, &[&[command.into()], &self.instance, &more])?;
        let problems = serde_json::from_str(&finished.output)
            .ok()
            .and_then(|findings| field::<Vec<String>>(&findings, "problems"));
        ensure!(
            finished.code == Some(0),
            "{command}: {}",
            problems.map_or(finished.complaint, |problems| problems.join("; "))
        );
        Ok(finished)
    }

    fn patience(&self) -> Duration {
        Duration::from_secs_f64(2.0 * self.run.time_limit) + EXTRA_TIME
    }

    fn prepare(&mut self) -> anyhow::Result<()> {
        let case = &self.run.case;
        let file = match &case.origin {
            Origin::File(path) => path.to_string_lossy().into(),
            Origin::Generated(settings) => {
                self.instance = [&["gnp".into()], &settings[..]].concat();
                self.step("generate", &["-o", &self.scratch("generated.json")])?;
                self.scratch("generated.json")
            }
        };
        self.instance = [&[file], &case.flags[..]].concat();
        if let Some(seed) = case.renumber {
            self.step(
                "convert",
                &["--renumber", &seed.to_string(), "-o", &self.scratch("renumbered.json")],
            )?;
            self.instance = vec![self.scratch("renumbered.json")];
        }
        Ok(())
    }

    /// Runs robcol's `command` under the run's limit, and returns its JSON and its text.
    fn timed(&mut self, command: &str, flags: Vec<String>) -> anyhow::Result<(Value, String)> {
        let (limit, head) = (
            flag("--time-limit", Some(self.run.time_limit)),
            [command, "--json", "--quiet"].map(String::from),
        );
        let finished = self.robcol(
            self.patience(),
            &[&head, &self.instance, &limit, &flags, &self.run.solver.arguments],
        )?;
        self.record.seconds = finished.seconds;
        Ok((
            serde_json::from_str(&finished.output)
                .map_err(|_| anyhow!("{}", finished.complaint))?,
            finished.output,
        ))
    }

    fn take(&mut self, result: &Value) {
        let record = &mut self.record;
        record.status = field(result, "status").unwrap_or_default();
        (record.rigidity, record.lower_bound) =
            (field(result, "rigidity"), field(result, "lower_bound"));
        (record.search_seconds, record.peak_memory_mb) =
            (field(result, "seconds"), field(result, "peak_memory_mb"));
        (record.vertices, record.colors) = (field(result, "vertices"), field(result, "colors"));
        (record.nodes, record.moves) = (field(result, "nodes"), field(result, "moves"));
        record.bound_from = field(result, "bound_from").unwrap_or_default();
    }

    fn solve(&mut self) -> anyhow::Result<()> {
        let proof = self.run.solver.certificate.then(|| self.scratch("proof.json.gz"));
        let flags = [
            flag("--seed", Some(self.run.seed)),
            flag("--threads", self.run.threads),
            flag("--certificate", proof.as_ref()),
        ];
        let (result, text) = self.timed("solve", flags.concat())?;
        self.take(&result);
        if let Some(proof) = proof {
            std::fs::write(self.scratch("result.json"), text)?;
            let bytes = std::fs::metadata(&proof)?.len();
            self.record.certificate = Some(Checked { checked: false, bytes, seconds: 0.0 });
            let seconds = self
                .step("verify", &[&self.scratch("result.json"), "--certificate", &proof, "--json"])?
                .seconds;
            self.record.certificate = Some(Checked { checked: true, bytes, seconds });
        }
        Ok(())
    }

    fn bounds(&mut self) -> anyhow::Result<()> {
        let row = self.timed("bounds", Vec::new())?.0[0].take();
        self.take(&row);
        (self.record.status, self.record.rigidity) =
            ("computed".into(), field(&row, "best_rigidity"));
        self.record.bounds = field(&row, "bounds").unwrap_or_default();
        Ok(())
    }

    /// The peer writes `{solution}`, and may end its output with a line of JSON that has its
    /// status, lower bound, memory and version. Its coloring is rescored; its bound is its claim.
    fn peer(&mut self) -> anyhow::Result<()> {
        let (run, solution) = (self.run, self.scratch("solution"));
        let input =
            self.scratch(&run.solver.formulation.as_ref().map_or("instance.json".into(), |_| {
                format!("model.{}", run.solver.format.as_deref().unwrap_or("lp"))
            }));
        match &run.solver.formulation {
            Some(formulation) => self.step("export", &["--formulation", formulation, "-o", &input]),
            None => self.step("convert", &["-o", &input]),
        }?;
        let values = [
            ("{model}", input.clone()),
            ("{instance}", input),
            ("{solution}", solution.clone()),
            ("{seed}", run.seed.to_string()),
            ("{time_limit}", run.time_limit.to_string()),
            ("{threads}", self.record.threads.to_string()),
        ];
        let words: Vec<_> = run
            .solver
            .command
            .iter()
            .map(|word| {
                values.iter().fold(expanded(word), |word, (name, value)| word.replace(name, value))
            })
            .collect();
        let program = if words[0].contains('/') {
            run.folder.join(&words[0])
        } else {
            PathBuf::from(&words[0])
        };
        let finished = process::run(
            Command::new(program).args(&words[1..]).current_dir(&run.folder),
            self.patience(),
            self.stop,
        );
        let finished = finished.with_context(|| format!("{} cannot be run", words[0]))?;
        self.record.seconds = finished.seconds;
        ensure!(finished.code == Some(0), "{}", finished.complaint);
        let mut claim = finished
            .output
            .lines()
            .next_back()
            .and_then(|line| serde_json::from_str(line).ok())
            .filter(Value::is_object)
            .unwrap_or(json!({}));
        let rescored = match &run.solver.formulation {
            _ if !Path::new(&solution).exists() => Ok(None),
            Some(formulation) => {
                self.step("import", &[&solution, "--formulation", formulation, "--json"]).map(Some)
            }
            None => self.step("verify", &[&solution, "--json"]).map(Some),
        };
        let rescored = match rescored {
            Err(error) if error.to_string().contains("holds no solution") => Value::Null,
            other => {
                other?.map_or(Ok(Value::Null), |finished| serde_json::from_str(&finished.output))?
            }
        };
        claim["rigidity"] = rescored["rigidity"].clone();
        let status = match (claim["rigidity"].is_null(), claim["status"].as_str()) {
            (true, Some("infeasible")) => "infeasible",
            (true, _) => "unknown",
            (false, stated)
                if stated
                    .map_or(rescored["claim"]["optimal"] == true, |stated| stated == "optimal") =>
            {
                "optimal"
            }
            (false, _) => "feasible",
        };
        claim["status"] = status.into();
        self.take(&claim);
        self.record.versions[&run.method] = claim["version"].take();
        Ok(())
    }
}
