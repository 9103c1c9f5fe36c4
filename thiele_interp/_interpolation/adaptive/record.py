"""The domain that the user gave, and the growing record of f on it."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ..._arithmetic import numbers as nb
from ..._arithmetic.numbers import GOLDEN, Array, Number
from ..._input import checks, domains
from ..._input import weights as weighting
from ..._input.domains import Domain
from ..._input.function import Sampler
from ..._trust.error_model import ErrorModel, Profile, relative_models
from ..._trust.noise import roughness

# A pole up to this order is followed to within eps of the domain; a higher one, until f has grown
# as much. Double-double cannot hold a wider range of values.
_DEEPEST_ORDER = 3


def _curve(function: Callable[..., Any]) -> Domain:
    span = np.array([0.0, 1.0])
    sampler = Sampler(function, "domain", domains.interval(span).probe())

    def at(u: Array) -> Array:
        x = sampler(u)
        if not np.isfinite(x).all():
            raise ValueError(f"`domain` is not finite at t = {u[np.isfinite(x).argmin()]}.")
        return x

    first, middle, last = at(np.array([0.0, GOLDEN, 1.0]))
    if first == middle == last:
        raise ValueError(f"`domain` is empty: it stays at {nb.show(first)}.")
    if abs(last - first) <= 1e-13 * abs(middle - first):
        span[1] -= 2.0**-40  # closed: its two ends are one point, but for rounding
    return Domain(span, at)


def as_domain(domain: Any) -> Domain:
    if callable(domain):
        return _curve(domain)
    ends = checks.pair(domain, "domain")
    if (nb.imag(ends) == 0).all():
        return domains.interval(np.sort(nb.real(ends)))
    if not nb.isfinite(ends).all():
        raise ValueError("A complex `domain` must have finite ends.")
    return domains.segment(ends)


class Sampled(NamedTuple):
    x: Array
    y: Array
    model: ErrorModel


class Record:
    """Every finite value that f has returned, in the order of the parameter u."""

    def __init__(self, f: Callable[..., Any], domain: Domain, weight: Any = None) -> None:
        self._relative = weighting.is_relative(weight)
        if not (weight is None or self._relative or callable(weight)):
            raise TypeError(
                f'For a function, `weight` must be "relative" or callable, not {weight!r}.'
            )
        self._weight = Sampler(weight, "weight", domain.probe()) if callable(weight) else None
        self.domain, self.f = domain, Sampler(f, "f", domain.probe())
        self.u = self.x = self.y = self.w = self._overflowed = domain.ends[:0]
        self._reach = domain.ends
        self._seen: set[Number] = set()
        self._known_models: list[ErrorModel] = []
        self.add(
            np.concatenate([domain.share((np.arange(128) + GOLDEN) / 128), domain.chebyshev(32)])
        )
        if not self.y.size:
            raise ValueError("`f` is not finite anywhere on `domain`.")
        if not self.w.any():
            raise ValueError("`weight` is zero all over `domain`, so nothing is left to fit.")
        self.add(domain.graded(1 / 8, 1e-12 if domain.unbounded else 1e-4))
        if domain.unbounded:
            self._require_limits()
        self._keep_off_singular_ends()

    def _keep_off_singular_ends(self) -> None:
        """Limit how near samples come to an end at which f blows up: each decade costs nodes."""
        low, high = self.domain.ends
        ends = self.domain.ends.copy()
        sizes = abs(self.y)
        for end, inward in ((0, 1), (-1, -1)):
            growing = sizes.size > 1 and sizes[end] > sizes[end + inward]
            if (
                sizes.size > 1
                and self.u[end] != ends[end]
                and (growing or ends[end] in self._overflowed)
            ):
                near, far = (abs(self.u[i] - ends[end]) for i in (end, end + inward))
                ratios = nb.matching([sizes[end] / (sizes[end + inward] or 1), far / near], ends)
                order = np.divide(*nb.log_abs(ratios)) if growing else 0
                share = self.f.eps ** (_DEEPEST_ORDER / max(order, _DEEPEST_ORDER)) / 4
                step = max(min((high - low) * share, near), abs(ends[end]) * nb.epsilon(ends) * 2)
                ends[end] += inward * step
        self._reach = ends

    def _require_limits(self) -> None:
        sizes = abs(self.y)
        scale = sizes[abs(self.u) < 0.9].max(initial=0) or sizes.max()
        side = domains.unsettled_end(self.domain, lambda u: self.add(u)[1], scale)
        side = side or np.sign(self._overflowed[abs(self._overflowed) > 1 - 1e-6].sum())
        if side:
            raise ValueError(
                f"`f` has no finite limit at {side * np.inf}, so `domain` cannot reach it."
            )

    def add(self, u: Array) -> tuple[Array, Array]:
        """Sample f at those of `u` that are new, and return the finite (x, y)."""
        u = np.unique(np.clip(u, *self._reach))
        points = self.domain.at(u) if u.size else u
        fresh = {x: i for i, x in enumerate(points.tolist()) if x not in self._seen}
        self._seen.update(fresh)
        u, x = u[list(fresh.values())], points[list(fresh.values())]
        y = self.f(x) if fresh else x
        self._overflowed = np.concatenate([self._overflowed, u[abs(y) == np.inf]])
        u, x, y = (a[nb.isfinite(y)] for a in (u, x, y))
        w = abs(u) * 0 + 1
        if self._weight is not None and u.size:
            w = weighting.checked(self._weight(x), True, allow_inf=True)
            u, x, y, w = (a[w < np.inf] for a in (u, x, y, w))
        self._known_models = []
        order = np.argsort(np.concatenate([self.u, u]), kind="stable")
        pairs = (self.u, u), (self.x, x), (self.y, y), (self.w, w)
        self.u, self.x, self.y, self.w = (np.concatenate(pair)[order] for pair in pairs)
        return x, y

    def _models(self) -> list[ErrorModel]:
        """Return the error models that suit the samples so far, the strictest first."""
        if not self._known_models and self._relative:
            self._known_models = relative_models(self.x, self.y, weighting.relative(self.y))
        if not self._known_models:
            weights = None if self._weight is None else weighting.normalised(self.w, self.y)
            profile = Profile(self.u, self.y, weights)
            uniform = ErrorModel(weights, profile.magnitudes.max())
            self._known_models = profile.relaxations(self.x) if profile.blows_up else []
            if profile.is_broad or not profile.blows_up:
                self._known_models[1:] = [uniform]
        return self._known_models

    def noise(self, scale: Number) -> Number:
        """Return the typical noise in f, relative to the larger of its value and `scale`."""
        u = self.domain.share((np.arange(17) + GOLDEN / self.u.size) / 17)
        found = roughness(lambda points: self.f(self.domain.at(points)), u, self.f.eps)
        sizes = abs(self.y[self.u.searchsorted(u[:-1]) % self.u.size])
        return np.sort(found / np.maximum(sizes, scale))[found.size // 2]

    def can_relax(self, relaxation: int) -> bool:
        return relaxation + 1 < len(self._models())

    def table(self, relaxation: int) -> Sampled:
        """Return the samples, sorted as the fitting routines need them."""
        models = self._models()
        weights, scale = models[min(relaxation, len(models) - 1)]
        order = nb.argsort(self.x) if nb.is_complex(self.x) else slice(None)
        model = ErrorModel(None if weights is None else weights[order], scale)
        return Sampled(self.x[order], self.y[order], model)

    def positions(self, points: Array) -> Array:
        """Return the indices of the given samples, in the order of u."""
        wanted = set(points.tolist())
        return np.array([i for i, x in enumerate(self.x.tolist()) if x in wanted], dtype=np.intp)
