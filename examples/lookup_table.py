"""Three kinds of lookup table, each beside scipy's CubicSpline and PchipInterpolator."""

import numpy as np
from matplotlib import pyplot as plt
from scipy import special
from scipy.interpolate import CubicSpline, PchipInterpolator

from thiele_interp import ThieleSpline


def attenuation(energy):
    """A power law with an absorption edge at 5."""
    return np.where(energy < 5, 1e3, 8e3) / energy**2.7


def planck(wavelength):
    return wavelength**-5 / np.expm1(5 / wavelength)


tables = {
    "An edge between two close rows": (
        attenuation,
        np.sort([*np.geomspace(2.5, 12, 14), 4.999, 5]),
    ),
    "A black body": (planck, np.linspace(0.4, 4, 19)),
    "A distribution function": (special.ndtr, np.linspace(-4, 4, 13)),
}
colours = {CubicSpline: "C1", PchipInterpolator: "C2", ThieleSpline: "C0"}

errors = {}
figure, axes = plt.subplots(2, 3, figsize=(11, 5.5), sharex="col", layout="constrained")
for (title, (f, x)), (above, below) in zip(tables.items(), axes.T, strict=True):
    y, t = f(x), np.linspace(x[0], x[-1], 2001)
    for kind, colour in colours.items():
        r = kind(x, y)
        above.plot(t, r(t), colour, lw=1.2, label=kind.__name__)
        below.semilogy(t, abs(r(t) - f(t)) / y.max(), colour, lw=0.8)
        errors[title, kind.__name__] = error = np.sqrt(np.mean((r(t) - f(t)) ** 2))
        print(f"{title:32}{kind.__name__:20}rms error {error:.1e}")
    above.plot(x, y, "k.", label="rows")
    above.set(title=title, ylim=np.array([-0.1, 1.15]) * y.max())
    below.set(xlabel="$x$", ylim=(1e-10, 1))
axes[0, 0].set_ylabel("$y$")
axes[1, 0].set_ylabel("error over the largest $y$")
axes[0, 1].legend()
figure.savefig("lookup_table.png", dpi=100)
print("saved lookup_table.png")
