"""Fit models to the rows of several sites without pooling them.

The package is thin: it writes a problem, runs the installed `coordinator`, and reads its JSON.
"""

from ._errors import (
    BadInputError, CoordinatorNotFoundError, Fault, Interrupted, NoSolutionError, RingsolveError, RingsolveWarning,
)
from ._fit import Fit, Path
from ._jobs import describe, fit, solve
from ._result import Result

__all__ = [
    "BadInputError", "CoordinatorNotFoundError", "Fault", "Fit", "Interrupted", "NoSolutionError", "Path", "Result",
    "RingsolveError", "RingsolveWarning", "describe", "fit", "solve",
]
