//! The rules of format versions 2 and 4, on certificates small enough to follow by hand.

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

fn verdict(instance: &Instance, bound: i64, rule: Value) -> Result<Claim, CheckError> {
    let n = instance.vertex_count();
    let certificate = json!({
        "version": 4, "vertices": n, "colors": 2, "unit_exponent": 0,
        "claim": {"lower_bound": bound}, "parts": [part(n, bound, rule)]
    });
    check(
        instance,
        &Certificate::from_json(&certificate.to_string())?,
        &Stop::new(),
    )
}

/// The rule proves `bound` and no more, and each damage, a JSON pointer with a new value, is
/// refused for its reason.
#[track_caller]
fn holds_until_damaged(
    instance: &Instance,
    bound: i64,
    rule: Value,
    damages: &[(&str, Value, &str)],
) {
    assert_eq!(
        verdict(instance, bound, rule.clone()),
        Ok(Claim::LowerBound(bound))
    );
    assert!(matches!(
        verdict(instance, bound + 1, rule.clone()),
        Err(CheckError::Refused(_))
    ));
    for (pointer, value, reason) in damages {
        let mut damaged = rule.clone();
        *damaged.pointer_mut(pointer).unwrap() = value.clone();
        let message = verdict(instance, bound, damaged).unwrap_err().to_string();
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
        (
            "/semidefinite_cuts/cuts/0/multiplier",
            json!(-1),
            "negative",
        ),
        (
            "/semidefinite_cuts/cuts/0/multiplier",
            json!(2),
            "proves -1 units",
        ),
        (
            "/semidefinite_cuts/cuts/0/entries/1/0",
            json!(0),
            "out of order",
        ),
        (
            "/semidefinite_cuts/cuts/0/entries/2/0",
            json!(3),
            "out of range",
        ),
        (
            "/semidefinite_cuts/cuts/0/entries/2/1",
            json!(-1),
            "proves -1 units",
        ),
        (
            "/semidefinite_cuts/cuts/0",
            json!([1, [[0, 1]]]),
            "expected an object",
        ),
        ("/semidefinite_cuts/cuts", json!([]), "proves 0 units"),
        ("/semidefinite_cuts/exponent", json!(127), "overflow"),
    ];
    holds_until_damaged(&unit(3), 1, triangle_cut(), &damages);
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
        (
            "/branching/nodes/6/leaf/0/rule",
            json!({"clique": null}),
            "invalid type: null",
        ),
        (
            "/branching/nodes/6",
            json!({"split": [0, 1]}),
            "2 branches still open",
        ),
        ("/branching/nodes/4", json!({"leaf": []}), "already closed"),
        ("/branching/nodes/4/split", json!([0, 1]), "not a clique"),
        ("/branching/nodes/0/split", json!([1, 1]), "two vertices"),
        ("/branching/nodes/0/split", json!([0, 3]), "two vertices"),
    ];
    holds_until_damaged(
        &unit(3),
        1,
        json!({"branching": {"nodes": nodes}}),
        &damages,
    );
}

#[test]
fn a_leaf_may_not_count_a_penalty_twice() {
    let leaf = json!({"leaf": [part(3, 1, triangle_cut()), part(3, 1, triangle_cut())]});
    let message = verdict(&unit(3), 2, json!({"branching": {"nodes": [leaf]}}))
        .unwrap_err()
        .to_string();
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
        (
            "/tree/steps/0/table/rows/2/0",
            json!(2),
            "above that of the row before",
        ),
        ("/tree/steps/0/table/rows/1/0", json!(-1), "out of range"),
        ("/tree/steps/0/table/rows/1", json!([1, 3]), "out of range"),
        ("/tree/steps/0/table/order/0", json!(1), "every vertex once"),
        (
            "/tree/steps/0/table/exponent",
            json!(-1),
            "below the tree's",
        ),
        ("/tree/steps/0/table/exponent", json!(1), "step 1"),
        ("/tree/steps/1", steps[0].clone(), "only be the first step"),
        ("/tree/steps/1/list/least", json!(0), "below its least"),
        ("/tree/steps/1/list/least", json!(1), "positive"),
        (
            "/tree/steps/1/list/duals",
            json!([1, 1, 1]),
            "one dual a vertex",
        ),
        (
            "/tree/steps/1/list",
            json!([[1, 1, 1, 1], -1]),
            "expected an object",
        ),
    ];
    holds_until_damaged(
        &unit(4),
        2,
        json!({"tree": {"exponent": 0, "steps": steps}}),
        &damages,
    );
}

#[test]
fn elimination_proves_its_bound_until_it_is_damaged() {
    let damages = [
        ("/elimination/order/0", json!(1), "every vertex once"),
        ("/elimination/order/0", json!(5), "every vertex once"),
        (
            "/elimination/order",
            json!([0, 1, 2, 3]),
            "every vertex once",
        ),
        (
            "/elimination",
            json!([[0, 1, 2, 3, 4]]),
            "expected an object",
        ),
    ];
    holds_until_damaged(
        &unit(5),
        4,
        json!({"elimination": {"order": [3, 1, 0, 4, 2]}}),
        &damages,
    );
    let wide = json!({"elimination": {"order": Vec::from_iter(0..40)}});
    assert!(
        verdict(&unit(40), 1, wide)
            .unwrap_err()
            .to_string()
            .contains("more than 32 vertices")
    );
}

#[test]
fn clauses_prove_their_bound_until_they_are_damaged() {
    // Variables 1 to 6 are the colors of the three vertices, and 7 to 9 their pairs.
    let clauses = json!({"clauses": {
        "order": [0],
        "variables": [{"together": [0, 1]}, {"together": [0, 2]}, {"together": [1, 2]}],
        "axioms": [[-2], [1, 2], [3, 4], [5, 6], [-1, -3, 7], [-1, -5, 8], [-4, -6, 9]],
        "lemmas": [[[7, 8, 9], [0, 1, 4, 5, 2, 3, 6]]],
        "cores": [{"members": [7, 8, 9], "clause": 7, "weight": 1}]
    }});
    let no_form = "none of the forms";
    let damages = [
        ("/clauses/order", json!([]), no_form),
        ("/clauses/order", json!([1, 0]), no_form),
        ("/clauses/order", json!([0, 0]), "a vertex twice"),
        (
            "/clauses/variables/1/together",
            json!([0, 1]),
            "declared twice",
        ),
        (
            "/clauses/variables/1/together",
            json!([2, 0]),
            "out of order",
        ),
        ("/clauses/axioms/0", json!([-1]), no_form),
        ("/clauses/axioms/0", json!([]), no_form),
        ("/clauses/axioms/1", json!([1]), no_form),
        ("/clauses/axioms/4", json!([-1, -3]), no_form),
        ("/clauses/axioms/4", json!([-1, -4, 7]), no_form),
        ("/clauses/axioms/4", json!([-1, -3, 8]), no_form),
        ("/clauses/axioms/4", json!([-1, -3, 10]), "no such variable"),
        (
            "/clauses/lemmas/0/0",
            json!([7, 8]),
            "without a contradiction",
        ),
        ("/clauses/lemmas/0/0", json!([]), "forces nothing"),
        ("/clauses/lemmas/0/1/0", json!(7), "not an earlier clause"),
        ("/clauses/cores/0/members", json!([7, 8]), "not a member"),
        (
            "/clauses/cores/0/members",
            json!([7, 7, 8, 9]),
            "less weight left",
        ),
        ("/clauses/cores/0/weight", json!(2), "less weight left"),
        ("/clauses/cores/0/weight", json!(0), "not positive"),
        ("/clauses/cores/0/clause", json!(8), "no such clause"),
        (
            "/clauses/cores/0",
            json!([[7, 8, 9], 7, 1]),
            "expected an object",
        ),
    ];
    holds_until_damaged(&unit(3), 1, clauses, &damages);
}

#[test]
fn a_reduction_proves_its_bound_until_it_is_damaged() {
    // Vertices 2 and 3 had better differ, and then each of the twins 0 and 1 pays for one of them.
    let mut builder = InstanceBuilder::new(4).unwrap();
    for (u, v, penalty) in [(0, 2, 1), (0, 3, 1), (1, 2, 1), (1, 3, 1), (2, 3, 9)] {
        builder.penalty(u, v, penalty.into()).unwrap();
    }
    let inner = part(3, 2, json!({"elimination": {"order": [0, 1, 2]}}));
    let reduced = json!({"reduced": {"heavy": 9, "twins": [[0, 1]], "parts": [inner]}});
    let damages = [
        ("/reduced/heavy", json!(1), "below its bound"),
        ("/reduced/heavy", json!(null), "null"),
        ("/reduced/twins/0", json!([0, 2]), "not twins"),
        ("/reduced/twins/0", json!([2, 3]), "not twins"),
        ("/reduced/twins/0", json!([0, 0]), "a vertex twice"),
        ("/reduced/twins/0", json!([0, 4]), "out of range"),
        ("/reduced/twins", json!([]), "part 1"),
        ("/reduced/parts", json!([]), "add up to 0"),
        ("/reduced/parts/0/rule", reduced.clone(), "reduced again"),
    ];
    holds_until_damaged(&builder.build(2).unwrap().0, 2, reduced, &damages);
}

/// In 256ths, ones everywhere and a little more on the diagonal: four vectors that are nearly the
/// same.
fn factored() -> Value {
    let row = |v: usize| {
        let entries: Vec<_> = (0..v).map(|u| (u, 256)).collect();
        json!({"vertex": v, "diagonal": if v == 0 { 256 } else { 260 }, "entries": entries})
    };
    json!({"factored": {"exponent": -8, "matrix": Vec::from_iter((0..4).map(row))}})
}

#[test]
fn a_factored_matrix_proves_its_bound_until_it_is_damaged() {
    let damages = [
        (
            "/factored/matrix/1/entries/0/1",
            json!(257),
            "above its penalty",
        ),
        ("/factored/matrix/1/entries/0/0", json!(1), "earlier rows"),
        ("/factored/matrix/3/entries/1/0", json!(0), "in order"),
        ("/factored/matrix/1/diagonal", json!(256), "too small"),
        ("/factored/matrix/0/diagonal", json!(-1), "too small"),
        ("/factored/matrix/3/diagonal", json!(i64::MAX), "too large"),
        (
            "/factored/matrix/3/diagonal",
            json!(2_000),
            "proves 1 units",
        ),
        ("/factored/matrix/3/vertex", json!(0), "every vertex once"),
    ];
    holds_until_damaged(&unit(4), 2, factored(), &damages);
}

#[test]
fn cases_prove_their_bound_until_they_are_damaged() {
    let apart = part(3, 1, json!({"enumeration": {"order": [0, 1]}}));
    let rule =
        json!({"by_cases": {"cases": [{"split": [0, 1]}, {"bounded": []}, {"bounded": [apart]}]}});
    let damages = [
        ("/by_cases/cases/2", json!({"bounded": []}), "add up to 0"),
        (
            "/by_cases/cases/2",
            json!({"empty": []}),
            "no part has a positive bound",
        ),
        ("/by_cases/cases/2", json!({"empty": [apart]}), "case 3"),
        (
            "/by_cases/cases/2/bounded/0/rule",
            rule.clone(),
            "cannot have cases",
        ),
        ("/by_cases/cases/1", json!({"split": [0, 2]}), "still open"),
    ];
    holds_until_damaged(&unit(3), 1, rule, &damages);
}

#[test]
fn a_rule_of_version_4_is_refused_in_an_earlier_version_however_deep_it_is() {
    let reduced = json!({"reduced": {"twins": [], "parts": [part(4, 2, factored())]}});
    let certificate = json!({
        "version": 3, "vertices": 4, "colors": 2, "unit_exponent": 0,
        "claim": {"lower_bound": 2}, "parts": [part(4, 2, reduced)]
    });
    let error = Certificate::from_json(&certificate.to_string()).unwrap_err();
    assert!(
        error.to_string().contains("that version 3 does not"),
        "{error}"
    );
}
