"""The automatic fit of a stable system: proper, and bounded outside its band.

The exception is a gain that the data bears out, as it does that of 1 / s or of an inductor.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .band import Outside
from .degree import AS_GOOD, Candidate, Chooser
from .prediction import DECISIVE
from .regression import Regression, State
from .search import Search
from .uncertainty import Linearised

_TAME = 2.0  # times the largest value in the band: a gain that needs no cure
_BOUNDED = 10.0  # and one that is worth no further effort
_GAIN_POWER = 0.3  # a tenth of the gain is worth twice the error
_PLACED = 0.01  # of its distance from the samples: the standard error of a pole that they place
_COSTS = (1e-4, 1e-2, 0.1, 1.0, 1.0, 1.0)  # of the rss, for a gain of 1 throughout
_RISING = 1.4  # times the size at half the top frequency: that of a slope of 1 / 2
_NEW_POLE = 3.0  # times the top frequency


class Tamed(NamedTuple):
    search: Search  # whose problem may have samples outside the band
    fit: Candidate
    gain: float

    def beats(self, other: Tamed) -> bool:
        ours, theirs = (
            one.fit.score._replace(error=one.fit.score.error * max(one.gain, _TAME) ** _GAIN_POWER)
            for one in (self, other)
        )
        return ours._replace(rss=0).beats(theirs)  # taming raises the rss by design


def _places_outer_poles(problem: Regression, state: State, outside: Outside) -> tuple[bool, bool]:
    """For the sides before and after the band: whether the data places every pole there."""
    if problem.size <= problem.parameters(state.m, state.n):
        return False, False
    errors = Linearised(problem, problem.restored(state), None).of_poles()
    distances = abs(state.poles[:, None] - problem.x)
    loose = ~(errors < _PLACED * distances.min(axis=1))
    before, after = outside.sides(problem, state.poles)
    return not (loose & before).any(), not (loose & after).any()


def _tamer(chooser: Chooser, free: Candidate, outside: Outside) -> Iterator[Tamed]:
    """Fits under a rising weight on the gain, and then with more poles to make up for it."""
    problem, state = chooser.search.problem, free.state
    rss, effort = max(state.rss, problem.floor), chooser.search.quick

    def refined(start: State, cost: float) -> Tamed:
        search = chooser.search.of(outside.weighing_on(problem, cost * rss))
        state = search.refined(search.problem.state(start.poles, start.m), effort)[0]
        return Tamed(
            search, Candidate.of(search.problem, state), outside.gain(search.problem, state)
        )

    for cost in _COSTS:
        yield (found := refined(state, cost))
        state = found.fit.state
        rss = max(found.search.problem.measured_rss(state), problem.floor)
        if found.gain <= (_TAME if cost < _COSTS[-1] else _BOUNDED):
            break
    most, misses = min(2 * state.n + 2, chooser.most), 0
    while state.n < most and misses < 1:
        if found.fit.score.error < AS_GOOD * free.score.error and rss <= (chooser.enough or rss):
            break
        count = min(2 * (1 + state.n // 16), most - state.n)
        before, found = found, refined(found.search.grown(state, count, state.m + count), cost)
        misses = 0 if found.beats(before) else misses + 1
        state = found.fit.state
        yield found


def _tamest(chooser: Chooser, best: Candidate, outside: Outside) -> Tamed:
    """`best`, unless a fit with less gain predicts well enough."""
    search, problem, state = chooser.search, chooser.search.problem, best.state
    full = problem.restored(state)
    chosen = Tamed(search, best, outside.gain(problem, full))
    if chosen.gain <= _TAME:
        return chosen
    sides = outside.apart()
    placed = _places_outer_poles(problem, full, outside)
    wild = [side.gain(problem, full) > _TAME for side in sides]
    if all(is_placed or not is_wild for is_placed, is_wild in zip(placed, wild, strict=True)):
        return chosen
    for k in (0, 1):
        if placed[k] and wild[k]:
            outside = sides[1 - k]
            chosen = chosen._replace(gain=outside.gain(problem, full))
    for found in _tamer(chooser, best, outside):
        rss = found.search.problem.measured_rss(found.fit.state)
        misses_tol = state.rss <= chooser.enough < rss
        if found.beats(chosen) and not misses_tol:
            chosen = found
    return chosen


def _proper(chooser: Chooser, improper: State, outside: Outside) -> Candidate:
    """With poles in the place of its growth, which start at a few times the top frequency."""
    search, m = chooser.search, min(improper.m, chooser.most)
    added = (
        _NEW_POLE * (1 + np.arange(m - improper.n)) / (m * _NEW_POLE if outside.on_circle else -1)
    )
    start = search.problem.state(np.append(improper.poles, added + 0j), m)
    return chooser.refined(start)


def _clearly_grows(problem: Regression, improper: Candidate, tame: Tamed, outside: Outside) -> bool:
    state = problem.restored(improper.state)
    if not _places_outer_poles(problem, state, outside)[1]:
        return False
    top = problem.x[abs(problem.x).argmax()]
    sizes = np.linalg.norm(np.vstack(problem.values(state, top * np.array([0.5, 1, 2]))), axis=0)
    return bool(
        (sizes[1:] > _RISING * sizes[:-1]).all()
        or tame.gain > _BOUNDED
        or tame.fit.score.error > DECISIVE * improper.score.error
        or tame.fit.state.m > state.m + 2
    )


def chosen(chooser: Chooser, outside: Outside) -> tuple[Search, Candidate]:
    search, best = chooser.search, chooser._replace(is_system=True).chosen()
    if (chooser.growth or 0) > 0:
        return search, best
    is_proper = best.state.m <= best.state.n
    tame = _tamest(chooser, best if is_proper else _proper(chooser, best.state, outside), outside)
    if not is_proper and _clearly_grows(search.problem, best, tame, outside):
        return search, best
    return tame.search, tame.fit
