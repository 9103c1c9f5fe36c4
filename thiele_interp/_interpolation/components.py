"""Fitting checked samples: which method each component gets, and what the user is told."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from .._arithmetic import numbers as nb
from .._arithmetic.numbers import Array
from .._input.table import Samples
from .._input.weights import normalised
from .._kernels.records import Audit
from .._kernels.threads import mapped, shares
from .._result.packed import Packed, Part, unpacked
from .._trust.fit import Fit
from .._trust.goal import Goal
from .._warnings import (
    ConvergenceWarning,
    SpuriousPoleWarning,
    about_components,
    after_spline,
    warn,
)
from .advice import DERIVATIVE_CURE, Advice, about_spikes, on_derivatives
from .auto_tolerance import Regress, fit_to_noise
from .blow_up import are_spread_out
from .confluent import hermite
from .interpolant import Attempts, fit_component
from .long_tables import LONG, fit_long
from .pole_free.construction import without_poles
from .unattainable import completed

_PART = 1 << 17  # samples in the components that are fitted in one call: temporaries stay small
_PARTS_A_WORKER = 4


class Method(NamedTuple):
    """The user's choice of how tables are fitted."""

    auto: bool  # ``tol="auto"``
    pole_free: bool
    regress: Regress  # the least-squares solver, which only `auto` uses


def _weighted(samples: Samples, index: int) -> tuple[Array, Array, Array | None]:
    x, y, weights = samples.component(index)
    return x, y, None if weights is None else normalised(weights, y)


def _part(x: Array, ys: Array, goal: Goal, weights: Array | None) -> Part:
    """Return the packed fits of components that share their `weights`."""

    def finished(index: int) -> Fit:
        y = ys[index]
        if weights is None:
            return completed(attempts.fit(index, x, y, goal), x, y, goal, None)
        own = normalised(weights, y)
        return completed(fit_component(x, y, goal, own), x, y, goal, own)

    shared = None if weights is None else normalised(weights, np.ones(x.size))
    attempts = Attempts.of(x, ys, goal, shared)
    final = attempts.are_final(goal, x.size)
    if shared is not None:
        final &= are_spread_out(x, abs(ys) * shared)
    fits = {index: finished(index) for index in np.flatnonzero(~final).tolist()}
    batch, used = attempts.batch, slice(attempts.batch.counts.max())
    errors = attempts.runs.errors[:, used].copy()
    if shared is not None:  # to the weights that each would have alone
        shares_of_peak = (abs(ys) * shared).max(axis=1) / batch.y_units
        errors /= np.ldexp(0.5, np.frexp(shares_of_peak)[1])[:, None]
    audit = Audit(*attempts.audits.T)
    errors[np.arange(len(ys)), batch.counts - 1] = audit.absolute
    nodes, high = (np.ascontiguousarray(a[:, used]) for a in (batch.nodes, batch.high))
    return Part(batch._replace(nodes=nodes, high=high), errors, audit.error.copy(), fits)


def _packed(samples: Samples, goal: Goal, workers: int) -> Packed:
    x = samples.x
    ys = samples.ys
    weights = None if samples.weights is None else samples.weights[0]
    count = max(ys.size // _PART, workers * _PARTS_A_WORKER if workers > 1 else 1)
    parts = mapped(lambda some: _part(x, ys[some], goal, weights), shares(len(ys), count), workers)
    return Packed(parts, x, ys, goal.prunes, weights)


def _fit(samples: Samples, goal: Goal, method: Method, index: int) -> Fit:
    x, y, weights = _weighted(samples, index)
    if method.auto:
        return fit_to_noise(x, y, goal, weights, method.pole_free, method.regress)
    is_long = x.size > LONG and goal.prunes and not nb.is_mp(x)
    fit = (fit_long if is_long else fit_component)(x, y, goal, weights)
    if method.pole_free:
        return without_poles(fit, x, y, goal, weights)
    return fit if fit.converged else completed(fit, x, y, goal, weights)


def _warn_of(
    fits: dict[int, Fit],
    shape: tuple[int, ...],
    on_shortfall: Callable[[int], str],
    on_spikes: Callable[[int], str],
) -> None:
    """Warn at most once of each kind of fault, in the words for the first component that has it."""
    if unconverged := [i for i, fit in fits.items() if not fit.converged]:
        message = on_shortfall(unconverged[0])
        warn(about_components(unconverged, shape) + message, ConvergenceWarning)
    if with_spikes := [i for i, fit in fits.items() if fit.findings.spurious.size]:
        message = on_spikes(with_spikes[0])
        warn(about_components(with_spikes, shape) + message, SpuriousPoleWarning)


def _warn_of_tables(samples: Samples, goal: Goal, method: Method, fits: dict[int, Fit]) -> None:
    def advice(index: int) -> Advice:
        return Advice(_weighted(samples, index), goal, method.auto, method.pole_free, samples.clock)

    _warn_of(
        fits,
        samples.shape,
        lambda i: advice(i).on_shortfall(fits[i]),
        lambda i: advice(i).on_spikes(fits[i]),
    )


def fit_samples(samples: Samples, goal: Goal, method: Method, workers: int) -> Sequence[Fit]:
    """Return a fit for each component, with at most one warning of each kind for them all."""
    x, ys = samples.x, samples.ys
    if goal.growth is not None and abs(goal.growth) >= max(min(x.size, goal.max_nodes), 2):
        raise ValueError(
            f"`growth` is {goal.growth}, which takes at least {abs(goal.growth) + 1} samples and "
            f"nodes; there are {x.size} samples, and max_nodes={goal.max_nodes}."
        )
    fits: Sequence[Fit]
    if len(ys) == 1:
        fits = [_fit(samples, goal, method, 0)]
        if fits[0].is_clean:
            return fits
    elif (
        ys.size and samples.complete and x.size <= LONG and goal.growth is None
        and not (method.auto or method.pole_free or samples.relative or nb.is_mp(x))
        and (samples.weights is None or len(samples.weights) == 1)
    ):  # fmt: skip
        fits = _packed(samples, goal, workers)
    else:  # mpmath's precision is one setting for the process, so it gets one thread
        fit = partial(_fit, samples, goal, method)
        fits = mapped(fit, range(len(ys)), 1 if nb.is_mp(x) else workers)
    _warn_of_tables(samples, goal, method, unpacked(fits))
    return fits


def fit_derivatives(samples: Samples, derivatives: Array, goal: Goal, workers: int) -> list[Fit]:
    """Return a fit for each component of `derivatives`, by component, order and point."""

    def fit(own: Array) -> Fit:
        present = slice(None) if samples.complete else nb.isfinite(own[0])
        return hermite.interpolant(samples.x[present], np.ascontiguousarray(own[:, present]), goal)

    def cured(message: str) -> str:
        has_slopes_only = derivatives.shape[1] == 2 and samples.x.size > 1
        suits_spline = samples.x.dtype.kind == "f" and samples.clock is None
        return after_spline(message) if has_slopes_only and suits_spline else message

    fits = mapped(fit, list(derivatives), 1 if nb.is_mp(samples.x) else workers)
    _warn_of(
        dict(enumerate(fits)),
        samples.shape,
        lambda i: cured(on_derivatives(fits[i], goal, samples.clock)),
        lambda i: cured(f"{DERIVATIVE_CURE}. {about_spikes(fits[i], samples.clock)}"),
    )
    return fits
