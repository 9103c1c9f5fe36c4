"""From an error budget to a routine in C: the logarithm in single precision.

A library reduces the argument to a short interval about 1. That is the part fitted here.
"""

from pathlib import Path

import numpy as np
from matplotlib import pyplot as plt

from thiele_interp import MinimaxFitter

interval = (np.sqrt(0.5), np.sqrt(2))
r = MinimaxFitter.for_error(np.log, interval, 2.0**-25, weight="relative")
print(r)
source = r.to_code("c", name="log_kernel", dtype="float32")
Path("log_kernel.c").write_text(source)
print(source)

# The Python form does the same operations in the same precision, so it needs no compiler.
scope = {}
exec(r.to_code("python", name="log_kernel", dtype="float32"), scope)
x = np.linspace(*interval, 20_000, dtype=np.float32)
truth = np.log(x.astype(float))
ulp = np.spacing(abs(truth).astype(np.float32))

figure, ax = plt.subplots(figsize=(8, 4), layout="constrained")
ax.plot(x, (scope["log_kernel"](x) - truth) / ulp, ".", ms=1, color="0.6", label="in float32")
ax.plot(x, (r(x.astype(float)) - truth) / ulp, label="the approximation itself")
ax.set(xlabel="$x$", ylabel="error in ulps")
ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2, frameon=False, markerscale=8)
figure.savefig("float32_routine.png", dpi=100)
