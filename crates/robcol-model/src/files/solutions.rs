//! Reads the solution files of six solvers, each recognized by its content.

use serde_json::Value;

use super::{ImportError, SolverFormat};

/// A variable, as a file refers to it.
pub(super) enum Key {
    Name(String),
    /// Counted from 1.
    Number(usize),
}

/// What a solution file says.
pub(super) struct Listing {
    pub(super) format: SolverFormat,
    /// In the solver's own words.
    pub(super) status: Option<String>,
    pub(super) objective: Option<f64>,
    /// The number of variables, where the file states it.
    pub(super) columns: Option<usize>,
    pub(super) values: Vec<(Key, f64)>,
}

/// A message quotes this many characters of a line.
const QUOTED: usize = 60;

type Read = Result<Listing, ImportError>;

/// A line that is not blank: its number, and its words.
struct Line<'a> {
    number: usize,
    words: Vec<&'a str>,
}

impl Line<'_> {
    fn error(&self) -> ImportError {
        let text: String = self.words.join(" ").chars().take(QUOTED).collect();
        ImportError::Unreadable(format!(
            "line {}: expected a variable and its value, but found {text:?}",
            self.number
        ))
    }

    fn parse<T: std::str::FromStr>(&self, at: usize) -> Result<T, ImportError> {
        self.words
            .get(at)
            .and_then(|word| word.parse().ok())
            .ok_or_else(|| self.error())
    }

    fn named(&self, name: usize, value: usize) -> Result<(Key, f64), ImportError> {
        Ok((Key::Name(self.parse(name)?), self.parse(value)?))
    }

    /// The words after the given first words, if the line starts with them.
    fn after(&self, start: &[&str]) -> Option<String> {
        self.words
            .starts_with(start)
            .then(|| self.words[start.len()..].join(" "))
    }
}

fn field(lines: &[Line], start: &[&str]) -> Option<String> {
    lines.iter().find_map(|line| line.after(start))
}

fn first_number(text: Option<String>) -> Option<f64> {
    text?.split(' ').find_map(|word| word.parse().ok())
}

impl Listing {
    pub(super) fn new(
        format: SolverFormat,
        status: Option<String>,
        objective: Option<String>,
    ) -> Self {
        Self {
            format,
            status,
            objective: first_number(objective),
            columns: None,
            values: Vec::new(),
        }
    }
}

pub(super) fn read(text: &str) -> Read {
    if text.trim_start().starts_with('<') {
        return cplex(text);
    }
    if text.trim_start().starts_with('{') {
        return gurobi_json(text);
    }

    let lines = text.lines().zip(1..).map(|(line, number)| Line {
        number,
        words: line.split_whitespace().collect(),
    });
    let lines: Vec<_> = lines.filter(|line| !line.words.is_empty()).collect();
    let first = lines
        .first()
        .ok_or_else(|| ImportError::Unreadable("the file is empty".into()))?;

    match first.words[..] {
        ["Model", "status"] => highs(&lines),
        ["Columns"] => highs_pretty(&lines),
        ["Problem:", ..] => glpk_report(&lines),
        ["c" | "s", ..] => glpk_plain(&lines),
        ["solution", "status:", ..] | ["objective", "value:", ..] | ["no", "solution", ..] => {
            scip(&lines)
        }
        _ => match first.words.join(" ").split_once(" - objective value") {
            Some((status, objective)) => cbc(status, objective, &lines[1..]),
            None => gurobi(&lines),
        },
    }
}

/// `index name value reduced-cost`, after `**` where a bound is violated.
fn cbc(status: &str, objective: &str, lines: &[Line]) -> Read {
    let mut listing = Listing::new(
        SolverFormat::Cbc,
        Some(status.into()),
        Some(objective.into()),
    );
    for line in lines {
        let skip = usize::from(line.words[0] == "**");
        listing.values.push(line.named(skip + 1, skip + 2)?);
    }
    Ok(listing)
}

/// `name value (obj:cost)`
fn scip(lines: &[Line]) -> Read {
    let status = field(lines, &["solution", "status:"]);
    let mut listing = Listing::new(
        SolverFormat::Scip,
        status,
        field(lines, &["objective", "value:"]),
    );
    for line in lines
        .iter()
        .filter(|line| !["solution", "objective", "no"].contains(&line.words[0]))
    {
        listing.values.push(line.named(0, 1)?);
    }
    Ok(listing)
}

/// `name value`, and comments after `#`.
fn gurobi(lines: &[Line]) -> Read {
    let mut listing = Listing::new(
        SolverFormat::Gurobi,
        None,
        field(lines, &["#", "Objective", "value"]),
    );
    for line in lines.iter().filter(|line| !line.words[0].starts_with('#')) {
        if line.words.len() != 2 {
            return Err(line.error());
        }
        listing.values.push(line.named(0, 1)?);
    }
    Ok(listing)
}

/// `SolutionInfo`, and `Vars` with a `VarName` and an `X` each. Older versions put numbers in
/// quotes.
fn gurobi_json(text: &str) -> Read {
    // Smaller gaps are the noise in Gurobi's own bound.
    const NO_GAP: f64 = 1e-9;

    let unreadable =
        |cause: &str| ImportError::Unreadable(format!("not a Gurobi solution: {cause}"));
    let root: Value = serde_json::from_str(text).map_err(|error| unreadable(&error.to_string()))?;
    let number = |value: &Value| value.as_f64().or_else(|| value.as_str()?.parse().ok());

    // The codes are those of Gurobi's attribute Status.
    let info = &root["SolutionInfo"];
    let code = number(&info["Status"]).ok_or_else(|| unreadable("it has no SolutionInfo"))?;
    let status = match (code as u32, number(&info["MIPGap"])) {
        (2, Some(gap)) if gap > NO_GAP => format!("optimal within a gap of {gap}"),
        (2, _) => "optimal".into(),
        (3 | 4, _) => "infeasible".into(),
        (9, _) => "time limit".into(),
        (11, _) => "interrupted".into(),
        (other, _) => format!("status {other}"),
    };

    let mut listing = Listing::new(SolverFormat::Gurobi, Some(status), None);
    listing.objective = number(&info["ObjVal"]);
    for variable in root["Vars"].as_array().into_iter().flatten() {
        let (name, value) = variable["VarName"]
            .as_str()
            .zip(number(&variable["X"]))
            .ok_or_else(|| unreadable("a variable lacks its name or value"))?;
        listing.values.push((Key::Name(name.into()), value));
    }
    Ok(listing)
}

/// `name value` under the first `# Columns`; the second holds duals.
fn highs(lines: &[Line]) -> Read {
    let status = lines.get(1).map(|line| line.words.join(" "));
    let mut listing = Listing::new(SolverFormat::Highs, status, field(lines, &["Objective"]));
    let primal = lines
        .iter()
        .take_while(|line| !line.words.starts_with(&["#", "Dual"]));
    let columns = primal
        .skip_while(|line| !line.words.starts_with(&["#", "Columns"]))
        .skip(1);
    for line in columns.take_while(|line| line.words[0] != "#") {
        listing.values.push(line.named(0, 1)?);
    }
    Ok(listing)
}

/// `index [status] lower upper primal [dual] [type] name`
fn highs_pretty(lines: &[Line]) -> Read {
    let status = field(lines, &["Model", "status:"]);
    let mut listing = Listing::new(
        SolverFormat::Highs,
        status,
        field(lines, &["Objective", "value:"]),
    );
    for line in lines
        .iter()
        .skip(2)
        .take_while(|line| line.words != ["Rows"])
    {
        let primal = if line.parse::<f64>(1).is_ok() { 3 } else { 4 };
        // Without a solution the column of values is blank, and a type or a name comes next.
        if listing.values.is_empty() && line.words.len() > 3 && line.parse::<f64>(primal).is_err() {
            break;
        }
        listing
            .values
            .push(line.named(line.words.len() - 1, primal)?);
    }
    Ok(listing)
}

/// `number name [* or status] activity ...`, broken after a long name.
fn glpk_report(lines: &[Line]) -> Read {
    let mut listing = Listing::new(
        SolverFormat::Glpk,
        field(lines, &["Status:"]),
        field(lines, &["Objective:"]),
    );
    let mut table = lines
        .iter()
        .skip_while(|line| !line.words.starts_with(&["No.", "Column"]))
        .skip(2);
    while let Some(line) = table.next().filter(|line| line.parse::<usize>(0).is_ok()) {
        let rest = match line.words.get(2..) {
            Some([]) | None => &table.next().ok_or_else(|| line.error())?.words,
            Some(rest) => rest,
        };
        let value = first_number(Some(rest.join(" "))).ok_or_else(|| line.error())?;
        listing.values.push((Key::Name(line.parse(1)?), value));
    }
    Ok(listing)
}

/// `s kind rows columns status.. objective`, then `j number [status] value`.
fn glpk_plain(lines: &[Line]) -> Read {
    let header = lines
        .iter()
        .find(|line| line.words[0] == "s")
        .ok_or_else(|| lines[0].error())?;
    let status = match header.words.get(4).copied() {
        Some("o") => "optimal",
        Some("f") => "feasible",
        Some("n" | "i") => "infeasible",
        _ => "undefined",
    };
    let objective = header.words.last().map(|word| word.to_string());
    let mut listing = Listing::new(SolverFormat::Glpk, Some(status.into()), objective);
    listing.columns = Some(header.parse(3)?);
    let value = if header.words[1] == "bas" { 3 } else { 2 };
    for line in lines.iter().filter(|line| line.words[0] == "j") {
        listing
            .values
            .push((Key::Number(line.parse(1)?), line.parse(value)?));
    }
    Ok(listing)
}

/// The first `CPLEXSolution`, which is the incumbent where a file holds a whole pool.
fn cplex(text: &str) -> Read {
    let unreadable =
        |cause: &str| ImportError::Unreadable(format!("not a CPLEX solution: {cause}"));
    let document =
        roxmltree::Document::parse(text).map_err(|error| unreadable(&error.to_string()))?;
    let solution = document
        .descendants()
        .find(|node| node.has_tag_name("CPLEXSolution"));
    let solution = solution.ok_or_else(|| unreadable("it has no CPLEXSolution element"))?;
    let header = |name| {
        solution
            .children()
            .find(|node| node.has_tag_name("header"))?
            .attribute(name)
            .map(String::from)
    };

    let mut listing = Listing::new(
        SolverFormat::Cplex,
        header("solutionStatusString"),
        header("objectiveValue"),
    );
    for variable in solution
        .descendants()
        .filter(|node| node.has_tag_name("variable"))
    {
        let value = variable
            .attribute("value")
            .and_then(|value| value.trim().parse().ok());
        let (name, value) = variable
            .attribute("name")
            .zip(value)
            .ok_or_else(|| unreadable("a variable lacks its name or value"))?;
        listing.values.push((Key::Name(name.into()), value));
    }
    Ok(listing)
}
