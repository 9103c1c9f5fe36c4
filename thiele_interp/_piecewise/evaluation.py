"""Evaluating the pieces of a `PPoly` in our kernels."""

from collections.abc import Callable
from contextlib import suppress
from operator import attrgetter, is_
from typing import Any

import numpy as np
from scipy.interpolate import PPoly

from .._arithmetic.numbers import Array
from .._kernels import kernels_for


def _attribute_reader() -> Callable[[PPoly], tuple[Array, Array, Any, int]]:
    """Return the quickest function that reads `c`, `x`, `extrapolate` and `axis` of a PPoly.

    From scipy 1.17 on, `c` and `x` are properties that take several times as long as a whole
    scalar call. What lies behind them is read only if it is seen to follow the public names.
    """
    probe = PPoly([[0.0]], [0.0, 1.0])
    probe.c = np.ones((1, 1))
    probe.x = np.ones(2)
    probe.extrapolate = "periodic"
    probe.axis = 1
    names = "c", "x", "extrapolate", "axis"
    public = attrgetter(*names)
    for paths in ([f"_delegate_to.{name}" for name in names], ["_c", "_x", *names[2:]]):
        with suppress(AttributeError):
            if all(map(is_, attrgetter(*paths)(probe), public(probe))):
                return attrgetter(*paths)
    return public


ppoly_attributes = _attribute_reader()


@np.errstate(invalid="ignore")  # infinity has no place in the period
def _in_period(x: Array, first: float, last: float) -> Array:
    low, high = sorted((first, last))
    return np.asarray(np.clip(first + (x - first) % (last - first), low, high))


def evaluate(c: Array, breaks: Array, points: Array, nu: int, beyond: Any) -> Array | None:
    """Return derivative `nu`, with the axes of `points` first; None if the kernel cannot."""
    if beyond == "periodic":
        points, beyond = _in_period(points, breaks[0], breaks[-1]), False
    values = np.empty(points.shape + c.shape[2:], c.dtype)
    is_done = kernels_for(points).evaluate_pieces(c, breaks, points, nu, beyond, values)
    return values if is_done else None


def with_points_at(axis: int, values: Array, points: Array) -> Array:
    """Return `values` with its first axes, which are those of `points`, moved to `axis`."""
    if not axis or not points.ndim:
        return values
    own = range(points.ndim)
    return np.moveaxis(values, own, [axis + k for k in own])
