"""Choosing the type: the simplest fit of those that predict about as well as the best."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .._arithmetic.numbers import Array
from . import basis
from .compiled import Effort
from .pole_steps import descended
from .prediction import DECISIVE, UNEXPLAINED, Score, score
from .regression import Regression, State
from .search import FINAL, SINGLY, Search

# Poles past the best fit that are tried: if it leaves only noise; a faint signal; a plain one.
_LOOK_AHEAD = 3
_FAR_AHEAD = 8
_FARTHEST_AHEAD = 40
_PEAKED = 8  # times the mean error: twice the largest that white noise has
_TELLING = 0.9  # of the rss: what a pair of poles leaves when it has found a peak
_LEADING = 3  # combinations of the components that are enough to place shared poles roughly
_LEAP = 0.4  # of the poles so far, added at once while a plain signal is left
_LEAP_STEPS = 3  # of vector fitting, after each leap
_FAR = 30  # times the largest |x|: a pole out there stands in for growth
_LAST_STEPS = 400  # over the number of poles
AS_GOOD = 1.1  # times the error: about as well as it is known
_INDISPENSABLE = 1000  # times its price: a loss that the other poles cannot make up for


class Candidate(NamedTuple):
    state: State
    score: Score

    @classmethod
    def of(cls, problem: Regression, state: State) -> Candidate:
        return cls(state.light(), score(problem, problem.restored(state)))


class Chooser(NamedTuple):
    search: Search
    growth: int | None
    most: int  # poles
    enough: float = 0.0  # an rss that the user is content with
    is_system: bool = False  # if so, it is improper only where poles run far away

    @property
    def _far(self) -> float:
        return _FAR / self.search.problem.radius

    @property
    def _may_grow(self) -> bool:
        return self.growth is None and not self.is_system

    def judged(self, state: State) -> Candidate:
        return Candidate.of(self.search.problem, state)

    def prefers(self, new: Candidate, old: Candidate) -> bool:
        if min(new.state.rss, old.state.rss) > self.enough:
            return new.score.error < old.score.error if self.enough else new.score.beats(old.score)
        if max(new.state.rss, old.state.rss) > self.enough:
            return new.state.rss < old.state.rss
        return (new.state.n, new.state.m) < (old.state.n, old.state.m)

    def _is_past(self, best: Candidate, leader: Candidate, last: Candidate) -> bool:
        """Whether there is no hope beyond `last`. The `leader` has the least error of all."""
        if best.state.rss <= self.enough:
            return True
        if self.most <= SINGLY:  # the table is too short to show a signal
            return False
        n, is_explained = last.state.n, last.state.rss < UNEXPLAINED * self.search.problem.spread
        # An oscillation or a delay yields only slowly, until there are poles for all of it.
        signal = last.score
        if not is_explained and best.score.signal > signal.signal:
            signal = best.score
        if signal.leaves_a_plain_signal and not is_explained:
            return n > 2 * (leader.state.n + _FARTHEST_AHEAD)
        if signal.leaves_a_plain_signal or (signal.leaves_a_signal and not is_explained):
            return n >= 2 * best.state.n + _FARTHEST_AHEAD
        return n >= best.state.n + (_FAR_AHEAD if signal.leaves_a_signal else _LOOK_AHEAD)

    def _leap(self, state: State) -> State:
        search = self.search
        count = min(2 * max(round(state.n * _LEAP / 2), 2), self.most - state.n)
        start = search.grown(state, count, state.m + count)
        start = descended(search.region, start, Effort(_LEAP_STEPS, 0, _LEAP / 4))[0]
        return search.offer(start, search.quick._replace(vector_steps=0, steps=2))

    def climbed(self, start: State) -> Candidate:
        """The best fit as poles are added to `start`."""
        search, growth = self.search, self.growth or 0
        best = leader = last = self.judged(start)
        # Responses have many poles, in pairs. A function of real x may well need just one.
        leaps_from = 0 if search.problem.components > 1 and not search.on_real_axis else SINGLY
        while last.state.n < self.most and last.state.rss > search.problem.floor:
            if best.state.n >= -growth and self._is_past(best, leader, last):
                break
            if last.score.leaves_a_plain_signal and last.state.n >= max(leaps_from, -growth):
                last = self.judged(self._leap(last.state))
            else:
                last = self.judged(search.rung_above(last.state, growth, self.most))
            if best.state.n < -growth or self.prefers(last, best):
                best = last
            for start in (
                search.without_runaways(last.state, self._far) if self.growth is None else ()
            ):
                improper = self.judged(search.refined(start, search.quick)[0])
                best = improper if self.prefers(improper, best) else best
            if best.state.rss <= search.problem.floor:
                break
            leader = min(leader, last, key=lambda rung: rung.score.error)
        return best

    def _pruned(self, best: Candidate) -> Candidate:
        """Without the poles that do not earn their keep, taken out several at a time."""
        search, problem = self.search, self.search.problem
        most = best.state.poles.size
        while most > 1 and best.state.n > SINGLY // 2 - min(self.growth or 0, 0):
            state = best.state
            losses, orders = _losses(problem, state), basis.orders(state.poles, problem.real)
            price = 2 * state.rss * best.score.price * (1 if problem.real else 2)
            price = max(price, (self.enough - state.rss) / state.n, problem.floor)
            idle = min(int(np.count_nonzero(losses < price * orders)), most)
            weakest = np.argsort(losses / orders)[:idle]
            count = int(orders[weakest].sum())
            if idle < 2:
                break
            most = idle // 2
            if state.m >= count:
                fewer = problem.state(np.delete(state.poles, weakest), state.m - count)
                trial = self.judged(search.refined(fewer, search.quick)[0])
                if self.prefers(trial, best):
                    best, most = trial, trial.state.poles.size
        return best

    def _neighbours(self, best: Candidate) -> Iterator[State]:
        """Starts for the types nearby, the simpler ones first."""
        search, problem, state = self.search, self.search.problem, best.state
        if state.n:
            losses, orders = _losses(problem, state), basis.orders(state.poles, problem.real)
            price = 2 * state.rss * best.score.price + self.enough + problem.floor
            for count in (2, 1):
                index = int(np.where(orders == count, losses, np.inf).argmin())
                hopeless = state.n > SINGLY and losses[index] > _INDISPENSABLE * price
                if orders[index] == count <= state.m and not hopeless:
                    yield problem.state(np.delete(state.poles, index), state.m - count)
        if self.growth is None:
            if state.m > state.n:
                yield problem.state(state.poles, state.m - 1)
            yield from (
                search.without_runaways(state, self._far)
                if self.is_system
                else search.without_runaways(state)
            )
        if state.rss <= max(problem.floor, self.enough):
            return
        if search.pairs and state.n < self.most and state.n + 1 not in search.best:
            yield search.grown(state, 1, state.m + 1)
        if self._may_grow and problem.parameters(state.m + 1, state.n) < problem.size:
            yield problem.state(state.poles, state.m + 1)

    def settled(self, best: Candidate) -> Candidate:
        """Moved to a type nearby, for as long as one is preferred."""
        search, best = self.search, self._pruned(best)
        visited = {(best.state.m, best.state.n)}
        while True:
            for start in self._neighbours(best):
                if (start.m, start.n) in visited:
                    continue
                trial = self.judged(search.refined(start, search.quick)[0])
                if self.prefers(trial, best):
                    best = trial
                    visited.add((start.m, start.n))
                    break
            else:
                return best

    def chosen(self) -> Candidate:
        search, problem, growth = self.search, self.search.problem, self.growth or 0
        start = search.constant(growth)
        leading = problem.leading(_LEADING)
        if leading is not problem:
            rough = self._replace(search=search.of(leading))
            found = rough._pruned(rough.climbed(rough.search.constant(growth))).state
            start = search.offer(problem.state(found.poles, found.m), search.quick)
        best = self._with_sharp_peaks(self.climbed(start))
        for state in self._improper() if self._may_grow and self.most <= SINGLY else ():
            if self.prefers(trial := self.judged(state), best):
                best = trial
        return self._without_intruders(self._polished(self.settled(best)))

    def _with_sharp_peaks(self, best: Candidate) -> Candidate:
        """Where the residual has peaks, a fit whose poles were all placed before any was judged.

        One of several true poles among the samples is not borne out while the rest are missing.
        """
        search, problem, state = self.search, self.search.problem, best.state
        is_done = state.rss <= self.enough or problem.is_rounding(state)
        if is_done or best.score.worst < _PEAKED * best.score.error:
            return best
        most, found, idle = min(self.most, state.n + _FARTHEST_AHEAD), best, 0
        while state.n + 2 <= most and idle < _LOOK_AHEAD and state.rss > problem.floor:
            if problem.parameters(state.m + 2, state.n + 2) > problem.size / 2:
                break
            before, start = state.rss, search.grown(state, 2, state.m + 2)
            state = descended(search.region, start, search.quick)[0]
            idle = 0 if state.rss < _TELLING * before else idle + 1
            if state.rss < UNEXPLAINED * found.state.rss:
                trial = self.judged(search.offer(state, search.quick))
                found = trial if trial.score.error * DECISIVE < found.score.error else found
        return best if found is best else self.climbed(problem.restored(found.state))

    def _without_intruders(self, best: Candidate) -> Candidate:
        """A fit with no pole by the samples, if that predicts nearly as well even at its worst.

        Many trial poles are put to the samples around them, and now and then one passes by chance.
        """
        search = self.search
        if not search.region.intruders(best.state.poles).any() or best.state.rss <= self.enough:
            return best
        wary = Search(search.problem, search.region.name, search.pole_free, admits=False)
        starts = [best.state, *(s for s in search.best.values() if abs(s.n - best.state.n) <= 2)]
        states = (wary.refined(search.problem.restored(s), search.quick)[0] for s in starts)
        states = (s for s in states if self.growth in (None, s.m - s.n))
        other = min(map(self.judged, states), key=lambda found: found.score.error)
        is_close = other.score.error < DECISIVE * best.score.error
        if is_close and other.score.worst < DECISIVE * best.score.worst:
            return self._replace(search=wary)._polished(other)
        return best

    def _polished(self, best: Candidate) -> Candidate:
        """At its minimum, unless that is at the end of a flat valley, and predicts worse."""
        effort = FINAL._replace(steps=_LAST_STEPS // max(best.state.n, SINGLY))
        state = self.search.refined(self.search.problem.restored(best.state), effort)[0]
        polished = self.judged(state)
        return polished if polished.score.error < AS_GOOD * best.score.error else best

    def _improper(self) -> Iterator[State]:
        """Polynomials, and the types (n + 1, n): in a short table every parameter counts."""
        search, problem = self.search, self.search.problem
        for m in range(1, min(problem.x.size - 1, SINGLY)):
            yield problem.state(np.zeros(0, complex), m)
        for known in list(search.best.values()):
            if known.n and problem.parameters(known.m + 1, known.n) < problem.size:
                yield search.refined(problem.state(known.poles, known.m + 1), search.quick)[0]


def _losses(problem: Regression, state: State) -> Array:
    """How much the rss would rise without each pole, if the others stayed where they are."""
    terms, poles, losses = problem.terms(state), state.poles, np.zeros(state.n)
    for group in problem.groups:
        rows = problem.weighted(terms, group)[0]
        if not np.isfinite(rows).all():
            return np.full(poles.size, math.inf)
        q, r = np.linalg.qr(rows.T)
        duals = np.linalg.pinv(r, 1e-15)[: state.n]
        duals /= np.linalg.norm(duals, axis=1, keepdims=True)
        parts = duals @ (q.conj().T @ basis.flat(group.values, problem.real).T)
        losses += (abs(parts) ** 2).sum(axis=1)
    losses[: poles.size][basis.orders(poles, problem.real) > 1] += losses[poles.size :]
    return losses[: poles.size]
