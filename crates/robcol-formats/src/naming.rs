//! Finding a vertex or a color by the name that another file has for it.

use foldhash::HashMap;

use crate::error::{Result, invalid, quoted};
use crate::text::loosened;

/// A name is suggested if this share of its characters needs no change.
const ALIKE: f64 = 0.5;
/// Comparing takes time in the square of the length.
const COMPARED_CHARACTERS: usize = 100;

/// One way to name all the vertices, or all the colors.
#[doc(hidden)]
pub struct Naming {
    exact: HashMap<String, usize>,
    /// By the name as a spreadsheet may have changed it, where that is still just one.
    loose: HashMap<String, Option<usize>>,
}

impl Naming {
    pub fn new(names: impl Iterator<Item = String>) -> Self {
        let mut naming = Self {
            exact: HashMap::default(),
            loose: HashMap::default(),
        };
        for (v, name) in names.enumerate() {
            naming
                .loose
                .entry(loosened(&name).into_owned())
                .and_modify(|only| *only = None)
                .or_insert(Some(v));
            naming.exact.insert(name, v);
        }
        naming
    }

    pub fn position(&self, name: &str) -> Option<usize> {
        // A tuple's name has as many spaces as the program that wrote it liked.
        let on_one_line = || {
            name.split_whitespace()
                .collect::<String>()
                .replace(',', ", ")
        };
        let as_tuple = || {
            self.exact
                .get(&on_one_line().replace('(', "[").replace(')', "]"))
                .copied()
        };
        self.exact
            .get(name)
            .copied()
            .or_else(|| *self.loose.get(&*loosened(name))?)
            .or_else(as_tuple)
    }

    /// `; did you mean "…"?`, if some name is much like this one.
    pub fn hint(&self, name: &str) -> String {
        let short = |text: &str| {
            loosened(text)
                .chars()
                .take(COMPARED_CHARACTERS)
                .collect::<String>()
        };
        let typed = short(name);
        let likeness = |known: &str| {
            let known = short(known);
            let share = strsim::normalized_damerau_levenshtein(&typed, &known);
            let is_start = typed.len() > 2 && known.starts_with(&typed);
            if is_start { share.max(ALIKE) } else { share }
        };

        // Of names that are equally near, the first is taken.
        let nearest = self
            .exact
            .iter()
            .map(|(known, &at)| (likeness(known), at, known))
            .max_by(|a, b| a.0.total_cmp(&b.0).then(b.1.cmp(&a.1)));

        match nearest {
            Some((ALIKE.., _, known)) => format!("; did you mean {}?", quoted(known)),
            _ => String::new(),
        }
    }
}

/// The colors of an instance, by their names or their numbers from 1.
pub(crate) struct Palette {
    first_name: Option<String>,
    naming: Naming,
    /// Some name is a number.
    has_numbers: bool,
    count: usize,
}

impl Palette {
    pub(crate) fn new(names: &[String], count: usize) -> Self {
        Self {
            first_name: names.first().cloned(),
            naming: Naming::new(names.iter().cloned()),
            has_numbers: names
                .iter()
                .any(|name| loosened(name).parse::<u64>().is_ok()),
            count,
        }
    }

    /// The color that a name stands for. A number is a position, unless it could be taken for a
    /// name.
    pub(crate) fn color(&self, text: &str) -> Result<usize> {
        if let Some(color) = self.naming.position(text) {
            return Ok(color);
        }
        match (loosened(text).parse(), &self.first_name) {
            (Ok(number), _) if !self.has_numbers => self.at(number),
            (_, None) => Err(invalid(format!(
                "{} is not a color: the colors have no names, and are 1 to {}",
                quoted(text),
                self.count
            ))),
            (_, Some(first)) => {
                let mut hint = self.naming.hint(text);
                if hint.is_empty() {
                    hint = format!(", which start with {}", quoted(first));
                }
                Err(invalid(format!(
                    "{} is not among the colors{hint}",
                    quoted(text)
                )))
            }
        }
    }

    /// The color with this number from 1.
    pub(crate) fn at(&self, number: usize) -> Result<usize> {
        number
            .checked_sub(1)
            .filter(|&color| color < self.count)
            .ok_or_else(|| {
                invalid(format!(
                    "color {number} is out of range: the colors are 1 to {}",
                    self.count
                ))
            })
    }
}
