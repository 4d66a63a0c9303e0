"""`sweep` and `bounds`, and their tables."""

from __future__ import annotations

import json
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, fields
from typing import Any, Literal, TypeVar, overload

from . import _files, _keywords, _native
from ._errors import InputError
from ._instance import Instance, checked
from ._keywords import Colors, MemoryLimit, whole, words
from ._progress import Callback, Signal, ticker, unless_interrupted
from ._result import Status
from ._variants import Order, Words, variant_keywords


@dataclass(frozen=True)
class SweepRow:
    """What one number of colors gave. `note` says if it was not solved, or its threshold not proved."""

    colors: int
    status: Status
    rigidity: float | None
    lower_bound: float | None
    gap: float | None
    survival: float | None
    threshold: float | None
    threshold_is_critical: bool | None
    stopped: str
    seconds: float
    note: str | None


@dataclass(frozen=True)
class Bound:
    """One lower bound. If `cut_short`, it is valid but a limit came first; `reason` is why there is none.

    If `generated_columns`, the size is that of the columns which were generated, not of the whole model.
    With `families` of cuts, `cuts` were added in so many `rounds`, and the size has the tight ones.
    """

    name: str
    value: float | None
    gap: float | None
    seconds: float
    cut_short: bool
    reason: str | None
    variables: int | None
    rows: int | None
    nonzeros: int | None
    after_root_cuts: float | None
    omits_capacity: bool = False
    generated_columns: bool = False
    order: str | None = None
    without: tuple[str, ...] = ()
    families: tuple[str, ...] = ()
    rounds: int | None = None
    cuts: int | None = None


@dataclass(frozen=True)
class SummaryRow:
    """One bound, over the `cases` on which it has a gap. `missing` counts the others.

    It proves the optimum of those that are `closed`. The gaps of the `unproved` are to a coloring
    that may not be the best. `n`, `density` and `k` are set where the summary is by them.
    """

    name: str
    cases: int
    mean_gap: float | None
    worst_gap: float | None
    closed: int
    mean_seconds: float | None
    unproved: int
    cut_short: int
    missing: int
    n: int | None = None
    density: float | None = None
    k: int | None = None


Row = TypeVar("Row", SweepRow, Bound, SummaryRow)


class _Table(Sequence[Row]):
    def __init__(self, kind: type[Row], rows: list[Row], texts: dict[str, str]) -> None:
        self._columns = [own.name for own in fields(kind)]
        self._rows: list[Row] = rows
        self._texts = texts

    @overload
    def __getitem__(self, index: int) -> Row: ...
    @overload
    def __getitem__(self, index: slice) -> list[Row]: ...
    def __getitem__(self, index: int | slice) -> Row | list[Row]:
        return self._rows[index]

    def __len__(self) -> int:
        return len(self._rows)

    def __repr__(self) -> str:
        return self._texts["txt"].rstrip("\n")

    def to_pandas(self) -> Any:
        """A DataFrame of the rows."""
        import pandas

        table = pandas.DataFrame([asdict(row) for row in self._rows], columns=self._columns)
        if "status" in table:
            table["status"] = [str(status) for status in table["status"]]
        return table

    def save(self, path: _files.Path) -> None:
        """Write it as .json, .csv, .md, .tex or .txt, or as a plot in .svg."""
        _files.save(path, self._texts[_files.extension(path, sorted(self._texts))].encode())


class Sweep(_Table[SweepRow]):
    """A `SweepRow` for each number of colors. A notebook shows it as a plot."""

    def __init__(self, texts: dict[str, str]) -> None:
        listed = json.loads(texts["json"])
        rows = [SweepRow(**row | {"status": Status(row["status"])}) for row in listed]
        super().__init__(SweepRow, rows, texts)

    def _repr_svg_(self) -> str:
        return self._texts["svg"]


class Bounds(_Table[Bound]):
    """A `Bound` for each that was asked for.

    Attributes:
        best_rigidity: That of the best coloring that a short search found, which the gaps are to.
        best_is_optimal: Whether that coloring is proved optimal.
    """

    def __init__(self, texts: dict[str, str]) -> None:
        (values,) = json.loads(texts["json"])
        for row in values["bounds"]:
            row.update({key: tuple(row.get(key, ())) for key in ("without", "families")})
        super().__init__(Bound, [Bound(**row) for row in values["bounds"]], texts)
        self.best_rigidity: float | None = values["best_rigidity"]
        self.best_is_optimal: bool = values["best_is_optimal"]


class Summary(_Table[SummaryRow]):
    """A `SummaryRow` for each bound."""

    def __init__(self, texts: dict[str, str]) -> None:
        rows = [SummaryRow(**row) for row in json.loads(texts["json"])]
        super().__init__(SummaryRow, rows, texts)


def sweep(
    instance: Instance,
    colors: Iterable[int] | str,
    *,
    method: str = "auto",
    time_limit: float | None = None,
    gap: float = 0,
    threads: int | None = None,
    memory_limit: MemoryLimit = None,
    seed: int = 0,
    no_warm_start: bool = False,
    skip: str | Iterable[str] = (),
    progress: Callback | None = None,
    stop: Signal | None = None,
) -> Sweep:
    """Solve for each number of colors in a range: what does one more buy?

    The keywords and Ctrl-C are as in `solve`. The time limit is for the whole sweep.

    Args:
        colors: Such as `range(3, 9)`; or with both ends included, `(3, 8)` or "3..8".
    """
    instance = checked(instance)
    settings = _keywords.settings(
        time_limit,
        threads,
        memory_limit,
        method=method,
        gap=gap,
        seed=seed,
        no_warm_start=no_warm_start,
        skip=skip,
    )
    tick = ticker(progress, stop, instance.vertices)
    texts, interruption = _native.sweep(instance._source, settings, _ends(colors), tick)
    return unless_interrupted(Sweep(texts), interruption)


def _ends(colors: Any) -> tuple[int, int]:
    if isinstance(colors, str):
        first, _, last = colors.partition("..")
        ends = [int(end) for end in (first, last)] if first.isdecimal() and last.isdecimal() else []
    elif isinstance(colors, range):
        ends = [colors.start, colors.stop - 1] if colors and colors.step == 1 else []
    elif isinstance(colors, Iterable):
        listed = [whole("colors", count, least=1) for count in colors]
        has_no_gaps = all(later == count + 1 for count, later in zip(listed, listed[1:]))
        is_pair = isinstance(colors, tuple) and len(listed) == 2
        ends = listed if has_no_gaps or is_pair else []
    else:
        ends = []
    if not ends:
        raise InputError(f"colors is {colors!r}, but must be such as range(3, 9), with no gaps")
    return whole("colors", ends[0], least=1), whole("colors", ends[-1], least=1)


@overload
def bounds(instance: Instance, *, summary: Literal[False] = False, **keywords: Any) -> Bounds: ...
@overload
def bounds(instance: Instance | Iterable[Instance], **keywords: Any) -> Summary: ...
def bounds(  # type: ignore[misc]
    instance: Instance | Iterable[Instance],
    *,
    colors: Colors | None = None,
    only: Words = None,
    root_cuts: bool = False,
    cuts: Words = None,
    order: Order = None,
    without: Words = None,
    seed: int = 0,
    summary: bool = False,
    by: Words = None,
    time_limit: float | None = None,
    threads: int | None = None,
    memory_limit: MemoryLimit = None,
) -> Bounds | Summary:
    """Compare the lower bounds of the formulations and of other relaxations.

    Args:
        instance: One, or for a summary several.
        only: The bounds to compute, such as `["representatives", "set-partitioning"]`.
        root_cuts: Also report each compact model's bound after HiGHS's cuts at the root.
        cuts: Also bound each compact model with these families of cuts, each alone and all
            together. They are as in `Model.relax`.
        order, without, seed: As in `model`. Several orders are given as in "file,degree".
        summary: Give one row for each bound, over all the instances.
        by: Give a summary for each "n", "density" or "k", or for several of those.
        time_limit: For all bounds together; by default 60 seconds for each instance.
    """
    is_summary = summary or by is not None
    given: list[Any] = (
        list(instance) if is_summary and isinstance(instance, Iterable) else [instance]
    )
    instances = [checked(own, colors) for own in given]
    wanted = {
        "only": None if only is None else words("only", only),
        "root_cuts": bool(root_cuts),
        "cuts": words("cuts", cuts),
        "variants": [variant_keywords(own, order, without, seed) for own in instances],
        "summary": words("by", by) if is_summary else None,
    }

    settings = _keywords.settings(time_limit, threads, memory_limit)
    sources = [own._source for own in instances]
    texts, interruption = _native.bounds(sources, settings, json.dumps(wanted))
    return unless_interrupted(Summary(texts) if is_summary else Bounds(texts), interruption)
