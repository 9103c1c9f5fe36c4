"""Figures in the complex plane: poles and zeros, and the phase portrait."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from .._arithmetic import numbers as nb
from .._arithmetic.numbers import Array
from .._minimax.result import Summary
from .._result.model import Model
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
    """Equal axes around the samples and the roots that are not much farther out."""
    centre = complex(x.real.max() + x.real.min(), x.imag.max() + x.imag.min()) / 2
    radius, distances = abs(x - centre).max() or 1, abs(roots - centre)
    reach = max(3.0 * radius, 1.5 * float(np.median(distances))) if roots.size else 0
    shown = np.concatenate([x, roots[distances <= reach]])
    parts = np.array([shown.real, shown.imag])
    middles, halves = (parts.max(axis=1) + parts.min(axis=1)) / 2, np.ptp(parts, axis=1) / 2
    halves = 1.15 * np.maximum(halves, 0.6 * (halves.max() or 1))
    across, up = middles[:, None] + halves[:, None] * [-1, 1]
    ax.set(
        xlim=across, ylim=up, aspect="equal", xlabel=r"$\mathrm{Re}\,z$", ylabel=r"$\mathrm{Im}\,z$"
    )
    return across, up


def poles(ax: Axes, model: Model, summary: Summary | None, style: dict[str, Any]) -> None:
    x, nodes, poles, zeros = _features(model)
    roots = np.concatenate([poles, zeros])
    ax.plot(x.real, x.imag, label="samples" if summary is None else "interval", **SAMPLES)
    ax.plot(nodes.real, nodes.imag, label="nodes", **styled({"ms": 2, "mfc": "k"}, **NODES))
    scale = Scale.of(abs(poles), share=0.4)
    if scale.name == "linear":
        across, up = _window(ax, x, roots)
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
    ax.plot(zeros.real, zeros.imag, "o", ms=5, mfc="none", color="C0", label="zeros" + notes[1])
    look = styled(style, ls="", marker="x", ms=5, color="C3", label="poles" + notes[0])
    ax.plot(poles.real, poles.imag, **look)
    if scale.name != "linear":
        ax.autoscale()
    legend(ax, 2 if any(notes) else 4)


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
