//! Numbering the names in a file. Spellings that people and programs make of one name are one name:
//! those that differ in case, spacing or Unicode form, and `1`, `1.0` and `001`.

use std::borrow::Cow;

use foldhash::{HashMap, HashMapExt};
use robcol_core::{InstanceBuilder, InstanceError, MAX_VERTICES};

use super::reading::Context;
use crate::error::{Result, invalid, quoted};
use crate::numbers::{is_missing, is_number};
use crate::text::{loosened, without_zero_fraction};

/// Among fewer names, one word beside numbers is nothing odd.
const TELLING_NAMES: usize = 4;

/// Names in order of first use. Spellings that the file declares one by one stay apart.
pub(super) struct Names<'a> {
    /// Every spelling that has been seen, and whether it is a name of its own.
    spellings: HashMap<Cow<'a, str>, (u32, bool)>,
    /// Only the names that are not plain. Leaving out the others makes a large file much faster.
    by_loose_form: HashMap<String, u32>,
    names: Vec<Cow<'a, str>>,
    /// The first two spellings that were taken for one.
    merged: Option<(String, String)>,
    /// Some number was seen both as `2` and as `2.0`.
    has_zero_fractions: bool,
    is_exact: bool,
    limit: usize,
}

impl<'a> Names<'a> {
    pub(super) fn of_vertices(context: &Context) -> Self {
        Self {
            limit: MAX_VERTICES,
            ..Self::unlimited(context)
        }
    }

    pub(super) fn unlimited(context: &Context) -> Self {
        Self {
            spellings: HashMap::new(),
            by_loose_form: HashMap::new(),
            names: Vec::new(),
            merged: None,
            has_zero_fractions: false,
            is_exact: context.options.exact_names,
            limit: usize::MAX,
        }
    }

    pub(super) fn len(&self) -> usize {
        self.names.len()
    }

    pub(super) fn name(&self, number: usize) -> &str {
        &self.names[number]
    }

    pub(super) fn number(&mut self, name: impl Into<Cow<'a, str>>) -> Result<usize> {
        let name = name.into();
        if let Some(&(number, _)) = self.spellings.get(&name) {
            return Ok(number as usize);
        }
        let Some(number) = self.alike(&name) else {
            return self.declare(name);
        };
        let known = &self.names[number as usize];
        self.spellings.insert(name.clone(), (number, false));
        // pandas writes 2 as 2.0 in any column that has a gap, so this needs no warning.
        if without_zero_fraction(known) != without_zero_fraction(&name) {
            self.merged
                .get_or_insert_with(|| (name.to_string(), known.to_string()));
        } else {
            self.has_zero_fractions = true;
        }
        Ok(number as usize)
    }

    fn alike(&self, name: &str) -> Option<u32> {
        if self.is_exact {
            return None;
        }
        let loose = loosened(name);
        let plain = [&*loose, &loose.to_ascii_uppercase()].map(|plain| self.spellings.get(plain));
        let plain = plain.into_iter().flatten().map(|&(number, _)| number);
        plain.chain(self.by_loose_form.get(&*loose).copied()).min()
    }

    /// The number of exactly this spelling.
    pub(super) fn declare(&mut self, name: impl Into<Cow<'a, str>>) -> Result<usize> {
        let name = name.into();
        match self.spellings.get(&name) {
            Some(&(number, true)) => return Ok(number as usize),
            Some(&(number, false)) if self.is_same_number(&name, number as usize) => {
                return Ok(number as usize);
            }
            _ => {}
        }

        let number = self.names.len();
        if number >= self.limit {
            return Err(invalid(format!(
                "there are more than {MAX_VERTICES} vertices, which is the limit"
            )));
        }
        if !is_plain(&name) {
            self.by_loose_form
                .entry(loosened(&name).into_owned())
                .or_insert(number as u32);
        }
        self.spellings.insert(name.clone(), (number as u32, true));
        self.names.push(name);
        Ok(number)
    }

    fn is_same_number(&self, name: &str, number: usize) -> bool {
        without_zero_fraction(name) == without_zero_fraction(&self.names[number])
    }

    /// The numbers of a pair's ends. A pair of two spellings shows that they are two names.
    pub(super) fn pair(&mut self, a: Cow<'a, str>, b: Cow<'a, str>) -> Result<(usize, usize)> {
        let u = self.number(a.clone())?;
        let v = self.number(b.clone())?;
        if u == v && without_zero_fraction(&a) != without_zero_fraction(&b) {
            return Ok((self.declare(a)?, self.declare(b)?));
        }
        Ok((u, v))
    }

    /// `what` is what a name stands for.
    pub(super) fn warn_of_merged(&self, what: &str, context: &mut Context) {
        let spelling = context.options.spelling;
        let is_still_merged = |(name, known): &&(String, String)| {
            let number = |name: &str| self.spellings.get(name).map(|&(number, _)| number);
            number(name) == number(known)
        };
        if let Some((name, known)) = self.merged.as_ref().filter(is_still_merged) {
            context.warn(format!(
                "{} and {} differ only in case or spelling, and are read as one {what}, as are any \
                 others like them; {exact_names_option} keeps them apart",
                quoted(name),
                quoted(known),
                exact_names_option = spelling.name("exact_names")
            ));
        }
    }

    /// Names that are likely a slip, a list or a footer.
    fn warn_of_odd_names(&self, context: &mut Context) {
        let has_twin = |name: &&Cow<str>| {
            name.strip_suffix(['.', ','])
                .is_some_and(|shorter| self.spellings.contains_key(shorter))
        };
        if let Some(name) = self.names.iter().find(has_twin) {
            context.warn(format!(
                "{} also occurs without its last character; they are read as two vertices",
                quoted(name)
            ));
        }

        let is_a_list = |name: &&Cow<str>| {
            name.contains([',', ';', '|'])
                && name
                    .split([',', ';', '|'])
                    .all(|item| self.spellings.contains_key(item.trim()))
        };
        if let Some(name) = self.names.iter().find(is_a_list) {
            context.warn(format!(
                "{} is read as one vertex, though it looks like a list of others",
                quoted(name)
            ));
        }

        let words: Vec<_> = self
            .names
            .iter()
            .filter(|name| !is_number(name) || is_missing(name))
            .take(2)
            .collect();
        if let [only] = words[..]
            && self.names.len() >= TELLING_NAMES
        {
            context.warn(format!(
                "{} is read as a vertex, though all the others are numbers",
                quoted(only)
            ));
        }
    }

    /// A builder, and each name's vertex in it. Names that are all numbers are put in order, and
    /// 1 to n are no names at all.
    pub(super) fn into_builder(
        mut self,
        context: &mut Context,
    ) -> Result<(InstanceBuilder, Vec<usize>)> {
        self.warn_of_merged("vertex", context);
        self.warn_of_odd_names(context);
        if self.has_zero_fractions {
            for (name, number) in self.names.iter_mut().zip(0..) {
                let whole = without_zero_fraction(name);
                if self
                    .spellings
                    .get(whole)
                    .is_none_or(|&(own, _)| own == number)
                {
                    *name = whole.to_owned().into();
                }
            }
        }

        let mut order: Vec<_> = (0..self.names.len()).collect();
        let values: Option<Vec<u64>> = self.names.iter().map(|name| name.parse().ok()).collect();
        if let Some(values) = values {
            order.sort_by_key(|&at| values[at]);
        }
        let mut vertices = vec![0; order.len()];
        for (v, &at) in order.iter().enumerate() {
            vertices[at] = v;
        }
        let names = order
            .into_iter()
            .map(|at| self.names[at].to_string())
            .collect();
        Ok((builder_for(names)?, vertices))
    }
}

/// Whether the name is its own loose form, or that in capitals.
fn is_plain(name: &str) -> bool {
    let is_in = |is_other_case: fn(&u8) -> bool| {
        name.bytes()
            .all(|byte| byte.is_ascii_graphic() && !is_other_case(&byte))
    };
    let is_padded = name.starts_with('0') || name.contains(['.', ',']);
    !is_padded && (is_in(u8::is_ascii_uppercase) || is_in(u8::is_ascii_lowercase))
}

/// The names 1 to n make a numbered instance.
pub(super) fn builder_for(
    names: Vec<String>,
) -> std::result::Result<InstanceBuilder, InstanceError> {
    if names
        .iter()
        .zip(1usize..)
        .all(|(name, number)| *name == number.to_string())
    {
        InstanceBuilder::shown_from_one(names.len())
    } else {
        InstanceBuilder::with_names(names)
    }
}

/// A builder for `count` vertices that a file numbers from 0 or from 1. They keep those numbers.
pub(super) fn numbered_from(first: usize, count: usize) -> Result<InstanceBuilder> {
    let numbered = InstanceBuilder::shown_from_one(count)?;
    if first == 1 {
        return Ok(numbered);
    }
    Ok(InstanceBuilder::with_names(
        (0..count).map(|v| v.to_string()).collect(),
    )?)
}
