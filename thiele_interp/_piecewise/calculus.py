"""Roots and integrals of piecewise polynomials, at any scale of x.

scipy's own form powers of the distance from a breakpoint, which leave the range of floats on
pieces of degree 7.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from .._arithmetic.numbers import EPS, Array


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
        i = np.clip(places.searchsorted(roots, "right") - 1, 0, places.size - 1)
        return breaks[i] + (roots - places[i]) * widths[np.minimum(i, widths.size - 1)]

    # One component at a time: scipy drops a root that equals the last one of the component before.
    found = np.empty(c.shape[2:], object)
    for index in np.ndindex(found.shape):
        found[index] = in_x(solve(scaled[:, :, *index], places))
    return found[()]
