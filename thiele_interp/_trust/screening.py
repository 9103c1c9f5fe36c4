"""Which poles among the samples are not borne out by the data.

A pole of the data is there whichever samples are fitted. One that the fit has made up depends
on the samples beside it. So those are left out, and a second fit must find the pole again.
"""

from typing import Any, NamedTuple

import numpy as np

from .._arithmetic import numbers as nb
from .._arithmetic.numbers import Array, Number
from .._kernels.records import Audit, Stop
from .._thiele import rootfinding
from .._thiele.fraction import Fraction
from .._thiele.greedy import run_rows
from .error_model import ErrorModel
from .goal import Goal
from .sites import Sites, locate

_UNCANCELLED = 0.02  # the nearness of a zero seven gaps off
_MOSTLY_SPARE = 0.75  # of the samples: enough to trace a pole out
_TOUCHING = 1e-5  # a pole this near the path, in gaps, is on it
_SPIKE = 10  # times the local misfit: a bump that the samples around it do not explain
_COINCIDENT = 1e-9  # and one this near a sample is on that, but for rounding
_LAYER = 0.02  # a pole this near an end, in gaps, makes a boundary layer
_JUMP = 1e-6  # of a sample's size: a limit that differs by more shows an unattainable point
_CLUSTER, _SHIFT = 0.1, 0.02  # in gaps: poles that move as one, and how far true ones move
_PREDICTED = 10  # times better than a local polynomial: a second fit that knows a left-out sample
_SPARE_A_NODE = 4  # samples that the second fit has to choose from
_MOST_RETRIALS = 32  # poles given a second fit each. More in doubt than this is noise


class Findings(NamedTuple):
    spurious: Array  # places where an unsupported pole makes a spike
    supported: Array  # places of poles on the path that the samples show
    unattainable: Array  # samples at which the fraction is 0/0, and so jumps


NO_FINDINGS = Findings(np.empty(0), np.empty(0), np.empty(0))


def is_clear_of_poles(audit: Audit, goal: Goal, spare: Any) -> Any:
    """Whether an audit rules out any pole that `inspect` would report; or each of many.

    A pole on the path adds at least 4 to the nearness at one end of its gap. One that is made up
    has a zero beside it, which hides it from the samples; without, they trace out the pole.
    `spare` is the share of the samples that are not nodes.
    """
    if goal.lists_poles:
        return audit.poles <= 1
    traced = (audit.zeros < _UNCANCELLED) & (spare > _MOSTLY_SPARE) & (audit.error <= goal.plateau)
    return (audit.poles <= 1) | traced


def local_polynomials(t: Array, values: Array) -> tuple[Array, Array]:
    """For each row: the least-squares quartic's value at t = 0, and its root mean square misfit."""
    t = t / abs(t).max(axis=1, keepdims=True)
    degrees = np.arange(min(5, max(t.shape[1] - 2, 1)))
    q, r = np.linalg.qr(t[..., None] ** degrees)
    parts = q.conj().transpose(0, 2, 1) @ values[..., None]
    misfits = np.sqrt((abs((q @ parts)[..., 0] - values) ** 2).mean(axis=1))
    return np.linalg.solve(r + np.eye(degrees.size) * 1e-100, parts)[:, 0, 0], misfits


def _leaps(t: Array, values: Array) -> Array:
    """For each row, how much of the step across t = 0 the slopes elsewhere do not account for."""
    rows = np.arange(len(t))[:, None]
    t = (t / t[rows, abs(t).argmax(axis=1)[:, None]]).real
    order = t.argsort(axis=1)
    t, values = t[rows, order], values[rows, order]
    widths, steps = np.diff(t), abs(np.diff(values))
    across = np.clip((t < 0).sum(axis=1, keepdims=True) - 1, 0, steps.shape[1] - 1)
    slopes = np.sort(steps / widths)[:, steps.shape[1] // 2, None]
    return np.fmax(steps[rows, across] - widths[rows, across] * slopes, 0)[:, 0]


def _scaled(x: Array, y: Array, stencil: Array, centre: Array) -> tuple[Array, Array, Array]:
    """Rows of offsets from `centre` and of values, as doubles of order 1; and the values' units."""
    t, values = x[stencil] - centre[:, None], y[stencil]
    units = abs(values).max(axis=1)
    units = np.where(units > 0, units, 1)
    t = t / abs(t).max(axis=1, keepdims=True)
    return nb.to_double(t), nb.to_double(values / units[:, None]), units


def are_spikes(x: Array, y: Array, sites: Sites, heights: Array, allowed: Array) -> Array:
    """Whether the fit's `heights` at the feet are bumps, and not a peak, kink or step of `y`."""
    t, values, units = _scaled(x, y, sites.stencil, sites.foot)
    expected, misfits = local_polynomials(t, values)
    bumps = nb.magnitude(heights / units - expected)
    return ~(bumps <= _SPIKE * (misfits + allowed / units) + 2 * _leaps(t, values))


def without_nearest(sites: Sites) -> Array:
    """The stencils less the sample nearest to each pole, which alone would explain any outlier."""
    return sites.stencil[sites.stencil != sites.nearest[:, None]].reshape(len(sites.stencil), -1)


def select(sites: Sites, which: Array) -> Sites:
    return Sites(*(field[which] for field in sites))


class _Trial(NamedTuple):
    """A fraction and its poles, to be held against second fits to the same table."""

    fraction: Fraction
    poles: Array
    x: Array
    y: Array
    model: ErrorModel

    def refit(self, sites: Sites, left_out: Array) -> Fraction | None:
        x, count = self.x, self.fraction.nodes.size
        used = np.zeros(x.size, bool)
        used[:: 1 + x.size // (_SPARE_A_NODE * count + 64)] = True
        used[sites.stencil] = True
        used[nb.search(x, self.fraction.nodes) % x.size] = True
        used[left_out] = False
        if not used.any():
            return None
        weights = None if self.model.weights is None else self.model.weights[used]
        stop = Stop(count + 1)
        [run] = run_rows(x[used], self.y[None, used], stop, not nb.is_mp(x), None, weights)
        return run.fraction.head(int((run.errors <= 2 * run.errors.min()).argmax()) + 1)

    def passed(self, sites: Sites, left_out: Array) -> Array:
        """Whether a fit without `left_out` predicts each nearest sample, and has each pole."""
        x, y = self.x, self.y
        if x.size < 4 or (second := self.refit(sites, left_out)) is None:
            return np.zeros(sites.pole.size, bool)
        t, values, units = _scaled(x, y, without_nearest(sites), x[sites.nearest])
        smooth = local_polynomials(t, values)[0]
        truth, found = (
            nb.to_double(a / units) for a in (y[sites.nearest], second(x[sites.nearest]))
        )
        # On a pole only the reciprocals can agree.
        passed = (abs(found - truth) * _PREDICTED <= abs(smooth - truth)) | (
            (abs(truth) > _PREDICTED) & (abs(found) > _PREDICTED)
        )
        if passed.any():
            own, others = self.poles[sites.pole, None], rootfinding.poles(second, polish=False)
            counts, shifts = [], []
            for poles in (self.poles, others):
                offsets = nb.to_double((poles - own) / sites.gap[:, None])
                counts.append((abs(offsets) < _CLUSTER).sum(axis=1))
                shifts.append(np.where(abs(offsets) < _CLUSTER, offsets, 0).sum(axis=1))
            passed &= (counts[0] == counts[1]) & (abs(shifts[0] - shifts[1]) < _SHIFT * counts[0])
        return passed

    def supported(self, sites: Sites) -> Array:
        """Leave out the samples beside all the poles at once; failing that, one at a time."""
        last = self.x.size - 1

        def with_mirror(nearest: Array) -> Array:
            # In symmetric data the sample opposite would give the left-out one away.
            alone = nearest.min() == nearest.max()
            return np.array([nearest[0], last - nearest[0]]) if alone else nearest

        passed = self.passed(sites, with_mirror(sites.nearest))
        spare = self.x.size - self.fraction.nodes.size
        doubtful = np.flatnonzero(~passed)
        if sites.pole.size > 1 and spare >= 2 and doubtful.size <= _MOST_RETRIALS:
            for i in doubtful[:, None]:
                passed[i] = self.passed(select(sites, i), with_mirror(sites.nearest[i]))
                if not passed[i]:
                    break
        return passed


def _are_above_noise(
    fraction: Fraction, poles: Array, x: Array, sites: Sites, noise: Array
) -> Array:
    """Whether each pole's own term is above the noise at the samples around it."""
    p, q, _ = fraction.expand(poles[sites.pole], nb.matching(sites.gap, x), 2)
    return ~(nb.magnitude(nb.divide(p[0], q[1])) * fraction.y_unit <= noise)


def _overshoots(
    fraction: Fraction, x: Array, y: Array, sites: Sites, model: ErrorModel, error: Number
) -> Array:
    """Whether a pole just beyond an end cuts that sample off, so that the fit dives past the next.

    A branch point draws poles as close, but then the fit runs between the two samples.
    """
    close = ~sites.inside & (abs(sites.foot - x[sites.nearest]) + sites.height < sites.gap * _LAYER)
    for i in np.flatnonzero(close):
        end, others = sites.nearest[i], without_nearest(select(sites, np.array([i])))[0]
        inner = others[abs(x[others] - x[end]).argmin()]
        values = fraction((x[inner] - x[end]) * np.array([0.1, 0.3, 0.5]) + x[end])
        room = abs(y[end] - y[inner]) + model.sizes(y, inner) * error * _SPIKE
        close[i] = not (abs(values - y[end]) <= room).all()
    return close


@np.errstate(all="ignore")  # values at poles
def inspect(fraction: Fraction, x: Array, y: Array, model: ErrorModel, error: Number) -> Findings:
    """Judge the poles among the sorted samples. Relative errors up to `error` are no spike."""
    poles = rootfinding.poles(fraction)
    if not poles.size:
        return NO_FINDINGS
    sites = locate(x, poles)
    layer = ~sites.inside & _overshoots(fraction, x, y, sites, model, error)
    distances = abs(poles[sites.pole] - x[sites.nearest])
    kept = (sites.inside | layer | (distances <= sites.room * _TOUCHING)) & (
        (nb.imag(poles[sites.pole]) >= 0) | (not fraction.is_real)
    )
    if not kept.any():
        return NO_FINDINGS
    sites, distances, layer = select(sites, kept), distances[kept], layer[kept]
    touching = distances <= sites.room * _TOUCHING
    sizes = model.sizes(y, sites.nearest)
    floors = model.sizes(y, sites.stencil).min(axis=1)
    on_path = touching | (sites.height <= sites.room * _TOUCHING)
    suspect = on_path | layer
    if (off := ~suspect).any():
        heights = fraction(sites.foot[off])
        suspect[off] = are_spikes(x, y, select(sites, off), heights, sizes[off] * error)
    shown = np.zeros_like(suspect)
    if (tried := suspect & _are_above_noise(fraction, poles, x, sites, floors * error)).any():
        shown[tried] = _Trial(fraction, poles, x, y, model).supported(select(sites, tried))

    unattainable = x[:0]
    if (doubted := touching & ~shown).any():
        samples, steps = sites.nearest[doubted], sites.room[doubted] * (100 * _TOUCHING)
        limits = (fraction(x[samples] - steps) + fraction(x[samples] + steps)) / 2
        jumps = ~(abs(limits - y[samples]) <= (_JUMP + error) * sizes[doubted])
        ordinary = abs(y[samples]) <= nb.robust_max(y)
        unattainable = x[samples[jumps & ordinary]]
    spurious = suspect & ~shown & (sites.inside | layer)
    # A steep decay from one end looks flat further on, and draws poles near its first samples.
    # There only a pole that is on its sample to rounding shows a degeneracy.
    tail = np.count_nonzero((y != 0) & (abs(y) < model.sizes(y) * error)) > 2
    if (
        tail
        and abs(y).argmax() in (0, y.size - 1)
        and not (distances <= sites.room * _COINCIDENT).any()
    ):
        unattainable = x[:0]
    places = np.where(layer, x[sites.nearest], sites.foot)
    return Findings(
        places[spurious], places[on_path & shown & (sites.inside | touching)], unattainable
    )
