"""Interpolation of |x| and sqrt(x) at Newman's points, after Salazar Celis's first two figures."""

import warnings

import numpy as np
from matplotlib import pyplot as plt

from thiele_interp import ConvergenceWarning, SpuriousPoleWarning, ThieleInterpolator

GRADED = np.concatenate([[0], np.geomspace(1e-25, 1, 5000)])


def newman(n):
    return np.append(np.exp(-np.arange(n) / np.sqrt(n)), 0)


def errors(f, x, t):
    """The largest error on `t`, and the 2-norm of the error at the nodes."""
    r = ThieleInterpolator(x, f(x), clean_up=False)
    return np.nanmax(abs(r(t) - f(t))), np.linalg.norm(r(r.nodes) - r.values)


# For odd n the raw interpolant of |x| has a pole at 0, and cannot attain that sample.
warnings.simplefilter("ignore", ConvergenceWarning)
warnings.simplefilter("ignore", SpuriousPoleWarning)

figure, rows = plt.subplots(2, 2, figsize=(9, 6.5), layout="constrained")
studies = [
    ("$|x|$", np.abs, np.arange(6, 51), lambda n: np.union1d(-newman(n), newman(n)), 2),
    (r"$\sqrt{x}$", np.sqrt, np.arange(5, 401, 5), lambda n: newman(n) ** 2, 1),
]
for (left, right), (name, f, orders, points, period) in zip(rows, studies, strict=True):
    largest, at_nodes = np.transpose([errors(f, points(n), GRADED) for n in orders])
    for parity, label in enumerate(["even $n$", "odd $n$: pole at 0"] if period == 2 else ["fit"]):
        some = orders % period == parity
        left.semilogy(orders[some], largest[some], ".", label=label)
    left.semilogy(
        orders, np.exp(-np.sqrt(orders)) / np.sqrt(orders), "k:", label=r"$n^{-1/2} e^{-\sqrt{n}}$"
    )
    left.set(xlabel="$n$", ylabel="largest error", title=name)
    left.legend()
    shown = at_nodes < 1e-12
    right.semilogy(orders[shown], at_nodes[shown], ".")
    right.set(xlabel="$n$", ylabel="2-norm of the error at the nodes", title=name)
figure.savefig("newman.png", dpi=100)
