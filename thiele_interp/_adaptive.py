"""Fitting a function, with samples added where the nodes crowd."""

from collections.abc import Callable
from typing import Any

import numpy as np

from . import _domain, _inputs, _roots
from . import _numbers as nb
from ._domain import Domain
from ._fitting import spurious_message
from ._goal import Fit, Goal
from ._greedy import Run, run_rows
from ._model import Model
from ._numbers import Array, Number
from ._pole_free import without_poles
from ._sampler import Sampler
from ._search import fit_rows, preferred_counts
from ._spurious import samples_show
from ._warnings import ConvergenceWarning, SpuriousPoleWarning, warn

_GOLDEN = 0.618033988749895  # successive shifts by it never repeat a point
_PATIENCE = 10  # rounds without progress: a front 1e-10 wide takes so many to resolve


def _as_domain(domain: Any) -> Domain:
    if callable(domain):
        span = np.array([0.0, 1.0])
        curve = Sampler(domain, "domain", Domain(span, lambda u: u).probe())

        def at(u: Array) -> Array:
            x = curve(u)
            if not np.isfinite(x).all():
                raise ValueError(f"`domain` is not finite at t = {u[np.isfinite(x).argmin()]}.")
            return x

        first, middle, last = at(np.array([0.0, _GOLDEN, 1.0]))
        if first == middle == last:
            raise ValueError(f"`domain` is empty: it stays at {nb.show(first)}.")
        if abs(last - first) <= 1e-13 * abs(middle - first):
            span[1] -= 2.0**-40  # closed: its two ends are one point, but for rounding
        return Domain(span, at)
    ends = _inputs.pair(domain, "domain")
    if (nb.imag(ends) == 0).all():
        return _domain.interval(np.sort(nb.real(ends)))
    if not nb.isfinite(ends).all():
        raise ValueError("A complex `domain` must have finite ends.")
    return _domain.segment(ends)


class _Samples:
    """Everything that f has returned, in the order of the parameter u."""

    def __init__(self, f: Callable[..., Any], domain: Domain) -> None:
        self.domain, self.f = domain, Sampler(f, "f", domain.probe())
        self.u = self.x = self.y = self.overflowed = domain.ends[:0]
        self._seen: set[Number] = set()

    def add(self, u: Array) -> tuple[Array, Array]:
        """Sample at those of `u` that are new points; return the ones that are finite."""
        u = np.unique(np.clip(u, *self.domain.ends))
        points = self.domain.at(u) if u.size else u
        new = [
            i for i, x in enumerate(points.tolist()) if not (x in self._seen or self._seen.add(x))
        ]
        u, x = u[new], points[new]
        y = self.f(x) if new else x
        self.overflowed = np.concatenate([self.overflowed, u[abs(y) == np.inf]])
        u, x, y = (a[nb.isfinite(y)] for a in (u, x, y))
        order = np.argsort(np.concatenate([self.u, u]), kind="stable")
        self.u, self.x, self.y = (
            np.concatenate(pair)[order] for pair in ((self.u, u), (self.x, x), (self.y, y))
        )
        return x, y


def _has_pole_on(x: Array, y: Array, run: Run, typical: Number) -> bool:
    """Whether the fit has a pole on the line through `x` that the samples bear out."""
    if x.size < 10 or not 0 < 3 * typical < abs(y).max():
        return False
    chords = np.diff(x)
    bends = np.pad(abs(nb.imag(chords[1:] / chords[:-1])), 1, mode="edge")
    poles = _roots.find(run.fraction, run.fraction.degree[1], 0.0, 1.0)
    for pole in poles:
        place = (x[:-1] - pole) / -chords
        off = abs(place - np.clip(nb.real(place), 0, 1))
        i = off.argmin()
        on_line = off[i] <= 1e-6 + min(bends[i : i + 2].max(), 0.2)
        if on_line and abs(y[i : i + 2]).min() > 2 * typical:
            if samples_show(x, y, pole, poles, abs(chords[i])):
                return True
    return False


class _Refinement:
    """Rounds of fitting and sampling."""

    def __init__(self, samples: _Samples, tol: Number | None, max_nodes: int) -> None:
        self.samples, domain = samples, samples.domain
        inside = domain.share((np.arange(64) + _GOLDEN) / 64)
        _, y = samples.add(np.concatenate([inside, domain.chebyshev(32)]))
        if not y.size:
            raise ValueError("`f` is not finite anywhere on `domain`.")
        self.typical = np.sort(abs(y))[y.size * 3 // 4]
        samples.add(domain.graded(1 / 8, 1e-12 if domain.unbounded else 1e-4))
        scale = abs(samples.y[abs(samples.u) < 0.9]).max() if domain.unbounded else 0
        side = _domain.unsettled_end(
            domain, lambda u: samples.add(u)[1], scale or abs(samples.y).max()
        )
        if domain.unbounded and not side:
            side = np.sign(samples.overflowed[abs(samples.overflowed) > 1 - 1e-6].sum())
        if side:
            raise ValueError(
                f"`f` has no finite limit at {side * np.inf}, so `domain` cannot reach it."
            )

        self.goal = Goal.of(tol or None, samples.f.eps, max_nodes, True)._replace(
            bounded=domain.unbounded
        )
        # Between its samples a fit errs a little more than at them.
        self.inner = self.goal._replace(aim=tol / 4, content=tol / 2) if tol else self.goal
        self.has_pole, self.attempt, self.rounds = False, 0, 0

    def weights(self, y: Array) -> Array | None:
        """Beside a pole, rounding x by eps moves f by eps * f**2: ask no more there."""
        cap = 4 * self.typical
        return (cap / np.maximum(abs(y), cap)) ** 2 if self.has_pole else None

    def error(self, fit: Fit | Run, x: Array, y: Array) -> Number:
        if not x.size:
            return 0
        weights, all_y = self.weights(y), self.samples.y
        misses = nb.magnitude(fit.fraction(x) - y)
        if weights is None:
            return misses.max() / (abs(all_y).max() or 1)
        return (misses * weights).max() / abs(all_y * self.weights(all_y)).max()

    def data(self) -> tuple[Array, Array, Array]:
        """The samples sorted by x, and where each is among those sorted by u."""
        order = nb.argsort(self.samples.x)
        return self.samples.x[order], self.samples.y[order], order

    def sketch(self) -> tuple[Run, bool]:
        """A quick fit, to steer the sampling; and whether it meets the samples."""
        (x, y, places), goal = self.data(), self.inner
        stop = goal.stop()._replace(tol=goal.content / 4)
        found = []
        for attempt in range(self.attempt, 1 if nb.is_mp(x) else 5):
            # Doubles, then double-double; then other first nodes, for data over so many
            # decades that even that stalls.
            opening = np.array([x.size * (2, 1, 3)[attempt - 2] // 4]) if attempt > 1 else None
            [run] = run_rows(x, y[None], stop, attempt > 0, opening, self.weights(y))
            run = run._replace(scales=np.maximum(run.scales, run.scales[0] / 2))
            counts = preferred_counts(run, goal._replace(aim=goal.content / 4))
            head = run.head(counts[0] if counts else int(run.errors.argmin()) + 1)
            found.append((self.error(head, x, y), attempt, head))
            if found[-1][0] <= goal.content or (attempt and not counts):
                break
        error, attempt, head = min(found, key=lambda trial: trial[:2])
        self.attempt = min(attempt, 1)
        self.has_pole = _has_pole_on(self.samples.x, self.samples.y, head, self.typical)
        return head._replace(order=places[head.order]), bool(error <= goal.limit)

    def fit(self, x: Array, y: Array) -> Fit:
        return fit_rows(x, y[None], self.inner, self.weights(y))[0]

    def shift(self) -> float:
        self.rounds += 1
        return self.rounds * _GOLDEN % 1

    def check(self, fit: Fit) -> Number:
        """The error at fresh points: between all nodes, beside suspect poles, and all over."""
        samples, shift = self.samples, self.shift()
        nodes = set(fit.fraction.nodes.tolist())
        order = np.array([i for i, x in enumerate(samples.x.tolist()) if x in nodes])
        breaks = samples.u[np.union1d(order, [0, samples.u.size - 1])]
        parts = [
            _domain.subdivided(breaks, (np.arange(2) + 0.25 + shift / 2) / 2).ravel(),
            _domain.around_nodes(samples.u, order, samples.domain.ends, shift),
            samples.domain.share((np.arange(64) + shift) / 64),
        ]
        for place in np.concatenate([fit.findings.spurious, fit.findings.torn])[:20]:
            i = abs(samples.x - place).argmin()
            parts.append(
                _domain.subdivided(samples.u[max(i - 1, 0) : i + 2], np.array([shift])).ravel()
            )
        return self.error(fit, *samples.add(np.concatenate(parts)))

    def run(self) -> tuple[Fit, str]:
        """The fit, with its error at fresh points; and why it failed, if it did."""
        samples, goal = self.samples, self.goal
        record, error, idle, checked = np.inf, 0, 0, []
        last_met = self.data()[:2]
        while True:
            head, met = self.sketch()
            if met:
                last_met = self.data()[:2]
            elif samples.u.size > 3 * goal.max_nodes or samples.u.size > 6 * head.order.size > 300:
                cause = (
                    f"`f` is noisy or discontinuous, or needs more than max_nodes={goal.max_nodes}"
                )
                break
            order = head.order if met else np.arange(0, samples.u.size, 3)
            error = self.error(
                head,
                *samples.add(
                    _domain.around_nodes(samples.u, order, samples.domain.ends, self.shift())
                ),
            )
            if met and (error <= goal.content or (error <= goal.limit and idle)):
                fit = self.fit(*self.data()[:2])
                error = max(fit.error, self.check(fit))
                checked.append(
                    fit._replace(error=error, converged=bool(fit.converged and error <= goal.limit))
                )
                best = min(
                    checked,
                    key=lambda fit: (not fit.converged, fit.findings.spurious.size, fit.error),
                )
                sound = best.converged and not best.findings.spurious.size
                if sound and (best.error <= 2 * goal.content or len(checked) > 2):
                    return best, ""
            idle = 0 if error < record / 2 else idle + 1
            record = error if not idle else record
            if idle > _PATIENCE or len(checked) > 8:
                cause = (
                    "closer samples do not help, so `f` may be discontinuous, unbounded or noisy"
                )
                break
        if checked and best.converged:
            return best, ""
        fit = self.fallback(last_met)
        return fit._replace(error=max(fit.error, min(error, record))), cause

    def fallback(self, last_met: tuple[Array, Array]) -> Fit:
        """The fit of least error; of least mean error at a jump, where all are far off."""
        samples, (x, y, _) = self.samples, self.data()
        fits = [self.fit(*last_met), self.fit(x, y)]
        widths = np.gradient(nb.to_double(samples.u)) if samples.u.size > 1 else 1

        def mean_error(fit: Fit) -> Number:
            return (nb.magnitude(fit.fraction(samples.x) - samples.y) * widths).sum()

        fit = min(fits, key=lambda fit: (min(self.error(fit, x, y), 0.2), mean_error(fit)))
        error = self.error(fit, x, y)
        if (
            fit.findings.spurious.size
            and error < 0.2
            and not (self.has_pole or samples.domain.unbounded)
        ):
            loose = self.goal._replace(aim=2 * error, content=2 * error, limit=2 * error)
            fit = without_poles(fit_rows(x, y[None], loose)[0], x, y, loose)
        return fit._replace(error=self.error(fit, x, y), converged=False)


def fit_function(f: Callable[..., Any], domain: Any, tol: Number | None, max_nodes: int) -> Model:
    samples = _Samples(f, _as_domain(domain))
    refinement = _Refinement(samples, tol, max_nodes)
    fit, cause = refinement.run()
    x, y, _ = refinement.data()
    measured = fit.measured_at(x, y, refinement.goal)
    if not fit.converged:
        warn(
            f"The fit stopped at a relative error of {nb.show(fit.error, 3)}, short of the "
            f"tolerance {nb.show(refinement.goal.limit, 3)}: {cause}. Set `tol` above the noise, "
            "split `domain` at a jump, or raise `max_nodes`.",
            ConvergenceWarning,
        )
    if fit.findings.spurious.size:
        warn(spurious_message(fit), SpuriousPoleWarning)
    return Model([fit._replace(errors=measured.errors)], x, y[None], samples.f.eps)
