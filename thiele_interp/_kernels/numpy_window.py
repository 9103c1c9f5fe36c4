"""The rows that the spline's estimator reads for each knot, and their divided differences.

Tables lie end to end in one array. ``joined[i]`` is true if rows i and i + 1 belong to one
*segment*, which is fitted alone. The last axis of every array here runs over the knots.
"""

import sys
from typing import NamedTuple

import numpy as np

from .._arithmetic.numbers import Array
from .records import REACH, WEIGHTING

_WINDOW = 2 * REACH + 1
_LEAST_ORDER = 4  # lower differences would take a cubic for noise


class Window(NamedTuple):
    """The rows near each knot, with the knot as origin."""

    nodes: Array  # in units of `x_unit`
    differences: Array  # [k, j] is the divided difference of rows j to j + k
    left: Array  # how many rows precede the knot
    right: Array  # how many follow it and its slope
    has_slope: Array
    is_near_end: Array  # whether it lacks rows on one side
    x_unit: Array  # the mean of the gaps beside the knot
    y_unit: Array  # the largest change of y from the knot
    rise: Array  # the larger change of y over the gaps beside the knot
    rounding: Array  # errors below this mean nothing
    roughness: Array  # the error of the rows that would explain the highest differences
    scatter: Array  # the part of that which looks like noise. Neither exceeds the rise
    noise: Array  # their error, if that is known


class NewtonForm(NamedTuple):
    """The rows of a window in one order, from the knot on. Both arrays are zero beyond `rows`."""

    nodes: Array
    differences: Array  # [k] is the divided difference of rows 0 to k
    rows: Array  # how many rows follow the knot


def picked(table: Array, index: Array) -> Array:
    """Return the entry of `table` at each knot's `index`, or the nearest one."""
    return table[np.clip(index, 0, len(table) - 1), np.arange(index.size)]


def _divided_differences(nodes: Array, secants: Array) -> Array:
    table = np.zeros((_WINDOW, *nodes.shape))
    table[1, :-1] = secants
    for k in range(2, _WINDOW):
        table[k, :-k] = np.diff(table[k - 1, : 1 - k], axis=0) / (nodes[k:] - nodes[:-k])
    return table


def _roughness(nodes: Array, differences: Array, rows: Array) -> tuple[Array, Array]:
    """Return the size of the two highest differences, and their common size if they alternate.

    They are relative to those of values that alternate between 1 and -1. The very last order has
    one difference only, which symmetry can make vanish. Both results are smooth in y, for
    the sake of optimisers.
    """
    gaps, signs = np.diff(nodes, axis=0), (-1) ** np.arange(_WINDOW - 1)[:, None]
    of_unit_noise = _divided_differences(nodes, np.where(gaps > 0, 2 * signs / gaps, 0))
    order, knots = np.maximum(rows - 2, _LEAST_ORDER), np.arange(rows.size)
    a, b = (differences[order, j, knots] / of_unit_noise[order, j, knots] for j in (0, 1))
    a, b = np.where(rows > order, a, 0), np.where(rows > order + 1, b, 0)
    size = np.hypot(a, b)
    return size, np.where(a * b > 0, np.sqrt(2) * a * b / size, 0)


def window(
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
    rounding = WEIGHTING.rise_rounding * rise + WEIGHTING.value_rounding * (abs(y[i]) / y_unit)

    nodes, gaps = (x[rows] - x[i]) / x_unit, np.diff(x[rows], axis=0)
    secants = np.diff(y[rows], axis=0) / y_unit * (x_unit / gaps)
    if slopes is not None:
        secants = np.where(gaps == 0, slopes[rows[1:]] * x_unit / y_unit, secants)
    differences = _divided_differences(nodes, secants)
    roughness, scatter = np.fmin(_roughness(nodes, differences, left + right + has_slope + 1), rise)
    return Window(
        nodes,
        differences,
        left,
        right,
        has_slope,
        is_near_end=np.minimum(left, right) + has_slope < REACH,
        x_unit=x_unit,
        y_unit=y_unit,
        rise=rise,
        rounding=rounding + WEIGHTING.least_error,
        roughness=roughness,
        scatter=scatter,
        noise=np.minimum(noise[i] / y_unit, WEIGHTING.max_noise),
    )


def newton_form(w: Window, leftward: bool, one_sided: bool) -> NewtonForm:
    """Return the rows on one side, or on both by turns. A slope comes first."""
    length = REACH if one_sided else 2 * REACH
    near, far = (w.left, w.right) if leftward else (w.right, w.left)
    far = 0 * far if one_sided else far
    count = np.minimum(w.has_slope + near + far, length)
    nodes, differences = np.zeros((2, length + 1, count.size))
    start = w.left
    for k in range(1, length + 1):
        taken = np.minimum(k, count) - w.has_slope
        from_near = np.minimum(near, np.maximum((taken + 1) // 2, taken - far))
        previous, start = start, w.left - (from_near if leftward else taken - from_near)
        newest = np.where(start < previous, start, start + k)
        nodes[k] = np.where(k <= count, picked(w.nodes, newest), 0)
        differences[k] = np.where(k <= count, picked(w.differences[k], start), 0)
    return NewtonForm(nodes, differences, count)
