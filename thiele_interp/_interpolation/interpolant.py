"""The greedy interpolant of a table: run, audit, and recover if the audit fails."""

from functools import partial

from .._arithmetic.numbers import Array
from .._kernels import kernels_for
from .._thiele.greedy import run_rows
from .._trust.error_model import ErrorModel
from .._trust.fit import Fit
from .._trust.goal import Goal
from .._trust.screening import needs_inspection
from .blow_up import pointwise
from .candidates import LEAST_SCALE, Candidates
from .convergents import as_fit, at_knee
from .recovery import recovered


def fit_under(
    x: Array, y: Array, goal: Goal, model: ErrorModel, opening: Array | None = None
) -> Fit:
    """Fit one row under a given error model."""
    return recovered(Candidates(x, y, goal, model, opening)).under(model, x, y)


def fit_row(
    x: Array, y: Array, goal: Goal, weights: Array | None = None, opening: Array | None = None
) -> Fit:
    """Fit one row, with any growth."""
    if goal.growth is None or not y.any():
        return fit_rows(x, y[None], goal._replace(growth=None), weights, opening)[0]
    refit = partial(fit_under, x, y, goal, opening=opening)
    return pointwise(refit(ErrorModel.uniform(y, weights)), x, y, goal, weights, refit)


def fit_rows(
    x: Array, y: Array, goal: Goal, weights: Array | None = None, opening: Array | None = None
) -> list[Fit]:
    """Fit each row of `y` at the sorted, distinct points `x`. The growth is free."""
    runs = run_rows(x, y, goal.stop(), False, opening, weights)
    heads = [at_knee(run, goal) for run in runs]
    audits = kernels_for(x).audit(
        [head.fraction for head in heads], x, y, [head.scales[-1] for head in heads], weights
    )
    fits = []
    for row, run, head, audit in zip(y, runs, heads, audits, strict=True):
        model = ErrorModel.uniform(row, weights)
        sound = audit[0] <= goal.acceptable and not needs_inspection(audit[2])
        if sound and (run.scales[-1] >= run.scales[0] * LEAST_SCALE or not goal.settles):
            fit = as_fit(head, row, audit, goal)
        else:
            fit = recovered(Candidates(x, row, goal, model, opening), run)
        refit = partial(fit_under, x, row, goal, opening=opening)
        fits.append(pointwise(fit.under(model, x, row), x, row, goal, weights, refit))
    return fits
