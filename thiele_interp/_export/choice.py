"""Choosing the cheapest form that keeps a fit's accuracy, and rounding its constants well."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._arithmetic import numbers as nb
from .._arithmetic.numbers import Array
from .._input.domains import subdivided
from .._result.model import Model
from .._thiele.fraction import Fraction
from .._trust.sites import as_line
from .forms import programs
from .program import Program

_CHOOSING, _MEASURING = 3000, 200_000  # points
_OPERATIONS = 2e7  # at most, in the last measurement: long programs get fewer points
_KEPT, _ULPS = 1.01, 4  # a form keeps the accuracy if it is within this of it, and so many ulps
_NEAR_BEST = 1.5  # failing that, the cheapest within this factor of the best is taken
_MOST_TUNED, _SWEEPS = 48, 3  # constants, and passes over them
_FAR_LESS = 100  # times the fit's own error
_BEYOND_POLES = 1e3  # on an infinite interval, how far out the error is measured


class Target(NamedTuple):
    """What a form is measured against: a best approximation's f, or else the fit itself."""

    curve: Array  # the weighted error of the fit at the model's samples
    weights: Array | None
    relative: bool
    pieces: Array | None
    discrete: bool


class Gauge(NamedTuple):
    """The error of values v at x is weights * (values - v) + own."""

    x: Array
    values: Array
    weights: Array
    own: Array

    def errors(self, program: Program, constants: list[float] | None = None) -> Array:
        return (
            self.weights
            * (self.values - program(self.x.astype(np.result_type(self.x, float)), constants))
            + self.own
        )

    def measured(self, program: Program) -> tuple[float, float]:
        """The largest error in the arithmetic of x; and that of the form against the fit alone."""
        misses = self.weights * (self.values - program(self.x))
        return nb.magnitude(misses + self.own).max(initial=0), nb.magnitude(misses).max(initial=0)


class Exported(NamedTuple):
    program: Program
    error: float
    kind: str  # of that error
    gauge: Gauge
    is_poor: bool


def _points(model: Model, target: Target | None, count: int) -> Array:
    """The samples and, if they lie on a line, points between them."""
    x = np.unique(nb.to_double(model.samples()[0]))
    if not nb.isfinite(model.ends).all():
        features = np.concatenate([model.spectrum().poles, model.ends[nb.isfinite(model.ends)]])
        x = x[abs(x) <= _BEYOND_POLES * float(abs(features).max(initial=0) or 1)]
    x = np.union1d(x[:: 1 + x.size // count], x[-1:])
    if x.size > 1 and not (target and target.discrete) and (not nb.is_complex(x) or as_line(x)):
        shares = np.arange(more := 1 + count // x.size) / more
        x = np.append(subdivided(x, shares), x[-1])
    return x


def _gauge(
    model: Model, fraction: Fraction, target: Target | None, single: bool, count: int
) -> tuple[Gauge, str]:
    wide = _points(model, target, count)
    x = wide.astype("F" if nb.is_complex(wide) else "f") if single else wide
    samples, exact = nb.to_double(model.x), x.astype(wide.dtype)
    values = nb.to_double(
        (fraction if nb.is_mp(model.x) else fraction.extended())(nb.matching(exact, model.x))
    )
    weights, own, kind = np.ones(x.size), np.zeros(x.size), "absolute"
    # Beside a pole, the rounding of x alone makes any error.
    kept = abs(values) <= 2 * float(nb.robust_max(model.samples()[1]))
    if not nb.is_complex(x) and not (target and target.discrete):
        kept &= (wide[0] <= exact) & (exact <= wide[-1]) | (x.size < 3)
    if target is not None:

        def carried(known: Array) -> Array:
            known = nb.to_double(known)
            if target.discrete:
                return known[nb.search(samples, wide)]
            return np.interp(exact, samples, known)

        own, kept = carried(target.curve), kept | (abs(values) < np.inf) & target.discrete
        if target.relative and not target.discrete:
            weights, kind = (1 - own) / values, "relative"
            kept &= abs(values) > np.finfo(x.dtype).tiny * 2**24
        elif target.weights is not None:
            weights, kind = carried(target.weights), "relative" if target.relative else "weighted"
        if target.pieces is not None:
            low, high = nb.to_double(target.pieces).T
            kept &= ((low <= exact[:, None]) & (exact[:, None] <= high)).any(axis=1)
    elif model.fits[0].sizes is not None:
        sizes = nb.to_double(model.spectrum().sizes_at(nb.matching(exact, model.x)))
        weights, kind, kept = (
            1 / np.maximum(sizes, abs(values) + 1e-300),
            "relative",
            abs(values) < np.inf,
        )
    return Gauge(x[kept], values[kept], weights[kept], own[kept]), kind


def _single(value: complex) -> complex:
    return np.array(value).astype("F" if isinstance(value, complex) else "f").item()


def _rounded(program: Program, gauge: Gauge) -> Program:
    """With constants in single precision, chosen together.

    They are rounded one at a time, the most telling first, and the rest make up for each
    (Babai's nearest plane). Then each is moved by an ulp for as long as that helps.
    """
    plain = program._replace(constants=[_single(c) for c in program.constants])
    free = [k for k in program.tunable if program.constants[k]]
    if not 0 < len(free) <= _MOST_TUNED or nb.is_complex(gauge.values) or not gauge.x.size:
        return plain
    constants = [c if k in free else plain.constants[k] for k, c in enumerate(program.constants)]
    ulps = np.array([np.spacing(abs(np.float32(constants[k]))) for k in free], float)
    base = gauge.errors(program, constants)
    slopes = np.array([
        gauge.errors(program, [*constants[:k], constants[k] + ulp, *constants[k + 1 :]]) - base
        for k, ulp in zip(free, ulps, strict=True)
    ])  # fmt: skip
    if not np.isfinite(slopes).all():
        return plain
    start, moves = np.array([constants[k] for k in free]), np.zeros(len(free))
    order = np.argsort(-abs(slopes).max(axis=1))
    for done, i in enumerate(order, 1):
        moves[i] = (_single(float(start[i] + moves[i] * ulps[i])).real - start[i]) / ulps[i]
        if (rest := order[done:]).size:
            drift = base - gauge.own + moves @ slopes
            moves[rest] -= np.linalg.lstsq(slopes[rest].T, drift, 1e-4)[0]
    for _ in range(_SWEEPS):
        for i in order:
            trials = abs(base + moves @ slopes + np.outer([0, -1, 1], slopes[i])).max(axis=1)
            moves[i] += (0, -1, 1)[trials.argmin()]
    for k, value in zip(free, start + moves * ulps, strict=True):
        constants[k] = _single(float(value))
    return min(program._replace(constants=constants), plain, key=lambda p: gauge.measured(p)[0])


@np.errstate(all="ignore")  # a form that overflows is measured as that
def exported(model: Model, target: Target | None, single: bool, thorough: bool = True) -> Exported:
    """The form of a model with one component."""
    fraction = model.fractions[0] if target else model.spectrum().lowest
    gauge, kind = _gauge(model, fraction, target, single, _CHOOSING)
    size, eps = abs(gauge.weights * gauge.values).max(initial=0), float(np.finfo(gauge.x.dtype).eps)
    own = abs(gauge.own).max(initial=0)
    allowed = _KEPT * own + (eps / 2 if single else _ULPS * eps) * size
    found = []
    for program in programs(fraction, _points(model, target, _CHOOSING // 10), single):
        program = _rounded(program, gauge) if single else program
        found.append((gauge.measured(program)[0], program))
        if found[-1][0] <= allowed:
            break
    else:
        allowed = min(error for error, _ in found) * _NEAR_BEST
    program = min((program for error, program in found if error <= allowed), key=lambda p: p.cost)
    if thorough:
        count = int(min(_MEASURING, _OPERATIONS / (program.cost + 1)))
        gauge, _ = _gauge(
            model, fraction, target, single, _CHOOSING if nb.is_mp(model.x) else count
        )
    error, rounding = gauge.measured(program)
    fitted = max(own, float(model.fits[0].error) * size)
    is_poor = not error <= max(_FAR_LESS * fitted, max(eps**0.75, 1000 * eps) * size)
    # Other points, and fused operations, round differently.
    return Exported(program, error + rounding / 4, kind, gauge, is_poor)
