"""From the poles that were found to a model: a fraction for each component, and a summary."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from .._arithmetic import numbers as nb
from .._arithmetic.numbers import Array
from .._input.table import Samples
from .._kernels.records import Stop
from .._kernels.threads import mapped
from .._result.model import Model
from .._result.pickles import require_array
from .._thiele.greedy import run_with_growth
from .._trust.fit import Fit
from .arguments import Request, most_poles, weights_of
from .basis import flat, orders, with_conjugates
from .degree import automatic
from .problem import Problem, State
from .search import Found, Search

_CONVERTED = 4e-15  # relative: a convergent this close to the fit is the fit
_IN_DOUBLES = 1e-13  # and one this close needs no low parts
_PEAK = 100  # a value beside a pole does not set the scale of those this many times smaller
_MATCHED = 1e-9  # relative: what an exact row may be off by


class Block(NamedTuple):
    """The fit of the components that share one set of poles. Pickles hold these fields by name."""

    poles: Array  # all of them, sorted
    residues: Array  # a column for each component
    degree: tuple[int, int]
    growth: int  # m - n of the function found, whose spare poles may have gone to infinity
    rss: Array  # of each component
    history: Array  # rows of the number of poles and the rss
    complaint: str  # empty if it has converged


class Summary(NamedTuple):
    blocks: list[Block]  # one; or one for each component
    weights: Array  # a row for all components, or one for each
    real: bool
    poles_in: str | None
    shared: bool  # or there is only one component

    def members(self, index: int) -> slice:
        """The components of one block."""
        return slice(None) if len(self.blocks) == 1 else slice(index, index + 1)

    def weights_of(self, index: int) -> Array:
        return self.weights if len(self.weights) == 1 else self.weights[self.members(index)]

    def restated(self, model: Model, index: int) -> tuple[Problem, State]:
        """The problem of one block again, at its solution."""
        block, rows = self.blocks[index], model.rows[self.members(index)]
        problem = Problem(model.x, rows, self.weights_of(index), self.real)
        poles = block.poles[block.poles.imag >= 0] if self.real else block.poles
        return problem, problem.state(poles / problem.x_unit, block.poles.size + block.growth)


class View(NamedTuple):
    """A fit, or one of its components. With shared poles, that one's errors depend on the rest."""

    model: Model
    summary: Summary
    chosen: int | None = None

    @property
    def rows(self) -> slice:
        return slice(None) if self.chosen is None else slice(self.chosen, self.chosen + 1)

    @property
    def has_one_denominator(self) -> bool:
        return self.summary.shared and bool(self.summary.blocks)

    def seen(self) -> Model:
        return self.model if self.chosen is None else self.model.component(self.chosen)

    def component(self, index: int) -> View:
        if self.summary.shared:
            return self._replace(chosen=index)
        blocks, weights = [self.summary.blocks[index]], self.summary.weights_of(index)
        return View(
            self.model.component(index),
            self.summary._replace(blocks=blocks, weights=weights, shared=True),
        )

    def rss(self) -> Array:
        return np.concatenate([[], *(block.rss for block in self.summary.blocks)])[self.rows]

    def residues(self) -> Array:
        return self.summary.blocks[0].residues[:, self.rows]

    def as_builtins(self) -> dict[str, Any]:
        blocks = [block._asdict() for block in self.summary.blocks]
        return self.summary._asdict() | {"blocks": blocks, "chosen": self.chosen}

    @classmethod
    def from_builtins(cls, model: Model, state: dict[str, Any]) -> View:
        blocks, chosen = [Block(**block) for block in state.pop("blocks")], state.pop("chosen")
        summary = Summary(blocks, **state)
        require_array("weights", summary.weights, (len(summary.weights), model.x.size))
        if sum(block.rss.size for block in blocks) != len(model.rows):
            raise ValueError("its poles do not match its components")
        for block in blocks:
            require_array("residues", block.residues, (block.poles.size, block.rss.size))
        return cls(model, summary, chosen)


def _as_fit(x: Array, values: Array, weights: Array, state: State) -> Fit:
    """The continued fraction with these values. Its `error` is how far it is from them."""
    sizes, largest = abs(values), nb.robust_max(values)
    floors = np.fmin(largest / _PEAK, (sizes * weights).max() / weights)
    emphasis = largest / np.maximum(sizes, floors) if largest else None
    growth, count = state.m - state.n, state.m + state.n + 1
    stop = Stop(count, _CONVERTED, parity=count % 2)
    found = []
    for opening in (None, np.array([x.size // 3])):
        run = run_with_growth(x, values, stop, growth, True, opening, emphasis)
        for fraction in (run.fraction._replace(low=None), run.fraction):
            miss = nb.magnitude(fraction(x) - values) * (
                1 if emphasis is None else emphasis / largest
            )
            found.append(Fit(fraction, values[run.order], run.errors, miss.max()))
            if miss.max() <= _IN_DOUBLES * (1 if fraction.low is None else _PEAK):
                return found[-1]
    return min(found, key=lambda fit: fit.error)


def _fits(x: Array, problem: Problem, state: State) -> list[Fit]:
    """With real coefficients the mirrored points are used too, so that the fraction is real."""
    points = np.unique(np.append(x, x.conj()) if problem.real else x)
    nearest = x.searchsorted(np.where(np.isin(points, x), points, points.conj()))
    fits = []
    for group, part in zip(problem.groups, state.projections, strict=True):
        rows = problem.basis(group.weights, state.poles, state.m, points / problem.x_unit)
        values = part.coefficients(flat(group.values, problem.real)) @ rows[:, x.size :]
        for row in values * problem.y_unit:
            kept = np.isfinite(row)
            fits.append(_as_fit(points[kept], row[kept], group.weights[nearest[kept]], state))
    return fits


def _complaint(found: Found, wanted: Request, unmatched: bool, distorted: bool) -> str:
    if unmatched:
        return "Raise `degree`: no fit was found that matches every row of infinite `weight`."
    if not found.settled and found.state.n >= wanted.max_degree:
        return (
            f"Raise `max_degree`, or give `degree`: at max_degree={wanted.max_degree}, further "
            "poles were still lowering the residual."
        )
    if distorted:
        return (
            "Lower `degree`: the fit is too ill-conditioned to be evaluated as closely as it fits."
        )
    if not found.minimal:
        return (
            "Lower `degree`, or leave it as None: the residual was still falling when the "
            "iteration stopped, as it does when the data leaves some poles undetermined."
        )
    return ""


@np.errstate(all="ignore")  # trial poles may fall on samples, and are judged by the result
def _solved(x: Array, rows: Array, weights: Array, wanted: Request) -> tuple[Block, list[Fit]]:
    most, problem = most_poles(x, rows, weights, wanted), Problem(x, rows, weights, wanted.real)
    search = Search(problem, wanted.poles_in, wanted.pole_free)
    found = (
        search.of_type(*wanted.degree) if wanted.degree else automatic(search, wanted.growth, most)
    )
    state = found.state
    fits = _fits(x, problem, state)

    misses = np.array([abs(fit.fraction(x) - y) for fit, y in zip(fits, rows, strict=True)])
    misses, exact = np.where(weights > 0, misses, 0), weights == np.inf
    rss = ((misses * np.where(exact, 0, weights)) ** 2).sum(axis=1)
    unmatched = (misses * exact > _MATCHED * np.nanmax(abs(rows), axis=1, keepdims=True)).any()
    unit = np.square(problem.y_unit * problem.w_unit)
    lost = ((misses / problem.y_unit * np.where(exact, 0, weights / problem.w_unit)) ** 2).sum()
    distorted = not lost <= 2 * state.rss + problem.total * _MATCHED**2
    complaint = _complaint(found, wanted, unmatched, distorted)
    for i, fit in enumerate(fits):
        fits[i] = fit._replace(
            errors=np.append(fit.errors[:-1], misses[i].max()), converged=not complaint
        )

    residues = problem.residues(state) * (problem.x_unit * problem.y_unit)
    residues = np.vstack([residues, residues[orders(state.poles, problem.real) > 1].conj()])
    poles = with_conjugates(state.poles, problem.real) * problem.x_unit
    order, history = (
        poles.argsort(),
        found.history * [1, unit],
    )
    degree = wanted.degree or (state.m, state.n)
    return Block(
        poles[order], residues[order], degree, state.m - state.n, rss, history, complaint
    ), fits


def fitted(data: Samples, wanted: Request, workers: int) -> tuple[Model, Summary]:
    weights, count = weights_of(data), len(data.rows)
    parts = [slice(None)] if wanted.shared and count else [slice(i, i + 1) for i in range(count)]

    def solved(part: slice) -> tuple[Block, list[Fit]]:
        own = weights if len(weights) == 1 else weights[part]
        kept = (own > 0).any(axis=0)
        return _solved(data.x[kept], data.rows[part][:, kept], own[:, kept], wanted)

    results = mapped(solved, parts, workers)
    fits = [fit for _, own in results for fit in own]
    layout = data.dtype, data.shape, data.axis, None, data.clock, wanted.growth
    summary = Summary(
        [block for block, _ in results],
        weights,
        wanted.real,
        wanted.poles_in,
        wanted.shared or not data.shape,
    )
    return Model(fits, data.x, data.rows, nb.EPS, *layout), summary
