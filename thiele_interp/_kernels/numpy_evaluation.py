"""Evaluating a continued fraction, its Taylor series, and its errors at samples."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from .._arithmetic import numbers as nb
from .._arithmetic.double_double import DoubleDouble
from .._arithmetic.numbers import Array, Number
from .records import SPREAD, Batch, Fractions, Levels
from .threads import raise_if_cancelled

_BLOCK = 4096  # points at a time: keeps the temporaries in cache
_BRANCHES = 3  # of a curve in the complex plane, that sorting may interleave


def _blocks(size: int) -> Iterator[slice]:
    return (slice(start, start + _BLOCK) for start in range(0, size, _BLOCK))


def lifted(a: Any, extended: bool) -> Any:
    return DoubleDouble(a) if extended and not isinstance(a, DoubleDouble) else a


def leading(a: Any) -> Any:
    return a.high if isinstance(a, DoubleDouble) else a


def rescale(a: Any, b: Any) -> Any:
    """Scale the columns of a and b in place by powers of two, to bring row 0 near 1.

    Returns the exponents taken out. mpmath numbers have no range to leave.
    """
    if nb.is_mp(leading(a)):
        return 0
    exponents = np.frexp(np.maximum(abs(leading(a)[0]), abs(leading(b)[0])))[1]
    factors = np.ldexp(1.0, -exponents)
    for part in (a.high, a.low, b.high, b.low) if isinstance(a, DoubleDouble) else (a, b):
        part *= factors
    return exponents


def taylor_pair(
    fraction: Levels, x: Array, steps: Array | None, terms: int
) -> tuple[Any, Any, Array]:
    """Return Taylor coefficients of the pair (p, q), built from the last level to the first."""
    raise_if_cancelled()
    nodes, high, low, inverted, x_unit, _ = fraction
    extended = low is not None
    a = DoubleDouble(high, low) if extended else high
    z, points = lifted(nodes / x_unit, extended), lifted(x / x_unit, extended)
    step = None if steps is None else lifted(steps / x_unit, extended)
    blank = nb.matching(np.zeros((terms, x.size)), x).astype(np.result_type(x, high))
    p, q = lifted(blank.copy(), extended), lifted(blank, extended)
    p[0] = a[-1:]
    leading(q)[0] += 1
    exponents = np.zeros(x.size)
    for k in reversed(range(nodes.size)):
        if k + 1 < nodes.size:
            tail = q * (points - z[k : k + 1])
            if terms > 1:
                tail[1:] = tail[1:] + q[:-1] * step
            p, q = p * a[k : k + 1] + tail, p
            exponents += rescale(p, q)
        if inverted is not None and inverted[k]:
            p, q = q, p
    return p, q, exponents


def _listed(fractions: Fractions) -> list[Levels]:
    return (
        list(map(fractions.levels, range(fractions.counts.size)))
        if isinstance(fractions, Batch)
        else fractions
    )


def _value(fraction: Levels, p: Any, q: Any) -> Array:
    values = leading(nb.divide(p[0], q[0])) * fraction.y_unit
    if values.dtype.kind == "c":
        values[(leading(q)[0] == 0) & (leading(p)[0] != 0)] = math.inf
    return values


@np.errstate(all="ignore")
def evaluate(
    fractions: Fractions,
    x: Array,
    out: Array,
    centre: Number = 0.0,
    reach: Number = math.inf,
) -> bool:
    """Fill one row of `out` for each fraction.

    True if all values are finite, and each part of each point is within `reach` of `centre`.
    """
    fractions = _listed(fractions)
    rows, finite = out.reshape(len(fractions), x.size), True
    points = x.reshape(-1)
    for fraction, row in zip(fractions, rows, strict=True):
        for block in _blocks(x.size):
            row[block] = _value(fraction, *taylor_pair(fraction, points[block], None, 1)[:2])
            offsets = points[block] - centre
            near = (abs(nb.real(offsets)) < reach) & (abs(nb.imag(offsets)) < reach)
            finite &= bool(nb.isfinite(row[block]).all() and near.all())
    return finite


@np.errstate(all="ignore")
def expand(fraction: Levels, x: Array, steps: Array, terms: int) -> tuple[Array, Array, Array]:
    """Return rows of Taylor coefficients in t of p and q at x + steps * t, and their exponents.

    The function is y_unit * p / q. Each column has been divided by 2**exponent.
    """
    p, q, exponents = taylor_pair(fraction, x, steps, terms)
    return leading(p), leading(q), exponents


def gaps_of(x: Array) -> Array:
    """Return the distance from each sample to the farther of its two neighbours.

    Sorting interleaves the branches of a curve, so a complex sample's neighbour on either side
    is the nearest of the next few.
    """
    index = np.arange(x.size)
    steps = range(1, _BRANCHES + 1 if nb.is_complex(x) else 2)
    before, after = (
        np.min([abs(x - x[np.clip(index + side * k, 0, x.size - 1)]) for k in steps], axis=0)
        for side in (-1, 1)
    )
    return np.maximum(before, after)


@np.errstate(all="ignore")
def audit(
    fractions: Fractions,
    x: Array,
    y: Array,
    scales: Sequence[Number] | Array,
    weights: Array | None = None,
) -> Array:
    """Return a row of `Audit` for each fraction and its component, evaluated at the sorted `x`."""

    def nearness(series: Array) -> Array:
        return nb.magnitude(
            nb.divide(series[1], series[0]) ** 2 - nb.divide(series[2], series[0]) * 2
        )

    gaps = gaps_of(x)
    weights = np.ones(x.size) if weights is None else weights
    audits = np.empty((len(y), 5), object if nb.is_mp(x) else float)
    for out, fraction, own, scale in zip(
        audits, _listed(fractions), y, np.broadcast_to(scales, len(y)), strict=True
    ):
        values, series = np.empty(x.size, fraction.high.dtype), []
        for block in _blocks(x.size):
            p, q, _ = taylor_pair(fraction, x[block], gaps[block], 3)
            values[block] = _value(fraction, p, q)
            series.append([leading(p), leading(q)])
        p, q = np.concatenate(series, axis=2)
        errors, poles = nb.magnitude(values - own), nearness(q)
        relative = nb.divide(errors * weights, np.maximum(abs(own) * weights, scale))
        crossing = not nb.is_complex(q) and q[0].min() < 0 < q[0].max()
        zeros = nearness(p[:, poles > 1]).max() if (poles > 1).any() else math.inf
        total = 0 if nb.is_mp(x) else gaps.sum()
        spread = gaps[abs(own) > fraction.y_unit / SPREAD].sum() / total if total else 0
        out[:] = (
            relative[errors != 0].max(initial=0),
            errors.max(),
            math.inf if crossing else poles.max(),
            zeros,
            spread,
        )
    return audits
