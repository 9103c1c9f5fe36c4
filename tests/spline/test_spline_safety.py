"""The spline and the grid on whole tables as people type them."""

import numpy as np
import pytest
from cases import typed_tables as typed
from cases.typed_tables import between, drawn
from numpy.testing import assert_allclose
from scipy.interpolate import CubicSpline
from scipy.optimize import least_squares

from thiele_interp import ThieleGridInterpolator, ThieleSpline, _kernels, backend

DECADES = 10.0 ** np.arange(9)
TWELVE = np.arange(12.0)


@pytest.mark.parametrize(
    ("x", "y"),
    [
        ([0, 1, 2, 3, 4, 4.01, 30], [1, 1, 1, 1, 1, 0, 0]),
        ([3, 4, 5, 6, 7, 8, 9, 25, 25.01, 40], [0, 180, 400, 740, 1190, 1770, 2520, 2520, 0, 0]),
        ([0, 1, 1.01, 30], [1, 1, 0, 0]),
        (DECADES, np.log10(DECADES) + 1),
        (TWELVE, 30**TWELVE),
    ],
)
def test_it_keeps_to_the_range_of_the_rows(x, y):
    x, y = np.array(x, float), np.array(y, float)
    values = ThieleSpline(x, y)(between(x, 30))
    assert_allclose(values, np.clip(values, y.min(), y.max()), rtol=0.02, atol=0.02)


def test_grids_keep_to_their_range():
    block = np.zeros((12, 12))
    block[4:6, 4:6] = 1
    assert typed.grid_overshoot(block) < 0.1
    r = ThieleGridInterpolator((DECADES, DECADES), np.log10(np.outer(DECADES, DECADES)))
    values = r(np.ix_(between(DECADES), between(DECADES)))
    assert 0 <= values.min() < values.max() <= 16


def test_rounding_in_narrow_gaps_stays_out_of_wide_ones():
    x = (0.5 * np.arange(5)[:, None] + [0, 0.002, 0.004]).ravel()
    assert_allclose(ThieleSpline(x, np.sin(x).round(5))(1.79), np.sin(1.79), rtol=0, atol=5e-4)
    x = np.array([0, 0.1, 0.6, 1.1, 1.6, 1.61])
    y = np.exp(x).round(3)
    assert_allclose(ThieleSpline(x, y, dydx=y)(1.4), np.exp(1.4), rtol=0, atol=2e-3)


@pytest.mark.slow
@pytest.mark.parametrize("kind", typed.KINDS)
def test_a_slice_of_the_sweep(kind):
    tables = drawn(kind, 100, seed=3)
    ratios = np.array([typed.error_over_peers(table) for table in tables])
    assert np.mean(ratios > 5) <= 0.04
    assert ratios.max() < 20
    assert max(typed.move_outside(table.x, table.y) for table in tables) < 3


@pytest.mark.slow
def test_rounded_slopes_on_uneven_rows():
    rng = np.random.default_rng(0)
    ratios = [typed.error_over_hermite(table, rng) for table in drawn(typed.random_rows, 60, 3)]
    assert np.mean(np.greater(ratios, 3)) <= 0.02


@pytest.mark.parametrize("length", [2, 5, 50])
@pytest.mark.parametrize("left", [np.zeros_like, np.sin, np.expm1])
def test_a_kink_on_a_row(left, length):
    def f(t):
        return np.where(t < 0, left(t / 7), np.expm1(-t / length))

    x = np.arange(-10.0, 11)
    t = between(x)
    ours, theirs = (abs(kind(x, f(x))(t) - f(t)).max() for kind in (ThieleSpline, CubicSpline))
    assert ours < 1.5 * theirs


@pytest.mark.parametrize("direction", [1, -1])
@pytest.mark.parametrize("bc_type", ["not-a-knot", "natural"])
def test_beyond_a_short_last_gap_it_follows_the_secant(direction, bc_type):
    x = np.r_[0, 1e-4, 0.1:1.01:0.1]
    y = np.r_[4.3, 4.2 - x[1:]]
    r = ThieleSpline(direction * x, y, bc_type=bc_type)
    assert_allclose(r(-0.01 * direction), 14.3, rtol=0.3, atol=0)


@pytest.mark.slow
@pytest.mark.parametrize("kind", [typed.ramps, typed.coarsely_rounded])
def test_the_last_bits_do_not_matter(kind):
    tables, rng = drawn(kind, 100, seed=3), np.random.default_rng(0)
    on_grids = [typed.grid_sensitivity(*tables[k : k + 2], rng) for k in range(0, 100, 2)]
    for moves in ([typed.sensitivity(x, y, rng) for x, y in tables], on_grids):
        assert np.mean(np.greater(moves, 1e-4)) <= 0.02
        assert max(moves) < 3e-3


def test_a_tie_between_exact_candidates():
    for third in (0.3, 0.1 + 0.2):
        r = ThieleSpline([2, 3, 4, 5, 10], [0.2, 0.2, third, 0.3, 0.3])
        assert_allclose(r(7.5), 0.3, rtol=0, atol=1e-12)
    assert (
        typed.sensitivity(TWELVE[:7], 2 * (TWELVE[:7] - 3).clip(0), np.random.default_rng(0)) < 1e-6
    )


@pytest.mark.slow
@pytest.mark.parametrize("f", [np.sin, np.tanh, np.sinc])
def test_least_squares_over_the_values_converges(f):
    x, t = np.linspace(-2, 2, 10), np.linspace(-2, 2, 200)
    y = f(t) + np.random.default_rng(0).normal(0, 0.05, t.size)
    found = least_squares(lambda values: ThieleSpline(x, values)(t) - y, np.zeros(10))
    assert found.nfev < 100
    assert_allclose(ThieleSpline(x, found.x)(t), f(t), rtol=0, atol=0.08)


@pytest.mark.skipif(backend() == "numpy", reason="compares the two backends")
@pytest.mark.parametrize("monotone", [False, True])
@pytest.mark.parametrize("kind", [typed.steps, typed.one_two_five, typed.kinks, typed.two_rates])
def test_both_backends_fall_back_alike(kind, monotone, monkeypatch):
    tables = drawn(kind, 15, seed=4)
    compiled = [ThieleSpline(table.x, table.y, monotone=monotone) for table in tables]
    monkeypatch.setattr(_kernels, "_active", _kernels.numpy_twin)
    for r, (_, x, y, _) in zip(compiled, tables, strict=True):
        t = np.r_[between(x), x[[0, -1]] + 0.02 * np.ptp(x) * np.array([-1, 1])]
        assert_allclose(r(t), ThieleSpline(x, y, monotone=monotone)(t), 1e-6, 1e-7 * np.ptp(y))
