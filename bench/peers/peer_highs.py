"""Solves min |x|_1 subject to Ax = b with SciPy's HiGHS, by the given method.

Prints the seconds that reading and solving took, and the least value.
"""
import sys
import time

import numpy as np
from scipy.optimize import linprog


def main(matrix: str, target: str, method: str) -> None:
    began = time.perf_counter()
    a, b = np.loadtxt(matrix, delimiter=","), np.loadtxt(target)
    found = linprog(np.ones(2 * a.shape[1]), A_eq=np.hstack([a, -a]), b_eq=b, method=method)
    if not found.success:
        sys.exit(found.message)
    print(time.perf_counter() - began, found.fun)


if __name__ == "__main__":
    main(*sys.argv[1:])
