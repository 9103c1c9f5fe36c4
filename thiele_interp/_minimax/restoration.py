"""Putting back the zeros that relative error divided out, and judging the function that results."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from .._arithmetic import numbers as nb
from .._arithmetic.numbers import Array, Number
from .._input.domains import subdivided
from .._kernels.records import Stop
from .._thiele import rootfinding
from .._thiele.fraction import Fraction
from .._thiele.greedy import leja_points, run_with_growth
from .outcome import EXACT_ULPS, Approximant, Outcome, judge
from .problem import Degree, Problem
from .removable import Zeros

_NODE_SHARES = (0, 0.3, 0.6)  # of the gaps between peaks: points to choose nodes among
_ULPS_FROM_ZERO = np.array([-1e6, -1e3, -1, 0, 1, 1e3, 1e6])  # where rounding shows most


class Restored(Problem):
    """The same problem, for a function that has the zeros of f."""

    def __init__(self, quotient: Problem, zeros: Zeros) -> None:
        vars(self).update(vars(quotient))
        self.shared_zeros, self._zeros = zeros.places.size, zeros
        beside = zeros.places[:, None] * (1 + _ULPS_FROM_ZERO * nb.epsilon(zeros.places))
        beside = beside.ravel()[self.holds(beside.ravel())]
        self.fine_grid = np.append(self.fine_grid, self.parameter(beside))

    def error(self, fraction: Fraction, u: Array) -> Array:
        return self.error_at(fraction, self.points(u))

    def error_at(self, fraction: Fraction, x: Array) -> Array:
        """Return (f - r) / f, with the sign that the quotient's error has."""
        quotients = self.values_at(x)[0]
        values = self._zeros.multiplied(x, quotients)
        if (on := values == 0).any():  # there r vanishes too, so take the limit
            span = np.minimum(self.span[1] - self.span[0], np.maximum(abs(x[on]), 1))
            inward = np.where(self.holds(x[on] + span * self.eps * 4), 1, -1)
            x = x.copy()
            x[on] += inward * span * self.eps * 4
            values[on] = self._zeros.multiplied(x[on], quotients[on])
        return (1 - nb.divide(fraction(x), values)) * np.where(quotients > 0, 1, -1)


def _with_steps(zeros: Zeros, fraction: Fraction) -> Fraction:
    for place, offset in zip(zeros.places[::-1], zeros.offsets[::-1], strict=True):
        fraction = fraction.after_newton_step(place, offset)
    return fraction


def _candidates(zeros: Zeros, quotient: Fraction, x: Array) -> Iterator[Fraction]:
    """Yield fractions for f from that for its quotient, which the points `x` determine well."""
    m, n = quotient.degree
    if n - 1 <= m or not zeros.offsets.any():
        yield _with_steps(zeros, quotient)
        return
    # As Newton steps the offsets would raise the type, so they are interpolated instead.
    first = int((zeros.offsets != 0).argmax())
    outer = Zeros(zeros.places[:first], zeros.offsets[:first])
    inner = Zeros(zeros.places[first:], zeros.offsets[first:])
    x, m, extended = np.union1d(x, inner.places), m + inner.places.size, not nb.is_mp(x)
    sizes = abs((quotient.extended() if extended else quotient)(x))
    poles, required = rootfinding.poles(quotient), x.searchsorted(inner.places)
    for place in inner.places:  # the size of f, had it no zeros
        sizes = sizes * (abs(x - place) + abs(x[1:] - x[:-1]).mean())
    chosen = leja_points(x, poles, 1 / sizes, m + n + 1, required)
    x, weights = x[chosen], sizes.min() / sizes[chosen]
    values = inner.multiplied(x, (quotient.extended() if extended else quotient)(x))
    for share in (None, *nb.GOLDEN_SECTIONS[:2]):  # on symmetric data the greedy run can stall
        first_nodes = None if share is None else np.array([int(share * x.size)])
        first_nodes = first_nodes if m >= n else None
        run = run_with_growth(x, values, Stop(x.size), m - n, extended, first_nodes, weights)
        yield _with_steps(outer, run.fraction)
    yield _with_steps(zeros._replace(offsets=zeros.offsets * 0), quotient)


@np.errstate(all="ignore")  # at the zeros of f
def restored(
    problem: Problem, zeros: Zeros, found: Approximant, degree: Degree, tol: Number
) -> Approximant:
    """Return the approximant of type `degree` to the function, given that to its quotient."""
    whole, certificate = Restored(problem, zeros), found.certificate
    marks = nb.distinct(
        certificate.extrema, problem.domain.ends, problem.domain.chebyshev(sum(degree) + 2)
    )
    x = nb.distinct(problem.points(np.append(subdivided(marks, _NODE_SHARES), marks[-1])))
    # Then the zeros of r are those of f to far less than an ulp, and its error is smooth there.
    zeros = zeros.scaled(certificate.fraction(zeros.places) / problem.values_at(zeros.places)[0])
    approximants = []
    for fraction in _candidates(zeros, certificate.fraction, x):
        approximant = judge(whole, fraction, degree, marks, tol)
        error, rounding = approximant.certificate.error, EXACT_ULPS * problem.rounding
        if found.outcome is Outcome.EXACT and error <= 2 * max(certificate.error, rounding):
            return approximant._replace(outcome=Outcome.EXACT)
        if approximant.converged:
            return approximant
        if not found.converged and error <= certificate.error * (1 + tol) + problem.rounding:
            return approximant._replace(outcome=found.outcome)
        approximants.append(approximant)
    return min(approximants, key=lambda approximant: approximant.certificate.error)
