//! Numbers as spreadsheets and people write them: decimal commas, thousands, percentages.

use robcol_core::{Decimal, DecimalError};

use crate::error::{ErrorKind, Result, SHOWN_CHARACTERS, invalid, quoted};
use crate::table::{Cell, Kind};
use crate::{ReadOptions, Spelling};

/// Penalties computed from probabilities are rounded to this many decimals.
const LOG_DECIMALS: i32 = 12;

/// The character between a number's whole part and its fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DecimalMark {
    /// `1,234.5`
    Point,
    /// `1.234,5`
    Comma,
}

/// How one table writes its numbers.
#[derive(Clone, Copy)]
pub(crate) struct Numbers {
    /// `None` if nothing in the table says.
    mark: Option<DecimalMark>,
    stated: bool,
    /// Whether a penalty may be negative.
    is_signed: bool,
    spelling: Spelling,
}

/// Whether the text is digits in groups of three, such as `1,234,567`.
fn is_grouped(text: &str, separator: char) -> bool {
    let digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    text.split_once(separator).is_some_and(|(first, rest)| {
        (1..=3).contains(&first.len())
            && digits(first)
            && !first.starts_with('0')
            && rest
                .split(separator)
                .all(|group| group.len() == 3 && digits(group))
    })
}

/// The cell without its percent sign and the spaces between thousands, and whether it had the sign.
fn bare(cell: &str) -> (String, bool) {
    let number = cell.strip_suffix('%').unwrap_or(cell).trim_end();
    let mut text = number.replace('\u{2212}', "-");
    for separator in [' ', '\u{a0}', '\u{202f}', '\'', '\u{2019}'] {
        if text.contains(separator)
            && text
                .split(['.', ','])
                .next()
                .is_some_and(|whole| is_grouped(whole, separator))
        {
            text = text.replace(separator, "");
        }
    }
    (text, cell.ends_with('%'))
}

/// The decimal mark that this cell can only be using.
fn evidence(cell: &str) -> Option<DecimalMark> {
    let (text, _) = bare(cell);
    let last = text
        .chars()
        .rfind(|character| ['.', ','].contains(character))?;
    let (as_decimal, as_thousands) = match last {
        '.' => (DecimalMark::Point, DecimalMark::Comma),
        _ => (DecimalMark::Comma, DecimalMark::Point),
    };
    if !is_grouped(&text, last) {
        return Some(as_decimal);
    }
    // One mark before three digits could be either.
    (text.matches(last).count() > 1).then_some(as_thousands)
}

/// Whether the cell is a number under some convention.
pub(crate) fn is_number(cell: &str) -> bool {
    let is_plain = !cell.is_empty() && cell.bytes().all(|byte| byte.is_ascii_digit());
    let may_be =
        || cell.starts_with(|first: char| !first.is_alphabetic() || "iInN".contains(first));
    is_plain
        || may_be()
            && !matches!(
                bare(cell).0.replace([',', '.'], "").parse::<Decimal>(),
                Err(DecimalError::Malformed)
            )
}

/// Whether the cell is empty, or what R, pandas or a database writes for that.
pub(crate) fn is_missing(cell: &str) -> bool {
    ["", "NA", "<NA>", "N/A", "n/a", "NaN", "nan", "NULL", "null"].contains(&cell)
}

impl Numbers {
    /// Plain numbers with a decimal point.
    pub(crate) fn plain(options: &ReadOptions) -> Self {
        Self::of(options, std::iter::empty()).with_point()
    }

    /// The same for a workbook's number, which has a decimal point whatever the table's text has.
    pub(crate) fn with_point(self) -> Self {
        Self {
            mark: Some(DecimalMark::Point),
            stated: true,
            ..self
        }
    }

    pub(crate) fn of<'a>(options: &ReadOptions, cells: impl Iterator<Item = Cell<'a>>) -> Self {
        let texts = cells
            .filter(|cell| cell.kind == Kind::Text)
            .map(|cell| cell.text);
        let mut cells = texts.filter(|cell| cell.contains(['.', ',']) && is_number(cell));
        let mark = options.decimal.or_else(|| cells.find_map(evidence));
        Self {
            mark,
            stated: options.decimal.is_some(),
            is_signed: options.takes_negative_penalties(),
            spelling: options.spelling,
        }
    }

    /// [`Numbers::parse`] for a penalty, which may be negative if there is a class size.
    pub(crate) fn penalty<'a>(
        self,
        cell: impl Into<Cell<'a>>,
        what: impl Fn() -> String,
    ) -> Result<Decimal> {
        let cell = cell.into();
        self.parse(cell, what).or_else(|mut error| {
            let Some(negative) = self.negative(cell) else {
                return Err(error);
            };
            if self.is_signed {
                return Ok(negative);
            }
            error.cause += &unless_equal_sizes(self.spelling);
            Err(error)
        })
    }

    /// The cell's number, if that has a minus sign.
    pub(crate) fn negative(self, cell: Cell) -> Option<Decimal> {
        let text = cell.text.strip_prefix(['-', '\u{2212}'])?;
        if text.starts_with(['-', '+']) {
            return None;
        }
        let size = self.parse(Cell { text, ..cell }, String::new).ok()?;
        Some(size.negated())
    }

    /// `what` names the value in a message.
    pub(crate) fn parse<'a>(
        self,
        cell: impl Into<Cell<'a>>,
        what: impl Fn() -> String,
    ) -> Result<Decimal> {
        let spelling = self.spelling;
        let Cell { text: cell, kind } = cell.into();
        let refuse = |error: DecimalError| {
            invalid(format!("{} is {}, but {error}", what(), shown(cell, error)))
        };

        // A workbook's number has no decimal mark to be unsure of.
        if kind != Kind::Text {
            return cell.parse().map_err(refuse);
        }
        if self.mark != Some(DecimalMark::Comma)
            && let Ok(number) = cell.parse()
        {
            return Ok(number);
        }

        let (text, percent) = bare(cell);
        let (mark, thousands) = if self.mark == Some(DecimalMark::Comma) {
            (',', '.')
        } else {
            ('.', ',')
        };
        let (whole, fraction) = text.split_at(text.find(mark).unwrap_or(text.len()));

        // Among decimal commas, `1.234` is as likely a slip as a thousand.
        let unsure =
            !self.stated && self.mark != Some(DecimalMark::Point) && evidence(cell).is_none();
        if whole.contains(thousands) && is_number(cell) && (unsure || !is_grouped(whole, thousands))
        {
            let cause = format!(
                "{} is {}, whose decimal mark is unclear: write all numbers alike, or give \
                 {decimal_point} or {decimal_comma}",
                what(),
                quoted(cell),
                decimal_point = spelling.with("decimal", "point"),
                decimal_comma = spelling.with("decimal", "comma")
            );
            return Err(invalid(cause).of_kind(ErrorKind::Ambiguous));
        }

        let number: Decimal = (whole.replace(thousands, "") + &fraction.replacen(mark, ".", 1))
            .parse()
            .map_err(refuse)?;
        Ok(if percent { number.shifted(-2) } else { number })
    }
}

/// What follows "penalties cannot be negative" in a message.
#[doc(hidden)]
pub fn unless_equal_sizes(spelling: Spelling) -> String {
    format!(
        " unless the classes have equal sizes: give {}",
        spelling.with("class_size", "equal")
    )
}

fn shown(cell: &str, error: DecimalError) -> String {
    if error == DecimalError::Malformed || cell.len() > SHOWN_CHARACTERS {
        quoted(cell)
    } else {
        cell.into()
    }
}

/// −ln(1 − probability) as every reader rounds it, for a probability from 0 to just below 1.
pub fn penalty_of_probability(probability: f64) -> Decimal {
    Decimal::new(
        (-(-probability).ln_1p() * 10f64.powi(LOG_DECIMALS)).round() as u64,
        -LOG_DECIMALS,
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(cells: &[&str], stated: Option<DecimalMark>) -> Result<String> {
        let options = ReadOptions {
            decimal: stated,
            ..ReadOptions::default()
        };
        Numbers::of(&options, cells.iter().map(|&cell| cell.into()))
            .parse(cells[0], String::new)
            .map(|number| number.to_string())
    }

    #[test]
    fn the_rest_of_a_table_settles_the_decimal_mark() {
        for (cells, expected) in [
            (&["0,25"][..], "0.25"),
            (&["1,234", "0,5"], "1.234"),
            (&["1,234", "0.5"], "1234"),
            (&["1.234"], "1.234"),
            (&["1.234,5"], "1234.5"),
            (&["1 234,5"], "1234.5"),
            (&["1,234,567"], "1234567"),
            (&["12,5 %"], "0.125"),
            (&["5,2E-03"], "0.0052"),
        ] {
            assert_eq!(read(cells, None).as_deref(), Ok(expected), "{cells:?}");
        }
    }

    #[test]
    fn an_unclear_mark_is_refused_until_it_is_stated() {
        for cells in [&["1,234"][..], &["1.234", "0,5"]] {
            assert_eq!(read(cells, None).unwrap_err().kind, ErrorKind::Ambiguous);
        }
        assert_eq!(read(&["1,234"], Some(DecimalMark::Comma)).unwrap(), "1.234");
        assert_eq!(read(&["1,234"], Some(DecimalMark::Point)).unwrap(), "1234");
        assert!(read(&["0,5"], Some(DecimalMark::Point)).is_err());
    }
}
