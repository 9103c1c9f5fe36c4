"""One pipeline, run with scipy.interpolate and with thiele_interp.interpolate.

From coarse tables of a solid's heat capacity and a gas's pressure, it finds an entropy, a
temperature and a compressibility. Only the module differs between the two runs.
"""

import matplotlib.pyplot as plt
import numpy as np
import scipy.interpolate

import thiele_interp.interpolate


def heat_capacity(t):  # Einstein's model, in units of 3R
    return (150 / t / np.sinh(150 / t)) ** 2


def entropy(t):
    return 150 / t / np.tanh(150 / t) - np.log(2 * np.sinh(150 / t))


def pressure(v, t):  # van der Waals', in reduced units
    return 8 * t / (3 * v - 1) - 3 / v**2


def pipeline(interpolate):
    """Return the relative error of each result."""
    t = np.linspace(50, 600, 23)
    capacity = interpolate.interp1d(t, heat_capacity(t), kind="cubic")
    per_kelvin = interpolate.InterpolatedUnivariateSpline(t, heat_capacity(t) / t, ext="raise")
    temperature = interpolate.PchipInterpolator(entropy(t), t)
    v, warmth = np.linspace(0.6, 3, 25), np.linspace(1.1, 2, 7)
    gas = interpolate.RectBivariateSpline(v, warmth, pressure(v[:, None], warmth))
    results = {
        "heat capacity": (capacity(88), heat_capacity(88)),
        "entropy": (per_kelvin.integral(60, 300), entropy(300) - entropy(60)),
        "temperature": (temperature(entropy(140)), 140),
        "compressibility": (1 / gas.ev(0.75, 1.5, dx=1), 1 / (6 / 0.75**3 - 36 / 1.25**2)),
    }
    return {name: abs(found / exact - 1) for name, (found, exact) in results.items()}


errors = {"scipy": pipeline(scipy.interpolate), "Thiele": pipeline(thiele_interp.interpolate)}
print(f"{'Relative error':18}{'scipy':>10}{'Thiele':>10}")
for name in errors["scipy"]:
    print(f"{name:18}{errors['scipy'][name]:10.1e}{errors['Thiele'][name]:10.1e}")

figure, ax = plt.subplots(figsize=(6, 2.5), layout="constrained")
for module, found in errors.items():
    ax.semilogx(list(found.values()), list(found), "o", label=module)
ax.set_xlabel("relative error")
ax.grid(alpha=0.3)
figure.legend(loc="outside upper center", ncols=2)
figure.savefig("one_import.png", dpi=120)
