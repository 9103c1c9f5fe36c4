"""The user's `x` and `y`, made ready to fit: copied, sorted, merged and rid of gaps."""

from typing import Any, NamedTuple

import numpy as np

from .._arithmetic import numbers as nb
from .._arithmetic.numbers import Array, Number
from .checks import (
    data_epsilon,
    integer,
    numeric,
    require_finite,
    result_dtype,
    vector,
    working_dtype,
)


class Samples(NamedTuple):
    """Private copies of the data."""

    x: Array  # sorted and distinct
    rows: Array  # one for each component; NaN marks a sample that it lacks
    complete: bool  # whether none is lacking
    shape: tuple[int, ...]  # of the components
    axis: int
    dtype: np.dtype[Any]  # to be promoted with that of a query
    eps: Number


def _merged(x: Array, rows: Array) -> tuple[Array, Array]:
    """Merge repeats among the sorted `x`. A missing value yields to one that is present."""
    first = np.concatenate([[True], x[1:] != x[:-1]])
    if first.all():
        return x, rows
    group, present = np.cumsum(first) - 1, nb.isfinite(rows)
    merged = rows[:, first]
    which, where = present.nonzero()
    merged[which, group[where]] = rows[present]
    which, where = (present & (rows != merged[:, group])).nonzero()
    if where.size:
        i, j = which[0], where[0]
        raise ValueError(
            f"`x` repeats the point {x[j]} with different `y`: {rows[i, j]} and "
            f"{merged[i, group[j]]}. Average or drop the repeats."
        )
    return x[first], merged


def _without_missing(x: Array, rows: Array, shape: tuple[int, ...]) -> tuple[Array, Array, bool]:
    present = nb.isfinite(rows)
    empty = np.flatnonzero(~present.any(axis=1))
    if empty.size:
        index = tuple(map(int, np.unravel_index(empty[0], shape or 1)))
        where = f" in component {index}" if shape else ""
        raise ValueError(f"`y` has no finite sample{where}: all are NaN, inf or masked.")
    rows[~present] = nb.matching(np.nan, rows)
    kept = present.any(axis=0)
    return x[kept], np.ascontiguousarray(rows[:, kept]), bool(present[:, kept].all())


def prepared(x: Any, y: Any, axis: Any) -> Samples:
    x, y = vector(x, "x"), numeric(y, "y")
    if not y.ndim:
        raise ValueError("`y` must be at least 1-D, but is a scalar.")
    axis = integer(axis, "axis")
    if not -y.ndim <= axis < y.ndim:
        raise np.exceptions.AxisError(axis, y.ndim, "`axis` of `y`")
    axis %= y.ndim
    if y.shape[axis] != x.size:
        raise ValueError(
            f"`x` and `y` must match in length: `x` has {x.size} points, and `y` has "
            f"{y.shape[axis]} along axis {axis}."
        )
    dtype, eps = result_dtype(x.dtype, y.dtype), data_epsilon(y)
    if dtype.kind == "O":
        x, y = nb.to_mp(x), nb.to_mp(y)
    x = x.astype(working_dtype(x))
    shape = y.shape[:axis] + y.shape[axis + 1 :]
    rows = (np.moveaxis(y, axis, -1) if shape else y).astype(working_dtype(y), order="C")
    rows = rows.reshape(-1, x.size)

    # Increasing from a finite start to a finite end is the common case, and needs no more.
    increasing = x.dtype.kind == "f" and np.count_nonzero(x[1:] > x[:-1]) == x.size - 1
    if not (increasing and -np.inf < x.item(0) and x.item(-1) < np.inf):
        require_finite(x, "x")
        order = nb.argsort(x)
        x, rows = _merged(x[order], rows[:, order])
        rows = np.ascontiguousarray(rows)
    complete = np.count_nonzero(nb.isfinite(rows)) == rows.size
    if not complete:
        x, rows, complete = _without_missing(x, rows, shape)
    return Samples(x, rows, complete, shape, axis, dtype, eps)
