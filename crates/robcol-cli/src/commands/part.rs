//! `robcol part`

use std::path::PathBuf;
use std::time::{Duration, Instant};

use robcol::parts::{self, Answer, Exchange, Job};
use robcol::{Coloring, Instance, Settings};

use crate::exit::Exit;
use crate::folder::{Folder, Stored, answer_path, read_answer, read_json, write_answer};
use crate::interrupt;
use crate::limits::LimitFlags;
use crate::output::Files;
use crate::streams::{about, print, tell};

/// The shared coloring is read this often. Many jobs may share one file system.
const BETWEEN_LOOKS: Duration = Duration::from_secs(1);

/// Run one job of a split, as the lines of jobs.txt do
///
/// It uses one thread unless told otherwise. Run again, it keeps what it has proved.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  robcol part part-07.json
  robcol part proof/part-07.json --threads 4 --time-limit 3600")]
pub struct Part {
    /// The part's file, in the folder that robcol split made
    part: PathBuf,
    #[command(flatten)]
    limits: LimitFlags,
}

impl Part {
    pub fn run(self) -> anyhow::Result<Exit> {
        let mut settings = self.limits.start()?;
        settings.threads.get_or_insert(1);
        let folder = Folder::around(&self.part);
        let path = answer_path(&self.part);
        let job: Job = read_json(&self.part, &settings)?;
        let instance = folder.problem()?.instance;
        Files::reading([&self.part]).destination(&path)?;

        // A damaged answer is replaced, and one of another instance is not.
        let earlier = Stored::read(&path, &settings)?.answer();
        anyhow::ensure!(
            earlier.as_ref().is_none_or(|earlier| earlier.is_for(&job)),
            "{}: it belongs to another instance; move it away",
            path.display()
        );

        interrupt::take_over();

        let mut files = SharedFiles {
            instance: &instance,
            job: &job,
            settings: &settings,
            best: folder.best(),
            answer: path.clone(),
            looked: None,
        };
        let answer = parts::work(&instance, &job, earlier, &settings, &mut files);
        let answer = answer.map_err(|error| about(&self.part, error))?;
        write_answer(&path, &answer)?;

        let state = if answer.is_finished() {
            "finished"
        } else {
            "stopped at a limit"
        };
        print(format!(
            "{}: {state} after {:.1} s\n",
            self.part.display(),
            answer.seconds
        ))?;
        Ok(if answer.is_finished() {
            Exit::Done
        } else {
            Exit::Unknown
        })
    }
}

/// Jobs that see the same folder pass colorings on through it. No proof depends on that.
struct SharedFiles<'a> {
    instance: &'a Instance,
    job: &'a Job,
    settings: &'a Settings,
    best: PathBuf,
    answer: PathBuf,
    looked: Option<Instant>,
}

impl SharedFiles<'_> {
    fn shared(&self) -> Option<Coloring> {
        read_answer(&self.best, self.settings).ok()?.coloring()
    }
}

impl Exchange for SharedFiles<'_> {
    fn save(&mut self, answer: &Answer) {
        if let Err(error) = write_answer(&self.answer, answer) {
            tell(format_args!(
                "warning: {error:#}; it will be tried again at the end"
            ));
        }
    }

    fn tell(&mut self, coloring: &Coloring) {
        let rigidity = |coloring: &Coloring| self.instance.exact_rigidity(coloring).ok();
        let shared = self.shared().as_ref().and_then(rigidity);
        if shared.is_none() || rigidity(coloring) < shared {
            // The answer has the coloring too.
            let _ = write_answer(&self.best, &self.job.news(Some(coloring)));
        }
    }

    fn ask(&mut self) -> Option<Coloring> {
        if self
            .looked
            .is_some_and(|when| when.elapsed() < BETWEEN_LOOKS)
        {
            return None;
        }
        self.looked = Some(Instant::now());
        self.shared()
    }
}
