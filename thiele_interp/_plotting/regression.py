"""Figures of a least-squares fit: its band, its residuals, its degree and its poles."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Circle
from matplotlib.ticker import MaxNLocator

from .._least_squares import uncertainty
from .._least_squares.result import View
from .._result.model import Model
from . import curves, plane
from .abscissa import components, parts_of
from .scales import legend, styled

_BAND = 1.96  # standard errors, for 95%
_ALLOWED: dict[str, Any] = {"color": "C2", "alpha": 0.12, "lw": 0, "zorder": 0, "label": "allowed"}


def _has_errors(view: View) -> bool:
    """Return whether any data is left over to estimate the noise from."""
    states = (view.summary.restated(view.model, i) for i in range(len(view.summary.blocks)))
    return all(
        problem.equations > problem.parameters(state.m, state.n) for problem, state in states
    )


def fit(ax: Axes, model: Model, view: View, style: dict[str, Any]) -> None:
    path, lines = curves.together(ax, model, style)
    limits, places = ax.get_ylim(), lines[0][0]
    places = places[:: 1 if path.direction is None else 1 + places.size // 1000]
    if _has_errors(view):
        points = path.points(places, model)
        errors = uncertainty.of_values(view.model, view.summary, points)[view.components] * _BAND
        for (one, look), error in zip(components(model), errors, strict=True):
            curve = one.fractions[0](points)
            parts = [part(curve) for _, part in parts_of(curve)]
            for k, part in enumerate(parts):
                half = error / np.sqrt(len(parts))
                label = None if look or k else "95% band"
                colour = look.get("color", f"C{k}")
                ax.fill_between(
                    places, part - half, part + half, color=colour, alpha=0.25, lw=0, label=label
                )
    ax.set_ylim(limits)
    legend(ax, 8)


def residuals(ax: Axes, model: Model, view: View, style: dict[str, Any]) -> None:
    path, _ = curves.framed_for_fit(ax, model)
    weights = np.broadcast_to(view.summary.weights, view.model.ys.shape)[view.components]
    for (one, look), own in zip(components(model), weights, strict=True):
        weighted = (one.ys[0] - one.fractions[0](model.x)) * np.where(own < np.inf, own, 0)
        parts = (
            {"real part": weighted.real, "imaginary part": weighted.imag}
            if np.iscomplexobj(weighted)
            else {"residuals": weighted}
        )
        for k, (name, part) in enumerate(parts.items()):
            marks = {"label": name} | look | ({"label": None} if look and k else {})
            ax.plot(path.places, part, **styled(style, ls="", marker=".+"[k], ms=4, **marks))
    ax.axhline(0, color="0.5", lw=0.8, zorder=0)
    ax.set_ylabel("$y - r$" if (weights[weights > 0] == 1).all() else r"weight $\cdot\,(y - r)$")
    legend(ax, 8)


def convergence(ax: Axes, model: Model, view: View, style: dict[str, Any]) -> None:
    summary, looks = view.summary, [look for _, look in components(model)]
    for i, block in enumerate(summary.blocks):
        count = np.isfinite(view.model.ys[summary.members(i)]).sum()
        degrees = block.history[:, 0]
        rms = np.sqrt(block.history[:, 1] / count + 1e-300)
        look = {"label": "best fit found"} | ({} if summary.shared else looks[i])
        ax.plot(degrees, rms, **styled(style, marker=".", **look))
        chosen = degrees == block.poles.size
        ax.plot(
            degrees[chosen],
            rms[chosen],
            "o",
            ms=9,
            mfc="none",
            color="C3",
            label=None if i else "returned",
        )
    ax.set(yscale="log", xlabel="number of poles", ylabel="root mean square residual")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    legend(ax, 8)


def _shade(ax: Axes, region: str | None) -> None:
    (left, right), (bottom, top) = ax.get_xlim(), ax.get_ylim()
    if region == "left":
        ax.axvspan(min(left, 0), 0, **_ALLOWED)
    elif region == "lower":
        ax.axhspan(min(bottom, 0), 0, **_ALLOWED)
    elif region == "disc":
        ax.add_patch(Circle((0, 0), 1, **_ALLOWED))
    elif region == "real":
        ax.axhline(0, **_ALLOWED | {"lw": 6, "alpha": 0.25})
    ax.set(xlim=(left, right), ylim=(bottom, top))


def poles(ax: Axes, model: Model, view: View, style: dict[str, Any]) -> None:
    blocks = view.summary.blocks
    looks = [{}] if view.summary.shared else [look for _, look in components(model)]
    plane.pole_map(ax, model, [block.poles for block in blocks], looks, style)
    limits = {"xlim": ax.get_xlim(), "ylim": ax.get_ylim()}
    for i, block in enumerate(blocks if _has_errors(view) else []):
        errors = uncertainty.of_poles(view.model, view.summary, i)
        errors = np.nan_to_num(errors)
        flat = view.summary.real & (block.poles.imag == 0)
        across = np.where(flat, errors, errors / np.sqrt(2))
        up = np.where(flat, 0, errors / np.sqrt(2))
        colour = looks[i].get("color", "C3")
        ax.errorbar(block.poles.real, block.poles.imag, up, across, "none", ecolor=colour, lw=0.8)
    ax.set(**limits)
    _shade(ax, view.summary.poles_in)
    legend(ax)
