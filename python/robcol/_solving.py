"""`solve`."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import Any

from . import _files, _keywords, _native
from ._colorings import Coloring, start_colors
from ._instance import Instance, checked
from ._keywords import Colors, MemoryLimit
from ._progress import Callback, Signal, ticker, unless_interrupted
from ._result import Result
from ._variants import Order, Words, variant_keywords


def solve(
    instance: Instance,
    *,
    colors: Colors | None = None,
    method: str = "auto",
    time_limit: float | None = None,
    gap: float = 0,
    threads: int | None = None,
    memory_limit: MemoryLimit = None,
    seed: int = 0,
    start: Coloring | None = None,
    no_warm_start: bool = False,
    skip: str | Iterable[str] = (),
    order: Order = None,
    without: Words = None,
    certificate: bool | _files.Path = False,
    progress: Callback | None = None,
    stop: Signal | None = None,
    **parameters: Any,
) -> Result:
    """Find a coloring of least rigidity, and prove it optimal.

    At a limit it returns the best coloring so far and a valid lower bound. Other Python threads run
    meanwhile. Ctrl-C, or an exception in `progress`, stops the search and is then raised, with the
    best result so far as its attribute `result`.

    Args:
        colors: The number of colors in place of the instance's, or "min".
        method: "auto", "branch-and-price", "semidefinite", a formulation such as "assignment", or
            a heuristic such as "anneal" or "tabu".
        time_limit: In seconds.
        gap: Stop once (rigidity - bound) / rigidity is this small.
        threads: By default all cores. With 1, a seed fixes the result.
        memory_limit: What the solve may add to the process: megabytes, or such as "8G".
        start: A valid coloring to start from, in any form that `verify` takes.
        no_warm_start: Do not anneal: the exact method finds its own colorings.
        skip: Methods of "auto" that get no turns, to see what they are worth.
        order, without: How a formulation is varied, as in `model`.
        certificate: Keep a proof in the result for `verify`. A path also saves it there.
        progress: Called with a `Progress` about ten times a second. `print` will do.
        stop: An event that another thread can set, to end the solve.
        parameters: Those of the heuristics, such as `iterations`, named as the command's flags.
    """
    instance = checked(instance, colors)
    settings = _keywords.settings(
        time_limit,
        threads,
        memory_limit,
        method=method,
        gap=gap,
        seed=seed,
        no_warm_start=no_warm_start,
        skip=skip,
        parameters=parameters,
        variant=variant_keywords(instance, order, without, seed),
    )
    started = None if start is None else start_colors(instance, start)
    tick = ticker(progress, stop, instance.vertices)
    path = certificate if isinstance(certificate, (str, os.PathLike)) else None
    if path is not None:
        _files.check_writable(path)
    solved, interruption = _native.solve(
        instance._source, settings, started, bool(certificate), tick
    )
    result = Result(instance, solved)
    if path is not None and result.certificate is not None:
        try:
            result.certificate.save(path)
        except OSError as error:
            interruption = interruption or error
    return unless_interrupted(result, interruption)
