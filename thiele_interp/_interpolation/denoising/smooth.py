"""The shortest fraction that leaves only noise, and has no pole that fits the noise."""

import math
from collections.abc import Iterator

import numpy as np

from ..._arithmetic.numbers import EPS, Array
from ..._kernels.records import Stop
from ..._thiele import rootfinding
from ..._thiele.fraction import Fraction
from ..._thiele.greedy import Run, run_with_growth
from ..._trust.error_model import ErrorModel
from ..._trust.fit import Fit
from ..._trust.goal import Goal
from ..._trust.noise import Noise
from ..._trust.sites import locate
from ..candidates import without_nodes_at
from .polish import Polished, polished

UNRESOLVED = 1e-2  # relative. What looks like this much noise may be a coarsely sampled function
_POLISH_GAIN = 6  # a convergent this far above the noise can still be polished down to it
_PATIENCE = 24  # nodes that a run goes on for at the noise
_ATTEMPTS, _PRUNINGS = 8, 3  # convergents from each run, and rounds of pruning for each
_FIRST_NODES = (None, 0.618, 0.236)  # other first nodes bring other doublets
_FLAT, _FLAT_NODES = 8, 8  # an error that falls by less, over so many nodes, is at the noise
_BESIDE, _STRONG = 2, 5  # a pole within so many gaps must move a sample by so many deviations
_HALF_DECADE = 10**0.5  # from one level of error that is tried to the next
_MOST_DOUBLETS = 12  # with more, a run is following noise that the estimate has missed
_OUTLYING = 3  # times the expected peak of the noise: a miss that is a feature of the data


class Smoother:
    """Errors here are in deviations of the noise."""

    def __init__(self, x: Array, y: Array, goal: Goal, noise: Noise, pole_free: bool) -> None:
        self.x, self.y, self.goal, self.noise, self.pole_free = x, y, goal, noise, pole_free
        self.model = ErrorModel.uniform(y, noise.weights)
        self.deviation = max(noise.deviation, self.model.scale * EPS)
        self.peak = 2.0 if noise.rounded else math.sqrt(2 * math.log(2 * x.size)) + 0.5
        self.first, self.is_hopeless = self._run(None), False

    @property
    def weights(self) -> Array:
        weights = np.ones(self.x.size) if self.noise.weights is None else self.noise.weights
        return weights / self.deviation

    def _run(self, place: float | None) -> Run:
        x, level = self.x, self.deviation / self.model.scale
        plateau = level * self.peak * _POLISH_GAIN if self.noise.shown else 0.0
        most = min(self.goal.max_nodes, max(x.size - 2, 1))
        stop = Stop(most, 0.0, plateau, _PATIENCE, ceiling=self.model.scale)
        opening = None if place is None else np.array([int(place * x.size)])
        return run_with_growth(x, self.y, stop, self.goal.growth, True, opening, self.noise.weights)

    def floor(self) -> float | None:
        """The error at which the greedy run levels off, in the units of y, if it does."""
        if self.noise.rounded:  # its level is known
            return None
        errors = np.minimum.accumulate(self.first.errors)
        starts = np.arange(errors.size)
        ends = starts + np.maximum(_FLAT_NODES, starts // 3)
        starts, ends = starts[ends < errors.size], ends[ends < errors.size]
        # The last nodes have few samples left to miss, so their errors fall in any case.
        low = errors[starts] <= errors[min(self.x.size * 3 // 4, errors.size - 1)] * _FLAT
        flat = low & (errors[starts] <= errors[ends] * _FLAT)
        flat &= errors[ends] < self.model.scale * UNRESOLVED
        return float(errors[ends[flat][0]]) if flat.any() else None

    def _doublets(self, fraction: Fraction) -> Array:
        """The places of poles on or beside the samples that are too weak for those to show."""
        x, poles = self.x, rootfinding.poles(fraction)
        poles = poles[poles.imag >= 0] if fraction.is_real else poles
        sites = locate(x, poles, _BESIDE)
        if not sites.pole.size:
            return poles[:0]
        poles = poles[sites.pole]
        p, q, _ = fraction.extended().expand(poles, sites.gap, 2)
        residues = abs(p[0] / q[1]) * sites.gap * fraction.y_unit
        terms = self.weights[sites.stencil] / abs(x[sites.stencil] - poles[:, None])
        # Any pole can move the sample that it is nearest to, so the next one counts.
        return poles[~(residues * np.sort(terms)[:, -2] > _STRONG)]

    def _judged(self, found: Polished) -> tuple[Fit, Array]:
        """The fit, and the places of its poles that should not be there."""
        x, y, fraction = self.x, self.y, found.run.fraction
        in_doubles = fraction._replace(low=None)
        if abs((y - in_doubles(x)) * self.weights - found.misses).max() < 1e-3:
            fraction = in_doubles
        goal = self.goal.within(
            max(abs(found.misses).max(), 1) * self.deviation / self.model.scale * 1.01
        )
        errors = np.resize(self.first.errors, fraction.nodes.size)
        fit = Fit(fraction, found.values[found.run.order], errors).judged_at(x, y, goal, self.model)
        unwanted = [fit.findings.spurious, fit.findings.unattainable]
        unwanted += [fit.findings.supported] * self.pole_free
        places = np.concatenate(unwanted)
        return fit.under(self.model, x, y), places if places.size else self._doublets(fraction)

    def is_noise(self, found: Polished) -> bool:
        """Whether the misses are no more than the noise, given how well that is known."""
        size = self.x.size
        spread = 1 + (1.5 if self.noise.rounded else 3) / math.sqrt(min(size, 256))
        small = found.rss <= (size - found.nodes.size) * spread**2
        return small and abs(found.misses).max() <= self.peak * spread

    def _cost(self, found: Polished) -> float:
        """The Bayesian information criterion, corrected for few samples."""
        size, count = self.x.size, found.nodes.size
        return size * math.log(found.rss + 1e-300) + count * math.log(size) * size / max(
            size - count - 1, 0.5
        )

    def _starts(self, run: Run) -> Iterator[Array]:
        counts = np.arange(1, run.errors.size + 1)
        errors = run.errors[(counts := counts[self.goal.admits(counts)]) - 1]
        reached = errors[counts <= self.x.size * 3 // 4].min(initial=math.inf)
        counts = counts[errors <= max(reached * 2, self.deviation * self.peak * _POLISH_GAIN)]
        for count in counts[:_ATTEMPTS]:
            yield run.order[:count]

    def cleaned(self, found: Polished) -> tuple[Polished, Fit] | None:
        """Without its doublets, each of which has used up two nodes."""
        for _ in range(_PRUNINGS):
            if not (found.rss < math.inf and self.goal.admits(np.array(found.run.order.size))):
                break
            fit, places = self._judged(found)
            if not places.size:
                return found, fit
            self.is_hopeless = places.size > _MOST_DOUBLETS
            if self.is_hopeless or found.nodes.size <= 2 * places.size:
                break
            found = self.polish(without_nodes_at(self.x, found.nodes, places))
        return None

    def polish(self, nodes: Array) -> Polished:
        return polished(self.x, self.y, self.weights, nodes, self.goal.growth)

    @np.errstate(all="ignore")  # candidates have poles
    def best(self) -> tuple[Fit | None, bool]:
        """The best clean fit, and whether it has come down to the noise."""
        clean: list[tuple[Polished, Fit]] = []
        for place in _FIRST_NODES:
            later = []
            for nodes in self._starts(self.first if place is None else self._run(place)):
                found = self.polish(nodes)
                if not (self.noise.shown and self.is_noise(found)):
                    later.append(found)
                elif (pair := self.cleaned(found)) is not None:
                    if self.is_noise(pair[0]):
                        return pair[1], True
                    clean.append(pair)
            for found in sorted(later, key=self._cost):
                if (pair := self.cleaned(found)) is not None:
                    clean.append(pair)
                if self.is_hopeless or (pair is not None and pair[0] is found):
                    break
            if clean:
                found, fit = min(clean, key=lambda pair: self._cost(pair[0]))
                level = max(
                    self.peak * _OUTLYING * self.noise.shown,
                    2 * (self.floor() or 0) / self.deviation,
                )
                if abs(found.misses).max() <= level:
                    return fit, True
            if self.is_hopeless:
                break
        return (fit if clean else None), False

    @np.errstate(all="ignore")  # as above
    def within(self, allowed: float) -> Fit | None:
        """The most accurate clean fit, by half decades, if that errs by at most `allowed`.

        It is for tables that are rougher in some places than their noise in general.
        """
        run, level = self.first, self.deviation * self.peak
        counts = np.arange(1, run.errors.size + 1)
        counts, tried = counts[self.goal.admits(counts)], 0
        while (level := level * _HALF_DECADE) < allowed * _HALF_DECADE**2:
            for count in counts[run.errors[counts - 1] <= level][:1]:
                pair = None if count == tried else self.cleaned(self.polish(run.order[:count]))
                if pair is not None and abs(pair[1].fraction(self.x) - self.y).max() <= allowed:
                    return pair[1]
                tried = count
        return None
