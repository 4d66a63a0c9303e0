"""Solves an instance with CP-SAT, as a peer for `robcol bench`.

The model is the assignment model as clauses, with the colors of a greedy clique fixed.

Usage: cpsat.py INSTANCE.json SOLUTION SECONDS SEED THREADS
"""

import json
import resource
import sys
from importlib.metadata import version

from instance import greedy_clique, read, whole_scale, write_coloring
from ortools.sat.python import cp_model


def main(instance_file: str, solution_file: str, seconds: str, seed: str, threads: str) -> None:
    instance = read(instance_file)
    scale = whole_scale(instance)
    model = cp_model.CpModel()
    has = [[model.new_bool_var("") for _ in range(instance.colors)] for _ in instance.names]
    for colors in has:
        model.add_exactly_one(colors)
    for color, v in enumerate(greedy_clique(instance)[: instance.colors]):
        model.add_bool_or(has[v][color])
    for u, v in sorted(instance.edges):
        for a, b in zip(has[u], has[v], strict=True):
            model.add_bool_or(~a, ~b)
    paid = []
    for (u, v), penalty in instance.penalties.items():
        together = model.new_bool_var("")
        paid.append(int(penalty * scale) * together)
        for a, b in zip(has[u], has[v], strict=True):
            model.add_bool_or(~a, ~b, together)
    model.minimize(sum(paid))

    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = float(seconds)
    solver.parameters.random_seed = int(seed)
    solver.parameters.num_workers = int(threads)
    status = solver.status_name(solver.solve(model)).lower()
    if status in ("optimal", "feasible"):
        chosen = [[solver.boolean_value(x) for x in colors] for colors in has]
        write_coloring(solution_file, instance, chosen)
    claim = {
        "status": status,
        "lower_bound": max(0.0, solver.best_objective_bound) / scale,
        "seconds": solver.wall_time,
        "peak_memory_mb": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024,
        "version": version("ortools"),
    }
    print(json.dumps(claim))


if __name__ == "__main__":
    main(*sys.argv[1:])
