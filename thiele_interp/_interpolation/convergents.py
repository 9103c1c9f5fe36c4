"""Which convergents of a greedy run are worth checking, judged by their carried errors."""

import numpy as np

from .._arithmetic import numbers as nb
from .._arithmetic.numbers import Array
from .._kernels import kernels_for
from .._kernels.records import Audit, Runs
from .._thiele.greedy import Run
from .._trust.fit import Fit
from .._trust.goal import Goal

CANDIDATES = 6  # tried from each run: beyond these a fresh run is the better bet
# A run gains all its digits over its length. A node that gains under a third of the average,
# ln(2) / 3 a bit, is fitting noise, and brings a Froissart doublet.
_NODE_PRICE = 0.22
_ALL_ALIKE = 2  # times the limit: a floor under which only the number of nodes counts
_WORTHLESS = 8  # an error this many times below the target is no better for being smaller


def _preferred(runs: tuple[Array, Array, Array], goal: Goal, most: int, knee: bool) -> Array:
    settling = goal.target < goal.limit
    floor = goal.target / _WORTHLESS if settling else goal.limit * _ALL_ALIKE
    price = _NODE_PRICE * nb.precision(runs[0]) * goal.settles
    return kernels_for(runs[0]).preferred(runs, goal.limit, floor, price, most, knee)


def preferred_counts(errors: Array, scales: Array, goal: Goal) -> list[int]:
    """Node counts at which the carried error is within the limit, the most wanted first."""
    size = errors.size
    runs = errors[None], scales[None], np.array([size], np.int64)
    [counts] = _preferred(runs, goal, CANDIDATES if goal.growth is None else size or 1, False)
    return counts[(counts > 0) if goal.growth is None else goal.admits(counts) & (counts > 0)][
        :CANDIDATES
    ].tolist()


def knees(runs: Runs, goal: Goal) -> Array:
    """The length of each run; or, if it ended on the rounding plateau, of the part before that."""
    if not goal.settles:
        return runs.counts
    return _preferred((runs.errors, runs.scales, runs.counts), goal, 1, True)[:, 0]


def as_fit(run: Run, y: Array, audit: Audit, goal: Goal) -> Fit:
    return Fit.audited(run.fraction, y[run.order], run.errors, audit, goal)
