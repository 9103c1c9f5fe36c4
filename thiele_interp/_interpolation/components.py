"""Fitting checked samples: which method each component gets, and what the user is told."""

from .._arithmetic.numbers import Array
from .._input.table import Samples
from .._input.weights import normalised
from .._trust.fit import Fit
from .._trust.goal import Goal
from .._warnings import ConvergenceWarning, SpuriousPoleWarning, about_components, warn
from .advice import Advice
from .denoising.choice import to_own_precision
from .interpolant import fit_row, fit_rows
from .pole_free.construction import without_poles
from .unattainable import completed


def _weighted(samples: Samples, index: int) -> tuple[Array, Array, Array | None]:
    x, y, weights = samples.component(index)
    return x, y, None if weights is None else normalised(weights, y)


def fit_samples(samples: Samples, goal: Goal, auto: bool, pole_free: bool) -> list[Fit]:
    """One fit for each component, with at most one warning of each kind for them all."""

    if goal.growth is not None and min(samples.x.size, goal.max_nodes) <= abs(goal.growth) > 1:
        raise ValueError(
            f"`growth` is {goal.growth}, which takes at least {abs(goal.growth) + 1} samples and "
            f"nodes; there are {samples.x.size} samples, and max_nodes={goal.max_nodes}."
        )

    def finished(index: int, fit: Fit | None) -> Fit:
        if fit is not None and not (pole_free or fit.degenerate):
            return fit
        x, y, weights = _weighted(samples, index)
        if auto:
            return to_own_precision(x, y, goal, weights, pole_free)
        fit = fit or fit_row(x, y, goal, weights)
        if pole_free:
            return without_poles(fit, x, y, goal, weights)
        return completed(fit, x, y, goal, weights)

    plain = samples.weights is None and not samples.relative and goal.growth is None
    together = plain and samples.complete and not auto
    first = fit_rows(samples.x, samples.rows, goal) if together else [None] * len(samples.rows)
    fits = [finished(index, fit) for index, fit in enumerate(first)]

    def advice(index: int) -> Advice:
        return Advice(_weighted(samples, index), goal, auto, pole_free, samples.clock)

    if short := [i for i, fit in enumerate(fits) if not fit.converged]:
        message = advice(short[0]).on_shortfall(fits[short[0]])
        warn(about_components(short, samples.shape) + message, ConvergenceWarning)
    if spiky := [i for i, fit in enumerate(fits) if fit.findings.spurious.size]:
        message = advice(spiky[0]).on_spikes(fits[spiky[0]])
        warn(about_components(spiky, samples.shape) + message, SpuriousPoleWarning)
    return fits
