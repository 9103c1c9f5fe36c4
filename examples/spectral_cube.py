"""A map of one resonance over a cube of spectra, fitted block by block with Dask.

Each block is fitted where it lies, and only its map comes back. So the same code runs on a
cluster, on a cube that no one machine could hold.
"""

import dask.array as da
import numpy as np
from matplotlib import pyplot as plt

from thiele_interp import ThieleInterpolator

energies = np.linspace(1, 3, 40)
row, column = da.meshgrid(*[da.linspace(-1, 1, 32, chunks=16)] * 2, indexing="ij")
true_pole = 2 + 0.3 * da.exp(-4 * (row**2 + column**2)) - 0.05j * (2 + column)
cube = 1 / (energies - true_pole[..., None]) + 0.2 * np.exp(-energies)  # lazy, like a file


def nearest_poles(block):
    r = ThieleInterpolator(energies, block, axis=-1)
    found = np.empty(block.shape[:-1], complex)
    for index in np.ndindex(found.shape):
        poles = r.component(*index).poles()
        found[index] = poles[abs(poles - energies.mean()).argmin()]
    return found


pole = cube.map_blocks(nearest_poles, drop_axis=2, meta=np.empty((0, 0), complex)).compute()
largest_error = abs(pole - true_pole.compute()).max()
print(f"{pole.size} spectra; the pole is right to {largest_error:.0e}")

figure, axes = plt.subplots(1, 2, figsize=(10, 4), layout="constrained")
for ax, image, name in zip(axes, (pole.real, -2 * pole.imag), ("energy", "width"), strict=True):
    figure.colorbar(ax.imshow(image, origin="lower"), label=f"{name} of the resonance")
    ax.set(xlabel="column", ylabel="row")
figure.savefig("spectral_cube.png", dpi=100)
