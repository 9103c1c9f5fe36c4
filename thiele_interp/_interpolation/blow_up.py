"""Tables with a pole or a blow-up, whose huge samples must not set the accuracy of the rest."""

from collections.abc import Callable

import numpy as np

from .._arithmetic import numbers as nb
from .._arithmetic.numbers import Array
from .._trust.error_model import BLOW_UP, ErrorModel, Profile, arc_lengths
from .._trust.fit import Fit
from .._trust.goal import Goal

# Of the domain. A table that is within three digits of its largest value on so much of it loses
# little to one scale for all, even beside a pole of high order.
SPREAD_OUT = 0.2
_MOSTLY = 0.75  # of the domain: safely more than the half that sets the typical size
_GIVEN_TOL_SLACK = 100  # a given `tol` keeps the paper's scale unless that costs two digits more
_LARGE_ERROR = 1e-2  # a relative error that only a sample on a pole may have
_MIN_ON_POLE = 100  # times its neighbours: the least that a fit must be at a sample on a pole


def are_spread_out(x: Array, magnitudes: Array) -> Array:
    """Return for each component whether `pointwise` would surely leave its fit alone."""
    places = arc_lengths(x) / 4
    lengths = np.gradient(places) if x.size > 1 else places * 0
    large = magnitudes > magnitudes.max(axis=1, keepdims=True) / BLOW_UP
    return np.asarray(large @ lengths > _MOSTLY * lengths.sum())


def _reaches_poles(fit: Fit, x: Array, y: Array, model: ErrorModel) -> bool:
    """Return whether the fit is huge wherever its error is large: an outlier is no pole."""
    values = fit.fraction(x)
    inexact = np.flatnonzero(model.errors(values, y) > _LARGE_ERROR)
    beside = np.pad(model.sizes(y), 1, mode="reflect")
    beside = np.minimum(beside[inexact], beside[inexact + 2])
    return bool((nb.magnitude(values[inexact]) > _MIN_ON_POLE * beside).all())


@np.errstate(all="ignore")  # values at poles
def pointwise(
    fit: Fit,
    x: Array,
    y: Array,
    goal: Goal,
    weights: Array | None,
    refit: Callable[[ErrorModel], Fit],
) -> Fit:
    """Return `fit` if it is accurate at samples of typical size; otherwise a weighted fit."""
    profile = Profile(arc_lengths(x), y, weights)
    if not profile.blows_up:
        return fit
    strict = profile.pointwise()
    error = strict.errors(fit.fraction(x), y).max()
    if error <= goal.limit * (1 if goal.target < goal.limit else _GIVEN_TOL_SLACK):
        if fit.is_clean or not goal.clean_up:
            return fit._replace(error=error).under(strict, x, y)
    elif not goal.clean_up and profile.is_broad:
        return fit

    attempts: list[Fit] = []
    for model in [strict] if profile.is_broad else [strict, *profile.relaxations(x)[1:]]:
        attempt = refit(model)
        if model is strict or _reaches_poles(attempt, x, y, strict):
            if attempt.is_clean:
                return attempt
            attempts.append(attempt)
        if attempt.values.size > x.size * 0.9 and not attempt.degenerate:
            break  # it fits noise, or lacks samples: no allowance for rounding will help
    # A fit that ignores the small samples is worse than one that warns.
    return fit if profile.is_broad or error <= goal.limit**0.5 else attempts[0]
