"""From a problem to an approximant: which starts are tried, in which order, and when to stop."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np

from .._arithmetic import numbers as nb
from .._arithmetic.numbers import Array, Number
from .._thiele.fraction import Fraction
from . import exchange, starts
from .certificate import reference
from .continuation import Exchanges
from .correction import corrections
from .effort import OutOfWork
from .levelling import Iterate, IterationLog, Leveller, OutOfIterations
from .outcome import ALL_ROUNDING, EXACT_ULPS, ROUGH, Approximant, Outcome, judge, spacing_deviation
from .problem import Degree, Problem
from .symmetry import Folded

# In units of the rounding of f:
_STALLED_GREEDY = 4  # a greedy error above this may be the fraction's own rounding
_MIN_PEAK = 100  # peaks below this cannot be levelled even roughly
_LEVELLING_ENDS = 1e4  # below this, rounding may be why the peaks differ, so they are judged
# Only for rational f does one node end an error above this power of eps, and this many roundings.
_COLLAPSE_POWER = 0.6
_COLLAPSE_ULPS = 1000
_GOOD_SPREAD = 2  # Chebyshev nodes with peaks this level are tried before greedy ones are made
_CROWDED = 0.2  # a deviation, caused by the spacing of floats, that ends all progress
_WORTH_JUDGING = 0.5  # a deviation below which a certificate may succeed or explain
_TOL_MARGIN = 0.8  # the iteration's peaks are estimates, so it levels a little further
_MAX_LOWER = 5  # lower types that are solved in full, when a type is not certified
_BOUNDED_DEGREE = 80  # m + n: higher types take long even when all goes well
_LP_MAX_DEGREE = 40  # m + n: the reach of a linear program in doubles
_LP_MIN_ERROR = 1e-6  # the same for the relative error


class _OutOfPrecision(Exception):
    """A lower type has met the limit of the arithmetic, so higher ones need not be tried."""


class _Solver:
    """The search on `problem`, which is `whole` or its folded half. Certificates are on `whole`."""

    def __init__(
        self, whole: Problem, problem: Problem, degree: Degree, tol: Number, log: IterationLog
    ) -> None:
        self.whole, self.problem, self.tol, self.log = whole, problem, tol, log
        self.asked, self.degree = degree, problem.degree(degree)
        problem.effort = whole.effort
        self.approximants: list[Approximant] = []
        self.exchanges = Exchanges(problem, self.degree, tol * _TOL_MARGIN, log, self.judge)
        self._rough: dict[Degree, Iterate | None] = {}

    def judge(self, fraction: Fraction | None, nodes: Array) -> Approximant:
        """Return a candidate, as a function of x, judged. None is the zero function."""
        if fraction is None:
            fraction, nodes = self.whole.zero(), nodes[:0]
        else:
            fraction, nodes = self.problem.unfolded(fraction, nodes)
        self.approximants.append(judge(self.whole, fraction, self.asked, nodes, self.tol))
        return self.approximants[-1]

    def leveller(self, degree: Degree, tol: Number = ROUGH) -> Leveller:
        self.whole.effort.check()
        return Leveller(self.problem, degree, tol, self.log)

    def at_rounding(self) -> Approximant | None:
        """Return the approximant, if a greedy fit of at most the type errs by rounding alone."""
        rounding, eps = self.problem.rounding, self.problem.eps
        run, u = starts.greedy_run(self.problem, self.degree, 0, extended=False)
        if (
            _STALLED_GREEDY * rounding < run.errors.min() < rounding * eps**-0.25
        ):  # it may have stalled
            run, u = starts.greedy_run(self.problem, self.degree, 0, extended=True)
        # The error of a rational f collapses at once; that of any other falls gradually.
        errors, scale = run.errors, self.problem.scale
        exact = max(EXACT_ULPS * nb.epsilon(errors) * scale, _STALLED_GREEDY * rounding)
        count = int((errors <= exact).argmax()) + 1
        before = errors[: count - 1].min(initial=math.inf)
        abrupt = errors[count - 1] <= exact and before > max(
            scale * eps**_COLLAPSE_POWER, _COLLAPSE_ULPS * exact
        )
        if not abrupt:
            if not errors.min() <= ALL_ROUNDING * rounding:
                return None
            count = int((errors <= 2 * max(errors.min(), rounding)).argmax()) + 1
        run = run.head(count)
        approximant = self.judge(run.fraction, np.sort(u[run.order]))
        if abrupt and approximant.certificate.error <= 2 * exact:
            return approximant._replace(outcome=Outcome.EXACT)
        return approximant if approximant.outcome is Outcome.TOO_HIGH else None

    def promising(self, degree: Degree, trials: Iterable[Array]) -> list[Iterate]:
        """Return the best two of these sets of nodes, among those that give no pole."""
        found = map(self.leveller(degree).assess, trials)
        usable = [start for start in found if start is not None and start.error < math.inf]
        return sorted(usable, key=lambda start: (start.spread, start.error))[:2]

    def first_starts(self, degree: Degree) -> Iterator[Iterate]:
        """Yield starts from Chebyshev nodes, and then from greedy nodes."""
        (m, n), domain = degree, self.problem.domain
        trials = [domain.chebyshev(m + n + 1)]
        if (found := self.promising(degree, trials)) and found[0].spread < _GOOD_SPREAD:
            yield found[0]
            trials = []
        run, u = starts.greedy_run(self.problem, degree, starts.GRID_ROUNDS, extended=True)
        if run.order.size == m + n + 1:
            trials.append(starts.off_ends(u[run.order], domain.ends))
        yield from self.promising(degree, trials)

    def continued_starts(self, degree: Degree) -> Iterator[Iterate]:
        """Yield starts made from solutions of lower types."""
        (m, n), domain = degree, self.problem.domain
        step, diagonal = max(min(degree) // 8, 1), self.degree[0] - self.degree[1]
        for lower in ((m - step, n - step), (m, n - 1), (m - 1, n), (m - step - 1, n - step - 1)):
            nearby = abs(lower[0] - lower[1] - diagonal) <= 1 or not min(degree)
            if min(lower) >= 0 and nearby and (solved := self.rough_solution(lower)) is not None:
                yield from self.promising(
                    degree, starts.extensions(solved.nodes, domain.ends, m + n + 1)
                )

    def require_precision(self, end: Iterate) -> None:
        """Raise `_OutOfPrecision` if rounding hides the peaks, or limits the nodes."""
        problem = self.problem
        if end.error <= _MIN_PEAK * problem.rounding:
            raise _OutOfPrecision(Outcome.TOO_HIGH)
        points = problem.points(np.concatenate([end.nodes, problem.domain.ends]))
        if end.spread < 1 and spacing_deviation(points) > _CROWDED:
            raise _OutOfPrecision(Outcome.CROWDED)

    def rough_solution(self, degree: Degree) -> Iterate | None:
        """Return an iterate of this type whose peaks are roughly level, or None."""
        if degree not in self._rough:
            self._rough[degree] = None
            for start in chain(self.first_starts(degree), self.continued_starts(degree)):
                end = self.leveller(degree).level(start)
                self.require_precision(end)
                if end.spread < math.inf and end.deviation <= ROUGH:
                    self._rough[degree] = end
                    break
        return self._rough[degree]

    def finish(
        self, start: Iterate | None, degree: Degree, searches_everywhere: bool = False
    ) -> Approximant | None:
        """Return the approximant levelled from `start`; None if another start may do better."""
        leveller = self.leveller(degree, self.tol * _TOL_MARGIN)
        for _ in range(3):
            if start is None:
                break
            leveller.searches_everywhere |= searches_everywhere
            end = leveller.level(start)
            if (
                end.deviation < _WORTH_JUDGING
                or end.error <= self.problem.rounding * _LEVELLING_ENDS
            ):
                approximant = self.judge(end.fraction, end.nodes)
                is_explained = approximant.outcome is not Outcome.STUCK and degree == self.degree
                if approximant.converged or is_explained:
                    return approximant
            self.require_precision(end)
            if not end.deviation <= self.tol:
                break
            # Level, and yet not certified: the quick search has missed a peak.
            searches_everywhere = leveller.searches_everywhere = True
            start = leveller.assess(end.nodes, end)
        return None

    def has_inner_cusp(self) -> bool:
        """Return whether greedy nodes crowd inside the interval more than at either end."""
        run, u = starts.greedy_run(self.problem, self.degree, starts.GRID_ROUNDS, extended=True)
        gaps = np.diff(np.sort(u[run.order]))
        return gaps.size > 2 and 0 < int(gaps.argmin()) < gaps.size - 1

    def by_differential_correction(self, degree: Degree) -> Approximant | None:
        least = min(approximant.certificate.error for approximant in self.approximants)
        if (
            min(degree) < 0
            or sum(degree) > _LP_MAX_DEGREE
            or least < _LP_MIN_ERROR * self.problem.scale
        ):
            return None
        last = None
        for last in corrections(self.problem, degree):
            fraction, extrema = last
            if not self.problem.is_interval:
                peaks = self.problem.error(fraction, extrema)
                kept = reference(peaks, sum(degree) + 2)
                close = (
                    kept.size == sum(degree) + 2 and 2 * abs(peaks[kept]).min() > abs(peaks).max()
                )
                points = exchange.Reference(extrema[kept], extrema[:0])
                if (
                    close
                    and (approximant := self.exchanges.starting_at(points, degree)) is not None
                ):
                    return approximant
                continue
            start = self.leveller(degree).exchanged(extrema, fraction, 1e-3, are_zeros=False)
            close = start is not None and start.deviation < 1
            if (
                close
                and (approximant := self.finish(start, degree, searches_everywhere=True))
                is not None
            ):
                return approximant
        return None if last is None else self.conclusive(*last)

    def attempts(self, initial: Array | None) -> Iterator[Approximant | None]:
        """Yield approximants, the cheapest first: trivial ones, BRASIL, then the slow methods."""
        degree = m, n = self.degree
        if not self.whole.scale:
            yield self.judge(None, self.problem.grid)._replace(outcome=Outcome.EXACT)
        if m < 0:
            yield self.judge(None, self.problem.grid)
        yield self.at_rounding()
        interval, accelerate = self.problem.is_interval, self.log.accelerate
        if initial is not None and interval:
            nodes = starts.off_ends(self.problem.parameter(initial), self.problem.domain.ends)
            yield self.finish(self.leveller(degree).assess(nodes), degree)
            return
        if not interval or (accelerate and not n):
            yield self.exchanges.of_type(degree)
        for start in self.first_starts(degree) if interval else ():
            yield self.finish(start, degree)
        yield self.conclusive(None, self.problem.grid)  # low types of an oscillation have r = 0
        if sum(self.asked) <= _BOUNDED_DEGREE and not nb.is_mp(self.whole.grid):
            self.whole.effort.begin_last_resorts(self.whole.is_interval and self.whole.has_jump)
        if interval and accelerate and self.has_inner_cusp():
            # There few sets of nodes give no pole, and the exchange needs none.
            yield self.exchanges.of_type(degree)
        for start in self.continued_starts(degree) if interval else ():
            yield self.finish(start, degree)
        yield self.exchanges.of_type(degree, 0) if accelerate else None
        yield self.by_differential_correction(degree)
        yield self.by_differential_correction((m - 1, n - 1))

    def conclusive(self, fraction: Fraction | None, nodes: Array) -> Approximant | None:
        """Return a fraction with its certificate if that holds, and otherwise None."""
        return approximant if (approximant := self.judge(fraction, nodes)).converged else None

    def solve(self, initial: Array | None) -> Approximant:
        """Return the first conclusive approximant; failing that, the best iterate."""
        self.log.iterates, outcome = [], Outcome.STUCK
        try:
            for approximant in self.attempts(initial):
                if approximant is not None:
                    return approximant
        except OutOfIterations:
            outcome = Outcome.OUT_OF_ITERATIONS
        except OutOfWork:
            pass
        except _OutOfPrecision as limit:
            [outcome] = limit.args
        self.judge(None, self.problem.grid)
        for iterate in self.log.iterates:
            self.judge(iterate.fraction, iterate.nodes)
        best = min(self.approximants, key=_rank)
        return best._replace(outcome=outcome) if best.outcome is Outcome.STUCK else best


def _rank(approximant: Approximant) -> tuple[bool, Number]:
    return not approximant.converged, approximant.certificate.error


def _by_each_route(
    whole: Problem, degree: Degree, tol: Number, log: IterationLog, initial: Array | None
) -> Approximant:
    """Return the approximant from the user's nodes, the folded problem or the whole, in turn."""
    if whole.domain.unbounded and whole.grid_samples[2] is None:
        degree = min(degree), degree[1]  # a higher numerator would be unbounded
    approximants = []
    routes: list[tuple[Array | None, bool]] = [] if initial is None else [(initial, False)]
    for nodes, folds in [*routes, (None, True), (None, False)]:
        problem = Folded.of(whole, degree) if folds else whole
        if problem is not None:
            approximants.append(_Solver(whole, problem, degree, tol, log).solve(nodes))
            if approximants[-1].outcome is not Outcome.STUCK:
                return min(approximants, key=_rank)._replace(outcome=approximants[-1].outcome)
    return min(approximants, key=_rank)


@np.errstate(all="ignore")  # trial iterates have poles, and are rejected for them
def solve(
    whole: Problem, degree: Degree, tol: Number, log: IterationLog, initial: Array | None
) -> Approximant:
    """Return the approximant of the type; if that is not certified, any better of a lower type."""
    whole.effort.begin_type()
    best, (m, n) = _by_each_route(whole, degree, tol, log, initial), degree
    if best.outcome is not Outcome.STUCK:
        return best
    covered: list[Degree] = []
    lower = [(m, 0), (m, n - 1), (m - 1, n), (m - 1, n - 1), (m - 2, n - 2), (m // 2, n // 2)]
    for own in list(dict.fromkeys(d for d in lower if min(d) >= 0 and d != degree))[:_MAX_LOWER]:
        if not any(own[0] <= other[0] and own[1] <= other[1] for other in covered):
            if not own[1]:  # a polynomial always converges, and is what a hopeless type can return
                whole.effort.renew()
            approximant = _by_each_route(
                whole, own, tol, IterationLog(log.max_iter, True, None), None
            )
            if approximant.converged:
                covered.append(own)
            if approximant.certificate.error < best.certificate.error * (1 + tol):
                certificate = approximant.certificate
                other = judge(whole, certificate.fraction, degree, certificate.extrema, tol)
                if (best := min(best, other, key=_rank)).converged:
                    break
    return best
