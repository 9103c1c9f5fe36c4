"""What to do when the greedy fraction fails its audit: `REMEDIES`, each for its symptom.

Every remedy is a further greedy run. `Candidates.accept` then steps back through that run's
convergents, and prunes their Froissart doublets.
"""

from collections.abc import Callable, Iterator

import numpy as np

from .._arithmetic import numbers as nb
from .._arithmetic.numbers import Number
from .._kernels.records import Stop
from .._thiele.greedy import Run
from .._trust.fit import Fit
from .._trust.goal import DEFAULT_MAX_NODES
from .candidates import Candidates
from .convergents import CANDIDATES, preferred_counts

_NODE_ERROR_SHARE = 1e-3  # errors at the nodes above this share of the best error show rounding
_TIGHTER = 100  # a target this much lower gives a few more convergents to choose from
_MAX_NODES_ON_NOISE = 64  # on pure noise a longer convergent wins by chance, with a pole a node
_BEYOND_ROUNDING = 100  # times the tolerance: rounding does not explain such an error


def _rounding_matters(tried: Candidates) -> bool:
    """Return whether evaluation contradicts the carried errors, or misses the nodes."""
    if tried.unstable or tried.accurate:
        return tried.unstable
    run = tried.runs[-1]
    if tried.x.size > tried.goal.max_nodes and tried.shows_noise:
        return False  # no precision can fit noise without a node for each sample
    at_nodes = nb.magnitude(run.fraction(run.fraction.nodes) - tried.y[run.order]).max()
    return bool(at_nodes > _NODE_ERROR_SHARE * run.errors.min())


def _in_double_double(tried: Candidates) -> Iterator[Run]:
    yield tried.run(tried.goal.stop(), extended=True)


def _nodes_matter(tried: Candidates) -> bool:
    """Return whether the tolerance is within reach with samples to spare, but not cleanly."""
    if any(map(tried.is_clean, tried.accurate)) or tried.is_noisy:
        return False
    run = tried.runs[-1]
    return preferred_counts(run.errors, run.scales, tried.goal) not in ([], [tried.x.size])


def _with_other_nodes(tried: Candidates) -> Iterator[Run]:
    """Yield a run with a few nodes more; then runs from other first nodes."""
    run, goal = tried.runs[-1], tried.goal
    extended = run.fraction.low is not None
    max_nodes = min(goal.max_nodes, run.order.size + 2 * CANDIDATES)
    stop: Stop = goal.stop()._replace(tol=goal.target / _TIGHTER, max_nodes=max_nodes)
    if run.errors[-1] <= goal.target * run.scales[-1]:
        yield tried.run(stop, extended)
    for place in nb.GOLDEN_SECTIONS if goal.prunes else ():
        yield tried.run(stop, extended or tried.unstable, np.array([int(place * tried.x.size)]))


REMEDIES: list[tuple[Callable[[Candidates], bool], Callable[[Candidates], Iterator[Run]]]] = [
    (_rounding_matters, _in_double_double),
    (_nodes_matter, _with_other_nodes),
]


def _closest(tried: Candidates) -> Fit:
    """Return the best convergent, when none is good enough. It may be far from the last."""
    x, y, model = tried.x, tried.y, tried.model
    ordinary = np.flatnonzero(
        abs(y) * (1 if model.weights is None else model.weights / 2) <= model.scale
    )

    def error(head: Run) -> tuple[Number, int]:
        largest = model.errors(head.fraction(x[ordinary]), y, ordinary).max()
        is_by_chance = head.order.size > (
            _MAX_NODES_ON_NOISE if largest > 0.5 else DEFAULT_MAX_NODES
        )
        return largest * (2 if is_by_chance else 1), head.order.size

    # Carried errors can be too low, so several are checked; a constant is never NaN.
    goal = tried.goal
    heads: list[Run] = []
    for run in tried.runs[:2]:
        counts = np.arange(1, run.errors.size + 1)
        counts = counts[goal.admits(counts)]
        best = counts[run.errors[counts - 1].argsort(kind="stable")]
        picks = [
            counts[:1],
            best[:4],
            best[best <= _MAX_NODES_ON_NOISE][:1],
            best[best <= DEFAULT_MAX_NODES][:1],
        ]
        heads += map(run.head, np.unique(np.concatenate(picks)))
    if not heads:  # the samples are matched before the growth asked for can show
        return tried.verify(tried.runs[0])._replace(converged=False)
    fit = tried.verify(min(heads, key=error))
    if goal.prunes and goal.limit < fit.error <= goal.plateau and fit.findings.spurious.size:
        # The tolerance is below the rounding. Pressing on has gained only doublets.
        settling = goal._replace(acceptable=goal.rounding, limit=goal.plateau)
        fit = recovered(Candidates(x, y, settling, model))
        return fit._replace(converged=bool(fit.converged and fit.error <= goal.limit))
    return fit


@np.errstate(all="ignore")  # failed convergents overflow, and are ranked by that
def recovered(tried: Candidates, first: Run | None = None) -> Fit:
    """Return the first accurate and clean fit that a remedy gives; failing that, the best seen."""
    first = first or tried.run(tried.goal.stop(), extended=False)
    if (fit := tried.accept(tried.floored(first))) is not None:
        return fit
    for symptom, remedy in REMEDIES:
        for run in remedy(tried) if symptom(tried) else ():
            if (fit := tried.accept(run)) is not None:
                return fit

    if converged := [fit for fit in tried.accurate if fit.converged]:
        return min(converged, key=lambda fit: (not tried.is_clean(fit), fit.error))
    fit, goal = _closest(tried), tried.goal
    # An exact zero means that a convergent came round again: a block in the Walsh table.
    stuck = bool(tried.accurate) or tried.unstable or not first.fraction.high[1:].all()
    far_off = not fit.error <= max(goal.plateau, goal.limit) * _BEYOND_ROUNDING
    return fit._replace(degenerate=(stuck and far_off) or fit.findings.unattainable.size > 0)
