"""The accuracy of LeastSquaresFitter, against a smoothing spline and against vector fitting.

Run ``python benchmarks/run.py accuracy least_squares``; add ``-v`` to list the networks.
"""

import sys

import numpy as np
from cases.frequency_responses import shipped, synthetic, vector_fit
from scipy import special
from scipy.interpolate import UnivariateSpline, make_smoothing_spline
from timing import geometric_mean, quietly

from thiele_interp import LeastSquaresFitter

FUNCTIONS = {
    "Runge": (lambda x: 1 / (1 + 25 * x**2), -1, 1),
    "sin": (np.sin, 0, 10),
    "J0": (special.j0, 0, 20),
    "tanh": (lambda x: np.tanh(10 * x), -1, 1),
    "Gaussian": (lambda x: np.exp(-(x**2)), -4, 4),
    "sqrt": (np.sqrt, 0.01, 1),
    "decay": (lambda x: np.exp(-x), 0, 10),
    "Lorentzians": (
        lambda x: 1 / (1 + 400 * (x - 0.3) ** 2) + 0.5 / (1 + 100 * (x + 0.4) ** 2),
        -1,
        1,
    ),
    "abs": (np.abs, -1, 1),
    "wave": (lambda x: np.sin(20 * x) / (1 + 25 * x**2), -1, 2),
}
SYSTEM = {"real": True, "poles_in": "left", "shared_poles": True}


def noisy_tables(noise, sizes=(100, 1000) * 3):
    rng = np.random.default_rng(0)
    for f, a, b in FUNCTIONS.values():
        for size in sizes:
            x = np.linspace(a, b, size)
            yield f, x, f(x) + noise * rng.standard_normal(size)


def against_a_spline():
    print("Error between the samples, over the noise: medians; the better spline's over ours")
    print(f"{'noise':>8}{'smoothing':>10}{'quintic':>10}{'ours':>8}{'mean ratio':>12}{'least':>8}")
    for noise in (1e-2, 1e-4, 1e-8):
        rows = []
        for f, x, y in noisy_tables(noise):
            t = (x[1:] + x[:-1]) / 2
            with quietly():
                quintic = UnivariateSpline(x, y, k=5, s=x.size * noise**2)
            fits = make_smoothing_spline(x, y), quintic, LeastSquaresFitter(x, y)
            rows.append([np.sqrt(np.mean((fit(t) - f(t)) ** 2)) / noise for fit in fits])
        smoothing, quintic, ours = np.median(rows, axis=0)
        ratios = [min(row[:2]) / row[2] for row in rows]
        print(
            f"{noise:8.0e}{smoothing:10.3g}{quintic:10.3g}{ours:8.2f}"
            f"{geometric_mean(ratios):12.3g}{min(ratios):8.2f}"
        )


def against_vector_fitting(name, cases):
    ratios = []
    for system, order in cases:
        order, theirs = vector_fit(system, order)
        ours = LeastSquaresFitter(system.s, system.y, order, **SYSTEM).rms
        floor = 1e-14 * abs(system.y).max()  # below this both are rounding
        ratios.append(max(ours, floor) / max(theirs, floor))
        if "-v" in sys.argv or ratios[-1] > 1 + 1e-9:
            print(f"  {system.name}, {order} poles: {ours:.4g} against {theirs:.4g}")
    print(f"{name}: {len(ratios)} fits; our residual over VectorFitting's has mean "
          f"{geometric_mean(ratios):.3f}, and is at most {max(ratios):.6f}")  # fmt: skip


def main():
    against_a_spline()
    against_vector_fitting(
        "scikit-rf's networks", [(s, n) for s in shipped() for n in (2, 3, 6, 10)]
    )
    systems = [synthetic(seed) for seed in range(30)]
    cases = [(s, max(s.poles.size + more, 1)) for s in systems for more in (-2, 0, 2)]
    against_vector_fitting("Synthetic systems", cases)
    found = [LeastSquaresFitter(s.s, s.y, **SYSTEM).degree[1] == s.poles.size for s in systems]
    print(f"The automatic degree is the true order for {sum(found)} of {len(found)}")


if __name__ == "__main__":
    main()
