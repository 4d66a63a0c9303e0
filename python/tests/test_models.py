"""Models as objects."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

import robcol

INSTANCE = robcol.generate(vertices=12, colors=4, density=0.2, seed=1)
FORMULATIONS = ["assignment", "representatives", "representatives-strong", "set-partitioning"]


def by_scipy(model: robcol.Model, is_whole: bool) -> Any:
    rows = LinearConstraint(model.matrix, model.row_lower, model.row_upper)
    integrality = [is_whole and own.is_integer for own in model.variables.values()]
    return milp(model.costs, constraints=rows, bounds=Bounds(0, 1), integrality=integrality)


@pytest.mark.parametrize("formulation", FORMULATIONS)
def test_scipy_finds_the_bound_and_the_optimum_in_the_matrix(formulation: str) -> None:
    model = robcol.model(INSTANCE, formulation, order="degree")
    assert model.relax().bound == pytest.approx(by_scipy(model, False).fun, abs=1e-6)

    tighter = model.relax(cuts="all")
    assert tighter.bound == pytest.approx(by_scipy(tighter.model, False).fun, abs=1e-6)
    coloring = model.coloring(dict(zip(model.variables, by_scipy(tighter.model, True).x)))
    assert robcol.verify(INSTANCE, coloring).rigidity == robcol.solve(INSTANCE).rigidity
    assert model.coloring(model.values_of(coloring)) == coloring


def test_duals_say_how_the_bound_changes_with_a_row_as_it_was_given() -> None:
    def relaxed(limit: float) -> tuple[robcol.Relaxation, str]:
        model = robcol.model(INSTANCE, "representatives")
        dearest = max(model.variables.values(), key=lambda own: own.cost)
        name = model.add_row({dearest.name: 2.5}, ">=", limit)
        return model.relax(), name

    (low, name), (high, _) = relaxed(0.1), relaxed(0.101)
    assert low.bound is not None and high.bound is not None
    assert (high.bound - low.bound) / 0.001 == pytest.approx(low.duals[name], rel=1e-3)

    duals = numpy.array(list(low.duals.values()))
    reduced = low.model.costs - duals @ low.model.matrix
    assert list(low.reduced_costs.values()) == pytest.approx(list(reduced), abs=1e-9)


def test_a_separator_reaches_the_bound_of_all_its_rows() -> None:
    model = robcol.model(INSTANCE, "assignment")

    def fives(_: dict[str, float]) -> Iterator[Any]:
        for five in itertools.combinations(INSTANCE.vertices, 5):
            pairs = itertools.combinations(five, 2)
            yield {name: 1 for pair in pairs for name in model.together(*pair)}, ">=", 1

    separated = model.relax(separator=fives)
    assert model.relax().bound == 0 and separated.cuts > 0
    for row in fives({}):
        model.add_row(*row)
    assert separated.bound == pytest.approx(by_scipy(model, False).fun, abs=1e-6)


def test_an_exception_in_a_separator_is_raised_with_the_relaxation_so_far() -> None:
    with pytest.raises(ZeroDivisionError) as caught:
        robcol.model(INSTANCE, "assignment").relax(separator=lambda _: [({}, "<=", 1 / 0)])
    assert vars(caught.value)["result"].cut_short


def test_a_result_says_that_it_is_about_its_model() -> None:
    model = robcol.model(INSTANCE, "representatives")
    best = model.solve()
    assert best.status == "optimal" and not best.is_about_model

    pair = best.paid_pairs()[0]
    model.add_row(model.together(pair.a, pair.b), "<=", 0)
    other = model.solve(start=best)
    assert other.is_about_model and other.to_dict()["is_about_model"] and "this model" in str(other)
    assert other.coloring and other.coloring[pair.a] != other.coloring[pair.b]

    model.add_row({"x_1_1": 1}, "=", 0)
    assert model.relax().bound is None
    assert "this model" in str(model.solve()) and model.solve().status == "infeasible"


def test_columns_are_generated_where_all_would_be_too_many() -> None:
    instance = robcol.generate(vertices=45, colors=12, density=0.1)
    model = robcol.model(instance, "set-partitioning")
    relaxed = model.relax()
    covered = {v: 0.0 for v in instance.vertices}
    for name, members in relaxed.columns.items():
        for v in members:
            covered[v] += relaxed.values[name]
    assert list(covered.values()) == pytest.approx([1] * 45)
    assert relaxed.bound == pytest.approx(robcol.bounds(instance, only="set-partitioning")[0].value)
    with pytest.raises(robcol.InputError, match="too many"):
        model.solve()


def test_variables_speak_of_the_callers_vertices(folder: Path) -> None:
    instance = robcol.Instance([(0, 0), "b", 7], penalties={("b", 7): 1}, colors=1)
    model = robcol.model(instance, "representatives", order=[7])
    assert model.variables["x_3_2"].meaning == "7 represents the class of b"
    assert model.relax().sharing()["b", 7] == 1

    model.add_row({"x_3_2": 0.5}, ">=", 0.25)
    model.save("own.lp")
    assert "own_1: - 2 x_3_2 <= -1" in (folder / "own.lp").read_text()
    for wrong in [({"x_9": 1}, "<=", 1), ({"x_3_2": 1}, "<", 1)]:
        with pytest.raises(robcol.InputError):
            model.add_row(*wrong)


def test_the_flags_are_keywords(folder: Path) -> None:
    result = robcol.solve(INSTANCE, method="assignment-strong", order="file", without="third")
    assert result.rigidity == robcol.solve(INSTANCE).rigidity
    robcol.export(INSTANCE, "m.opb", formulation="representatives", cuts="cliques")
    assert (folder / "m.opb").read_text().startswith("* #variable=")

    both = [INSTANCE, INSTANCE.with_colors(5)]
    rows = [robcol.bounds(own, only="representatives", cuts="partition")[1] for own in both]
    summary = robcol.bounds(both, only="representatives", cuts="partition", summary=True)
    assert rows[0].families == ("partition",) and summary[1].cases == 2
    assert summary[1].worst_gap == max(row.gap or 0 for row in rows)
