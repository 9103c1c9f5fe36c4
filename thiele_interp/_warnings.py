"""The warnings, and a way to raise them at the caller's line."""

import sys
import warnings


class ConvergenceWarning(RuntimeWarning):
    """A fit fell short of its tolerance. The message says by how much, and what to do."""


class SpuriousPoleWarning(RuntimeWarning):
    """A fit has a pole between its real samples that the data does not support."""


def warn(message: str, category: type[Warning]) -> None:
    """Warn on behalf of the first frame outside this package."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").split(".")[0] == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)
