"""Instances: from lists and dictionaries, from files, and at random."""

from __future__ import annotations

import json
import re
from collections.abc import Hashable, Iterable, Mapping
from typing import Any, Literal, NamedTuple, Union

from . import _files, _keywords, _native, _rules
from ._errors import InputError, warn
from ._keywords import LEAST, Colors, NamedColors, color_count, decimal_text, real, whole, word
from ._parts import Numbering, Parts, Valued, Vertex, distinct_names, encodable
from ._rules import Capacity, Rules, RuleSource

Columns = Mapping[str, Union[Hashable, list[Hashable]]]

_FORMATS = {"json": "json", "col": "dimacs", "dimacs": "dimacs", "csv": "pairs"}


class Recipe(NamedTuple):
    """How the compiled module makes an instance. This is what gets pickled."""

    function: str
    arguments: tuple[Any, ...]
    k: int | None = None
    threshold: str | None = None
    # Methods and their arguments. Whether rules suit depends on what came before them.
    steps: tuple[tuple[str, Any], ...] = ()

    def source(self) -> _native.Source:
        source: _native.Source = getattr(_native.Source, self.function)(*self.arguments)
        if self.k is not None and self.k != source.k:
            source = source.with_colors(self.k)
        for method, argument in self.steps:
            source = getattr(source, method)(argument)
        return source if self.threshold is None else source.with_threshold(self.threshold)


class Instance:
    """A graph, a number of colors, and a penalty for each pair that is not an edge.

    An instance cannot be changed, and can be pickled if its vertices can.

    Args:
        vertices: Any hashable objects, which results give back as themselves; or a count n, for 0
            to n - 1. If left out, they are those that the pairs name.
        edges: The pairs that must get different colors.
        penalties: What a pair costs if it gets one color, as `{(u, v): penalty}` or as triples. A
            float means the decimal that Python prints for it.
        colors: The most colors that a coloring may use, "min" for the fewest that will do, or a
            list of their names.
        default_penalty: What a pair costs that is neither an edge nor listed.
        probabilities: The chance that a pair turns out to be an edge, in the form of `penalties`.
            Its penalty is then -ln(1 - chance), and results have a `survival`.
        penalty: With "clashes", no pair is forbidden and an edge costs 1.
        name: For titles and files.
        sizes, capacity, allowed, together: As in `with_rules`.
    """

    _recipe: Recipe
    _source: _native.Source
    _vertices: tuple[Vertex, ...]
    _name: str

    def __init__(
        self,
        vertices: Iterable[Hashable] | int | None = None,
        edges: Iterable[Iterable[Hashable]] = (),
        penalties: Valued = (),
        *,
        colors: NamedColors,
        default_penalty: Any = 0,
        probabilities: Valued = (),
        penalty: Literal["clashes"] | None = None,
        name: str = "",
        sizes: Mapping[Any, int] | None = None,
        capacity: Capacity = None,
        allowed: Mapping[Any, Any] | None = None,
        together: Iterable[Iterable[Hashable]] | None = None,
    ) -> None:
        numbering = Numbering(vertices)
        parts = Parts(
            edges=[numbering.pair(pair, "edges") for pair in edges],
            penalties=numbering.valued(penalties, "penalties"),
            probabilities=numbering.valued(probabilities, "probabilities"),
        )
        own = of_parts(parts, numbering.positions, colors, default_penalty, penalty, name)
        own = own.with_rules(sizes=sizes, capacity=capacity, allowed=allowed, together=together)
        self.__dict__.update(own.__dict__)

    @property
    def name(self) -> str:
        """Its name."""
        return self._name

    @property
    def vertices(self) -> list[Vertex]:
        """The vertices, in order. Those of a file are its names, or else its numbers from 1."""
        return list(self._vertices)

    @property
    def colors(self) -> Colors | None:
        """The number of colors, or "min". Distances may have none."""
        return "min" if self._source.k == LEAST else self._source.k

    @property
    def edges(self) -> list[tuple[Vertex, Vertex]]:
        """Every edge once. For distances without a threshold, this searches for the least one."""
        own = self._vertices
        return [(own[u], own[v]) for u, v in self._with_pairs().edges()]

    @property
    def penalties(self) -> dict[tuple[Vertex, Vertex], float]:
        """Every pair with a positive penalty, once."""
        own = self._vertices
        return {(own[u], own[v]): value for u, v, value in self._with_pairs().penalties()}

    @property
    def rules(self) -> Rules:
        """The colors' names, the sizes, the capacities, the allowed colors and the groups."""
        return _rules.shown(self._source.rules(), self._vertices, self._source.tells_colors_apart)

    @property
    def warnings(self) -> list[str]:
        """What was guessed or ignored when it was made."""
        return self._source.warnings

    @property
    def reading(self) -> str | None:
        """How its file or table was read: the format, the columns and some counts."""
        return self._source.reading

    def with_colors(self, colors: Colors) -> Instance:
        """The same instance with another number of colors."""
        k = color_count(colors)
        if self._recipe.steps:
            return self._after("with_colors", k)
        return _assembled(self._recipe._replace(k=k), self._source.with_colors(k), self._vertices)

    def with_rules(
        self,
        rules: RuleSource = None,
        *,
        colors: Iterable[Hashable] | None = None,
        sizes: Mapping[Any, int] | None = None,
        capacity: Capacity = None,
        allowed: Mapping[Any, Any] | None = None,
        together: Iterable[Iterable[Hashable]] | None = None,
    ) -> Instance:
        """The same instance with further rules. A color is its name, or else its number from 1.

        Args:
            rules: A file of rules, in JSON or as a table; or a dictionary of the keywords below.
            colors: A name for each color.
            sizes: Whole numbers. A size that is not given is 1, or an exam's head count.
            capacity: What the sizes in a color may add up to: one number for all colors, or
                `{color: number}`.
            allowed: `{vertex: colors}`. A vertex that is not listed may have any color.
            together: Lists of vertices that share a color.
        """
        given, keys = _rules.of_file(rules, capacity)
        more = {"colors": colors, "sizes": sizes, "allowed": allowed, "together": together}
        keys |= {key: value for key, value in more.items() if value is not None}
        instance = self
        if keys:
            _, count, names = self._source.vertices()
            by_vertex = dict(zip(self._vertices, names or map(str, range(1, count + 1))))
            try:
                instance = instance._after("with_rules", (_rules.as_json(keys, by_vertex), None))
            except InputError as error:
                raise InputError(re.sub(r"^rules(, line 1)?: ", "", str(error))) from None
        # A file may use the names that the keywords give.
        if given != (None, None):
            instance = instance._after("with_rules", given)
        warn(instance.warnings[len(self.warnings) :])
        return instance

    def _after(self, method: str, argument: Any) -> Instance:
        recipe = self._recipe._replace(steps=(*self._recipe.steps, (method, argument)))
        return _assembled(recipe, getattr(self._source, method)(argument), self._vertices)

    def save(
        self,
        path: _files.Path,
        *,
        to: Literal["json", "dimacs", "pairs", "matrix"] | None = None,
    ) -> None:
        """Write it as .json, .col or .csv, gzipped with .gz after that. Only JSON holds everything."""
        format = word("to", to or _FORMATS[_files.extension(path, _FORMATS)])
        data, lost = self._source.settled(_keywords.settings()).write(format)
        _files.save(path, data)
        warn(lost)

    def _with_pairs(self) -> _native.Source:
        source = self._source
        return source.settled(_keywords.settings()) if source.is_distances else source

    def __reduce__(self) -> tuple[Any, ...]:
        return of_recipe, (self._recipe, self._vertices)

    def __repr__(self) -> str:
        name = f" {self._name!r}" if self._name else ""
        return f"<robcol.Instance{name}: {len(self._vertices)} vertices, colors={self.colors!r}>"


def _assembled(
    recipe: Recipe, source: _native.Source, vertices: Iterable[Vertex] | None
) -> Instance:
    instance = Instance.__new__(Instance)
    instance._recipe = recipe
    instance._source = source
    instance._name, count, names = source.vertices()
    if vertices is None:
        vertices = range(1, count + 1) if names is None else names
    instance._vertices = tuple(vertices)
    return instance


def of_recipe(recipe: Recipe, vertices: Iterable[Vertex] | None = None) -> Instance:
    """The instance, without issuing its warnings."""
    return _assembled(recipe, recipe.source(), vertices)


def of_parts(
    parts: Parts,
    vertices: Iterable[Vertex],
    colors: NamedColors,
    default_penalty: Any,
    penalty: str | None,
    name: str,
) -> Instance:
    if penalty not in (None, "clashes"):
        raise InputError(
            f'penalty is {penalty!r}, but can only be "clashes" here; '
            "default_penalty is what every other pair costs"
        )
    vertices = tuple(vertices)
    parts.name = encodable(word("name", name))
    parts.names = distinct_names(vertices)
    parts.default_penalty = decimal_text(default_penalty)
    parts.edges_cost_one = penalty == "clashes"
    count, keys = count_and_names(colors, {})
    instance = of_recipe(Recipe("build", (parts,), color_count(count)), vertices)
    warn(instance.warnings)
    return instance.with_rules(keys)


def count_and_names(colors: Any, keys: dict[str, Any]) -> tuple[Any, dict[str, Any]]:
    """The choice of k in `colors` or else in the keys of rules, and those keys with any names."""
    if colors is None:
        colors = keys.get("colors")
    elif _rules.is_names(keys.get("colors")):
        raise InputError("the rules name the colors, so colors cannot be given too")
    if not _rules.is_names(colors):
        return colors, {
            key: own for key, own in keys.items() if key != "colors" or _rules.is_names(own)
        }
    names = _rules.color_names(colors)
    return len(names), keys | {"colors": names}


def checked(instance: Instance, colors: Colors | None = None) -> Instance:
    """The instance that a function was given, with `colors` if those were given too."""
    if not isinstance(instance, Instance):
        raise TypeError(
            f"expected a robcol.Instance, not {type(instance).__name__}; "
            "robcol.read and the robcol.from_... functions make one"
        )
    return instance if colors is None else instance.with_colors(colors)


def of_text(
    data: bytes,
    name: str,
    keywords: dict[str, Any],
    colors: Colors | None,
    threshold: Any,
    is_computed: bool = False,
    rules: _rules.Given = (None, None),
) -> Instance:
    k = None if colors is None else color_count(colors)
    arguments = (data, encodable(name), json.dumps(keywords), k, is_computed, rules)
    limit = None if threshold is None else decimal_text(threshold)
    return of_recipe(Recipe("read", arguments, threshold=limit))


def roles(column: Columns | None) -> list[tuple[str, Any]]:
    """Each role with each of its columns."""
    if not isinstance(column, (Mapping, type(None))):
        raise TypeError(f'column must be such as {{"student": "Roll No"}}, not {column!r}')
    return [
        (word("a column's role", role), heading)
        for role, headings in (column or {}).items()
        for heading in (headings if isinstance(headings, list) else [headings])
    ]


def read(
    file: _files.Readable,
    *,
    colors: NamedColors | None = None,
    from_: str | None = None,
    penalty: str | None = None,
    column: Columns | None = None,
    header: int | Literal["none"] | None = None,
    list: str | None = None,
    combine: str | None = None,
    exact_names: bool = False,
    sheet: str | int | None = None,
    decimal: Literal["point", "comma"] | None = None,
    threshold: Any = None,
    rules: RuleSource = None,
    capacity: Capacity = None,
) -> Instance:
    """Read an instance from a path or an open file, in any format that the command reads.

    The keywords are the command's flags. Most files need only `colors`, and an error or a warning
    says which others a file needs.

    Args:
        colors: The number of colors in place of the file's, "min", or a list of their names.
        from_: The format, such as "enrolments", "edges", "weights" or "distances".
        penalty: The penalties in place of the file's: "unit", "product", "zero", "probability" or
            "clashes".
        column: What columns hold, such as `{"student": "Roll No", "exam": 3}`. Numbers count from 1.
        header: The line of a table's headings, or "none".
        list: What separates the items within a cell, such as "semicolon", or "none".
        combine: How to make one value of a pair given twice: "max", "min", "mean" or "sum".
        exact_names: Keep apart names that differ only in case or spacing.
        sheet: A workbook's sheet, by name or number.
        decimal: A table's decimal mark, where it is unclear.
        threshold: For distances: pairs farther apart are edges. By default, the least that the
            colors allow.
        rules, capacity: As in `Instance.with_rules`.
    """
    data, name = _files.load(file)
    words = {"from": from_, "penalty": penalty, "header": header, "list": list}
    words |= {"combine": combine, "sheet": sheet, "decimal": decimal}
    keywords: dict[str, Any] = {
        key: str(value) for key, value in words.items() if value is not None
    }
    keywords["column"] = [(role, str(heading)) for role, heading in roles(column)]
    keywords["exact_names"] = bool(exact_names)
    prefix = f"{name}: " if name else ""
    given, keys = _rules.of_file(rules, capacity)
    count, keys = count_and_names(colors, keys)
    # A file of rules may give k. But it may also use names that only `colors` gives.
    first, last = ((None, None), given) if "colors" in keys else (given, (None, None))
    try:
        instance = of_text(data, name, keywords, count, threshold, rules=first)
    except InputError as error:
        raise InputError(f"{prefix}{error}") from None
    warn(prefix + warning for warning in instance.warnings)
    instance = instance.with_rules(keys)
    return instance if last == (None, None) else instance._after("with_rules", last)


def generate(
    family: Literal["gnp"] = "gnp",
    *,
    vertices: int,
    colors: int,
    density: float = 0.5,
    penalty: Literal["uniform", "unit"] = "uniform",
    penalized: float = 1,
    seed: int = 0,
) -> Instance:
    """Make the random graph G(n, p) that `robcol generate` makes. Its vertices are 1 to n.

    Args:
        density: The chance of each edge.
        penalty: "uniform" in [0, 1] with four decimals, or "unit".
        penalized: The share of the other pairs that get a uniform penalty.
        seed: The same seed gives the same instance.
    """
    if family != "gnp":
        raise InputError(f'family is {family!r}, but the only one is "gnp"')
    if penalty == "unit" and penalized != 1:
        raise InputError("penalized applies only to uniform penalties")
    arguments = (
        (whole("vertices", vertices, least=1), whole("colors", colors, least=1)),
        real("density", density, most=1),
        word("penalty", penalty),
        real("penalized", penalized, most=1),
        whole("seed", seed),
    )
    return of_recipe(Recipe("generate", arguments))
