"""Instances from files, and at random."""

from __future__ import annotations

import json
from collections.abc import Hashable, Iterable, Mapping
from typing import Any, Literal, Union

from . import _files, _rules
from ._errors import InputError, warn
from ._instance import Instance, Recipe, count_and_names, of_recipe
from ._keywords import Colors, NamedColors, color_count, decimal_text, real, whole, word
from ._parts import encodable
from ._rules import Capacity, ClassSize, RuleSource

Columns = Mapping[str, Union[Hashable, list[Hashable]]]
Where = Union[str, Iterable[str], Mapping[Any, Any], None]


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


def filters(where: Where) -> list[str]:
    """Each condition as the command takes it."""
    if where is None:
        return []
    if isinstance(where, Mapping):
        return [
            f"{heading}={value}"
            for heading, values in where.items()
            for value in (values if isinstance(values, (list, tuple, set)) else [values])
        ]
    return [where] if isinstance(where, str) else [word("where", own) for own in where]


def reading_keywords(
    words: Mapping[str, Any], column: Columns | None, where: Where, exact_names: bool
) -> dict[str, Any]:
    """How a file is read, for the compiled module. Those of `words` that are None are left out."""
    keywords: dict[str, Any] = {
        key: str(value) for key, value in words.items() if value is not None
    }
    keywords["column"] = [(role, str(heading)) for role, heading in roles(column)]
    keywords["where"] = filters(where)
    keywords["exact_names"] = bool(exact_names)
    return keywords


def read(
    file: _files.Readable,
    *,
    colors: NamedColors | None = None,
    from_: str | None = None,
    penalty: str | None = None,
    column: Columns | None = None,
    where: Where = None,
    header: int | Literal["none"] | None = None,
    list: str | None = None,
    combine: str | None = None,
    exact_names: bool = False,
    sheet: str | int | None = None,
    decimal: Literal["point", "comma"] | None = None,
    threshold: Any = None,
    rules: RuleSource = None,
    capacity: Capacity = None,
    class_size: ClassSize = None,
) -> Instance:
    """Read an instance from a path or an open file, in any format that the command reads.

    The keywords are the command's flags. Most files need only `colors`, and an error or a warning
    says which others a file needs.

    Args:
        colors: The number of colors in place of the file's, "min", or a list of their names.
        from_: The format, such as "enrolments", "edges", "weights" or "distances".
        penalty: The penalties in place of the file's: "unit", "product", "zero", "probability" or
            "clashes".
        column: What columns hold, such as `{"student": "Roll No", "exam": 3}`. Numbers count from 1,
            and "Dept+Number" is two columns that make one name.
        where: Which rows to read: "Status=Enrolled", "Status!=Dropped", a list of such conditions,
            or a dictionary from heading to the wanted values.
        header: The line of a table's headings, or "none".
        list: What separates the items within a cell, such as "semicolon", or "none".
        combine: How to make one value of a pair given twice: "max", "min", "mean" or "sum".
        exact_names: Keep apart names that differ only in case or spacing.
        sheet: A workbook's sheet, by name or number.
        decimal: A table's decimal mark, where it is unclear.
        threshold: For distances: pairs farther apart are edges. By default, the least that the
            colors allow.
        rules, capacity, class_size: As in `Instance.with_rules`.
    """
    data, name = _files.load(file)
    words = {"from": from_, "penalty": penalty, "header": header, "list": list}
    words |= {"combine": combine, "sheet": sheet, "decimal": decimal}
    keywords = reading_keywords(words, column, where, exact_names)
    prefix = f"{name}: " if name else ""
    given, keys = _rules.of_file(rules, capacity)
    count, keys = count_and_names(colors, keys)
    keywords["negative_penalties"] = class_size is not None or "class_size" in keys
    # A file of rules may give k. But it may also use names that only `colors` gives.
    first, last = ((None, None), given) if "colors" in keys else (given, (None, None))
    try:
        instance = of_text(data, name, keywords, count, threshold, rules=first)
    except InputError as error:
        raise InputError(f"{prefix}{error}") from None
    warn(prefix + warning for warning in instance.warnings)
    instance = instance.with_rules(keys)
    if last != (None, None):
        instance = instance._after("with_rules", last)
    return instance if class_size is None else instance.with_rules(class_size=class_size)


def generate(
    family: str = "gnp",
    *,
    vertices: int,
    colors: int,
    density: float = 0.5,
    penalty: Literal["uniform", "unit"] = "uniform",
    penalized: float = 1,
    seed: int = 0,
) -> Instance:
    """Make the random instance that `robcol generate` makes. Its vertices are 1 to n.

    Args:
        family: "gnp", the random graph G(n, p), or one whose penalties have structure: "exams",
            "talks", "noisy-products", "types", "traits", "clusters", "anticlusters",
            "anticlusters-10" or "radio". Only "gnp" takes the next three.
        density: The chance of each edge.
        penalty: "uniform" in [0, 1] with four decimals, or "unit".
        penalized: The share of the other pairs that get a uniform penalty.
        seed: The same seed gives the same instance.
    """
    size = (whole("vertices", vertices, least=1), whole("colors", colors, least=1))
    if family != "gnp":
        if (density, penalty, penalized) != (0.5, "uniform", 1):
            raise InputError('density, penalty and penalized apply only to "gnp"')
        structured = (word("family", family), size, whole("seed", seed))
        return of_recipe(Recipe("generate_structured", structured))

    if penalty == "unit" and penalized != 1:
        raise InputError("penalized applies only to uniform penalties")
    arguments = (
        size,
        real("density", density, most=1),
        word("penalty", penalty),
        real("penalized", penalized, most=1),
        whole("seed", seed),
    )
    return of_recipe(Recipe("generate", arguments))
