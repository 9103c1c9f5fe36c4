"""The time that MinimaxFitter takes on hard and hopeless requests, and how many it certifies.

Run ``python benchmarks/run.py speed slow_requests``.
"""

import time

import numpy as np
from scipy.special import j0
from timing import quietly

from thiele_interp import MinimaxFitter

FUNCTIONS = {
    "sin on [0, 100]": (np.sin, (0, 100)),
    "J0 on [0, 60]": (j0, (0, 60)),
    "chirp": (lambda x: np.sin(x * x), (0, 8)),
    "kinks": (lambda x: abs(np.sin(3 * x)), (0, 3)),
    "cusp": (lambda x: np.sqrt(abs(x - 0.3)), (-1, 1)),
    "sign": (np.sign, (-1, 1)),
    "stairs": (np.floor, (0.5, 3.7)),
}


def timed(what, call, *args):
    start = time.perf_counter()
    try:
        with quietly():
            outcome = "certified" if call(*args).converged else "not certified"
    except ValueError:
        outcome = "refused"
    print(f"{what:36}{time.perf_counter() - start:6.1f} s  {outcome}", flush=True)


if __name__ == "__main__":
    for name, request in FUNCTIONS.items():
        for degree in (4, 14, 33):
            timed(f"{name}, degree {degree}", MinimaxFitter, *request, degree)
    for name in ("sin on [0, 100]", "J0 on [0, 60]", "cusp", "sign"):
        timed(f"{name}, for an error of 1e-6", MinimaxFitter.for_error, *FUNCTIONS[name], 1e-6)
