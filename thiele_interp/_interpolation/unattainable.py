"""Further nodes, for samples that no fraction on their own nodes passes through.

A function of type (k, k) takes a value at most k times, so flat, stepped and piecewise
linear data can leave a sample unattainable, whatever the order of the nodes. One more
node, between the samples, changes the count.
"""

import numpy as np

from .._arithmetic import numbers as nb
from .._arithmetic.numbers import Array
from .._arithmetic.polynomials import neville
from .._trust.error_model import ErrorModel
from .._trust.fit import Fit
from .._trust.goal import Goal
from .interpolant import fit_component
from .pole_free import construction

_TOO_SHORT_TO_SCREEN = 32  # in a table this short a pole cannot be judged, so none is risked
# Places for a further node, in widths from the last sample.
_OUTSIDE_PLACES = (0.25, -1.25, 1.0, -2.0)


def _midpoints(x: Array, y: Array) -> tuple[Array, Array, Array]:
    """Return a point in each gap, the local cubic there, and its distance from the chord."""
    width = min(4, x.size)
    rows = np.clip(np.arange(x.size - 1) - 1, 0, x.size - width)[:, None] + np.arange(width)
    # Off centre, or symmetric data could be degenerate again.
    t, chord = x[:-1] + np.diff(x) * 0.4375, y[:-1] + np.diff(y) * 0.4375
    cubic = neville(x[rows] - t[:, None], y[rows])
    return t, cubic, abs(cubic - chord)


def _augmented(
    x: Array, y: Array, goal: Goal, weights: Array | None, t: Array, values: Array
) -> Fit | None:
    """Return a clean fit to the samples and the further `values` at `t`."""
    more_x, more_y = np.concatenate([x, t]), np.concatenate([y, values])
    order, more_weights = nb.argsort(more_x), None
    if weights is not None:
        nearest = nb.search(x, t).clip(max=x.size - 1)
        more_weights = np.concatenate([weights, weights[nearest]])[order]
    # They go first: a run that circles between two exact pieces would never reach them.
    first_nodes = np.flatnonzero(order >= x.size)
    fit = fit_component(more_x[order], more_y[order], goal, more_weights, first_nodes)
    return fit.measured_at(x, y, goal, ErrorModel.uniform(y, weights)) if fit.is_clean else None


def _with_extra_samples(x: Array, y: Array, goal: Goal, weights: Array | None) -> Fit | None:
    t, values, roughness = _midpoints(x, y)
    roughest = np.argsort(-roughness, kind="stable")
    roughest = roughest[~np.isin(t, x)[roughest]]
    for count in sorted({min(count, t.size) for count in (1, 2, 3, 6, 12)}):
        chosen = roughest[:count]
        if (fit := _augmented(x, y, goal, weights, t[chosen], values[chosen])) is not None:
            return fit
    return None


def _lacks_a_node(fit: Fit, x: Array, goal: Goal) -> bool:
    """Return whether the fit's growth takes one node more than there are samples."""
    return not (fit.converged or goal.admits(np.array(x.size))) and 1 < x.size < goal.max_nodes


def _with_one_more_node(short: Fit, x: Array, y: Array, goal: Goal, weights: Array | None) -> Fit:
    """Return a fit of the growth asked for, with one node more than there are samples.

    Those interpolants are a family with one parameter, which moves one pole. The member chosen
    keeps close to the fit that is a node `short`, and so to its limit.
    """
    free = fit_component(x, y, goal._replace(growth=None), weights).fraction
    places = [x[-1] + (x[-1] - x[0]) * reach for reach in _OUTSIDE_PLACES]
    for t in nb.matching(places, x)[:, None]:
        value = (short.fraction(t) + free(t)) / 2
        if nb.isfinite(value).all() and (fit := _augmented(x, y, goal, weights, t, value)):
            return fit
    return _with_extra_samples(x, y, goal, weights) or short


def _rescued(failed: Fit, x: Array, y: Array, goal: Goal, weights: Array | None) -> Fit:
    """Return a continuous fit through all samples; or `failed`, if none is found."""
    if nb.is_complex(x):
        return _with_extra_samples(x, y, goal, weights) or failed
    attempts = [_with_extra_samples, construction.interpolate]
    for attempt in reversed(attempts) if x.size <= _TOO_SHORT_TO_SCREEN else attempts:
        if (fit := attempt(x, y, goal, weights)) is not None:
            return fit
    return failed


def completed(fit: Fit, x: Array, y: Array, goal: Goal, weights: Array | None) -> Fit:
    """Return `fit`; or one with further nodes, if its own cannot attain every sample."""
    if _lacks_a_node(fit, x, goal):
        fit = _with_one_more_node(fit, x, y, goal, weights)
    return _rescued(fit, x, y, goal, weights) if fit.degenerate and goal.clean_up else fit


def through_all(x: Array, y: Array, goal: Goal, weights: Array | None) -> Fit:
    """Return the interpolant, with further nodes if it needs them."""
    return completed(fit_component(x, y, goal, weights), x, y, goal, weights)
