"""Progress, and the ways to stop."""

from __future__ import annotations

from collections.abc import Callable
from decimal import Decimal
from typing import Optional, Protocol, TypeVar

from ._parts import Vertex

# From the compiled module: k, the seconds, the rigidity, the lower bound and each vertex's color.
Update = tuple[int, float, Optional[str], str, Optional[list[int]]]

T = TypeVar("T")


class Signal(Protocol):
    """Such as a `threading.Event`."""

    def is_set(self) -> bool: ...


class Progress:
    """A running solve, as its callback sees it about ten times a second.

    Attributes:
        seconds: The time since its start.
        colors: The number of colors that it is for.
        rigidity: That of the best coloring so far, if there is one.
        lower_bound: The best so far.
        gap: (rigidity - lower_bound) / rigidity.
    """

    def __init__(self, update: Update, vertices: list[Vertex]) -> None:
        self.colors, self.seconds, rigidity, bound, self._colors = update
        self.rigidity = None if rigidity is None else float(rigidity)
        self.lower_bound = float(bound)
        self.gap: float | None = None
        if rigidity is not None:
            best = Decimal(rigidity)
            gap = best - Decimal(bound)
            self.gap = max(0.0, float(gap / abs(best))) if best else float(gap > 0)
        self._vertices = vertices
        self._stops = False

    @property
    def coloring(self) -> dict[Vertex, int] | None:
        """The best coloring so far. It may be newer than `rigidity`."""
        if self._colors is None:
            return None
        return {vertex: color + 1 for vertex, color in zip(self._vertices, self._colors)}

    def stop(self) -> None:
        """End the solve when the callback returns. It then returns its best so far."""
        self._stops = True

    def __repr__(self) -> str:
        values = f"rigidity={self.rigidity}, lower_bound={self.lower_bound}"
        return f"<robcol.Progress at {self.seconds:.1f} s: {values}>"


Callback = Callable[[Progress], object]


def ticker(
    progress: Callback | None, stop: Signal | None, vertices: list[Vertex]
) -> Callable[[Update | None], bool] | None:
    """What the compiled module calls while it waits. It returns whether to stop."""
    if progress is not None and not callable(progress):
        raise TypeError(f"progress must be a function, such as print, not {progress!r}")
    if stop is not None and not hasattr(stop, "is_set"):
        raise TypeError(f"stop must be such as a threading.Event, not {stop!r}")
    if progress is None and stop is None:
        return None

    def tick(update: Update | None) -> bool:
        if progress is not None and update is not None:
            shown = Progress(update, vertices)
            progress(shown)
            if shown._stops:
                return True
        return stop is not None and stop.is_set()

    return tick


def unless_interrupted(result: T, interruption: BaseException | None) -> T:
    """The result, or the exception that stopped its work, which then carries it as `result`."""
    if interruption is None:
        return result
    interruption.__dict__["result"] = result
    raise interruption
