"""Models for other solvers, and their solutions."""

from __future__ import annotations

import json
from typing import NamedTuple

from . import _files, _keywords, _native
from ._errors import warn
from ._instance import Instance, checked
from ._keywords import Colors, MemoryLimit, word
from ._result import Result


class ExportedModel(NamedTuple):
    """The size of a model. Its objective is the rigidity times 10 to the power `scale`."""

    variables: int
    rows: int
    nonzeros: int
    scale: int


def export(
    instance: Instance,
    output: _files.Path,
    *,
    formulation: str,
    colors: Colors | None = None,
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
        output: A path that ends in .lp or .mps, gzipped with .gz after that.
        formulation: "assignment" or "representatives", either with "-strong" after it, or
            "set-partitioning".
        relax: Write the LP relaxation.
        scale: Multiply the costs by a power of ten, so that small ones are above the solvers'
            tolerances.
        write_start: Also write the annealer's coloring here, as a start for the solver.
        start_format: The solver that the start is for: "cbc", "cplex", "glpk", "gurobi", "highs"
            or "scip".
        seed: The annealer's.
    """
    instance = checked(instance, colors)
    settings = _keywords.settings(time_limit, threads, memory_limit, seed=seed)
    wanted = {
        "formulation": word("formulation", formulation),
        "extension": _files.extension(output, ("lp", "mps")),
        "relax": bool(relax),
        "scale": bool(scale),
        "start_format": None if write_start is None else word("start_format", start_format),
    }
    exported = _native.export(instance._source, settings, json.dumps(wanted))
    _files.save(output, exported["model"])
    if write_start is not None:
        _files.save(write_start, exported["start"])
    if (cost := exported["cost_under_tolerances"]) is not None:
        advice = "" if scale else "; scale=True lifts the costs"
        risk = "under the tolerances of most solvers, which may call a worse coloring optimal"
        warn([f"costs as small as {cost} are {risk}{advice}"])
    return ExportedModel(*(exported[key] for key in ExportedModel._fields))


def import_solution(
    instance: Instance,
    solution: _files.Readable,
    *,
    formulation: str,
    colors: Colors | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    memory_limit: MemoryLimit = None,
) -> Result:
    """Read another solver's solution of an exported model back into a coloring, and rescore it.

    The result claims no bound. What the solver says is under "claim" in its `to_dict()`.

    Args:
        solution: A solution file of CBC, CPLEX, GLPK, Gurobi, HiGHS or SCIP.
        formulation: The one that was exported.
    """
    instance = checked(instance, colors)
    settings = _keywords.settings(time_limit, threads, memory_limit)
    name, data = word("formulation", formulation), _files.load(solution)[0]
    return Result(instance, _native.import_solution(instance._source, settings, name, data))
