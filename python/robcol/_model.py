"""A formulation as an object, and its relaxation."""

from __future__ import annotations

import itertools
import json
from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from typing import Any, NamedTuple, Optional

from . import _files, _keywords, _native
from ._colorings import Coloring, start_colors
from ._errors import InputError, warn
from ._instance import Instance, checked
from ._keywords import Colors, MemoryLimit, word, words
from ._parts import Vertex
from ._progress import Callback, Signal, ticker, unless_interrupted
from ._result import Result
from ._variables import Variable, variables_of
from ._variants import Order, Words, variant_keywords

EXTENSIONS = ("lp", "mps", "wcnf", "opb", "wcsp", "qubo")

Terms = Mapping[str, float]
Row = tuple[Terms, str, float]
Separator = Callable[[dict[str, float]], Optional[Iterable[Row]]]


class ExportedModel(NamedTuple):
    """The size of a model. In LP and MPS, its objective is the rigidity times 10 to the power `scale`."""

    variables: int
    rows: int
    nonzeros: int
    scale: int


def model(
    instance: Instance,
    formulation: str,
    *,
    colors: Colors | None = None,
    order: Order = None,
    without: Words = None,
    seed: int = 0,
    time_limit: float | None = None,
    threads: int | None = None,
    memory_limit: MemoryLimit = None,
) -> Model:
    """Build a formulation, to look into, to add rows to, to relax and to solve.

    Args:
        formulation: "assignment" or "representatives", either with "-strong" after it, or
            "set-partitioning".
        order: That of the vertices: "file", "degree", "clique" or "random"; or a list of the first.
        without: Families of rows to leave out of a strong model, such as `["mates", "third"]`.
        seed: That of a random order.
        time_limit, threads, memory_limit: For building it.
    """
    own = checked(instance, colors)
    variant = variant_keywords(own, order, without, seed)

    def build() -> _native.Built:
        settings = _keywords.settings(time_limit, threads, memory_limit)
        return _native.Built(own._source, formulation, json.dumps(variant), settings)

    # Set partitioning can be relaxed without its variables, of which there may be too many.
    if word("formulation", formulation) == "set-partitioning" and not variant["without"]:
        return Model(own, formulation, build, can_generate=True)
    built = build()
    return Model(own, formulation, lambda: built)


class Model:
    """An integer program, whose variables and rows have the names that they have in exported files.

    It minimizes `costs @ x`, where `row_lower <= matrix @ x <= row_upper` and 0 <= x <= 1.
    """

    def __init__(
        self,
        instance: Instance,
        formulation: str,
        build: Callable[[], _native.Built],
        can_generate: bool = False,
    ) -> None:
        self.instance = instance
        self.formulation = formulation
        self._build = build
        self._can_generate = can_generate

    @cached_property
    def _built(self) -> _native.Built:
        return self._build()

    @cached_property
    def variables(self) -> dict[str, Variable]:
        """Each by its name, in the order of the matrix's columns."""
        return variables_of(self.instance, self._built.variables())

    @cached_property
    def _positions(self) -> dict[str, int]:
        return {name: at for at, name in enumerate(self.variables)}

    @cached_property
    def _pairs(self) -> dict[frozenset[Vertex], list[str]]:
        names = list(self.variables)
        own = self.instance.vertices
        pairs: dict[frozenset[Vertex], list[str]]
        pairs = {frozenset(pair): [] for pair in itertools.combinations(own, 2)}
        for (u, v), columns in self._built.pair_variables().items():
            if v < len(own):
                pairs[frozenset((own[u], own[v]))] = [names[at] for at in columns]
        return pairs

    @property
    def rows(self) -> list[str]:
        """Their names, in the order of the matrix's rows."""
        return self._built.row_names()

    @property
    def matrix(self) -> Any:
        """The rows' coefficients, as SciPy's `csr_array`."""
        from scipy.sparse import csr_array

        columns, rows, _ = self._built.size()
        parts = self._arrays("entries", "columns", "starts")
        return csr_array(tuple(parts), shape=(rows, columns))

    @property
    def row_lower(self) -> Any:
        """The least that each row may add up to, as an array."""
        return self._arrays("lower")[0]

    @property
    def row_upper(self) -> Any:
        """The most that each row may add up to, as an array."""
        return self._arrays("upper")[0]

    @property
    def costs(self) -> Any:
        """The objective, as an array."""
        import numpy

        return numpy.array([own.cost for own in self.variables.values()])

    def _arrays(self, *keys: str) -> list[Any]:
        import numpy

        parts = self._built.matrix()
        kinds = {"columns": "int64", "starts": "int64"}
        return [numpy.frombuffer(parts[key], kinds.get(key, "float64")).copy() for key in keys]

    def together(self, u: Vertex, v: Vertex) -> dict[str, float]:
        """The terms whose sum says that two vertices share a color. An edge has none."""
        names = self._pairs.get(frozenset((u, v)))
        if names is None:
            raise InputError(f"{u!r} and {v!r} are not two vertices of the instance")
        return dict.fromkeys(names, 1)

    def add_row(self, terms: Terms, sense: str, limit: float) -> str:
        """Add a row of your own, such as `({"x_1_1": 1, "x_2_2": 1}, ">=", 1)`, and return its name.

        It may cut off colorings, so bounds and results are from then on about this model. Numbers
        that are neither decimals nor simple fractions are rounded, so that it cuts off no more.
        """
        name = self._built.add_row(self._row((terms, sense, limit)))
        self._can_generate = False
        return name

    def _row(self, row: Row) -> tuple[list[tuple[int, float]], str, float]:
        if not isinstance(row, (tuple, list)) or len(row) != 3 or not hasattr(row[0], "items"):
            raise TypeError(f'a row is such as ({{"x_1_1": 1}}, "<=", 1), not {row!r}')
        terms, sense, limit = row
        return self._by_position(terms), word("sense", sense), float(limit)

    def _by_position(self, numbers: Terms) -> list[tuple[int, float]]:
        try:
            return [(self._positions[name], float(number)) for name, number in numbers.items()]
        except KeyError as error:
            raise InputError(f"the model has no variable {error}") from None

    def relax(
        self,
        *,
        cuts: Words = None,
        separator: Separator | None = None,
        time_limit: float | None = None,
    ) -> Relaxation:
        """Solve the LP relaxation. The model itself stays as it is.

        Set partitioning is solved by column generation, unless it has rows of your own.

        Args:
            cuts: Add these cuts for as long as they raise the bound: "all", or some of "cliques",
                "odd-cycles", "triangles" and "partition".
            separator: It is given each round's values by name, and returns or yields rows as
                `add_row` takes them. The loop goes on for as long as the values break one.
        """
        settings = _keywords.settings(time_limit)
        if self._can_generate and separator is None and not cuts:
            return Relaxation(self, _native.generate_columns(self.instance._source, settings))

        def separate(values: list[float]) -> list[Any]:
            assert separator is not None
            return [self._row(row) for row in separator(dict(zip(self.variables, values))) or ()]

        relaxed, interruption = self._built.relax(
            words("cuts", cuts), None if separator is None else separate, settings
        )
        return unless_interrupted(Relaxation(self, relaxed), interruption)

    def solve(
        self,
        *,
        time_limit: float | None = None,
        gap: float = 0,
        threads: int | None = None,
        memory_limit: MemoryLimit = None,
        seed: int = 0,
        start: Coloring | None = None,
        no_warm_start: bool = False,
        progress: Callback | None = None,
        stop: Signal | None = None,
    ) -> Result:
        """Solve it with HiGHS, from `start` or the annealer's coloring if the rows admit that.

        The keywords are as in `robcol.solve`.
        """
        settings = _keywords.settings(
            time_limit, threads, memory_limit, gap=gap, seed=seed, no_warm_start=no_warm_start
        )
        started = None if start is None else start_colors(self.instance, start)
        tick = ticker(progress, stop, self.instance.vertices)
        solved, interruption = self._built.solve(settings, started, tick)
        return unless_interrupted(Result(self.instance, solved), interruption)

    def coloring(self, values: Terms) -> dict[Vertex, int]:
        """Each vertex's color, from whole values by name. A variable that is not given is 0."""
        listed = [0.0] * len(self.variables)
        for at, value in self._by_position(values):
            listed[at] = value
        colors = self._built.coloring(listed)
        return {vertex: color + 1 for vertex, color in zip(self.instance.vertices, colors)}

    def values_of(self, coloring: Coloring) -> dict[str, float]:
        """Each variable's value under a valid coloring, in any form that `verify` takes."""
        return dict(
            zip(self.variables, self._built.values_of(start_colors(self.instance, coloring)))
        )

    def save(
        self,
        path: _files.Path,
        *,
        relax: bool = False,
        scale: bool = False,
        write_start: _files.Path | None = None,
        start_format: str = "gurobi",
        seed: int = 0,
        time_limit: float | None = None,
    ) -> ExportedModel:
        """Write it for another solver. The formats and the keywords are as in `export`."""
        wanted = {
            "extension": _files.extension(path, EXTENSIONS),
            "relax": bool(relax),
            "scale": bool(scale),
            "start_format": None if write_start is None else word("start_format", start_format),
        }
        exported = self._built.export(_keywords.settings(time_limit, seed=seed), json.dumps(wanted))
        _files.save(path, exported["model"])
        if write_start is not None:
            _files.save(write_start, exported["start"])

        if (unit := exported["rounded_to"]) is not None:
            warn([f"the costs are rounded down to {unit}, so that their sums are exact as floats"])
        if (cost := exported["cost_under_tolerances"]) is not None:
            advice = "" if scale else "; scale=True lifts the costs"
            risk = "under the tolerances of most solvers, which may call a worse coloring optimal"
            warn([f"costs as small as {cost} are {risk}{advice}"])
        return ExportedModel._make([*self._built.size(), exported["scale"]])

    def import_solution(self, solution: _files.Readable) -> Result:
        """Read another solver's solution of it, as `robcol.import_solution` does."""
        return Result(self.instance, self._built.import_solution(_files.load(solution)[0]))

    def __repr__(self) -> str:
        if self._can_generate:
            return f"<robcol.Model {self.formulation}>"
        variables, rows, _ = self._built.size()
        return f"<robcol.Model {self.formulation}: {variables} variables, {rows} rows>"


class Relaxation:
    """A solved LP relaxation. A notebook shows how far each pair shares a color.

    Attributes:
        bound: No coloring that the model has costs less; None if the LP has no solution. It is
            worked out in whole numbers, whereas the other numbers are HiGHS's own.
        cut_short: A limit was reached, so the bound may be below the LP's optimum.
        values, reduced_costs: By the variables' names. They are empty if no LP was solved.
        duals: By the rows' names: how the optimum changes with each one's limit.
        rounds, cuts: How often cuts were added, and how many in all.
        model: The model with the cuts that are tight, or with the columns that were generated.
    """

    def __init__(self, given: Model, relaxed: _native.Relaxed) -> None:
        self._relaxed = relaxed
        self.model = Model(given.instance, given.formulation, relaxed.model)
        numbers = relaxed.numbers()
        self.bound: float | None = numbers["bound"]
        self.cut_short: bool = numbers["cut_short"]
        self.rounds: int = numbers["rounds"]
        self.cuts: int = numbers["cuts"]
        self.values: dict[str, float] = dict(zip(self.model.variables, numbers["values"]))
        self.reduced_costs: dict[str, float] = dict(zip(self.values, numbers["reduced_costs"]))
        self.duals: dict[str, float] = dict(zip(self.model.rows, numbers["duals"]))

    @property
    def columns(self) -> dict[str, tuple[Vertex, ...]]:
        """For set partitioning, the vertices of each column that was generated, by its name."""
        variables = self.model.variables.values()
        return {
            own.name: own.vertices for own in variables if own.kind == "class" and own.is_integer
        }

    def sharing(self) -> dict[tuple[Vertex, Vertex], float]:
        """How far each pair shares a color. Those that do not at all are left out."""
        own = self.model.instance.vertices
        rows = enumerate(self._relaxed.sharing())
        return {
            (own[u], own[v]): row[v] for u, row in rows for v in range(u + 1, len(own)) if row[v]
        }

    def save(self, path: _files.Path) -> None:
        """Write its picture, as .svg."""
        _files.extension(path, ["svg"])
        _files.save(path, self._repr_svg_().encode())

    def _repr_svg_(self) -> str:
        return self._relaxed.picture()

    def __repr__(self) -> str:
        return f"<robcol.Relaxation of {self.model.formulation}: bound={self.bound}>"
