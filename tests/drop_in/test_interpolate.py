"""`thiele_interp.interpolate`: which calls are ours, and what their objects hold."""

import copy
import inspect
import pickle
import subprocess
import sys

import numpy as np
import pytest
from helpers import midpoints, needs_aaa
from numpy.testing import assert_allclose, assert_array_equal
from scipy import interpolate as scipy
from scipy.special import erf

from thiele_interp import ThieleSpline, interpolate

X = np.linspace(0.5, 3, 14)
Y, Z, T = np.log(X), np.log(X)[:, None] / X, midpoints(X)
OUTSIDE = np.array([-0.5, 0.4, 3, 3.1, 4])
MESH = tuple(np.meshgrid(T, T, indexing="ij"))
NOISY = Y + 0.01 * np.random.default_rng(0).normal(size=X.size)
REPLACED = [
    name
    for name in scipy.__all__
    if getattr(interpolate, name) is not getattr(scipy, name) and name != "AAA"
]

# Each builds an object from a module, and comes with the arguments of a call.
OURS = {
    "CubicSpline": (lambda m: m.CubicSpline(X, Y), (T,)),
    "Hermite": (lambda m: m.CubicHermiteSpline(X, Y, 1 / X), (T,)),
    "Akima": (lambda m: m.Akima1DInterpolator(X, Y), (T,)),
    "Pchip": (lambda m: m.PchipInterpolator(X, Y), (T,)),
    "quadratic": (lambda m: m.interp1d(X, Y, "quadratic"), (T,)),
    "kind 5": (lambda m: m.interp1d(X, Y, 5), (T,)),
    "Interpolated": (lambda m: m.InterpolatedUnivariateSpline(X, Y, k=4), (T,)),
    "s=0": (lambda m: m.UnivariateSpline(X, Y, s=0), (T,)),
    "RectBivariate": (lambda m: m.RectBivariateSpline(X, X, Z), (T, T)),
    "cubic grid": (lambda m: m.RegularGridInterpolator((X, X), Z, "cubic"), (MESH,)),
    "at the call": (lambda m: m.RegularGridInterpolator((X, X), Z), (MESH, "quintic")),
}
SCIPYS = {
    "linear": (lambda m: m.interp1d(X, Y), (T,)),
    "NaN": (lambda m: m.interp1d(X, np.r_[np.nan, Y[1:]], "cubic"), (T,)),
    "smoothing": (lambda m: m.UnivariateSpline(X, NOISY, s=1e-3), (T, 1)),
    "k=1": (lambda m: m.InterpolatedUnivariateSpline(X, Y, k=1), (T,)),
    "kx=1": (lambda m: m.RectBivariateSpline(X, X, Z, kx=1), (T, T)),
    "smoothing grid": (lambda m: m.RectBivariateSpline(X, X, Z, s=1e-3), (T, T)),
    "linear grid": (lambda m: m.RegularGridInterpolator((X, X), Z), (MESH,)),
    "at the call": (lambda m: m.RegularGridInterpolator((X, X), Z, "cubic"), (MESH, "nearest")),
    "tiny gaps": (lambda m: m.CubicSpline(X * 1e-60, Y), (T * 1e-60,)),
    "Akima's": (lambda m: m.Akima1DInterpolator(X * 1e-60, Y), (np.r_[0, T * 1e-60],)),
    "five axes": (
        lambda m: m.RegularGridInterpolator([X[:4]] * 5, sum(np.ix_(*[Y[:4]] * 5)), "cubic"),
        ([0.6] * 5,),
    ),
}


def routes(table):
    return pytest.mark.parametrize(("build", "args"), table.values(), ids=table)


def error(values):
    return abs(values - (np.log(T) if values.ndim == 1 else np.log(T)[:, None] / T)).max()


def test_it_has_every_name_and_replaces_eleven():
    assert set(scipy.__all__) <= set(interpolate.__all__) <= set(dir(interpolate))
    assert len(REPLACED) == 11
    with pytest.raises(AttributeError, match=r"thiele_interp\.interpolate"):
        _ = interpolate.missing


def test_it_is_loaded_on_first_use_and_hides_nothing():
    code = (
        "import sys, thiele_interp; print('scipy' in sys.modules);"
        "print(thiele_interp.interpolate.interp1d.__name__);"
        "from scipy import interpolate; from thiele_interp import *; print(interpolate.__name__)"
    )
    command = [sys.executable, "-P", "-c", code]  # -P: the installed package, not the checkout
    found = subprocess.run(command, capture_output=True, text=True, check=True)
    assert found.stdout.split() == ["False", "interp1d", "scipy.interpolate"]


@pytest.mark.parametrize("name", REPLACED)
def test_signatures(name):
    for member in ["", *dir(getattr(scipy, name))]:
        ours, theirs = (getattr(m, name) for m in (interpolate, scipy))
        if member:
            ours, theirs = getattr(ours, member), getattr(theirs, member)
            if not inspect.isfunction(theirs) or member in ("extend", "__getattr__"):
                continue
        ours, theirs = (
            [(p.name, p.kind, p.default) for p in inspect.signature(f).parameters.values()]
            for f in (ours, theirs)
        )
        assert ours[: len(theirs)] == theirs


@routes(OURS)
def test_our_routes_are_more_accurate(build, args):
    assert error(build(interpolate)(*args)) < 0.1 * error(build(scipy)(*args))


def test_so_are_the_functions():
    for use in (
        lambda m: m.pchip_interpolate(X, Y, T),
        lambda m: m.interpn((X, X), Z, MESH, "cubic"),
        lambda m: m.interpn((X, X), Z, MESH, "splinef2d"),
    ):
        assert error(use(interpolate)) < 0.1 * error(use(scipy))


@routes(SCIPYS)
def test_other_routes_are_scipys_to_the_bit(build, args):
    assert_array_equal(build(interpolate)(*args), build(scipy)(*args), strict=True)


@routes(OURS | {f"scipy's {name}": route for name, route in SCIPYS.items()})
def test_pickles_copies_and_types(build, args):
    r, theirs = build(interpolate), build(scipy)
    for again in (pickle.loads(pickle.dumps(r)), copy.copy(r), copy.deepcopy(r)):
        assert_array_equal(again(*args), r(*args))
    for name in filter(lambda name: name[0].isupper() or name == "interp1d", REPLACED):
        expected = isinstance(theirs, getattr(scipy, name))
        assert isinstance(r, getattr(interpolate, name)) == expected
        assert isinstance(r, getattr(scipy, name)) == expected
        assert isinstance(theirs, getattr(interpolate, name)) == expected


class Labelled(interpolate.InterpolatedUnivariateSpline):
    def __init__(self, label):
        self.label = label
        super().__init__(X, Y)

    def __call__(self, x):
        return np.exp(super().__call__(x))


def test_a_subclass():
    r = pickle.loads(pickle.dumps(Labelled("log")))
    assert r.label == "log"
    assert_allclose(r(T), T, rtol=1e-5, atol=0)
    assert not isinstance(scipy.InterpolatedUnivariateSpline(X, Y), Labelled)


@pytest.mark.parametrize("nu", [-2, -1, 0, 1, 2, 4])
def test_a_cubic_holds_the_rows_and_goes_on_as_the_spline_does(nu):
    y = np.stack([Y, erf(X)])
    r, spline = (kind(X, y, 1).derivative(nu) for kind in (interpolate.CubicSpline, ThieleSpline))
    assert type(r) is interpolate.CubicSpline
    assert_array_equal(r.x, X)
    assert_allclose(scipy.PPoly(r.c, r.x)(T).T, r(T), rtol=1e-12, atol=1e-13)
    for t in (OUTSIDE, T, 4.0, -1):
        assert_array_equal(r(t), spline(t))
    assert_allclose(r.integrate(0, 4), spline.integrate(0, 4), rtol=1e-14, atol=0)


def test_other_forms_of_a_cubic():
    r = interpolate.CubicSpline(X, Y)
    assert_allclose(scipy.BPoly.from_power_basis(r)(X), Y, rtol=0, atol=1e-14)
    assert_allclose(r.solve(np.log(3.2))[0], 3.2, rtol=1e-5, atol=0)
    assert_array_equal(r(X), Y)


def test_a_cubic_follows_changes_to_its_arrays():
    r = interpolate.CubicSpline(X, Y)
    t = np.r_[T, OUTSIDE]
    before = r(t)
    r.c *= 2
    r.c[-1] += 1
    r.x = r.x + 10
    assert_allclose(r(t + 10), 2 * before + 1, rtol=1e-9, atol=0)
    r.extend([[2.0], [5.0]], [9.0])
    assert_allclose(r([8, 9.5, 14]), [3, 6, 2 * before[-1] + 1], rtol=1e-9, atol=0)


def test_periodic_ends_that_differ_within_scipys_tolerance():
    x = np.linspace(0, 2 * np.pi, 15)
    y = np.r_[1e-3 * np.sin(x[:-1]), 5e-16]
    r = interpolate.CubicSpline(x, y, bc_type="periodic")
    assert_allclose(r(T + 4 * np.pi), 1e-3 * np.sin(T), rtol=0, atol=1e-8)


def test_dates_are_taken_as_scipy_takes_them():
    days = np.datetime64("2020-01-01") + np.arange(14)
    assert_allclose(interpolate.CubicSpline(days, Y)(days[3:5]), Y[3:5], rtol=1e-15, atol=0)


def test_the_methods_of_a_univariate_spline():
    r = interpolate.InterpolatedUnivariateSpline(X, Y, bbox=[0.4, 3], k=4)
    assert_allclose(r.derivatives(2)[:3], [np.log(2), 0.5, -0.25], rtol=1e-5, atol=0)
    assert_allclose(r.integral(1, 9), 3 * np.log(3) - 2, rtol=1e-7, atol=0)
    assert_allclose(r.antiderivative(2).derivative(3)(2), 0.5, rtol=1e-6, atol=0)
    assert_array_equal(r.antiderivative()(0.4), 0)
    assert_array_equal(r.get_knots(), np.r_[0.4, X])
    peak = interpolate.UnivariateSpline(X, Y / X, k=4, s=0).derivative().roots()
    assert_allclose(peak, [np.e], rtol=1e-5, atol=0)


def test_smoothing_afterwards_is_scipys():
    ours, theirs = (m.UnivariateSpline(X, NOISY, s=0) for m in (interpolate, scipy))
    for r in (ours, theirs):
        r.set_smoothing_factor(1e-3)
    assert_array_equal(ours(T), theirs(T))


def test_the_methods_of_a_bivariate_spline():
    r = interpolate.RectBivariateSpline(X, X, Z)
    expected = (3 * np.log(3) - 2) * np.log(2 / 0.5)
    assert_allclose(r.integral(1, 9, 0, 2), expected, rtol=1e-6, atol=0)
    assert_allclose(r.partial_derivative(1, 0).ev(2, 1.5, dy=1), -2 / 9, rtol=1e-4, atol=0)
    assert_allclose(r(9, [0, 2]), [[np.log(3) / 0.5, np.log(3) / 2]], rtol=1e-9, atol=0)


def test_scipys_representation_is_ours_or_refused():
    line, surface = (OURS[name][0](interpolate) for name in ("Interpolated", "RectBivariate"))
    for use in (line.get_coeffs, surface.get_coeffs, lambda: line._eval_args, lambda: surface.tck):
        with pytest.raises((AttributeError, NotImplementedError), match="degree 7"):
            use()
    r = interpolate.interp1d(X, Y, "cubic")
    assert_array_equal(r._spline(T)[:, 0], r(T))


def test_aaa():
    x = np.linspace(0, 3, 60)
    r = pickle.loads(pickle.dumps(interpolate.AAA(x, np.tan(x))))
    assert_allclose(r(T), np.tan(T), rtol=1e-12, atol=0)
    pole = abs(r.poles() - 1.5).argmin()
    assert_allclose([r.poles()[pole], r.residues()[pole]], [np.pi / 2, -1], rtol=1e-11, atol=0)
    assert_allclose(r(r.support_points), r.support_values, rtol=1e-13, atol=1e-15)
    with pytest.raises(AttributeError, match="continued fraction"):
        _ = r.weights


@needs_aaa
def test_aaa_has_scipys_signature():
    ours, theirs = (inspect.signature(m.AAA).parameters.values() for m in (interpolate, scipy))
    assert [(p.name, p.default) for p in ours] == [(p.name, p.default) for p in theirs]


@pytest.mark.parametrize("method", ["cubic", "cubicspline", "pchip", "akima"])
def test_under_pandas(monkeypatch, method):
    pytest.importorskip("scipy", "1.15")  # recent pandas refuses the oldest that we support
    series = pytest.importorskip("pandas").Series(np.where(np.arange(14) == 5, np.nan, Y), X)
    before = abs(series.interpolate(method) - Y).max()
    for name in REPLACED:
        monkeypatch.setattr(scipy, name, getattr(interpolate, name))
    assert abs(series.interpolate(method) - Y).max() < 0.1 * before
