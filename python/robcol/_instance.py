"""Instances, and making them from lists and dictionaries."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterable, Mapping
from typing import Any, Literal, NamedTuple

from . import _files, _keywords, _native, _rules
from ._errors import InputError, warn
from ._keywords import LEAST, Colors, NamedColors, color_count, decimal_text, word
from ._parts import Numbering, Parts, Valued, Vertex, distinct_names, encodable
from ._rules import Capacity, ClassSize, ColorCosts, Rules, RuleSource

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
        sizes, capacity, allowed, together, apart, color_costs, class_size: As in `with_rules`.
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
        apart: Iterable[Iterable[Hashable]] | None = None,
        color_costs: ColorCosts = None,
        class_size: ClassSize = None,
    ) -> None:
        numbering = Numbering(vertices)
        parts = Parts(
            edges=[numbering.pair(pair, "edges") for pair in edges],
            penalties=numbering.valued(penalties, "penalties"),
            probabilities=numbering.valued(probabilities, "probabilities"),
        )
        own = of_parts(
            parts, numbering.positions, colors, default_penalty, penalty, name, class_size
        )
        own = own.with_rules(
            sizes=sizes,
            capacity=capacity,
            allowed=allowed,
            together=together,
            apart=apart,
            color_costs=color_costs,
        )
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
        """Every pair with a penalty that is not 0, once."""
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

    @property
    def color_costs(self) -> dict[Vertex, dict[str | int, float]]:
        """What each vertex pays for a color, where it pays anything."""
        names = self.rules.color_names
        costs: dict[Vertex, dict[str | int, float]] = {}
        for v, color, cost in self._source.color_costs():
            costs.setdefault(self._vertices[v], {})[names[color] if names else color + 1] = cost
        return costs

    @property
    def class_size(self) -> tuple[int, int] | Literal["equal"] | None:
        """The least and the most vertices in a class, or "equal", if there is a limit."""
        return "equal" if self._source.has_equal_classes else self._source.class_size

    def with_colors(self, colors: Colors) -> Instance:
        """The same instance with another number of colors."""
        return self._after("with_colors", color_count(colors))

    def with_rules(
        self,
        rules: RuleSource = None,
        *,
        colors: Iterable[Hashable] | None = None,
        sizes: Mapping[Any, int] | None = None,
        capacity: Capacity = None,
        allowed: Mapping[Any, Any] | None = None,
        together: Iterable[Iterable[Hashable]] | None = None,
        apart: Iterable[Iterable[Hashable]] | None = None,
        color_costs: ColorCosts = None,
        class_size: ClassSize = None,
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
            apart: Lists of vertices of which no two share a color. They become edges.
            color_costs: `{vertex: {color: cost}}`. What is paid is part of the rigidity.
            class_size: `(least, most)`: the vertices in each color, whatever their sizes; or "equal".
                An instance that is made with equal sizes may have negative penalties.
        """
        given, keys = _rules.of_file(rules, capacity)
        more = {
            "colors": colors,
            "sizes": sizes,
            "allowed": allowed,
            "together": together,
            "apart": apart,
            "color_costs": color_costs,
            "class_size": class_size,
        }
        keys |= {key: value for key, value in more.items() if value is not None}
        has_given = given != (None, None)
        # Whichever names the colors comes first.
        is_file_last = has_given and "colors" in keys
        instance = self._after("with_rules", given) if has_given and not is_file_last else self
        if keys:
            by_vertex = dict(zip(self._vertices, self._labels()))
            try:
                instance = instance._after("with_rules", (_rules.as_json(keys, by_vertex), None))
            except InputError as error:
                raise InputError(re.sub(r"^rules(, line 1)?: ", "", str(error))) from None
        if is_file_last:
            instance = instance._after("with_rules", given)
        warn(instance.warnings[len(self.warnings) :])
        return instance

    def _labels(self) -> Iterable[str]:
        """What files call the vertices."""
        _, count, names = self._source.vertices()
        return names or map(str, range(1, count + 1))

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
    class_size: ClassSize,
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
    parts.is_signed = class_size is not None
    count, keys = count_and_names(colors, {})
    instance = of_recipe(Recipe("build", (parts,), color_count(count)), vertices)
    warn(instance.warnings)
    return instance.with_rules(keys, class_size=class_size)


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
