"""The pickle format: builtins and numpy arrays alone, so that internals are free to change.

A change to what is written needs a new VERSION, and a migration in `load` from each
earlier one.
"""

from typing import Any

import numpy as np

from .._arithmetic import numbers as nb
from .._arithmetic.numbers import Number
from .._thiele.fraction import Fraction
from .._trust.fit import Fit
from .model import Model

VERSION = 1

State = dict[str, Any]

_FRACTION = ("nodes", "high", "low", "inverted", "x_unit", "y_unit")
_FIT = ("values", "errors", "error", "converged")


def _parts(value: Number) -> tuple[int, int] | float:
    """An mpf as mantissa and exponent; a float if it is inf or NaN."""
    sign, mantissa, exponent, _ = value._mpf_
    return (int(-mantissa if sign else mantissa), int(exponent)) if mantissa else float(value)


def _from_parts(parts: list[Any]) -> Number:
    from mpmath import libmp, mp

    raw = [libmp.from_man_exp(*p) if isinstance(p, tuple) else mp.mpf(p)._mpf_ for p in parts]
    return mp.make_mpc(tuple(raw)) if raw[1:] else mp.make_mpf(raw[0])


def encoded(value: Any) -> Any:
    """`value` with its mpmath numbers as integers: one mpmath cannot open another's pickles."""
    if isinstance(value, dict):
        return {key: encoded(item) for key, item in value.items()}
    if isinstance(value, list):
        return [encoded(item) for item in value]
    if isinstance(value, np.ndarray) and nb.is_mp(value):
        return {"objects": encoded(value.ravel().tolist()), "shape": value.shape}
    if nb.is_mp_number(value):
        parts = (value.real, value.imag) if hasattr(value, "_mpc_") else (value,)
        return {"mpmath": [_parts(part) for part in parts]}
    return value


def decoded(value: Any) -> Any:
    if isinstance(value, list):
        return [decoded(item) for item in value]
    if not isinstance(value, dict):
        return value
    if "mpmath" in value:
        return _from_parts(value["mpmath"])
    if "objects" in value:
        return np.array(decoded(value["objects"]), dtype=object).reshape(value["shape"])
    return {key: decoded(item) for key, item in value.items()}


def dump(model: Model, extrapolate: bool) -> State:
    components = [
        {name: getattr(fit.fraction, name) for name in _FRACTION}
        | {name: getattr(fit, name) for name in _FIT}
        for fit in model.fits
    ]
    state = {
        "version": VERSION,
        "components": components,
        "x": model.x,
        "rows": model.rows,
        "ends": model.ends,
        "eps": model.eps,
        "dtype": model.dtype.name,
        "shape": model.shape,
        "axis": model.axis,
        "extrapolate": extrapolate,
    }
    return encoded(state)


def load(state: State) -> tuple[Model, bool]:
    if state.get("version") != VERSION:
        raise ValueError(
            f"This pickle has format version {state.get('version')!r}, and this release of "
            f"thiele_interp reads version {VERSION}. Upgrade the package to open it."
        )
    state = decoded(state)
    fits = [
        Fit(Fraction(*(part[name] for name in _FRACTION)), **{name: part[name] for name in _FIT})
        for part in state["components"]
    ]
    layout = np.dtype(state["dtype"]), state["shape"], state["axis"], state["ends"]
    return Model(fits, state["x"], state["rows"], state["eps"], *layout), state["extrapolate"]
