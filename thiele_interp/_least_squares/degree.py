"""Choosing the type: the simplest fit of those that predict about as well as the best.

Poles are added to a constant. If the greedy run then predicts better, they are added to its poles
too. The better of the two results is cleaned up.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .._trust.baselines import UNEXPLAINED
from . import basis, outliers, stepwise
from .baselines import GreedyBaseline
from .pole_steps import descended
from .prediction import DECISIVE_FACTOR, Score, score
from .regression import Regression, State
from .search import FINAL, SMALL_DEGREE, Search

_LOOK_AHEAD = 3  # poles past the best fit that are tried
# The same while a plain or large signal is left. An oscillation gains little until there are poles
# for all of it, and under heavy noise the greedy run does not find it.
_LOOK_AHEAD_ON_SIGNAL = 40
_MIN_GREEDY_RSS = 1e-20  # of the data's: below this, rounding makes doublets look significant
_PRINCIPAL_COMPONENTS = 3  # that are enough to place shared poles roughly
_GROWTH_MODULUS = 30  # times the largest |x|: a pole out there stands in for growth
_POLISHING_STEPS = 400  # divided by the number of poles
ERROR_TIE = 1.1  # errors of prediction within this factor are equal, as far as is known
_INDISPENSABLE = 1000  # times its penalty: a rise of the rss that other poles cannot make up for
_RSS_WITHOUT_OUTLIERS = 3.0  # times the rss with them: beyond this, other rows needed the pole too


class Candidate(NamedTuple):
    """A fit, and its cross-validation score."""

    state: State
    score: Score

    @classmethod
    def of(cls, problem: Regression, state: State) -> Candidate:
        return cls(state.without_arrays(), score(problem, problem.with_arrays(state)))


class Chooser(NamedTuple):
    """The choice of a type for one problem. `chosen` lists the steps."""

    search: Search
    greedy: GreedyBaseline
    growth: int | None
    max_poles: int
    target_rss: float = 0.0  # an rss that the user is content with
    is_system: bool = False  # if so, it is improper only where poles run far away

    @property
    def _growth_radii(self) -> float:
        return _GROWTH_MODULUS / self.search.problem.radius

    @property
    def _may_grow(self) -> bool:
        return self.growth is None and not self.is_system

    def chosen(self) -> Candidate:
        """Return the fit of the preferred type."""
        best = self._forward_selection(self._first_start())
        if (start := self._greedy_start(best)) is not None:
            best = self._preferred(self._forward_selection(start), best)
        for state in self._improper() if self._may_grow and self.max_poles <= SMALL_DEGREE else ():
            best = self._preferred(self.scored(state), best)
        best = self._polished(self._best_nearby(best))
        return self._pole_free_if_as_good(self._without_spikes(best))

    def scored(self, state: State) -> Candidate:
        """Return the state with its score."""
        return Candidate.of(self.search.problem, state)

    def refined(self, start: State) -> Candidate:
        """Return the fit after a few steps from `start`."""
        return self.scored(self.search.refined(start, self.search.quick)[0])

    def _prefers(self, new: Candidate, old: Candidate) -> bool:
        """Return whether `new` predicts better; or, within `target_rss`, whether it is simpler."""
        if min(new.state.rss, old.state.rss) > self.target_rss:
            return (
                new.score.error < old.score.error if self.target_rss else new.score.beats(old.score)
            )
        if max(new.state.rss, old.state.rss) > self.target_rss:
            return new.state.rss < old.state.rss
        return (new.state.n, new.state.m) < (old.state.n, old.state.m)

    def _preferred(self, new: Candidate, old: Candidate) -> Candidate:
        return new if self._prefers(new, old) else old

    def _first_start(self) -> State:
        """Return a constant; for many components, the fit with the poles of the principal ones."""
        search, problem, growth = self.search, self.search.problem, self.growth or 0
        constant = search.constant(growth)
        leading = problem.leading(_PRINCIPAL_COMPONENTS)
        if leading is problem:
            return constant
        rough = self._replace(search=search.of(leading))
        found = rough._pruned(rough._forward_selection(rough.search.constant(growth))).state
        return search.best_from(problem.state(found.poles, found.m), search.quick)

    def _greedy_start(self, best: Candidate) -> State | None:
        """Return a start from the poles of the greedy run, if that has found what `best` lacks."""
        search, problem, growth = self.search, self.search.problem, self.growth or 0
        if best.state.rss <= self.target_rss or problem.is_rounding(best.state):
            return None
        if not self.greedy.compared(best.state).ratio > 1:  # noise alone gives 0.3 to 1
            return None
        poles = search.region.confined(self.greedy.convergent.poles(), mirror=True)
        n = int(basis.orders(poles, problem.real).sum())
        if not -growth <= n <= self.max_poles:
            return None
        effort = search.quick._replace(vector_steps=0)
        target_rss = max(self.target_rss, _MIN_GREEDY_RSS * problem.data_ss)
        start = descended(search.region, problem.state(poles, n + growth), effort)[0]
        start = stepwise.pruned(search, start, target_rss)
        return search.best_from(start, effort) if start.rss < best.state.rss else None

    def _forward_selection(self, start: State) -> Candidate:
        """Return the best fit as poles are added to `start`."""
        search, growth = self.search, self.growth or 0
        best = last = self.scored(start)
        # Responses have many poles, in pairs. A function of real x may well need just one.
        long_steps_from = (
            0 if search.problem.components > 1 and not search.on_real_axis else SMALL_DEGREE
        )
        while (
            last.state.n < self.max_poles
            and best.state.rss > search.problem.rss_floor < last.state.rss
        ):
            if best.state.n >= -growth and self._is_far_enough(best, last):
                break
            if last.score.leaves_a_plain_signal and last.state.n >= max(long_steps_from, -growth):
                effort = search.quick._replace(vector_steps=0, steps=2)
                more = search.with_many_more_poles(last.state, self.max_poles)
                last = self.scored(search.best_from(more, effort))
            else:
                last = self.scored(search.at_next_degree(last.state, growth, self.max_poles))
            best = last if best.state.n < -growth else self._preferred(last, best)
            if self.growth is None:
                for improper in search.without_far_poles(last.state, self._growth_radii):
                    best = self._preferred(self.refined(improper), best)
        return best

    def _is_far_enough(self, best: Candidate, last: Candidate) -> bool:
        """Return whether more poles than `last` has are unlikely to help."""
        if best.state.rss <= self.target_rss:
            return True
        if self.max_poles <= SMALL_DEGREE:  # the table is too short to show a signal
            return False
        is_explained = last.state.rss < UNEXPLAINED * self.search.problem.tss
        has_signal = best.score.leaves_a_signal or last.score.leaves_a_signal
        if last.score.leaves_a_plain_signal or (has_signal and not is_explained):
            return last.state.n >= 2 * best.state.n + _LOOK_AHEAD_ON_SIGNAL
        return last.state.n >= best.state.n + _LOOK_AHEAD

    def _improper(self) -> Iterator[State]:
        """Yield polynomials, and the types (n + 1, n): in a short table every parameter counts."""
        search, problem = self.search, self.search.problem
        for m in range(1, min(problem.x.size - 1, SMALL_DEGREE)):
            yield problem.state(np.zeros(0, complex), m)
        for known in list(search.best.values()):
            if known.n and problem.parameters(known.m + 1, known.n) < problem.equations:
                yield search.refined(problem.state(known.poles, known.m + 1), search.quick)[0]

    def _pruned(self, best: Candidate) -> Candidate:
        """Return a fit with many poles less the insignificant ones, if that is preferred."""
        if best.state.n <= SMALL_DEGREE // 2 - min(self.growth or 0, 0):
            return best
        fewer = stepwise.pruned(self.search, best.state, self.target_rss)
        return best if fewer.n == best.state.n else self._preferred(self.refined(fewer), best)

    def _neighbours(self, best: Candidate) -> Iterator[State]:
        """Yield starts for the types nearby, the simpler ones first."""
        search, problem, state = self.search, self.search.problem, best.state
        if state.n:
            increases = stepwise.rss_increases(problem, state)
            orders = basis.orders(state.poles, problem.real)
            penalty = 2 * state.rss * best.score.penalty + self.target_rss + problem.rss_floor
            for count in (2, 1):
                index = int(np.where(orders == count, increases, np.inf).argmin())
                hopeless = state.n > SMALL_DEGREE and increases[index] > _INDISPENSABLE * penalty
                if orders[index] == count <= state.m and not hopeless:
                    yield problem.state(np.delete(state.poles, index), state.m - count)
        if self.growth is None:
            if state.m > state.n:
                yield problem.state(state.poles, state.m - 1)
            yield from (
                search.without_far_poles(state, self._growth_radii)
                if self.is_system
                else search.without_far_poles(state)
            )
        if state.rss <= max(problem.rss_floor, self.target_rss):
            return
        if search.pairs and state.n < self.max_poles and state.n + 1 not in search.best:
            yield search.with_more_poles(state, 1, state.m + 1)
        if self._may_grow and problem.parameters(state.m + 1, state.n) < problem.equations:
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
        effort = FINAL._replace(steps=_POLISHING_STEPS // max(best.state.n, SMALL_DEGREE))
        state = self.search.refined(self.search.problem.with_arrays(best.state), effort)[0]
        polished = self.scored(state)
        return polished if polished.score.error < ERROR_TIE * best.score.error else best

    def _pole_free_if_as_good(self, best: Candidate) -> Candidate:
        """Return a fit with no pole on the path, unless `best` predicts decisively better.

        Poles crowd at a cusp or a branch point. Their terms show in the samples, and so one may be
        supported on the path though it would serve as well beside it.
        """
        search, problem = self.search, self.search.problem
        if not search.on_path(best.state.poles).any() or best.state.rss <= self.target_rss:
            return best
        free = self._replace(search=Search(problem, search.region.name, pole_free=True))
        starts = [s for s in search.best.values() if abs(s.n - best.state.n) <= 2]
        starts = [s for s in (best.state, *starts) if self.growth in (None, s.m - s.n)]
        other = min(map(free.refined, starts), key=lambda found: found.score.error)
        is_close = other.score.error < DECISIVE_FACTOR * best.score.error
        if is_close and other.score.largest < DECISIVE_FACTOR * best.score.largest:
            return free._polished(other)
        return best

    def _without_spikes(self, best: Candidate) -> Candidate:
        """Return the fit without any pole that is no longer needed when one row is left out."""
        problem = self.search.problem
        rows = outliers.suspect_rows(problem, best.state)
        while rows.size and best.state.rss > self.target_rss:
            rest = self._replace(search=self.search.of(problem.without(rows)))
            start = rest.search.problem.state(best.state.poles, best.state.m)
            found = rest._best_nearby(rest.refined(start)).state
            if found.rss > _RSS_WITHOUT_OUTLIERS * best.state.rss + problem.rss_floor:
                break
            are_outliers = outliers.are_isolated(problem, rest.search.problem, found, rows)
            if not are_outliers.all():
                rows = rows[are_outliers]
                continue
            # The outliers count again, but may not draw a pole back to themselves.
            linear = self.scored(problem.state(found.poles, found.m))
            polished = self._polished(linear)
            has_spikes = outliers.have_poles_nearby(problem, polished.state.poles, rows).any()
            return linear if has_spikes else polished
        return best
