"""Which convergents of a greedy run are worth checking, judged by their carried errors."""

import numpy as np

from .._arithmetic import numbers as nb
from .._arithmetic.numbers import Array
from .._kernels import kernels_for
from .._kernels.records import Audit, Choice
from .._thiele.greedy import Run
from .._trust.fit import Fit
from .._trust.goal import Goal

CANDIDATES = 6  # tried from each run: beyond these a fresh run does better
# A run gains all its digits over its length. A node that gains under a third of the average,
# ln(2) / 3 a bit, is fitting noise, and brings a Froissart doublet.
_NODE_PENALTY = 0.22
_TIE = 2  # times the limit: a floor under which only the number of nodes counts
_BELOW_TARGET = 8  # an error this many times below the target is no better for being smaller
HOPELESS = 2  # times the acceptable error: evaluation is never so much better than a carried error


def choice_for(goal: Goal, like: Array) -> Choice:
    """Return the ranking of convergents that serves `goal`, for numbers like these."""
    steps_back = goal.steps_back
    floor = goal.target / _BELOW_TARGET if goal.target < goal.limit else goal.limit * _TIE
    penalty = _NODE_PENALTY * nb.precision(like) * steps_back
    return Choice(goal.limit, floor, penalty, steps_back, HOPELESS * goal.acceptable)


def preferred_counts(errors: Array, scales: Array, goal: Goal) -> list[int]:
    """Return node counts at which the carried error is within the limit, the best first."""
    size = errors.size
    runs = errors[None], scales[None], np.array([size], np.int64)
    limit, floor, penalty, *_ = choice_for(goal, errors)
    max_candidates = CANDIDATES if goal.growth is None else size or 1
    [counts] = kernels_for(errors).preferred(runs, limit, floor, penalty, max_candidates, False)
    if goal.growth is not None:
        counts = counts[goal.admits(counts)]
    return [count for count in counts.tolist() if count][:CANDIDATES]


def as_fit(run: Run, y: Array, audit: Audit, goal: Goal) -> Fit:
    return Fit.audited(run.fraction, y[run.order], run.errors, audit, goal)
