"""The loops of the spline: Taylor coefficients at the knots, Hermite pieces, and evaluation.

Tables lie end to end in one array. ``joined[i]`` is true if rows i and i + 1 belong to one
*segment*, which is fitted alone.

The estimator takes the rows near a knot in four orders: alternating from the left and from the
right, and on either side alone. Along each order it forms Newton's polynomials, and
convergents of continued fractions that have one or two poles; near an end, three. The Taylor
series of these *candidates* are averaged, with weights that fall as the square of their
estimated errors.
"""

import math
import sys
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .._arithmetic.numbers import EPS, Array
from .records import PIECE_ORDER, PIECE_TOLERANCE, REACH, WEIGHTING

_WINDOW = 2 * REACH + 1
_KNOTS_AT_ONCE = 4096  # the work arrays stay in the cache

# A piece's coefficients of t**4 to t**7, from what its Taylor cubic lacks at t = 1.
_HERMITE = np.array([[35, -15, 5, -1], [-84, 39, -14, 3], [70, -34, 13, -3], [-20, 10, -4, 1]])


class Window(NamedTuple):
    """The rows near each knot, with the knot as origin. The last axis runs over the knots."""

    nodes: Array  # in units of `x_unit`
    differences: list[Array]  # [k][j] is the divided difference of rows j to j + k
    left: Array  # how many rows precede the knot
    right: Array  # how many follow it and its slope
    has_slope: Array
    is_near_end: Array  # whether it lacks rows on one side
    x_unit: Array  # the mean of the gaps beside the knot
    y_unit: Array
    rise: Array  # the larger change of y over those gaps
    floor: Array  # errors below this are rounding
    noise: Array


def _window(
    x: Array, y: Array, slopes: Array | None, noise: Array, i: Array, first: Array, last: Array
) -> Window:
    """Return the windows of knots `i`, whose segments run from `first` to `last`."""
    has_slope = (i < last) & (x[np.minimum(i + 1, last)] == x[i])
    # A slope takes the place of two other rows, so that the window stays symmetric.
    others = 2 * (REACH - has_slope)
    before, after = i - first, last - i - has_slope
    left = np.minimum(before, np.maximum(others // 2, others - after))
    right = np.minimum(after, others - left)
    rows = np.minimum(i - left + np.arange(_WINDOW)[:, None], i + has_slope + right)

    below, above = i - (left > 0), i + has_slope + (right > 0)
    x_unit = (x[above] - x[below]) / np.where((left > 0) & (right > 0), 2, 1)
    x_unit = np.where(x_unit > 0, x_unit, 1.0)
    y_unit = abs(y[rows] - y[i]).max(axis=0)
    if slopes is not None:
        y_unit = np.fmax(y_unit, np.fmax.reduce(abs(slopes[rows])) * x_unit)
    y_unit = np.where(y_unit > sys.float_info.min, y_unit, 1.0)
    rise = np.maximum(abs(y[above] - y[i]), abs(y[below] - y[i])) / y_unit
    floor = WEIGHTING.rise_rounding * rise + WEIGHTING.value_rounding * (abs(y[i]) / y_unit)
    floor += WEIGHTING.least_error
    noise = np.minimum(noise[i] / y_unit, WEIGHTING.max_noise)

    nodes, gaps = (x[rows] - x[i]) / x_unit, np.diff(x[rows], axis=0)
    secants = np.diff(y[rows], axis=0) / y_unit * (x_unit / gaps)
    if slopes is not None:
        secants = np.where(gaps == 0, slopes[rows[1:]] * x_unit / y_unit, secants)
    differences = [np.zeros_like(nodes), secants]
    for k in range(2, _WINDOW):
        differences.append(np.diff(differences[-1], axis=0) / (nodes[k:] - nodes[:-k]))
    is_near_end = np.minimum(left, right) + has_slope < REACH
    return Window(
        nodes, differences, left, right, has_slope, is_near_end, x_unit, y_unit, rise, floor, noise
    )


def _newton_form(w: Window, leftward: bool, one_sided: bool) -> tuple[Array, Array, Array]:
    """Return the nodes and divided differences along one order, and how many follow the knot.

    Both are zero beyond that count.
    """
    length = REACH if one_sided else 2 * REACH
    near, far = (w.left, w.right) if leftward else (w.right, w.left)
    far = 0 * far if one_sided else far
    count = np.minimum(w.has_slope + near + far, length)
    knots = np.arange(count.size)
    nodes, differences = np.zeros((2, length + 1, count.size))
    start = w.left
    for k in range(1, length + 1):
        taken = np.minimum(k, count) - w.has_slope
        from_near = np.minimum(near, np.maximum((taken + 1) // 2, taken - far))
        previous, start = start, w.left - (from_near if leftward else taken - from_near)
        newest = np.where(start < previous, start, start + k)
        nodes[k] = np.where(k <= count, w.nodes[np.minimum(newest, _WINDOW - 1), knots], 0)
        row = np.minimum(start, _WINDOW - 1 - k)
        differences[k] = np.where(k <= count, w.differences[k][row, knots], 0)
    return nodes, differences, count


def _times_factor(series: Array, node: Array) -> Array:
    """Return series * (t - node). A series holds the coefficients of t, t**2 and t**3."""
    a, b, c = series
    return np.array([-node * a, a - node * b, b - node * c])


def _divided(series: Array, q: Array) -> Array:
    """Return the series over the polynomial q, whose constant term is 1."""
    a, b, c = series
    b = b - q[1] * a
    return np.array([a, b, c - q[1] * b - q[2] * a])


def _bending(series: Array) -> Array:
    """Return the squared size of the terms in t**2 and t**3."""
    return series[1] ** 2 + series[2] ** 2


def _determinant(matrix: Array) -> Array:
    """Return the determinants over the first two axes, by cofactors."""
    if not len(matrix):
        return np.ones(matrix.shape[2:])
    minors = (_determinant(np.delete(matrix[1:], j, axis=1)) for j in range(len(matrix)))
    return np.sum([(-1) ** j * matrix[0, j] * minor for j, minor in enumerate(minors)], axis=0)


def _denominator(f: Array, k: int, degree: int) -> Array:
    """Return the denominator q of the interpolant on rows 0 to k, lowest power first; or NaN.

    It makes the last `degree` divided differences of q f vanish. Unlike the recurrence of
    inverse differences, this does not break down where symmetry makes an earlier level exact.
    """
    q = np.zeros_like(f[:, k])
    for i in range(degree + 1):  # Cramer's rule
        others = np.delete(f[: degree + 1, k + 1 - degree : k + 1], i, axis=0)
        q[i] = (-1) ** i * _determinant(others)
    is_regular = abs(q[0]) > WEIGHTING.singular * abs(f[degree, k]) ** degree
    return np.where(is_regular, q / q[0], np.nan)


def _candidate(
    w: Window, z: Array, f: Array, k: int, degree: int, product: Array, polynomial: Array
) -> tuple[Array, Array]:
    """Return the Taylor series of one candidate, and the variance that it is weighted by.

    The interpolant on rows 0 to k is tested on the next two rows: each calls for one more
    Newton term in its numerator, and the size of those terms is its error. Two are needed, since
    symmetry can make one vanish. The candidate includes the first, and a share of the second.

    `product` is that of t - z over rows 0 to k, and `polynomial` interpolates one row more.
    """
    q, tests = _denominator(f, k, degree), slice(k + 1, k + 3)
    residuals = (q[:, None] * f[:, tests]).sum(axis=0)
    first = _divided(product, q)
    second = _times_factor(first, z[k + 1])

    # q times the polynomial interpolates q f too. Taking off its excess degree leaves the
    # interpolant with its first term.
    series = polynomial.copy()
    for power in range(degree):
        excess = (q[power + 1 :] * f[: 3 - power, k + 1]).sum(axis=0)
        series[power:] -= excess * second[: 3 - power]

    at_tests = 1 + z[tests] * (q[1] + z[tests] * (q[2] + z[tests] * q[3]))
    damping = np.minimum(WEIGHTING.damping * (at_tests**2).max(axis=0), 1)
    damping = np.where(w.is_near_end, damping, 1)
    series += (damping - 1) * residuals[0] * first
    residuals *= damping
    series += WEIGHTING.second_share * residuals[1] * second

    error = residuals[0] ** 2 * _bending(first)
    error += WEIGHTING.second_error * residuals[1] ** 2 * _bending(second)
    noise = w.noise * (WEIGHTING.fraction_noise if degree else WEIGHTING.polynomial_noise)
    error = np.maximum(error, (w.floor + noise) ** 2)
    if degree:
        error = np.maximum(error, _bending(series) - WEIGHTING.max_bending)
    variance = error * (WEIGHTING.tolerated_bending * w.rise**2 + _bending(series) + error)
    if degree:
        variance *= WEIGHTING.far_poles + WEIGHTING.near_poles * (q[1] ** 2 + q[2] ** 2)
    return series, variance


def _degrees(k: int, one_sided: bool) -> list[int]:
    """Return the degrees of the denominators of the candidates on rows 0 to k.

    More candidates cost time and gained nothing on real tables.
    """
    degrees = [0] if k < PIECE_ORDER else []
    if not one_sided and k >= 2:
        degrees.append(2 if k >= 4 and k % 2 == 0 else 1)
    if not one_sided and k == 6:
        degrees.append(3)
    return degrees


def _candidates(w: Window, leftward: bool, one_sided: bool) -> Iterator[tuple[Array, Array]]:
    """Yield the Taylor series and the weight of each candidate along one order."""
    z, differences, count = _newton_form(w, leftward, one_sided)
    f = np.zeros((4, *z.shape))  # f[i, k] is the divided difference of t**i y on rows 0 to k
    f[0] = differences
    for i in range(3):
        f[i + 1, 1:] = z[1:] * f[i, 1:] + f[i, :-1]
    product = np.outer([1.0, 0.0, 0.0], np.ones(count.size))
    polynomial = differences[1] * product
    prior = WEIGHTING.one_sided if one_sided else 1.0
    for k in range(1, len(z) - 2):
        product = _times_factor(product, z[k])
        polynomial = polynomial + differences[k + 1] * product
        prior *= WEIGHTING.per_row
        for degree in _degrees(k, one_sided):
            series, variance = _candidate(w, z, f, k, degree, product, polynomial)
            weight = prior / variance
            # Cubics need no rows to be tested on, so up to four rows get their polynomial.
            usable = (k + 2 <= count) | (k <= 3 and not degree and not one_sided)
            usable &= (weight > 0) & (w.is_near_end | (degree < 3))
            yield np.where(usable, series, 0), np.where(usable, weight, 0)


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
        w = _window(x, y, slopes, noise, i, starts[segment], ends[segment])
        total, total_weight = np.zeros((3, i.size)), np.zeros(i.size)
        for one_sided in (False, True):
            for leftward in (True, False):
                for series, weight in _candidates(w, leftward, one_sided):
                    total += weight * series
                    total_weight += weight
        mean = total / total_weight
        mean[abs(mean) < EPS * (w.rise + w.floor)] = 0  # so a plateau by a step is exactly flat
        mean *= w.y_unit
        for k in range(3):
            mean[k:] /= w.x_unit
        out[:, i] = mean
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
