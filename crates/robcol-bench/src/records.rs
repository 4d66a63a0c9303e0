//! Records: one line of JSON for each run, appended as it ends.

use std::collections::HashMap;
use std::fs::{File, OpenOptions};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use robcol_report::cell;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::Error;
use crate::suite::Run;

pub const VERSION: u64 = 1;

/// What became of one run.
#[expect(missing_docs, reason = "docs/benchmarks.md describes the keys")]
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Record {
    pub version: u64,
    pub id: String,
    pub family: String,
    pub case: String,
    pub method: String,
    pub seed: u64,
    pub time_limit: f64,
    pub threads: usize,
    pub vertices: Option<usize>,
    pub colors: Option<usize>,
    /// A result's status, `computed` for bounds, or `failed`.
    pub status: String,
    pub rigidity: Option<f64>,
    pub lower_bound: Option<f64>,
    /// The whole process, by the wall clock.
    pub seconds: f64,
    /// What the process says that its search took.
    pub search_seconds: Option<f64>,
    pub peak_memory_mb: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub nodes: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub moves: Option<u64>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub bound_from: Vec<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub work: Vec<Work>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub certificate: Option<Checked>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub bounds: Vec<NamedBound>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<String>,
    /// What is odd about a run that has not failed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub note: Option<String>,
    pub versions: Value,
    pub hardware: Value,
}

/// What one method was given in a run, and what it gained.
#[derive(Clone, Serialize, Deserialize)]
pub struct Work {
    pub method: String,
    pub seconds: f64,
    pub bound_gain: f64,
    pub rigidity_gain: f64,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Checked {
    pub checked: bool,
    pub bytes: u64,
    pub seconds: f64,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct NamedBound {
    pub name: String,
    pub value: Option<f64>,
    pub seconds: f64,
    pub cut_short: bool,
}

impl Record {
    pub(crate) fn is_proved(&self) -> bool {
        ["optimal", "infeasible"].contains(&self.status.as_str())
    }

    /// Whether the run only made moves: no tree, and no proof asked for.
    pub(crate) fn is_heuristic(&self) -> bool {
        self.nodes == Some(0) && self.certificate.is_none()
    }

    pub(crate) fn gap(&self) -> Option<f64> {
        if !self.bounds.is_empty() {
            return None;
        }
        let rigidity = self.rigidity?;
        Some(if self.is_proved() || rigidity == 0.0 {
            0.0
        } else {
            (rigidity - self.lower_bound.unwrap_or(0.0)) / rigidity
        })
    }

    /// One line, for progress.
    pub fn headline(&self) -> String {
        let mut line = format!(
            "{} {} seed {}: {}",
            self.case, self.method, self.seed, self.status
        );
        if let Some(error) = &self.error {
            line += &format!(" {error}");
        }
        if self.rigidity.is_some() {
            line += &format!(" {}", cell(self.rigidity));
        }
        if self.lower_bound.is_some() {
            line += &format!(" (bound {})", cell(self.lower_bound));
        }
        format!("{line} in {:.3} s", self.seconds)
    }
}

/// The records of a file, which is locked so that two benches cannot repeat each other's runs.
pub struct Records {
    file: File,
    path: PathBuf,
    all: Vec<Record>,
}

/// The records, and the length of the text that holds them. A last line that an interruption cut
/// off is no record.
fn parse(bytes: &[u8], path: &Path) -> Result<(Vec<Record>, usize), Error> {
    let mut records = Vec::new();
    let mut length = 0;
    for (line, number) in bytes.split_inclusive(|&byte| byte == b'\n').zip(1..) {
        let refused = |cause: &str| {
            Err(Error::AtLine {
                path: path.into(),
                line: number,
                cause: cause.into(),
            })
        };
        if !line.trim_ascii().is_empty() {
            match serde_json::from_slice::<Record>(line) {
                Err(error) if error.is_eof() && !line.ends_with(b"\n") => break,
                Err(error) => return refused(&format!("not a record: {error}")),
                Ok(record) if record.version > VERSION => {
                    return refused("the record is from a newer robcol");
                }
                Ok(record) if record.id.is_empty() => return refused("not a record"),
                Ok(record) => records.push(record),
            }
        }
        length += line.len();
    }
    Ok((records, length))
}

impl Records {
    /// Opens or makes the file, and drops a last line that was cut off.
    pub fn open(path: &Path) -> Result<Self, Error> {
        let unwritable = |error| Error::Unwritable(path.into(), error);
        let mut file = OpenOptions::new()
            .read(true)
            .append(true)
            .create(true)
            .open(path)
            .map_err(unwritable)?;
        // Some cluster file systems have no locks, which is no reason to stop.
        if let Err(std::fs::TryLockError::WouldBlock) = file.try_lock() {
            return Err(Error::InUse(path.into()));
        }

        let mut bytes = Vec::new();
        file.read_to_end(&mut bytes).map_err(unwritable)?;
        let (all, length) = parse(&bytes, path)?;

        file.set_len(length as u64).map_err(unwritable)?;
        if bytes[..length].last().is_some_and(|&last| last != b'\n') {
            writeln!(file).map_err(unwritable)?;
        }
        Ok(Self {
            file,
            path: path.into(),
            all,
        })
    }

    /// In the file's order.
    pub fn all(&self) -> &[Record] {
        &self.all
    }

    /// Adds a record, and waits until it is on the disk.
    pub fn append(&mut self, record: Record) -> Result<(), Error> {
        let written = write_line(&mut self.file, &record).and_then(|()| self.file.sync_data());
        self.all.push(record);
        written.map_err(|error| Error::Unwritable(self.path.clone(), error))
    }

    /// The runs that have a record, in their order, each with it.
    pub fn of<'a>(&'a self, runs: &'a [Run]) -> Vec<(&'a Run, &'a Record)> {
        let by_id: HashMap<_, _> = self.all.iter().map(|record| (&record.id, record)).collect();
        runs.iter()
            .filter_map(|run| Some((run, *by_id.get(&run.id)?)))
            .collect()
    }

    /// Adds the files' records, and puts all in the runs' order, each once. Records of runs that
    /// the suite no longer has go last. The file is left for the caller to replace by
    /// [`Records::write`].
    pub fn merge(&mut self, files: &[PathBuf], runs: &[Run]) -> Result<(), Error> {
        for path in files {
            let bytes =
                std::fs::read(path).map_err(|error| Error::Unreadable(path.clone(), error))?;
            self.all.extend(parse(&bytes, path)?.0);
        }

        let positions: HashMap<_, _> = runs.iter().map(|run| &run.id).zip(0..).collect();
        self.all.sort_by_cached_key(|record| {
            (
                positions.get(&record.id).copied().unwrap_or(usize::MAX),
                record.id.clone(),
            )
        });
        self.all.dedup_by(|a, b| a.id == b.id);
        Ok(())
    }

    /// Writes them all.
    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        for record in &self.all {
            write_line(out, record)?;
        }
        Ok(())
    }
}

/// In one write, so that an interruption leaves at most the last line cut off.
fn write_line(out: &mut dyn Write, record: &Record) -> io::Result<()> {
    let line = serde_json::to_string(record)? + "\n";
    out.write_all(line.as_bytes())
}
