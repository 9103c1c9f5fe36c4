"""Absurd sizes end quickly, in a message that names the limit, and in little memory."""

import subprocess
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose

from thiele_interp import ThieleInterpolator, backend

PREAMBLE = """if True:
    import resource, warnings, numpy as np, scipy.interpolate
    from thiele_interp import MinimaxFitter as M, ThieleInterpolator as T
    used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
    resource.setrlimit(resource.RLIMIT_AS, (used + 2**30, used + 2**30))
    warnings.simplefilter("error")
    rng = np.random.default_rng(0)
    def noisy(x): return np.exp(x) + 1e-3 * rng.standard_normal(np.shape(x))
    x = np.linspace(0, 1, 100_000)
    r = T(x[::1000], np.exp(x[::1000]))
"""


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="the cap on memory is Linux's")
@pytest.mark.parametrize(
    ("call", "kind", "limit"),
    [
        ("M(np.exp, (0, 1), 10**6)", "ValueError", "2000"),
        ("r(0.5, 10**6)", "ValueError", "1000"),
        ("r.derivatives(0.5, 10**9)", "ValueError", "1000"),
        ("r.antiderivative(10**6)(0.5)", "ValueError", "1000"),
        ("T(x, noisy(x), max_nodes=10**9)", "ConvergenceWarning", "10000 nodes"),
        ("T.from_function(noisy, (0, 1), max_nodes=10**9)", "ConvergenceWarning", "10000 nodes"),
        (
            "T(x[::100], noisy(x[::100]), max_nodes=10**9, pole_free=True)",
            "ConvergenceWarning",
            "600 rows",
        ),
    ],
)
def test_past_a_limit(call, kind, limit):
    if backend() == "numpy" and "10000" in limit:
        pytest.skip("10,000 nodes take minutes without the compiled loops")
    command = [sys.executable, "-P", "-c", PREAMBLE + call]
    last = subprocess.run(command, capture_output=True, text=True).stderr.splitlines()[-1]
    assert kind in last
    assert limit in last


def test_at_the_limits():
    x = np.linspace(0, 1, 100)
    r = ThieleInterpolator(x, np.exp(x), max_nodes=10**9)
    assert_allclose(r(0.123), np.exp(0.123), rtol=1e-14, atol=0)
    assert r.antiderivative(1000)(0.5) == 0  # 0.5**1000 / 1000! underflows
    assert ThieleInterpolator(x, 2 * x)(0.5, 1000) == 0
