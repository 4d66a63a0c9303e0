//! What is wrong with a file, and where.

use std::fmt::Display;

use robcol_core::InstanceError;

/// A message shows no more of a user's text.
pub(crate) const SHOWN_CHARACTERS: usize = 40;

/// The broad kind of a [`FormatError`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The file could not be read at all.
    Io,
    /// It breaks its format's rules, or a limit.
    Invalid,
    /// It can be read in two ways, and an option settles which.
    Ambiguous,
    /// Its format version is newer than this program.
    NewerVersion,
    /// It is a well-formed coloring, but not of this instance's vertices or colors.
    OtherVertices,
    /// The file is sound, but the [rules](crate::ReadOptions::rules) that were to be added do not
    /// suit it. The place is one in their file.
    Rules,
}

/// Why a file could not be read. It does not know the file's name.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}{cause}", place.as_ref().map(|place| format!("{place}: ")).unwrap_or_default())]
#[non_exhaustive]
pub struct FormatError {
    /// The broad kind.
    pub kind: ErrorKind,
    /// Where in the file, such as `line 14`.
    pub place: Option<String>,
    /// What is wrong, and how to mend it.
    pub cause: String,
}

pub(crate) type Result<T> = std::result::Result<T, FormatError>;

pub(crate) fn invalid(cause: impl Display) -> FormatError {
    FormatError {
        kind: ErrorKind::Invalid,
        place: None,
        cause: cause.to_string(),
    }
}

/// A user's text in a message: quoted, escaped, and not too long.
#[doc(hidden)]
pub fn quoted(text: &str) -> String {
    let short: String = text.chars().take(SHOWN_CHARACTERS).collect();
    format!(
        "{short:?}{}",
        if short.len() < text.len() { "..." } else { "" }
    )
}

/// The text as one word of a shell's command.
pub(crate) fn shell_word(text: &str) -> String {
    let is_plain = |character: char| character.is_alphanumeric() || "=._-/+:,".contains(character);
    if text.chars().all(is_plain) {
        text.into()
    } else {
        format!("'{}'", text.replace('\'', "'\\''"))
    }
}

impl FormatError {
    pub(crate) fn of_kind(self, kind: ErrorKind) -> Self {
        Self { kind, ..self }
    }

    /// Sets the place, unless a more exact one is known.
    pub(crate) fn at(mut self, place: impl Display) -> Self {
        self.place.get_or_insert_with(|| place.to_string());
        self
    }

    pub(crate) fn on_line(self, line: usize) -> Self {
        self.at(format_args!("line {line}"))
    }
}

impl From<std::io::Error> for FormatError {
    fn from(error: std::io::Error) -> Self {
        invalid(error).of_kind(ErrorKind::Io)
    }
}

impl From<InstanceError> for FormatError {
    fn from(error: InstanceError) -> Self {
        match error {
            InstanceError::OutOfRange { vertex, count } => invalid(format!(
                "vertex {vertex} is out of range: the vertices are 1 to {count}"
            )),
            other => invalid(other),
        }
    }
}
