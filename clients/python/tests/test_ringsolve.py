"""The installed package beside statsmodels, on generated rows."""

import os
import signal
import stat
import sys
import tempfile
import threading
import time

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf

import ringsolve


@pytest.fixture(scope="module")
def pooled():
    random = np.random.default_rng(1)
    rows = pd.DataFrame({"a": random.normal(size=300), "b": random.uniform(1, 3, 300), "group": np.arange(300) // 5})
    rows["ward"] = pd.Categorical(random.choice(["west", "east", "mid"], 300), ["west", "unused", "east", "mid"])
    margin = 0.3 * rows.a - 0.2 * rows.b + 0.4 * (rows.ward == "east")
    rows["count"], rows["event"] = random.poisson(np.exp(1 + margin)), random.binomial(1, 1 / (1 + np.exp(-margin)))
    rows["size"], rows["time"] = random.gamma(4, np.exp(margin) / 4), random.exponential(np.exp(-margin))
    rows["note"] = "private, and never written"
    return rows


@pytest.fixture
def sites(pooled):
    return {"north": pooled[:100], "south": pooled[100:]}


NAMES = {"Intercept": "(intercept)", "ward[T.east]": "ward=east", "ward[T.mid]": "ward=mid"}


def same(ours, theirs):
    theirs = theirs.rename(NAMES)
    np.testing.assert_allclose(ours.loc[theirs.index], theirs, rtol=1e-5, atol=1e-10)


@pytest.mark.parametrize("loss, target, family", [
    ("least_squares", "size", sm.families.Gaussian()),
    ("logistic", "event", sm.families.Binomial()),
    ("poisson", "count", sm.families.Poisson()),
    ("gamma", "size", sm.families.Gamma(sm.families.links.log())),
])
def test_fits_agree_with_statsmodels(pooled, sites, loss, target, family):
    formula, rows = f"{target} ~ a * b + ward", pooled.assign(ward=pooled.ward.cat.remove_unused_categories())
    ours = ringsolve.fit(formula, loss=loss, sites=sites)
    theirs = smf.glm(formula, rows, family=family).fit(tol=1e-14, use_t=ours.use_t)
    for name in ("params", "bse", "tvalues", "pvalues"):
        same(getattr(ours, name), getattr(theirs, name))
    same(ours.conf_int(0.1), theirs.conf_int(0.1))
    same(ours.cov_params()["a"], theirs.cov_params()["a"])
    same(ours.predict(pooled[50:60]), theirs.predict(rows[50:60]))
    same(ours.predict(pooled[50:60], linear=True), theirs.predict(rows[50:60], linear=True))
    np.testing.assert_allclose([ours.deviance, ours.null_deviance, ours.nobs, ours.df_resid, ours.scale],
                               [theirs.deviance, theirs.null_deviance, 300, theirs.df_resid, theirs.scale], rtol=1e-6)
    assert "ward=east" in ours.summary() and "deviance" in ours.summary()


def test_cox_agrees_with_statsmodels(pooled, sites):
    ours = ringsolve.fit("Surv(time, event) ~ a + b", loss="cox", sites=sites)
    theirs = sm.PHReg(pooled.time, pooled[["a", "b"]], pooled.event, strata=pooled.index < 100, ties="efron").fit()
    np.testing.assert_allclose([*ours.params, *ours.bse, ours.llf], [*theirs.params, *theirs.bse, theirs.llf], 1e-6)


def test_weights_and_clusters(pooled, sites):
    same(ringsolve.fit("size ~ a", weights="1 / b", sites=sites).bse,
         smf.wls("size ~ a", pooled, weights=1 / pooled.b).fit().bse)
    theirs = smf.ols("size ~ a", pooled).fit(
        cov_type="cluster", cov_kwds={"groups": pooled.group, "use_correction": False})
    same(ringsolve.fit("size ~ a", cluster="group", sites=sites).bse, theirs.bse * (60 / 59) ** 0.5)


def test_a_multinomial_model_predicts_each_level(pooled, sites):
    chances = ringsolve.fit("ward ~ a", loss="multinomial", sites=sites).predict(pooled)
    assert list(chances.columns) == ["west", "east", "mid"]
    np.testing.assert_allclose(chances.sum(), [(pooled.ward == level).sum() for level in chances.columns], rtol=1e-6)


def test_a_missing_value_drops_a_row_and_leaves_a_prediction_empty(pooled):
    rows = pooled.copy()
    rows.loc[3, "a"] = np.nan
    fit = ringsolve.fit("size ~ a", sites={"only": rows})
    assert fit.nobs == 299 and fit.sites.dropped["only"] == 1
    assert list(fit.predict(rows[["a"]][2:5]).isna()) == [False, True, False]


def test_a_cross_validated_path(pooled, sites):
    fit = ringsolve.fit("size ~ a + b", sites=sites, terms=[{"type": "l1"}], cross_validation={"folds": 5})
    assert fit.path.params.shape == (100, 3) and fit.path.table.cv_mean.idxmin() == fit.path.lambda_min
    np.testing.assert_allclose(fit.predict(pooled[:3], lambda_=fit.path.table.index[0]), pooled["size"].mean())
    with pytest.raises(ringsolve.RingsolveError, match="no standard errors"):
        fit.bse


def test_describe(pooled, sites):
    table = ringsolve.describe("size ~ a + ward", sites=sites)
    np.testing.assert_allclose([table["mean"]["a"], table.sd["a"]], [pooled.a.mean(), pooled.a.std()])
    assert table.levels["ward"]["east"] == (pooled.ward == "east").sum()


def test_any_problem_with_arrays_and_relative_paths(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "center.csv").write_text("3\n-4\n")
    result = ringsolve.solve({"variables": 2, "terms": [{"type": "squared_l2", "center": "center.csv"}],
                              "constraint": {"type": "box", "lower": np.array([-np.inf, 0])}})
    np.testing.assert_allclose(result.x, [3, 0], atol=1e-7)


def test_bad_input_has_the_products_message(sites):
    with pytest.raises(ringsolve.BadInputError, match="dose") as raised:
        ringsolve.fit("size ~ dose", sites=sites)
    assert raised.value.faults[0].site == "north" and raised.value.faults[0].fix


def test_no_solution_is_never_returned(pooled):
    with pytest.raises(ringsolve.NoSolutionError) as raised:
        ringsolve.fit("event ~ a", loss="logistic", sites={"only": pooled.assign(event=1 * (pooled.a > 0))})
    assert raised.value.result.status == "unbounded"


def test_an_unproven_point_warns(sites):
    with pytest.warns(ringsolve.RingsolveWarning, match="not solved"):
        ringsolve.fit("size ~ a", sites=sites, method="ipgm", stop={"cycles": 3})


@pytest.mark.skipif(sys.platform == "win32", reason="sends SIGINT")
def test_ctrl_c_reaches_the_run_and_the_private_files_go(sites, tmp_path, monkeypatch):
    scratch, checkpoint, seen = tmp_path / "scratch", tmp_path / "run.checkpoint", []
    scratch.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path))

    def interrupt():
        while not (checkpoint.exists() and "snapshot" in checkpoint.read_text()):
            time.sleep(0.05)
        seen.extend((stat.S_IMODE(path.stat().st_mode), path.read_text()) for path in scratch.glob("*/*"))
        os.kill(os.getpid(), signal.SIGINT)

    threading.Thread(target=interrupt, daemon=True).start()
    with pytest.raises(ringsolve.Interrupted) as raised:
        ringsolve.fit("size ~ a", sites=sites, method="ipgm", stop={"cycles": 10**9}, flags={"checkpoint": checkpoint})
    assert raised.value.result.status == "interrupted"
    assert len(seen) == 2 and all(mode == 0o600 and "private" not in text for mode, text in seen)
    assert not list(scratch.iterdir())


def test_a_missing_coordinator_says_how_to_install_it(sites, monkeypatch):
    monkeypatch.setenv("RINGSOLVE_COORDINATOR", "absent")
    with pytest.raises(ringsolve.CoordinatorNotFoundError, match="go install"):
        ringsolve.fit("size ~ a", sites=sites)
