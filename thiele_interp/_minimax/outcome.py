"""What a certificate means: success, or the reason why there can be none."""

from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from .._arithmetic import numbers as nb
from .._arithmetic.numbers import Array, Number
from .._thiele.fraction import Fraction
from .certificate import Certificate, certify
from .problem import Degree, Problem

ALL_ROUNDING = 30  # an error within so many times the rounding of f has no shape to level
LEVEL_TO_ROUNDING = 16  # peaks that differ by so many times that rounding are as level as can be
ROUGH = 0.3  # a deviation that is level enough to build on
EXACT_ULPS = 500  # of the arithmetic: the error of reproducing a rational f, as for interpolation
_COARSE_ULPS = 1000  # more rounding than this is made by f, and mpmath would not cure it


class Outcome(Enum):
    CERTIFIED = auto()
    EXACT = auto()  # f is itself of the type
    ROUNDING = auto()  # the peaks are as level as the rounding of f lets them be
    CROWDED = auto()  # the same, for the spacing of the numbers beside a singularity
    TOO_HIGH = auto()  # the error is all rounding
    OUT_OF_ITERATIONS = auto()
    GAP = auto()  # on complex samples, the bound has stopped short of the error
    STUCK = auto()


class Approximant(NamedTuple):
    """A fraction, its certificate, and what that shows."""

    certificate: Certificate
    outcome: Outcome
    noise: Number
    coarse: bool  # whether that is far above the rounding of the arithmetic

    @property
    def converged(self) -> bool:
        return self.outcome in (Outcome.CERTIFIED, Outcome.EXACT)


def spacing_deviation(x: Array) -> Number:
    """Return the deviation from moving the most crowded of the points by a few floats."""
    x = np.unique(x[nb.isfinite(x)])
    return (abs(x[1:] + x[:-1]) / np.diff(x)).max(initial=0) * nb.epsilon(x) * 4


def judge(
    problem: Problem, fraction: Fraction, degree: Degree, hints: Array, tol: Number
) -> Approximant:
    """Return the certificate of a fraction, and what it means."""
    certificate = certify(problem, fraction, degree, hints, tol)
    error, deviation = certificate.error, certificate.deviation
    noise, outcome = problem.rounding, Outcome.STUCK
    if error <= ALL_ROUNDING * noise:
        certificate = certificate._replace(lower_bound=error * 0)
        outcome = Outcome.TOO_HIGH
    elif deviation <= tol and error * tol > noise / 4:  # or else they would agree by chance
        outcome = Outcome.CERTIFIED
    elif error - certificate.lower_bound <= LEVEL_TO_ROUNDING * noise:
        outcome = Outcome.ROUNDING
    elif problem.is_interval and deviation < min(
        spacing_deviation(np.concatenate([fraction.nodes, problem.span])), 0.5
    ):
        outcome = Outcome.CROWDED
    coarse = bool(noise > _COARSE_ULPS * nb.epsilon(fraction.nodes) * problem.scale)
    return Approximant(certificate, outcome, noise, coarse)


def failure_message(approximant: Approximant, tol: Number, n_iter: int) -> str:
    """Return the cause of a failure, and a remedy."""
    certificate = approximant.certificate
    error = nb.show(certificate.error, 4)
    deviation = nb.show(certificate.deviation, 2)
    precision = "mpmath's precision" if nb.is_mp(certificate.fraction.nodes) else "double precision"
    more_digits = "give `interval` as mpmath numbers, with enough digits"
    if approximant.coarse:
        precision, more_digits = "the precision of `f`", "compute `f` with more digits"
    state = (
        f"its peaks deviate by {deviation}, against tol={nb.show(tol, 2)}"
        if certificate.lower_bound
        else "its sign does not alternate often enough"
    )
    match approximant.outcome:
        case Outcome.TOO_HIGH:
            return (
                f"The degree is more than {precision} can use. The fit returned has type "
                f"{certificate.fraction.degree} and an error of {error}. Values of `f` are known "
                f"to about {nb.show(approximant.noise, 1)}, and that rounding hides the peaks of "
                f"any smaller error. Lower `degree`, or {more_digits}."
            )
        case Outcome.ROUNDING:
            return (
                f"Rounding limits the levelling: the error is {error} and {state}, but `f` is "
                f"known only to about {nb.show(approximant.noise, 1)}. The fit is as good as "
                f"{precision} allows. Raise `tol`, lower `degree`, or {more_digits}."
            )
        case Outcome.CROWDED:
            return (
                f"Rounding of the nodes limits the levelling: beside a singularity they are as "
                f"close as {precision} allows. The error is {error} and {state}. Shift x so that "
                f"the singularity is at 0, lower `degree`, or {more_digits}."
            )
        case Outcome.GAP:
            return (
                f"The fit has an error of {error}, but it could only be shown that none is below "
                f"{nb.show(certificate.lower_bound, 4)}. For complex data that bound is not "
                "always reached. Raise `tol`, or try a neighbouring `degree`."
            )
        case Outcome.OUT_OF_ITERATIONS:
            return (
                f"No best approximation was certified within max_iter={n_iter} iterations: the "
                "error does not yet equioscillate. The best pole-free iterate has an error of "
                f"{error}, and {state}. Raise `max_iter`."
            )
    return (
        f"The error could not be made to equioscillate. The best pole-free iterate has an error "
        f"of {error}, and {state}. `f` may be discontinuous, or this type nearly degenerate for "
        "it. Try a neighbouring `degree`, give `initial_nodes`, or shift x so that a singular "
        "point is at 0."
    )
