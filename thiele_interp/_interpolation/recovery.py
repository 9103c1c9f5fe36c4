"""From greedy runs to a verified fit: where to stop, and when to try again."""

from collections.abc import Iterator

import numpy as np

from .._arithmetic import numbers as nb
from .._arithmetic.numbers import Array, Number
from .._kernels import kernels_for
from .._kernels.records import Audit, Stop
from .._thiele.greedy import Run, run_rows
from .._trust.goal import Fit, Goal
from .._trust.screening import needs_inspection

_CANDIDATES = 6  # convergents tried from each run
_LONG = 64  # nodes
_OTHER_STARTS = (0.618, 0.236, 0.854)  # places of other first nodes, among the samples


def preferred_counts(run: Run, goal: Goal) -> list[int]:
    """Node counts at which the carried error is within the limit, the most wanted first."""
    within = (run.errors <= run.scales * goal.limit).nonzero()[0]
    if goal.bounded:
        within = within[within % 2 == 0]
    if goal.aim < goal.limit:
        costs = np.maximum(run.errors[within], run.scales[0] * goal.aim / 8)
        if goal.prunes:
            # Charge each node a third of what one gains on average. A node that gains
            # less is fitting noise, and brings a pole and a zero that almost cancel.
            costs *= np.exp(within * (0.22 * nb.precision(costs) / run.errors.size))
        within = within[costs.argsort(kind="stable")]
    return (within[:_CANDIDATES] + 1).tolist()


def _first_choice(run: Run, goal: Goal) -> Run:
    if goal.settles and run.errors.size > 2 and run.errors[-3] <= goal.limit * run.scales[-3]:
        return run.head((preferred_counts(run, goal) or [run.errors.size])[0])
    return run


def _as_fit(run: Run, y: Array, audit: Audit, goal: Goal) -> Fit:
    return Fit.audited(run.fraction, y[run.order], run.errors, audit, goal)


class _Search:
    """Looks further when the first convergent tried is inaccurate or has a suspect pole."""

    def __init__(
        self, x: Array, y: Array, goal: Goal, weights: Array | None, opening: Array | None
    ) -> None:
        self.x, self.y, self.goal, self.weights = x, y, goal, weights
        self.opening = opening
        self.bulk = nb.bulk(y if weights is None else y * weights)
        self.fits: list[Fit] = []  # those inspected that met the limit at the samples
        self.too_hopeful = False  # whether real evaluation belied a carried error
        self.tried: set[tuple[bool, bytes]] = set()  # a longer run repeats its early convergents

    def floored(self, run: Run) -> Run:
        """Once a narrow peak is all nodes, the tails alone must not set the scale."""
        noise = self.goal.plateau / 8
        share = max(noise / max(self.goal.aim, noise), 1e-3)
        return run._replace(scales=np.maximum(run.scales, self.bulk * share))

    def run(self, stop: Stop, extended: bool, opening: Array | None = None) -> Run:
        opening = self.opening if opening is None else opening
        [run] = run_rows(self.x, self.y[None], stop, extended, opening, self.weights)
        return self.floored(run)

    def scale(self, run: Run) -> Number:
        return max(run.scales[-1], self.bulk)

    def verify(self, run: Run, hopeless: Number = np.inf) -> Fit:
        fit = Fit(run.fraction, self.y[run.order], run.errors)
        fit = fit.judged_at(self.x, self.y, self.goal, self.scale(run), self.weights, hopeless)
        if fit.error <= self.goal.limit:
            self.fits.append(fit)
        return fit

    def is_clean(self, fit: Fit) -> bool:
        return fit.converged and not (self.goal.prunes and fit.findings.spurious.size)

    def pruned(self, run: Run, poles: Array) -> Run | None:
        """The interpolant without the nodes that the doublets at `poles` have used up.

        That is two nodes each, or one where the data is piecewise rational.
        """
        if not (self.goal.prunes and 0 < 2 * poles.size < run.order.size):
            return None
        x, extended = self.x, run.fraction.low is not None
        for each in (2,) if self.goal.bounded else (2, 1):
            kept = np.sort(run.order)
            for pole in poles:
                kept = np.delete(kept, np.argsort(abs(x[kept] - pole))[:each])
            order = kept[run_rows(x[kept], self.y[None, kept], Stop(kept.size), extended)[0].order]
            shorter = self.run(Stop(order.size), extended, order)
            if shorter.errors[-1] <= self.goal.content * self.scale(shorter):
                return shorter
        return None

    def accept(self, run: Run) -> Fit | None:
        """A fit from this run that leaves nothing to wish for, if there is one."""
        x, y, goal = self.x, self.y, self.goal
        heads = [run.head(count) for count in preferred_counts(run, goal)]
        if run.fraction.low is not None:
            return self.cleaned(heads)
        # In doubles an audit costs far less than an inspection, so all are audited first.
        suspects: list[Run] = []
        for head in heads:
            scales = [self.scale(head)]
            [audit] = kernels_for(x).audit([head.fraction], x, y[None], scales, self.weights)
            wanted = not suspects or (goal.settles and audit[0] < goal.content / 2)
            if not audit[0] <= goal.content:
                self.too_hopeful = True
            elif wanted and not needs_inspection(x, audit[2]):
                return _as_fit(head, y, audit, goal)
            else:
                suspects.append(head)
        return self.cleaned(suspects)

    def cleaned(self, heads: list[Run]) -> Fit | None:
        """The first of these convergents that is accurate and clean, or can be pruned to be."""
        for head in heads:
            if (key := (head.fraction.low is None, head.order.tobytes())) in self.tried:
                continue
            self.tried.add(key)
            for _ in range(4):
                fit = self.verify(head, 10 * self.goal.limit)
                self.too_hopeful |= not fit.error <= self.goal.limit
                if self.is_clean(fit) and fit.error <= self.goal.content:
                    return fit
                if (shorter := self.pruned(head, fit.findings.spurious)) is None:
                    break
                head = shorter
        return None

    def rounding_matters(self, run: Run) -> bool:
        """Whether more precision could help: not if the run is only short of nodes."""
        if self.too_hopeful or self.fits:
            return self.too_hopeful
        at_nodes = nb.magnitude(run.fraction(run.fraction.nodes) - self.y[run.order]).max()
        return bool(at_nodes > 1e-3 * run.errors.min())

    def runs(self, run: Run) -> Iterator[Run]:
        """The first run, then others for as long as there is reason to expect better."""
        goal, stop = self.goal, self.goal.stop()
        yield run
        if extended := self.rounding_matters(run):
            yield (run := self.run(stop, extended))
        if any(map(self.is_clean, self.fits)) or preferred_counts(run, goal) in ([], [self.x.size]):
            return  # noise sets the error; or the interpolant of all samples, which is unique
        most = min(goal.max_nodes, run.order.size + 2 * _CANDIDATES)
        stop = stop._replace(tol=goal.aim / 100, max_nodes=most)
        if run.errors[-1] <= goal.aim * run.scales[-1]:
            yield self.run(stop, extended)
        for place in _OTHER_STARTS if goal.prunes else ():
            yield self.run(stop, extended or self.too_hopeful, np.array([int(place * self.x.size)]))

    def closest(self, runs: list[Run]) -> Fit:
        """The best convergent, when none is good enough. It may be far from the last."""
        ordinary = abs(self.y) <= self.bulk if self.weights is None else self.weights >= 1

        def error(head: Run) -> tuple[Number, int]:
            miss = nb.magnitude(head.fraction(self.x) - self.y)[ordinary].max()
            # On pure noise a long convergent wins by a hair, and by luck, with a pole a node.
            lucky = head.order.size > _LONG and miss > self.bulk / 2
            return miss * (2 if lucky else 1), head.order.size

        # Carried errors can be too hopeful, so several are checked; a constant is never NaN.
        heads = [
            run.head(k + 1)
            for run in runs
            for k in {0, *run.errors.argsort()[:4].tolist(), int(run.errors[:_LONG].argmin())}
        ]
        fit = self.verify(min(heads, key=error))
        goal = self.goal
        if goal.prunes and goal.limit < fit.error <= goal.plateau and fit.findings.spurious.size:
            # The tolerance is below the noise. Pressing on has gained only doublets.
            settling = goal._replace(content=goal.plateau / 8, limit=goal.plateau)
            fit = fit_rows(self.x, self.y[None], settling, self.weights)[0]
            return fit._replace(converged=bool(fit.converged and fit.error <= goal.limit))
        return fit

    @np.errstate(all="ignore")  # failed convergents overflow, and are ranked by that
    def best(self, first_run: Run) -> Fit:
        seen = []
        for run in self.runs(self.floored(first_run)):
            if (fit := self.accept(run)) is not None:
                return fit
            seen.append(run)
        converged = [fit for fit in self.fits if fit.converged]
        if converged:
            return min(converged, key=lambda fit: (not self.is_clean(fit), fit.error))
        fit = self.closest(seen[:2])
        # An exact zero means that a convergent came round again: a block in the Walsh table.
        stuck = bool(self.fits) or self.too_hopeful or not first_run.fraction.high[1:].all()
        far_off = not fit.error <= max(self.goal.plateau, self.goal.limit) * 100
        return fit._replace(degenerate=(stuck and far_off) or fit.findings.torn.size > 0)


def fit_rows(
    x: Array, y: Array, goal: Goal, weights: Array | None = None, opening: Array | None = None
) -> list[Fit]:
    """Fit each row of `y` at the sorted, distinct points `x`.

    All rows are run and audited in the kernel. Only those that fail get a search.
    """
    runs = run_rows(x, y, goal.stop(), False, opening, weights)
    heads = [_first_choice(run, goal) for run in runs]
    audits = kernels_for(x).audit(
        [head.fraction for head in heads], x, y, [head.scales[-1] for head in heads], weights
    )
    fits = []
    for row, run, head, audit in zip(y, runs, heads, audits, strict=True):
        sound = audit[0] <= goal.content and not needs_inspection(x, audit[2])
        if sound and (run.scales[-1] >= run.scales[0] / 1000 or not goal.settles):
            fits.append(_as_fit(head, row, audit, goal))
        else:
            fits.append(_Search(x, row, goal, weights, opening).best(run))
    return fits
