"""The interpolator on a grid: scipy's idioms, bad input, pickles and figures."""

import copy
import pickle

import numpy as np
import pytest
from helpers import stored_pickle
from matplotlib import pyplot
from numpy.testing import assert_allclose, assert_array_equal
from scipy.interpolate import RectBivariateSpline, RegularGridInterpolator, interpn

from thiele_interp import ThieleGridInterpolator

X, Y = np.array([0, 1, 2, 4, 5]), np.array([7, 6, 3, 2.0])
Z = X[:, None] * (Y + 1)  # bilinear, so every method is exact


@pytest.mark.slow
@pytest.mark.parametrize("trailing", [(), (1,), (2, 3), (0,)])
@pytest.mark.parametrize(
    "xi",
    [
        [1, 3],
        (1, 3),
        [1, 3, 2, 4],
        [[1, 3], [5, 7]],
        np.full((2, 3, 2), 2.5, "f"),
        np.empty((0, 2)),
        ([1, 2, 3], 4),
        np.ix_([1, 2, 3], [4, 5]),
        ([[1, 3]],),
        np.full((2, 5), 3.0).T,
    ],
)
def test_calls_are_as_in_scipy(xi, trailing):
    values = np.multiply.outer(Z, np.ones(trailing))
    found, expected = (
        kind((X, Y), values)(xi) for kind in (ThieleGridInterpolator, RegularGridInterpolator)
    )
    assert_allclose(found, expected, rtol=1e-13, atol=0, strict=True)


@pytest.mark.parametrize("fill_value", [np.nan, 0, -np.inf, None])
@pytest.mark.parametrize("factor", [1, 1 + 2j])
def test_points_outside_are_as_in_scipy(fill_value, factor):
    xi = [[1, 3], [-1, 3], [1, 9], [np.nan, 3], [np.nan, 9], [5, 2]]
    found, expected = (
        kind((X, Y), Z * factor, bounds_error=False, fill_value=fill_value)(xi)
        for kind in (ThieleGridInterpolator, RegularGridInterpolator)
    )
    assert_allclose(found, expected, rtol=1e-12, atol=0, strict=True)


def test_one_axis_takes_points_of_any_shape():
    r = ThieleGridInterpolator([X], 2 * X)
    for xi, shape in ((3, ()), ([3] * 4, (4,)), ([[3]] * 4, (4,)), (([[3, 3]] * 4,), (4, 2))):
        assert_allclose(r(xi), np.full(shape, 6.0), rtol=1e-14, atol=0, strict=True)
    assert_allclose(r(3, nu=1), 2, rtol=1e-14, atol=0)


def test_an_axis_may_have_one_point():
    r = ThieleGridInterpolator((X, [3]), X[:, None] ** 2, bounds_error=False)
    assert_allclose(r([[1.5, 3], [1.5, 4]]), [2.25, np.nan], rtol=1e-14, atol=0)


def test_attributes():
    x, values = X.astype(float), Z.copy()
    r, peer = ThieleGridInterpolator((x, Y), values), RegularGridInterpolator((X, Y), Z)
    assert_array_equal(values, Z)
    x += 1
    values *= 2
    for ours, theirs in zip((*r.grid, r.values), (*peer.grid, peer.values), strict=True):
        assert_array_equal(ours, theirs)
        with pytest.raises(ValueError, match="read-only"):
            ours[0] = 1
    with pytest.raises(AttributeError):
        r.values = Z
    r.bounds_error, r.fill_value = False, 5
    assert_array_equal(r([[9, 9], [1, 3]]), [5, 4])


def test_the_migration_guide():
    y, u, v = Y[::-1], np.array([0.5, 1, 3]), np.array([2.5, 4, 6.5])
    z = X[:, None] ** 2 * y**3
    r, s = ThieleGridInterpolator((X, y), z), RectBivariateSpline(X, y, z)
    assert_allclose(r(np.ix_(u, v), nu=(1, 2)), s(u, v, 1, 2), rtol=1e-11, atol=0)
    assert_allclose(r((u, v)), s.ev(u, v), rtol=1e-11, atol=0)
    assert_allclose(r((5, 2)), s.ev(9, 0), rtol=1e-11, atol=0)
    found = ThieleGridInterpolator((X, Y), Z)((u, v))
    assert_allclose(found, interpn((X, Y), Z, (u, v)), rtol=1e-13, atol=0)


HUGE = np.arange(1000.0)


@pytest.mark.parametrize(
    ("points", "values", "options", "message"),
    [
        (X, X, {}, "1-D array for each axis"),
        (3, X, {}, "1-D array for each axis"),
        ((), X, {}, "has 0 axes"),
        ([[0, 1]] * 5, np.ones([2] * 5), {}, "has 5 axes"),
        ((X, [1, 3, 2, 4]), Z, {}, "Axis 1 must be monotone"),
        (([0, 1, 1, 2, 3], Y), Z, {}, "Axis 0 must be monotone"),
        ((X, [1, 2, np.nan, 4]), Z, {}, r"points\[1\]` must be finite"),
        ((X, Y + 1j), Z, {}, "must be real"),
        ((X, []), Z, {}, "is empty"),
        (np.meshgrid(X, Y), Z, {}, "must be 1-D"),
        (([-1e308, 1e308],), [0, 1], {}, "span of axis 0"),
        ((X, Y), Z.T, {}, "Axis 0 has 5 points.*Transpose"),
        ((X, Y), Z[:, :3], {}, "Axis 1 has 4 points"),
        ((X, Y), X, {}, "Axis 1 has 4 points"),
        ((X, Y), np.where(Z == 4, np.inf, Z), {}, r"values\[1, 2\]"),
        ([HUGE] * 3, np.broadcast_to(0, [1000] * 3), {}, "limit is 4 GiB"),
        (([0, 1e-200, 2e-200, 1],), [0, 1, 0, 1], {}, "axis 0 are beyond the range"),
        ((X, Y), Z, {"fill_value": 1j}, "`fill_value` is complex"),
        ((X, Y), Z, {"fill_value": [1, 2]}, "`fill_value` has shape"),
    ],
)
def test_bad_tables(points, values, options, message):
    with pytest.raises(ValueError, match=message):
        ThieleGridInterpolator(points, values, **options)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("xi", "nu", "error", "message"),
    [
        ([[1, 3], [1, 7.5]], None, ValueError, "out of bounds in dimension 1: 7.5"),
        ([-np.inf, 3], None, ValueError, "out of bounds in dimension 0"),
        ([1, np.nan], None, ValueError, "out of bounds in dimension 1"),
        ([1, 2, 3], None, ValueError, "has dimension 2"),
        ((1, 2, 3), None, ValueError, "has dimension 2"),
        (([1, 2], [3, 4, 5]), None, ValueError, "do not broadcast"),
        ([1j, 3], None, TypeError, "must be real"),
        (["a", "b"], None, TypeError, "must be numeric"),
        ([1, 3], 1, ValueError, "each of the 2 axes"),
        ([1, 3], (1, -1), ValueError, "at least 0"),
        ([1, 3], (1, 0.5), TypeError, "must be an integer"),
    ],
)
def test_bad_calls(xi, nu, error, message):
    with pytest.raises(error, match=message):
        ThieleGridInterpolator((X, Y), Z)(xi, nu=nu)


class Labelled(ThieleGridInterpolator):
    pass


@pytest.mark.parametrize("again", [copy.deepcopy, lambda r: pickle.loads(pickle.dumps(r))])
def test_copies_are_whole(again):
    r = Labelled((X, Y), np.sin(Z[..., None] * [1, 1j]), bounds_error=False, fill_value=[1, 2j])
    r.label = "pressure"
    twin, xi = again(r), [[1.5, 2.5], [9, 9]]
    assert (type(twin), twin.label) == (Labelled, "pressure")
    assert_array_equal(twin(xi), r(xi))
    assert_array_equal(twin.values, r.values)


def test_pickles_of_format_version_1_open():
    stored = stored_pickle("grid_1.pickle")
    assert_allclose(stored["two"]([[1.5, 2.5], [9, 9]]), [5.25j, 7], rtol=1e-13, atol=0)
    assert_allclose(stored["three"]((0.5, 1.5, 3), nu=(0, 1, 0)), 3.5, rtol=1e-13, atol=0)


def test_bad_pickles_are_refused():
    r = ThieleGridInterpolator((X, Y), Z)
    with pytest.raises(ValueError, match=r"format version 99.*Upgrade"):
        r.__setstate__(r.__getstate__() | {"version": 99})
    with pytest.raises(ValueError, match="damaged"):
        r.__setstate__(r.__getstate__() | {"coefficients": Z})


@pytest.fixture
def ax():
    yield pyplot.subplots()[1]
    pyplot.close("all")


@pytest.mark.slow
@pytest.mark.parametrize("values", [Z, 1j * Z, np.exp(Z), 0 * Z, np.where(Z == 4, np.nan, Z)])
def test_two_axes_are_drawn_as_a_filled_contour(ax, values):
    assert ThieleGridInterpolator((X, Y), values).plot(ax=ax, cmap="magma") is ax
    (contours,) = ax.collections
    assert contours.filled
    assert contours.colorbar is not None
    assert contours.get_cmap().name == "magma"
    assert contours.levels[-1] >= np.nanmax(abs(values))
    assert (ax.get_xlim(), ax.get_ylim()) == ((0, 5), (2, 7))
    ax.figure.canvas.draw()


def test_one_axis_is_drawn_as_a_curve(ax):
    curve, rows = ThieleGridInterpolator([X], X**2).plot(ax=ax).lines
    assert_allclose(curve.get_ydata(), curve.get_xdata() ** 2, rtol=0, atol=1e-12)
    assert_array_equal(rows.get_ydata(), X**2)


@pytest.mark.parametrize(
    ("points", "shape", "kind", "message"),
    [
        ((X, X, X), (5, 5, 5), "fit", "one or two axes"),
        ((X, X), (5, 5, 2), "fit", "one component"),
        ((X, [1]), (5, 1), "fit", "nothing to draw"),
        ((X, X), (5, 5), "poles", "`kind` must be 'fit'"),
    ],
)
def test_what_cannot_be_drawn(points, shape, kind, message):
    with pytest.raises(ValueError, match=message):
        ThieleGridInterpolator(points, np.ones(shape)).plot(kind)


@pytest.mark.parametrize("style", [{}, {"levels": np.linspace(0, 1, 5)}], ids=["own", "given"])
def test_a_plateau_at_the_least_value_is_filled(ax, style):
    x = np.arange(9.0)
    values = np.clip(np.add.outer(x, x) / 10 - 0.6, 0, 1) - 5e-17
    ThieleGridInterpolator((x, x), values).plot(ax=ax, **style)
    assert ax.collections[0].get_paths()[0].contains_point((1, 1))


@pytest.mark.parametrize("axis", [0, 1])
def test_an_overflow_names_the_axis_that_spans_decades(axis):
    points = [np.arange(9.0)] * 2
    points[axis] = np.geomspace(1e-30, 1e30, 61)
    values = np.random.default_rng(0).normal(size=[x.size for x in points]) * 1e135
    with pytest.raises(ValueError, match=f"along axis {axis} "):
        ThieleGridInterpolator(points, values)
