"""The pickle format: builtins and numpy arrays alone, so that internals are free to change.

A change to what is written needs a new VERSION, and a migration in `load` from each
earlier one.
"""

from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from .._arithmetic import numbers as nb
from .._arithmetic.numbers import Number
from .._input.dates import Clock
from .._kernels.records import Batch
from .._thiele.fraction import Fraction
from .._trust.fit import Fit
from .model import Model
from .packed import Packed, Part

VERSION = 3

State = dict[str, Any]

_FRACTION = ("nodes", "high", "low", "inverted", "x_unit", "y_unit")
_OWN_SLOTS = ("_model", "_extrapolate", "_summary", "_view")
_FIT = ("values", "errors", "error", "converged", "sizes")


def _parts(value: Number) -> tuple[int, int] | float:
    """Return an mpf as mantissa and exponent; a float if it is inf or NaN."""
    sign, mantissa, exponent, _ = value._mpf_
    return (int(-mantissa if sign else mantissa), int(exponent)) if mantissa else float(value)


def _from_parts(parts: list[Any]) -> Number:
    from mpmath import libmp, mp

    raw = [libmp.from_man_exp(*p) if isinstance(p, tuple) else mp.mpf(p)._mpf_ for p in parts]
    return mp.make_mpc(tuple(raw)) if raw[1:] else mp.make_mpf(raw[0])


def encoded(value: Any) -> Any:
    """Return `value` with mpmath numbers as integers: one mpmath cannot open another's pickles."""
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
    if isinstance(value, np.ndarray):  # out-of-band buffers may be unaligned, or shared
        return np.array(value, value.dtype.newbyteorder("="), order="C")
    if not isinstance(value, dict):
        return value
    if "mpmath" in value:
        return _from_parts(value["mpmath"])
    if "objects" in value:
        return np.array(decoded(value["objects"]), dtype=object).reshape(value["shape"])
    return {key: decoded(item) for key, item in value.items()}


def _fit_state(fit: Fit) -> State:
    fraction = {name: getattr(fit.fraction, name) for name in _FRACTION}
    return fraction | {name: getattr(fit, name) for name in _FIT} | {"tidy": fit.cancels_doublets}


def _part_state(part: Part) -> State:
    others = {index: _fit_state(fit) for index, fit in part.others.items()}
    return part._asdict() | {"batch": part.batch._asdict(), "others": others}


def dump(model: Model, extrapolate: bool) -> State:
    fits = model.fits
    components: State | list[State]
    if isinstance(fits, Packed):  # since format 3
        components = {
            "parts": list(map(_part_state, fits.parts)),
            "tidy": fits.cancels_doublets,
            "weights": fits.weights,
        }
    else:
        components = list(map(_fit_state, fits))
    state = {
        "version": VERSION,
        "components": components,
        "x": model.x,
        "rows": model.ys,
        "ends": model.ends,
        "eps": model.eps,
        "dtype": model.dtype.name,
        "shape": model.shape,
        "axis": model.axis,
        "extrapolate": extrapolate,
        "clock": model.clock and tuple(model.clock),
        "growth": model.growth,
    }
    return encoded(state)


def attributes_of(instance: object, inherited: Collection[str] = _OWN_SLOTS) -> State:
    """Return whatever a subclass has added to `inherited`, in its dictionary or its slots."""
    state = object.__getstate__(instance)
    own, slots = (
        {name: value for name, value in (part or {}).items() if name not in inherited}
        for part in (state if isinstance(state, tuple) else (state, None))
    )
    return {"attributes": (own, slots)} if own or slots else {}


def restore_attributes(instance: object, state: State) -> None:
    own, slots = state.get("attributes", ({}, {}))
    if own:
        vars(instance).update(own)
    for name, value in slots.items():
        object.__setattr__(instance, name, value)


@contextmanager
def checked() -> Iterator[None]:
    """Report whatever is amiss in a state as damage."""
    try:
        yield
    except (AttributeError, IndexError, KeyError, TypeError, ValueError) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else error
        raise ValueError(f"This pickle is damaged: {cause}.") from error


def require_array(name: str, a: Any, shape: tuple[int, ...], kinds: str = "dDO") -> None:
    if not (isinstance(a, np.ndarray) and a.shape == shape and a.dtype.char in kinds):
        raise ValueError(f"`{name}` is not an array of shape {shape} and the right type")


def _fit_from(part: State) -> Fit:
    shape = (max(np.size(part["nodes"]), 1),)
    for name in ("nodes", "high", "values", "errors"):
        require_array(name, part[name], shape)
    for name, kinds in (("low", part["high"].dtype.char), ("sizes", "dO"), ("inverted", "?")):
        if part[name] is not None:
            require_array(name, part[name], shape, kinds)
    if not all(0 < part[name] < np.inf for name in ("x_unit", "y_unit")):
        raise ValueError("its units are not positive")
    fraction = Fraction(*(part[name] for name in _FRACTION))
    return Fit(fraction, **{name: part[name] for name in _FIT}, cancels_doublets=part["tidy"])


def _part_from(state: State) -> Part:
    others = {index: _fit_from(fit) for index, fit in state["others"].items()}
    part = Part(Batch(**state["batch"]), state["errors"], state["relative"], others)
    (nodes, high, counts, y_units, _), shape = part.batch, part.errors.shape
    for name, a in (("nodes", nodes), ("high", high), ("errors", part.errors)):
        require_array(name, a, shape, "dD")
    for name, a, kinds in (
        ("counts", counts, "lq"),
        ("y_units", y_units, "d"),
        ("relative", part.relative, "d"),
    ):
        require_array(name, a, shape[:1], kinds)
    if not ((counts > 0) & (counts <= shape[1])).all():
        raise ValueError("its node counts are out of range")
    return part


def _fits_from(state: State) -> Sequence[Fit]:
    components = state["components"]
    if isinstance(components, list):
        defaults = {"sizes": None, "tidy": False} if state["version"] == 1 else {}
        return [_fit_from(defaults | part) for part in components]
    parts = list(map(_part_from, components["parts"]))
    if sum(part.relative.size for part in parts) != len(state["rows"]):
        raise ValueError("its fits do not match its components")
    if components["weights"] is not None:
        require_array("weights", components["weights"], state["x"].shape, "d")
    return Packed(parts, state["x"], state["rows"], components["tidy"], components["weights"])


def version_of(state: State, newest: int) -> int:
    """Return the format version of a state, if this release can read it."""
    with checked():
        version = state["version"]
    if version not in range(1, newest + 1):
        raise ValueError(
            f"This pickle has format version {version!r}, and this release of thiele_interp "
            f"reads versions up to {newest}. Upgrade the package to open it."
        )
    return version


def load(state: State) -> tuple[Model, bool]:
    version = version_of(state, VERSION)
    with checked():
        state = decoded({key: item for key, item in state.items() if key != "attributes"})
        state = {"clock": None, "growth": None} | state if version == 1 else state
        fits = _fits_from(state)
        x, shape, axis = state["x"], tuple(state["shape"]), state["axis"]
        require_array("x", x, (max(np.size(x), 1),))
        require_array("rows", state["rows"], (len(fits), x.size))
        require_array("ends", state["ends"], (2,))
        if np.prod(shape, dtype=int) != len(fits) or not 0 <= axis <= len(shape):
            raise ValueError(f"{len(fits)} components do not make shape {shape} with axis {axis}")
        layout = np.dtype(state["dtype"]), shape, axis, state["ends"]
        clock = state["clock"] and Clock(*state["clock"])
        model = Model(fits, x, state["rows"], state["eps"], *layout, clock, state["growth"])
        return model, state["extrapolate"]
