"""Every way to make an instance gives the same problem, in the caller's own objects."""

from __future__ import annotations

import io
import itertools
import math
import random
import subprocess
import sys
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any

import networkx
import numpy
import pandas
import pytest
import scipy.sparse
import scipy.spatial

import robcol

ODD: list[Any] = [
    1,
    "1",
    (0, "x"),
    frozenset([2]),
    2.5,
    " a",
    "a",
    "=1+1",
    "b;c",
    "\ud800",
    "1 (2)",
]
Pairs = dict[tuple[int, int], float]


def random_parts(seed: int, n: int) -> tuple[list[tuple[int, int]], Pairs]:
    rng = random.Random(seed)
    pairs = list(itertools.combinations(range(n), 2))
    edges = [pair for pair in pairs if rng.random() < 0.3]
    return edges, {pair: rng.random() for pair in pairs if pair not in edges}


def brute_force(n: int, k: int, edges: list[tuple[int, int]], penalties: Pairs) -> Decimal | None:
    exact = {pair: Decimal(repr(value)) for pair, value in penalties.items()}
    costs = [
        sum((value for (u, v), value in exact.items() if colors[u] == colors[v]), Decimal(0))
        for colors in itertools.product(range(k), repeat=n)
        if all(colors[u] != colors[v] for u, v in edges)
    ]
    return min(costs, default=None)


def described(instance: robcol.Instance) -> tuple[Any, ...]:
    edges = {frozenset(pair) for pair in instance.edges}
    return set(instance.vertices), edges, {frozenset(k): v for k, v in instance.penalties.items()}


@pytest.mark.parametrize("seed", range(25))
def test_the_optimum_of_floats_is_that_of_trying_every_coloring(seed: int) -> None:
    n, k = 6, 2 + seed % 2
    edges, penalties = random_parts(seed, n)
    instance = robcol.Instance(n, edges, penalties, colors=k)
    result = robcol.solve(instance, certificate=True)
    least = brute_force(n, k, edges, penalties)
    assert result.status == ("infeasible" if least is None else "optimal")
    assert result.rigidity == (None if least is None else pytest.approx(float(least), rel=1e-14))
    findings = robcol.verify(instance, result)
    assert findings.valid and findings.certificate_checked and findings.status == result.status


@pytest.mark.parametrize("seed", range(8))
def test_every_source_gives_the_same_instance(seed: int) -> None:
    names = random.Random(seed).sample(ODD, 7)
    edges, penalties = random_parts(seed, len(names))
    own_edges = [(names[u], names[v]) for u, v in edges]
    triples = [(names[u], names[v], value) for (u, v), value in penalties.items()]
    expected = described(robcol.Instance(names, own_edges, triples, colors=3))
    assert expected[2] == {frozenset((u, v)): value for u, v, value in triples}

    graph = networkx.Graph(own_edges)
    graph.add_weighted_edges_from(triples, weight="penalty")
    assert described(robcol.from_networkx(graph, colors=3)) == expected

    adjacency, costs = numpy.zeros((7, 7), dtype=bool), numpy.zeros((7, 7))
    for u, v in edges:
        adjacency[u, v] = adjacency[v, u] = True
    for (u, v), value in penalties.items():
        costs[u, v] = value
    kinds: list[Any] = [numpy.array, scipy.sparse.csr_array, scipy.sparse.lil_matrix]
    for kind in [*kinds, numpy.ndarray.tolist, pandas.DataFrame]:
        made = robcol.from_matrix(kind(adjacency), kind(costs), colors=3, vertices=names)
        assert described(made) == expected

    rows = [(u, v, "conflict") for u, v in own_edges] + triples
    table = pandas.DataFrame(rows, columns=["a", "b", "penalty"], dtype=object)
    assert described(robcol.from_pandas(table, colors=3)) == expected


def test_vertices_come_back_as_themselves() -> None:
    vertices = [object(), None, *ODD]
    instance = robcol.Instance(vertices, itertools.pairwise(vertices), colors=2)
    result = robcol.solve(instance)
    assert result.classes == [vertices[0::2], vertices[1::2]]
    assert all(a is b for a, b in zip(result.to_pandas()["vertex"], vertices))
    assert robcol.verify(instance, result)
    backwards = robcol.Instance(vertices[::-1], instance.edges, colors=2)
    assert robcol.verify(backwards, result)
    assert robcol.solve(robcol.Instance(edges=[((1, 2), 3)], colors=1)).clique == [(1, 2), 3]


def test_a_number_means_the_decimal_that_it_prints_as() -> None:
    values = [0.1, numpy.float32(0.2), Decimal("0.3"), Fraction(1, 4), numpy.int8(2), True]
    penalties = dict(zip(itertools.combinations(range(4), 2), values))
    result = robcol.solve(robcol.Instance(4, penalties=penalties, colors=1))
    assert (result.exact_rigidity, result.rigidity) == (Decimal("3.85"), 3.85)
    short = numpy.array([[0, 0.1], [0.1, 0]], dtype="float32")
    assert robcol.from_matrix(penalties=short, colors=1).penalties == {(0, 1): 0.1}
    table = pandas.DataFrame({"a": [7], "b": [9], "penalty": short[0, 1:]})
    assert robcol.from_pandas(table, colors=1).penalties == {(7, 9): 0.1}


def test_links_are_edges_unless_they_say_otherwise() -> None:
    graph = networkx.MultiDiGraph([("a", "b"), ("b", "a")])
    graph.add_edge("a", "c", probability=0.5)
    graph.add_edge("b", "c", probability=1)
    graph.add_edge("c", "d", penalty=3, conflict=True)
    graph.add_edge("a", "d", conflict=False)
    instance = robcol.from_networkx(graph, colors=2)
    assert instance.edges == [("a", "b"), ("b", "c"), ("c", "d")]
    assert robcol.solve(instance).survival == pytest.approx(0.5)
    petersen = networkx.petersen_graph()
    assert robcol.solve(robcol.from_networkx(petersen, colors=3, default_penalty=1)).rigidity == 12
    assert robcol.solve(robcol.from_networkx(petersen, colors=2, penalty="clashes")).rigidity == 3
    weighted = networkx.Graph([(1, 2, {"weight": 4})])
    assert robcol.from_networkx(weighted, colors=1, weight="weight").penalties == {(1, 2): 4}
    with pytest.warns(robcol.InputWarning, match='weight="weight"'):
        robcol.from_networkx(weighted, colors=2)


def test_enrolments_in_a_table_are_those_of_its_file(folder: Path) -> None:
    expected = described(robcol.read("instances/enrolments.csv", colors=4))
    table = pandas.read_csv("instances/enrolments.csv")
    student, exam = table.columns
    assert described(robcol.from_pandas(table, colors=4)) == expected
    lists = table.groupby(student).agg(list)
    assert described(robcol.from_pandas(lists, colors=4)) == expected
    unnamed = table.set_axis([0, 1], axis=1)
    made = robcol.from_pandas(unnamed, colors=4, column={"student": 0, "exam": 1})
    assert described(made) == expected
    codes = table.assign(**{exam: pandas.factorize(table[exam])[0] * 10})
    assert sorted(robcol.from_pandas(codes, colors=4).vertices) == [0, 10, 20, 30, 40, 50]


def test_a_table_keeps_vertices_apart_from_numbers_that_look_like_them() -> None:
    pairs = pandas.DataFrame({"a": ["1", "2"], "b": ["2", "3"], "penalty": [2, 1]})
    assert robcol.from_pandas(pairs, colors=1).penalties == {("1", "2"): 2, ("2", "3"): 1}
    enrolments = pandas.DataFrame({"student": ["1", "1", "2", "3"], "exam": [1, 2, 3, 3]})
    assert robcol.from_pandas(enrolments, colors=2).edges == [(1, 2)]
    ticks = pandas.DataFrame({"student": ["s", "t"], ("A", 1): [1, 0], "B": [1, 1], "C": [0, 1]})
    instance = robcol.from_pandas(ticks, colors=2, penalty="unit")
    assert instance.edges == [(("A", 1), "B"), ("B", "C")]


def test_distances_find_their_threshold(folder: Path) -> None:
    points = [[0], [1], [10], [12], [30]]
    condensed = scipy.spatial.distance.pdist(points)
    for distances in [condensed, scipy.spatial.distance.squareform(condensed)]:
        instance = robcol.from_distances(distances, colors=3, vertices=list("abcde"))
        result = robcol.solve(instance, certificate=True)
        assert (result.threshold, result.classes) == (2, [["a", "b"], ["c", "d"], ["e"]])
        assert robcol.verify(instance, result).status == "optimal"
        assert result.paid_pairs(1)[0][:2] == ("c", "d")
    swept = robcol.sweep(robcol.read("instances/distances.csv"), (2, 3))
    assert [row.threshold for row in swept] == [0.04, 0.03]


def test_a_saved_instance_reads_back(folder: Path) -> None:
    instance = robcol.generate(vertices=9, colors=4, seed=2)
    instance.save("i.json.gz")
    assert described(robcol.read("i.json.gz")) == described(instance)
    with pytest.warns(robcol.InputWarning, match="does not hold k"):
        instance.save(folder / "i.csv")
    with open("i.csv", encoding="utf-8") as file:
        assert len(robcol.read(file, colors=4).edges) == len(instance.edges)


def pair(penalty: Any) -> robcol.Instance:
    return robcol.Instance(["a", "b"], penalties={("a", "b"): penalty}, colors=1)


def text(content: str, **keywords: Any) -> robcol.Instance:
    return robcol.read(io.StringIO(content), **keywords)


def solved(**keywords: Any) -> robcol.Result:
    return robcol.solve(pair(1), **keywords)


WRONG: list[tuple[Any, str]] = [
    (lambda: pair(-0.2), "the penalty of a and b is -0.2, but it cannot be negative"),
    (lambda: pair(math.nan), "the penalty of a and b is nan"),
    (lambda: pair(None), "is None, but that is not a number"),
    (lambda: robcol.Instance([], colors=1), "no vertices"),
    (lambda: robcol.Instance(10**12, colors=1), "limit"),
    (lambda: robcol.Instance([1, 1], colors=1), "1 is listed twice"),
    (lambda: robcol.Instance(2, [(0, 2)], colors=1), "edges has 2, which is not among"),
    (lambda: robcol.Instance(2, [(0, 0)], colors=1), "vertex 0 is paired with itself"),
    (lambda: robcol.Instance(2, [(0, 1, 2)], colors=1), "must be two vertices"),
    (lambda: robcol.Instance(2, [], [(0, 1, 2), (1, 0, 3)], colors=1), "two different penalties"),
    (lambda: robcol.Instance(2, probabilities={(0, 1): 2}, colors=1), "above 1"),
    (lambda: robcol.Instance(2, colors=0), "colors is 0"),
    (lambda: robcol.from_matrix([[0, 1]], colors=1), "square"),
    (lambda: robcol.from_matrix([[0, 3], [3, 0]], colors=1), "give the matrix as penalties"),
    (lambda: robcol.from_distances([[0, 3], [4, 0]]), "3 one way, and 4 the other"),
    (lambda: robcol.solve(robcol.from_distances([1, 2, 3])), "colors=N"),
    (lambda: text("p edge 2 0\n"), "add colors=N"),
    (lambda: text("0,1\n1,0\n", colors=2), 'from_="matrix" or from_="distances"'),
    (lambda: text("x", from_="xml"), "from_ is .xml., but must be one of json"),
    (
        lambda: robcol.from_pandas(
            pandas.DataFrame({"a": 1, "b": 2, "penalty": -1}, ["r"]), colors=1
        ),
        "row r: the penalty of 1 and 2 is -1",
    ),
    (lambda: solved(method="magic"), "must be one of auto"),
    (lambda: solved(time_limit=-1), "time_limit is -1"),
    (lambda: solved(memory_limit="lots"), "memory_limit is lots"),
    (lambda: solved(tenure=3), "tenure has no effect"),
    (lambda: solved(method="tabu", certificate=True), "gives no certificate"),
    (lambda: solved(start={"a": 1}), "'b' has no color"),
    (lambda: solved(start=[1, 2]), "uses 2 colors"),
    (lambda: robcol.sweep(pair(1), [1, 3]), "no gaps"),
]


@pytest.mark.parametrize(("call", "cause"), WRONG)
def test_bad_input_names_its_cause(call: Any, cause: str) -> None:
    with pytest.raises(robcol.InputError, match=cause) as raised:
        call()
    assert "--" not in str(raised.value)


def test_wrong_types_are_type_errors() -> None:
    wrong: Any = [[1]]
    for call in [
        lambda: robcol.Instance(wrong, colors=1),
        lambda: robcol.Instance(2, colors=wrong),
        lambda: robcol.solve(wrong),
        lambda: robcol.from_networkx(wrong, colors=1),
        lambda: solved(timelimit=3),
        lambda: solved(threads=1.5),
    ]:
        with pytest.raises(TypeError):
            call()


def test_no_other_library_is_loaded() -> None:
    script = "import robcol, sys; robcol.solve(robcol.Instance(3, colors=2)); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "robcol" in loaded and not {"numpy", "scipy", "pandas", "networkx"} & set(loaded)


INPUTS = Path(__file__).parents[2] / "crates/robcol-cli/tests/inputs"


def test_rows_are_chosen_and_columns_joined() -> None:
    dropped = INPUTS / "e-dropped.csv"
    with pytest.warns(robcol.InputWarning, match='where="Status=Enrolled"'):
        robcol.read(dropped, colors=3)
    halves = pandas.read_csv(INPUTS / "e-two-exam-columns.csv")
    for instance in [
        robcol.read(dropped, colors=3, where="Status=Enrolled"),
        robcol.read(dropped, colors=3, where=["Status!=Dropped", "Status!=Withdrawn"]),
        robcol.from_pandas(pandas.read_csv(dropped), colors=3, where={"Status": "Enrolled"}),
        robcol.from_pandas(halves, colors=3, column={"exam": "Dept+Number"}),
    ]:
        assert (len(instance.vertices), len(instance.edges)) == (6, 6)


def test_a_coloring_has_its_own_columns_and_sheet() -> None:
    instance = robcol.read(INPUTS / "base.csv", colors=4, penalty="product")
    with pytest.raises(robcol.InputError, match=r'column={"color": "Day\+Slot"}'):
        robcol.verify(instance, INPUTS / "v-day-slot.csv")
    by_columns = robcol.verify(instance, INPUTS / "v-day-slot.csv", column={"color": "Day+Slot"})
    by_sheet = robcol.verify(instance, INPUTS / "v-two-sheets.xlsx", coloring_sheet="List")
    assert by_columns.rigidity == by_sheet.rigidity == 14
