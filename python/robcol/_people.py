"""What is to be grouped, from any kind of object: as a file, or as distances."""

from __future__ import annotations

import array
import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from . import _files
from ._errors import InputError
from ._tables import File, as_csv, is_frame, loaded, text_of

# The halves of a matrix of distances agree to this share, and its diagonal is as near to 0.
_NOISE = 1e-6


@dataclass
class People:
    """The input of the compiled module, and the way back to the caller's objects."""

    file: File
    is_condensed: bool = False
    # What the rows are called, unless a column names them.
    index: list[Hashable] | None = None
    # The cells of each column, by its heading.
    cells: dict[str, list[Any]] = field(default_factory=dict)
    categories: list[str] = field(default_factory=list)
    # An array's columns are all traits, whatever they look like.
    is_array: bool = False

    def members(self, columns: Sequence[Mapping[str, Any]]) -> list[Hashable] | None:
        """Each row's own object, given what the columns were used for."""
        headings = [column["heading"] for column in columns if column["role"] == "name"]
        if self.is_condensed or not headings:
            return self.index
        own = self.cells.get(headings[0]) if len(headings) == 1 else None
        are_distinct = own is not None and None not in own and len(set(own)) == len(own)
        return own if are_distinct else None


def people_of(given: Any, are_distances: bool, has_choice_of_columns: bool) -> People:
    if _files.is_readable(given):
        return People(loaded(given, "table"))
    if hasattr(given, "to_frame") and not is_frame(given):
        given = given.to_frame()
    if is_frame(given):
        return _of_frame(given, are_distances, has_choice_of_columns)
    if isinstance(given, Mapping):
        return _of_columns({key: list(values) for key, values in given.items()}, None)
    if getattr(given, "ndim", 0) == 1 and given.dtype.kind in "fiub":
        return _of_condensed(given.astype("d").tobytes())
    if not isinstance(given, Iterable) or isinstance(given, bytes):
        raise TypeError(f"expected a table, an array or distances, not {type(given).__name__}")

    rows = given.tolist() if hasattr(given, "tolist") else list(given)
    if not rows:
        raise InputError("there are no rows to group")
    if isinstance(rows[0], Mapping):
        headings = dict.fromkeys(key for row in rows for key in row)
        return _of_columns({key: [row.get(key) for row in rows] for key in headings}, None)
    if isinstance(rows[0], str):
        return _of_columns({"Name": rows}, None)
    if not isinstance(rows[0], Iterable):
        return _of_condensed(_floats(rows))
    return _of_array([list(row) for row in rows], are_distances, has_choice_of_columns)


def _of_frame(table: Any, are_distances: bool, has_choice_of_columns: bool) -> People:
    index = list(table.index)
    if table.shape[0] == table.shape[1] and not has_choice_of_columns:
        rows = table.to_numpy().tolist()
        if _is_square_of_distances(rows):
            return _of_square(rows, index)

    # An index that is more than the rows' numbers is a column of names.
    is_named = any(name is not None for name in table.index.names)
    if is_named or table.index.dtype.kind not in "iu":
        names = None if is_named or "Name" in table.columns else "Name"
        table = table.rename_axis(names) if names and table.index.nlevels == 1 else table
        table = table.reset_index(allow_duplicates=True)

    values = table.astype(object).where(table.notna(), None)
    headings = [text_of(label) for label in table.columns]
    if len(set(headings)) < len(headings):
        raise InputError("two columns of the table have the same heading")
    columns = {own: values.iloc[:, at].tolist() for at, own in enumerate(headings)}
    people = _of_columns(columns, index)
    kinds = zip(headings, table.dtypes)
    people.categories = [own for own, kind in kinds if str(kind) == "category"]
    people.is_array = not are_distances and list(table.columns) == list(range(len(headings)))
    return people


def _of_columns(columns: Mapping[Any, list[Any]], index: list[Hashable] | None) -> People:
    lengths = {len(values) for values in columns.values()}
    if len(lengths) != 1:
        raise InputError("the table needs columns, and all of one length")
    count = lengths.pop()

    # A row with no value at all would not be read.
    def cell(value: Any) -> Any:
        return "NA" if value is None or value == "" else value

    cells = {text_of(heading): values for heading, values in columns.items()}
    rows = [list(row) for row in zip(*cells.values())]
    rows = [
        row if any(text_of(own).strip() for own in row) else list(map(cell, row)) for row in rows
    ]
    file = as_csv("table", [list(cells), *rows], {})
    return People(file, index=list(range(count)) if index is None else index, cells=cells)


def _of_array(rows: list[list[Any]], are_distances: bool, has_choice_of_columns: bool) -> People:
    if len({len(row) for row in rows}) > 1:
        raise InputError("the rows are not all of one length")
    if not has_choice_of_columns and _is_square_of_distances(rows):
        return _of_square(rows, list(range(len(rows))))
    if are_distances:
        raise InputError("distances must be a symmetric square with zeros on its diagonal")

    people = _of_columns({at: list(values) for at, values in enumerate(zip(*rows))}, None)
    people.is_array = not any(isinstance(value, str) for value in rows[0])
    return people


def _is_square_of_distances(rows: list[list[Any]]) -> bool:
    count = len(rows)
    if count < 2 or len(rows[0]) != count:
        return False
    try:
        floor = _NOISE * max(max(row) for row in rows)
        return all(abs(rows[v][v]) <= floor for v in range(count)) and all(
            abs(rows[u][v] - rows[v][u]) <= floor for u in range(count) for v in range(u)
        )
    except TypeError:
        return False


def _of_square(rows: list[list[Any]], index: list[Hashable]) -> People:
    values = b"".join(_floats(row[at + 1 :]) for at, row in enumerate(rows))
    return People(("distances", values), is_condensed=True, index=index)


def _of_condensed(values: bytes) -> People:
    pairs = len(values) // array.array("d").itemsize
    count = (1 + math.isqrt(1 + 8 * pairs)) // 2
    if count * (count - 1) // 2 != pairs:
        raise InputError(
            f"a flat list is read as pdist's distances, but no number of rows has {pairs} pairs; "
            "for one trait, give a table with one column"
        )
    return People(("distances", values), is_condensed=True, index=list(range(count)))


def _floats(values: Iterable[Any]) -> bytes:
    try:
        return array.array("d", values).tobytes()
    except TypeError:
        raise TypeError("distances must be numbers") from None
