//! JSON that remembers where each value is, so that a message can name the place, and that keeps
//! numbers as they were typed.

use std::borrow::Cow;
use std::fmt;

use robcol_core::MAX_PAIRS;
use serde::de::{Deserialize, Deserializer, IgnoredAny, MapAccess, Visitor};
use serde_json::value::RawValue;

use crate::error::{ErrorKind, FormatError, Result, invalid, quoted};

/// A value within a document. Only one level is parsed at a time, so nesting cannot exhaust the
/// stack.
#[derive(Clone, Copy)]
pub(crate) struct Json<'a> {
    document: &'a str,
    pub(crate) text: &'a str,
}

/// Twenty times the vertices that a coloring can have.
const MAX_KEYS: usize = 1_000_000;

/// An object's entries in order, repeats included.
struct Entries<'a>(Vec<(String, &'a RawValue)>);

impl<'de> Deserialize<'de> for Entries<'de> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
        deserializer.deserialize_map(Entries(Vec::new()))
    }
}

impl<'de> Visitor<'de> for Entries<'de> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<M: MapAccess<'de>>(mut self, mut map: M) -> std::result::Result<Self, M::Error> {
        while let Some(entry) = map.next_entry()? {
            if self.0.len() >= MAX_KEYS {
                return Err(serde::de::Error::custom("too many keys"));
            }
            self.0.push(entry);
        }
        Ok(self)
    }
}

pub(crate) struct Object<'a>(pub(crate) Vec<(String, Json<'a>)>);

impl<'a> Json<'a> {
    pub(crate) fn parse(document: &'a str) -> Result<Self> {
        let root: &RawValue =
            serde_json::from_str(document).map_err(|error| malformed(document, &error))?;
        Ok(Self {
            document,
            text: root.get(),
        })
    }

    fn child(self, value: &'a RawValue) -> Self {
        Self {
            text: value.get(),
            ..self
        }
    }

    /// The whole text that this value is in.
    pub(crate) fn document(self) -> &'a str {
        self.document
    }

    /// Where it starts in that text.
    pub(crate) fn offset(self) -> usize {
        self.text.as_ptr().addr() - self.document.as_ptr().addr()
    }

    pub(crate) fn place(self) -> String {
        let before = &self.document[..self.offset()];
        let column = before
            .chars()
            .rev()
            .take_while(|&character| character != '\n')
            .count()
            + 1;
        format!("line {}, column {column}", before.matches('\n').count() + 1)
    }

    /// Gives the error this value's place.
    pub(crate) fn locate(self, error: impl Into<FormatError>) -> FormatError {
        error.into().at(self.place())
    }

    pub(crate) fn expected(self, what: &str) -> FormatError {
        self.locate(invalid(format!(
            "expected {what}, but found {}",
            quoted(self.text)
        )))
    }

    pub(crate) fn list(self, what: &str) -> Result<Vec<Self>> {
        // A long list is counted first, which takes no memory.
        let count =
            || serde_json::from_str::<Vec<IgnoredAny>>(self.text).map_or(0, |items| items.len());
        if self.text.len() > 2 * MAX_PAIRS && count() > MAX_PAIRS {
            return Err(self.locate(invalid(format!(
                "the list has more than {MAX_PAIRS} entries, which is the limit"
            ))));
        }
        let items: Vec<&RawValue> =
            serde_json::from_str(self.text).map_err(|_| self.expected(what))?;
        Ok(items.into_iter().map(|item| self.child(item)).collect())
    }

    pub(crate) fn object(self, what: &str) -> Result<Object<'a>> {
        let entries: Entries = serde_json::from_str(self.text).map_err(|_| self.expected(what))?;
        let mut keys = std::collections::HashSet::new();
        if let Some((key, value)) = entries.0.iter().find(|(key, _)| !keys.insert(key)) {
            return Err(self
                .child(value)
                .locate(invalid(format!("the key {} is given twice", quoted(key)))));
        }
        Ok(Object(
            entries
                .0
                .into_iter()
                .map(|(key, value)| (key, self.child(value)))
                .collect(),
        ))
    }

    /// A whole number, also if it is written `4.0`.
    pub(crate) fn whole(self, what: &str) -> Result<usize> {
        let digits = self
            .text
            .split_once('.')
            .filter(|(_, zeros)| zeros.bytes().all(|byte| byte == b'0'));
        digits
            .map_or(self.text, |(digits, _)| digits)
            .parse()
            .map_err(|_| self.expected(what))
    }

    /// The [label](Json::label) of a value that can be a name: not a list, an object or null.
    pub(crate) fn name(self, what: &str) -> Result<String> {
        if self.text.starts_with(['[', '{', 'n']) {
            return Err(self.expected(what));
        }
        Ok(self.label().into_owned())
    }

    /// A string's content, or any other value as it is written.
    pub(crate) fn label(self) -> Cow<'a, str> {
        match self
            .text
            .strip_prefix('"')
            .and_then(|rest| rest.strip_suffix('"'))
        {
            Some(plain) if !plain.contains('\\') => plain.into(),
            Some(_) => {
                serde_json::from_str::<String>(self.text).map_or(self.text.into(), Cow::Owned)
            }
            None => self.text.into(),
        }
    }
}

impl<'a> Object<'a> {
    /// The key's value, unless it is absent or null.
    pub(crate) fn get(&self, key: &str) -> Option<Json<'a>> {
        self.0
            .iter()
            .find(|(own, value)| own == key && value.text != "null")
            .map(|&(_, value)| value)
    }

    pub(crate) fn check_keys(&self, known: &[&str]) -> Result<()> {
        match self
            .0
            .iter()
            .find(|(key, _)| !known.contains(&key.as_str()))
        {
            Some((key, value)) => {
                let cause = format!(
                    "unknown key {}; the keys are {}",
                    quoted(key),
                    known.join(", ")
                );
                Err(value.locate(invalid(cause)))
            }
            None => Ok(()),
        }
    }

    pub(crate) fn check_version(&self, newest: u64) -> Result<()> {
        let Some(value) = self.get("version") else {
            return Ok(());
        };
        match value.whole("a format version")? as u64 {
            0 => Err(value.expected("a format version from 1")),
            known if known <= newest => Ok(()),
            newer => {
                let cause = format!(
                    "the file has format version {newer}, but this robcol reads up to \
                     {newest}: use a newer robcol"
                );
                Err(value.locate(invalid(cause).of_kind(ErrorKind::NewerVersion)))
            }
        }
    }
}

fn malformed(document: &str, error: &serde_json::Error) -> FormatError {
    let message = error.to_string();
    let cause = message
        .rsplit_once(" at line ")
        .map_or(&*message, |(cause, _)| cause);

    // Python writes these, though JSON has no such numbers.
    let line = document.lines().nth(error.line().saturating_sub(1));
    let found = line.and_then(|line| line.get(error.column().saturating_sub(1)..));
    let is_not_finite =
        found.is_some_and(|rest| rest.starts_with("NaN") || rest.starts_with("Infinity"));
    let hint = if is_not_finite {
        "; numbers must be finite"
    } else {
        ""
    };

    let place = format!("line {}, column {}", error.line(), error.column());
    invalid(format!("malformed JSON: {cause}{hint}")).at(place)
}
