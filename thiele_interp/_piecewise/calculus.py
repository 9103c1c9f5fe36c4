"""Roots and integrals of piecewise polynomials, at any scale of x.

scipy's own form powers of the distance from a breakpoint, which leave the range of floats on
pieces of degree 7.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from .._arithmetic.numbers import EPS, Array
from .._kernels.records import PIECE_ORDER
from .pieces import shifted

_SAFE_SCALE = 1e20  # of x, or its inverse: the powers in the integrals of scipy stay in range
# Of a piece's length: a double or triple root on a row is found this far from it.
_ON_A_ROW = 1e-5
_SAME_ROOT = 1e-9  # likewise: a simple root, as found from the pieces on both sides


def has_safe_scale(a: float, b: float) -> bool:
    """Return whether scipy can integrate from `a` to `b`."""
    a, b = float(a), float(b)
    return a == b or (abs(b - a) > 1 / _SAFE_SCALE and max(abs(a), abs(b)) < _SAFE_SCALE)


def _along_pieces(a: Array, c: Array) -> Array:
    return a.reshape(a.shape + (1,) * (c.ndim - 2))


@np.errstate(all="ignore")
def integrated(c: Array, breaks: Array) -> Array:
    """Return the coefficients of the antiderivative that is zero at the first breakpoint.

    Pieces that are not finite become NaN, and add nothing to those that follow.
    """
    undefined = ~np.isfinite(c[-1])
    result = np.zeros((len(c) + 1, *c.shape[1:]), c.dtype)
    result[:-1] = np.where(undefined, 0, (c.T / np.arange(len(c), 0, -1)).T)
    result[-1, 1:] = np.polyval(result, _along_pieces(np.diff(breaks), c))[:-1].cumsum(axis=0)
    result[-3:, undefined] = np.nan
    return result


def without_outside(c: Array, breaks: Array) -> tuple[Array, Array]:
    """Return the pieces without those of no length that hold only beyond the ends.

    The last one holds at the last row, unless it is a fill value, one float further on.
    """
    has_fill = breaks.size > 3 and breaks[-1] == breaks[-2] == np.nextafter(breaks[-3], np.inf)
    start, stop = int(breaks.size > 2 and breaks[0] == breaks[1]), c.shape[1] - has_fill
    return c[:, start:stop], breaks[start : stop + 1]


@np.errstate(all="ignore")
def roots_by_unit_pieces(c: Array, breaks: Array, solve: Callable[[Array, Array], Any]) -> Array:
    """Return what `solve` finds on these pieces, once each has been scaled to unit length."""
    widths = np.diff(breaks)
    places = np.append(0.0, np.cumsum(widths != 0))
    widths[widths == 0] = breaks[-1] - breaks[0]
    scaled = c.copy()
    for k in range(1, len(c)):
        scaled[:k] *= _along_pieces(widths, c)
    # Leading terms that are rounding would cost the eigenvalues their accuracy.
    sizes = abs(scaled[:-1])
    scaled[:-1][~(sizes > EPS * sizes.sum(axis=0))] = 0

    def in_x(roots: Array) -> Array:
        nearest = np.rint(roots)
        is_on_row = (abs(roots - nearest) < _ON_A_ROW) & np.isin(nearest, roots)
        roots = np.where(is_on_row, nearest, roots)
        roots = roots[~(abs(np.diff(roots, append=np.inf)) < _SAME_ROOT)]
        i = np.clip(places.searchsorted(roots, "right") - 1, 0, places.size - 1)
        x = breaks[i] + (roots - places[i]) * widths[np.minimum(i, widths.size - 1)]
        # The last row is met again one float on, where a line or a constant takes over.
        return x[~(x <= np.nextafter(np.append(-np.inf, x[:-1]), np.inf)) | (roots != places[-1])]

    # One component at a time: scipy drops a root that equals the last one of the component before.
    found = np.empty(c.shape[2:], object)
    for index in np.ndindex(found.shape):
        found[index] = in_x(solve(scaled[:, :, *index], places))
    return found[()]


def for_each_component(function: Callable[[Array], Array], roots: Array) -> Array:
    """Return `function` of the roots, which for N-D y are an array of arrays."""
    if roots.dtype != object:
        return function(roots)
    found = np.empty(roots.shape, object)
    for index in np.ndindex(roots.shape):
        found[index] = function(roots[index])
    return found


def taylor_at_ends(c: Array, breaks: Array, order: int) -> Array:
    """Return the pieces beyond both ends, as those of a spline whose pieces have this `order`.

    They are cubics for the spline itself, and of lower or higher degree for its derivatives.
    """
    outer = c.take([0, -1], axis=1)
    outer[:, 1] = shifted(outer[:, 1], breaks[-1] - breaks[-2])
    outer[: len(c) - max(order - PIECE_ORDER // 2, 0)] = 0
    return outer


def gauss_rule(
    breaks: Array, a: float, b: float, order: int = PIECE_ORDER // 2
) -> tuple[Array, Array]:
    """Return points and weights from `a` to `b` within `breaks`. The default is exact on pieces."""
    ends = np.unique(np.clip(breaks, min(a, b), max(a, b)))
    if np.isnan(a - b):
        return breaks[:1], np.full(1, np.nan)
    t, weights = np.polynomial.legendre.leggauss(order)
    half = np.diff(ends)[:, None] / 2
    return (ends[:-1, None] + half * (1 + t)).ravel(), np.sign(b - a) * (half * weights).ravel()
