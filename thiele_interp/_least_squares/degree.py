"""Choosing the type: the simplest fit of those that predict about as well as the best.

Poles are added to a constant. If the greedy run then predicts better, they are added to its poles
too. The better of the two results is cleaned up.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .._trust.witnesses import UNEXPLAINED
from . import basis, outliers, stepwise
from .pole_steps import descended
from .prediction import Score, score
from .regression import Regression, State
from .rivals import GreedyRival
from .search import FINAL, SINGLY, Search

_LOOK_AHEAD = 3  # poles past the best fit that are tried
# The same while a plain or large signal is left. An oscillation gains little until there are poles
# for all of it, and under heavy noise the greedy run does not find it.
_LOOK_AHEAD_ON_SIGNAL = 40
_GREEDY_RSS = 1e-20  # of the data's: below this, rounding makes doublets look significant
_LEADING = 3  # combinations of the components that are enough to place shared poles roughly
_FAR = 30  # times the largest |x|: a pole out there stands in for growth
_LAST_STEPS = 400  # over the number of poles
AS_GOOD = 1.1  # times the error: about as well as it is known
_INDISPENSABLE = 1000  # times its price: a loss that the other poles cannot make up for
_RSS_WITHOUT_OUTLIERS = 3.0  # times the rss with them: beyond this, other rows needed the pole too


class Candidate(NamedTuple):
    state: State
    score: Score

    @classmethod
    def of(cls, problem: Regression, state: State) -> Candidate:
        return cls(state.light(), score(problem, problem.restored(state)))


class Chooser(NamedTuple):
    search: Search
    greedy: GreedyRival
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

    def chosen(self) -> Candidate:
        """Return the fit of the preferred type."""
        best = self._forward_selection(self._first_start())
        if (start := self._greedy_start(best)) is not None:
            best = self._preferred(self._forward_selection(start), best)
        for state in self._improper() if self._may_grow and self.most <= SINGLY else ():
            best = self._preferred(self.judged(state), best)
        return self._without_spikes(self._polished(self._best_nearby(best)))

    def judged(self, state: State) -> Candidate:
        return Candidate.of(self.search.problem, state)

    def refined(self, start: State) -> Candidate:
        """Return the fit after a few steps from `start`."""
        return self.judged(self.search.refined(start, self.search.quick)[0])

    def _prefers(self, new: Candidate, old: Candidate) -> bool:
        if min(new.state.rss, old.state.rss) > self.enough:
            return new.score.error < old.score.error if self.enough else new.score.beats(old.score)
        if max(new.state.rss, old.state.rss) > self.enough:
            return new.state.rss < old.state.rss
        return (new.state.n, new.state.m) < (old.state.n, old.state.m)

    def _preferred(self, new: Candidate, old: Candidate) -> Candidate:
        return new if self._prefers(new, old) else old

    def _first_start(self) -> State:
        """Return a constant; for many components, the fit with the poles of their leading few."""
        search, problem, growth = self.search, self.search.problem, self.growth or 0
        constant, leading = search.constant(growth), problem.leading(_LEADING)
        if leading is problem:
            return constant
        rough = self._replace(search=search.of(leading))
        found = rough._pruned(rough._forward_selection(rough.search.constant(growth))).state
        return search.offer(problem.state(found.poles, found.m), search.quick)

    def _greedy_start(self, best: Candidate) -> State | None:
        """Return a start from the poles of the greedy run, if that has found what `best` lacks."""
        search, problem, growth = self.search, self.search.problem, self.growth or 0
        if best.state.rss <= self.enough or problem.is_rounding(best.state):
            return None
        if not self.greedy.compared(best.state).ratio > 1:  # noise alone gives 0.3 to 1
            return None
        poles = search.region.confined(self.greedy.witness.poles(), mirror=True)
        n = int(basis.orders(poles, problem.real).sum())
        if not -growth <= n <= self.most:
            return None
        effort = search.quick._replace(vector_steps=0)
        enough = max(self.enough, _GREEDY_RSS * problem.total)
        start = descended(search.region, problem.state(poles, n + growth), effort)[0]
        start = stepwise.pruned(search, start, enough)
        return search.offer(start, effort) if start.rss < best.state.rss else None

    def _forward_selection(self, start: State) -> Candidate:
        """Return the best fit as poles are added to `start`."""
        search, growth = self.search, self.growth or 0
        best = last = self.judged(start)
        # Responses have many poles, in pairs. A function of real x may well need just one.
        leaps_from = 0 if search.problem.components > 1 and not search.on_real_axis else SINGLY
        while last.state.n < self.most and best.state.rss > search.problem.floor < last.state.rss:
            if best.state.n >= -growth and self._is_past(best, last):
                break
            if last.score.leaves_a_plain_signal and last.state.n >= max(leaps_from, -growth):
                effort = search.quick._replace(vector_steps=0, steps=2)
                last = self.judged(search.offer(search.leap(last.state, self.most), effort))
            else:
                last = self.judged(search.rung_above(last.state, growth, self.most))
            best = last if best.state.n < -growth else self._preferred(last, best)
            if self.growth is None:
                for improper in search.without_runaways(last.state, self._far):
                    best = self._preferred(self.refined(improper), best)
        return best

    def _is_past(self, best: Candidate, last: Candidate) -> bool:
        """Return whether more poles than `last` has are unlikely to help."""
        if best.state.rss <= self.enough:
            return True
        if self.most <= SINGLY:  # the table is too short to show a signal
            return False
        is_explained = last.state.rss < UNEXPLAINED * self.search.problem.spread
        has_signal = best.score.leaves_a_signal or last.score.leaves_a_signal
        if last.score.leaves_a_plain_signal or (has_signal and not is_explained):
            return last.state.n >= 2 * best.state.n + _LOOK_AHEAD_ON_SIGNAL
        return last.state.n >= best.state.n + _LOOK_AHEAD

    def _improper(self) -> Iterator[State]:
        """Yield polynomials, and the types (n + 1, n): in a short table every parameter counts."""
        search, problem = self.search, self.search.problem
        for m in range(1, min(problem.x.size - 1, SINGLY)):
            yield problem.state(np.zeros(0, complex), m)
        for known in list(search.best.values()):
            if known.n and problem.parameters(known.m + 1, known.n) < problem.size:
                yield search.refined(problem.state(known.poles, known.m + 1), search.quick)[0]

    def _pruned(self, best: Candidate) -> Candidate:
        """Return a fit with many poles less the insignificant ones, if that is preferred."""
        if best.state.n <= SINGLY // 2 - min(self.growth or 0, 0):
            return best
        fewer = stepwise.pruned(self.search, best.state, self.enough)
        return best if fewer.n == best.state.n else self._preferred(self.refined(fewer), best)

    def _neighbours(self, best: Candidate) -> Iterator[State]:
        """Yield starts for the types nearby, the simpler ones first."""
        search, problem, state = self.search, self.search.problem, best.state
        if state.n:
            rises = stepwise.rss_increases(problem, state)
            orders = basis.orders(state.poles, problem.real)
            price = 2 * state.rss * best.score.price + self.enough + problem.floor
            for count in (2, 1):
                index = int(np.where(orders == count, rises, np.inf).argmin())
                hopeless = state.n > SINGLY and rises[index] > _INDISPENSABLE * price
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

    def _best_nearby(self, best: Candidate) -> Candidate:
        """Return the fit after moving to a neighbouring type, for as long as one is preferred."""
        best = self._pruned(best)
        visited = {(best.state.m, best.state.n)}
        while True:
            for start in self._neighbours(best):
                if (start.m, start.n) in visited:
                    continue
                if self._prefers(trial := self.refined(start), best):
                    best = trial
                    visited.add((start.m, start.n))
                    break
            else:
                return best

    def _polished(self, best: Candidate) -> Candidate:
        """Return the fit iterated to its minimum, unless that predicts clearly worse."""
        effort = FINAL._replace(steps=_LAST_STEPS // max(best.state.n, SINGLY))
        state = self.search.refined(self.search.problem.restored(best.state), effort)[0]
        polished = self.judged(state)
        return polished if polished.score.error < AS_GOOD * best.score.error else best

    def _without_spikes(self, best: Candidate) -> Candidate:
        """Return the fit without any pole that is no longer needed when one row is left out."""
        problem = self.search.problem
        rows = outliers.suspect_rows(problem, best.state)
        while rows.size and best.state.rss > self.enough:
            rest = self._replace(search=self.search.of(problem.without(rows)))
            start = rest.search.problem.state(best.state.poles, best.state.m)
            found = rest._best_nearby(rest.refined(start)).state
            if found.rss > _RSS_WITHOUT_OUTLIERS * best.state.rss + problem.floor:
                break
            are_outliers = outliers.stand_alone(problem, rest.search.problem, found, rows)
            if not are_outliers.all():
                rows = rows[are_outliers]
                continue
            # The outliers count again, but may not draw a pole back to themselves.
            linear = self.judged(problem.state(found.poles, found.m))
            polished = self._polished(linear)
            has_spikes = outliers.have_poles_nearby(problem, polished.state.poles, rows).any()
            return linear if has_spikes else polished
        return best
