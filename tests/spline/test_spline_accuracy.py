"""The spline against truth, beside scipy's."""

import numpy as np
import pytest
from cases.lookup_tables import Table, monotone_functions, rms, tables, to_digits
from numpy.testing import assert_allclose, assert_array_equal
from scipy import special
from scipy.interpolate import CubicHermiteSpline, CubicSpline, PchipInterpolator
from timing import geometric_mean

from thiele_interp import ThieleSpline


@pytest.mark.slow
def test_smooth_functions():
    ratios = [
        table.error(ThieleSpline(table.x, table.y)) / table.error(CubicSpline(table.x, table.y))
        for table in tables(200, seed=1)
    ]
    assert geometric_mean(ratios) < 0.06
    assert max(ratios) < 3


def test_a_peak_narrower_than_a_gap_is_not_overshot():
    x, t = np.arange(21.0), np.linspace(0, 20, 801)
    for width in (0.1, 0.2, 0.3):
        for centre in (10, 10.1, 10.3, 10.5):
            y = 1 / (1 + ((x - centre) / width) ** 2)
            assert abs(ThieleSpline(x, y)(t)).max() < 1.25


@pytest.mark.slow
@pytest.mark.parametrize(
    "f",
    [np.sin, np.cos, np.tanh, np.sinc, special.erf, lambda x: np.exp(-(x**2)), lambda x: x**4],
)
def test_symmetry_does_not_deceive_it(f):
    for rows in range(15, 31):
        x = np.linspace(-np.pi, np.pi, rows)
        table = Table("", x, f(x), f)
        assert table.error(ThieleSpline(x, f(x))) < table.error(CubicSpline(x, f(x)))


@pytest.mark.slow
def test_monotone_functions():
    ratios = [
        table.error(ThieleSpline(table.x, table.y, monotone=True))
        / table.error(PchipInterpolator(table.x, table.y))
        for table in tables(120, seed=2, family=monotone_functions)
    ]
    assert geometric_mean(ratios) < 0.1


@pytest.mark.slow
def test_one_gap_outside():
    ratios = []
    for _, x, y, f in tables(100, seed=3):
        ours, theirs = (kind(x[1:-1], y[1:-1])(x[[0, -1]]) for kind in (ThieleSpline, CubicSpline))
        ratios.append(rms(ours - f(x[[0, -1]])) / rms(theirs - f(x[[0, -1]])))
    assert geometric_mean(ratios) < 0.6


@pytest.mark.parametrize("power", [-4, -3.2, -2.5, -1, 0.5, 1.7])
def test_a_rounded_power_law_over_three_decades(power):
    x, t = np.geomspace(1, 1000, 25), np.geomspace(1, 1000, 500)
    assert_allclose(ThieleSpline(x, to_digits(x**power, 4))(t), t**power, rtol=0.01, atol=0)


@pytest.mark.parametrize("edge", [2.5, 5, 11, 40])
@pytest.mark.parametrize("factor", [8, 0.2])
def test_no_ringing_beside_an_edge_of_two_close_rows(edge, factor):
    def f(x):
        return np.where(x < edge, 1e3, factor * 1e3) / x**2.7

    x = np.sort(np.r_[np.geomspace(1, 100, 30), edge - 1e-3, edge])
    t = np.r_[np.geomspace(1, edge - 1e-3, 500), np.geomspace(edge, 100, 500)]
    # Pchip is within 7%. Beside the first edge, few rows are left to fit one side alone.
    assert_allclose(ThieleSpline(x, f(x))(t), f(t), rtol=0.1 if edge < 3 else 0.03, atol=0)


@pytest.mark.parametrize("height", [1, -3e-7])
def test_plateaus_beside_a_step_are_flat(height):
    x = np.cumsum(np.random.default_rng(0).uniform(0.5, 1.5, 16))
    r = ThieleSpline(x, height * (np.arange(16) >= 8))
    assert_array_equal(r(np.linspace(x[0] - 3, x[7], 99)), 0)
    assert_array_equal(r(np.linspace(x[8], x[-1] + 3, 99)), height)
    assert (np.diff(r(np.linspace(x[7], x[8], 99))) * height > 0).all()


def test_a_kink_between_rows_disturbs_its_own_gap_alone():
    x, t = np.linspace(-1, 1, 21), np.r_[np.linspace(-1, 0.1, 99), np.linspace(0.2, 1, 99)]
    assert_allclose(ThieleSpline(x, abs(x - 0.13))(t), abs(t - 0.13), rtol=0, atol=1e-14)


def test_noise_is_amplified_no_more_than_by_a_cubic_spline():
    x = np.arange(2000.0)
    table = Table("", x, np.random.default_rng(0).normal(size=x.size), np.zeros_like)
    assert table.error(ThieleSpline(x, table.y)) < 1.05 * table.error(CubicSpline(x, table.y))


def test_a_long_table_is_accurate_to_rounding():
    x, t = np.linspace(0, 10, 3000), np.linspace(0, 10, 7001)
    assert_allclose(ThieleSpline(x, np.sin(x))(t), np.sin(t), rtol=0, atol=5e-15)


@pytest.mark.parametrize(("f", "low", "high"), [(np.exp, 0, 3), (np.sin, 0, 12), (np.log, 1, 9)])
def test_slopes_add_accuracy(f, low, high):
    x = np.linspace(low, high, 14)
    table, slopes = Table("", x, f(x), f), f(x + 1e-30j).imag * 1e30
    error = table.error(ThieleSpline(x, f(x), dydx=slopes))
    assert error < 0.01 * table.error(CubicHermiteSpline(x, f(x), slopes))
    assert error < table.error(ThieleSpline(x, f(x)))


def test_rounding_in_an_ephemeris_is_not_amplified():
    times, t, ratios = np.arange(16) * 10.0, np.linspace(0, 150, 1501), []
    for phase in range(1, 21):
        position = (7e6 * np.cos(1.06e-3 * times + phase)).round(3)
        velocity = (-7420 * np.sin(1.06e-3 * times + phase)).round(6)
        ours, theirs = (
            abs(r(t, 1) + 7420 * np.sin(1.06e-3 * t + phase)).max()
            for r in (
                ThieleSpline(times, position, dydx=velocity),
                CubicHermiteSpline(times, position, velocity),
            )
        )
        ratios.append(ours / theirs)
    assert ratios[0] < 1
    assert geometric_mean(ratios) < 1
    assert max(ratios) < 1.2
