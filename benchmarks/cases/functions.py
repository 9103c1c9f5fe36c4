"""The functions that the benchmarks run on."""

import numpy as np
from scipy import special


def wave(x):
    return np.sin(20 * x) / (1 + 25 * x**2)


def _line(a, b):
    return lambda n: np.linspace(a, b, n)


def _decades(a, b):
    return lambda n: np.geomspace(a, b, n)


def _circle(n):
    return np.exp(2j * np.pi * np.arange(n) / n)


def _two_intervals(n):
    return np.concatenate([np.linspace(-1, -0.01, n // 2), np.linspace(0.01, 1, n // 2)])


def _spiral(n):
    return np.exp(np.linspace(-0.5, 0.5 + 15j * np.pi, n))


# Name: (function, the grid of n points).
HARD = {
    "exp(x)": (np.exp, _line(-1, 1)),
    "1/(1+25x^2)": (lambda x: 1 / (1 + 25 * x**2), _line(-1, 1)),
    "tanh(50x)": (lambda x: np.tanh(50 * x), _line(-1, 1)),
    "1/(1+exp(1000x))": (lambda x: special.expit(-1000 * x), _line(-1, 1)),
    "exp(-100x^2)": (lambda x: np.exp(-100 * x**2), _line(-1, 1)),
    "exp(-1/x^2)": (lambda x: np.exp(-1 / np.maximum(x**2, 1e-300)), _line(-1, 1)),
    "sin(100x)": (lambda x: np.sin(100 * x), _line(-1, 1)),
    "abs(x)": (np.abs, _line(-1, 1)),
    "max(x, 0)": (lambda x: np.maximum(x, 0), _line(-1, 1)),
    "sin(20x)/(1+25x^2)": (wave, _line(-1, 2)),
    "J0 on [0, 100]": (special.j0, _line(0, 100)),
    "Ai on [-20, 5]": (lambda x: special.airy(x)[0], _line(-20, 5)),
    "sqrt, 14 decades": (np.sqrt, _decades(1e-14, 1)),
    "log, 12 decades": (np.log, _decades(1e-6, 1e6)),
    "sign, two intervals": (np.sign, _two_intervals),
    "log(2+z^4)/(1-16z^4)": (lambda z: np.log(2 + z**4) / (1 - 16 * z**4), _circle),
    "z^20": (lambda z: z**20, _circle),
    "tan(pi z/2), spiral": (lambda z: np.tan(np.pi * z / 2), _spiral),
    "cos(exp(x))": (lambda x: np.cos(np.exp(x)), _line(-1, 1)),
    "sin(x) on [0, 20]": (np.sin, _line(0, 20)),
    "sin(x^2)": (lambda x: np.sin(x**2), _line(0, 8)),
    "exp(-x) cos(5x)": (lambda x: np.exp(-x) * np.cos(5 * x), _line(0, 10)),
    "sinc": (np.sinc, _line(-8, 8)),
    "Fresnel S": (lambda x: special.fresnel(x)[0], _line(0, 5)),
    "erf(10x)": (lambda x: special.erf(10 * x), _line(-1, 1)),
    "arctan(100x)": (lambda x: np.arctan(100 * x), _line(-1, 1)),
    "sech(20x)": (lambda x: 1 / np.cosh(20 * x), _line(-1, 1)),
    "log(1+exp(30x))": (lambda x: np.logaddexp(0, 30 * x), _line(-1, 1)),
    "Planck": (lambda x: x**2 / special.exprel(x), _line(0, 30)),
    "Dawson": (special.dawsn, _line(-10, 10)),
    "Voigt": (lambda x: special.voigt_profile(x, 1, 0.3), _line(-10, 10)),
    "sqrt(1.001+x)": (lambda x: np.sqrt(1.001 + x), _line(-1, 1)),
    "x log(x)": (lambda x: special.xlogy(x, x), _line(0, 1)),
    "arccos": (np.arccos, _line(-1, 1)),
    "K0": (special.k0, _decades(1e-4, 10)),
    "Lambert W": (lambda x: special.lambertw(x).real, _decades(1e-3, 1e6)),
    "tan(x) on [0, 10]": (np.tan, _line(0, 10)),
    "gamma on [-3.3, 4.4]": (special.gamma, _line(-3.3, 4.4)),
    "exp(20ix)": (lambda x: np.exp(20j * x), _line(-1, 1)),
    "Faddeeva": (special.wofz, _line(-8, 8)),
    "exp(z), circle": (np.exp, _circle),
    "sqrt(1.1+z), circle": (lambda z: np.sqrt(1.1 + z), _circle),
    "exp(-s)/(s+1)": (lambda s: np.exp(-s) / (s + 1), lambda n: 1j * np.linspace(0, 30, n)),
    "1/sqrt(1+s), 6 decades": (
        lambda s: (1 + s) ** -0.5,
        lambda n: 1j * np.geomspace(1e-2, 1e4, n),
    ),
}

# These need double-double or a second greedy run.
HARD |= {
    "sin(60x)": (lambda x: np.sin(60 * x + 0.3), _line(-1, 1)),
    "cos(150x)": (lambda x: np.cos(150 * x), _line(-1, 1)),
    "sin(40x) exp(x)": (lambda x: np.sin(40 * x) * np.exp(x), _line(-1, 2)),
    "two tones": (lambda x: np.sin(37 * x) + np.cos(83 * x) / 2, _line(0, 2)),
    "chirp": (lambda x: np.sin(120 * x**2), _line(0, 1)),
    "cubic chirp": (lambda x: np.cos(60 * x**3), _line(-1, 1)),
    "sin(1/x)": (lambda x: np.sin(1 / x), _decades(0.01, 1)),
    "J5 on [0, 200]": (lambda x: special.jv(5, x), _line(0, 200)),
    "T40": (lambda x: special.eval_chebyt(40, x), _line(-1, 1)),
    "exp(80ix)": (lambda x: np.exp(80j * x), _line(-1, 1)),
    "exp(50ix^2)": (lambda x: np.exp(50j * x**2), _line(-1, 1)),
    "z^35": (lambda z: z**35, _circle),
    "z^25 + z^-10": (lambda z: z**25 + z**-10, _circle),
    "exp(z^8)": (lambda z: np.exp(z**8), _circle),
    "log(1.01-z^3)": (lambda z: np.log(1.01 - z**3), _circle),
    "sqrt(1.002-z^2)": (lambda z: np.sqrt(1.002 - z**2), _circle),
}

# Name: (function, interval).
BEST = {
    "exp(x)": (np.exp, (-1, 1)),
    "sqrt(x)": (np.sqrt, (0, 1)),
    "x^0.25": (lambda x: x**0.25, (0, 1)),
    "x^0.75": (lambda x: x**0.75, (0, 1)),
    "sqrt(-x)": (lambda x: np.sqrt(-x), (-1, 0)),
    "x log(x)": (lambda x: special.xlogy(x, x), (0, 1)),
    "log(x)": (np.log, (1e-3, 1)),
    "exp(-1/x)": (lambda x: np.exp(-1 / np.maximum(x, 1e-300)), (0, 1)),
    "abs(x)": (np.abs, (-1, 1)),
    "abs(x), off centre": (np.abs, (-1, 2)),
    "max(x, 0)": (lambda x: np.maximum(x, 0), (-1, 1)),
    "cos(x)": (np.cos, (-3, 3)),
    "sin(10x)": (lambda x: np.sin(10 * x), (0, 2)),
    "sin(20x)/(1+25x^2)": (wave, (-1, 2)),
    "exp(-x) cos(5x)": (lambda x: np.exp(-x) * np.cos(5 * x), (0, 6)),
    "J0(x)": (special.j0, (0, 20)),
    "Ai(x)": (lambda x: special.airy(x)[0], (-10, 2)),
    "tanh(10x)": (lambda x: np.tanh(10 * x), (-1, 1)),
    "1/(1+exp(50x))": (lambda x: special.expit(-50 * x), (-1, 2)),
    "exp(-x^2)": (lambda x: np.exp(-(x**2)), (-3, 5)),
    "arctan(x)": (np.arctan, (-5, 20)),
    "erf(x)": (special.erf, (0, 5)),
    "gamma(x)": (special.gamma, (0.1, 4)),
    "log(1+exp(20x))": (lambda x: np.logaddexp(0, 20 * x), (-1, 2)),
}
