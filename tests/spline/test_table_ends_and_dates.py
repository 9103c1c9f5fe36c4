"""Linear and constant extrapolation, and times as an axis, for splines and grids."""

import datetime
import pickle

import numpy as np
import pytest
from helpers import stored_pickle
from matplotlib import dates, pyplot
from numpy.testing import assert_allclose, assert_array_equal

from thiele_interp import ThieleGridInterpolator, ThieleLogSpline, ThieleSpline

X = np.linspace(1, 3, 9)
DAYS = np.datetime64("2024-02-25") + np.arange(9)
NOON, DAY = np.datetime64("2024-02-26T12"), 86400


@pytest.mark.parametrize(("mode", "slopes"), [("linear", [2, 6]), ("constant", [0, 0])])
def test_a_spline_outside(mode, slopes):
    r, (left, right) = ThieleSpline(X, X**2, extrapolate=mode), slopes
    assert r.extrapolate is True
    assert_allclose(r([0, 1.5, 5]), [1 - left, 2.25, 9 + 2 * right], rtol=1e-13, atol=0)
    assert_allclose(r([0, 1, 3, 5], 1), [left, 2, 6, right], rtol=1e-13, atol=0)
    assert_allclose(r.derivative(2)([0, 1, 3, 5]), [0, 2, 2, 0], rtol=1e-11, atol=0)
    area = 1 - left / 2 + 26 / 3 + 18 + 2 * right
    assert_allclose([r.integrate(0, 5), np.diff(r.antiderivative()([0, 5]))[0]], area, 1e-13, 0)
    assert_allclose(np.r_[r.roots(), r.solve(21)], [0.5, 5] if left else [], rtol=1e-13, atol=0)
    for beyond in (False, True):
        assert_allclose(r.solve(9, extrapolate=beyond), [3.0], rtol=1e-15, atol=0, strict=True)
    assert r.solve(21, extrapolate=False).size == 0


@pytest.mark.parametrize("mode", ["linear", "constant"])
def test_each_component_goes_on_from_its_own_ends(mode):
    y = np.c_[X**2, np.r_[np.nan, X[1:-2] ** 2, np.nan, np.nan]] * (1 + 1j)
    r, t = ThieleSpline(X, y, extrapolate=mode), np.linspace(0, 4, 33)
    for column, found in zip(y.T, r(t).T, strict=True):
        assert_allclose(found, ThieleSpline(X, column, extrapolate=mode)(t), rtol=1e-12, atol=1e-14)


@pytest.mark.parametrize("count", [1, 2, 3, 4])
@pytest.mark.parametrize("mode", ["linear", "constant"])
def test_a_grid_goes_on_along_each_axis(mode, count):
    x, rng = X[::2], np.random.default_rng(count)
    values = np.prod(np.meshgrid(*[x**2] * count), axis=0)
    r = pickle.loads(pickle.dumps(ThieleGridInterpolator([x] * count, values, extrapolate=mode)))
    line, t = ThieleSpline(x, x**2, extrapolate=mode), rng.choice([-2, 1, 1.7, 3, 9], (50, count))
    for nu in rng.integers(3, size=(6, count)):
        expected = np.prod([line(t[:, k], int(nu[k])) for k in range(count)], axis=0)
        assert_allclose(r(t, nu=nu), expected, rtol=1e-9, atol=1e-9)
    assert np.isnan(r([np.nan] * count))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ThieleSpline(X, X, extrapolate="linear", fill_value=0), "contradicts"),
        (lambda: ThieleSpline(X, X)(1.0, extrapolate="linear"), "constructor"),
        (lambda: ThieleSpline(X, X).integrate(0, 1, "constant"), "constructor"),
        (lambda: ThieleSpline(X, X).roots(extrapolate="linear"), "constructor"),
        (lambda: ThieleGridInterpolator([X], X, extrapolate=True), "fill_value=None"),
        (lambda: ThieleSpline(np.array(["2020", "NaT"], "M8[D]"), [0, 1]), "NaT"),
        (lambda: ThieleSpline(np.array([0, 2**60, 2**60 + 1], "m8[ns]"), [0, 1, 2]), "the same"),
        (lambda: ThieleGridInterpolator([DAYS], X)(np.datetime64("2030")), "2024-02-25"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize("form", ["D", "ns", "objects", "pandas", "durations"])
def test_a_spline_of_times(form):
    x, noon = DAYS, NOON
    if form == "pandas":
        x = pytest.importorskip("pandas").DatetimeIndex(DAYS, tz="UTC")
        noon = x[1].tz_convert("Etc/GMT+3") + datetime.timedelta(hours=12)
    elif form == "durations":
        x, noon = DAYS - DAYS[0], datetime.timedelta(hours=36)
    else:
        x = DAYS.tolist() if form == "objects" else DAYS.astype(f"M8[{form}]")
    r = pickle.loads(pickle.dumps(ThieleSpline(x, np.arange(9.0) ** 2)))
    assert_allclose([r(noon), r(noon, 1), r.derivative()(noon)], [2.25, 3 / DAY, 3 / DAY], 1e-13, 0)
    assert_allclose([r.integrate(x[0], noon), r.antiderivative()(noon)], 1.125 * DAY, 1e-13, 0)
    (root,) = r.solve(2.25, extrapolate=False)
    assert abs(root - (NOON - DAYS[0] if form == "durations" else NOON)) < np.timedelta64(5, "ns")
    assert r.error(noon) < 1e-13
    with pytest.raises(TypeError, match="must be too"):
        r(1.5)


def test_growth_in_time():
    r = ThieleLogSpline(DAYS, 2.0 ** np.arange(9), log="y")
    assert_allclose(r(NOON, 1), 2**1.5 * np.log(2) / DAY, rtol=1e-12, atol=0)
    assert_allclose(r.integrate(DAYS[0], DAYS[3]), 7 / np.log(2) * DAY, rtol=1e-12, atol=0)
    assert abs(r.solve(2**1.5)[0] - NOON) < np.timedelta64(5, "ns")
    with pytest.raises(TypeError, match='log="y"'):
        ThieleLogSpline(DAYS, X)


def test_a_grid_with_an_axis_of_dates():
    r = ThieleGridInterpolator(
        (DAYS[::-1], X), np.outer(np.arange(9.0)[::-1] ** 2, X), log_axes=[1]
    )
    r = pickle.loads(pickle.dumps(r))
    assert_array_equal(r.grid[0], DAYS)
    for xi in [(NOON, 2.0), [NOON, 2.0], [[NOON.item(), 2]], np.ix_([NOON], [2])]:
        assert_allclose(r(xi), 4.5, rtol=1e-12, atol=0)
    assert_allclose(r((NOON, 2), nu=(1, 0)), 6 / DAY, rtol=1e-12, atol=0)
    with pytest.raises(TypeError, match="dates"):
        r((1.0, 2.0))


def test_plots_have_a_date_axis():
    z = np.outer(X, X)
    for r, name in [
        (ThieleSpline(DAYS, X), "xaxis"),
        (ThieleLogSpline(DAYS, X, log="y"), "xaxis"),
        (ThieleGridInterpolator([DAYS], X), "xaxis"),
        (ThieleGridInterpolator([X, DAYS], z), "yaxis"),
    ]:
        axis = getattr(r.plot(), name)
        assert isinstance(axis.get_major_formatter(), dates.ConciseDateFormatter)
        assert_allclose(axis.get_view_interval(), dates.date2num(DAYS[[0, -1]]), rtol=0, atol=0.5)
    pyplot.close("all")


def test_pickles_of_format_version_2_open():
    stored = stored_pickle("tables_2.pickle")
    later = np.datetime64("2024-01-11")
    assert_allclose(stored["dated"](later), 96, rtol=1e-12, atol=0)
    assert stored["dated"].error(later) > 4
    assert_allclose([stored["log"](200), stored["function"](200)], 200**-2, rtol=1e-12, atol=0)
    assert_allclose(stored["grid"]((later, 200)), 200**2, rtol=1e-12, atol=0)
