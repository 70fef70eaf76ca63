"""The result of any problem."""

import json
import os
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

FilePath = str | os.PathLike[str]


class Result:
    """A run's outcome. `raw` is the whole result file, whose schema `coordinator schema result` prints."""

    def __init__(self, raw: Mapping[str, Any]) -> None:
        self.raw = raw
        self.status: str = raw["status"]
        self.message: str = raw["message"]
        self.method: str = raw["method"]
        self.rounds: int = raw["rounds"]
        self.warnings: list[str] = raw.get("warnings", [])
        self.objective = number(raw["objective"])
        self.x = self._by_name(raw["x"])
        self.sites = pd.DataFrame(raw["sites"], columns=["name", "rows", "dropped", "seconds"]).set_index("name")

    def _by_name(self, values: Sequence[float | None]) -> pd.Series:
        return pd.Series(values, index=self.raw["names"], dtype=float)

    def save(self, path: FilePath) -> None:
        """Write the result file, which `coordinator predict` reads."""
        draft = f"{os.fspath(path)}.{os.getpid()}.draft"
        with open(draft, "w", encoding="utf-8") as file:
            json.dump(self.raw, file)
        os.replace(draft, path)

    def __repr__(self) -> str:
        return f"<ringsolve.{type(self).__name__}: {self.status} by {self.method} in {self.rounds} rounds>"


def number(value: float | None) -> float:
    """JSON's null stands for a number that is not finite."""
    return float("nan") if value is None else float(value)
