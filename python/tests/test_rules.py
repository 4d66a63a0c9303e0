"""Rules from Python."""

from __future__ import annotations

import itertools
import pickle
import random
from pathlib import Path
from typing import Any

import networkx
import pandas
import pytest

import robcol

INSTANCES = Path(__file__).parents[2] / "instances"


def term(**rules: Any) -> robcol.Instance:
    sizes = {("a", 1): 30, "b": 20, 3: 15}
    edges = [(("a", 1), "b")]
    return robcol.Instance(sizes, edges, colors=["am", "pm", "late"], sizes=sizes, **rules)


def test_optima_are_those_of_trying_every_coloring() -> None:
    for seed in range(40):
        rng = random.Random(seed)
        pairs = list(itertools.combinations(range(6), 2))
        edges = rng.sample(pairs, 3)
        penalties = {pair: rng.randint(0, 9) for pair in pairs if pair not in edges}
        sizes = {v: rng.randint(1, 5) for v in range(6)}
        capacity = {color: rng.randint(4, 12) for color in "xyz"}
        allowed, group = rng.sample("xyz", 2), rng.sample(range(6), 2)
        costs = [
            sum(penalty for (u, v), penalty in penalties.items() if own[u] == own[v])
            for own in itertools.product("xyz", repeat=6)
            if all(own[u] != own[v] for u, v in edges)
            and all(sum(sizes[v] for v in sizes if own[v] == c) <= capacity[c] for c in "xyz")
            and own[0] in allowed
            and own[group[0]] == own[group[1]]
        ]
        instance = robcol.Instance(
            6, edges, penalties, colors=list("xyz"), sizes=sizes, capacity=capacity
        ).with_rules(allowed={0: allowed}, together=[group])
        result = robcol.solve(instance, certificate=True)
        assert result.rigidity == min(costs, default=None)
        assert robcol.verify(instance, result).valid


def test_a_result_has_names_and_loads_and_is_a_coloring_in_every_form() -> None:
    instance = term(capacity={"am": 0, "pm": 30}, allowed={("a", 1): "pm"})
    result = robcol.solve(instance)
    assert result.coloring == {("a", 1): 2, "b": 3, 3: 3}
    assert result.classes == [[], [("a", 1)], ["b", 3]]
    assert (result.loads, result.capacities) == ([0, 30, 35], [0, 30, None])
    table = result.to_pandas()
    assert table["color"].tolist() == ["pm", "late", "late"]
    for form in (result, result.coloring, result.classes, table, ["pm", "late", "late"]):
        assert robcol.verify(instance, form).valid
        assert robcol.solve(instance, start=form).coloring == result.coloring
    assert "allowed only pm" in robcol.verify(instance, ["late", "pm", "pm"]).problems[0]


def test_rules_come_back_and_survive_pickling_and_saving(tmp_path: Path) -> None:
    instance = term(capacity=50, allowed={3: ["am", "pm"]}, together=[["b", 3]])
    sizes = {("a", 1): 30, "b": 20, 3: 15}
    assert instance.rules == (
        ["am", "pm", "late"],
        sizes,
        dict.fromkeys(["am", "pm", "late"], 50),
        {3: ["am", "pm"]},
        [["b", 3]],
    )
    assert pickle.loads(pickle.dumps(instance)).rules == instance.rules
    instance.save(tmp_path / "term.json")
    assert robcol.read(tmp_path / "term.json").rules.together == [["b", "3"]]
    with pytest.raises(robcol.InputError, match="only JSON"):
        instance.save(tmp_path / "term.col")


def test_every_source_takes_rules() -> None:
    enrolments, rules = INSTANCES / "term.csv", INSTANCES / "term-rules.csv"
    from_file = robcol.read(enrolments, rules=rules)
    from_table = robcol.from_pandas(pandas.read_csv(enrolments), colors=1).with_rules(rules)
    assert from_file.rules == from_table.rules
    assert from_file.rules.sizes["Algebra"] == 34
    named = robcol.read(enrolments, rules={"colors": list("vwxyz"), "allowed": {"Law": ["z"]}})
    assert (named.colors, named.rules.allowed) == (5, {"Law": ["z"]})
    graph = robcol.from_networkx(networkx.empty_graph(7), colors="min").with_rules(capacity=2)
    assert robcol.solve(graph).colors == 4
    assert [row.status for row in robcol.sweep(graph, "3..4")] == ["infeasible", "optimal"]
    assert pickle.loads(pickle.dumps(graph.with_colors(6))).colors == 6


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        (
            {"allowed": {"bb": ["am"]}},
            "allowed has 'bb', which is not among the vertices; did you mean 'b'",
        ),
        ({"allowed": {"b": ["lat"]}}, '^"lat" is not among the colors; did you mean "late"'),
        ({"allowed": {"b": []}}, "allowed no color"),
        ({"capacity": -1}, "capacity is -1"),
        ({"together": ["b", 3]}, "a list of lists"),
    ],
)
def test_bad_rules_name_their_cause(rules: dict[str, Any], message: str) -> None:
    with pytest.raises(robcol.InputError, match=message):
        term(**rules)


def test_apart_costs_and_class_size_give_the_optima_of_trying_every_coloring() -> None:
    for seed in range(40):
        rng = random.Random(seed)
        penalties = {pair: rng.randint(0, 9) for pair in itertools.combinations(range(6), 2)}
        apart = rng.sample(range(6), 3)
        prices = {v: {rng.choice("xyz"): rng.randint(0, 20) / 4} for v in range(6)}
        most = rng.randint(2, 3)
        best = min(
            sum(penalty for (u, v), penalty in penalties.items() if own[u] == own[v])
            + sum(prices[v].get(own[v], 0) for v in range(6))
            for own in itertools.product("xyz", repeat=6)
            if len({own[v] for v in apart}) == 3 and max(map(own.count, "xyz")) <= most
        )

        instance = robcol.Instance(range(6), penalties=penalties, colors=list("xyz"))
        instance = instance.with_rules(apart=[apart], color_costs=prices, class_size=(0, most))
        instance = pickle.loads(pickle.dumps(instance))
        result = robcol.solve(instance, certificate=True)
        assert (result.status, result.rigidity) == ("optimal", best)
        assert robcol.verify(instance, result).valid
        assert instance.class_size == (0, most)
