"""Queries of any shape and dtype, for any number of components."""

import math
from typing import Any

import numpy as np

from .._arithmetic import numbers as nb
from .._arithmetic.numbers import Array, Number
from .._input.checks import result_dtype, working_dtype
from .._kernels import kernels_for
from .._thiele.quadrature import Integrand
from .model import Model

_CHUNK = 1 << 15  # points at a time, where they need converting: temporaries stay small


def _direction(point: Any) -> Any:
    parts = [math.copysign(1, v) if abs(v) == math.inf else 0 for v in (point.real, point.imag)]
    return complex(*parts) if parts[1] else float(parts[0])


def _antiderivative(integrand: Integrand, start: Number, points: Array, times: int) -> Array:
    """At any points but NaN."""
    if abs(start) < math.inf and nb.isfinite(points).all():
        return integrand.antiderivative(start, points, times)
    if times > 1:
        raise ValueError("A repeated antiderivative needs finite points, and a finite min x.")
    return np.array([integrand.between(start, point) for point in points])


def _fill(model: Model, points: Array, out: Array, nu: int, times: int) -> None:
    """Derivative `nu`, integrated `times` times, at 1-D points of the working dtype."""
    if nu == times == 0 and kernels_for(points).evaluate(model.fractions, points, out):
        return
    finite, infinite = nb.isfinite(points), abs(points) == math.inf
    out[:, ~finite] = nb.matching(np.nan, points)
    directions = np.array([_direction(point) for point in points[infinite]])
    for i, fraction in enumerate(model.fractions):
        if times:
            integrand = Integrand(fraction, model.spectrum(i), nu)
            for some in (finite, infinite):
                if some.any():
                    out[i, some] = _antiderivative(integrand, model.ends[0], points[some], times)
            continue
        if nu:
            out[i, finite] = fraction.derivatives(points[finite], nu + 1)[nu]
        for direction in set(directions.tolist()):
            limit = nb.matching(model.spectrum(i).limit(direction, nu), points)[()]
            out[i, np.flatnonzero(infinite)[directions == direction]] = limit


def _inside(points: Array, model: Model) -> Array:
    """Whether each point is on the samples' interval: a row for each component, or one for all."""
    place, (low, high) = nb.real(points), model.spans()[..., None]
    with np.errstate(invalid="ignore"):  # NaN is outside
        return (low <= place) & (place <= high) & (nb.imag(points) == 0)


def at_float(model: Model, x: float) -> Array | None:
    """A short cut for quad and its like, which call one point at a time. None if not enough."""
    if model.shape or model.dtype.char not in "dD":
        return None
    point, out = np.array(x), np.empty((), model.dtype)
    return out if kernels_for(out).evaluate(model.fractions, point, out) else None


def evaluate(model: Model, x: Array, nu: int, times: int, extrapolate: bool) -> Array:
    """The model's derivative `nu`, integrated `times` times, with scipy's shape and dtype."""
    dtype, count = result_dtype(model.dtype, x.dtype), len(model.fractions)
    direct = extrapolate and nu == times == 0 and x.dtype.char in "dD" and dtype.char in "dD"
    out = np.empty(model.shape + x.shape, dtype)
    if not (
        direct
        and x.flags.c_contiguous
        and x.flags.aligned
        and x.dtype.isnative
        and kernels_for(x).evaluate(model.fractions, x, out)
    ):
        if dtype.kind == "O":
            model, x = model.as_mp(), nb.to_mp(x)
        rows, step = out.reshape(count, x.size), max(_CHUNK // max(count, 1), 256) // (1 + nu // 16)
        for start in range(0, x.size, step):
            points = x.flat[start : start + step].astype(working_dtype(x), copy=False)
            nan = nb.matching(np.nan, points)
            if not extrapolate:
                inside = _inside(points, model)
                points = np.where(inside.any(axis=0), points, nan)
            block = np.empty((count, points.size), working_dtype(out))
            _fill(model, points, block, nu, times)
            block = block if extrapolate else np.where(inside, block, nan)
            with np.errstate(over="ignore"):  # single precision ends earlier
                rows[:, start : start + step] = block
    if model.axis == len(model.shape):
        return nb.as_result(out)
    own = range(len(model.shape), out.ndim)
    return np.moveaxis(out, own, range(model.axis, model.axis + x.ndim))


def integrate(model: Model, ends: tuple[Number, Number], nu: int, extrapolate: bool) -> Array:
    """The integral of derivative `nu` of each component, in double precision at least."""
    limits = np.array(ends)
    dtype = result_dtype(model.dtype, limits.dtype)
    if dtype.kind == "O":
        model, limits = model.as_mp(), nb.to_mp(limits)
    out = np.full(len(model.fractions), nb.matching(np.nan, limits), dtype)
    wanted = np.broadcast_to(extrapolate or _inside(limits, model).all(axis=1), out.shape)
    for i in np.flatnonzero(wanted).tolist():
        out[i] = Integrand(model.fractions[i], model.spectrum(i), nu).between(*limits)
    return nb.as_result(out.reshape(model.shape))
