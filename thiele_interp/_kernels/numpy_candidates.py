"""Taylor series at a knot from small fractions and polynomials, and their weighted average.

Along an order of the rows, the first so many define Newton's polynomial, and a convergent of a
continued fraction with one or two poles; near an end, three. These *candidates* are averaged,
with weights that fall as the square of their estimated errors. A series holds the coefficients
of t, t**2 and t**3, and the last two are its *bending*.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .._arithmetic.numbers import Array
from .numpy_window import NewtonForm, Window
from .records import PIECE_ORDER, WEIGHTING

_CANCELLATION = 1e-13  # of a mean square: a variance below this is the rounding of its sums
# The k and the degree of the alternating candidates that serve inner knots with no slope. The
# others would double the time, and gained nothing there.
_CENTRED = {(1, 0), (3, 0), (7, 0), (2, 1), (4, 2), (6, 2), (10, 2)}


class Estimate(NamedTuple):
    """A series, with the squared errors that it is expected to have."""

    series: Array
    slope_variance: Array
    bending_variance: Array


def _times_factor(series: Array, node: Array) -> Array:
    """Return series * (t - node)."""
    a, b, c = series
    return np.array([-node * a, a - node * b, b - node * c])


def _divided(series: Array, q: Array) -> Array:
    """Return the series over the polynomial q, whose constant term is 1."""
    a, b, c = series
    b = b - q[1] * a
    return np.array([a, b, c - q[1] * b - q[2] * a])


def _squares(series: Array) -> Array:
    """Return the squared slope and the squared bending."""
    return np.array([series[0] ** 2, series[1] ** 2 + series[2] ** 2])


def _determinant(matrix: Array) -> Array:
    """Return the determinants over the first two axes, by cofactors."""
    if not len(matrix):
        return np.ones(matrix.shape[2:])
    minors = (_determinant(np.delete(matrix[1:], j, axis=1)) for j in range(len(matrix)))
    return np.sum([(-1) ** j * matrix[0, j] * minor for j, minor in enumerate(minors)], axis=0)


def _denominator(f: Array, k: int, degree: int, w: Window) -> tuple[Array, Array]:
    """Return the denominator q of the interpolant on rows 0 to k, and how singular its system is.

    q makes the last `degree` divided differences of q f vanish. Unlike the recurrence of inverse
    differences, this does not break down where symmetry makes an earlier level exact. The system
    is singular if its determinant is far below the noise, or below both what the next two rows
    and the rise of y give: steep growth makes only the first of those large.
    """

    def cofactor(i: int, last: int) -> Array:
        others = np.delete(f[: degree + 1, last + 1 - degree : last + 1], i, axis=0)
        return (-1) ** i * _determinant(others)

    q = np.zeros_like(f[:, k])
    q[: degree + 1] = [cofactor(i, k) for i in range(degree + 1)]  # Cramer's rule
    at_tests = np.maximum(abs(cofactor(0, k + 1)), abs(f[degree, k + 2]) ** degree)
    expected = np.minimum(at_tests, w.rise**degree) + w.noise**degree
    expected += WEIGHTING.least_determinant * abs(f[degree, k]) ** degree
    return q / q[0], (expected / q[0]) ** 2


def _candidate(
    w: Window,
    form: NewtonForm,
    f: Array,
    k: int,
    degree: int,
    product: Array,
    polynomial: Array,
    unseen: Array,
) -> tuple[Array, Array, Array]:
    """Return the series of one candidate, the squares of its errors, and its inverse weight.

    The interpolant on rows 0 to k is tested on the next two rows: each calls for one more
    Newton term in its numerator, and the size of those terms is its error. Two are needed, since
    symmetry can make one vanish. The candidate includes the first, and a share of the second.

    `product` is that of t - z over rows 0 to k, and `polynomial` interpolates one row more.
    `unseen` is a squared error that the tests cannot show.
    """
    z, tests = form.nodes, slice(k + 1, k + 3)
    q, singularity = _denominator(f, k, degree, w)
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

    errors = residuals[0] ** 2 * _squares(first)
    errors += WEIGHTING.second_error * residuals[1] ** 2 * _squares(second)
    poles, bending = q[1] ** 2 + q[2] ** 2, _squares(series)[1]
    # A line has no floor, so that it is reproduced exactly beside a kink or a step.
    floor = (WEIGHTING.rough_floor * w.roughness * (1 + poles)) ** 2
    floor += w.is_near_end * (WEIGHTING.end_scatter**k * w.scatter) ** 2
    errors[1] += w.rounding**2 + unseen + (k > 1) * floor
    is_unsure = (k + 2 > form.rows) | (degree > 0)
    errors += is_unsure * np.maximum(bending - WEIGHTING.max_bending, 0)

    noise = w.noise * (WEIGHTING.fraction_noise if degree else WEIGHTING.polynomial_noise)
    error = np.maximum(errors[1], noise**2)
    variance = error * (WEIGHTING.tolerated_bending * w.rise**2 + bending + error)
    if degree:
        variance *= WEIGHTING.far_poles + WEIGHTING.near_poles * poles
        variance *= 1 + (WEIGHTING.singular * singularity) ** 2
    return series, errors, variance


def _degrees(k: int, one_sided: bool) -> list[int]:
    """Return the degrees of the denominators of the candidates on rows 0 to k."""
    degrees = [0] if k < PIECE_ORDER else []
    if not one_sided and k >= 2:
        degrees.append(2 if k >= 4 and k % 2 == 0 else 1)
    if not one_sided and k == 6:
        degrees.append(3)
    return degrees


def _weighted(w: Window, form: NewtonForm, one_sided: bool, unseen: Array) -> Iterator[Array]:
    """Yield the terms of `moments` for each candidate."""
    z, differences, count = form
    f = np.zeros((4, *z.shape))  # f[i, k] is the divided difference of t**i y on rows 0 to k
    f[0] = differences
    for i in range(3):
        f[i + 1, 1:] = z[1:] * f[i, 1:] + f[i, :-1]
    product = np.outer([1.0, 0.0, 0.0], np.ones(count.size))
    polynomial = differences[1] * product
    takes_all = w.is_near_end | w.has_slope
    prior = WEIGHTING.one_sided if one_sided else 1.0
    for k in range(1, len(z) - 2):
        product = _times_factor(product, z[k])
        polynomial = polynomial + differences[k + 1] * product
        prior *= WEIGHTING.per_row
        for degree in _degrees(k, one_sided):
            series, errors, variance = _candidate(
                w, form, f, k, degree, product, polynomial, unseen
            )
            weight = prior / variance
            # Cubics need no rows to be tested on, so up to four rows get their polynomial.
            usable = (k + 2 <= count) | (k <= 3 and not degree and not one_sided)
            usable &= (weight > 0) & (takes_all | (one_sided or (k, degree) in _CENTRED))
            terms = np.vstack([np.ones(count.size), series, _squares(series) + errors])
            yield np.where(usable, weight * terms, 0)


def moments(w: Window, form: NewtonForm, alternating: NewtonForm | None = None) -> Array:
    """Return the weighted sums of 1, the series and their mean squares, along one order.

    A one-sided order comes with the `alternating` one that starts on its side. If its gaps are
    far narrower than the one opposite, rounding often makes its rows collinear. So the third
    difference across the knot is then counted in its error.
    """
    unseen = np.zeros(form.rows.size)
    if alternating is not None:
        gap = abs(np.where(w.has_slope, form.nodes[2], form.nodes[1]))
        share = np.clip(WEIGHTING.narrow_gap / gap - 1, 0, 1)
        unseen = (WEIGHTING.narrow_error * share * alternating.differences[3]) ** 2
    return sum(_weighted(w, form, alternating is not None, unseen), np.zeros((6, 1)))


def average(sums: Array) -> Estimate:
    """Return the mean of the candidates. Its variances count their errors and their spread."""
    series, squares = sums[1:4] / sums[0], sums[4:] / sums[0]
    return Estimate(series, *np.maximum(squares - (1 + _CANCELLATION) * _squares(series), 0))
