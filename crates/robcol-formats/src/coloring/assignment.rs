//! Colors for an instance's vertices, by the names that a file has for them.

use foldhash::HashMap;
use robcol_core::{Coloring, Instance};

use crate::error::{ErrorKind, FormatError, Result, invalid, quoted};
use crate::naming::{Naming, Palette};
use crate::text::loosened;

/// What is wrong with a table of enrolments, if it is read as a coloring.
pub(super) const TWO_COLORS: &str = "has two colors";

pub(super) struct Assignment<'a> {
    instance: &'a Instance,
    /// The first is in use.
    namings: Vec<Naming>,
    colors: Vec<Option<Color>>,
    /// There is one if the rules tell colors apart.
    palette: Option<Palette>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Color {
    Word(String),
    Position(usize),
}

fn wrong(name: &str, cause: &str) -> FormatError {
    invalid(format!("vertex {} {cause}", quoted(name))).of_kind(ErrorKind::OtherVertices)
}

impl<'a> Assignment<'a> {
    pub(super) fn new(instance: &'a Instance, ids: &[String]) -> Self {
        let n = instance.vertex_count();
        let mut namings = vec![Naming::new((0..n).map(|v| instance.label(v).into()))];
        if ids.len() == n {
            namings.push(Naming::new(ids.iter().cloned()));
        }
        let rules = instance.rules();
        let palette = rules
            .tells_colors_apart()
            .then(|| Palette::new(&rules.color_names, instance.colors()));
        Self {
            instance,
            namings,
            colors: vec![None; n],
            palette,
        }
    }

    /// Whether the rules tell colors apart.
    pub(super) fn has_palette(&self) -> bool {
        self.palette.is_some()
    }

    pub(super) fn instance(&self) -> &'a Instance {
        self.instance
    }

    /// Forgets all colors, so that another reading can be tried.
    pub(super) fn clear(&mut self) {
        self.colors.fill(None);
    }

    pub(super) fn vertex_count(&self) -> usize {
        self.colors.len()
    }

    /// How many different vertices the names stand for, in the naming that suits them best.
    pub(super) fn coverage<'b>(&self, names: impl Iterator<Item = &'b str> + Clone) -> usize {
        self.namings
            .iter()
            .map(|naming| self.covered(naming, names.clone()))
            .max()
            .unwrap_or(0)
    }

    fn covered<'b>(&self, naming: &Naming, names: impl Iterator<Item = &'b str>) -> usize {
        let mut is_named = vec![false; self.vertex_count()];
        for v in names.filter_map(|name| naming.position(name)) {
            is_named[v] = true;
        }
        is_named.into_iter().filter(|&is_named| is_named).count()
    }

    /// Takes the naming that suits these names best.
    pub(super) fn expect<'b>(&mut self, names: impl Iterator<Item = &'b str> + Clone) {
        if let [own, ids] = &self.namings[..]
            && self.covered(ids, names.clone()) > self.covered(own, names)
        {
            self.namings.swap(0, 1);
        }
    }

    pub(super) fn knows(&self, name: &str) -> bool {
        self.namings[0].position(name).is_some()
    }

    /// What to give [`Assignment::set`] for the color with this number from 1, whatever the colors
    /// are called.
    pub(super) fn color_numbered(&self, number: &str) -> Result<String> {
        match (&self.palette, loosened(number).parse()) {
            (Some(palette), Ok(number)) => {
                let color = palette
                    .at(number)
                    .map_err(|error| error.of_kind(ErrorKind::OtherVertices))?;
                Ok(self.instance.rules().color_label(color).into())
            }
            _ => Ok(number.into()),
        }
    }

    /// Colors that differ only in case, or in how a number is written, are one.
    pub(super) fn set(&mut self, name: &str, color: &str) -> Result<()> {
        let hint = if name == "0" && self.instance.names().is_none() {
            ", whose vertices are numbered from 1"
        } else {
            ""
        };
        let v = self.namings[0]
            .position(name)
            .ok_or_else(|| wrong(name, &format!("is not in the instance{hint}")))?;
        self.set_vertex(v, color)
    }

    pub(super) fn set_vertex(&mut self, v: usize, color: &str) -> Result<()> {
        let name = self.instance.label(v);
        if color.is_empty() {
            return Err(wrong(&name, "has no color"));
        }

        // Long whole numbers can be one float, and `1e1` can be a room.
        let is_fraction = color.contains(['.', ',']);
        let color = if let Some(palette) = &self.palette {
            Color::Position(
                palette
                    .color(color)
                    .map_err(|error| error.of_kind(ErrorKind::OtherVertices))?,
            )
        } else if is_fraction && let Ok(number) = color.replace(',', ".").parse::<f64>() {
            Color::Word(number.to_string())
        } else {
            Color::Word(loosened(color).into_owned())
        };

        if *self.colors[v].get_or_insert_with(|| color.clone()) == color {
            Ok(())
        } else {
            Err(wrong(&name, TWO_COLORS))
        }
    }

    pub(super) fn finish(&self) -> Result<Coloring> {
        if let Some(v) = self.colors.iter().position(Option::is_none) {
            let count = self.colors.iter().filter(|color| color.is_none()).count();
            return Err(wrong(
                &self.instance.label(v),
                &format!("has no color (vertices like this: {count})"),
            ));
        }

        let mut first_use = HashMap::default();
        let colors = self.colors.iter().flatten().map(|color| match color {
            Color::Position(position) => *position,
            Color::Word(word) => {
                let next = first_use.len();
                *first_use.entry(word).or_insert(next)
            }
        });
        Ok(Coloring::numbered(colors))
    }
}
