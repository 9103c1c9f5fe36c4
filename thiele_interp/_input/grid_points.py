"""The points of a call to a grid."""

import math
from typing import Any, NamedTuple

import numpy as np

from .._arithmetic.numbers import Array
from .dates import Clock, as_times
from .lookup import real_points

_LEAST_SAVING = 4  # an outer product is taken as one if it has this many points for each given


class Points(NamedTuple):
    """Vectors of coordinates, one for each axis. The results come in the order of these."""

    columns: tuple[Array, ...]
    shape: tuple[int, ...]  # of the caller's points
    rows: Array | None = None  # the array whose columns they are, if they were given so
    places: tuple[int, ...] | None = None  # for an outer product: each vector's axis in `shape`

    def broadcast(self) -> tuple[Array, ...]:
        return self.columns if self.places is None else np.ix_(*self.columns)

    def arranged(self, results: Array) -> Array:
        """Return results that have one last axis for the components, in the caller's shape."""
        if self.places is not None:
            results = results.transpose(*np.argsort(self.places), -1)
        return results.reshape(*self.shape, results.shape[-1])


def _of_tuple(xi: tuple[Any, ...], count: int) -> Points:
    if len(xi) != count:
        raise ValueError(f"`xi` has {len(xi)} coordinates, but the grid has dimension {count}.")
    parts = [real_points(part, "xi") for part in xi]
    try:
        shape = np.broadcast(*parts).shape
    except ValueError:
        shapes = ", ".join(str(part.shape) for part in parts)
        raise ValueError(f"The arrays in `xi` do not broadcast: {shapes}.") from None
    sizes = [part.size for part in parts]
    is_product = math.prod(sizes) == math.prod(shape) >= _LEAST_SAVING * sum(sizes) > 0
    if is_product and all(part.size in (1, *part.shape) for part in parts):
        places = [part.shape.index(part.size) - part.ndim if part.size > 1 else 0 for part in parts]
        return Points(tuple(part.ravel() for part in parts), shape, places=tuple(places))
    whole = (part if part.shape == shape else np.broadcast_to(part, shape) for part in parts)
    return Points(tuple(part.ravel() for part in whole), shape)


def grid_points(xi: Any, count: int) -> Points:
    """Return the checked points."""
    if isinstance(xi, tuple) and len(xi) != 1:
        return _of_tuple(xi, count)
    x = real_points(xi[0] if isinstance(xi, tuple) else xi, "xi")
    if x.ndim == 1 and x.size % count == 0:
        shape: tuple[int, ...] = (x.size // count,)
    elif x.shape[-1:] == (count,):
        shape = x.shape[:-1]
    elif count == 1:
        shape = x.shape
    else:
        raise ValueError(
            f"`xi` has shape {x.shape}, but the grid has dimension {count}: give the coordinates "
            "along the last axis, or as a tuple."
        )
    rows = x.reshape(-1, count)
    return Points(tuple([rows[:, axis] for axis in range(count)]), shape, rows)


def timed_points(xi: Any, clocks: tuple[Clock | None, ...]) -> Any:
    """Return the points of a call, with the times in seconds."""
    count = len(clocks)
    if isinstance(xi, tuple) and len(xi) == 1:
        xi = xi[0]
    if count == 1:
        return clocks[0].seconds(xi, "xi") if clocks[0] else xi
    if not isinstance(xi, tuple):
        rows = np.asarray(xi, None if all(clocks) and as_times(xi) is not None else object)
        if rows.shape[-1:] != (count,):
            raise ValueError(f"`xi` has shape {rows.shape}, but the grid has dimension {count}.")
        xi = tuple(np.moveaxis(np.atleast_2d(rows), -1, 0))
    if len(xi) != count:
        return xi
    return tuple(
        part if clock is None else clock.seconds(part, "xi")
        for part, clock in zip(xi, clocks, strict=True)
    )
