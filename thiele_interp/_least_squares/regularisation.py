"""The automatic fit of a stable system: proper, and bounded outside its band.

The gain is the fit's largest size outside the band, over its largest inside. It is penalised, as
in Tikhonov regularisation, unless the data supports it, as for 1 / s or an inductor.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .band import OutOfBand
from .degree import ERROR_TIE, Candidate, Chooser
from .prediction import DECISIVE_FACTOR, Score
from .regression import Regression, State
from .search import Search
from .uncertainty import Covariance

_HARMLESS_GAIN = 2.0  # needs no regularisation
_MAX_GAIN = 10.0  # is accepted at the largest penalty
_GAIN_POWER = 0.3  # a tenth of the gain is worth twice the error
_WELL_DETERMINED = 0.01  # a pole's standard error, over its distance from the samples
_PENALTIES = (1e-4, 1e-2, 0.1, 1.0, 1.0, 1.0)  # of the rss, for a gain of 1 throughout
_MIN_RISE = 1.4  # times the size at half the top frequency: that of a slope of 1 / 2
_ADDED_POLE = 3.0  # times the top frequency: where a pole that replaces growth starts


class Regularised(NamedTuple):
    search: Search  # whose problem may have samples outside the band
    fit: Candidate
    gain: float

    def _charged_score(self) -> Score:
        factor = max(self.gain, _HARMLESS_GAIN) ** _GAIN_POWER
        return self.fit.score._replace(error=self.fit.score.error * factor)

    def beats(self, other: Regularised) -> bool:
        """Return whether it predicts better, once each error is charged for its gain."""
        ours = self._charged_score()._replace(rss=0)  # the penalty raises the rss by design
        return ours.beats(other._charged_score())


def _determines_outer_poles(
    problem: Regression, state: State, outside: OutOfBand
) -> tuple[bool, bool]:
    """Return whether the data determines every pole below the band, and every one above it."""
    if problem.equations <= problem.parameters(state.m, state.n):
        return False, False
    errors = Covariance(problem, problem.with_arrays(state), None).of_poles()
    distances = abs(state.poles[:, None] - problem.x)
    undetermined = ~(errors < _WELL_DETERMINED * distances.min(axis=1))
    before, after = outside.sides(problem, state.poles)
    return not (undetermined & before).any(), not (undetermined & after).any()


def _regularisation_path(
    chooser: Chooser, free: Candidate, outside: OutOfBand
) -> Iterator[Regularised]:
    """Yield fits under a rising penalty on the gain, and then with more poles to make up for it."""
    problem, state = chooser.search.problem, free.state
    rss, effort = max(state.rss, problem.rss_floor), chooser.search.quick

    def refined(start: State, penalty: float) -> Regularised:
        search = chooser.search.of(outside.regularised(problem, penalty * rss))
        state = search.refined(search.problem.state(start.poles, start.m), effort)[0]
        return Regularised(
            search, Candidate.of(search.problem, state), outside.gain(search.problem, state)
        )

    for penalty in _PENALTIES:
        yield (found := refined(state, penalty))
        state = found.fit.state
        rss = max(found.search.problem.measured_rss(state), problem.rss_floor)
        if found.gain <= (_HARMLESS_GAIN if penalty < _PENALTIES[-1] else _MAX_GAIN):
            break
    max_poles, is_improving = min(2 * state.n + 2, chooser.max_poles), True
    while state.n < max_poles and is_improving:
        meets_tol = rss <= (chooser.target_rss or rss)
        if found.fit.score.error < ERROR_TIE * free.score.error and meets_tol:
            break
        count = min(2 * (1 + state.n // 16), max_poles - state.n)
        before = found
        found = refined(found.search.with_more_poles(state, count, state.m + count), penalty)
        is_improving = found.beats(before)
        state = found.fit.state
        yield found


def _best_regularised(chooser: Chooser, best: Candidate, outside: OutOfBand) -> Regularised:
    """Return `best`, unless a fit with less gain predicts well enough."""
    search, problem, state = chooser.search, chooser.search.problem, best.state
    full = problem.with_arrays(state)
    chosen = Regularised(search, best, outside.gain(problem, full))
    if chosen.gain <= _HARMLESS_GAIN:
        return chosen
    sides = outside.apart()
    determined = _determines_outer_poles(problem, full, outside)
    large = [side.gain(problem, full) > _HARMLESS_GAIN for side in sides]
    if all(determined[k] or not large[k] for k in (0, 1)):
        return chosen
    for k in (0, 1):
        if determined[k] and large[k]:
            outside = sides[1 - k]
            chosen = chosen._replace(gain=outside.gain(problem, full))
    for found in _regularisation_path(chooser, best, outside):
        rss = found.search.problem.measured_rss(found.fit.state)
        exceeds_tol = state.rss <= chooser.target_rss < rss
        if found.beats(chosen) and not exceeds_tol:
            chosen = found
    return chosen


def _proper(chooser: Chooser, improper: State, outside: OutOfBand) -> Candidate:
    """Return the fit with poles in the place of its growth."""
    search, m = chooser.search, min(improper.m, chooser.max_poles)
    added = _ADDED_POLE * (1 + np.arange(m - improper.n))
    added = added / (m * _ADDED_POLE if outside.on_circle else -1)  # into the stable region
    start = search.problem.state(np.append(improper.poles, added + 0j), m)
    return chooser.refined(start)


def _clearly_grows(
    problem: Regression, improper: Candidate, bounded: Regularised, outside: OutOfBand
) -> bool:
    """Return whether the data supports the improper fit against the bounded one."""
    state = problem.with_arrays(improper.state)
    if not _determines_outer_poles(problem, state, outside)[1]:
        return False
    top = problem.x[abs(problem.x).argmax()]
    sizes = np.linalg.norm(np.vstack(problem.values(state, top * np.array([0.5, 1, 2]))), axis=0)
    return bool(
        (sizes[1:] > _MIN_RISE * sizes[:-1]).all()
        or bounded.gain > _MAX_GAIN
        or bounded.fit.score.error > DECISIVE_FACTOR * improper.score.error
        or bounded.fit.state.m > state.m + 2
    )


def chosen(chooser: Chooser, outside: OutOfBand) -> tuple[Search, Candidate]:
    """Return the automatic fit, and the search whose problem it solves."""
    search, best = chooser.search, chooser._replace(is_system=True).chosen()
    if (chooser.growth or 0) > 0:
        return search, best
    is_proper = best.state.m <= best.state.n
    proper = best if is_proper else _proper(chooser, best.state, outside)
    bounded = _best_regularised(chooser, proper, outside)
    if not is_proper and _clearly_grows(search.problem, best, bounded, outside):
        return search, best
    return bounded.search, bounded.fit
