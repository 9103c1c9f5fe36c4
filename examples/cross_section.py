"""A cross section in logarithms, with its error band, called from an ODE solver under numba.

A photon's Klein-Nishina cross section is tabulated by 1-2-5 over six decades, to five digits. The
solver follows the optical depth of a photon that loses energy as the universe expands.
"""

import matplotlib.pyplot as plt
import numba
import numpy as np
from scipy.integrate import quad, solve_ivp

from thiele_interp import ThieleLogSpline


def klein_nishina(k):  # in Thomson cross sections, at k electron rest energies
    log = np.log1p(2 * k)
    first = (1 + k) / k**3 * (2 * k * (1 + k) / (1 + 2 * k) - log)
    return 0.75 * (first + log / (2 * k) - (1 + 3 * k) / (1 + 2 * k) ** 2)


energy = np.outer(10.0 ** np.arange(-2, 4), [1, 2, 5]).ravel()
r = ThieleLogSpline(energy, [float(f"{value:.5g}") for value in klein_nishina(energy)])

exec(r.to_code("python", name="sigma"), scope := {})
sigma = numba.njit(scope["sigma"])


@numba.njit
def growth(stretch, depth):
    return np.array([sigma(3000 / stretch) / stretch**1.5])


found = solve_ivp(growth, (1, 1e5), [0], rtol=1e-9, atol=1e-14).y[0, -1]
exact = quad(lambda u: klein_nishina(3000 * np.exp(-u)) * np.exp(-u / 2), 0, np.log(1e5))[0]
print(f"Optical depth: {found:.7f} from the table, {exact:.7f} from the formula")

k = np.geomspace(energy[0], energy[-1], 500)
true_error = abs(r(k) - klein_nishina(k))
covered = np.mean(true_error < r.error(k))
print(f"The estimate covers the error at {covered:.0%} of the points")

figure, (top, bottom) = plt.subplots(2, sharex=True, figsize=(6, 5), layout="constrained")
r.plot(ax=top, band=True).set(xlabel="", ylabel="cross section")
bottom.fill_between(k, 1e-9, r.error(k) / r(k), alpha=0.25, lw=0, label="estimated")
bottom.loglog(k, true_error / r(k), lw=1, label="true")
bottom.set(xlabel="energy", ylabel="relative error", ylim=(1e-7, 1e-2))
bottom.legend()
figure.savefig("cross_section.png", dpi=120)
