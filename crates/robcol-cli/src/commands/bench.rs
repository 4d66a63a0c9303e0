//! `robcol bench`: runs a suite, one process and one record for each run, and reports on it.

use std::collections::HashSet;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use anyhow::{Context, bail};
use robcol_bench::{Record, Records, Run, Runner};
use robcol_report::Style;

use crate::arguments::positive;
use crate::exit::Exit;
use crate::interrupt;
use crate::limits::LimitFlags;
use crate::output::Files;
use crate::streams::{print, read_text, tell};

/// Run a suite of experiments, or merge and report on its records
#[derive(clap::Args)]
#[command(after_help = "\
Running the same command again resumes: runs that have a record are not repeated. --time-limit is for
this command; each run has its family's. --threads and --memory-limit are for each run.

Examples:
  robcol bench study.toml --report tables
  robcol bench study.toml --shard 3/8 --records shard-3.jsonl
  robcol bench study.toml --merge shard-*.jsonl --report tables")]
pub struct Bench {
    /// The suite, in TOML
    suite: PathBuf,
    /// Where the records go, one line of JSON each [default: beside the suite, as SUITE.jsonl or
    /// SUITE.I-of-N.jsonl]
    #[arg(long, value_name = "FILE")]
    records: Option<PathBuf>,
    /// Do only every N-th run, starting with the I-th
    #[arg(long, value_name = "I/N", value_parser = shard)]
    shard: Option<(usize, usize)>,
    /// Run nothing: add the records of these files, and put all in the suite's order
    #[arg(long, value_name = "FILE", num_args = 0.., conflicts_with = "shard")]
    merge: Option<Vec<PathBuf>>,
    /// Write tables (.md, .csv, .tex) and plots (.svg) into this folder
    #[arg(long, value_name = "FOLDER")]
    report: Option<PathBuf>,
    /// The formats of the tables, separated by commas
    #[arg(long, value_name = "FORMATS", value_delimiter = ',', default_value = "md,csv,tex", value_parser = ["md", "csv", "tex"])]
    tables: Vec<String>,
    /// Show no progress
    #[arg(short, long)]
    quiet: bool,
    #[command(flatten)]
    limits: LimitFlags,
}

fn shard(text: &str) -> Result<(usize, usize), &'static str> {
    let (index, count) = text.split_once('/').ok_or("expected a shard such as 3/8")?;
    let index = positive(index)?;
    let count = positive(count)?;
    if index <= count {
        Ok((index, count))
    } else {
        Err("shards count from 1 to N")
    }
}

impl Bench {
    /// `program` is the words that start `robcol`.
    pub fn run(self, program: Vec<OsString>) -> anyhow::Result<Exit> {
        let settings = self.limits.start()?;
        let runner = Runner {
            program,
            commit: crate::COMMIT,
            stop: settings.stop,
            threads: settings.threads,
            memory_limit: self.limits.memory_limit,
        };

        let all_runs = robcol_bench::runs_of_suite(&read_text(&self.suite)?, &self.suite)?;
        let inputs: HashSet<_> = all_runs.iter().flat_map(Run::input_files).collect();
        let mut files = Files::reading(inputs.into_iter().chain([self.suite.as_path()]));
        let (index, count) = self.shard.unwrap_or((1, 1));
        let runs: Vec<_> = all_runs
            .into_iter()
            .skip(index - 1)
            .step_by(count)
            .collect();

        let extension = self
            .shard
            .map_or("jsonl".into(), |_| format!("{index}-of-{count}.jsonl"));
        let path = self
            .records
            .clone()
            .unwrap_or_else(|| self.suite.with_extension(extension));
        let destination = files.destination(&path)?;
        if let Some(folder) = &self.report {
            make_folder(folder)?;
        }

        let mut records = Records::open(&path)?;
        if let Some(others) = &self.merge {
            interrupt::take_over();
            records.merge(others, &runs)?;
            destination.write(|out| records.write(out))?;
            files.protect(others);
        } else if !self.perform_pending(&runs, &runner, &mut records)? {
            tell("interrupted: the same command will go on from here");
            return Ok(Exit::Unknown);
        }
        self.report(&runs, &records, files)?;
        Ok(Exit::Done)
    }

    /// Does the runs that have no record, and tells whether it got to their end.
    fn perform_pending(
        &self,
        runs: &[Run],
        runner: &Runner,
        records: &mut Records,
    ) -> anyhow::Result<bool> {
        let done: HashSet<_> = records
            .all()
            .iter()
            .map(|record| record.id.clone())
            .collect();
        let pending: Vec<_> = runs.iter().filter(|run| !done.contains(&run.id)).collect();
        for run in &pending {
            run.check_instance()?;
        }

        interrupt::take_over();
        for (run, number) in pending.iter().zip(runs.len() - pending.len() + 1..) {
            let Some(record) = run.perform(runner)? else {
                return Ok(false);
            };
            if !self.quiet {
                tell(format_args!(
                    "[{number}/{}] {}",
                    runs.len(),
                    record.headline()
                ));
            }
            records.append(record)?;
        }
        Ok(true)
    }

    fn report(&self, runs: &[Run], records: &Records, files: Files) -> anyhow::Result<()> {
        let marked = robcol_bench::marked(&records.of(runs));
        for Record {
            case,
            method,
            seed,
            note,
            ..
        } in &marked
        {
            if let Some(note) = note {
                tell(format_args!("warning: {case} {method} seed {seed}: {note}"));
            }
        }

        // The summary is printed even if a file cannot be written.
        let written = match &self.report {
            Some(folder) => self.write_report(&marked, folder, files),
            None => Ok(()),
        };
        print(robcol_bench::summary(&marked).render(Style::Terminal)).and(written)?;

        let recorded: HashSet<_> = marked.iter().map(|record| &record.id).collect();
        if let Some(missing) = runs.iter().find(|run| !recorded.contains(&run.id)) {
            bail!(
                "{} of {} runs have no record yet, the first being {}",
                runs.len() - marked.len(),
                runs.len(),
                missing.id
            );
        }
        Ok(())
    }

    /// Nothing is written if a name is that of an input in `files`.
    fn write_report(
        &self,
        records: &[Record],
        folder: &Path,
        mut files: Files,
    ) -> anyhow::Result<()> {
        let mut checked = Vec::new();
        for (name, text) in robcol_bench::report_files(records, &self.tables) {
            checked.push((files.destination(&folder.join(name))?, text));
        }
        for (file, text) in checked {
            file.write_text(&text)?;
        }
        Ok(())
    }
}

fn make_folder(folder: &Path) -> anyhow::Result<()> {
    std::fs::create_dir_all(folder).with_context(|| format!("{}: cannot be made", folder.display()))
}
