"""Seeded lookup tables with known truth, for the spline's benchmark and tests."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from scipy import special

Function = Callable[[np.ndarray], np.ndarray]
Family = dict[str, tuple[Function, float, float]]


class Table(NamedTuple):
    name: str
    x: np.ndarray
    y: np.ndarray
    truth: Function

    def error(self, curve: Function) -> float:
        """The root mean square error between the rows."""
        t = (self.x[:-1, None] + np.diff(self.x)[:, None] * [0.2, 0.5, 0.8]).ravel()
        return rms(curve(t) - self.truth(t))


def rms(errors: np.ndarray) -> float:
    return float(np.sqrt(np.mean(abs(errors) ** 2)))


def monotone_functions(a: float, shift: float) -> Family:
    return {
        "expm1": (lambda x: np.expm1(x), -1, 1 + 4 * a),
        "cbrt": (np.cbrt, 0.1 + a, 9),
        "power": (lambda x: x ** -(1 + 2 * a), 1, 12),
        "normal cdf": (lambda x: special.ndtr(x - shift), -3 - 2 * a, 3 + 2 * a),
        "logistic": (lambda x: special.expit(x - shift), -5 - 5 * a, 5 + 5 * a),
        "asinh": (lambda x: np.arcsinh(x - shift), -4 - 6 * a, 4 + 6 * a),
        "logit": (special.logit, 0.02 + 0.08 * a, 0.98 - 0.08 * a),
        "k0": (special.k0, 0.3 + 0.5 * a, 6),
        "exp1": (special.exp1, 0.3 + 0.5 * a, 5),
        "hill": (lambda x: x**3 / (1 + x**3), 0, 3 + 3 * a),
        "vapour pressure": (lambda x: np.exp(14 - 4000 / (x - 40)), 270, 350 + 100 * a),
        "gamma cdf": (lambda x: special.gammainc(2 + 3 * a, x), 0, 12),
    }


def smooth_functions(a: float, shift: float) -> Family:
    return monotone_functions(a, shift) | {
        "cos": (lambda x: np.cos(x - shift), 0, 2 * np.pi * (1 + int(3 * a))),
        "j1": (special.j1, 0, 8 + 10 * a),
        "y0": (special.y0, 0.5, 8 + 8 * a),
        "dawson": (lambda x: special.dawsn(x - shift), -3 - 3 * a, 3 + 3 * a),
        "voigt": (lambda x: special.voigt_profile(x - shift, 0.6, 0.2 + a), -4, 4),
        "lorentzian": (lambda x: 1 / (1 + (x - shift) ** 2), -3 - 3 * a, 3 + 3 * a),
        "wavelet": (lambda x: (1 - x**2) * np.exp(-(x**2) / 2), -3 - 2 * a, 3 + 2 * a),
        "morse": (lambda x: np.expm1(1 - x) ** 2, 0, 4 + 4 * a),
        "maxwell": (lambda x: x**2 * np.exp(-(x**2)), 0, 3 + 2 * a),
        "log gamma": (special.gammaln, 0.3 + 0.5 * a, 6),
        "fresnel": (lambda x: special.fresnel(x)[1], 0, 1.5 + a),
        "sine integral": (lambda x: special.sici(x - shift)[0], -6 - 6 * a, 6 + 6 * a),
        "elliptic sine": (lambda x: special.ellipj(x, 0.3 + 0.6 * a)[0], 0, 10),
    }


def to_digits(y: np.ndarray, digits: int) -> np.ndarray:
    return np.array([float(f"{value:.{digits - 1}e}") for value in y])


def tables(
    count: int, seed: int, family: Callable[[float, float], Family] = smooth_functions
) -> Iterator[Table]:
    """Tables of 15 to 60 rows: even, jittered, graded or random; exact or of 4 to 8 digits.

    Half of the functions keep their symmetry, which then often falls on a row or between two.
    """
    rng = np.random.default_rng(seed)
    for k in range(count):
        functions = family(rng.random(), rng.uniform(-0.4, 0.4) * rng.integers(2))
        name = list(functions)[k % len(functions)]
        f, low, high = functions[name]
        rows = int(rng.integers(15, 61))
        spacing = rng.choice(["even", "jittered", "graded", "random"], p=[0.4, 0.3, 0.15, 0.15])
        t = np.linspace(0, 1, rows)
        if spacing == "jittered":
            t[1:-1] += rng.uniform(-0.4, 0.4, rows - 2) / (rows - 1)
        elif spacing == "graded":
            t = t ** rng.uniform(1.2, 1.8)
        elif spacing == "random":
            t[1:-1] = np.sort(rng.random(rows - 2))
        x, digits = low + (high - low) * t, int(rng.choice([17, 17, 17, 4, 6, 8]))
        yield Table(
            f"{name}, {rows} {spacing} rows, {digits} digits", x, to_digits(f(x), digits), f
        )
