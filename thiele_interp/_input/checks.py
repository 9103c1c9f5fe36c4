"""Checking and converting single arguments."""

import numbers
import operator
import os
import sys
from datetime import date, timedelta
from typing import Any, SupportsComplex, SupportsFloat, SupportsIndex

import numpy as np

from .._arithmetic import numbers as nb
from .._arithmetic.numbers import Array, Number
from .._trust.goal import DEFAULT_MAX_NODES
from .limits import MAX_DEGREE, MAX_NODES, MAX_WORKERS

AUTO = "auto"
Integer = SupportsIndex
Real = SupportsFloat
Scalar = SupportsFloat | SupportsComplex | np.datetime64 | np.timedelta64 | date | timedelta
Flag = bool | np.bool_

_FLOAT, _COMPLEX = np.dtype(float), np.dtype(complex)


def _unmasked(value: Any) -> Any:
    """Return `value` with NaN where it is masked, at any depth of lists."""
    if isinstance(value, list | tuple):
        flat = set(map(type, value)) <= {float, int, complex, np.float64}
        return value if flat else [_unmasked(item) for item in value]
    if isinstance(value, np.ma.MaskedArray) and np.ma.is_masked(value):
        return np.where(value.mask, np.nan, value.data) if value.dtype.kind in "fciubO" else value
    return value


def _from_objects(a: Array, name: str) -> Array:
    if (pandas := sys.modules.get("pandas")) is not None:
        missing = np.array([item is pandas.NA for item in a.flat], bool).reshape(a.shape)
        a = np.where(missing, np.nan, a)
    for item in a.flat:
        if not (isinstance(item, numbers.Number | np.bool_) or nb.is_mp_number(item)):
            raise TypeError(f"`{name}` must be numeric, but holds {item!r}.")
    if any(map(nb.is_mp_number, a.flat)):
        return nb.to_mp(a)
    return a.astype(complex if any(map(np.iscomplexobj, a.flat)) else float)


def numeric(value: Any, name: str) -> Array:
    """Return `value` as an array of numpy or mpmath numbers, with NaN if masked. May be a view."""
    try:
        maskable = type(value) is not np.ndarray and "numpy.ma" in sys.modules
        a = np.asarray(_unmasked(value) if maskable else value)
    except ValueError as error:
        raise ValueError(f"`{name}` must be a rectangular array of numbers.") from error
    if a.dtype.kind not in "fciub":
        if a.dtype.kind != "O":
            raise TypeError(f"`{name}` must be numeric, not of dtype {a.dtype}.")
        a = _from_objects(a, name)
    return a


def working_dtype(a: Array) -> np.dtype[Any]:
    """Return doubles for all of numpy's numbers, longdouble too; mpmath numbers stay."""
    kind = a.dtype.kind
    return _COMPLEX if kind == "c" else a.dtype if kind == "O" else _FLOAT


def result_dtype(first: np.dtype[Any], second: np.dtype[Any]) -> np.dtype[Any]:
    """Return numpy's promotion, held to single or double precision."""
    if first is second is _FLOAT:
        return _FLOAT
    dtype = np.promote_types(first, second)
    if dtype.kind == "c":
        return dtype if dtype.itemsize == 8 else _COMPLEX
    if dtype.kind == "f" and dtype.itemsize <= 4:
        return np.dtype(np.float32)
    return dtype if dtype.kind == "O" else _FLOAT


def data_epsilon(y: Array) -> Number:
    """Return the relative rounding of the values."""
    dtype = y.dtype
    if dtype is not _FLOAT and dtype.kind in "fc":
        return max(float(np.finfo(dtype).eps), nb.EPS)
    return nb.epsilon(y)


def integer(value: Any, name: str, least: int | None = None) -> int:
    try:
        if isinstance(value, bool):
            raise TypeError
        number = operator.index(value)
    except TypeError:
        raise TypeError(f"`{name}` must be an integer, not {value!r}.") from None
    if least is not None and number < least:
        raise ValueError(f"`{name}` must be at least {least}, not {number}.")
    return number


def flag(value: Any, name: str) -> bool:
    if value is True or value is False:
        return value
    if not (isinstance(value, np.bool_ | numbers.Integral) and value in (0, 1)):
        raise TypeError(f"`{name}` must be True or False, not {value!r}.")
    return bool(value)


def scalar(value: Any, name: str, real: bool = False) -> Number:
    """Return one number, not NaN, as a float, a complex or an mpmath number."""
    a = numeric(value, name)
    if a.ndim or (real and nb.is_complex(a)):
        raise TypeError(f"`{name}` must be a {'real' if real else 'single'} number, not {value!r}.")
    if nb.isnan(a):
        raise ValueError(f"`{name}` must not be NaN.")
    return a.astype(working_dtype(a)).item()


def finite_real(value: Any, name: str) -> Number:
    number = scalar(value, name, real=True)
    if abs(number) == np.inf:
        raise ValueError(f"`{name}` must be finite, not {number}.")
    return number


class NotATolerance(TypeError, ValueError):
    """A string that is not "auto": of the wrong type for a number, and the wrong value."""


def growth(value: Any) -> int | None:
    if value is None:
        return None
    number = integer(value, "growth")
    if abs(number) > MAX_DEGREE:
        raise ValueError(f"`growth` is {number}, and the limit for m + n is {MAX_DEGREE}.")
    return number


def workers(value: Any) -> int:
    count = value if type(value) is int else integer(value, "workers")
    if count < 1 and count != -1:
        raise ValueError(f"`workers` must be at least 1, or -1 for all cores, not {count}.")
    if count == -1:
        return (
            len(os.sched_getaffinity(0))
            if hasattr(os, "sched_getaffinity")
            else os.cpu_count() or 1
        )
    return min(count, MAX_WORKERS)


def tolerance(value: Any, name: str) -> Number | None:
    if value is None:
        return None
    tol = value if type(value) is float else scalar(value, name, real=True)
    if not 0 <= tol < 1:
        raise ValueError(f"`{name}` is relative, and must be at least 0 and below 1, not {tol}.")
    return tol


def stopping_rule(
    tol: Any, max_nodes: Any, rtol: Any = None, max_terms: Any = None
) -> tuple[Number | None, int]:
    """Return the tolerance, which may be `AUTO`, and the most nodes, from either spelling."""
    if tol is not None and rtol is not None:
        raise TypeError("Give `tol` or `rtol`, not both: they are two names for one argument.")
    if max_nodes is not None and max_terms is not None:
        raise TypeError("Give `max_nodes` or `max_terms`, not both: max_nodes = 2 max_terms - 1.")
    most = DEFAULT_MAX_NODES
    if max_terms is not None:
        most = 2 * integer(max_terms, "max_terms", 1) - 1
    elif max_nodes is not None:
        most = integer(max_nodes, "max_nodes", 1)
    value, name = (tol, "tol") if rtol is None else (rtol, "rtol")
    if isinstance(value, str) and value != AUTO:
        raise NotATolerance(f'`{name}` must be numeric, None or "auto", not {value!r}.')
    return AUTO if isinstance(value, str) else tolerance(value, name), min(most, MAX_NODES)


def vector(value: Any, name: str) -> Array:
    """Return a non-empty 1-D array. May be a view."""
    a = numeric(value, name)
    if a.ndim != 1:
        raise ValueError(f"`{name}` must be 1-D, but has shape {a.shape}.")
    if not a.size:
        raise ValueError(f"`{name}` is empty.")
    return a


def require_finite(a: Array, name: str) -> None:
    finite = nb.isfinite(a)
    if not finite.all():
        i = finite.argmin()
        raise ValueError(f"`{name}` must be finite, but {name}[{i}] is {a[i]}.")


def require_real(x: Array, option: str) -> None:
    if nb.is_complex(x):
        raise ValueError(f"{option} needs real `x`: complex samples span no interval.")


def pair(value: Any, name: str) -> Array:
    """Return the ends (a, b) of an interval or a segment, in the working precision."""
    ends = numeric(value, name)
    if ends.shape != (2,):
        raise ValueError(f"`{name}` must be a pair (a, b), not {value!r}.")
    if nb.isnan(ends).any():
        raise ValueError(f"`{name}` must not hold NaN.")
    if ends[0] == ends[1]:
        raise ValueError(f"`{name}` is empty: both ends are {nb.show(ends[0])}.")
    return ends.astype(working_dtype(ends))


def coefficients(nodes: Any, values: Any) -> tuple[Array, Array]:
    """Return private copies of a fraction's nodes and coefficients."""
    z, a = vector(nodes, "nodes"), vector(values, "coefficients")
    if z.size != a.size:
        raise ValueError(f"`nodes` and `coefficients` must match in length: {z.size} and {a.size}.")
    require_finite(z, "nodes")
    require_finite(a, "coefficients")
    if nb.is_mp(z) or nb.is_mp(a):
        return nb.to_mp(z), nb.to_mp(a)
    return z.astype(working_dtype(z)), a.astype(np.result_type(working_dtype(z), working_dtype(a)))


def reciprocals(value: Any, size: int) -> Array | None:
    """Return a private copy of a fraction's flags, if they are given."""
    if value is None:
        return None
    flags = vector(value, "reciprocals")
    if flags.size != size:
        raise ValueError(
            f"`nodes` and `reciprocals` must match in length: {size} and {flags.size}."
        )
    if not ((flags == 0) | (flags == 1)).all():
        raise ValueError("`reciprocals` must hold only True and False.")
    return flags.astype(bool)


def component(index: tuple[Any, ...], shape: tuple[int, ...]) -> int:
    """Return the flat position of a component."""
    if len(index) != len(shape):
        raise IndexError(f"The components have shape {shape}: `index` needs {len(shape)} integers.")
    flat = 0
    for value, size in zip(index, shape, strict=True):
        if not -size <= integer(value, "index") < size:
            raise IndexError(f"`index` {index} is out of range for components of shape {shape}.")
        flat = flat * size + int(value) % size
    return flat


def degree(value: Any) -> tuple[int, int]:
    if np.ndim(value) == 0:
        value = value, value
    if len(value) != 2:
        raise ValueError(f"`degree` must be an integer n or a pair (m, n), not {value!r}.")
    m, n = (integer(part, "degree") for part in value)
    if min(m, n) < 0:
        raise ValueError(f"`degree` must not be negative, but is ({m}, {n}).")
    if m + n > MAX_DEGREE:
        raise ValueError(f"`degree` is ({m}, {n}), and the limit for m + n is {MAX_DEGREE}.")
    return m, n
