//! A model's variables, and what they say about a coloring.

use std::collections::{BTreeMap, HashMap};

use robcol_core::Coloring;

use crate::Model;
use crate::program::Column;

/// What a variable says. Vertices and colors count from 0. Where the model has no colors of its own and
/// rules tell them apart, the vertex n + c stands for the color c.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Meaning {
    /// The vertex has the color.
    Color(usize, usize),
    /// The first vertex represents the class of the second.
    Represents(usize, usize),
    /// The two share a color.
    Together(usize, usize),
    /// The two share a color, and neither represents it.
    Represented(usize, usize),
    /// These vertices are exactly one class.
    Class(Box<[usize]>),
    /// The vertex is in a class of at least the given size.
    InLarge(usize, usize),
    /// The two share a class of at least the given size.
    TogetherInLarge(usize, usize, usize),
    /// One over the size of the vertex's class, if that is at least the given size.
    Share(usize, usize),
    /// The colors of the two are at this level of nearness.
    Near(usize, usize, usize),
}

/// One variable. It lies between 0 and 1.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Variable {
    /// As in exported files.
    pub name: String,
    /// What it says.
    pub meaning: Meaning,
    /// Its coefficient in the objective, in the user's units.
    pub cost: f64,
    /// Whether it is 0 or 1.
    pub is_integer: bool,
}

impl Model<'_> {
    /// Its variables. Rows and solutions refer to them by their positions here.
    pub fn variables(&self) -> impl ExactSizeIterator<Item = Variable> {
        self.program.columns.iter().map(|column| Variable {
            name: column.name(),
            meaning: column.meaning.clone(),
            cost: self.instance.unit().to_f64(column.cost),
            is_integer: column.integer,
        })
    }

    /// Each variable's position, by its name.
    pub fn positions(&self) -> HashMap<String, usize> {
        self.program
            .columns
            .iter()
            .map(Column::name)
            .zip(0..)
            .collect()
    }

    /// The value of every variable under a valid coloring.
    pub fn values_of(&self, coloring: &Coloring) -> Result<Vec<f64>, robcol_core::ColoringError> {
        self.instance.rigidity(coloring)?;
        Ok(self.encode(coloring))
    }

    /// For each pair u < v that can share a color, the variables whose sum says that it does.
    pub fn pair_variables(&self) -> BTreeMap<(usize, usize), Vec<usize>> {
        let mut pairs = BTreeMap::<_, Vec<_>>::new();
        for (at, column) in self.program.columns.iter().enumerate() {
            for pair in column.pairs() {
                pairs.entry(pair).or_default().push(at);
            }
        }
        pairs
    }

    /// For each two vertices, how far they share a color under these values.
    pub fn sharing(&self, values: &[f64]) -> Vec<Vec<f64>> {
        let n = self.instance.vertex_count();
        let mut sharing = vec![vec![0.0; n]; n];
        for (column, &value) in self.program.columns.iter().zip(values) {
            for (u, v) in column.pairs().into_iter().filter(|&(_, v)| v < n) {
                sharing[u][v] += value;
                sharing[v][u] += value;
            }
        }
        for (v, row) in sharing.iter_mut().enumerate() {
            row[v] = 1.0;
        }
        sharing
    }

    /// The value of every variable under a valid coloring.
    pub(crate) fn encode(&self, coloring: &Coloring) -> Vec<f64> {
        let lowered = self.anchored.as_ref().map(|plain| plain.lowered(coloring));
        let coloring = lowered.as_ref().unwrap_or(coloring);
        let colors = coloring.colors();
        let classes = coloring.classes();

        // Each class's first vertex along the order, and its number in the model.
        let mut first = vec![None; classes.len()];
        let mut number = vec![0; classes.len()];
        let mut used = 0;
        for &v in &self.order {
            if first[colors[v]].is_none() {
                first[colors[v]] = Some(v);
                number[colors[v]] = used;
                used += 1;
            }
        }
        if self.instance.rules().tells_colors_apart() {
            number = (0..classes.len()).collect();
        }

        let represents = |r: usize, v: usize| first[colors[v]] == Some(r);
        let size = |v: usize| classes[colors[v]].len();
        let value = |column: &Column| match column.meaning {
            Meaning::Color(v, color) => (number[colors[v]] == color).into(),
            Meaning::Represents(r, v) => represents(r, v).into(),
            Meaning::Together(u, v) => (colors[u] == colors[v]).into(),
            Meaning::Represented(u, v) => {
                (colors[u] == colors[v] && !represents(u, v) && !represents(v, u)).into()
            }
            Meaning::Class(ref class) => (**class == *classes[colors[class[0]]]).into(),
            Meaning::InLarge(v, least) => (size(v) >= least).into(),
            Meaning::TogetherInLarge(u, v, least) => {
                (colors[u] == colors[v] && size(v) >= least).into()
            }
            Meaning::Share(v, least) => f64::from(size(v) >= least) / size(v) as f64,
            // No row keeps it from 1.
            Meaning::Near(..) => 1.0,
        };
        self.program.columns.iter().map(value).collect()
    }

    /// The coloring that rounded values stand for, or a vertex that has no color or several.
    pub(crate) fn decode(&self, values: &[f64]) -> Result<Coloring, usize> {
        let mut colors = vec![Vec::new(); self.order.len()];
        let set = self
            .program
            .columns
            .iter()
            .zip(values)
            .filter(|&(column, &value)| column.integer && value > 0.5);
        for (column, _) in set {
            match column.meaning {
                Meaning::Color(v, color) | Meaning::Represents(color, v) => colors[v].push(color),
                Meaning::Class(ref class) => {
                    for &v in class {
                        colors[v].push(class[0]);
                    }
                }
                _ => {}
            }
        }

        if let Some(v) = colors.iter().position(|own| own.len() != 1) {
            return Err(v);
        }
        let colors = colors.into_iter().flatten();
        Ok(match &self.anchored {
            Some(plain) => plain.lifted(&Coloring::new(colors)),
            None if self.instance.rules().tells_colors_apart() => Coloring::numbered(colors),
            None => Coloring::new(colors),
        })
    }
}
