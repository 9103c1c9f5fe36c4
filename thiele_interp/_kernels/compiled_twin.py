"""The kernels of `numpy_twin`, compiled. Arrays are contiguous float64 or complex128."""

from collections.abc import Sequence

import numpy as np

from .._arithmetic.numbers import Array
from . import _native
from .records import Audit, Levels, Runs, Stop

evaluate = _native.evaluate
aberth = _native.aberth


def greedy(
    x: Array,
    y: Array,
    x_unit: float,
    stop: Stop,
    extended: bool = False,
    opening: Array | None = None,
    weights: Array | None = None,
    inverted: Array | None = None,
) -> Runs:
    shape = rows, most = len(y), min(stop.max_nodes, x.size)
    dtype = x.dtype if x.dtype.kind == "c" else y.dtype
    arrays = (
        np.empty(shape, np.int64),
        np.empty(shape, x.dtype),
        np.empty(shape, dtype),
        np.empty(shape, dtype) if extended else None,
        np.empty(shape),
        np.empty(shape),
    )
    summary = np.empty((rows, 2))
    _native.greedy(
        x, y, weights, inverted, opening, rows, most, stop.patience, x_unit, stop.tol,
        stop.plateau, stop.ceiling, stop.parity, *arrays, summary,
    )  # fmt: skip
    counts, y_units = summary.T.tolist()
    return Runs(*arrays, list(map(int, counts)), y_units)


def audit(
    fractions: Sequence[Levels],
    x: Array,
    y: Array,
    scales: Sequence[float],
    weights: Array | None = None,
) -> list[Audit]:
    table = np.empty((len(fractions), 3))
    table[:, 0] = scales
    _native.audit(fractions, x, y, weights, table)
    return table.tolist()


def expand(fraction: Levels, x: Array, steps: Array, terms: int) -> tuple[Array, Array, Array]:
    dtype = x.dtype if x.dtype.kind == "c" else fraction.high.dtype
    p, q = np.empty((terms, x.size), dtype), np.empty((terms, x.size), dtype)
    exponents = np.empty(x.size)
    _native.expand(fraction, x, steps, terms, p, q, exponents)
    return p, q, exponents
