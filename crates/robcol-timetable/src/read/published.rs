//! A timetable in a file: one of ours, one that was edited by hand, or another program's.

use robcol::formats::sheets::{Document, Line, Sheet, quoted};
use robcol::formats::{ResultOptions, read_result_with};
use robcol_core::words::counted;
use serde_json::Value;

use super::File;
use super::headings::Heading;
use super::moments::Moment;
use super::names::Names;
use super::table::Table;
use crate::error::Result;
use crate::requirements::{Costs, Requirements};
use crate::term::Term;
use crate::write::JSON_VERSION;

/// A timetable as a file has it. It may be invalid, or lack exams.
#[derive(Clone, Debug)]
pub struct Published {
    /// One for each exam.
    pub(crate) placements: Vec<Placement>,
    /// What its dates and times say, if that is not what its slots' names do.
    pub(crate) by_dates: Option<Vec<Placement>>,
    warnings: Vec<String>,
}

/// Where a file has an exam.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Placement {
    Slot(usize),
    Missing,
    /// In a slot that the term does not have.
    Elsewhere(String),
    /// In more than one.
    Several(Vec<usize>),
}

impl Placement {
    pub(crate) fn slot(&self) -> Option<usize> {
        match self {
            Self::Slot(slot) => Some(*slot),
            _ => None,
        }
    }

    /// The term's slots that it names.
    pub(crate) fn slots(&self) -> &[usize] {
        match self {
            Self::Slot(slot) => std::slice::from_ref(slot),
            Self::Several(slots) => slots,
            Self::Missing | Self::Elsewhere(_) => &[],
        }
    }

    /// Whether giving the exam this slot is a move.
    pub(crate) fn is_moved_by(&self, slot: usize) -> bool {
        *self != Self::Missing && !self.slots().contains(&slot)
    }

    /// The slots that a cell could mean. `text` is the cell.
    fn among(slots: Vec<usize>, text: &str) -> Self {
        match slots[..] {
            [] => Self::Elsewhere(text.into()),
            [only] => Self::Slot(only),
            _ => Self::Several(slots),
        }
    }

    /// Takes in what a further row says of the same exam.
    fn add(&mut self, other: Self) {
        let mut all = [self.slots(), other.slots()].concat();
        all.sort_unstable();
        all.dedup();
        match (&*self, other) {
            (Self::Elsewhere(_), _) | (_, Self::Missing) => {}
            (_, other @ Self::Elsewhere(_)) => *self = other,
            _ => *self = Self::among(all, ""),
        }
    }
}

impl Published {
    /// Reads it for this term.
    pub fn read(file: &File, term: &Term) -> Result<Self> {
        let names = Names::new(term);
        let knows = |text: &str| names.exams.all_in(text).is_ok();
        let entries = match file.document(true, &knows)? {
            Document::Json(text) => entries_in_json(file, &text, &names)?,
            Document::Sheets(sheets) => entries_in_sheets(file, &sheets, &names)?,
        };
        match entries {
            Some(entries) => Self::of_entries(file, term, &names, entries),
            None => Self::of_coloring(file, term),
        }
    }

    /// What was passed over, or does not agree.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    fn of_entries(file: &File, term: &Term, names: &Names, entries: Vec<Entry>) -> Result<Self> {
        let mut placements = vec![Placement::Missing; term.exams.len()];
        let mut by_dates = placements.clone();
        let mut unknown = Vec::new();
        let mut disagreeing = Vec::new();
        for entry in entries {
            let Ok(exams) = names.exams.all_in(&entry.exam) else {
                unknown.push(entry.exam);
                continue;
            };
            for exam in exams {
                placements[exam].add(entry.placement.clone());
                by_dates[exam].add(entry.by_date.clone().unwrap_or(entry.placement.clone()));
            }
            if entry.by_date.is_some() {
                disagreeing.push(entry.exam);
            }
        }

        if placements
            .iter()
            .all(|placement| placement.slots().is_empty())
        {
            let first = quoted(&term.slots[0].name);
            return Err(file.place(None).error(format!(
                "no exam of this term is in any of its slots, which start with {first}"
            )));
        }

        let mut warnings = Vec::new();
        let mut warn = |exams: &[String], what: &str| {
            if let Some(first) = exams.first() {
                warnings.push(format!(
                    "{}: for {}, such as {}, {what}",
                    file.name,
                    counted(exams.len(), "exam"),
                    quoted(first)
                ));
            }
        };
        warn(
            &unknown,
            "the term has no such name, so that is passed over",
        );
        warn(
            &disagreeing,
            "the date or the time is not that of the slot; the slot counts",
        );
        Ok(Self {
            placements,
            by_dates: (!disagreeing.is_empty()).then_some(by_dates),
            warnings,
        })
    }

    /// Any layout that `verify` reads, such as a grid. It must have every exam.
    fn of_coloring(file: &File, term: &Term) -> Result<Self> {
        let instance = Requirements::of_rules(term, []).named_instance(term, &Costs::NONE)?;
        let mut options = ResultOptions::default();
        options.spelling = term.spelling;

        let place = file.place(None);
        let stated = read_result_with(&file.bytes[..], &instance, &options)
            .map_err(|error| place.with(&error))?;
        let coloring = stated
            .coloring
            .ok_or_else(|| place.error("there is no timetable in it"))?;
        let placement = |&slot: &usize| {
            if slot < term.slots.len() {
                Placement::Slot(slot)
            } else {
                Placement::Elsewhere((slot + 1).to_string())
            }
        };

        let warnings = stated.reading.iter().flat_map(|reading| &reading.warnings);
        Ok(Self {
            placements: coloring.colors().iter().map(placement).collect(),
            by_dates: None,
            warnings: warnings
                .map(|warning| format!("{place}: {warning}"))
                .collect(),
        })
    }
}

/// One row, or one key of an object.
struct Entry {
    exam: String,
    placement: Placement,
    /// Where its date and time put it, if that is not in its slot.
    by_date: Option<Placement>,
}

fn by_name(text: &str, names: &Names) -> Placement {
    match text {
        "" => Placement::Missing,
        _ => Placement::among(names.slots.read(text).unwrap_or_default(), text),
    }
}

/// Those of our own result, or of an object from exams to slots.
fn entries_in_json(file: &File, text: &str, names: &Names) -> Result<Option<Vec<Entry>>> {
    let place = file.place(None);
    let root: Value = serde_json::from_str(text).map_err(|error| place.error(error))?;
    let is_ours = root.get("slots").is_some_and(Value::is_array) && root.get("timetable").is_some();
    if is_ours
        && root["version"]
            .as_u64()
            .is_some_and(|version| version > JSON_VERSION)
    {
        return Err(place.error("its format is newer than this program: use a newer robcol"));
    }

    let object = match root.get("timetable") {
        Some(Value::Null) if is_ours => return Err(place.error("there is no timetable in it")),
        Some(Value::Object(object)) => object,
        _ => match root.as_object() {
            Some(object) if !object.contains_key("coloring") => object,
            _ => return Ok(None),
        },
    };

    let mut entries = Vec::new();
    for (exam, slot) in object {
        let placement = match slot {
            Value::Null => Placement::Missing,
            Value::String(name) => by_name(name, names),
            Value::Number(number) => by_name(&number.to_string(), names),
            _ => return Ok(None),
        };
        entries.push(Entry {
            exam: exam.clone(),
            placement,
            by_date: None,
        });
    }
    Ok(Some(entries))
}

/// Those of the sheet that is called Timetable, or of the only one with columns for exams and
/// slots.
fn entries_in_sheets(file: &File, sheets: &[Sheet], names: &Names) -> Result<Option<Vec<Entry>>> {
    let is_named = |sheet: &&Sheet| {
        sheet
            .name
            .as_ref()
            .is_some_and(|name| name.eq_ignore_ascii_case("timetable"))
    };
    let candidates = match sheets.iter().find(is_named) {
        Some(named) => std::slice::from_ref(named),
        None => sheets,
    };

    let tables = candidates
        .iter()
        .map(|sheet| Table::new(file, sheet, &names.exams));
    let tables = tables.filter(|table| table.kind_column().is_none());
    let found: Vec<_> = tables
        .filter_map(|table| Some((Columns::of(&table, names)?, table)))
        .collect();
    match &found[..] {
        [] => Ok(None),
        [(columns, table)] => {
            let rows = table
                .rows
                .iter()
                .filter(|row| !row.text(columns.exam).is_empty());
            rows.map(|&row| columns.read(table, row, names))
                .collect::<Result<_>>()
                .map(Some)
        }
        _ => Err(file
            .place(None)
            .error("several sheets could have the timetable: call the right one \"Timetable\"")),
    }
}

struct Columns {
    exam: usize,
    slot: Option<usize>,
    day: Option<usize>,
    start: Option<usize>,
}

impl Columns {
    fn of(table: &Table, names: &Names) -> Option<Self> {
        // Exams with numbers for names can stand under `name`.
        let exam = table
            .exam_column(&names.exams)
            .or(table.column(Heading::Name))?;
        let could = table
            .columns(Heading::Slot)
            .chain(table.columns(Heading::Session));
        let known = |column| {
            table
                .values(column)
                .filter(|text| names.slots.by_name(text).is_some())
                .count()
        };
        let slot = could
            .filter(|&column| column != exam)
            .min_by_key(|&column| std::cmp::Reverse(known(column)));

        let day = table.column(Heading::Date).or(table.column(Heading::Day));
        let start = table.column(Heading::Start);
        slot.or(day).or(start)?;
        Some(Self {
            exam,
            slot,
            day,
            start,
        })
    }

    fn read<'a>(&self, table: &Table<'a>, row: Line<'a>, names: &Names) -> Result<Entry> {
        let exam = table.value(row, self.exam)?.into();
        let slot = table.filled(row, self.slot)?.unwrap_or_default();
        let when = [table.filled(row, self.day)?, table.filled(row, self.start)?];
        let when = when.into_iter().flatten().collect::<Vec<_>>().join(" ");
        let entry = |placement, by_date| {
            Ok(Entry {
                exam,
                placement,
                by_date,
            })
        };

        // A slot may be called by its day and its period, as in `Monday, 2` or `2031-06-02, AM`.
        if names.slots.by_name(slot).is_none() && !when.is_empty() {
            let both = format!("{when} {slot}");
            let spellings = [both.trim(), &when];
            let mut placements = spellings.iter().map(|text| by_name(text, names));
            let sure = placements.find(|placement| placement.slot().is_some());
            return entry(sure.unwrap_or_else(|| by_name(both.trim(), names)), None);
        }

        let placement = by_name(slot, names);
        let moment = Moment::of_time(&when).filter(|moment| names.slots.can_tell(*moment));
        let Some((own, moment)) = placement.slot().zip(moment) else {
            return entry(placement, None);
        };
        let dated = names.slots.at(moment, &when).unwrap_or(vec![own]);
        entry(
            placement,
            (!dated.contains(&own)).then(|| Placement::among(dated, &when)),
        )
    }
}
