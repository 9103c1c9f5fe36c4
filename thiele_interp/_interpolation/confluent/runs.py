"""From a greedy run on derivative data to the fraction of the lowest type that serves."""

from __future__ import annotations

import math

import numpy as np

from ..._arithmetic.numbers import Array, Number
from ..._kernels import kernels_for
from ..._kernels.records import ConfluentRun, Series, Stop
from ..._thiele.fraction import Fraction
from ..._trust.goal import Goal

Degree = tuple[int, int]

# A fall of the error at one node, to the plateau, that only rational data gives.
_FALL_TO_PLATEAU = 1000
_AS_CLOSE = 30  # times the error: rounding moves it so much from one type to another
_MAX_LOWERED = 200  # levels: a longer run matches by rounding, and each trial costs a whole run
_CANCELLED_SUM = 1e-3  # of its terms: a sum that may be 0 but for amplified rounding


def head(run: ConfluentRun, count: int) -> ConfluentRun:
    """Return the first `count` levels, less any at the end that are 0 and so change nothing."""
    while count > 1 and run.high[count - 1] == 0:
        count -= 1
    order, inverted, high, low, errors = run
    low = None if low is None else low[:count]
    return ConfluentRun(order[:count], inverted[:count], high[:count], low, errors[:count])


def grow(series: Series, degree: Degree, stop: Stop) -> ConfluentRun:
    run = kernels_for(series.terms).confluent(series, degree, stop)
    if run.order.size:
        return run
    zero = np.zeros(1, run.high.dtype)  # the data is all 0
    return ConfluentRun(np.zeros(1, np.int64), np.zeros(1, bool), zero, None, abs(zero))


def as_fraction(run: ConfluentRun, x: Array, x_unit: float, y_unit: float) -> Fraction:
    inverted = run.inverted if run.inverted.any() else None
    return Fraction(x[run.order], run.high, run.low, inverted, x_unit, y_unit)


def collapse(run: ConfluentRun, goal: Goal) -> int | None:
    """Return the number of levels at which the error falls abruptly to the noise, if it does."""
    before: Number = math.inf
    for count, error in enumerate(run.errors.tolist(), 1):
        if error <= goal.plateau and error * _FALL_TO_PLATEAU < before:
            return count
        before = min(before, error)
    return None


def _may_be_lower(run: ConfluentRun, goal: Goal) -> bool:
    """Return whether a leading coefficient may be 0, so that a lower type may match.

    Without Newton steps, one leading coefficient is 1 and the other is a sum of the levels'.
    """
    if run.inverted.any():
        return True
    terms = run.high[::-2].tolist()
    return float(abs(sum(terms))) <= (_CANCELLED_SUM + math.sqrt(goal.plateau)) * float(
        sum(map(abs, terms))
    )


def lowest(run: ConfluentRun, series: Series, goal: Goal) -> ConfluentRun:
    """Return the run of the lowest type that matches all the data, given one that does.

    The types of a run rise together, so a polynomial comes with poles that belong at infinity.
    """
    if run.order.size > _MAX_LOWERED or not _may_be_lower(run, goal):
        return run
    allowed = max(run.errors[-1] * _AS_CLOSE, goal.target)
    stop = Stop(0, goal.target, goal.plateau, series.terms.size)
    for side in (1, 0):
        degree = list(as_fraction(run, series.x, 1.0, 1.0).degree)
        fails, serves = -1, degree[side]
        degree[side] = serves - 1  # most often there is none lower
        while serves - fails > 1:
            trial = grow(series, (degree[0], degree[1]), stop)
            if (matched := np.flatnonzero(trial.errors <= allowed)).size:
                run, serves = head(trial, matched[0] + 1), degree[side]
            else:
                fails = degree[side]
            degree[side] = (fails + serves) // 2
    return run
