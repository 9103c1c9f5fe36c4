"""Seeded tables as people type them: uneven rows, rounded values, steps, kinks and plateaus.

The functions after the tables measure the spline and the grid on them.
"""

import numpy as np
from scipy import special
from scipy.interpolate import CubicHermiteSpline, CubicSpline, PchipInterpolator

from cases.lookup_tables import Table, rms, smooth_functions, to_digits
from thiele_interp import ThieleGridInterpolator, ThieleSpline


def _rounded(y, rng):
    """To a number of digits, or of decimals below the largest value."""
    digits = int(rng.integers(3, 7))
    if rng.random() < 0.5:
        return to_digits(y, digits)
    return y.round(digits - 1 - int(np.floor(np.log10(abs(y).max()))))


def _smooth(t, rng):
    """A smooth function, at the places `t` of its interval."""
    family = smooth_functions(rng.random(), rng.uniform(-0.4, 0.4) * rng.integers(2))
    family["sin"] = np.sin, rng.uniform(-1, 1), rng.uniform(2, 7)
    name = rng.choice([*family, *["sin"] * 4])
    f, low, high = family[name]
    x = low + (high - low) * (t - t[0]) / np.ptp(t)
    return Table(name, x, _rounded(f(x), rng), f)


def _over_decades(x, rng):
    scale, power = x[rng.integers(x.size)], rng.uniform(0.2, 2)
    family = {
        "logarithm": lambda t: np.log10(t / x[0]) + 1,
        "root": lambda t: (t / scale) ** (power / 2),
        "power": lambda t: (t / scale) ** -power,
        "saturation": lambda t: t / (t + scale),
        "roll-off": lambda t: -10 * np.log10(1 + (t / scale) ** 2),
        "phase": lambda t: np.arctan(t / scale),
        "charging": lambda t: -np.expm1(-t / scale),
        "drag": lambda t: 24 * scale / t + 6 / (1 + np.sqrt(t / scale)) + 0.4,
        "log-normal": lambda t: np.exp(-(np.log10(t / scale) ** 2) / 4),
    }
    name = rng.choice(list(family))
    return Table(name, x, _rounded(family[name](x), rng), family[name])


def steps(rng):
    """A curve that ends in a step between two close rows, and a wide gap after or before it."""
    x = np.arange(float(rng.integers(3, 25)))
    width, wide, middle = 10 ** rng.uniform(-4, -0.5), rng.uniform(2, 60), x[-1] / 2
    before = [
        np.ones_like,
        lambda t: 0.2 + t / x[-1],
        lambda t: special.expit(8 * (t / middle - 1) / 3),
        lambda t: 0.1 + (t / x[-1]) ** 3,
        lambda t: 0.3 + np.exp(-t / middle),
    ][rng.integers(5)]
    level, tilt = rng.choice([0, 0, 0.05, 2]), rng.choice([0, 0, 0.1]) / wide
    after = x[-1] + width + wide * np.arange(rng.integers(2, 5))
    sign = rng.choice([-1, 1])

    def f(t):
        share = np.clip((sign * t - x[-1]) / width, 0, 1)
        left = before(np.minimum(sign * t, x[-1]))
        return left + share * (level + tilt * (sign * t - after[0]) - left)

    rows = np.sort(sign * np.r_[x, after])
    return Table("step", rows, _rounded(f(rows), rng), f)


def decades(rng):
    return _over_decades(10.0 ** (np.arange(rng.integers(5, 12)) + rng.integers(-4, 2)), rng)


def one_two_five(rng):
    x = np.outer(10.0 ** np.arange(-2, 6), [1, 2, 5]).ravel()
    return _over_decades(x[rng.integers(4) :][: rng.integers(7, 21)], rng)


def holes(rng):
    rows = int(rng.integers(20, 120))
    missing = int(rng.integers(3, rows // 3))
    start = rng.integers(3, rows - missing - 2)
    return _smooth(np.delete(np.arange(float(rows)), slice(start, start + missing)), rng)


def clusters(rng):
    within = np.arange(rng.integers(2, 6)) * 10 ** rng.uniform(-3, -1.2)
    return _smooth((np.arange(rng.integers(5, 16))[:, None] + within).ravel(), rng)


def two_rates(rng):
    gaps = np.r_[np.ones(rng.integers(5, 40)), np.full(rng.integers(4, 16), rng.uniform(4, 50))]
    return _smooth(np.cumsum(np.r_[0, gaps[:: rng.choice([-1, 1])]]), rng)


def random_rows(rng):
    return _smooth(np.sort(rng.random(rng.integers(6, 40))), rng)


def kinks(rng):
    """Two smooth curves that meet on a row."""
    x = np.arange(-float(rng.integers(4, 15)), rng.integers(5, 15))
    x[x != 0] += rng.choice([0, 0, 0.25]) * rng.uniform(-1, 1, x.size - 1)
    shapes = [np.zeros_like, np.positive, np.sin, np.tanh, lambda t: -np.expm1(-t), np.log1p]
    left, right = shapes[rng.integers(6)], shapes[rng.integers(1, 6)]
    a, b = rng.uniform(0.05, 0.5, 2)
    height = rng.choice([-1, 1, 0.3])

    def f(t):
        return np.where(t < 0, left(a * abs(t)), height * right(b * abs(t)))

    return Table("kink", x, _rounded(f(x), rng) if rng.random() < 0.5 else f(x), f)


def ramps(rng):
    """The x and y of plateaus and straight ramps, in round numbers."""
    runs = rng.integers(1, 7, rng.integers(2, 7))
    slopes = rng.choice([0, 0, 0.1, 0.2, 0.5, 1, 2, -1, -0.3], runs.size)
    slopes[rng.integers(runs.size)] = rng.choice([0.1, 1, 5])
    gaps = rng.choice([1, 1, 1, 2, 5], runs.sum()) if rng.random() < 0.5 else np.ones(runs.sum())
    rises = gaps * slopes.repeat(runs)
    return np.cumsum(np.r_[1.0, gaps]), np.cumsum(np.r_[rng.integers(3), rises]).round(6)


def coarsely_rounded(rng):
    """The x and y of a smooth function to one, two or three digits of its range."""
    table = _smooth(np.arange(float(rng.integers(5, 40))), rng)
    y = table.truth(table.x)
    return np.arange(1.0, y.size + 1), (y / np.ptp(y)).round(rng.integers(1, 4))


def power_curves(rng):
    """The x and y of a rise over close rows, a plateau of one wide gap, and perhaps a fall."""
    x, wide = np.arange(float(rng.integers(4, 13))), rng.uniform(2, 20)
    further, levels = [
        ([wide], [1]),
        ([wide, 2 * wide], [1, 1]),
        ([wide, wide + 0.01, wide + 5], [1, 0, 0]),
        ([wide, wide + 1, wide + 2], [1, 0.5, 0]),
    ][rng.integers(4)]
    return np.r_[x, x[-1] + further], np.r_[(x / x[-1]) ** rng.integers(1, 4), levels].round(3)


KINDS = steps, decades, one_two_five, holes, clusters, two_rates, random_rows


def drawn(kind, count, seed):
    rng = np.random.default_rng(seed)
    return [kind(rng) for _ in range(count)]


def between(x, count=7):
    return (x[:-1, None] + np.diff(x)[:, None] * np.arange(1, count + 1) / (count + 1)).ravel()


def _beyond_range(values, y):
    return max(values.max() - y.max(), y.min() - values.min(), 0) / np.ptp(y)


def overshoot(x, y):
    return _beyond_range(ThieleSpline(x, y)(between(x)), y)


def grid_overshoot(values):
    axes = [np.arange(float(size)) for size in values.shape]
    r = ThieleGridInterpolator(axes, values)
    return _beyond_range(r(np.ix_(*(np.r_[x, between(x, 3)] for x in axes))), values)


def _largest_error(curve, table):
    t = between(table.x)
    return max(abs(curve(t) - table.truth(t)).max(), 1e-9 * np.ptp(table.y))


def error_over_peers(table, peers=2):
    """Our largest error, over the least of the first so many of CubicSpline's and Pchip's."""
    kinds = (ThieleSpline, CubicSpline, PchipInterpolator)[: peers + 1]
    ours, *theirs = (_largest_error(kind(table.x, table.y), table) for kind in kinds)
    return ours / min(theirs)


def error_over_hermite(table, rng):
    """The same with rounded slopes, over CubicHermiteSpline's."""
    x, y, step = table.x, table.y, 1e-7 * np.ptp(table.x)
    low, high = np.maximum(x - step, x[0]), np.minimum(x + step, x[-1])
    slopes = _rounded((table.truth(high) - table.truth(low)) / (high - low), rng)
    curves = ThieleSpline(x, y, dydx=slopes), CubicHermiteSpline(x, y, slopes)
    return np.divide(*(_largest_error(curve, table) for curve in curves))


def move_outside(x, y):
    """The move at 2% outside, over the largest of CubicSpline's, the secant's and the range."""
    step, ends = 0.02 * np.ptp(x), [0, -1]
    t = x[ends] + [-step, step]
    ours, cubic = (abs(kind(x, y)(t) - y[ends]) for kind in (ThieleSpline, CubicSpline))
    secant = abs(np.diff(y) / np.diff(x))[ends] * step
    return (ours / np.maximum(np.maximum(cubic, secant), np.ptp(y))).max()


def _julian(hours):
    return hours / 24 + 2460000


def _disturbed(y, rng):
    return y + 1e-9 * np.ptp(y) * rng.normal(size=y.shape), y.astype(np.float32)


def sensitivity(x, y, rng, dates=True):
    """The largest move under noise of 1e-9, float32 values or Julian dates, over the range."""
    t = between(x)
    curves = [ThieleSpline(x, values)(t) for values in _disturbed(y, rng)]
    if dates:
        curves.append(ThieleSpline(_julian(x), y)(_julian(t)))
    return abs(curves - ThieleSpline(x, y)(t)).max() / np.ptp(y)


def grid_sensitivity(across, along, rng):
    """The same for the sum, the product or the greater of two tables."""
    axes, combine = (across[0], along[0]), [np.add, np.multiply, np.maximum][rng.integers(3)]
    z, t = combine.outer(across[1], along[1]), np.ix_(*(between(x, 3) for x in axes))
    found = [ThieleGridInterpolator(axes, values)(t) for values in _disturbed(z, rng)]
    found.append(ThieleGridInterpolator(map(_julian, axes), z)(tuple(map(_julian, t))))
    return abs(found - ThieleGridInterpolator(axes, z)(t)).max() / (np.ptp(z) or np.inf)


def coverage(r, t, truth):
    """The share covered, that covered by ten times the estimate, and the ratio of the RMS."""
    error, estimate = abs(r(t) - truth), r.error(t)
    return np.mean(error <= estimate), np.mean(error <= 10 * estimate), rms(estimate) / rms(error)


def on_formula(table):
    t = between(table.x, 3)
    return coverage(ThieleSpline(table.x, table.y), t, table.truth(t))
