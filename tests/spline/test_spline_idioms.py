"""What users of scipy's splines write: extrema, quantiles, dates."""

import datetime
import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import special

import thiele_interp
from thiele_interp import Operator, PartialFractions, ThieleInterpolator

X = np.linspace(0, 10, 300)


@pytest.mark.slow
@pytest.mark.parametrize("nu", [1, 2, 3])
@pytest.mark.parametrize("k", [1, 7])
def test_extrema_and_inflections(nu, k):
    truth = (np.arange(-2, 30) * np.pi - nu * np.pi / 2 - 0.3) / k
    found = ThieleInterpolator(X, np.sin(k * X + 0.3)).derivative(nu).roots()
    assert_allclose(found, truth[(truth > 0) & (truth < 10)], rtol=0, atol=1e-8)


@pytest.mark.slow
def test_extrema_between_poles_at_ends_and_in_tails():
    x = np.linspace(-2.9, 3, 400)
    found = ThieleInterpolator(x, special.gamma(x)).derivative().roots()
    assert_allclose(special.digamma(found), np.zeros(4), rtol=0, atol=1e-10)
    x = np.linspace(0, np.pi, 80)
    assert_allclose(
        ThieleInterpolator(x, np.cos(x)).derivative().roots(), [0, np.pi], rtol=0, atol=1e-10
    )
    found = ThieleInterpolator(X, np.exp(-4 * (X - 4) ** 2)).derivative().roots()
    assert_allclose(found, [4], rtol=1e-12, atol=0)


def test_multiple_and_close_roots_of_a_derivative():
    assert_allclose(
        ThieleInterpolator(X, (X - 3) ** 3).derivative().roots(), [3], rtol=1e-6, atol=0
    )
    r = ThieleInterpolator(X, (X - 3) ** 3 - 3e-6 * X)
    assert_allclose(r.derivative().roots(), [2.999, 3.001], rtol=1e-8, atol=0)
    assert_array_equal(ThieleInterpolator(X, 2 * X).derivative().solve(2), [0, np.nan])


def test_the_peak_of_a_noisy_table():
    y = np.exp(-((X - 4) ** 2)) + 1e-4 * np.random.default_rng(0).standard_normal(X.size)
    assert_allclose(ThieleInterpolator(X, y, "auto").derivative().roots(), [4], rtol=1e-3, atol=0)


@pytest.mark.slow
@pytest.mark.parametrize("p", [1e-6, 0.025, 0.5, 0.999])
def test_quantiles(p):
    x = np.linspace(-9, 9, 400)
    cdf = ThieleInterpolator(x, np.exp(-(x**2) / 2) / np.sqrt(2 * np.pi)).antiderivative()
    assert_allclose(cdf.solve(p), [special.ndtri(p)], rtol=0, atol=1e-7)


def test_an_antiderivative_ends_at_a_pole():
    r = ThieleInterpolator(X, 1 / (4.01 - X))
    assert_allclose(r.antiderivative().solve(5), [4.01 * (1 - np.exp(-5))], rtol=1e-12, atol=0)


def test_extrapolate_in_roots_and_solve():
    r = ThieleInterpolator(X, (X - 2) * (X - 30) * (X**2 + 1))
    assert r.roots().size == 4
    assert_allclose(r.roots(extrapolate=False), [2], rtol=1e-12, atol=0)
    assert_allclose(r.roots(extrapolate=True), [2, 30], rtol=1e-10, atol=0)
    r = ThieleInterpolator(X, (X + 50) ** 2)
    assert_allclose(r.solve(100, extrapolate=True), [-60, -40], rtol=1e-9, atol=0)
    assert_allclose(r.derivative().roots(extrapolate=True), [-50], rtol=1e-9, atol=0)
    assert not r.derivative().roots().size


def test_names():
    r = ThieleInterpolator(X, np.stack([X, X]), axis=-1, extrapolate=False)
    assert (r.axis, r.extrapolate, r.derivative().axis) == (1, False, 1)
    assert isinstance(r.derivative(), Operator)
    assert isinstance(r.component(0).partial_fractions(), PartialFractions)
    assert thiele_interp.__version__[0].isdigit()


DAYS = np.datetime64("2024-01-01") + np.arange(20)
DAY = 86400


@pytest.mark.parametrize(
    "x",
    [DAYS, DAYS.astype("M8[ns]"), pd.DatetimeIndex(DAYS), pd.Series(DAYS), DAYS.tolist(),
     pd.DatetimeIndex(DAYS, tz="UTC").tz_convert(datetime.timezone(datetime.timedelta(hours=9)))],
    ids=range(6),
)  # fmt: skip
def test_dates(x):
    r = pickle.loads(pickle.dumps(ThieleInterpolator(x, (np.arange(20) - 4.5) ** 2)))
    noon = np.datetime64("2024-01-02T12")
    for query in (noon, noon.astype("M8[ns]"), pd.Timestamp(noon), noon.item(), [noon]):
        assert_allclose(r(query), 9, rtol=1e-12, atol=0)
    assert np.isnan(r(np.datetime64("NaT", "s")))
    assert_allclose(r(noon, 1), -6 / DAY, rtol=1e-11, atol=0)
    for integral in (
        r.integrate(DAYS[0], DAYS[9]),
        r.antiderivative().derivative().integrate(DAYS[0], DAYS[9]),
    ):
        assert_allclose(integral, 60.75 * DAY, rtol=1e-12, atol=0)
    assert_allclose(r(r.nodes), r.values, rtol=1e-12, atol=0)
    tick = np.timedelta64(1, "us")
    assert abs(r.solve(9)[0] - noon) < tick
    assert abs(r.derivative().roots()[0] - np.datetime64("2024-01-05T12")) < tick
    with pytest.raises(TypeError, match="dates"):
        r(0.5)


def test_durations():
    r = ThieleInterpolator(pd.to_timedelta(np.arange(10), unit="min"), np.arange(10.0))
    assert_allclose(r(datetime.timedelta(seconds=90)), 1.5, rtol=1e-14, atol=0)
    assert r.solve(2.5) == np.timedelta64(150, "s")
    with pytest.raises(TypeError, match="durations"):
        r(DAYS)
    with pytest.raises(ValueError, match="`x` must be finite"):
        ThieleInterpolator(np.array([1, "NaT"], "m8[s]"), [1, 2])
