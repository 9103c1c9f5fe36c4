"""One least-squares fit, from checked samples to a model and what the user is told."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._arithmetic import numbers as nb
from .._arithmetic.numbers import Array
from .._input.limits import MAX_DEGREE
from .._input.table import Samples
from .._kernels.threads import mapped
from .._result.model import Model
from .._trust.fit import Fit, Regressed
from .._trust.goal import Goal
from .._trust.noise import rounding_steps
from .._trust.passivity import SCATTERING
from . import columns, conversion, regularisation, replicates, stepwise
from .advice import Solution, on_degree, on_form
from .arguments import Request, pole_limit, weights_of
from .band import OutOfBand
from .baselines import GreedyBaseline
from .basis import of_both_poles, with_conjugates
from .degree import Chooser
from .passive import foster
from .passive import result as passive
from .regression import Regression, State
from .result import Block, Estimates
from .search import Search

_EXACT_ROW_TOL = 1e-9  # relative: what an exact row may be off by


class BlockFit(NamedTuple):
    block: Block
    fits: list[Fit]
    prediction: float  # the mean weighted error of a sample that is left out; inf if not known


def _rounding_steps(table: replicates.Merged) -> Array:
    steps = np.zeros(table.ys.shape)
    for own, y in zip(steps, table.ys, strict=True):
        present = np.isfinite(y)
        own[present] = rounding_steps(table.x[present], y[present])
    return steps


def _automatic(chooser: Chooser, outside: OutOfBand | None) -> Solution:
    """Return the fit of the type that predicts best."""
    if outside is None:
        search, best = chooser.search, chooser.chosen()
    else:
        search, best = regularisation.chosen(chooser, outside)
    if 0 < chooser.target_rss < search.problem.measured_rss(best.state):
        return _automatic(chooser._replace(target_rss=0), outside)  # poles spent on it were wasted
    return Solution(search, search.problem.with_arrays(best.state), minimal=True, score=best.score)


def _ideal_circuit(chooser: Chooser, wanted: Request) -> tuple[Search, passive.Enforced] | None:
    """Return the search and the passive fit for exact data of a circuit; otherwise None."""
    problem = chooser.search.problem
    is_plain = wanted.growth in (None, 1) and not (wanted.tol or wanted.pole_free)
    if wanted.passive in (None, SCATTERING) or not is_plain or not chooser.greedy.is_exact:
        return None
    if problem.has_exact_rows or not all(group.weights.all() for group in problem.groups):
        return None
    search = Search(problem, None, pole_free=False)
    target_rss = (foster.EXACT / 10) ** 2 * problem.data_ss
    free = chooser._replace(search=search, growth=1, target_rss=target_rss).chosen().state
    free = stepwise.pruned(search, free, target_rss)
    enforced = foster.recovered(problem, free, str(wanted.passive))
    return None if enforced is None else (search, enforced)


def _made_passive(
    search: Search, free: State, wanted: Request, target_rss: float, scatter: float
) -> passive.Enforced | None:
    """Return the passive fit from the poles of a free one; None if it needs a term in s instead."""
    if free.m > free.n + 1:
        return None
    enforced = passive.enforced(search.region, free, str(wanted.passive), target_rss)
    may_grow = wanted.growth is None and not wanted.degree and free.m == free.n
    # Far poles stand in for that term, whose symmetry they cannot easily keep.
    if may_grow and enforced.is_costly(scatter) and search.without_far_poles(free):
        return None
    return enforced


def _poles_and_residues(problem: Regression, state: State) -> tuple[Array, Array]:
    """Return all the poles, sorted, and their residues, in the user's units."""
    residues = problem.residues(state) * (problem.x_unit * problem.y_unit)
    residues = of_both_poles(residues, state.poles, problem.real)
    poles = with_conjugates(state.poles, problem.real) * problem.x_unit
    return poles[poles.argsort()], residues[poles.argsort()]


@np.errstate(all="ignore")  # trial poles may fall on samples, and are judged by the result
def fit_block(x: Array, ys: Array, weights: Array, wanted: Request) -> BlockFit:
    """Return the fit of components that share their poles."""
    max_poles = pole_limit(x, ys, weights, wanted)
    table = replicates.merged(x, ys, weights, wanted.real)
    problem = Regression(*table, wanted.real, None if wanted.degree else _rounding_steps(table))
    search = Search(problem, wanted.poles_in, wanted.pole_free)
    outside, exact = OutOfBand.of(problem, wanted.poles_in), weights == np.inf
    # Sums of squares are in the units of the problem, which keep them in range.
    scaled = np.where(exact, 0, weights) / problem.w_unit / problem.y_unit
    total = np.nansum(abs(ys * scaled) ** 2)
    scatter = max(total - problem.data_ss, 0) if table.x.size < x.size else 0  # of the replicates
    target_rss = max(wanted.tol**2 * total - scatter, 0)
    chooser = enforced = None
    if wanted.degree:
        found = Solution(search, *search.of_type(*wanted.degree))
    else:
        chooser = Chooser(
            search, GreedyBaseline(problem, max_poles), wanted.growth, max_poles, target_rss
        )
        if ideal := _ideal_circuit(chooser, wanted):
            (search, enforced), chooser = ideal, None
            found = Solution(search, enforced.free, minimal=True)
        else:
            found = _automatic(chooser, outside)
    state, source = found.state, found.search.problem
    if wanted.passive and enforced is None:
        enforced = _made_passive(search, state, wanted, target_rss, scatter)
        if enforced is None:
            return fit_block(x, ys, weights, wanted._replace(growth=1))
    if enforced is not None:
        (source, state), fits = enforced.restated(), enforced.fractions()
    else:
        further = x[:0] if outside is None else outside.points
        fits = conversion.fractions(source, state, table.x, further)

    # Every claim is checked on the fractions, which are what the user gets.
    residuals = np.array([abs(fit.fraction(x) - y) for fit, y in zip(fits, ys, strict=True)])
    residuals = np.where(weights > 0, residuals, 0)
    rss = ((residuals * scaled) ** 2).sum(axis=1)
    unmatched = (
        residuals * exact > _EXACT_ROW_TOL * np.nanmax(abs(ys), axis=1, keepdims=True)
    ).any()
    expected = state.rss if enforced is None else enforced.fit.rss
    distorted = not rss.sum() <= 2 * (expected + scatter) + total * _EXACT_ROW_TOL**2
    message = "" if enforced is None else enforced.message(fits, scatter)
    message = message or on_form(found, wanted, unmatched, distorted)
    message = message or on_degree(
        found, chooser, wanted, float(np.sqrt(rss.sum() / total)) if total else 0.0
    )
    for i, fit in enumerate(fits):
        errors = np.append(fit.errors[:-1], residuals[i].max())
        fits[i] = fit._replace(errors=errors, converged=not message)

    unit = problem.y_unit * problem.w_unit
    history = search.history(state.n, rss.sum() - scatter)
    history[:, 1] = (history[:, 1] + scatter) * np.square(unit)
    block = Block(
        *_poles_and_residues(source, state),
        degree=wanted.degree or (state.m, state.n),
        growth=state.m - state.n,
        rss=rss * np.square(unit),
        history=history,
        message=message,
    )
    return BlockFit(block, fits, np.inf if found.score is None else found.score.error * unit)


def fitted(data: Samples, wanted: Request, workers: int) -> tuple[Model, Estimates]:
    """Return the model of all components, and the estimates that go with it."""
    weights, count = weights_of(data), len(data.ys)
    parts = [slice(None)] if wanted.shared and count else [slice(i, i + 1) for i in range(count)]

    def samples(part: slice) -> tuple[Array, Array, Array]:
        own = weights if len(weights) == 1 else weights[part]
        kept = (own > 0).any(axis=0)
        return data.x[kept], data.ys[part][:, kept], own[:, kept]

    def batch(first: int) -> dict[int, BlockFit]:
        found = columns.fit_batch(*samples(slice(first, first + columns.BATCH_SIZE)), wanted)
        return {first + i: BlockFit(block, [fit], np.inf) for i, (block, fit) in found.items()}

    results: dict[int, BlockFit] = {}
    if columns.are_alike(wanted, weights, count):
        for some in mapped(batch, range(0, count, columns.BATCH_SIZE), workers):
            results |= some
    left = [i for i in range(len(parts)) if i not in results]
    results |= zip(
        left, mapped(lambda i: fit_block(*samples(parts[i]), wanted), left, workers), strict=True
    )
    fits = [fit for i in range(len(parts)) for fit in results[i].fits]
    blocks = [results[i].block for i in range(len(parts))]
    shared = wanted.shared or not data.shape
    summary = Estimates(blocks, weights, wanted.real, wanted.poles_in, shared, wanted.passive)
    return Model.of_samples(fits, data._replace(eps=nb.EPS), wanted.growth), summary


def regressed(x: Array, y: Array, weights: Array | None, goal: Goal, pole_free: bool) -> Regressed:
    """Return the automatic fit of one component, for ``tol="auto"``."""
    real, growth = not (nb.is_complex(x) or nb.is_complex(y)), goal.growth
    max_poles = min((goal.max_nodes - 1 - (growth or 0)) // 2, MAX_DEGREE // 2)
    wanted = Request(None, growth, max_poles, real, None, pole_free, shared=True)
    weights = np.ones(x.size) if weights is None else weights
    found = fit_block(x, y[None], weights[None], wanted)
    if found.fits[0].values.size > goal.max_nodes:  # it is improper
        found = fit_block(x, y[None], weights[None], wanted._replace(growth=0))
    return Regressed(found.fits[0]._replace(message=found.block.message), found.prediction)
