//! The days of a whole column. One cell alone may not say which it means: `2/6/31` has two
//! readings, and `Mon` can be in any week.

use chrono::{Datelike, NaiveDate};

use super::moments::{Date, Moment};
use crate::term::Day;

const WEEK: i32 = 7;
const YEAR: i32 = 365;
const WEEKDAY_LABELS: [&str; 7] = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"];

/// The day of each date, and a warning if they could have been read otherwise. There are none if
/// some have the day first and others the month.
pub(super) fn of_dates(dates: &[(Date, Option<u32>)]) -> Option<(Vec<Day>, Option<String>)> {
    let day_first: Option<Vec<_>> = dates.iter().map(|(date, _)| date.day_first).collect();
    let month_first: Option<Vec<_>> = dates.iter().map(|(date, _)| date.month_first).collect();
    let is_open = day_first.is_some() && month_first.is_some() && day_first != month_first;

    // Stated weekdays decide, and otherwise the shorter term does.
    let wrong_weekdays = |all: &[NaiveDate]| {
        let stated = all
            .iter()
            .zip(dates)
            .filter_map(|(date, (_, weekday))| Some((date, (*weekday)?)));
        stated
            .filter(|(date, weekday)| date.weekday().num_days_from_monday() != *weekday)
            .count()
    };
    let readings = [day_first, month_first].into_iter().flatten();
    let chosen = readings.min_by_key(|all| {
        (
            wrong_weekdays(all),
            span(all.iter().map(Datelike::num_days_from_ce)),
        )
    })?;

    if dates.iter().any(|(date, _)| !date.has_year) {
        return Some((without_years(&chosen), None));
    }
    let days: Vec<_> = chosen.iter().map(|&date| of_date(date)).collect();

    let mut warning = None;
    if wrong_weekdays(&chosen) > 0 {
        warning = Some("some weekdays are not those of their dates, and the dates count".into());
    } else if is_open && dates.iter().all(|(_, weekday)| weekday.is_none()) {
        let first = days.iter().min_by_key(|day| day.number)?;
        let last = days.iter().max_by_key(|day| day.number)?;
        warning = Some(format!(
            "the dates are read as {} to {}; if day and month are the other way round, write \
             them as {}",
            first.label, last.label, chosen[0]
        ));
    }
    Some((days, warning))
}

fn of_date(date: NaiveDate) -> Day {
    Day {
        number: date.num_days_from_ce(),
        label: date.format("%a %-d %b %Y").to_string(),
        date: Some(date),
    }
}

/// If they seem to span over half a year, then the year turns among them.
fn without_years(dates: &[NaiveDate]) -> Vec<Day> {
    let ordinal = |date: &NaiveDate| date.ordinal() as i32;
    let has_new_year = span(dates.iter().map(ordinal)) > YEAR / 2;
    let day = |date: &NaiveDate| {
        let is_next_year = has_new_year && ordinal(date) < YEAR / 2;
        Day {
            number: ordinal(date) + YEAR * i32::from(is_next_year),
            label: date.format("%-d %b").to_string(),
            date: None,
        }
    };
    dates.iter().map(day).collect()
}

/// The days of moments that all have a weekday. They follow each other as they are listed, unless
/// they `may_be_shuffled` and make more sense within one week.
pub(super) fn of_weekdays(moments: &[Moment], may_be_shuffled: bool) -> Option<Vec<Day>> {
    let weekdays: Vec<_> = moments
        .iter()
        .map(|moment| Some(moment.weekday? as i32))
        .collect::<Option<_>>()?;
    let mut numbers = vec![*weekdays.first()?];
    for [before, weekday] in weekdays.array_windows() {
        numbers.push(numbers[numbers.len() - 1] + (weekday - before).rem_euclid(WEEK));
    }

    let repeats = |at: usize| {
        moments[..at]
            .iter()
            .zip(&numbers)
            .any(|(other, &number)| *other == moments[at] && number != numbers[at])
    };
    let is_one_week = may_be_shuffled && !(0..moments.len()).any(repeats);
    if is_one_week && span(weekdays.iter().copied()) < span(numbers.iter().copied()) {
        numbers = weekdays;
    }

    let has_weeks = span(numbers.iter().copied()) >= WEEK;
    let day = |&number: &i32| {
        let weekday = WEEKDAY_LABELS[(number % WEEK) as usize];
        let label = if has_weeks {
            format!("{weekday}, week {}", number / WEEK + 1)
        } else {
            weekday.into()
        };
        Day {
            number,
            label,
            date: None,
        }
    };
    Some(numbers.iter().map(day).collect())
}

/// Such as `3` or `Day 3`.
pub(super) fn of_number(text: &str) -> Option<Day> {
    let number: u16 = text
        .to_lowercase()
        .trim_start_matches("day")
        .trim()
        .parse()
        .ok()?;
    Some(Day {
        number: number.into(),
        label: format!("Day {number}"),
        date: None,
    })
}

/// A date that has lost its format: a spreadsheet's count of days, or `20310602`.
pub(super) fn unformatted(text: &str) -> Option<Date> {
    let date = match text.parse::<u32>().ok()? {
        serial @ 36_526..73_051 => NaiveDate::from_ymd_opt(1899, 12, 30)?
            .checked_add_days(chrono::Days::new(serial.into())),
        packed @ 20_000_101..21_000_101 => {
            NaiveDate::from_ymd_opt(packed as i32 / 10_000, packed / 100 % 100, packed % 100)
        }
        _ => None,
    };
    date.map(Date::sure)
}

fn span(numbers: impl Iterator<Item = i32> + Clone) -> i32 {
    numbers.clone().max().unwrap_or(0) - numbers.min().unwrap_or(0)
}
