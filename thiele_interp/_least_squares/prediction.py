"""Judging a fit by how well it predicts each sample when that is left out.

To first order the held-out residual is residual / (1 - h), where h is the sample's leverage: its
diagonal entry in the hat matrix of the Jacobian in all parameters. Unlike an information
criterion, that does not need many samples, nor noise of one size.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from .._arithmetic import numbers as nb
from .._arithmetic.numbers import Array
from .._trust.support import Evidence, is_borne_out, local_polynomials
from .._trust.witnesses import UNEXPLAINED
from . import compiled
from .basis import flat, of_both_poles, with_conjugates
from .constants import MIN_ONE_LESS_LEVERAGE, NORMAL_EQUATIONS_ROUGH
from .jacobian import jacobian_blocks, perturbation_basis, reduced
from .regions import Region
from .regression import Regression, State

_LUCK = 1.0  # over the spare equations: log of the factor by which an error may be low by chance
_PRICE = 0.65  # of log(count) / count a parameter: above the largest gain that noise offers
_MOST_PRICE = 0.1  # of the error. Few samples need no more: leverage charges for the rest
_COLOURED_PRICE = 0.015  # what residuals that are uneven or correlated can raise the price to
DECISIVE = 3.0  # times less error: worth any number of parameters
_END_SHARE = 0.3  # of the error at an end, which is extrapolated to when it is left out
# The most that one sample adds to the mean, over what nine in ten stay below. A few samples that
# no fit predicts, as at a kink or a coarse end, must not hide digits that are gained at the rest.
_MOST_FROM_ONE = 30
_CHORD = 0.3  # of the steps to the neighbours: the error of a chord, where a table is coarse
_SWING = 4.0  # times the distance from that chord: it counts for more, as nothing vouches for it
_SHARES = np.linspace(0, 1, 5)  # of a gap
_MANY = 24  # spare equations: enough to show that a large residual is white
_LAGS = 4  # neighbours from which a residual is foretold: enough for two oscillations
_FAINT_SIGNAL = 1.15  # residual over its innovation: that of a correlation of 0.5
_PLAIN_SIGNAL = 4.0  # the same for a correlation of 0.97, which is more than noise usually has
_POLE_LUCK = 5.0  # as `_LUCK`, for the errors beside one of many trial poles
_STENCIL = 8  # samples around a pole that give that error


class Score(NamedTuple):
    error: float  # the mean held-out residual, or the rounding if that is more
    parameters: float  # for each component
    price: float  # the log of the gain for which one more of those is worth having
    signal: float  # the residual, over the part of it that neighbours do not foretell
    rss: float = math.inf

    @property
    def leaves_a_signal(self) -> bool:
        return self.signal > _FAINT_SIGNAL

    @property
    def leaves_a_plain_signal(self) -> bool:
        return self.signal > _PLAIN_SIGNAL

    def beats(self, other: Score) -> bool:
        """Whether it predicts better, by enough to pay for any further parameters."""
        simpler = self if self.parameters < other.parameters else other
        price = (self.parameters - other.parameters) * simpler.price
        factor = math.exp(min(max(price, -math.log(DECISIVE)), math.log(DECISIVE)))
        # Beside a pole the held-out errors are erratic, and can fall with no gain in the residual.
        if price > 0 and self.rss * factor > other.rss:
            return False
        return self.error * factor < other.error


def _held_out_squares(problem: Regression, state: State) -> Array:
    """Rows of the squared residuals at each sample: when it is left out, and as they are."""
    changes = perturbation_basis(problem, state)[0]
    matrix, residual = reduced(problem, state, changes, NORMAL_EQUATIONS_ROUGH)
    # The moves of the poles, in coordinates in which their Jacobian is orthonormal.
    moves = np.linalg.solve(matrix.T, flat(changes[1:], problem.real)).view(changes.dtype)
    squares, own = 0.0, 0.0
    for part, misses, slopes in jacobian_blocks(problem, state, moves):
        leverage = part.leverage() + (slopes.conj() * slopes).real.sum(axis=0)
        leverage[:, part.exact] = 0
        removable = np.tensordot(residual, slopes, 1)
        slack = np.maximum(1 - leverage, MIN_ONE_LESS_LEVERAGE)
        # The search may have stopped short of the minimum, where alone the formula holds.
        errors = misses + (misses - removable) * leverage / slack
        errors[slack == MIN_ONE_LESS_LEVERAGE] = np.inf
        squares += (abs(errors) ** 2).sum(axis=0)
        own += (abs(misses) ** 2).sum(axis=0)
    return np.asarray(np.reshape([squares, own], (2, problem.x.size, -1)).sum(axis=2))


def held_out(problem: Regression, state: State, beside_peaks: Array | None = None) -> Array:
    """Return the size of each sample's residual under the fit to all the others.

    At the samples `beside_peaks`, the fit is known to be right in leaving the chords.
    """
    if problem.is_compiled:
        errors, own = np.sqrt(compiled.held_out_squares(problem, state.poles, state.m))
    else:
        errors, own = np.sqrt(_held_out_squares(problem, state))
    # An extrapolation can be off by any amount, which says little of the fit between the samples.
    # There it errs by no more than a chord does, and its own distance from that chord.
    bounds = own + _CHORD * problem.variations
    is_loose = ~(errors <= bounds) & (bounds > 0)
    if beside_peaks is not None:
        is_loose[beside_peaks] = False
    if (loose := np.flatnonzero(is_loose)).size and problem.path:
        bounds[loose] += _SWING * _swings(problem, state, loose)
    return np.fmin(errors, bounds)


def _swings(problem: Regression, state: State, which: Array) -> Array:
    """How far the fit leaves the chords from these samples to their neighbours, weighted."""
    x = problem.x
    ends = np.clip(which[:, None] + [-1, 1], 0, x.size - 1)
    points = x[which, None, None] + (x[ends] - x[which, None])[..., None] * _SHARES
    values = np.vstack(problem.values(state, points.ravel())).reshape(-1, *points.shape)
    chords = values[..., :1] + (values[..., -1:] - values[..., :1]) * _SHARES
    swings = nb.magnitude(values - chords).max(axis=(2, 3))
    return np.linalg.norm(swings * problem.samples(which)[1], axis=0)


def _signal(misses: Array) -> tuple[float, float]:
    """The residual over its innovation under an autoregression; and its lag-one correlation."""
    size = misses.shape[1]
    lags = min(_LAGS, size // 8)
    if not lags:
        return 1.0, 0.0
    shifted = np.array([misses[:, k : size - lags + k].ravel() for k in range(lags + 1)])
    gram = shifted.conj() @ shifted.T
    total = gram[-1, -1].real
    if not 0 < total < math.inf:
        return 1.0, 0.0
    gram[np.diag_indices(lags + 1)] += np.trace(gram) * 1e-12
    innovation = abs(np.linalg.cholesky(gram)[-1, -1]) ** 2
    by_chance = 1 + 3 * lags / (size - lags)  # white noise is foretold so much better
    return math.sqrt(total / innovation / by_chance), gram[-1, -2].real / total


def score(problem: Regression, state: State) -> Score:
    parameters = problem.parameters(state.m, state.n)
    spare, each = problem.size - parameters, parameters / problem.components
    if not (spare > 0 and state.rss < math.inf):
        # A fit with nothing to spare predicts nothing, though it is better than no fit.
        return Score(1e100 if state.rss < math.inf else math.inf, each, _MOST_PRICE, 1.0)
    peaks = state.poles[Region(problem, None).intruders(state.poles)]  # all are borne out
    beside_peaks = abs(problem.x - peaks[:, None]).argpartition(1, axis=1)[:, :2]
    errors = (held_out(problem, state, beside_peaks) * problem.discounts)[problem.measured]
    errors[[0, -1]] *= _END_SHARE
    rank = errors.size * 9 // 10
    usual = max(np.partition(errors, rank)[rank], problem.rounding)
    errors = np.minimum(errors, _MOST_FROM_ONE * errors.size * usual)
    misses = np.vstack(state.misses).view(problem.dtype)[:, problem.measured]
    signal, correlation = _signal(misses)
    # Uneven or correlated residuals hold fewer independent numbers than there are samples.
    evenness = min(errors.mean() ** 2 / (errors @ errors / errors.size + 1e-300) * math.pi / 2, 1)
    correlation = min(max(correlation, 0), 1)
    count = max(problem.size * evenness * (1 - correlation) / (1 + correlation), 3)
    least, most = (
        _PRICE * math.log(k) / k * problem.components for k in (max(problem.size, 3), count)
    )
    if state.rss < UNEXPLAINED * problem.spread or (signal < _FAINT_SIGNAL and spare > _MANY):
        price = max(min(least, _MOST_PRICE), min(most, _COLOURED_PRICE))
    else:  # a fit that leaves so much is no safe default
        price = min(least if signal > _PLAIN_SIGNAL else most, _COLOURED_PRICE)
    if problem.is_rounding(state):
        signal = 1.0
    error = max(np.fmin(errors.mean(), 1e100), problem.rounding) * math.exp(_LUCK / spare)
    return Score(float(error), each, price, signal, state.rss)


def borne_out(problem: Regression, state: State, intruders: Array) -> Array:
    """Which of the `intruders` show in the samples around them that are nearest to none."""
    x, poles, found = problem.x, state.poles, np.zeros(state.poles.size, bool)
    spare = problem.size - problem.parameters(state.m, state.n)
    distances = abs(x - poles[intruders, None])
    claimed = distances.argmin(axis=1)
    unclaimed = np.delete(np.arange(x.size), claimed)
    width = min(_STENCIL, unclaimed.size)
    if problem.path is None or width < 3 or spare < 1 or state.rss == math.inf:
        return found
    every = with_conjugates(poles, problem.real)
    residues = of_both_poles(problem.residues(state), poles, problem.real)
    errors = np.maximum(held_out(problem, state), problem.rounding)
    errors *= math.exp(_POLE_LUCK / spare)
    keys = problem.path.ruler(x)
    gaps = problem.path.width_at(problem.path.flattened(poles)[0].real)
    for i, own, nearest in zip(np.flatnonzero(intruders), distances, claimed, strict=True):
        # From both sides, even across a wide gap; and the nearest first.
        middle = int(np.count_nonzero(keys[unclaimed] < problem.path.ruler(poles[i])))
        first = min(max(middle - width // 2, 0), unclaimed.size - width)
        around = unclaimed[first : first + width]
        around = around[own[around].argsort()]
        values, weights = problem.samples(np.append(around, nearest))
        together = abs(every - poles[i]) < gaps[i]  # their residues may cancel
        terms = (1 / (x[around[:2], None] - every[together])) @ residues[together]
        terms = np.linalg.norm(terms.T * weights[:, :2], axis=0)
        offsets = np.broadcast_to(x[around] - x[nearest], (len(values), width))
        misfit = np.linalg.norm(local_polynomials(offsets, values[:, :-1])[1] * weights[:, 1])
        error = max(np.median(errors[around]), errors[around[1:4]].mean())
        # The sample next to the nearest is harder to predict, and the term is larger there.
        harder = np.maximum(errors[around[:2]] / error, 1)
        evidence = Evidence(np.linalg.norm(terms / harder), error, misfit)
        is_measured = problem.discounts[nearest] > 0
        found[i] = is_measured and is_borne_out(evidence, problem.components)
    return found
