//! The columns of the user's table, and what each is used for.

use robcol_office::Cell;

/// One column. Its lists have an entry for each person.
pub(crate) struct Column {
    /// As the table has it, which may be empty.
    pub(crate) heading: String,
    /// What messages call it.
    pub(crate) title: String,
    pub(crate) cells: Vec<Cell<'static>>,
    pub(crate) role: Role,
}

pub(crate) enum Role {
    /// It names the people, alone or with another.
    Name,
    /// It tells them apart, as a number or an address does.
    Identifier,
    Trait(Trait),
    /// It has those whom each wishes to be with.
    Wishes,
    /// It has those from whom each is kept apart.
    Apart,
    /// With the reason.
    Unused(&'static str),
}

/// A column that counts towards the distances.
pub(crate) struct Trait {
    pub(crate) values: Values,
    pub(crate) weight: f64,
    pub(crate) empty_cells: usize,
}

pub(crate) enum Values {
    /// An empty cell counts as the mean. A date is its number of days.
    Numbers {
        all: Vec<Option<f64>>,
        are_dates: bool,
    },
    /// Each person's position in `names`. Empty cells are a category of their own.
    Categories { names: Vec<String>, all: Vec<usize> },
}

impl Column {
    pub(crate) fn as_trait(&self) -> Option<&Trait> {
        match &self.role {
            Role::Trait(own) => Some(own),
            _ => None,
        }
    }
}

/// `None` if there are no numbers.
pub(crate) fn mean(numbers: impl Iterator<Item = f64> + Clone) -> Option<f64> {
    let count = numbers.clone().count();
    (count > 0).then(|| numbers.map(|number| number / count as f64).sum())
}

/// Each number less the mean, in standard deviations of those that there are. An empty cell is 0.
pub(crate) fn standardized(numbers: &[Option<f64>]) -> Vec<f64> {
    let filled = numbers.iter().flatten().copied();
    let center = mean(filled.clone()).unwrap_or(0.0);

    // The squares of huge or tiny numbers would be out of range.
    let widest = filled
        .clone()
        .map(|number| (number - center).abs())
        .fold(f64::MIN_POSITIVE, f64::max);
    let scaled = |number: f64| (number - center) / widest;
    let variance = mean(filled.map(|number| scaled(number).powi(2))).unwrap_or(0.0);
    let deviation = variance.sqrt().max(f64::MIN_POSITIVE);

    let score = |number: &Option<f64>| number.map_or(0.0, |number| scaled(number) / deviation);
    numbers.iter().map(score).collect()
}
