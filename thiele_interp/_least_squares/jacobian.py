"""The Jacobian of variable projection, in Kaufman's form, and its R factor.

The unknown is a relative perturbation d of the denominator, which becomes q (1 + d). To first
order that takes d times the fit from the fit. Vector fitting puts the data in place of the fit.
"""

from collections.abc import Iterator

import numpy as np

from .._arithmetic.numbers import EPS, Array
from .basis import as_equations
from .constants import GRAM_TRUNCATION, GRAM_TRUNCATION_OF_DATA, MAX_UNTRUNCATED, MIN_SHARED_WEIGHT
from .regression import Projection, Regression, State

_BLOCK_SIZE = 1 << 14  # numbers of the Jacobian that are made at once, to stay in the cache


def r_factor(a: Array) -> Array:
    """Return the R of a QR factorisation."""
    return np.asarray(np.linalg.qr(a, "r"))


def perturbation_basis(problem: Regression, state: State) -> tuple[Array, Array]:
    """Return a basis for d, and the weights under which it is orthogonal.

    Its first row is the constant. The others have a mean square of 1.
    """
    weights = problem.groups[0].weights
    if len(problem.groups) == 1 and state.m >= state.n and weights.min() > MIN_SHARED_WEIGHT:
        rows = state.projections[0].rows[: state.n + 1].view(problem.dtype)
    else:
        weights = np.ones(problem.x.size)
        rows = problem.basis(weights, state.poles, state.n)
    return rows * (np.linalg.norm(weights) / weights), weights


def _multiplied(problem: Regression, state: State, of_data: bool) -> Iterator[Array]:
    """Yield what d multiplies in each group: the weighted data, or else the fit."""
    return (group.values for group in problem.groups) if of_data else problem.fitted(state)


def jacobian_blocks(
    problem: Regression, state: State, perturbations: Array, of_data: bool = False
) -> Iterator[tuple[Projection, Array, Array]]:
    """Yield the projection, the residuals and their Jacobian, for a few components at a time.

    The Jacobian has axes (perturbation, component, equation).
    """
    step = max(_BLOCK_SIZE // (perturbations.size + 1), 1)
    sources = _multiplied(problem, state, of_data)
    for values, part, residuals in zip(sources, state.projections, state.residuals, strict=True):
        for first in range(0, len(values), step):
            own = residuals[first : first + step]
            block = as_equations(
                perturbations[:, None] * values[first : first + step], problem.real
            )
            jacobian = part.residuals(block.reshape(-1, own.shape[1]))
            yield part, own, jacobian.reshape(len(perturbations), *own.shape)


def _low_rank(rows: Array, max_rank: int, negligible: float) -> Array:
    """Return fewer rows with the same sum of outer products, but for a `negligible` trace.

    The pivoted Cholesky factor of their Gram matrix spans the combinations that matter.
    """
    if len(rows) <= MAX_UNTRUNCATED:
        return rows
    numbers = as_equations(rows, True)
    gram, columns = numbers @ numbers.T, np.zeros((0, len(rows)))
    while len(columns) < min(len(rows), max_rank) and np.trace(gram) > negligible:
        pivot = gram.diagonal().argmax()
        columns = np.vstack([columns, gram[pivot]])
        gram = gram - np.outer(gram[pivot] / gram[pivot, pivot], gram[pivot])
    return rows if len(columns) == len(rows) else np.linalg.qr(columns.T)[0].T @ rows


def _by_normal_equations(
    problem: Regression, state: State, perturbations: Array, of_data: bool
) -> Array:
    """Return the R factor of [Jacobian, residuals], by Cholesky's factorisation.

    A component's Jacobian is B - P Q, for the basis Q, B = perturbations * source and P = B Q'.
    Its Gram matrix is B B' - P P', whose first term takes one product for all components.
    """
    n, real = state.n, problem.real
    each = 1 if real else 2  # real unknowns in a coefficient
    truncation = GRAM_TRUNCATION_OF_DATA if of_data else GRAM_TRUNCATION
    negligible = state.rss * truncation + problem.data_ss * 16 * EPS
    gram, size = np.zeros((n + 1, n + 1), float if real else complex), state.rss
    gram[n, n], left = state.rss, as_equations(perturbations, real).conj()
    for sources, part, residuals in zip(
        _multiplied(problem, state, of_data), state.projections, state.residuals, strict=True
    ):
        gram[:n, n] += left @ as_equations(
            (sources.conj() * residuals.view(problem.dtype)).sum(axis=0), real
        )
        sources = _low_rank(sources, (state.m + 1) * each, negligible)
        whole = left @ as_equations(perturbations * (abs(sources) ** 2).sum(axis=0), real).T
        gram[:n, :n] += whole
        size += np.trace(whole).real * each
        for source in sources:
            projected = part.coefficients(as_equations(perturbations * source, real))
            gram[:n, :n] -= projected.conj() @ projected.T
    return _cholesky(gram, size * 2 * EPS)


def _cholesky(upper: Array, shift: float) -> Array:
    """Return the upper factor of a matrix plus `shift`, given its upper triangle.

    Cancellation may have left it slightly indefinite. A negative pivot then counts as 0.
    """
    try:
        return np.linalg.cholesky(upper + shift * np.eye(len(upper)), upper=True)
    except np.linalg.LinAlgError:
        r = np.triu(upper)
    for j in range(len(r)):
        pivot = np.sqrt(max(r[j, j].real, 0) + shift)
        r[j, j], r[j, j + 1 :] = pivot, r[j, j + 1 :] / pivot
        r[j + 1 :, j + 1 :] -= np.triu(np.outer(r[j, j + 1 :].conj(), r[j, j + 1 :]))
    return r


def _by_qr(problem: Regression, state: State, perturbations: Array, of_data: bool) -> Array:
    """Return the R factor of [Jacobian, residuals], by Householder's factorisation."""
    n = state.n
    r = np.zeros((n + 1, n + 1), float if problem.real else complex)
    for _, residuals, jacobian in jacobian_blocks(problem, state, perturbations, of_data):
        r = r_factor(
            np.vstack([r, np.concatenate([jacobian, residuals[None]]).reshape(n + 1, -1).T])
        )
    r.flat[:: n + 2] += r.diagonal() == 0  # a pole that changes nothing
    return r


def reduced(
    problem: Regression, state: State, perturbations: Array, min_share: float, of_data: bool = False
) -> tuple[Array, Array]:
    """Return R and z such that |R c + z| is the residual that d = c @ basis[1:] can remove.

    The normal equations are used while the rss is above a share `min_share` of the data's.
    """
    is_rough = state.rss > min_share * problem.data_ss and not problem.has_exact_rows
    r = (_by_normal_equations if is_rough else _by_qr)(problem, state, perturbations[1:], of_data)
    return r[:-1, :-1], r[:-1, -1]
