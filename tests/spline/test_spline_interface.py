"""The spline in place of scipy's classes: shapes, ends, and the methods of a PPoly."""

import copy
import pickle
import pickletools

import numpy as np
import pytest
from helpers import stored_pickle
from matplotlib import pyplot
from numpy.testing import assert_allclose, assert_array_equal
from scipy.interpolate import CubicHermiteSpline, CubicSpline, PPoly, interp1d

import thiele_interp
from thiele_interp import ThieleSpline

X = np.array([0, 0.4, 0.7, 1.2, 1.5, 2.1, 2.4, 2.8, 3.3, 3.6, 4.2, 4.5, 5])
T = np.linspace(-0.5, 5.5, 61)
INSIDE = np.linspace(0, 5, 61)
CONDITIONS = ["not-a-knot", "natural", "clamped", (1, 0.7), (2, -1.3)]
OPTIONS = [
    {},
    {"monotone": True},
    {"bc_type": "natural"},
    {"dydx": np.cos(X)},
    {"fill_value": (-2, 3)},
]


def test_the_package_lists_it():
    assert issubclass(ThieleSpline, PPoly)
    assert "ThieleSpline" in dir(thiele_interp)
    assert not hasattr(thiele_interp, "ThieleSplines")


@pytest.mark.parametrize(("shape", "axis"), [((), 0), ((1,), 0), ((2, 3), 1), ((2, 3), -1)])
@pytest.mark.parametrize("points", [1.5, 2, [], [1.5], np.ones((2, 4)), np.ones((0, 3))], ids=str)
def test_shapes_are_those_of_a_cubic_spline(shape, axis, points):
    weights = np.random.default_rng(0).random(shape)
    y = np.moveaxis(np.multiply.outer(X**3 - X, weights), 0, axis)
    ours, theirs = ThieleSpline(X, y, axis), CubicSpline(X, y, axis)
    assert ours.axis == theirs.axis
    for nu in (0, 1, np.int8(2), 9):
        assert type(ours(points, nu)) is np.ndarray
        assert_allclose(ours(points, nu), theirs(points, nu), rtol=0, atol=1e-10, strict=True)
    assert_allclose(ours.derivative()(points), theirs(points, 1), rtol=0, atol=1e-10, strict=True)
    assert_allclose(ours.integrate(1, 2), theirs.integrate(1, 2), rtol=1e-12, atol=0, strict=True)


@pytest.mark.parametrize("bc_type", ["not-a-knot", "periodic", "natural"])
@pytest.mark.parametrize(("shape", "axis"), [((13, 0), 0), ((0, 13, 2), 1)])
def test_no_components(shape, axis, bc_type):
    r = ThieleSpline(X[::-1], np.zeros(shape), axis, bc_type, monotone=True)
    assert r([1, 2]).shape == (*shape[:axis], 2, *shape[axis + 1 :])


@pytest.mark.parametrize("dtype", [np.uint8, int, np.float16, np.float32, np.longdouble, object])
def test_results_are_doubles(dtype):
    x = np.array([9, 7, 4, 3, 1, 0], dtype)
    values = ThieleSpline(x, x * x)(np.array([2, 5], dtype))
    assert_allclose(values, np.array([4.0, 25.0]), rtol=1e-13, atol=0, strict=True)


def test_complex_values_slopes_and_conditions():
    r = ThieleSpline(X, np.exp(1j * X), dydx=np.where(X < 2, 1j * np.exp(1j * X), np.nan))
    assert_allclose(r(INSIDE), np.exp(1j * INSIDE), rtol=0, atol=1e-4)
    assert_allclose(r(1.0), np.exp(1j), rtol=0, atol=1e-6)
    r = ThieleSpline(X, X, bc_type=((1, 2j), (2, 1 + 1j)), fill_value=-1j)
    assert_array_equal([r(0, 1), r(5, 2), r(6)], [2j, 1 + 1j, -1j])


@pytest.mark.slow
@pytest.mark.parametrize("rows", [2, 3, 5, 13])
@pytest.mark.parametrize("left", CONDITIONS, ids=str)
@pytest.mark.parametrize("right", CONDITIONS, ids=str)
def test_end_conditions(rows, left, right):
    x, y = X[:rows], np.cos(X[:rows])
    r = ThieleSpline(x, y, bc_type=(left, right))
    assert_array_equal(r(x), y)
    for end, inward, condition in ((x[0], 1e-10, left), (x[-1], -1e-10, right)):
        if condition != "not-a-knot":
            order, value = {"natural": (2, 0), "clamped": (1, 0)}.get(condition, condition)
            assert_allclose(r([end, end + inward], order), value, rtol=0, atol=1e-7)
    if rows == 2:
        assert_allclose(r(T), CubicSpline(x, y, bc_type=(left, right))(T), rtol=1e-10, atol=1e-11)


def test_true_end_conditions_cost_no_accuracy():
    y = np.stack([np.sin(X), np.exp(-X)], axis=1)
    r = ThieleSpline(X, y, bc_type=([(1, [1, -1])], [(2, [-np.sin(5), np.exp(-5)])]))
    assert_allclose(r(INSIDE).T, [np.sin(INSIDE), np.exp(-INSIDE)], rtol=0, atol=2e-5)


def test_two_rows_with_slopes_give_the_cubic():
    expected = CubicHermiteSpline([1, 3], [2, -1], [4, 0.5])(T)
    assert_allclose(ThieleSpline([3, 1], [-1, 2], dydx=[0.5, 4])(T), expected, 1e-12, 1e-12)


@pytest.mark.parametrize("rows", [2, 3, 4, 9, 40])
@pytest.mark.parametrize("with_slopes", [False, True])
def test_a_periodic_curve_does_not_depend_on_where_it_is_cut(rows, with_slopes):
    rng = np.random.default_rng(rows)
    x, y = np.cumsum(rng.uniform(0.3, 1, rows)), rng.normal(size=(2, rows, 2))
    y[:, -1], period = y[:, 0], np.ptp(x)
    later = np.r_[x[1:], x[1] + period], np.concatenate([y[:, 1:], y[:, 1:2]], axis=1)
    r, recut = (
        ThieleSpline(u, values, bc_type="periodic", dydx=slopes if with_slopes else None)
        for u, (values, slopes) in ((x, y), later)
    )
    assert r.extrapolate == "periodic"
    for nu in range(3):
        assert_allclose(r(9 * T, nu), recut(9 * T + period, nu), rtol=1e-8, atol=1e-8)


def test_a_periodic_function():
    x = np.linspace(0, 2 * np.pi, 17)
    r = ThieleSpline(x, 1e6 * np.sin(x), bc_type="periodic")
    assert_allclose(r(9 * T), 1e6 * np.sin(9 * T), rtol=0, atol=1)
    assert_allclose(r(-1e-20), 0, rtol=0, atol=1e-9)
    assert_allclose(r.integrate(-7, 20), 1e6 * (np.cos(7) - np.cos(20)), rtol=1e-6, atol=0)
    assert np.isnan(r([np.inf, np.nan])).all()


def test_extrapolate():
    r = ThieleSpline(X, X**2, extrapolate=False)
    assert_array_equal(r([-1e-9, 0, 5, 5 + 1e-9, np.nan]), [np.nan, 0, 25, np.nan, np.nan])
    assert np.isnan(r(6.0))
    assert_allclose(r(6.0, extrapolate=True), 36, rtol=1e-12, atol=0)
    assert_allclose(r(6.0, extrapolate="periodic"), 1, rtol=1e-12, atol=0)
    assert_allclose(ThieleSpline(X, X**2, fill_value="extrapolate")(6), 36, rtol=1e-12, atol=0)


@pytest.mark.parametrize("fill", [0, np.nan, (-1, np.inf), ([1, 2], np.nan), [3, 4]], ids=str)
def test_fill_value(fill):
    y, t = np.stack([X, 1 - 2 * X]), np.r_[T, -1e-300, np.nextafter(5, 6), -np.inf, 1e200]
    r = ThieleSpline(X, y, axis=-1, fill_value=fill)
    peer = interp1d(X, y, bounds_error=False, fill_value=np.array(fill) if fill == [3, 4] else fill)
    with np.errstate(invalid="ignore"):  # interp1d multiplies zero by infinity
        expected = peer(t)
    assert_allclose(r(t), expected, rtol=0, atol=1e-13)
    assert_allclose(PPoly(r.c, r.x)(t[:-2]).T, expected[:, :-2], rtol=0, atol=1e-13)
    assert_allclose(r.integrate(0, 5), [12.5, -20], rtol=1e-13, atol=0)
    assert_allclose(r.antiderivative()([2, 5]), [[2, 12.5], [-2, -20]], rtol=1e-13, atol=0)
    assert_allclose(r.solve(2.5, discontinuity=False)[0], [2.5], rtol=1e-13, atol=0)


@pytest.mark.parametrize("options", OPTIONS, ids=lambda options: next(iter(options), "plain"))
def test_the_inherited_methods_agree_with_calls(options):
    r = ThieleSpline(X, np.sin(X), **options)
    for nu in range(4):
        assert_allclose(PPoly(r.c, r.x)(T, nu), r(T, nu), rtol=1e-10, atol=1e-11)
        assert_allclose(r.derivative(nu)(T), r(T, nu), rtol=1e-10, atol=1e-11)
    assert_allclose(r.antiderivative(2)(T, 2), r(T), rtol=0, atol=1e-12)
    assert_allclose(r.integrate(-1, 6), np.diff(r.antiderivative()([-1, 6])), rtol=1e-12, atol=0)
    roots = r.solve(0.5, discontinuity=False)
    assert_allclose(r(roots), 0.5, rtol=0, atol=1e-10)
    assert_allclose(roots[(roots > 0) & (roots < 5)], [np.pi / 6, 5 * np.pi / 6], rtol=5e-3, atol=0)


def test_it_follows_changes_to_its_arrays():
    r = ThieleSpline(X, np.sin(X))
    for change in (
        lambda: r.c.__imul__(2),
        lambda: setattr(r, "x", r.x + 0.25),
        lambda: setattr(r, "c", np.asfortranarray(r.c[2:])),
        lambda: r.extend(np.array([[1.0], [2.0]]), np.array([5.4])),
        lambda: setattr(r, "x", 5 - r.x),
    ):
        change()
        assert_allclose(r(T), PPoly(r.c, r.x)(T), rtol=1e-12, atol=1e-13)
        assert_allclose(r(1.3), PPoly(r.c, r.x)(1.3), rtol=1e-12, atol=0)


def test_sorted_random_and_strided_points_agree():
    x, t = np.linspace(0, 5, 700), np.random.default_rng(0).uniform(-1, 6, 5000)
    r, order = ThieleSpline(x, np.sin(9 * x)), np.argsort(t)
    assert_array_equal(r(t)[order], r(t[order]))
    assert_array_equal(r(t)[::-3], r(t[::-3]))
    assert_array_equal(r(t)[:50], [r(point) for point in t[:50]])
    assert_allclose(r(t), PPoly(r.c, r.x)(t), rtol=1e-12, atol=1e-14)


class Labelled(ThieleSpline):
    pass


@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda r: pickle.loads(pickle.dumps(r))])
def test_pickles_keep_everything(duplicate):
    r = Labelled(X, [np.sin(X), 1j * X], axis=1, extrapolate="periodic")
    r.unit = "m"
    for original in (r, r.derivative()):
        again = duplicate(original)
        assert type(again) is Labelled
        assert_array_equal(again(T), original(T))
    assert duplicate(r).unit == "m"


def test_pickles_name_nothing_of_scipy():
    stored = pickle.dumps(ThieleSpline(X, X))
    assert not [text for _, text, _ in pickletools.genops(stored) if "scipy" in str(text)]


def test_pickles_of_format_version_1_open():
    stored = stored_pickle("spline_1.pickle")
    assert_allclose(stored["plain"](INSIDE), np.sin(INSIDE), rtol=0, atol=1e-4)
    assert_allclose(stored["derivative"](INSIDE), np.cos(INSIDE), rtol=0, atol=1e-3)
    assert_array_equal(stored["components"]([-1, 0, 5]), [[7, 0, 5], [7, 0, 5j]])
    assert len(stored["plain"].plot().lines[1].get_xdata()) == 13
    pyplot.close("all")


def test_bad_pickles_are_refused():
    r = ThieleSpline(X, X)
    with pytest.raises(ValueError, match=r"format version 99.*Upgrade"):
        r.__setstate__(r.__getstate__() | {"version": 99})
    with pytest.raises(ValueError, match="damaged"):
        r.__setstate__(r.__getstate__() | {"x": X[:3]})


def test_plot():
    x, y = [0, 1, 2, 2, 3, 4], [0, 1, 4, -1, np.nan, 3]
    ax = pyplot.subplots()[1]
    assert ThieleSpline(x, y).plot(ax=ax, color="r") is ax
    curve, rows = ax.lines
    t = curve.get_xdata()
    assert_allclose(curve.get_ydata(), np.where(t < 2, t**2, 2 * t - 5), rtol=0, atol=1e-13)
    assert curve.get_color() == "r"
    assert_array_equal(rows.get_xydata(), [[0, 0], [1, 1], [2, 4], [2, -1], [4, 3]])
    r = ThieleSpline(X, [X, 1j * X], axis=1, fill_value=np.nan)
    assert len(r.plot().lines) == len(r.derivative().plot("fit").lines) == 8
    with pytest.raises(ValueError, match="`kind` must be 'fit'"):
        r.plot("poles")
    pyplot.close("all")


def test_a_plot_leaves_out_the_fill_value():
    curve, _ = ThieleSpline(X, 2 + X, fill_value=0).plot().lines
    assert_allclose(curve.get_ydata(), 2 + curve.get_xdata(), rtol=1e-13, atol=0)
    pyplot.close("all")
