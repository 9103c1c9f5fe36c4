"""Families of functions with seeded parameters, so that a figure can come from fresh ones."""

import numpy as np
from scipy import special


def _line(a, b):
    return lambda n: np.linspace(a, b, n)


def _circle(n):
    return np.exp(2j * np.pi * np.arange(n) / n)


def _families(a, b):
    """Name: (function, the grid of n points). `a` is in [1, 2] and `b` in [-1/2, 1/2]."""
    unit, power = _line(-1, 1), int(22 * a)
    return {
        "exponential": (lambda x: np.exp(a * x + b * x**2), unit),
        "slow wave": (lambda x: np.sin(4 * a * x + b), unit),
        "logarithm": (lambda x: np.log(a + 0.05 + x), unit),
        "root": (lambda x: np.sqrt(1 + 0.01 * a - x), unit),
        "Gaussian": (lambda x: np.exp(-20 * a * (x - b) ** 2), unit),
        "Lorentzians": (lambda x: 1 / (1 + 90 * a * (x - b) ** 2) + 1 / (1 + 30 * x**2), unit),
        "tanh": (lambda x: np.tanh(20 * a * (x - b)), unit),
        "erf": (lambda x: special.erf(5 * a * x + b), unit),
        "arctan": (lambda x: np.arctan(30 * a * (x - b)), unit),
        "softplus": (lambda x: np.logaddexp(b, 12 * a * x), unit),
        "damped wave": (lambda x: np.exp(-x) * np.sin(2 * a * x + b), _line(0, 8)),
        "Bessel": (lambda x: special.jv(1 + b, x), _line(1, 15 * a)),
        "Airy": (lambda x: special.airy(x + b)[0], _line(-6 * a, 3)),
        "digamma": (special.psi, _line(0.6 + b, 9 * a)),
        "sine integral": (lambda x: special.sici(x + b)[0], _line(0, 12 * a)),
        "elliptic": (lambda x: special.ellipk(x), _line(b, 1 - 0.01 * a)),
        "power law": (lambda x: x ** (0.8 + b / 3), lambda n: np.geomspace(1e-6, a, n)),
        "tangent": (lambda x: np.tan(3 * a * x + b), unit),
        "gamma": (special.gamma, _line(-2.4 + b / 2, 3 * a)),
        "Faddeeva": (lambda x: special.wofz(x + 0.2j * a), _line(-6, 6 + b)),
        "delay": (lambda s: np.exp(-a * s) / (s + 1 + b), lambda n: 1j * np.linspace(0, 12, n)),
        "entire, circle": (lambda z: np.cos(2 * a * z + b), _circle),
        "branch, circle": (lambda z: np.log(1 + 0.1 * a - z), _circle),
        "fast wave": (lambda x: np.cos(50 * a * x), unit),
        "shifted wave": (lambda x: np.sin(40 * a * x + b) * (2 + x), unit),
        "chirp": (lambda x: np.sin(30 * a * x**2), unit),
        "beats": (lambda x: np.sin(30 * a * x) + np.cos(70 * x + b), unit),
        "long Bessel": (lambda x: special.j1(x + b), _line(0, 90 * a)),
        "Chebyshev": (lambda x: special.eval_chebyt(power + 8, x), unit),
        "complex wave": (lambda x: np.exp(45j * a * x + b * x), unit),
        "power, circle": (lambda z: z**power, _circle),
        "powers, circle": (lambda z: z**power + (1 + b) / z**7, _circle),
    }


def drawn(rounds, seed):
    """Yield the name, the function and the grid of each family, once a round."""
    rng = np.random.default_rng(seed)
    for _ in range(rounds):
        for name, (f, grid) in _families(rng.uniform(1, 2), rng.uniform(-0.5, 0.5)).items():
            yield name, f, grid
