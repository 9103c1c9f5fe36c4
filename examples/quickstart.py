"""Fit the gamma function from samples, print its poles, and save a figure."""

import numpy as np
from matplotlib import pyplot as plt
from scipy.special import gamma

from thiele_interp import ThieleInterpolator, backend

x = np.linspace(-3.7, 4.2, 200)
r = ThieleInterpolator(x, gamma(x))
print(f"{r} on the {backend()} backend")

poles, residues = r.poles(), r.residues()
among_samples = (poles.imag == 0) & (x[0] < poles.real) & (poles.real < x[-1])
for pole, residue in zip(poles[among_samples].real, residues[among_samples].real, strict=True):
    print(f"pole {pole:z15.10f}   residue {residue:13.10f}")

figure, (left, right) = plt.subplots(1, 2, figsize=(10, 3.8), layout="constrained")
r.plot("fit", left)
r.plot("phase", right)
figure.savefig("quickstart.png", dpi=100)
print("saved quickstart.png")
