"""Solves a .wcnf with PySAT's RC2, and writes what a MaxSAT solver prints.

Usage: maxsat.py MODEL SOLUTION
"""

import sys
from pathlib import Path

from pysat.examples.rc2 import RC2
from pysat.formula import WCNF


def main(model_file: str, solution_file: str) -> None:
    with RC2(WCNF(from_file=model_file)) as solver:
        literals = solver.compute()
        if literals is None:
            answer = "s UNSATISFIABLE\n"
        else:
            answer = f"s OPTIMUM FOUND\no {solver.cost}\nv {' '.join(map(str, literals))}\n"
    Path(solution_file).write_text(answer, encoding="utf-8")


if __name__ == "__main__":
    main(*sys.argv[1:])
