"""The kernels of `numpy_twin`, compiled. Arrays are contiguous float64 or complex128.

The last two have their twins in `_least_squares`, beside the classes that those are written on.
"""

from collections.abc import Sequence
from types import ModuleType

import numpy as np

from .._arithmetic.numbers import Array
from . import _native
from .numpy_arnoldi import CONSTANT_SHARE
from .records import (
    FALLBACK,
    OUTSIDE,
    PIECE_ORDER,
    PIECE_TOLERANCE,
    WEIGHTING,
    Choice,
    ConfluentRun,
    Descents,
    Fractions,
    Grid,
    Levels,
    RegressionArrays,
    Runs,
    Series,
    StepLimits,
    Stop,
    Sweep,
)
from .threads import raise_if_cancelled

_native.call_while_running(raise_if_cancelled)

evaluate = _native.evaluate
aberth = _native.aberth
has_remote_roots = _native.has_remote_roots
cancelling = _native.cancelling
survey = _native.survey
farthest = _native.farthest
evaluate_pieces = _native.evaluate_pieces
evaluate_point = _native.evaluate_point
evaluate_grid_point = _native.evaluate_grid_point


def _blank_runs(x: Array, y: Array, stop: Stop, extended: bool) -> Runs:
    shape = components, _ = len(y), min(stop.max_nodes, x.size)
    dtype = x.dtype if x.dtype.kind == "c" else y.dtype
    return Runs(
        np.empty(shape, np.int64),
        np.empty(shape, x.dtype),
        np.empty(shape, dtype),
        np.empty(shape, dtype) if extended else None,
        np.empty(shape),
        np.empty(shape),
        np.empty(components, np.int64),
        np.empty(components),
    )


def greedy(
    x: Array,
    y: Array,
    x_unit: float,
    stop: Stop,
    extended: bool = False,
    first_nodes: Array | None = None,
    weights: Array | None = None,
    inverted: Array | None = None,
) -> Runs:
    runs = _blank_runs(x, y, stop, extended)
    _native.greedy(x, y, x_unit, stop, first_nodes, weights, inverted, runs)
    return runs


def greedy_with_audit(
    x: Array,
    y: Array,
    x_unit: float,
    stop: Stop,
    choice: Choice,
    first_nodes: Array | None,
    weights: Array | None,
) -> tuple[Runs, Array, Array]:
    runs, components = _blank_runs(x, y, stop, False), len(y)
    counts, audits = np.empty(components, np.int64), np.empty((components, 5))
    _native.greedy(x, y, x_unit, stop, first_nodes, weights, None, runs, choice, counts, audits)
    return runs, counts, audits


def confluent(series: Series, degree: tuple[int, int], stop: Stop) -> ConfluentRun:
    most = sum(degree) + 1
    dtype = complex if "c" in (series.x.dtype.kind, series.terms.dtype.kind) else float
    run = ConfluentRun(*(np.empty(most, kind) for kind in (np.int64, bool, dtype, dtype, float)))
    count = _native.confluent(series, degree, stop, run)
    return ConfluentRun(*(field[:count] for field in run if field is not None))


def preferred(
    runs: tuple[Array, Array, Array],
    limit: float,
    floor: float,
    penalty: float,
    most: int,
    knee: bool,
) -> Array:
    out = np.empty((len(runs[2]), most), np.int64)
    _native.preferred(*runs, limit, floor, penalty, most, knee, out)
    return out


def audit(
    fractions: Fractions,
    x: Array,
    y: Array,
    scales: Sequence[float] | Array,
    weights: Array | None = None,
) -> Array:
    table = np.empty((len(y), 5))
    table[:, 0] = scales
    _native.audit(fractions, x, y, weights, table)
    return table


def starts(nodes: Array, count: int) -> tuple[Array, float, float]:
    points = np.empty(count, complex)
    return points, *_native.starts(nodes, points)


def settled(roots: Array, origin: complex, reach: float, real: bool) -> Array:
    return roots[: _native.settled(roots, origin.real, origin.imag, reach, real)].copy()


def neighbourhoods(roots: Array, nodes: Array, isolated: float) -> Array:
    out = np.empty((4, roots.size))
    _native.neighbourhoods(roots, nodes, isolated, out)
    return out


def residues(
    fraction: Levels, poles: Array, room: Array, max_shift: float
) -> tuple[Array, Array, list[int]]:
    found, steps = np.empty(poles.size, complex), np.empty(poles.size)
    return found, steps, _native.residues(fraction, poles, room, max_shift, found, steps)


def tops(grid: Array, values: Array) -> Array:
    out = np.empty((5, len(grid)))
    _native.tops(grid, values, out)
    return out


def expand(fraction: Levels, x: Array, steps: Array, terms: int) -> tuple[Array, Array, Array]:
    dtype = x.dtype if x.dtype.kind == "c" else fraction.high.dtype
    p, q = np.empty((terms, x.size), dtype), np.empty((terms, x.size), dtype)
    exponents = np.empty(x.size)
    _native.expand(fraction, x, steps, terms, p, q, exponents)
    return p, q, exponents


def taylor_coefficients(
    x: Array, y: Array, joined: Array, slopes: Array | None, noise: Array | None = None
) -> Array:
    out = np.empty((3, x.size))
    _native.taylor_coefficients(x, y, joined, slopes, noise, WEIGHTING, FALLBACK, out)
    return out


def monotone_coefficients(
    x: Array, y: Array, joined: Array, taylor: Array, is_fixed: Array
) -> Array:
    out = np.empty((3, x.size))
    _native.monotone_coefficients(x, y, joined, taylor, is_fixed, out)
    return out


def hermite_pieces(x: Array, y: Array, joined: Array, taylor: Array) -> tuple[Array, bool]:
    c = np.empty((PIECE_ORDER, x.size + 1))
    return c, _native.hermite_pieces(x, y, joined, taylor, PIECE_TOLERANCE, c)


def limit_outer_pieces(c: Array, breaks: Array, lowest_powers: tuple[int, int]) -> None:
    _native.limit_outer_pieces(c, breaks, lowest_powers, OUTSIDE)


def evaluate_grid(
    grid: Grid, nu: tuple[int, ...], x: Array | tuple[Array, ...], out: Array | None = None
) -> tuple[Array, Array]:
    inside = np.empty(len(x[0] if isinstance(x, tuple) else x), bool)
    out = np.empty((inside.size, grid.coefficients.shape[len(nu)])) if out is None else out
    _native.evaluate_grid(grid, nu, x, out, inside)
    return out, inside


def evaluate_product(grid: Grid, nu: tuple[int, ...], x: tuple[Array, ...], out: Array) -> None:
    _native.evaluate_grid(grid, nu, x, out, None)


def estimate_along(
    c: Array,
    sweep: Sweep,
    lines: range,
    noise: Array | None,
    allowed: Array | None,
    sizes: Array | None,
) -> bool:
    return _native.estimate_along(
        c, sweep, lines.start, len(lines), noise, allowed, sizes, WEIGHTING, FALLBACK
    )


def orthonormal(x: Array, weights: Array, poles: Array, m: int, real: bool, count: int) -> Array:
    rows = np.empty((m + 1, x.size), x.dtype if real else complex)
    x, weights, poles = map(np.ascontiguousarray, (x, weights, poles))
    _native.basis(x, weights, poles, m, real, count, CONSTANT_SHARE, rows)
    return rows


def descend(
    constants: ModuleType,
    problem: RegressionArrays,
    region: object,
    start: Array,
    degree: tuple[int, int],
    limits: StepLimits,
    fits: int = 1,
) -> Descents:
    """Return one descent from `start`; or, for several `fits`, one for each component."""
    poles, results = np.full((fits, degree[1]), np.nan, complex), np.empty((fits, 3))
    start = np.ascontiguousarray(start)
    _native.descend(constants, problem, region, start, degree[0], limits, poles, results)
    return Descents(poles, *results.T)


def held_out_squares(
    constants: ModuleType, problem: RegressionArrays, poles: Array, m: int
) -> Array:
    squares = np.zeros((2, problem.x.size))
    _native.held_out(constants, problem, np.ascontiguousarray(poles), m, squares)
    return squares
