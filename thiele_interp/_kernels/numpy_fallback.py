"""What takes the place of the candidates' average, as far as that is in doubt.

The first fallback is a local cubic spline, which amplifies no noise across narrow gaps and rounds
a kink evenly. The second is a monotone curve. Each gets a share that is continuous in y.
"""

from typing import NamedTuple

import numpy as np

from .._arithmetic.numbers import Array
from .numpy_candidates import Estimate
from .numpy_monotone import Side, Sides, limited_alone, paired
from .numpy_window import NewtonForm, Window, picked
from .records import FALLBACK


class Gap(NamedTuple):
    """One gap of each window."""

    start: Array
    end: Array
    secant: Array
    exists: Array


def _gap(w: Window, index: Array) -> Gap:
    exists = (index >= 0) & (index < w.left + w.right + w.has_slope)
    start, end = picked(w.nodes, index), picked(w.nodes, index + 1)
    return Gap(start, end, picked(w.differences[1], index), exists)


def _sides(w: Window) -> Sides:
    left, right = _gap(w, w.left - 1), _gap(w, w.left + w.has_slope)
    return paired(
        Side(np.where(left.exists, left.start, 0), left.secant),
        Side(np.where(right.exists, right.end, 0), right.secant),
    )


def _least_variance(w: Window) -> Array:
    """Return the squared error that rounding and known noise explain."""
    return w.rounding**2 + (FALLBACK.noise * w.noise) ** 2


def _share(ratio: Array, onset: float) -> Array:
    """Return a share that rises from 0 at `onset` to 1. It is 0 for NaN."""
    return np.minimum(np.fmax(ratio - onset, 0), 1)


def _mixed(a: Array, b: Array, share: Array) -> Array:
    return np.where(share < 1, a + share * (b - a), b)


def _hermite_cubic(slope: Array, side: Side, outer: Gap) -> Array:
    """Return the series of the cubic over one piece. Its far slope is a parabola's too."""
    near = slope - side.secant
    far = (outer.secant - side.secant) * side.gap / (outer.start + outer.end - side.gap)
    limit = 2 * abs(near) + FALLBACK.far_slope / abs(side.gap)
    far = np.where(outer.exists, np.clip(far, -limit, limit), -near)
    series = np.array([slope, -(2 * near + far) / side.gap, (near + far) / side.gap**2])
    return np.where(side.gap != 0, series, 0)


def _misfit(series: Array, gap: Gap) -> Array:
    """Return the secant of a gap, less that of the series."""
    u, v = gap.start, gap.end
    return gap.secant - (series[0] + series[1] * (u + v) + series[2] * (u * u + u * v + v * v))


def _local_spline(
    w: Window, form: NewtonForm, sides: Sides, outers: tuple[Gap, Gap]
) -> tuple[Array, Array]:
    """Return the series of a cubic spline with the slopes of parabolas, and its variance.

    The wider piece counts most, since the series is used furthest there. Each cubic is tested on
    the second gap of the other side, which it was not made from.
    """
    slope = form.differences[1] - form.nodes[1] * form.differences[2]
    cubics = np.array([_hermite_cubic(slope, *pair) for pair in zip(sides, outers, strict=True)])
    widths = abs(np.array([side.gap for side in sides]))
    squares, cubes = (widths**2).sum(axis=0), (widths**3).sum(axis=0)
    second, third = (widths**2 * cubics[:, 1]).sum(axis=0), (widths**3 * cubics[:, 2]).sum(axis=0)
    series = np.array([slope, second / squares, third / cubes])

    variance, turn = _least_variance(w), sides[1].secant - sides[0].secant
    for cubic, width, test in zip(cubics, widths, outers[::-1], strict=True):
        variance += (width**3 / squares * np.where(test.exists, _misfit(cubic, test), turn)) ** 2
    # An end has no other side. Without its slope, the cubic there is too poor to fall back on.
    test = _gap(w, np.where(w.left == 0, 3, w.left - 3))
    at_end = np.where(
        w.has_slope & test.exists, _least_variance(w) + _misfit(series, test) ** 2, np.inf
    )
    return series, np.where(widths.all(axis=0), variance, at_end)


def _kink(left: Estimate, right: Estimate, sides: Sides, outers: tuple[Gap, Gap]) -> Array:
    """Return 1 where the rows on either side alone give slopes that are both sure, and differ."""
    turn = np.minimum(abs(right.series[0] - left.series[0]), abs(sides[1].secant - sides[0].secant))
    explained = FALLBACK.kink_to_error * (left.bending_variance + right.bending_variance)
    for side, outer in zip(sides, outers, strict=True):
        further = (outer.secant - side.secant) ** 2
        explained = np.maximum(explained, FALLBACK.kink_to_next_turn * further)
    return _share(turn**2 / explained, 1)


def _overshoots(series: Array, sides: Sides) -> tuple[Array, Array]:
    """Return how far the slope, and the whole series, go astray over the two pieces; squared.

    The first is the rise beyond what a monotone cubic allows. The second is what the series
    misses the next rows by, with no term that turns back toward them.
    """
    a, b, c = series
    steepness, miss = np.zeros((2, a.size))
    for h, secant in sides:
        steepness += (h * np.maximum(abs(a) - 3 * np.maximum(np.sign(a) * secant, 0), 0)) ** 2
        linear = h * (a - secant)
        misses = np.array([h * a, linear, linear + h * h * b, linear + h * h * (b + h * c)])
        least = (np.sign(linear) * misses).min(axis=0)
        miss += np.maximum(least - FALLBACK.tolerated_miss, 0) ** 2
    return steepness, miss


def _doubt(w: Window, sides: Sides, judged: Estimate, cubic: Array, cubic_variance: Array) -> Array:
    """Return the squared error of a series, over the squared rise of y beside its knot.

    Each term is small if the cubic passes its test, since the cubic can then take over.
    """
    steepness, miss = _overshoots(judged.series, sides)
    disagreement = FALLBACK.steep_disagreement * (judged.series[1] - cubic[1]) ** 2
    steep_variance = np.minimum(FALLBACK.steep_slope * judged.slope_variance, disagreement)
    doubt = (
        FALLBACK.slope_doubt * np.minimum(judged.slope_variance, cubic_variance)
        + FALLBACK.bending_doubt * np.minimum(judged.bending_variance, cubic_variance)
        + FALLBACK.steep_doubt * steepness * np.minimum(steep_variance, cubic_variance)
        + FALLBACK.miss_doubt * np.minimum(miss, FALLBACK.miss_to_cubic * cubic_variance)
    )
    lesser_rise = np.minimum(*(np.where(h != 0, abs(h * secant), w.rise) for h, secant in sides))
    size = np.minimum((judged.series**2).sum(axis=0), 1)
    size = np.minimum(size, FALLBACK.own_size_limit * (w.rise**2 + size**2))
    scale = lesser_rise**2 + FALLBACK.larger_rise * w.rise**2 + FALLBACK.own_size * size
    return doubt / (scale + _least_variance(w))


def safeguarded(
    w: Window, form: NewtonForm, mean: Estimate, left: Estimate, right: Estimate
) -> Array:
    """Return the series at each knot, from the mean of all candidates and of each side alone.

    `form` is one of the alternating orders.
    """
    sides, outers = _sides(w), (_gap(w, w.left - 2), _gap(w, w.left + w.has_slope + 1))
    cubic, cubic_variance = _local_spline(w, form, sides, outers)
    kink = _kink(left, right, sides, outers)
    slope_variance, bending_variance = mean.slope_variance * (1 - kink), mean.bending_variance

    ratios = np.array([slope_variance, bending_variance, bending_variance]) / cubic_variance
    shares = _share(FALLBACK.cubic_weight * ratios, FALLBACK.cubic_onset)
    series = _mixed(mean.series, cubic, np.maximum(shares, kink))

    # The cubic always turns back to the next rows, so the mean's own bending is judged.
    judged = Estimate(np.array([series[0], *mean.series[1:]]), slope_variance, bending_variance)
    doubt = _doubt(w, sides, judged, cubic, cubic_variance)
    # In great doubt even the signs of the series mean nothing, so the cubic is what is limited.
    unlimited = _mixed(series, cubic, _share(FALLBACK.great_doubt * doubt, FALLBACK.doubt_onset))
    return _mixed(series, limited_alone(unlimited, sides), _share(doubt, FALLBACK.doubt_onset))
