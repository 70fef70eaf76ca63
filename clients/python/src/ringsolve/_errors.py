"""What can go wrong."""

from collections.abc import Sequence
from dataclasses import dataclass

from ._result import Result


@dataclass(frozen=True)
class Fault:
    """One error of the coordinator's. `message` is the whole text, and the rest are its parts, where known."""

    message: str
    site: str | None = None
    file: str | None = None
    line: int | None = None
    cause: str | None = None
    fix: str | None = None


class RingsolveError(Exception):
    """The base of this package's errors."""


class CoordinatorNotFoundError(RingsolveError):
    """The `coordinator` command is not installed."""


class BadInputError(RingsolveError, ValueError):
    """The problem or a site's data must be mended."""

    def __init__(self, faults: Sequence[Fault]) -> None:
        super().__init__(tuple(faults))
        self.faults = tuple(faults)

    def __str__(self) -> str:
        return "\n".join(fault.message for fault in self.faults)


class NoSolutionError(RingsolveError):
    """The run ended without a solution. `result` has its status and its best point."""

    def __init__(self, result: Result) -> None:
        super().__init__(result)
        self.result = result

    def __str__(self) -> str:
        return f"{self.result.status}: {self.result.message}"


class Interrupted(KeyboardInterrupt):
    """Ctrl-C ended the run. `result` has its best point, if it had one."""

    def __init__(self, result: Result | None) -> None:
        super().__init__(result)
        self.result = result


class RingsolveWarning(UserWarning):
    """Something to know before using an answer."""
