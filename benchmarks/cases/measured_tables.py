"""Seeded measurements as laboratories take them, each with its truth.

Nothing here is what a regression assumes: rows are few, repeated or unevenly placed, and the
noise is uneven, correlated, clipped, rounded or has outliers.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import signal

from cases.sampled_functions import pick, smooth_functions


class Measurement(NamedTuple):
    name: str
    x: np.ndarray
    y: np.ndarray
    truth: Callable
    poles: np.ndarray  # those of the truth that lie among the samples


def _places(rng, size):
    even = np.linspace(0, 1, size)
    start, width = rng.uniform(0.2, 0.6), rng.uniform(0.05, 0.25)
    levels = np.linspace(0, 1, max(size // 3, 5))
    grids = {
        "even": even,
        "random": np.sort(rng.random(size)),
        "log-spaced": np.geomspace(10 ** rng.uniform(-3, -1), 1, size),
        "gapped": even * (1 - width) + width * (even > start),
        "replicated": np.repeat(levels, 3),
    }
    return pick(rng, grids)


def _noisy(rng, y, size):
    """`size` is that of a typical value."""
    level, white = 10 ** rng.uniform(-5, -1.3), rng.standard_normal(y.size)
    memory = rng.uniform(0.5, 0.9)
    outliers = np.zeros(y.size)
    count = min(1 + y.size // 40, 4)
    outliers[rng.choice(y.size, count)] = rng.choice([-1, 1], count) * rng.uniform(8, 50, count)
    base, count_size = min(y.min(), 0), size * max(level, 1e-3) ** 2 * 4
    drift = signal.lfilter([np.sqrt(1 - memory**2)], [1, -memory], white)
    ways = {
        "white": y + size * level * white,
        "proportional": y * (1 + level * white),
        "counting": rng.poisson((y - base) / count_size) * count_size + base,
        "clipped": np.maximum(y + size * level * white, y.min()),
        "correlated": y + size * level * drift,
        "rounded": y.round(int(np.ceil(-np.log10(size * level * 10)))),
        "outliers": y + size * min(level, 0.01) * (white + outliers),
    }
    return pick(rng, ways)


def _with_poles(rng):
    a, c = rng.uniform(0.5, 2), rng.uniform(0.2, 0.8)
    return {
        "tan": (lambda t: np.tan(4 * a * t), (np.arange(3) + 0.5) * np.pi / (4 * a)),
        "inner pole": (lambda t: np.exp(t) / (t - c), np.array([c])),
    }


def table(seed):
    """A real table of 5 to 50,000 rows."""
    rng = np.random.default_rng([17, seed])
    size = int(10 ** (rng.uniform(3.3, 4.7) if rng.random() < 0.02 else rng.uniform(0.7, 3)))
    a = rng.uniform(0.5, 2)
    functions = smooth_functions(rng) | {
        "line": lambda t: a * t,
        "saturation": lambda t: t / (t + a / 10),
    }
    del functions["plane wave"], functions["response"]
    name, f = pick(rng, functions)
    poles = np.zeros(0)
    if size >= 20 and rng.random() < 0.1:
        name, (f, poles) = pick(rng, _with_poles(rng))
    grid, x = _places(rng, size)
    exact = f(x)
    flaw, y = _noisy(rng, exact, np.median(abs(exact)) if poles.size else np.ptp(exact) or 1)
    if rng.random() < 0.1:
        again = np.sort(np.append(np.arange(x.size), rng.choice(x.size, x.size // 2)))
        x, y, grid = x[again], y[again], f"{grid}, duplicated"
    return Measurement(f"{seed}: {name}, {x.size} {grid} rows, {flaw}", x, y, f, poles)


def response(seed):
    """A stable system at s = iw, perhaps with a delay or a lossless resonance."""
    rng = np.random.default_rng([18, seed])
    size, pairs = int(10 ** rng.uniform(1.6, 2.8)), rng.integers(1, 5)
    grids = {
        "even": np.linspace(0.01, 1, size),
        "from 0": np.linspace(0, 1, size),
        "log-spaced": np.geomspace(0.003, 1, size),
        "random": np.sort(rng.uniform(0.01, 1, size)),
        "band": np.linspace(0.5, 1, size),
    }
    grid, w = pick(rng, grids)
    places = rng.uniform(0.05, 1.2, pairs)
    poles = places * (1j - 10 ** rng.uniform(-1.6, -0.3, pairs))
    residues = poles.real * rng.uniform(0.3, 1, pairs) * np.exp(6.3j * rng.random(pairs))
    kind = str(rng.choice(["rational", "delay", "line", "lossless"], p=[0.45, 0.25, 0.15, 0.15]))
    delay = rng.uniform(1, min(0.4 / np.diff(w).max(), 40)) if kind in ("delay", "line") else 0
    lossless = np.array([1j * rng.uniform(0.55, 0.9)] if kind == "lossless" else [], complex)
    poles, residues = np.append(poles, lossless), np.append(residues, np.full(lossless.size, 0.02))
    direct = rng.uniform(-0.5, 0.5)

    def truth(s):
        if kind == "line":
            return np.exp(-delay * s - abs(direct) * np.sqrt(s))
        terms = residues / (s[:, None] - poles) + residues.conj() / (s[:, None] - poles.conj())
        return (terms.sum(axis=1) + direct) * np.exp(-delay * s)

    exact, level = truth(1j * w), 10 ** rng.uniform(-5, -1.7)
    white = rng.standard_normal((size, 2)) @ [1, 1j] * level
    disturbed = np.zeros(size)
    disturbed[rng.choice(size, rng.integers(1, 4))] = rng.uniform(10, 60)
    ways = {
        "white": exact + white,
        "proportional": exact * (1 + white),
        "rising": exact + white * 10 ** (2 * w - 2),
        "rounded": exact.round(int(-np.log10(level))),
        "disturbed": exact + white * (1 + disturbed) / 3,
    }
    flaw, y = pick(rng, ways)
    return Measurement(f"{seed}: {kind}, {size} {grid} rows, {flaw}", 1j * w, y, truth, lossless)


def sharp(seed):
    """Up to 12 peaks or resonances that are narrower than a gap; exact, or with white noise."""
    rng = np.random.default_rng([19, seed])
    count = int(rng.integers(1, 13))
    size = int(count * rng.uniform(10, 40)) + 20
    t = np.linspace(0.02, 1, size)
    gap = t[1] - t[0]
    t[1:-1] += rng.uniform(-0.3, 0.3, size - 2) * gap * (rng.random() < 0.3)
    is_comb = rng.random() < 0.4
    offsets = 0.5 if is_comb else rng.uniform(0.15, 0.85, count)
    centres = 0.05 + 0.9 * (np.arange(count) + offsets) / count
    widths = gap * 10 ** rng.uniform(-1.1, -0.3, 1 if is_comb else count)
    heights = np.ones(count) if is_comb else rng.uniform(0.3, 1, count)
    kind = str(rng.choice(["peaks", "dispersion", "resonances", "resonances"]))
    slope = rng.choice([0, 0.3])

    def truth(x):
        z = x[:, None]
        if kind == "resonances":
            return 2 * widths * z / (z**2 + 2 * widths * z + centres**2) @ heights + slope / (1 + x)
        u = (z - centres) / widths
        return (1 if kind == "peaks" else u) / (1 + u**2) @ heights + slope * np.exp(-x)

    x, level = 1j * t if kind == "resonances" else t, rng.choice([0, 0, 1e-6, 1e-4, 1e-3])
    noise = rng.standard_normal((size, 2)) @ [1, 1j if kind == "resonances" else 0] * level
    y = truth(x) + (noise if kind == "resonances" else noise.real)
    name = f"{seed}: {count} {kind}, {size} rows, noise {level:g}"
    return Measurement(name, x, y, truth, np.zeros(0))


def with_outlier(seed):
    """A smooth table with white noise, and one row that is off by 20 to 3000 deviations."""
    rng = np.random.default_rng([20, seed])
    a = rng.uniform(0.5, 2)
    functions = {
        "hyperbola": lambda t: 1 / (t + a / 2),
        "decay": lambda t: np.exp(-3 * a * t),
        "wave": lambda t: np.sin(5 * a * t),
        "peak": lambda t: 1 / (1 + 30 * a * (t - 0.45) ** 2),
        "line": lambda t: a * t,
        "logarithm": lambda t: np.log(t + a / 5),
    }
    name, f = pick(rng, functions)
    size, level = int(10 ** rng.uniform(1.4, 2.5)), 10 ** rng.uniform(-4, -1.7)
    x = np.linspace(0, 1, size) if rng.random() < 0.7 else np.sort(rng.random(size))
    row, deviations = rng.integers(size), rng.choice([-1, 1]) * 10 ** rng.uniform(1.3, 3.5)
    y = f(x) + level * (rng.standard_normal(size) + deviations * (np.arange(size) == row))
    return Measurement(
        f"{seed}: {name}, row {row} of {size} off by {deviations:.0f}", x, y, f, x[:0]
    )
