"""The greedy interpolant of a table: run, audit, and recover if the audit fails."""

from functools import partial
from typing import Any, NamedTuple

import numpy as np

from .._arithmetic.numbers import Array
from .._kernels import kernels_for
from .._kernels.records import Audit, Batch, Runs
from .._thiele.fraction import Fraction
from .._thiele.greedy import Run, x_unit_of
from .._trust.error_model import ErrorModel
from .._trust.fit import Fit
from .._trust.goal import Goal
from .._trust.screening import is_clear_of_poles
from .blow_up import SPREAD_OUT, pointwise
from .candidates import MIN_SCALE, Candidates
from .convergents import choice_for
from .recovery import recovered


def fit_under(
    x: Array, y: Array, goal: Goal, model: ErrorModel, first_nodes: Array | None = None
) -> Fit:
    """Return the fit of one component under a given error model."""
    return recovered(Candidates(x, y, goal, model, first_nodes)).under(model, x, y)


class Attempts(NamedTuple):
    """The first try at each of some components: a greedy run, cut at its knee, and audited."""

    runs: Runs
    batch: Batch
    audits: Array  # a row for each

    @classmethod
    def of(
        cls,
        x: Array,
        y: Array,
        goal: Goal,
        weights: Array | None = None,
        first_nodes: Array | None = None,
    ) -> "Attempts":
        x_unit = x_unit_of(x)
        runs, counts, audits = kernels_for(x).greedy_with_audit(
            x, y, x_unit, goal.stop(), choice_for(goal, x), first_nodes, weights
        )
        return cls(runs, Batch(runs.nodes, runs.high, counts, runs.y_units, x_unit), audits)

    def run(self, index: int) -> Run:
        runs, batch = self.runs, self.batch._replace(counts=self.runs.counts)
        used = index, slice(runs.counts[index])
        return Run(
            Fraction(*batch.levels(index)), runs.order[used], runs.errors[used], runs.scales[used]
        )

    def are_final(self, goal: Goal, size: int) -> Array:
        """Return which components need nothing more."""
        counts = self.batch.counts
        ends = self.runs.scales[np.arange(counts.size), self.runs.counts - 1]
        audit = Audit(*self.audits.T)
        acceptable = _is_acceptable(audit, self.runs.scales[:, 0], ends, 1 - counts / size, goal)
        return np.asarray(acceptable & (audit.spread > SPREAD_OUT))

    def fit(
        self,
        index: int,
        x: Array,
        y: Array,
        goal: Goal,
        weights: Array | None = None,
        first_nodes: Array | None = None,
    ) -> Fit:
        """Return the finished fit of one component, whose values are `y`."""
        runs = self.runs
        audit = Audit(*self.audits[index].tolist())
        count = self.batch.counts.item(index)
        first = runs.scales.item(index, 0)
        last = runs.scales.item(index, runs.counts.item(index) - 1)
        if count == x.size > 1 and runs.errors[index, : count - 1].min() > goal.limit * first:
            last = first  # it has needed every sample, so there is no other convergent to try
        if _is_acceptable(audit, first, last, 1 - count / x.size, goal):
            fraction = Fraction(*self.batch.levels(index))
            values = y[runs.order[index, :count]]
            fit = Fit.audited(fraction, values, runs.errors[index, :count], audit, goal)
        else:
            fit = recovered(
                Candidates(x, y, goal, ErrorModel.uniform(y, weights), first_nodes), self.run(index)
            )
        if weights is not None:
            fit = fit.under(ErrorModel.uniform(y, weights), x, y)
        elif audit.spread > SPREAD_OUT:
            return fit
        return pointwise(
            fit, x, y, goal, weights, partial(fit_under, x, y, goal, first_nodes=first_nodes)
        )


def _is_acceptable(audit: Audit, first_scale: Any, last_scale: Any, spare: Any, goal: Goal) -> Any:
    """Return whether a fit, or each of many, is accurate and has no doubtful pole.

    It must also not have been fitted relative to its tails, as a falling scale would show.
    """
    steady = (last_scale >= first_scale * MIN_SCALE) | (not goal.steps_back)
    return steady & (audit.error <= goal.acceptable) & is_clear_of_poles(audit, goal, spare)


def fit_component(
    x: Array, y: Array, goal: Goal, weights: Array | None = None, first_nodes: Array | None = None
) -> Fit:
    """Return the fit of one component at the sorted, distinct points `x`."""
    if goal.growth is not None and y.any():
        refit = partial(fit_under, x, y, goal, first_nodes=first_nodes)
        return pointwise(refit(ErrorModel.uniform(y, weights)), x, y, goal, weights, refit)
    goal = goal if goal.growth is None else goal._replace(growth=None)
    return Attempts.of(x, y[None], goal, weights, first_nodes).fit(
        0, x, y, goal, weights, first_nodes
    )
