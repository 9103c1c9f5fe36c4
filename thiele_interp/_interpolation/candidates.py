"""Checking the convergents of one table's greedy runs, and keeping what was learnt."""

from collections.abc import Iterable

import numpy as np

from .._arithmetic.lazy import lazy
from .._arithmetic.numbers import Array, Number
from .._kernels.records import Audit, Stop
from .._thiele.greedy import Run, run_with_growth, without_nodes_at
from .._trust.error_model import ErrorModel
from .._trust.fit import Fit, audit_of
from .._trust.goal import Goal
from .._trust.noise import MIN_ROWS, estimate
from .._trust.screening import is_clear_of_poles
from .convergents import HOPELESS, as_fit, preferred_counts

MIN_SCALE = 1e-3  # of the largest |y|: once a peak is all nodes, its tails must not set the scale
_MAX_PRUNINGS = 4  # in a row: pruning that keeps making new doublets does not converge
_NOISE_PEAK = 2  # deviations: noise of which these exceed the tolerance cannot be fitted short
_FAR_ABOVE_LIMIT = 10  # a convergent this many times off is not worth finding the poles of


class Candidates:
    """The runs made for one table, and the fits of their convergents."""

    def __init__(
        self, x: Array, y: Array, goal: Goal, model: ErrorModel, first_nodes: Array | None = None
    ) -> None:
        self.x, self.y, self.goal, self.model = x, y, goal, model
        self.weights, self.first_nodes = model.weights, first_nodes
        self.runs: list[Run] = []
        self.accurate: list[Fit] = []  # those screened for poles that met the limit
        self.unstable = False  # whether evaluation has contradicted a carried error
        self._seen: set[tuple[bool, bytes]] = set()
        self._audits: dict[tuple[bool, bytes], Audit] = {}

    def floored(self, run: Run) -> Run:
        """Return the run, with its scales between the rounding and the model's scale."""
        share = max(self.goal.rounding / max(self.goal.target, self.goal.rounding), MIN_SCALE)
        scales = np.minimum(np.maximum(run.scales, self.model.scale * share), self.model.scale)
        return Run(run.fraction, run.order, run.errors, scales)

    def run(self, stop: Stop, extended: bool, first_nodes: Array | None = None) -> Run:
        first_nodes = self.first_nodes if first_nodes is None else first_nodes
        stop = stop._replace(ceiling=self.model.scale)
        run = run_with_growth(
            self.x, self.y, stop, self.goal.growth, extended, first_nodes, self.weights
        )
        return self.floored(run)

    @lazy
    def shows_noise(self) -> bool:
        """Whether noise is above the tolerance, so that it takes a node for nearly every sample."""
        size, errors = self.x.size, self.runs[0].errors
        if size < MIN_ROWS or errors.size * 2 < min(size, self.goal.max_nodes):
            return False
        if errors[: size // 2].min() <= self.goal.limit * self.model.scale:
            return False  # half of the samples have been predicted
        noise = estimate(self.x, self.y, self.weights)
        return noise.shown and noise.deviation > self.goal.limit * self.model.scale / _NOISE_PEAK

    @property
    def is_noisy(self) -> bool:
        """Whether it `shows_noise` under the default tolerance; a given one may be above it."""
        return self.goal.steps_back and self.shows_noise

    def audit(self, run: Run) -> Audit:
        key = run.fraction.low is None, run.order.tobytes()
        if key not in self._audits:  # a longer run repeats its early convergents
            self._audits[key] = audit_of(run.fraction, self.x, self.y, self.model)
        return self._audits[key]

    def verify(self, run: Run, screen_below: Number = np.inf) -> Fit:
        """Return the fit of a convergent, audited and screened for poles."""
        fit = Fit(run.fraction, self.y[run.order], run.errors)
        fit = fit.judged_at(self.x, self.y, self.goal, self.model, screen_below, self.audit(run))
        if fit.error <= self.goal.limit:
            self.accurate.append(fit)
        return fit

    def is_clean(self, fit: Fit) -> bool:
        return fit.converged and not (self.goal.prunes and fit.findings.spurious.size)

    def accept(self, run: Run) -> Fit | None:
        """Return an accurate and clean fit from this run, if there is one."""
        self.runs.append(run)
        x, y, goal = self.x, self.y, self.goal
        counts = preferred_counts(run.errors, run.scales, goal)
        heads = map(run.head, counts[:1] if len(counts) > 1 and self.is_noisy else counts)
        if run.fraction.low is not None:
            return self._first_clean(heads)
        # In doubles an audit costs far less than finding poles, so a few are audited first.
        suspects: list[Run] = []
        for head in heads:
            if head.errors[-1] > HOPELESS * goal.acceptable * self.model.scale:
                self.unstable = True
                continue
            audit = self.audit(head)
            wanted = not suspects or (goal.steps_back and audit.error < goal.acceptable / 2)
            if not audit.error <= goal.acceptable:
                self.unstable = True
                if not audit.error <= _FAR_ABOVE_LIMIT * goal.limit:  # its neighbours are no better
                    break
            elif wanted and is_clear_of_poles(audit, goal, 1 - head.order.size / x.size):
                return as_fit(head, y, audit, goal)
            else:
                suspects.append(head)
                # Poles near the path but not on it are mostly the function's, and in all of them.
                if (
                    len(suspects) == 1
                    and audit.poles < np.inf
                    and (fit := self._first_clean([head]))
                ):
                    return fit
        return self._first_clean(suspects)

    def _first_clean(self, heads: Iterable[Run]) -> Fit | None:
        """Return the first convergent that is accurate and clean, or can be pruned to be."""
        for head in heads:
            if (key := (head.fraction.low is None, head.order.tobytes())) in self._seen:
                continue
            self._seen.add(key)
            for _ in range(_MAX_PRUNINGS):
                fit = self.verify(head, _FAR_ABOVE_LIMIT * self.goal.limit)
                self.unstable |= not fit.error <= self.goal.limit
                if self.is_clean(fit) and fit.error <= self.goal.acceptable:
                    return fit
                if (shorter := self._pruned(head, fit.findings.spurious)) is None:
                    break
                head = shorter
        return None

    def _pruned(self, run: Run, poles: Array) -> Run | None:
        """Return the interpolant without the two nodes that each Froissart doublet has used up."""
        if not (self.goal.prunes and 0 < 2 * poles.size < run.order.size) or self.is_noisy:
            return None
        kept = without_nodes_at(self.x, run.order, poles)
        extended = run.fraction.low is not None
        weights = None if self.weights is None else self.weights[kept]
        reordered = run_with_growth(
            self.x[kept], self.y[kept], Stop(kept.size), self.goal.growth, extended, None, weights
        )
        shorter = self.run(Stop(reordered.order.size), extended, kept[reordered.order])
        accurate = shorter.errors[-1] <= self.goal.limit * self.model.scale
        return shorter if accurate and self.goal.admits(np.array(shorter.order.size)) else None
