//! One table, written for a terminal or as CSV, Markdown or LaTeX. Text stays text in each.

use clap::ValueEnum;
use robcol::formats::spreadsheet_text;

use crate::output::printable;

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Style {
    /// Aligned columns
    #[value(name = "table")]
    Terminal,
    Json,
    Csv,
    Markdown,
    Latex,
}

impl Style {
    pub const EXTENSIONS: &[(&str, Self)] = &[
        ("json", Self::Json),
        ("csv", Self::Csv),
        ("md", Self::Markdown),
        ("tex", Self::Latex),
        ("txt", Self::Terminal),
    ];
}

pub struct Table {
    header: Vec<String>,
    rows: Vec<Vec<String>>,
}

pub fn percent(fraction: f64) -> String {
    let percent = 100.0 * fraction;
    if percent > 0.0 && percent < 0.005 {
        format!("{percent:.1e}%")
    } else {
        format!("{percent:.2}%")
    }
}

/// An empty cell where there is no value.
pub fn cell(value: Option<impl ToString>) -> String {
    value.map(|value| value.to_string()).unwrap_or_default()
}

fn is_number(cell: &str) -> bool {
    cell.trim_end_matches('%').parse::<f64>().is_ok_and(f64::is_finite)
}

fn markdown(text: &str) -> String {
    let escape = |c: char| ["\\`*_[]<>|&~$".contains(c).then_some('\\'), Some(c)];
    printable(text).chars().flat_map(escape).flatten().collect()
}

fn latex(text: &str) -> String {
    let escape = |character: char| match character {
        '&' | '%' | '$' | '#' | '_' | '{' | '}' => format!("\\{character}"),
        '\\' => "\\textbackslash{}".into(),
        '~' => "\\textasciitilde{}".into(),
        '^' => "\\textasciicircum{}".into(),
        '<' => "\\textless{}".into(),
        '>' => "\\textgreater{}".into(),
        '|' => "\\textbar{}".into(),
        // After a row's end these would be read as its options.
        '[' | '*' => format!("{{{character}}}"),
        other => other.into(),
    };
    printable(text).chars().map(escape).collect()
}

impl Table {
    pub fn new<T: ToString>(header: impl IntoIterator<Item = T>) -> Self {
        Self {
            header: header.into_iter().map(|title| title.to_string()).collect(),
            rows: Vec::new(),
        }
    }

    pub fn push(&mut self, row: impl IntoIterator<Item = String>) {
        self.rows.push(row.into_iter().collect());
    }

    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    /// Drops the columns in which every cell is empty.
    pub fn without_empty_columns(mut self) -> Self {
        for column in (0..self.header.len()).rev() {
            if self.rows.iter().all(|row| row[column].is_empty()) {
                self.rows
                    .iter_mut()
                    .chain([&mut self.header])
                    .for_each(|row| drop(row.remove(column)));
            }
        }
        self
    }

    fn lines(&self) -> impl Iterator<Item = &Vec<String>> {
        [&self.header].into_iter().chain(&self.rows)
    }

    /// The table as text. JSON has a shape of its own in each command, so here it is as a terminal's.
    pub fn render(&self, style: Style) -> String {
        let columns = 0..self.header.len();
        let numeric: Vec<_> = columns
            .clone()
            .map(|at| self.rows.iter().all(|row| row[at].is_empty() || is_number(&row[at])))
            .collect();
        let marks = |right: &'static str, left: &'static str| {
            numeric.iter().map(|&numeric| if numeric { right } else { left }).collect::<String>()
        };
        let joined = |row: &[String], escape: fn(&str) -> String, between: &str| {
            row.iter().map(|cell| escape(cell)).collect::<Vec<_>>().join(between)
        };
        match style {
            Style::Csv => self.csv(),
            Style::Markdown => {
                let line = |row: &Vec<String>| format!("| {} |\n", joined(row, markdown, " | "));
                format!(
                    "{}|{}\n{}",
                    line(&self.header),
                    marks(" ---: |", " --- |"),
                    self.rows.iter().map(line).collect::<String>()
                )
            }
            Style::Latex => {
                let line = |row: &Vec<String>| format!("{} \\\\\n", joined(row, latex, " & "));
                let (head, body) =
                    (line(&self.header), self.rows.iter().map(line).collect::<String>());
                format!(
                    "\\begin{{tabular}}{{{}}}\n\\hline\n{head}\\hline\n{body}\\hline\n\\end{{tabular}}\n",
                    marks("r", "l")
                )
            }
            Style::Terminal | Style::Json => {
                let widths: Vec<_> = columns
                    .map(|at| {
                        self.lines()
                            .map(|row| printable(&row[at]).chars().count())
                            .max()
                            .unwrap_or(0)
                            .min(200)
                    })
                    .collect();
                let line = |row: &Vec<String>| {
                    let pad = |(at, cell): (usize, &String)| match (printable(cell), widths[at]) {
                        (cell, width) if numeric[at] => format!("{cell:>width$}  "),
                        (cell, width) => format!("{cell:width$}  "),
                    };
                    row.iter().enumerate().map(pad).collect::<String>().trim_end().to_owned() + "\n"
                };
                self.lines().map(line).collect()
            }
        }
    }

    fn csv(&self) -> String {
        let mut writer = csv::Writer::from_writer(Vec::new());
        for row in self.lines() {
            // Writing to memory cannot fail.
            let _ = writer.write_record(row.iter().map(|cell| {
                if is_number(cell) { cell.clone() } else { spreadsheet_text(cell).into() }
            }));
        }
        String::from_utf8_lossy(&writer.into_inner().unwrap_or_default()).into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_stay_text_in_every_style() {
        let mut table = Table::new(["name", "gap"]);
        table.push(["=a|b_<i>\\x&\n".into(), "1.50%".into()]);
        assert_eq!(table.render(Style::Csv), "name,gap\n\"'=a|b_<i>\\x&\n\",1.50%\n");
        assert!(
            table
                .render(Style::Markdown)
                .ends_with("| --- | ---: |\n| =a\\|b\\_\\<i\\>\\\\x\\&\\\\n | 1.50% |\n")
        );
        assert!(
            table
                .render(Style::Latex)
                .contains("=a\\textbar{}b\\_\\textless{}i\\textgreater{}\\textbackslash{}x\\&")
        );
        assert_eq!(table.render(Style::Terminal).lines().count(), 2);
    }
}
