"""From arguments to a problem, and from a problem to its answer."""

import json
import os
import warnings
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain
from typing import TypeVar, Union

import pandas as pd

from . import _frames
from ._command import run
from ._errors import NoSolutionError, RingsolveWarning
from ._fit import Fit
from ._result import FilePath, Result

# A value in a problem. Arrays and series count as lists.
Value = Union[None, bool, int, float, FilePath, Mapping[str, "Value"], Iterable["Value"]]
Sites = Sequence[str] | Mapping[str, pd.DataFrame | FilePath]
Flags = Mapping[str, FilePath]
R = TypeVar("R", bound=Result)

_PROBLEM_KEYS = ("name", "terms", "constraint", "path", "cross_validation", "method", "stop", "membership", "start")


def fit(formula: str, *, sites: Sites, loss: str = "least_squares", invite: FilePath | None = None,
        flags: Flags | None = None, **keys: Value) -> Fit:
    """Fit a model to the rows of all sites.

    `sites` maps names to data frames or files, or lists the names of workers that `invite` reaches.
    `keys` are those of a problem file and of its model, such as `weights`, `subset`, `errors`, `cluster`,
    `terms` and `cross_validation`. Rows with a missing value are dropped, unless `missing="error"`.
    `flags` are the command's, such as `{"report": "report.html"}`.
    """
    with _frames.private_folder() as folder:
        return _solve(Fit, _model_problem(formula, loss, sites, keys, folder), invite, flags)


def describe(formula: str, *, sites: Sites, loss: str = "least_squares", invite: FilePath | None = None,
             flags: Flags | None = None, **keys: Value) -> pd.DataFrame:
    """Summarise the pooled columns that a model uses: a row for each, with its mean and sd or its levels' counts."""
    with _frames.private_folder() as folder:
        found = json.loads(_run("describe", _model_problem(formula, loss, sites, keys, folder), invite, flags))
    for text in found.get("warnings") or []:
        warnings.warn(text, RingsolveWarning, stacklevel=2)
    table = pd.DataFrame.from_dict(found["columns"], orient="index")
    return table.reindex(columns=["rows", "missing", "mean", "sd", "levels"])


def solve(problem: Mapping[str, Value] | FilePath, *, sites: Sites | None = None, invite: FilePath | None = None,
          flags: Flags | None = None) -> Result:
    """Solve a problem file, or a mapping with a problem file's keys. `sites` is as for `fit`."""
    if not isinstance(problem, Mapping):
        if sites is not None:
            raise TypeError("a problem file lists its own sites")
        return _solve(Result, problem, invite, flags)
    with _frames.private_folder() as folder:
        listed = {} if sites is None else {"sites": _site_entries(sites, folder)}
        return _solve(Result, {**problem, **listed}, invite, flags)


def _run(command: str, problem: Mapping[str, Value] | FilePath, invite: FilePath | None, flags: Flags | None) -> str:
    given = {"invite": invite, **(flags or {})}
    if isinstance(problem, Mapping):
        return run([command, "-", "--json", "--quiet"], json.dumps(_plain(problem)), given)
    return run([command, os.path.abspath(problem), "--json", "--quiet"], flags=given)


def _solve(kind: type[R], problem: Mapping[str, Value] | FilePath, invite: FilePath | None, flags: Flags | None) -> R:
    raw = json.loads(_run("solve", problem, invite, flags))
    if raw["status"] not in ("solved", "settled", "completed"):
        raise NoSolutionError(Result(raw))
    result = kind(raw)
    unproven = [] if result.status == "solved" else [f"{result.status}, not solved: {result.message}"]
    for text in unproven + result.warnings:
        warnings.warn(text, RingsolveWarning, stacklevel=3)
    return result


def _plain(value: Value) -> Value:
    """Turn paths, arrays and infinities into what JSON holds."""
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Mapping):
        return {key: _plain(each) for key, each in value.items() if each is not None}
    if isinstance(value, pd.DataFrame):
        return _plain(value.to_numpy())
    if hasattr(value, "tolist"):
        return _plain(getattr(value, "tolist")())
    if isinstance(value, float) and value - value != 0:
        return str(value)
    if isinstance(value, Iterable) and not isinstance(value, str):
        return [_plain(each) for each in value]
    return value


def _site_entries(sites: Sites, folder: str) -> list[Value]:
    if isinstance(sites, (str, pd.DataFrame)):
        raise TypeError("sites is a list of workers' names, or a mapping from names to data frames or files")
    if not isinstance(sites, Mapping):
        return [{"name": name} for name in sites]
    return [{"name": str(name), "data": _frames.as_file(rows, folder),
             "format": _frames.FORMAT if isinstance(rows, pd.DataFrame) else None} for name, rows in sites.items()]


def _model_problem(formula: str, loss: str, sites: Sites, keys: Mapping[str, Value], folder: str) -> dict[str, Value]:
    problem = {key: value for key, value in keys.items() if key in _PROBLEM_KEYS}
    model: dict[str, Value] = {"loss": loss, "formula": formula, "missing": "drop"}
    model.update((key, value) for key, value in keys.items() if key not in _PROBLEM_KEYS)
    if isinstance(sites, Mapping):
        validation = problem.get("cross_validation")
        folds = validation.get("folds") if isinstance(validation, Mapping) else None
        roles = [formula, folds, *map(model.get, ("weights", "subset", "cluster"))]
        texts = [role for role in roles if isinstance(role, str)]
        sites = {name: rows[_frames.columns_in(texts, rows)] if isinstance(rows, pd.DataFrame) else rows
                 for name, rows in sites.items()}
        frames = [rows for rows in sites.values() if isinstance(rows, pd.DataFrame)]
        _keep_level_order(model, formula, frames)
    return {**problem, "model": model, "sites": _site_entries(sites, folder)}


def _keep_level_order(model: dict[str, Value], formula: str, frames: Sequence[pd.DataFrame]) -> None:
    """Make the first level of a categorical column its reference, or a two-class target's 0."""
    response, _, terms = formula.partition("~")
    target = response.strip().strip("`")
    levels = _frames.levels_of(frame[_frames.columns_in([terms, target], frame)] for frame in frames)
    for role in ("cluster", "weights"):
        levels.pop(str(model.get(role)), None)
    if target in levels and model["loss"] != "multinomial":
        first, *others = levels.pop(target)
        if "positive" not in model and "negative" not in model:
            model.update(positive=others, negative=[first])
    given = model.get("categories") or {}
    if isinstance(given, Mapping):
        model["categories"] = dict(chain(levels.items(), given.items())) or None
