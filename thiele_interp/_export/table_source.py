"""The source code that evaluates a spline or a grid at one point.

Reals are compared only by order, since Fortran compilers warn of tests for equality.
"""

import re
import textwrap
from typing import Any

import numpy as np

from .._arithmetic.numbers import Array
from .._warnings import warn
from . import routine, source
from .routine import Routine
from .shipping import coarseness_of
from .tables import Curve, Mesh

_MAX_COEFFICIENTS = 500_000  # about 12 MB of source, which compilers still take in seconds


def _search(x: str, starts: str, size: int) -> str:
    """Return a bisection that leaves in `i` the last start up to x, or 0."""
    return f"""\
i = 0
j = {size}
while j - i > 1:
    k = (i + j) // 2
    if {starts}[k] <= {x}:
        i = k
    else:
        j = k
"""


def _fitted(x: str, is_log: bool) -> str:
    """Return the statements that set `u`. The most negative float stands for log 0."""
    if not is_log:
        return f"u = {x}\n"
    return f"u = missing\nif {x} > 0:\n    u = log({x})\nif {x} <= 0 and {x} >= 0:\n    u = -big\n"


# An infinite t would turn zero terms into NaN.
_FINITE = "if t > big:\n    t = big\nif t < -big:\n    t = -big\n"


def _curve(curve: Curve) -> Routine:
    (pieces, order), (_, (is_log,), log_values) = curve.c.shape, curve.system
    tables = {
        name: getattr(curve, name) for name in ("starts", "is_open", "origins", "scales", "c")
    }
    tables |= {"low": curve.ends[0], "high": curve.ends[1], "period": np.ptp(curve.ends)}
    body = "v = x\n"
    if curve.extrapolate == "periodic":
        body = "v = low + (x - low) % period\nif v < low:\n    v = v + period\n"
    body += _search("v", "starts", pieces) + "if v <= starts[i]:\n    i = i - is_open[i]\n"
    body += _fitted("v", is_log) + "t = (u - origins[i]) * scales[i]\n" + _FINITE
    body += f"y = 0\nfor k in range({order}):\n    y = y * t + c[{order} * i + k]\n"
    body += "y = exp(y)\n" * log_values
    if not curve.extrapolate:
        body += "if v < low or v > high:\n    y = missing\n"
    return Routine(["x"], tables, ["i", "j", "k"], {}, body, "A spline through a table.")


def _weights(mesh: Mesh, axis: int, stride: int) -> str:
    """Return the statements that give one axis's weights, and the places of their coefficients."""
    x, nodes, fitted = (
        f"x{axis}",
        f"nodes{axis}",
        f"{'logs' if mesh.system.log_axes[axis] else 'nodes'}{axis}",
    )
    size, order, unit = mesh.nodes[axis].size, len(mesh.basis) // 2, f"units[{axis}]"
    step = order ** (len(mesh.nodes) - 1 - axis)
    return f"""\
{_search(x, nodes, size)}{_fitted(x, mesh.system.log_axes[axis])}\
gap = {unit}
terms = {order}
if {x} > {nodes}[i] and j < {size}:
    terms = {2 * order}
    if {fitted}[j] - u < u - {fitted}[i]:
        i = i + 1
        j = j - 1
    gap = {fitted}[j] - {fitted}[i]
else:
    j = i
    if {x} < {nodes}[0] or {x} > {nodes}[{size - 1}]:
        terms = {mesh.outer_terms[axis]}
t = (u - {fitted}[i]) / gap
{_FINITE}factor = 1
for k in range({order}):
    near = 0
    far = 0
    for p in range(terms):
        near = near * t + basis[{2 * order} * (terms - 1 - p) + k]
        far = far * t + basis[{2 * order} * (terms - 1 - p) + k + {order}]
    w{axis}[k] = near * factor
    w{axis}[k + {order}] = far * factor
    at{axis}[k] = {stride} * i + {step} * k
    at{axis}[k + {order}] = {stride} * j + {step} * k
    factor = factor * (gap / {unit})
"""


def _mesh(mesh: Mesh) -> Routine:
    axes, width = range(len(mesh.nodes)), len(mesh.basis)
    tables = {f"nodes{k}": mesh.nodes[k] for k in axes} | {f"logs{k}": mesh.fitted[k] for k in axes}
    tables |= {"units": mesh.units, "basis": mesh.basis, "c": mesh.c}
    strides = mesh.c.size // np.cumprod([nodes.size for nodes in mesh.nodes])
    body = "".join(_weights(mesh, k, strides[k]) for k in axes) + "y = 0\n"
    body += "".join("    " * k + f"for k{k} in range({width}):\n" for k in axes)
    weight, place = (
        f" {sign} ".join(f"{a}{k}[k{k}]" for k in axes) for a, sign in (("w", "*"), ("at", "+"))
    )
    body += textwrap.indent(f"i = {place}\ny = y + {weight} * c[i]\n", "    " * len(axes))
    body += "y = exp(y)\n" * mesh.system.log_values
    if mesh.fill is not None:
        tables["fill"] = mesh.fill
        is_number = " and ".join(f"(x{k} < 0 or x{k} >= 0)" for k in axes)
        for k, nodes in enumerate(mesh.nodes):
            body += f"if x{k} < nodes{k}[0] or x{k} > nodes{k}[{nodes.size - 1}]:\n"
            body += f"    if {is_number}:\n        y = fill\n"
    integers = ["i", "j", "k", "p", "terms", *(f"k{k}" for k in axes)]
    scratch: dict[str, tuple[type, int]] = {f"w{k}": (float, width) for k in axes}
    scratch |= {f"at{k}": (int, width) for k in axes}
    comment = "A function through a table on a grid."
    return Routine([f"x{k}" for k in axes], tables, integers, scratch, body, comment)


def _require_single(tables: dict[str, Array], axes: list[Array]) -> None:
    """Raise or warn if float32 cannot hold the table."""
    with np.errstate(over="ignore"):
        for a in tables.values():
            if (np.isinf(abs(a).astype(np.float32)) & np.isfinite(a)).any():
                raise ValueError("This table is beyond the range of float32. Rescale x or y.")
    for x in axes:
        if np.unique(x.astype(np.float32)).size < np.unique(x).size:
            raise ValueError("float32 cannot tell the rows apart. Subtract an offset from x.")
        if coarseness := coarseness_of(x):
            warn(f"The result of `to_code()` is coarse: {coarseness}.", RuntimeWarning)


def code(table: Curve | Mesh, language: Any, name: Any, dtype: Any) -> str:
    """Return the source of the function."""
    language, single = source.options(language, name, dtype)
    if table.shape:
        raise ValueError(
            f"`to_code()` gives one value, and the components have shape {table.shape}. Export a "
            "table for each of them, or use `to_function()`."
        )
    if table.c.size > _MAX_COEFFICIENTS:
        raise ValueError(
            f"This table is too large for source code: it has {table.c.size:,} coefficients, and "
            f"the limit is {_MAX_COEFFICIENTS:,}. Use fewer rows, or `to_function()`."
        )
    found = _curve(table) if isinstance(table, Curve) else _mesh(table)
    known = found.tables | {"missing": np.nan, "big": float(np.finfo("f" if single else "d").max)}
    words = set(re.findall(r"\w+", found.body))  # compilers warn of unused tables
    tables = {key: np.asarray(a) for key, a in known.items() if key in words}
    if single:
        _require_single(tables, [table.starts] if isinstance(table, Curve) else table.nodes)
    comment = found.comment
    for x, clock in zip(found.arguments, table.system.clocks, strict=True):
        if clock is not None:
            since = f" since {np.datetime64(clock.origin, 's')}" if clock.kind == "M" else ""
            comment += f" {x} is in seconds{since}."
    return routine.text(found._replace(tables=tables, comment=comment), language, name, single)
