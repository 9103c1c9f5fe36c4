"""The arguments of a table on a grid, and of calls to it."""

import math
from typing import Any

import numpy as np

from .._arithmetic import numbers as nb
from .._arithmetic.numbers import Array
from .._kernels.records import GRID_ORDERS
from .checks import flag, integer, numeric, require_finite, vector
from .coordinates import Coordinates, logarithm, logarithmic_axis
from .dates import Clock, in_seconds
from .limits import MAX_GRID_BYTES, require_order
from .lookup import doubles
from .spline_options import OUTER_TERMS


def _axis(given: Any, axis: int) -> Array:
    """Return a copy of one axis, which rises or falls strictly."""
    name = f"points[{axis}]"
    x = vector(given, name)
    if nb.is_complex(x):
        raise ValueError(f"`{name}` must be real, but is complex.")
    x = doubles(x, name)
    require_finite(x, name)
    in_order = x[1:] > x[:-1] if x[-1] > x[0] else x[1:] < x[:-1]
    if not in_order.all():
        i = in_order.argmin()
        raise ValueError(
            f"Axis {axis} must be monotone, strictly ascending or descending, but `{name}` has "
            f"{x[i]} and then {x[i + 1]} at index {i}."
        )
    if not math.isfinite(2 * (x.item(-1) - x.item(0))):
        raise ValueError(f"The span of axis {axis} is beyond the range of floats. Rescale it.")
    return x


def _require_room(values: Array, count: int) -> None:
    size = values.size * (16 if nb.is_complex(values) else 8) * GRID_ORDERS[count - 1] ** count
    if size > MAX_GRID_BYTES:
        raise ValueError(
            f"`values` of shape {values.shape} would take {size / 2**30:.1f} GiB of memory, and "
            f"the limit is {MAX_GRID_BYTES // 2**30} GiB. Use a coarser grid, or split it."
        )


def _log_flags(log_axes: Any, count: int) -> tuple[bool, ...]:
    listed = list(log_axes) if np.iterable(log_axes) else [log_axes]
    if any(isinstance(axis, bool | np.bool_) for axis in listed):
        raise TypeError(f"`log_axes` must list the numbers of axes, not flags: {log_axes!r}.")
    listed = [integer(axis, "log_axes") for axis in listed]
    if not all(-count <= axis < count for axis in listed):
        raise ValueError(f"`log_axes` is {log_axes!r}, but the grid has {count} axes.")
    return tuple(axis in listed or axis - count in listed for axis in range(count))


def grid_table(
    points: Any, values: Any, log_axes: Any = (), log_values: Any = False
) -> tuple[tuple[Array, ...], Array, Coordinates]:
    """Return copies of the axes and the values, turned so that each axis rises.

    Times are in seconds. Logarithms are checked, and not yet taken.
    """
    points = list(points) if np.iterable(points) else [points]
    if any(map(np.isscalar, points)):
        raise ValueError(
            "`points` must hold a 1-D array for each axis: (x,) for one, (x, y) for two."
        )
    if not 0 < len(points) <= len(GRID_ORDERS):
        raise ValueError(
            f"`points` has {len(points)} axes, and a grid may have 1 to {len(GRID_ORDERS)}. "
            "For more, use scipy's RegularGridInterpolator."
        )
    points, clocks, _ = zip(
        *(in_seconds(x, f"points[{axis}]") for axis, x in enumerate(points)), strict=True
    )
    axes = [_axis(x, axis) for axis, x in enumerate(points)]
    system = Coordinates(clocks, _log_flags(log_axes, len(axes)), flag(log_values, "log_values"))
    for k in np.flatnonzero(system.log_axes):
        if clocks[k] is not None:
            raise TypeError(
                f"Axis {k} holds times, which have no logarithm. Take it off `log_axes`."
            )
        logarithmic_axis(axes[k], f"points[{k}]", "Drop that row, or take the axis off `log_axes`.")
    values, shape = numeric(values, "values"), tuple(x.size for x in axes)
    if values.shape[: len(axes)] != shape:
        axis = next(k for k, size in enumerate(shape) if values.shape[k : k + 1] != (size,))
        is_swapped = values.shape[:2] == shape[1::-1]
        hint = ' Transpose it, or give `indexing="ij"` to meshgrid.' if is_swapped else ""
        raise ValueError(
            f"Axis {axis} has {shape[axis]} points, so the shape of `values` must start with "
            f"{shape}, but it is {values.shape}.{hint}"
        )
    _require_room(values, len(axes))

    if (infinite := np.isinf(values := doubles(values, "values"))).any():
        index = ", ".join(map(str, np.unravel_index(infinite.argmax(), values.shape)))
        raise ValueError(
            f"`values` must be finite, but values[{index}] is not. Write NaN there to leave out "
            "the cells that touch it."
        )
    if system.log_values:
        logarithm(values, "values", "Write NaN there, or leave out `log_values`.")
    falling = tuple(axis for axis, x in enumerate(axes) if x[-1] < x[0])
    return tuple(map(np.sort, axes)), np.flip(values, falling).copy(), system


def outer_terms(extrapolate: Any, system: Coordinates) -> tuple[int, ...]:
    """Return how many terms of its Taylor series the function has beyond the ends of each axis."""
    count = len(system.log_axes)
    if extrapolate is None:
        lines = [is_log or system.log_values for is_log in system.log_axes]
        return tuple(OUTER_TERMS["linear"] if line else GRID_ORDERS[count - 1] for line in lines)
    if not (isinstance(extrapolate, str) and extrapolate in OUTER_TERMS):
        raise ValueError(
            f'`extrapolate` must be None, "linear" or "constant", not {extrapolate!r}. For the '
            "Taylor polynomials at the edge, give `bounds_error=False, fill_value=None`."
        )
    return (OUTER_TERMS[extrapolate],) * count


def constant(fill_value: Any, values: Array, count: int) -> Array:
    """Return `fill_value` as an array that fits the components of `values`."""
    fill = doubles(numeric(fill_value, "fill_value"), "fill_value")
    shape = values.shape[count:]
    if nb.is_complex(fill) and not nb.is_complex(values):
        raise ValueError("`fill_value` is complex, but `values` is real.")
    try:
        return np.broadcast_to(fill, shape)
    except ValueError:
        raise ValueError(
            f"`fill_value` has shape {fill.shape}, which does not fit components of shape {shape}."
        ) from None


def derivative_orders(nu: Any, count: int) -> tuple[int, ...]:
    """Return the order of the derivative along each axis."""
    if nu is None:
        return (0,) * count
    if type(nu) is tuple and len(nu) == count and all(type(n) is int and 0 <= n < 9 for n in nu):
        return nu
    orders = tuple(nu) if np.iterable(nu) else (nu,)
    if len(orders) != count:
        raise ValueError(f"`nu` must hold an order for each of the {count} axes, not {nu!r}.")
    return tuple(require_order(integer(order, "nu", 0), "nu") for order in orders)


def require_inside(x: Array, axis: int, nodes: Array, clock: Clock | None) -> None:
    if (outside := ~((nodes[0] <= x) & (x <= nodes[-1]))).any():
        first, ends = x[outside][:1], nodes[[0, -1]]
        if clock is not None:
            first, ends = clock.times(first), clock.times(ends)
        raise ValueError(
            f"A point of `xi` is out of bounds in dimension {axis}: {first[0]} is not within axis "
            f"{axis}, from {ends[0]} to {ends[1]}. With `bounds_error=False` it gets "
            "`fill_value`, or is extrapolated if that is None."
        )
