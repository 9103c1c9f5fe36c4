"""Fitting checked samples: which method each component gets, and what the user is told."""

import numpy as np

from .._arithmetic import numbers as nb
from .._arithmetic.numbers import Array
from .._input.limits import node_budget
from .._input.table import Samples
from .._trust.fit import Fit
from .._trust.goal import Goal
from .._warnings import ConvergenceWarning, SpuriousPoleWarning, warn
from .interpolant import fit_rows
from .pole_free.construction import most_rows, without_poles
from .unattainable import rescued


def _places(points: Array) -> str:
    listed = ", ".join(nb.show(point, 8) for point in points[nb.argsort(points)[:5]])
    return listed + (f" and {points.size - 5} more places" if points.size > 5 else "")


def _shortfall(fit: Fit, goal: Goal, size: int, pole_free: bool) -> str:
    if fit.findings.unattainable.size:
        return (
            f"The fit is not continuous at x = {_places(fit.findings.unattainable)}: no "
            "fraction was found that passes smoothly through that sample. If it is an outlier, "
            "drop it or set `tol` above it; otherwise use a spline."
        )
    reached = (
        f"The fit reached a relative error of {nb.show(fit.error, 3)} with {fit.values.size} "
        f"nodes, short of the tolerance {nb.show(goal.limit, 3)}. "
    )
    if pole_free and size > most_rows(goal):
        return reached + (
            f"A table of {size} rows is too long to interpolate without poles: the limit is "
            f"{most_rows(goal)} rows with {node_budget(goal.max_nodes)}. A smoothed fit is "
            f"returned. Set `tol` "
            f"above the noise (try {nb.show(min(1.5 * fit.error, 0.99), 2)}), thin the table, "
            "or use a spline."
        )
    if pole_free:
        return reached + "No closer fit without poles was found. Raise `tol`, or use a spline."
    if fit.error <= goal.plateau:
        return reached + "That is the rounding of the data: raise `tol`, or leave it as None."
    if fit.degenerate or size <= goal.max_nodes:
        return reached + (
            "No fraction was found that attains every sample. Raise `tol`, or try "
            "pole_free=True or a spline."
        )
    return reached + (
        f"This is the best of the fractions within {node_budget(goal.max_nodes)}. If the "
        "data is noisy, set `tol` above the noise; if it is smooth, raise `max_nodes`."
    )


def spurious_message(fit: Fit) -> str:
    return (
        f"The fit has a pole that the data does not support, at x = "
        f"{_places(fit.findings.spurious)}: it spikes between the samples there (a pole-zero "
        "doublet makes a narrow spike). Use pole_free=True, set `tol` above the noise in the "
        "data, or sample more densely."
    )


def _subject(which: list[int], shape: tuple[int, ...]) -> str:
    if not shape:
        return ""
    index = tuple(map(int, np.unravel_index(which[0], shape)))
    return f"Component {index}" + (f", and {len(which) - 1} more: " if which[1:] else ": ")


def _finished(fit: Fit, x: Array, y: Array, goal: Goal, pole_free: bool) -> Fit:
    if pole_free:
        return without_poles(fit, x, y, goal)
    return rescued(fit, x, y, goal) if fit.degenerate and goal.clean_up else fit


def fit_samples(samples: Samples, goal: Goal, pole_free: bool) -> list[Fit]:
    """One fit for each component, with at most one warning of each kind for them all."""
    x, rows = samples.x, samples.rows
    if samples.complete:
        fits = fit_rows(x, rows, goal)
        for i, fit in enumerate(fits):
            if pole_free or fit.degenerate:
                fits[i] = _finished(fit, x, rows[i], goal, pole_free)
    else:
        fits = []
        for row, present in zip(rows, nb.isfinite(rows), strict=True):
            [fit] = fit_rows(x[present], row[None, present], goal)
            fits.append(_finished(fit, x[present], row[present], goal, pole_free))

    if short := [i for i, fit in enumerate(fits) if not fit.converged]:
        message = _shortfall(fits[short[0]], goal, x.size, pole_free)
        warn(_subject(short, samples.shape) + message, ConvergenceWarning)
    if spiky := [i for i, fit in enumerate(fits) if fit.findings.spurious.size]:
        warn(_subject(spiky, samples.shape) + spurious_message(fits[spiky[0]]), SpuriousPoleWarning)
    return fits
