"""A lookup table, made ready for a spline: copied, sorted, merged and split at its jumps."""

import math
from typing import Any, NamedTuple

import numpy as np

from .._arithmetic import numbers as nb
from .._arithmetic.numbers import Array, Number
from .._piecewise.knots import Knots
from .checks import data_epsilon, numeric, require_finite, vector, working_dtype
from .dates import Clock, in_seconds
from .table import axis_of, is_ordered, require_same_length, require_some


class LookupTable(NamedTuple):
    """Private copies of the data."""

    knots: Knots
    grid: Array  # the rising x of all rows
    is_regular: bool  # whether each component has one value at each of those
    shape: tuple[int, ...]  # of the components
    axis: int
    eps: Number
    empty: Array | None  # which components have no value at all, if any; they hold zeros
    clock: Clock | None  # if x is dates or durations, which the knots hold as seconds


def doubles(a: Array, name: str) -> Array:
    """Return a C-ordered copy in float64 or complex128."""
    if nb.is_mp(a):
        raise TypeError(
            f"`{name}` holds mpmath numbers, and a spline works in doubles. Convert them with "
            "`astype(float)`, or use ThieleInterpolator."
        )
    return a.astype(working_dtype(a), order="C")


def real_doubles(a: Any) -> Array:
    """Return `a` as contiguous, aligned doubles, with no checks."""
    a = np.asarray(a, float, order="C")
    return a if a.flags.aligned else a.copy()


def real_points(x: Any, name: str) -> Array:
    """Return the points of a call as contiguous doubles, copied only if they have to be."""
    points = numeric(x, name)
    if points.dtype.kind in "cO" and doubles(points, name).dtype.kind == "c":
        raise TypeError(f"`{name}` must be real: a spline has no values at complex points.")
    return real_doubles(points)


def _by_component(a: Array, name: str, axis: int) -> Array:
    """Return a row for each component."""
    rows = doubles(np.moveaxis(a, axis, -1) if a.ndim > 1 else a, name)
    return rows.reshape(math.prod(rows.shape[:-1]), rows.shape[-1])


def _abscissae(x: Array) -> Array:
    if nb.is_complex(x):
        raise ValueError("`x` must be real, but is complex. ThieleInterpolator takes complex `x`.")
    if x.size < 2:
        raise ValueError("A spline needs at least two rows, but `x` has one.")
    return doubles(x, "x")


def _slopes(dydx: Any, y: Array, axis: int) -> Array:
    slopes = numeric(dydx, "dydx")
    if slopes.shape != y.shape:
        raise ValueError(f"`dydx` must have the shape of `y`, {y.shape}, not {slopes.shape}.")
    slopes = _by_component(slopes, "dydx", axis)
    if np.isinf(slopes).any():
        raise ValueError("`dydx` must be finite, or NaN where it is not known, but holds inf.")
    return slopes


def lookup_table(x: Any, y: Any, axis: Any, dydx: Any) -> LookupTable:
    """Return the checked table."""
    x, clock, times = in_seconds(x, "x")
    x, y = vector(x, "x"), numeric(y, "y")
    given_x, x, axis = x if times is None else times, _abscissae(x), axis_of(y, axis)
    require_same_length(x, y, axis)
    ys, shape = _by_component(y, "y", axis), y.shape[:axis] + y.shape[axis + 1 :]
    slopes = None if dydx is None else _slopes(dydx, y, axis)

    is_sorted = is_distinct = is_ordered(x)
    if not is_distinct:
        require_finite(x, "x")
        is_falling = bool((x[1:] <= x[:-1]).all())
        is_sorted = is_falling or bool((x[1:] >= x[:-1]).all())
        order = np.arange(x.size)[::-1] if is_falling else nb.argsort(x)
        x, ys = x[order], ys.take(order, axis=1)
        slopes = None if slopes is None else slopes.take(order, axis=1)
        is_distinct = is_ordered(x)
        if not is_distinct:
            _require_exact_repeats(x, given_x[order])

    is_regular, empty = is_distinct and np.count_nonzero(np.isfinite(ys)) == ys.size, None
    if shape and not is_regular and (is_empty := np.asarray(np.isnan(ys).all(axis=1))).any():
        ys[is_empty], empty = 0, is_empty
        is_regular = is_distinct and bool(np.isfinite(ys).all())
        if slopes is not None:
            slopes[is_empty] = np.nan

    knots = Knots.of_components(x, ys)
    if slopes is not None:
        taylor = np.full((3, slopes.size), np.nan, slopes.dtype)
        taylor[0] = slopes.ravel()
        knots = knots._replace(taylor=taylor)
    if ys.size and not is_regular:
        _require_two_rows(x, ys, shape)
        knots = _with_jumps(knots.taken(~np.isnan(knots.y)), is_sorted)
    return LookupTable(knots, x, is_regular, shape, axis, data_epsilon(y), empty, clock)


def _require_exact_repeats(x: Array, given: Array) -> None:
    """Raise if rounding to doubles has made a repeat, which would be taken for a jump."""
    if (lost := np.flatnonzero((x[1:] == x[:-1]) & (given[1:] != given[:-1]))).size:
        raise ValueError(
            f"`x` holds {given[lost[0]]} and {given[lost[0] + 1]}, which are the same as doubles. "
            "Subtract an offset from `x` first."
        )


def _require_two_rows(x: Array, ys: Array, shape: tuple[int, ...]) -> None:
    if (infinite := np.isinf(ys).any(axis=0)).any():
        raise ValueError(
            f"`y` must be finite, but is infinite at x = {x[infinite.argmax()]}. "
            "Write NaN there to leave that row out."
        )
    present = ~np.isnan(ys)
    require_some(
        present & (x > x[present.argmax(axis=1), None]),
        shape,
        "A spline needs at least two rows with distinct `x` and a `y` that is not NaN or masked, "
        "but there are fewer{}.",
    )


def _repeats(knots: Knots) -> Array:
    """Return whether each row has the x and the component of the one before it."""
    return np.append(False, (np.diff(knots.x) == 0) & (np.diff(knots.component) == 0))


def _with_jumps(knots: Knots, is_sorted: bool) -> Knots:
    """Return the knots with equal rows merged, and with no piece across a repeated x."""
    repeats = _repeats(knots)
    count = np.bincount(knots.component, ~repeats)
    repeated = np.bincount(knots.component[1:], repeats[1:] & ~repeats[:-1])

    is_new = ~repeats | (knots.y != np.roll(knots.y, 1))
    merged = knots.taken(is_new)
    if knots.taylor is not None:
        starts = np.flatnonzero(is_new)
        merged = merged._replace(taylor=np.fmax.reduceat(knots.taylor, starts, axis=1))
        differ = abs(np.fmin.reduceat(knots.taylor[0], starts) - merged.known()[0]) > 0
        if differ.any():
            raise ValueError(
                f"The row at x = {merged.x[differ.argmax()]} is given twice, with different `dydx`."
            )

    jumps = _repeats(merged)
    for rows, reason in (
        (jumps & (not is_sorted), "`x` is not sorted"),
        (jumps & np.roll(jumps, 1), "there are three values or more"),
        (jumps & (2 * repeated > count)[merged.component], "most `x` are repeated"),
    ):
        if rows.any():
            raise ValueError(
                f"`x` repeats {merged.x[rows.argmax()]} with different `y`. That would be a jump, "
                f"but {reason}, so these may be replicates. Average them, or use "
                "LeastSquaresFitter."
            )
    return merged._replace(joined=np.append(~jumps[1:] & (np.diff(merged.component) == 0), False))
