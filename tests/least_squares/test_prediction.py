"""The automatic degree on data as laboratories take it: few rows, repeats and uneven noise."""

import mpmath
import numpy as np
import pytest
from accuracy import measurements
from helpers import midpoints, real_poles, runge
from numpy.testing import assert_allclose

from thiele_interp import ConvergenceWarning, LeastSquaresFitter, ThieleInterpolator

RNG = np.random.default_rng


def assert_follows(r, f, x, atol):
    t = np.linspace(x[0], x[-1], 20_001)
    assert_allclose(r(t), f(t), rtol=0, atol=atol)


@pytest.mark.parametrize("size", [5, 7, 9])
def test_a_few_rows_give_a_line(size):
    x = np.linspace(0, 1, size)
    r = LeastSquaresFitter(x, 2 * x + RNG(1).normal(0, 0.02, size))
    assert r.degree == (1, 0)
    assert abs(r(0.5) - 1) < 3 * r.standard_error(0.5) < 0.05


def test_repeats_change_nothing():
    x = np.arange(1.0, 16)
    once, thrice = (LeastSquaresFitter(t, np.log(t).round(2)) for t in (x, np.repeat(x, 3)))
    assert_follows(thrice, once, x, 1e-6)
    assert_follows(thrice, np.log, x, 0.008)
    assert_allclose(thrice.rss, 3 * once.rss, rtol=1e-6, atol=0)


def test_replicates_at_two_levels_give_a_line():
    x = np.repeat([0.0, 1.0], 6)
    assert_follows(LeastSquaresFitter(x, x + RNG(0).normal(0, 0.01, 12)), lambda t: t, x, 0.02)


@pytest.mark.parametrize("seed", range(5))
def test_counts_give_a_smooth_peak(seed):
    x = np.linspace(-5, 5, 50)
    r = LeastSquaresFitter(x, RNG(seed).poisson(100 * np.exp(-x * x)))
    assert_follows(r, lambda t: 100 * np.exp(-t * t), x, 25)


def test_a_staircase_is_a_line():
    x = np.linspace(0, 1, 1000)
    assert LeastSquaresFitter(x, x.round(1)).degree == (1, 0)


def test_wide_gaps_get_no_pole():
    x = np.geomspace(0.01, 10, 30)
    r = LeastSquaresFitter(x, np.exp(-x / 3) * np.cos(2 * x) + RNG(0).normal(0, 1e-3, 30))
    assert not real_poles(r, 0, 10).size


@pytest.mark.slow
@pytest.mark.parametrize(
    "f", [lambda x: np.exp(x) + np.sin(80 * x) / 100, lambda x: np.sin(150 * x)]
)
def test_many_periods_are_fitted(f):
    x = np.linspace(0, 1, 1000)
    assert_follows(LeastSquaresFitter(x, f(x) + RNG(0).normal(0, 1e-4, x.size)), f, x, 4e-4)


@pytest.mark.parametrize("tol", [1e-2, 1e-4, 1e-7])
def test_tol_gives_the_fewest_poles(tol):
    x = np.linspace(0.01, 1, 200)
    y = np.sqrt(x)
    r, size = LeastSquaresFitter(x, y, tol=tol, growth=0), np.sqrt(np.mean(x))
    assert r.rms <= tol * size < LeastSquaresFitter(x, y, r.degree[1] - 1).rms


@pytest.mark.parametrize(
    ("options", "advice"),
    [
        ({}, "Raise `tol`"),
        ({"max_degree": 1}, "Raise `max_degree`"),
        ({"degree": 1}, "Raise `degree`"),
    ],
)
def test_a_tol_that_is_not_reached(options, advice):
    x = np.linspace(0, 3, 100)
    with pytest.warns(ConvergenceWarning, match=f"{advice}.*residual is 0.*tol=1e-06"):
        r = LeastSquaresFitter(x, np.sin(x) + RNG(0).normal(0, 0.01, 100), tol=1e-6, **options)
    assert not r.converged


@pytest.mark.parametrize("tol", [-1, 1, np.nan])
def test_a_bad_tol(tol):
    with pytest.raises(ValueError, match="`tol`"):
        LeastSquaresFitter([0, 1, 2], [0, 1, 2], tol=tol)


def test_auto_on_twenty_random_rows():
    rng = RNG(3)
    x = np.sort(rng.random(20))
    r = ThieleInterpolator(x, x + rng.normal(0, 0.05, 20), "auto")
    assert_follows(r, lambda t: t, x, 0.05)


@pytest.mark.slow
def test_auto_gains_from_more_rows():
    def f(t):
        return np.exp(-30 * (t - 0.4) ** 2) + 0.2 * t

    x = np.linspace(0, 1, 50_000)
    assert_follows(ThieleInterpolator(x, f(x) + RNG(0).normal(0, 0.01, x.size), "auto"), f, x, 1e-3)


@pytest.mark.slow
def test_auto_beyond_double_precision():
    with mpmath.workdps(30):
        x = np.array(mpmath.linspace(0, 1, 60))
        r = ThieleInterpolator(x, [mpmath.mpf(mpmath.nstr(mpmath.exp(t), 22)) for t in x], "auto")
        assert max(abs(r(t) - mpmath.exp(t)) for t in midpoints(x)) < 3e-21


@pytest.mark.slow
@pytest.mark.parametrize("judge", [measurements.least_squares, measurements.automatic])
def test_a_slice_of_the_sweep(judge):
    verdicts = [judge(seed) for seed in range(2000, 2020)]
    assert [v.name for v in verdicts if v.warned or v.excess > measurements.WRONG] == []


@pytest.mark.slow
def test_advice_makes_no_fit_worse():
    rows = [row for row in map(measurements.advised, range(2000, 2012)) if row]
    assert len(rows) > 4
    assert [name for name, before, after in rows if after > 2 * max(before, 1)] == []


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_a_weak_term_beside_a_true_peak_is_no_pole(seed):
    # A polynomial cannot fit so narrow a peak, so only the size of its term tells against a pole.
    x = np.linspace(-1, 1, 60)
    y = runge(3 * x) + RNG(seed).normal(0, 1e-3, 60) + 0.03 * (np.arange(60) == 32)
    assert not real_poles(LeastSquaresFitter(x, y, 4), -1, 1).size
