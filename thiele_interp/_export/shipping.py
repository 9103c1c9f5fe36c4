"""`to_function` and `to_code`: from a model to its exported form, with any warning."""

from typing import Any

import numpy as np

from .._arithmetic import numbers as nb
from .._arithmetic.numbers import Array
from .._result.model import Model
from .._warnings import warn
from . import source
from .check import require_close
from .choice import Exported, Target, exported
from .function import ArithmeticFunction

_MIN_INPUTS = 1e4  # floats across the domain. With fewer, rounding x costs over 1e-4 of it


def _check(name: str, form: Exported, model: Model) -> None:
    dtype = form.measure.x.real.dtype
    cause = f"no form was found that {dtype} evaluates well"
    require_close(name, form.mismatch, form.own, max(float(np.finfo(dtype).eps), model.eps), cause)


def function(model: Model, target: Target | None) -> ArithmeticFunction:
    parts = map(model.component, range(len(model.ys))) if model.shape else [model]
    forms = [exported(part, target, single=False, thorough=False) for part in parts]
    if forms:
        _check("to_function()", max(forms, key=lambda form: form.mismatch - form.own), model)
    return ArithmeticFunction([form.program for form in forms], model.shape, model.axis)


@np.errstate(all="ignore")  # beyond the range of single precision
def coarseness_of(x: Array) -> str:
    """Return what is wrong with x in single precision, if anything is."""
    if x.size < 2:
        return ""
    width, step = abs(x - x[0]).max(), float(np.spacing(np.float32(abs(x).max())))
    if width >= step * _MIN_INPUTS:
        return ""
    if np.isnan(step):
        return "x is beyond the range of float32. Rescale x"
    return (
        f"float32 holds x only to {step:.2g} here, so it cannot tell inputs apart on a domain "
        f"{width:.2g} wide. Fit in x less its offset, or use float64"
    )


def _domain(model: Model, target: Target | None) -> str:
    pieces = [model.ends] if target is None or target.pieces is None else list(target.pieces)
    where = " and ".join(f"[{nb.show(a, 9)}, {nb.show(b, 9)}]" for a, b in pieces)
    if nb.is_complex(model.x) or (target and target.discrete):
        return f"the samples, which span {where}"
    return where if nb.isfinite(model.ends).all() else f"all finite x in {where}"


def code(model: Model, target: Target | None, language: Any, name: Any, dtype: Any) -> str:
    language, single = source.options(language, name, dtype)
    form = exported(model, target, single)
    comment = (
        f"Largest {form.kind} error {source.rounded_up(form.error)} on {_domain(model, target)}, "
        f"measured in {'float32' if single else 'float64'} arithmetic against the "
        f"{'function that was approximated' if target else 'fit'}."
    )
    if model.clock is not None:
        comment += " x is in seconds, as for the poles of the fit."
    if (
        coarseness := single
        and nb.isfinite(model.ends).all()
        and coarseness_of(nb.to_double(model.x))
    ):
        comment += f" That leaves out the rounding of x: {coarseness}."
    text = source.text(form.program, model.x, language, name, single, comment)
    if coarseness:
        warn(
            f"The result of `to_code()` has an error far more than the fit's own: {coarseness}.",
            RuntimeWarning,
        )
    else:
        _check("to_code()", form, model)
    return text
