"""The pressure of a Redlich-Kwong gas on a coarse grid, and its derivatives, beside scipy's."""

import numpy as np
from matplotlib import pyplot as plt
from matplotlib.colors import LogNorm
from scipy.interpolate import RegularGridInterpolator
from scipy.sparse.linalg import spsolve

from thiele_interp import ThieleGridInterpolator

A, B = 3.8473, 0.25992  # in units of the critical volume, temperature and pressure


def pressure(v, t, nu=(0, 0)):
    """The pressure or a first derivative, at volume v and temperature t."""
    repulsion, attraction = 3 * t / (v - B), A / (np.sqrt(t) * v * (v + B))
    return {
        (0, 0): repulsion - attraction,
        (1, 0): attraction * (1 / v + 1 / (v + B)) - repulsion / (v - B),
        (0, 1): (repulsion + attraction / 2) / t,
    }[nu]


points = np.geomspace(0.5, 5, 16), np.linspace(1.1, 3, 12)
table = pressure(*np.ix_(*points))
fits = {
    "Thiele": ThieleGridInterpolator(points, table),
    "cubic": RegularGridInterpolator(points, table, method="cubic", solver=spsolve),
}
orders = {"$p$": (0, 0), r"$\partial p / \partial v$": (1, 0), r"$\partial p / \partial T$": (0, 1)}

v, t = np.meshgrid(np.linspace(0.5, 5, 400), np.linspace(1.1, 3, 200))
errors = {}
figure, axes = plt.subplots(2, 4, figsize=(13, 5.5), layout="constrained")
for (name, r), row in zip(fits.items(), axes, strict=True):
    for (title, nu), ax in zip(orders.items(), row[1:], strict=True):
        error = abs(r((v, t), nu=nu) / pressure(v, t, nu) - 1)
        image = ax.pcolormesh(v, t, error + 1e-16, norm=LogNorm(1e-10, 1e-1), cmap="magma")
        ax.set(title=f"{name}: {title}", xlabel="volume $v$")
        errors[title, name] = error.max()
        print(f"{name:8}nu = {nu}: largest relative error {error.max():.1e}")
figure.colorbar(image, ax=axes[:, 1:], label="relative error")

fits["Thiele"].plot(ax=axes[0, 0]).set(title="$p$", xlabel="volume $v$", ylabel="temperature $T$")
axes[1, 0].plot(*np.meshgrid(*points), "k.", ms=2)
axes[1, 0].set(title="The nodes", xlabel="volume $v$", ylabel="temperature $T$")
figure.savefig("equation_of_state.png", dpi=100)
