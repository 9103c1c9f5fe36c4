"""The spline's arguments for its ends, in the spellings of scipy's classes."""

from typing import Any, Literal

import numpy as np

from .._arithmetic.numbers import Array
from .._piecewise.ends import Condition
from .._piecewise.knots import Knots
from .._piecewise.spline import CUBIC, Options
from .checks import flag, numeric
from .lookup import LookupTable, doubles

Extrapolation = bool | Literal["periodic"]

OUTER_TERMS = {"constant": 1, "linear": 2}  # of the Taylor series
_NAMED_ORDERS = {"clamped": 1, "natural": 2}  # of the derivative that is zero
_PERIODIC_ROUNDING = 100  # in units of eps max|y|: sin(20 pi) is 11 of them from sin(0)


def _is(value: Any, word: str) -> bool:
    return isinstance(value, str) and value == word


def _per_component(value: Any, name: str, shape: tuple[int, ...]) -> Array:
    values = doubles(numeric(value, name), name)
    try:
        return np.broadcast_to(values, shape).flatten()
    except ValueError:
        raise ValueError(
            f"`{name}` must be a number or have the shape of the components, {shape}, "
            f"not {values.shape}."
        ) from None


def _condition(end: Any, shape: tuple[int, ...]) -> Condition | None:
    if end is None or _is(end, "not-a-knot"):
        return None
    if _is(end, "periodic"):
        raise ValueError('`bc_type` "periodic" holds for both ends, and cannot be one of a pair.')
    if isinstance(end, str):
        if end not in _NAMED_ORDERS:
            raise ValueError(
                f'`bc_type` must be "not-a-knot", "periodic", "clamped" or "natural", not {end!r}.'
            )
        end = _NAMED_ORDERS[end], 0
    try:
        order, value = end[0] if len(end) == 1 else end  # make_interp_spline has them in lists
    except (TypeError, ValueError):
        raise ValueError(
            f"Each end of `bc_type` must be a name or a pair (order, value), not {end!r}."
        ) from None
    if np.ndim(order) or order not in (1, 2):
        raise ValueError(f"The order of a derivative in `bc_type` must be 1 or 2, not {order!r}.")
    values = _per_component(value, "bc_type", shape)
    if not np.isfinite(values).all():
        raise ValueError(f"The derivatives in `bc_type` must be finite, not {value!r}.")
    return Condition(int(order), values)


def _conditions(bc_type: Any, shape: tuple[int, ...]) -> tuple[Condition | None, Condition | None]:
    if bc_type is None or isinstance(bc_type, str):
        condition = _condition(bc_type, shape)
        return condition, condition
    try:
        left, right = bc_type
    except (TypeError, ValueError):
        raise ValueError(
            f"`bc_type` must be a name, or a pair of conditions for the two ends, not {bc_type!r}."
        ) from None
    return _condition(left, shape), _condition(right, shape)


def extrapolation(value: Any) -> Extrapolation:
    """Return `extrapolate`, checked."""
    if not isinstance(value, str):
        return flag(value, "extrapolate")
    if value != "periodic":
        raise ValueError(
            f'`extrapolate` must be True, False, None or "periodic", not {value!r}. The '
            'constructor also takes "linear" and "constant".'
        )
    return "periodic"


def _fill(value: Any, shape: tuple[int, ...]) -> Array:
    """Return the values below and above, in a row for each component."""
    if isinstance(value, str):
        raise ValueError(f'`fill_value` must be numeric or "extrapolate", not {value!r}.')
    # Only a tuple is a pair where a list could be a value for each of two components.
    is_pair = isinstance(value, tuple) and len(value) == 2
    is_pair = is_pair or (not shape and np.shape(value) == (2,))
    sides = value if is_pair else (value, value)
    return np.stack([_per_component(side, "fill_value", shape) for side in sides], axis=1)


def _closed(table: LookupTable) -> Knots:
    """Return the knots of a periodic table, with a slope at either end known at the first."""
    knots, (first, last) = table.knots, table.knots.ends()
    if (knots.x[first] != table.grid[0]).any() or (knots.x[last] != table.grid[-1]).any():
        raise ValueError("A periodic table needs its first and last rows, but `y` is NaN at one.")
    taylor = knots.known()
    for name, values in (("y", knots.y), ("dydx", taylor[0])):
        allowed = _PERIODIC_ROUNDING * table.eps * np.fmax.reduceat(abs(values), first)
        if (differ := np.flatnonzero(abs(values[first] - values[last]) > allowed)).size:
            raise ValueError(
                f"The ends of a periodic table must be equal, but `{name}` is "
                f"{values[first[differ[0]]]} at one and {values[last[differ[0]]]} at the other."
            )
    taylor[0, first] = np.fmax(taylor[0, first], taylor[0, last])
    return knots if knots.taylor is None else knots._replace(taylor=taylor)


def spline_options(
    table: LookupTable, bc_type: Any, extrapolate: Any, monotone: Any, fill_value: Any
) -> tuple[Knots, Options, Extrapolation]:
    """Return the knots to fit, what is asked of them, and how the `PPoly` is to extrapolate."""
    periodic = _is(bc_type, "periodic")
    conditions = (None, None) if periodic else _conditions(bc_type, table.shape)
    knots = _closed(table) if periodic and table.knots.x.size else table.knots

    terms = OUTER_TERMS.get(extrapolate, CUBIC) if isinstance(extrapolate, str) else CUBIC
    if terms < CUBIC:
        if not (fill_value is None or _is(fill_value, "extrapolate")):
            raise ValueError(f"`fill_value` contradicts `{extrapolate=}`: give one of them.")
        extrapolate = True
    asked, fill = None if extrapolate is None else extrapolation(extrapolate), None
    beyond: Extrapolation
    if fill_value is None:
        beyond = asked if asked is not None else "periodic" if periodic else True
    elif _is(fill_value, "extrapolate"):
        if asked is False:
            raise ValueError('`fill_value="extrapolate"` contradicts `extrapolate=False`.')
        beyond = asked or True
    elif asked == "periodic":
        raise ValueError('`fill_value` contradicts `extrapolate="periodic"`: give one of them.')
    else:  # the constants are pieces, which the PPoly has to reach
        fill, terms = _fill(fill_value, table.shape), 1
        beyond = not np.isnan(fill).all()
    monotone = flag(monotone, "monotone")
    options = Options(conditions, periodic, monotone, fill, bool(beyond), table.eps, terms)
    return knots, options, beyond
