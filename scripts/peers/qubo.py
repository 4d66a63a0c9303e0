"""Solves a .qubo of up to some twenty bits with dimod's exact solver, and writes its best samples.

Usage: qubo.py MODEL SOLUTION
"""

import json
import sys

import dimod
from dimod.serialization import coo

SAMPLES = 3


def main(model_file: str, solution_file: str) -> None:
    with open(model_file, encoding="utf-8") as file:
        model = coo.load(file, vartype=dimod.BINARY)
    samples = dimod.ExactSolver().sample(model).truncate(SAMPLES)
    with open(solution_file, "w", encoding="utf-8") as file:
        json.dump(samples.to_serializable(), file)


if __name__ == "__main__":
    main(*sys.argv[1:])
