"""Roots and integrals of the spline, at any scale and beside a fill value."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.interpolate import PPoly

from thiele_interp import ThieleSpline

X = np.linspace(0, 10, 41)


@pytest.mark.parametrize("unit", [1e-42, 1e-22, -1e-9, 1, 1e22, 1e42])
@pytest.mark.parametrize("height", [1e-3, 1e3])
def test_any_scale(unit, height):
    r = ThieleSpline(X * unit, height * np.cos(X))
    roots = np.sort(r.solve(height / 2, extrapolate=False) / unit)
    assert_allclose(roots, np.pi * np.array([1, 5, 7]) / 3, rtol=1e-8, atol=0)
    area = height * unit * (np.sin(9) - np.sin(1))
    assert_allclose(r.integrate(unit, 9 * unit), area, rtol=1e-7, atol=0)
    assert_allclose(np.diff(r.antiderivative()([unit, 9 * unit])), area, rtol=1e-7, atol=0)


def test_periods_at_a_large_scale():
    x = np.linspace(0, 2 * np.pi, 41)
    r = ThieleSpline(x * 1e40, 1 + np.cos(x), bc_type="periodic")
    assert_allclose(r.integrate(-7e40, 2e41), 1e40 * (27 + np.sin(20) + np.sin(7)), 1e-9, 0)


def test_roots_over_sixty_decades():
    x = np.geomspace(1e-30, 1e30, 601)
    roots = ThieleSpline(x, np.cos(np.log(x) / 4)).roots(extrapolate=False)
    assert_allclose(roots, np.exp(4 * np.pi * np.arange(-4.5, 5)), rtol=1e-5, atol=0)


@pytest.mark.parametrize("seed", range(20))
def test_roots_are_those_of_a_ppoly_at_an_ordinary_scale(seed):
    rng = np.random.default_rng(seed)
    r = ThieleSpline(np.cumsum(rng.uniform(0.2, 1, 15)), rng.normal(size=(15, 2)))
    for extrapolate in (False, True):
        pairs = zip(*(p.solve(0.1, True, extrapolate) for p in (r, PPoly(r.c, r.x))), strict=True)
        for ours, theirs in pairs:
            assert_allclose(np.sort(ours), np.sort(theirs), rtol=1e-10, atol=1e-12)


def test_a_fill_value_is_outside_the_table():
    r = ThieleSpline([0, 1, 2], [1, 2, 3], fill_value=0)
    for level, roots in ((0, []), (0.5, []), (1, [0]), (2, [1]), (3, [2])):
        assert_allclose(r.solve(level, extrapolate=False), roots, rtol=0, atol=1e-15)
    assert_allclose(r.solve(0.5), [0, 2], rtol=0, atol=1e-15)
    for limits in ((0, np.inf), (-np.inf, 1e300), (-np.inf, np.inf)):
        assert_allclose(r.integrate(*limits), 4, rtol=1e-14, atol=0)
    assert ThieleSpline([0, 1], [1, 2], fill_value=1).integrate(0, -np.inf) == -np.inf


def test_a_jump_on_the_last_row_is_inside_the_table():
    assert_array_equal(ThieleSpline([0, 1, 2, 2], [0, 1, 2, 9]).solve(5, extrapolate=False), [2])


@pytest.mark.parametrize("power", [1, 2, 3])
def test_a_root_on_a_row_is_listed_once(power):
    x = np.linspace(-1, 2, 31)
    for root in x:
        found = ThieleSpline(x, (x - root) ** power * np.exp(x)).roots(extrapolate=False)
        assert_allclose(found[abs(found - root) < 1e-7], [root], rtol=0, atol=1e-15)
