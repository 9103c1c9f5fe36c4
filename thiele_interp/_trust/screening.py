"""Which poles among the samples are spurious: not supported by the data.

A pole of the data is there whichever samples are fitted. A spurious one depends on the
samples beside it. So those are left out, and a second fit must find the pole again.
"""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from .._arithmetic import numbers as nb
from .._arithmetic.numbers import Array, Number
from .._kernels.records import Audit, Stop
from .._thiele import rootfinding
from .._thiele.fraction import Fraction
from .._thiele.greedy import run_components
from .error_model import ErrorModel
from .goal import Goal
from .sites import Sites, locate
from .support import Evidence, is_supported, local_polynomials

_UNCANCELLED = 0.02  # the nearness of a zero seven gaps off
_MOSTLY_SPARE = 0.75  # of the samples: enough to trace a pole out
_TOUCHING = 1e-5  # a pole this near the path, in gaps, is on it
_SPIKE = 10  # times the local misfit: a bump that the samples around it do not explain
_COINCIDENT = 1e-9  # gaps: a pole this near a sample is on it, but for rounding
_BOUNDARY_LAYER = 0.02  # a pole this near an end, in gaps, makes a boundary layer
_JUMP = 1e-6  # of a sample's size: a limit that differs by more shows an unattainable point
_CLUSTER = 0.1  # gaps: poles that move as one
_SHIFT = 0.02  # gaps: how far true ones move
_ON_POLE = 10  # times its neighbours: a value of which only the reciprocal can be predicted
_PREDICTED = 10  # times worse than its misfit: how a polynomial predicts a sample beside a pole
_SAMPLES_A_NODE = 4  # samples that the second fit has to choose from


class Findings(NamedTuple):
    spurious: Array  # places where an unsupported pole makes a spike
    supported: Array  # places of poles on the path that the samples show
    unattainable: Array  # samples at which the fraction is 0/0, and so jumps


Refit = Callable[[Array, Array], Fraction | None]  # as `refit_without`, from its last two on
NO_FINDINGS = Findings(np.empty(0), np.empty(0), np.empty(0))


def is_clear_of_poles(audit: Audit, goal: Goal, spare: Any) -> Any:
    """Return whether an audit, or each of many, rules out any pole that `inspect` would report.

    A pole on the path adds at least 4 to the nearness at one end of its gap. A spurious one
    has a zero beside it, which hides it from the samples; without, they trace out the pole.
    `spare` is the share of the samples that are not nodes.
    """
    if goal.lists_poles:
        return audit.poles <= 1
    traced = (audit.zeros < _UNCANCELLED) & (spare > _MOSTLY_SPARE) & (audit.error <= goal.plateau)
    return (audit.poles <= 1) | traced


def _jumps(t: Array, values: Array) -> Array:
    """Return for each row the step across t = 0, less what the slopes elsewhere account for."""
    rows = np.arange(len(t))[:, None]
    t = (t / t[rows, abs(t).argmax(axis=1)[:, None]]).real
    order = t.argsort(axis=1)
    t, values = t[rows, order], values[rows, order]
    widths, steps = np.diff(t), abs(np.diff(values))
    across = np.clip((t < 0).sum(axis=1, keepdims=True) - 1, 0, steps.shape[1] - 1)
    slopes = np.sort(steps / widths)[:, steps.shape[1] // 2, None]
    return np.fmax(steps[rows, across] - widths[rows, across] * slopes, 0)[:, 0]


def _scaled(x: Array, y: Array, stencil: Array, centre: Array) -> tuple[Array, Array, Array]:
    """Return offsets from `centre` and values, as doubles of order 1; and the values' units."""
    t, values = x[stencil] - centre[:, None], y[stencil]
    units = abs(values).max(axis=1)
    units = np.where(units > 0, units, 1)
    t = t / abs(t).max(axis=1, keepdims=True)
    return nb.to_double(t), nb.to_double(values / units[:, None]), units


def are_spikes(x: Array, y: Array, sites: Sites, heights: Array, allowed: Array) -> Array:
    """Return whether the fit's `heights` at the feet are spikes, and not features of `y`."""
    t, values, units = _scaled(x, y, sites.stencil, sites.foot)
    expected, misfits = local_polynomials(t, values)
    bumps = nb.magnitude(heights / units - expected)
    return ~(bumps <= _SPIKE * (misfits + allowed / units) + 2 * _jumps(t, values))


def without_nearest(sites: Sites) -> Array:
    """Return the stencils less the sample nearest to each pole, which any pole can fit."""
    return sites.stencil[sites.stencil != sites.nearest[:, None]].reshape(len(sites.stencil), -1)


def select(sites: Sites, which: Array) -> Sites:
    return Sites(*(field[which] for field in sites))


def refit_without(
    fraction: Fraction, x: Array, y: Array, model: ErrorModel, left_out: Array, near: Array
) -> Fraction | None:
    """Return a second fit of about the same size, to samples spread out and `near` the poles."""
    count, used = fraction.nodes.size, np.zeros(x.size, bool)
    used[:: 1 + x.size // (_SAMPLES_A_NODE * count + 64)] = True
    used[near] = True
    used[nb.search(x, fraction.nodes) % x.size] = True
    used[left_out] = False
    if np.count_nonzero(used) < 3:
        return None
    weights = None if model.weights is None else model.weights[used]
    [run] = run_components(x[used], y[None, used], Stop(count + 1), not nb.is_mp(x), None, weights)
    return run.fraction.head(int((run.errors <= 2 * run.errors.min()).argmax()) + 1)


def _are_found_again(poles: Array, sites: Sites, second: Fraction) -> Array:
    """Return whether the `second` fit has each pole too, at nearly the same place."""
    own, counts, shifts = poles[sites.pole, None], [], []
    for found in (poles, rootfinding.poles(second, polish=False)):
        offsets = nb.to_double((found - own) / sites.gap[:, None])
        counts.append((abs(offsets) < _CLUSTER).sum(axis=1))
        shifts.append(np.where(abs(offsets) < _CLUSTER, offsets, 0).sum(axis=1))
    return np.asarray((counts[0] == counts[1]) & (abs(shifts[0] - shifts[1]) < _SHIFT * counts[0]))


def _terms(fraction: Fraction, poles: Array, sites: Sites) -> Array:
    """Return the size of each pole's own term, a gap away from it."""
    p, q, _ = fraction.expand(poles[sites.pole], nb.matching(sites.gap, fraction.nodes), 2)
    return nb.magnitude(nb.divide(p[0], q[1])) * fraction.y_unit


def _are_supported(
    x: Array, y: Array, poles: Array, sites: Sites, terms: Array, second: Fraction
) -> Array:
    """Return whether the `second` fit, which lacks the nearest samples, supports each pole."""
    t, values, units = _scaled(x, y, without_nearest(sites), x[sites.nearest])
    truth, found, terms = (
        nb.to_double(a / units) for a in (y[sites.nearest], second(x[sites.nearest]), terms)
    )
    misfits = abs(local_polynomials(t, values)[0] - truth) / _PREDICTED
    supported = is_supported(Evidence(terms, abs(found - truth), misfits))
    supported |= (abs(truth) > _ON_POLE) & (abs(found) > _ON_POLE)
    return supported & _are_found_again(poles, sites, second) if supported.any() else supported


def _overshoots(
    fraction: Fraction, x: Array, y: Array, sites: Sites, model: ErrorModel, error: Number
) -> Array:
    """Return whether a pole just beyond an end makes the fit overshoot in the last gap.

    A branch point draws poles as close, but then the fit runs between the two samples.
    """
    close = ~sites.inside & (
        abs(sites.foot - x[sites.nearest]) + sites.height < sites.gap * _BOUNDARY_LAYER
    )
    for i in np.flatnonzero(close):
        end = sites.nearest[i]
        others = without_nearest(select(sites, np.array([i])))[0]
        inner = others[abs(x[others] - x[end]).argmin()]
        values = fraction((x[inner] - x[end]) * np.array([0.1, 0.3, 0.5]) + x[end])
        allowed = abs(y[end] - y[inner]) + model.sizes(y, inner) * error * _SPIKE
        close[i] = not (abs(values - y[end]) <= allowed).all()
    return close


@np.errstate(all="ignore")  # values at poles
def inspect(
    fraction: Fraction,
    x: Array,
    y: Array,
    model: ErrorModel,
    error: Number,
    refit: Refit | None = None,
) -> Findings:
    """Return the findings on the poles among the sorted samples.

    Relative errors up to `error` are no spike.
    """
    poles = rootfinding.poles(fraction)
    if not poles.size:
        return NO_FINDINGS
    sites = locate(x, poles)
    layer = ~sites.inside & _overshoots(fraction, x, y, sites, model, error)
    distances = abs(poles[sites.pole] - x[sites.nearest])
    kept = (sites.inside | layer | (distances <= sites.shorter_gap * _TOUCHING)) & (
        (nb.imag(poles[sites.pole]) >= 0) | (not fraction.is_real)
    )
    if not kept.any():
        return NO_FINDINGS
    sites, distances, layer = select(sites, kept), distances[kept], layer[kept]
    touching = distances <= sites.shorter_gap * _TOUCHING
    sizes = model.sizes(y, sites.nearest)
    floors = model.sizes(y, sites.stencil).min(axis=1)
    on_path = touching | (sites.height <= sites.shorter_gap * _TOUCHING)
    suspect = on_path | layer
    if (off := ~suspect).any():
        heights = fraction(sites.foot[off])
        suspect[off] = are_spikes(x, y, select(sites, off), heights, sizes[off] * error)
    supported = np.zeros_like(suspect)
    terms = _terms(fraction, poles, sites)
    if (tried := suspect & ~(terms <= floors * error)).any():  # a term below that is all noise
        own = select(sites, tried)
        refit = refit or partial(refit_without, fraction, x, y, model)
        if (second := refit(own.nearest, own.stencil)) is not None:
            supported[tried] = _are_supported(x, y, poles, own, terms[tried], second)

    unattainable = x[:0]
    if (doubted := touching & ~supported).any():
        samples, steps = sites.nearest[doubted], sites.shorter_gap[doubted] * (100 * _TOUCHING)
        limits = (fraction(x[samples] - steps) + fraction(x[samples] + steps)) / 2
        jumps = ~(abs(limits - y[samples]) <= (_JUMP + error) * sizes[doubted])
        ordinary = abs(y[samples]) <= nb.robust_max(y)
        unattainable = x[samples[jumps & ordinary]]
    spurious = suspect & ~supported & (sites.inside | layer)
    # A steep decay from one end looks flat further on, and draws poles near its first samples.
    # There only a pole that is on its sample to rounding shows a degeneracy.
    tail = np.count_nonzero((y != 0) & (abs(y) < model.sizes(y) * error)) > 2
    if (
        tail
        and abs(y).argmax() in (0, y.size - 1)
        and not (distances <= sites.shorter_gap * _COINCIDENT).any()
    ):
        unattainable = x[:0]
    places = np.where(layer, x[sites.nearest], sites.foot)
    return Findings(
        places[spurious], places[on_path & supported & (sites.inside | touching)], unattainable
    )
