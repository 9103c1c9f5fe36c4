"""The first three derivatives at each knot: those that were given, and estimates of the rest."""

import numpy as np

from .._arithmetic.numbers import Array
from .._kernels import kernels_for
from .knots import Knots

# How far y''/2 moves for a unit of mismatch on a unit gap: as far as in a cubic Hermite piece.
_CUBIC_RESPONSE = 3.0
# A mismatch among the slopes counts this many times. With less, rounding in the slopes and coarse
# rows are taken for rounding in y; with much more, the slopes' own last digit hides it.
_SLOPE_BLAME = 3.0


def estimate_derivatives(knots: Knots) -> Array:
    """Return the Taylor coefficients at the knots, with shape (3, rows)."""
    x, y, joined, _, given = knots
    if given is None:
        return kernels_for(x).taylor_coefficients(x, y, joined, None)
    ends = np.flatnonzero(~np.isnan(given[1]))  # those with a second derivative
    with np.errstate(all="ignore"):  # results out of range are reported with the pieces
        slopes = _slopes_of_single_cubics(knots, given) if ends.size else given[0]
        taylor = _with_slopes(knots, slopes)
        has_slope = ~np.isnan(slopes)
        inner = np.flatnonzero(has_slope[1:] & joined[1:] & joined[:-1]) + 1
        if inner.size:
            taylor[1, inner] += _correction_for_rounding(knots, taylor, inner)
        if ends.size:
            _impose_curvature(knots, taylor, ends, given[1, ends], has_slope[ends])
    return taylor


def _with_slopes(knots: Knots, slopes: Array) -> Array:
    """Return the estimates from a table in which each row with a slope is given twice."""
    has_slope = ~np.isnan(slopes)
    copies = 1 + has_slope
    first = np.cumsum(copies) - copies
    x, y, joined, repeated = (a.repeat(copies) for a in (knots.x, knots.y, knots.joined, slopes))
    joined[first[has_slope]] = True
    taylor = kernels_for(x).taylor_coefficients(x, y, joined, repeated).take(first, axis=1)
    taylor[0, has_slope] = slopes[has_slope]
    return taylor


def _mismatch(x: Array, y: Array, taylor: Array, i: Array) -> Array:
    """Return the secant of pieces `i`, less the mean slope that the derivatives alone imply."""
    gap, left, right = x[i + 1] - x[i], taylor[:, i], taylor[:, i + 1]
    curvature_terms = (left[1] - right[1]) / 5 + gap * (left[2] + right[2]) / 20
    return (y[i + 1] - y[i]) / gap - (left[0] + right[0]) / 2 - gap * curvature_terms


def _correction_for_rounding(knots: Knots, taylor: Array, i: Array) -> Array:
    """Return the change of y''/2 at knots `i` that keeps rounding in y from being amplified.

    A piece of degree 7 takes up a mismatch between y and its slopes in its middle, and so more
    steeply than a cubic. This spreads it as a cubic would. Where the table of the slopes has
    such a mismatch itself, y is not to blame, and the correction fades.
    """
    x, y, joined = knots[:3]
    of_slopes = kernels_for(x).taylor_coefficients(x, taylor[0], joined, None)
    before, after = x[i] - x[i - 1], x[i + 1] - x[i]
    left, right = _mismatch(x, y, taylor, i - 1), _mismatch(x, y, taylor, i)
    in_values = abs(right - left)
    in_slopes = np.hypot(
        before * _mismatch(x, taylor[0], of_slopes, i - 1),
        after * _mismatch(x, taylor[0], of_slopes, i),
    )
    share = np.nan_to_num(1 / (1 + (_SLOPE_BLAME * in_slopes / in_values) ** 2))
    # Weighted so that the rounding of a narrow gap is not carried into a wide one.
    return (
        share * _CUBIC_RESPONSE * (right * after - left * before) / np.maximum(before, after) ** 2
    )


def _impose_curvature(
    knots: Knots, taylor: Array, i: Array, curvature: Array, has_slope: Array
) -> None:
    """Set y''/2 at the end rows `i`, and move the other derivatives there to suit.

    They move as those of a cubic that keeps its values, and its slope at the neighbouring row.
    """
    change, taylor[1, i] = curvature - taylor[1, i], curvature
    neighbour = np.where(knots.joined[i], i + 1, i - knots.joined[i - 1])
    gap = knots.x[neighbour] - knots.x[i]
    free = (gap != 0) & ~has_slope
    taylor[0, i[free]] -= (change * gap / 2)[free]
    taylor[2, i[free]] -= (change / gap / 2)[free]


def _slopes_of_single_cubics(knots: Knots, given: Array) -> Array:
    """Return the given slopes, and for a component of two rows those of the cubic it defines.

    At each end, the condition is slope = constant + factor * (the other slope).
    """
    slopes, (first, last) = given[0].copy(), knots.ends()
    first = first[last == first + 1]
    pairs = np.array([first, first + 1])
    gap = knots.x[first + 1] - knots.x[first]
    secant = (knots.y[first + 1] - knots.y[first]) / gap
    from_curvature = 1.5 * secant - given[1, pairs] * np.array([gap, -gap]) / 2
    is_unknown = np.isnan(slopes[pairs])
    constant = np.where(is_unknown, from_curvature, slopes[pairs])
    factor = np.where(is_unknown, -0.5, 0)
    slopes[pairs] = (constant + factor * constant[::-1]) / (1 - factor * factor[::-1])
    return slopes
