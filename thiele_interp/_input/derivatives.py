"""Derivative data, checked: `dydx`, ragged derivatives, and Taylor coefficients."""

import fractions
import importlib.util
import itertools
import numbers
import sys
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from .._arithmetic import numbers as nb
from .._arithmetic.numbers import Array, Number
from . import checks, table
from .limits import MAX_DERIVATIVES, MAX_ORDER
from .table import Samples


class Taylor(NamedTuple):
    terms: Array  # doubles, mpmath numbers or fractions
    center: Array  # of one entry
    eps: Number


def samples(x: Any, orders: list[Array], axis: Any, name: str) -> tuple[Samples, Array]:
    """Return the table of the values, and all `orders` with axes (component, order, point)."""
    y = orders[0]
    if any(map(nb.is_mp, orders)):
        orders = [nb.to_mp(order) for order in orders]
    if any(np.count_nonzero(abs(order) == np.inf) for order in orders[1:]):
        raise ValueError(
            f"`{name}` holds an infinite derivative. Give NaN for one that is not known."
        )
    axis = table.axis_of(y, axis)
    # As components of one table, they are sorted and merged together.
    stacked = np.stack(orders)
    stacked[1:] = np.where(nb.isfinite(stacked[0]), stacked[1:], nb.matching(np.nan, stacked))
    data = table.prepared(x, stacked, axis + 1, may_lack=True)
    ys = data.ys.reshape(len(orders), -1, data.x.size).transpose(1, 0, 2)
    present = nb.isfinite(ys)
    table.require_some(present[:, 0], data.shape[1:], "`y` has no finite sample{}.")
    if (gaps := present[:, 1:] & ~present[:, :-1]).any():
        _, order, point = np.argwhere(gaps)[0]
        raise ValueError(
            f"`{name}` has derivative {order + 1} at x = {nb.show(data.x[point])}, but not the one "
            "before it. Only the highest may be NaN."
        )
    values = np.ascontiguousarray(ys[:, 0])
    eps = max(map(checks.data_epsilon, orders))
    complete = bool(present[:, 0].all())
    return data._replace(ys=values, shape=data.shape[1:], axis=axis, eps=eps, complete=complete), ys


def with_slopes(y: Any, dydx: Any) -> list[Array]:
    y, dydx = checks.numeric(y, "y"), checks.numeric(dydx, "dydx")
    if y.shape != dydx.shape:
        raise ValueError(f"`dydx` must have the shape of `y`, {y.shape}, but has {dydx.shape}.")
    return [y, dydx]


def padded(xi: Any, yi: Any) -> list[Array]:
    """Return for each order the derivatives at all points, with NaN where there are fewer."""
    try:
        points = [checks.numeric(own, f"yi[{i}]") for i, own in enumerate(yi)]
    except TypeError as error:
        if np.iterable(yi):
            raise
        raise TypeError("`yi` must hold a sequence of derivatives for each point.") from error
    if np.ndim(xi) == 1 and len(points) != len(xi):
        raise ValueError(f"`xi` and `yi` must match in length: {len(xi)} and {len(points)}.")
    if not points:
        raise ValueError("`yi` is empty.")
    for i, own in enumerate(points):
        if not own.ndim or not len(own):
            raise ValueError(f"`yi[{i}]` must be a sequence that starts with the value there.")
        if own.shape[1:] != points[0].shape[1:]:
            raise ValueError(
                f"The values in `yi` must have one shape, but those of `yi[{i}]` have "
                f"{own.shape[1:]} and those of `yi[0]` {points[0].shape[1:]}."
            )
    if (count := max(map(len, points))) > MAX_DERIVATIVES + 1:
        raise ValueError(
            f"`yi` holds a derivative of order {count - 1}, and the limit is {MAX_DERIVATIVES}. "
            "For a longer series at one point, see `from_taylor`."
        )
    dtype = np.result_type(
        np.float32, *{own.dtype if own.dtype.kind in "fcO" else float for own in points}
    )
    orders = np.full((count, len(points), *points[0].shape[1:]), np.nan, dtype)
    for i, own in enumerate(points):
        orders[: len(own), i] = own
    return list(orders)


def _is_exact(coefficients: Any) -> bool:
    if isinstance(coefficients, np.ndarray):
        if coefficients.dtype.kind in "fc" or coefficients.ndim != 1:
            return False
    elif not isinstance(coefficients, Sequence):
        return False
    return len(coefficients) > 0 and all(isinstance(c, numbers.Rational) for c in coefficients)


def _is_beyond_doubles(terms: Array) -> bool:
    """Return whether the value at the centre, or a ratio of the next terms, would overflow."""
    first = [abs(c) for c in terms[:3] if c]
    ratios = [max(a / b, b / a) for a, b in itertools.pairwise(first)]
    return bool(max([abs(terms[0]), *ratios]) > sys.float_info.max)


def _fullest_type(terms: Array) -> tuple[int, int]:
    """Return the balanced type, but with a numerator that reaches the first nonzero term."""
    m = max(terms.size // 2, int((terms != 0).argmax()))
    return m, terms.size - 1 - m


def taylor(coefficients: Any, degree: Any, center: Any) -> tuple[Taylor, tuple[int, int]]:
    """Return the terms that the type uses, and that type."""
    if isinstance(coefficients, np.polynomial.Polynomial):
        raise TypeError("Give the `coef` of a Polynomial, and its centre as `center`.")
    at = checks.scalar(center, "center")
    if not abs(at) < np.inf:
        raise ValueError(f"`center` must be finite, not {at}.")
    if _is_exact(coefficients):
        exact = [fractions.Fraction(int(c.numerator), int(c.denominator)) for c in coefficients]
        terms, eps = np.array(exact), nb.EPS
    else:
        terms = checks.vector(coefficients, "coefficients")
        checks.require_finite(terms, "coefficients")
        terms, eps = terms.astype(checks.working_dtype(terms)), checks.data_epsilon(terms)
    x = np.array([at])
    if _is_exact(coefficients) and _is_beyond_doubles(terms):
        if importlib.util.find_spec("mpmath") is None:
            raise ValueError(
                "The first `coefficients` are beyond the range of doubles. Rescale them, or "
                "install mpmath."
            )
        x = nb.to_mp(x)
    if nb.is_mp(x) or nb.is_mp_number(terms[0]):
        x, terms = nb.to_mp(x), nb.to_mp(terms)
        eps = max(nb.epsilon(x), 0 if _is_exact(coefficients) else eps)
    m, n = _fullest_type(terms) if degree is None else checks.degree(degree)
    if m + n >= terms.size:
        raise ValueError(
            f"`degree` ({m}, {n}) needs {m + n + 1} coefficients, and there are {terms.size}."
        )
    if m + n > MAX_ORDER:
        raise ValueError(f"Type ({m}, {n}) is too high: the limit for m + n is {MAX_ORDER}.")
    return Taylor(terms[: m + n + 1], x, eps), (m, n)
