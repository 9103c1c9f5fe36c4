"""`to_function` and `to_code`: from a model to its exported form, with any warning."""

from typing import Any

from .._arithmetic import numbers as nb
from .._result.model import Model
from .._warnings import warn
from . import source
from .choice import Exported, Target, exported
from .function import ArithmeticFunction


def _check(name: str, forms: list[Exported]) -> None:
    for form in [form for form in forms if form.is_poor][:1]:
        warn(
            f"The result of `{name}` has an error of {form.error:.2g} ({form.kind}), far more "
            f"than the fit's own: no form was found that {form.gauge.x.real.dtype} evaluates well.",
            RuntimeWarning,
        )


def function(model: Model, target: Target | None) -> ArithmeticFunction:
    parts = map(model.component, range(len(model.rows))) if model.shape else [model]
    forms = [exported(part, target, single=False, thorough=False) for part in parts]
    _check("to_function()", forms)
    return ArithmeticFunction([form.program for form in forms], model.shape, model.axis)


def code(model: Model, target: Target | None, language: Any, name: Any, dtype: Any) -> str:
    language, single = source.options(language, name, dtype)
    form = exported(model, target, single)
    _check("to_code()", [form])
    x = form.gauge.x if form.gauge.x.size else model.x
    pieces = [model.ends] if target is None or target.pieces is None else list(target.pieces)
    pieces = pieces if nb.isfinite(model.ends).all() else [x[[0, -1]]]
    where = " and ".join(f"[{nb.show(a, 9)}, {nb.show(b, 9)}]" for a, b in pieces)
    if nb.is_complex(x) or (target and target.discrete):
        where = f"the samples, which span {where}"
    unit = "" if model.clock is None else " x is in seconds, as for the poles of the fit."
    comment = (
        f"Largest {form.kind} error {source.rounded_up(form.error)} on {where}, measured in "
        f"{'float32' if single else 'float64'} arithmetic against the "
        f"{'function that was approximated' if target else 'fit'}.{unit}"
    )
    return source.text(form.program, x, language, name, single, comment)
