"""Groups from Python."""

from __future__ import annotations

import itertools
from pathlib import Path
from typing import Any

import numpy
import pandas
import pytest
from scipy.spatial.distance import pdist, squareform

import robcol

POINTS = numpy.random.default_rng(0).normal(size=(9, 3)) * [1, 10, 100]
DISTANCES = pdist((POINTS - POINTS.mean(axis=0)) / POINTS.std(axis=0))
CLUB = pandas.DataFrame(
    {"Age": [10, 11, 16, 17], "Town": ["east", "west", "east", "west"]},
    index=["Ada", "Bo", "Cy", "Dee"],
)


def diversity(labels: Any) -> float:
    pairs = itertools.combinations(labels, 2)
    return float(sum(own for own, (a, b) in zip(DISTANCES, pairs) if a == b))


@pytest.mark.parametrize(
    "table",
    [
        POINTS,
        POINTS.tolist(),
        pandas.DataFrame(POINTS),
        pandas.DataFrame(POINTS, columns=["x", "y", "z"], index=range(90, 0, -10)),
        [dict(zip("xyz", row)) for row in POINTS],
        DISTANCES,
        squareform(DISTANCES),
        pandas.DataFrame(squareform(DISTANCES)),
    ],
)
def test_each_kind_of_table_gives_the_best_labels(table: Any) -> None:
    values = [diversity(own) for own in set(itertools.permutations([1, 2, 3] * 3))]
    for alike, best in [(False, max(values)), (True, min(values))]:
        result = robcol.group(table, groups=3, alike=alike)
        assert result.status == "optimal"
        assert diversity(result.labels) == pytest.approx(best) == result.diversity


def test_members_are_the_callers_own() -> None:
    assert robcol.group(CLUB, size=2).groups == [["Ada", "Dee"], ["Bo", "Cy"]]
    assert robcol.group(CLUB.reset_index(drop=True), size=2).groups == [[0, 3], [1, 2]]
    assert robcol.group(DISTANCES, 3, rules=[("together", 0, 1, 8)]).labels[8] == 1  # type: ignore[index]


def test_no_row_is_left_out_whatever_it_holds() -> None:
    names = ["#1", None, "", "Ada", "Ada", "Total"]
    table = pandas.DataFrame({"Name": names, "Mark": [1, None, 2, 3, 4, 10]})
    with pytest.warns(UserWarning, match="the same name"):
        assert sorted(robcol.group(table, 2).labels or []) == [1, 1, 1, 2, 2, 2]


def test_the_columns_of_an_array_are_numbered_from_0() -> None:
    first = robcol.group(POINTS[:, :1], 3).diversity
    assert robcol.group(POINTS, 3, use=0).diversity == pytest.approx(first)
    assert robcol.group(POINTS, 3, weight={1: 0, 2: 0}).diversity == pytest.approx(first)
    with pytest.raises(robcol.InputError, match="no column"):
        robcol.group(POINTS, 3, use=3)


def test_a_categorical_column_has_labels() -> None:
    table = CLUB.astype({"Age": "category"})
    assert robcol.group(table, 2).diversity == 4
    assert robcol.group(table, 2, use="Town").diversity == 2


def test_rules_and_wishes_are_python_objects() -> None:
    result = robcol.group(CLUB, 2, rules={"together": [["Ada", "Bo"]], "wish": {"Cy": "Bo"}})
    assert (result.labels, result.unmet_wishes) == ([1, 1, 2, 2], [("Cy", "Bo")])

    result = robcol.group(CLUB, 2, rules=[("apart", "Ada", "Bo", "Cy")])
    assert result.status == "infeasible" and result.labels is None and result.conflict


def test_earlier_groups_are_avoided_in_each_form(folder: Path) -> None:
    first = robcol.group(CLUB, 2)
    first.save("first.xlsx")
    with_teams = CLUB.assign(Team=first.labels)
    shuffled = with_teams.sort_values("Town")
    for avoid in [first, first.labels, first.groups, "first.xlsx", shuffled, shuffled["Team"]]:
        assert robcol.group(CLUB, 2, avoid=avoid).labels == [1, 2, 1, 2]
    assert robcol.group(CLUB, 2, avoid=[first, [1, 2, 1, 2]]).labels == [1, 1, 2, 2]

    unnamed = with_teams.reset_index(drop=True)
    earlier = unnamed.sort_values("Town")
    assert robcol.group(unnamed[["Age", "Town"]], 2, avoid=earlier).labels == [1, 2, 1, 2]

    first = robcol.group(POINTS, 3)
    second = robcol.group(POINTS, 3, avoid=numpy.array(first.labels))
    assert len(set(zip(first.labels or [], second.labels or []))) == 9


def test_penalties_may_be_negative_with_equal_sizes() -> None:
    gains = -squareform(DISTANCES).round(6)
    instance = robcol.from_matrix(penalties=gains, colors=3, class_size="equal")
    result = robcol.solve(instance)
    assert result.status == "optimal"
    assert -float(result.rigidity or 0) == pytest.approx(robcol.group(DISTANCES, 3).diversity)
