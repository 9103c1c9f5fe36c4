"""No fit is silently worse than a simple rival: the greedy run, or the spline."""

import itertools
import re

import numpy as np
import pytest
from accuracy import measurements
from accuracy.measurements import STABLE, recorded
from cases.lookup_tables import rms, to_digits
from numpy.testing import assert_allclose

from thiele_interp import (
    ConvergenceWarning,
    LeastSquaresFitter,
    SpuriousPoleWarning,
    ThieleInterpolator,
    ThieleSpline,
)

RNG = np.random.default_rng
FITTERS = [LeastSquaresFitter, lambda x, y: ThieleInterpolator(x, y, "auto")]


def rough(x):
    """Structure at all scales, as in terrain or the weather."""
    k = 1.25 ** np.arange(26)
    return np.sin(3 * k * x[:, None] + RNG(0).uniform(0, 7, k.size)) @ k**-1.3


def test_a_comb_of_sharp_resonances():
    def comb(s):
        return sum(s / (s**2 + 0.004 * s + c**2) for c in (np.arange(8) + 0.5) / 8)

    s = 1j * np.linspace(0.02, 1, 100)
    r = LeastSquaresFitter(s, comb(s), **STABLE)
    assert r.degree[1] == 16
    assert_allclose(r(s[:-1] + 0.005j), comb(s[:-1] + 0.005j), rtol=1e-9, atol=0)


def test_shared_sharp_resonances_with_missing_rows():
    s, centres = 1j * np.linspace(0.02, 1, 150), np.linspace(0.1, 0.9, 6)
    gains = RNG(0).uniform(0.3, 1, (6, 4))

    def truth(s):
        return s[:, None] / (s[:, None] ** 2 + 0.002 * s[:, None] + centres**2) @ gains

    y = truth(s)
    y[np.arange(150), np.arange(150) % 4] = np.nan  # no row is complete
    r = LeastSquaresFitter(s, y, shared_poles=True, **STABLE)
    assert_allclose(r(s[:-1] + 0.003j), truth(s[:-1] + 0.003j), rtol=1e-7, atol=0)


@pytest.mark.slow
def test_peaks_narrower_than_a_gap():
    rows = list(map(measurements.sharp, range(30)))
    assert [name for name, warned, error in rows if warned or error > measurements.LOST] == []


def test_a_faint_ripple_that_takes_many_poles():
    def f(t):
        return np.exp(t) + 0.04 * np.sin(150 * t)

    x = np.linspace(0, 1, 500)
    r = LeastSquaresFitter(x, f(x) + RNG(0).normal(0, 1e-5, 500))
    assert_allclose(r(x[:-1] + 1e-3), f(x[:-1] + 1e-3), rtol=0, atol=1e-4)


def test_peaks_that_are_not_supported_are_warned_of():
    x = np.linspace(0, 1, 120)
    y = RNG(0).normal(0, 1e-3, 120) + (np.arange(120) % 15 == 7)
    with pytest.warns(ConvergenceWarning, match=r"missed a feature.* is 0\.0\d+ .* to 0\.00\d+"):
        assert not LeastSquaresFitter(x, y).converged


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("row", [0, 1, 30, 59])
def test_one_row_alone_supports_no_pole(row, seed):
    x = np.linspace(0, 1, 60)
    y = 1 / (x + 0.5) + RNG(seed).normal(0, 0.01, 60) - 0.6 * (np.arange(60) == row)
    r, t = LeastSquaresFitter(x, y), np.linspace(0, 1, 1000)
    assert abs(r.poles() - x[row]).min(initial=1) > 2 / 59
    assert_allclose(r(t), 1 / (t + 0.5), rtol=0, atol=0.05 if row == 30 else 0.3)


@pytest.mark.slow
def test_gross_outliers_make_no_spikes():
    assert [seed for seed in range(40) if measurements.spike(seed)] == []


@pytest.mark.parametrize("f", [np.sqrt, np.cbrt, lambda x: np.log(x + 0.002)])
def test_a_singular_end_is_no_outlier(f):
    x = np.linspace(0, 1, 40)
    r = LeastSquaresFitter(x, f(x) + RNG(0).normal(0, 1e-3, 40))
    assert_allclose(r(x), f(x), rtol=0, atol=5e-3)


def test_running_out_of_poles_with_a_small_plain_signal():
    s = 1j * np.linspace(0, 1, 400)
    y = (np.exp(-30 * s) + 0.05 * np.exp(-150 * s)).round(5)
    with pytest.warns(ConvergenceWarning, match="^Raise `max_degree`"):
        assert not LeastSquaresFitter(s, y, max_degree=30, **STABLE).converged


@pytest.mark.slow
@pytest.mark.parametrize("fitter", FITTERS)
def test_structure_that_is_taken_for_noise(fitter):
    x = np.linspace(0, 10, 1500)
    y = np.cumsum(np.cumsum(RNG(1).standard_normal(1500)))
    with pytest.warns(ConvergenceWarning, match="^For a lookup table, use ThieleSpline") as caught:
        r = fitter(x, y)
    assert not r.converged
    errors = re.search(r"error is (\S+), .* rows is (\S+)\.$", str(caught[0].message)).groups()
    spline = ThieleSpline(x[::2], y[::2])
    expected = rms(r(x) - y), rms(spline(x[1:-1:2]) - y[1:-1:2])
    assert_allclose(np.array(errors, float), expected, rtol=0.25, atol=0)


@pytest.mark.slow
@pytest.mark.parametrize("fitter", FITTERS)
@pytest.mark.parametrize("size", [15, 60, 500])
@pytest.mark.parametrize("kind", ["white", "uneven", "proportional", "rounded"])
def test_noise_draws_no_warning(kind, size, fitter):
    x = np.linspace(0, 3, size)
    y, white = np.exp(-x) + 0.1, RNG(size).standard_normal(size)
    noisy = {
        "white": y + 0.02 * white,
        "uneven": y + 0.03 * white * 100 ** (x / 3 - 1),
        "proportional": y * (1 + 0.03 * white),
        "rounded": y.round(2),
    }
    r = fitter(x, noisy[kind])
    assert r.converged
    assert_allclose(r(x), y, rtol=0, atol=0.06)


@pytest.mark.slow
@pytest.mark.parametrize("fitter", FITTERS)
@pytest.mark.parametrize("decimals", [1, 2])
@pytest.mark.parametrize("seed", range(3))
def test_runs_of_equal_rounded_values_draw_no_warning(seed, decimals, fitter):
    x = np.sort(RNG(seed).uniform(0, 12, 230))
    r = fitter(x, np.exp(-x).round(decimals))
    assert_allclose(r(x), np.exp(-x), rtol=0, atol=10.0**-decimals)


def test_x_beyond_the_range_of_the_spline():
    x = np.append(0, np.geomspace(1e-80, 1, 60))
    r = LeastSquaresFitter(x, 1 + x + RNG(0).normal(0, 0.01, 61))
    assert_allclose(r([0, 0.5]), [1, 1.5], rtol=0, atol=0.03)


@pytest.mark.slow
@pytest.mark.parametrize(("power", "rows"), [(-2.5, 25), (-1, 20), (-1.5, 40), (-3, 30)])
def test_a_pole_free_tail_is_right_or_warned_of(power, rows):
    x = np.geomspace(1, 1000, rows)
    r, messages = recorded(lambda: ThieleInterpolator(x, to_digits(x**power, 4), pole_free=True))
    t = np.sqrt(x[1:] * x[:-1])
    assert r.converged == (not messages)
    if messages:
        assert messages[0].startswith("For a lookup table, use ThieleSpline")
    else:
        assert_allclose(r(t), t**power, rtol=0.1, atol=0)


@pytest.mark.slow
@pytest.mark.parametrize("options", [{"pole_free": True}, {"tol": "auto"}], ids=str)
def test_no_ringing_at_an_edge(options):
    x = np.sort(np.r_[np.geomspace(1, 100, 30), 4.999, 5])
    y = np.where(x < 5, 1e3, 8e3) / x**2.7
    r, _ = recorded(lambda: ThieleInterpolator(x, y, **options))  # its tail may be warned of
    assert_allclose(r([4.5, 5.5]), [1e3 / 4.5**2.7, 8e3 / 5.5**2.7], rtol=0.07, atol=0)


@pytest.mark.slow
@pytest.mark.parametrize("size", [60, 900])
@pytest.mark.parametrize("options", [{}, {"tol": 1e-9}, {"growth": 0}], ids=str)
def test_the_first_cure_for_a_lookup_table_is_the_spline(size, options):
    x = np.linspace(0, 1, size)
    with pytest.warns((ConvergenceWarning, SpuriousPoleWarning)) as caught:
        ThieleInterpolator(x, rough(x * size / 60), **options)
    assert all(str(w.message).startswith("For a lookup table, use ThieleSpline") for w in caught)
    t = (x[1:] + x[:-1]) / 2
    spline = ThieleSpline(x, rough(x * size / 60))
    assert_allclose(spline(t), rough(t * size / 60), rtol=0, atol=0.15)


def test_the_spline_is_not_offered_where_it_cannot_serve():
    x = np.linspace(0, 1, 60)
    for points in (1j * x, np.datetime64("2024-01-01") + np.arange(60)):
        messages = recorded(lambda: ThieleInterpolator(points, rough(x)))[1]  # noqa: B023
        assert messages
        assert not any("ThieleSpline" in message for message in messages)


@pytest.mark.slow
@pytest.mark.parametrize("flip", [1, -1])
@pytest.mark.parametrize("f", [np.sqrt, np.cbrt, lambda x: np.arccos(1 - x)])
def test_a_branch_point_at_an_end_draws_no_pole_into_the_first_gap(f, flip):
    for size, digits in itertools.product((29, 49, 85, 161), (4, 5, 6)):
        x = np.linspace(0, 1, size)
        r, t = LeastSquaresFitter(flip * x, f(x).round(digits)), np.linspace(0, x[1], 1001)
        poles = flip * r.poles()
        assert not ((poles.imag == 0) & (poles.real > 0) & (poles.real < 1)).any()
        assert_allclose(r(flip * t), f(t), rtol=0, atol=0.3 * f(x[1]))


@pytest.mark.parametrize("share", [0.05, 0.3, 0.8])
def test_a_true_pole_in_the_first_gap_is_kept(share):
    x = np.linspace(0, 1, 60)
    y = x[1] / (x - share * x[1]) + np.exp(x) + np.random.default_rng(0).normal(0, 1e-5, x.size)
    poles = LeastSquaresFitter(x, y).poles()
    assert_allclose(poles[abs(poles).argmin()], share * x[1], rtol=1e-2, atol=0)


@pytest.mark.slow
@pytest.mark.parametrize("seed", [4, 6, 14, 24])
def test_a_pole_at_a_cusp_stays_off_the_axis_where_that_fits_as_well(seed):
    x = np.sort(np.random.default_rng(seed).random(40))
    r, _ = recorded(lambda: LeastSquaresFitter(x, (abs(x - 0.5) ** 0.2).round(4)))
    poles = r.poles()
    assert not ((poles.imag == 0) & (poles.real > x[0]) & (poles.real < x[-1])).any()
