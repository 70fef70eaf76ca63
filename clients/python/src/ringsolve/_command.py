"""Running the coordinator."""

import json
import os
import shutil
import signal
import subprocess
import sys
from collections.abc import Mapping, Sequence
from dataclasses import fields

from ._errors import BadInputError, CoordinatorNotFoundError, Fault, Interrupted, RingsolveError
from ._result import FilePath, Result

_BAD_INPUT, _NO_SOLUTION = 2, 3


def _executable() -> str:
    found = shutil.which(os.environ.get("RINGSOLVE_COORDINATOR") or "coordinator")
    if found is None:
        raise CoordinatorNotFoundError(
            "the `coordinator` command was not found. Unpack a ringsolve release, or run `go install ./cmd/...` in a "
            "clone; then put it on PATH, or name it in the environment variable RINGSOLVE_COORDINATOR")
    return found


def run(arguments: Sequence[str], problem: str = "", flags: Mapping[str, FilePath | None] | None = None) -> str:
    """Return the command's standard output, which is a result also where the run found no solution.

    Flags travel in the environment, where other users cannot read a password.
    """
    variables = {f"RINGSOLVE_{name.upper().replace('-', '_')}": os.fspath(value)
                 for name, value in (flags or {}).items() if value is not None}
    # In a group of its own the command gets each Ctrl-C once, from here, as it must in a notebook too.
    group = 0
    if sys.platform == "win32":
        group = subprocess.CREATE_NEW_PROCESS_GROUP
    with subprocess.Popen(
        [_executable(), *arguments, "--json-errors"], env=os.environ | variables, encoding="utf-8", errors="replace",
        stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.PIPE,
        start_new_session=True, creationflags=group,
    ) as process:
        try:
            output, errors = process.communicate(problem)
        except KeyboardInterrupt:
            raise Interrupted(_interrupt(process)) from None
        finally:
            process.kill()
    if process.returncode == 0 or process.returncode == _NO_SOLUTION and output:
        return output
    faults = _faults(errors) or [Fault(errors.strip() or f"the coordinator exited {process.returncode}")]
    if process.returncode == _BAD_INPUT:
        raise BadInputError(faults)
    raise RingsolveError("\n".join(fault.message for fault in faults))


def _interrupt(process: "subprocess.Popen[str]") -> Result | None:
    """Ask the run for its best point. A second Ctrl-C ends the wait."""
    if sys.platform == "win32":
        process.send_signal(signal.CTRL_BREAK_EVENT)
    else:
        process.send_signal(signal.SIGINT)
    try:
        return Result(json.loads(process.communicate()[0]))
    except (ValueError, KeyError, TypeError):
        return None


def _faults(errors: str) -> list[Fault]:
    try:
        listed = json.loads(errors.splitlines()[-1])["errors"]
    except (ValueError, KeyError, IndexError, TypeError):
        return []
    for each in listed:
        each["message"] = each["message"].removeprefix("-:1: ")  # the one line that was written here
    return [Fault(**{field.name: each.get(field.name) for field in fields(Fault)}) for each in listed]
