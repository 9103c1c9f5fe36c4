"""A passive fit: its conversion, and what the user is told of its cost."""

from __future__ import annotations

import math

import numpy as np

from ..._arithmetic.lazy import lazy
from ..._arithmetic.numbers import Array
from ..._trust import passivity
from ..._trust.fit import Fit
from ..basis import with_conjugates
from ..conversion import as_fit
from ..regions import Region
from ..regression import Regression, State
from .descent import descended
from .residues import Passive, Residues

_CONVERSION_SAMPLES = 500  # samples that are enough to convert a fit
_BESIDE_POLE = 1e4  # times the typical response: larger values lie beside a pole on the axis
_NEGLIGIBLE_COST = 1.2  # times the rss: a cost that is not worth moving the poles
_BEYOND_NOISE = 5  # times the residual: an excess of the free fit that the data supports
_COSTLY = 9  # times the free rss: a cost that the user should hear of
_HARMLESS_RSS = 1e-6  # of the data's sum of squares: unless the residual is still below this


class Enforced:
    """A passive fit, and the free one that it started from."""

    def __init__(self, task: Residues, free: State, fit: Passive) -> None:
        self.task, self.free, self.fit = task, free, fit

    @property
    def _growth(self) -> int:
        return self.task.growth if self.fit.slope.any() else min(self.task.growth, 0)

    @lazy
    def _table(self) -> tuple[Array, Array, Array]:
        """Points along the whole axis, the fit there, and the sizes that it is kept relative to."""
        x: Array = self.task.problem.x
        x = 1j * np.union1d(
            passivity.frequencies(self.fit.poles, 1.0), abs(x[:: 1 + x.size // _CONVERSION_SAMPLES])
        )
        # In the user's unit: beside a sharp resonance, rounding x would change the values.
        unit, fit = self.task.problem.x_unit, self.fit
        form = fit.form._replace(a=fit.form.a * unit, b=fit.form.b * unit)
        x = x * unit
        ys = fit._replace(form=form, slope=fit.slope / unit).rows(x)
        return x, ys, passivity.moduli(passivity.as_matrices(ys), self.task.typical)

    def fractions(self) -> list[Fit]:
        """Return the continued fraction of each component."""
        (x, ys, sizes), unit = self._table, self.task.problem.x_unit
        # With the mirrored points, so that each fraction is real. The first point is 0.
        x, ys = np.append(-x[:0:-1], x), np.hstack([ys[:, :0:-1].conj(), ys])
        sizes = np.append(sizes[:0:-1], sizes)
        poles = with_conjugates(self.fit.poles, True) * unit
        fits = [as_fit(x, y, 1 / sizes, poles, self._growth) for y in ys]
        if sizes.max() < _BESIDE_POLE * self.task.typical:
            return fits
        return [fit._replace(sizes=sizes[x.searchsorted(fit.fraction.nodes)]) for fit in fits]

    def restated(self) -> tuple[Regression, State]:
        """Return a problem whose free fit is this one, and that fit, for its residues."""
        x, ys, sizes = self._table
        kept = (sizes < _BESIDE_POLE * self.task.typical) & (x.imag < x[-1].imag)
        table = Regression(x[kept], ys[:, kept], 1 / sizes[None, kept], True)
        poles = self.fit.poles * (self.task.problem.x_unit / table.x_unit)
        return table, table.state(poles, self.fit.form.b.size + self._growth)

    def _is_active_data(self) -> bool:
        """Return whether the free fit is active at a sample, by far more than its residual."""
        task, problem = self.task, self.task.problem
        values = passivity.as_matrices(np.vstack(problem.values(self.free, problem.x)))
        values = values * problem.y_unit
        weights = np.broadcast_to(task.weights, task.values.shape)
        residuals = abs(values - passivity.as_matrices(task.values))
        residuals = np.linalg.norm(residuals * passivity.as_matrices(weights > 0), axis=(1, 2))
        even = math.sqrt(task.noise / problem.x.size) / weights.min(axis=0)
        sizes = passivity.sizes(values, task.kind, task.typical)
        excess = passivity.excess(values, task.kind, task.typical) - passivity.ROUNDING
        return bool((excess * sizes > _BEYOND_NOISE * np.maximum(residuals, even)).any())

    def is_costly(self, scatter: float) -> bool:
        """Return whether passivity has raised the rss by enough to warn of."""
        harmless = _HARMLESS_RSS * self.task.problem.data_ss
        return self.fit.rss > max(_COSTLY * (self.free.rss + scatter), harmless)

    def message(self, fits: list[Fit], scatter: float) -> str:
        """Return the warning on these fractions, or "". `scatter` is the rss of the replicates."""
        task, problem = self.task, self.task.problem
        values = passivity.response_of([fit.fraction for fit in fits])(
            self.fit.probes * problem.x_unit
        )
        excess = passivity.excess(values, task.kind, task.typical).max()
        if not excess <= passivity.ROUNDING:
            return (
                f"Give a lower `degree` or `max_degree`: the fit is still active, by {excess:.3g}."
            )
        unit = problem.y_unit * problem.w_unit / math.sqrt(problem.x.size * problem.components)
        free, passive = (math.sqrt(rss + scatter) * unit for rss in (self.free.rss, self.fit.rss))
        cost = (
            f"passivity has raised the root mean square residual from {free:.3g} to {passive:.3g}"
        )
        if self._is_active_data():
            return f"Check the calibration of `y`, and `passive`: the data is active, and {cost}."
        if self.is_costly(scatter):
            return f"Allow more poles, or measure a wider band: {cost}."
        return ""


def enforced(region: Region, state: State, kind: str, target_rss: float) -> Enforced:
    """Return the passive fit, starting from the poles of a free one."""
    free = region.problem.state(state.poles, state.m)
    task = Residues(region.problem, free, kind)
    return Enforced(
        task,
        free,
        descended(task, region, free.poles, max(_NEGLIGIBLE_COST * task.noise, target_rss)),
    )
