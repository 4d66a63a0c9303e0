//! Runs on one case whose claims cannot all be true. Every rigidity in a record has been rescored,
//! so the best of them is a fact, and a claim above it is what is wrong.

use std::collections::HashMap;

use crate::records::Record;
use crate::suite::Run;

/// `optimal` tolerates a gap of this share.
const OPTIMAL_TOLERANCE: f64 = 1e-8;
/// Other solvers compute their bounds in floats, to about this share.
const BOUND_TOLERANCE: f64 = 1e-6;

pub const STATUS: &str = "contradicted";

/// The records under the names that their cases have now, each marked if another one refutes it.
pub fn marked(recorded: &[(&Run, &Record)]) -> Vec<Record> {
    let mut best = HashMap::<&str, (f64, &str)>::new();
    for (run, record) in recorded {
        if let Some(rigidity) = record.rigidity {
            let known = best
                .entry(&run.case.key)
                .or_insert((rigidity, &record.method));
            if rigidity < known.0 {
                *known = (rigidity, &record.method);
            }
        }
    }

    let mark = |&(run, record): &(&Run, &Record)| {
        let mut record = Record {
            case: run.case.name.clone(),
            ..record.clone()
        };
        if let Some(&(rigidity, method)) = best.get(&*run.case.key)
            && let Some(claim) = claim_above(&record, rigidity)
        {
            record.note = Some(format!(
                "it claims {claim}, but {method} has a coloring of {rigidity}"
            ));
            record.status = STATUS.into();
            record.lower_bound = None;
        }
        record
    };
    recorded.iter().map(mark).collect()
}

fn claim_above(record: &Record, best: f64) -> Option<String> {
    match (record.status.as_str(), record.rigidity, record.lower_bound) {
        ("infeasible", ..) => Some("that there is no coloring".into()),
        ("optimal", Some(rigidity), _) if rigidity - best > OPTIMAL_TOLERANCE * rigidity => {
            Some(format!("the optimum {rigidity}"))
        }
        (_, _, Some(bound)) if bound - best > BOUND_TOLERANCE * best.max(1.0) => {
            Some(format!("the bound {bound}"))
        }
        _ => None,
    }
}
