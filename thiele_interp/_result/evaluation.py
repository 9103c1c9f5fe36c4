"""Queries of any shape and dtype, for any number of components."""

import math
from itertools import product
from typing import Any

import numpy as np

from .._arithmetic import numbers as nb
from .._arithmetic.numbers import Array, Number
from .._input.checks import result_dtype, working_dtype
from .._kernels import kernels_for
from .._kernels.threads import mapped, shares
from .._thiele.quadrature import Integrand
from .model import Model
from .packed import Packed, unpacked

_CHUNK = 1 << 15  # points at a time, where they need converting: temporaries stay small
_DOUBLE = np.dtype(float)
_FEW_POINTS = 512  # for so few, a copy is cheaper than a check
_FEW = 4  # components a worker. With fewer, the points are shared out instead


def _direction(point: Any) -> Any:
    parts = [math.copysign(1, v) if abs(v) == math.inf else 0 for v in (point.real, point.imag)]
    return complex(*parts) if parts[1] else float(parts[0])


def _antiderivative(integrand: Integrand, start: Number, points: Array, times: int) -> Array:
    """Return the antiderivative at any points but NaN."""
    if abs(start) < math.inf and nb.isfinite(points).all():
        return integrand.antiderivative(start, points, times)
    if times > 1:
        raise ValueError("A repeated antiderivative needs finite points, and a finite min x.")
    return np.array([integrand.between(start, point) for point in points])


def _fill(model: Model, points: Array, out: Array, orders: range, times: int) -> None:
    """Write the derivatives of these `orders`, integrated `times` times, at 1-D working points."""
    values_only = orders.stop == 1 and not times
    if values_only and _values(model, points, out[0]):
        return
    finite, infinite = nb.isfinite(points), abs(points) == math.inf
    far = finite & model.is_far(np.where(finite, points, model.centre))
    out[..., ~finite] = nb.matching(np.nan, points)
    directions = np.array([_direction(point) for point in points[infinite]])
    remote = model.remote() if far.any() else {}
    for i in remote if values_only and not infinite.any() else range(len(model.fits)):
        own = model.fractions[i]
        parts = [(own, finite & ~far), (remote[i], far)] if i in remote else [(own, finite)]
        for fraction, some in [*parts, (own, infinite & bool(times))]:
            if not some.any() or (values_only and fraction is own):
                continue
            if times:
                integrand = Integrand(fraction, model.spectrum(i), orders.start)
                out[0, i, some] = _antiderivative(integrand, model.ends[0], points[some], times)
                continue
            if orders.stop > 1:
                out[:, i, some] = fraction.derivatives(points[some], orders.stop)[orders.start :]
            if not orders.start:
                out[0, i, some] = fraction(points[some])
        for direction, nu in product(set(directions.tolist()), () if times else orders):
            limit = nb.matching(model.spectrum(i).limit(direction, nu), points)[()]
            out[nu - orders.start, i, np.flatnonzero(infinite)[directions == direction]] = limit


def _values(model: Model, points: Array, out: Array, workers: int = 1) -> bool:
    """Evaluate every component; False if some point or value needs more care."""
    kernel = kernels_for(out).evaluate
    fits = model.fits
    bounds = (model.centre, model.reach)
    if workers == 1 and type(fits) is list:
        return kernel(model.fractions, points, out, *bounds)
    ys, points = out.reshape(len(fits), points.size), points.reshape(-1)
    workers = workers if ys.size > _CHUNK else 1
    jobs: list[tuple[Any, Array, Array]] = []
    if workers > 1 and len(fits) <= _FEW * workers:
        for own, y in zip(model.fractions, ys, strict=True):
            jobs += [([own], points[some], y[some]) for some in shares(points.size, workers)]
    elif isinstance(fits, Packed):
        for k, part in enumerate(fits.parts):
            own = ys[k * fits.step :][: fits.step]
            pieces = shares(len(own), workers if len(fits.parts) < _FEW * workers else 1)
            jobs += [(part.batch.part(some), points, own[some]) for some in pieces]
    else:
        jobs = [(model.fractions[some], points, ys[some]) for some in shares(len(fits), workers)]
    ordinary = all(mapped(lambda job: kernel(*job, *bounds), jobs, workers))
    for i, fit in unpacked(fits).items() if isinstance(fits, Packed) else ():
        ordinary &= kernel([fit.fraction], points, ys[i], *bounds)
    return ordinary


def inside(points: Array, model: Model) -> Array:
    """Return whether each point is among the samples: a row for each component, or one for all."""
    place, (low, high) = nb.real(points), model.spans()[..., None]
    with np.errstate(invalid="ignore"):  # NaN is outside
        return (low <= place) & (place <= high) & (nb.imag(points) == 0)


def at_doubles(model: Model, x: Any) -> Array | None:
    """Return the values by a fast path for calls of a few points; None if it does not apply."""
    if model.shape or model.clock is not None or model.dtype.char not in "dD":
        return None
    if isinstance(x, float):
        point, out = np.array(x), np.empty((), model.dtype)
    elif type(x) is np.ndarray and x.dtype is _DOUBLE and x.size < _FEW_POINTS:
        point, out = x.copy(), np.empty(x.shape, model.dtype)
    else:
        return None
    ordinary = kernels_for(out).evaluate(model.fractions, point, out, model.centre, model.reach)
    return out if ordinary else None


def evaluate(
    model: Model, x: Array, orders: range, times: int, extrapolate: bool, workers: int = 1
) -> Array:
    """Return the derivatives of these `orders`, integrated `times` times, each in scipy's shape."""
    dtype, count = result_dtype(model.dtype, x.dtype), len(model.fractions)
    direct = extrapolate and orders.stop == 1 and not times
    direct = direct and x.dtype.char in "dD" and dtype.char in "dD" and x.dtype.isnative
    out = np.empty((len(orders), *model.shape, *x.shape), dtype)
    if not (
        direct and x.flags.c_contiguous and x.flags.aligned and _values(model, x, out, workers)
    ):
        if dtype.kind == "O":
            model, x = model.as_mp(), nb.to_mp(x)
        ys = out.reshape(len(orders), count, x.size)
        step = max(_CHUNK // max(count, 1), 256) // (1 + orders.stop // 16)

        def fill(start: int) -> None:
            # Where longdouble is double, astype(copy=False) would keep that type code.
            points = np.asarray(x.flat[start : start + step], working_dtype(x))
            nan = nb.matching(np.nan, points)
            if not extrapolate:
                within = inside(points, model)
                points = np.where(within.any(axis=0), points, nan)
            block = np.empty((len(orders), count, points.size), working_dtype(out))
            _fill(model, points, block, orders, times)
            block = block if extrapolate else np.where(within, block, nan)
            with np.errstate(over="ignore"):  # single precision ends earlier
                ys[..., start : start + step] = block

        mapped(fill, range(0, x.size, step), 1 if dtype.kind == "O" else workers)
    return in_scipy_order(model, out, x.ndim)


def in_scipy_order(model: Model, out: Array, ndim: int) -> Array:
    """Return axes (order, components, query) with the query's moved to where the samples' was."""
    if model.axis == len(model.shape):
        return out
    own = range(1 + len(model.shape), out.ndim)
    return np.moveaxis(out, own, range(1 + model.axis, 1 + model.axis + ndim))


def integrate(model: Model, ends: tuple[Number, Number], nu: int, extrapolate: bool) -> Array:
    """Return the integral of derivative `nu` of each component, in double precision at least."""
    limits = np.array(ends)
    dtype = result_dtype(model.dtype, limits.dtype)
    if dtype.kind == "O":
        model, limits = model.as_mp(), nb.to_mp(limits)
    out = np.full(len(model.fractions), nb.matching(np.nan, limits), dtype)
    wanted = np.broadcast_to(extrapolate or inside(limits, model).all(axis=1), out.shape)
    for i in np.flatnonzero(wanted).tolist():
        remote = model.remote() if model.is_far(limits).any() else {}
        fraction = remote.get(i) or model.fractions[i]
        out[i] = Integrand(fraction, model.spectrum(i), nu).between(*limits)
    return nb.as_result(out.reshape(model.shape))
