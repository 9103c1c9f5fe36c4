"""Best approximation on complex points, or of complex values, where errors do not alternate."""

import math

import numpy as np

from .._arithmetic import numbers as nb
from .._arithmetic.numbers import Array
from .._thiele.fraction import Fraction
from .._thiele.greedy import run_of_type
from .certificate import Certificate
from .lawson import Lawson
from .outcome import ALL_ROUNDING, EXACT_ULPS, Approximant, Outcome
from .problem import Degree

_MAX_LAWSON_STEPS = 1500
_LAWSON_PATIENCE = 150  # steps in which error less bound does not fall by a fiftieth
_BOUND_ULPS = 8  # taken off the bound
_MAX_DEFECT = 2  # lower types that are tried, in case the best one is degenerate


def _iterated(
    x: Array, y: Array, weights: Array | None, degree: Degree, tol: float, bound: float
) -> tuple[Fraction, float, int]:
    """Return the best fit, the highest bound and the number of steps, given a known `bound`."""
    iteration, best, own = Lawson(x, y, weights, degree), None, 0.0
    least, least_gap, idle, count = math.inf, math.inf, 0, 0
    while (
        count < _MAX_LAWSON_STEPS
        and idle < _LAWSON_PATIENCE
        and least > max(own, bound) * (1 + tol / 2)
    ):
        iteration.step()
        count, own = count + 1, max(own, iteration.bound)
        if (error := nb.magnitude(iteration.errors).max()) < least:
            least, best = error, iteration.errors
        least_gap, idle = (
            (least - own, 0) if least - own < 0.98 * least_gap else (least_gap, idle + 1)
        )
    values = y if best is None else y - best / iteration.w
    return run_of_type(x, values, degree, True, weights).fraction, own, count


@np.errstate(all="ignore")  # iterates may have poles at samples
def solve(
    x: Array, y: Array, weights: Array | None, degree: Degree, tol: float
) -> tuple[Approximant, int]:
    """Return the best approximant found, and the number of iterations."""
    sizes = np.ones(x.size) if weights is None else weights
    rounding, (m, n) = nb.EPS * abs(y * sizes).max(), degree

    def measured(fraction: Fraction, bound: float) -> Certificate:
        errors = nb.magnitude(y - fraction(x)) * sizes
        bound = min(max(bound - _BOUND_ULPS * rounding, 0.0), errors.max())
        return Certificate(fraction, errors.max(), bound, x[errors * (1 + tol) >= errors.max()])

    run = run_of_type(x, y, degree, True, weights)
    if (exact := run.errors <= EXACT_ULPS * rounding).any():
        count = int(exact.argmax()) + 1
        abrupt = run.errors[: count - 1].min(initial=math.inf) > rounding * nb.EPS**-0.4
        if (
            abrupt
            and (found := measured(run.head(count).fraction, 0)).error <= 2 * EXACT_ULPS * rounding
        ):
            return Approximant(found, Outcome.EXACT, rounding, False), 0

    fraction, bound, count = _iterated(x, y, weights, degree, tol, 0.0)
    candidates = [fraction, run.fraction, Fraction.from_coefficients(x[:1], 0 * fraction.high[:1])]
    lower = [(m - d, n - d) for d in range(1, min(m, n, _MAX_DEFECT) + 1)]
    lower += [(m, 0)] if n else []
    while (
        best := min((measured(r, bound) for r in candidates), key=lambda c: c.error)
    ).deviation > tol:
        if best.error <= ALL_ROUNDING * rounding or not lower:
            break
        candidates.append(_iterated(x, y, weights, lower.pop(0), tol, bound)[0])
    outcome = Outcome.CERTIFIED if best.deviation <= tol else Outcome.GAP
    if outcome is Outcome.GAP and best.error * tol <= ALL_ROUNDING * rounding:
        outcome = Outcome.TOO_HIGH if best.error <= ALL_ROUNDING * rounding else Outcome.ROUNDING
    return Approximant(best, outcome, rounding, False), count
