"""Figures in the complex plane: poles and zeros, and the phase portrait."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from .._arithmetic import numbers as nb
from .._arithmetic.numbers import Array
from .._minimax.result import Summary
from .._result.model import Model
from .abscissa import components
from .scales import NODES, SAMPLES, Scale, horizon, legend, styled

_PIXELS = 500


def _features(model: Model) -> tuple[Array, Array, Array, Array]:
    """Samples, nodes, poles and zeros. Points that stand for infinity are left out."""
    spectrum = model.spectrum()
    arrays = model.x, model.fractions[0].nodes, spectrum.poles, spectrum.zeros
    x, nodes, poles, zeros = (nb.to_double(a).astype(complex) for a in arrays)
    reach = max(horizon(model) / 2, float(abs(x).min()))
    return x[abs(x) <= reach][:: 1 + x.size // 2000], nodes[abs(nodes) <= reach], poles, zeros


def _window(ax: Axes, x: Array, roots: Array) -> tuple[Array, Array]:
    """Return equal axes around the samples, and the roots that are not much farther out."""
    centre = complex(x.real.max() + x.real.min(), x.imag.max() + x.imag.min()) / 2
    radius, distances = abs(x - centre).max(), abs(roots - centre)
    reach = max(3.0 * radius, 1.5 * float(np.median(distances))) if roots.size else 0
    shown = np.concatenate([x, roots[distances <= reach]])
    parts = np.array([shown.real, shown.imag])
    middles = (parts.max(axis=1) + parts.min(axis=1)) / 2
    halves = np.ptp(parts, axis=1) / 2
    halves = 1.15 * np.maximum(halves, 0.6 * (halves.max() or 1))
    across, up = middles[:, None] + halves[:, None] * [-1, 1]
    ax.set(
        xlim=across, ylim=up, aspect="equal", xlabel=r"$\mathrm{Re}\,z$", ylabel=r"$\mathrm{Im}\,z$"
    )
    return across, up


def pole_map(
    ax: Axes,
    model: Model,
    sets: list[Array],
    looks: list[dict[str, Any]],
    style: dict[str, Any],
    name: str = "samples",
) -> None:
    """Sets of poles, the samples and, for one component, its zeros."""
    x, _, _, zeros = _features(model)
    zeros, poles = zeros[:0] if model.shape else zeros, np.concatenate(sets)
    ax.plot(x.real, x.imag, label=name, **SAMPLES)
    scale = Scale.of(abs(poles), share=0.4)
    if scale.name == "linear":
        across, up = _window(ax, x, np.concatenate([poles, zeros]))
        hidden = [
            (np.clip(a.real, *across) != a.real) | (np.clip(a.imag, *up) != a.imag)
            for a in (poles, zeros)
        ]
    else:  # they cluster at a singularity
        for which in "xy":
            scale._replace(name="symlog", two_sided=True).apply(ax, which)
        ax.set(xlabel=r"$\mathrm{Re}\,z$", ylabel=r"$\mathrm{Im}\,z$")
        hidden = [poles[:0], zeros[:0]]
    notes = [f" ({count} out of view)" if count else "" for count in map(np.count_nonzero, hidden)]
    if not model.shape:
        ax.plot(zeros.real, zeros.imag, "o", ms=5, mfc="none", color="C0", label="zeros" + notes[1])
    for own, look in zip(sets, looks, strict=True):
        look = {"color": "C3", "label": "poles" + notes[0]} | look
        ax.plot(own.real, own.imag, **styled(style, ls="", marker="x", ms=5, **look))
    if scale.name != "linear":
        ax.autoscale()


def poles(ax: Axes, model: Model, summary: Summary | None, style: dict[str, Any]) -> None:
    parts = list(components(model))
    sets = [_features(one)[2] for one, _ in parts]
    looks = [look for _, look in parts]
    pole_map(
        ax,
        model,
        sets,
        looks,
        style,
        "samples" if summary is None or summary.discrete else "interval",
    )
    if not model.shape:
        nodes = _features(model)[1]
        ax.plot(nodes.real, nodes.imag, label="nodes", **styled({"ms": 2, "mfc": "k"}, **NODES))
    legend(ax, 2 if any("view" in name for name in ax.get_legend_handles_labels()[1]) else 4)


def phase(ax: Axes, model: Model, summary: Summary | None, style: dict[str, Any]) -> None:
    x, nodes, poles, _ = _features(model)
    across, up = _window(ax, x, poles)
    grid = (
        np.linspace(across[0], across[1], _PIXELS)
        + 1j * np.linspace(up[0], up[1], _PIXELS)[:, None]
    )
    fraction = model.fractions[0]
    # Colours need no more than doubles, and mpmath would take minutes.
    values = (fraction.as_double() if nb.is_mp(model.x) else fraction)(grid.ravel())
    look: dict[str, Any] = {
        "cmap": "twilight_shifted",
        "vmin": -np.pi,
        "vmax": np.pi,
        "interpolation": "nearest",
    }
    image = ax.imshow(
        np.angle(values).reshape(grid.shape),
        origin="lower",
        extent=(*across, *up),
        **(look | style),
    )
    bar = ax.figure.colorbar(image, cax=ax.inset_axes((1.03, 0, 0.04, 1)), label=r"$\arg r(z)$")
    bar.set_ticks([-np.pi, 0, np.pi], labels=[r"$-\pi$", "$0$", r"$\pi$"])
    ax.plot(nodes.real, nodes.imag, label="nodes", scalex=False, scaley=False, **NODES)
    ax.plot(poles.real, poles.imag, "x", ms=4, color="k", label="poles", scalex=False, scaley=False)
    legend(ax)
