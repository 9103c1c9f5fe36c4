"""The least-squares fit of components that share their poles. `fit_block` lists the stages."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._arithmetic.numbers import Array
from .._trust.fit import Fit
from .._trust.noise import rounding_steps
from .._trust.passivity import SCATTERING
from . import conversion, regularisation, replicates, stepwise
from .advice import Solution, on_degree, on_form
from .arguments import Request, pole_limit
from .band import OutOfBand
from .baselines import GreedyBaseline
from .basis import of_both_poles, with_conjugates
from .degree import Chooser
from .passive import foster
from .passive import result as passive
from .regression import Regression, State
from .result import Block
from .search import Search

_EXACT_ROW_TOL = 1e-9  # relative: what an exact row may be off by


class BlockFit(NamedTuple):
    block: Block
    fits: list[Fit]
    prediction: float  # the mean weighted error of a sample that is left out; inf if not known


class _Task(NamedTuple):
    """The samples and their problem. Sums of squares are in its units, which keep them in range."""

    x: Array
    ys: Array
    weights: Array
    wanted: Request
    problem: Regression
    merged_x: Array
    scaled: Array  # the weights in those units; 0 at an exact row
    total: float  # the sum of squares of the data
    scatter: float  # that of the replicates about their means

    @property
    def unit(self) -> float:
        return self.problem.y_unit * self.problem.w_unit

    @property
    def target_rss(self) -> float:
        return max(self.wanted.tol**2 * self.total - self.scatter, 0)


class _Choice(NamedTuple):
    """The type and the poles that were found."""

    search: Search
    solution: Solution
    out_of_band: OutOfBand | None
    chooser: Chooser | None = None  # if cross-validation chose the type
    passive: passive.Enforced | None = None


@np.errstate(all="ignore")  # trial poles may fall on samples, and are judged by the result
def fit_block(x: Array, ys: Array, weights: Array, wanted: Request) -> BlockFit:
    """Return the fit of components that share their poles."""
    max_poles = pole_limit(x, ys, weights, wanted)
    task = _prepare(x, ys, weights, wanted)
    choice = _choose_poles(task, max_poles)
    if wanted.passive and choice.passive is None:
        choice = choice._replace(passive=_enforce_passivity(task, choice))
        if choice.passive is None:
            return fit_block(x, ys, weights, wanted._replace(growth=1))
    source, state, fits = _convert(task, choice)
    fits, rss, message = _check(task, choice, fits)
    block, score = _record(task, choice, source, state, rss, message), choice.solution.score
    return BlockFit(block, fits, np.inf if score is None else score.error * task.unit)


def _rounding_steps(table: replicates.Merged) -> Array:
    steps = np.zeros(table.ys.shape)
    for own, y in zip(steps, table.ys, strict=True):
        present = np.isfinite(y)
        own[present] = rounding_steps(table.x[present], y[present])
    return steps


def _prepare(x: Array, ys: Array, weights: Array, wanted: Request) -> _Task:
    table = replicates.merged(x, ys, weights, wanted.real)
    problem = Regression(*table, wanted.real, None if wanted.degree else _rounding_steps(table))
    scaled = np.where(weights == np.inf, 0, weights) / problem.w_unit / problem.y_unit
    total = np.nansum(abs(ys * scaled) ** 2)
    scatter = max(total - problem.data_ss, 0) if table.x.size < x.size else 0
    return _Task(x, ys, weights, wanted, problem, table.x, scaled, total, scatter)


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


def _choose_poles(task: _Task, max_poles: int) -> _Choice:
    """Return the fit of a given type, of an ideal circuit, or of the type that predicts best."""
    problem, wanted = task.problem, task.wanted
    search = Search(problem, wanted.poles_in, wanted.pole_free)
    outside = OutOfBand.of(problem, wanted.poles_in)
    if wanted.degree:
        return _Choice(search, Solution(search, *search.of_type(*wanted.degree)), outside)
    greedy = GreedyBaseline(problem, max_poles)
    chooser = Chooser(search, greedy, wanted.growth, max_poles, task.target_rss)
    if ideal := _ideal_circuit(chooser, wanted):
        search, circuit = ideal
        return _Choice(search, Solution(search, circuit.free, minimal=True), outside, None, circuit)
    return _Choice(search, _automatic(chooser, outside), outside, chooser)


def _enforce_passivity(task: _Task, choice: _Choice) -> passive.Enforced | None:
    """Return the passive fit from the poles of a free one; None if it needs a term in s instead."""
    search, free, wanted = choice.search, choice.solution.state, task.wanted
    if free.m > free.n + 1:
        return None
    enforced = passive.enforced(search.region, free, str(wanted.passive), task.target_rss)
    may_grow = wanted.growth is None and not wanted.degree and free.m == free.n
    # Far poles stand in for that term, whose symmetry they cannot easily keep.
    if may_grow and enforced.is_costly(task.scatter) and search.without_far_poles(free):
        return None
    return enforced


def _convert(task: _Task, choice: _Choice) -> tuple[Regression, State, list[Fit]]:
    """Return a problem, its solution, and that as a continued fraction for each component."""
    if choice.passive is not None:
        return *choice.passive.restated(), choice.passive.fractions()
    source, state = choice.solution.search.problem, choice.solution.state
    further = task.x[:0] if choice.out_of_band is None else choice.out_of_band.points
    return source, state, conversion.fractions(source, state, task.merged_x, further)


def _check(task: _Task, choice: _Choice, fits: list[Fit]) -> tuple[list[Fit], Array, str]:
    """Return the fits with their errors, the rss of each, and the warning or "".

    Every claim is checked on the fractions, which are what the user gets.
    """
    solution, enforced, total = choice.solution, choice.passive, task.total
    values = np.array([fit.fraction(task.x) for fit in fits])
    residuals = np.where(task.weights > 0, abs(values - task.ys), 0)
    rss = ((residuals * task.scaled) ** 2).sum(axis=1)
    allowed = _EXACT_ROW_TOL * np.nanmax(abs(task.ys), axis=1, keepdims=True)
    unmatched = (residuals * (task.weights == np.inf) > allowed).any()
    expected = solution.state.rss if enforced is None else enforced.fit.rss
    distorted = not rss.sum() <= 2 * (expected + task.scatter) + total * _EXACT_ROW_TOL**2
    share = float(np.sqrt(rss.sum() / total)) if total else 0.0
    message = (
        ("" if enforced is None else enforced.message(fits, task.scatter))
        or on_form(solution, task.wanted, unmatched, distorted)
        or on_degree(solution, choice.chooser, task.wanted, share)
    )
    fits = [
        fit._replace(errors=np.append(fit.errors[:-1], own.max()), converged=not message)
        for fit, own in zip(fits, residuals, strict=True)
    ]
    return fits, rss, message


def _poles_and_residues(problem: Regression, state: State) -> tuple[Array, Array]:
    """Return all the poles, sorted, and their residues, in the user's units."""
    residues = problem.residues(state) * (problem.x_unit * problem.y_unit)
    residues = of_both_poles(residues, state.poles, problem.real)
    poles = with_conjugates(state.poles, problem.real) * problem.x_unit
    return poles[poles.argsort()], residues[poles.argsort()]


def _record(
    task: _Task, choice: _Choice, source: Regression, state: State, rss: Array, message: str
) -> Block:
    """Return what is kept of the fit, in the user's units."""
    squared_unit = np.square(task.unit)
    history = choice.search.history(state.n, rss.sum() - task.scatter)
    history[:, 1] = (history[:, 1] + task.scatter) * squared_unit
    return Block(
        *_poles_and_residues(source, state),
        degree=task.wanted.degree or (state.m, state.n),
        growth=state.m - state.n,
        rss=rss * squared_unit,
        history=history,
        message=message,
    )
