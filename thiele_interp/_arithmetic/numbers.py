"""Array operations that mean the same for doubles and for mpmath numbers.

mpmath numbers travel in object arrays, where numpy's ``real``, ``isfinite`` and division
by zero do not behave. These functions are all that lets one algorithm serve both kinds.
"""

import bisect
import math
import sys
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Number = Any  # float, complex, mpf or mpc

EPS = 2.0**-52
ALMOST_INFINITE = 1e150  # here a fraction has reached its limit; beyond, it would overflow
GOLDEN = 0.618033988749895  # successive shifts by it never repeat a point
GOLDEN_SECTIONS = (0.618, 0.236, 0.854)  # of the samples: no symmetry survives a first node there
_CLIFF = 1e5  # a sample this many times the next largest is on a pole


def _mpmath() -> Any:
    import mpmath

    return mpmath


def _each(function: Callable[..., Any], *arrays: Any) -> Array:
    with np.errstate(invalid="ignore"):  # mpmath compares floats with NaN
        return np.asarray(np.frompyfunc(function, len(arrays), 1)(*arrays), dtype=object)


def is_mp_number(value: object) -> bool:
    """Return whether `value` is an mpf, an mpc or an mpmath constant. Imports nothing."""
    return "mpmath" in sys.modules and (hasattr(value, "_mpf_") or hasattr(value, "_mpc_"))


def is_mp(a: Array) -> bool:
    return a.dtype.kind == "O"


def is_complex(a: Array) -> bool:
    kind = a.dtype.kind
    return kind == "c" or (kind == "O" and any(hasattr(v, "_mpc_") for v in a.flat))


def precision(like: Array) -> int:
    """Return the working precision, in bits, of the kind of number in `like`."""
    return _mpmath().mp.prec if is_mp(like) else 53


def epsilon(like: Array) -> Number:
    return +_mpmath().eps if is_mp(like) else EPS


def _as_mp_number(value: Any) -> Number:
    mpmath = _mpmath()
    if type(value).__module__ == "gmpy2" and hasattr(value, "precision"):
        # mpmath misreads gmpy2's zeros, infinities and NaN.
        if hasattr(value, "_mpc_"):
            return mpmath.mpc(_as_mp_number(value.real), _as_mp_number(value.imag))
        value = value if value.is_regular() else float(value)
    return +value if isinstance(value, type(mpmath.pi)) else mpmath.mpmathify(value)


def to_mp(a: Any) -> Array:
    return _each(_as_mp_number, a)


class _MpScalar(np.ndarray[Any, Any]):
    """A 0-d array that mpmath's functions take for the number in it."""

    def _mpmath_(self, *_: object) -> Number:
        return self.item()

    def __array_wrap__(self, array: Any, *_: Any, **__: Any) -> Any:
        return np.asarray(array)[()]

    def __reduce_ex__(self, protocol: Any) -> Any:
        return np.asarray(self).__reduce_ex__(protocol)


def as_result(a: Array) -> Array:
    """Return `a`, in a form that mpmath accepts if it is a single number of mpmath's."""
    return a.view(_MpScalar) if is_mp(a) and not a.ndim else a


def to_double(a: Array) -> Array:
    return a.astype(complex if is_complex(a) else float) if is_mp(a) else a


def to_complex(a: Array) -> Array:
    return _each(_mpmath().mpc, a) if is_mp(a) else a.astype(complex)


def matching(a: Any, like: Array) -> Array:
    """Return `a` as an array, of mpmath numbers if `like` holds such."""
    return to_mp(a) if is_mp(like) else np.asarray(a)


def real(a: Array) -> Array:
    return _each(lambda v: v.real, a) if is_mp(a) else a.real


def imag(a: Array) -> Array:
    return _each(lambda v: v.imag, a) if is_mp(a) else a.imag


def isfinite(a: Array) -> Array:
    return _each(_mpmath().isfinite, a).astype(bool) if is_mp(a) else np.isfinite(a)


def isnan(a: Array) -> Array:
    return _each(_mpmath().isnan, a).astype(bool) if is_mp(a) else np.isnan(a)


def sqrt(a: Array) -> Array:
    return _each(_mpmath().sqrt, a) if is_mp(a) else np.sqrt(a)


def log_abs(a: Array) -> Array:
    """Return log|a| as doubles, also where a itself is beyond their range."""
    return _each(_mpmath().log, abs(a)).astype(float) if is_mp(a) else np.log(abs(a))


def divide(a: Any, b: Any) -> Any:
    """Return a / b, with inf or NaN where mpmath would raise ZeroDivisionError."""
    try:
        return a / b
    except ZeroDivisionError:
        inf = _mpmath().inf
        return _each(lambda u, v: u / v if v else u.real * inf if not u.imag else inf, a, b)[()]


def magnitude(a: Array) -> Array:
    """Return |a|, with inf for NaN, so that a value that could not be computed ranks last."""
    size = abs(a)
    return np.where(isnan(size), math.inf, size) if is_mp(a) else np.fmin(size, math.inf)


def argsort(a: Array) -> Array:
    """Return the stable order by real part, and then by imaginary part."""
    if is_mp(a):
        return np.array(sorted(range(a.size), key=lambda i: (a[i].real, a[i].imag)), dtype=np.intp)
    return np.argsort(a, kind="stable")


def search(sorted_points: Array, points: Array) -> Array:
    """Return what `searchsorted` does, for the order of `argsort`."""
    if is_mp(points) and (is_complex(points) or is_complex(sorted_points)):
        keys = [(v.real, v.imag) for v in sorted_points]
        return np.array([bisect.bisect_left(keys, (v.real, v.imag)) for v in points], np.intp)
    return sorted_points.searchsorted(points)


def sorted_distinct(a: Array) -> Array:
    """Return indices that sort `a` and leave out repeats."""
    order = argsort(a)
    return order[np.concatenate([[True], a[order[1:]] != a[order[:-1]]])[: a.size]]


def distinct(*parts: Array) -> Array:
    """Return the sorted, distinct real numbers in these arrays; faster than np.unique."""
    every = np.concatenate(parts, axis=None)
    every.sort(kind="stable")  # quick for parts that are sorted already
    return every[np.append(True, every[1:] != every[:-1])[: every.size]]


def unit_of(size: float) -> float:
    """Return the power of two in (size / 2, size], limited so that its reciprocal is normal."""
    return math.ldexp(1.0, min(max(math.frexp(size)[1] - 1, -1020), 1020)) if size > 0 else 1.0


def ldexp(a: Array, powers: Array | list[int]) -> Array:
    """Return a * 2**powers exactly; inf where that is beyond the range."""
    if is_mp(a):
        return a * to_mp(2) ** np.asarray(powers).astype(object)
    with np.errstate(over="ignore"):
        parts = np.ldexp(a[..., None].view(float), np.asarray(powers)[..., None])
    return parts.view(a.dtype)[..., 0]


def read_only(a: Array) -> Array:
    """Return a view of `a` that cannot be written, nor be made writable."""
    a = a if a.base is None else a.copy()
    a.flags.writeable = False
    return a.view()


def show(value: Number, digits: int = 6) -> str:
    """Return a number for a message."""
    if is_mp_number(value):
        return str(_mpmath().nstr(value if value.imag else value.real, digits))
    return f"{value if value.imag else value.real:.{digits}g}"


def unit_circle(count: int, like: Array) -> Array:
    """Return the roots of unity of order `count`."""
    if is_mp(like):
        return np.array(_mpmath().unitroots(count), dtype=object)
    return np.exp(2j * np.pi * np.arange(count) / count)


def robust_max(y: Array) -> Number:
    """Return the largest |y|, leaving out the few samples, beside poles, that dwarf all others."""
    sizes = abs(y)
    largest, count = sizes.max(), max(y.size // 3, 1) + 1
    if np.count_nonzero(sizes >= largest / _CLIFF) >= count:
        return largest
    sizes = np.sort(np.partition(sizes, max(y.size - count, 0))[-count:])[::-1]
    cliffs = np.flatnonzero((sizes[:-1] / _CLIFF > sizes[1:]) & (sizes[1:] > 0))
    return sizes[cliffs[0] + 1 if cliffs.size and y.size > 2 else 0]
