"""Data frames as private files."""

import os
import re
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

import pandas as pd

from ._result import FilePath

# Files are written in one way, which is stated so that nothing is guessed.
FORMAT = {"separator": ",", "decimal": ".", "encoding": "utf-8"}


@contextmanager
def private_folder() -> Iterator[str]:
    """Yield a folder that only this user may open, and remove it afterwards."""
    with tempfile.TemporaryDirectory(prefix="ringsolve-") as folder:
        yield folder


def as_file(rows: pd.DataFrame | FilePath, folder: str) -> str:
    """Return the path of the rows, which are written to the folder if they are a data frame."""
    if not isinstance(rows, pd.DataFrame):
        return os.fspath(rows)
    descriptor, path = tempfile.mkstemp(suffix=".csv", dir=folder)
    with open(descriptor, "w", encoding="utf-8", newline="") as file:
        rows.to_csv(file, index=False, na_rep="NA")
    return path


def columns_in(expressions: Iterable[str], frame: pd.DataFrame) -> list[str]:
    """List the frame's columns that the expressions name: all, if they have a dot."""
    words = {quoted or bare for text in expressions for quoted, bare in re.findall(r"`([^`]*)`|([\w.]+)", text)}
    words = {word.casefold() for word in words | set(expressions)}
    return [column for column in frame.columns if "." in words or str(column).casefold() in words]


def levels_of(frames: Iterable[pd.DataFrame]) -> dict[str, list[str]]:
    """Keep the order of each categorical column's levels, less those that no row has."""
    ordered: dict[str, dict[str, bool]] = {}
    for frame in frames:
        for name, column in frame.select_dtypes("category").items():
            levels, used = ordered.setdefault(str(name), {}), set(column.dropna())
            for level in column.cat.categories:
                levels[str(level)] = levels.get(str(level), False) or level in used
    return {name: [level for level, used in levels.items() if used] for name, levels in ordered.items()}
