"""Taylor coefficients at the nodes of a grid, from the spline's estimator along each axis."""

import itertools
import math
from functools import cache
from typing import Any

import numpy as np

from .._arithmetic.numbers import Array, read_only, unit_of
from .._kernels import kernels_for
from .._kernels.records import GRID_ORDERS, Grid
from .roughness import noise_of_lines


@cache
def hermite_basis(order: int) -> Array:
    """Return the polynomials on [0, 1] that each have one unit Taylor coefficient at one end.

    Entry [p, end * order + k] is the coefficient of t**p in the one for coefficient k at that end.
    """
    conditions = [
        [math.comb(p, k) * end ** max(p - k, 0) for p in range(2 * order)]
        for end in (0, 1)
        for k in range(order)
    ]
    return read_only(np.rint(np.linalg.inv(conditions)))  # they are integers


def _along(axis: int, x: Array, values: Array, with_noise: bool) -> Array:
    """Return y', y''/2 and y'''/6 along one axis, stacked. Each line breaks at its NaN."""
    lines = np.ascontiguousarray(np.moveaxis(values, axis, -1))
    y, present = lines.ravel(), ~np.isnan(lines)
    joined = np.zeros(lines.shape, bool)
    joined[..., :-1] = present[..., :-1] & present[..., 1:]
    noise = noise_of_lines(x, y.reshape(-1, x.size)).ravel() if with_noise else None
    x = np.tile(x, y.size // x.size)
    taylor = kernels_for(x).taylor_coefficients(x, y, joined.ravel(), None, noise)
    if not (np.isfinite(taylor).all(axis=0) | ~present.ravel()).all():
        raise OverflowError
    taylor[:, ~present.ravel()] = np.nan
    return np.moveaxis(taylor.reshape(3, *lines.shape), -1, axis + 1)


def _out_of_range(axes: tuple[Array, ...], involved: list[int]) -> ValueError:
    """Return the error for a mixed derivative that overflowed. It names the most uneven axis."""
    axis = max(involved, key=lambda k: np.ptp(np.log(np.diff(axes[k]))).round())
    return ValueError(
        f"The derivatives along axis {axis} are beyond the range of floats. Rescale `values`, "
        "or interpolate in the logarithm of an axis that spans many decades."
    )


def grid_through(axes: tuple[Array, ...], values: Array) -> Grid:
    """Return the grid through real `values`, whose last axis runs over the components.

    A mixed derivative is the estimate along one of its axes, from the derivative in the others.
    The estimator is not linear, so it is averaged over the choice of that axis.
    """
    count, order = len(axes), GRID_ORDERS[len(axes) - 1]
    # With no gap above its unit, no coefficient underflows sooner than the values do.
    units = np.array([2 * unit_of(np.diff(x).max(initial=0)) for x in axes])
    c = np.zeros(values.shape + (order,) * count)
    by_powers: Array = np.moveaxis(c, range(-count, 0), range(count))
    by_powers[(0,) * count] = values
    for known in sorted(itertools.product(range(order), repeat=count), key=np.count_nonzero):
        mixed = np.count_nonzero(known)
        for axis in (axis for axis in range(count) if not known[axis]):
            # One axis is left exactly as the spline has it.
            with_noise = count > 1 and not mixed
            try:
                taylor = _along(axis, axes[axis] / units[axis], by_powers[known], with_noise)
            except OverflowError:
                raise _out_of_range(axes, [axis, *np.flatnonzero(known)]) from None
            higher: tuple[Any, ...] = (*known[:axis], slice(1, None), *known[axis + 1 :])
            by_powers[higher] += taylor[: order - 1] / (mixed + 1)
    return Grid(axes, units, c, hermite_basis(order), (order,) * count)
