"""A fitted model, under the names that statsmodels uses."""

import io
import math
import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from . import _frames
from ._command import run
from ._errors import RingsolveError
from ._result import FilePath, Result, number


@dataclass(frozen=True)
class Path:
    """The fits at each lambda. `table` has `nonzero` and, with folds, `cv_mean` and `cv_se`."""

    params: pd.DataFrame
    table: pd.DataFrame
    lambda_min: float | None
    lambda_one_se: float | None


class _Text(str):
    """Text that a prompt or a notebook shows as it is."""

    def __repr__(self) -> str:
        return str(self)


class Fit(Result):
    """A fitted model. A measure that does not apply to it is NaN."""

    def __init__(self, raw: Mapping[str, Any]) -> None:
        super().__init__(raw)
        measures = raw.get("fit", {})
        self.params = self.x
        self.nobs: int = raw["model"]["rows"]
        self.llf = number(measures.get("log_likelihood"))
        self.aic = number(measures.get("aic"))
        self.deviance = number(measures.get("deviance"))
        self.null_deviance = number(measures.get("null_deviance"))
        self.df_resid = number(measures.get("degrees_of_freedom"))
        self.scale = number(measures.get("dispersion"))
        self.rsquared = number(measures.get("r_squared"))
        self.theta = number(measures.get("theta"))
        self.use_t: bool = raw.get("test") == "t"
        self.path = _path(raw["path"], raw["names"]) if "path" in raw else None

    def _inferred(self, key: str) -> pd.Series:
        if key not in self.raw:
            raise RingsolveError("this fit has no standard errors: they need a likelihood, no penalty or constraint, "
                                 "and sites that allow newton")
        return self._by_name(self.raw[key])

    @property
    def bse(self) -> pd.Series:
        """The standard errors."""
        return self._inferred("standard_errors")

    @property
    def tvalues(self) -> pd.Series:
        """Wald's statistics."""
        return self.params / self.bse

    @property
    def pvalues(self) -> pd.Series:
        """Two-sided, by Student's t if `use_t` and else by the normal distribution."""
        return self._inferred("p_values")

    def conf_int(self, alpha: float = 0.05) -> pd.DataFrame:
        """Return Wald's intervals, with the lower bounds in column 0 and the upper in column 1."""
        from scipy import stats  # slow to import, and needed only here

        if not 0 < alpha < 1:
            raise ValueError("alpha must lie between 0 and 1")
        reach = self.bse * (stats.t.isf(alpha / 2, self.df_resid) if self.use_t else stats.norm.isf(alpha / 2))
        return pd.DataFrame({0: self.params - reach, 1: self.params + reach})

    def cov_params(self) -> pd.DataFrame:
        """Return the coefficients' covariance."""
        names = self.bse.index
        if "covariance" not in self.raw:
            raise RingsolveError("the covariance is given for up to 500 variables")
        return pd.DataFrame(self.raw["covariance"], index=names, columns=names, dtype=float)

    def summary_frame(self) -> pd.DataFrame:
        """Return the table of coefficients. Its interval is the ratio's, where there is one."""
        table = pd.DataFrame({"coef": self.params})
        if "standard_errors" not in self.raw:
            return table
        table["std err"], table[self.raw["test"]], table["p"] = self.bse, self.tvalues, self.pvalues
        lower, upper = self._inferred("lower_95"), self._inferred("upper_95")
        if "ratio" in self.raw:
            table[self.raw["ratio"]], lower, upper = (math.e ** values for values in (self.params, lower, upper))
        table["[0.025"], table["0.975]"] = lower, upper
        return table

    def summary(self) -> str:
        """Return the coefficients and the measures of fit as text."""
        measures = {"rows": self.nobs, "dropped": self.sites["dropped"].sum(), **self.raw.get("fit", {})}
        lines = [
            f"{self.raw['model']['loss']} model at {len(self.sites)} sites: {self.status} in {self.rounds} rounds", "",
            self.summary_frame().to_string(float_format="{:.5g}".format), "",
            ", ".join(f"{name.replace('_', ' ')} {value:.7g}" for name, value in measures.items()),
        ]
        if "errors" in self.raw:
            lines.append(f"{self.raw['errors']} standard errors")
        return _Text("\n".join(lines + [f"warning: {text}" for text in self.warnings]))

    def predict(self, rows: pd.DataFrame | FilePath, *, linear: bool = False,
                lambda_: float | str | None = None) -> pd.Series | pd.DataFrame:
        """Predict each row's mean, or with `linear` its margin. A multinomial model gives a column for each level.

        `lambda_` picks another fit of a path: a number, "min" or "one_se". A row with a missing value gets NaN.
        """
        with _frames.private_folder() as folder:
            saved = os.path.join(folder, "result.json")
            self.save(saved)
            flags = {"margin": "true", "lambda": None if lambda_ is None else str(lambda_)}
            flags.update(_frames.FORMAT if isinstance(rows, pd.DataFrame) else {})
            text = run(["predict", saved, os.path.abspath(_frames.as_file(rows, folder))], flags=flags)
        table = pd.read_csv(io.StringIO(text), skip_blank_lines=False)
        if isinstance(rows, pd.DataFrame):
            table.index = rows.index
        levels = table.filter(regex="^margin=" if linear else "^probability=")
        if len(levels.columns):
            return levels.rename(columns=lambda name: name.partition("=")[2])
        return table["margin" if linear else "prediction"].astype(float)


def _path(raw: Mapping[str, Any], names: list[str]) -> Path:
    index = pd.Index(raw["lambda"], name="lambda")
    table = pd.DataFrame({key: raw[key] for key in ("nonzero", "cv_mean", "cv_se") if key in raw}, index=index)
    params = pd.DataFrame(raw["x"], index=index, columns=names, dtype=float)
    return Path(params, table, raw.get("lambda_min"), raw.get("lambda_one_se"))
