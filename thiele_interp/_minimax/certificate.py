"""The true maximum of the error, and the proof that no function of the type does better.

By de la Vallee Poussin's theorem, if the error of a pole-free r of type (m - d, n - d)
alternates in sign at m + n + 2 - d points, the smallest of those errors bounds the best
error from below. So the ratio of the largest error to that bound certifies r.
"""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from .._arithmetic import numbers as nb
from .._arithmetic.numbers import Array, Number
from .._input.domains import subdivided
from .._thiele import rootfinding
from .._thiele.fraction import Fraction
from .peaks import refined_peaks
from .problem import Degree, Discrete, Problem

_GRID_SHARES = np.sin(np.linspace(0, np.pi / 2, 32, endpoint=False)) ** 2
_INSIDE_INFINITY = 1e-8  # in u, from an infinite end: nine decades in x
_LIMIT_TOL = 1e-3  # relative: a change over those decades that shows a limit other than 0


class Certificate(NamedTuple):
    fraction: Fraction
    error: Number  # inf if there is a pole on the interval
    lower_bound: Number
    extrema: Array  # the u of the alternation points

    @property
    def deviation(self) -> Number:
        if self.lower_bound:
            return self.error / self.lower_bound - 1
        return math.inf if self.error else 0.0


def _alternating(peaks: Array) -> Array:
    """Return the indices of the largest peak of each run of one sign."""
    runs = np.cumsum(np.concatenate([[0], (peaks[1:] > 0) != (peaks[:-1] > 0)]))
    order = np.argsort(-abs(peaks), kind="stable")
    return order[np.unique(runs[order], return_index=True)[1]]


def _thinned(peaks: Array, count: int) -> Array:
    """Return `count` or one more alternating peaks, whose smallest is as large as can be."""
    kept = _alternating(peaks)
    while kept.size > count:
        trial = np.delete(kept, abs(peaks[kept]).argmin())
        trial = trial[_alternating(peaks[trial])]
        if trial.size < count:
            break
        kept = trial
    return kept


def reference(peaks: Array, count: int) -> Array:
    """Return at most `count` alternating peaks, with the largest of all among them."""
    kept = _thinned(peaks, count)
    if kept.size <= count:
        return kept
    return kept[1:] if abs(peaks[kept[0]]) < abs(peaks[kept[-1]]) else kept[:-1]


def peaks_needed(fraction: Fraction, degree: Degree) -> int:
    """Return the number of alternation points of a best approximation: m + n + 2 - defect."""
    (m, n), (own_m, own_n) = degree, fraction.degree
    defect = min(m - own_m, n - own_n) if fraction.high.any() else n
    return m + n + 2 - defect


def error_extrema(
    problem: Problem, fraction: Fraction, hints: Array, accuracy: Number
) -> tuple[Array, Array]:
    """Return the u and the value of every local extremum of the error.

    They are found from a grid that is fine between the `hints`.
    """
    if isinstance(problem, Discrete):
        errors = problem.error(fraction, problem.grid)
        kept = _alternating(errors)
        return problem.grid[kept], errors[kept]
    breaks = nb.distinct(problem.domain.ends, hints)
    shares = _GRID_SHARES[:: 2 if nb.is_mp(breaks) else 1]
    grid = nb.distinct(subdivided(breaks, shares).ravel(), problem.grid, problem.fine_grid)
    errors = problem.error(fraction, grid)
    sizes = nb.magnitude(errors)
    padded = np.concatenate([[-1], sizes, [-1]])
    signs = np.concatenate([[False], (errors[1:] > 0) != (errors[:-1] > 0), [False]])
    found = np.flatnonzero(
        ((sizes > padded[:-2]) | signs[:-1]) & ((sizes >= padded[2:]) | signs[1:])
    )
    left = grid[np.maximum(found - 1, 0)]
    right = grid[np.minimum(found + 1, grid.size - 1)]
    sides = np.where(errors[found] > 0, 1, -1)
    places, peaks = refined_peaks(
        partial(problem.error, fraction), left, right, sides, accuracy, problem.rounding
    )
    better = ~(abs(peaks) < sizes[found])
    places = np.where(better, places, grid[found])
    peaks = np.where(better, peaks, errors[found])
    order = np.argsort(places, kind="stable")
    return places[order], peaks[order]


def beside_poles(problem: Problem, fraction: Fraction) -> tuple[Array, bool]:
    """Return the u of points around poles close to the interval; and whether one is on it.

    A pole just off the axis can make a spike that any fixed grid would step over.
    """
    poles, (low, high) = rootfinding.poles(fraction), problem.span
    places, heights = nb.real(poles), abs(nb.imag(poles))
    above = (low <= places) & (places <= high)
    t = np.sort(np.concatenate([problem.variable(problem.domain.ends), fraction.nodes]))
    right = np.clip(np.searchsorted(t, places), 1, t.size - 1)
    close = above & (heights * 8 < t[right] - t[right - 1])
    has_pole = bool(problem.holds(places[heights == 0]).any())
    if not close.any():
        return t[:0], has_pole
    beside = places[close, None] + heights[close, None] * np.array([-4, -1, 0, 1, 4])
    return problem.parameter(np.clip(beside.ravel(), low, high)), has_pole


def _at_infinity(problem: Problem, fraction: Fraction) -> tuple[Number, Number, Array]:
    """Return the fit's error at infinite ends where f is not 0, that of zero, and their u.

    The search ends at about 1e24, and a pole further out would let a fit that decays pass there.
    """
    ends = problem.domain.ends[abs(problem.span) == math.inf]
    if not ends.size:
        return 0, 0, ends
    x, values, weights = problem.sample(ends)
    settled = (
        abs(values - problem.sample(ends * (1 - _INSIDE_INFINITY))[1]) < abs(values) * _LIMIT_TOL
    )
    sizes = np.where(settled, 1 if weights is None else weights, 0)
    errors = nb.magnitude(values - fraction(np.sign(x) * nb.ALMOST_INFINITE))
    return (
        (errors[settled] * sizes[settled]).max(initial=0),
        (abs(values) * sizes).max(),
        ends[settled],
    )


def certify(
    problem: Problem, fraction: Fraction, degree: Degree, hints: Array, tol: Number
) -> Certificate:
    """Return the certificate of `fraction` on the whole set. `hints` are the u of its nodes."""
    beside, has_pole = beside_poles(problem, fraction)
    if has_pole:
        return Certificate(fraction, math.inf, 0.0, hints[:0])
    hints = np.concatenate([hints, beside])
    extrema, peaks = error_extrema(problem, fraction, hints, min(tol / 1000, 1e-7))
    error = nb.magnitude(peaks).max()
    needed = peaks_needed(fraction, degree) - problem.shared_zeros
    if problem.domain.unbounded and not problem.shared_zeros:
        far_error, of_zero, ends = _at_infinity(problem, fraction)
        error = max(error, far_error)
        if degree[0] < degree[1] and 0 < error <= of_zero * (
            1 + tol
        ):  # every function of the type is 0 there
            return Certificate(fraction, max(error, of_zero), of_zero, ends)
    kept = _thinned(peaks, needed)
    if kept.size < needed or not error < math.inf:
        return Certificate(fraction, error, error * 0 if error < math.inf else 0.0, extrema[kept])
    level = np.flatnonzero(abs(peaks) >= min(abs(peaks[kept]).min(), error / (1 + tol)))
    kept = level[_alternating(peaks[level])]
    return Certificate(fraction, error, abs(peaks[kept]).min(), extrema[kept])
