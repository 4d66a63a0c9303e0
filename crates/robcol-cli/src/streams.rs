//! Files and the standard streams, which `-` stands for: opening, printing, and naming them in
//! messages.

use std::fmt::Display;
use std::io::{self, BufWriter, Read, Write};
use std::path::Path;

use anyhow::{Context, anyhow};
use robcol::Error;
use robcol::formats::{self, FormatError};
use robcol_report::printable;

pub fn is_standard_stream(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// An input's name in messages.
pub fn shown(path: &Path) -> String {
    if is_standard_stream(path) {
        "standard input".into()
    } else {
        path.display().to_string()
    }
}

pub fn open(path: &Path) -> anyhow::Result<Box<dyn Read>> {
    if is_standard_stream(path) {
        return Ok(Box::new(io::stdin()));
    }
    let file =
        std::fs::File::open(path).with_context(|| format!("{}: cannot be read", shown(path)))?;
    Ok(Box::new(file))
}

pub fn read_bytes(path: &Path) -> anyhow::Result<Vec<u8>> {
    formats::read_bytes(open(path)?, formats::MAX_BYTES).map_err(|error| in_file(path, &error))
}

pub fn read_text(path: &Path) -> anyhow::Result<String> {
    formats::decode(read_bytes(path)?, &mut Vec::new()).map_err(|error| in_file(path, &error))
}

/// A reader's error, with the file's name.
pub fn in_file(path: &Path, error: &FormatError) -> anyhow::Error {
    anyhow!(
        "{}{} {error}",
        shown(path),
        if error.place.is_some() { "," } else { ":" }
    )
}

/// The library's error about this file, with the file's name.
pub fn about(path: &Path, error: Error) -> anyhow::Error {
    match error {
        Error::Format(error) => in_file(path, &error),
        other => anyhow::Error::new(other).context(shown(path)),
    }
}

/// Writes to standard output. A reader that has gone away is no error.
pub fn print(text: impl AsRef<[u8]>) -> anyhow::Result<()> {
    to_standard_output(|out| out.write_all(text.as_ref()))
}

pub fn to_standard_output(
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> anyhow::Result<()> {
    let mut out = BufWriter::new(io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        other => other.context("standard output cannot be written"),
    }
}

/// Writes a line to standard error, if anyone is there.
pub fn tell(line: impl Display) {
    let _ = writeln!(io::stderr(), "{}", printable(&line.to_string()));
}
