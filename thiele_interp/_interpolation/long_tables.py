"""Long tables: fit a working set, check it at every sample, and add those that it misses."""

import numpy as np

from .._arithmetic import numbers as nb
from .._arithmetic.numbers import Array
from .._trust.error_model import ErrorModel
from .._trust.fit import Fit
from .._trust.goal import Goal
from .interpolant import fit_component

LONG = 8192  # samples, from which a working set is the quicker
_FIRST_SET = 1024  # samples in the first working set
_MIN_SAMPLES_A_NODE = 4  # with fewer, the working set cannot show a doublet
# Shares of the table, unevenly spaced so that no oscillation is aliased.
_FIRST_SHARES = (np.arange(_FIRST_SET) + np.arange(_FIRST_SET) * nb.GOLDEN % 1) / _FIRST_SET
_SAMPLES_AT_ONCE = 15_000  # larger temporaries would each be fresh pages
_MAX_NEIGHBOURHOODS = 4  # large errors, or doubtful poles, whose neighbourhoods join in a round
_MAX_ROUNDS = 8  # of the working set, after which all samples are the quicker
_ADDED = 128  # missed samples that join in each
# Steps to either side of a peak.
_NEIGHBOURHOOD = np.array([1, 2, 3, 5, 8, 12, 18, 27, 40, 60, 90, 135, 200])
_SLACK = 2  # a default fit may be this much worse at the other samples, and still be settled


def _around(places: Array, size: int) -> Array:
    return (
        (places[:, None] + np.concatenate([-_NEIGHBOURHOOD, [0], _NEIGHBOURHOOD]))
        .ravel()
        .clip(0, size - 1)
    )


def _floors(fit: Fit, x: Array, y: Array, weights: Array | None, used: Array) -> Array | float:
    """Return the least size of each sample, under the error model of the working set."""
    if fit.sizes is None or weights is not None:
        scale = ErrorModel.uniform(y[used], None if weights is None else weights[used]).scale or 1.0
        return scale if weights is None else scale / weights
    order = nb.argsort(fit.fraction.nodes)  # it blows up: take the sizes of the nodes nearby
    sizes = np.pad(fit.sizes[order], 1, mode="edge")
    edges = np.concatenate([[0], nb.search(x, fit.fraction.nodes[order]), [x.size]])
    return np.repeat(np.minimum(sizes[:-1], sizes[1:]), np.diff(edges))


def _largest_errors(
    fit: Fit, x: Array, y: Array, floors: Array | float, stretch: int
) -> tuple[Array, Array, float]:
    """Return the worst sample of each stretch, its relative error, and the largest error of all.

    Poles have been looked for on the working set, so values are all that is needed here.
    """
    step = max(_SAMPLES_AT_ONCE // stretch, 1) * stretch
    places = []
    peaks = []
    largest = 0.0
    for start in range(0, x.size, step):
        some = slice(start, start + step)
        errors = abs(fit.fraction(x[some]) - y[some])
        largest = max(errors.max(), largest)
        errors /= np.maximum(
            abs(y[some]), floors[some] if isinstance(floors, np.ndarray) else floors
        )
        rows = (
            np.resize(errors, -(-errors.size // stretch) * stretch)
            if errors.size % stretch
            else errors
        )
        worst = (
            rows.reshape(-1, stretch).argmax(axis=1) + np.arange(0, rows.size, stretch)
        ) % errors.size
        places.append(worst + start)
        peaks.append(errors[worst])
    return np.concatenate(places), nb.magnitude(np.concatenate(peaks)), largest


def _from_working_set(x: Array, y: Array, goal: Goal, weights: Array | None) -> Fit | None:
    size, heights = x.size, abs(y) if nb.is_complex(y) else y
    marks = np.array([0, size - 1, heights.argmax(), heights.argmin()])
    used = nb.distinct((_FIRST_SHARES * size).astype(int), _around(marks, size))
    inner = goal._replace(target=goal.target / _SLACK) if goal.target == goal.limit else goal
    for _ in range(_MAX_ROUNDS):
        inner = inner._replace(max_nodes=min(goal.max_nodes, used.size // _MIN_SAMPLES_A_NODE))
        fit = fit_component(x[used], y[used], inner, None if weights is None else weights[used])
        if not fit.converged:
            return None
        worst, peaks, largest = _largest_errors(
            fit, x, y, _floors(fit, x, y, weights, used), size // _ADDED
        )
        allowed = min(max(goal.acceptable, fit.error) * _SLACK, goal.limit)
        if peaks.max() <= allowed and fit.is_clean:
            return fit._replace(error=peaks.max(), errors=np.append(fit.errors[:-1], largest))
        worst = worst[np.argsort(-peaks)[: max(np.count_nonzero(peaks > allowed / _SLACK), 1)]]
        doubtful = nb.search(x, fit.findings.spurious[:_MAX_NEIGHBOURHOODS])
        used = nb.distinct(
            used, worst, _around(np.append(worst[:_MAX_NEIGHBOURHOODS], doubtful), size)
        )
    return None


@np.errstate(all="ignore")  # values at poles
def fit_long(x: Array, y: Array, goal: Goal, weights: Array | None) -> Fit:
    """Return the fit from a working set; where that fails, as on noise, from all samples."""
    return _from_working_set(x, y, goal, weights) or fit_component(x, y, goal, weights)
