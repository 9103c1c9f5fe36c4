"""The argument `weight`, as a number for each sample."""

from collections.abc import Callable
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from .._arithmetic import numbers as nb
from .._arithmetic.numbers import Array
from . import checks

Weight = ArrayLike | Callable[..., Any] | Literal["relative"] | None

_WIDEST = 1e300  # of the largest weight to the least: beyond it their reciprocals overflow


def is_relative(weight: Any) -> bool:
    if isinstance(weight, str) and weight != "relative":
        raise ValueError(f'The only string that `weight` can be is "relative", not {weight!r}.')
    return isinstance(weight, str)


def relative(y: Array) -> Array:
    """Return 1 / |y| along a path, up to a factor. A zero takes its neighbours' weight."""
    sizes = np.where(nb.isfinite(y), nb.magnitude(y), 0)
    known = np.flatnonzero(sizes > 0)
    if not known.size:
        return sizes + 1
    if known.size > 2:
        padded = np.pad(sizes[known], 1, mode="reflect")
        beside = np.minimum(padded[:-2], padded[2:])
        known = known[sizes[known] >= beside * nb.epsilon(y) ** 0.5]
    index = np.arange(y.size)
    after = known[known.searchsorted(index).clip(max=known.size - 1)]
    before = known[(known.searchsorted(index, "right") - 1).clip(min=0)]
    sizes = np.minimum(sizes[before], sizes[after])
    return sizes.max() / np.maximum(sizes, 0 if nb.is_mp(y) else sizes.max() / _WIDEST)


def checked(weights: Any, used: Any, allow_inf: bool = False) -> Array:
    """Return the weights: real and not negative where a sample is `used`, and 0 elsewhere."""
    if nb.is_complex(weights):
        raise TypeError("`weight` must be real, but is complex.")
    weights = np.where(used, weights.astype(checks.working_dtype(weights)), 0)
    if nb.isnan(weights).any():
        raise ValueError("`weight` must not be NaN at a sample that has a value.")
    if (weights < 0).any():
        raise ValueError(f"`weight` must not be negative, but holds {nb.show(weights.min())}.")
    if not allow_inf and (weights == np.inf).any():
        raise ValueError(
            "`weight` must be finite. For rows that are matched exactly, see LeastSquaresFitter."
        )
    return weights


def for_table(weight: Any, x: Array, shape: tuple[int, ...], axis: int) -> Array:
    """Return one row for all components of y, which has this `shape`; or one for each."""
    if callable(weight):
        with np.errstate(all="ignore"):
            try:
                values = weight(x.copy())
            except (TypeError, ValueError):  # if arrays are not the cause, it comes again
                values = None
            if np.ndim(values) == 0:
                values = [weight(point) for point in x]
        weight = values
    weights = checks.numeric(weight, "weight")
    if weights.shape in (x.shape, ()):
        return np.broadcast_to(weights, x.shape)[None]
    if weights.shape != shape:
        raise ValueError(
            f"`weight` must have the shape of `x`, {x.shape}, or of `y`, {shape}, but has shape "
            f"{weights.shape}."
        )
    return np.moveaxis(weights, axis, -1).reshape(-1, x.size)


def normalised(weights: Array, y: Array) -> Array:
    """Return the weights times a power of two, so that weight * |y| is about as large as |y|."""
    if nb.is_mp(y):
        return nb.to_mp(weights)
    weights = nb.to_double(weights) / nb.unit_of(float(weights.max()))
    weights = np.maximum(weights, 1 / _WIDEST)
    sizes = abs(y) / nb.unit_of(abs(y).max())
    return weights / nb.unit_of((weights * sizes).max())
