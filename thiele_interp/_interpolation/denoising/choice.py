"""Which fit a table gets under ``tol="auto"``: the first of these that it bears out.

1. The default fit, if the table is exact.
2. A short least-squares fraction, if the table shows its noise.
3. The interpolant, if it is clean.
4. A pole-free fit that follows the cubic spline, unless the table shows true poles.
"""

import numpy as np

from ..._arithmetic import numbers as nb
from ..._arithmetic.numbers import Array
from ..._trust.error_model import ErrorModel, Profile, along
from ..._trust.fit import Fit
from ..._trust.goal import Goal
from ..._trust.noise import FEWEST_ROWS, Noise, estimate
from ..pole_free.construction import Table, has_no_poles, most_rows
from ..pole_free.surrogate import spline_error
from ..unattainable import through_all
from .smooth import UNRESOLVED, Smoother

_COLLAPSE = 300  # a fall of the error at one node, to the noise, that only rational data gives
_AMPLIFIED = 100  # times the noise: what interpolation may make of it
_ROOM = 1.5  # times the expected peak of the noise: what a smoothed fit may miss by
_SHARES = (0.1, 1, 3)  # of the spline's own error, by which a fit may leave the spline
_ROUNDING_ULPS = 128  # of the relaxed sizes, which is 2 ulps of x
_ON_POLE = 2  # times its neighbour: how large a fit must be at a sample that is left out


def _collapsed(smoother: Smoother) -> Fit | None:
    """The rational function that a short table is a rounding of, if it is one."""
    run, errors = smoother.first, np.minimum.accumulate(smoother.first.errors)
    falls = (errors[:-1] > _COLLAPSE * errors[1:]) & (errors[1:] <= _AMPLIFIED * smoother.deviation)
    for count in np.flatnonzero(falls)[:1] + 2:
        found = smoother.polish(run.order[:count])
        if smoother.is_noise(found) and (pair := smoother.cleaned(found)) and pair[0] is found:
            return pair[1]
    return None


def _spline_like(
    x: Array, y: Array, goal: Goal, noise: Noise, noisy: bool, smoother: Smoother | None
) -> Fit | None:
    table = Table(x, y, goal, noise.weights)
    allowed = noise.deviation * np.sqrt(2 * np.log(2 * x.size)) * _ROOM
    if noisy and (fit := table.smoothing(allowed)) is not None:
        return fit._replace(converged=True)
    if (fit := table.interpolating()) is not None:
        return fit
    # Too long to interpolate. Where a table is rough, a spline is itself no better than this.
    table, spline = Table(x, y, goal), table.spline()
    most = max(spline_error(table.u, table.v, spline) * table.y_unit, 2 * allowed)
    if smoother and x.size > most_rows(goal) and (fit := smoother.within(most)) is not None:
        return fit
    for share in _SHARES:
        if most * share > allowed and (fit := table.smoothed(spline, table.u, most * share)):
            return fit._replace(converged=True)
    return table.closest()


def _is_plausible(fit: Fit, x: Array, y: Array, goal: Goal, noise: Noise) -> bool:
    """With few samples to spare, a fit can come down to the noise and yet swing between them."""
    if x.size >= 3 * fit.values.size or not (has_no_poles(fit) and Table.suits(x)):
        return True
    return Table(x, y, goal.within(fit.error * 3), noise.weights).is_resolved_by(fit)


def _above_rounding(noise: Noise, x: Array, y: Array) -> Noise:
    """Beside a pole the rounding of x and y can be far more than the noise."""
    if nb.is_mp(x) or not noise.deviation or not (profile := Profile(along(x), y)).blows_up:
        return noise
    least = profile.relaxations(x)[1].sizes(y) * (_ROUNDING_ULPS * nb.EPS)
    own = 1 if noise.weights is None else noise.weights
    return noise._replace(weights=np.minimum(own, noise.deviation / least))


def _off_poles(x: Array, y: Array, goal: Goal) -> Fit | None:
    """An inexact table cannot place a pole closely enough to match a sample that is on it."""
    kept = abs(y) <= nb.robust_max(y)
    noise = None if kept.all() else estimate(x[kept], y[kept])
    if noise is None or noise.deviation <= goal.limit * np.median(abs(y)):
        return None
    fit = _chosen(x[kept], y[kept], goal, None, False)
    beside = abs(y[kept][nb.search(x[kept], x[~kept]).clip(max=kept.sum() - 1)])
    if not (fit.is_clean and (nb.magnitude(fit.fraction(x[~kept])) > _ON_POLE * beside).all()):
        return None
    plain = through_all(x, y, goal, None)
    exact = _has_spares(plain, x) or not (noise.shown or noise.rounded)
    return plain if plain.is_clean and exact else fit


def _has_spares(fit: Fit, x: Array) -> bool:
    """Whether enough samples are matched without being nodes to show that they are exact."""
    return fit.values.size < x.size * 0.9 - 1


def to_own_precision(x: Array, y: Array, goal: Goal, weights: Array | None, pole_free: bool) -> Fit:
    """`goal` is the default one."""
    fit = None if pole_free or weights is not None else _off_poles(x, y, goal)
    return fit or _chosen(x, y, goal, weights, pole_free)


def _chosen(x: Array, y: Array, goal: Goal, weights: Array | None, pole_free: bool) -> Fit:
    noise = _above_rounding(estimate(x, y, weights), x, y)
    level = noise.deviation / (ErrorModel.uniform(y, noise.weights).scale or 1)
    if level > UNRESOLVED * (x.size / FEWEST_ROWS) ** 2 and not noise.rounded:
        noise = noise._replace(shown=False)  # the more noise, the more rows it takes to be sure
    noisy = noise.shown and level > max(goal.acceptable / 8, 8 * nb.EPS)
    evident = noise.shown and (noise.rounded or goal.limit / 8 < level < UNRESOLVED)

    def is_sound(fit: Fit) -> bool:
        return fit.is_clean and (has_no_poles(fit) or not pole_free)

    plain = None if evident else through_all(x, y, goal, weights)
    if plain and is_sound(plain) and (_has_spares(plain, x) or x.size < 4):
        return plain
    if nb.is_mp(x) and noisy:
        coarse = Goal.of(None, nb.EPS, goal.max_nodes, True, goal.growth)
        weights = None if weights is None else nb.to_double(weights)
        return _chosen(nb.to_double(x), nb.to_double(y), coarse, weights, pole_free).as_mp()

    best = smoother = None
    if x.size >= 4 and not nb.is_mp(x):
        smoother = Smoother(x, y, goal, noise, pole_free)
        if noisy or evident or smoother.floor():
            best, at_noise = smoother.best()
            if best and at_noise and _is_plausible(best, x, y, goal, noise):
                return best
        elif noise.rounded and (best := _collapsed(smoother)):
            return best

    plain = plain or through_all(x, y, goal, weights)
    on_line, inexact = Table.suits(x), noisy or noise.rounded
    if is_sound(plain) and not (on_line and (inexact or pole_free) and has_no_poles(plain)):
        return plain
    if is_sound(plain) and Table(x, y, goal, weights).is_resolved_by(plain):
        return plain
    if smoother and not (on_line and pole_free):
        best = best or smoother.best()[0]
        if best and (best.findings.supported.size or not on_line):
            return best
    return (_spline_like(x, y, goal, noise, noisy, smoother) if on_line else None) or plain
