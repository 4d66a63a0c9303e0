"""Models for other solvers, and their solutions."""

from __future__ import annotations

import time

from . import _files
from ._errors import InputError
from ._instance import Instance
from ._keywords import Colors, MemoryLimit
from ._model import EXTENSIONS, ExportedModel, model
from ._result import Result
from ._variants import Order, Words


def export(
    instance: Instance,
    output: _files.Path,
    *,
    formulation: str | None = None,
    colors: Colors | None = None,
    order: Order = None,
    without: Words = None,
    cuts: Words = None,
    relax: bool = False,
    scale: bool = False,
    write_start: _files.Path | None = None,
    start_format: str = "gurobi",
    seed: int = 0,
    time_limit: float | None = None,
    threads: int | None = None,
    memory_limit: MemoryLimit = None,
) -> ExportedModel:
    """Write a formulation for another solver.

    Args:
        output: A path that ends in .lp, .mps, .wcnf, .opb, .wcsp or .qubo, gzipped with .gz after that.
        formulation: "assignment" or "representatives", either with "-strong" after it, or
            "set-partitioning". For other formats than LP and MPS the default is "assignment".
        order, without: As in `model`.
        cuts: Add those of these families that stay tight in `Model.relax`.
        relax: Write the LP relaxation.
        scale: Multiply the costs by a power of ten, so that small ones are above the solvers'
            tolerances.
        write_start: Also write the annealer's coloring here, as a start for the solver.
        start_format: The solver that the start is for: "cbc", "cplex", "glpk", "gurobi", "highs"
            or "scip".
        seed: The annealer's, and that of a random order.
    """
    is_linear = _files.extension(output, EXTENSIONS) in ("lp", "mps")
    if formulation is None and is_linear:
        raise InputError("formulation is required for .lp and .mps")

    started = time.monotonic()
    own = model(
        instance,
        "assignment" if formulation is None else formulation,
        colors=colors,
        order=order,
        without=without,
        seed=seed,
        time_limit=time_limit,
        threads=threads,
        memory_limit=memory_limit,
    )

    def time_left(share: float) -> float | None:
        spent = time.monotonic() - started
        return None if time_limit is None else share * max(0.0, time_limit - spent)

    if cuts:
        own = own.relax(cuts=cuts, time_limit=time_left(0.5)).model
    return own.save(
        output,
        relax=relax,
        scale=scale,
        write_start=write_start,
        start_format=start_format,
        seed=seed,
        time_limit=time_left(1),
    )


def import_solution(
    instance: Instance,
    solution: _files.Readable,
    *,
    formulation: str = "assignment",
    colors: Colors | None = None,
    order: Order = None,
    without: Words = None,
    seed: int = 0,
    time_limit: float | None = None,
    threads: int | None = None,
    memory_limit: MemoryLimit = None,
) -> Result:
    """Read another solver's solution of an exported model back into a coloring, and rescore it.

    The result claims no bound. What the solver says is under "claim" in its `to_dict()`.

    Args:
        solution: A solution file of CBC, CPLEX, GLPK, Gurobi, HiGHS or SCIP, or the answer to a
            .wcnf, .opb, .wcsp or .qubo.
        formulation, order, without, seed: As they were exported.
    """
    own = model(
        instance,
        formulation,
        colors=colors,
        order=order,
        without=without,
        seed=seed,
        time_limit=time_limit,
        threads=threads,
        memory_limit=memory_limit,
    )
    return own.import_solution(solution)
