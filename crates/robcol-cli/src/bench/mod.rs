//! `robcol bench`: runs a suite, one process and one record for each run, and reports on it.

mod process;
mod records;
mod report;
mod run;
mod suite;

use std::collections::HashSet;
use std::path::PathBuf;

use anyhow::{Context, bail};

use self::records::Records;
use self::suite::Suite;
use crate::arguments::positive;
use crate::exit::Exit;
use crate::interrupt;
use crate::output::{Files, print, tell};
use crate::table::Style;

/// Run a suite of experiments, or merge and report on its records
#[derive(clap::Args)]
#[command(after_help = "\
Running the same command again resumes: runs that have a record are not repeated.

Examples:
  robcol bench study.toml --report tables
  robcol bench study.toml --shard 3/8 --records shard-3.jsonl
  robcol bench study.toml --merge shard-*.jsonl --report tables")]
pub struct Bench {
    /// The suite, in TOML
    suite: PathBuf,
    /// Where the records go, one line of JSON each [default: beside the suite, as SUITE.jsonl or SUITE.I-of-N.jsonl]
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
    /// Show no progress
    #[arg(short, long)]
    quiet: bool,
}

fn shard(text: &str) -> Result<(usize, usize), &'static str> {
    let (index, count) = text.split_once('/').ok_or("expected a shard such as 3/8")?;
    let (index, count) = (positive(index)?, positive(count)?);
    if index <= count { Ok((index, count)) } else { Err("shards count from 1 to N") }
}

impl Bench {
    pub fn run(self) -> anyhow::Result<Exit> {
        let stop = interrupt::install(None)?;
        let (index, count) = self.shard.unwrap_or((1, 1));
        let runs: Vec<_> =
            Suite::read(&self.suite)?.into_iter().skip(index - 1).step_by(count).collect();
        let extension = self.shard.map_or("jsonl".into(), |_| format!("{index}-of-{count}.jsonl"));
        let path = self.records.clone().unwrap_or_else(|| self.suite.with_extension(extension));
        let destination = Files::reading([&self.suite]).destination(&path)?;
        if let Some(folder) = &self.report {
            std::fs::create_dir_all(folder)
                .with_context(|| format!("{}: cannot be made", folder.display()))?;
        }
        let mut records = Records::open(&path)?;
        let done: HashSet<_> = records.all().iter().map(|record| record.id.clone()).collect();
        let pending: Vec<_> =
            runs.iter().filter(|run| self.merge.is_none() && !done.contains(&run.id)).collect();
        pending.iter().try_for_each(|run| run.check_instance())?;
        interrupt::take_over();
        for (run, number) in pending.iter().zip(runs.len() - pending.len() + 1..) {
            let Some(record) = run.perform(&stop)? else {
                tell("interrupted: the same command will go on from here");
                return Ok(Exit::Unknown);
            };
            if !self.quiet {
                tell(format_args!("[{number}/{}] {}", runs.len(), record.headline()));
            }
            records.append(record)?;
        }
        if let Some(files) = &self.merge {
            records.merge(files, &runs, &destination)?;
        }
        let current = records.of(&runs);
        print(report::summary(&current).render(Style::Terminal))?;
        if let Some(folder) = &self.report {
            report::write(&current, folder)?;
        }
        let recorded: HashSet<_> = current.iter().map(|record| &record.id).collect();
        if let Some(missing) = runs.iter().find(|run| !recorded.contains(&run.id)) {
            bail!(
                "{} of {} runs have no record yet, the first being {}",
                runs.len() - current.len(),
                runs.len(),
                missing.id
            );
        }
        Ok(Exit::Done)
    }
}
