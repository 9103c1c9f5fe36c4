"""Euler's series, the sum of (-1)^k k! x^k, diverges for every x. Its Padé approximants do not."""

from math import factorial

import numpy as np
from matplotlib import pyplot as plt
from scipy import special

from thiele_interp import ThieleInterpolator

series = [(-1) ** k * factorial(k) for k in range(61)]  # integers, so no digit is lost
r = ThieleInterpolator.from_taylor(series)
print(r)

figure, (left, middle, right) = plt.subplots(1, 3, figsize=(13, 4), layout="constrained")
x = np.geomspace(0.01, 10, 200)
truth = np.exp(1 / x) * special.exp1(1 / x) / x  # the integral of exp(-t) / (1 + x t) over t > 0
left.semilogx(x, truth, color="0.8", lw=5, label="Euler's integral")
left.semilogx(x, r(x), label="type (30, 30)")
for count in (4, 11):
    left.semilogx(x, np.polyval(series[:count][::-1], x), "--", label=f"{count} terms")
left.set(xlabel="$x$", ylim=(0, 1.3))
left.legend()

for n in (5, 10, 20, 30):
    approximant = ThieleInterpolator.from_taylor(series, n)
    middle.loglog(x, abs(approximant(x) - truth) + 1e-16, label=f"type ({n}, {n})")
    right.plot(approximant.poles().real, np.full(n, n), "x")
middle.set(xlabel="$x$", ylabel="error")
middle.legend()
right.set_xscale("symlog", linthresh=0.01)
right.set(xlabel="poles, all on the cut $x < 0$", ylabel="degree", xlim=(-30, 0))
figure.savefig("divergent_series.png", dpi=100)
