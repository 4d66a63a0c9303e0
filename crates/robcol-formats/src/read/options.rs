//! What a caller can say about a file.

use std::fmt;
use std::str::FromStr;

use crate::StatedRules;
use crate::error::{FormatError, invalid, quoted};
use crate::table::Row;
use crate::{DecimalMark, Filter, Spelling};

/// A format in which instances can be read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// robcol's own JSON.
    Json,
    /// A DIMACS graph.
    Dimacs,
    /// Yáñez and Ramírez's matrix H.
    Matrix,
    /// A table of pairs with penalties or probabilities.
    Pairs,
    /// Students and their exams.
    Enrolments,
    /// A table of dissimilarities.
    Distances,
    /// GraphML.
    GraphMl,
    /// networkx's node-link JSON.
    NodeLink,
    /// One `u v weight` a line, or a matrix, where the weights are penalties.
    Weights,
    /// One edge a line.
    Edges,
    /// A matrix of 0 and 1 or of counts of clashes, whole or a triangle.
    Adjacency,
    /// A square matrix in the Matrix Market format.
    MatrixMarket,
    /// Each region's neighbors, as GeoDa, PySAL and spdep write them.
    Gal,
}

impl Format {
    /// Every format.
    pub const ALL: &[Self] = &[
        Self::Json,
        Self::Dimacs,
        Self::Matrix,
        Self::Pairs,
        Self::Enrolments,
        Self::Distances,
        Self::GraphMl,
        Self::NodeLink,
        Self::Weights,
        Self::Edges,
        Self::Adjacency,
        Self::MatrixMarket,
        Self::Gal,
    ];

    /// Its name in options.
    pub fn name(self) -> &'static str {
        match self {
            Self::Json => "json",
            Self::Dimacs => "dimacs",
            Self::Matrix => "matrix",
            Self::Pairs => "pairs",
            Self::Enrolments => "enrolments",
            Self::Distances => "distances",
            Self::GraphMl => "graphml",
            Self::NodeLink => "node-link",
            Self::Weights => "weights",
            Self::Edges => "edges",
            Self::Adjacency => "adjacency",
            Self::MatrixMarket => "matrix-market",
            Self::Gal => "gal",
        }
    }
}

/// A rule that gives every pair its penalty.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PenaltyRule {
    /// 1.
    Unit,
    /// The product of the two head counts, or else of the two vertex numbers.
    Product,
    /// 0.
    Zero,
    /// For enrolments: −ln(1 − p), where p is the pair's share of all products of head counts.
    Probability,
    /// No pair is forbidden: an edge costs 1, or for enrolments the students that it shares.
    Clashes,
}

impl PenaltyRule {
    /// Every rule.
    pub const ALL: &[Self] = &[
        Self::Unit,
        Self::Product,
        Self::Zero,
        Self::Probability,
        Self::Clashes,
    ];

    /// Its name in options.
    pub fn name(self) -> &'static str {
        match self {
            Self::Unit => "unit",
            Self::Product => "product",
            Self::Zero => "zero",
            Self::Clashes => "clashes",
            Self::Probability => "probability",
        }
    }
}

/// What a file may leave open. `None` lets the file decide.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The format.
    pub format: Option<Format>,
    /// k, in place of the file's.
    pub colors: Option<usize>,
    /// k, where neither `colors`, the file nor the rules give it.
    pub default_colors: Option<usize>,
    /// The penalties, in place of the file's.
    pub penalty: Option<PenaltyRule>,
    /// A workbook's sheet, by name or by number from 1.
    pub sheet: Option<String>,
    /// A table's decimal mark.
    pub decimal: Option<DecimalMark>,
    /// Which columns of a table, or which attributes of a graph, have which roles.
    pub columns: Vec<Column>,
    /// Which rows of a table are read.
    pub filters: Vec<Filter>,
    /// A filter whose column the file lacks is no error, since it may be meant for a coloring.
    /// [`crate::Reading::filters`] has those that were applied.
    pub filters_may_miss: bool,
    /// Penalties may be negative, since the caller will add a class size. They also may if `rules` has one.
    pub negative_penalties: bool,
    /// Where a table's headings are.
    pub header: Option<Header>,
    /// What separates the exams or the students within one cell.
    pub list: Option<ListSeparator>,
    /// What a pair costs, or how far apart it is, when it is given twice with different values.
    pub combine: Option<Combine>,
    /// Names that are spelled differently are never taken for one.
    pub exact_names: bool,
    /// Rules to add to the file's own.
    pub rules: Option<StatedRules>,
    /// How errors and warnings name these options.
    pub spelling: Spelling,
}

/// What a column holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    /// Students.
    Student,
    /// Exams.
    Exam,
    /// One end of a pair.
    A,
    /// The other end.
    B,
    /// A pair's penalty.
    Penalty,
    /// The chance that a pair becomes an edge.
    Probability,
    /// A pair's weight, taken as its penalty.
    Weight,
    /// A pair's distance.
    Distance,
    /// Whether a pair is an edge: yes or no.
    Conflict,
    /// The number of students that two exams share. With 0 they are no edge.
    Shared,
    /// The names of a matrix's rows, or of a graph's nodes.
    Name,
    /// The vertices of a coloring.
    Vertex,
    /// The colors of a coloring.
    Color,
}

impl Role {
    /// Every role.
    pub const ALL: &[Self] = &[
        Self::Student,
        Self::Exam,
        Self::A,
        Self::B,
        Self::Penalty,
        Self::Probability,
        Self::Weight,
        Self::Distance,
        Self::Conflict,
        Self::Shared,
        Self::Name,
        Self::Vertex,
        Self::Color,
    ];

    /// Whether it is a column of pairs, enrolments and the like, not of points or a coloring.
    pub(crate) fn is_for_tables(self) -> bool {
        !matches!(self, Self::Name | Self::Vertex | Self::Color)
    }

    /// Its name in options.
    pub fn name(self) -> &'static str {
        match self {
            Self::Student => "student",
            Self::Exam => "exam",
            Self::A => "a",
            Self::B => "b",
            Self::Penalty => "penalty",
            Self::Probability => "probability",
            Self::Weight => "weight",
            Self::Distance => "distance",
            Self::Conflict => "conflict",
            Self::Shared => "shared",
            Self::Name => "name",
            Self::Vertex => "vertex",
            Self::Color => "color",
        }
    }
}

/// A column's role, as in `student=Roll No`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Column {
    /// What it holds.
    pub role: Role,
    /// Its heading, its number from 1, a range such as `2..5` or `2..`, or `none`; or several
    /// headings or numbers with `+` between them, whose cells together are one name.
    pub heading: String,
}

impl Column {
    /// The column with this heading or number has this role.
    pub fn new(role: Role, heading: impl Into<String>) -> Self {
        Self {
            role,
            heading: heading.into(),
        }
    }
}

impl FromStr for Column {
    type Err = FormatError;

    fn from_str(text: &str) -> Result<Self, FormatError> {
        let (name, heading) = text
            .split_once('=')
            .filter(|(_, heading)| !heading.trim().is_empty())
            .ok_or_else(|| {
                invalid("expected ROLE=HEADING, such as student=1 or 'exam=Course Code'")
            })?;
        let role = Role::ALL
            .iter()
            .find(|role| role.name().eq_ignore_ascii_case(name.trim()));
        let role = role.ok_or_else(|| {
            let names: Vec<_> = Role::ALL.iter().map(|role| role.name()).collect();
            invalid(format!(
                "there is no role {}; the roles are {}",
                quoted(name),
                names.join(", ")
            ))
        })?;
        Ok(Self::new(*role, heading.trim()))
    }
}

/// Where a table's headings are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Header {
    /// There are none: every row is data.
    Absent,
    /// On this line, from 1. The lines above it are titles.
    Line(usize),
}

/// The position of the row that starts on the line of a [`Header`].
pub(super) fn row_on(rows: &[Row], line: usize, spelling: Spelling) -> Result<usize, FormatError> {
    let position = rows.iter().position(|row| row.line() == line);
    position.ok_or_else(|| {
        invalid(format!(
            "{} names a line on which no row starts",
            spelling.with("header", line)
        ))
    })
}

impl FromStr for Header {
    type Err = FormatError;

    fn from_str(text: &str) -> Result<Self, FormatError> {
        match text.parse() {
            Ok(line @ 1..) => Ok(Self::Line(line)),
            _ if text == "none" => Ok(Self::Absent),
            _ => Err(invalid("expected a line's number from 1, or none")),
        }
    }
}

impl fmt::Display for Header {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Absent => f.write_str("none"),
            Self::Line(line) => line.fmt(f),
        }
    }
}

/// What separates the items of a list within one cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ListSeparator {
    /// A line break.
    Newline,
    /// `;`
    Semicolon,
    /// `|`
    Bar,
    /// `,`
    Comma,
    /// `/`
    Slash,
    /// `+`
    Plus,
    /// Any spaces.
    Space,
    /// A cell is one name, whatever is in it.
    Nothing,
}

impl ListSeparator {
    /// Every separator.
    pub const ALL: &[Self] = &[
        Self::Newline,
        Self::Semicolon,
        Self::Bar,
        Self::Comma,
        Self::Slash,
        Self::Plus,
        Self::Space,
        Self::Nothing,
    ];

    /// Its name in options.
    pub fn name(self) -> &'static str {
        match self {
            Self::Newline => "newline",
            Self::Semicolon => "semicolon",
            Self::Bar => "bar",
            Self::Comma => "comma",
            Self::Slash => "slash",
            Self::Plus => "plus",
            Self::Space => "space",
            Self::Nothing => "none",
        }
    }
}

/// How several values for one pair become one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Combine {
    /// The greatest.
    Max,
    /// The least.
    Min,
    /// Their mean.
    Mean,
    /// Their sum. For probabilities, the chance of at least one of independent events.
    Sum,
}

impl Combine {
    /// Every way.
    pub const ALL: &[Self] = &[Self::Max, Self::Min, Self::Mean, Self::Sum];

    /// Its name in options.
    pub fn name(self) -> &'static str {
        match self {
            Self::Max => "max",
            Self::Min => "min",
            Self::Mean => "mean",
            Self::Sum => "sum",
        }
    }
}

impl ReadOptions {
    pub(crate) fn takes_negative_penalties(&self) -> bool {
        self.negative_penalties || self.rules.as_ref().is_some_and(StatedRules::has_class_size)
    }

    /// What the caller says has this role.
    pub(crate) fn stated(&self, role: Role) -> impl Iterator<Item = &str> {
        self.columns
            .iter()
            .filter(move |column| column.role == role)
            .map(|column| &*column.heading)
    }
}
