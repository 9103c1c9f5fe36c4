"""`error` covers the true error, and not by much more."""

import pickle

import numpy as np
import pytest
from cases.lookup_tables import tables
from cases.typed_tables import between, coverage, on_formula
from helpers import midpoints, stored_pickle
from matplotlib import pyplot
from numpy.testing import assert_allclose, assert_array_equal

from thiele_interp import ThieleLogSpline, ThieleSpline

X = np.linspace(0, 2 * np.pi, 25)
T = midpoints(X)


@pytest.mark.slow
def test_on_formulas():
    found = np.array([on_formula(table) for table in tables(100, 77)])
    assert (found.mean(axis=0)[:2] > [0.88, 0.99]).all()
    assert 1 < np.median(found[:, 2]) < 10


@pytest.mark.parametrize("walks", [0, 1, 2])
def test_on_held_out_rows_of_rough_tables(walks):
    rng = np.random.default_rng(walks)
    x, y = np.cumsum(rng.uniform(0.5, 1.5, 2001)), rng.normal(size=2001)
    for _ in range(walks):
        y = y.cumsum()
    once, tenfold, ratio = coverage(ThieleSpline(x[::2], y[::2]), x[1::2], y[1::2])
    assert once > 0.9
    assert tenfold > 0.99
    assert ratio < 7


@pytest.mark.parametrize(
    "options",
    [
        {"bc_type": "periodic"},
        {"bc_type": "natural"},
        {"bc_type": ((1, 1), (2, 0))},
        {"monotone": True},
        {"dydx": np.cos(X)},
        {"dydx": np.cos(X), "monotone": True},
        {"fill_value": 0},
    ],
    ids=lambda options: "-".join(options),
)
def test_with_options(options):
    r = ThieleSpline(X, np.sin(X), **options)
    assert coverage(r, T, np.sin(T))[0] >= 0.9
    assert r.error(T).max() < (0.1 if "monotone" in options else 1e-4)
    assert_array_equal(pickle.loads(pickle.dumps(r)).error(T), r.error(T))


def test_a_jump_is_no_error():
    x = np.r_[X, X + X[-1]]
    r = ThieleSpline(x, np.r_[np.sin(X), 5 + np.sin(X)])
    alone = ThieleSpline(X, np.sin(X)).error(T)
    assert_allclose(r.error(np.r_[T, T + X[-1]]), np.tile(alone, 2), rtol=1e-3, atol=1e-13)


def test_each_component_is_judged_alone():
    y = np.stack([np.sin(X), np.exp(X), np.cos(X).round(2), np.full(25, np.nan)])
    y[1, [0, 1, 9, 24]] = np.nan
    t = np.linspace(-1, 7, 60).reshape(3, 20)
    found = ThieleSpline(X, y, 1).error(t)
    assert np.isnan(found[3]).all()
    for row, errors in zip(y[:3], found, strict=False):
        assert_allclose(errors, ThieleSpline(X, row).error(t), rtol=1e-6, atol=0)
    both = ThieleSpline(X, (3 + 4j) * y[2]).error(t)
    assert_allclose(both, 5 * found[2], rtol=1e-6, atol=0)


@pytest.mark.parametrize("rows", [2, 3, 4, 5, 6])
def test_short_tables(rows):
    x = np.linspace(0, 1, rows)
    r, t = ThieleSpline(x, np.exp(x)), between(x)
    assert (abs(r(t) - np.exp(t)) < r.error(t)).all()
    assert r.error(t).max() < 0.5


@pytest.mark.parametrize("extrapolate", [True, "linear", "constant"])
@pytest.mark.parametrize("f", [np.sin, np.exp, lambda x: np.sqrt(x + 2).round(4)])
def test_it_grows_outside(extrapolate, f):
    r, distances = ThieleSpline(X, f(X), extrapolate=extrapolate), np.geomspace(0.01, 1, 9)
    for t in (-distances, X[-1] + distances):
        assert (np.diff(r.error(t)) > 0).all()
        assert (abs(r(t) - f(t)) < 3 * r.error(t)).all()


def test_it_follows_the_rules_for_points_outside():
    assert np.isnan(ThieleSpline(X, np.sin(X), extrapolate=False).error([-1, np.nan])).all()
    r = ThieleSpline(X, np.sin(X), bc_type="periodic")
    assert_allclose(r.error(T + X[-1]), r.error(T), rtol=1e-9, atol=0)


@pytest.mark.slow
def test_a_long_table_is_judged_as_its_parts_are():
    x = np.arange(25_000.0)
    y = np.sin(x / 3)
    long, short = (ThieleSpline(x[:n], y[:n]).error(x[:50] + 0.5) for n in (None, 100))
    assert_allclose(long, short, rtol=1e-3, atol=0)


def test_a_derivative_has_none():
    with pytest.raises(ValueError, match="needs a table"):
        ThieleSpline(X, np.sin(X)).derivative().error(1)


def test_a_stored_spline_of_format_1_has_one():
    r = stored_pickle("spline_1.pickle")["plain"]
    assert (r.error(midpoints(np.unique(r.x))) > 0).all()


@pytest.mark.parametrize("kind", [ThieleSpline, ThieleLogSpline])
def test_the_band(kind):
    r = kind(X + 1, (2 + np.sin(X)).round(1))
    (band,) = r.plot(band=True).collections
    assert band.get_paths()[0].contains_point((3, r(3) + 0.5 * r.error(3)))
    assert not band.get_paths()[0].contains_point((3, r(3) + 2 * r.error(3)))
    pyplot.close("all")
