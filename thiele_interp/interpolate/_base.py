"""What the stand-ins for scipy's classes share.

Each derives from scipy's class, and is that class until it has been given a function of ours.
Unusual arguments go to scipy first, so that the exceptions are scipy's own.
"""

from abc import ABC
from collections.abc import Callable
from typing import Any, ClassVar, TypeVar

import numpy as np
import scipy.interpolate

from .._arithmetic.numbers import Array

Result = TypeVar("Result")

_NUMBERS = float, int, np.float32, np.int64
NO_B_SPLINE = (
    "`{}` belongs to scipy's B-spline, and this function has pieces of degree 7. Evaluate it or "
    "its derivatives instead, or import this class from scipy.interpolate."
)


class StandIn(ABC):  # noqa: B024
    """A class for which `isinstance` also accepts objects of scipy's class of that name."""

    @classmethod
    def __subclasshook__(cls, other: type) -> Any:
        is_exported = cls.__module__.startswith(f"{__package__}.")
        original = getattr(scipy.interpolate, cls.__name__, ()) if is_exported else ()
        return issubclass(other, original) or NotImplemented


class FitpackStandIn(StandIn):
    """A stand-in that keeps scipy's B-spline aside, so that nothing takes it for our function."""

    _B_SPLINE: ClassVar[tuple[str, ...]]  # the attributes that hold it
    _scipys: Any = None  # an object of scipy's class, on our route

    def _set_aside(self, original: type) -> None:
        own = vars(self)
        self._scipys = object.__new__(original)
        vars(self._scipys).update({name: own.pop(name) for name in self._B_SPLINE if name in own})

    def __getattr__(self, name: str) -> Any:
        if name in self._B_SPLINE and self._scipys is not None:
            raise AttributeError(NO_B_SPLINE.format(name))
        return object.__getattribute__(self, name)

    def get_coeffs(self) -> Array:
        """Return the B-spline's coefficients. Our functions have none: NotImplementedError."""
        if self._scipys is not None:
            raise NotImplementedError(NO_B_SPLINE.format("get_coeffs"))
        return super().get_coeffs()  # type: ignore[misc]


def doubles(a: Any) -> Array:
    """Return `a` as scipy reads data: masks are dropped, and all but complex numbers are cast."""
    a = np.asarray(a)
    return a.astype(complex if a.dtype.kind == "c" else float, copy=False)


def scalar(x: Any) -> float | None:
    """Return `x` as a float, if it is one real number."""
    if isinstance(x, _NUMBERS) or (type(x) is np.ndarray and not x.ndim and x.dtype.kind in "fi"):
        return float(x)
    return None


def all_finite(a: Array) -> bool:
    return np.count_nonzero(np.isfinite(a)) == a.size


def is_axis(x: Array) -> bool:
    """Return whether `x` is a real vector that rises strictly."""
    return x.ndim == 1 and x.dtype.kind == "f" and np.count_nonzero(x[1:] > x[:-1]) == x.size - 1


def if_possible(build: Callable[..., Result], *args: Any, **kwargs: Any) -> Result | None:
    """Return the result of a constructor of ours, or None if it refuses: scipy then decides."""
    try:
        return build(*args, **kwargs)
    except (TypeError, ValueError):
        return None
