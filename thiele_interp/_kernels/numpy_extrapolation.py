"""Limiting the cubics that go on beyond the ends of a table.

An end row's second and third derivatives are measured over the last gap, which may be thousands
of times shorter than the distance at which they are used.
"""

import numpy as np

from .._arithmetic.numbers import Array
from .records import OUTSIDE

_SPLINE_ROWS = 10  # further rows change the end of a cubic spline by under a thousandth


def _spline_move(t: Array, y: Array) -> Array:
    """Return the larger change of y from t = 0 to -1, of the first secant and of a cubic spline.

    Its halved second derivatives m are eliminated from the far end, as m[j + 1] = a + b m[j]. Its
    third derivative does not jump at the second row.
    """
    h = np.diff(t)
    secants = np.diff(y, axis=0) / h[:, None]
    if h.size < 2:
        return abs(secants[0])
    before, sides = h[:-1] / (h[:-1] + h[1:]), 3 * np.diff(secants, axis=0).T / (h[:-1] + h[1:])
    a, b = 0.0, 1.0
    for j in range(h.size - 2, 0, -1):
        pivot = 2 + (1 - before[j]) * b
        a, b = (sides[:, j] - (1 - before[j]) * a) / pivot, -before[j] / pivot
    ratio = h[0] / h[1]
    m = (sides[:, 0] - (1 - ratio) * a) / (3 + (1 - ratio) * (b - 1))
    third = (a + (b - 1) * m) / (3 * h[1])
    second = m - 3 * h[0] * third
    slope = secants[0] - h[0] * (second + h[0] * third)
    return np.maximum(abs(secants[0]), abs(slope - second + third))


@np.errstate(all="ignore")
def limit_outer_pieces(c: Array, breaks: Array, lowest_powers: tuple[int, int]) -> None:
    """Lower the terms in t**2 and t**3 of the two outer pieces, where they go too far.

    A term is cut by the fourth power of its excess, so that a wild one vanishes.
    `c` has a last axis for the components. Terms below `lowest_powers` stay, at each end.
    """
    distance, values = OUTSIDE.distance * (breaks[-1] - breaks[0]), c[-1, 1:]
    ranges = np.fmax.reduce(values) - np.fmin.reduce(values)
    for outer, inward, lowest in zip((c[:, 0], c[:, -1]), (1, -1), lowest_powers, strict=True):
        x, y = breaks[1:-1][::inward][:_SPLINE_ROWS], values[::inward][:_SPLINE_ROWS]
        t, step = abs(x - x[0]) / distance, -inward * distance
        if t[1] > 1:
            continue
        allowed = OUTSIDE.move * np.maximum(ranges, _spline_move(t, y))
        move = outer[-2] * step
        for power in (2, 3):
            term = outer[-1 - power] * step * step * step ** (power - 2)
            kept = np.maximum(np.fmin((allowed - np.sign(term) * move) / abs(term), 1), 0) ** 4
            kept = np.where(power < lowest, 1, kept)
            outer[-1 - power] *= kept
            move += kept * term
