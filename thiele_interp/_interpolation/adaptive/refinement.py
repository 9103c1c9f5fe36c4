"""Rounds of fitting and sampling, until the fit holds at points that it has not seen."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ..._arithmetic import numbers as nb
from ..._arithmetic.numbers import GOLDEN, Array, Number
from ..._input.checks import AUTO
from ..._input.domains import around_nodes, subdivided
from ..._input.limits import node_budget
from ..._result.model import Model
from ..._thiele.fraction import Fraction
from ..._thiele.greedy import run_with_growth
from ..._trust.fit import Fit
from ..._trust.goal import Goal
from ..._warnings import ConvergenceWarning, SpuriousPoleWarning, warn
from ..advice import about_spikes
from ..auto_tolerance import Regress, fit_to_noise
from ..convergents import preferred_counts
from ..interpolant import fit_component, fit_under
from ..pole_free.construction import without_poles
from .record import Record, Sampled, as_domain

_MAX_IDLE_ROUNDS = 10  # without progress: a front 1e-10 wide takes so many to resolve
_MAX_CHECKS = 8
_MANY_SAMPLES = 1024  # with nodes to match, noise could be chased for minutes: so it is measured
_NOISY_SAMPLES = 2000  # enough to average noise down by a digit
_SETTLED = 100  # times its last changes: how far apart two limits of f are to count as such
_JUMP_ERROR = 0.2  # a relative error that only a jump explains

# Whether to use double-double, and the place of the first node among the samples. Over
# forty decades or so even double-double stalls, unless it starts among the small points.
_ATTEMPTS = ((False, None), (True, None), (True, 0.5), (True, 0.25), (True, 0.75))


class _Refinement:
    """One attempt, under relaxation number `relaxation` of the error model if f blows up."""

    def __init__(self, record: Record, goal: Goal, relaxation: int) -> None:
        self.record, self.relaxation, self.goal = record, relaxation, goal
        tol = goal.limit if goal.target == goal.limit else None
        # Between its samples a fit errs a little more than at them.
        self.inner = self.goal._replace(target=tol / 4, acceptable=tol / 2) if tol else self.goal
        self.stalls = False
        self.rounds = 0
        self.met: list[Sampled] = []  # the samples, each time that a trial fit met them
        self.checked: list[Fit] = []  # each with its error at fresh points

    def table(self) -> Sampled:
        return self.record.table(self.relaxation)

    def error(self, fraction: Fraction, fresh: Array | None = None) -> Number:
        """Return the relative error at the `fresh` samples, or at all."""
        x, y, model = self.table()
        which = slice(None) if fresh is None else nb.search(x, fresh)
        return model.errors(fraction(x[which]), y, which).max(initial=0)

    def shift(self) -> float:
        self.rounds += 1
        return self.rounds * GOLDEN % 1

    def trial_fit(self) -> tuple[Fraction, bool]:
        """Return a quick fit, to steer the sampling; and whether it meets the samples."""
        goal = self.inner._replace(target=self.inner.acceptable / 4)
        (x, y, model), found = self.table(), []
        stop = goal.stop()._replace(ceiling=model.scale)
        attempts = _ATTEMPTS[1:] if self.stalls else _ATTEMPTS
        for extended, place in _ATTEMPTS[:1] if nb.is_mp(x) else attempts:
            first_nodes = None if place is None else np.array([int(place * x.size)])
            run = run_with_growth(x, y, stop, goal.growth, extended, first_nodes, model.weights)
            run = run._replace(scales=np.clip(run.scales, model.scale / 2, model.scale))
            counts = preferred_counts(run.errors, run.scales, goal)
            fraction = run.fraction.head(counts[0] if counts else int(run.errors.argmin()) + 1)
            found.append((self.error(fraction), fraction))
            if found[-1][0] <= goal.acceptable or (extended and not counts):
                break
        error, fraction = min(found, key=lambda pair: pair[0])
        self.stalls = fraction.low is not None
        return fraction, bool(error <= goal.limit)

    def fit(self, table: Sampled) -> Fit:
        return fit_under(table.x, table.y, self.inner, table.model)

    def tested(self, fit: Fit) -> Fit:
        """Return the fit, with its error between all nodes, beside suspect poles, and all over."""
        record, shift, u = self.record, self.shift(), self.record.u
        nodes = record.positions(fit.fraction.nodes)
        parts = [
            subdivided(
                u[np.union1d(nodes, [0, u.size - 1])], (np.arange(2) + 0.25 + shift / 2) / 2
            ),
            around_nodes(u, nodes, record.domain.ends, shift),
            record.domain.share((np.arange(127) + shift) / 127),
        ]
        for place in np.concatenate([fit.findings.spurious, fit.findings.unattainable])[:20]:
            i = abs(record.x - place).argmin()
            parts.append(subdivided(u[max(i - 1, 0) : i + 2], [shift]))
        error = max(fit.error, self.error(fit.fraction, record.add(np.concatenate(parts, None))[0]))
        converged = bool(fit.converged and error <= self.goal.limit)
        return fit._replace(error=error, converged=converged)

    def check(self) -> Number:
        """Make a full fit, and return its error at fresh points."""
        self.checked.append(self.tested(self.fit(self.table())))
        error = self.checked[-1].error
        self.checked.sort(
            key=lambda fit: (not fit.converged, fit.findings.spurious.size, fit.error)
        )
        return error

    def is_done(self) -> bool:
        """Return whether the best fit so far is clean, and either accurate or not improving."""
        best = self.checked[0]
        return best.is_clean and (best.error <= 2 * self.goal.acceptable or len(self.checked) > 2)

    def run(self) -> tuple[Fit | None, str]:
        """Return the fit; or None and the likely cause, if it has not converged."""
        record, goal = self.record, self.goal
        least, idle, budget = math.inf, 0, node_budget(goal.max_nodes)
        cause = "closer samples do not help, so `f` may be discontinuous, unbounded or noisy"
        while idle <= _MAX_IDLE_ROUNDS and len(self.checked) <= _MAX_CHECKS:
            trial_fit, met = self.trial_fit()
            size = record.u.size
            if (
                min(size, goal.max_nodes) > _MANY_SAMPLES
                and record.noise(self.table().model.scale) > goal.limit
            ):
                cause = f"`f` is noisy, and would use up {budget}"
                break
            if met:
                self.met.append(self.table())
                nodes = record.positions(trial_fit.nodes)
            elif size > 3 * goal.max_nodes or (
                trial_fit.nodes.size > 50 and size > 6 * trial_fit.nodes.size
            ):
                cause = f"`f` is noisy or discontinuous, or needs more than {budget}"
                break
            else:
                nodes = np.arange(0, size, 3)  # sample more densely everywhere
            fresh = record.add(around_nodes(record.u, nodes, record.domain.ends, self.shift()))
            error = self.error(trial_fit, fresh[0])
            if met and error <= (goal.limit if idle else goal.acceptable):
                error = self.check()
                if self.is_done():
                    break
            least, idle = (error, 0) if error < least / 2 else (least, idle + 1)
        if self.checked and self.checked[0].converged:
            return self.checked[0], ""
        return None, cause

    def fallback(self) -> Fit:
        """Return the best unconverged fit, with no spurious pole if there is such a one."""
        record, (x, y, model) = self.record, self.table()
        widths = np.diff(nb.to_double(record.u), prepend=float(record.domain.ends[0]))

        def rank(fit: Fit) -> tuple[bool, Number]:
            # At a jump every fit is far off, so the mean error has to count too.
            mean = (nb.magnitude(fit.fraction(record.x) - record.y) * widths).sum()
            return fit.findings.spurious.size > 0, self.error(fit.fraction) * mean

        fits = [self.fit(self.table()), *self.checked]
        error = self.error(fits[0].fraction)
        smoothable = (
            0 < error < _JUMP_ERROR
            and model.weights is None
            and not (record.domain.unbounded or nb.is_complex(x))
        )
        if fits[0].findings.spurious.size and smoothable:  # noise
            loose = self.goal.within(2 * error)
            fits.append(without_poles(fit_component(x, y, loose), x, y, loose))
        # A jump: go back to when it was less finely resolved, and there were nodes to spare.
        for earlier in self.met[len(self.met) // 2 :: -2]:
            fits.append(self.fit(earlier))
            if fits[-1].is_clean:
                break
        fit = min(fits, key=rank)
        return self.tested(fit._replace(error=self.error(fit.fraction), converged=False))


def _refined(record: Record, goal: Goal) -> tuple[_Refinement, Fit, str]:
    """Return the fit under the strictest error model that it meets; and why not, if none."""
    refinement = _Refinement(record, goal, 0)
    fit, cause = refinement.run()
    while not (fit and fit.is_clean) and record.can_relax(refinement.relaxation):
        relaxed = _Refinement(record, goal, refinement.relaxation + 1)
        if (other := relaxed.run()[0]) is None and fit is not None:
            break
        refinement, fit = relaxed, other
    return refinement, fit or refinement.fallback(), cause


def _different_limits(record: Record) -> str:
    """Return the limits of f at both ends of the whole line, if they differ."""
    y = record.table(0)[1]
    if y.size < 4 or (span := record.domain.span) is None or nb.isfinite(span).any():
        return ""
    drift = abs(y[0] - y[1]) + abs(y[-1] - y[-2]) + record.f.eps**0.5 * abs(y).max()
    differ = abs(y[0] - y[-1]) > _SETTLED * drift
    return f"{nb.show(y[0])} and {nb.show(y[-1])}" if differ else ""


def _warn(record: Record, fit: Fit, goal: Goal, cause: str) -> None:
    level = record.noise(record.table(0).model.scale)
    if not fit.converged and (limits := _different_limits(record)):
        warn(
            f"Split `domain`, and fit each half: the limits of `f` at -inf and inf differ, "
            f"{limits}, and those of a rational function are equal.",
            ConvergenceWarning,
        )
        return
    if level > goal.limit / 8:
        cure = f'Use tol="auto": `f` is noisy, at about {nb.show(level, 2)} of its size'
    else:
        cure = "Split `domain` at any jump, or raise `max_nodes`"
        cure += f": any noise in `f` is below {nb.show(max(level, record.f.eps), 2)} of its size"
    if not fit.converged:
        warn(
            f"{cure}. The fit stopped at a relative error of {nb.show(fit.error, 3)}, short of "
            f"the tolerance {nb.show(goal.limit, 3)}: {cause}.",
            ConvergenceWarning,
        )
    if fit.findings.spurious.size:
        warn(f"{cure}. {about_spikes(fit)}", SpuriousPoleWarning)


@np.errstate(all="ignore")  # early fits have poles, which only steer the sampling
def fit_function(
    f: Callable[..., Any],
    domain: Any,
    tol: Number | None,
    max_nodes: int,
    weight: Any,
    growth: int | None,
    regress: Regress,
) -> Model:
    record = Record(f, as_domain(domain), weight)
    if record.domain.unbounded and (growth or 0) > 0:
        raise ValueError(f"`growth` is {growth}, but on an infinite `domain` it must be 0 or less.")
    auto = tol is AUTO
    tol = None if auto or not tol else tol if nb.is_mp(record.x) else float(tol)
    goal = Goal.of(tol, record.f.eps, max_nodes, True, growth)
    goal = goal._replace(growth=growth or 0) if record.domain.unbounded else goal
    if auto and record.noise(record.table(0).model.scale) > goal.limit / 8:
        record.add(record.domain.chebyshev(_NOISY_SAMPLES))
        x, y, model = record.table(0)
        weights = None if weight is None else model.weights
        fit = fit_to_noise(x, y, goal, weights, False, regress)
        cause = "`f` is rough"
    else:
        refinement, fit, cause = _refined(record, goal)
        x, y, model = refinement.table()
        fit = fit._replace(errors=fit.measured_at(x, y, goal).errors).under(model, x, y)
    if not fit.is_clean:
        _warn(record, fit, goal, cause)
    return Model([fit], x, y[None], record.f.eps, ends=record.domain.span, growth=growth)
