"""The user's terms for the iteration, checked once and used for each type that is solved."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from .._arithmetic.numbers import Array, Number
from .._input import checks
from . import arguments
from .levelling import Progress
from .problem import Degree, Problem
from .solver import solve
from .verdict import Verdict


class Options(NamedTuple):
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
    ) -> Options:
        accelerate = checks.flag(accelerate, "accelerate")
        most = arguments.max_iter(max_iter, accelerate)
        return cls(arguments.tolerance(tol, like), most, accelerate, arguments.callback(callback))

    def solved(
        self, problem: Problem, degree: Degree, initial: Array | None = None
    ) -> tuple[Verdict, int]:
        progress = Progress(self.max_iter, self.accelerate, self.callback)
        if problem.zeros is not None:
            degree = problem.zeros.lowered(degree)
        if problem.zeros is not None and initial is not None:  # each zero is a node of its own
            for place in problem.zeros.places:
                initial = np.delete(initial, abs(initial - place).argmin())
        return solve(problem, degree, self.tol, progress, initial), progress.count
