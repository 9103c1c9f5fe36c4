"""Telling the `logging` module how a long fit is getting on."""

import logging
import math
import time

from .regression import Regression, State

_SILENCE = 2.0  # seconds before the first message, and between messages


class Progress:
    def __init__(self) -> None:
        self._last = time.monotonic()

    def report(self, problem: Regression, state: State) -> None:
        if (now := time.monotonic()) - self._last < _SILENCE:
            return
        self._last, count = now, problem.x[problem.measured].size * problem.components
        rms = math.sqrt(state.rss / count) * problem.y_unit * problem.w_unit
        message = "Least squares: degree (%d, %d), root mean square residual %.3g"
        logging.getLogger("thiele_interp").info(message, state.m, state.n, rms)
