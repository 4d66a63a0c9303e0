"""Measures how reading, reducing and annealing grow with the input, and prints a Markdown table.

Usage: scaling.py ROBCOL [DATA]

Each figure is the least of three whole processes on one thread.
"""

import random
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

Row = tuple[str, int, list[str]]
Table = list[tuple[str, str]]

ENROLMENT_ROWS = 1_000_000
EXAMS = 2_000
OFFICE = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"


def measure(command: list[str]) -> tuple[float, float]:
    """Seconds and megabytes. A fresh interpreter runs it, since a child inherits its parent's peak."""
    probe = (
        "import os, sys, time; started = time.perf_counter();"
        "quiet = [(os.POSIX_SPAWN_OPEN, fd, os.devnull, os.O_WRONLY, 0) for fd in (1, 2)];"
        "child = os.posix_spawn(sys.argv[1], sys.argv[1:], {}, file_actions=quiet);"
        "_, status, usage = os.wait4(child, 0);"
        "print(time.perf_counter() - started, usage.ru_maxrss / 1024); sys.exit(status > 0)"
    )
    run = [sys.executable, "-S", "-c", probe, *command]
    outputs = [subprocess.check_output(run, text=True).split() for _ in range(3)]
    return min(float(output[0]) for output in outputs), min(float(output[1]) for output in outputs)


def pairs_table(path: Path, vertices: int, per_vertex: int) -> int:
    """Each vertex with some of the next few hundred; a fifth of the pairs are conflicts."""
    rng = random.Random(1)
    with path.open("w") as out:
        out.write("a,b,penalty\n")
        for u in range(vertices):
            for step in rng.sample(range(1, 300), per_vertex):
                value = "conflict" if rng.random() < 0.2 else f"{rng.random():.4f}"
                out.write(f"v{u},v{(u + step) % vertices},{value}\n")
    return vertices * per_vertex


def write_workbook(path: Path, table: Table) -> None:
    """The least that makes an xlsx file of one sheet."""

    def link(kind: str, target: str) -> str:
        attributes = f'Id="r1" Type="{OFFICE}/{kind}" Target="{target}"'
        return f"<Relationships><Relationship {attributes}/></Relationships>"

    def row(number: int, texts: tuple[str, str]) -> str:
        cells = (
            f'<c r="{column}{number}" t="inlineStr"><is><t>{text}</t></is></c>'
            for column, text in zip("AB", texts)
        )
        return f'<row r="{number}">{"".join(cells)}</row>'

    rows = "".join(row(number, texts) for number, texts in enumerate(table, 1))
    sheets = '<sheets><sheet name="Sheet1" sheetId="1" r:id="r1"/></sheets>'
    parts = {
        "_rels/.rels": link("officeDocument", "xl/workbook.xml"),
        "xl/workbook.xml": f'<workbook xmlns:r="{OFFICE}">{sheets}</workbook>',
        "xl/_rels/workbook.xml.rels": link("worksheet", "worksheets/sheet1.xml"),
        "xl/worksheets/sheet1.xml": f"<worksheet><sheetData>{rows}</sheetData></worksheet>",
    }
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in parts.items():
            archive.writestr(name, text)


def enrolment_files(folder: Path) -> dict[str, Path]:
    """A million rows in each of three forms. A student has three exams of nearby numbers."""
    rng = random.Random(1)

    def three_exams() -> list[str]:
        first = rng.randrange(EXAMS)
        return [f"E{(first + step) % EXAMS}" for step in rng.sample(range(50), 3)]

    students = [(f"s{number}", three_exams()) for number in range(ENROLMENT_ROWS)]
    enrolments = [(student, exam) for student, exams in students for exam in exams]
    long = [("student", "exam"), *enrolments[:ENROLMENT_ROWS]]
    lists = [("student", "exams"), *((student, ";".join(exams)) for student, exams in students)]

    for name, table in (("long.csv", long), ("lists.csv", lists)):
        (folder / name).write_text("".join(f"{a},{b}\n" for a, b in table))
    write_workbook(folder / "long.xlsx", long)
    return {
        "enrolments as CSV": folder / "long.csv",
        "enrolments as a workbook": folder / "long.xlsx",
        "students with three exams each": folder / "lists.csv",
    }


def cases(robcol: str, folder: Path, data: str) -> list[Row]:
    rows: list[Row] = []
    discard = ["--to", "dimacs", "-o", "/dev/null"]

    def anneal(moves: int) -> list[str]:
        return ["--method", "anneal", "--iterations", str(moves)]

    for n in (2_000, 20_000):
        path = folder / f"sparse-{n}.csv"
        pairs, file = pairs_table(path, n, 50), str(path)
        rows += [
            (f"read a pairs table, n = {n}", pairs, ["convert", file, "-k", "20", *discard]),
            (f"read and reduce it all, n = {n}", pairs, ["solve", file, "-k", "110"]),
            (f"anneal, n = {n}", pairs, ["solve", file, "-k", "20", *anneal(50 * pairs)]),
        ]
    for n in (100, 300, 1_000):
        file, pairs = str(folder / f"dense-{n}.json"), n * (n - 1) // 2
        generate = ["generate", "gnp", "-n", str(n), "-k", str(n // 3), "-o", file]
        subprocess.run([robcol, *generate], check=True)
        rows.append((f"anneal G({n}, 0.5)", pairs, ["solve", file, *anneal(400 * pairs)]))
    for form, path in enrolment_files(folder).items():
        read = ["convert", str(path), "-k", "100", "--penalty", "product", *discard]
        rows.append((f"read {form}", ENROLMENT_ROWS, read))
    if data:
        read = ["convert", f"{data}/toronto/pur-s-93.stu", "-k", "42", *discard]
        rows.append(("read pur-s-93.stu with probabilities", 2419 * 2418 // 2, read))
    return sorted(rows, key=lambda row: row[0].split(",")[0].split("(")[0])


def main(robcol: str, data: str = "") -> None:
    print("| work | pairs or rows | seconds | MB | µs each |\n| --- | ---: | ---: | ---: | ---: |")
    with tempfile.TemporaryDirectory() as folder:
        for work, pairs, arguments in cases(robcol, Path(folder), data):
            threads = ["--threads", "1"] if arguments[0] == "solve" else []
            seconds, megabytes = measure([robcol, *arguments, *threads])
            if "--iterations" in arguments:
                # Reading and the first coloring do not count.
                seconds -= measure([robcol, *arguments[:-1], "1", *threads])[0]
            each = 1e6 * seconds / pairs
            print(f"| {work} | {pairs} | {seconds:.3f} | {megabytes:.0f} | {each:.2f} |")


if __name__ == "__main__":
    main(*sys.argv[1:])
