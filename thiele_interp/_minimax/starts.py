"""First nodes for the iteration. The start decides whether it converges."""

import numpy as np

from .._arithmetic import numbers as nb
from .._arithmetic.numbers import Array
from .._input import domains
from .._thiele.greedy import Run, run_of_type
from .problem import Degree, Problem

GRID_ROUNDS = 12  # of refinement for greedy nodes: enough to reach 1e-30 beside a singularity


def greedy_run(problem: Problem, degree: Degree, rounds: int, extended: bool) -> tuple[Run, Array]:
    """Return a greedy fit of the type, and its grid, which is refined where nodes crowd."""
    u, ends = problem.grid, problem.domain.ends
    if u.size < 4 * (count := sum(degree) + 1):
        u = nb.distinct(u, problem.domain.chebyshev(4 * count))
    for round_number in range(rounds + 1):
        u, t, values, weights = problem.usable(u)
        run = run_of_type(t, values, degree, weights=weights, extended=extended and not nb.is_mp(t))
        if round_number == rounds:
            break
        more = nb.distinct(u, domains.around_nodes(u, run.order, ends))
        if more.size <= u.size + 8:
            break
        u = more
    return run, u


def off_ends(nodes: Array, ends: Array) -> Array:
    """Return the nodes, sorted, with any at an end moved inside: the error has to peak there."""
    nodes = np.sort(nodes)
    padded = np.concatenate([ends[:1], nodes, ends[1:]])
    if nodes[0] == ends[0]:
        nodes[0] = nodes[0] + (padded[2] - nodes[0]) / 16
    if nodes[-1] == ends[1]:
        nodes[-1] = nodes[-1] + (padded[-3] - nodes[-1]) / 16
    return nodes


def _spread_like(nodes: Array, ends: Array, count: int) -> Array:
    """Return `count` nodes that are distributed like the given ones."""
    breaks = np.concatenate([ends[:1], nodes, ends[1:]])
    lengths = np.diff(breaks)
    logs = nb.log_abs(lengths)
    # Within a gap, grow as the neighbouring gaps do.
    rates = np.gradient(logs) + 1e-9
    index = np.arange(1, count + 1) * (lengths.size / (count + 1))
    gap = index.astype(np.intp)
    return breaks[gap] + lengths[gap] * (
        np.expm1(rates[gap] * (index - gap)) / np.expm1(rates[gap])
    )


def extensions(nodes: Array, ends: Array, count: int) -> list[Array]:
    """Return sets of `count` nodes made from fewer: spread out, or with some added at the ends.

    The latter suits a type that is little better than the lower one. Its extra pole then
    lies just beyond an end, with the extra peaks crowded beside it.
    """
    trials, extra = [_spread_like(nodes, ends, count)], count - nodes.size
    steps = 8.0 ** -np.arange(1, 3)
    low, high = steps * (nodes[0] - ends[0]) + ends[0], steps * (nodes[-1] - ends[1]) + ends[1]
    if extra <= 2:
        trials += [
            np.sort(np.concatenate([low[:k], nodes, high[: extra - k]])) for k in range(extra + 1)
        ]
    return trials
