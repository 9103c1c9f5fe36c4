"""The loops of the spline: Taylor coefficients at the knots, Hermite pieces, and evaluation."""

import math

import numpy as np

from .._arithmetic.numbers import EPS, Array
from .numpy_candidates import average, moments
from .numpy_fallback import safeguarded
from .numpy_window import Window, newton_form, window
from .records import PIECE_ORDER, PIECE_TOLERANCE

_KNOTS_AT_ONCE = 4096  # the work arrays stay in the cache

# A piece's coefficients of t**4 to t**7, from what its Taylor cubic lacks at t = 1.
_HERMITE = np.array([[35, -15, 5, -1], [-84, 39, -14, 3], [70, -34, 13, -3], [-20, 10, -4, 1]])


def _series(w: Window) -> Array:
    """Return the series at each knot, in the units of its window.

    The rows are taken in four orders: alternating from the left and from the right, and on either
    side alone.
    """
    from_left, from_right = (newton_form(w, leftward, False) for leftward in (True, False))
    left = moments(w, newton_form(w, True, True), from_left)
    right = moments(w, newton_form(w, False, True), from_right)
    mean = average(moments(w, from_left) + moments(w, from_right) + left + right)
    series = safeguarded(w, from_left, mean, average(left), average(right))
    is_negligible = abs(series) < EPS * (w.rise + w.rounding)  # so a plateau is exactly flat
    return np.where(is_negligible | (w.left + w.right == 0), 0, series)


@np.errstate(all="ignore")
def taylor_coefficients(
    x: Array, y: Array, joined: Array, slopes: Array | None, noise: Array | None = None
) -> Array:
    """Return estimates of y', y''/2 and y'''/6 at each row, with shape (3, rows).

    A row whose slope is known is given twice, and the estimates at its first copy count.
    `noise` is the typical size of each row's error, if that is known.
    """
    noise = np.broadcast_to(0.0, x.shape) if noise is None else noise
    ends = np.flatnonzero(~joined)
    starts = np.append(0, ends[:-1] + 1)
    out = np.empty((3, x.size))
    for begin in range(0, x.size, _KNOTS_AT_ONCE):
        i = np.arange(begin, min(begin + _KNOTS_AT_ONCE, x.size))
        segment = ends.searchsorted(i)
        w = window(x, y, slopes, noise, i, starts[segment], ends[segment])
        series = _series(w) * w.y_unit
        for k in range(3):
            series[k:] /= w.x_unit
        out[:, i] = series
    return out


@np.errstate(all="ignore")
def hermite_pieces(x: Array, y: Array, joined: Array, taylor: Array) -> tuple[Array, bool]:
    """Return the coefficients of the pieces, highest power first, and whether all are in range.

    Column i + 1 is the piece from row i on: of degree 7 if the next row is joined to it, and
    otherwise the row's Taylor cubic. Column 0 is the Taylor cubic of the first row.
    """
    c = np.zeros((PIECE_ORDER, x.size + 1))
    c[7, 1:], c[4:7, 1:] = y, taylor[::-1]
    c[:, 0] = c[:, 1]
    i = np.flatnonzero(joined)
    gap, a, b = x[i + 1] - x[i], taylor[:, i], taylor[:, i + 1]
    for k in range(3):  # one factor at a time, as a power of the gap could overflow
        a[k:] *= gap
        b[k:] *= gap
    lacking = np.array(
        [
            (y[i + 1] - y[i]) - (a[0] + a[1] + a[2]),
            b[0] - (a[0] + 2 * a[1] + 3 * a[2]),
            b[1] - (a[1] + 3 * a[2]),
            b[2] - a[2],
        ]
    )
    high = _HERMITE @ lacking
    for k in range(-3, 4):
        high[max(k, 0) :] /= gap
    c[:4, i + 1] = high[::-1]
    reached = (((high[3] * gap + high[2]) * gap + high[1]) * gap + high[0]) * gap * gap * gap * gap
    excess = abs(reached - lacking[0]) - PIECE_TOLERANCE * abs(lacking).sum(axis=0)
    return c, bool((excess <= 0).all())


@np.errstate(all="ignore")
def evaluate_pieces(
    c: Array, breaks: Array, x: Array, nu: int, extrapolate: bool, out: Array
) -> bool:
    """Write derivative `nu` of a piecewise polynomial at `x` to `out`; return whether it could.

    It cannot if the arrays are unlike those of a new spline, as when the breakpoints fall.
    """
    has_types = c.dtype.char in "dD" and breaks.dtype.char == "d"
    if not (has_types and c.size and breaks.size == c.shape[1] + 1 and breaks[0] <= breaks[-1]):
        return False
    i = np.clip(breaks.searchsorted(x, "right") - 1, 0, breaks.size - 2)
    offset = np.reshape(x - breaks[i], x.shape + (1,) * (c.ndim - 2))
    for part in (np.real, np.imag) if c.dtype.kind == "c" else (np.real,):
        value = np.zeros(out.shape)
        for power in range(len(c) - 1, nu - 1, -1):
            # Leading zeros are skipped, so that a constant holds at infinity too.
            value = np.where(value == 0, 0, value * offset)
            value += math.perm(power, nu) * part(c)[-1 - power, i]
        part(out)[...] = value
    out[np.isnan(x) if extrapolate else ~((breaks[0] <= x) & (x <= breaks[-1]))] = np.nan
    return True


def evaluate_point(c: Array, breaks: Array, x: float, nu: int, extrapolate: bool) -> float | None:
    """Return `evaluate_pieces` at one point, for one real component; otherwise None."""
    out = np.empty(1)
    if c.dtype.kind == "c" or c.ndim != 2:
        return None
    return out.item() if evaluate_pieces(c, breaks, np.array([x]), nu, extrapolate, out) else None
