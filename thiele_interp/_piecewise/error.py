"""An estimate of the spline's error, from what changes when rows are left out.

A row that is left out is missed by about the error of a rough table, but by far more than that of
a smooth one, whose error falls steeply with the gap. Leaving out every second row tells which.
"""

from typing import NamedTuple

import numpy as np

from .._arithmetic.numbers import EPS, Array
from .._kernels import kernels_for
from .._kernels.records import PIECE_ORDER, REACH
from .ends import Condition
from .knots import Knots
from .pieces import Pieces, on_shared_breakpoints
from .spline import Options, real_parts, with_derivatives

_FOLDS = 5  # one row in so many is left out at a time. More would cost over ten builds
_ROWS_AT_ONCE = 20_000  # the fits of a shorter table are made in one call
# These five were tuned together on real tables and formulas, to cover over 90% of held-out rows.
_SAFETY = 1.3
# Where the residuals are on average q times those of half the table, they are multiplied by
# (_ROUGH * q)**3, but by no more than 1 and no less than _SMOOTH.
_ROUGH, _SMOOTH = 1.45, 0.03
_NOISE = 1.3  # a rounded table is smooth until its last digit, and that error does not fall
_AT_ROWS = 0.8  # of the estimate in mid-gap: the rows themselves may be rounded
_TWO_ROWS = 0.25  # of their rise: two rows say nothing of the curvature
_NEARBY = 3  # rows on each side of a gap, whose residuals count for it
_ROUNDING = 4 * EPS


class _Changes(NamedTuple):
    """What is needed of a table, with an entry for each row."""

    in_folds: Array  # the residual when it is left out with every fifth row
    in_halves: Array  # and with every second
    in_gap: Array  # the largest change in the middle of the gap that follows
    taylor: Array  # the spline's coefficients of orders 1 to 4
    noise: Array  # the least of three residuals in a row, where they alternate as noise does


def _fits(knots: Knots, options: Options, kept: Array) -> tuple[Array, Array]:
    """Return the pieces and the x of the splines through each set of kept rows, end to end."""
    fit, row = np.nonzero(kept)
    some = knots.taken(row)
    some = some._replace(component=some.component + fit * (knots.component[-1] + 1))
    left, right = (
        c and Condition(c.order, np.tile(c.values, len(kept))) for c in options.conditions
    )
    # Without a row, derivatives that were given may contradict monotonicity.
    monotone = options.monotone and knots.taylor is None and not (left or right)
    x, y, joined, _, taylor = with_derivatives(
        some, options._replace(conditions=(left, right), monotone=monotone)
    )
    return kernels_for(x).hermite_pieces(x, y, joined, taylor)[0][:, 1:], x


def _left_out(knots: Knots, options: Options, out: Array) -> Array:
    """Return the fits without the rows `out`, at each such row and in mid-gap on both sides."""
    if len(out) > 1 and knots.x.size > _ROWS_AT_ONCE:
        return np.hstack([_left_out(knots, options, one[None]) for one in out])
    c, x = _fits(knots, options, ~out)
    flat = np.flatnonzero(out)
    row, piece = flat % knots.x.size, flat - np.arange(flat.size) - 1
    t = knots.x[row] - x[piece]
    return np.polyval(
        c.take(piece, axis=1), np.array([t, t / 2, (t + knots.x[row + 1] - x[piece]) / 2])
    )


def _changes(knots: Knots, options: Options, out: Array) -> _Changes:
    """Return those of a real table."""
    c, x = _fits(knots, options, np.ones((1, knots.x.size), bool))
    middle = np.polyval(c, np.diff(x, append=x[-1]) * knots.joined / 2)
    row = np.flatnonzero(out) % x.size
    (i, j), (folds, halves) = np.split(row, 2), np.split(_left_out(knots, options, out), 2, axis=1)
    in_folds, in_halves, in_gap, noise = np.zeros((4, x.size))
    in_folds[i], in_halves[j] = folds[0] - knots.y[i], halves[0] - knots.y[j]
    in_gap[i - 1] = abs(folds[1] - middle[i - 1])
    in_gap[i] = np.maximum(in_gap[i], abs(folds[2] - middle[i]))
    alternating = np.sign(in_folds[1:-1]) * [-in_folds[:-2], in_folds[1:-1], -in_folds[2:]]
    noise[1:-1] = alternating.min(axis=0).clip(0)
    return _Changes(in_folds, in_halves, in_gap, c[-2:-6:-1], noise)


def _in_gaps(knots: Knots, changes: _Changes, steps: Array, first: Array, last: Array) -> Array:
    """Return the error in the middle of the gap after each row, or before a segment's last."""
    i = np.minimum(np.arange(knots.x.size), np.maximum(last - 1, first))
    residual, of_halves, change, _, noise = changes
    nearby = np.clip(i + np.arange(1 - _NEARBY, 1 + _NEARBY)[:, None], first, last)
    size = np.maximum(residual[nearby].max(axis=0), change[i])
    sums = np.append(0, np.cumsum(np.fmin(residual / of_halves, 1)))
    low, high = np.maximum(i - REACH, first), np.minimum(i + 1 + REACH, last) + 1
    roughness = _ROUGH * (sums[high] - sums[low]) / (high - low)
    # Round numbers may be exact, so their last digit counts only as far as the residuals show it.
    rounding = np.minimum(steps[nearby].max(axis=0) / 2, size)
    size = np.maximum(
        size * _SAFETY * np.clip(roughness * roughness * roughness, _SMOOTH, 1), rounding
    )
    size = np.maximum(size, _NOISE * noise[nearby].max(axis=0))
    size = np.where(last == first + 1, _TWO_ROWS * abs(knots.y[last] - knots.y[first]), size)
    return size + _ROUNDING * np.maximum(abs(knots.y[i]), abs(knots.y[np.minimum(i + 1, last)]))


@np.errstate(all="ignore")
def error_pieces(knots: Knots, options: Options, steps: Array) -> Pieces:
    """Return the estimate, as a piecewise polynomial with a column for each component.

    `steps` has the last digit of each row, or 0 if the table is not rounded.
    """
    knots = knots._replace(y=np.nan_to_num(knots.y))  # the NaN of an empty component
    index, stops = np.arange(knots.x.size), np.flatnonzero(~knots.joined)
    sizes = np.diff(stops, prepend=-1)
    first, last = (stops + 1 - sizes).repeat(sizes), stops.repeat(sizes)
    place, is_inner = index - first, (first < index) & (index < last)
    out = is_inner & np.vstack([place % n == np.arange(n)[:, None] for n in (_FOLDS, 2)])
    parts = [_changes(*part, out) for part in real_parts(knots, options)]
    changes = _Changes(*map(np.hypot if parts[1:] else np.abs, *parts))
    size = _in_gaps(knots, changes, steps, first, last)

    c, gap = np.zeros((PIECE_ORDER, index.size)), np.diff(knots.x, append=np.inf)
    c[-1] = _AT_ROWS * size
    c[-2] = np.where(knots.joined, 4 * (1 - _AT_ROWS) * size / gap, 0)
    c[-3] = np.where(knots.joined, -c[-2] / gap, 0)

    # Outside, the error of the end gap grows as a cubic. Terms that the curve lacks are added.
    (starts, ends), powers = knots.ends(), np.arange(5)[:, None]
    outer = []
    for rows, gaps, sign in ((starts, starts, -1), (ends, ends - 1, 1)):
        width = np.where(knots.joined[gaps], gap[gaps], knots.x[ends] - knots.x[starts])
        terms = np.array([_AT_ROWS, 2, 4, 4, 0])[:, None] * size[rows] / width ** (powers % 4)
        terms[options.outer_terms : 4] += changes.taylor[options.outer_terms - 1 : 3, rows]
        # Symmetry can make the quartic term vanish at one row.
        nearby = np.clip(gaps - sign * np.arange(3)[:, None], starts, ends)
        terms[4] = 2 * changes.taylor[3, nearby].max(axis=0)
        outer.append(np.vstack([np.zeros((3, rows.size)), (terms * sign**powers)[::-1]]))
    c[:, ends] = outer[1]
    below = knots.taken(starts)._replace(joined=np.zeros(starts.size, bool))
    both = Knots(*(np.insert(a, starts, b) for a, b in zip(knots[:4], below[:4], strict=True)))
    return on_shared_breakpoints(np.insert(c, starts, outer[0], axis=1), both)
