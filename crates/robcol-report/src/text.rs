//! Numbers and names as they are shown.

use robcol::Decimal;

/// Pictures and pages show this many significant digits, and all of a number's whole part.
const READABLE_DIGITS: i32 = 6;
/// Past this power of ten, nobody reads the whole part either.
const LONGEST_WHOLE: i32 = 11;

/// The fraction as a percentage. One that is not zero never looks so.
pub fn percent(fraction: f64) -> String {
    let percent = 100.0 * fraction;
    if percent > 0.0 && percent < 0.005 {
        format!("{percent:.1e}%")
    } else {
        format!("{percent:.2}%")
    }
}

/// The text with control characters escaped, so that a name cannot steer a terminal.
pub fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            // XML has no way to hold these two.
            '\u{fffe}' | '\u{ffff}' => shown.push(char::REPLACEMENT_CHARACTER),
            _ if character.is_control() => shown.extend(character.escape_default()),
            _ => shown.push(character),
        }
    }
    shown
}

fn readable_digits(value: Decimal) -> i32 {
    match value.magnitude() {
        magnitude @ READABLE_DIGITS..=LONGEST_WHOLE => magnitude + 1,
        _ => READABLE_DIGITS,
    }
}

/// The nearest number of a readable length.
pub(crate) fn readable(value: Decimal) -> Decimal {
    if value.is_zero() {
        return value;
    }
    if value.is_negative() {
        return readable(value.abs()).negated();
    }
    let digits = readable_digits(value);
    value
        .plus(Decimal::new(5, value.magnitude() - digits))
        .leading_digits(digits as u32)
}

/// A lower bound at a readable length. It is rounded down, and so is still one.
pub(crate) fn readable_bound(value: Decimal) -> Decimal {
    value.leading_digits(readable_digits(value) as u32)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn readable_numbers_are_short_and_bounds_stay_bounds() {
        for (exact, nearest, below) in [
            ("0", "0", "0"),
            ("0.0775", "0.0775", "0.0775"),
            ("0.077961541469", "0.0779615", "0.0779615"),
            ("0.29999999999999999", "0.3", "0.299999"),
            ("9.9999996", "10", "9.99999"),
            ("123456789.75", "123456790", "123456789"),
        ] {
            let exact: Decimal = exact.parse().unwrap();
            assert_eq!(readable(exact).to_string(), nearest);
            assert_eq!(readable_bound(exact).to_string(), below);
        }
    }
}
