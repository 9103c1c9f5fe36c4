"""Checking the convergents of one table's greedy runs, and keeping what was learnt."""

from functools import cached_property

import numpy as np

from .._arithmetic.numbers import Array, Number
from .._kernels.records import Audit, Stop
from .._thiele.greedy import Run, run_with_growth, without_nodes_at
from .._trust.error_model import ErrorModel
from .._trust.fit import Fit, audit_of
from .._trust.goal import Goal
from .._trust.noise import estimate
from .._trust.screening import is_clear_of_poles
from .convergents import as_fit, preferred_counts

LEAST_SCALE = 1e-3  # of the largest |y|: once a peak is all nodes, its tails must not set the scale
_PRUNINGS = 4  # in a row: pruning that keeps making new doublets is going in circles
_FLAT, _NEAR = 4, 1000  # factors: a fall of the error that is none; a distance that is small
_NOISE_PEAK = 2  # deviations: noise of which these exceed the tolerance cannot be fitted short
_FAR_ABOVE_LIMIT = 10  # a convergent this many times off is not worth finding the poles of


class Candidates:
    """The runs made for one table, and the verdicts on their convergents."""

    def __init__(
        self, x: Array, y: Array, goal: Goal, model: ErrorModel, opening: Array | None = None
    ) -> None:
        self.x, self.y, self.goal, self.model = x, y, goal, model
        self.weights, self.opening = model.weights, opening
        self.runs: list[Run] = []
        self.accurate: list[Fit] = []  # those screened for poles that met the limit
        self.unstable = False  # whether evaluation has contradicted a carried error
        self._seen: set[tuple[bool, bytes]] = set()
        self._audits: dict[tuple[bool, bytes], Audit] = {}

    def floored(self, run: Run) -> Run:
        """The run, with no scale above the model's, or asking for less than rounding."""
        share = max(self.goal.rounding / max(self.goal.target, self.goal.rounding), LEAST_SCALE)
        return run._replace(scales=np.clip(run.scales, self.model.scale * share, self.model.scale))

    def run(self, stop: Stop, extended: bool, opening: Array | None = None) -> Run:
        opening = self.opening if opening is None else opening
        stop = stop._replace(ceiling=self.model.scale)
        run = run_with_growth(
            self.x, self.y, stop, self.goal.growth, extended, opening, self.weights
        )
        return self.floored(run)

    @property
    def is_noisy(self) -> bool:
        """Whether noise is above the tolerance, so that it takes a node for nearly every sample."""
        if not self.goal.settles:  # a given tolerance may be just above it
            return False
        errors, limit = self.runs[-1].errors, self.goal.limit * self.model.scale
        if errors.size * 2 > self.x.size and (
            self.runs[-1].fraction.low is not None or not self.unstable
        ):
            # Half of the nodes came near the tolerance, and the next quarter got no nearer.
            early, later = (errors[: errors.size * k // 4 + 1].min() for k in (2, 3))
            if limit < later <= early < min(later * _FLAT, limit * _NEAR):
                return True
        return self.shows_noise

    @cached_property
    def shows_noise(self) -> bool:
        """The same, by the table's differences, which a stalled run cannot mislead."""
        if self.runs[0].order.size * 2 < min(self.x.size, self.goal.max_nodes):
            return False
        noise = estimate(self.x, self.y, self.weights)
        return noise.shown and noise.deviation > self.goal.limit * self.model.scale / _NOISE_PEAK

    def audit(self, run: Run) -> Audit:
        key = run.fraction.low is None, run.order.tobytes()
        if key not in self._audits:  # a longer run repeats its early convergents
            self._audits[key] = audit_of(run.fraction, self.x, self.y, self.model)
        return self._audits[key]

    def verify(self, run: Run, screen_below: Number = np.inf) -> Fit:
        fit = Fit(run.fraction, self.y[run.order], run.errors)
        fit = fit.judged_at(self.x, self.y, self.goal, self.model, screen_below, self.audit(run))
        if fit.error <= self.goal.limit:
            self.accurate.append(fit)
        return fit

    def is_clean(self, fit: Fit) -> bool:
        return fit.converged and not (self.goal.prunes and fit.findings.spurious.size)

    def accept(self, run: Run) -> Fit | None:
        """An accurate and clean fit from this run, if there is one."""
        self.runs.append(run)
        x, y, goal = self.x, self.y, self.goal
        heads = [run.head(count) for count in preferred_counts(run, goal)]
        heads = heads[:1] if heads and self.is_noisy else heads
        if run.fraction.low is not None:
            return self._first_clean(heads)
        # In doubles an audit costs far less than finding poles, so a few are audited first.
        suspects: list[Run] = []
        for head in heads:
            if head.errors[-1] > 2 * goal.acceptable * self.model.scale:  # evaluation is no better
                self.unstable = True
                continue
            audit = self.audit(head)
            wanted = not suspects or (goal.settles and audit.error < goal.acceptable / 2)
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

    def _first_clean(self, heads: list[Run]) -> Fit | None:
        """The first of these convergents that is accurate and clean, or can be pruned to be."""
        for head in heads:
            if (key := (head.fraction.low is None, head.order.tobytes())) in self._seen:
                continue
            self._seen.add(key)
            for _ in range(_PRUNINGS):
                fit = self.verify(head, _FAR_ABOVE_LIMIT * self.goal.limit)
                self.unstable |= not fit.error <= self.goal.limit
                if self.is_clean(fit) and fit.error <= self.goal.acceptable:
                    return fit
                if (shorter := self._pruned(head, fit.findings.spurious)) is None:
                    break
                head = shorter
        return None

    def _pruned(self, run: Run, poles: Array) -> Run | None:
        """The interpolant without the nodes that the Froissart doublets at `poles` have used up.

        That is two nodes each, or one where the data is piecewise rational.
        """
        if not (self.goal.prunes and 0 < 2 * poles.size < run.order.size) or self.is_noisy:
            return None
        x, extended, growth = self.x, run.fraction.low is not None, self.goal.growth
        for each in (2, 1) if growth is None else (2,):
            kept = without_nodes_at(x, run.order, poles, each)
            weights = None if self.weights is None else self.weights[kept]
            stop = Stop(kept.size)
            order = kept[
                run_with_growth(x[kept], self.y[kept], stop, growth, extended, None, weights).order
            ]
            shorter = self.run(Stop(order.size), extended, order)
            accurate = shorter.errors[-1] <= self.goal.limit * self.model.scale
            if accurate and self.goal.admits(np.array(shorter.order.size)):
                return shorter
        return None
