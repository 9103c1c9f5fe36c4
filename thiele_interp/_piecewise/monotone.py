"""Making every piece monotone, around the derivatives that were given.

The limiter itself is in `_kernels/numpy_monotone.py`.
"""

import numpy as np

from .._arithmetic.numbers import Array
from .._kernels import kernels_for
from .._kernels.numpy_monotone import Side, Sides, sides_of
from .knots import Knots

_ROUNDING = 1e-13  # of the secants: what a sum of seven coefficients may be off by
_LAST_BITS = 4  # of the largest |y|: a change of y that its rounding can hide


@np.errstate(all="ignore")  # results out of range are reported with the pieces
def made_monotone(knots: Knots, given: Array | None, eps: float) -> Knots:
    """Return the knots with derivatives that make each piece monotone.

    Derivatives that are not NaN in `given` stay. Pieces that they make too steep are split.
    `eps` is the relative precision of y.
    """
    x, y, joined = knots[:3]
    limit, taylor = kernels_for(x).monotone_coefficients, knots.known()
    if given is None:
        return knots._replace(taylor=limit(x, y, joined, taylor, np.zeros(x.size, bool)))

    left, right = sides = sides_of(x, y, joined)
    has_slope, has_curvature = ~np.isnan(given[:2])
    for side in sides:  # where the second derivative is given, the slope makes up for it
        short = np.sign(side.secant) * np.minimum(side.bernstein(taylor)[1], 0)
        taylor[0] -= np.where(has_curvature & ~has_slope & (side.gap != 0), short, 0)
    taylor = limit(x, y, joined, taylor, has_slope | has_curvature)
    _require_unchanged(knots, abs(taylor - given), sides, eps)

    outer = right.bernstein(taylor).sum(axis=0) + np.roll(left.bernstein(taylor).sum(axis=0), -1)
    too_steep = np.flatnonzero(joined & (outer > 7 * abs(right.secant) * (1 + _ROUNDING)))
    knots = knots._replace(taylor=taylor)
    return _split(knots, too_steep) if too_steep.size else knots


def _require_unchanged(knots: Knots, moved: Array, sides: Sides, eps: float) -> None:
    """Raise if a given derivative had to move by more than rounding, such as cos(pi / 2)."""
    steepest = np.maximum(abs(sides[0].secant), abs(sides[1].secant))
    largest = np.maximum.reduceat(abs(knots.y), knots.ends()[0])[knots.component]
    for side in sides:
        gap = abs(side.gap)
        allowed = _ROUNDING * steepest + _LAST_BITS * eps * largest / gap
        orders, rows = np.nonzero(np.array([moved[0], moved[1] * gap]) > allowed)
        if rows.size:
            name = ("slope", "second derivative")[orders[0]]
            raise ValueError(
                f"`monotone=True` contradicts the {name} that `dydx` or `bc_type` gives at "
                f"x = {knots.x[rows[0]]}: with it, the curve would leave the range of two "
                "neighbouring rows."
            )


def _split(knots: Knots, i: Array) -> Knots:
    """Return the knots with each of the pieces `i` split into a line and two short ends."""
    taylor, rise = knots.known(), knots.y[i + 1] - knots.y[i]
    gap, sign = knots.x[i + 1] - knots.x[i], np.sign(rise)
    steepest = Side(gap, sign).bernstein(taylor[:, i]).max(axis=0)
    steepest += Side(-gap, sign).bernstein(taylor[:, i + 1]).max(axis=0)
    # Ends of this width take under half of the rise. Powers of two let components share them.
    halvings = np.maximum(np.ceil(np.log2(steepest * gap / abs(rise))), 2)
    x = np.array([knots.x[i] + gap * 2**-halvings, knots.x[i + 1] - gap * 2**-halvings])
    widths = x - knots.x[[i, i + 1]]

    # An end has its knot's three coefficients, and four that equal the slope of the line.
    outer = sign * [Side(widths[k], sign).bernstein(taylor[:, i + k]).sum(axis=0) for k in (0, 1)]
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
