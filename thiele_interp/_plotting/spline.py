"""The figure of a spline and its rows."""

from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes

from .._input.domains import subdivided
from .._piecewise.knots import Knots
from .abscissa import Abscissa, framed, looks
from .curves import curve_and_data, label_height
from .scales import ROWS, Scale, legend

if TYPE_CHECKING:
    from scipy.interpolate import PPoly

_POINTS = 4000  # on the curve, but at least two for each piece so that no peak is left out


def draw(ax: Axes, curve: "PPoly", rows: Knots | None, style: dict[str, Any]) -> None:
    breaks, shape = np.unique(curve.x), curve.c.shape[2:]
    if breaks.size > 2 and breaks[-1] == np.nextafter(breaks[-2], np.inf):
        breaks = breaks[:-1]  # a fill value begins there
    framed(ax, Abscissa("$x$", breaks), breaks if breaks[0] >= 0 else breaks[:0], np.inf)
    count = max(_POINTS // breaks.size, 2)
    inner = subdivided(breaks, np.arange(count) / count)
    # Each piece is drawn to its end, so that a jump is upright.
    places = np.unique(np.append(inner, np.nextafter(breaks[1:], -np.inf)))
    values = np.moveaxis(curve(places), curve.axis, 0).reshape(places.size, -1)

    drawn = []
    for k, look in enumerate(looks(shape)):
        data = places[:0], values[:0, k]
        if rows is not None:
            own = slice(*rows.component.searchsorted([k, k + 1]))
            data = rows.x[own], rows.y[own]
        drawn += curve_and_data(ax, (places, values[:, k]), data, look, style, ROWS)
    heights = np.concatenate([np.concatenate(pair) for pair in drawn])
    if (scale := Scale.of(heights[np.isfinite(heights)])).name == "log":
        scale.apply(ax, "y")
    label_height(ax, shape, values)
    legend(ax, 8)
