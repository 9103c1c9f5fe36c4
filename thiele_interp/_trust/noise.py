"""How large the noise is: in a table, by its differences and its digits; or in a function.

A divided difference of high order cancels the function and leaves the noise. Scaled so that
white noise keeps its size, differences fall with their order until they level off at it.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._arithmetic import numbers as nb
from .._arithmetic.numbers import Array, Number
from .._arithmetic.polynomials import neville
from .._kernels.records import Stop
from .._thiele.greedy import run_components
from .error_model import Profile, arc_lengths
from .path import Ordering

MIN_ROWS = 12  # in fewer, differences cannot tell noise from the function
_HIGHEST_ORDER = 12  # of the differences
_STENCILS = 256  # enough to know a deviation to a tenth or so
# Differences that keep this share of their size over `_ORDER_SPAN` orders are noise.
_LEVELLED_OFF = 0.6
_ORDER_SPAN = 3
_VANISHING = 1e-6  # of the other differences: one that only exact data gives
_SHORT_BITS = 16  # values with no more are exact, and not rounded to single precision
_SHORT_TABLE = 256  # rows, in which one feature can be in most stencils
_BELOW_DIFFERENCES = 8  # times below the differences: a fit that shows them to be no noise
_MEDIAN_REAL = 0.6745  # of |noise|, in deviations
_MEDIAN_COMPLEX = 0.8326
_ALL_NOISE = 0.1  # where relative noise is above this, the values are themselves the noise
_MAX_DIGITS = 13  # with more, doubles are whole multiples of the last digit by chance
_MIN_DISTINCT_VALUES = 16  # values on fewer levels are a step function, and not a rounded one
_TOO_SMOOTH = 8  # differences this far below the rounding show values that are round but exact
_FINE_POWER = 0.4  # of eps, in gaps: steps so short that third differences show only rounding
_STEP_GROWTH = 16  # of a step that is too short to change a coarsely rounded value


class Noise(NamedTuple):
    """Sample i has a standard deviation of ``deviation / weights[i]``."""

    deviation: float
    weights: Array | None
    shown: bool  # or else `deviation` is only an upper bound
    rounded: bool = False  # whether it is known from the digits

    def typical(self) -> float:
        """Return one deviation, for a message."""
        return self.deviation / (1 if self.weights is None else float(np.median(self.weights)))


def _last_place(values: Array) -> float:
    """Return the largest power of ten of which all `values` are multiples, or 0."""
    places = 10.0 ** (math.floor(math.log10(values.max())) - np.arange(_MAX_DIGITS))
    counts = values / places[:, None]
    whole = (abs(counts - np.rint(counts)) <= counts * (8 * nb.EPS)).all(axis=1)
    return float(places[whole.argmax()]) if whole.any() else 0.0


def _rounding_steps(y: Array) -> Array | None:
    """Return the step to which each value is rounded: in decimals, digits or single precision."""
    values = abs(y.view(float))
    values = values[values > 1e-280]
    values = values[:: 1 + values.size // _STENCILS]
    if not values.size:
        return None
    sizes = np.maximum(np.maximum(abs(y.real), abs(y.imag)), 1e-280)
    steps = np.full(y.size, _last_place(values))
    if digit := _last_place(values / 10.0 ** np.floor(np.log10(values))):
        # A power of ten may have been rounded up, and a few values end in zeros by chance.
        coarser = digit * 10.0 ** np.floor(np.log10(sizes) - 1e-14)
        if np.unique(sizes[coarser > 2 * steps]).size > 2 or not steps[0]:
            steps = np.maximum(steps, coarser)
    if (values.astype(np.float32) == values).all() and (
        np.frexp(values)[0] * 2**_SHORT_BITS % 1
    ).any():
        steps = np.maximum(steps, np.ldexp(1.0, np.frexp(sizes)[1] - 24))
    return steps if steps.min() > 0 else None


def _is_staircase(y: Array, steps: Array) -> bool:
    """Return whether the samples mostly repeat, or move by one last digit."""
    jumps = abs(np.diff(y)) / np.maximum(steps[1:], steps[:-1])
    return bool(
        (jumps == 0).mean() > 1 / 4
        and np.diff(jumps > 0).sum() > 2 * _ORDER_SPAN
        and jumps.max() < 2.5
    )


def _has_many_levels(y: Array, steps: Array) -> bool:
    return bool(steps.min() * _MIN_DISTINCT_VALUES < np.ptp(y.real) + np.ptp(y.imag))


class _Differences:
    """The differences of each order, on stencils spread over the table."""

    def __init__(self, x: Array, y: Array) -> None:
        width = min(_HIGHEST_ORDER, (x.size + 1) // 2) + 1
        starts = np.arange(0, x.size - width + 1, 1 + x.size // _STENCILS)
        self.index = starts[:, None] + np.arange(width)
        t = x[self.index] / 2
        t = (t - t[:, :1]) / (t[:, -1:] - t[:, :1])
        gaps = t[:, None, :] - t[:, :, None] + np.eye(width)
        # [stencil, k, j]: the coefficient of sample j in the difference of order k + 1
        factors = (np.tri(width) / np.cumprod(gaps, axis=1))[:, 1:]
        values = y[self.index] - y[starts, None]
        self.sums = abs(factors @ values[..., None])[..., 0]
        self.squares = abs(factors) ** 2
        self.varies = values.any(axis=1)  # a flat stretch hides the noise below its last digit

    def scaled(self, weights: Array | None) -> Array:
        """Return the differences, with a row for each stencil that varies and a column by order."""
        if weights is None:
            return (self.sums / np.sqrt(self.squares.sum(axis=2)))[self.varies]
        own = weights[self.index]
        least = own.min(axis=1, keepdims=True)
        variances = (self.squares @ ((least / own) ** 2)[..., None])[..., 0]
        return (self.sums * least / np.sqrt(variances))[self.varies]


def _medians(scaled: Array) -> Array:
    return np.sort(scaled, axis=0)[len(scaled) // 2]


def _scatter(scaled: Array) -> float:
    """Return how unequal the highest differences are, which is least under the right weights."""
    logs = np.log(scaled[:, -1] + 1e-300)
    return float(abs(logs - _medians(logs)).mean())


def _floored(sizes: Array, x: Array, y: Array) -> Array | None:
    """Return weights for noise in proportion to `sizes`, with a floor under small tails."""
    floor = sizes[abs(y) <= Profile(arc_lengths(x), y).typical].max()
    return floor / np.maximum(sizes, floor) if 0 < 2 * floor < sizes.max() else None


@np.errstate(all="ignore")  # stencils of extreme spacing give inf or NaN, which sort last
def estimate(x: Array, y: Array, weights: Array | None = None) -> Noise:
    """Return the noise in a sorted table. Unless `weights` tell, it is uniform or relative to y."""
    x, y = nb.to_double(x), np.ascontiguousarray(nb.to_double(y))
    weights = None if weights is None else nb.to_double(weights)
    if x.size < 4 or not (differences := _Differences(x, y)).varies.any():
        return Noise(0.0, weights, False)
    scaled, own = differences.scaled(weights), weights
    if weights is None:
        relative = differences.scaled(1 / np.maximum(abs(y), abs(y[y != 0]).min()))
        levels = _medians(relative)
        if _is_level(levels) and levels[-1] < _ALL_NOISE and _scatter(relative) < _scatter(scaled):
            own = _floored(abs(y), x, y)
            scaled = relative * (abs(y) if own is None else abs(y) * own).max()
    levels = _medians(scaled) / (_MEDIAN_COMPLEX if y.dtype.kind == "c" else _MEDIAN_REAL)
    # Noise leaves no stencil out. A kink between polynomial pieces does, and may fill the rest.
    is_patchy = (
        np.sort(scaled[:, min(_ORDER_SPAN, levels.size - 1)])[len(scaled) // 4]
        < levels[-1] * _VANISHING
    )
    shown = x.size >= MIN_ROWS and _is_level(levels) and not (is_patchy and x.size <= _SHORT_TABLE)
    deviation = float(np.median(levels[-_ORDER_SPAN:]) if shown else np.fmin.reduce(levels))
    found = Noise(deviation if deviation < math.inf else 0.0, own, shown)

    reached = least_error(x, y, own) if x.size <= _SHORT_TABLE else math.inf
    if reached * _BELOW_DIFFERENCES < found.deviation:
        found = Noise(reached, own, False)

    if (steps := _rounding_steps(y)) is None:
        return found
    staircase = _is_staircase(y, steps)
    if not (staircase or _has_many_levels(y, steps)):
        return found
    steps = steps / math.sqrt(6 if y.dtype.kind == "c" else 12)
    excess = np.fmin.reduce(_medians(differences.scaled(1 / steps))) / _MEDIAN_REAL
    exact, measured = excess * _TOO_SMOOTH < 1 and not staircase, found.shown and excess > 2
    if exact or measured:
        return found
    own = _floored(steps, x, y) if weights is None else weights
    deviation = float((steps if own is None else steps * own).max())
    return Noise(deviation, own, x.size >= MIN_ROWS, rounded=True)


@np.errstate(all="ignore")  # the digits of extreme values
def last_digits(y: Array) -> Array:
    """Return the step to which each value is rounded, over both its parts; or zeros."""
    steps = _rounding_steps(np.ascontiguousarray(y)) if y.size > 1 else None
    if steps is None or not (_is_staircase(y, steps) or _has_many_levels(y, steps)):
        return np.zeros(y.size)
    return steps * math.sqrt(2 if y.dtype.kind == "c" else 1)


def rounding_steps(x: Array, y: Array) -> Array:
    """Return `last_digits` if rounding is all of the noise, and otherwise zeros."""
    steps = last_digits(y)
    return steps if steps.any() and estimate(x, y).rounded else np.zeros(y.size)


def least_error(x: Array, y: Array, weights: Array | None) -> Number:
    """Return a bound on the noise: the least error with a quarter of the samples spare.

    In a short table, a pole or a sharp peak is in every stencil, and passes for noise there.
    """
    count = min(max(x.size * 3 // 4, 1), _SHORT_TABLE)
    [run] = run_components(x, y[None], Stop(count), not nb.is_mp(x), None, weights)
    return run.errors.min()


@np.errstate(all="ignore")  # stencils of extreme spacing
def cubic_error(x: Array, y: Array, weights: Array | None) -> float:
    """Return the mean weighted error of predicting inner samples by their neighbours' cubic."""
    order = Ordering.of(x)(x).argsort(kind="stable")
    width, inner = min(5, x.size), np.arange(1, x.size - 1)
    stencils = np.clip(inner - 2, 0, x.size - width)[:, None] + np.arange(width)
    others = order[stencils[stencils != inner[:, None]].reshape(inner.size, -1)]
    inner = order[inner]
    errors = abs(neville(x[others] - x[inner, None], y[others]) - y[inner])
    return float(np.mean(errors * (1 if weights is None else weights[inner])))


def _is_level(levels: Array) -> bool:
    return bool(levels.size > _ORDER_SPAN and levels[-1] > _LEVELLED_OFF * levels[-1 - _ORDER_SPAN])


def roughness(values_at: Callable[[Array], Array], x: Array, eps: Number) -> Array:
    """Return the noise in a function just above each of the ascending x but the last."""
    gaps, found = np.diff(x), x[:-1] * 0
    steps = np.maximum(gaps * eps**_FINE_POWER, abs(x[:-1]) * 4 * nb.epsilon(x))
    rows = np.arange(gaps.size)
    while rows.size:
        starts = x[rows]
        exact = (starts + steps[rows]) - starts  # so that the points are evenly spaced
        points = np.minimum(starts[:, None] + exact[:, None] * np.arange(5), x[-1])
        values = values_at(points.ravel()).reshape(-1, 5)
        found[rows] = abs(np.diff(values, 3)).max(axis=1) / 4
        steps = steps * _STEP_GROWTH
        rows = rows[(values[:, 0] == values[:, -1]) & (steps[rows] * 4 < gaps[rows])]
    return found
