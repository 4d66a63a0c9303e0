//! The rules of format version 2, on certificates small enough to follow by hand.

use robcol_check::{Certificate, CheckError, Claim, check};
use robcol_core::{Instance, InstanceBuilder, Stop};
use serde_json::{Value, json};

/// Every pair costs 1, and there are two colors. Three vertices then cost 1, and four cost 2.
fn unit(n: usize) -> Instance {
    let mut builder = InstanceBuilder::new(n).unwrap();
    builder.default_penalty(1.into());
    builder.build(2).unwrap().0
}

fn part(n: usize, bound: i64, rule: Value) -> Value {
    json!({"vertices": Vec::from_iter(0..n), "bound": bound, "rule": rule})
}

fn verdict(n: usize, bound: i64, rule: Value) -> Result<Claim, CheckError> {
    let certificate = json!({
        "version": 2, "vertices": n, "colors": 2, "unit_exponent": 0,
        "claim": {"lower_bound": bound}, "parts": [part(n, bound, rule)]
    });
    check(&unit(n), &Certificate::from_json(&certificate.to_string())?, &Stop::new())
}

/// The rule proves `bound` and no more, and each damage, a JSON pointer with a new value, is refused
/// for its reason.
#[track_caller]
fn holds_until_damaged(n: usize, bound: i64, rule: Value, damages: &[(&str, Value, &str)]) {
    assert_eq!(verdict(n, bound, rule.clone()), Ok(Claim::LowerBound(bound)));
    assert!(matches!(verdict(n, bound + 1, rule.clone()), Err(CheckError::Refused(_))));
    for (pointer, value, reason) in damages {
        let mut damaged = rule.clone();
        *damaged.pointer_mut(pointer).unwrap() = value.clone();
        let message = verdict(n, bound, damaged).unwrap_err().to_string();
        assert!(message.contains(reason), "{pointer}: {message}");
    }
}

/// Of three vertices in two classes, two share one.
fn triangle_cut() -> Value {
    let cut = json!({"multiplier": 1, "entries": [[0, 1], [1, 1], [2, 1]]});
    json!({"semidefinite_cuts": {"vectors": [[], [], []], "exponent": 0, "cuts": [cut]}})
}

#[test]
fn a_cut_proves_its_bound_until_it_is_damaged() {
    let damages = [
        ("/semidefinite_cuts/cuts/0/multiplier", json!(-1), "negative"),
        ("/semidefinite_cuts/cuts/0/multiplier", json!(2), "proves -1 units"),
        ("/semidefinite_cuts/cuts/0/entries/1/0", json!(0), "out of order"),
        ("/semidefinite_cuts/cuts/0/entries/2/0", json!(3), "out of range"),
        ("/semidefinite_cuts/cuts/0/entries/2/1", json!(-1), "proves -1 units"),
        ("/semidefinite_cuts/cuts/0", json!([1, [[0, 1]]]), "expected an object"),
        ("/semidefinite_cuts/cuts", json!([]), "proves 0 units"),
        ("/semidefinite_cuts/exponent", json!(127), "overflow"),
    ];
    holds_until_damaged(3, 1, triangle_cut(), &damages);
}

#[test]
fn branching_proves_its_bound_until_it_is_damaged() {
    // With 0 and 1 apart, vertex 2 joins one of them.
    let clique = part(3, 1, json!("clique"));
    let nodes = json!([
        {"split": [0, 1]}, {"leaf": []},
        {"split": [0, 2]}, {"leaf": []},
        {"split": [1, 2]}, {"leaf": []}, {"leaf": [clique]}
    ]);
    let nested = part(3, 1, json!({"branching": {"nodes": nodes}}));
    let damages = [
        ("/branching/nodes/6/leaf", json!([]), "add up to 0"),
        ("/branching/nodes/6/leaf/0", nested, "cannot branch again"),
        ("/branching/nodes/6/leaf/0/rule", json!({"clique": null}), "invalid type: null"),
        ("/branching/nodes/6", json!({"split": [0, 1]}), "2 branches still open"),
        ("/branching/nodes/4", json!({"leaf": []}), "already closed"),
        ("/branching/nodes/4/split", json!([0, 1]), "not a clique"),
        ("/branching/nodes/0/split", json!([1, 1]), "two vertices"),
        ("/branching/nodes/0/split", json!([0, 3]), "two vertices"),
    ];
    holds_until_damaged(3, 1, json!({"branching": {"nodes": nodes}}), &damages);
}

#[test]
fn a_leaf_may_not_count_a_penalty_twice() {
    let leaf = json!({"leaf": [part(3, 1, triangle_cut()), part(3, 1, triangle_cut())]});
    let message = verdict(3, 2, json!({"branching": {"nodes": [leaf]}})).unwrap_err().to_string();
    assert!(message.contains("both count"), "{message}");
}

#[test]
fn a_table_and_a_list_prove_their_bound_until_they_are_damaged() {
    // A set of s vertices has the reduced cost s(s − 1)/2 − s, which is at least −1.
    let rows = json!([[], [1], [1, 3], [1, 3, 6]]);
    let steps = json!([
        {"table": {"exponent": 0, "order": [3, 1, 0, 2], "rows": rows}},
        {"list": {"duals": [1, 1, 1, 1], "least": -1}},
        {"close": [1, 1, 1, 1]}
    ]);
    let damages = [
        ("/tree/steps/0/table/rows/2/1", json!(4), "step 1"),
        ("/tree/steps/0/table/rows/3/2", json!(7), "step 1"),
        ("/tree/steps/0/table/rows/2/0", json!(2), "above that of the row before"),
        ("/tree/steps/0/table/rows/1/0", json!(-1), "out of range"),
        ("/tree/steps/0/table/rows/1", json!([1, 3]), "out of range"),
        ("/tree/steps/0/table/order/0", json!(1), "every vertex once"),
        ("/tree/steps/0/table/exponent", json!(-1), "below the tree's"),
        ("/tree/steps/0/table/exponent", json!(1), "step 1"),
        ("/tree/steps/1", steps[0].clone(), "only be the first step"),
        ("/tree/steps/1/list/least", json!(0), "below its least"),
        ("/tree/steps/1/list/least", json!(1), "positive"),
        ("/tree/steps/1/list/duals", json!([1, 1, 1]), "one dual a vertex"),
        ("/tree/steps/1/list", json!([[1, 1, 1, 1], -1]), "expected an object"),
    ];
    holds_until_damaged(4, 2, json!({"tree": {"exponent": 0, "steps": steps}}), &damages);
}

#[test]
fn elimination_proves_its_bound_until_it_is_damaged() {
    let damages = [
        ("/elimination/order/0", json!(1), "every vertex once"),
        ("/elimination/order/0", json!(5), "every vertex once"),
        ("/elimination/order", json!([0, 1, 2, 3]), "every vertex once"),
        ("/elimination", json!([[0, 1, 2, 3, 4]]), "expected an object"),
    ];
    holds_until_damaged(5, 4, json!({"elimination": {"order": [3, 1, 0, 4, 2]}}), &damages);
    let wide = json!({"elimination": {"order": Vec::from_iter(0..40)}});
    assert!(verdict(40, 1, wide).unwrap_err().to_string().contains("more than 32 vertices"));
}
