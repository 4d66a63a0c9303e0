//! `robcol join`

use std::path::{Path, PathBuf};

use anyhow::bail;
use robcol::parts::{self, Job};
use robcol::{Settings, Solution, Status, StopReason};
use robcol_report::{Report, ResultFormat};
use serde::Serialize;
use serde_json::json;

use crate::exit::Exit;
use crate::folder::{Contents, Folder, Stored, answer_path, command};
use crate::interrupt;
use crate::limits::LimitFlags;
use crate::output::{Files, deliver_report};
use crate::streams::{about, tell};

/// Check the answers of a split, and make one result and one certificate
///
/// With parts missing, stopped or damaged, the bound is still valid, and the jobs to run again are
/// named.
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  robcol join proof -o result.json --certificate proof.json.gz")]
pub struct Join {
    /// The folder that robcol split made
    folder: PathBuf,
    /// Write the result by extension: .json, .csv, .dot, .svg or .html. May be repeated
    #[arg(short, long, value_name = "FILE")]
    output: Vec<PathBuf>,
    /// Write a proof that `robcol verify` can check; gzipped if it ends in .gz
    #[arg(long, value_name = "FILE")]
    certificate: Option<PathBuf>,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    limits: LimitFlags,
}

/// One part, and what became of its answer.
#[derive(Serialize)]
struct Entry<'a> {
    part: &'a str,
    /// What is wrong, if the part is not closed: `missing`, `damaged` or `stopped`.
    state: &'static str,
    folder: String,
    job: String,
    #[serde(skip)]
    cases: &'a Job,
}

impl Join {
    pub fn run(self) -> anyhow::Result<Exit> {
        let settings = self.limits.start()?;
        let folders = read_folders(&self.folder, &settings)?;
        let mut files = Files::reading(
            folders
                .iter()
                .flat_map(|(contents, folder)| folder.files(contents)),
        );
        let outputs = files.destinations(&self.output, ResultFormat::EXTENSIONS)?;
        let certificate_file = (self.certificate.as_deref())
            .map(|path| files.certificate_destination(path, self.json))
            .transpose()?;

        let (contents, top) = &folders[0];
        let problem = top.problem()?;
        let mut join = parts::Join::new(&problem.instance, &contents.whole, &settings)
            .map_err(|error| about(&top.0, error))?;
        let mut entries = add_all(&mut join, &folders, &settings)?;
        let total = entries.len();
        entries.retain(|entry| !join.closes(entry.cases));

        interrupt::take_over();
        let Solution {
            outcome,
            certificate,
            ..
        } = join.solution()?;

        let mut report = Report::new(&problem, &outcome);
        report.more.insert(
            "parts".into(),
            json!({"total": total, "unfinished": entries}),
        );
        let delivered = deliver_report(&report, &outputs, self.json);

        tell_unfinished(&entries, total, outcome.stopped == StopReason::Proved);
        if entries.is_empty() && outcome.status == Status::Feasible {
            tell_to_split_again(top);
        }
        if let Some((file, certificate)) = certificate_file.zip(certificate) {
            file.write(|out| certificate.write_json(out))?;
        }
        delivered.map(|()| outcome.status.into())
    }
}

/// The folder, and then those within it. Without one of those, its part counts as not split again.
fn read_folders(path: &Path, settings: &Settings) -> anyhow::Result<Vec<(Contents, Folder)>> {
    let mut folders = vec![(Folder(path.into()).contents(settings)?, Folder(path.into()))];
    for inner in Folder(path.into()).with_inner()?.into_iter().skip(1) {
        match inner.contents(settings) {
            Ok(contents) => folders.push((contents, inner)),
            Err(error) => tell(format_args!("warning: {error:#}; its folder is left out")),
        }
    }
    Ok(folders)
}

/// Adds every answer, and returns the parts that were not split again.
fn add_all<'a>(
    join: &mut parts::Join,
    folders: &'a [(Contents, Folder)],
    settings: &Settings,
) -> anyhow::Result<Vec<Entry<'a>>> {
    let mut entries = Vec::new();
    for (at, (contents, folder)) in folders.iter().enumerate() {
        let whole = &folders[0].0.whole;
        let mut add = |path: &Path| add(join, whole, path, settings);
        let mut states = Vec::new();
        for (name, _) in &contents.parts {
            states.push(add(&answer_path(&folder.part(name)))?);
        }
        add(&folder.start())?;
        add(&folder.best())?;

        for ((name, cases), state) in contents.parts.iter().zip(states) {
            if !folders[at + 1..]
                .iter()
                .any(|(inner, _)| inner.whole.has_cases_of(cases))
            {
                let folder = folder.0.display().to_string();
                entries.push(Entry {
                    part: name,
                    state,
                    folder,
                    job: command(name),
                    cases,
                });
            }
        }
    }
    Ok(entries)
}

/// Adds one answer, and returns what to say if it does not close its part.
fn add(
    join: &mut parts::Join,
    whole: &Job,
    path: &Path,
    settings: &Settings,
) -> anyhow::Result<&'static str> {
    let answer = match Stored::read(path, settings)? {
        Stored::Missing => return Ok("missing"),
        Stored::Damaged => return Ok("damaged"),
        Stored::Whole(answer) => *answer,
    };
    if !answer.is_for(whole) {
        bail!(
            "{}: it belongs to another instance; move it away, and run its job again",
            path.display()
        );
    }
    let is_sound = join.add(answer).map_err(|error| about(path, error))?;
    Ok(if is_sound { "stopped" } else { "damaged" })
}

fn tell_unfinished(entries: &[Entry], total: usize, is_proved: bool) {
    if entries.is_empty() {
        return;
    }
    let advice = if is_proved {
        "though the proof does not need them"
    } else {
        "so run these again"
    };
    tell(format_args!(
        "warning: {} of {total} parts are unfinished, {advice}:",
        entries.len()
    ));
    for Entry {
        state, folder, job, ..
    } in entries
    {
        tell(format_args!("  {job}   # {state}, in {folder}"));
    }
}

/// The split fixed how penalties are rounded, by a coloring that the jobs have left far behind.
fn tell_to_split_again(folder: &Folder) {
    tell(format_args!(
        "warning: every job has finished, but the penalties were rounded too coarsely to prove \
         this \
         coloring optimal. Save it with -o result.json, and split again from there: \
         robcol split {} --start result.json --parts N -o NEW_FOLDER",
        folder.instance().display()
    ));
}
