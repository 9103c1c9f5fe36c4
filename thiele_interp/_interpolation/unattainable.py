"""Rescue for samples that no fraction on their own nodes passes through.

A function of type (k, k) takes a value at most k times, so flat, stepped and piecewise
linear data can leave a sample unattainable, whatever the order of the nodes. One more
node, between the samples, changes the count.
"""

import numpy as np

from .._arithmetic import numbers as nb
from .._arithmetic.numbers import Array
from .._trust.fit import Fit
from .._trust.goal import Goal
from .interpolant import fit_rows
from .pole_free import construction

_SHORT = 32  # in a table this short a pole cannot be judged, so none is risked


def _midpoints(x: Array, y: Array) -> tuple[Array, Array, Array]:
    """A point in each gap, the local cubic's value there, and its distance from the chord."""
    width = min(4, x.size)
    rows = np.clip(np.arange(x.size - 1) - 1, 0, x.size - width)[:, None] + np.arange(width)
    # Off centre, or symmetric data could be degenerate again.
    t, chord = x[:-1] + np.diff(x) * 0.4375, y[:-1] + np.diff(y) * 0.4375
    z, values = x[rows], y[rows]
    for k in range(1, width):  # Neville's scheme
        share = (t[:, None] - z[:, :-k]) / (z[:, k:] - z[:, :-k])
        values = values[:, :-1] + share * np.diff(values)
    return t, values[:, 0], abs(values[:, 0] - chord)


def _with_extra_samples(x: Array, y: Array, goal: Goal) -> Fit | None:
    t, values, roughness = _midpoints(x, y)
    roughest = np.argsort(-roughness, kind="stable")
    roughest = roughest[~np.isin(t, x)[roughest]]
    for count in sorted({min(count, t.size) for count in (1, 2, 3, 6, 12)}):
        more_x = np.concatenate([x, t[roughest[:count]]])
        more_y = np.concatenate([y, values[roughest[:count]]])
        order = nb.argsort(more_x)
        # They go first: a run that circles between two exact pieces would never reach them.
        opening = np.flatnonzero(order >= x.size)
        [fit] = fit_rows(more_x[order], more_y[None, order], goal, opening=opening)
        if fit.converged and not fit.findings.spurious.size:
            return fit.measured_at(x, y, goal)
    return None


def rescued(failed: Fit, x: Array, y: Array, goal: Goal) -> Fit:
    """A continuous fit through all samples; or `failed`, if none is found."""
    if nb.is_complex(x):
        return _with_extra_samples(x, y, goal) or failed
    attempts = [_with_extra_samples, construction.interpolate]
    for attempt in reversed(attempts) if x.size <= _SHORT else attempts:
        if (fit := attempt(x, y, goal)) is not None:
            return fit
    return failed
