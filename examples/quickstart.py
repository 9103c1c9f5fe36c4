"""An interpolant with its poles, a best approximation and a lookup table, in one figure."""

import numpy as np
from matplotlib import pyplot as plt
from scipy import interpolate as scipy
from scipy.special import gamma

from thiele_interp import MinimaxFitter, ThieleInterpolator, backend, interpolate

figure, axes = plt.subplots(1, 3, figsize=(15, 4.3), layout="constrained")

x = np.linspace(-3.7, 4.2, 200)
r = ThieleInterpolator(x, gamma(x))
print(f"The gamma function, on the {backend()} backend:\n  {r}")
poles, residues = r.poles(), r.residues()
among_samples = (poles.imag == 0) & (x[0] < poles.real) & (poles.real < x[-1])
for pole, residue in zip(poles[among_samples].real, residues[among_samples].real, strict=True):
    print(f"  pole {pole:z13.10f}   residue {residue:13.10f}")
r.plot("fit", axes[0]).set_title("Gamma, interpolated across four poles", pad=24)

best = MinimaxFitter(np.sqrt, (0, 1), 8)
print(f"The best approximation to the square root:\n  {best}")
best.plot("error", axes[1]).set_title("The best type (8, 8) to the square root", pad=24)


def planck(u):
    return u**3 / np.expm1(u)


print("A lookup table of Planck's law, with 20 rows:")
rows, between, errors = np.linspace(0.5, 12, 20), np.linspace(0.5, 12, 600), {}
for module in (scipy, interpolate):
    error = abs(module.CubicSpline(rows, planck(rows))(between) - planck(between))
    errors[module.__name__] = error.max()
    print(f"  largest error {error.max():.1e} with {module.__name__}.CubicSpline")
    axes[2].semilogy(between, error, lw=1, label=module.__name__)
axes[2].set(xlabel="$x$", ylabel="error", ylim=(1e-12, 1e-1))
axes[2].set_title("CubicSpline on a table of 20 rows", pad=24)
axes[2].legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2, frameon=False, borderaxespad=0)

figure.savefig("quickstart.png", dpi=80)
print("saved quickstart.png")
