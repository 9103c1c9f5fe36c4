"""The arguments of LeastSquaresFitter, and whether the samples allow them."""

from typing import Any, NamedTuple

import numpy as np

from .._arithmetic import numbers as nb
from .._arithmetic.numbers import Array
from .._input import checks
from .._input import weights as weighting
from .._input.limits import MAX_DEGREE
from .._input.table import Samples
from .._trust import passivity
from .._trust.path import ON_BOUNDARY, Path, is_imaginary
from .regions import REGIONS

DEFAULT_MAX_DEGREE = 200
_ASYMMETRIC = 30  # times the scatter of neighbours: mirrored values that are not conjugate


class Request(NamedTuple):
    """The checked arguments of one fit."""

    degree: tuple[int, int] | None
    growth: int | None
    max_degree: int
    real: bool
    poles_in: str | None
    pole_free: bool
    shared: bool
    tol: float = 0.0
    passive: str | None = None


def types(
    degree: Any, growth: Any, max_degree: Any
) -> tuple[tuple[int, int] | None, int | None, int]:
    """Return `degree`, `growth` and `max_degree`, checked against each other."""
    growth, max_poles = checks.growth(growth), DEFAULT_MAX_DEGREE
    if max_degree is not None:
        max_poles = min(checks.integer(max_degree, "max_degree", 0), MAX_DEGREE // 2)
    if degree is None:
        if max_poles < -(growth or 0):
            raise ValueError(
                f"`growth` is {growth}, which takes more poles than `max_degree`, {max_poles}."
            )
        return None, growth, max_poles
    m, n = checks.degree(degree)
    if growth is not None and np.ndim(degree) == 0 and n + growth >= 0:
        m, n = checks.degree((n + growth, n))
    if growth not in (None, m - n):
        raise ValueError(f"`growth` is m - n, so {growth} contradicts `degree` {degree!r}.")
    if max_degree is not None and n > max_poles:
        raise ValueError(f"`degree` {degree!r} is above `max_degree`, {max_poles}.")
    return (m, n), growth, max_poles


def _require_symmetry(x: Array, ys: Array) -> None:
    if not x.imag.any() and np.nanmax(abs(ys.imag)) > np.nanmax(abs(ys)) * ON_BOUNDARY:
        raise ValueError(
            "`real=True` gives real values at real `x`, but `y` is complex there. For a frequency "
            "response, give x = 2j * pi * f."
        )
    mirror = x.searchsorted(x.conj()).clip(max=x.size - 1)
    paired = (x[mirror] == x.conj()) & (x.imag != 0)
    if np.count_nonzero(paired) > 4:
        mismatch, scatter = (
            np.nan_to_num(abs(a)).mean()
            for a in (ys[:, paired] - ys[:, mirror[paired]].conj(), np.diff(ys))
        )
        if mismatch > min(_ASYMMETRIC * scatter, max(3 * scatter, np.nanmean(abs(ys)) / 2)):
            raise ValueError(
                "`real=True` makes r(conj x) = conj r(x), but `x` holds conjugate points at "
                "which `y` is far from conjugate."
            )


def _require_outside(x: Array, poles_in: str) -> None:
    depths = {"left": -x.real / abs(x).max(), "lower": -x.imag / abs(x).max(), "disc": 1 - abs(x)}
    if poles_in in depths and depths[poles_in].max() > ON_BOUNDARY:
        raise ValueError(
            f'`poles_in="{poles_in}"` keeps poles on one side of a boundary and the samples on '
            f"the other, but x = {nb.show(x[depths[poles_in].argmax()])} is on the poles' side."
        )


def request(
    data: Samples,
    kinds: tuple[Any, Any, Any],
    real: Any,
    poles_in: Any,
    pole_free: Any,
    shared: Any,
    tol: Any,
) -> Request:
    if nb.is_mp(data.x):
        raise TypeError(
            "LeastSquaresFitter works in double precision: convert `x` and `y` to floats."
        )
    real, pole_free = checks.flag(real, "real"), checks.flag(pole_free, "pole_free")
    if poles_in is not None and not (isinstance(poles_in, str) and poles_in in REGIONS):
        raise ValueError(f"`poles_in` must be None or one of {REGIONS}, not {poles_in!r}.")
    if real and poles_in == "lower":
        raise ValueError(
            '`real=True` puts poles in conjugate pairs, which `poles_in="lower"` cannot hold. '
            'For poles on the real axis, use `poles_in="real"`.'
        )
    if pole_free and np.unique(data.x).size > 1 and Path.through(data.x) is None:
        raise ValueError(
            "`pole_free=True` needs real `x`, or points along a curve: these are scattered."
        )
    if real and data.ys.size:
        _require_symmetry(data.x, data.ys)
    if poles_in is not None and data.x.any():
        _require_outside(data.x, poles_in)
    if not (nb.is_complex(data.x) or nb.is_complex(data.ys)):
        real, poles_in = True, "real" if poles_in == "lower" else poles_in
    shared = checks.flag(shared, "shared_poles")
    tol = float(checks.tolerance(tol, "tol") or 0)
    return Request(*types(*kinds), real, poles_in, pole_free, shared, tol)


def kind_of(value: Any, name: str) -> str:
    if not (isinstance(value, str) and value in passivity.KINDS):
        raise ValueError(f"`{name}` must be None or one of {passivity.KINDS}, not {value!r}.")
    return value


def require_ports(x: Array, shape: tuple[int, ...], subject: str) -> None:
    """Raise ValueError unless these are the samples of a network."""
    if shape and not (len(shape) == 2 and shape[0] == shape[1] > 0):
        raise ValueError(
            f"{subject} needs a scalar `y` or square components, ports by ports, but they have "
            f"shape {shape}."
        )
    if not is_imaginary(x):
        raise ValueError(f"{subject} needs samples on the imaginary axis, x = 2j * pi * f.")


def implied(data: Samples, passive: Any, real: Any, poles_in: Any, shared: Any) -> tuple[Any, ...]:
    """Return `real`, `poles_in` and `shared_poles`, with None set to what `passive` implies."""
    if passive is None:
        return False if real is None else real, poles_in, False if shared is None else shared
    require_ports(nb.to_double(data.x), data.shape, f'`passive="{kind_of(passive, "passive")}"`')
    for name, value in (("real", real), ("shared_poles", shared)):
        if value is not None and not checks.flag(value, name):
            raise ValueError(f"`passive` implies `{name}=True`, which was given as False.")
    if poles_in is not None and not (isinstance(poles_in, str) and poles_in == "left"):
        raise ValueError(f'`passive` implies `poles_in="left"`, not {poles_in!r}.')
    return True, "left", True


def as_passive(wanted: Request, data: Samples, kind: str) -> Request:
    """Return the request for a passive fit, or raise ValueError if there can be none."""
    growth = wanted.degree[0] - wanted.degree[1] if wanted.degree else wanted.growth
    if growth is not None and (growth > 0 if kind == passivity.SCATTERING else abs(growth) > 1):
        allowed = "at most 0" if kind == passivity.SCATTERING else "-1, 0 or 1"
        raise ValueError(
            f"A passive {kind} has m - n {allowed}, but `degree` or `growth` asks for {growth}."
        )
    exact = (weights_of(data) == np.inf).all(axis=0)
    if exact.any():
        excess = passivity.excess(passivity.as_matrices(data.ys[:, exact]), kind)
        if excess.max() > passivity.ROUNDING:
            raise ValueError(
                f"`weight` is inf at x = {nb.show(data.x[exact][excess.argmax()])}, where `y` is "
                f"active by {excess.max():.3g}. No passive fit can match that row."
            )
    if kind == passivity.SCATTERING and growth is None:
        wanted = wanted._replace(growth=0)
    return wanted._replace(passive=kind)


def weights_of(data: Samples) -> Array:
    """Return a row of weights for all components, or one for each; 0 for a missing sample."""
    present = np.isfinite(data.ys)
    if data.relative:
        ys = [weighting.relative(y) / (np.nanmax(abs(y)) or 1) for y in data.ys]
        return np.array(ys).reshape(present.shape) * present
    weights = np.ones((1, data.x.size)) if data.weights is None else nb.to_double(data.weights)
    return weights if data.complete else np.where(present, weights, 0)


def _equations(x: Array, which: Array, real: bool) -> int:
    """Return how many coefficients the distinct points among `which` can determine."""
    points = x[which]
    return np.unique(np.append(points, points.conj()) if real else points).size


def pole_limit(x: Array, ys: Array, weights: Array, wanted: Request) -> int:
    """Return the most poles that these components can share; raise ValueError if too few."""
    copies, growth = len(ys) // len(weights), wanted.growth or 0
    counts = [_equations(x, own > 0, wanted.real) for own in weights]
    exact = [_equations(x, own == np.inf, wanted.real) for own in weights]

    def dof(m: int, n: int, counts: list[int]) -> int:
        return sum(max(count - m - 1, 0) for count in counts) * copies - n

    if wanted.degree is None:
        fitting = [
            n
            for n in range(max(-growth, 0), wanted.max_degree + 1)
            if n + growth < min(counts) and dof(n + growth, n, counts) >= 0
        ]
        n = max(fitting, default=max(-growth, 0))
        m = n + growth
    else:
        m, n = wanted.degree
    parameters = len(ys) * (m + 1) + n
    if m >= min(counts) or dof(m, n, counts) < 0:
        raise ValueError(
            f"Type ({m}, {n}) has {parameters} parameters, more than the data can determine: "
            f"{min(counts)} distinct samples in a component. Lower `degree` or `growth`."
        )
    if dof(m, n, exact) > 0 and (wanted.degree or n == wanted.max_degree):
        raise ValueError(
            f"`weight` is inf at {max(exact)} samples, and type ({m}, {n}) has too few "
            f"parameters, {parameters}, to match them exactly. Raise the degree."
        )
    for y, own in zip(ys, np.broadcast_to(weights, ys.shape), strict=True) if any(exact) else ():
        z, values = x[own == np.inf], y[own == np.inf]
        clash = (np.diff(z) == 0) & (np.diff(values) != 0)
        is_complex = abs(values.imag) > ON_BOUNDARY * abs(values)
        if clash.any() or (wanted.real and is_complex[z.imag == 0].any()):
            raise ValueError(
                "`weight` is inf at rows that no fit can match: a repeated x with different y, "
                "or a complex y at a real x under `real=True`."
            )
    return n
