//! What an office asks of a timetable, and where it wrote that down.

use std::fmt;

use crate::penalties::Rigidity;

#[derive(Clone, Debug)]
pub(crate) struct Rule {
    pub(crate) demand: Demand,
    /// Rows that add up to one rule are all here. An option has none.
    pub(crate) places: Vec<Place>,
}

/// Lists of exams and of slots are in order, without repeats.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Demand {
    /// The exam is in this slot, or in any of one day's.
    Fixed(usize, Vec<usize>),
    Allowed(usize, Vec<usize>),
    /// The exam is in none of these slots.
    Barred(usize, Vec<usize>),
    /// The exam is longer than these slots.
    TooLong(usize, Vec<usize>),
    Together(Vec<usize>),
    Apart(Vec<usize>),
    /// A speaker's talks, which are apart.
    Speaker(String, Vec<usize>),
    /// Each of these slots has so many seats.
    Seats(Vec<usize>, u64),
    /// The most exams in any slot.
    PerSlot(usize),
    /// A wish: the exam is in one of these slots.
    Preferred(usize, Vec<usize>),
    /// What the exam adds to the rigidity in any of these slots.
    Cost(usize, Vec<usize>, Rigidity),
}

/// A table, or a row of one.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Place {
    pub(crate) file: String,
    pub(crate) sheet: Option<String>,
    pub(crate) row: Option<usize>,
}

impl Demand {
    /// The word for it in results.
    pub(crate) fn name(&self) -> &'static str {
        match self {
            Self::Fixed(..) => "fixed",
            Self::Allowed(..) => "allowed",
            Self::Barred(..) => "not",
            Self::TooLong(..) => "length",
            Self::Together(_) => "together",
            Self::Apart(_) | Self::Speaker(..) => "apart",
            Self::Seats(..) => "seats",
            Self::PerSlot(_) => "per-slot",
            Self::Preferred(..) => "preferred",
            Self::Cost(..) => "cost",
        }
    }

    /// Whether a timetable must keep to it.
    pub(crate) fn is_binding(&self) -> bool {
        !matches!(self, Self::Preferred(..) | Self::Cost(..))
    }

    pub(crate) fn exams(&self) -> &[usize] {
        match self {
            Self::Fixed(exam, _)
            | Self::Allowed(exam, _)
            | Self::Barred(exam, _)
            | Self::TooLong(exam, _)
            | Self::Preferred(exam, _)
            | Self::Cost(exam, ..) => std::slice::from_ref(exam),
            Self::Together(exams) | Self::Apart(exams) | Self::Speaker(_, exams) => exams,
            Self::Seats(..) | Self::PerSlot(_) => &[],
        }
    }

    pub(crate) fn slots(&self) -> &[usize] {
        match self {
            Self::Fixed(_, slots)
            | Self::Allowed(_, slots)
            | Self::Barred(_, slots)
            | Self::TooLong(_, slots)
            | Self::Preferred(_, slots)
            | Self::Cost(_, slots, _)
            | Self::Seats(slots, _) => slots,
            Self::Together(_) | Self::Apart(_) | Self::Speaker(..) | Self::PerSlot(_) => &[],
        }
    }
}

impl Place {
    pub(crate) fn at(&self, row: usize) -> Self {
        Self {
            row: Some(row),
            ..self.clone()
        }
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.file)?;
        if let Some(sheet) = &self.sheet {
            write!(f, ", sheet {sheet}")?;
        }
        match (self.row, &self.sheet) {
            (Some(row), Some(_)) => write!(f, ", row {row}"),
            (Some(line), None) => write!(f, ", line {line}"),
            (None, _) => Ok(()),
        }
    }
}
