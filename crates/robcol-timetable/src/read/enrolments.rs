//! The enrolments: which sheet has them, and the titles and names that stand beside them.

use robcol::formats::sheets::{Document, Enrolments, Line, Naming, Sheet, quoted};
use robcol::formats::{Column, Format, ReadOptions, Role};
use robcol_core::words::listed;

use super::File;
use super::headings::{self, Heading, Kind};
use super::table::MAX_TITLE_ROWS;
use crate::error::{Result, wrong};
use crate::term::{Exam, Student, Term};

/// A column of titles may disagree with itself in one row of this many.
const ROWS_PER_SLIP: usize = 20;

/// A term with exams and students alone, and the file's other sheets.
pub(super) fn read(file: &File, options: &ReadOptions) -> Result<(Term, Vec<Sheet>)> {
    let Document::Sheets(mut sheets) = file.document(false, &|_| false)? else {
        let cause = "JSON has no students: enrolments are needed, such as a column of students \
                     and one of exams";
        return Err(file.place(None).error(cause));
    };
    let sheet = take_sheet(file, &mut sheets, options)?;
    sheets.retain(|sheet| !sheet.name.as_deref().is_some_and(headings::names_notes));

    let mut stated = options.clone();
    stated.format = Some(Format::Enrolments);
    let place = file.place(Some(&sheet));
    let (stem, extension) = file.stem_and_extension();
    let read = sheet.enrolments(&extension, &stated);
    let read = read.or_else(|error| by_our_headings(&sheet, &extension, stated).ok_or(error));
    let mut enrolments = read.map_err(|error| place.with(&error))?;

    let mut term = term_of(stem, &enrolments, options);
    Beside::new(&sheet, &mut enrolments).add_to(&mut term);
    term.readings.push(enrolments.reading.to_string());
    let warnings = sheet.warnings.iter().chain(&enrolments.warnings);
    term.warnings = warnings
        .map(|warning| format!("{place}: {warning}"))
        .collect();
    Ok((term, sheets))
}

/// A table of any kind could have a column `Code` or `Session`, so `solve` asks what it is. Here it
/// has the exams, if it is the only one that could.
fn by_our_headings(sheet: &Sheet, extension: &str, mut options: ReadOptions) -> Option<Enrolments> {
    let is_stated =
        |options: &ReadOptions, role| options.columns.iter().any(|stated| stated.role == role);
    if is_stated(&options, Role::Exam) {
        return None;
    }

    let lines = sheet.lines();
    let (exams, students) = lines.iter().take(MAX_TITLE_ROWS).find_map(|&line| {
        let exams = only_heading(line, [Heading::Exam, Heading::Session])?;
        Some((exams, only_heading(line, [Heading::Student, Heading::Name])))
    })?;

    // The reader may know the students' column well enough.
    options.columns.push(Column::new(Role::Exam, exams));
    let read = sheet.enrolments(extension, &options).ok();
    if read.is_some() || is_stated(&options, Role::Student) {
        return read;
    }
    options.columns.push(Column::new(Role::Student, students?));
    sheet.enrolments(extension, &options).ok()
}

/// The one heading in a line of several that is of the first kind, or else of the second.
fn only_heading(line: Line<'_>, kinds: [Heading; 2]) -> Option<&str> {
    let cells: Vec<_> = line
        .filled_columns()
        .map(|column| line.text(column))
        .collect();
    let of_kind = |kind| {
        cells
            .iter()
            .copied()
            .filter(|text| Heading::of(text) == kind)
            .collect::<Vec<_>>()
    };
    match kinds
        .map(of_kind)
        .into_iter()
        .find(|found| !found.is_empty())?[..]
    {
        [only] if cells.len() > 1 => Some(only),
        _ => None,
    }
}

/// The sheet that is asked for, or whose name says so, or the only one that can be read as
/// enrolments.
fn take_sheet(file: &File, sheets: &mut Vec<Sheet>, options: &ReadOptions) -> Result<Sheet> {
    let name = |sheet: &Sheet| sheet.name.clone().unwrap_or_default();
    let is_workbook = sheets[0].name.is_some();
    if is_workbook && let Some(wanted) = &options.sheet {
        let sheet = Sheet::of_workbook(&file.bytes, wanted)
            .map_err(|error| file.place(None).with(&error))?;
        sheets.retain(|other| other.name != sheet.name);
        return Ok(sheet);
    }

    let mut candidates: Vec<_> = (0..sheets.len()).collect();
    let mut narrow = |is_likely: &dyn Fn(&Sheet) -> bool| {
        if candidates.len() > 1 {
            let likely: Vec<_> = candidates
                .iter()
                .copied()
                .filter(|&at| is_likely(&sheets[at]))
                .collect();
            if !likely.is_empty() {
                candidates = likely;
            }
        }
    };
    let is_of_others = |name: &str| {
        Kind::of(name).is_some()
            || headings::names_slots(name)
            || headings::names_rules(name)
            || headings::names_notes(name)
    };
    narrow(&|sheet| !is_of_others(&name(sheet)));
    narrow(&|sheet| headings::names_enrolments(&name(sheet)));
    narrow(&|sheet| {
        let read = sheet.enrolments("", options);
        read.is_ok_and(|read| read.students.iter().any(|(_, exams)| exams.len() > 1))
    });

    match candidates[..] {
        [only] => Ok(sheets.remove(only)),
        _ => Err(wrong(format!(
            "{}: the enrolments could be in {}: choose with {}",
            file.name,
            listed(
                candidates.iter().map(|&at| quoted(&name(&sheets[at]))),
                "or"
            ),
            options.spelling.of("sheet", None)
        ))),
    }
}

fn term_of(name: &str, enrolments: &Enrolments, options: &ReadOptions) -> Term {
    let exam = |name: &String| Exam {
        name: name.clone(),
        ..Exam::default()
    };
    let mut exams: Vec<_> = enrolments.exams.iter().map(exam).collect();

    let mut students = Vec::new();
    for (name, own) in &enrolments.students {
        for &exam in own {
            exams[exam].students.push(students.len());
            exams[exam].size += 1;
        }
        students.push(Student {
            name: name.clone(),
            full_name: String::new(),
            exams: own.clone(),
        });
    }

    let columns = &enrolments.reading.columns;
    Term {
        name: name.into(),
        exams,
        students,
        slots: Vec::new(),
        rules: Vec::new(),
        overlaps: Vec::new(),
        is_of_students: columns
            .iter()
            .any(|(_, heading)| headings::is_of_a_school(heading)),
        has_stated_days: false,
        readings: Vec::new(),
        warnings: Vec::new(),
        spelling: options.spelling,
    }
}

/// The columns that the reader of enrolments has left out. One that always says the same of an exam
/// is its title or its speaker, and likewise for a student's name.
struct Beside<'a> {
    /// The header, and then the rows. It is empty if there is no header.
    lines: Vec<Line<'a>>,
    enrolments: &'a mut Enrolments,
}

impl<'a> Beside<'a> {
    fn new(sheet: &'a Sheet, enrolments: &'a mut Enrolments) -> Self {
        let mut lines = sheet.lines();
        let ignored = &enrolments.reading.ignored_columns;
        let is_header = |line: &Line| {
            ignored
                .iter()
                .any(|heading| column_headed(*line, heading).is_some())
        };
        let titles = lines.iter().take(MAX_TITLE_ROWS).position(is_header);
        lines.drain(..titles.unwrap_or(lines.len()));
        Self { lines, enrolments }
    }

    fn add_to(mut self, term: &mut Term) {
        let exams: Vec<_> = term.exams.iter().map(|exam| exam.name.clone()).collect();
        for wanted in [Heading::Title, Heading::Exam, Heading::Session] {
            let titles = self.take(
                Role::Exam,
                &exams,
                |heading| Heading::of(heading) == wanted,
                1,
            );
            if let Some(titles) = titles.into_iter().next() {
                term.exams
                    .iter_mut()
                    .zip(titles)
                    .for_each(|(exam, title)| exam.title = title);
                break;
            }
        }
        for speakers in self.take(
            Role::Exam,
            &exams,
            |heading| Heading::of(heading) == Heading::Speaker,
            1,
        ) {
            term.exams
                .iter_mut()
                .zip(speakers)
                .for_each(|(exam, own)| exam.speakers = own);
        }

        let students: Vec<_> = term
            .students
            .iter()
            .map(|student| student.name.clone())
            .collect();
        for parts in self.take(
            Role::Student,
            &students,
            headings::names_a_person,
            usize::MAX,
        ) {
            for (student, part) in term.students.iter_mut().zip(parts) {
                student.full_name = format!("{} {part}", student.full_name).trim().into();
            }
        }
    }

    /// Up to `most` ignored columns with a wanted heading, each as its value for each of the names
    /// that the role has. They no longer count as ignored.
    fn take(
        &mut self,
        role: Role,
        names: &[String],
        is_wanted: impl Fn(&str) -> bool,
        most: usize,
    ) -> Vec<Vec<String>> {
        let mut taken = Vec::new();
        for heading in self.enrolments.reading.ignored_columns.clone() {
            if taken.len() < most
                && is_wanted(&heading)
                && let Some(values) = self.values_for(role, names, &heading)
            {
                taken.push(values);
                self.enrolments
                    .reading
                    .ignored_columns
                    .retain(|other| *other != heading);
            }
        }
        taken
    }

    fn values_for(&self, role: Role, names: &[String], heading: &str) -> Option<Vec<String>> {
        let (&header, rows) = self.lines.split_first()?;
        let column = column_headed(header, heading)?;

        // A name can take several columns.
        let mut keys = Vec::new();
        for (_, used) in self
            .enrolments
            .reading
            .columns
            .iter()
            .filter(|(own, _)| *own == role)
        {
            match column_headed(header, used) {
                Some(key) => keys.push(key),
                None => keys.extend(
                    used.split('+')
                        .filter_map(|part| column_headed(header, part.trim())),
                ),
            }
        }

        let naming = Naming::new(names.iter().cloned());
        let mut values = vec![""; names.len()];
        let mut contradictions = 0;
        for row in rows.iter().filter(|row| !row.text(column).is_empty()) {
            let name: Vec<_> = keys.iter().map(|&key| row.text(key)).collect();
            match naming.position(&name.join(" ")) {
                Some(at) if values[at].is_empty() => values[at] = row.text(column),
                Some(at) => contradictions += usize::from(values[at] != row.text(column)),
                None => {}
            }
        }

        // A few slips do not make it a column about something else.
        let is_dependent = ROWS_PER_SLIP * contradictions <= rows.len();
        let has_any = values.iter().any(|value| !value.is_empty());
        (is_dependent && has_any).then(|| values.into_iter().map(String::from).collect())
    }
}

fn column_headed(header: Line, heading: &str) -> Option<usize> {
    header
        .filled_columns()
        .find(|&column| header.text(column) == heading)
}
