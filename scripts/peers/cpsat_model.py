"""Solves an exported MPS model with CP-SAT, as a peer for `robcol bench`.

Usage: cpsat_model.py MODEL.mps SOLUTION SECONDS SEED THREADS
"""

import json
import resource
import sys
from importlib.metadata import version
from pathlib import Path

from ortools.linear_solver.python import model_builder


def main(model_file: str, solution_file: str, seconds: str, seed: str, threads: str) -> None:
    model = model_builder.Model()
    if not model.import_from_mps_file(model_file):
        sys.exit("CP-SAT could not read the model")
    solver = model_builder.Solver("sat")
    solver.set_time_limit_in_seconds(float(seconds))
    # With few workers, none would use the whole LP, which is all that a strong model is for.
    parameters = f"num_workers:{threads} random_seed:{seed} subsolvers:'max_lp'"
    solver.set_solver_specific_parameters(parameters)
    status = solver.solve(model).name.lower()
    bound = None
    if status in ("optimal", "feasible"):
        bound = round(float(solver.best_objective_bound), 9)
        lines = [f"{x.name} {solver.value(x)}\n" for x in model.get_variables() if solver.value(x)]
        Path(solution_file).write_text("".join(lines), encoding="utf-8")
    claim = {
        "status": status,
        "lower_bound": bound,
        "peak_memory_mb": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024,
        "version": version("ortools"),
    }
    print(json.dumps(claim))


if __name__ == "__main__":
    main(*sys.argv[1:])
