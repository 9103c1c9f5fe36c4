"""Seeded best-approximation problems beyond one interval, and a check of each certificate."""

import warnings

import numpy as np
from scipy import special

from thiele_interp import MinimaxFitter

KINDS = ["zeros", "removable", "weight", "polynomial", "union", "real samples", "complex samples"]


def _pick(rng, options):
    return options[rng.integers(len(options))]


def _type(rng, highest):
    n = int(rng.integers(1, highest + 1))
    return _pick(rng, [(n, n), (n, n), (n + 1, n), (n + 2, n), (n, n + 1), (2 * n, 0)])


def draw(kind, seed):
    """f as written, the true f, the pieces or the samples, the type, and the weight."""
    rng = np.random.default_rng([KINDS.index(kind), seed])
    a, c = rng.uniform(0.5, 2), rng.uniform(-0.6, 0.6)
    smooth = [
        lambda x: np.exp(3 * a * x),
        lambda x: np.log(x + 1 + a / 20),
        lambda x: np.tanh(8 * a * (x - c)),
        lambda x: np.sqrt(x + 1),
        lambda x: np.cos(5 * a * x + c),
        lambda x: special.erf(3 * a * x),
    ]
    where, weight, degree, truth = [(-1, 1)], None, _type(rng, 4), None
    if kind == "zeros":
        f, *where = _pick(rng, [
            (np.log, (1, 1 + 9 * a)), (np.log, (a / 9, 4)), (np.sin, (-a, 2 * a - 1)),
            (np.sin, (0, np.pi)), (np.expm1, (-3 * a, 4)), (np.arctan, (-4 * a, 4 * a)),
            (special.erf, (0, 2 * a)), (np.cos, (0, 2 + a)), (special.j1, (-a, 3)),
        ])  # fmt: skip
        weight, degree = "relative", (max(degree[0], 2), degree[1])
    elif kind == "removable":
        f, truth, *where = _pick(rng, [
            (lambda x: np.sin(x) / x, lambda x: np.sinc(x / np.pi), (-3 * a, 5)),
            (lambda x: -np.expm1(-x) / x, lambda x: special.exprel(-x), (0, 50 * a)),
            (lambda x: x / (np.exp(x) - 1), lambda x: 1 / special.exprel(x), (-5 * a, 5 * a)),
            (lambda x: x * np.log(x), lambda x: special.xlogy(x, x), (0, a)),
            (lambda x: (1 - np.cos(x)) / x**2, lambda x: np.sinc(x / 2 / np.pi) ** 2 / 2, (0, 9)),
        ])  # fmt: skip
    elif kind == "weight":
        f = _pick(rng, smooth)
        weight = _pick(rng, [lambda x: 1 - x * x, lambda x: abs(x - c), lambda x: np.sqrt(x + 1)])
    elif kind == "polynomial":
        rough = [lambda x: abs(x - c) ** min(a, 1), lambda x: abs(np.sin(5 * a * x)), np.abs]
        f, degree = _pick(rng, [*rough, smooth[3]]), (int(10 ** rng.uniform(0, 2.7)), 0)
    elif kind == "union":
        gap = 10 ** rng.uniform(-3, -0.7)
        steps = [lambda x: np.sign(x - c), lambda x: (x > c) * np.exp(x), lambda x: abs(x - c)]
        c = c * rng.integers(2)
        f, where = _pick(rng, [*steps, *smooth[:4]]), [(-1, c - gap), (c + gap, 1)]
    elif kind == "real samples":
        size = int(10 ** rng.uniform(1.5, 3.5))
        f = _pick(rng, [*smooth, lambda x: abs(x - c)])
        where = _pick(rng, [np.linspace(-1, 1, size), np.sort(rng.uniform(-1, 1, size))])
    else:
        t = np.arange(size := int(10 ** rng.uniform(1.8, 3))) / size
        turn = np.exp(2j * np.pi * t)
        where = _pick(rng, [turn, turn.real + 0.5j * turn.imag, 1j * (2 * t - 1), turn**0.5])
        analytic = [lambda z: np.exp(3 * a * z), lambda z: np.tan(z), lambda z: np.sqrt(1.1 + z)]
        f = _pick(rng, [*analytic, lambda z: np.log(1 + a / 9 - z)])
    return f, truth or f, where, degree, weight


def _grid(a, b, marks):
    marks = marks[(a <= marks) & (marks <= b)]
    graded = np.geomspace(1e-14, 1, 300) * (b - a)
    cosines = (a + b) / 2 + (b - a) / 2 * np.cos(np.linspace(0, np.pi, 60_001))
    t = np.concatenate([cosines, [a, b], a + graded, b - graded, marks])
    return np.unique(t[(a <= t) & (t <= b)])


def outcome(kind, seed):
    """None if rounding decides; or whether it is certified, and whether that is false."""
    f, truth, where, degree, weight = draw(kind, seed)
    with warnings.catch_warnings(action="ignore"):
        if "samples" in kind:
            r, t = MinimaxFitter.from_samples(where, f(where), degree), where
        else:
            r = MinimaxFitter(f, where, degree, weight=weight)
            t = np.concatenate([_grid(a, b, r.extrema) for a, b in where])
    values = truth(t)
    if weight == "relative":
        t, values = t[values != 0], values[values != 0]
    weights = 1 / values if weight == "relative" else weight(t) if weight else 1
    errors, size = weights * (values - r(t)), abs(weights * values).max()
    if r.error < 1e-10 * size:
        return None
    holds = abs(errors).max() <= r.error * (1 + 1e-4) + 1e-14 * size
    if kind == "complex samples":  # no fit that we can make may be below the bound
        with warnings.catch_warnings(action="ignore"):
            holds &= MinimaxFitter.from_samples(t, values, degree, tol=1e-3).error >= r.lower_bound
    else:
        peaks = errors[abs(errors) >= r.error * (1 - 4e-4)]
        defect = min(np.subtract(degree, r.degree)) if r(t).any() else degree[1]
        shared = r.solve().size if weight == "relative" else 0  # each zero fixes a coefficient
        holds &= defect >= 0 and 1 + np.diff(peaks > 0).sum() >= sum(degree) + 2 - defect - shared
    return r.converged, r.converged and not holds
