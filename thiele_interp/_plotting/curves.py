"""Figures along the samples: the fit, its error and its convergence."""

from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from .._arithmetic import numbers as nb
from .._arithmetic.numbers import Array
from .._input.domains import subdivided
from .._minimax.result import Summary
from .._result.evaluation import evaluate
from .._result.model import Model
from .scales import NODES, SAMPLES, Scale, horizon, legend, styled

_MOST_MARKERS = 2000


class _Path(NamedTuple):
    """A real coordinate along the samples."""

    label: str
    places: Array  # of the samples
    origin: complex = 0.0
    direction: complex | None = 1.0  # None if the samples are on no straight line

    @classmethod
    def of(cls, x: Array) -> "_Path":
        if not np.iscomplexobj(x):
            return cls("$x$", x)
        if np.ptp(x.real) <= 1e-12 * abs(x).max():
            return cls(r"$\mathrm{Im}\,z$", x.imag, x.real[0], 1j)
        direction = (x[-1] - x[0]) / (x[-1] - x[0]).real
        origin = x[0] - direction * x[0].real
        if abs(origin + direction * x.real - x).max() <= 1e-12 * abs(x).max():
            return cls(r"$\mathrm{Re}\,z$", x.real, origin, direction)
        centre = complex(x.real.max() + x.real.min(), x.imag.max() + x.imag.min()) / 2
        if abs(centre) < 0.05 * abs(x).max():
            return cls(r"$\arg z$", np.angle(x), 0.0, None)
        return cls(
            r"$\arg(z - z_c)$, about the centre of the samples", np.angle(x - centre), centre, None
        )

    def place(self, x: Array) -> Array:
        if self.direction is None:
            return np.angle(x - self.origin)
        return ((x - self.origin) / self.direction).real


def _frame(ax: Axes, path: _Path, marks: Array, reach: float) -> tuple[Scale, float, float]:
    """Set a horizontal axis that tells the `marks` apart, and ends at |x| = `reach` at most."""
    low, high = max(path.places.min(), -reach), min(path.places.max(), reach)
    scale = Scale.of(marks[abs(marks) <= reach])
    if scale.name != "linear":
        # The linear part ends well short of the marks, or their curve would show its corner.
        name, threshold = "log" if low > 0 else "symlog", scale.threshold / 10
        scale = scale._replace(name=name, threshold=threshold, decades=scale.decades + 1)
    scale.apply(ax, "x")
    ax.set_xlabel(path.label)
    if scale.name == "symlog" or reach < np.inf:
        ax.set_xlim(low, high)
    return scale, low, high


def _values(model: Model, x: Array) -> Array:
    return nb.to_double(model.fractions[0](nb.matching(x, model.x)))


def _line(
    model: Model, path: _Path, scale: Scale, low: float, high: float
) -> tuple[Array, Array, bool]:
    """Places and values of the curve, with NaN at each pole on it; and whether there is one."""
    if path.direction is None:
        order = np.argsort(path.places)
        return path.places[order], _values(model, nb.to_double(model.samples()[0])[order]), False
    breaks = np.unique(np.clip(path.place(nb.to_double(model.fractions[0].nodes)), low, high))
    poles = (nb.to_double(model.spectrum().poles) - path.origin) / path.direction
    poles = poles[(low <= poles.real) & (poles.real <= high)]
    width = np.minimum(high - low, abs(poles) + scale.threshold) if scale.threshold else high - low
    on_line, near = abs(poles.imag) <= 1e-7 * width, abs(poles.imag) <= 1e-2 * width
    # Approach each pole geometrically, so that a narrow spike is drawn whole.
    reach = np.outer(np.maximum(abs(poles.imag), 1e-6 * width)[near], np.geomspace(0.1, 1e4, 16))
    parts = [scale.spaced(low, high, 1500), subdivided(breaks, np.arange(8) / 8), poles.real[near]]
    parts += [poles.real[near, None] + reach, poles.real[near, None] - reach]
    places = np.unique(np.clip(np.concatenate(parts, axis=None), low, high))
    values = _values(model, places * path.direction + path.origin)
    values[np.isin(places, poles.real[on_line]) | ~np.isfinite(values)] = (
        np.nan * values.dtype.type(1)
    )
    return places, values, bool(on_line.any())


def _limit_height(ax: Axes, y: Array, curve: Array, has_pole: bool) -> None:
    """Keep the data in view, if poles or spikes would flatten it."""
    low, high = y.min(), y.max()
    spiky = np.nanmax(curve) - np.nanmin(curve) > 3 * (high - low)
    if has_pole and spiky:
        bottom, top = np.percentile(y, [10, 90])
        low, high = max(low, bottom - 3 * (top - bottom)), min(high, top + 3 * (top - bottom))
    height = (high - low) or abs(high) or 1
    if spiky:
        ax.set_ylim(low - 0.3 * height, high + 0.3 * height)


def fit(ax: Axes, model: Model, summary: Summary | None, style: dict[str, Any]) -> None:
    x, y = map(nb.to_double, model.samples())
    path, values = _Path.of(x), nb.to_double(model.fits[0].values)
    # Samples that merely crowd at a kink or an end do not call for a logarithmic axis.
    reach, sides = (
        horizon(model),
        set(np.sign(path.places[[path.places.argmin(), path.places.argmax()]])),
    )
    one_sided = len(sides) == 1 or (0 in sides and summary is None and reach == np.inf)
    frame = _frame(ax, path, path.places[: None if one_sided else 0], reach)
    places, curve, has_pole = _line(model, path, *frame)
    nodes, some = (
        path.place(nb.to_double(model.fractions[0].nodes)),
        slice(0, None, 1 + x.size // _MOST_MARKERS),
    )
    name = "r(z)" if np.iscomplexobj(x) else "r(x)"
    parts: dict[str, Any] = {f"${name}$": np.real}
    if np.iscomplexobj(curve):
        parts = {rf"$\mathrm{{Re}}\,{name}$": np.real, rf"$\mathrm{{Im}}\,{name}$": np.imag}
    # Samples that wind about their centre more than once make no curve.
    scattered = (
        path.direction is None
        and abs(np.diff(x[np.argsort(path.places)])).mean()
        > 20 * abs(x - path.origin).max() / x.size
    )
    look = {"ls": "", "marker": ".", "ms": 2} if scattered else {}
    for label, part in parts.items():
        ax.plot(places, part(curve), **styled(style, label=label, **look))
    for points, heights, marks, label in (
        (path.places[some], y[some], SAMPLES, "samples" if summary is None else "$f(x)$"),
        (nodes, values, NODES, "nodes"),
    ):
        stacked = np.concatenate([part(heights) for part in parts.values()])
        ax.plot(np.tile(points, len(parts)), stacked, label=label, **marks)
    heights, drawn = (np.concatenate([part(a) for part in parts.values()]) for a in (y, curve))
    decades = Scale.of(heights)
    if decades.name == "log" and decades.decades < 16 and np.nanmin(drawn) > 0 and not has_pole:
        decades.apply(ax, "y")
    else:
        _limit_height(ax, heights, drawn, has_pole)
    ax.set_ylabel(f"${name}$")
    legend(ax)


def _equioscillation(ax: Axes, model: Model, summary: Summary, style: dict[str, Any]) -> None:
    x, y = model.samples()
    errors = (y - model.fractions[0](x)) * (1 if summary.weights is None else summary.weights)
    peaks = np.searchsorted(x, summary.extrema)
    x, errors, level = nb.to_double(x), nb.to_double(errors), float(summary.error)
    nodes = nb.to_double(model.fractions[0].nodes)
    reach = np.inf if nb.isfinite(model.ends).all() else 100 * (abs(nodes).max() or 1)
    _, low, high = _frame(ax, _Path.of(x), nodes, reach)
    label = "$f(x) - r(x)$" if summary.weights is None else "$w(x)\\,(f(x) - r(x))$"
    label = "$(f(x) - r(x))\\,/\\,|f(x)|$" if summary.relative else label
    ax.plot(x, errors, **styled(style, label="error", lw=1))
    ax.plot(
        np.clip(x[peaks], low, high),
        errors[peaks],
        "o",
        ms=3.5,
        color="C3",
        clip_on=False,
        label="peaks",
    )
    ax.plot(nodes, np.zeros(nodes.size), label="nodes", **NODES)
    for sign in (1, -1):
        name = f"\N{PLUS-MINUS SIGN}{level:.4g}" if sign > 0 else None
        ax.axhline(sign * level, ls="--", lw=0.8, color="0.5", zorder=0, label=name)
    ax.set_ylabel(label)
    legend(ax)


def _floored(errors: Array, model: Model) -> Array:
    """Errors for a logarithmic axis: those of zero are drawn at a tenth of the rounding."""
    floor = float(nb.robust_max(model.samples()[1]) * nb.epsilon(model.x)) / 10 or 1e-17
    return np.maximum(nb.to_double(errors), floor)


def error(ax: Axes, model: Model, summary: Summary | None, style: dict[str, Any]) -> None:
    if summary is not None:
        _equioscillation(ax, model, summary, style)
        return
    (x, y), fit = model.samples(), model.fits[0]
    path, fraction = _Path.of(nb.to_double(x)), fit.fraction
    _frame(ax, path, path.places, horizon(model))
    order = np.argsort(path.places)
    errors = _floored(abs(fraction(x) - y), model)
    ax.plot(
        path.places[order], errors[order], **styled(style, label="samples", ls="", marker=".", ms=3)
    )
    at_nodes = _floored(abs(fraction(fraction.nodes) - fit.values), model)
    ax.plot(path.place(nb.to_double(fraction.nodes)), at_nodes, label="nodes", **NODES)
    ax.set(yscale="log", ylabel="$|r - y|$")
    legend(ax)


def convergence(ax: Axes, model: Model, summary: Summary | None, style: dict[str, Any]) -> None:
    errors = _floored(model.fits[0].errors, model)
    look = styled(style, label="largest error at the samples", marker=".")
    ax.plot(np.arange(1, errors.size + 1), errors, **look)
    ax.set(yscale="log", xlabel="number of nodes", ylabel="absolute error")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    legend(ax)


def operator(ax: Axes, model: Model, nu: int, times: int, style: dict[str, Any]) -> None:
    """Derivative `nu` of each component, integrated `times` times."""
    x = nb.to_double(model.x)
    path = _Path.of(x)
    frame = _frame(ax, path, path.places[:0], horizon(model))
    name = "r" + ("'" * nu if nu < 4 else f"^{{({nu})}}")
    name = "$" + r"\int " * min(times, 3) + f"{name}(x)$"
    for index in range(len(model.fits)):
        one = model.component(index)
        places, values, has_pole = _line(one, path, *frame)
        if times and has_pole:  # an antiderivative ends there
            places, values = (a[: np.isnan(values).argmax()] for a in (places, values))
        points = (
            x[np.argsort(path.places)]
            if path.direction is None
            else places * path.direction + path.origin
        )
        found = evaluate(one, nb.matching(points, model.x), range(nu, nu + 1), times, True)[0]
        curve = np.where(np.isnan(values), np.nan, nb.to_double(found))
        for part in (np.real, np.imag)[: 1 + np.iscomplexobj(curve)]:
            ax.plot(places, part(curve), **style)
        if has_pole and len(model.fits) == 1:
            even = np.interp(np.linspace(places[0], places[-1], 200), places, curve.real)
            _limit_height(ax, even[np.isfinite(even)], curve.real, True)
    ax.set_ylabel(name)
