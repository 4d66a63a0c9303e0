//! From bytes to text: the size limit, gzip, encodings and line ends.

use std::borrow::Cow;
use std::io::Read;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use unicode_normalization::UnicodeNormalization;

use crate::error::{Result, invalid};

/// The most bytes of an instance, a result or a solution, before and after unpacking.
pub const MAX_BYTES: u64 = 512 << 20;

/// UTF-16 without a mark is known from this many bytes.
const SAMPLE_BYTES: usize = 400;
/// Below this, a float holds every whole number.
const WHOLE_FLOATS: f64 = 1e15;

/// Reads everything, unpacking gzip. More than `limit` bytes are refused.
pub fn read_bytes(source: impl Read, limit: u64) -> Result<Vec<u8>> {
    let (bytes, was_packed) = read_past(source, limit)?;
    if bytes.len() as u64 > limit {
        let what = if was_packed { "unpacks to" } else { "has" };
        return Err(invalid(format!(
            "the file {what} more than {} MiB, which is the limit",
            limit >> 20
        )));
    }
    Ok(bytes)
}

/// [`read_bytes`], with `None` for more than `limit` bytes.
pub fn read_bytes_within(source: impl Read, limit: u64) -> Result<Option<Vec<u8>>> {
    Ok(Some(read_past(source, limit)?.0).filter(|bytes| bytes.len() as u64 <= limit))
}

/// Reads to the end, or to just past `limit`. Also tells whether it was gzip.
fn read_past(mut source: impl Read, limit: u64) -> Result<(Vec<u8>, bool)> {
    let mut bytes = Vec::new();
    source.by_ref().take(2).read_to_end(&mut bytes)?;
    let is_packed = bytes == [0x1f, 0x8b];
    if is_packed {
        let magic = std::mem::take(&mut bytes);
        let unpacked = flate2::read::MultiGzDecoder::new(magic.as_slice().chain(source));
        let read = unpacked
            .take(limit.saturating_add(1))
            .read_to_end(&mut bytes);
        read.map_err(|error| invalid(format!("the gzip data is damaged or cut off ({error})")))?;
    } else {
        source.take(limit).read_to_end(&mut bytes)?;
    }
    Ok((bytes, is_packed))
}

/// Decodes UTF-8, UTF-16 or Windows-1252, and ends lines with `\n` or `\r\n`. A guess at the
/// encoding adds a warning.
pub fn decode(mut bytes: Vec<u8>, warnings: &mut Vec<String>) -> Result<String> {
    let (marked, mark_length) = Encoding::for_bom(&bytes).unzip();
    bytes.drain(..mark_length.unwrap_or(0));
    let mut text = match marked
        .or_else(|| unmarked_utf16(&bytes))
        .filter(|&encoding| encoding != UTF_8)
    {
        Some(encoding) => encoding
            .decode_without_bom_handling_and_without_replacement(&bytes)
            .ok_or_else(|| invalid("the file is not valid UTF-16: is it cut off?"))?
            .into_owned(),
        None => String::from_utf8(bytes).unwrap_or_else(|error| {
            warnings.push("the file is not UTF-8, so it is read as Windows-1252".into());
            WINDOWS_1252
                .decode_without_bom_handling(error.as_bytes())
                .0
                .into_owned()
        }),
    };

    // DOS programs end a file with Ctrl-Z.
    text.truncate(text.trim_end_matches(['\x1a', '\0']).len());
    if text.contains('\0') {
        return Err(invalid(
            "this is not a text file: save it as CSV, JSON or xlsx",
        ));
    }
    let lone_returns = text
        .match_indices('\r')
        .any(|(at, _)| text.as_bytes().get(at + 1) != Some(&b'\n'));
    Ok(without_fences(if lone_returns {
        with_newlines(&text)
    } else {
        text
    }))
}

/// Empties the two lines of backticks that stay around a file which was copied out of Markdown.
fn without_fences(text: String) -> String {
    let is_fence = |line: &str| {
        // A spreadsheet fills the line up with separators.
        let line = line.trim().trim_end_matches([',', ';']);
        line.strip_prefix("```")
            .is_some_and(|language| language.chars().all(char::is_alphanumeric))
    };
    if !text.contains("```") {
        return text;
    }
    text.split_inclusive('\n')
        .map(|line| if is_fence(line) { "\n" } else { line })
        .collect()
}

/// Text in Latin letters has a zero in every other byte. It is enough that one in three of those
/// is, and hardly any of the others.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let sample = &bytes[..bytes.len().min(SAMPLE_BYTES)];
    let zeros = |side: usize| {
        sample
            .iter()
            .skip(side)
            .step_by(2)
            .filter(|&&byte| byte == 0)
            .count()
    };
    [(UTF_16BE, 0), (UTF_16LE, 1)]
        .into_iter()
        .find(|&(_, side)| 6 * zeros(side) > sample.len() && 8 * zeros(1 - side) < zeros(side))
        .map(|found| found.0)
}

/// Turns each `\r` that ends a line into `\n`. Within quotes it belongs to a name.
fn with_newlines(text: &str) -> String {
    let only_returns = !text.contains('\n');
    let mut quoted = false;
    let mut characters = text.chars().peekable();
    std::iter::from_fn(|| {
        let character = characters.next()?;
        quoted = quoted != (character == '"') && character != '\n';
        let ends_line =
            character == '\r' && (only_returns || !quoted) && characters.peek() != Some(&'\n');
        Some(if ends_line { '\n' } else { character })
    })
    .collect()
}

/// Takes off the spaces and invisible marks that pasting leaves around a value.
pub(crate) fn trimmed(text: &str) -> &str {
    text.trim_matches(is_blank)
}

pub(crate) fn is_blank(character: char) -> bool {
    character.is_whitespace() || ['\u{feff}', '\u{200b}'].contains(&character)
}

/// The name without what differs when people type it twice: case, spacing and Unicode form.
pub(crate) fn folded(name: &str) -> String {
    let plain: Cow<str> = if name.is_ascii() {
        name.into()
    } else {
        name.nfkc().collect()
    };
    if !plain.contains(char::is_whitespace) {
        return plain.to_lowercase();
    }
    plain
        .split_whitespace()
        .collect::<Vec<_>>()
        .join(" ")
        .to_lowercase()
}

/// A heading in lower case, without spaces and punctuation.
pub fn letters(heading: &str) -> String {
    heading
        .chars()
        .filter(|character| character.is_alphanumeric())
        .flat_map(char::to_lowercase)
        .collect()
}

/// Whether the text is what heads a row or a column of totals.
pub(crate) fn names_a_total(text: &str) -> bool {
    matches!(
        text.to_lowercase().trim_end_matches(':'),
        "total" | "totals" | "grand total"
    )
}

/// Whether the text begins with a day in numbers, as `2031-06-01 09:00` and `1/6/31` do.
pub(crate) fn is_date(text: &str) -> bool {
    let day = text.split([' ', 'T']).next().unwrap_or_default();
    ['-', '/', '.']
        .into_iter()
        .any(|mark| day.split(mark).count() == 3 && day.split(mark).all(is_digits))
}

/// Whether the text begins with a time of day, as `9:00 am` and `09:00-11:00` do.
pub(crate) fn is_time(text: &str) -> bool {
    let Some((hours, rest)) = text.split_once(':') else {
        return false;
    };
    hours.len() <= 2 && is_digits(hours) && rest.get(..2).is_some_and(is_digits)
}

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// `2` for `2.0`, and any other name as it is.
pub(crate) fn without_zero_fraction(name: &str) -> &str {
    match name.split_once(['.', ',']) {
        Some((whole, "0")) if is_digits(whole) => whole,
        _ => name,
    }
}

/// [`folded`], and without the zeros that programs add to a whole number or take off it.
pub fn loosened(name: &str) -> Cow<'_, str> {
    let whole = name
        .strip_suffix(".00")
        .unwrap_or(without_zero_fraction(name));
    if is_digits(whole) {
        return whole[..whole.len() - 1]
            .find(|digit| digit != '0')
            .map_or(&whole[whole.len() - 1..], |at| &whole[at..])
            .into();
    }

    // numpy writes 2 as 2.000000000000000000e+00.
    let is_scientific = name.get(1..2) == Some(".") && (name.contains("e+") || name.contains("E+"));
    if is_scientific
        && let Ok(number) = name.parse::<f64>()
        && number.fract() == 0.0
        && number < WHOLE_FLOATS
    {
        return number.to_string().into();
    }

    let is_folded = name
        .bytes()
        .all(|byte| byte.is_ascii_graphic() && !byte.is_ascii_uppercase());
    if is_folded {
        name.into()
    } else {
        folded(name).into()
    }
}
