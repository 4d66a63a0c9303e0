//! The folder of a proof in parts, and the files in it. `docs/parts.md` lists them.

use std::fs;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};
use robcol::formats::{self, Format, InstanceFormat, ReadOptions};
use robcol::parts::{Answer, Job, Plan};
use robcol::{Problem, Settings, Source};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::output::Files;
use crate::streams::{about, in_file, open};

const INSTANCE: &str = "instance.json.gz";
const CONTENTS: &str = "plan.json";
const START: &str = "start.json.gz";
const BEST: &str = "best.json";
const JOBS: &str = "jobs.txt";

pub struct Folder(pub PathBuf);

/// What the folder should have, so that a join can tell what is missing.
#[derive(Serialize, Deserialize)]
pub struct Contents {
    pub whole: Job,
    /// Each part's name, and its job.
    pub parts: Vec<(String, Job)>,
}

/// Reads JSON, gzipped or not.
pub fn read_json<T: DeserializeOwned>(path: &Path, settings: &Settings) -> anyhow::Result<T> {
    serde_json::from_slice(&read_bytes(path, settings)?).with_context(|| damaged(path))
}

pub fn read_answer(path: &Path, settings: &Settings) -> anyhow::Result<Answer> {
    Answer::from_json(&read_bytes(path, settings)?).with_context(|| damaged(path))
}

fn damaged(path: &Path) -> String {
    format!("{}: it is damaged", path.display())
}

/// What is parsed from a file takes a few times its size, so that may be a quarter of the memory
/// limit.
fn read_bytes(path: &Path, settings: &Settings) -> anyhow::Result<Vec<u8>> {
    let bytes = formats::read_bytes_within(open(path)?, settings.memory_limit as u64 / 4);
    let Some(bytes) = bytes.map_err(|error| in_file(path, &error))? else {
        let error = robcol::Error::Check(robcol::CheckError::OutOfMemory);
        return Err(anyhow::Error::new(error).context(path.display().to_string()));
    };
    Ok(bytes)
}

/// What a file of answers holds.
pub enum Stored {
    Missing,
    Damaged,
    Whole(Box<Answer>),
}

impl Stored {
    /// A file that is too large for the memory limit, or cannot be opened, may well be sound. That
    /// is an error, so that nothing replaces it.
    pub fn read(path: &Path, settings: &Settings) -> anyhow::Result<Self> {
        if !path.exists() {
            return Ok(Self::Missing);
        }
        open(path)?;
        match read_answer(path, settings) {
            Ok(answer) => Ok(Self::Whole(Box::new(answer))),
            Err(error) if error.downcast_ref().is_some_and(robcol::Error::is_at_limit) => {
                Err(error)
            }
            Err(_) => Ok(Self::Damaged),
        }
    }

    pub fn answer(self) -> Option<Answer> {
        match self {
            Self::Whole(answer) => Some(*answer),
            Self::Missing | Self::Damaged => None,
        }
    }
}

pub fn write_answer(path: &Path, answer: &Answer) -> anyhow::Result<()> {
    let file = Files::reading::<&Path>([]).destination(path)?;
    file.write(|out| answer.write_json(out))
}

fn write_json(path: &Path, value: &impl Serialize) -> anyhow::Result<()> {
    let file = Files::reading::<&Path>([]).destination(path)?;
    file.write(|out| Ok(serde_json::to_writer(out, value)?))
}

fn read_problem(file: impl Read) -> Result<Problem, robcol::Error> {
    let mut options = ReadOptions::default();
    options.format = Some(Format::Json);
    Source::read(file, INSTANCE, &options, None)?.problem(&Settings::default())
}

fn write_problem(out: impl Write, problem: &Problem) -> io::Result<()> {
    let from_probabilities = problem.origin.from_probabilities;
    formats::write_instance(
        out,
        &problem.instance,
        from_probabilities,
        InstanceFormat::Json,
    )
    .map(drop)
}

/// The problem as the jobs will read it. JSON lists the penalties that a product gave.
pub fn as_stored(problem: &Problem) -> anyhow::Result<Problem> {
    let mut text = Vec::new();
    write_problem(&mut text, problem)?;
    Ok(read_problem(&text[..])?)
}

/// The line of `jobs.txt` for a part.
pub fn command(name: &str) -> String {
    format!("robcol part {name}.json")
}

/// Where the answer to a part's file goes.
pub fn answer_path(part: &Path) -> PathBuf {
    part.with_extension("answer.json.gz")
}

impl Folder {
    /// The folder that a part's file is in.
    pub fn around(part: &Path) -> Self {
        Self(part.parent().unwrap_or(part).into())
    }

    /// Whether the file is one of a folder's parts, as far as its place and name tell.
    pub fn has_part(path: &Path) -> bool {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        name.starts_with("part-") && name.ends_with(".json") && Self::around(path).is_split()
    }

    pub fn is_split(&self) -> bool {
        self.0.join(CONTENTS).is_file()
    }

    pub fn part(&self, name: &str) -> PathBuf {
        self.0.join(format!("{name}.json"))
    }

    pub fn start(&self) -> PathBuf {
        self.0.join(START)
    }

    /// Where running jobs tell each other of better colorings.
    pub fn best(&self) -> PathBuf {
        self.0.join(BEST)
    }

    pub fn instance(&self) -> PathBuf {
        self.0.join(INSTANCE)
    }

    pub fn problem(&self) -> anyhow::Result<Problem> {
        let path = self.instance();
        read_problem(open(&path)?).map_err(|error| about(&path, error))
    }

    pub fn contents(&self, settings: &Settings) -> anyhow::Result<Contents> {
        ensure!(
            self.is_split(),
            "{}: it has no {CONTENTS}, so robcol split did not make it",
            self.0.display()
        );
        read_json(&self.0.join(CONTENTS), settings)
    }

    /// This folder, and those within it into which parts were split again, at any depth.
    pub fn with_inner(self) -> anyhow::Result<Vec<Self>> {
        let mut found = Vec::new();
        let mut pending = vec![self];
        while let Some(folder) = pending.pop() {
            let entries = fs::read_dir(&folder.0)
                .with_context(|| format!("{}: cannot be read", folder.0.display()))?;
            // Links are not followed, so there is no circle.
            let inner = entries
                .flatten()
                .filter(|entry| entry.file_type().is_ok_and(|kind| kind.is_dir()));
            let mut inner: Vec<_> = inner
                .map(|entry| Self(entry.path()))
                .filter(Self::is_split)
                .collect();
            inner.sort_by(|a, b| b.0.cmp(&a.0));
            pending.extend(inner);
            found.push(folder);
        }
        Ok(found)
    }

    /// The files that a join reads, or that a job needs.
    pub fn files(&self, contents: &Contents) -> Vec<PathBuf> {
        let parts = contents.parts.iter().map(|(name, _)| self.part(name));
        let fixed = [INSTANCE, CONTENTS, START, BEST, JOBS].map(|name| self.0.join(name));
        parts
            .flat_map(|part| [answer_path(&part), part])
            .chain(fixed)
            .collect()
    }

    /// Refuses a folder that has anything in it, so that no answer is lost.
    pub fn ensure_empty(&self) -> anyhow::Result<()> {
        let shown = self.0.display();
        let cannot = || format!("{shown}: cannot be written");
        if self.0.exists() {
            let is_empty = fs::read_dir(&self.0).with_context(cannot)?.next().is_none();
            ensure!(is_empty, "{shown}: it is not empty; give a new folder");
            return Ok(());
        }
        fs::create_dir_all(&self.0)
            .and_then(|()| fs::remove_dir(&self.0))
            .with_context(cannot)
    }

    /// Writes everything that the jobs need. The list of jobs comes last.
    pub fn fill(&self, problem: &Problem, plan: Plan) -> anyhow::Result<()> {
        fs::create_dir_all(&self.0)
            .with_context(|| format!("{}: cannot be written", self.0.display()))?;

        let mut files = Files::reading::<&Path>([]);
        let file = files.destination(&self.0.join(INSTANCE))?;
        file.write(|out| write_problem(out, problem))?;
        write_answer(&self.start(), &plan.start)?;
        let best = plan.whole.news(plan.start.coloring().as_ref());
        write_answer(&self.best(), &best)?;

        let digits = plan.jobs.len().to_string().len();
        let named = (1..)
            .zip(plan.jobs)
            .map(|(number, job)| (format!("part-{number:0digits$}"), job));
        let contents = Contents {
            whole: plan.whole,
            parts: named.collect(),
        };
        for (name, job) in &contents.parts {
            // The folder is new, so nothing can be lost, and waiting for the disk each time takes
            // seconds.
            let path = self.part(name);
            fs::write(&path, serde_json::to_vec(job)?)
                .with_context(|| format!("{}: cannot be written", path.display()))?;
        }

        write_json(&self.0.join(CONTENTS), &contents)?;
        let lines: String = contents
            .parts
            .iter()
            .map(|(name, _)| command(name) + "\n")
            .collect();
        files.destination(&self.0.join(JOBS))?.write_text(&lines)
    }
}
