"""`verify`."""

from __future__ import annotations

import json
from dataclasses import dataclass, field
from decimal import Decimal

from . import _files, _keywords, _native
from ._colorings import Coloring, stated
from ._errors import InputError, warn
from ._instance import Instance, checked
from ._keywords import Colors, MemoryLimit
from ._reading import Columns, Where, filters, roles
from ._result import Certificate, Result, Status


@dataclass(frozen=True)
class Findings:
    """What `verify` has established. It is true just if `valid` is.

    Attributes:
        valid: Whether nothing is wrong.
        problems: What is wrong.
        status: What has been verified. "optimal" needs a certificate, or a rigidity of 0.
        rigidity: The coloring's, if it is valid.
        lower_bound: What the certificate proves.
        certificate_checked: Whether there is a certificate, and it holds.
        too_few_colors: A number of colors that the certificate also proves too few.
    """

    valid: bool
    problems: list[str]
    status: Status
    rigidity: float | None
    lower_bound: float | None
    certificate_checked: bool
    too_few_colors: int | None
    exact_rigidity: Decimal | None = field(repr=False)
    exact_lower_bound: Decimal | None = field(repr=False)
    _text: str = field(repr=False)

    def __bool__(self) -> bool:
        return self.valid

    def __str__(self) -> str:
        return self._text.rstrip("\n")


def verify(
    instance: Instance,
    result: Coloring,
    certificate: Certificate | _files.Readable | bool | None = None,
    *,
    colors: Colors | None = None,
    column: Columns | None = None,
    where: Where = None,
    coloring_sheet: str | int | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    memory_limit: MemoryLimit = None,
) -> Findings:
    """Rescore a coloring from the instance alone, check a certificate, and compare what is stated.

    What is wrong is reported, not raised. A check that reaches a limit raises `LimitError`.

    Args:
        result: A `Result`, a file of one, a dictionary or table of vertices and colors, a list of
            colors in the vertices' order, or a list of classes.
        certificate: A `Certificate` or its file. By default the result's own; False checks none.
        colors: The number of colors in place of the instance's, or "min".
        column, where: As in `read`, for a file of colors: such as `{"color": "Date+Start"}`.
        coloring_sheet: The sheet of that file. By default, the one that has a coloring.
    """
    instance = checked(instance, colors)
    settings = _keywords.settings(time_limit, threads, memory_limit)
    proof = _certificate_file(certificate, result)
    reading = {
        "column": [(role, str(heading)) for role, heading in roles(column)],
        "where": filters(where),
        "sheet": None if coloring_sheet is None else str(coloring_sheet),
    }
    found, text, exact = _native.verify(
        instance._source, settings, stated(instance, result), json.dumps(reading), proof
    )

    values = json.loads(found)
    warn(values.get("coloring_input", {}).get("warnings", []))
    rigidity, bound = (None if value is None else Decimal(value) for value in exact)
    return Findings(
        valid=values["valid"],
        problems=values["problems"],
        status=Status(values["status"]),
        rigidity=None if rigidity is None else float(rigidity),
        lower_bound=None if bound is None else float(bound),
        certificate_checked=values["certificate_checked"],
        too_few_colors=values["too_few_colors"],
        exact_rigidity=rigidity,
        exact_lower_bound=bound,
        _text=text,
    )


def _certificate_file(
    given: Certificate | _files.Readable | bool | None, result: Coloring
) -> bytes | None:
    if given is None or isinstance(given, bool):
        own = result.certificate if isinstance(result, Result) else None
        if given and own is None:
            raise InputError("the result has no certificate: solve with certificate=True")
        return None if own is None or given is False else own.json
    return given.json if isinstance(given, Certificate) else _files.load(given)[0]
