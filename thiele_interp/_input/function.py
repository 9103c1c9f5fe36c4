"""Calling the user's functions."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .._arithmetic import numbers as nb
from .._arithmetic.numbers import Array, Number
from .._warnings import warn
from . import checks


class Sampler:
    """Calls `function` on 1-D arrays, whether or not it is vectorised.

    That is found out once, at the `probe` points, whose values are thrown away. So no
    point that counts is passed twice, and later exceptions reach the caller untouched.
    """

    def __init__(self, function: Callable[..., Any], name: str, probe: Array) -> None:
        if not callable(function):
            raise TypeError(f"`{name}` must be callable, not {function!r}.")
        self._function, self._name = function, name
        self._vectorised = not nb.is_mp(probe) and self._takes_arrays(probe)
        self.eps: Number = nb.epsilon(probe)  # the rounding of the values seen so far

    def _takes_arrays(self, probe: Array) -> bool:
        try:
            with np.errstate(all="ignore"):
                return np.shape(self._function(probe.copy())) == probe.shape
        except Exception:  # if arrays are not the cause, it comes again from a scalar
            return False

    def __call__(self, x: Array) -> Array:
        """Return the values, as the same kind of number as `x`. Callers handle inf and NaN."""
        if self._vectorised:
            raw = self._function(x.copy())
            if type(raw) is np.ndarray and raw.dtype is x.dtype and raw.shape == x.shape:
                return raw.copy()
        else:
            raw = [self._function(v) for v in (x if x.dtype.kind == "f" else x.tolist())]
        y = checks.numeric(raw, f"{self._name}(x)")
        if y.shape != x.shape:
            raise ValueError(
                f"`{self._name}` must return one number for each point, but {x.size} points "
                f"gave shape {y.shape}."
            )
        if nb.is_mp(x):
            # A few distinct floats may be exact constants; more have been through double.
            if y.dtype.kind in "fc" and np.unique(y).size > 4 and self.eps < nb.EPS:
                self.eps = nb.to_mp(nb.EPS)[()]
                warn(
                    f"`{self._name}` returns floats for mpmath points, so the result has double "
                    "precision only. Write it with mpmath's functions.",
                    RuntimeWarning,
                )
            return nb.to_mp(y)
        if y.dtype.char in "dD":
            return y.astype(checks.working_dtype(y))
        y = nb.to_double(y)
        self.eps = max(self.eps, checks.data_epsilon(y))
        return y.astype(checks.working_dtype(y))
