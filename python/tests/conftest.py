"""What the tests share."""

import signal
from pathlib import Path

import pytest

import robcol

ROOT = Path(__file__).parents[2]

# A shell starts a background job with Ctrl-C ignored, and a test sends it.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture
def folder(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> Path:
    """An empty working folder, with the repository's instances linked into it."""
    (tmp_path / "instances").symlink_to(ROOT / "instances")
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def endless() -> robcol.Instance:
    """No solve of it ends by itself."""
    return robcol.generate(vertices=120, colors=8, density=0.1)
