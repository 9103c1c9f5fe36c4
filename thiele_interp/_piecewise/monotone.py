"""Making every piece monotone.

A piece is monotone if the seven Bernstein coefficients of its derivative have the sign of its
secant. Each knot fixes the three nearest to it. The middle one is seven times the secant, less
the other six.
"""

from typing import NamedTuple

import numpy as np

from .._arithmetic.numbers import Array
from .knots import Knots

# Row k gives the k-th Bernstein coefficient from an end, in y', gap y''/2 and gap**2 y'''/6.
_BERNSTEIN = np.array([[1, 0, 0], [1, 1 / 3, 0], [1, 2 / 3, 1 / 5]])
_ROUNDING = 1e-13  # of the secants: what a sum of seven coefficients may be off by


class _Side(NamedTuple):
    """One end of each piece."""

    rows: Array
    gap: Array  # to the other end, so negative at the right
    sign: Array  # of the secant

    def bernstein(self, taylor: Array) -> Array:
        """Return the three coefficients at this end, times the sign of the secant."""
        slope, second, third = taylor[:, self.rows]
        terms = np.array([slope, second * self.gap, third * self.gap * self.gap])
        return self.sign * (_BERNSTEIN @ terms)


@np.errstate(all="ignore")  # results out of range are reported with the pieces
def made_monotone(knots: Knots, given: Array) -> Knots:
    """Return the knots with derivatives that make each piece monotone.

    Derivatives that are not NaN in `given` stay. Pieces that they make too steep are split.
    """
    i = np.flatnonzero(knots.joined)
    gap = knots.x[i + 1] - knots.x[i]
    secant = (knots.y[i + 1] - knots.y[i]) / gap
    sides = _Side(i, gap, np.sign(secant)), _Side(i + 1, -gap, np.sign(secant))
    taylor, is_given = knots.known(), ~np.isnan(given)

    _clip_outer_coefficients(taylor, sides, is_given)
    _require_unchanged(knots.x, taylor, given, sides, abs(secant))
    taylor = _shrunk(taylor, sides, abs(secant), is_given[0] | is_given[1])
    outer = sum(side.bernstein(taylor).sum(axis=0) for side in sides)
    too_steep = outer > 7 * abs(secant) * (1 + _ROUNDING)
    knots = knots._replace(taylor=taylor)
    return _split(knots, i[too_steep]) if too_steep.any() else knots


def _clip_outer_coefficients(taylor: Array, sides: tuple[_Side, _Side], is_given: Array) -> None:
    """Move each derivative, lowest first, until its coefficient has the right sign on both sides.

    The two sides always leave room: the lower derivatives have the right signs already.
    """
    for side in sides:  # where the second derivative is given, the slope makes up for it
        short = np.minimum(side.bernstein(taylor)[1], 0)
        free = is_given[1, side.rows] & ~is_given[0, side.rows]
        taylor[0, side.rows[free]] -= (side.sign * short)[free]
    for k in range(3):
        for side in sides:
            wrong = (side.bernstein(taylor)[k] < 0) | (side.sign == 0)
            rows, gap = side.rows[wrong], side.gap[wrong]
            limit = np.zeros(rows.size)
            for j in range(k):
                limit = (limit - _BERNSTEIN[k, j] * taylor[j, rows]) / gap
            taylor[k, rows] = limit / _BERNSTEIN[k, k]


def _require_unchanged(
    x: Array, taylor: Array, given: Array, sides: tuple[_Side, _Side], secant: Array
) -> None:
    """Raise if a given derivative had to move by more than rounding, such as cos(pi / 2)."""
    steepest = np.zeros(x.size)
    for side in sides:
        steepest[side.rows] = np.maximum(steepest[side.rows], secant)
    for side in sides:
        moved = abs(taylor - given)[:2, side.rows]
        moved[1] *= abs(side.gap)
        orders, pieces = np.nonzero(moved > _ROUNDING * steepest[side.rows])
        if pieces.size:
            row, name = side.rows[pieces[0]], ("slope", "second derivative")[orders[0]]
            raise ValueError(
                f"`monotone=True` contradicts the {name} that `dydx` or `bc_type` gives at "
                f"x = {x[row]}: with it, the curve would leave the range of two neighbouring rows."
            )


def _shrunk(taylor: Array, sides: tuple[_Side, _Side], secant: Array, is_fixed: Array) -> Array:
    """Return the derivatives, moved just far enough for the middle coefficients' signs.

    They move toward a line that is no steeper than either secant. Two such ends take at most
    six of the seven secants.
    """
    slope = abs(taylor[0])
    for side in sides:
        slope[side.rows] = np.minimum(slope[side.rows], secant)
    line = np.zeros_like(taylor)
    line[0] = np.copysign(slope, taylor[0])
    target = np.where(is_fixed, taylor, line)

    room, excess = 7 * secant, np.zeros(secant.size)
    for side in sides:
        at_target = side.bernstein(target).sum(axis=0)
        room -= at_target
        excess += np.maximum(side.bernstein(taylor).sum(axis=0) - at_target, 0)
    allowed = np.where(excess > 0, np.clip(room / excess, 0, 1), 1)
    kept = np.ones(slope.size)
    for side in sides:
        kept[side.rows] = np.minimum(kept[side.rows], allowed)
    return target + kept * (taylor - target)


def _split(knots: Knots, i: Array) -> Knots:
    """Return the knots with each of the pieces `i` split into a line and two short ends."""
    taylor, rise = knots.known(), knots.y[i + 1] - knots.y[i]
    gap, sign = knots.x[i + 1] - knots.x[i], np.sign(rise)
    steepest = _Side(i, gap, sign).bernstein(taylor).max(axis=0)
    steepest += _Side(i + 1, -gap, sign).bernstein(taylor).max(axis=0)
    # Ends of this width take under half of the rise. Powers of two let components share them.
    halvings = np.maximum(np.ceil(np.log2(steepest * gap / abs(rise))), 2)
    x = np.array([knots.x[i] + gap * 2**-halvings, knots.x[i + 1] - gap * 2**-halvings])
    ends = _Side(i, x[0] - knots.x[i], sign), _Side(i + 1, x[1] - knots.x[i + 1], sign)

    # An end has its knot's three coefficients, and four that equal the slope of the line.
    outer = np.array([sign * end.bernstein(taylor).sum(axis=0) for end in ends])
    widths = np.array([end.gap for end in ends])
    slope = (7 * rise - (abs(widths) * outer).sum(axis=0)) / (7 * gap - 3 * abs(widths).sum(axis=0))
    failed = (widths == 0).any(axis=0) | (sign * slope < 0)
    if failed.any():
        raise ValueError(
            f"`monotone=True` contradicts the slopes given beside x = {knots.x[i[failed][0]]}: "
            "they are too steep for the change of `y` there, at the precision of `x`."
        )
    y = knots.y[[i, i + 1]] + widths * (outer + 4 * slope) / 7
    line = np.zeros((3, y.size))
    line[0] = slope.repeat(2)
    inner = Knots(
        x.T.ravel(), y.T.ravel(), np.ones(y.size, bool), knots.component[i].repeat(2), line
    )
    return knots.inserted((i + 1).repeat(2), inner)
