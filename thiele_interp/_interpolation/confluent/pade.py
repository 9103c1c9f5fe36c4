"""Padé approximants: the confluent fraction at one point."""

from __future__ import annotations

import decimal
import math
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from ..._arithmetic import numbers as nb
from ..._arithmetic.numbers import Array, Number
from ..._input.derivatives import Taylor
from ..._kernels.records import ConfluentRun, Series, Stop
from ..._result.model import Model
from ..._thiele.fraction import Fraction
from ..._trust.fit import Fit
from ..._trust.goal import Goal
from ..._warnings import ConvergenceWarning, warn
from . import runs
from .runs import Degree

_TOL_ULPS = 4  # of the coefficients: the default tolerance
_AMPLIFIED = 2000  # times the tolerance: what the fit of earlier terms can make of their noise
_STAGNATION = 10  # an error that later levels lower by less is at the noise
_MAX_POWER = 1000  # of two, in a unit: it must be a double
_TAIL = 3  # last coefficients, which bound a noise that is the same in all
_ABOVE_TAIL = 10  # times the largest of those
# Exact coefficients are carried in decimals. The error falls by under a digit a term until the
# series is matched, and a digit a term is lost.
_SPARE_DIGITS = 40
_DIGITS_A_TERM = 3
# The time for those grows as the fourth power of the length: half a second for the prefix, and a
# minute for a long series.
_PREFIX = 141
_LONG_SERIES = 500
_LEADING_NOISE = 3  # coefficients at the start that may be rounded zeros
_FAR_BELOW = 20  # powers of two by which those are below the first true one, in the user's units
# A fraction that stops early, and misses a later coefficient by this much, has merged close poles.
# One with a true multiple pole stays below it for about a hundred terms.
_LOST = 3e-8
_MATCHED = 1e-9  # relative: what rounding the levels can make of a coefficient


def _log2_sizes(terms: Array) -> Array:
    if not terms.dtype.hasobject or nb.is_mp_number(terms[0]):
        return nb.log_abs(terms) / math.log(2)
    return np.array(
        [math.log2(abs(c.numerator)) - math.log2(c.denominator) if c else -math.inf for c in terms]
    )


def _powers(logs: Array) -> tuple[int, int]:
    """Return the powers of two for x and y that bring the outer nonzero terms near 1."""
    known = [(k, log) for k, log in enumerate(logs.tolist()) if log > -math.inf]
    if not known:
        return 0, 0
    (first, start), (last, end) = known[0], known[-1]
    slope = round((start - end) / (last - first)) if last > first else 0
    slope = min(max(slope, -_MAX_POWER), _MAX_POWER)
    return slope, min(max(round(start + slope * first), -_MAX_POWER), _MAX_POWER)


def _log2_noise(logs: Array, tol: Number | None) -> Array:
    """Return log2 of what the error of each coefficient is relative to.

    That is itself, or its neighbours where it vanishes by symmetry. With a given `tol` the noise
    may instead be the same in all; but it is no larger than the last of them.
    """
    sizes = logs.copy()
    sizes[1:-1] = np.maximum(logs[1:-1], (logs[:-2] + logs[2:]) / 2)
    if logs.size > 3:  # at the ends, extrapolated from the next two of the other parity
        for end, inward in ((0, 1), (-1, -1)):
            near, far = logs.item(end + inward), logs.item(end + 3 * inward)
            if near > -math.inf and far > -math.inf:
                sizes[end] = max(logs.item(end), near + min((near - far) / 2, 1))
    if tol and logs.size > 2 * _TAIL:
        tail = logs[-_TAIL:].max() + math.log2(_ABOVE_TAIL / float(tol))
        floor = np.full(
            logs.size, logs[: logs.size // 2].max() if logs[-1] < logs.max() else -math.inf
        )
        sizes = np.maximum(sizes, np.minimum(np.minimum(floor, np.maximum.accumulate(logs)), tail))
    return sizes


def _without_leading_noise(terms: Array, tol: Number) -> Array:
    """Return the terms, with zeros for any at the start that the later ones show to be rounding."""
    logs = _log2_sizes(terms)
    for first in range(min(_LEADING_NOISE, terms.size - 2), 0, -1):
        # The slowest fall of the later terms gives the least that the earlier ones should be.
        rate = ((logs[first] - logs[first + 1 :]) / np.arange(1, terms.size - first)).min()
        expected = logs[first] + (rate if rate < math.inf else 0) * np.arange(first, 0, -1)
        if (logs[:first] < np.minimum(expected + math.log2(tol), logs[first] - _FAR_BELOW)).all():
            return np.append(terms[:first] * 0, terms[first:])
    return terms


def _as_doubles(terms: Array, powers: Array) -> Array:
    """Return the terms times these powers of two, with inf for any beyond the range."""
    if not terms.dtype.hasobject:
        return nb.ldexp(terms, powers)
    if nb.is_mp_number(terms[0]):
        return nb.to_double(terms * np.array([terms[0].real * 0 + 2]) ** powers.astype(object))
    exact = (c * type(c)(2) ** k for c, k in zip(terms, powers.tolist(), strict=True))
    return np.array([float(c) if abs(c) < sys.float_info.max else math.inf for c in exact])


def _polynomials(fraction: Fraction, count: int) -> tuple[Array, Array]:
    """Return so many coefficients of p and q, as doubles."""
    steps = nb.matching([fraction.x_unit], fraction.nodes.real)
    source = fraction if nb.is_mp(steps) else fraction.extended()
    p, q = (part[:, 0] for part in source.expand(fraction.nodes[:1], steps, count)[:2])
    return nb.to_double(p / abs(q).max()), nb.to_double(q / abs(q).max())


def _largest_residual(fraction: Fraction, scaled: Array, sizes: Array) -> float:
    """Return the largest relative term of q times the series less p, for the fraction as it is."""
    p, q = _polynomials(fraction, scaled.size)
    residual = abs(np.convolve(q, scaled)[: p.size] - p)
    relative = residual / (np.convolve(abs(q), sizes)[: p.size] + abs(p))
    return float(relative[np.isfinite(relative)].max(initial=0))  # the rest are beyond doubles


def _series_error(fraction: Fraction, linearised: float, scaled: Array, sizes: Array) -> float:
    """Return the largest relative error of the series of p / q, after the terms that it matches.

    That is the series of (q c - p) / q. Where poles cluster, it far exceeds the `linearised` error.
    """
    (p, q), count = _polynomials(fraction, scaled.size), fraction.nodes.size
    residual = (np.convolve(q, scaled)[: p.size] - p)[count:]
    # The true size of this residual may be far below its rounding here.
    relative = abs(residual) / np.convolve(abs(q), sizes)[count : p.size]
    errors = residual * min(linearised / np.fmax.reduce(relative, initial=0), 1) / q[0]
    recurrence = q[1 : count + 1] / q[0]
    for k in range(errors.size - 1):
        errors[k + 1 : k + 1 + count] -= errors[k] * recurrence[: errors.size - k - 1]
    return float(np.fmax.reduce(abs(errors) / sizes[count:], initial=0))


def _at_the_noise(run: ConfluentRun, goal: Goal) -> int | None:
    """Return the fewest levels whose error is near the noise and stays there, or None."""
    errors = run.errors[: max(run.errors.size * 3 // 4, 1)]
    count = int((errors <= errors.min() * _STAGNATION).argmax()) + 1
    is_flat = count + 2 <= errors.size and errors[count - 1] <= goal.plateau
    return count if is_flat else None


def _shortest_run(
    series: Series, degree: Degree, goal: Goal | None, is_noisy: bool
) -> ConfluentRun:
    """Return the shortest run that meets the goal; without one, that which uses every term."""
    if goal is None:
        return runs.grow(series, degree, Stop(0, 0, 0, series.terms.size))
    run = runs.grow(series, degree, Stop(0, goal.target, goal.plateau, series.terms.size))
    count = runs.collapse(run, goal) or (_at_the_noise(run, goal) if is_noisy else None)
    run = runs.head(run, count or run.order.size)
    return runs.lowest(run, series, goal) if run.errors[-1] <= goal.plateau else run


def _goal(tol: Number) -> Goal:
    plateau = tol * _AMPLIFIED
    return Goal(tol, tol, tol, plateau if plateau * 100 < 1 else tol, 0, True)


@contextmanager
def _more_digits(terms: Array) -> Iterator[Number]:
    """Raise the working precision for objects, and yield the rounding that they have."""
    if nb.is_mp_number(terms[0]):
        import mpmath

        eps = nb.epsilon(terms)
        with mpmath.workprec(2 * nb.precision(terms)):
            yield eps
        return
    digits = _SPARE_DIGITS + _DIGITS_A_TERM * terms.size
    with decimal.localcontext(prec=digits, Emin=decimal.MIN_EMIN, Emax=decimal.MAX_EMAX):
        yield decimal.Decimal(10) ** -(digits // 2)


def _of_objects(
    terms: Array, powers: Array, logs: Array, degree: Degree, tol: Any, uses_all: bool
) -> ConfluentRun:
    is_mp = nb.is_mp_number(terms[0])
    with _more_digits(terms) as eps:
        kind = type(eps)
        if not is_mp:
            terms = np.array([kind(c.numerator) / c.denominator for c in terms])
        terms = terms * np.array([kind(2) ** int(power) for power in powers])
        with decimal.localcontext(prec=_SPARE_DIGITS):  # sizes need few digits
            sizes = np.array([kind(2) ** round(a) if a > -math.inf else kind(0) for a in logs])
        one = np.array([kind(1)])
        series = Series(one * 0, one, terms[:, None], sizes[:, None])
        goal = None if uses_all else _goal(kind(tol) if tol else eps * _TOL_ULPS)
        run = _shortest_run(series, degree, goal, bool(tol))
        if not is_mp:
            high = run.high.astype(float)
            low = np.array([float(a - kind(b)) for a, b in zip(run.high, high, strict=True)])
            return run._replace(high=high, low=low, errors=run.errors.astype(float))
    return run._replace(high=nb.to_mp(run.high) * 1, errors=nb.to_mp(run.errors) * 1)


@np.errstate(all="ignore")  # the logarithms of zeros
def approximant(taylor: Taylor, degree: Degree, tol: Number | None, is_asked: bool) -> Model:
    """Return the approximant of this type; unless that `is_asked` for, of one that matches."""
    if not taylor.terms.dtype.hasobject:
        taylor = taylor._replace(terms=_without_leading_noise(taylor.terms, taylor.eps * _TOL_ULPS))
    if is_asked:
        return _of_type(taylor, degree, tol)
    last = int(np.flatnonzero(taylor.terms != 0).max(initial=0))
    is_exact = taylor.terms.dtype.hasobject and not nb.is_mp_number(taylor.terms[0])
    if is_exact and last >= _LONG_SERIES and taylor.terms[:_PREFIX].any():
        return _of_prefix(taylor, tol)
    model = _of_type(taylor, degree, tol)
    # In a block of the Pade table no fraction of the type matches, but a polynomial always does.
    (m, n), shift = degree, 1
    while n and not model.fits[0].converged:
        m, n, shift = m + min(shift, n), n - min(shift, n), 2 * shift
        model = _of_type(taylor, (m, n), tol)
    if last < sum(model.fractions[0].degree) and last + 1 < taylor.terms.size:
        return _of_type(taylor, (last, 0), tol)  # the series has ended
    return model


def _of_prefix(taylor: Taylor, tol: Number | None) -> Model:
    """Return the approximant of the first terms of a long series, and warn unless it has all."""
    terms, half = taylor.terms, _PREFIX // 2
    model = approximant(taylor._replace(terms=terms[:_PREFIX]), (half, half), tol, is_asked=False)
    [fit] = model.fits
    x_power, y_power = (round(math.log2(u)) for u in (fit.fraction.x_unit, fit.fraction.y_unit))
    powers = np.arange(terms.size) * x_power - y_power
    sizes = np.exp2(_log2_noise(_log2_sizes(terms), tol) + powers)
    is_rational = sum(fit.fraction.degree) < half
    if (
        is_rational
        and _largest_residual(fit.fraction, _as_doubles(terms, powers), sizes) <= _MATCHED
    ):
        return model
    warn(
        f"Give fewer terms, or a `degree`: only the first {_PREFIX} of these {terms.size} were "
        "matched. In exact arithmetic, all of them would take minutes or hours.",
        ConvergenceWarning,
    )
    return Model([fit._replace(converged=False)], model.x, model.ys, model.eps)


def _of_type(taylor: Taylor, degree: Degree, tol: Number | None, uses_all: bool = False) -> Model:
    terms, x = taylor.terms, taylor.center
    logs = _log2_sizes(terms)
    x_power, y_power = _powers(logs)
    powers = np.arange(terms.size) * x_power - y_power
    logs = _log2_noise(logs, tol) + powers
    if terms.dtype.hasobject:
        run = _of_objects(terms, powers, logs, degree, tol, uses_all)
    else:
        scaled = nb.ldexp(terms, powers)[:, None]
        series = Series(np.zeros(1), np.ones(1), scaled, np.exp2(logs)[:, None])
        goal = None if uses_all else _goal(tol or taylor.eps * _TOL_ULPS)
        run = _shortest_run(series, degree, goal, bool(tol))
    if nb.is_complex(x) and not nb.is_mp(x):
        low = None if run.low is None else run.low.astype(complex)
        run = run._replace(high=run.high.astype(complex), low=low)
    fraction = runs.as_fraction(run, x, 2.0**x_power, 2.0**y_power)
    doubles, sizes = _as_doubles(terms, powers), np.exp2(logs)
    allowed, errors = (tol or taylor.eps * _TOL_ULPS) * _AMPLIFIED, run.errors.copy()
    is_matched = errors[-1] <= max(allowed, _MATCHED)
    residual = _largest_residual(fraction, doubles, sizes)
    if errors.size < terms.size and errors[-1] > 0:
        errors[-1] = max(errors[-1], _series_error(fraction, float(errors[-1]), doubles, sizes))
        is_short = 2 * errors.size <= terms.size  # only then do the spare terms vouch for it
        is_lost = not (is_matched and errors[-1] <= max(allowed, _LOST * is_short))
    else:  # a term that was taken for zero may have been the trace of a close pole
        is_rounded = not (tol or terms.dtype.hasobject) and errors.size == terms.size
        is_lost = is_rounded and not run.high[1:].all() and residual > taylor.eps * _TOL_ULPS
    if is_lost and not uses_all:
        whole = _of_type(taylor, degree, tol, uses_all=True)
        if whole.fits[0].converged or errors.size < terms.size:
            return whole
    value = terms[:1] if nb.is_mp(x) or not terms.dtype.hasobject else terms[:1].astype(float)
    values = value[run.order]
    # Levels beyond the rounding of doubles bring doublets. Before it, weak poles are true ones.
    rounding = 0 if tol or terms.dtype.hasobject else taylor.eps * _TOL_ULPS * _AMPLIFIED
    cancels_doublets = bool(run.errors[:-1].min(initial=math.inf) < rounding)
    converged = max(residual, run.errors[-1]) <= max(allowed, _MATCHED)
    error = min(run.errors[-1], tol or 0)
    fit = Fit(fraction, values, errors, error, bool(converged), cancels_doublets=cancels_doublets)
    return Model([fit], x, value[None], taylor.eps)
