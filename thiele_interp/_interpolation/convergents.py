"""Which convergents of a greedy run are worth checking, judged by their carried errors."""

import numpy as np

from .._arithmetic import numbers as nb
from .._arithmetic.numbers import Array
from .._kernels.records import Audit
from .._thiele.greedy import Run
from .._trust.fit import Fit
from .._trust.goal import Goal

CANDIDATES = 6  # tried from each run: beyond these a fresh run is the better bet
# A run gains all its digits over its length. A node that gains under a third of the average,
# ln(2) / 3 a bit, is fitting noise, and brings a Froissart doublet.
_NODE_PRICE = 0.22
_WORTHLESS = 8  # an error this many times below the target is no better for being smaller


def preferred_counts(run: Run, goal: Goal) -> list[int]:
    """Node counts at which the carried error is within the limit, the most wanted first."""
    within = (run.errors <= run.scales * goal.limit).nonzero()[0]
    if goal.growth is not None:
        within = within[goal.admits(within + 1)]
    if goal.target < goal.limit:
        costs = np.maximum(run.errors[within], run.scales[0] * goal.target / _WORTHLESS)
        if goal.prunes:
            costs *= np.exp(within * (_NODE_PRICE * nb.precision(costs) / run.errors.size))
        within = within[costs.argsort(kind="stable")]
    return (within[:CANDIDATES] + 1).tolist()


def at_knee(run: Run, goal: Goal) -> Run:
    """The whole run; or, if it ended on the rounding plateau, the part before that."""
    if goal.settles and run.errors.size > 2 and run.errors[-3] <= goal.limit * run.scales[-3]:
        return run.head((preferred_counts(run, goal) or [run.errors.size])[0])
    return run


def as_fit(run: Run, y: Array, audit: Audit, goal: Goal) -> Fit:
    return Fit.audited(run.fraction, y[run.order], run.errors, audit, goal)
