//! Cells that list several exams or students. A name can have a comma in it too, so a cell is split
//! only on evidence: a plural heading, items that look like codes, or items that recur in other
//! lists.

use foldhash::{HashMap, HashSet};

use crate::error::{ErrorKind, Result, invalid, quoted};
use crate::read::reading::Context;
use crate::read::tables::body::Body;
use crate::read::tables::looks::Look;
use crate::read::{ListSeparator, Role};
use crate::table::{Cell, Kind, restored};
use crate::text::trimmed;

/// The evidence is taken from this many different cells.
const SAMPLE_CELLS: usize = 5_000;
/// A code with a space in it, such as `CS 101`, is no longer than this.
const MAX_SPACED_CODE: usize = 12;
/// These are seldom part of a name, and a list that has one may have the others too.
const PUNCTUATION: [char; 4] = ['\n', ';', '|', ','];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in super::super) enum Splitter {
    Whole,
    At(ListSeparator),
    /// At any of [`PUNCTUATION`].
    Punctuation,
}

impl Splitter {
    pub(super) fn is_list(self) -> bool {
        !matches!(self, Self::Whole | Self::At(ListSeparator::Nothing))
    }

    fn splits_at(self, character: char) -> bool {
        match self {
            Self::Whole | Self::At(ListSeparator::Nothing) => false,
            Self::Punctuation => PUNCTUATION.contains(&character),
            Self::At(ListSeparator::Space) => character.is_whitespace(),
            Self::At(ListSeparator::Newline) => character == '\n',
            Self::At(ListSeparator::Semicolon) => character == ';',
            Self::At(ListSeparator::Bar) => character == '|',
            Self::At(ListSeparator::Comma) => character == ',',
            Self::At(ListSeparator::Slash) => character == '/',
            Self::At(ListSeparator::Plus) => character == '+',
        }
    }

    /// The names in a cell. A list may be written as Python or JSON writes it.
    pub(in super::super) fn split(self, cell: Cell<'_>) -> impl Iterator<Item = &str> {
        let text = restored(cell.text);
        let is_split = self.is_list() && cell.kind == Kind::Text;
        let inner = [('[', ']'), ('{', '}')]
            .into_iter()
            .find_map(|(open, close)| text.strip_prefix(open)?.strip_suffix(close));
        let inner = if is_split { inner } else { None };

        let pieces = inner
            .unwrap_or(text)
            .split(move |character| is_split && self.splits_at(character));
        let cleaned = move |piece| match inner {
            Some(_) => trimmed(piece).trim_matches(['\'', '"']),
            None if is_split => trimmed(piece),
            None => piece,
        };
        pieces.map(cleaned).filter(|piece| !piece.is_empty())
    }
}

/// Whether the text is a code of the same kind as `other`, such as `CS101` or `ALG`.
pub(super) fn is_like(text: &str, other: &str) -> bool {
    let look = Look::of(text);
    let theirs = Look::of(other);
    let is_code = !text.contains(' ') && (look.has_digit || text.len() > 1 && !look.has_lowercase);
    is_code && (look.has_digit, look.has_letter) == (theirs.has_digit, theirs.has_letter)
}

/// What some cells show, if they are split in one way.
struct Evidence<'a> {
    splitter: Splitter,
    separator: ListSeparator,
    /// A cell with several items.
    example: &'a str,
    are_codes: bool,
    /// An item is in two different cells.
    recombines: bool,
    /// All items of some list are also in other cells.
    is_made_of_others: bool,
    /// Some cells have more items than others.
    varies: bool,
    /// No cell has more than two items, as with `Smith, Ann`.
    are_couples: bool,
}

impl<'a> Evidence<'a> {
    fn of(cells: &[&'a str], splitter: Splitter, separator: ListSeparator) -> Option<Self> {
        let items = |&cell: &&'a str| splitter.split(cell.into());
        let example = cells.iter().find(|cell| items(cell).count() > 1)?;
        let mut uses: HashMap<&str, usize> = HashMap::default();
        for item in cells.iter().flat_map(items) {
            *uses.entry(item).or_default() += 1;
        }
        let first = items(example).next()?;
        let is_spaced_code = |item: &str| {
            item.len() <= MAX_SPACED_CODE
                && Look::of(item).has_digit
                && Look::of(item).has_letter
                && !Look::of(item).has_lowercase
        };

        Some(Self {
            splitter,
            separator,
            example,
            are_couples: cells.iter().all(|cell| items(cell).count() <= 2),
            are_codes: uses.keys().all(|item| is_like(item, first))
                || uses.keys().all(|item| is_spaced_code(item)),
            recombines: uses.values().any(|&count| count > 1),
            is_made_of_others: cells
                .iter()
                .any(|cell| items(cell).count() > 1 && items(cell).all(|item| uses[item] > 1)),
            varies: cells
                .iter()
                .any(|cell| items(cell).count() != items(example).count()),
        })
    }

    /// For the likeliest separator that the cells have.
    fn best(body: &Body<'a>, column: usize) -> Option<Self> {
        let mut seen = HashSet::default();
        let texts = body
            .rows
            .iter()
            .map(|row| row.cell(column))
            .filter(|cell| cell.kind == Kind::Text && !cell.text.is_empty());
        let cells: Vec<_> = texts
            .map(|cell| cell.text)
            .filter(|text| seen.insert(*text))
            .take(SAMPLE_CELLS)
            .collect();

        let cells_with = |separator| {
            let has = |cell: &&&str| {
                cell.contains(|character| Splitter::At(separator).splits_at(character))
            };
            cells.iter().filter(has).count()
        };
        // A stray line break in one cell does not outweigh the commas in all the others.
        let commas = cells_with(ListSeparator::Comma);
        let mut likely = ListSeparator::ALL
            .iter()
            .copied()
            .filter(|&separator| 2 * cells_with(separator) >= commas);
        let first =
            likely.find_map(|separator| Self::of(&cells, Splitter::At(separator), separator))?;
        let mixed = Self::of(&cells, Splitter::Punctuation, first.separator)
            .filter(|mixed| mixed.are_codes);
        Some(mixed.unwrap_or(first))
    }

    fn is_punctuation(&self) -> bool {
        !matches!(
            self.separator,
            ListSeparator::Space | ListSeparator::Slash | ListSeparator::Plus
        )
    }
}

pub(in super::super) fn has_lists(body: &Body, column: usize) -> bool {
    Evidence::best(body, column)
        .is_some_and(|evidence| evidence.is_punctuation() && evidence.recombines)
}

/// How to split the cells of the students, and those of the exams.
pub(super) fn splitters(
    body: &Body,
    students: &[usize],
    exams: &[usize],
    context: &mut Context,
) -> Result<(Splitter, Splitter)> {
    let is_plural = |role, columns: &[usize]| {
        body.roles
            .all(role)
            .any(|(own, heading)| heading.is_plural && columns.contains(&own))
    };
    let plural = [
        is_plural(Role::Student, students),
        is_plural(Role::Exam, exams),
    ];

    if let Some(separator) = context.options.list {
        let stated = Splitter::At(separator);
        let has = |columns: &[usize]| {
            columns
                .iter()
                .flat_map(|&column| body.values(column))
                .any(|text| stated.split(text.into()).count() > 1)
        };
        let is_by_exam = has(students) && (!has(exams) || plural == [true, false]);
        return Ok(if is_by_exam {
            (stated, Splitter::Whole)
        } else {
            (Splitter::Whole, stated)
        });
    }

    let mut one = |role: Role, columns: &[usize], owners: &[usize], is_plural| {
        let [column] = columns[..] else {
            return Ok(Splitter::Whole);
        };
        let Some(evidence) = Evidence::best(body, column) else {
            return Ok(Splitter::Whole);
        };
        let is_once_each = owners.first().is_none_or(|&owner| body.is_unique(owner));
        decide(&evidence, role, is_plural, is_once_each, context)
    };
    // Only one side is a list, and a plural heading says which to look at first.
    if plural == [true, false] {
        let by_exam = one(Role::Student, students, exams, true)?;
        if by_exam.is_list() {
            return Ok((by_exam, Splitter::Whole));
        }
    }
    let by_student = one(Role::Exam, exams, students, plural[1])?;
    if by_student.is_list() || plural == [true, false] {
        return Ok((Splitter::Whole, by_student));
    }
    Ok((
        one(Role::Student, students, exams, plural[0])?,
        Splitter::Whole,
    ))
}

/// `is_once_each` says that no two rows have the same owner, as is usual with lists.
fn decide(
    evidence: &Evidence,
    role: Role,
    is_plural: bool,
    is_once_each: bool,
    context: &mut Context,
) -> Result<Splitter> {
    let spelling = context.options.spelling;
    let &Evidence {
        are_codes,
        recombines,
        is_made_of_others,
        varies,
        ..
    } = evidence;
    let is_comma = evidence.separator == ListSeparator::Comma;
    // `Smith, Ann` and `Smith, Bob` are no lists of students, unless all else says so.
    if role == Role::Student
        && is_comma
        && evidence.are_couples
        && !are_codes
        && !(is_plural && is_once_each && is_made_of_others)
    {
        return Ok(Splitter::Whole);
    }

    let is_list = match (evidence.is_punctuation(), is_once_each) {
        (true, true) => is_plural || are_codes || recombines && (role == Role::Exam || varies),
        (true, false) => is_made_of_others && (is_plural && varies || are_codes),
        (false, true) => are_codes && recombines && (is_plural || is_made_of_others),
        (false, false) => false,
    };
    if is_list {
        return Ok(evidence.splitter);
    }

    let example = quoted(evidence.example);
    let name = evidence.separator.name();
    let what = role.name();
    let could_be = if evidence.is_punctuation() {
        is_made_of_others && varies
    } else {
        is_once_each && is_made_of_others && varies
    };
    if is_once_each && (is_plural && recombines && varies || could_be && role == Role::Exam) {
        let cause = format!(
            "the cell {example} could be one {what} or a list: give {list_option} or {list_none}",
            list_option = spelling.with("list", name),
            list_none = spelling.with("list", "none")
        );
        return Err(invalid(cause).of_kind(ErrorKind::Ambiguous));
    }
    if could_be || is_once_each && role == Role::Exam && evidence.is_punctuation() {
        context.warn(format!(
            "the cell {example} is read as one {what}; if it is a list, give {list_option}",
            list_option = spelling.with("list", name)
        ));
    }
    Ok(Splitter::Whole)
}
