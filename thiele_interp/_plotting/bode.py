"""Magnitude and phase along the imaginary axis."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from .._arithmetic import numbers as nb
from .._result.model import Model
from .._trust.path import is_imaginary
from .abscissa import Abscissa, components, traced
from .scales import SAMPLES, Scale, legend, styled

_LOGARITHMIC = 30  # the ratio of frequencies from which their axis is


def require_frequencies(model: Model) -> None:
    if not is_imaginary(nb.to_double(model.x)):
        raise ValueError('`kind="bode"` needs samples on the imaginary axis, x = 2j * pi * f.')


def _lower_panel(ax: Axes) -> Axes:
    """Return the lower panel of an earlier Bode plot on these axes, or a new one."""
    for other in ax.get_shared_x_axes().get_siblings(ax):
        if other is not ax and other.get_gid() == f"phase of {id(ax)}" and other in ax.figure.axes:
            return other
    panel = _split(ax)
    panel.set_gid(f"phase of {id(ax)}")
    return panel


def _split(ax: Axes) -> Axes:
    if (place := ax.get_subplotspec()) is None:
        return ax.twinx()
    halves = place.subgridspec(2, 1, height_ratios=(3, 2))
    ax.set_subplotspec(halves[0])
    ax.tick_params(labelbottom=False)
    return ax.figure.add_subplot(halves[1], sharex=ax)


def draw(ax: Axes, model: Model, _: object, style: dict[str, Any]) -> None:
    path, below = Abscissa.of(model), _lower_panel(ax)
    sign = 1 if path.places.max() > 0 else -1
    path = path._replace(direction=1j * sign, places=path.places * sign)
    low, high = path.places[path.places > 0].min(), path.places.max()
    scale = Scale("log", low / 10) if high > _LOGARITHMIC * low else Scale()
    for one, look in components(model):
        x, y = map(nb.to_double, one.samples())
        at, (places, curve, _) = path.place(x), traced(one, path, scale, low, high)
        at, y, known = at[at > 0], y[at > 0], np.isfinite(curve)
        angles = np.unwrap(np.angle(curve[known]))
        # Each sample is drawn on the turn of the curve that it is nearest to.
        nearby = np.interp(at, places[known], angles)
        turned = nearby + np.angle(y * np.exp(-1j * nearby))
        marks = SAMPLES | (
            {"color": look["color"], "alpha": 0.4, "mew": 0, "ms": 4}
            if look
            else {"label": "samples"}
        )
        line = styled(style, lw=1.2, **{"label": "$r$"} | look)
        with np.errstate(divide="ignore"):  # a zero is off the scale
            ax.plot(places, 20 * np.log10(abs(curve)), **line)
            ax.plot(at, 20 * np.log10(abs(y)), **marks)
        below.plot(places[known], np.degrees(angles), **line)
        below.plot(at, np.degrees(turned), **marks)
    for panel, name in ((ax, "magnitude (dB)"), (below, "phase (degrees)")):
        panel.set(xscale=scale.name, ylabel=name, xlabel=r"$\omega = |\mathrm{Im}\,s|$")
        panel.grid(alpha=0.3)
    ax.xaxis.label.set_visible(ax.get_subplotspec() is None)
    below.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 1.5, 1.8, 3, 3.6, 4.5, 9, 10]))
    legend(ax, 8)
