"""The differential correction algorithm of Cheney and Loeb, as a start of last resort.

It solves a linear program at each step, so it is slow. But it
converges from anywhere, which is what a low type for an oscillatory function needs:
there the best error barely depends on the nodes, and most nodes give poles.
"""

from collections.abc import Iterator

import numpy as np

from .._arithmetic import numbers as nb
from .._arithmetic.numbers import Array
from .._input.domains import subdivided
from .._kernels.numpy_arnoldi import orthonormal
from .._thiele.fraction import Fraction
from .._thiele.greedy import run_of_type
from .certificate import beside_poles, error_extrema
from .problem import Degree, Problem

_LP_SHARES = (0.05, 0.25, 0.5, 0.75, 0.95)


def _basis(t: Array, weight: Array, degree: int) -> Array:
    """Return orthogonal columns that span weight * (polynomials of t), by Arnoldi's process."""
    return orthonormal(t, weight, np.zeros(0, complex), degree, True, t.size).T * np.sqrt(t.size)


def _step(
    t: Array, target: Array, weights: Array, q: Array, error: float, degree: Degree
) -> Array | None:
    """Return the weighted values of a function that improves on one with denominator q."""
    from scipy.optimize import linprog

    m, n = degree
    # A Moebius map keeps the type (n, n), and brings a half-line into range.
    far = m == n and abs(t).max() > 1e6 * abs(t[t.size // 2]) and t[0] * t[-1] >= 0
    t = t / (abs(t[t.size // 2]) + abs(t)) if far else (t - t.mean()) / np.ptp(t)
    q = q * (1 - abs(t)) ** n if far else q
    # Dividing by the last denominator keeps the program well scaled as poles close in.
    numerators, denominators = _basis(t, weights / q, m), _basis(t, 1 / q, n)
    ones = np.ones((t.size, 1))
    rows = [
        np.hstack([-s * numerators, (s * target - error)[:, None] * denominators, -ones])
        for s in (1, -1)
    ]
    if not np.isfinite(rows).all():  # weights over hundreds of decades
        return None
    bounds = [(None, None)] * (m + 1) + [(-1, 1)] * (n + 1) + [(None, None)]
    cost = np.append(np.zeros(m + n + 2), 1)
    options = {"presolve": False}  # the program is dense, so that would find nothing
    solution = linprog(
        cost, np.vstack(rows), np.zeros(2 * t.size), bounds=bounds, options=options
    ).x
    if solution is None or solution[-1] > -1e-9 * error:
        return None
    return numerators @ solution[: m + 1] / (denominators @ solution[m + 1 : -1])


def corrections(problem: Problem, degree: Degree) -> Iterator[tuple[Fraction, Array]]:
    """Yield ever better pole-free functions of the type, with the u of their error's extrema."""
    domain, current, error = problem.domain, problem.zero(), problem.scale
    base = np.union1d(domain.chebyshev(60 + 4 * sum(degree)), domain.graded(0.1, 1e-5))
    extrema = error_extrema(problem, current, base[:0], 1e-4)[0]
    watched = [extrema]
    for _ in range(60):
        # Points that once showed a peak stay a while, or the next step would put it back.
        u = np.unique(
            np.concatenate([base, subdivided(extrema, _LP_SHARES).ravel(), *watched[-12:]])
        )
        u, t, values, weights = problem.usable(u)
        problem.effort.add_linear_program(t.size, sum(degree) + 3)
        problem.effort.check()
        sizes = np.ones(t.size) if weights is None else weights
        log_q = current.log_denominator(t)
        target, q = values * sizes / problem.scale, np.exp(log_q - log_q.min())
        level = float(error / problem.scale)
        fitted = _step(nb.to_double(t), nb.to_double(target), nb.to_double(sizes), q, level, degree)
        if fitted is None or not np.isfinite(fitted).all():
            return
        run = run_of_type(
            t, nb.matching(fitted, t) * problem.scale / sizes, degree, not nb.is_mp(t), weights
        )
        # If it is of a lower type, further nodes would only add doublets.
        run = run.head(int((run.errors <= max(run.errors[-1], 1e-10 * problem.scale)).argmax()) + 1)
        hints = np.concatenate([extrema, beside_poles(problem, run.fraction)[0]])
        places, peaks = error_extrema(problem, run.fraction, hints, 1e-7)
        watched.append(places)
        if nb.magnitude(peaks).max() < error:
            current, error, extrema = run.fraction, abs(peaks).max(), places
            yield current, extrema
