"""Rows that stand out alone, and the poles that may be there only to fit them."""

import numpy as np

from .._arithmetic.numbers import Array
from .._trust.noise import MIN_ROWS
from .prediction import held_out
from .regions import Region
from .regression import Regression, State

_NEARBY_GAPS = 2.0  # gaps: a pole within this distance of a row can fit that row alone
_OUTLYING = 5.0  # times the median held-out error: 3.4 deviations of white noise
_ABOVE_NEIGHBOURS = 4.0  # times the errors at its neighbours; at an edge those are as large
# The most that second differences grow in the last gap before a singular end: 6 for a square
# root, and 10 for a cube root.
_SINGULAR_GROWTH = 12.0


def have_poles_nearby(problem: Regression, poles: Array, rows: Array) -> Array:
    """Return whether each of the `rows` has a pole within a few gaps."""
    assert problem.path is not None
    x = problem.x[rows]
    gaps = problem.path.width_at(problem.path.local_coordinates(x)[0].real)
    return np.asarray(abs(x[:, None] - poles).min(axis=1, initial=np.inf) < _NEARBY_GAPS * gaps)


def are_isolated(problem: Regression, rest: Regression, state: State, rows: Array) -> Array:
    """Return which `rows` are outliers, given the fit to the `rest` of the problem.

    That fit has no pole beside an outlier, and misses it by far more than its neighbours.
    """
    around = abs(rows[:, None] + [0, -1, 1])
    around = np.minimum(around, 2 * (problem.x.size - 1) - around).ravel()  # mirrored at the ends
    values, weights = problem.samples(around)
    fitted = np.vstack(rest.values(rest.with_arrays(state), problem.x[around]))
    errors = np.linalg.norm((fitted - values) * weights, axis=0).reshape(-1, 3)
    is_isolated = errors[:, 0] > _ABOVE_NEIGHBOURS * errors[:, 1:].max(axis=1)
    return is_isolated & ~have_poles_nearby(problem, state.poles, rows)


def _roughness(problem: Regression) -> Array:
    """Return a size for each row that peaks at an outlier, and is zero at a singular end."""
    values, weights = problem.samples(slice(None))
    gaps = np.diff(problem.x)
    chord_errors = np.diff(np.diff(values) / gaps) * gaps[1:] * gaps[:-1] / (gaps[1:] + gaps[:-1])
    second = chord_errors * weights[:, 1:-1]  # an outlier's is larger than its neighbours'
    sizes = np.pad(np.linalg.norm(second, axis=0), 1)
    for end, inner in ((0, 1), (-1, -2)):
        growth = np.vdot(second[:, inner], second[:, end]) / np.vdot(*[second[:, inner]] * 2)
        if 1 < growth.real < _SINGULAR_GROWTH:
            sizes[[end, inner]] = 0
        elif abs(growth) > _SINGULAR_GROWTH / 4:
            sizes[end] = 2 * sizes[inner]
    return sizes


def suspect_rows(problem: Regression, state: State) -> Array:
    """Return the rows beside a pole that the other rows do not predict.

    Poles within half a gap are left aside, as they are known to be supported.
    """
    if problem.path is None or problem.x.size < MIN_ROWS or problem.has_exact_rows:
        return np.zeros(0, int)
    poles = state.poles[~Region(problem, None).near_path(state.poles)]
    rows = np.unique(abs(problem.x - poles[:, None]).argmin(axis=1))
    rows = rows[have_poles_nearby(problem, poles, rows)]
    if not rows.size:
        return rows
    errors = held_out(problem, problem.with_arrays(state))
    roughness = _roughness(problem)
    around = np.clip(rows[:, None] + [-1, 0, 1], 0, errors.size - 1)
    typical = max(np.median(errors), problem.rounding)
    around = around[errors[around].max(axis=1) > _OUTLYING * typical]
    rows = np.unique(around[np.arange(len(around)), roughness[around].argmax(axis=1)])
    return rows[roughness[rows] > 0]
