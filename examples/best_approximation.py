"""Two best approximations, after the last two figures of Salazar Celis's paper."""

import numpy as np
from matplotlib import pyplot as plt

from thiele_interp import MinimaxFitter

wave = MinimaxFitter(lambda x: np.sin(20 * x) / (1 + 25 * x**2), (-1, 2), (25, 24))
print(wave)
figure, axes = plt.subplot_mosaic(
    [["fit", "poles"], ["error", "poles"]], figsize=(11, 6.5), layout="constrained"
)
for kind, ax in axes.items():
    wave.plot(kind, ax)
figure.savefig("best_wave.png", dpi=100)

# Rounding keeps an error this small from being levelled much further.
root = MinimaxFitter(np.sqrt, (0, 1), 40, tol=2e-3)
print(root)
figure, (logarithmic, linear) = plt.subplots(2, figsize=(9, 6.5), layout="constrained")
root.plot(ax=logarithmic)
root.plot(ax=linear).set_xscale("linear")
figure.savefig("best_sqrt.png", dpi=100)
