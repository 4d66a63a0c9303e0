"""Solves an instance with CP-SAT, as a peer for `robcol bench`.

The model is the assignment model as clauses, with a linear row for each capacity. Where the colors
are all alike, those of a greedy clique are fixed.

Usage: cpsat.py INSTANCE.json SOLUTION SECONDS SEED THREADS
"""

import json
import resource
import sys
from importlib.metadata import version

from instance import Instance, greedy_clique, read, whole_scale, write_coloring
from ortools.sat.python import cp_model


def add_rules(
    model: cp_model.CpModel, instance: Instance, has: list[list[cp_model.IntVar]]
) -> None:
    for v, allowed in instance.allowed.items():
        model.add_bool_and(~x for color, x in enumerate(has[v]) if color not in allowed)
    for first, *others in instance.together:
        for v in others:
            for a, b in zip(has[first], has[v], strict=True):
                model.add(a == b)
    for color, capacity in enumerate(instance.capacities):
        if capacity is not None:
            load = sum(size * own[color] for size, own in zip(instance.sizes, has, strict=True))
            model.add(load <= capacity)


def main(instance_file: str, solution_file: str, seconds: str, seed: str, threads: str) -> None:
    instance = read(instance_file, with_rules=True)
    scale = whole_scale(instance)
    model = cp_model.CpModel()
    has = [[model.new_bool_var("") for _ in range(instance.colors)] for _ in instance.names]
    for colors in has:
        model.add_exactly_one(colors)
    if instance.has_alike_colors():
        for color, v in enumerate(greedy_clique(instance)[: instance.colors]):
            model.add_bool_or(has[v][color])
    add_rules(model, instance, has)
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
