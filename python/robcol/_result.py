"""Results and certificates."""

from __future__ import annotations

import enum
import json
import os
import sys
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, NamedTuple

from . import _files, _native
from ._errors import InputError, warn
from ._instance import Instance
from ._keywords import whole
from ._parts import Vertex

_FORMATS = ("json", "csv", "dot", "svg", "html", "txt")


class Status(str, enum.Enum):
    """What a result claims. Each compares equal to its name in lower case."""

    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    INFEASIBLE = "infeasible"
    UNKNOWN = "unknown"

    def __str__(self) -> str:
        return self.value

    def __repr__(self) -> str:
        return repr(self.value)

    def __hash__(self) -> int:
        return hash(self.value)


class PaidPair(NamedTuple):
    """Two vertices of one color, and what that costs."""

    a: Vertex
    b: Vertex
    penalty: float


class LeastColors(NamedTuple):
    """What is known of the least number of colors that has a coloring."""

    lower: int
    upper: int
    proved: bool


@dataclass(frozen=True)
class Certificate:
    """A proof of a lower bound, or that there is no coloring, which `verify` checks."""

    json: bytes = field(repr=False)

    def save(self, path: _files.Path) -> None:
        """Write it as JSON, gzipped if the name ends in .gz."""
        _files.save(path, self.json)


class Result:
    """What a solve found. `print` shows a summary, and a notebook shows the classes.

    Attributes:
        instance: What was solved.
        status: "optimal"; "feasible", with a coloring and a bound under it; "infeasible", if no
            coloring exists; or "unknown".
        rigidity: The total penalty of the same-colored pairs, if there is a coloring.
        lower_bound: No valid coloring has a lower rigidity.
        gap: (rigidity - lower_bound) / rigidity.
        exact_rigidity, exact_lower_bound: The same with all their digits.
        coloring: Each vertex's color, from 1.
        classes: The vertices of each color.
        color_names: The name of each color, if they have names.
        loads, capacities: Those of each color, if vertices have sizes. None is no limit.
        colors: The number of colors that was allowed.
        stopped: Why the solve ended, such as "proved", "time-limit" or "cancelled".
        seconds: How long it took.
        certificate: The proof, if one was asked for.
        clique: More vertices than colors that are all joined, if that is why there is no coloring.
        cause: Why the rules leave no coloring, in words, if that is simple.
        survival: The chance that no same-colored pair becomes a conflict, if the penalties are of
            probabilities. For enrolments, that is the chance of surviving one new conflict.
        threshold: For distances, the one above which pairs were edges.
        least_colors: What was found for `colors="min"`.
        is_about_model: The status and the bound are about a `Model` that may lack some colorings,
            and need not hold for the instance.
    """

    # A result that was pickled without it has this.
    is_about_model = False

    def __init__(self, instance: Instance, solved: _native.Solved) -> None:
        self._solved: _native.Solved | None = solved
        self._files: dict[str, bytes] = {}
        self._exact_threshold = solved.threshold
        text = self._render("json")
        values = json.loads(text)
        exact = json.loads(text, parse_float=Decimal)
        proof = solved.certificate

        self.instance = instance
        self.status = Status(values["status"])
        self.exact_rigidity = None if exact["rigidity"] is None else Decimal(exact["rigidity"])
        self.exact_lower_bound = Decimal(exact["lower_bound"])
        self.rigidity = None if self.exact_rigidity is None else float(self.exact_rigidity)
        self.lower_bound = float(self.exact_lower_bound)
        self.gap: float | None = values["gap"]
        self.colors: int = values["colors"]
        self.stopped: str = values["stopped"]
        self.seconds: float = values["seconds"]
        self.certificate = None if proof is None else Certificate(proof)
        self.survival: float | None = values.get("survival")
        self.threshold: float | None = values.get("threshold")
        least = values.get("least_colors")
        self.least_colors = None if least is None else LeastColors(**least)
        self.clique = None if values["clique"] is None else _by_names(instance, values["clique"])
        self.cause: str | None = values.get("cause")
        self.is_about_model = values.get("is_about_model", False)
        self.color_names: list[str] | None = values.get("color_names")
        self.loads: list[int] | None = values.get("loads")
        self.capacities: list[int | None] | None = values.get("capacities")
        self.coloring: dict[Vertex, int] | None = None
        self.classes: list[list[Vertex]] | None = None
        if values["coloring"] is not None:
            self.coloring = dict(zip(instance.vertices, values["coloring"].values()))
            has_all = instance._source.tells_colors_apart
            count = self.colors if has_all else max(self.coloring.values())
            self.classes = [[] for _ in range(count)]
            for vertex, color in self.coloring.items():
                self.classes[color - 1].append(vertex)

    def paid_pairs(self, limit: int | None = None) -> list[PaidPair]:
        """The same-colored pairs that have a penalty, the most expensive first."""
        if self.coloring is None:
            return []
        source, own = self.instance._source, self.instance.vertices
        if self._exact_threshold is not None:
            source = source.with_threshold(self._exact_threshold)
        most = sys.maxsize if limit is None else whole("limit", limit)
        pairs = source.paid_pairs(list(self.coloring.values()), most)
        return [PaidPair(own[u], own[v], penalty) for u, v, penalty in pairs]

    def to_dict(self) -> dict[str, Any]:
        """Everything that the JSON file has, in which vertices are their names."""
        values: dict[str, Any] = json.loads(self._render("json"))
        return values

    def to_pandas(self) -> Any:
        """A DataFrame with the columns `vertex` and `color`. It is empty if there is no coloring.

        A color is its name, if it has one. With sizes, there are also `size`, `load` and `capacity`.
        """
        import pandas

        coloring = self.coloring or {}
        vertices = list(coloring)
        # Mixed vertices must not be converted to one type.
        is_mixed = len({type(vertex) for vertex in vertices}) != 1
        table = pandas.DataFrame(
            {
                "vertex": pandas.Series(vertices, dtype=object if is_mixed else None),
                "color": pandas.Series(list(coloring.values()), dtype="int64"),
            }
        )
        positions = [color - 1 for color in coloring.values()]
        if self.color_names is not None:
            table["color"] = [self.color_names[at] for at in positions]
        if self.loads is not None and self.capacities is not None:
            table["size"] = list(self.instance.rules.sizes.values())
            table["load"] = [self.loads[at] for at in positions]
            table["capacity"] = pandas.array([self.capacities[at] for at in positions], "Int64")
        return table

    def save(self, path: _files.Path) -> None:
        """Write it as .json, .csv, .dot, .svg, .html or .txt, gzipped with .gz after that.

        A result without a coloring leaves a table or a picture that has one, with a warning.
        """
        format = _files.extension(path, _FORMATS)
        is_at_risk = self.coloring is None and os.path.isfile(path)
        if is_at_risk and _native.shows_coloring(format, _files.load(path)[0]):
            warn([f"{os.fsdecode(path)}: it is left as it was, since this result has no coloring"])
            return
        _files.save(path, self._render(format))

    def render(self, format: str) -> str:
        """The text that `save` writes for this extension, such as "svg"."""
        if format not in _FORMATS:
            raise InputError(f"format is {format!r}, but must be one of {', '.join(_FORMATS)}")
        return self._render(format).decode("utf-8-sig")

    def _render(self, format: str) -> bytes:
        if format not in self._files and self._solved is not None:
            self._files[format] = self._solved.render(format)
        return self._files[format]

    def _repr_svg_(self) -> str:
        return self.render("svg")

    def __str__(self) -> str:
        return self.render("txt").rstrip("\n")

    def __repr__(self) -> str:
        values = f"rigidity={self.rigidity}, lower_bound={self.lower_bound}"
        scope = " in its model" if self.is_about_model else ""
        return f"<robcol.Result {self.status}{scope}: {values}>"

    def __getstate__(self) -> dict[str, Any]:
        # The compiled result stays behind, so everything that it can draw goes along.
        files = {format: self._render(format) for format in _FORMATS}
        return self.__dict__ | {"_solved": None, "_files": files}


def _by_names(instance: Instance, wanted: list[str]) -> list[Vertex]:
    vertices = dict(zip(instance._labels(), instance.vertices))
    return [vertices[name] for name in wanted]
