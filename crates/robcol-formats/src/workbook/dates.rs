//! Dates and times, which a workbook holds as numbers of days, as text.

use calamine::{ExcelDateTime, ExcelDateTimeType};

/// The day after 9999-12-31. A spreadsheet shows no later date.
const END_OF_DAYS: f64 = 2_958_466.0;
const SECONDS_IN_A_DAY: f64 = 86_400.0;

pub(super) fn of_serial(days: f64, counts_from_1904: bool) -> String {
    text(ExcelDateTime::new(
        days,
        ExcelDateTimeType::DateTime,
        counts_from_1904,
    ))
}

/// Such as `2031-06-01`, `2031-06-01 09:00` or `09:00:30`.
pub(super) fn text(moment: ExcelDateTime) -> String {
    let days = moment.as_f64();
    if !(0.0..END_OF_DAYS).contains(&days) {
        return days.to_string();
    }
    if days < 1.0 || moment.is_duration() {
        return clock(days);
    }

    let (year, month, day, ..) = moment.to_ymd_hms_milli();
    let date = format!("{year:04}-{month:02}-{day:02}");
    if days.fract() == 0.0 {
        date
    } else {
        format!("{date} {}", clock(days.fract()))
    }
}

fn clock(days: f64) -> String {
    let seconds = (days * SECONDS_IN_A_DAY).round() as u64;
    let minutes = format!("{:02}:{:02}", seconds / 3600, seconds / 60 % 60);
    if seconds.is_multiple_of(60) {
        minutes
    } else {
        format!("{minutes}:{:02}", seconds % 60)
    }
}
