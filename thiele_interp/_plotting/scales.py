"""Choosing axes, and the marks that all figures share."""

from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cbook import normalize_kwargs
from matplotlib.lines import Line2D
from matplotlib.ticker import FixedLocator, NullLocator

from .._arithmetic import numbers as nb
from .._arithmetic.numbers import Array
from .._result.model import Model

SAMPLES: dict[str, Any] = {"ls": "", "marker": ".", "ms": 3, "color": "0.6", "zorder": 1}
ROWS: dict[str, Any] = {"ls": "", "marker": "o", "ms": 3.5, "mew": 0, "color": "k", "alpha": 0.9}
NODES: dict[str, Any] = {"ls": "", "marker": "o", "ms": 3.5, "color": "k", "mfc": "w", "zorder": 3}


def styled(style: dict[str, Any], **defaults: Any) -> dict[str, Any]:
    """Return the user's line properties over the defaults, however either is abbreviated."""
    return normalize_kwargs(defaults, Line2D) | normalize_kwargs(style, Line2D)


def legend(ax: Axes, columns: int = 4) -> None:
    """Draw the legend above the axes, where it hides nothing."""
    ax.yaxis.get_offset_text().set_horizontalalignment("right")
    if not ax.get_legend_handles_labels()[0]:  # too many components to name
        return
    ax.legend(
        loc="lower center", bbox_to_anchor=(0.5, 1), ncols=columns, frameon=False,
        borderaxespad=0.2, columnspacing=1.2, handletextpad=0.4,
    )  # fmt: skip


def horizon(model: Model) -> float:
    """Return the |x| beyond which samples only stand for infinity; inf if there are no such."""
    if nb.isfinite(model.ends).all():
        return np.inf
    features = np.concatenate([model.spectrum().poles, model.ends[nb.isfinite(model.ends)]])
    return 4 * float(abs(features).max(initial=0) or 1)


class Scale(NamedTuple):
    """Linear, or logarithmic outside [-threshold, threshold]."""

    name: str = "linear"
    threshold: float = 0.0
    decades: float = 0.0
    two_sided: bool = True

    @classmethod
    def of(cls, values: Array, share: float = 0.3) -> "Scale":
        """Return a logarithmic scale if `share` of the values would merge on a linear one."""
        sizes = abs(values[np.isfinite(values) & (values != 0)])
        if (
            sizes.size < 3
            or np.mean(sizes < sizes.max() / 50) < share
            or sizes.min() > sizes.max() / 1e3
        ):
            return cls()
        least = 10 ** np.floor(np.log10(max(sizes.min(), sizes.max() * 1e-100)))
        name = "log" if values.min() > 0 else "symlog"
        decades = np.log10(sizes.max() / least)
        return cls(name, least, decades, bool(values.min() < 0 < values.max()))

    def apply(self, ax: Axes, which: str) -> None:
        if self.name != "symlog":
            ax.set(**{f"{which}scale": self.name})
            return
        setter, axis = (ax.set_xscale, ax.xaxis) if which == "x" else (ax.set_yscale, ax.yaxis)
        setter("symlog", linthresh=self.threshold, linscale=max(self.decades / 12, 1))
        step = max(int(np.ceil(self.decades / (3 if self.two_sided else 5))), 1)
        top = np.floor(np.log10(self.threshold) + self.decades + 1e-9)
        ticks = 10 ** np.arange(top, np.log10(self.threshold) + step / 3, -step)
        axis.set_major_locator(FixedLocator([*-ticks, 0, *ticks[::-1]]))
        axis.set_minor_locator(NullLocator())

    def spaced(self, low: float, high: float, count: int) -> Array:
        """Return points that look evenly spaced on this scale."""
        if self.name == "linear":
            return np.linspace(low, high, count)
        ends = np.arcsinh(np.array([low, high]) / self.threshold)
        return np.clip(np.sinh(np.linspace(ends[0], ends[1], count)) * self.threshold, low, high)
