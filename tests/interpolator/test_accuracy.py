"""Hard functions, between the samples, against scipy's AAA."""

import pickle

import numpy as np
import pytest
from helpers import circle, needs_aaa, recorded, relative_error, runge, wave
from scipy import interpolate, special

from thiele_interp import ThieleInterpolator


def line(a=-1, b=1):
    return lambda n: np.linspace(a, b, n)


def decades(a, b):
    return lambda n: np.geomspace(a, b, n)


def gapped(n):
    return np.concatenate([np.linspace(-1, -0.01, n // 2), np.linspace(0.01, 1, n // 2)])


CASES = {
    "exp": (np.exp, line()),
    "runge": (runge, line()),
    "tanh": (lambda x: np.tanh(50 * x), line()),
    "fermi": (lambda x: special.expit(-1000 * x), line()),
    "gauss": (lambda x: np.exp(-100 * x**2), line()),
    "flat": (lambda x: np.exp(-1 / np.maximum(x**2, 1e-300)), line()),
    "sin": (lambda x: np.sin(100 * x), line()),
    "abs": (np.abs, line()),
    "relu": (lambda x: np.maximum(x, 0), line()),
    "wave": (wave, line(-1, 2)),
    "bessel": (special.j0, line(0, 100)),
    "airy": (lambda x: special.airy(x)[0], line(-20, 5)),
    "sqrt": (np.sqrt, decades(1e-14, 1)),
    "log": (np.log, decades(1e-6, 1e6)),
    "sign": (np.sign, gapped),
    "branches": (lambda z: np.log(2 + z**4) / (1 - 16 * z**4), circle),
    "power": (lambda z: z**20, circle),
    "spiral": (
        lambda z: np.tan(np.pi * z / 2),
        lambda n: np.exp(np.linspace(-0.5, 0.5 + 15j * np.pi, n)),
    ),
    "chirp": (lambda x: np.sin(40 * x**2), line()),
    "log1p": (np.log1p, decades(1e-6, 1e8)),
    "shifted kink": (lambda x: np.maximum(x - 0.3, 0), line()),
    "plane wave": (lambda x: np.exp(50j * x), line()),
}


@pytest.mark.slow
@needs_aaa
@pytest.mark.parametrize("name", CASES)
def test_as_accurate_as_aaa(name):
    f, grid = CASES[name]
    x, t = grid(1000), grid(20001)
    with recorded():
        peer = interpolate.AAA(x, f(x), rtol=1e-13)
    r = ThieleInterpolator(x, f(x))
    assert r.converged
    assert relative_error(r, f, t) <= 10 * max(relative_error(peer, f, t), 1e-13)
    assert max(r.degree) <= 1.5 * (peer.weights.size - 1) + 5


def test_a_recovered_stall_keeps_its_digits_everywhere():
    x = np.geomspace(1e-6, 1e6, 1000)
    r = pickle.loads(pickle.dumps(ThieleInterpolator(x, np.log(x))))
    t = np.geomspace(1e-5, 1e5, 333)
    np.testing.assert_allclose(r(t), np.log(t), rtol=0, atol=1e-12)
    np.testing.assert_allclose(r(t, 1), 1 / t, rtol=1e-10, atol=0)
    poles, residues, polynomial = r.partial_fractions()
    expanded = polynomial(t) + (residues / (t[:, None] - poles)).sum(axis=1)
    np.testing.assert_allclose(expanded, np.log(t), rtol=0, atol=1e-11)


def test_a_fit_that_does_not_stall_stays_in_double_precision():
    x = np.linspace(-1, 2, 1000)
    r = ThieleInterpolator(x, wave(x), 1e-12)
    rebuilt = ThieleInterpolator.from_coefficients(r.nodes, r.coefficients)
    np.testing.assert_array_equal(rebuilt(x), r(x))
