"""Where Remez's exchange is started from: first references, and then those of lower types."""

from collections.abc import Callable
from functools import partial

from .._arithmetic import numbers as nb
from .._arithmetic.lazy import lazy
from .._arithmetic.numbers import Array, Number
from .._thiele import rootfinding
from .._thiele.fraction import Fraction
from . import exchange, starts
from .levelling import IterationLog
from .outcome import ROUGH, Approximant, Outcome
from .peaks import crossings
from .problem import Degree, Problem

_CONTINUATION_DEPTH = 4  # types below its own from which an exchange may work its way up
_GAIN_FOR_A_POLE = 0.5  # of the error without one: what a pole in a gap has to gain


def _better(
    known: Approximant | None, other: Approximant | None, has_cuts: bool
) -> Approximant | None:
    if known is None or other is None:
        return known or other
    share = _GAIN_FOR_A_POLE if has_cuts else 1
    return other if other.certificate.error < known.certificate.error * share else known


class Exchanges:
    """The runs of Remez's algorithm towards one type. `judge` certifies a fraction."""

    def __init__(
        self,
        problem: Problem,
        degree: Degree,
        tol: Number,
        log: IterationLog,
        judge: Callable[[Fraction, Array], Approximant],
    ) -> None:
        self.problem, self.degree, self.tol = problem, degree, tol
        self.log, self.judge = log, judge
        self._references: dict[Degree, Array] = {}  # of roughly level solutions
        self._exchanged: set[Degree] = set()

    def starting_at(self, points: exchange.Reference, degree: Degree) -> Approximant | None:
        """Return the approximant after exchanges from these points; None if it decides nothing."""
        end = exchange.exchanged(self.problem, points, degree, self.tol, self.log)
        if end is None:
            return None
        if end.deviation <= ROUGH and not points.cuts.size:
            self._references[degree] = end.extrema
        if self.problem.is_interval and end.deviation <= self.tol:
            # Its nodes are peaks. Where it costs nothing, they are moved to where r equals f.
            zeros = crossings(
                partial(self.problem.error, end.fraction), end.extrema[:-1], end.extrema[1:]
            )
            fraction = self.problem.interpolant(zeros, degree, end.error * self.tol / 10)
            if (approximant := self.judge(fraction, zeros)).converged:
                return approximant
        approximant = self.judge(end.fraction, end.nodes)
        explained = approximant.outcome is not Outcome.STUCK and degree == self.degree
        return approximant if approximant.converged or explained else None

    def of_type(self, degree: Degree, depth: int = _CONTINUATION_DEPTH) -> Approximant | None:
        """Return the approximant from a first reference or from a lower type's; or None."""
        (m, n), problem, found = degree, self.problem, None
        if min(degree) < 0 or degree in self._exchanged:
            return None
        self._exchanged.add(degree)
        for points in exchange.references(problem, degree):
            if found is None or points.cuts.size:
                found = _better(found, self.starting_at(points, degree), points.cuts.size > 0)
            if (found and (problem.is_interval or not n)) or (
                degree != self.degree and degree in self._references
            ):
                break
            if found and not points.cuts.size and not self._has_poles_in_gaps:
                break
        for lower in ((m - 1, n - 1), (m, n - 1)) if n and depth else ():
            found = found or self.of_type(lower, depth - 1)
            if found is None and lower in self._references:
                for points in exchange.stretched(problem, self._references[lower], m + n + 2):
                    found = found or self.starting_at(points, degree)
            if degree in self._references:
                break
        return found

    @lazy
    def _has_poles_in_gaps(self) -> bool:
        """Whether a greedy fit of the type changes the sign of its denominator in a gap."""
        poles = rootfinding.poles(starts.greedy_run(self.problem, self.degree, 0, True)[0].fraction)
        places, (low, high) = nb.real(poles[nb.imag(poles) == 0]), self.problem.span
        return bool(((low < places) & (places < high) & ~self.problem.holds(places)).any())
