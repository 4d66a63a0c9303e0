"""`group`."""

from __future__ import annotations

import json
import numbers
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any, Literal, Union

from . import _files, _keywords, _native
from ._errors import InputError, warn
from ._grouping import Grouping
from ._keywords import MemoryLimit, whole
from ._people import People, people_of
from ._progress import Signal, ticker, unless_interrupted
from ._reading import Columns, Where, reading_keywords
from ._tables import File, Tables, is_frame, loaded, text_of

Size = Union[int, Sequence[Union[int, None]], str, None]
Headings = Union[Hashable, Iterable[Hashable], Mapping[Hashable, float], None]


def group(
    table: Any,
    groups: int | None = None,
    *,
    size: Size = None,
    alike: bool = False,
    use: Headings = None,
    weight: Mapping[Hashable, float] | None = None,
    category: Headings = None,
    rules: Any = None,
    avoid: Any = None,
    column: Columns | None = None,
    where: Where = None,
    header: int | Literal["none"] | None = None,
    sheet: str | int | None = None,
    decimal: Literal["point", "comma"] | None = None,
    from_: Literal["distances"] | None = None,
    combine: str | None = None,
    class_size: Size = None,
    time_limit: float | None = None,
    threads: int | None = None,
    memory_limit: MemoryLimit = None,
    seed: int = 0,
    stop: Signal | None = None,
) -> Grouping:
    """Form groups that are each as mixed as can be, or with `alike` each of one kind.

    It ends by itself, within ten seconds unless `time_limit` says otherwise. Rules always hold. Then
    come the fewest unmet wishes and repeated partners, and then the mix. Ctrl-C stops it and is then
    raised, with the best so far as its attribute `result`.

    Args:
        table: A DataFrame, a file, an array or a list of dictionaries, with a row for each person
            or item. Or their distances, as a square or as SciPy's `pdist` gives them.
        groups: The number of groups.
        size: The fewest equal groups of at most so many. With `alike` it may be `(least, most)`,
            where None leaves an end open, or "any". `class_size` is another name for it.
        alike: Put similar rows together.
        use: The only columns that count, or a dictionary from each to its weight. Those of an array
            are numbered from 0.
        weight: Weights for some columns, which leave the others as they are. 0 leaves one out.
        category: Columns whose numbers are only labels. So are those of pandas's type "category".
        rules: A file or a DataFrame, or a list of those; rows such as `("apart", "Ada", "Bo")`; or a
            dictionary such as `{"together": [["Ada", "Cy"]], "fixed": {"Bo": 2}, "wish": {"Cy": "Bo"}}`.
        avoid: An earlier result, a file, a DataFrame, labels in the order of the rows, or groups as
            lists of members; or a list of those.
        column, where, header, sheet, decimal, combine: How a table is read, as in `read`.
        from_: "distances", for a file that could also be a table of traits.
        time_limit, threads, memory_limit, seed, stop: As in `solve`.
    """
    if size is not None and class_size is not None:
        raise InputError("size does not go with class_size")
    if from_ not in (None, "distances"):
        raise InputError(f'from_ is {from_!r}, but can only be "distances" here')
    has_choice = any(own is not None for own in (use, weight, category))
    people = people_of(table, from_ is not None, has_choice)

    used = _weighted(use)
    if people.is_array and use is None:
        used = list(people.cells)
    keywords = {
        "row_names": [text_of(own) for own in people.index or []],
        "groups": None if groups is None else whole("groups", groups, least=1),
        "size": _size(class_size if size is None else size),
        "alike": bool(alike),
        "used": used,
        "weights": _weighted(weight),
        "categories": _weighted(category) + people.categories,
    }
    files = {
        "table": people.file,
        "is_condensed": people.is_condensed,
        "rules": _rules(rules),
        "avoid": _earlier(avoid, people),
    }

    words: dict[str, Any] = {"header": header, "decimal": decimal}
    if people.cells:
        if where is not None:
            raise InputError("where is for files; choose the rows of a table before giving it")
        words = {"header": 1, "decimal": "point"}
    words |= {"sheet": sheet, "from": from_, "combine": combine}
    reading = reading_keywords(words, column, where, exact_names=False)

    search = _keywords.settings(time_limit, threads, memory_limit, seed=seed)
    grouped, interruption = _native.group(
        files, json.dumps(keywords), json.dumps(reading), search, ticker(None, stop, [])
    )
    warn(grouped.warnings)
    return unless_interrupted(Grouping(grouped, people), interruption)


def _size(size: Size) -> str | None:
    if size is None or isinstance(size, str):
        return size
    if isinstance(size, numbers.Number):
        return str(whole("size", size, least=1))

    ends = list(size) if isinstance(size, Iterable) and not isinstance(size, range) else []
    if len(ends) != 2:
        raise InputError(f'size must be a number, the least and the most, or "any", not {size!r}')
    return "..".join("" if end is None else str(whole("size", end)) for end in ends)


def _weighted(headings: Headings) -> list[str]:
    """Each as the command takes it."""
    if headings is None:
        return []
    if isinstance(headings, Mapping):
        return [f"{text_of(heading)}={weight}" for heading, weight in headings.items()]
    if isinstance(headings, str) or not isinstance(headings, Iterable):
        return [text_of(headings)]
    return [text_of(heading) for heading in headings]


def _rules(given: Any) -> list[File]:
    if not isinstance(given, Mapping):
        return Tables().of_rules(given)

    def texts(value: Any) -> Any:
        if isinstance(value, Mapping):
            return {text_of(key): texts(own) for key, own in value.items()}
        is_list = isinstance(value, Iterable) and not isinstance(value, str)
        return [texts(own) for own in value] if is_list else text_of(value)

    return [("rules", json.dumps(texts(given)).encode())]


def _earlier(given: Any, people: People) -> list[File]:
    if given is None:
        return []
    if _files.is_readable(given):
        return [loaded(given, "avoid")]
    if is_frame(given) or hasattr(given, "to_frame"):
        given = _in_order(given, people.index or [])
    if is_frame(given):
        _, content = people_of(given, are_distances=False, has_choice_of_columns=True).file
        return [("avoid", content)]
    if isinstance(given, Grouping):
        return [_as_json(given.to_dict()["groups"] or [])]
    if isinstance(given, Mapping):
        return [_as_json(_by_label(given.keys(), given.values()))]
    if not isinstance(given, Iterable):
        raise TypeError(f"avoid must be a grouping or a file, not {type(given).__name__}")

    items = list(given)
    rows = people.index or []
    if not items:
        return []
    if len(items) == len(rows) and not any(_is_several(item) for item in items):
        return [_as_json(_by_label(rows, items))]

    # A list of members is shorter than a list of labels.
    def is_group(item: Any) -> bool:
        is_flat = _is_several(item) and isinstance(item, Iterable) and not is_frame(item)
        return is_flat and len(item) != len(rows) and not any(map(_is_several, item))

    if all(is_group(item) for item in items):
        return [_as_json(items)]
    return [file for item in items for file in _earlier(item, people)]


def _in_order(table: Any, index: list[Hashable]) -> Any:
    """A DataFrame or a Series, in the order of this index if it has the same."""
    if table.index.is_unique and len(table) == len(index) and set(table.index) == set(index):
        return table.loc[index]
    return table


def _is_several(value: Any) -> bool:
    return isinstance(value, (Grouping, Iterable)) and not isinstance(value, str)


def _by_label(members: Iterable[Hashable], labels: Iterable[Hashable]) -> Iterable[list[Hashable]]:
    groups: dict[Hashable, list[Hashable]] = {}
    for member, label in zip(members, labels):
        groups.setdefault(label, []).append(member)
    return groups.values()


def _as_json(groups: Iterable[Iterable[Hashable]]) -> File:
    names = [[text_of(member) for member in members] for members in groups]
    return "avoid", json.dumps({"groups": names}).encode()
