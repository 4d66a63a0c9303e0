"""An exact solver for the robust coloring problem.

It colors a graph with at most k colors so that no edge joins equal colors and the *rigidity*, the
total penalty of same-colored pairs, is least.

>>> import robcol
>>> instance = robcol.Instance(
...     ["a", "b", "c"], edges=[("a", "b")], penalties={("a", "c"): 0.5}, colors=2
... )
>>> result = robcol.solve(instance, certificate=True)
>>> result.status, result.rigidity, result.classes
('optimal', 0.0, [['a'], ['b', 'c']])
>>> robcol.verify(instance, result).valid
True
"""

from ._errors import Error, InputError, InputWarning, LimitError, SolverError
from ._exporting import export, import_solution
from ._graphs import from_networkx
from ._grouping import Grouping
from ._groups import group
from ._instance import Instance
from ._matrices import from_distances, from_matrix
from ._model import ExportedModel, Model, Relaxation, model
from ._native import VERSION as __version__
from ._pandas import from_pandas
from ._progress import Progress
from ._reading import generate, read
from ._result import Certificate, LeastColors, PaidPair, Result, Status
from ._rules import Rules
from ._solving import solve
from ._studies import Bound, Bounds, Summary, SummaryRow, Sweep, SweepRow, bounds, sweep
from ._timetable import Move, Spacing, Timetable
from ._timetabling import timetable, timetable_template
from ._variables import Variable
from ._verifying import Findings, verify

__all__ = [
    "Bound",
    "Bounds",
    "Certificate",
    "Error",
    "ExportedModel",
    "Findings",
    "Grouping",
    "InputError",
    "InputWarning",
    "Instance",
    "LeastColors",
    "LimitError",
    "Model",
    "Move",
    "PaidPair",
    "Progress",
    "Relaxation",
    "Result",
    "Rules",
    "SolverError",
    "Spacing",
    "Status",
    "Summary",
    "SummaryRow",
    "Sweep",
    "SweepRow",
    "Timetable",
    "Variable",
    "__version__",
    "bounds",
    "export",
    "from_distances",
    "from_matrix",
    "from_networkx",
    "from_pandas",
    "generate",
    "group",
    "import_solution",
    "model",
    "read",
    "solve",
    "sweep",
    "timetable",
    "timetable_template",
    "verify",
]
