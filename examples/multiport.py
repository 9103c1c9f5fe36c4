"""From a scikit-rf network to a passive model and its SPICE netlist. It needs scikit-rf."""

from pathlib import Path

import numpy as np
import skrf
from matplotlib import pyplot as plt

from thiele_interp import LeastSquaresFitter

network = skrf.data.ring_slot  # or skrf.Network("device.s2p")
r = LeastSquaresFitter(2j * np.pi * network.f, network.s, passive="scattering", tol=2e-6)
print(r)
Path("ring_slot.cir").write_text(r.to_spice("ring_slot", z0=network.z0[0]), encoding="ascii")

figure, (left, right) = plt.subplots(1, 2, figsize=(11, 5), layout="constrained")
r.plot("bode", left)
r.plot("passivity", right)
figure.savefig("multiport.png", dpi=100)
