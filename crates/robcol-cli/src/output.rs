//! Writing without loss: paths are checked first, files are replaced whole or not at all, and an
//! input is never overwritten.

use std::fs;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use anyhow::{Context, bail, ensure};
use flate2::{Compression, write::GzEncoder};
use robcol_report::{Report, ResultFormat};

use crate::streams::{is_standard_stream, tell, to_standard_output};

/// A fast level, since a certificate can be large and is written after the time limit.
const GZIP_LEVEL: u32 = 2;

/// The temporary file being written, for [`abandon`].
static UNFINISHED: Mutex<Option<PathBuf>> = Mutex::new(None);

/// Writes every file and then prints, even if one of them fails. The first failure is returned.
pub fn deliver<'a, T: Copy + 'a>(
    files: impl IntoIterator<Item = &'a (Destination, T)>,
    write: impl Fn(&mut dyn Write, T) -> io::Result<()>,
    printed: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> anyhow::Result<()> {
    let mut results: Vec<_> = files
        .into_iter()
        .map(|(file, kind)| file.write(|out| write(out, *kind)))
        .collect();
    results.push(to_standard_output(printed));
    results.into_iter().collect()
}

/// [`deliver`] for a result, which is printed as JSON or as a summary. One without a coloring
/// leaves a table or a picture that has one.
pub fn deliver_report(
    report: &Report,
    files: &[(Destination, ResultFormat)],
    as_json: bool,
) -> anyhow::Result<()> {
    let printed = |out: &mut dyn Write| {
        if as_json {
            report.write(out, ResultFormat::Json)
        } else {
            out.write_all(report.summary().as_bytes())
        }
    };

    let mut replaced = Vec::new();
    for entry @ (file, format) in files {
        if report.has_coloring() || !file.shows_coloring(*format) {
            replaced.push(entry);
        } else {
            let path = file.path.display();
            tell(format_args!(
                "warning: {path}: it is left as it was, since this run has no coloring"
            ));
        }
    }
    deliver(replaced, |out, format| report.write(out, format), printed)
}

/// The files to write where there is no `answer`: only new ones that can say why. Any other may have the
/// last good answer, and gets a warning.
pub fn keeping_answers<'a, T: Copy>(
    files: &'a [(Destination, T)],
    answer: &str,
    needs_answer: fn(T) -> bool,
) -> Vec<&'a (Destination, T)> {
    let mut written = Vec::new();
    for entry @ (file, format) in files {
        let is_new = !file.path.exists() || file.is_device();
        if is_new && !needs_answer(*format) {
            written.push(entry);
            continue;
        }

        let fate = if is_new {
            "not written"
        } else {
            "left as it was"
        };
        let path = file.path.display();
        tell(format_args!(
            "warning: {path}: it is {fate}, since there is no {answer}"
        ));
    }
    written
}

/// Removes the file being written, when the process is about to be ended.
pub fn abandon() {
    let _ = UNFINISHED
        .lock()
        .unwrap_or_else(PoisonError::into_inner)
        .take()
        .map(fs::remove_file);
}

/// The extension in lower case, looking past `.gz`.
pub fn extension(path: &Path) -> String {
    let name = path
        .file_name()
        .unwrap_or_default()
        .to_string_lossy()
        .to_lowercase();
    name.strip_suffix(".gz")
        .unwrap_or(&name)
        .rsplit_once('.')
        .map(|(_, last)| last.into())
        .unwrap_or_default()
}

/// What the path's extension stands for among `known`.
pub fn by_extension<T: Copy>(path: &Path, known: &[(&str, T)]) -> anyhow::Result<T> {
    let found = known.iter().find(|(own, _)| *own == extension(path));
    let choices: Vec<_> = known.iter().map(|(own, _)| format!(".{own}")).collect();
    found.map(|&(_, kind)| kind).with_context(|| {
        format!(
            "{}: the extension must be one of {}",
            path.display(),
            choices.join(", ")
        )
    })
}

/// The files that a command reads and writes, so that none is written twice or over an input.
pub struct Files {
    inputs: Vec<PathBuf>,
    outputs: Vec<PathBuf>,
}

/// A file that was writable when the command began.
pub struct Destination {
    pub path: PathBuf,
    /// With links followed, so that replacing the file keeps them.
    target: PathBuf,
}

impl Files {
    pub fn reading<P: AsRef<Path>>(inputs: impl IntoIterator<Item = P>) -> Self {
        let mut files = Self {
            inputs: Vec::new(),
            outputs: Vec::new(),
        };
        files.protect(inputs);
        files
    }

    /// Adds further inputs.
    pub fn protect<P: AsRef<Path>>(&mut self, inputs: impl IntoIterator<Item = P>) {
        for path in inputs {
            let path = path.as_ref();
            let path = if is_standard_stream(path) {
                Path::new("/dev/stdin")
            } else {
                path
            };
            self.inputs.extend(fs::canonicalize(path));
        }
    }

    /// Each path's destination, with what its extension stands for among `known`.
    pub fn destinations<T: Copy>(
        &mut self,
        paths: &[PathBuf],
        known: &[(&str, T)],
    ) -> anyhow::Result<Vec<(Destination, T)>> {
        paths
            .iter()
            .map(|path| Ok((self.destination(path)?, by_extension(path, known)?)))
            .collect()
    }

    /// A certificate may go to standard output, unless JSON is printed there.
    pub fn certificate_destination(
        &mut self,
        path: &Path,
        prints_json: bool,
    ) -> anyhow::Result<Destination> {
        let file = self.destination(path)?;
        ensure!(
            !(prints_json && file.is_standard_output()),
            "--json and --certificate cannot share standard output: give the certificate a file"
        );
        Ok(file)
    }

    pub fn destination(&mut self, path: &Path) -> anyhow::Result<Destination> {
        if is_standard_stream(path) {
            return Ok(Destination {
                path: path.into(),
                target: path.into(),
            });
        }

        let cannot = || format!("{}: cannot be written", path.display());
        let in_folder = || {
            let absolute = std::path::absolute(path)?;
            let folder = fs::canonicalize(absolute.parent().unwrap_or(&absolute))?;
            io::Result::Ok(folder.join(path.file_name().unwrap_or_default()))
        };
        let target = fs::canonicalize(path)
            .or_else(|_| in_folder())
            .with_context(cannot)?;
        let destination = Destination {
            path: path.into(),
            target: target.clone(),
        };

        if target.is_dir() {
            bail!("{}: it is a folder", cannot());
        }
        if !destination.is_device() {
            ensure!(
                !self.inputs.contains(&target),
                "{}: it is an input, which is never overwritten",
                cannot()
            );
            ensure!(
                !self.outputs.contains(&target),
                "{}: it is named for two outputs",
                cannot()
            );
            ensure!(
                !fs::metadata(&target).is_ok_and(|file| file.permissions().readonly()),
                "{}: it is read-only",
                cannot()
            );
            destination.temporary().with_context(cannot)?;
        }
        self.outputs.push(target);
        Ok(destination)
    }
}

impl Destination {
    /// Whether it is a device, a pipe or standard output, which cannot be replaced.
    pub fn is_device(&self) -> bool {
        is_standard_stream(&self.path)
            || fs::metadata(&self.target).is_ok_and(|file| !file.is_file())
    }

    /// Whether what is written to it goes where `print` writes.
    pub fn is_standard_output(&self) -> bool {
        is_standard_stream(&self.path)
            || ["/dev/stdout", "/dev/fd/1"]
                .map(Path::new)
                .contains(&&*self.path)
    }

    /// Whether it is now a table or a picture of a coloring.
    fn shows_coloring(&self, format: ResultFormat) -> bool {
        !self.is_device()
            && fs::File::open(&self.target).is_ok_and(|file| format.shows_coloring(file))
    }

    fn temporary(&self) -> io::Result<tempfile::NamedTempFile> {
        // Made as any new file is, so that it gets the usual permissions.
        let create = |path: &Path| fs::File::create_new(path);
        tempfile::Builder::new()
            .prefix(".robcol-")
            .make_in(self.target.parent().unwrap_or(&self.target), create)
    }

    /// Replaces the file with what `write` gives, gzipped if its name says so.
    pub fn write(
        &self,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> anyhow::Result<()> {
        if is_standard_stream(&self.path) {
            return to_standard_output(write);
        }
        self.replace(write)
            .with_context(|| format!("{}: cannot be written", self.path.display()))
    }

    pub fn write_text(&self, text: &str) -> anyhow::Result<()> {
        self.write(|out| out.write_all(text.as_bytes()))
    }

    fn replace(&self, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
        if self.is_device() {
            return self.fill(
                &fs::OpenOptions::new().write(true).open(&self.target)?,
                write,
            );
        }

        let temporary = self.temporary()?;
        *UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner) = Some(temporary.path().into());
        self.fill(temporary.as_file(), write)?;

        if let Ok(old) = fs::metadata(&self.target) {
            temporary.as_file().set_permissions(old.permissions())?;
        }
        temporary.as_file().sync_data()?;
        temporary
            .persist(&self.target)
            .map(drop)
            .map_err(|error| error.error)
    }

    fn fill(
        &self,
        file: &fs::File,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> io::Result<()> {
        if self
            .path
            .extension()
            .is_some_and(|last| last.eq_ignore_ascii_case("gz"))
        {
            let mut out = BufWriter::new(GzEncoder::new(file, Compression::new(GZIP_LEVEL)));
            write(&mut out)?;
            out.into_inner()?.try_finish()
        } else {
            let mut out = BufWriter::new(file);
            write(&mut out)?;
            out.flush()
        }
    }
}
