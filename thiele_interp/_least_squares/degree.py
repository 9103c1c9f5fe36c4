"""Choosing the number of poles, by the Bayesian information criterion."""

import math

import numpy as np

from .._arithmetic.numbers import Array
from . import basis
from .problem import Problem, State
from .relocation import vector_fitted
from .search import FINAL, SINGLY, Effort, Found, Search

# Degrees past the best, unless the table is so short that all are tried: if the residual is
# white; and if it is not, but is a small share of the data. An oscillation yields to no few
# poles, so while much is left the search goes on.
_LOOK_AHEAD, _FAR_AHEAD, _UNEXPLAINED = 3, 8, 0.02
_ROVING = 0.5  # parameters
_CORRELATED = 3  # standard errors of the lag-one correlation: residuals that still hold a signal
_LEADING = 3  # combinations of the components that are enough to place shared poles roughly
_STRIDE, _LEAP_STEPS = 0.4, 3  # of the poles so far, added in one leap; steps after each
_INDISPENSABLE = 1000  # times its price: a loss that the other poles cannot make up for
_ROWS_A_POLE = 8  # of the most poles, below which a table is too short for leaps


def cost(problem: Problem, state: State) -> float:
    """The criterion, corrected for few samples."""
    size, count = problem.size, problem.parameters(state.m, state.n)
    # A pole is free to seek out the noise's largest bump, so it costs more than its share.
    penalty = (count + _ROVING * state.n) * math.log(size) * size / max(size - count - 1, 0.5)
    return size * math.log(max(state.rss, problem.floor)) + penalty


def _holds_a_signal(problem: Problem, state: State) -> bool:
    parts = [part.view(problem.dtype) for part in problem.restored(state).misses]
    lagged = sum(np.vdot(part[:, 1:], part[:, :-1]).real for part in parts)
    return bool(lagged > state.rss * max(_CORRELATED / math.sqrt(problem.size), 0.5))


def _by_steps(search: Search, growth: int, most: int) -> tuple[State, bool]:
    """The best rung of the ladder, and whether higher ones were seen not to help."""
    problem, best = search.problem, None
    for state in search.ladder(growth, most):
        if state.n >= -growth and (best is None or cost(problem, state) < cost(problem, best)):
            best = state
        ahead = -1 if best is None else state.n - best.n
        explained = ahead >= _FAR_AHEAD and state.rss < _UNEXPLAINED * search.best[0].rss
        if (
            ahead >= _LOOK_AHEAD
            and most > SINGLY
            and (explained or not _holds_a_signal(problem, state))
        ):
            break
    return best or state, best is not None and best.n < state.n


def _losses(problem: Problem, state: State) -> Array:
    """How much the rss would rise without each pole, if the others stayed where they are."""
    [group], poles = problem.groups, state.poles
    q, r = np.linalg.qr(problem.weighted(problem.terms(state), group)[0].T)
    duals = np.linalg.pinv(r, 1e-15)[: state.n]
    parts = (duals / np.linalg.norm(duals, axis=1, keepdims=True)) @ (
        q.conj().T @ basis.flat(group.values, problem.real).T
    )
    losses = (abs(parts) ** 2).sum(axis=1)
    losses[: poles.size][basis.orders(poles, problem.real) > 1] += losses[poles.size :]
    return losses[: poles.size]


def _pruned(search: Search, state: State, effort: Effort, only_real: bool = False) -> State:
    """Without the poles that do not earn their keep, taken out several at a time."""
    problem, most = search.problem, state.poles.size
    while state.n and most:
        losses, orders = _losses(problem, state), basis.orders(state.poles, problem.real)
        losses = np.where(only_real & (orders > 1), np.inf, losses)
        price = state.rss * math.log(problem.size) / problem.size * problem.parameters(0, 1)
        weakest = np.argsort(losses / orders)[
            : min(max(np.count_nonzero(losses < price * orders), 1), most)
        ]
        if (count := int(orders[weakest].sum())) * price * _INDISPENSABLE < losses[weakest].sum():
            break
        fewer = problem.state(np.delete(state.poles, weakest), state.m - count)
        fewer = (
            search.refined(fewer, effort)[0] if fewer.rss > state.rss + count * price / 4 else fewer
        )
        if cost(problem, fewer) < cost(problem, state):
            state = search.kept(fewer)
        else:
            most = weakest.size // 2
    return state


def _by_leaps(search: Search, growth: int, most: int) -> tuple[State, bool]:
    """For responses, which have many poles: overshoot by vector fitting, prune, and then step."""
    problem, rough = search.problem, search.of(search.problem.leading(_LEADING))
    search.kept(problem.state(np.zeros(0, complex), growth))
    state = best = start = rough.problem.state(np.zeros(0, complex), growth)
    while state.n < most and state.rss > rough.problem.floor:
        count = min(2 * max(round(state.n * _STRIDE / 2), 2), most - state.n)
        state = rough.grown(state, count, state.m + count)
        state = vector_fitted(rough.region, state, _LEAP_STEPS, _STRIDE / 4)
        gained = cost(rough.problem, state) < cost(rough.problem, best)
        best = state if gained else best
        if not _holds_a_signal(rough.problem, state) or (
            not gained and state.rss < _UNEXPLAINED * start.rss
        ):
            break
    effort = search.quick._replace(vector_steps=1, steps=4)
    best = _pruned(rough, rough.refined(best, effort)[0], effort)
    best = search.offer(problem.state(best.poles, best.m), effort)
    # What the leading combinations did not show, and what the leaps missed.
    state = best
    while state.n < most and state.rss > problem.floor:
        count = min(2, most - state.n)
        state = search.offer(search.grown(state, count, state.m + count), effort)
        if cost(problem, state) < cost(problem, best):
            best = state
        elif state.n - best.n >= _FAR_AHEAD // 2 or not _holds_a_signal(problem, state):
            break
    best = _pruned(search, best, effort)
    if search.pairs:  # two real poles often do the work of one, though neither looks idle
        best = _pruned(search, best, effort, only_real=True)
    if search.pairs and best.n < most and best.rss > problem.floor:
        odd = search.offer(search.grown(best, 1, best.m + 1), effort)
        best = min(best, _pruned(search, odd, effort), key=lambda found: cost(problem, found))
    return best, best.n < state.n


def automatic(search: Search, growth: int | None, most: int) -> Found:
    problem, least = search.problem, max(-(growth or 0), 0)
    leaps = problem.components > 1 and len(problem.groups) == 1 and search.region.line is None
    leaps = (
        leaps
        and not (least or problem.groups[0].exact.size)
        and problem.x.size > _ROWS_A_POLE * SINGLY
    )
    best, settled = (_by_leaps if leaps else _by_steps)(search, growth or 0, most)
    while True:  # a pole that was added early may have become idle
        fewer = [
            search.shrunk(best, count) for count in (1, 2) if best.n - count >= least and not leaps
        ]
        starts = [start for starts in fewer for start in starts]
        if growth is None and best.m > best.n:
            starts.append(problem.state(best.poles, best.m - 1))
        tried = [search.refined(start, search.quick)[0] for start in starts]
        tried += search.without_runaways(best) if growth is None else []
        lower = min([best, *tried], key=lambda state: cost(problem, state))
        if lower is best:
            break
        best, settled = lower, True
    best, minimal = search.refined(problem.restored(best), FINAL)
    return Found(best, minimal, settled or best.rss <= problem.floor, search.history(best))
