//! Reading a term from one workbook, or from several files.
//!
//! The enrolments are read first, as `solve` reads them. The exams' names then help to tell what
//! every other table is: slots, a list of exams, or rules. A sheet that is none of these is named
//! in a warning, and so is never passed over in silence.

mod cells;
mod days;
mod enrolments;
mod exam_list;
mod file;
mod headings;
mod moments;
mod names;
mod published;
mod rule_book;
mod rule_rows;
mod slots;
mod table;

use robcol::formats::ReadOptions;
use robcol::formats::sheets::Sheet;

pub use self::file::File;
use self::headings::Heading;
use self::names::{ExamNames, Names};
pub(crate) use self::published::Placement;
pub use self::published::Published;
use self::rule_book::RuleBook;
use self::slots::Slots;
use self::table::Table;
use crate::error::{Result, wrong};
use crate::term::{MAX_EXAMS, Term, overlaps};

/// The files and options that describe a term.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Sources {
    /// The enrolments. A workbook may have the slots, the exams and the rules too.
    pub enrolments: File,
    /// A table of slots, in place of the workbook's.
    pub slots: Option<File>,
    /// So many slots, named from 1, in place of the workbook's.
    pub slot_count: Option<usize>,
    /// Rules and lists of exams, beside the workbook's.
    pub rules: Vec<File>,
    /// The most exams in a slot.
    pub per_slot: Option<usize>,
    /// How the enrolments are read, and how messages name options.
    pub options: ReadOptions,
}

/// What a table other than the enrolments holds.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Content {
    Slots,
    Exams,
    Rules,
    Unknown,
}

impl Sources {
    /// The enrolments alone.
    pub fn new(enrolments: File) -> Self {
        Self {
            enrolments,
            slots: None,
            slot_count: None,
            rules: Vec::new(),
            per_slot: None,
            options: ReadOptions::default(),
        }
    }
}

impl Term {
    /// Reads it.
    pub fn read(sources: &Sources) -> Result<Self> {
        let main = &sources.enrolments;
        let (mut term, other_sheets) = enrolments::read(main, &sources.options)?;
        let exams = ExamNames::new(&term.exams);

        // The slots are not read yet, so any text without a comma may be one.
        let knows = |text: &str| exams.find(text).is_some() || !text.contains(',');

        // The workbook may be named again, as `solve` would need it to be.
        let is_further = |file: &&File| !file.has_content_of(main);
        let slots_file = sources.slots.as_ref().filter(is_further);
        let slot_sheets = slots_file
            .map(|file| file.sheets_of_rules(&|_| false))
            .transpose()?;
        let mut rule_files = Vec::new();
        for file in sources.rules.iter().filter(is_further) {
            if !slots_file.is_some_and(|slots| slots.has_content_of(file)) {
                rule_files.push((file, file.sheets_of_rules(&knows)?));
            }
        }

        let mut tables = sorted(main, &other_sheets, &exams);
        if let Some((file, sheets)) = slots_file.zip(slot_sheets.as_ref()) {
            set_aside_slots(&mut tables, &mut term, "slots");
            tables.extend(of_slots_file(file, sheets, &exams)?);
        }
        for (file, sheets) in &rule_files {
            tables.extend(of_rules_file(file, sheets, &exams));
        }
        if sources.slot_count.is_some() && slots_file.is_none() {
            set_aside_slots(&mut tables, &mut term, "colors");
        }

        term.add(&tables, sources)?;
        Ok(term)
    }

    fn add(&mut self, tables: &[(Content, Table)], sources: &Sources) -> Result<()> {
        let with = |wanted| {
            tables
                .iter()
                .filter(move |(content, _)| *content == wanted)
                .map(|(_, table)| table)
        };
        for (_, table) in tables {
            self.warnings.extend(table.warnings());
        }
        for table in with(Content::Unknown) {
            self.warnings.push(format!(
                "{}: it is not read, since it has no slots, rules or list of exams",
                table.place
            ));
        }

        // Rules can name any exam and any slot, so those come first.
        for table in with(Content::Exams) {
            exam_list::add_exams(self, table)?;
        }
        if self.exams.len() > MAX_EXAMS {
            return Err(wrong(format!(
                "there are {} exams, but the limit is {MAX_EXAMS}",
                self.exams.len()
            )));
        }
        self.overlaps = overlaps(&self.exams, &self.students);

        let mut book = RuleBook::default();
        let slots = Slots::find(with(Content::Slots), with(Content::Rules), sources)?;
        slots.add_to(self, &mut book);

        let names = Names::new(self);
        for table in with(Content::Exams) {
            exam_list::add_rules(&mut book, table, &names)?;
        }
        for table in with(Content::Rules) {
            self.readings
                .push(rule_rows::read(&mut book, table, &names)?);
        }
        book.add_to(self, sources.per_slot)
    }
}

/// Each sheet as a table, with what it holds.
fn sorted<'a>(file: &File, sheets: &'a [Sheet], exams: &ExamNames) -> Vec<(Content, Table<'a>)> {
    let tables = sheets.iter().map(|sheet| Table::new(file, sheet, exams));
    tables
        .map(|table| (content(&table, exams), table))
        .collect()
}

fn content(table: &Table, exams: &ExamNames) -> Content {
    if rule_rows::are_in(table, exams) {
        return Content::Rules;
    }
    if exam_list::is_in(table, exams) {
        return Content::Exams;
    }

    let says_when = [Heading::Slot, Heading::Date, Heading::Day, Heading::Start];
    let is_of_others = table.has(Heading::Student) || table.exam_column(exams).is_some();
    if headings::names_slots(&table.name)
        || says_when.into_iter().any(|heading| table.has(heading)) && !is_of_others
    {
        Content::Slots
    } else {
        Content::Unknown
    }
}

/// A file of one table has the slots whatever its headings, unless it names them in a row of rules.
fn of_slots_file<'a>(
    file: &File,
    sheets: &'a [Sheet],
    exams: &ExamNames,
) -> Result<Vec<(Content, Table<'a>)>> {
    let mut tables = sorted(file, sheets, exams);
    if let [(content, table)] = &mut tables[..] {
        *content = if table.kind_column().is_some() {
            Content::Rules
        } else {
            Content::Slots
        };
    } else if tables.iter().all(|(content, _)| *content != Content::Slots) {
        return Err(wrong(format!(
            "{}: no sheet has slots: call the one that should \"Slots\"",
            file.name
        )));
    }
    Ok(tables)
}

/// A file of one table must have rules, and their reader says what is wrong with it.
fn of_rules_file<'a>(
    file: &File,
    sheets: &'a [Sheet],
    exams: &ExamNames,
) -> Vec<(Content, Table<'a>)> {
    let mut tables = sorted(file, sheets, exams);
    if let [(content @ Content::Unknown, _)] = &mut tables[..] {
        *content = Content::Rules;
    }
    tables
}

/// Drops the tables of slots, since this option gives others.
fn set_aside_slots(tables: &mut Vec<(Content, Table)>, term: &mut Term, option: &str) {
    for (_, table) in tables.extract_if(.., |(content, _)| *content == Content::Slots) {
        let option = term.spelling.of(option, None);
        term.warnings.push(format!(
            "{}: it is not read, since {option} gives the slots",
            table.place
        ));
    }
}
