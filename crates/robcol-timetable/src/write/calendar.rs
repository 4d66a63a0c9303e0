//! A timetable as an iCalendar file (RFC 5545), with an event for each exam. Times have no zone, so
//! every calendar shows them as they are printed.

use std::io::{self, Write};
use std::time::SystemTime;

use chrono::{DateTime, NaiveDate, NaiveTime, TimeDelta};

use crate::term::{Minutes, Term};

/// An exam lasts this long where nothing says how long, unless the next slot starts sooner.
const USUAL_LENGTH: Minutes = 120;
/// The format allows no longer line.
const LINE_BYTES: usize = 75;
/// An event's revision is the minutes since the start of 2026, so a later file replaces an earlier
/// one.
const FIRST_REVISION_SECONDS: u64 = 1_767_225_600;

pub(super) fn write(out: &mut dyn Write, term: &Term, placed: &[Option<usize>]) -> io::Result<()> {
    let now = SystemTime::UNIX_EPOCH
        .elapsed()
        .unwrap_or_default()
        .as_secs();
    let stamp = DateTime::from_timestamp(now as i64, 0)
        .unwrap_or_default()
        .format("%Y%m%dT%H%M%SZ");
    let revision = now.saturating_sub(FIRST_REVISION_SECONDS) / 60;
    let month = term.slots[0].date().unwrap_or_default().format("%Y%m");

    let mut lines = vec![
        "BEGIN:VCALENDAR".into(),
        "VERSION:2.0".into(),
        format!("PRODID:-//robcol//robcol {}//EN", robcol::VERSION),
        format!("X-WR-CALNAME:{}", escaped(&term.name)),
    ];
    for (slot, exams) in term.exams_by_slot(placed).into_iter().enumerate() {
        let Some(date) = term.slots[slot].date() else {
            continue;
        };
        for exam in exams {
            // An exam keeps its identifier when it moves.
            let name: String = term.exams[exam]
                .name
                .bytes()
                .map(|byte| format!("{byte:02x}"))
                .collect();
            lines.push("BEGIN:VEVENT".into());
            lines.push(format!("UID:{month}-{name}@robcol"));
            lines.push(format!("DTSTAMP:{stamp}"));
            lines.push(format!("SEQUENCE:{revision}"));
            lines.extend(times(term, exam, slot, date));
            lines.push(format!(
                "SUMMARY:{}",
                escaped(&term.exams[exam].with_title())
            ));
            lines.push(format!(
                "DESCRIPTION:{}",
                escaped(&format!("Slot: {}", term.slots[slot].name))
            ));
            lines.push("END:VEVENT".into());
        }
    }
    lines.push("END:VCALENDAR".into());

    lines.iter().try_for_each(|line| write_folded(out, line))
}

/// A slot without a start takes the whole day.
fn times(term: &Term, exam: usize, slot: usize, date: NaiveDate) -> Vec<String> {
    let Some(start) = term.slots[slot].start else {
        return vec![format!("DTSTART;VALUE=DATE:{}", date.format("%Y%m%d"))];
    };

    let next = term
        .slots
        .get(slot + 1)
        .filter(|next| next.date() == Some(date));
    let next_start = next
        .and_then(|next| next.start)
        .filter(|&next| next > start);
    let usual_end = (start + USUAL_LENGTH).min(next_start.unwrap_or(Minutes::MAX));
    let end = term.end(exam, slot).unwrap_or(usual_end);

    let at = |time: Minutes| {
        (date.and_time(NaiveTime::MIN) + TimeDelta::minutes(time.into())).format("%Y%m%dT%H%M%S")
    };
    vec![
        format!("DTSTART:{}", at(start)),
        format!("DTEND:{}", at(end)),
    ]
}

fn escaped(text: &str) -> String {
    let mut escaped = String::new();
    for character in text.chars() {
        match character {
            '\\' | ';' | ',' => escaped.extend(['\\', character]),
            '\n' => escaped.push_str("\\n"),
            _ if character.is_control() => escaped.push(' '),
            _ => escaped.push(character),
        }
    }
    escaped
}

/// A long line goes on in lines that start with a space. No character is split.
fn write_folded(out: &mut dyn Write, line: &str) -> io::Result<()> {
    let mut rest = line;
    let mut lead = "";
    while !rest.is_empty() {
        let (part, after) = rest.split_at(rest.floor_char_boundary(LINE_BYTES - lead.len()));
        write!(out, "{lead}{part}\r\n")?;
        rest = after;
        lead = " ";
    }
    Ok(())
}
