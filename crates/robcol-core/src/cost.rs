//! Exact costs. Penalties are read as the decimals that were typed, and held as integers in one
//! unit, so that sums never drift and a bound can be rounded up to the next unit.

use std::cmp::Ordering;
use std::fmt;
use std::str::FromStr;

/// A penalty, a rigidity or a bound, counted in its instance's [`Unit`].
pub type Cost = i64;

/// The power of ten that one [`Cost`] stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Unit(pub(crate) i32);

impl Unit {
    /// One cost is 10 to this power.
    pub fn exponent(self) -> i32 {
        self.0
    }

    /// The cost in the user's units, exactly.
    pub fn decimal(self, cost: Cost) -> Decimal {
        Decimal::of_units(cost.into(), self.0)
    }

    /// The cost in the user's units, as the nearest float.
    pub fn to_f64(self, cost: Cost) -> f64 {
        self.decimal(cost).to_f64()
    }

    /// The value rounded down to whole units, or the nearest cost if it is beyond them all.
    pub fn floor(self, value: Decimal) -> Cost {
        let units = value.floor_in(self);
        units.clamp(Cost::MIN.into(), Cost::MAX.into()) as Cost
    }
}

/// A decimal number of up to 19 significant digits. Parsing refuses a negative one, as most penalties
/// must not be; [`Decimal::parse_signed`] takes it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Decimal {
    digits: u64,
    exponent: i32,
    /// Never for zero.
    is_negative: bool,
}

/// Why a text or a float is no penalty.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum DecimalError {
    /// It is below zero.
    #[error("penalties cannot be negative")]
    Negative,
    /// It is infinite, NaN, or outside the range in which results can be printed.
    #[error("penalties must be finite: 0, or between 1e-280 and 1e280")]
    NotFinite,
    /// It is not a number at all.
    #[error("that is not a number")]
    Malformed,
}

/// Leaves room for any sum of penalties to be a finite float.
const MAX_MAGNITUDE: i64 = 280;
/// Any number of this many digits fits in 64 bits.
const MAX_DIGITS: u32 = 19;
/// Ten to this power is beyond 128 bits, so no shift needs to be greater.
const MAX_SHIFT: u32 = 40;

impl Decimal {
    /// The number `digits` × 10^`exponent`.
    pub fn new(mut digits: u64, mut exponent: i32) -> Self {
        if digits == 0 {
            return Self::default();
        }
        while digits.is_multiple_of(10) {
            digits /= 10;
            exponent = exponent.saturating_add(1);
        }
        Self {
            digits,
            exponent,
            is_negative: false,
        }
    }

    /// Reads a number that may be negative.
    pub fn parse_signed(text: &str) -> Result<Self, DecimalError> {
        match text.parse::<Self>() {
            Err(DecimalError::Negative) => text[1..].parse().map(Self::negated),
            other => other,
        }
    }

    /// The number with its sign changed.
    pub fn negated(self) -> Self {
        Self {
            is_negative: !self.is_negative && !self.is_zero(),
            ..self
        }
    }

    /// The number without its sign.
    pub fn abs(self) -> Self {
        Self {
            is_negative: false,
            ..self
        }
    }

    /// Whether it is below zero.
    pub fn is_negative(self) -> bool {
        self.is_negative
    }

    fn with_sign_of(self, other: Self) -> Self {
        if other.is_negative {
            self.negated()
        } else {
            self
        }
    }

    /// The number times 10^`places`.
    pub fn shifted(self, places: i32) -> Self {
        Self::new(self.digits, self.exponent.saturating_add(places)).with_sign_of(self)
    }

    /// The sum. Digits past the nineteenth are dropped.
    pub fn plus(self, other: Self) -> Self {
        let larger = self.abs().max(other.abs());
        if larger.is_zero() {
            return larger;
        }

        let unit = Unit(larger.magnitude().saturating_sub(MAX_DIGITS as i32));
        Self::of_units(self.floor_in(unit) + other.floor_in(unit), unit.0)
    }

    /// The sum of up to a billion numbers. Digits past its nineteenth are dropped.
    pub(crate) fn sum(terms: &[Self]) -> Self {
        // This many places under the greatest term's first digit, a billion terms fit in 128 bits.
        const PLACES: i32 = 27;
        let greatest = terms
            .iter()
            .map(|term| term.abs())
            .max()
            .unwrap_or_default();
        let unit = Unit(greatest.magnitude().saturating_sub(PLACES));
        Self::of_units(terms.iter().map(|term| term.floor_in(unit)).sum(), unit.0)
    }

    /// The product. Digits past the nineteenth are dropped.
    pub(crate) fn times(self, factor: u64) -> Self {
        Self::truncated(u128::from(self.digits) * u128::from(factor), self.exponent)
            .with_sign_of(self)
    }

    /// The number rounded down to at most `count` significant digits.
    pub fn leading_digits(self, count: u32) -> Self {
        let places = count.clamp(1, MAX_DIGITS) as i32 - 1;
        let unit = Unit(self.magnitude().saturating_sub(places));
        Self::of_units(self.floor_in(unit), unit.0)
    }

    /// The quotient, cut off at `places` digits after this number's last. By 0 it is 0.
    pub fn divided(self, divisor: u64, places: u32) -> Self {
        let places = places.min(MAX_DIGITS);
        let digits = (u128::from(self.digits) * 10u128.pow(places)).checked_div(divisor.into());
        Self::truncated(
            digits.unwrap_or(0),
            self.exponent.saturating_sub(places as i32),
        )
        .with_sign_of(self)
    }

    /// The number `units` × 10^`exponent`. Digits past the nineteenth are dropped.
    fn of_units(units: i128, exponent: i32) -> Self {
        let size = Self::truncated(units.unsigned_abs(), exponent);
        if units < 0 { size.negated() } else { size }
    }

    fn truncated(mut digits: u128, mut exponent: i32) -> Self {
        while digits >= 10u128.pow(MAX_DIGITS) {
            digits /= 10;
            exponent = exponent.saturating_add(1);
        }
        Self::new(digits as u64, exponent)
    }

    /// The power of ten of the first digit, and 0 for zero.
    pub fn magnitude(self) -> i32 {
        self.exponent
            .saturating_add(self.digits.checked_ilog10().unwrap_or(0) as i32)
    }

    /// By how much `bound` is below this number, as a share of its size. If this is zero, that is 1
    /// for a negative bound and otherwise 0.
    pub fn gap_to(self, bound: Self) -> f64 {
        if self.is_zero() {
            return f64::from(bound.is_negative);
        }

        let unit = Unit(self.magnitude().saturating_sub(MAX_DIGITS as i32));
        let whole = self.floor_in(unit);
        let gap = whole.saturating_sub(bound.floor_in(unit)).max(0);
        gap as f64 / whole.abs() as f64
    }

    /// Whether it is zero.
    pub fn is_zero(self) -> bool {
        self.digits == 0
    }

    /// The nearest float.
    pub fn to_f64(self) -> f64 {
        if self.is_negative {
            return -self.abs().to_f64();
        }

        // Both factors are exact here, so one operation rounds correctly.
        if self.digits < 1 << 53 && (-15..=0).contains(&self.exponent) {
            return self.digits as f64 / 10u64.pow(self.exponent.unsigned_abs()) as f64;
        }
        let text = format!("{}e{}", self.digits, self.exponent);
        text.parse().unwrap_or(f64::INFINITY)
    }

    /// The power of ten of the last significant digit.
    pub(crate) fn exponent(self) -> i32 {
        self.exponent
    }

    /// The number in whole units, rounded down and saturating.
    pub(crate) fn floor_in(self, unit: Unit) -> i128 {
        let shift = self.exponent.saturating_sub(unit.0);
        let power = 10i128.saturating_pow(shift.unsigned_abs().min(MAX_SHIFT));
        let mut digits = i128::from(self.digits);
        if self.is_negative {
            digits = -digits;
        }

        if shift >= 0 {
            digits.saturating_mul(power)
        } else {
            digits.div_euclid(power)
        }
    }
}

impl Ord for Decimal {
    /// Exactly, also where two numbers are one float.
    fn cmp(&self, other: &Self) -> Ordering {
        match (self.is_negative, other.is_negative) {
            (false, false) => {}
            (true, true) => return other.abs().cmp(&self.abs()),
            (true, false) => return Ordering::Less,
            (false, true) => return Ordering::Greater,
        }

        if self.exponent == other.exponent || self.is_zero() || other.is_zero() {
            return self.digits.cmp(&other.digits);
        }
        let unit = Unit(self.exponent.min(other.exponent));
        self.floor_in(unit).cmp(&other.floor_in(unit))
    }
}

impl PartialOrd for Decimal {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl From<u64> for Decimal {
    fn from(whole: u64) -> Self {
        Self::new(whole, 0)
    }
}

impl TryFrom<f64> for Decimal {
    type Error = DecimalError;

    /// The shortest decimal that reads back as this float.
    fn try_from(value: f64) -> Result<Self, DecimalError> {
        format!("{value:e}").parse()
    }
}

impl FromStr for Decimal {
    type Err = DecimalError;

    /// Digits past the nineteenth are dropped: no unit is that fine.
    fn from_str(text: &str) -> Result<Self, DecimalError> {
        let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
        if ["inf", "infinity", "nan"]
            .iter()
            .any(|word| unsigned.eq_ignore_ascii_case(word))
        {
            return Err(DecimalError::NotFinite);
        }

        let (mantissa, power) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let power: i32 = power.parse().map_err(|_| DecimalError::Malformed)?;
        if whole.is_empty() && fraction.is_empty() {
            return Err(DecimalError::Malformed);
        }

        let mut digits = 0u64;
        let mut exponent = i64::from(power) - fraction.len() as i64;
        for byte in whole.bytes().chain(fraction.bytes()) {
            if !byte.is_ascii_digit() {
                return Err(DecimalError::Malformed);
            }
            if digits < 10u64.pow(MAX_DIGITS - 1) {
                digits = digits * 10 + u64::from(byte - b'0');
            } else {
                exponent += 1;
            }
        }

        if digits == 0 {
            Ok(Self::default())
        } else if text.starts_with('-') {
            Err(DecimalError::Negative)
        } else if (exponent + i64::from(digits.ilog10())).abs() > MAX_MAGNITUDE {
            Err(DecimalError::NotFinite)
        } else {
            Ok(Self::new(digits, exponent as i32))
        }
    }
}

impl fmt::Display for Decimal {
    /// Writes every digit, in a form that JSON and model files accept.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let digits = self.digits.to_string();
        let places = self.exponent.unsigned_abs() as usize;
        // An exponent is written only where there would be a long run of zeros.
        let text = match self.exponent {
            0..=15 => digits + &"0".repeat(places),
            -20..0 => {
                let padded = format!("{digits:0>width$}", width = places + 1);
                let (whole, fraction) = padded.split_at(padded.len() - places);
                format!("{whole}.{fraction}")
            }
            exponent => format!("{digits}e{exponent}"),
        };
        if self.is_negative {
            return f.pad(&format!("-{text}"));
        }
        f.pad(&text)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decimals_keep_the_digits_that_were_typed() {
        for (typed, shown) in [
            ("0.0519", "0.0519"),
            ("+1.50E3", "1500"),
            (".5", "0.5"),
            ("-0.0", "0"),
            ("1e-9", "0.000000001"),
            ("0.12345678901234567", "0.12345678901234567"),
            ("25e-40", "25e-40"),
        ] {
            let decimal: Decimal = typed.parse().unwrap();
            assert_eq!(decimal.to_string(), shown);
            assert_eq!(decimal.to_f64(), typed.parse::<f64>().unwrap());
        }
    }

    #[test]
    fn negative_decimals_are_ordered_added_and_rounded_down() {
        let signed = |text: &str| Decimal::parse_signed(text).unwrap();
        assert!("-1".parse::<Decimal>().is_err() && Decimal::parse_signed("--1").is_err());
        assert_eq!(signed("-0"), signed("0"));
        assert!(signed("-10") < signed("-9.5") && signed("-9.5") < signed("0"));

        assert_eq!(signed("-2.5").plus(signed("0.75")).to_string(), "-1.75");
        assert_eq!(signed("-2.5").floor_in(Unit(0)), -3);
        assert_eq!(signed("-4").gap_to(signed("-5")), 0.25);
    }

    #[test]
    fn decimals_compare_and_add_exactly() {
        let number = |text: &str| text.parse::<Decimal>().unwrap();
        let rising = [
            "0",
            "1e-200",
            "0.09",
            "0.1",
            "0.10000000000000001",
            "2",
            "10",
            "1e200",
        ]
        .map(number);
        assert!(rising.is_sorted_by(|a, b| a < b));
        assert_eq!(number("0.1").plus(number("0.2")), number("0.3"));
        assert_eq!(number("1e40").plus(number("1")), number("1e40"));
        assert_eq!(number("0.3").divided(2, 6), number("0.15"));
        assert_eq!(number("1").divided(3, 2), number("0.33"));
    }

    #[test]
    fn what_is_no_penalty_says_why() {
        let error = |text: &str| text.parse::<Decimal>().unwrap_err();
        assert_eq!(error("-0.2"), DecimalError::Negative);
        for text in ["NaN", "-inf", "1e999"] {
            assert_eq!(error(text), DecimalError::NotFinite);
        }
        for text in ["", ".", "1,5", "1e", "--1", "1.2.3"] {
            assert_eq!(error(text), DecimalError::Malformed);
        }
    }
}
