"""What a fit is asked for, and the record of what it achieved."""

from __future__ import annotations

import math
from typing import NamedTuple

from .._arithmetic import numbers as nb
from .._arithmetic.numbers import Array, Number
from .._kernels import kernels_for
from .._kernels.records import Audit, Stop
from .._thiele.fraction import Fraction
from .screening import NO_FINDINGS, Findings, inspect, needs_inspection

DEFAULT_MAX_NODES = 512


class Goal(NamedTuple):
    """Each error is relative."""

    aim: Number  # the greedy loop stops here
    content: Number  # a verified error that is not worth another attempt
    limit: Number  # the largest error that counts as converged
    plateau: Number  # below this, an error that stops falling is rounding noise
    max_nodes: int
    clean_up: bool
    bounded: bool = False  # insist on type (n, n), which has a limit at infinity

    @classmethod
    def of(cls, tol: Number | None, eps: Number, max_nodes: int, clean_up: bool) -> Goal:
        """The goal for data of precision `eps`. None and 0 settle for the plateau."""
        plateau = eps**0.75
        if tol:
            return cls(tol, tol, tol, plateau, max_nodes, clean_up)
        content = min(500 * eps, plateau)
        if tol is None:
            aim = min(5e-15 * (eps / nb.EPS), plateau / 2)
            return cls(aim, content, plateau, plateau, max_nodes, clean_up)
        return cls(0.0, content, plateau, plateau, max_nodes, clean_up)

    @property
    def prunes(self) -> bool:
        """Whether nodes may be left out to avoid doublets: not if every sample is asked for."""
        return self.clean_up and self.aim > 0

    @property
    def settles(self) -> bool:
        """Whether to step back from nodes that gain little, though `aim` is not met."""
        return self.prunes and self.aim < self.limit

    def stop(self) -> Stop:
        if not self.prunes:
            return Stop(self.max_nodes, self.aim)
        patience = 8 if self.aim < self.limit else 20
        return Stop(self.max_nodes, self.aim, self.plateau, patience, self.bounded)


class Fit(NamedTuple):
    """A fraction, and how well it does at the samples."""

    fraction: Fraction
    values: Array  # at the nodes
    errors: Array  # after each node; the last by real evaluation at every sample
    error: Number = 0.0  # relative
    converged: bool = False
    findings: Findings = NO_FINDINGS
    degenerate: bool = False  # no fraction on the samples alone seems to pass through them all

    @classmethod
    def audited(
        cls,
        fraction: Fraction,
        values: Array,
        errors: Array,
        audit: Audit,
        goal: Goal,
        findings: Findings = NO_FINDINGS,
    ) -> Fit:
        errors = errors.copy()
        error, errors[-1], _ = audit
        converged = bool(error <= goal.limit) and not findings.torn.size
        return cls(fraction, values, errors, error, converged, findings)

    def measured_at(self, x: Array, y: Array, goal: Goal) -> Fit:
        """Restate the error at the user's samples, for a fit that was made to others."""
        [audit] = kernels_for(x).audit([self.fraction], x, y[None], [nb.bulk(y)])
        return self.audited(self.fraction, self.values, self.errors, audit, goal, self.findings)

    def judged_at(
        self,
        x: Array,
        y: Array,
        goal: Goal,
        scale: Number = None,
        weights: Array | None = None,
        hopeless: Number = math.inf,
    ) -> Fit:
        """Evaluate the fraction at every sample, and look into any pole among them.

        That is costly, so it is left out if the error is above `hopeless`.
        """
        scale = nb.bulk(y) if scale is None else scale
        [audit] = kernels_for(x).audit([self.fraction], x, y[None], [scale], weights)
        findings = NO_FINDINGS
        if audit[0] <= hopeless and needs_inspection(x, audit[2]):
            findings = inspect(self.fraction, x, y, max(min(audit[0], 1), goal.content) * scale)
        return self.audited(self.fraction, self.values, self.errors, audit, goal, findings)
