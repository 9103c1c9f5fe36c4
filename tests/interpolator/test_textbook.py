"""Inputs with exact zeros and low degrees, as a new user types them."""

from fractions import Fraction
from math import factorial

import mpmath
import numpy as np
import pytest
from accuracy import circuits, textbook
from accuracy.measurements import recorded
from matplotlib import pyplot
from numpy.testing import assert_allclose

from thiele_interp import ConvergenceWarning, LeastSquaresFitter, MinimaxFitter
from thiele_interp import ThieleInterpolator as T

X = np.linspace(0, 1, 40)


@pytest.mark.slow
@pytest.mark.parametrize("case", [textbook.taylor, textbook.hermite])
def test_a_slice_of_the_sweep(case):
    assert [(name, faults) for name, faults in map(case, range(120)) if faults] == []


def test_a_parabola_has_no_pole():
    r = T([0, 1], [0, 1], dydx=[0, 2])
    assert r.degree == (2, 0)
    assert_allclose(r.integrate(0, 1), 1 / 3, rtol=1e-14, atol=0)


def test_a_rounded_zero_hides_no_derivative():
    r = T.from_derivatives([0, 1], [[0, 1, 4], [np.sin(np.pi), -1, -3]])
    assert_allclose(r([0, 1], 2), [4, -3], rtol=1e-12, atol=0)


@pytest.mark.parametrize("series", [[1, 0, -0.5], [1, 1, 1, 0, 0, 0, 1], [1, 2, 3, 4, 0]])
def test_a_series_is_matched_by_default(series):
    r = T.from_taylor(series)
    assert r.converged
    found = [r(0, k) / factorial(k) for k in range(len(series))]
    assert_allclose(found, series, rtol=0, atol=1e-13)


@pytest.mark.parametrize("tol", [1e-5, 1e-12])
def test_a_series_is_matched_within_a_given_tolerance(tol):
    for series in np.random.default_rng(0).integers(-2, 3, (100, 5)) * 1.0:
        r = T.from_taylor(series, tol=tol)
        assert r.converged
        assert_allclose([r(0, k) / factorial(k) for k in range(5)], series, rtol=0, atol=1e-12)


def test_a_degenerate_type_that_is_asked_for():
    r = T.from_taylor([1, 0, -0.5], (1, 1))
    assert (r.degree, r.converged) == ((0, 0), False)


def test_the_residue_of_a_triple_pole():
    residues, _ = recorded(T.from_taylor([k * k for k in range(12)]).residues)
    assert_allclose(residues.sum(), -1, rtol=1e-6, atol=0)


def test_a_first_coefficient_that_is_rounding():
    r = T.from_taylor([6e-17] + [1 / factorial(k) / 1e6**k for k in range(1, 7)], (1, 5))
    assert_allclose(r(5e5), np.expm1(0.5), rtol=1e-6, atol=0)


def test_forms_of_a_series_are_not_probed_at_its_poles():
    p, q = T.from_taylor([1 + 3**k for k in range(6)]).to_polynomials()
    assert_allclose(p(0.2) / q(0.2), 1 / 0.8 + 1 / 0.4, rtol=1e-13, atol=0)


def test_partial_fractions_are_right_near_the_centre_or_warn():
    r = T.from_taylor([Fraction(1, 2 ** (k * (k - 1) // 2)) for k in range(20)])
    (poles, residues, rest), messages = recorded(r.partial_fractions)
    assert messages or abs(rest(1) + (residues / (1 - poles)).sum() - r(1)) < 1e-8


def test_the_antiderivative_of_a_series_is_drawn_up_to_its_pole():
    r = T.from_taylor([0] + [Fraction((-1) ** (k + 1), k) for k in range(1, 9)])
    x, y = r.antiderivative().plot().lines[0].get_data()
    pyplot.close("all")
    assert r.poles().real.max() < x.min() < -0.9
    near = abs(x) < 0.5
    assert_allclose(y[near], ((1 + x[near]) * np.log1p(x[near]) - x[near]), rtol=0, atol=1e-7)


@pytest.mark.parametrize("series", [[10**400, 1, 1], [1, 10**400, 1]])
def test_integers_beyond_doubles(series):
    r = T.from_taylor(series)
    assert mpmath.almosteq(r(0, series.index(10**400)).item(), 10**400, 1e-13)


@pytest.mark.parametrize(
    "make",
    [
        lambda: T(X, 1 / (1 + X) ** 2, growth=-2),
        lambda: T.from_taylor([1 / factorial(k) for k in range(8)], (2, 5)),
        lambda: LeastSquaresFitter(X, np.exp(X), (3, 1)),
    ],
)
def test_a_fit_of_any_type_is_rebuilt_from_its_attributes(make):
    r = make()
    assert type(r.coefficients) is np.ndarray
    assert_allclose(T.from_coefficients(r.nodes, r.coefficients)(X), r(X), rtol=1e-14, atol=0)


CONSTRUCTORS = {
    "from_function": (np.exp, (0, 1)),
    "from_taylor": ([1, 1, 0.5],),
    "from_derivatives": ([0, 1], [[1, 1], [np.e, np.e]]),
    "from_coefficients": ([0, 1], [1, 1]),
}


@pytest.mark.parametrize("name", CONSTRUCTORS)
def test_constructors_respect_subclasses(name):
    class Mine(T):
        pass

    r = getattr(Mine, name)(*CONSTRUCTORS[name])
    assert type(r) is Mine
    assert_allclose(r(0), 1, rtol=1e-14, atol=0)
    for fitter in (MinimaxFitter, LeastSquaresFitter):
        assert type(getattr(fitter, name)(*CONSTRUCTORS[name])) is T


def test_plotting_the_passivity_of_a_free_impedance():
    s = 1j * np.geomspace(0.1, 10, 50)
    r = LeastSquaresFitter(s, 3 / (s + 1), real=True, poles_in="left")
    omega, levels = r.plot("passivity", passive="impedance").lines[0].get_data()
    pyplot.close("all")
    assert_allclose(levels, 3 / (1 + omega**2), rtol=0, atol=1e-10)


@pytest.mark.slow
def test_a_slice_of_the_ideal_circuits():
    assert [row for row in map(circuits.outcome, range(10, 50)) if row[1] != "right"] == []


@pytest.mark.parametrize(
    ("kind", "response"),
    [
        ("admittance", lambda s: np.array([[1, -1], [-1, 1]]) / s),
        ("impedance", lambda s: 1 / (s + 1 / s) + np.diag([1, 0]) / s + np.diag([0, 2]) * s),
        ("impedance", lambda s: 1 + s + 1 / s),
        ("admittance", lambda s: np.array([[1, -1], [-1, 1]]) * s),
        ("admittance", lambda s: np.array([[0, 1], [-1, 0]]) + np.eye(2) / s),  # a gyrator
    ],
)
def test_ideal_circuits_are_recovered_and_passive(kind, response):
    r = LeastSquaresFitter(circuits.S, response(circuits.S[:, None, None]), passive=kind)
    s = 1j * np.array([0.001, 0.05, 0.7, 20, 500])
    assert_allclose(r(s[1:]), response(s[1:, None, None]), rtol=1e-7, atol=1e-9)
    assert_allclose(r(s[0]), response(s[:1, None, None])[0], rtol=1e-6, atol=1e-6)
    assert not r.passivity_violations().size


def test_growth_beside_a_pole_at_zero():
    s = circuits.S
    r = LeastSquaresFitter(s, s + 1 / s, (2, 1), real=True)
    assert_allclose(r(0.5j), -1.5j, rtol=1e-12, atol=0)


@pytest.mark.slow
def test_long_exact_series():
    assert_allclose(T.from_taylor([k * k for k in range(1001)])(0.5), 6, rtol=1e-13, atol=0)
    with pytest.warns(ConvergenceWarning, match="only the first 141 of these 1001"):
        r = T.from_taylor([0] + [Fraction((-1) ** (k + 1), k) for k in range(1, 1001)])
    assert not r.converged
    assert_allclose(r(5), np.log(6), rtol=1e-14, atol=0)
    with pytest.warns(ConvergenceWarning):  # rational but for its last term
        assert not T.from_taylor([1] * 600 + [2]).converged


def type_k(t):
    """The reference function of NIST's ITS-90 tables for a type K thermocouple, in millivolts."""
    below = [0, 3.94501280250e-2, 2.36223735980e-5, -3.28589067840e-7, -4.99048287770e-9]
    below += [-6.75090591730e-11, -5.74103274280e-13, -3.10888728940e-15, -1.04516093650e-17]
    below += [-1.98892668780e-20, -1.63226974860e-23]
    above = [-1.76004136860e-2, 3.89212049750e-2, 1.85587700320e-5, -9.94575928740e-8]
    above += [3.18409457190e-10, -5.60728448890e-13, 5.60750590590e-16, -3.20207200030e-19]
    above += [9.71511471520e-23, -1.21047212750e-26]
    bump = 0.1185976 * np.exp(-1.183432e-4 * (t - 126.9686) ** 2)
    return np.where(t < 0, np.polyval(below[::-1], t), np.polyval(above[::-1], t) + bump)


@pytest.mark.slow
def test_a_small_kink_needs_no_linear_program(monkeypatch):
    monkeypatch.delattr("scipy.optimize.linprog")
    r, t = MinimaxFitter(type_k, (-200, 1372), 8), np.linspace(-200, 1372, 100_001)
    assert r.converged
    assert_allclose(abs(r(t) - type_k(t)).max(), r.lower_bound, rtol=1e-3, atol=0)
