//! A table from text whose cells are separated by commas, semicolons, tabs, bars or spaces.

use std::collections::BTreeSet;

use crate::error::{Result, invalid};
use crate::numbers::is_number;
use crate::table::{MAX_CELLS, MAX_TITLE_ROWS, Separator, Table, too_many_cells};

/// The separator is chosen from this many lines, within this many bytes.
const SAMPLE_LINES: usize = 40;
const SAMPLE_BYTES: usize = 4 << 20;

/// Says whether a text could be one cell of the table, by the names that the table may have.
pub type Knows<'a> = &'a dyn Fn(&str) -> bool;

impl Table {
    pub(crate) fn from_text(text: &str) -> Result<Self> {
        Self::from_text_knowing(text, &|_| false)
    }

    /// What is known can settle which separator parts the cells, and which the items of a list.
    pub(crate) fn from_text_knowing(text: &str, knows: Knows) -> Result<Self> {
        let first = text
            .lines()
            .next()
            .unwrap_or_default()
            .trim_matches(['"', ' ']);
        let declared = first
            .get(..4)
            .filter(|start| start.eq_ignore_ascii_case("sep="))
            .and_then(|_| first.as_bytes().get(4).copied());
        let sample = &text[..text.floor_char_boundary(SAMPLE_BYTES)];
        if let Some(delimiter) = declared.or_else(|| sniff(sample, knows)) {
            return delimited(text, delimiter, declared.is_some());
        }

        let is_aligned = is_aligned(sample);
        let mut table = Self::new(if is_aligned {
            Separator::Alignment
        } else {
            Separator::Spaces
        });
        for (line, number) in text.lines().zip(1..) {
            if is_aligned {
                table.push(number, aligned_cells(line))?;
            } else {
                table.push(number, words(line))?;
            }
        }
        Ok(table)
    }
}

fn delimited(text: &str, delimiter: u8, is_declared: bool) -> Result<Table> {
    let bytes = text.as_bytes();
    if bytes.iter().filter(|&&byte| byte == delimiter).count() > 2 * MAX_CELLS {
        return Err(too_many_cells());
    }

    let mut table = Table::new(Separator::Character(delimiter));
    let mut reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .delimiter(delimiter)
        .from_reader(bytes);
    let mut record = csv::StringRecord::new();
    let mut line = 1;
    // The bytes whose line ends are in `line`.
    let mut counted = 0;

    while reader.read_record(&mut record).map_err(invalid)? {
        // The reader's own position is that of the blank lines before a record.
        let from = record
            .position()
            .map_or(0, |position| position.byte() as usize);
        let start = from
            + bytes[from..]
                .iter()
                .take_while(|byte| b"\r\n".contains(byte))
                .count();
        line += bytes[counted..start]
            .iter()
            .filter(|&&byte| byte == b'\n')
            .count();
        counted = start;

        let raw = &bytes[start..(reader.position().byte() as usize).max(start)];
        if record.as_slice().contains('\n')
            && raw.iter().filter(|&&byte| byte == b'"').count() % 2 == 1
        {
            return Err(invalid("a quote opens here and is never closed").on_line(line));
        }
        if !is_declared || line > 1 {
            table.push(line, record.iter())?;
        }
    }
    Ok(table)
}

/// The words of a line. Quotes keep a name with spaces together, as R writes it.
fn words(line: &str) -> impl Iterator<Item = &str> {
    let mut rest = line;
    std::iter::from_fn(move || {
        rest = rest.trim_start();
        let in_quotes = rest
            .strip_prefix('"')
            .and_then(|inner| inner.split_once('"'));
        let (word, after) = match in_quotes {
            Some((word, after)) if after.chars().next().is_none_or(char::is_whitespace) => {
                (word, after)
            }
            _ if rest.is_empty() => return None,
            _ => rest.split_once(char::is_whitespace).unwrap_or((rest, "")),
        };
        rest = after;
        Some(word)
    })
}

fn aligned_cells(line: &str) -> impl Iterator<Item = &str> {
    line.split("  ").filter(|cell| !cell.trim().is_empty())
}

/// Whether wide gaps cut every line into the same number of cells, where single spaces do not, and
/// the cells with spaces in them are words.
fn is_aligned(sample: &str) -> bool {
    let lines = || {
        sample
            .lines()
            .filter(|line| !line.trim().is_empty())
            .take(SAMPLE_LINES)
    };
    let Some(first) = lines().next() else {
        return false;
    };
    let cells = aligned_cells(first).count();
    let word_count = words(first).count();

    let is_one_cell = |cell: &str| {
        let cell = cell.trim();
        !cell.contains(' ') || cell.starts_with(char::is_alphabetic)
    };
    let has_long_heading = aligned_cells(first).any(|cell| {
        let cell = cell.trim().to_lowercase();
        [" name", " code", " id", " no", " number"]
            .iter()
            .any(|last| cell.ends_with(last))
    });

    cells > 1
        && lines().all(|line| {
            aligned_cells(line).count() == cells && aligned_cells(line).all(is_one_cell)
        })
        && (has_long_heading || lines().any(|line| words(line).count() != word_count))
}

/// The delimiter that splits the most lines. Commas also occur in numbers and names, so they lose
/// ties, unless the winner is seen to stand in lists. `None` means that only spaces separate the cells.
fn sniff(sample: &str, knows: Knows) -> Option<u8> {
    let is_comment = |line: &str| line.starts_with("# ") || line.starts_with("% ");
    let comments = sample
        .split_inclusive('\n')
        .take_while(|line| is_comment(line));
    let sample = &sample[comments.map(str::len).sum()..];

    let lines = sample
        .lines()
        .filter(|line| !line.trim().is_empty())
        .take(SAMPLE_LINES)
        .count();
    let counts =
        [b',', b'|', b';', b'\t'].map(|delimiter| (split_records(sample, delimiter), delimiter));
    let (count, mut delimiter) = counts.into_iter().max_by_key(|found| found.0)?;

    let [(comma_count, _), ..] = counts;
    let may_be_of_lists = count == comma_count && matches!(delimiter, b';' | b'|');
    if may_be_of_lists && has_lists(sample, delimiter as char, knows) {
        delimiter = b',';
    }

    // A comma in a title does not make a file comma-separated, but one in a header does.
    let is_in_header = sample
        .lines()
        .take(MAX_TITLE_ROWS)
        .any(|line| line.contains(delimiter as char) && !line.trim().contains(' '));
    let is_mixed = delimiter == b'\t' && count < lines && has_even_numbers(sample);
    (count > 0 && (2 * count >= lines || is_in_header) && !is_mixed).then_some(delimiter)
}

/// Whether the separator stands in lists, as in `Ada,Optics;Knots`. The commas may instead be within
/// names or numbers, as in `Lee, Ann;Optics` and `0,5;2`.
fn has_lists(sample: &str, separator: char, knows: Knows) -> bool {
    // The first item of each line's list, and the others.
    let mut lists = Vec::new();
    let mut has_later_commas = false;
    for line in sample.lines().take(SAMPLE_LINES) {
        let Some((before, after)) = line.split_once(separator) else {
            continue;
        };
        if is_number(before.trim()) || knows(before.trim()) {
            return false;
        }
        let Some((_, first)) = before.rsplit_once(',') else {
            continue;
        };

        let (others, later) = after.split_once(',').unwrap_or((after, ""));
        let others: Vec<_> = others.split(separator).map(str::trim).collect();
        lists.push((first, others));
        has_later_commas |= later.contains(char::is_alphanumeric);
    }

    let starts_with_names = lists
        .iter()
        .any(|(first, others)| knows(first.trim()) && knows(others[0]));
    if starts_with_names {
        return true;
    }

    // Where nothing is known, an item shows itself by being in other lists too. A space before it,
    // or commas in further cells, speak for names that have commas.
    let items: BTreeSet<_> = lists.iter().flat_map(|(_, others)| others).collect();
    let has_recurring_item = lists
        .iter()
        .any(|(first, _)| !first.is_empty() && !is_number(first) && items.contains(first));
    has_recurring_item && !has_later_commas
}

/// Whether all lines have equally many numbers, whether tabs or spaces part them.
fn has_even_numbers(sample: &str) -> bool {
    let counts = sample
        .lines()
        .map(|line| words(line).count())
        .filter(|&count| count > 0);
    let counts: Vec<_> = counts.take(SAMPLE_LINES).collect();
    let is_numbers = |line: &str| words(line).all(|word| word.parse::<f64>().is_ok());
    counts.iter().all(|&count| count == counts[0])
        && sample.lines().take(SAMPLE_LINES).all(is_numbers)
}

/// How many of the first records have the delimiter outside quotes.
fn split_records(sample: &str, delimiter: u8) -> usize {
    let mut records = 0;
    let mut split = 0;
    let mut is_quoted = false;
    let mut may_open = true;
    // Of the record in hand.
    let mut is_split = false;
    let mut is_blank = true;

    for byte in sample.bytes() {
        let is_quote = byte == b'"' && (is_quoted || may_open);
        if is_quote {
            is_quoted = !is_quoted;
        } else if !is_quoted && byte == b'\n' {
            records += usize::from(!is_blank);
            if records == SAMPLE_LINES {
                break;
            }
            is_split = false;
        } else if !is_quoted && byte == delimiter && !is_split {
            is_split = true;
            split += 1;
        }
        is_blank = byte == b'\n' || is_blank && byte == b'\r';
        // A quote counts at the start of a cell, whichever of the separators is the true one.
        may_open = is_quote || b"\n,;|\t".contains(&byte) || byte == b' ' && may_open;
    }
    split
}
