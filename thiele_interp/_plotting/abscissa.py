"""A coordinate along the samples, and the curve of a fit over it."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes

from .._arithmetic import numbers as nb
from .._arithmetic.numbers import Array
from .._input.domains import subdivided
from .._result.model import Model
from .date_axis import label_of
from .scales import Scale

_MAX_LABELS = 16


def looks(shape: tuple[int, ...]) -> Iterator[dict[str, Any]]:
    """Yield the colour and the label that tell each component from the rest."""
    from matplotlib import colormaps

    count = math.prod(shape)
    for i, index in enumerate(np.ndindex(shape)):
        colour = f"C{i}" if count <= 10 else colormaps["turbo"](0.05 + 0.9 * i / count)
        label = ", ".join(map(str, index)) if count <= _MAX_LABELS else "_nolegend_"
        yield {"color": colour, "label": label} if index else {}


def components(model: Model) -> Iterator[tuple[Model, dict[str, Any]]]:
    """Yield each component, with its look."""
    for i, look in enumerate(looks(model.shape)):
        yield model.component(i) if look else model, look


class Abscissa(NamedTuple):
    """A real coordinate along the samples."""

    label: str
    places: Array  # of the samples
    origin: complex = 0.0
    direction: complex | None = 1.0  # None if the samples are on no straight line
    margin: float = 0.0  # drawn on either side of a single sample

    @classmethod
    def of(cls, model: Model) -> "Abscissa":
        x, clock = nb.to_double(model.x), model.clock
        if model.is_expansion and clock is None:
            label = r"$\mathrm{Re}\,z$" if np.iscomplexobj(x) else "$x$"
            return cls(label, x.real, (x - x.real)[0], 1.0, model.radius())
        if clock is not None:
            return cls(label_of(clock), x)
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

    def points(self, places: Array, model: Model) -> Array:
        """Return those of the `places` that `traced` gives."""
        if self.direction is None:
            x = nb.to_double(model.x)
            return x[np.argsort(self.place(x))]
        return places * self.direction + self.origin

    def place(self, x: Array) -> Array:
        if self.direction is None:
            return np.angle(x - self.origin)
        return ((x - self.origin) / self.direction).real


def parts_of(values: Array) -> list[tuple[str, Any]]:
    """Return the names and the functions of the real parts that `values` are drawn as."""
    return [("Re", np.real), ("Im", np.imag)] if np.iscomplexobj(values) else [("Re", np.real)]


def framed(ax: Axes, path: Abscissa, marks: Array, reach: float) -> tuple[Scale, float, float]:
    """Set a horizontal axis that tells the `marks` apart, and ends at |x| = `reach` at most."""
    low, high = max(path.places.min(), -reach), min(path.places.max(), reach)
    low, high = low - path.margin, high + path.margin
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


def values_at(model: Model, x: Array) -> Array:
    return nb.to_double(model.fractions[0](nb.matching(x, model.x)))


def traced(
    model: Model, path: Abscissa, scale: Scale, low: float, high: float
) -> tuple[Array, Array, bool]:
    """Return the curve's places and values, with NaN at poles; and whether it has any."""
    if path.direction is None:
        order = np.argsort(path.places)
        return path.places[order], values_at(model, path.points(path.places, model)), False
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
    values = values_at(model, places * path.direction + path.origin)
    values[np.isin(places, poles.real[on_line]) | ~np.isfinite(values)] = (
        np.nan * values.dtype.type(1)
    )
    return places, values, bool(on_line.any())


def limit_height(ax: Axes, y: Array, curve: Array, has_pole: bool) -> None:
    """Keep the data in view, if poles or spikes would flatten it."""
    if y.size <= 2 and np.ptp(y) < np.nanmax(curve) - np.nanmin(curve):  # one sample sets no scale
        y = np.append(y, np.nanpercentile(curve, [25, 75] if has_pole else [0, 100]))
    low, high = y.min(), y.max()
    spiky = np.nanmax(curve) - np.nanmin(curve) > 3 * (high - low)
    if has_pole and spiky:
        bottom, top = np.percentile(y, [10, 90])
        low = max(low, bottom - 3 * (top - bottom))
        high = min(high, top + 3 * (top - bottom))
    height = (high - low) or abs(high) or 1
    if spiky:
        ax.set_ylim(low - 0.3 * height, high + 0.3 * height)
