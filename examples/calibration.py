"""A calibration curve with its error band, and a reading turned back into a concentration."""

import numpy as np
from matplotlib import pyplot as plt

from thiele_interp import LeastSquaresFitter

# A sensor that saturates, read three times at each standard. Its noise grows with its signal.
standards = np.repeat([0, 0.5, 1, 2, 3, 5, 8, 12, 16, 20], 3)
truth = 0.05 + 2 * standards / (standards + 4)
sigma = 0.02 + 0.03 * truth
readings = truth + sigma * np.random.default_rng(3).standard_normal(standards.size)

r = LeastSquaresFitter(standards, readings, weight=1 / sigma)
print(r)  # with true error bars, an rms near 1 says that the curve fits

reading = 1.2
[unknown] = r.solve(reading)
margin = 1.96 * r.standard_error(unknown) / r(unknown, 1)
print(f"{reading} means {unknown:.2f}, to within {margin:.2f} as far as the curve is concerned")

figure, (above, below) = plt.subplots(2, sharex=True, height_ratios=(3, 1), layout="constrained")
r.plot("fit", above)
above.errorbar(unknown, reading, xerr=margin, color="C3", marker="o", ms=4, capsize=3)
above.set(xlabel=None, ylabel="reading")
r.plot("residuals", below).set(xlabel="concentration", ylabel="deviations")
below.get_legend().remove()
figure.savefig("calibration.png", dpi=100)
