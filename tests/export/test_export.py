import numpy as np
import pytest
from helpers import circle, midpoints, runge
from numpy.polynomial import Polynomial
from numpy.testing import assert_allclose
from scipy import special

from thiele_interp import ThieleInterpolator

X = np.linspace(-1, 1, 200)


@pytest.mark.parametrize(
    ("f", "x"),
    [
        (np.sqrt, np.geomspace(1e-8, 1, 1000)),
        (lambda x: special.expit(-100 * x), np.linspace(-1, 1, 1000)),
        (np.exp, X),
        (lambda x: np.tan(2 * x), X),
        (lambda z: np.log(2 + z), circle(500)),
        (lambda x: (x - 1000) ** 4 + 1 / (x - 1002), X + 1000),
    ],
)
def test_partial_fractions_reproduce_the_function(f, x):
    form = ThieleInterpolator(x, f(x), 1e-11).partial_fractions()
    t = midpoints(x)
    values = form.polynomial(t) + (form.residues / (t[:, None] - form.poles)).sum(axis=1)
    assert_allclose(values, f(t), rtol=1e-9, atol=1e-9)


def test_the_polynomial_part():
    poles, residues, polynomial = ThieleInterpolator(
        X, 1 + 2 * X + X**3 + 5 / (X - 3)
    ).partial_fractions()
    assert_allclose([*poles, *residues], [3, 5], rtol=1e-9, atol=0)
    assert_allclose(polynomial.coef, [1, 2, 0, 1], rtol=0, atol=1e-9)
    assert ThieleInterpolator(X, runge(X)).partial_fractions().polynomial == Polynomial([0])
    assert ThieleInterpolator([1], [7]).partial_fractions().polynomial == Polynomial([7])


def test_partial_fractions_warn_at_a_multiple_pole():
    with pytest.warns(RuntimeWarning, match="multiple poles") as caught:
        ThieleInterpolator(X, 1 / (X - 2) ** 3 + 1 / (X + 3)).partial_fractions()
    assert caught[0].filename == __file__


@pytest.mark.parametrize("shift", [0, 1000])
@pytest.mark.parametrize("f", [np.exp, runge, lambda x: np.exp(2j * x), lambda x: x**3])
def test_polynomials_reproduce_the_function(f, shift):
    x = X + shift
    p, q = ThieleInterpolator(x, f(x - shift)).to_polynomials()
    t = midpoints(x)
    assert_allclose(p(t) / q(t), f(t - shift), rtol=0, atol=1e-11)


def test_polynomials_are_in_plain_powers_where_that_is_accurate():
    p, q = ThieleInterpolator(X + 1, (X + 3) / (X**2 + 2 * X + 2)).to_polynomials()
    assert_allclose(p.coef / q.coef[0], [2, 1], rtol=0, atol=1e-13)
    assert_allclose(q.coef / q.coef[0], [1, 0, 1], rtol=0, atol=1e-13)


def test_polynomials_warn_when_they_cancel():
    x = np.linspace(-1, 1, 1000)
    with pytest.warns(RuntimeWarning, match="powers of x cancel"):
        ThieleInterpolator(x, np.tanh(300 * (x - 0.5))).to_polynomials()


def test_from_coefficients_is_the_textbook_fraction():
    z, a, t = [0.0, 1.0, 3.0, 4.0], [1.0, 2.0, -0.5, 3.0], np.array([-2.0, 0.5, 2.0])
    r = ThieleInterpolator.from_coefficients(z, a)
    assert_allclose(r(t), 1 + t / (2 + (t - 1) / (-0.5 + (t - 3) / 3)), rtol=1e-15, atol=0)
    assert_allclose(r.poles(), [2.4], rtol=1e-15, atol=0)
    assert (r.nodes.tolist(), r.coefficients.tolist(), r.degree) == (z, a, (2, 1))
    assert r.converged


def test_from_coefficients_with_one_repeated_node():
    # The [2/2] Pade approximant of exp.
    r = ThieleInterpolator.from_coefficients([0] * 5, [1, 1, -2, -3, 2])
    assert_allclose(r(0.5), (12 + 3 + 0.25) / (12 - 3 + 0.25), rtol=1e-15, atol=0)
    assert_allclose(r.poles(), [3 - 3**0.5 * 1j, 3 + 3**0.5 * 1j], rtol=1e-15, atol=0)


def test_from_coefficients_with_an_exact_root_at_infinity():
    r = ThieleInterpolator.from_coefficients([0, 1, -1, 2], [0, 1, -1, -1])
    assert_allclose(r(3.0), 3 / (1 + 2 / (-1 - 4)), rtol=1e-15, atol=0)
    assert r.poles().size == 0
