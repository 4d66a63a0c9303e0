"""Instances from square matrices: numpy, SciPy's sparse ones, pandas, or lists of lists."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable
from typing import Any, Literal

from ._errors import InputError, warn
from ._instance import Instance, Recipe, of_parts, of_recipe
from ._keywords import NamedColors, color_count, decimal_text, word
from ._parts import Numbering, Parts, Vertex, distinct_names, encodable
from ._rules import ClassSize

Entries = list[tuple[int, int, str]]

# Two halves of a computed matrix may differ by this share, as they may in a file.
_NOISE = 1e-6


def from_matrix(
    adjacency: Any = None,
    penalties: Any = None,
    *,
    colors: NamedColors,
    vertices: Iterable[Hashable] | None = None,
    default_penalty: Any = 0,
    penalty: Literal["clashes"] | None = None,
    name: str = "",
    class_size: ClassSize = None,
) -> Instance:
    """Make an instance of one or two square matrices.

    Each is a numpy array, a SciPy sparse matrix, a pandas DataFrame or a list of rows, and is
    symmetric or a triangle. Diagonals are ignored.

    Args:
        adjacency: 1 or True for each edge, and 0 elsewhere.
        penalties: What each pair costs if it gets one color.
        colors: The most colors that a coloring may use, or "min".
        vertices: One for each row. By default a DataFrame's index, or 0 to n - 1.
        default_penalty: What a pair costs that has 0 in both matrices.
        penalty: With "clashes", no pair is forbidden and an edge costs 1.
        class_size: As in `Instance.with_rules`.
    """
    given = {"adjacency": adjacency, "penalties": penalties}
    matrices = {keyword: _Square(keyword, own) for keyword, own in given.items() if own is not None}
    if not matrices:
        raise InputError("give adjacency, penalties or both")
    own_vertices = _vertices(vertices, list(matrices.values()))
    parts = Parts()
    for u, v, text in matrices["adjacency"].entries() if "adjacency" in matrices else []:
        if text not in ("1", "1.0"):
            raise InputError(
                f"adjacency has {text} for {own_vertices[u]!r} and {own_vertices[v]!r}, but may "
                "have only 0 and 1; if the entries are penalties, give the matrix as penalties"
            )
        parts.edges.append((u, v))
    if "penalties" in matrices:
        parts.penalties = matrices["penalties"].entries()
    return of_parts(parts, own_vertices, colors, default_penalty, penalty, name, class_size)


def from_distances(
    distances: Any,
    *,
    colors: int | None = None,
    vertices: Iterable[Hashable] | None = None,
    threshold: Any = None,
    name: str = "",
) -> Instance:
    """Make an instance for cluster analysis, in which pairs farther apart than a threshold are edges.

    Args:
        distances: A symmetric matrix or a triangle of one, or the list that SciPy's `pdist` gives.
        colors: The number of clusters. A sweep needs none.
        vertices: One for each row. By default a DataFrame's index, or 0 to n - 1.
        threshold: By default each solve finds the least that the colors allow.
    """
    if _is_flat(distances):
        condensed = [decimal_text(value) for value in distances]
        size = (1 + math.isqrt(1 + 8 * len(condensed))) // 2
        if size * (size - 1) // 2 != len(condensed):
            raise InputError(f"no number of entities has {len(condensed)} pairs")
        own_vertices = _checked_vertices(vertices, size)
    else:
        square = _Square("distances", distances)
        own_vertices = _vertices(vertices, [square])
        condensed = _condensed(square, own_vertices)
    arguments = (encodable(word("name", name)), distinct_names(own_vertices), condensed)
    k = None if colors is None else color_count(colors)
    limit = None if threshold is None else decimal_text(threshold)
    instance = of_recipe(Recipe("distances", arguments, k, limit), own_vertices)
    warn(instance.warnings)
    return instance


class _Square:
    """A square matrix of any kind."""

    def __init__(self, keyword: str, matrix: Any) -> None:
        self.labels: list[Vertex] | None = None
        if hasattr(matrix, "columns") and hasattr(matrix, "to_numpy"):
            self.labels = list(matrix.index)
            matrix = _with_columns_in_order(keyword, matrix).to_numpy()
        if hasattr(matrix, "shape"):
            shape = tuple(matrix.shape)
        elif _is_list(matrix) and all(_is_list(row) for row in matrix):
            shape = (len(matrix), *sorted({len(row) for row in matrix}))
        else:
            raise TypeError(f"{keyword} must be a matrix or a list of rows")
        if len(shape) != 2 or shape[0] != shape[1]:
            raise InputError(f"{keyword} must be square, but its shape is {shape}")
        self.size: int = shape[0]
        self._matrix = matrix

    def entries(self) -> Entries:
        """The entries off the diagonal that are not 0."""
        matrix = self._matrix
        if hasattr(matrix, "tocoo"):
            sparse = matrix.tocoo(copy=True)
            sparse.sum_duplicates()
            found = zip(sparse.row.tolist(), sparse.col.tolist(), _values(sparse.data))
        elif hasattr(matrix, "nonzero"):
            array = matrix.__array__()
            array = getattr(array, "A", array)
            rows, columns = (array != 0).nonzero()
            found = zip(rows.tolist(), columns.tolist(), _values(array[rows, columns]))
        else:
            cells = [(u, v, value) for u, row in enumerate(matrix) for v, value in enumerate(row)]
            return [(u, v, decimal_text(value)) for u, v, value in cells if u != v and value != 0]
        return [(u, v, decimal_text(value)) for u, v, value in found if u != v and value != 0]


def _values(array: Any) -> list[Any]:
    # As a Python float, a float32 would show digits that it does not have.
    is_short = array.dtype.kind == "f" and array.dtype.itemsize < 8
    return list(array) if is_short else list(array.tolist())


def _is_list(value: Any) -> bool:
    return hasattr(value, "__len__") and not isinstance(value, (str, bytes, dict, set))


def _is_flat(values: Any) -> bool:
    if hasattr(values, "shape"):
        return len(values.shape) == 1
    return _is_list(values) and not any(_is_list(value) for value in values)


def _with_columns_in_order(keyword: str, frame: Any) -> Any:
    rows, columns = list(frame.index), list(frame.columns)
    if len(rows) != len(columns) or [str(row) for row in rows] == [str(own) for own in columns]:
        return frame
    if set(rows) == set(columns) and len(set(rows)) == len(rows):
        return frame[rows]
    raise InputError(f"{keyword} has different names for its rows and its columns")


def _vertices(given: Iterable[Hashable] | None, matrices: list[_Square]) -> list[Vertex]:
    first, last = matrices[0], matrices[-1]
    if first.size != last.size:
        raise InputError(f"adjacency has {first.size} rows, but penalties has {last.size}")
    if first.labels and last.labels and first.labels != last.labels:
        raise InputError("adjacency and penalties have different names, or another order of them")
    return _checked_vertices((first.labels or last.labels) if given is None else given, first.size)


def _checked_vertices(given: Iterable[Hashable] | None, size: int) -> list[Vertex]:
    vertices = list(Numbering(size if given is None else given).positions)
    if len(vertices) != size:
        raise InputError(f"there are {len(vertices)} vertices, for {size} rows")
    return vertices


def _condensed(square: _Square, vertices: list[Vertex]) -> list[str]:
    size = square.size
    condensed = ["0"] * (size * (size - 1) // 2)
    for row, column, text in square.entries():
        u, v = min(row, column), max(row, column)
        at = u * size - u * (u + 1) // 2 + v - u - 1
        if condensed[at] == "0":
            condensed[at] = text
        elif text != condensed[at] and not _are_close(text, condensed[at]):
            raise InputError(
                f"the distance of {vertices[u]!r} and {vertices[v]!r} is {condensed[at]} one way, "
                f"and {text} the other"
            )
    return condensed


def _are_close(first: str, second: str) -> bool:
    try:
        return math.isclose(float(first), float(second), rel_tol=_NOISE)
    except ValueError:
        return False
