"""Scoring a fit by leave-one-out cross-validation.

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
from .._kernels import kernels_for
from .._trust.baselines import UNEXPLAINED
from .._trust.support import Evidence, is_supported, local_polynomials
from . import constants
from .basis import as_equations, of_both_poles, with_conjugates
from .constants import MIN_ONE_LESS_LEVERAGE, NORMAL_EQUATIONS_ROUGH
from .jacobian import jacobian_blocks, perturbation_basis, reduced
from .regions import Region
from .regression import Regression, State
from .uncertainty import Covariance

_SMALL_SAMPLE = 1.0  # with few degrees of freedom, an error may be low by exp(this / dof) by chance
_PENALTY = 0.65  # times log(n) / n, for each parameter: above the largest gain that noise offers
_MAX_PENALTY = 0.1  # of the error. Few samples need no more: the leverage accounts for the rest
_COLOURED_NOISE_PENALTY = 0.015  # the most that uneven or correlated residuals raise it to
DECISIVE_FACTOR = 3.0  # times less error: worth any number of parameters
_END_WEIGHT = 0.3  # of the error at an end, where leaving it out means extrapolating
# The most that one sample adds to the mean, over what nine in ten stay below. A few samples that
# no fit predicts, as at a kink or a coarse end, must not hide digits that are gained at the rest.
_MAX_INFLUENCE = 30
_CHORD_ERROR = 0.3  # of the steps to the neighbours: the error of a chord, where a table is coarse
# The fit's distance from that chord counts for more: no sample checks it.
_CHORD_DISTANCE_WEIGHT = 4.0
_CHORD_POINTS = np.linspace(0, 1, 5)  # shares of a gap, at which that distance is measured
_MIN_DOF_FOR_WHITENESS = 24  # degrees of freedom that can show a large residual to be white
_LAGS = 4  # the order of the autoregression on the residuals: enough for two oscillations
_FAINT_SIGNAL = 1.15  # the prediction gain at a correlation of 0.5
_PLAIN_SIGNAL = 4.0  # the same for a correlation of 0.97, which is more than noise usually has
_SMALL_SAMPLE_AT_POLE = 5.0  # as `_SMALL_SAMPLE`, for the errors beside one of many trial poles
_END_DEVIATIONS = 2.0  # standard errors from an end, for 95% confidence that a pole is inside
_STENCIL = 8  # samples around a pole, which give the error that its term has to exceed


class Score(NamedTuple):
    """How well a fit predicts, and what is left in its residual."""

    error: float  # the mean held-out residual, or the rounding if that is more
    parameters: float  # for each component
    penalty: float  # the log of the gain that one more of those has to make
    prediction_gain: float  # the residual, over the part that an autoregression does not predict
    rss: float = math.inf
    largest: float = math.inf  # of the held-out residuals

    @property
    def leaves_a_signal(self) -> bool:
        return self.prediction_gain > _FAINT_SIGNAL

    @property
    def leaves_a_plain_signal(self) -> bool:
        return self.prediction_gain > _PLAIN_SIGNAL

    def beats(self, other: Score) -> bool:
        """Return whether it predicts better, after the penalty on any further parameters."""
        simpler = self if self.parameters < other.parameters else other
        penalty = (self.parameters - other.parameters) * simpler.penalty
        factor = math.exp(min(max(penalty, -math.log(DECISIVE_FACTOR)), math.log(DECISIVE_FACTOR)))
        # Beside a pole the held-out errors are erratic, and can fall with no gain in the residual.
        if penalty > 0 and self.rss * factor > other.rss:
            return False
        return self.error * factor < other.error


def _held_out_squares(problem: Regression, state: State) -> Array:
    """Return two rows of squared residuals: with each sample left out, and as they are."""
    perturbations = perturbation_basis(problem, state)[0]
    matrix, residual = reduced(problem, state, perturbations, NORMAL_EQUATIONS_ROUGH)
    # The moves of the poles, in coordinates in which their Jacobian is orthonormal.
    moves = np.linalg.solve(matrix.T, as_equations(perturbations[1:], problem.real))
    moves = moves.view(perturbations.dtype)
    squares, own = 0.0, 0.0
    for part, residuals, jacobian in jacobian_blocks(problem, state, moves):
        leverage = part.leverage() + (jacobian.conj() * jacobian).real.sum(axis=0)
        leverage[:, part.exact] = 0
        removable = np.tensordot(residual, jacobian, 1)
        one_less_leverage = np.maximum(1 - leverage, MIN_ONE_LESS_LEVERAGE)
        # The search may have stopped short of the minimum, where alone the formula holds.
        errors = residuals + (residuals - removable) * leverage / one_less_leverage
        errors[one_less_leverage == MIN_ONE_LESS_LEVERAGE] = np.inf
        squares += (abs(errors) ** 2).sum(axis=0)
        own += (abs(residuals) ** 2).sum(axis=0)
    return np.asarray(np.reshape([squares, own], (2, problem.x.size, -1)).sum(axis=2))


def held_out(problem: Regression, state: State, beside_peaks: Array | None = None) -> Array:
    """Return the size of each sample's residual under the fit to all the others.

    At the samples `beside_peaks`, the fit is known to be right in leaving the chords.
    """
    if problem.is_compiled:
        twin, arrays = kernels_for(problem.x), problem.as_arrays()
        errors, own = np.sqrt(twin.held_out_squares(constants, arrays, state.poles, state.m))
    else:
        errors, own = np.sqrt(_held_out_squares(problem, state))
    # An extrapolation can be off by any amount, which says little of the fit between the samples.
    # There it errs by no more than a chord does, and its own distance from that chord.
    bounds = own + _CHORD_ERROR * problem.variations
    is_unbounded = ~(errors <= bounds) & (bounds > 0)
    if beside_peaks is not None:
        is_unbounded[beside_peaks] = False
    if (unbounded := np.flatnonzero(is_unbounded)).size and problem.path:
        bounds[unbounded] += _CHORD_DISTANCE_WEIGHT * _chord_distances(problem, state, unbounded)
    return np.fmin(errors, bounds)


def _chord_distances(problem: Regression, state: State, which: Array) -> Array:
    """Return the fit's weighted distance from the chords to these samples' neighbours."""
    x = problem.x
    ends = np.clip(which[:, None] + [-1, 1], 0, x.size - 1)
    points = x[which, None, None] + (x[ends] - x[which, None])[..., None] * _CHORD_POINTS
    values = np.vstack(problem.values(state, points.ravel())).reshape(-1, *points.shape)
    chords = values[..., :1] + (values[..., -1:] - values[..., :1]) * _CHORD_POINTS
    distances = nb.magnitude(values - chords).max(axis=(2, 3))
    return np.linalg.norm(distances * problem.samples(which)[1], axis=0)


def _autoregression(residuals: Array) -> tuple[float, float]:
    """Return the prediction gain of an autoregression, and the lag-one correlation."""
    size = residuals.shape[1]
    lags = min(_LAGS, size // 8)
    if not lags:
        return 1.0, 0.0
    shifted = np.array([residuals[:, k : size - lags + k].ravel() for k in range(lags + 1)])
    gram = shifted.conj() @ shifted.T
    total = gram[-1, -1].real
    if not 0 < total < math.inf:
        return 1.0, 0.0
    gram[np.diag_indices(lags + 1)] += np.trace(gram) * 1e-12
    innovation = abs(np.linalg.cholesky(gram)[-1, -1]) ** 2
    by_chance = 1 + 3 * lags / (size - lags)  # the gain on white noise
    return math.sqrt(total / innovation / by_chance), gram[-1, -2].real / total


def score(problem: Regression, state: State) -> Score:
    """Return the cross-validation score of a fit."""
    parameters = problem.parameters(state.m, state.n)
    dof, each = problem.equations - parameters, parameters / problem.components
    if not (dof > 0 and state.rss < math.inf):
        # A fit with no degree of freedom predicts nothing, though it is better than no fit.
        return Score(1e100 if state.rss < math.inf else math.inf, each, _MAX_PENALTY, 1.0)
    peaks = state.poles[Region(problem, None).near_path(state.poles)]  # all are supported
    beside_peaks = abs(problem.x - peaks[:, None]).argpartition(1, axis=1)[:, :2]
    errors = (held_out(problem, state, beside_peaks) * problem.discounts)[problem.measured]
    errors[[0, -1]] *= _END_WEIGHT
    largest, rank = float(errors.max()), errors.size * 9 // 10
    usual = max(np.partition(errors, rank)[rank], problem.rounding)
    errors = np.minimum(errors, _MAX_INFLUENCE * errors.size * usual)
    residuals = np.vstack(state.residuals).view(problem.dtype)[:, problem.measured]
    prediction_gain, correlation = _autoregression(residuals)
    # Uneven or correlated residuals hold fewer independent numbers than there are samples.
    evenness = min(errors.mean() ** 2 / (errors @ errors / errors.size + 1e-300) * math.pi / 2, 1)
    correlation = min(max(correlation, 0), 1)
    count = max(problem.equations * evenness * (1 - correlation) / (1 + correlation), 3)
    if_white, if_coloured = (
        _PENALTY * math.log(k) / k * problem.components for k in (max(problem.equations, 3), count)
    )
    is_white = prediction_gain < _FAINT_SIGNAL and dof > _MIN_DOF_FOR_WHITENESS
    if state.rss < UNEXPLAINED * problem.tss or is_white:
        penalty = max(min(if_white, _MAX_PENALTY), min(if_coloured, _COLOURED_NOISE_PENALTY))
    else:  # a fit that leaves so much is no safe default
        penalty = if_white if prediction_gain > _PLAIN_SIGNAL else if_coloured
        penalty = min(penalty, _COLOURED_NOISE_PENALTY)
    if problem.is_rounding(state):
        prediction_gain = 1.0
    error = max(np.fmin(errors.mean(), 1e100), problem.rounding) * math.exp(_SMALL_SAMPLE / dof)
    return Score(float(error), each, penalty, prediction_gain, state.rss, largest)


def are_supported(problem: Regression, state: State, near_path: Array) -> Array:
    """Return which poles, of those `near_path`, show in the samples around them.

    The sample nearest to each of those poles is left out, as any pole can fit that.
    """
    x, poles, found = problem.x, state.poles, np.zeros(state.poles.size, bool)
    dof = problem.equations - problem.parameters(state.m, state.n)
    distances = abs(x - poles[near_path, None])
    nearest_samples = distances.argmin(axis=1)
    others = np.delete(np.arange(x.size), nearest_samples)
    width = min(_STENCIL, others.size)
    if problem.path is None or width < 3 or dof < 1 or state.rss == math.inf:
        return found
    all_poles = with_conjugates(poles, problem.real)
    residues = of_both_poles(problem.residues(state), poles, problem.real)
    errors = np.maximum(held_out(problem, state), problem.rounding)
    errors *= math.exp(_SMALL_SAMPLE_AT_POLE / dof)
    keys = problem.path.ordering(x)
    gaps = problem.path.width_at(problem.path.local_coordinates(poles)[0].real)
    for i, own, nearest in zip(np.flatnonzero(near_path), distances, nearest_samples, strict=True):
        # From both sides, even across a wide gap; and the nearest first.
        middle = int(np.count_nonzero(keys[others] < problem.path.ordering(poles[i])))
        first = min(max(middle - width // 2, 0), others.size - width)
        around = others[first : first + width]
        around = around[own[around].argsort()]
        values, weights = problem.samples(np.append(around, nearest))
        together = abs(all_poles - poles[i]) < gaps[i]  # their residues may cancel
        terms = (1 / (x[around[:2], None] - all_poles[together])) @ residues[together]
        terms = np.linalg.norm(terms.T * weights[:, :2], axis=0)
        offsets = np.broadcast_to(x[around] - x[nearest], (len(values), width))
        misfit = np.linalg.norm(local_polynomials(offsets, values[:, :-1])[1] * weights[:, 1])
        error = max(np.median(errors[around]), errors[around[1:4]].mean())
        # The sample next to the nearest is harder to predict, and the term is larger there.
        harder = np.maximum(errors[around[:2]] / error, 1)
        evidence = Evidence(np.linalg.norm(terms / harder), error, misfit)
        is_measured = problem.discounts[nearest] > 0
        found[i] = is_measured and is_supported(evidence, problem.components)
    return found & ~_may_be_beyond_an_end(problem, state, found)


def _may_be_beyond_an_end(problem: Regression, state: State, which: Array) -> Array:
    """Return which of these poles lie in an end gap, but could as well lie outside it.

    A branch point at an end draws poles. Their terms show in the samples from either side of that
    end, so only the standard error of a pole tells whether the data puts it inside.
    """
    path = problem.path
    assert path is not None
    places = path.local_coordinates(state.poles)[0].real
    distances = abs(state.poles[:, None] - path.points[[0, -1]]).min(axis=1)
    in_end_gap = which & (path.depth(places) > 0) & (distances < path.width_at(places))
    if path.is_closed or not in_end_gap.any():
        return np.zeros_like(which)
    errors = Covariance(problem, state, None).of_poles()
    return np.asarray(in_end_gap & ~(_END_DEVIATIONS * errors < distances))
