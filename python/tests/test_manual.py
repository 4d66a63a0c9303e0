"""What the manual shows is what robcol prints and draws."""

import doctest
import re
import subprocess
import sys
from pathlib import Path

import pytest
from conftest import ROOT

import robcol

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page: Path, language: str) -> list[str]:
    return re.findall(
        rf"^```{language}\n(.*?)^```", page.read_text(), flags=re.DOTALL | re.MULTILINE
    )


def without_times(text: str) -> list[list[str]]:
    """The words of each line. Times, and nothing else in the manual, have just three decimals."""
    text = re.sub(r"\b\d+\.\d{3}\b(?!%)", "TIME", text)
    return [line.split() for line in text.strip().splitlines()]


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "console")], ids=str)
def test_commands_print_and_draw_what_is_shown(page: Path, folder: Path) -> None:
    define = f'robcol() {{ "{sys.executable}" -m robcol "$@"; }}'
    for block in blocks(page, "console"):
        for entry in re.split(r"^\$ ", block, flags=re.MULTILINE)[1:]:
            command, _, shown = entry.partition("\n")
            ran = subprocess.run(
                ["bash", "-c", f"{define}; {command}"], capture_output=True, check=False
            )
            assert without_times(ran.stdout.decode()) == without_times(shown), command
    for name in re.findall(r"\]\(([\w-]+\.svg)\)", page.read_text()):
        assert (folder / name).read_text() == (page.parent / name).read_text(), name


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "pycon")], ids=str)
def test_python_prints_what_is_shown(page: Path, folder: Path) -> None:
    test = doctest.DocTestParser().get_doctest(
        "\n".join(blocks(page, "pycon")), {}, page.name, None, 0
    )
    failed, tried = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(test)
    assert tried > 0 and failed == 0


def test_the_packages_own_example_runs() -> None:
    failed, tried = doctest.testmod(robcol)
    assert tried > 0 and failed == 0
