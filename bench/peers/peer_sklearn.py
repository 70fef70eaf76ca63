"""scikit-learn on the pooled rows. script.go describes the dialogue."""
import sys
import time

import numpy as np
import pandas as pd
import sklearn
from sklearn.linear_model import ElasticNet, LogisticRegression

loss, l1, l2, files = sys.argv[1], float(sys.argv[2]), float(sys.argv[3]), sys.argv[4:]
sklearn.set_config(assume_finite=True)


def read():
    began = time.perf_counter()
    frames = [pd.read_csv(f, dtype=np.float64, na_filter=False) for f in files]
    table = np.concatenate([frame.to_numpy() for frame in frames])
    return table, time.perf_counter() - began


def fit(table, setting, tolerance):
    # Each solver gets its own copy of the rows, in the order that it wants, before the clock starts.
    shared = dict(l1_ratio=l1 / (l1 + l2), tol=tolerance, max_iter=100_000, random_state=0)
    if loss == "logistic":
        order = "C"
        model = LogisticRegression(penalty="elasticnet", solver=setting, C=1 / (len(table) * (l1 + l2)), **shared)
    else:
        order = "F"
        model = ElasticNet(alpha=l1 + l2, precompute=setting == "precompute", copy_X=False, **shared)
    rows, target = table[:, 1:].copy(order), table[:, 0].copy()
    began = time.perf_counter()
    model.fit(rows, target)
    return time.perf_counter() - began, *np.ravel(model.coef_), *np.ravel(model.intercept_)


print(sklearn.__version__, "pandas", flush=True)
for line in sys.stdin:
    request = line.split()
    if request[0] == "read":
        table, seconds = read()
        print(seconds, flush=True)
    else:
        print(*fit(table, request[1], float(request[2])), flush=True)
