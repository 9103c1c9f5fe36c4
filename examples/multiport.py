"""A stable model of a noisy two-port, from its frequency response to its step response."""

import numpy as np
from matplotlib import pyplot as plt
from scipy import signal

from thiele_interp import LeastSquaresFitter

# Three masses on springs, driven and measured at the two ends.
stiffness = 40 * np.array([[2, -1, 0], [-1, 2, -1], [0, -1, 1.5]])
ends = np.eye(3)[:, [0, 2]]
plant = signal.StateSpace(
    np.block([[np.zeros((3, 3)), np.eye(3)], [-stiffness, -0.4 * np.eye(3) - stiffness / 400]]),
    np.vstack([0 * ends, 40 * ends]),
    np.hstack([ends.T, 0 * ends.T]),
    np.zeros((2, 2)),
)
s = 1j * np.linspace(0.5, 16, 300)
response = plant.C @ np.linalg.solve(s[:, None, None] * np.eye(6) - plant.A, plant.B)
response += np.random.default_rng(0).normal(0, 0.03, (*response.shape, 2)) @ [1, 1j]

r = LeastSquaresFitter(s, response, real=True, poles_in="left", shared_poles=True)
print(r)
for pole, error in zip(r.poles(), r.pole_errors(), strict=True):
    print(f"pole {pole:.4f}, known to {error:.4f}")

figure, axes = plt.subplots(2, 2, figsize=(11, 8), layout="constrained")
for kind, ax in zip(("bode", "poles", "convergence"), axes.flat, strict=False):
    r.plot(kind, ax)
t, ax = np.linspace(0, 10, 1000), axes[1, 1]
push = np.tile([1, 0], (t.size, 1))
ax.plot(t, signal.lsim(plant, push, t)[1], color="0.8", lw=4, label=["plant", None])
ax.plot(t, signal.lsim(r.to_state_space(), push, t)[1], lw=1, label=["near end", "far end"])
ax.set(xlabel="time", ylabel="response to a step at one end")
ax.legend()
figure.savefig("multiport.png", dpi=100)
