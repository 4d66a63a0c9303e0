//! The cases that an entry of a family's `instances` stands for.
//!
//! A case's key goes into the ids of stored records, so its spelling must never change.

use std::path::{Path, PathBuf};

use serde::Deserialize;

use crate::suite::{Family, or_zero};

/// A file, or the settings of the generator, with the values of k to try.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Instances {
    file: Option<String>,
    /// The family of `robcol generate`, if it is not `gnp`.
    generator: Option<String>,
    vertices: Option<usize>,
    density: Option<f64>,
    penalized: Option<f64>,
    #[serde(default)]
    seeds: Vec<u64>,
    #[serde(default)]
    colors: Vec<usize>,
    /// For a file: `--rules`, from the suite's folder, and `--capacity`.
    rules: Option<String>,
    capacity: Option<u64>,
}

#[derive(Clone)]
pub enum Origin {
    File(PathBuf),
    /// The arguments of `robcol generate`.
    Generated(Vec<String>),
}

#[derive(Clone)]
pub struct Case {
    pub name: String,
    pub origin: Origin,
    /// The flags with which the file is read.
    pub flags: Vec<String>,
    pub renumber: Option<u64>,
    /// All that defines the case, as the suite spells it.
    pub key: String,
    /// The generator's `penalized`, which is in the name only where that tells two cases apart.
    pub penalized: Option<f64>,
}

/// Replaces a leading `$NAME` by that environment variable. One that is not set stays as it is.
pub fn expanded(text: &str) -> String {
    let (first, rest) = text.split_at(text.find('/').unwrap_or(text.len()));
    let value = first
        .strip_prefix('$')
        .and_then(|name| std::env::var(name).ok());
    value.map_or_else(|| text.into(), |value| value + rest)
}

/// The flag and its value, or no words if there is no value.
pub fn flag(name: &str, value: Option<impl ToString>) -> Vec<String> {
    value
        .map(|value| vec![name.into(), value.to_string()])
        .unwrap_or_default()
}

impl Instances {
    /// `folder` is that of the suite.
    pub fn cases(&self, family: &Family, folder: &Path) -> Result<Vec<Case>, String> {
        let suits_file = self.seeds.is_empty()
            && self.generator.is_none()
            && self.density.is_none()
            && self.vertices.is_none();
        let suits_generator = self.rules.is_none() && self.capacity.is_none();
        let mut colors: Vec<_> = self.colors.iter().copied().map(Some).collect();
        if colors.is_empty() {
            colors.push(None);
        }

        let mut cases = Vec::new();
        for k in colors {
            match (&self.file, self.vertices, k) {
                (Some(file), ..) if suits_file => cases.push(self.of_file(file, k, family, folder)),
                (None, Some(n), Some(k)) if suits_generator => {
                    let seeds = or_zero(&self.seeds).iter();
                    cases.extend(seeds.map(|&seed| self.generated(n, k, seed, family)));
                }
                _ => {
                    return Err(
                        "an instance needs either a file, or vertices and colors for the \
                         generator, which takes no rules"
                            .into(),
                    );
                }
            }
        }
        Ok(cases)
    }

    fn of_file(&self, file: &str, k: Option<usize>, family: &Family, folder: &Path) -> Case {
        let stem = Path::new(file.trim_end_matches(".gz"))
            .file_stem()
            .unwrap_or_default();
        let stem = stem.to_string_lossy();
        let flags = [
            flag("-k", k),
            flag("--penalty", family.penalty.as_ref()),
            flag("--from", family.from.as_ref()),
            flag("--capacity", self.capacity),
        ]
        .concat();

        // The key has the rules' path as it is spelled, and so is the same on every machine.
        let spelled = [flags.clone(), flag("--rules", self.rules.as_ref())].concat();
        let rules = self
            .rules
            .as_ref()
            .map(|rules| folder.join(expanded(rules)));
        Case {
            name: k.map_or_else(|| stem.to_string(), |k| format!("{stem}-k{k}")),
            origin: Origin::File(folder.join(expanded(&family.folder)).join(expanded(file))),
            flags: [flags, flag("--rules", rules.as_deref().map(Path::display))].concat(),
            renumber: family.renumber,
            key: format!("{} {file} {spelled:?}", family.folder),
            penalized: self.penalized,
        }
    }

    fn generated(&self, n: usize, k: usize, seed: u64, family: &Family) -> Case {
        let settings = [
            flag("-n", Some(n)),
            flag("-k", Some(k)),
            flag("--penalty", family.penalty.as_ref()),
            flag("--density", self.density),
            flag("--penalized", self.penalized),
            flag("--seed", Some(seed)),
        ]
        .concat();

        let density = self
            .density
            .map(|density| format!("-p{density}"))
            .unwrap_or_default();
        let generator = self.generator.as_deref().unwrap_or("gnp");
        let key = if generator == "gnp" {
            format!("{settings:?}")
        } else {
            format!("{generator} {settings:?}")
        };
        Case {
            name: format!("{generator}-{n}{density}-k{k}-s{seed}"),
            key,
            origin: Origin::Generated([vec![generator.into()], settings].concat()),
            flags: Vec::new(),
            renumber: family.renumber,
            penalized: self.penalized,
        }
    }
}
