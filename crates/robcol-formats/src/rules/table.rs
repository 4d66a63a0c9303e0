//! Rules in a table: one a row, with its kind in the first cell and a name or a number in each
//! further one.

use robcol_core::{ClassSize, Decimal};

use super::{EQUAL, StatedRules, Statement, class_size, ends_of};
use crate::error::{Result, invalid, quoted};
use crate::naming::Naming;
use crate::table::{Row, Table};
use crate::text::{letters, loosened};

#[derive(Clone, Copy)]
enum Rule {
    Colors,
    Size,
    Capacity,
    Allowed,
    Fixed,
    Barred,
    Together,
    Apart,
    Cost,
    ClassSize,
}

/// The words for each rule.
const WORDS: [(&str, Rule); 17] = [
    ("colors", Rule::Colors),
    ("color", Rule::Colors),
    ("colours", Rule::Colors),
    ("colour", Rule::Colors),
    ("slots", Rule::Colors),
    ("slot", Rule::Colors),
    ("size", Rule::Size),
    ("sizes", Rule::Size),
    ("capacity", Rule::Capacity),
    ("seats", Rule::Capacity),
    ("allowed", Rule::Allowed),
    ("fixed", Rule::Fixed),
    ("not", Rule::Barred),
    ("together", Rule::Together),
    ("apart", Rule::Apart),
    ("cost", Rule::Cost),
    ("classsize", Rule::ClassSize),
];

/// The headings of columns that are passed over.
const NOTES: [&str; 4] = ["note", "notes", "comment", "comments"];

pub(super) fn read(table: &Table) -> Result<StatedRules> {
    let mut rules = StatedRules::default();
    let mut rows = table.rows();
    let titles = rows
        .iter()
        .take_while(|row| row.filled().count() == 1)
        .count();
    let heading = rows
        .get(titles)
        .copied()
        .filter(|row| row.filled().next().is_some_and(is_heading));
    if heading.is_some() {
        rows.drain(..titles);
    }
    let is_note =
        |column: usize| heading.is_some_and(|row| NOTES.contains(&&*letters(row.text(column))));

    // The table may start in any column.
    let first = rows
        .iter()
        .filter_map(|row| row.filled_columns().next())
        .min()
        .unwrap_or(0);
    for row in rows {
        let word = letters(row.text(first));
        let columns: Vec<_> = row
            .filled_columns()
            .filter(|&column| !is_note(column))
            .collect();
        if columns.is_empty() || row.text(first).starts_with('#') || is_heading(row.text(first)) {
            continue;
        }
        let Some(&(_, rule)) = WORDS.iter().find(|(known, _)| *known == word) else {
            let hint = Naming::new(WORDS.iter().map(|(known, _)| known.to_string())).hint(&word);
            return Err(row.locate(invalid(format!(
                "a row starts with colors, size, capacity, class size, allowed, fixed, not, cost, together or apart, \
                 but this one with {}{hint}",
                quoted(row.text(first))
            ))));
        };
        add(&mut rules, rule, row, &columns).map_err(|error| row.locate(error))?;
    }
    Ok(rules)
}

fn is_heading(text: &str) -> bool {
    matches!(&*letters(text), "rule" | "rules")
}

/// `columns` are those in use, from the one with the rule's word.
fn add(rules: &mut StatedRules, rule: Rule, row: Row, columns: &[usize]) -> Result<()> {
    let mut cells = Vec::new();
    for &column in &columns[1..] {
        cells.push(row.label(column)?.to_owned());
    }

    let statement = match (rule, &cells[..]) {
        (Rule::Colors, [_, ..]) => {
            rules.name_colors(cells);
            return Ok(());
        }
        (Rule::Size, [vertex, size]) => Statement::Size(vertex.clone(), whole(size)?),
        (Rule::Capacity, [all]) => Statement::Capacity(None, whole(all)?),
        (Rule::Capacity, [color, own]) => Statement::Capacity(Some(color.clone()), whole(own)?),
        (Rule::Allowed, [vertex, _, ..]) => Statement::Allowed(vertex.clone(), cells[1..].to_vec()),
        (Rule::Fixed, [vertex, color]) => Statement::Fixed(vertex.clone(), color.clone()),
        (Rule::Barred, [vertex, _, ..]) => Statement::Barred(vertex.clone(), cells[1..].to_vec()),
        (Rule::Together, [_, _, ..]) => Statement::Together(cells),
        (Rule::Apart, [_, _, ..]) => Statement::Apart(cells),
        (Rule::Cost, [vertex, color, typed]) => {
            Statement::Cost(vertex.clone(), color.clone(), cost(typed)?)
        }
        (Rule::ClassSize, [word]) if letters(word) == EQUAL => {
            Statement::ClassSize(ClassSize::Equal)
        }
        (Rule::ClassSize, [least, most]) => {
            Statement::ClassSize(class_size(whole(least)? as usize, whole(most)? as usize)?)
        }
        _ => {
            let expected = match rule {
                Rule::Colors => "the colors' names",
                Rule::Size => "a vertex and its size",
                Rule::Capacity => "a number, or a color and a number",
                Rule::Allowed | Rule::Barred => "a vertex and at least one color",
                Rule::Fixed => "a vertex and one color",
                Rule::Together | Rule::Apart => "at least two vertices",
                Rule::Cost => "a vertex, a color and a number",
                Rule::ClassSize => "the word equal, or the least and the most vertices in a class",
            };
            return Err(invalid(format!(
                "{} needs {expected}, each in a cell of its own, but the row is {}",
                quoted(row.text(columns[0])),
                row.shown()
            )));
        }
    };
    rules.statements.push((row.line(), statement));
    Ok(())
}

/// The cells of the row that states this.
pub(super) fn row_of(statement: &Statement) -> Vec<String> {
    let row = |word: &str, first: &[&dyn ToString], further: &[String]| {
        let mut cells = vec![word.to_owned()];
        cells.extend(first.iter().map(|cell| cell.to_string()));
        cells.extend_from_slice(further);
        cells
    };

    match statement {
        Statement::Size(vertex, size) => row("size", &[vertex, size], &[]),
        Statement::Capacity(None, all) => row("capacity", &[all], &[]),
        Statement::Capacity(Some(color), own) => row("capacity", &[color, own], &[]),
        Statement::Allowed(vertex, colors) => row("allowed", &[vertex], colors),
        Statement::Fixed(vertex, color) => row("fixed", &[vertex, color], &[]),
        Statement::Barred(vertex, colors) => row("not", &[vertex], colors),
        Statement::Together(vertices) => row("together", &[], vertices),
        Statement::Apart(vertices) => row("apart", &[], vertices),
        Statement::Cost(vertex, color, cost) => row("cost", &[vertex, color, cost], &[]),
        Statement::ClassSize(size) => match ends_of(*size) {
            Some([least, most]) => row("class size", &[&least, &most], &[]),
            None => row("class size", &[&EQUAL], &[]),
        },
    }
}

fn whole(text: &str) -> Result<u64> {
    // In 1.000 the point may well be a mark of thousands.
    let number = if text.ends_with(".000") {
        None
    } else {
        loosened(text).parse().ok()
    };
    number.ok_or_else(|| {
        invalid(format!(
            "expected a whole number from 0, in plain digits, but found {}",
            quoted(text)
        ))
    })
}

/// A cost has a point or a comma as its decimal mark, and no mark of thousands.
fn cost(text: &str) -> Result<Decimal> {
    let wrong =
        |why: &dyn std::fmt::Display| invalid(format!("the cost is {}, but {why}", quoted(text)));
    let may_be_thousands = |(whole, rest): (&str, &str)| whole != "0" && rest.len() == 3;
    if text.split_once(',').is_some_and(may_be_thousands) {
        return Err(wrong(
            &"its comma could mark thousands or decimals: write it without one",
        ));
    }
    text.replacen(',', ".", 1)
        .parse()
        .map_err(|error| wrong(&error))
}
