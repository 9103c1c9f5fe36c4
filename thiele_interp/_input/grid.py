"""The arguments of a table on a grid, and of calls to it."""

import math
from typing import Any

import numpy as np

from .._arithmetic import numbers as nb
from .._arithmetic.numbers import Array
from .._kernels.records import GRID_ORDERS
from .checks import integer, numeric, require_finite, vector
from .limits import MAX_GRID_BYTES, require_order
from .lookup import doubles, real_points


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


def grid_table(points: Any, values: Any) -> tuple[tuple[Array, ...], Array]:
    """Return copies of the axes and the values, turned so that each axis rises."""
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
    axes = [_axis(x, axis) for axis, x in enumerate(points)]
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
    falling = tuple(axis for axis, x in enumerate(axes) if x[-1] < x[0])
    return tuple(map(np.sort, axes)), np.flip(values, falling).copy()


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


def coordinates(xi: Any, count: int) -> Array:
    """Return the points of a call, with shape (..., count)."""
    if isinstance(xi, tuple) and len(xi) != 1:
        if len(xi) != count:
            raise ValueError(f"`xi` has {len(xi)} coordinates, but the grid has dimension {count}.")
        parts = [real_points(part, "xi") for part in xi]
        try:
            x = np.empty((*np.broadcast(*parts).shape, count))
        except ValueError:
            shapes = ", ".join(str(part.shape) for part in parts)
            raise ValueError(f"The arrays in `xi` do not broadcast: {shapes}.") from None
        for axis, part in enumerate(parts):
            x[..., axis] = part
        return x
    x = real_points(xi[0] if isinstance(xi, tuple) else xi, "xi")
    if x.ndim == 1 and x.size % count == 0:
        return x.reshape(-1, count)
    if x.shape[-1:] == (count,):
        return x
    if count == 1:
        return x[..., None]
    raise ValueError(
        f"`xi` has shape {x.shape}, but the grid has dimension {count}: give the coordinates "
        "along the last axis, or as a tuple."
    )


def derivative_orders(nu: Any, count: int) -> tuple[int, ...]:
    """Return the order of the derivative along each axis."""
    if nu is None:
        return (0,) * count
    orders = tuple(nu) if np.iterable(nu) else (nu,)
    if len(orders) != count:
        raise ValueError(f"`nu` must hold an order for each of the {count} axes, not {nu!r}.")
    return tuple(require_order(integer(order, "nu", 0), "nu") for order in orders)


def require_inside(point: Array, axes: tuple[Array, ...]) -> None:
    for axis, (x, nodes) in enumerate(zip(point, axes, strict=True)):
        if not nodes[0] <= x <= nodes[-1]:
            raise ValueError(
                f"A point of `xi` is out of bounds in dimension {axis}: {x} is not within axis "
                f"{axis}, from {nodes[0]} to {nodes[-1]}. With `bounds_error=False` it gets "
                "`fill_value`, or is extrapolated if that is None."
            )
