"""Derivatives and integrals in the caller's units, of a function that was fitted in logarithms."""

import itertools
import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from .._arithmetic.numbers import Array
from .calculus import gauss_rule

Orders = tuple[int, ...]

# Gauss's rule of this order is exact to rounding where the exponent changes by at most so much.
_GAUSS_ORDER, _CHANGE = 16, 2.0
_MAX_PARTS = 1000  # of a piece: exp overflows before it needs more


def _up_to(nu: Orders) -> list[Orders]:
    return list(itertools.product(*(range(n + 1) for n in nu)))


def _of_exponential(of_log: dict[Orders, Array], nu: Orders) -> dict[Orders, Any]:
    """Return the derivatives of y = exp(g) over y, by Leibniz's rule on y' = g' y."""
    found: dict[Orders, Any] = {}
    for orders in _up_to(nu):
        axis = next((k for k, n in enumerate(orders) if n), None)
        if axis is None:
            found[orders] = 1.0
            continue
        lower = tuple(n - (k == axis) for k, n in enumerate(orders))
        found[orders] = sum(
            float(math.prod(map(math.comb, lower, part)))
            * of_log[tuple(np.subtract(orders, part))]
            * found[part]
            for part in _up_to(lower)
        )
    return found


@np.errstate(all="ignore")
def derivative_in_units(
    fitted: Callable[[Orders], Array], nu: Orders, x: Sequence[Array | None], log_values: bool
) -> Array:
    """Return derivative `nu`, given those in the fitted coordinates.

    `x` has the caller's coordinate for each logarithmic axis, and None for the others.
    """
    if not any(nu):
        return np.exp(fitted(nu)) if log_values else fitted(nu)
    found = {orders: fitted(orders) for orders in _up_to(nu)}
    size = np.exp(found[(0,) * len(nu)]) if log_values else 1.0
    if log_values:
        found = _of_exponential(found, nu)
    # With D = d/dlog x, x**n (d/dx)**n is D (D - 1) ... (D - n + 1).
    factors = [
        np.arange(n + 1) == n if t is None else np.polynomial.polynomial.polyfromroots(range(n))
        for n, t in zip(nu, x, strict=True)
    ]
    terms = [(math.prod(f[k] for f, k in zip(factors, o, strict=True)), o) for o in _up_to(nu)]
    result: Any = size * sum(factor * found[orders] for factor, orders in terms if factor)
    for n, t in zip(nu, x, strict=True):
        for _ in range(0 if t is None else n):  # one factor at a time, as a power could overflow
            result = result / t
    return result


def _over_line(value: Array, slope: Array, start: float, length: float, log: str) -> Array:
    """Return the integral where the curve is straight, from `start` on. `length` has a sign."""
    if "y" not in log:  # the antiderivative is x (y - slope)
        far = np.exp(start + length)
        at_far = far * (value - slope + np.where(slope, slope * length, 0)) if far else 0
        return at_far - np.exp(start) * (value - slope)
    rate, size = slope + ("x" in log), np.exp(value + start * ("x" in log))
    return size * np.where(rate, np.expm1(rate * length) / rate, length)


@np.errstate(all="ignore")
def integral_in_units(curve: Any, a: float, b: float, log: str) -> Array:
    """Return the integral of a spline that is straight outside. The limits are fitted coordinates.

    The points of `curve` come first in its values.
    """
    c, breaks = abs(curve.c[:-1]), curve.x
    (low, high), total = sorted((a, b)), np.zeros(c.shape[2:], curve.c.dtype)
    if low < breaks[0]:
        start = min(high, breaks[0])
        slope = curve(-np.inf, 1)
        total -= _over_line(curve(start), slope, start, low - start, log) if low < start else 0
    if high > breaks[-1]:
        start = max(low, breaks[-1])
        slope = curve(np.inf, 1)
        total += _over_line(curve(start), slope, start, high - start, log) if high > start else 0

    own = slice(max(breaks.searchsorted(low, "right") - 1, 0), breaks.searchsorted(high) + 1)
    widths = np.diff(breaks := breaks[own])
    sizes = c[:, own][:, : widths.size]
    sizes = np.fmax.reduce(sizes, axis=tuple(range(2, c.ndim)), initial=0)
    steepest = np.polyval(sizes * np.arange(len(c), 0, -1)[:, None], widths)
    change = widths * (("x" in log) + ("y" in log) * steepest)
    parts = np.clip(np.ceil(change / _CHANGE), 1, _MAX_PARTS)
    places = np.append(0, parts.cumsum())
    finer = np.interp(np.arange(places[-1] + 1), places, breaks)
    u, weights = gauss_rule(finer, low, high, _GAUSS_ORDER)
    values, log_x = curve(u).T, u * ("x" in log)
    total += ((np.exp(values + log_x) if "y" in log else values * np.exp(log_x)) @ weights).T
    return total if a <= b else -total
