//! One table, written for a terminal or as CSV, Markdown or LaTeX. Text stays text in each.

use robcol::formats::spreadsheet_text;

use crate::printable;

/// How a table is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    /// Aligned columns.
    Terminal,
    /// JSON.
    Json,
    /// Comma-separated values.
    Csv,
    /// Markdown.
    Markdown,
    /// A LaTeX `tabular`.
    Latex,
}

impl Style {
    /// Every style.
    pub const ALL: &[Self] = &[
        Self::Terminal,
        Self::Json,
        Self::Csv,
        Self::Markdown,
        Self::Latex,
    ];

    /// Each style's extension.
    pub const EXTENSIONS: &[(&str, Self)] = &[
        ("json", Self::Json),
        ("csv", Self::Csv),
        ("md", Self::Markdown),
        ("tex", Self::Latex),
        ("txt", Self::Terminal),
    ];

    /// Its name in options.
    pub fn name(self) -> &'static str {
        match self {
            Self::Terminal => "table",
            Self::Json => "json",
            Self::Csv => "csv",
            Self::Markdown => "markdown",
            Self::Latex => "latex",
        }
    }
}

/// Rows of text under a header. Columns of numbers are aligned to the right.
pub struct Table {
    header: Vec<String>,
    rows: Vec<Vec<String>>,
}

/// An empty cell where there is no value.
pub fn cell(value: Option<impl ToString>) -> String {
    value.map(|value| value.to_string()).unwrap_or_default()
}

fn joined(row: &[String], escape: fn(&str) -> String, between: &str) -> String {
    row.iter()
        .map(|cell| escape(cell))
        .collect::<Vec<_>>()
        .join(between)
}

fn is_blank_or_number(cell: &str) -> bool {
    cell.is_empty()
        || cell
            .trim_end_matches('%')
            .parse::<f64>()
            .is_ok_and(f64::is_finite)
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
    /// A table without rows.
    pub fn new<T: ToString>(header: impl IntoIterator<Item = T>) -> Self {
        Self {
            header: header.into_iter().map(|title| title.to_string()).collect(),
            rows: Vec::new(),
        }
    }

    /// Adds a row, which is cut or filled to the header's length.
    pub fn push(&mut self, row: impl IntoIterator<Item = String>) {
        let cells = row.into_iter().chain(std::iter::repeat_with(String::new));
        self.rows.push(cells.take(self.header.len()).collect());
    }

    /// Whether it has no rows.
    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    /// Drops the columns in which every cell is empty.
    pub fn without_empty_columns(mut self) -> Self {
        for column in (0..self.header.len()).rev() {
            if self.rows.iter().all(|row| row[column].is_empty()) {
                for row in self.rows.iter_mut().chain([&mut self.header]) {
                    row.remove(column);
                }
            }
        }
        self
    }

    fn lines(&self) -> impl Iterator<Item = &Vec<String>> {
        [&self.header].into_iter().chain(&self.rows)
    }

    /// The table as text. Each kind of table has a JSON shape of its own, so here that is as a
    /// terminal's.
    pub fn render(&self, style: Style) -> String {
        match style {
            Style::Csv => self.csv(),
            Style::Markdown => self.markdown(),
            Style::Latex => self.latex(),
            Style::Terminal | Style::Json => self.aligned(),
        }
    }

    /// `right` for each column of numbers, and `left` for each other.
    fn alignments<T: Copy>(&self, right: T, left: T) -> Vec<T> {
        let is_numeric = |at: usize| {
            self.rows
                .iter()
                .all(|row: &Vec<String>| is_blank_or_number(&row[at]))
        };
        (0..self.header.len())
            .map(|at: usize| if is_numeric(at) { right } else { left })
            .collect()
    }

    fn markdown(&self) -> String {
        let line = |row: &Vec<String>| format!("| {} |\n", joined(row, markdown, " | "));
        let rule = self.alignments(" ---: |", " --- |").concat();
        let body: String = self.rows.iter().map(line).collect();
        format!("{}|{rule}\n{body}", line(&self.header))
    }

    fn latex(&self) -> String {
        let line = |row: &Vec<String>| format!("{} \\\\\n", joined(row, latex, " & "));
        let columns = self.alignments("r", "l").concat();
        let head = line(&self.header);
        let body: String = self.rows.iter().map(line).collect();
        format!(
            "\\begin{{tabular}}{{{columns}}}\n\\hline\n{head}\\hline\n{body}\\hline\n\\end{{tabular}}\n"
        )
    }

    fn aligned(&self) -> String {
        // One very long cell does not pad all the others.
        const WIDEST: usize = 200;

        let width = |at: usize| {
            let lengths = self.lines().map(|row| printable(&row[at]).chars().count());
            lengths.max().unwrap_or(0).min(WIDEST)
        };
        let widths: Vec<_> = (0..self.header.len()).map(width).collect();
        let is_numeric = self.alignments(true, false);

        let mut text = String::new();
        for row in self.lines() {
            let padded = |(at, cell): (usize, &String)| match (printable(cell), widths[at]) {
                (cell, width) if is_numeric[at] => format!("{cell:>width$}  "),
                (cell, width) => format!("{cell:width$}  "),
            };
            text += row
                .iter()
                .enumerate()
                .map(padded)
                .collect::<String>()
                .trim_end();
            text.push('\n');
        }
        text
    }

    fn csv(&self) -> String {
        let mut writer = csv::Writer::from_writer(Vec::new());
        let as_text = |cell: &String| {
            if is_blank_or_number(cell) {
                cell.clone()
            } else {
                spreadsheet_text(cell).into()
            }
        };
        for row in self.lines() {
            // Writing to memory cannot fail.
            let _ = writer.write_record(row.iter().map(as_text));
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
        assert_eq!(
            table.render(Style::Csv),
            "name,gap\n\"'\"\"=a|b_<i>\\x&\n\"\"\",1.50%\n"
        );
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
