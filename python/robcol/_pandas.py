"""Instances from pandas tables.

A table is written as CSV and given to the reader of files, so both know the same headings and
layouts. Each distinct object gets a name of its own on the way, by which it is found again.
"""

from __future__ import annotations

import csv
import io
import itertools
import numbers
import re
from typing import Any

from ._errors import InputError, warn
from ._instance import Instance, count_and_names
from ._keywords import NamedColors, decimal_text, word
from ._parts import Vertex, encodable
from ._reading import Columns, Where, filters, of_text, roles
from ._rules import ClassSize


def from_pandas(
    table: Any,
    *,
    colors: NamedColors | None = None,
    from_: str | None = None,
    column: Columns | None = None,
    where: Where = None,
    penalty: str | None = None,
    combine: str | None = None,
    list: str = "none",
    threshold: Any = None,
    name: str = "",
    class_size: ClassSize = None,
) -> Instance:
    """Make an instance of a DataFrame of pairs or of enrolments.

    Pairs have columns such as `a`, `b` and `penalty` or `probability`, where the word "conflict",
    or a column of that name, marks an edge. Enrolments have columns such as `student` and `exam`,
    whose cells may be Python lists. A named index counts as a column.

    Args:
        colors: The most colors that a coloring may use, "min", or a list of their names.
        from_: What the table holds, if its headings do not say: "pairs", "enrolments", "edges",
            "weights" or "distances".
        column: What columns hold, by their labels, such as `{"student": "Roll No"}`.
        where, penalty, combine, list, threshold: As in `read`. Text in a cell is split only if `list`
            says how.
        class_size: As in `Instance.with_rules`.
    """
    if not (hasattr(table, "columns") and hasattr(table, "iloc")):
        raise TypeError(f"expected a pandas DataFrame, not {type(table).__name__}")
    table = _one_value_a_cell(table)
    keywords = {"from": from_, "penalty": penalty, "combine": combine, "list": list}
    given: dict[str, Any] = {key: word(key, value) for key, value in keywords.items() if value}
    given["column"] = [(role, _selector(table, label)) for role, label in roles(column)]
    given["where"] = filters(where)
    given |= {"header": "1", "decimal": "point", "exact_names": True}
    given["negative_penalties"] = class_size is not None
    text = _Text(table)
    count, names = count_and_names(colors, {})
    try:
        instance = of_text(
            text.csv(), f"{word('name', name)}.csv", given, count, threshold, is_computed=True
        )
    except InputError as error:
        raise InputError(_by_rows(str(error), table)) from None
    warn(_by_rows(warning, table) for warning in instance.warnings)
    instance._vertices = text.objects(instance._vertices, instance._source.vertex_headings)
    return instance.with_rules(names, class_size=class_size)


class _Text:
    """The table as text, and the way back from a vertex's name to its object."""

    def __init__(self, table: Any) -> None:
        series = [table.iloc[:, at] for at in range(table.shape[1])]
        self._labels = table.columns.tolist()
        self._values = [_values(cells) for cells in series]
        # A number stays a number, so among objects of all kinds it is the text "1" that gives way.
        mixed = (own for own, cells in zip(self._values, series) if cells.dtype == object)
        names = _Names({_plain(value) for own in mixed for value in own if _is_number(value)})
        self._columns = [[names.of(value) for value in own] for own in self._values]
        self._headings = [_plain(label) for label in self._labels]

    def csv(self) -> bytes:
        text = io.StringIO()
        writer = csv.writer(text, quoting=csv.QUOTE_ALL)
        writer.writerow(self._headings)
        writer.writerows(zip(*self._columns))
        return text.getvalue().encode()

    def objects(self, vertices: tuple[Vertex, ...], headings: list[str]) -> tuple[Vertex, ...]:
        """`headings` are of the columns that the vertices were read from, or that are vertices."""
        known: dict[str, Any] = {}
        if {str(vertex) for vertex in vertices} <= set(headings):
            known = dict(zip(self._headings, self._labels))
        else:
            for at in sorted(
                range(len(self._columns)), key=lambda at: self._headings[at] in headings
            ):
                known.update(zip(reversed(self._columns[at]), reversed(self._values[at])))
        return tuple(known.get(str(vertex), vertex) for vertex in vertices)


class _Names:
    """A different name for each different object that is no number."""

    def __init__(self, taken: set[str]) -> None:
        self._names: dict[Any, str] = {None: "", "": ""}
        self._taken = taken | {""}

    def of(self, value: Any) -> str:
        if _is_number(value):
            return _plain(value)
        try:
            name = self._names.get(value)
        except TypeError:
            raise TypeError(f"a cell must be hashable, and {value!r} is not") from None
        if name is None:
            name = plain = _plain(value)
            for number in itertools.count(2):
                if name not in self._taken:
                    break
                name = f"{plain} ({number})".strip()
            self._names[value] = name
            self._taken.add(name)
        return name


# What the reader would drop, or take for the end of a line.
_UNWRITABLE = dict.fromkeys(map(ord, "\0\r\n\ufeff\u200b"), " ")


def _is_number(value: Any) -> bool:
    return type(value) is not str and isinstance(value, (float, int, numbers.Number))


def _plain(value: Any) -> str:
    if _is_number(value):
        # pandas turns whole numbers into floats in any column that has a gap.
        is_whole = isinstance(value, float) and value.is_integer() and abs(value) < 2**53
        return decimal_text(int(value) if is_whole else value)
    return encodable(str(value)).translate(_UNWRITABLE).strip().lstrip("'#").lstrip()


def _values(cells: Any) -> list[Any]:
    """The column as Python's objects, with None in its gaps."""
    gaps = cells.isna().tolist()
    if str(cells.dtype).lower() in ("float16", "float32"):
        # As a Python float, it would show digits that it does not have.
        values = [float(str(cell)) for cell in cells.fillna(0).to_numpy()]
    else:
        values = cells.tolist()
    return [None if is_gap else value for value, is_gap in zip(values, gaps)]


def _one_value_a_cell(table: Any) -> Any:
    named = [name for name in table.index.names if name is not None and name not in table.columns]
    if named:
        table = table.reset_index(level=named)
    for label, cells in table.items():
        if cells.dtype == object and any(isinstance(cell, (list, set)) for cell in cells):
            table = table.explode(label)
    return table


def _selector(table: Any, label: Any) -> str:
    """The column's number from 1, or the text itself, which may be a range such as `2..`."""
    labels = table.columns.tolist()
    return str(labels.index(label) + 1) if label in labels else str(label)


def _by_rows(message: str, table: Any) -> str:
    """The message with the table's own row labels in place of lines."""

    def row(found: re.Match[str]) -> str:
        at = int(found[1]) - 2
        return f"row {table.index[at]}" if 0 <= at < len(table) else "the headings"

    return re.sub(r"\bline (\d+)", row, message)
