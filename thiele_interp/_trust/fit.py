"""The record of a fit: its fraction, and what it achieved at the samples."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from .._arithmetic import numbers as nb
from .._arithmetic.numbers import Array, Number
from .._kernels import kernels_for
from .._kernels.records import Audit
from .._thiele.fraction import Fraction
from .error_model import ErrorModel
from .goal import Goal
from .screening import NO_FINDINGS, Findings, inspect, is_clear_of_poles


def audit_of(fraction: Fraction, x: Array, y: Array, model: ErrorModel) -> Audit:
    """Return the true errors of a fraction at the samples, and the nearness of its poles."""
    [row] = kernels_for(x).audit([fraction], x, y[None], model.scale, model.weights)
    return Audit(*row.tolist())


class Fit(NamedTuple):
    """A fraction, and how well it does at the samples."""

    fraction: Fraction
    values: Array  # at the nodes
    errors: Array  # after each node; the last by real evaluation at every sample
    error: Number = 0.0  # relative
    converged: bool = False
    findings: Findings = NO_FINDINGS
    degenerate: bool = False  # no fraction on the samples alone seems to pass through them all
    sizes: Array | None = None  # at the nodes, if the error model has weights
    cancels_doublets: bool = False  # whether doublets are to be cancelled from its poles and zeros
    message: str = ""  # why it has not converged, where its error does not tell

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
        """Return the record of a fraction, given its audit."""
        errors = errors.copy()
        error, errors[-1] = audit.error, audit.absolute
        converged = bool(error <= goal.limit) and not findings.unattainable.size
        cancels_doublets = (
            goal.prunes and not findings.spurious.size
        )  # a pole that is warned of is listed
        return cls(
            fraction, values, errors, error, converged, findings, cancels_doublets=cancels_doublets
        )

    @property
    def is_clean(self) -> bool:
        return self.converged and not self.findings.spurious.size

    def as_mp(self) -> Fit:
        """Return the same fit in mpmath numbers."""
        sizes = None if self.sizes is None else nb.to_mp(self.sizes)
        values, errors = nb.to_mp(self.values), nb.to_mp(self.errors)
        return self._replace(
            fraction=self.fraction.as_mp(), values=values, errors=errors, sizes=sizes
        )

    def under(self, model: ErrorModel, x: Array, y: Array) -> Fit:
        """Return the fit, with the sizes that its error is relative to under this model."""
        if model.weights is None:
            return self
        nearest = np.minimum(nb.search(x, self.fraction.nodes), x.size - 1)
        return self._replace(sizes=model.sizes(y, nearest))

    def measured_at(self, x: Array, y: Array, goal: Goal, model: ErrorModel | None = None) -> Fit:
        """Return the fit with its error at the user's samples, when it was made to others."""
        model = model or ErrorModel.uniform(y)
        audit = audit_of(self.fraction, x, y, model)
        fit = self.audited(self.fraction, self.values, self.errors, audit, goal, self.findings)
        return fit.under(model, x, y)

    def judged_at(
        self,
        x: Array,
        y: Array,
        goal: Goal,
        model: ErrorModel | None = None,
        screen_below: Number = math.inf,
        audit: Audit | None = None,
    ) -> Fit:
        """Return the fit after an audit, with the findings on any pole among the samples.

        Screening the poles is costly, so it is left out if the error is above `screen_below`. An
        `audit` may be at hand already.
        """
        model = model or ErrorModel.uniform(y)
        audit, findings = audit or audit_of(self.fraction, x, y, model), NO_FINDINGS
        if audit.error <= screen_below and not is_clear_of_poles(
            audit, goal, 1 - self.values.size / x.size
        ):
            findings = inspect(
                self.fraction, x, y, model, max(min(audit.error, 1), goal.acceptable)
            )
        return self.audited(self.fraction, self.values, self.errors, audit, goal, findings)


class Regressed(NamedTuple):
    """A least-squares fit, and its mean weighted error at a sample that is left out."""

    fit: Fit
    prediction: float
