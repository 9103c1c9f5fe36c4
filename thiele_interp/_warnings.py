"""The warnings, and a way to raise them at the caller's line."""

import sys
import warnings

import numpy as np


class ConvergenceWarning(RuntimeWarning):
    """A fit fell short of its tolerance. The message says by how much, and what to do."""


class SpuriousPoleWarning(RuntimeWarning):
    """A fit has a pole among its samples that the data does not support."""


def warn(message: str, category: type[Warning]) -> None:
    """Warn on behalf of the first frame outside this package, and numpy's decorators in it."""
    frame, level, own = sys._getframe(), 1, (__package__, "numpy")
    while frame.f_back and frame.f_globals.get("__name__", "").split(".")[0] in own:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


def after_spline(cure: str) -> str:
    """Return the cures for a table at real x, the first of which is the spline."""
    return f"For a lookup table, use ThieleSpline. {cure}"


def about_components(which: list[int], shape: tuple[int, ...]) -> str:
    """Return how a message about these flat indices begins."""
    if not shape:
        return ""
    index = tuple(map(int, np.unravel_index(which[0], shape)))
    return f"Component {index}" + (f", and {len(which) - 1} more: " if which[1:] else ": ")
