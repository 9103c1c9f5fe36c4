"""Choosing the cheapest form that keeps a fit's accuracy, and rounding its constants well."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._arithmetic import numbers as nb
from .._arithmetic.numbers import Array
from .._result.model import Model
from .check import probes
from .forms import programs
from .program import Program

_CHOOSING = 3000  # points at which forms are compared
_MEASURING = 200_000  # and at which the error of the chosen one is measured
_MAX_OPERATIONS = 2e7  # in the last measurement: long programs get fewer points
_FAR_POINTS = 300  # towards an infinite end
_KEPT = 1.01  # a form keeps the accuracy if it is within this factor of it
_EXTRA_ULPS = 4  # and so many ulps more
_MAX_TUNED = 48  # constants that are rounded together
_SWEEPS = 3  # over those


class Target(NamedTuple):
    """What a form is measured against: a best approximation's f, or else the fit itself."""

    curve: Array  # the weighted error of the fit at the model's samples
    weights: Array | None
    relative: bool
    pieces: Array | None
    discrete: bool


class ErrorMeasure(NamedTuple):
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
        """Return the largest error in the arithmetic of x, and that against the fit alone."""
        mismatches = self.weights * (self.values - program(self.x))
        largest = nb.magnitude(mismatches + self.own).max(initial=0)
        return largest, nb.magnitude(mismatches).max(initial=0)


class Exported(NamedTuple):
    program: Program
    error: float
    kind: str  # of that error
    measure: ErrorMeasure
    mismatch: float  # of the form against the fit, and relative
    own: float  # the same of the fit against its data


def _points(model: Model, target: Target | None, count: int) -> Array:
    return probes(model, count, between=not (target and target.discrete))


def _far_points(model: Model, near: Array, single: bool) -> Array:
    """Return points from the `near` ones towards each infinite end, up to the largest float."""
    largest = float(np.finfo("f" if single else "d").max)
    sizes = np.append(np.geomspace(abs(near).max() or 1, largest / 2, _FAR_POINTS), largest)
    return np.concatenate(
        [near[:0], *(sizes * np.sign(float(end)) for end in model.ends if abs(end) == np.inf)]
    )


def _error_measure(
    model: Model, target: Target | None, single: bool, count: int
) -> tuple[ErrorMeasure, str]:
    wide, fraction = _points(model, target, count), model.fractions[0]
    if not nb.isfinite(model.ends).all():
        wide = np.union1d(wide, _far_points(model, wide, single))
    x = wide.astype("F" if nb.is_complex(wide) else "f") if single else wide
    samples, exact = nb.to_double(model.x), x.astype(wide.dtype)
    limited = (
        exact
        if nb.isfinite(model.ends).all()
        else exact.clip(-nb.ALMOST_INFINITE, nb.ALMOST_INFINITE)
    )
    source = fraction if nb.is_mp(model.x) else fraction.extended()
    values = nb.to_double(source(nb.matching(limited, model.x)))
    weights, own, kind = np.ones(x.size), np.zeros(x.size), "absolute"
    # Beside a pole, the rounding of x alone makes any error.
    heights = values if model.is_expansion else model.samples()[1]
    kept = abs(values) <= 2 * float(nb.robust_max(heights))
    if not nb.is_complex(x) and not (target and target.discrete):
        inside = (wide[0] <= exact) & (exact <= wide[-1])
        kept &= inside if inside.any() else True
    if target is not None:

        def carried(known: Array) -> Array:
            known = nb.to_double(known)
            if target.discrete:
                return known[nb.search(samples, wide)]
            return np.interp(exact, samples, known)

        own = carried(target.curve)
        kept = kept | (abs(values) < np.inf) & target.discrete
        if target.relative and not target.discrete:
            weights, kind = (1 - own) / values, "relative"
            kept &= (abs(values) > np.finfo(x.dtype).tiny * 2**24) & (limited == exact)
        elif target.weights is not None:
            weights = carried(target.weights)
            kind = "relative" if target.relative else "weighted"
        if target.pieces is not None:
            low, high = nb.to_double(target.pieces).T
            kept &= ((low <= exact[:, None]) & (exact[:, None] <= high)).any(axis=1)
    elif model.fits[0].sizes is not None:
        sizes = nb.to_double(model.spectrum().sizes_at(nb.matching(exact, model.x)))
        weights = 1 / np.maximum(sizes, abs(values) + 1e-300)
        kept = abs(values) < np.inf
        kind = "relative" if (sizes <= abs(values) * (1 + 1e-6))[kept].all() else "absolute"
    return ErrorMeasure(x[kept], values[kept], weights[kept], own[kept]), kind


def _single(value: complex) -> complex:
    return np.array(value).astype("F" if isinstance(value, complex) else "f").item()


def _rounded(program: Program, measure: ErrorMeasure) -> Program:
    """Return the program with its constants in single precision, chosen together.

    They are rounded one at a time, the most telling first, and the rest make up for each
    (Babai's nearest plane). Then each is moved by an ulp for as long as that helps.
    """
    plain = program._replace(constants=[_single(c) for c in program.constants])
    free = [k for k in program.tunable if program.constants[k]]
    if not 0 < len(free) <= _MAX_TUNED or nb.is_complex(measure.values) or not measure.x.size:
        return plain
    constants = [c if k in free else plain.constants[k] for k, c in enumerate(program.constants)]
    ulps = np.array([np.spacing(abs(np.float32(constants[k]))) for k in free], float)
    base = measure.errors(program, constants)
    slopes = np.array([
        measure.errors(program, [*constants[:k], constants[k] + ulp, *constants[k + 1 :]]) - base
        for k, ulp in zip(free, ulps, strict=True)
    ])  # fmt: skip
    if not np.isfinite(slopes).all():
        return plain
    start, moves = np.array([constants[k] for k in free]), np.zeros(len(free))
    order = np.argsort(-abs(slopes).max(axis=1))
    for done, i in enumerate(order, 1):
        moves[i] = (_single(float(start[i] + moves[i] * ulps[i])).real - start[i]) / ulps[i]
        if (rest := order[done:]).size:
            drift = base - measure.own + moves @ slopes
            moves[rest] -= np.linalg.lstsq(slopes[rest].T, drift, 1e-4)[0]
    for _ in range(_SWEEPS):
        for i in order:
            trials = abs(base + moves @ slopes + np.outer([0, -1, 1], slopes[i])).max(axis=1)
            moves[i] += (0, -1, 1)[trials.argmin()]
    for k, value in zip(free, start + moves * ulps, strict=True):
        constants[k] = _single(float(value))
    return min(program._replace(constants=constants), plain, key=lambda p: measure.measured(p)[0])


@np.errstate(all="ignore")  # a form that overflows is measured as that
def exported(model: Model, target: Target | None, single: bool, thorough: bool = True) -> Exported:
    """Return the form of a model with one component."""
    fraction = model.fractions[0] if target else model.spectrum().lowest
    measure, kind = _error_measure(model, target, single, _CHOOSING)
    size = abs(measure.weights * measure.values).max(initial=0)
    eps = float(np.finfo(measure.x.dtype).eps)
    own = abs(measure.own).max(initial=0)
    allowed = _KEPT * own + (eps / 2 if single else _EXTRA_ULPS * eps) * size
    found, is_bounded = [], bool(nb.isfinite(model.ends).all())
    for program in programs(fraction, _points(model, target, _CHOOSING // 10), single, is_bounded):
        program = _rounded(program, measure) if single else program
        found.append((measure.measured(program)[0], program))
        if found[-1][0] <= allowed:
            break
    else:  # rounding dominates: a further operation has to lower the error in proportion
        program = min(found, key=lambda form: form[0] * form[1].cost)[1]
    if thorough:
        count = int(min(_MEASURING, _MAX_OPERATIONS / (program.cost + 1)))
        measure, _ = _error_measure(
            model, target, single, _CHOOSING if nb.is_mp(model.x) else count
        )
    error, rounding = measure.measured(program)
    mismatch = rounding / (size or 1) if measure.x.size else np.inf
    if kind == "absolute":  # the form was chosen by the fit's own sizes, which the user cannot see
        error, rounding = measure._replace(weights=np.ones(measure.x.size)).measured(program)
    own = max(own / (size or 1), float(model.fits[0].error))
    # Other points, and fused operations, round differently.
    return Exported(program, error + rounding / 4, kind, measure, mismatch, own)
