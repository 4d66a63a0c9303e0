//! Days and times as people write them: `2031-06-02 09:00`, `2/6/31`, `Mon 2 June, 9am–12` or
//! `Tue pm`.

use chrono::{Datelike, NaiveDate};

use crate::term::Minutes;

const WEEKDAYS: [&str; 7] = [
    "monday",
    "tuesday",
    "wednesday",
    "thursday",
    "friday",
    "saturday",
    "sunday",
];
const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
/// A date without a year is put in this one, which has no leap day.
const ANY_YEAR: i32 = 2001;
const NOON: Minutes = 12 * 60;
/// Without a leading zero or `am`, a time before this is in the afternoon.
const EARLIEST_HOUR: u32 = 7;

/// What one cell says. Each part may be missing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Moment {
    pub(super) date: Option<Date>,
    /// From 0 for Monday.
    pub(super) weekday: Option<u32>,
    pub(super) start: Option<Minutes>,
    pub(super) end: Option<Minutes>,
    pub(super) part: Option<PartOfDay>,
}

/// `2/6/31` has two readings. Most dates have the same for both, and `13/6/31` has only one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Date {
    pub(super) day_first: Option<NaiveDate>,
    pub(super) month_first: Option<NaiveDate>,
    pub(super) has_year: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum PartOfDay {
    Morning,
    Afternoon,
    Evening,
}

impl Moment {
    /// A bare number is no time here.
    pub(super) fn of(text: &str) -> Option<Self> {
        Self::parse(text, false)
    }

    /// The same where a time is expected, so that `9`, `0900` and `9.30` are times too.
    pub(super) fn of_time(text: &str) -> Option<Self> {
        // A spreadsheet holds a time as a fraction of a day.
        if let Ok(fraction @ 0.25..1.0) = text.parse::<f64>() {
            return Some(Self {
                start: Some((fraction * 24.0 * 60.0).round() as Minutes),
                ..Self::default()
            });
        }
        Self::parse(text, true)
    }

    /// Each part from this, or else from `other`.
    pub(super) fn or(self, other: Self) -> Self {
        Self {
            date: self.date.or(other.date),
            weekday: self.weekday.or(other.weekday),
            start: self.start.or(other.start),
            end: self.end.or(other.end),
            part: self.part.or(other.part),
        }
    }

    fn parse(text: &str, expects_time: bool) -> Option<Self> {
        let mut text = text
            .to_lowercase()
            .replace(['–', '—'], "-")
            .replace(" to ", "-")
            .replace(" at ", " ");
        let is_iso = text.get(10..11) == Some("t") && text.get(4..5) == Some("-");
        if is_iso {
            text.replace_range(10..11, " ");
        }
        let words = text
            .split([' ', ',', '(', ')', '_'])
            .filter(|word| !word.is_empty());
        let mut words: Vec<_> = words.collect();

        let mut moment = Self {
            weekday: take(&mut words, |word| named(word, &WEEKDAYS)),
            date: take(&mut words, date_in_one_word).or_else(|| take_date_in_words(&mut words)),
            ..Self::default()
        };

        let time = words.concat().replace("a.m.", "am").replace("p.m.", "pm");
        match time.trim_start_matches('-') {
            "" => {}
            "am" | "morning" => moment.part = Some(PartOfDay::Morning),
            "pm" | "afternoon" => moment.part = Some(PartOfDay::Afternoon),
            "eve" | "evening" => moment.part = Some(PartOfDay::Evening),
            time => {
                (moment.start, moment.end) =
                    times(time, expects_time).map(|(start, end)| (Some(start), end))?
            }
        }
        (moment != Self::default()).then_some(moment)
    }
}

impl Date {
    pub(super) fn sure(date: NaiveDate) -> Self {
        Self {
            day_first: Some(date),
            month_first: Some(date),
            has_year: true,
        }
    }

    /// Whether one of its readings is this date.
    pub(super) fn may_be(self, date: NaiveDate) -> bool {
        let is_same = |own: NaiveDate| {
            own == date || !self.has_year && (own.month(), own.day()) == (date.month(), date.day())
        };
        self.day_first.is_some_and(is_same) || self.month_first.is_some_and(is_same)
    }
}

/// Removes the first word that `read` knows.
fn take<T>(words: &mut Vec<&str>, read: impl Fn(&str) -> Option<T>) -> Option<T> {
    let (at, value) = words
        .iter()
        .enumerate()
        .find_map(|(at, word)| Some((at, read(word)?)))?;
    words.remove(at);
    Some(value)
}

/// The position of the name that the word is, or starts, with at least three letters.
fn named(word: &str, names: &[&str]) -> Option<u32> {
    let word = word.trim_end_matches('.');
    let position = names
        .iter()
        .position(|name| word.len() >= 3 && name.starts_with(word))?;
    Some(position as u32)
}

fn year(text: &str) -> Option<i32> {
    match (text.len(), text.parse::<u16>().ok()?) {
        (2, short) => Some(2000 + i32::from(short)),
        (4, long @ 1900..) => Some(long.into()),
        _ => None,
    }
}

/// Such as `2031-06-02`, `2/6/31`, `2.6.2031` or `02-Jun-31`.
fn date_in_one_word(word: &str) -> Option<Date> {
    let mark = ['/', '-', '.']
        .into_iter()
        .find(|&mark| word.matches(mark).count() == 2)?;
    let [first, second, third] = word.split(mark).collect::<Vec<_>>()[..] else {
        return None;
    };
    let date = |year_text, month: &str, day: &str| {
        let month = named(month, &MONTHS)
            .map(|at| at + 1)
            .or(month.parse().ok())?;
        NaiveDate::from_ymd_opt(year(year_text)?, month, day.parse().ok()?)
    };

    if first.len() == 4 {
        return date(first, second, third).map(Date::sure);
    }
    // Nobody who writes points puts the month first.
    let day_first = date(third, second, first);
    if mark == '.' || named(second, &MONTHS).is_some() {
        return day_first.map(Date::sure);
    }

    let month_first = date(third, first, second);
    day_first.or(month_first)?;
    Some(Date {
        day_first,
        month_first,
        has_year: true,
    })
}

/// Such as `2 June 2031`, `June 2nd` or `2-Jun`.
fn take_date_in_words(words: &mut Vec<&str>) -> Option<Date> {
    let halves = words.first().and_then(|word| word.split_once('-'));
    if let Some((day, month)) = halves.filter(|(_, month)| named(month, &MONTHS).is_some()) {
        words.splice(..1, [day, month]);
    }

    let [first, second, ..] = words[..] else {
        return None;
    };
    let (month, day) = match named(second, &MONTHS) {
        Some(month) => (month, first),
        None => (named(first, &MONTHS)?, second),
    };
    let day = day
        .trim_end_matches(['.', 's', 't', 'n', 'd', 'r', 'h'])
        .parse()
        .ok()?;
    let stated_year = words
        .get(2)
        .filter(|word| word.len() == 4)
        .and_then(|word| year(word));

    let date = NaiveDate::from_ymd_opt(stated_year.unwrap_or(ANY_YEAR), month + 1, day)?;
    words.drain(..2 + usize::from(stated_year.is_some()));
    Some(Date {
        has_year: stated_year.is_some(),
        ..Date::sure(date)
    })
}

/// A start, and any end.
fn times(text: &str, expects_time: bool) -> Option<(Minutes, Option<Minutes>)> {
    let expects_time = expects_time || text.contains(':') || text.ends_with('m');
    let Some((start, end)) = text.split_once('-') else {
        return Some((time(text, expects_time)?, None));
    };

    // In `6-8`, the evening is meant by both.
    let start = time(start, expects_time)?;
    let end = time(end, expects_time)?;
    let end = [end, end + NOON].into_iter().find(|&end| end > start)?;
    Some((start, Some(end)))
}

fn time(text: &str, expects_time: bool) -> Option<Minutes> {
    if text == "noon" || text == "midday" {
        return Some(NOON);
    }
    let digits = text.trim_end_matches(['a', 'p', 'm', 'h']);
    let suffix = &text[digits.len()..];

    let mut parts = digits.split([':', '.', 'h']);
    let (hours, minutes) = match (parts.next()?, parts.next()) {
        _ if !expects_time && !text.contains('h') => return None,
        (packed, None) if packed.len() > 2 => packed.split_at_checked(packed.len() - 2)?,
        (hours, minutes) => (hours, minutes.unwrap_or("00")),
    };

    // A spreadsheet drops the last zero of 9.30.
    let minute: u32 = format!("{minutes:0<2}")
        .parse()
        .ok()
        .filter(|&minute| minute < 60)?;
    let hour = match (hours.parse().ok()?, suffix) {
        (hour @ 1..=12, "am") => hour % 12,
        (hour @ 1..=12, "pm") => hour % 12 + 12,
        (hour @ 1..EARLIEST_HOUR, "") if !hours.starts_with('0') => hour + 12,
        (hour @ ..24, "" | "h") | (hour @ 13..24, "pm") => hour,
        _ => return None,
    };
    Some(hour * 60 + minute)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn many_spellings_are_one_moment() {
        let date = NaiveDate::from_ymd_opt(2031, 6, 2).unwrap();
        for text in [
            "2031-06-02 14:30",
            "2031-06-02T14:30:00",
            "2031/6/2 2:30 PM",
            "02.06.2031 14h30",
            "2/6/31 2.30pm",
            "6/2/2031 14:30",
            "02-Jun-31 14:30",
            "Mon 2 June 2031, 2:30-5",
            "Monday, June 2nd, 2031 at 2:30 p.m.",
            "2 Jun 14:30 – 17:00",
        ] {
            let moment = Moment::of(text).unwrap_or_else(|| panic!("{text}"));
            assert!(moment.date.unwrap().may_be(date), "{text}");
            assert_eq!(moment.start, Some(14 * 60 + 30), "{text}");
        }
    }

    #[test]
    fn a_bare_number_is_a_time_only_where_one_is_expected() {
        for (text, minutes) in [
            ("9", 540),
            ("0900", 540),
            ("9.3", 570),
            ("1400", 840),
            ("2", 840),
            ("0.375", 540),
        ] {
            assert_eq!(Moment::of(text), None, "{text}");
            assert_eq!(
                Moment::of_time(text).unwrap().start,
                Some(minutes),
                "{text}"
            );
        }
        for text in ["S1", "Mon 1", "31/31/31", "25:00", "Music", "é1", ""] {
            assert_eq!(Moment::of(text), None, "{text}");
        }
    }
}
