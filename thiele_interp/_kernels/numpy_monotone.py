"""Limiting the derivatives at the knots, so that the pieces are monotone.

A piece is monotone if the seven Bernstein coefficients of its derivative have the sign of its
secant. Each knot fixes the three nearest to it. The middle one is seven times the secant, less
the other six.
"""

from typing import NamedTuple

import numpy as np

from .._arithmetic.numbers import Array

# Row k gives the k-th Bernstein coefficient from a knot, in y', gap y''/2 and gap**2 y'''/6.
_BERNSTEIN = np.array([[1, 0, 0], [1, 1 / 3, 0], [1, 2 / 3, 1 / 5]])


class Side(NamedTuple):
    """The piece on one side of each knot."""

    gap: Array  # to its other end, so negative on the left; 0 if there is no piece
    secant: Array  # if there is no piece, that of the other side

    def bernstein(self, series: Array) -> Array:
        """Return the three coefficients at the knot, times the sign of the secant."""
        terms = np.array([series[0], series[1] * self.gap, series[2] * self.gap * self.gap])
        return np.sign(self.secant) * (_BERNSTEIN @ terms)


Sides = tuple[Side, Side]


def paired(left: Side, right: Side) -> Sides:
    """Return the sides, with the secant of a missing piece taken from the other one."""
    below = np.where(left.gap != 0, left.secant, np.where(right.gap != 0, right.secant, 0))
    return Side(left.gap, below), Side(right.gap, np.where(right.gap != 0, right.secant, below))


def sides_of(x: Array, y: Array, joined: Array) -> Sides:
    """Return the pieces before and after each row."""
    gap = np.where(joined, np.roll(x, -1) - x, 0)
    secant = (np.roll(y, -1) - y) / gap
    return paired(Side(-np.roll(gap, 1), np.roll(secant, 1)), Side(gap, secant))


def _clipped(series: Array, sides: Sides) -> Array:
    """Return each derivative, lowest first, moved until its coefficients have the right sign.

    The two sides always leave room: the lower derivatives have the right signs already.
    """
    series = series.copy()
    for k in range(3):
        for side in sides:
            is_wrong = (side.gap != 0) & ((side.bernstein(series)[k] < 0) | (side.secant == 0))
            limit = np.zeros(side.gap.size)
            for j in range(k):
                limit = (limit - _BERNSTEIN[k, j] * series[j]) / side.gap
            series[k] = np.where(is_wrong, limit / _BERNSTEIN[k, k], series[k])
    return series


def _line(series: Array, sides: Sides) -> Array:
    """Return the nearest line that is no steeper than either secant. It takes three of seven."""
    line = np.zeros_like(series)
    steepest = np.minimum(abs(sides[0].secant), abs(sides[1].secant))
    line[0] = np.clip(series[0], -steepest, steepest)
    return line


def _room_and_excess(series: Array, target: Array, side: Side) -> Array:
    """Return what `target` leaves of half the secants, and what `series` takes beyond it."""
    taken = side.bernstein(target).sum(axis=0)
    excess = np.maximum(side.bernstein(series).sum(axis=0) - taken, 0)
    return np.array([3.5 * abs(side.secant) - taken, excess])


def _share_kept(room_and_excess: Array, side: Side) -> Array:
    room, excess = room_and_excess
    return np.where((side.gap != 0) & (excess > 0), np.clip(room / excess, 0, 1), 1)


def limited_alone(series: Array, sides: Sides) -> Array:
    """Return a monotone series for each knot, found without those of its neighbours."""
    series = _clipped(series, sides)
    line = _line(series, sides)
    kept = np.minimum(*(_share_kept(_room_and_excess(series, line, s), s) for s in sides))
    return line + kept * (series - line)


@np.errstate(all="ignore")  # results out of range are reported with the pieces
def monotone_coefficients(
    x: Array, y: Array, joined: Array, taylor: Array, is_fixed: Array
) -> Array:
    """Return `taylor`, moved just far enough to make the pieces monotone.

    The two knots of a piece share its room. Those that are fixed are only clipped, and so can
    leave a piece too steep.
    """
    left, right = sides = sides_of(x, y, joined)
    series = _clipped(taylor, sides)
    target = np.where(is_fixed, series, _line(series, sides))
    of_pieces = _room_and_excess(series, target, right)
    of_pieces += np.roll(_room_and_excess(series, target, left), -1, axis=1)
    kept = _share_kept(of_pieces, right)
    return target + np.minimum(kept, np.roll(kept, 1)) * (series - target)
