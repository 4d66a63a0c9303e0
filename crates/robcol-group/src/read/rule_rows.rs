//! Rules as rows: a word for the kind, and then names. They come from a table or from JSON.

use robcol::formats::sheets::{Document, Line, Naming, Sheet, letters, quoted};
use serde_json::Value;

use super::File;
use super::file::Place;
use super::headings::{Hint, hint, names_rules};
use super::names::Names;
use crate::error::Result;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Apart,
    Together,
    Wish,
    /// A person, and the groups of which they must be in one.
    Within,
    Barred,
    GroupNames,
}

/// The words for each kind, without spaces. The first of each is the one that messages use.
const WORDS: [(&str, Kind); 21] = [
    ("apart", Kind::Apart),
    ("keepapart", Kind::Apart),
    ("separate", Kind::Apart),
    ("notwith", Kind::Apart),
    ("together", Kind::Together),
    ("keeptogether", Kind::Together),
    ("wish", Kind::Wish),
    ("wishes", Kind::Wish),
    ("wants", Kind::Wish),
    ("prefer", Kind::Wish),
    ("prefers", Kind::Wish),
    ("friend", Kind::Wish),
    ("friends", Kind::Wish),
    ("fixed", Kind::Within),
    ("fix", Kind::Within),
    ("allowed", Kind::Within),
    ("not", Kind::Barred),
    ("groups", Kind::GroupNames),
    ("teams", Kind::GroupNames),
    ("batches", Kind::GroupNames),
    ("colors", Kind::GroupNames),
];

pub(super) struct Row {
    pub(super) kind: Kind,
    /// None is empty.
    pub(super) cells: Vec<String>,
    pub(super) place: Place,
}

pub(super) fn of_file(file: &File, names: &Names) -> Result<Vec<Row>> {
    // The groups are named by the rules themselves, so any text without a comma may be one.
    let knows = |text: &str| names.position(text).is_some() || !text.contains(',');
    let mut sheets = match file.document(false, &knows)? {
        Document::Json(text) => return of_json(&text, &file.whole()),
        Document::Sheets(sheets) => sheets,
    };
    let has_rules = |sheet: &Sheet| sheet.name.as_deref().is_some_and(names_rules);
    if sheets.iter().any(has_rules) {
        sheets.retain(has_rules);
    }

    let mut rows = Vec::new();
    for sheet in &sheets {
        rows.extend(of_sheet(file, sheet, names)?);
    }
    Ok(rows)
}

/// A sheet or a file that is called after one kind needs no word in its rows. Nor does a table whose
/// second heading has the word.
pub(super) fn of_sheet(file: &File, sheet: &Sheet, names: &Names) -> Result<Vec<Row>> {
    let place = file.place(sheet);
    let mut lines = sheet.lines();
    lines.retain(|line| {
        line.filled_columns()
            .next()
            .is_some_and(|first| !line.text(first).starts_with('#'))
    });

    // Titles and headings come first, and name nobody.
    let has_person = |line: &Line| {
        line.filled_columns()
            .any(|column| names.people(line.text(column)).is_ok())
    };
    let starts_a_rule = |line: &Line| {
        let first = line
            .filled_columns()
            .next()
            .and_then(|column| kind_of(line.text(column)));
        first.is_some() && line.filled_columns().count() > 1
    };
    let first = lines
        .iter()
        .position(|line| has_person(line) || starts_a_rule(line));
    let (above, rules) = lines.split_at(first.unwrap_or(lines.len().min(1)));
    let header = above.last().copied();

    let heading = |column: usize| header.map_or("", |line| line.text(column));
    let by_heading = match hint(heading(1)) {
        Some(Hint::Wishes) => Some(Kind::Wish),
        Some(Hint::Apart) => Some(Kind::Apart),
        Some(Hint::Grouping) => Some(Kind::Within),
        _ => kind_of(heading(1)),
    };
    let usual = sheet
        .name
        .as_deref()
        .and_then(kind_of)
        .or(kind_of(file.stem()))
        .or(by_heading);

    let mut rows = Vec::new();
    for line in rules {
        let is_note = |&column: &usize| {
            hint(heading(column)) == Some(Hint::Remark) || letters(heading(column)) == "reason"
        };
        let mut cells = Vec::new();
        for column in line.filled_columns().filter(|column| !is_note(column)) {
            cells.push(
                line.value(column)
                    .map_err(|error| place.with(&error))?
                    .to_owned(),
            );
        }
        rows.extend(row(cells, usual, names, place.on_line(line.number()))?);
    }
    Ok(rows)
}

/// `None` for a row of a list of wishes whose person has none.
fn row(
    mut cells: Vec<String>,
    usual: Option<Kind>,
    names: &Names,
    place: Place,
) -> Result<Option<Row>> {
    let is_word = |cell: &String| kind_of(cell).is_some() && names.position(cell).is_none();
    let stated = cells
        .iter()
        .position(is_word)
        .and_then(|at| kind_of(&cells.remove(at)));
    if stated.is_none()
        && cells.len() <= usize::from(usual.is_some())
        && !cells.concat().contains([';', ','])
    {
        return Ok(None);
    }

    let Some(kind) = stated.or(usual) else {
        let hint = Naming::new(WORDS.iter().map(|(word, _)| word.to_string())).hint(&cells[0]);
        return Err(place.error(format!(
            "a rule starts with apart, together, wish, fixed, not or groups, but this one with {}{hint}",
            quoted(&cells[0])
        )));
    };
    Ok(Some(Row { kind, cells, place }))
}

fn kind_of(text: &str) -> Option<Kind> {
    let word = letters(text);
    WORDS
        .iter()
        .find(|(own, _)| *own == word)
        .map(|&(_, kind)| kind)
}

/// Each key is a kind. Its value is a list of rows, or an object from a person to the rest of a row.
fn of_json(text: &str, place: &Place) -> Result<Vec<Row>> {
    let root: serde_json::Map<String, Value> = serde_json::from_str(text)
        .map_err(|error| place.error(format!("malformed JSON: {error}")))?;

    let mut rows = Vec::new();
    for (key, value) in root.iter().filter(|(key, _)| *key != "version") {
        let kind = kind_of(key).ok_or_else(|| {
            let known = "the keys are apart, together, wishes, fixed, not and groups";
            place.error(format!("unknown key {}; {known}", quoted(key)))
        })?;
        let all = match value {
            _ if kind == Kind::GroupNames => vec![texts(value)],
            Value::Array(lists) => lists.iter().map(texts).collect(),
            Value::Object(entries) => {
                let row = |(person, rest): (&String, &Value)| {
                    [vec![person.clone()], texts(rest)].concat()
                };
                entries.iter().map(row).collect()
            }
            _ => return Err(place.error(format!("{} must be a list or an object", quoted(key)))),
        };
        rows.extend(all.into_iter().map(|cells| Row {
            kind,
            cells,
            place: place.clone(),
        }));
    }
    Ok(rows)
}

/// The names in a list, or the one that a value is.
pub(super) fn texts(value: &Value) -> Vec<String> {
    match value {
        Value::Array(items) => items.iter().flat_map(texts).collect(),
        Value::String(text) => vec![text.clone()],
        Value::Null => Vec::new(),
        other => vec![other.to_string()],
    }
}
