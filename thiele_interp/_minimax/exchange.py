"""Remez's exchange, for polynomials and for sets with gaps.

At m + n + 2 reference points, find the function whose error alternates at one level; move the
points to the peaks of that error; and repeat. For polynomials that always converges. For other
types it needs a good first reference, which Lawson's iteration usually gives.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .._arithmetic import numbers as nb
from .._arithmetic.numbers import Array, Number
from .._thiele.fraction import Fraction
from .._thiele.greedy import run_of_type
from . import lawson, starts
from .certificate import error_extrema, reference
from .levelling import Iterate, IterationLog
from .outcome import LEVEL_TO_ROUNDING
from .problem import Degree, Discrete, Problem

_BACKTRACKING = (1, 0.5, 0.2, 0.05)  # shares of a move of the reference, until one gives no pole
# Exchanges in which neither the level rises nor the error falls. Where f has more peaks of
# one height than a polynomial has coefficients, it can take a hundred to choose among them.
_RATIONAL_PATIENCE = 5
_POLYNOMIAL_PATIENCE = 300
_MAX_STEPS_AT_ROUNDING = 2  # exchanges at the rounding of f, where they are a matter of luck
_LAWSON_STEPS = (15, 60, 200)  # before each reference that is tried
_LEVEL_ACCURACY = 1e-6  # of the level: what rounding in the fraction may add to the error


class Reference(NamedTuple):
    u: Array
    cuts: Array  # points of the gaps at which the denominator changes sign


def levelled(problem: Problem, points: Reference, degree: Degree) -> tuple[Fraction, Number] | None:
    """Return the function whose error alternates at `points`, and its level; or None.

    f -+ level / w has an interpolant of the type if a divided difference of it times q times any
    polynomial of degree n vanishes. That is a symmetric eigenproblem for the level. Every solution
    may have a pole.
    """
    _, t, values, weights = problem.usable(points.u)
    problem.effort.add_fit()
    if t.size < sum(degree) + 2:
        return None
    sizes = abs(t) * 0 + 1 if weights is None else weights
    signs = (-1.0) ** np.arange(t.size)
    distances = abs(t[:, None] - t)
    np.fill_diagonal(distances, 1)
    logs = -(nb.log_abs(distances).sum(axis=1) + nb.log_abs(sizes)) / 2
    if not np.isfinite(basis := lawson.lagrange_basis(t, logs, degree[1])).all():
        return None
    basis = np.linalg.qr(basis)[0]
    heights = nb.to_double(signs * sizes * values / problem.scale)
    levels, vectors = np.linalg.eigh(basis.T @ (heights[:, None] * basis))
    q = (basis @ vectors) * (-1.0) ** points.cuts.searchsorted(t)[:, None]
    usable = np.flatnonzero((q > 0).all(axis=0) | (q < 0).all(axis=0) | (not degree[1]))
    if not usable.size:
        return None
    level, shares = levels[usable[0]] * problem.scale, q[:, usable[0]] ** 2
    for extended in (False, True, True, True):
        wanted = values - signs * level / sizes
        fraction = run_of_type(t, wanted, degree, extended and not nb.is_mp(t), weights).fraction
        if not (
            fraction.nodes.size and nb.isfinite(residuals := (wanted - fraction(t)) * sizes).all()
        ):
            return None
        allowed = max(abs(level) * _LEVEL_ACCURACY, problem.rounding * extended)
        if nb.magnitude(residuals).max() <= allowed:
            break
        if extended or nb.is_mp(t):  # Newton's step on the level
            level = level + (shares * signs * residuals).sum()
    return fraction, abs(level)


def exchanged(
    problem: Problem, points: Reference, degree: Degree, tol: Number, log: IterationLog
) -> Iterate | None:
    """Return the iterate of least error. Its `nodes` are its reference."""
    best, highest_level, idle, noisy = None, 0.0, 0, 0
    accuracy, patience = (
        (1e-2, _RATIONAL_PATIENCE) if degree[1] else (tol / 1000, _POLYNOMIAL_PATIENCE)
    )
    points = points._replace(u=problem.snapped(points.u))
    found = levelled(problem, points, degree)
    while found is not None and idle <= patience and noisy <= _MAX_STEPS_AT_ROUNDING:
        fraction, level = found
        extrema, peaks = error_extrema(problem, fraction, points.u, accuracy)
        error = nb.magnitude(peaks).max()
        if not error < math.inf:
            break
        kept = reference(peaks, points.u.size)
        least = abs(peaks[kept]).min() if kept.size == points.u.size else 0
        deviation = error / least - 1 if least else math.inf
        current = Iterate(points.u, fraction, extrema[kept], peaks[kept], error, 0.0, deviation)
        log.report(current)
        problem.effort.check()
        if deviation <= tol and accuracy <= tol:
            return current
        gained = (
            level > highest_level * (1 + tol / 10) or best is None or error < best.error * (1 - tol)
        )
        if error - level <= LEVEL_TO_ROUNDING * problem.rounding:
            noisy += 1
        idle, highest_level = 0 if gained else idle + 1, max(highest_level, level)
        best = current if best is None or error < best.error * (1 + accuracy) else best
        accuracy = min(max(deviation**2 / 100, tol / 100), accuracy)
        # If the level is 0, as by symmetry, the error need not alternate: move one point.
        target = (
            extrema[kept] if least else _with_one_exchanged(points.u, extrema[abs(peaks).argmax()])
        )
        for share in _BACKTRACKING:
            moved = points._replace(
                u=target if share == 1 else points.u + (target - points.u) * share
            )
            if (found := levelled(problem, moved, degree)) is not None:
                points = moved._replace(u=problem.snapped(moved.u))
                break
    return best


def _with_one_exchanged(u: Array, peak: Number) -> Array:
    return np.sort(np.append(np.delete(u, abs(u - peak).argmin()), peak))


def _by_lawson(problem: Problem, degree: Degree, u: Array) -> Iterator[Reference]:
    u, t, values, weights = problem.usable(u)
    iteration = lawson.Lawson(t, values, weights, degree)
    for steps in _LAWSON_STEPS:
        for _ in range(steps):
            problem.effort.add_lawson_step(t.size, sum(degree) + 2)
            problem.effort.check()
            iteration.step()
        if np.isfinite(iteration.errors).all():
            kept = reference(iteration.errors, sum(degree) + 2)
            flips = np.flatnonzero(np.diff(iteration.q > 0))
            cuts = t[flips] / 2 + t[flips + 1] / 2
            if kept.size == sum(degree) + 2:
                yield Reference(u[kept], t[:0])
                if cuts.size and not problem.holds(cuts).any():
                    yield Reference(u[kept], cuts)


def references(problem: Problem, degree: Degree) -> Iterator[Reference]:
    """Yield first references. They are not symmetric, as that would make the level 0."""
    count, none = sum(degree) + 2, problem.grid[:0]
    if problem.is_interval:
        shares = np.sin(np.linspace(0, np.pi / 2, count + 1)[:-1] + 0.3 / count) ** 2
        yield Reference(problem.domain.share(shares), none)
    u = problem.grid
    if not isinstance(problem, Discrete):
        u = starts.greedy_run(
            problem, degree, starts.GRID_ROUNDS if degree[1] else 0, extended=True
        )[1]
    if degree[1] and not nb.is_mp(u):
        yield from _by_lawson(problem, degree, u)
    u, t, values, weights = problem.usable(u)
    run = run_of_type(t, values, (degree[0] + 1, degree[1]), not nb.is_mp(t), weights)
    if run.order.size == count:
        yield Reference(u[np.sort(run.order)], none)
    if u.size >= count:
        yield Reference(u[np.linspace(0, u.size - 1, count).astype(int)], none)


def stretched(problem: Problem, u: Array, count: int) -> Iterator[Reference]:
    """Yield references of `count` points, made from that of a lower type."""
    if not nb.is_mp(u):
        yield Reference(np.interp(np.linspace(0, u.size - 1, count), np.arange(u.size), u), u[:0])
    # Or points are added within a few gaps, which keeps those on either side of a hole.
    inner = np.flatnonzero(
        problem.holds(problem.variable(u[:-1]) / 2 + problem.variable(u[1:]) / 2)
    )
    inner = inner if inner.size else np.arange(u.size - 1)
    for first, last in ((0, -1), (inner.size // 4, 3 * inner.size // 4), (0, 0), (-1, -1)):
        gaps = inner[[first, last]]
        more = u[gaps] + (u[gaps + 1] - u[gaps]) * np.array([0.4, 0.6])
        yield Reference(np.sort(np.append(u, more[: count - u.size])), u[:0])
