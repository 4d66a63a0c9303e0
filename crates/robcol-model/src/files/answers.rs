//! Reads the answers to a `.wcnf`, an `.opb`, a `.wcsp` and a `.qubo`. They know variables only by
//! number, and their objectives are whole numbers, so they are read with the model in hand.

use serde_json::Value;

use super::qubo::Qubo;
use super::solutions::{Key, Listing};
use super::whole_costs::WholeCosts;
use super::{ImportError, SolverFormat, wcnf, wcsp};
use crate::Model;
use crate::formulations::color_count;

/// The first words of a status in the competitions' output.
const STATUSES: [&str; 4] = ["OPTIMUM", "SATISFIABLE", "UNSATISFIABLE", "UNKNOWN"];
/// dimod packs this many bits into each number, from the lowest.
const PACKED_BITS: usize = 32;

type Read = Result<Listing, ImportError>;

/// `None` if the text is no such answer.
pub(super) fn read(text: &str, model: &Model) -> Result<Option<Listing>, ImportError> {
    if text.trim_start().starts_with(['{', '[']) {
        let sample = serde_json::from_str(text)
            .ok()
            .and_then(|root| sample_of_json(&root));
        return sample
            .map(|(bits, energy)| of_bits(&bits, energy, model))
            .transpose();
    }

    let lines: Vec<Vec<&str>> = text
        .lines()
        .map(|line| line.split_whitespace().collect())
        .collect();
    let lines: Vec<_> = lines
        .iter()
        .map(Vec::as_slice)
        .filter(|words| !words.is_empty())
        .collect();
    let has = |is_wanted: fn(&[&str]) -> bool| lines.iter().any(|words| is_wanted(words));

    let listing = if has(|words| {
        matches!(words, ["v", ..])
            || matches!(words, ["s", status, ..] if STATUSES.contains(status))
    }) {
        of_competition(&lines, model)
    } else if has(|words| {
        matches!(
            words,
            ["New", "solution:", ..] | ["No", "solution", "in", ..]
        )
    }) {
        of_toulbar2_log(&lines, model)
    } else if has(|words| words.ends_with(&["Energy", "of", "solution"])) {
        let bits = lines.iter().rev().find_map(|words| bits_of(words));
        of_bits(&bits.unwrap_or_default(), None, model)
    } else if let Some(last) = lines.last()
        && lines
            .iter()
            .all(|words| bits_of(words).or_else(|| numbers(words)).is_some())
    {
        of_bare_values(
            &bits_of(last).or_else(|| numbers(last)).unwrap_or_default(),
            model,
        )
    } else {
        return Ok(None);
    };
    listing.map(Some)
}

/// A solver that has read an `.opb` may write its usual file, with the names x1, x2 and so on.
pub(super) fn renumbered(mut listing: Listing, model: &Model) -> Listing {
    let mut is_opb = false;
    for (key, _) in &mut listing.values {
        if let Key::Name(name) = key
            && let Some(number) = name
                .strip_prefix('x')
                .and_then(|digits| digits.parse().ok())
        {
            *key = Key::Number(number);
            is_opb = true;
        }
    }
    if is_opb {
        listing.objective = rigidity_of_opb(listing.objective, model);
    }
    listing
}

fn rigidity_of_opb(objective: Option<f64>, model: &Model) -> Option<f64> {
    let costs = WholeCosts::new(model).ok()?;
    costs.rigidity(objective?, 0)
}

fn rigidity_of_wcnf(objective: Option<f64>, model: &Model) -> Option<f64> {
    let costs = WholeCosts::new(model).ok()?;
    costs.rigidity(objective?, wcnf::offset(model, &costs))
}

fn rigidity_of_wcsp(objective: Option<f64>, model: &Model) -> Option<f64> {
    let costs = wcsp::costs(model).ok()?;
    costs.rigidity(objective?, costs.floor.into())
}

fn numbers(words: &[&str]) -> Option<Vec<usize>> {
    words.iter().map(|word| word.parse().ok()).collect()
}

/// A line that is one word of zeros and ones.
fn bits_of(words: &[&str]) -> Option<Vec<usize>> {
    let [word] = words else {
        return None;
    };
    word.chars()
        .map(|digit| Some(digit.to_digit(2)? as usize))
        .collect()
}

/// The values of the first variables.
fn numbered(values: &[usize]) -> Vec<(Key, f64)> {
    (1..)
        .map(Key::Number)
        .zip(values.iter().map(|&value| value as f64))
        .collect()
}

/// `s` has the status and `o` the objective. `v` has literals, or one bit for each variable.
fn of_competition(lines: &[&[&str]], model: &Model) -> Read {
    let after = |mark: &'static str| {
        lines
            .iter()
            .filter(move |words| words[0] == mark)
            .map(|words| &words[1..])
    };
    let is_opb = after("v").flatten().any(|word| word.contains('x'));
    let solver = if is_opb {
        SolverFormat::PseudoBoolean
    } else {
        SolverFormat::MaxSat
    };

    let last = |mark| after(mark).next_back().map(|words| words.join(" "));
    let mut listing = Listing::new(solver, last("s"), last("o"));
    listing.objective = if is_opb {
        rigidity_of_opb(listing.objective, model)
    } else {
        rigidity_of_wcnf(listing.objective, model)
    };

    if let Some(all) = after("v").map(bits_of).collect::<Option<Vec<_>>>() {
        listing.values = all.last().map(|bits| numbered(bits)).unwrap_or_default();
    } else {
        for word in after("v").flatten().filter(|&&word| word != "0") {
            let number = word.trim_start_matches(['-', '~', 'x']).parse();
            let number =
                number.map_err(|_| ImportError::Unreadable(format!("{word:?} is no literal")))?;
            listing.values.push((
                Key::Number(number),
                f64::from(!word.starts_with(['-', '~'])),
            ));
        }
    }

    // The further variables of a .wcnf only serve its clauses.
    let columns = model.program.columns.len();
    listing
        .values
        .retain(|(key, _)| is_opb || matches!(key, Key::Number(number) if *number <= columns));
    Ok(listing)
}

/// Each `New solution:` has its cost, and with `-s` its values on the next line.
fn of_toulbar2_log(lines: &[&[&str]], model: &Model) -> Read {
    let Some(at) = lines
        .iter()
        .rposition(|words| words.starts_with(&["New", "solution:"]))
    else {
        return Err(ImportError::NoSolution("no solution".into()));
    };
    let values = lines.get(at + 1).and_then(|words| numbers(words));
    let values = values
        .ok_or_else(|| ImportError::NoSolution("toulbar2 prints its values only with -s".into()))?;

    let mut listing = of_bare_values(&values, model)?;
    if listing.format == SolverFormat::Toulbar2 {
        let cost = lines[at].get(2).and_then(|word| word.parse().ok());
        listing.objective = rigidity_of_wcsp(cost, model);
    }
    if lines.iter().any(|words| words[0] == "Optimum:") {
        listing.status = Some("optimum".into());
    }
    Ok(listing)
}

/// Values alone. Their number tells which file they are for.
fn of_bare_values(values: &[usize], model: &Model) -> Read {
    let instance = model.instance();
    let n = instance.vertex_count();
    let k = color_count(instance);

    let has_colors = values.iter().take(n).all(|&color| color < k);
    if values.len() == wcsp::variable_count(instance) && has_colors {
        wcsp::costs(model).map_err(other_model)?;
        let mut listing = Listing::new(SolverFormat::Toulbar2, None, None);
        listing.values = (0..n)
            .map(|v| (Key::Number(v * k + values[v] + 1), 1.0))
            .collect();
        return Ok(listing);
    }

    if values.len() == model.program.columns.len() {
        let mut listing = Listing::new(SolverFormat::PseudoBoolean, None, None);
        listing.values = numbered(values);
        return Ok(listing);
    }
    of_bits(values, None, model)
}

fn of_bits(bits: &[usize], energy: Option<f64>, model: &Model) -> Read {
    let qubo = Qubo::new(model).map_err(other_model)?;
    if bits.len() != qubo.bit_count() {
        return Err(other_model(format!(
            "no file of this model has {} variables",
            bits.len()
        )));
    }

    let instance = model.instance();
    let mut listing = Listing::new(SolverFormat::Qubo, None, None);
    listing.objective = energy.and_then(|energy| qubo.rigidity(energy));
    listing.values = numbered(&bits[..instance.vertex_count() * color_count(instance)]);
    Ok(listing)
}

fn other_model(cause: impl ToString) -> ImportError {
    ImportError::OtherModel(cause.to_string())
}

/// The bits, and any energy: of a list, of an object by the bits' numbers, or of dimod's `SampleSet`.
fn sample_of_json(root: &Value) -> Option<(Vec<usize>, Option<f64>)> {
    let whole = |value: &Value| {
        Some(
            value
                .as_f64()
                .filter(|own| own.fract() == 0.0 && *own >= 0.0)? as usize,
        )
    };
    let list = |value: &Value| {
        value
            .as_array()?
            .iter()
            .map(whole)
            .collect::<Option<Vec<_>>>()
    };
    if root.is_array() {
        return Some((list(root)?, None));
    }
    if root["type"] != "SampleSet" {
        let count = root.as_object().filter(|own| !own.is_empty())?.len();
        let bits = (0..count).map(|bit| whole(&root[bit.to_string()]));
        return Some((bits.collect::<Option<_>>()?, None));
    }

    let energies = root["vectors"]["energy"]["data"]
        .as_array()?
        .iter()
        .filter_map(Value::as_f64);
    let (best, energy) = energies.enumerate().min_by(|a, b| a.1.total_cmp(&b.1))?;
    let sample = list(&root["sample_data"]["data"][best])?;
    let labels = list(&root["variable_labels"])?;

    let mut bits = vec![0; labels.len()];
    for (at, &label) in labels.iter().enumerate() {
        *bits.get_mut(label)? = if root["sample_packed"] == false {
            *sample.get(at)?
        } else {
            sample.get(at / PACKED_BITS)? >> (at % PACKED_BITS) & 1
        };
    }
    Some((bits, Some(energy)))
}
