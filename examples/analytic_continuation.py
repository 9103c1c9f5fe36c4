"""A spectral function on the real axis, from a Green's function at Matsubara frequencies.

Continuation is ill-posed: noise in the samples decides how much detail survives. Setting
`tol` just above the noise keeps the fit from inventing more. For noise as large as that of
Monte Carlo data, LeastSquaresFitter is the better tool: it averages, takes error bars, and keeps
the poles causal.
"""

import numpy as np
from matplotlib import pyplot as plt

from thiele_interp import LeastSquaresFitter, ThieleInterpolator


def green(z):
    """A semicircular band, and a sharp level above it."""
    return 0.8 * 2 / (z * (1 + np.sqrt(1 - 1 / z**2))) + 0.2 / (z - 1.8 + 0.05j)


beta = 100
matsubara = 1j * np.pi * (2 * np.arange(500) + 1) / beta
energies = np.linspace(-2, 3, 1000)
just_above = energies + 0.02j
rng = np.random.default_rng(0)

figure, (left, right) = plt.subplots(1, 2, figsize=(11, 4), layout="constrained")
right.fill_between(energies, -green(just_above).imag / np.pi, color="0.85", label="true")
for noise in (1e-6, 1e-13):
    samples = green(matsubara) + noise * rng.uniform(-1, 1, (matsubara.size, 2)) @ [1, 1j]
    r = ThieleInterpolator(matsubara, samples, tol=5 * noise)
    level = abs(r.poles() - 1.8).argmin()
    print(
        f"noise {noise:g}: level at {r.poles()[level]:.4f}, weight {r.residues()[level].real:.4f}"
    )
    right.plot(
        energies, -r(just_above).imag / np.pi, label=f"noise {noise:g}, {r.nodes.size} nodes"
    )
samples = green(matsubara) + rng.normal(0, 1e-4, (matsubara.size, 2)) @ [1, 1j]
causal = LeastSquaresFitter(matsubara, samples, poles_in="lower", growth=-1)
right.plot(energies, -causal(just_above).imag / np.pi, label="noise 0.0001, least squares")
r.plot("fit", left)
right.set(xlabel=r"$\omega$", ylabel=r"$-\mathrm{Im}\,G(\omega + 0.02i)\,/\,\pi$")
right.legend()
figure.savefig("analytic_continuation.png", dpi=100)
