"""Reading files, and writing them whole or not at all."""

from __future__ import annotations

import contextlib
import errno
import gzip
import os
import shutil
import stat
from collections.abc import Collection
from typing import IO, Union

from ._errors import InputError

Path = Union[str, "os.PathLike[str]"]
Readable = Union[Path, IO[bytes], IO[str]]

_WRITE_PERMISSIONS = stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH


def is_readable(value: object) -> bool:
    return isinstance(value, (str, os.PathLike)) or callable(getattr(value, "read", None))


def load(file: Readable) -> tuple[bytes, str]:
    """The file's content, and its name."""
    if isinstance(file, (str, os.PathLike)):
        with open(file, "rb") as opened:
            return opened.read(), os.fsdecode(file)
    if not is_readable(file):
        raise TypeError(f"expected a path or an open file, not {type(file).__name__}")
    data = file.read()
    name = getattr(file, "name", None)
    return data.encode() if isinstance(data, str) else data, name if isinstance(name, str) else ""


def extension(path: Path, known: Collection[str]) -> str:
    """The path's extension, looking past `.gz`."""
    name = os.fsdecode(path)
    found = os.path.splitext(name.lower().removesuffix(".gz"))[1][1:]
    if found not in known:
        choices = ", ".join(f".{own}" for own in known)
        raise InputError(f"{name}: the extension must be one of {choices}")
    return found


def exists(path: Path) -> bool:
    """Whether it is a file with something in it."""
    return os.path.isfile(path) and os.path.getsize(path) > 0


def check_holds_no_answer(path: Path, answer: str) -> None:
    """For a run that has no `answer`: a file with something in it may have the last good one."""
    if exists(path):
        raise InputError(f"{path}: it is left as it was, since there is no {answer}")


def check_writable(path: Path) -> None:
    """Fail now, and not after a long solve."""
    name = os.fsdecode(path)
    folder = os.path.dirname(os.path.realpath(name))
    if os.path.isdir(name) or not os.access(name if os.path.exists(name) else folder, os.W_OK):
        raise OSError(f"{name}: cannot be written")
    _refuse_read_only(name)


def _refuse_read_only(name: str) -> None:
    """Replacing a file needs no right to write it, and the superuser has that right anyway."""
    if os.path.isfile(name) and not os.stat(name).st_mode & _WRITE_PERMISSIONS:
        raise PermissionError(errno.EACCES, "cannot be written: it is read-only", name)


def save(path: Path, data: bytes) -> None:
    """Replace the file, gzipped if its name says so."""
    name = os.fsdecode(path)
    _refuse_read_only(name)
    if name.lower().endswith(".gz"):
        data = gzip.compress(data, compresslevel=2, mtime=0)
    if os.path.exists(name) and not os.path.isfile(name):
        with open(name, "wb") as device:
            device.write(data)
        return
    target = os.path.realpath(name)
    temporary = os.path.join(os.path.dirname(target), f".robcol-{os.urandom(6).hex()}")
    try:
        with open(temporary, "xb") as file:
            file.write(data)
        if os.path.exists(target):
            shutil.copymode(target, temporary)
        os.replace(temporary, target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, name) from None
    finally:
        with contextlib.suppress(OSError):
            os.remove(temporary)
