"""Backward elimination: removing poles by their effect on the residual alone.

Poles near the samples are not checked here. One of several true poles is not supported while the
others are missing, or while doublets are left.
"""

import math

import numpy as np

from .._arithmetic.numbers import Array
from . import basis
from .pole_steps import descended
from .regression import Regression, State
from .search import Search

# Times the penalty of the Bayesian information criterion. A pole can seek out the largest
# noise, and so gains more by chance than a linear parameter does.
_PENALTY_FACTOR = 1.5


def rss_increases(problem: Regression, state: State) -> Array:
    """Return how much the rss would rise without each pole, if the others did not move."""
    terms, poles, increases = problem.terms(state), state.poles, np.zeros(state.n)
    for group in problem.groups:
        rows = problem.weighted(terms, group)[0]
        if not np.isfinite(rows).all():
            return np.full(poles.size, math.inf)
        q, r = np.linalg.qr(rows.T)
        duals = np.linalg.pinv(r, 1e-15)[: state.n]
        duals /= np.linalg.norm(duals, axis=1, keepdims=True)
        parts = duals @ (q.conj().T @ basis.as_equations(group.values, problem.real).T)
        increases += (abs(parts) ** 2).sum(axis=1)
    increases[: poles.size][basis.orders(poles, problem.real) > 1] += increases[poles.size :]
    return increases[: poles.size]


def _penalty(problem: Regression, state: State) -> float:
    """Return the change of the rss of this fit that one pole has to make, to be significant."""
    parameters = problem.parameters(1, 1) - problem.parameters(0, 0)
    variance = state.rss / max(problem.equations - problem.parameters(state.m, state.n), 1)
    return max(
        _PENALTY_FACTOR * parameters * math.log(problem.equations) * variance, problem.rss_floor
    )


def pruned(search: Search, state: State, target_rss: float) -> State:
    """Return the fit without its insignificant poles, which are removed several at a time.

    An rss up to `target_rss` is accepted.
    """
    problem, effort = search.problem, search.quick._replace(vector_steps=0)
    max_removed = state.poles.size
    while max_removed and state.n:
        penalty = max(_penalty(problem, state), (target_rss - state.rss) / state.n)
        orders = basis.orders(state.poles, problem.real)
        increases = rss_increases(problem, state) / orders
        insignificant = int(np.count_nonzero(increases < penalty))
        weakest = increases.argsort()[: min(insignificant, max_removed)]
        count = int(orders[weakest].sum())
        if not 0 < count <= state.m:
            break
        fewer = problem.state(np.delete(state.poles, weakest), state.m - count)
        fewer = descended(search.region, fewer, effort)[0]
        if fewer.rss < state.rss + count * penalty:
            state = fewer
        else:  # two poles that stand in for each other both look insignificant
            max_removed = weakest.size // 2
    return state
