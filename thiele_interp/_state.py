"""The pickle format: builtins and numpy arrays alone, so that internals are free to change.

A change to what is written needs a new VERSION, and a migration in `load` from each
earlier one.
"""

from typing import Any

import numpy as np

from ._fraction import Fraction
from ._goal import Fit
from ._model import Model

VERSION = 1

State = dict[str, Any]

_FRACTION = ("nodes", "high", "low", "inverted", "x_unit", "y_unit")
_FIT = ("values", "errors", "error", "converged")


def dump(model: Model, extrapolate: bool) -> State:
    components = [
        {name: getattr(fit.fraction, name) for name in _FRACTION}
        | {name: getattr(fit, name) for name in _FIT}
        for fit in model.fits
    ]
    return {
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


def load(state: State) -> tuple[Model, bool]:
    if state.get("version") != VERSION:
        raise ValueError(
            f"This pickle has format version {state.get('version')!r}, and this release of "
            f"thiele_interp reads version {VERSION}. Upgrade the package to open it."
        )
    fits = [
        Fit(Fraction(*(part[name] for name in _FRACTION)), **{name: part[name] for name in _FIT})
        for part in state["components"]
    ]
    layout = np.dtype(state["dtype"]), state["shape"], state["axis"], state["ends"]
    return Model(fits, state["x"], state["rows"], state["eps"], *layout), state["extrapolate"]
