"""The lowest type that reaches a given error."""

import math
from collections.abc import Callable

from .._arithmetic import numbers as nb
from .._arithmetic.numbers import Number
from . import starts
from .outcome import Approximant, Outcome
from .problem import Degree, Problem

_HIGHEST = 200  # degree: beyond it, doubles have long been used up
_HIGHEST_POLYNOMIAL = 500  # polynomials gain far less with each
_CHEAP = 20  # degree: up to it, a type that is too high costs little
_FAILURES = 3  # types in a row that are not certified and gain next to nothing


def _extrapolated_degree(
    first: tuple[int, Number], second: tuple[int, Number], error: Number
) -> float:
    """Return the degree at which a geometric decline through two results meets `error`."""
    (a, at_a), (b, at_b) = first, second
    if not 0 < at_b < at_a < math.inf:
        return math.inf
    return b + (b - a) * math.log(at_b / error) / math.log(at_a / at_b)


def _enough_for_greedy(problem: Problem, degree: Degree, error: Number) -> int | None:
    """Return the denominator's degree at which a greedy fit reaches `error`, up to this type.

    The best error is lower still. A type far above that one is lost in rounding, and slow.
    """
    errors = starts.greedy_run(problem, degree, 0, extended=True)[0].errors
    count = int((errors <= error).argmax())
    return (count + 1 - degree[0] + degree[1]) // 2 if errors[count] <= error else None


def lowest(
    problem: Problem,
    error: Number,
    growth: int | None,
    solve: Callable[[Degree], tuple[Approximant, int]],
) -> tuple[Approximant, int]:
    """Return the approximant of the lowest type that reaches `error`, and its iterations.

    The degree is bracketed by extrapolating the errors, and then the bracket is closed.
    """

    def degree(n: int) -> Degree:
        return (n, 0) if growth is None else (n + growth, n)

    def refusal(reason: str) -> ValueError:
        return ValueError(f"`error`={nb.show(error, 3)} cannot be reached: {reason}.")

    more_digits = "Ask for less, or give `interval` as mpmath numbers, with enough digits"
    if error < problem.rounding:
        raise refusal(
            f"rounding makes `f` uncertain by {nb.show(problem.rounding, 1)}. {more_digits}"
        )
    zeros = 0 if problem.zeros is None else problem.zeros.places.size
    n = max(zeros - (growth or 0), 0)
    highest = _HIGHEST_POLYNOMIAL if growth is None else _HIGHEST
    insufficient: list[tuple[int, Number]] = []
    sufficient, failures = None, 0
    while True:
        approximant, count = solve(degree(n))
        reached = approximant.certificate.error
        if reached <= error:
            sufficient = n, approximant, count
        else:
            idle = (
                bool(insufficient)
                and not approximant.converged
                and reached > insufficient[-1][1] / 2
            )
            failures = failures + 1 if idle else 0
            insufficient.append((n, reached))
        if sufficient is not None:
            if not insufficient or sufficient[0] == insufficient[-1][0] + 1:
                return sufficient[1:]
            guess = _extrapolated_degree(
                insufficient[-1], (sufficient[0], sufficient[1].certificate.error), error
            )
            guess = guess if guess < math.inf else (insufficient[-1][0] + sufficient[0]) / 2
            n = min(max(math.ceil(guess), insufficient[-1][0] + 1), sufficient[0] - 1)
            continue
        least = f"the least found is {nb.show(min(pair[1] for pair in insufficient), 3)}"
        if approximant.outcome in (Outcome.TOO_HIGH, Outcome.CROWDED, Outcome.EXACT):
            raise refusal(f"{least}, and rounding limits higher types. {more_digits}")
        if n >= highest or failures >= _FAILURES:
            raise refusal(f"{least}, up to type {degree(n)}. `f` may be too rough for it")
        guess = (
            _extrapolated_degree(insufficient[-2], insufficient[-1], error)
            if insufficient[1:]
            else math.inf
        )
        step = 2 * n + 2
        if growth is not None and step > _CHEAP:
            enough = _enough_for_greedy(problem, degree(step), error)
            step = enough if enough is not None and enough > n else step
        n = min(max(math.ceil(min(guess, step)), n + 1), highest)
