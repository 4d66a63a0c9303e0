"""Writes small terms of real exams, as `results/structured.toml` needs them.

Each file has the students of a Toronto case, with only some of its exams, drawn at random.

Usage: draw-exams.py CASE.stu FOLDER [SEED]
"""

import random
import sys
from pathlib import Path

SIZES = (30, 40, 50, 60)


def main(case: str, folder: str, seed: str = "0") -> None:
    students = [line.split() for line in Path(case).read_text(encoding="utf-8").splitlines()]
    exams = sorted({exam for own in students for exam in own})

    Path(folder).mkdir(parents=True, exist_ok=True)
    for size in SIZES:
        drawn = set(random.Random(f"{size} {seed}").sample(exams, size))
        lines = [" ".join(exam for exam in own if exam in drawn) for own in students]
        text = "".join(f"{line}\n" for line in lines if line)
        Path(folder, f"drawn-{size}-s{seed}.stu").write_text(text, encoding="utf-8")


if __name__ == "__main__":
    main(*sys.argv[1:])
