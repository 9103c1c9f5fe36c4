"""The levels that decide whether a network is passive, against frequency."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from .._arithmetic.numbers import Array
from .._result.model import Model
from .._trust import passivity
from .scales import SAMPLES, legend, styled

_BEYOND = 10  # times the band, and any violation: how far the axis goes on either side
_FREQUENCIES = 1500


def draw(
    ax: Axes, model: Model, kind: str, poles: Array, bands: Array, style: dict[str, Any]
) -> None:
    measured = abs(model.x)
    marks = np.append(measured, bands)
    marks = marks[(marks > 0) & (marks < np.inf)]
    low, high = marks.min() / _BEYOND, marks.max() * _BEYOND
    omega = np.concatenate(
        [np.geomspace(low, high, _FREQUENCIES), passivity.frequencies(poles, high), marks]
    )
    omega = np.unique(omega.clip(low, high))
    curves = passivity.levels(passivity.response_of(model.fractions)(omega), kind)
    first, *_ = ax.plot(omega, curves, **styled(style, lw=1.2, color="C0"))
    first.set_label(style.get("label", "fit"))
    whole = np.isfinite(model.ys).all(axis=0) & (measured > 0)
    data = passivity.levels(passivity.as_matrices(model.ys[:, whole]), kind)
    ax.plot(np.repeat(measured[whole], data.shape[1]), data.ravel(), label="data", **SAMPLES)
    is_scattering = kind == passivity.SCATTERING
    ax.axhline(1 if is_scattering else 0, ls="--", lw=0.8, color="k", label="limit")
    for k, band in enumerate(bands.clip(low, high)):
        ax.axvspan(*band, color="C3", alpha=0.25, zorder=0, label=None if k else "active")
    label = "singular values" if is_scattering else "eigenvalues of the Hermitian part"
    ax.set(xscale="log", xlim=(low, high), xlabel=r"$\omega$", ylabel=label)
    legend(ax)
