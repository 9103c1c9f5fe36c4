"""The baselines of `_trust.baselines`, for a least-squares problem and its fits."""

from __future__ import annotations

import math

import numpy as np

from .._arithmetic.numbers import Array
from .._trust import baselines
from .._trust.baselines import Comparison, GreedyConvergent
from .._trust.noise import MIN_ROWS, last_digits
from .basis import as_equations
from .prediction import held_out
from .regression import Regression, State

# Principal components in the sum: symmetry can hide a pole from any one of them.
_MIXED_COMPONENTS = 3
_EXACT_ERROR = 1e-9  # of the largest weighted value
_MISSED_FEATURE = 2.0  # the fit's error over the greedy run's: it has missed a feature
# Where little is left, it may be correlated noise, which gives up to 4.
_MISSED_FEATURE_IF_EXPLAINED = 5.0


class GreedyBaseline:
    """The greedy run on one linear combination of the components, which has all their poles."""

    def __init__(self, problem: Regression, max_poles: int) -> None:
        values, weights = problem.samples(slice(None))
        self._problem, self._mixture = problem, np.ones(1)
        self._divisors = np.where(weights > 0, weights, 1)
        if weights.all(axis=0).mean() < 1 / 2:  # few rows are complete, so take one component
            fullest = np.count_nonzero(weights, axis=1).argmax()
            self._mixture = np.eye(len(values))[fullest]
            weights = weights[[fullest]]
        elif len(values) > 1:
            weighted = as_equations(values * weights, problem.real)
            directions = np.linalg.eigh(weighted @ weighted.conj().T)[1]
            self._mixture = directions[:, -_MIXED_COMPONENTS:].sum(axis=1).conj()
        self._weights = weights.min(axis=0)
        self.convergent = GreedyConvergent.of(
            problem.x, self._mixture @ values, self._weights, problem.real, max_poles
        )

    @property
    def is_exact(self) -> bool:
        """Whether the data is a rational function, but for the rounding of doubles."""
        errors = self.convergent.errors
        return bool(errors.size and errors.max() < _EXACT_ERROR)

    def compared(self, state: State) -> Comparison:
        """Return the errors of a fit and of the run, at the rows that the run has not seen."""
        problem = self._problem
        residuals = (
            np.vstack(problem.with_arrays(state).residuals).view(problem.dtype) / self._divisors
        )
        return self.convergent.compared(abs(self._mixture @ residuals) * self._weights)

    def missed_feature(self, state: State, is_explained: bool) -> Comparison | None:
        """Return those errors if the run predicts far better, and not by passing an outlier."""
        found = self.compared(state)
        factor = _MISSED_FEATURE_IF_EXPLAINED if is_explained else _MISSED_FEATURE
        if not found.ratio > factor:
            return None
        residuals = _residuals(self._problem, state)
        errors = held_out(self._problem, state)
        cook = (errors * (errors - residuals))[residuals.argmax()]  # Cook's distance, unscaled
        influence = math.sqrt(max(cook, 0) / errors.size)  # by which the worst row moves the fit
        # On a run of equal rounded values the interpolant has no error at all.
        rounding = float(_rounding(self._problem)[self.convergent.rows].mean())
        return (
            found if found.fit > factor * math.hypot(found.baseline, influence, rounding) else None
        )


def _residuals(problem: Regression, state: State) -> Array:
    """Return the size of the weighted residual at each row."""
    return np.linalg.norm(np.vstack(state.residuals).view(problem.dtype), axis=0)


def _rounding(problem: Regression) -> Array:
    """Return the weighted deviation of each row from the rounding of its values."""
    values, weights = problem.samples(slice(None))
    steps = np.array([last_digits(y * problem.y_unit) for y in values]) / problem.y_unit
    return np.asarray(np.linalg.norm(steps * weights, axis=0) / math.sqrt(12))


def structure_left(problem: Regression, state: State) -> Comparison | None:
    """Return the errors of a fit and of the spline, if the fit has taken structure for noise."""
    values, weights = problem.samples(slice(None))
    kept = (weights > 0).all(axis=0)
    if np.unique(problem.x[kept]).size < MIN_ROWS:
        return None
    # Studentised: a residual is lower than the noise by as much as a held-out one is higher.
    errors = np.sqrt(_residuals(problem, state) * held_out(problem, state))
    table = problem.x.real[kept], values[:, kept], weights[:, kept]
    share = state.rss / problem.tss
    return baselines.structure_left(*table, errors[kept], _rounding(problem)[kept], share)
