"""Hermite pieces between the knots, in the layout of scipy's `PPoly`."""

from typing import NamedTuple

import numpy as np

from .._arithmetic.numbers import Array
from .._kernels import kernels_for
from .._kernels.records import PIECE_ORDER, PIECE_TOLERANCE
from .knots import Knots


class Pieces(NamedTuple):
    """Polynomials on breakpoints that all components share.

    The first and last pieces have no length. They hold what applies beyond the ends.
    """

    c: Array  # shape (PIECE_ORDER, pieces, components), highest power first
    breaks: Array


def joined(knots: Knots, grid: Array | None) -> Pieces:
    """Return the pieces. `grid` is the x of every component, if they all have the same."""
    c, in_range = kernels_for(knots.x).hermite_pieces(knots.x, knots.y, knots.joined, knots.taylor)
    if not in_range:
        _drop_terms_out_of_range(c[:, 1:], knots)
    if grid is None:
        return on_shared_breakpoints(c[:, 1:], knots)
    breaks = np.concatenate([grid[:1], grid, grid[-1:]])
    if knots.x.size == grid.size:
        return Pieces(c[:, :, None], breaks)
    shared = np.empty((PIECE_ORDER, grid.size + 1, knots.x.size // grid.size))
    for power, of_power in enumerate(c):
        shared[power, 1:] = of_power[1:].reshape(-1, grid.size).T
    shared[:4, 0], shared[4:, 0] = 0, shared[4:, 1]
    return Pieces(shared, breaks)


@np.errstate(all="ignore")
def _drop_terms_out_of_range(c: Array, knots: Knots) -> None:
    """Set to zero the terms that overflowed, or raise if the pieces need a term out of range."""
    i = np.flatnonzero(knots.joined)
    is_row = np.isfinite(knots.y)  # a fill value may not be
    c[~np.isfinite(c) & is_row] = 0
    gap = knots.x[i + 1] - knots.x[i]
    largest = np.maximum.reduceat(np.where(is_row, abs(knots.y), 0), knots.ends()[0])
    missed = abs(np.polyval(c[:, i], gap) - knots.y[i + 1])
    wrong = np.flatnonzero(~(missed <= PIECE_TOLERANCE * largest[knots.component[i]]))
    if wrong.size:
        k = wrong[0]
        raise ValueError(
            f"The spline's coefficients are beyond the range of floats at x = {knots.x[i[k]]:.6g}: "
            f"they hold |y| / gap**7, where |y| is up to {largest[knots.component[i[k]]]:.1e} and "
            f"the gap is {gap[k]:.1e}. Rescale `x` or `y`, or interpolate in their logarithms."
        )


def on_shared_breakpoints(c: Array, knots: Knots) -> Pieces:
    """Return each component's pieces, expanded again about the knots of all the others."""
    grid, (first, last) = np.unique(knots.x), knots.ends()
    breaks = np.concatenate([grid[:1], grid, grid[-1:]])
    # The row whose piece holds from each breakpoint on. At a jump that is the later of the two.
    source = np.full((grid.size + 1, first.size), -1)
    holds = np.append(knots.x[1:] > knots.x[:-1], True)
    holds[last] = True
    source[grid.searchsorted(knots.x[holds]) + 1, knots.component[holds]] = np.flatnonzero(holds)
    source = np.maximum.accumulate(source, axis=0)
    is_below = source < 0
    source = np.where(is_below, first, source)

    shared = c.take(source, axis=1)
    shared[:4, is_below & knots.joined[first]] = 0  # the Taylor cubic of the first row
    offset = breaks[:-1, None] - knots.x[source]
    moved = offset != 0
    shared[:, moved] = shifted(shared[:, moved], offset[moved])
    return Pieces(shared, breaks)


@np.errstate(all="ignore")
def shifted(c: Array, offset: Array | float) -> Array:
    """Return the coefficients of p(t + offset), by repeated synthetic division in place."""
    for count in range(len(c), 1, -1):
        for k in range(1, count):
            c[k] += c[k - 1] * offset
    return c
