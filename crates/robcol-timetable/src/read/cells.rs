//! Numbers and lists, as people type them into a cell. An error is the cause alone.

use robcol::formats::sheets::quoted;

use crate::penalties::{DECIMALS, ONE, Rigidity};
use crate::term::Minutes;

pub(super) type Read<T> = Result<T, String>;

/// A bare number up to this is hours, and a greater one minutes.
const MOST_HOURS: f64 = 12.0;
const MINUTES_IN_A_DAY: f64 = 1440.0;
const MAX_COST: f64 = 1e9;

/// A whole number, with or without marks of thousands.
pub(super) fn count(text: &str) -> Read<u64> {
    let whole = text
        .strip_suffix(".0")
        .or(text.strip_suffix(".00"))
        .unwrap_or(text);
    let groups: Vec<_> = whole
        .split([',', '.', ' ', '\'', '\u{a0}', '\u{202f}'])
        .collect();
    let is_grouped = groups[1..].iter().all(|group| group.len() == 3);

    match groups.concat().parse() {
        Ok(count @ ..=robcol::MAX_SIZE) if is_grouped => Ok(count),
        _ => Err(format!(
            "expected a whole number from 0 to {}, but found {}",
            robcol::MAX_SIZE,
            quoted(text)
        )),
    }
}

/// A cost, cut after its twelfth decimal.
pub(super) fn cost(text: &str) -> Read<Rigidity> {
    let may_be_thousands = |(whole, rest): (&str, &str)| whole != "0" && rest.len() == 3;
    if text.split_once(',').is_some_and(may_be_thousands) {
        return Err(format!(
            "the comma in {} could mark thousands or decimals: write it without one",
            quoted(text)
        ));
    }
    let Ok(cost @ 0.0..=MAX_COST) = text.replacen(',', ".", 1).parse::<f64>() else {
        return Err(format!(
            "expected a cost from 0 to {MAX_COST}, but found {}",
            quoted(text)
        ));
    };

    // A float prints with the digits that were typed, and without an exponent.
    let printed = cost.abs().to_string();
    let fraction = printed.split_once('.').map_or("", |(_, digits)| digits);
    let digits = format!("{fraction:0<width$.width$}", width = DECIMALS as usize);
    Ok(cost as Rigidity * ONE + digits.parse::<Rigidity>().unwrap_or(0))
}

/// Such as `90`, `90 min`, `1:30`, `1h30`, `1.5` or `2 hours`.
pub(super) fn length(text: &str) -> Read<Minutes> {
    let lower = text.to_lowercase().replace(',', ".");
    let is_digit = |character: char| character.is_ascii_digit() || character == '.';
    let numbers = lower
        .split(|character| !is_digit(character))
        .filter(|part| !part.is_empty() && *part != ".");
    let numbers: Option<Vec<f64>> = numbers.map(|part| part.parse().ok()).collect();
    let first_mark = lower
        .chars()
        .find(|&character| !is_digit(character) && character != ' ');

    let minutes = match (numbers.as_deref(), first_mark) {
        (Some(&[hours, minutes] | &[hours, minutes, 0.0]), Some('h' | ':')) => {
            hours * 60.0 + minutes
        }
        (Some(&[hours]), Some('h')) | (Some(&[hours @ ..=MOST_HOURS]), None) => hours * 60.0,
        (Some(&[minutes]), Some('m') | None) => minutes,
        _ => 0.0,
    };
    if !(1.0..=MINUTES_IN_A_DAY).contains(&minutes) {
        return Err(format!(
            "expected a length such as 90, 1:30 or 2h, but found {}",
            quoted(text)
        ));
    }
    Ok(minutes.round() as Minutes)
}

/// What `one` makes of the whole cell, or else of each item that it lists.
pub(super) fn list<T>(text: &str, one: impl Fn(&str) -> Read<Vec<T>>) -> Read<Vec<T>> {
    let whole = one(text);
    let separator = ['\n', ';', '|', ',']
        .into_iter()
        .find(|&mark| text.contains(mark));
    let Some(separator) = separator else {
        return whole;
    };
    if whole.is_ok() {
        return whole;
    }

    let mut all = Vec::new();
    for item in text
        .split(separator)
        .map(str::trim)
        .filter(|item| !item.is_empty())
    {
        all.extend(one(item)?);
    }
    if all.is_empty() { whole } else { Ok(all) }
}

/// Whether the cell only says that there is nothing to say.
pub(super) fn is_placeholder(text: &str) -> bool {
    [
        "-", "–", "n/a", "na", "none", "no", "any", "tba", "tbc", "tbd",
    ]
    .contains(&text.to_lowercase().as_str())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_read_as_people_type_them() {
        for (text, expected) in [
            ("80", 80),
            ("80.0", 80),
            ("1,200", 1200),
            ("1.200", 1200),
            ("1 200", 1200),
        ] {
            assert_eq!(count(text), Ok(expected), "{text}");
        }
        for (text, expected) in [
            ("90", 90),
            ("90 mins", 90),
            ("01:30", 90),
            ("1h 30m", 90),
            ("1,5", 90),
            ("2 hrs.", 120),
        ] {
            assert_eq!(length(text), Ok(expected), "{text}");
        }
        assert_eq!(cost("123456.1"), Ok(123_456_100_000_000_000));
        assert_eq!(cost("0,25"), Ok(ONE / 4));
        assert!(
            count("1.5").is_err()
                && count("-3").is_err()
                && length("long").is_err()
                && cost("-1").is_err()
        );
    }
}
