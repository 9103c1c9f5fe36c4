"""How often a best approximation is certified, beside baryrat, and whether rightly.

Run ``python benchmarks/run.py accuracy minimax``. Each function is tried at every type (n, n) until
the error reaches 1e-11, or n reaches 40. Each claim of either side is checked on a grid that this
script makes. First come the seeded problems of minimax_problems.py, which baryrat does not take.
"""

import itertools

import baryrat
import numpy as np
from cases.functions import BEST
from cases.minimax_problems import KINDS, outcome
from timing import geometric_mean, quietly, side_by_side

from thiele_interp import MinimaxFitter

TOL = 1e-4


def grid(a, b):
    graded = np.geomspace(1e-40, 1, 100_001)
    cosines = (a + b) / 2 + (b - a) / 2 * np.cos(np.linspace(0, np.pi, 200_001))
    t = np.concatenate([cosines, [a, 0, b], a + graded, b - graded, graded, -graded])
    return np.unique(t[(a <= t) & (t <= b)])


def holds(fit, values, t, claimed, peaks_needed):
    """Whether the error is as claimed, and alternates often enough at about that height."""
    errors = values - fit(t)
    slack = 2 * TOL * claimed + 8 * np.spacing(abs(values).max())
    peaks = errors[abs(errors) >= claimed - slack]
    alternations = 1 + np.count_nonzero(np.diff(peaks > 0))
    return abs(errors).max() <= claimed + slack and alternations >= peaks_needed


def case(f, interval, n, t, values):
    """Our error; whether each side claims success and is right; the ratio of the times."""
    results = []
    [ours] = side_by_side(lambda: results.append(MinimaxFitter(f, interval, n, tol=TOL)), budget=0)
    r = results.pop()
    defect = n - max(r.degree)
    claim = r.converged, r.converged and holds(r, values, t, r.error, 2 * n + 2 - defect)
    try:
        [theirs] = side_by_side(
            lambda: results.append(baryrat.brasil(f, interval, n, tol=TOL, info=True)), budget=0
        )
    except (ValueError, np.linalg.LinAlgError):
        return r.error, *claim, False, False, np.nan
    peer, info = results.pop()
    right = info.converged and holds(peer, values, t, info.error, 2 * n + 2 - defect)
    return (
        r.error,
        *claim,
        info.converged,
        right,
        theirs / ours if claim[0] and info.converged else np.nan,
    )


def summary(name, rows):
    _, claimed, right, peer_claimed, peer_right, ratios = np.transpose(rows)
    ratios = ratios[np.isfinite(ratios)]
    return (
        f"{name:22}{len(rows):6}{claimed.mean():11.1%}{int((claimed - right).sum()):7}"
        f"{peer_claimed.mean():11.1%}{int((peer_claimed - peer_right).sum()):7}"
        f"{geometric_mean(ratios) if ratios.size else np.nan:9.0f}"
    )


def further_kinds(count=150):
    print(f"{'kind':22}{'cases':>6}{'certified':>11}{'false':>7}")
    everything = []
    for kind in [*KINDS, "all"]:
        rows = everything if kind == "all" else [outcome(kind, seed) for seed in range(count)]
        everything = everything + (rows := [row for row in rows if row is not None])
        certified, false = np.transpose(rows)
        print(f"{kind:22}{len(rows):6}{certified.mean():11.1%}{false.sum():7}", flush=True)


def main():
    further_kinds()
    print(
        f"{'function':22}{'cases':>6}{'certified':>11}{'false':>7}{'baryrat':>11}{'false':>7}{'faster':>9}"
    )
    everything = []
    for name, (f, interval) in BEST.items():
        t = grid(*interval)
        with quietly():
            cases = (case(f, interval, n, t, f(t)) for n in range(1, 41))
            rows = list(itertools.takewhile(lambda row: row[0] >= 1e-11, cases))
        everything += rows
        print(summary(name, rows), flush=True)
    print(summary("all", everything))


if __name__ == "__main__":
    main()
