"""Seeded random tables and functions of the kinds that users bring, each with its truth."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import special


def _rational(rng, complex_values):
    count = rng.integers(1, 5)
    poles = rng.uniform(0, 1, count) + 1j * 10 ** rng.uniform(-1.7, 0, count)
    residues = poles.imag * (rng.standard_normal(count) + 1j * rng.standard_normal(count))
    part = np.asarray if complex_values else np.real
    return lambda t: part((residues / (t[:, None] - poles)).sum(axis=1))


def smooth_functions(rng):
    """Bounded functions of t in [0, 1], with random shapes."""
    a, c, k = rng.uniform(0.5, 2), rng.uniform(0.2, 0.8), 10 ** rng.uniform(0.3, 1.5)
    return {
        "exp": lambda t: np.exp(2 * a * t),
        "decay": lambda t: np.exp(-3 * k * t),
        "ringing": lambda t: np.exp(-4 * a * t) * np.cos(k * t),
        "sine": lambda t: np.sin(k * t + a),
        "chirp": lambda t: np.sin(k * t**2),
        "bessel": lambda t: special.j0(k * t),
        "runge": lambda t: 1 / (1 + (k * (t - c)) ** 2),
        "gauss": lambda t: np.exp(-((k * (t - c)) ** 2)),
        "tanh": lambda t: np.tanh(k * (t - c)),
        "erfc": lambda t: special.erfc(4 * a * t),
        "arctan": lambda t: np.arctan(k * (t - c)),
        "log": lambda t: np.log(t + 1 / k**2),
        "sqrt": lambda t: np.sqrt(t),
        "kink": lambda t: abs(t - c) + a * t**2,
        "cubic": lambda t: (t - c) ** 3 - t / k,
        "offset": lambda t: 100 + np.cos(5 * a * t),
        "planck": lambda t: (k * t) ** 2 / special.exprel(k * t),
        "resonances": _rational(rng, False),
        "plane wave": lambda t: np.exp(1j * k * t),
        "response": _rational(rng, True),
    }


def blow_ups(rng):
    """Functions with a pole or a blow-up in, at or beside [0, 1]."""
    a, c, power = rng.uniform(0.5, 2), rng.uniform(0.2, 0.8), rng.choice([0.5, 1, 1.5, 2, 3, 4])
    offset = rng.choice([0, 10 ** rng.uniform(-12, -2)])
    return {
        "tan": lambda t: np.tan(4 * a * t),
        "gamma": lambda t: special.gamma(4 * a * t + offset),
        "inner pole": lambda t: np.exp(t) / (t - c),
        "left end": lambda t: np.exp(a * t) / (t + offset) ** power,
        "right end": lambda t: np.cos(t) / (1 - t + offset) ** power,
        "secant": lambda t: np.cos(np.pi * (t - 0.5)) ** -round(a),
        "bessel k": lambda t: special.k1(5 * a * t + offset),
    }


def path_functions(rng):
    """Functions of z that are analytic about the unit circle and the imaginary axis."""
    a = rng.uniform(0.5, 2)
    poles = -(2 + rng.uniform(0, 1, 3)) + 1j * rng.uniform(-3, 3, 3)
    return {
        "exp(z)": lambda z: np.exp(a * z),
        "log(z)": lambda z: np.log(1.05 + a + z),
        "sqrt(z)": lambda z: 1 / np.sqrt(z + 1 + a / 4),
        "system": lambda z: (1 / (z[:, None] - poles)).sum(axis=1),
    }


def pick(rng, options):
    name = rng.choice(list(options))
    return str(name), options[name]


def _grid(rng, size):
    even = np.linspace(0, 1, size)
    inner = np.pad(np.ones(size - 2), 1)
    grids = {
        "even": even,
        "even ": even,
        "chebyshev": (1 - np.cos(np.pi * even)) / 2,
        "graded": (100**even - 1) / 99,
        "jittered": even + inner * rng.uniform(-0.4, 0.4, size) / size,
        "random": np.concatenate([[0], np.sort(rng.uniform(0, 1, size - 2)), [1]]),
    }
    return pick(rng, grids)


def _each_part(change, y):
    return change(y.real) + 1j * change(y.imag) if np.iscomplexobj(y) else change(y)


def _spoiled(rng, y, size):
    digits, level = rng.integers(3, 12), 10 ** rng.uniform(-12, -2)
    decimals = digits - int(np.ceil(np.log10(size)))
    ways = {
        "float32": lambda v: v.astype("f"),
        "decimals": lambda v: v.round(decimals),
        "digits": lambda v: np.array([float(f"{item:.{digits}g}") for item in v]),
        "gaussian": lambda v: v + size * level * rng.standard_normal(v.size),
        "uniform": lambda v: v + size * level * rng.uniform(-1, 1, v.size),
        "relative": lambda v: v * (1 + level * rng.standard_normal(v.size)),
    }
    name, change = pick(rng, ways)
    return name, _each_part(change, y)


class Case(NamedTuple):
    """A function along a path. `t` is the path's parameter, in [0, 1]."""

    name: str
    path: Callable  # of t
    truth: Callable  # of the points of the path
    blows_up: bool
    exact: bool
    t: np.ndarray
    x: np.ndarray
    y: np.ndarray


@np.errstate(all="ignore")  # some samples fall on poles
def draw(seed):
    rng = np.random.default_rng(seed)
    kind = rng.choice(["smooth", "blow-up", "line", "curve"], p=[0.6, 0.17, 0.13, 0.1])
    x_unit, y_unit = 10.0 ** (rng.integers(-9, 10, 2) * (rng.random(2) < 0.3))
    family = {"blow-up": blow_ups, "curve": path_functions}.get(kind, smooth_functions)
    name, f = pick(rng, family(rng))
    turn = rng.choice([1j, np.exp(0.7j)]) if kind == "line" else 1
    squash = rng.choice([1, 0.6])

    def path(t):
        if kind == "curve":
            return x_unit * (np.cos(2 * np.pi * t) + 1j * squash * np.sin(2 * np.pi * t))
        return x_unit * turn * t

    def truth(x):
        x = np.atleast_1d(x) / (x_unit * turn)
        with np.errstate(all="ignore"):
            return y_unit * f(x if kind == "curve" else np.clip(x.real, 0, 1))

    size = int(10 ** rng.uniform(0.8, 3.1))
    grid, t = _grid(rng, size)
    t = t[:-1] if kind == "curve" else t
    y, flaw = truth(path(t)), "exact"
    if rng.random() < 0.6:
        sizes = abs(y[np.isfinite(y)])
        flaw, y = _spoiled(rng, y, np.median(sizes) if kind == "blow-up" else sizes.max())
    name = f"{seed}: {name}, {kind}, {t.size} {grid.strip()} rows, {flaw}"
    return Case(name, path, truth, kind == "blow-up", flaw == "exact", t, path(t), y)
