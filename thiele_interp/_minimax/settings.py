"""The user's settings for the iteration, checked once and used for each type that is solved."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from .._arithmetic.numbers import Array, Number
from .._input import checks
from . import arguments
from .levelling import IterationLog
from .outcome import Approximant
from .problem import Degree, Problem
from .restoration import restored
from .solver import solve


class Settings(NamedTuple):
    tol: Number
    max_iter: int
    accelerate: bool
    callback: Callable[..., object] | None

    @classmethod
    def of(
        cls,
        like: Array,
        tol: Any,
        max_iter: Any = None,
        accelerate: Any = True,
        callback: Any = None,
    ) -> Settings:
        accelerate = checks.flag(accelerate, "accelerate")
        limit = arguments.max_iter(max_iter, accelerate)
        return cls(arguments.tolerance(tol, like), limit, accelerate, arguments.callback(callback))

    def solve(
        self, problem: Problem, degree: Degree, initial: Array | None = None
    ) -> tuple[Approximant, int]:
        """Return the approximant that the user gets, and the iterations."""
        log = IterationLog(self.max_iter, self.accelerate, self.callback)
        zeros = problem.zeros
        if zeros is None:
            return solve(problem, degree, self.tol, log, initial), log.count
        if initial is not None:  # each zero is a node of its own
            for place in zeros.places:
                initial = np.delete(initial, abs(initial - place).argmin())
        quotient = solve(problem, zeros.lowered(degree), self.tol, log, initial)
        return restored(problem, zeros, quotient, degree, self.tol), log.count
