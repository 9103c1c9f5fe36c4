"""Figures along the samples: the fit, its error and its convergence."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from .._arithmetic import numbers as nb
from .._arithmetic.numbers import Array
from .._minimax.result import Summary
from .._result.evaluation import evaluate
from .._result.model import Model
from .abscissa import Abscissa, components, framed, limit_height, parts_of, traced
from .scales import NODES, SAMPLES, Scale, horizon, legend, styled

_MAX_MARKERS = 2000


def framed_for_fit(
    ax: Axes, model: Model, dense: bool = False
) -> tuple[Abscissa, tuple[Scale, float, float]]:
    """Return the horizontal axis for curves. `dense` samples are those of a best approximation."""
    path = Abscissa.of(model)
    # Samples that merely crowd at a kink or an end do not call for a logarithmic axis.
    reach = horizon(model)
    sides = set(np.sign(path.places[[path.places.argmin(), path.places.argmax()]]))
    one_sided = len(sides) == 1 or (0 in sides and not dense and reach == np.inf)
    return path, framed(ax, path, path.places if one_sided else path.places[:0], reach)


def curve_and_data(
    ax: Axes,
    curve: tuple[Array, Array],
    data: tuple[Array, Array],
    look: dict[str, Any],
    style: dict[str, Any],
    markers: dict[str, Any] = SAMPLES | {"ms": 4},
) -> list[tuple[Array, Array]]:
    """Draw one component. Returns the heights of the data and the curve, for each real part."""
    (places, values), (x, y) = curve, data
    some = slice(0, None, 1 + x.size // _MAX_MARKERS)
    split = np.iscomplexobj(values)
    heights = []
    for k, (name, part) in enumerate(parts_of(values)):
        alone = {"color": f"C{k}", "label": rf"$\mathrm{{{name}}}\,r$" if split else "$r(x)$"}
        own = (look | {"ls": "--", "label": None} if k else look) if look else alone
        ax.plot(places, part(values), **styled(style, lw=1.2, **own))
        marks: dict[str, Any] = (
            {"color": own["color"], "alpha": markers.get("alpha", 0.4), "mew": 0}
            if look or split
            else {}
        )
        label = None if look or k or not x.size else "data"
        ax.plot(x[some], part(y[some]), **styled(marks, **markers | {"label": label}))
        heights.append((part(y), part(values)))
    return heights


def label_height(ax: Axes, shape: tuple[int, ...], values: Array) -> None:
    dashed = shape and np.iscomplexobj(values)
    ax.set_ylabel("$r$: real part solid, imaginary dashed" if dashed else "$r$")


def together(
    ax: Axes, model: Model, style: dict[str, Any]
) -> tuple[Abscissa, list[tuple[Array, Array]]]:
    """Draw the samples and the curve of each component, without nodes; return the curves."""
    path, frame = framed_for_fit(ax, model)
    curves, heights, has_poles = [], [], False
    for one, look in components(model):
        x, y = map(nb.to_double, one.samples())
        places, curve, has_pole = traced(one, path, *frame)
        heights += curve_and_data(ax, (places, curve), (path.place(x), y), look, style)
        curves.append((places, curve))
        has_poles |= has_pole
    data, drawn = map(np.concatenate, zip(*heights, strict=True))
    limit_height(ax, data, drawn, has_poles)
    label_height(ax, model.shape, curve)
    return path, curves


def fit(ax: Axes, model: Model, summary: Summary | None, style: dict[str, Any]) -> None:
    if model.shape:
        together(ax, model, style)
        legend(ax, 8)
        return
    x, y = map(nb.to_double, model.samples())
    values = nb.to_double(model.fits[0].values)
    path, frame = framed_for_fit(ax, model, dense := summary is not None and not summary.discrete)
    places, curve, has_pole = traced(model, path, *frame)
    nodes = path.place(nb.to_double(model.fractions[0].nodes))
    some = slice(0, None, 1 + x.size // _MAX_MARKERS)
    name = "r(z)" if np.iscomplexobj(x) else "r(x)"
    parts: dict[str, Any] = {f"${name}$": np.real}
    if np.iscomplexobj(curve):
        parts = {rf"$\mathrm{{Re}}\,{name}$": np.real, rf"$\mathrm{{Im}}\,{name}$": np.imag}
    # Samples that wind about their centre more than once make no curve.
    scattered = (
        path.direction is None
        and abs(np.diff(x[np.argsort(path.place(x))])).mean()
        > 20 * abs(x - path.origin).max() / x.size
    )
    look = {"ls": "", "marker": ".", "ms": 2} if scattered else {}
    for label, part in parts.items():
        ax.plot(places, part(curve), **styled(style, label=label, **look))
    for points, heights, marks, label in (
        (path.place(x[some]), y[some], SAMPLES, "$f(x)$" if dense else "samples"),
        (nodes, values, NODES, "nodes"),
    ):
        stacked = np.concatenate([part(heights) for part in parts.values()])
        ax.plot(np.tile(points, len(parts)), stacked, label=label, **marks)
    heights, drawn = (np.concatenate([part(a) for part in parts.values()]) for a in (y, curve))
    decades = Scale.of(heights)
    if decades.name == "log" and decades.decades < 16 and np.nanmin(drawn) > 0 and not has_pole:
        decades.apply(ax, "y")
    else:
        limit_height(ax, heights, drawn, has_pole)
    _shade_gaps(ax, summary)
    ax.set_ylabel(f"${name}$")
    legend(ax)


def _shade_gaps(ax: Axes, summary: Summary | None) -> None:
    if summary is not None and summary.pieces is not None:
        for k, gap in enumerate(nb.to_double(summary.pieces).ravel()[1:-1].reshape(-1, 2)):
            ax.axvspan(*gap, color="0.9", lw=0, zorder=0, label=None if k else "gap")


def _error_in_the_plane(ax: Axes, summary: Summary, style: dict[str, Any]) -> None:
    """Draw the error of a best approximation of complex data, which stays close to a circle."""
    assert summary.curve is not None
    turn = np.exp(2j * np.pi * np.linspace(0, 1, 400)) * summary.error
    ax.plot(turn.real, turn.imag, ls="--", lw=0.8, color="0.5", label=f"radius {summary.error:.4g}")
    ax.plot(
        summary.curve.real,
        summary.curve.imag,
        **styled(style, ls="", marker=".", ms=3, label="error"),
    )
    ax.set(aspect="equal", xlabel="real part of the error", ylabel="imaginary part of the error")
    legend(ax)


def _equioscillation(ax: Axes, model: Model, summary: Summary, style: dict[str, Any]) -> None:
    peaks = np.searchsorted(model.x, summary.extrema)
    x = nb.to_double(model.x)
    errors = nb.to_double(summary.errors(model))
    level = float(summary.error)
    nodes = nb.to_double(model.fractions[0].nodes)
    reach = np.inf if nb.isfinite(model.ends).all() else 100 * (abs(nodes).max() or 1)
    _, low, high = framed(ax, Abscissa.of(model), nodes, reach)
    label = "$f(x) - r(x)$" if summary.weights is None else "$w(x)\\,(f(x) - r(x))$"
    label = "$(f(x) - r(x))\\,/\\,f(x)$" if summary.relative and not summary.discrete else label
    cuts: Any = (
        [] if summary.pieces is None else x.searchsorted(nb.to_double(summary.pieces[1:, 0]))
    )
    look = {"ls": "", "marker": ".", "ms": 3} if summary.discrete else {"lw": 1}
    ax.plot(
        np.insert(x, cuts, x[cuts]),
        np.insert(errors, cuts, np.nan),
        **styled(style, label="error", **look),
    )
    _shade_gaps(ax, summary)
    ax.plot(
        np.clip(x[peaks], low, high),
        errors[peaks],
        "o",
        ms=3.5,
        color="C3",
        clip_on=False,
        label="peaks",
    )
    if summary.pieces is None and not summary.discrete:  # or else its nodes are its peaks
        ax.plot(nodes, np.interp(nodes, x, errors), label="nodes", **NODES)
    for sign in (1, -1):
        name = f"\N{PLUS-MINUS SIGN}{level:.4g}" if sign > 0 else None
        ax.axhline(sign * level, ls="--", lw=0.8, color="0.5", zorder=0, label=name)
    ax.set_ylabel(label)
    legend(ax)


def _above_rounding(errors: Array, model: Model) -> Array:
    """Return errors for a logarithmic axis: zeros become a tenth of the rounding."""
    floor = float(nb.robust_max(model.samples()[1]) * nb.epsilon(model.x)) / 10 or 1e-17
    return np.maximum(nb.to_double(errors), floor)


def error(ax: Axes, model: Model, summary: Summary | None, style: dict[str, Any]) -> None:
    if summary is not None and nb.is_complex(summary.errors(model)):
        _error_in_the_plane(ax, summary, style)
        return
    if summary is not None:
        _equioscillation(ax, model, summary, style)
        return
    path = Abscissa.of(model)
    framed(ax, path, path.places, horizon(model))
    for one, look in components(model):
        (x, y), fit = one.samples(), one.fits[0]
        errors = _above_rounding(abs(fit.fraction(x) - y), one)
        marks = {"label": "samples"} | look
        ax.plot(
            path.place(nb.to_double(x)), errors, **styled(style, ls="", marker=".", ms=3, **marks)
        )
        if not look:
            at_nodes = _above_rounding(abs(fit.fraction(fit.fraction.nodes) - fit.values), one)
            ax.plot(path.place(nb.to_double(fit.fraction.nodes)), at_nodes, label="nodes", **NODES)
    ax.set(yscale="log", ylabel="$|r - y|$")
    legend(ax, 8)


def convergence(ax: Axes, model: Model, summary: Summary | None, style: dict[str, Any]) -> None:
    for one, look in components(model):
        errors = _above_rounding(one.fits[0].errors, one)
        own = {"label": "largest error at the samples"} | look
        ax.plot(np.arange(1, errors.size + 1), errors, **styled(style, marker=".", **own))
    ax.set(yscale="log", xlabel="number of nodes", ylabel="absolute error")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    legend(ax, 8)


def operator(ax: Axes, model: Model, nu: int, times: int, style: dict[str, Any]) -> None:
    """Draw derivative `nu` of each component, integrated `times` times."""
    path = Abscissa.of(model)
    frame = framed(ax, path, path.places[:0], horizon(model))
    name = "r" + ("'" * nu if nu < 4 else f"^{{({nu})}}")
    name = "$" + r"\int " * min(times, 3) + f"{name}(x)$"
    for one, look in components(model):
        places, values, has_pole = traced(one, path, *frame)
        if times and has_pole:  # an antiderivative ends at the poles beside its start
            stretches = np.cumsum(np.isnan(values))
            start = abs(places - path.place(nb.to_double(model.x[:1]))).argmin()
            kept = (stretches == stretches[start]) & ~np.isnan(values)
            places, values = places[kept], values[kept]
        points = path.points(places, one)
        found = evaluate(one, nb.matching(points, model.x), range(nu, nu + 1), times, True)[0]
        curve = np.where(np.isnan(values), np.nan, nb.to_double(found))
        for _, part in parts_of(curve):
            ax.plot(places, part(curve), **styled(style, **look))
        if has_pole and len(model.fits) == 1:
            even = np.interp(np.linspace(places[0], places[-1], 200), places, curve.real)
            limit_height(ax, even[np.isfinite(even)], curve.real, True)
    ax.set_ylabel(name)
