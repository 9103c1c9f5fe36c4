"""Long tables: fit a working set, check it at every sample, and add those that it misses."""

import numpy as np

from .._arithmetic import numbers as nb
from .._arithmetic.numbers import Array
from .._trust.error_model import ErrorModel
from .._trust.fit import Fit
from .._trust.goal import Goal
from .interpolant import fit_row

LONG = 8192  # samples, from which a working set is the quicker
_FIRST, _A_NODE = 1024, 4  # samples in the first working set; and for each node, at least
_ROUNDS, _ADDED = 8, 256  # at most; and the missed samples that join in each
_NEARBY = np.unique(np.rint(1.5 ** np.arange(14))).astype(int)  # steps to either side of a peak
_SLACK = 2  # a default fit may be this much worse at the other samples, and still be settled


def _around(places: Array, size: int) -> Array:
    return (places[:, None] + np.concatenate([-_NEARBY, [0], _NEARBY])).ravel().clip(0, size - 1)


def _from_working_set(x: Array, y: Array, goal: Goal, weights: Array | None) -> Fit | None:
    size, sizes = x.size, abs(y)
    marks = np.array([0, size - 1, sizes.argmax(), sizes.argmin()])
    # An irrational step cannot keep time with an oscillation.
    spread = (np.arange(_FIRST) + np.arange(_FIRST) * 0.618033988749895 % 1) * (size / _FIRST)
    used = np.union1d(spread.astype(int), _around(marks, size))
    inner = goal._replace(target=goal.target / _SLACK) if goal.target == goal.limit else goal
    allowed = min(goal.acceptable * _SLACK, goal.limit)
    for _ in range(_ROUNDS):
        own = None if weights is None else weights[used]
        fit = fit_row(x[used], y[used], inner, own)
        if fit.values.size * _A_NODE > used.size or not fit.converged:
            return None
        model = ErrorModel.uniform(y[used], own)._replace(weights=weights)
        if fit.sizes is not None and weights is None:  # it blows up: sizes are those nearby
            order = nb.argsort(fit.fraction.nodes)
            nearest = nb.search(fit.fraction.nodes[order], x).clip(max=order.size - 1)
            floors = np.maximum(
                np.minimum(*(fit.sizes[order][k] for k in (nearest, nearest - (nearest > 0)))),
                sizes,
            )
            model = ErrorModel(fit.sizes.min() / floors, fit.sizes.min())
        checked = fit.judged_at(x, y, goal, model, max(allowed, _SLACK * fit.error))
        if checked.is_clean and checked.error <= max(allowed, _SLACK * fit.error):
            return checked._replace(sizes=fit.sizes)
        # The worst sample of each stretch that is missed, with its neighbours for the very worst.
        errors = model.errors(fit.fraction(x), y)[: size // _ADDED * _ADDED].reshape(_ADDED, -1)
        worst = errors.argmax(axis=1) + np.arange(0, errors.size, errors.shape[1])
        worst = worst[np.argsort(-errors.ravel()[worst])][
            : max(np.count_nonzero(errors.ravel()[worst] > allowed / _SLACK), 1)
        ]
        doubtful = nb.search(x, checked.findings.spurious[:8])
        used = np.unique(
            np.concatenate([used, worst, _around(np.append(worst[:4], doubtful), size)])
        )
    return None


@np.errstate(all="ignore")  # values at poles
def fit_long(x: Array, y: Array, goal: Goal, weights: Array | None) -> Fit:
    """Where the working set does not serve, as for noise, every sample is used."""
    return _from_working_set(x, y, goal, weights) or fit_row(x, y, goal, weights)
