"""From the poles that were found to a continued fraction for each component."""

import numpy as np

from .._arithmetic import numbers as nb
from .._arithmetic.numbers import Array
from .._kernels.records import Stop
from .._thiele.greedy import leja_points, run_with_growth
from .._trust.fit import Fit
from .basis import with_conjugates
from .regression import Regression, State

_CONVERTED = 4e-15  # relative: a convergent this close to the fit is the fit
IN_DOUBLES = 1e-13  # and one this close needs no low parts
_SCALE_RANGE = 100  # a value beside a pole does not set the scale of those this many times smaller


def _conversion_weights(values: Array, weights: Array) -> Array:
    """Return weights under which each value is kept as closely as it was fitted."""
    sizes, largest = abs(values), nb.robust_max(values) or 1
    floors = np.fmin(largest / _SCALE_RANGE, (sizes * weights).max() / weights)
    return largest / np.maximum(np.maximum(sizes, floors), largest * 1e-290)


def as_fit(x: Array, values: Array, weights: Array, poles: Array, growth: int) -> Fit:
    """Return the continued fraction with these values. Its `error` is how far it is from them."""
    count = 2 * poles.size + growth + 1
    relative = _conversion_weights(values, weights)
    stop = Stop(count, _CONVERTED, parity=count % 2)
    scale = nb.robust_max(values) or 1
    found = []
    for nodes in (leja_points(x, poles, relative, count, np.zeros(0, int)), np.arange(x.size)):
        for first_nodes in (None, np.array([nodes.size // 3])):
            run = run_with_growth(
                x[nodes], values[nodes], stop, growth, True, first_nodes, relative[nodes]
            )
            for fraction in (run.fraction._replace(low=None), run.fraction):
                error = (nb.magnitude(fraction(x) - values) * relative).max() / scale
                found.append(Fit(fraction, values[nodes[run.order]], run.errors, error))
                if error <= IN_DOUBLES * (1 if fraction.low is None else _SCALE_RANGE):
                    return found[-1]
    return min(found, key=lambda fit: fit.error)


def fractions(problem: Regression, state: State, samples: Array, further: Array) -> list[Fit]:
    """Return a fraction for each component, which matches it at `samples` and `further` points.

    The `samples` are those of `problem`, in the user's units. With real coefficients the mirrored
    points are used too, so that each fraction is real.
    """
    points = np.append(samples, further * problem.x_unit) if further.size else samples
    rows = np.append(np.arange(problem.x.size)[problem.measured], np.zeros(further.size, int))
    if problem.real and points.dtype.kind == "c":
        points, rows = np.append(points, points.conj()), np.tile(rows, 2)
    points, first = np.unique(points, return_index=True)
    fits, poles = [], with_conjugates(state.poles, problem.real) * problem.x_unit
    for group, values in zip(
        problem.groups, problem.values(state, points / problem.x_unit), strict=True
    ):
        weights = group.weights[rows[first]]
        for y in values * problem.y_unit:
            kept = np.isfinite(y)
            fits.append(as_fit(points[kept], y[kept], weights[kept], poles, state.m - state.n))
    return fits
