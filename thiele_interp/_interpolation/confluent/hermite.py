"""Hermite interpolation: the confluent fraction through values and derivatives at many points."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from ..._arithmetic import numbers as nb
from ..._arithmetic.numbers import Array, Number
from ..._kernels.numpy_evaluation import gaps_of
from ..._kernels.records import ConfluentRun, Series
from ..._thiele.fraction import Fraction
from ..._thiele.greedy import x_unit_of
from ..._trust.error_model import BLOW_UP, ErrorModel
from ..._trust.fit import Fit, audit_of
from ..._trust.goal import Goal
from ..._trust.screening import NO_FINDINGS, Findings, inspect, is_clear_of_poles
from ..convergents import preferred_counts
from . import runs
from .runs import Degree

_TYPE_SHIFTS = (0, 1, -1, 2, 3)  # poles moved to the numerator, in the types that are tried in turn
_SAME_PEAK = 0.02  # of its height: two fits that differ by less show the same peak
_FEW_CONDITIONS = 8  # up to which every type with a condition to spare is tried
_NOISE = 1e-13  # of the next two terms: a value or derivative that is a rounded zero, as sin(pi) is
_CONVERGENTS_A_TYPE = 3  # that are tried: each costs an audit


def _as_powers_of_two(sizes: Array) -> Array:
    return sizes if nb.is_mp(sizes) else np.ldexp(0.5, np.frexp(sizes)[1])


def _scaled(derivatives: Array, steps: Array) -> Array:
    """Return the Taylor coefficients in t at x + steps * t."""
    terms, factorial = derivatives.copy(), 1
    for k in range(1, len(terms)):
        factorial *= k
        if nb.is_mp(terms):
            terms[k] = terms[k] * steps**k / factorial
        else:
            terms[k] = nb.ldexp(terms[k] / float(factorial), k * (np.frexp(steps)[1] - 1))
    return terms


def _radii(derivatives: Array, least_order: int) -> Array:
    """Return at each point the distance at which a term from `least_order` on dominates."""
    orders = np.arange(len(derivatives))[:, None]
    logs = nb.log_abs(derivatives) - np.cumsum(np.log(np.maximum(orders, 1)), axis=0)
    leading = (logs > -math.inf).argmax(axis=0)
    own = logs[leading, np.arange(leading.size)]
    heights = np.where(leading, own, logs[0].max())
    radii = np.where(orders > leading, (heights - logs) / (orders - leading), math.inf)
    return np.asarray(np.exp(np.fmin.reduce(radii[least_order:], axis=0, initial=math.inf)))


def _steps(x: Array, derivatives: Array) -> Array:
    """Return half of each gap; or less, so that no high derivative outweighs the lower ones."""
    if x.size == 1:
        steps = nb.matching(_radii(derivatives, 1), x)
    elif len(derivatives) > 2:
        steps = gaps_of(x) / 2
        sizes = np.pad(abs(_scaled(derivatives, _as_powers_of_two(steps))), ((0, 2), (0, 0)))
        is_noise = sizes[:-2] < _NOISE * np.maximum(sizes[1:-1], sizes[2:])
        radii = _radii(np.where(is_noise, derivatives * 0, derivatives), 2)
        steps = np.minimum(steps, nb.matching(radii, x))
    else:
        steps = gaps_of(x) / 2
    return _as_powers_of_two(np.where(steps < math.inf, steps, nb.matching(1.0, x)))


class Conditions:
    """The values and derivatives of one component, in units that keep them of order 1."""

    def __init__(self, x: Array, derivatives: Array, goal: Goal) -> None:
        self.x = x
        self.y = derivatives[0]
        self.goal = goal
        self.known = nb.isfinite(derivatives)
        derivatives = np.where(self.known, derivatives, 0)
        self.steps = _steps(x, derivatives)
        self.terms = _scaled(derivatives, self.steps)
        # Where the data blows up, its largest value says nothing of the accuracy elsewhere.
        own = abs(self.terms).max(axis=0)
        typical = np.sort(own)[own.size // 2] * BLOW_UP
        scale = (min(own.max(), typical) if typical else own.max()) or 1
        self.sizes = np.maximum(own, scale)
        self.model = ErrorModel(None if own.max() <= scale else scale / self.sizes, scale)
        self.x_unit = x_unit_of(x) if x.size > 1 or nb.is_mp(x) else float(self.steps[0])
        self.y_unit = 1.0 if nb.is_mp(x) else nb.unit_of(scale)
        sizes = np.where(self.known, self.sizes / self.y_unit, math.inf)
        self.series = Series(
            x / self.x_unit, self.steps / self.x_unit, self.terms / self.y_unit, sizes
        )

    def degrees(self, count: int) -> Iterator[Degree]:
        """Yield the types for `count` conditions: the balanced one, and then its neighbours."""
        m, n = count // 2, (count - 1) // 2
        shifts = _TYPE_SHIFTS if self.goal.clean_up else _TYPE_SHIFTS[:1]
        yield from ((m + k, n - k) for k in shifts if min(m + k, n - k) >= 0)

    def heads(self, run: ConfluentRun) -> Iterator[ConfluentRun]:
        """Yield the convergents that are worth checking, the most wanted first."""
        goal, size = self.goal, run.order.size
        if goal.prunes and (count := runs.collapse(run, goal)) and count < self.known.sum():
            yield runs.lowest(runs.head(run, count), self.series, goal)
        scales = run.errors * 0 + 1
        counts = preferred_counts(run.errors, scales, goal)
        for count in counts[:_CONVERGENTS_A_TYPE] or [int(nb.magnitude(run.errors).argmin()) + 1]:
            yield runs.head(run, count if goal.prunes else size)

    def simplest(self, parameters: int) -> Fit | None:
        """Return a clean fit with a condition to spare and fewer `parameters`, if there is one.

        Balanced types miss it where it is a polynomial, or nearly one. With few conditions, a
        polynomial also wins a tie.
        """
        count, goal, best = int(self.known.sum()), self.goal, None
        is_short = count <= _FEW_CONDITIONS
        for n in range(count - 1 if is_short else 1):
            run = runs.grow(self.series, (count - 2 - n, n), goal.stop())
            if not (levels := runs.collapse(run, goal)):  # it only approaches the data
                continue
            fit = self.verified(runs.lowest(runs.head(run, levels), self.series, goal))
            wins_a_tie = is_short and not n
            if fit.is_clean and _parameters(fit) < parameters + wins_a_tie:
                best, parameters = fit, _parameters(fit)
        return best

    def largest_errors(self, fraction: Fraction) -> Array:
        """Return the largest error at each point, of the value and of each scaled derivative."""
        p, q, _ = fraction.expand(self.x, self.steps, len(self.terms))
        for k in range(len(p)):  # the series of p / q, in place
            p[k] = nb.divide(p[k] - (p[:k] * q[k:0:-1]).sum(axis=0), q[0])
        errors = nb.magnitude(p * self.y_unit - self.terms)
        return np.where(self.known, errors, 0).max(axis=0)

    def deviations(self, fraction: Fraction) -> Array:
        """Return the fit's distance from the Hermite cubic in each gap, over its bending."""
        if nb.is_complex(self.x) or len(self.terms) < 2:
            return np.zeros(0)
        gaps = np.diff(self.x)
        rises = np.diff(self.y)
        slopes = self.terms[1] / self.steps
        left, right = slopes[:-1] * gaps - rises, slopes[1:] * gaps - rises
        cubic = self.y[:-1] + rises / 2 + (left - right) / 8
        bending = (abs(left) + abs(right)) / 8 + self.sizes[1:] * self.goal.limit
        deviations = nb.to_double((fraction(self.x[:-1] + gaps / 2) - cubic) / bending)
        return np.where(self.known[1, :-1] & self.known[1, 1:], deviations, 0)

    def _without(self, left_out: Array, _: Array) -> Fraction | None:
        """Return the fit to the other points."""
        kept = np.delete(np.arange(self.x.size), left_out)
        if self.known[:, kept].sum() < 3:
            return None
        series = Series(*(np.ascontiguousarray(part[..., kept]) for part in self.series))
        count = min(int(self.known[:, kept].sum()), self.goal.max_nodes)
        run = runs.grow(series, next(self.degrees(count)), self.goal.stop())
        run = runs.head(run, int((run.errors <= 2 * run.errors.min()).argmax()) + 1)
        return runs.as_fraction(run, self.x[kept], self.x_unit, self.y_unit)

    def findings(self, fraction: Fraction, error: Number) -> Findings:
        if self.x.size < 2:
            return NO_FINDINGS
        audit = audit_of(fraction, self.x, self.y, self.model)
        if is_clear_of_poles(audit, self.goal, 0):
            return NO_FINDINGS
        return inspect(
            fraction,
            self.x,
            self.y,
            self.model,
            max(min(error, 1), self.goal.acceptable),
            self._without,
        )

    def verified(self, run: ConfluentRun) -> Fit:
        """Return the fit of a run with its true error, in doubles if they are accurate enough."""
        goal = self.goal
        extended = runs.as_fraction(run, self.x, self.x_unit, self.y_unit)
        for fraction in (extended._replace(low=None), extended):
            largest_errors = self.largest_errors(fraction)
            error = (largest_errors / self.sizes).max()
            if error <= goal.acceptable / 8 or nb.is_mp(self.x):
                break
        errors = run.errors * self.model.scale
        errors[-1] = largest_errors.max()
        findings = self.findings(fraction, error)
        converged = bool(error <= goal.limit) and not findings.unattainable.size
        fit = Fit(fraction, self.y[run.order], errors, error, converged, findings)
        cancels_doublets = goal.prunes and not findings.spurious.size
        return fit._replace(cancels_doublets=cancels_doublets).under(self.model, self.x, self.y)


def _parameters(fit: Fit) -> int:
    return sum(fit.fraction.degree) + 1


def _faults(fit: Fit) -> tuple[bool, Number]:
    return (False, fit.findings.spurious.size) if fit.converged else (True, fit.error)


@np.errstate(all="ignore")  # trial fractions have poles
def interpolant(x: Array, derivatives: Array, goal: Goal) -> Fit:
    """Return the fit to `derivatives`: a row for each order, with NaN for those not known."""
    conditions = Conditions(x, derivatives, goal)
    fit, count = _balanced(conditions), int(conditions.known.sum())
    # A fit of up to half as many parameters as conditions is the only one of its size.
    is_unique = fit.is_clean and 2 * _parameters(fit) <= count
    if is_unique or not (goal.prunes and 2 < count <= goal.max_nodes):
        return fit
    return conditions.simplest(_parameters(fit) if fit.is_clean else count) or fit


def _balanced(conditions: Conditions) -> Fit:
    """Return the first clean fit among the types whose degrees are about equal."""
    goal = conditions.goal
    tried: list[Fit] = []
    peaked: list[tuple[Array, Fit]] = []
    for degree in conditions.degrees(min(int(conditions.known.sum()), goal.max_nodes)):
        run = runs.grow(conditions.series, degree, goal.stop())
        for head in conditions.heads(run):
            tried.append(fit := conditions.verified(head))
            if not fit.is_clean:
                continue
            # A peak between samples is believed once a fit of another type has it too.
            deviations = conditions.deviations(fit.fraction)
            if (size := abs(deviations).max(initial=0)) <= 1:
                return fit
            for others, earlier in peaked:
                if abs(deviations - others).max() <= _SAME_PEAK * size:
                    return earlier
            peaked.append((deviations, fit))
            break
    if peaked:
        return min(peaked, key=lambda pair: abs(pair[0]).max())[1]
    return min(tried, key=_faults)
