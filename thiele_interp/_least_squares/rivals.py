"""The witnesses of `_trust.witnesses`, for a least-squares problem and its fits."""

from __future__ import annotations

import math

import numpy as np

from .._arithmetic.numbers import Array
from .._trust import witnesses
from .._trust.noise import FEWEST_ROWS, last_digits
from .._trust.witnesses import Comparison, GreedyWitness
from .basis import flat
from .prediction import held_out
from .regression import Regression, State

_MIXED = 3  # principal components in the sum: symmetry can hide a pole from any one of them
_EXACT = 1e-9  # of the largest weighted value
_LOST = 2.0  # the fit's error over the greedy run's: it has missed a feature
_LOST_IF_EXPLAINED = 5.0  # where little is left, it may be correlated noise, which gives up to 4


class GreedyRival:
    """The greedy run on one linear combination of the components, which has all their poles."""

    def __init__(self, problem: Regression, max_poles: int) -> None:
        values, weights = problem.samples(slice(None))
        self._problem, self._mixture = problem, np.ones(1)
        self._divisors = np.where(weights > 0, weights, 1)
        if weights.all(axis=0).mean() < 1 / 2:  # few rows are complete, so take one component
            fullest = np.count_nonzero(weights, axis=1).argmax()
            self._mixture, weights = np.eye(len(values))[fullest], weights[[fullest]]
        elif len(values) > 1:
            weighted = flat(values * weights, problem.real)
            directions = np.linalg.eigh(weighted @ weighted.conj().T)[1]
            self._mixture = directions[:, -_MIXED:].sum(axis=1).conj()
        self._weights = weights.min(axis=0)
        self.witness = GreedyWitness.of(
            problem.x, self._mixture @ values, self._weights, problem.real, max_poles
        )

    @property
    def is_exact(self) -> bool:
        """Whether the data is a rational function, but for the rounding of doubles."""
        errors = self.witness.errors
        return bool(errors.size and errors.max() < _EXACT)

    def compared(self, state: State) -> Comparison:
        """Return the errors of a fit and of the run, at the rows that the run has not seen."""
        problem = self._problem
        residuals = np.vstack(problem.restored(state).misses).view(problem.dtype) / self._divisors
        return self.witness.compared(abs(self._mixture @ residuals) * self._weights)

    def lost_signal(self, state: State, is_explained: bool) -> Comparison | None:
        """Return those errors if the run predicts far better, and not by passing an outlier."""
        found, factor = self.compared(state), _LOST_IF_EXPLAINED if is_explained else _LOST
        if not found.ratio > factor:
            return None
        residuals, errors = _residuals(self._problem, state), held_out(self._problem, state)
        cook = (errors * (errors - residuals))[residuals.argmax()]  # Cook's distance, unscaled
        pull = math.sqrt(max(cook, 0) / errors.size)  # by which the worst row moves the fit
        # On a run of equal rounded values the interpolant has no error at all.
        rounding = float(_rounding(self._problem)[self.witness.rows].mean())
        return found if found.fit > factor * math.hypot(found.witness, pull, rounding) else None


def _residuals(problem: Regression, state: State) -> Array:
    """Return the size of the weighted residual at each row."""
    return np.linalg.norm(np.vstack(state.misses).view(problem.dtype), axis=0)


def _rounding(problem: Regression) -> Array:
    """Return the weighted deviation of each row from the rounding of its values."""
    values, weights = problem.samples(slice(None))
    steps = np.array([last_digits(row * problem.y_unit) for row in values]) / problem.y_unit
    return np.asarray(np.linalg.norm(steps * weights, axis=0) / math.sqrt(12))


def structure_left(problem: Regression, state: State) -> Comparison | None:
    """Return the errors of a fit and of the spline, if the fit has taken structure for noise."""
    values, weights = problem.samples(slice(None))
    kept = (weights > 0).all(axis=0)
    if np.unique(problem.x[kept]).size < FEWEST_ROWS:
        return None
    # Studentised: a residual is lower than the noise by as much as a held-out one is higher.
    errors = np.sqrt(_residuals(problem, state) * held_out(problem, state))
    table = problem.x.real[kept], values[:, kept], weights[:, kept]
    share = state.rss / problem.spread
    return witnesses.structure_left(*table, errors[kept], _rounding(problem)[kept], share)
