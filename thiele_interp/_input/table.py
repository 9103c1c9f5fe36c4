"""The user's `x` and `y`, made ready to fit: copied, sorted, merged and rid of gaps."""

from typing import Any, NamedTuple

import numpy as np

from .._arithmetic import numbers as nb
from .._arithmetic.numbers import Array, Number
from .._kernels import kernels_for
from .._kernels.threads import mapped, shares
from . import weights as weighting
from .checks import (
    data_epsilon,
    integer,
    numeric,
    require_finite,
    result_dtype,
    vector,
    working_dtype,
)
from .dates import Clock, as_times

_PIECE = 1 << 18  # values copied at a time: the transposition stays in the cache


class Samples(NamedTuple):
    """Private copies of the data."""

    x: Array  # sorted; distinct too, unless for a regression
    ys: Array  # the y of each component; NaN marks a sample that it lacks
    complete: bool  # whether none is lacking
    shape: tuple[int, ...]  # of the components
    axis: int
    dtype: np.dtype[Any]  # to be promoted with that of a query
    eps: Number
    weights: Array | None = None  # a row for all components, or one for each
    relative: bool = False  # whether the weights are 1 / |y| instead
    clock: Clock | None = None

    def component(self, index: int) -> tuple[Array, Array, Array | None]:
        """Return the points, values and weights that a component has."""
        present = slice(None) if self.complete else nb.isfinite(self.ys[index])
        y = self.ys[index, present]
        if self.weights is None:
            return self.x[present], y, weighting.relative(y) if self.relative else None
        return self.x[present], y, self.weights[index % len(self.weights), present]


def _merged(x: Array, ys: Array, weights: Array | None) -> tuple[Array, Array, Array | None]:
    """Return the sorted table without repeats. A value that is present replaces a missing one."""
    first = np.concatenate([[True], x[1:] != x[:-1]])
    if first.all():
        return x, ys, weights
    group, present = np.cumsum(first) - 1, nb.isfinite(ys)
    merged = ys[:, first]
    which, where = present.nonzero()
    merged[which, group[where]] = ys[present]
    which, where = (present & (ys != merged[:, group])).nonzero()
    if where.size:
        i, j = which[0], where[0]
        raise ValueError(
            f"`x` repeats the point {x[j]} with different `y`: {ys[i, j]} and "
            f"{merged[i, group[j]]}. Average or drop the repeats, or use LeastSquaresFitter."
        )
    if weights is not None:
        weights = np.maximum.reduceat(weights, np.flatnonzero(first), axis=1)
    return x[first], merged, weights


def require_some(present: Array, shape: tuple[int, ...], message: str) -> None:
    if (empty := np.flatnonzero(~present.any(axis=1))).size:
        index = tuple(map(int, np.unravel_index(empty[0], shape or 1)))
        raise ValueError(message.format(f" in component {index}" if shape else ""))


def _copied(y: Array, workers: int) -> tuple[Array, bool]:
    """Return a row for each component in the working precision, and whether all are finite."""
    if y.ndim == 1 or y.size <= _PIECE:
        ys = y.astype(working_dtype(y), order="C").reshape(-1, y.shape[-1])
        return ys, kernels_for(ys).survey(ys)[0]
    ys = np.empty(y.shape, working_dtype(y))

    def copy(some: slice) -> bool:
        ys[some] = y[some]
        return bool(nb.isfinite(ys[some]).all())

    finite = mapped(copy, shares(len(y), y.size // _PIECE), workers)
    return ys.reshape(-1, y.shape[-1]), all(finite)


def axis_of(y: Array, axis: Any) -> int:
    if not y.ndim:
        raise ValueError("`y` must be at least 1-D, but is a scalar.")
    axis = integer(axis, "axis")
    if not -y.ndim <= axis < y.ndim:
        raise np.exceptions.AxisError(axis, y.ndim, "`axis` of `y`")
    return int(axis % y.ndim)


def require_same_length(x: Array, y: Array, axis: int) -> None:
    if y.shape[axis] != x.size:
        raise ValueError(
            f"`x` and `y` must match in length: `x` has {x.size} points, and `y` has "
            f"{y.shape[axis]} along axis {axis}."
        )


def prepared(
    x: Any,
    y: Any,
    axis: Any,
    weight: Any = None,
    regression: bool = False,
    workers: int = 1,
    may_lack: bool = False,
) -> Samples:
    """Return the checked samples. A `regression` keeps repeats, and allows infinite weights.

    With `may_lack`, a component need have no sample at all.
    """
    times = None if type(x) is np.ndarray and x.dtype.kind == "f" else as_times(x)
    clock = None if times is None else Clock.of(times)
    masked = np.ma.getmaskarray(x) if times is not None and np.ma.isMaskedArray(x) else None
    x = vector(x if clock is None else clock.seconds(times, "x"), "x")
    y = numeric(y, "y")
    axis = axis_of(y, axis)
    require_same_length(x, y, axis)
    dtype, eps = result_dtype(x.dtype, y.dtype), data_epsilon(y)
    if dtype.kind == "O":
        x, y = nb.to_mp(x), nb.to_mp(y)
    x = x.astype(working_dtype(x))
    shape = y.shape[:axis] + y.shape[axis + 1 :]
    ys, complete = _copied(np.moveaxis(y, axis, -1) if shape else y, workers)
    if not complete:
        present = nb.isfinite(ys)
        if not (may_lack and present.any()):
            require_some(present, shape, "`y` has no finite sample{}: all are NaN, inf or masked.")
        ys[~present] = nb.matching(np.nan, ys)

    weights, relative = None, weight is not None and weighting.is_relative(weight)
    if weight is not None and not relative:
        weights = weighting.for_table(weight, x if times is None else times, y.shape, axis)
        present = nb.isfinite(ys)
        used = present if len(weights) > 1 else present.any(axis=0, keepdims=True)
        weights = weighting.checked(weights, used, regression)
        present &= weights > 0
        require_some(present, shape, "`weight` is zero at every sample{}, so none is left to fit.")
        ys[~present], complete = nb.matching(np.nan, ys), bool(present.all())

    if masked is not None and masked.any():
        x, ys, weights = _columns(x, ys, weights, ~masked)
        require_some(nb.isfinite(ys), shape, "`x` is masked at every sample{}.")
    if not is_ordered(x):
        require_finite(x, "x")
        x, ys, weights = _columns(x, ys, weights, nb.argsort(x))
        if not (regression or is_ordered(x)):
            x, ys, weights = _merged(x, ys, weights)
    if not complete:
        x, ys, weights = _columns(x, ys, weights, nb.isfinite(ys).any(axis=0))
        complete = bool(nb.isfinite(ys).all())
    ys = np.ascontiguousarray(ys)
    return Samples(x, ys, complete, shape, axis, dtype, eps, weights, relative, clock)


def is_ordered(x: Array) -> bool:
    """Return whether x is finite, sorted and distinct already, as it mostly is."""
    return bool(kernels_for(x).survey(np.ascontiguousarray(x))[1])


def _columns(
    x: Array, ys: Array, weights: Array | None, which: Any
) -> tuple[Array, Array, Array | None]:
    return x[which], ys[:, which], None if weights is None else weights[:, which]
